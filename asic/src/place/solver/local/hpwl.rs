//! The weighted HPWL of the nets, kept up to date as blocks move.

use marquetry_base::{Point, Rng};

use crate::place::solver::block::Position;
use crate::place::solver::graph::{Graph, Xy};

pub struct IncrementalHpwl<'a> {
    graph: &'a Graph,
    /// The indices of the nets of each block.
    nets_of: Vec<Vec<u32>>,
    points: Vec<Xy>,
    lengths: Vec<f32>,
    /// The nets that the change on trial touches, and a mark on each of them.
    touched: Vec<Touched>,
    is_touched: Vec<bool>,
    /// How many ends have been looked at.
    pub work: u64,
}

struct Touched {
    net: u32,
    new_length: f32,
}

impl<'a> IncrementalHpwl<'a> {
    pub fn new(graph: &'a Graph, positions: &[Position]) -> Self {
        let mut points = graph.points.clone();
        let mut block_of = vec![None; points.len()];
        for (block, &position) in positions.iter().enumerate() {
            graph.place_pins(block, position, &mut points);
            block_of[graph.pins[block].points.clone()].fill(Some(block));
        }
        graph.place_floating(&mut points);
        let mut nets_of = vec![Vec::new(); positions.len()];
        for (index, net) in (0..).zip(&graph.nets) {
            for block in graph.ends_of(net).iter().filter_map(|&end| block_of[end as usize]) {
                if nets_of[block].last() != Some(&index) {
                    nets_of[block].push(index);
                }
            }
        }
        let lengths = graph.nets.iter().map(|net| net.weight * graph.span(net, &points)).collect();
        let is_touched = vec![false; graph.nets.len()];
        Self { graph, nets_of, points, lengths, touched: Vec::new(), is_touched, work: 0 }
    }

    pub fn total(&self) -> f64 {
        self.lengths.iter().copied().map(f64::from).sum()
    }

    /// Moves a block on trial.
    pub fn try_move(&mut self, block: usize, to: Position) {
        self.graph.place_pins(block, to, &mut self.points);
        for &net in &self.nets_of[block] {
            if !std::mem::replace(&mut self.is_touched[net as usize], true) {
                self.touched.push(Touched { net, new_length: 0.0 });
            }
        }
    }

    /// How much the moves on trial add to the HPWL.
    pub fn growth(&mut self) -> f64 {
        let mut growth = 0.0;
        for Touched { net, new_length } in &mut self.touched {
            let own = &self.graph.nets[*net as usize];
            *new_length = own.weight * self.graph.span(own, &self.points);
            growth += *new_length - self.lengths[*net as usize];
            self.work += self.graph.ends_of(own).len() as u64;
        }
        growth.into()
    }

    /// Keeps the moves on trial, whose [`growth`](Self::growth) is known.
    pub fn keep(&mut self) {
        for Touched { net, new_length } in self.touched.drain(..) {
            self.is_touched[net as usize] = false;
            self.lengths[net as usize] = new_length;
        }
    }

    /// Takes back the moves on trial of these `blocks`. `positions` has all blocks as they were.
    pub fn undo(&mut self, blocks: &[usize], positions: &[Position]) {
        self.touched.drain(..).for_each(|touched| self.is_touched[touched.net as usize] = false);
        blocks.iter().for_each(|&block| self.graph.place_pins(block, positions[block], &mut self.points));
    }

    /// Where something is that a block is wired to.
    pub fn partner(&self, block: usize, rng: &mut Rng) -> Option<Point> {
        let ends = self.graph.ends_of(&self.graph.nets[*rng.pick(&self.nets_of[block])? as usize]);
        let (before, from) = ends.split_at(rng.below(ends.len()));
        let own = &self.graph.pins[block].points;
        let other = from.iter().chain(before).map(|&end| end as usize).find(|end| !own.contains(end))?;
        Some(self.graph.point(self.points[other]))
    }
}
