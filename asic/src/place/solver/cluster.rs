//! Standard cells merged into few clusters of like area, which stand for them in the search.
//!
//! In each pass a cell joins the neighbour or new cluster to which it has the most connections for their area.

use std::collections::HashMap;

use marquetry_base::Rng;

use crate::model::{Netlist, Terminal};

/// A net on more cells than this says nothing about which of them belong together.
const LARGEST_NET: usize = 40;
/// How much larger than the mean a cluster may be at first, and how that grows when no merge is left.
const SLACK: f64 = 1.3;
const NONE: u32 = u32::MAX;

/// Clusters, and the nets between them with their weights.
struct Level {
    areas: Vec<f64>,
    /// For each cluster, the number of some macro or fixed pin that it is wired to.
    anchors: Vec<u32>,
    nets: Vec<(Box<[u32]>, f32)>,
}

/// The cluster of each cell, and how many clusters there are: `most` at most.
pub fn clusters(netlist: &Netlist, most: usize, rng: &mut Rng) -> (Vec<u32>, usize) {
    let mut level = Level::of(netlist);
    let mut cluster_of = (0..netlist.cells.len() as u32).collect::<Vec<_>>();
    let mut largest = SLACK * level.areas.iter().sum::<f64>() / most as f64;
    let mut is_stuck = false;
    while level.areas.len() > most {
        let before = level.areas.len();
        let (parents, count) = level.merges(most.max(before * 2 / 5), largest, is_stuck, rng);
        cluster_of.iter_mut().for_each(|cluster| *cluster = parents[*cluster as usize]);
        level = level.merged(&parents, count);
        if count > before - before / 20 - 1 {
            (largest, is_stuck) = (largest * SLACK.sqrt(), true);
        }
    }
    (cluster_of, level.areas.len())
}

impl Level {
    fn of(netlist: &Netlist) -> Self {
        let mut anchors = vec![NONE; netlist.cells.len()];
        let mut nets = Vec::new();
        let mut numbers = HashMap::new();
        for net in netlist.nets.iter().filter(|net| net.len() <= LARGEST_NET) {
            let cells =
                net.iter().filter_map(|end| if let Terminal::Cell(cell) = end { Some(*cell as u32) } else { None });
            let anchor = net.iter().find_map(|end| match *end {
                Terminal::Macro(instance, _) => Some(Ok(instance)),
                Terminal::Fixed(point) => Some(Err(point)),
                Terminal::Cell(_) => None,
            });
            if let Some(anchor) = anchor {
                let next = numbers.len() as u32;
                let number = *numbers.entry(anchor).or_insert(next);
                cells.clone().for_each(|cell| anchors[cell as usize] = number);
            }
            nets.push((cells.collect(), 1.0));
        }
        Self { areas: netlist.cells.clone(), anchors, nets: distinct(nets) }
    }

