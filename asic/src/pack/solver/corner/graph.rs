//! All placements of one corner assignment, as the paths of a directed acyclic graph.
//!
//! A sweep line rises through the die. Where it meets the edge of a row, the lower diagram may lose columns, and the
//! upper two may gain columns, which then reach to the top. What can happen above the line depends only on the
//! [`State`] at the line, so placements with the same state share a node. The graph grows with the square of the
//! instances in a row, whereas the number of placements grows exponentially.

use std::collections::BTreeMap;
use std::ops::Range;

use super::assignment::{CornerAssignment, LOWER_RIGHT, UPPER_LEFT, UPPER_RIGHT};
use super::diagram::Grid;

/// A step of a placement.
#[derive(Clone, Copy, Default)]
pub struct Edge {
    pub from: u32,
    /// The instances of the last core that the step adds.
    pub gain: i32,
    /// The height of the column that the step adds to the diagram in `corner`, or 0 if it adds none.
    pub height: u32,
    pub corner: u8,
}

/// The nodes are in topological order. Placements start at the first node and end at the last.
pub struct PlacementGraph {
    edges: Vec<Edge>,
    /// The edges into each node.
    nodes: Vec<Range<u32>>,
}

/// Where the last core's connected piece lies relative to the sweep line. The free cells of a row are consecutive, so a
/// piece is a run of rows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Piece {
    /// The piece has not begun. Without contiguity it never does, and every row counts.
    Above,
    /// The piece includes the row below, whose free cells, like this row's, end at or after this column.
    Open(u32),
    /// The piece has ended.
    Below,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    /// The width of each diagram at the line.
    columns: [u32; 3],
    /// The column at which the free cells end in the last core's row at the line, so far.
    end: u32,
    piece: Piece,
}

/// An event of the sweep line. Events at one height happen in this order, which lets diagrams abut.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    /// The lower diagram may end columns of this height.
    Narrow(u32),
    /// This row of the last core begins, and the one below is complete.
    Row(u32),
    /// The diagram in this corner may begin columns of this height.
    Widen(usize, u32),
}

impl PlacementGraph {
    /// The graph of the diagrams with up to `most` instances in each corner, unless it has over `budget` states.
    pub fn new(assignment: &CornerAssignment, most: [u32; 3], budget: u64) -> Option<Self> {
        let grids = [0, 1, 2].map(|corner| {
            let Grid { columns, rows } = assignment.grid(assignment.corners[corner]);
            Grid { columns: columns.min(most[corner]), rows: rows.min(most[corner]) }
        });
        let pitches = assignment.corners.map(|pose| pose.map(|pose| pose.pitch).unwrap_or_default());
        let last_rows = assignment.grid(Some(assignment.last)).rows;
        if u64::from(last_rows) + grids.iter().map(|grid| u64::from(grid.rows)).sum::<u64>() > budget {
            return None;
        }
        let mut events = Vec::new();
        let at = |row: u32, pitch: i64| i64::from(row) * pitch;
        events.extend(
            (0..=grids[LOWER_RIGHT].rows).map(|row| (at(row, pitches[LOWER_RIGHT].height), Event::Narrow(row))),
        );
        events.extend((0..=last_rows).map(|row| (at(row, assignment.last.pitch.height), Event::Row(row))));
        for corner in [UPPER_RIGHT, UPPER_LEFT] {
            let widen =
                |rows| (assignment.extent.height - at(rows, pitches[corner].height), Event::Widen(corner, rows));
            events.extend((1..=grids[corner].rows).map(widen));
        }
        events.sort_unstable();

        let graph = Self { edges: Vec::new(), nodes: vec![Range::default()] };
        let mut builder =
            GraphBuilder { assignment, grids, widths: pitches.map(|pitch| pitch.width), last_rows, graph, budget };
        let start = State { columns: [grids[LOWER_RIGHT].columns, 0, 0], end: 0, piece: Piece::Above };
        let mut states = vec![(start, Edge::default())];
        for (_, event) in events {
            states = match event {
                Event::Row(row) => builder.begin_row(&states, row)?,
                Event::Narrow(height) => builder.change_columns(states, LOWER_RIGHT, height)?,
                Event::Widen(corner, height) => builder.change_columns(states, corner, height)?,
            };
        }
        builder.graph.add_node(states.into_iter().map(|(_, edge)| edge));
        Some(builder.graph)
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn edges_into(&self, node: usize) -> &[Edge] {
        &self.edges[self.nodes[node].start as usize..self.nodes[node].end as usize]
    }

    /// Adds a node with these incoming edges, and returns an empty edge out of it.
    fn add_node(&mut self, edges: impl Iterator<Item = Edge>) -> Edge {
        let start = self.edges.len() as u32;
        self.edges.extend(edges);
        self.nodes.push(start..self.edges.len() as u32);
        Edge { from: self.nodes.len() as u32 - 1, ..Edge::default() }
    }
}

/// Builds a [`PlacementGraph`]. Each state at the sweep line is paired with the edge that reaches it, which adds no column.
struct GraphBuilder<'a> {
    assignment: &'a CornerAssignment,
    grids: [Grid; 3],
    widths: [i64; 3],
    last_rows: u32,
    graph: PlacementGraph,
    budget: u64,
}

