//! Dynamic programming over the [`PlacementGraph`] of a corner assignment, which finds the best path for every mix at once.
//!
//! Each node has a table: for each count of the three diagrams so far, the most instances of the last core. An edge
//! shifts one table into another, a row of numbers at a time, so mixes share all the work. The table of the last node
//! is the answer, and tracing back from one of its entries gives the diagrams.

use std::ops::Range;

use marquetry_base::{Effort, Progress};

use super::assignment::{CornerAssignment, LOWER_RIGHT};
use super::diagram::Diagram;
use super::graph::{Edge, PlacementGraph};

/// The entry for counts that no placement has. It stays negative whatever a path gains.
const UNREACHED: i32 = i32::MIN / 2;
/// Tables are computed in slices of about `SLICE` entries, and never of more than `LARGEST_SLICE`.
const SLICE: u64 = 3 << 20;
const LARGEST_SLICE: u64 = 48 << 20;

/// The most work for one corner assignment.
#[derive(Clone, Copy)]
pub struct SweepLimits {
    /// States of the graph.
    pub states: u64,
    /// Entries of the tables.
    pub cells: u64,
}

impl SweepLimits {
    pub fn at(self, effort: Effort) -> Self {
        Self { states: effort.scale(self.states), cells: effort.scale(self.cells) }
    }
}

/// The counts that a table covers, along each of its axes.
#[derive(Clone, Copy, Default)]
struct Span {
    start: [i32; 3],
    end: [i32; 3],
}

impl Span {
    fn axis(&self, axis: usize) -> Range<i32> {
        self.start[axis]..self.end[axis]
    }

    fn cells(&self) -> u64 {
        (0..3).fold(1, |cells: u64, axis| cells.saturating_mul(self.axis(axis).len() as u64))
    }

    fn is_empty(&self) -> bool {
        (0..3).any(|axis| self.axis(axis).is_empty())
    }

    fn shifted(self, by: [i32; 3]) -> Self {
        let add = |counts: [i32; 3]| [0, 1, 2].map(|axis| counts[axis] + by[axis]);
        Self { start: add(self.start), end: add(self.end) }
    }

    fn intersection(self, other: Self) -> Self {
        Self {
            start: [0, 1, 2].map(|axis| self.start[axis].max(other.start[axis])),
            end: [0, 1, 2].map(|axis| self.end[axis].min(other.end[axis])),
        }
    }

    fn hull(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return if self.is_empty() { other } else { self };
        }
        Self {
            start: [0, 1, 2].map(|axis| self.start[axis].min(other.start[axis])),
            end: [0, 1, 2].map(|axis| self.end[axis].max(other.end[axis])),
        }
    }

    fn contains(&self, counts: [i32; 3]) -> bool {
        (0..3).all(|axis| self.axis(axis).contains(&counts[axis]))
    }

    fn index(&self, counts: [i32; 3]) -> usize {
        (0..3).fold(0, |index, axis| index * self.axis(axis).len() + (counts[axis] - self.start[axis]) as usize)
    }
}

fn minus(counts: [i32; 3], step: [i32; 3]) -> [i32; 3] {
    [0, 1, 2].map(|axis| counts[axis] - step[axis])
}

/// The search of one corner assignment, known to be within its limits.
pub struct Sweep {
    graph: PlacementGraph,
    /// The axis that counts each corner. Empty corners come first, so that the rows of a table are long.
    axes: [usize; 3],
    /// For each node, the counts with which it can be reached.
    reachable: Vec<Span>,
    /// The wanted counts, in parts whose tables fit in memory.
    slices: Vec<Span>,
}

impl Sweep {
    /// Prepares the search for the counts from `least` to `most` in each corner. `None` if it is over `budget`.
    pub fn new(assignment: &CornerAssignment, least: [u32; 3], most: [u32; 3], budget: SweepLimits) -> Option<Self> {
        let grid = assignment.grid(Some(assignment.last));
        if u64::from(grid.columns) * u64::from(grid.rows) >= UNREACHED.unsigned_abs().into() {
            return None;
        }
        let mut corners = [0, 1, 2];
        corners.sort_by_key(|&corner| most[corner] > 0);
        let wanted = Span { start: corners.map(|at| least[at] as i32), end: corners.map(|at| most[at] as i32 + 1) };
        let mut axes = [0, 1, 2];
        axes.sort_by_key(|&axis| corners[axis]);

        let graph = PlacementGraph::new(assignment, most, budget.states)?;
        let mut sweep = Self { graph, axes, reachable: vec![Span { start: [0; 3], end: [1; 3] }], slices: Vec::new() };
        for node in 1..sweep.graph.len() {
            let inputs = sweep.graph.edges_into(node).iter();
            let spans = inputs.map(|edge| sweep.reachable[edge.from as usize].shifted(sweep.step(edge)));
            let capped = spans.map(|span| span.intersection(Span { start: [0; 3], ..wanted }));
            sweep.reachable.push(capped.fold(Span::default(), Span::hull));
        }
        let wanted = wanted.intersection(sweep.reachable[sweep.graph.len() - 1]);
        sweep.slice(wanted, budget.cells)?;
        Some(sweep)
    }

    /// The instances that an edge adds, along each axis.
    fn step(&self, edge: &Edge) -> [i32; 3] {
        let axis = self.axes[usize::from(edge.corner)];
        [0, 1, 2].map(|each| if each == axis { edge.height as i32 } else { 0 })
    }