    /// The new cluster of each old one, and their count, which is at least `fewest`. None is over `largest`.
    ///
    /// One that has no neighbour to join takes another with its anchor, or if the coarsening `is_stuck`, any other.
    fn merges(&self, fewest: usize, largest: f64, is_stuck: bool, rng: &mut Rng) -> (Vec<u32>, usize) {
        let count = self.areas.len();
        let mut nets_of = vec![Vec::new(); count];
        for (index, (net, _)) in self.nets.iter().enumerate() {
            net.iter().for_each(|&cluster| nets_of[cluster as usize].push(index as u32));
        }
        let mut leaders: Vec<_> = (0..count as u32).collect();
        let mut areas = self.areas.clone();
        let mut order = leaders.clone();
        rng.shuffle(&mut order);
        order.sort_by_key(|&cluster| self.areas[cluster as usize] > largest / 4.0);
        let mut is_merged = vec![false; count];
        let mut scores = vec![0.0_f32; count];
        let mut rated = Vec::new();
        let mut left = count;
        let mut waiting = HashMap::new();
        for own in order.into_iter().map(|cluster| cluster as usize) {
            if left <= fewest || is_merged[own] {
                continue;
            }
            for (net, weight) in nets_of[own].iter().map(|&net| &self.nets[net as usize]) {
                for leader in net.iter().map(|&other| leaders[other as usize] as usize).filter(|&leader| leader != own)
                {
                    rated.extend((scores[leader] == 0.0).then_some(leader));
                    scores[leader] += weight / (net.len() - 1) as f32;
                }
            }
            let has_room = |leader: &usize| areas[*leader] + areas[own] <= largest;
            let rating = |leader: &usize| f64::from(scores[*leader]) / (areas[*leader] + areas[own]);
            let mut best = rated.iter().copied().filter(has_room).max_by(|a, b| rating(a).total_cmp(&rating(b)));
            if rated.is_empty() {
                let like = waiting.entry(if is_stuck { NONE } else { self.anchors[own] }).or_insert(own);
                best = Some(leaders[*like] as usize).filter(|&leader| leader != own).filter(has_room);
                *like = own;
            }
            rated.drain(..).for_each(|leader| scores[leader] = 0.0);
            if let Some(leader) = best {
                (leaders[own], is_merged[own], is_merged[leader]) = (leader as u32, true, true);
                areas[leader] += areas[own];
                left -= 1;
            }
        }
        let mut numbers = vec![NONE; count];
        let mut next = 0..;
        for leader in &mut leaders {
            let number = &mut numbers[*leader as usize];
            if *number == NONE {
                *number = next.next().unwrap_or(NONE);
            }
            *leader = *number;
        }
        (leaders, left)
    }

    fn merged(self, parents: &[u32], count: usize) -> Self {
        let mut areas = vec![0.0; count];
        let mut anchors = vec![NONE; count];
        let mut nets = self.nets;
        for (old, &new) in parents.iter().enumerate() {
            areas[new as usize] += self.areas[old];
            anchors[new as usize] = anchors[new as usize].min(self.anchors[old]);
        }
        nets.iter_mut().flat_map(|(net, _)| net).for_each(|cluster| *cluster = parents[*cluster as usize]);
        Self { areas, anchors, nets: distinct(nets) }
    }
}

/// The nets that join two clusters or more, each once, with the weights of its copies summed.
fn distinct(mut nets: Vec<(Box<[u32]>, f32)>) -> Vec<(Box<[u32]>, f32)> {
    nets.retain_mut(|(net, _)| {
        let mut ends = std::mem::take(net).into_vec();
        ends.sort_unstable();
        ends.dedup();
        *net = ends.into();
        net.len() > 1
    });
    nets.sort_by(|a, b| a.0.cmp(&b.0));
    nets.dedup_by(|later, first| {
        let is_copy = later.0 == first.0;
        first.1 += if is_copy { later.1 } else { 0.0 };
        is_copy
    });
    nets
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dense_groups_stay_whole_and_cells_with_no_net_are_merged_too() {
        let pairs = (0..80).flat_map(|a| (a + 1..80).map(move |b| [a, b]));
        let nets = pairs.filter(|[a, b]| a / 10 == b / 10 || b - a == 1).map(|net| net.map(Terminal::Cell).into());
        let mut netlist = Netlist { cells: vec![1.0; 80], nets: nets.collect() };
        let (cluster_of, count) = clusters(&netlist, 8, &mut Rng::new(0, &[]));
        let cut =
            |net: &[Terminal]| matches!(*net, [Terminal::Cell(a), Terminal::Cell(b)] if cluster_of[a] != cluster_of[b]);
        assert_eq!(count, 8);
        assert!(netlist.nets.iter().filter(|net| cut(net)).count() < 60);

        netlist.cells.resize(1000, 1.0);
        let (cluster_of, count) = clusters(&netlist, 20, &mut Rng::new(0, &[]));
        let sizes = (0..20).map(|cluster| cluster_of.iter().filter(|&&own| own == cluster).count());
        assert!(count == 20 && sizes.max() <= Some(100));
    }
}
