//! Standard cells merged into clusters of like area, which stand for them in global placement.
//!
//! In each pass a cell joins the neighbour or new cluster to which it has the most connections for their area. This is
//! the first-choice coarsening of Karypis and Kumar, "Multilevel k-way hypergraph partitioning".

use std::collections::HashMap;

use marquetry_base::{Progress, Rng};
use rayon::prelude::*;

use crate::model::{Netlist, Terminal};

/// A net on more cells than this says little about which of them belong together.
const LARGEST_NET: usize = 40;
/// How much larger than the mean a cluster may be at first, and how that grows when no merge is left.
const LARGEST_OVER_MEAN: f64 = 6.0;
const GROWTH: f64 = 1.4;
/// A pass leaves this share of the clusters, so that only the best merges are made.
const LEFT_BY_PASS: f64 = 0.75;
const NONE: u32 = u32::MAX;

/// A partition of the cells.
#[derive(Clone)]
pub struct Clusters {
    pub of_cell: Vec<u32>,
    pub areas: Vec<f64>,
    /// The DEF region of each cluster's cells.
    pub regions: Vec<Option<u32>>,
}

/// The nets on each cluster and the clusters on each net, in flat arrays.
struct Adjacency {
    /// Where each net starts in `clusters`, and where the last one ends.
    net_starts: Vec<u32>,
    clusters: Vec<u32>,
    /// What a net adds to the connection between any two of its clusters.
    strengths: Vec<f32>,
    cluster_starts: Vec<u32>,
    nets: Vec<u32>,
    /// For each cluster, some macro that it is wired to.
    anchors: Vec<u32>,
    /// For each cluster, the weight of its nets that leave it.
    degrees: Vec<f32>,
}

impl Clusters {
    /// A cluster for each cell.
    pub fn of_cells(netlist: &Netlist) -> Self {
        let mut regions = netlist.cell_regions.clone();
        regions.resize(netlist.cells.len(), None);
        Self { of_cell: (0..netlist.cells.len() as u32).collect(), areas: netlist.cells.clone(), regions }
    }

    /// Merges them until at most `most` are left, or one for each region. It stops early if cancelled.
    pub fn coarsened(mut self, netlist: &Netlist, most: usize, rng: &mut Rng, progress: &dyn Progress) -> Self {
        let mut largest = LARGEST_OVER_MEAN * self.areas.iter().sum::<f64>() / most as f64;
        let mut is_stuck = false;
        while self.areas.len() > most && largest.is_finite() && !progress.is_cancelled() {
            let before = self.areas.len();
            let leaders = self.leaders(
                &Adjacency::of(netlist, &self),
                most.max((before as f64 * LEFT_BY_PASS) as usize),
                largest,
                is_stuck,
                rng,
            );
            self.merge(&leaders);
            if self.areas.len() > before - before / 20 - 1 {
                if is_stuck && self.areas.len() == before && largest > self.areas.iter().sum() {
                    break;
                }
                largest *= GROWTH;
                is_stuck = true;
            }
        }
        self
    }

    /// For each cluster, the one that it joins, or itself. At least `fewest` are left, and none grows over `largest`.
    ///
    /// One that has no neighbour takes another with its anchor, or if the coarsening `is_stuck`, any other.
    fn leaders(&self, adjacency: &Adjacency, fewest: usize, largest: f64, is_stuck: bool, rng: &mut Rng) -> Vec<u32> {
        let count = self.areas.len();
        let mut pass = Pass {
            adjacency,
            regions: &self.regions,
            largest,
            leaders: (0..count as u32).collect(),
            areas: self.areas.clone(),
        };
        let tally = || Tally { strengths: vec![0.0; count], touched: Vec::new() };
        let affinity = |tally: &mut Tally, own: usize| pass.partner(own, tally).map_or(0.0, |partner| partner.affinity);
        let affinities: Vec<f32> =
            (0..count).into_par_iter().with_min_len(count / 16 + 1).map_init(tally, affinity).collect();
        let mut order = pass.leaders.clone();
        rng.shuffle(&mut order);
        order.sort_by(|&a, &b| affinities[b as usize].total_cmp(&affinities[a as usize]));

        let mut tally = tally();
        let mut is_merged = vec![false; count];
        let mut left = count;
        let mut waiting = HashMap::new();
        for own in order.into_iter().map(|cluster| cluster as usize) {
            if left <= fewest || is_merged[own] {
                continue;
            }
            let mut leader = pass.partner(own, &mut tally).map(|partner| partner.leader);
            if part(&adjacency.nets, &adjacency.cluster_starts, own).is_empty() {
                let anchor = if is_stuck { NONE } else { adjacency.anchors[own] };
                let like = waiting.insert((anchor, self.regions[own]), own).map(|like| pass.leaders[like] as usize);
                leader = like.filter(|&leader| pass.may_join(own, leader));
            }
            if let Some(leader) = leader {
                pass.leaders[own] = leader as u32;
                pass.areas[leader] += pass.areas[own];
                is_merged[own] = true;
                is_merged[leader] = true;
                left -= 1;
            }
        }
        pass.leaders
    }