    /// Halves `wanted` until its tables are small, and returns the remaining `budget`.
    ///
    /// It cuts along the count of the lower diagram. That count is final before the upper right diagram begins, and
    /// only from there on are the tables large, so slices repeat little work.
    fn slice(&mut self, wanted: Span, budget: u64) -> Option<u64> {
        let cells = self.spans(wanted).iter().map(Span::cells).fold(0, u64::saturating_add);
        let left = budget.checked_sub(cells)?;
        let axis = self.axes[LOWER_RIGHT];
        if cells <= SLICE || wanted.axis(axis).len() == 1 {
            self.slices.push(wanted);
            return (cells <= LARGEST_SLICE).then_some(left);
        }
        let mut low = wanted;
        let mut high = wanted;
        let middle = wanted.start[axis].midpoint(wanted.end[axis]);
        low.end[axis] = middle;
        high.start[axis] = middle;
        let left = self.slice(low, budget)?;
        self.slice(high, left)
    }

    /// For each node, the counts with which it lies on a path to `wanted`.
    fn spans(&self, wanted: Span) -> Vec<Span> {
        let mut spans = vec![Span::default(); self.graph.len()];
        spans[self.graph.len() - 1] = wanted;
        for node in (0..self.graph.len()).rev() {
            for edge in self.graph.edges_into(node) {
                let from = edge.from as usize;
                let needed = spans[node].shifted(minus([0; 3], self.step(edge))).intersection(self.reachable[from]);
                spans[from] = spans[from].hull(needed);
            }
        }
        spans
    }

    /// Calls `found` for each wanted count that has a placement, with the most instances of the last core and a
    /// function that returns the diagrams. Returns false if it is cancelled.
    pub fn run(
        &self,
        progress: &dyn Progress,
        mut found: impl FnMut([u32; 3], u64, &dyn Fn() -> [Diagram; 3]),
    ) -> bool {
        let mut tables = Tables { sweep: self, spans: Vec::new(), offsets: Vec::new(), entries: Vec::new() };
        for &wanted in self.slices.iter().filter(|wanted| !wanted.is_empty()) {
            if progress.is_cancelled() {
                return false;
            }
            tables.compute(wanted);
            let rows = wanted.axis(0).flat_map(|a| wanted.axis(1).map(move |b| (a, b)));
            for counts in rows.flat_map(|(a, b)| wanted.axis(2).map(move |c| [a, b, c])) {
                if let Ok(last) = tables.get(self.graph.len() - 1, counts).try_into() {
                    found(self.axes.map(|axis| counts[axis] as u32), last, &|| tables.diagrams(counts));
                }
            }
        }
        true
    }
}

/// The tables of all nodes, for one slice.
struct Tables<'a> {
    sweep: &'a Sweep,
    spans: Vec<Span>,
    offsets: Vec<usize>,
    entries: Vec<i32>,
}

impl Tables<'_> {
    fn compute(&mut self, wanted: Span) {
        self.spans = self.sweep.spans(wanted);
        self.offsets.clear();
        self.entries.clear();
        self.entries.reserve_exact(self.spans.iter().map(Span::cells).sum::<u64>() as usize);
        for (node, span) in self.spans.iter().enumerate() {
            let offset = self.entries.len();
            self.offsets.push(offset);
            self.entries.resize(offset + span.cells() as usize, if node == 0 { 0 } else { UNREACHED });
            let (earlier, table) = self.entries.split_at_mut(offset);
            for edge in self.sweep.graph.edges_into(node) {
                let from = edge.from as usize;
                let source = self.spans[from].shifted(self.sweep.step(edge));
                relax(table, span, &earlier[self.offsets[from]..], &source, edge.gain);
            }
        }
    }

    fn get(&self, node: usize, counts: [i32; 3]) -> i32 {
        let span = &self.spans[node];
        if span.contains(counts) { self.entries[self.offsets[node] + span.index(counts)] } else { UNREACHED }
    }

    /// Traces back from the last node, along the first edge that explains each entry.
    fn diagrams(&self, mut counts: [i32; 3]) -> [Diagram; 3] {
        let mut node = self.spans.len() - 1;
        let mut heights = [const { Vec::new() }; 3];
        let mut value = self.get(node, counts);
        while node > 0 {
            let before = |edge: &Edge| minus(counts, self.sweep.step(edge));
            let explains = |edge: &&Edge| self.get(edge.from as usize, before(edge)) + edge.gain == value;
            let edge = self.sweep.graph.edges_into(node).iter().find(explains).expect("some edge made this entry");
            if edge.height > 0 {
                heights[usize::from(edge.corner)].push(edge.height);
            }
            node = edge.from as usize;
            counts = before(edge);
            value -= edge.gain;
        }
        heights.map(|mut heights| Diagram::of_columns(&mut heights))
    }
}

/// Raises each entry of `table` to that of `source` plus `gain`, where both have one. This is the hot loop.
fn relax(table: &mut [i32], span: &Span, source: &[i32], source_span: &Span, gain: i32) {
    let shared = span.intersection(*source_span);
    if shared.is_empty() {
        return;
    }
    let length = shared.axis(2).len();
    let stride = span.axis(2).len();
    let source_stride = source_span.axis(2).len();
    // Rows that are whole in both tables lie end to end, and can be taken as one.
    let whole = length == stride && length == source_stride;
    let (rows, length) = if whole { (1, length * shared.axis(1).len()) } else { (shared.axis(1).len(), length) };
    for plane in shared.axis(0) {
        let first = [plane, shared.start[1], shared.start[2]];
        let to = span.index(first);
        let from = source_span.index(first);
        for row in 0..rows {
            let inputs = &source[from + row * source_stride..][..length];
            for (entry, input) in table[to + row * stride..][..length].iter_mut().zip(inputs) {
                *entry = (*entry).max(input + gain);
            }
        }
    }
}