impl GraphBuilder<'_> {
    /// Merges the edges that reach one state. A single edge that adds no column needs no node. `None` if over the
    /// budget.
    fn join(&mut self, mut edges: impl ExactSizeIterator<Item = Edge> + Clone) -> Option<Edge> {
        self.budget = self.budget.checked_sub(1)?;
        if edges.len() == 1 && edges.clone().all(|edge| edge.height == 0) {
            return edges.next();
        }
        Some(self.graph.add_node(edges))
    }

    /// The free interval of the sweep line between the diagrams. It is reversed if they overlap.
    fn gap(&self, state: &State) -> Range<i64> {
        let width = |corner| i64::from(state.columns[corner]) * self.widths[corner];
        width(UPPER_LEFT)..self.assignment.extent.width - width(LOWER_RIGHT).max(width(UPPER_RIGHT))
    }

    /// The cells of the last core within the gap.
    fn cells(&self, state: &State) -> Range<u32> {
        let gap = self.gap(state);
        let pitch = self.assignment.last.pitch.width;
        ((gap.start + pitch - 1) / pitch) as u32..(gap.end / pitch) as u32
    }

    /// Clips the last core's current row to the diagrams at the line, and clears what no longer matters so that more
    /// states are equal.
    fn normalize(&self, state: State) -> State {
        let cells = self.cells(&state);
        let end = state.end.min(cells.end);
        match state.piece {
            Piece::Above => State { end, ..state },
            Piece::Open(link) if cells.start < link.min(end) => {
                State { end, piece: Piece::Open(link.min(end)), ..state }
            }
            _ => State { end: 0, piece: Piece::Below, ..state },
        }
    }

    fn begin_row(&mut self, states: &[(State, Edge)], row: u32) -> Option<Vec<(State, Edge)>> {
        let mut next = Vec::new();
        for &(state, edge) in states {
            let cells = self.cells(&state);
            let gain = state.end.saturating_sub(cells.start) as i32;
            let counted = Edge { gain: edge.gain + gain, ..edge };
            let advance = |piece| {
                let piece = if row == self.last_rows { Piece::Below } else { piece };
                self.normalize(State { end: cells.end, piece, ..state })
            };
            if !self.assignment.contiguous {
                next.push((advance(Piece::Above), counted));
                continue;
            }
            // Once the lower diagram has ended, rows only get shorter, and no later piece can be larger.
            let may_wait = state.piece == Piece::Above && (state.columns[LOWER_RIGHT] > 0 || cells.end > state.end);
            if may_wait {
                next.push((advance(Piece::Above), edge));
            }
            if gain > 0 {
                next.push((advance(Piece::Open(state.end)), counted));
            } else if !may_wait {
                next.push((advance(Piece::Below), edge));
            }
        }
        next.sort_by_key(|&(state, _)| state);
        let same_state = next.chunk_by(|a, b| a.0 == b.0);
        same_state.map(|steps| Some((steps[0].0, self.join(steps.iter().map(|&(_, edge)| edge))?))).collect()
    }

    /// Lets a diagram end or begin any number of columns, one at a time.
    fn change_columns(&mut self, states: Vec<(State, Edge)>, corner: usize, height: u32) -> Option<Vec<(State, Edge)>> {
        let grid = self.grids[corner];
        let narrows = corner == LOWER_RIGHT;
        // In this order, all edges into a state are known before the state is processed.
        let key =
            |state: State| (if narrows { grid.columns - state.columns[corner] } else { state.columns[corner] }, state);
        let mut pending: BTreeMap<_, _> = states.into_iter().map(|(state, edge)| (key(state), vec![edge])).collect();
        let mut next = Vec::new();
        while let Some(((changed, state), edges)) = pending.pop_first() {
            let edge = self.join(edges.into_iter())?;
            if !(narrows && height == grid.rows && state.columns[corner] > 0) {
                next.push((state, edge));
            }
            // The two diagrams on the right both touch the right edge, so one must end before the other begins.
            if changed == grid.columns || corner == UPPER_RIGHT && state.columns[LOWER_RIGHT] > 0 {
                continue;
            }
            let mut columns = state.columns;
            columns[corner] = if narrows { columns[corner] - 1 } else { columns[corner] + 1 };
            let state = State { columns, ..state };
            let gap = self.gap(&state);
            if gap.start <= gap.end {
                pending.entry(key(self.normalize(state))).or_default().push(Edge {
                    height,
                    corner: corner as u8,
                    ..edge
                });
            }
        }
        Some(next)
    }
}