    fn merge(&mut self, leaders: &[u32]) {
        let mut numbers = vec![NONE; leaders.len()];
        let mut areas = Vec::new();
        let mut regions = Vec::new();
        for (old, &leader) in leaders.iter().enumerate() {
            let number = &mut numbers[leader as usize];
            if *number == NONE {
                *number = areas.len() as u32;
                areas.push(0.0);
                regions.push(self.regions[old]);
            }
            areas[*number as usize] += self.areas[old];
        }
        self.of_cell.iter_mut().for_each(|cluster| *cluster = numbers[leaders[*cluster as usize] as usize]);
        self.areas = areas;
        self.regions = regions;
    }

    /// For each cluster, about how long the nets are that lie wholly within it: each as the side of its cells' area.
    pub fn inner_lengths(&self, netlist: &Netlist) -> Vec<f32> {
        let mut lengths = vec![0.0; self.areas.len()];
        for net in &netlist.nets {
            let cell = |terminal: &Terminal| if let Terminal::Cell(cell) = *terminal { Some(cell) } else { None };
            let Some(cluster) = net.first().and_then(cell).map(|cell| self.of_cell[cell]) else { continue };
            if net.iter().all(|terminal| cell(terminal).is_some_and(|cell| self.of_cell[cell] == cluster)) {
                let area: f64 = net.iter().filter_map(cell).map(|cell| netlist.cells[cell]).sum();
                lengths[cluster as usize] += area.sqrt() as f32;
            }
        }
        lengths
    }
}

/// One pass of merges.
struct Pass<'a> {
    adjacency: &'a Adjacency,
    regions: &'a [Option<u32>],
    largest: f64,
    /// For each cluster, the one that it has joined, or itself; and its area with those that have joined it.
    leaders: Vec<u32>,
    areas: Vec<f64>,
}

/// Memory for summing a cluster's connections to each neighbour.
struct Tally {
    strengths: Vec<f32>,
    touched: Vec<usize>,
}

struct Partner {
    leader: usize,
    affinity: f32,
}

impl Pass<'_> {
    fn may_join(&self, own: usize, leader: usize) -> bool {
        self.areas[leader] + self.areas[own] <= self.largest && self.regions[leader] == self.regions[own]
    }

    /// The neighbour that has the largest share of a cluster's connections, with a slight preference for small ones.
    fn partner(&self, own: usize, Tally { strengths, touched }: &mut Tally) -> Option<Partner> {
        let adjacency = self.adjacency;
        for &net in part(&adjacency.nets, &adjacency.cluster_starts, own) {
            let others = part(&adjacency.clusters, &adjacency.net_starts, net as usize).iter();
            for leader in others.map(|&other| self.leaders[other as usize] as usize).filter(|&leader| leader != own) {
                touched.extend((strengths[leader] == 0.0).then_some(leader));
                strengths[leader] += adjacency.strengths[net as usize];
            }
        }
        let mut best: Option<Partner> = None;
        for leader in touched.drain(..) {
            let share = std::mem::take(&mut strengths[leader]) / adjacency.degrees[own];
            let affinity = share / ((self.areas[own] + self.areas[leader]) as f32).sqrt().sqrt().sqrt();
            if best.as_ref().is_none_or(|best| affinity > best.affinity) && self.may_join(own, leader) {
                best = Some(Partner { leader, affinity });
            }
        }
        best
    }
}

fn part<'a>(all: &'a [u32], starts: &[u32], index: usize) -> &'a [u32] {
    &all[starts[index] as usize..starts[index + 1] as usize]
}

impl Adjacency {
    fn of(netlist: &Netlist, partition: &Clusters) -> Self {
        let count = partition.areas.len();
        let mut net_starts = vec![0];
        let mut clusters = Vec::new();
        let mut strengths = Vec::new();
        let mut anchors = vec![NONE; count];
        let mut own = Vec::new();
        let mut degrees = vec![0.0; count];
        for (index, net) in netlist.nets.iter().enumerate().filter(|(_, net)| net.len() <= 2 * LARGEST_NET) {
            own.clear();
            let mut anchor = None;
            let mut others = 0;
            for terminal in net {
                match *terminal {
                    Terminal::Cell(cell) => own.push(partition.of_cell[cell]),
                    Terminal::Macro(instance, _) => anchor = Some(instance as u32),
                    Terminal::Fixed(_) | Terminal::Floating(_) => {}
                }
                others += usize::from(!matches!(terminal, Terminal::Cell(_)));
            }
            own.sort_unstable();
            own.dedup();
            own.iter().for_each(|&cluster| anchors[cluster as usize] = anchor.unwrap_or(anchors[cluster as usize]));
            let weight = netlist.weights.get(index).copied().unwrap_or(1.0);
            if own.len() + others > 1 {
                own.iter().for_each(|&cluster| degrees[cluster as usize] += weight);
            }
            if (2..=LARGEST_NET).contains(&own.len()) && weight > 0.0 {
                clusters.extend(&own);
                net_starts.push(clusters.len() as u32);
                strengths.push(weight / (own.len() + others - 1) as f32);
            }
        }
        let mut cluster_starts = vec![0; count + 1];
        clusters.iter().for_each(|&cluster: &u32| cluster_starts[cluster as usize] += 1);
        (0..count).for_each(|cluster| cluster_starts[cluster + 1] += cluster_starts[cluster]);
        let mut nets = vec![0; clusters.len()];
        for net in 0..strengths.len() {
            for &cluster in part(&clusters, &net_starts, net) {
                cluster_starts[cluster as usize] -= 1;
                nets[cluster_starts[cluster as usize] as usize] = net as u32;
            }
        }
        Self { net_starts, clusters, strengths, cluster_starts, nets, anchors, degrees }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dense_groups_stay_whole_and_cells_with_no_net_are_merged_too() {
        let pairs = (0..80).flat_map(|a| (a + 1..80).map(move |b| [a, b]));
        let nets = pairs.filter(|[a, b]| a / 10 == b / 10 || b - a == 1).map(|net| net.map(Terminal::Cell).into());
        let mut netlist = Netlist { cells: vec![1.0; 80], nets: nets.collect(), ..Netlist::default() };
        let coarsened =
            |netlist: &Netlist, most| Clusters::of_cells(netlist).coarsened(netlist, most, &mut Rng::new(0, &[]), &());
        let Clusters { of_cell, areas, .. } = coarsened(&netlist, 8);
        let cut = |net: &[Terminal]| matches!(*net, [Terminal::Cell(a), Terminal::Cell(b)] if of_cell[a] != of_cell[b]);
        assert_eq!(areas.len(), 8);
        assert!(netlist.nets.iter().filter(|net| cut(net)).count() < 60);

        netlist.cells.resize(1000, 1.0);
        netlist.cell_regions = (0..1000).map(|cell| (cell % 7 == 0).then_some(0)).collect();
        let Clusters { of_cell, areas, regions } = coarsened(&netlist, 20);
        assert!(areas.len() == 20 && areas.iter().all(|&area| area <= LARGEST_OVER_MEAN * 50.0));
        assert!(
            of_cell.iter().zip(&netlist.cell_regions).all(|(&cluster, region)| regions[cluster as usize] == *region)
        );
    }
}
