//! All placements of a scene as the paths of one graph.
//!
//! A line rises through the die. Where it meets the edge of a row, the lower diagram may lose columns, and the upper
//! two may gain columns, which then reach to the top. What can happen above the line depends only on the [`State`] at
//! the line, so the placements that agree in it share a node. The graph grows with the square of the cores in a row,
//! where the placements grow exponentially.

use std::collections::BTreeMap;
use std::ops::Range;

use super::scene::{LOWER_RIGHT, Scene, UPPER_LEFT, UPPER_RIGHT};

/// A step of a placement.
#[derive(Debug, Clone, Copy, Default)]
pub struct Edge {
    pub from: u32,
    /// The instances of the last core that it adds.
    pub gain: i32,
    /// The height of the column that it adds to the diagram in `corner`. It is 0 if there is none.
    pub height: u32,
    pub corner: u8,
}

/// Nodes in an order in which edges lead forwards. Placements start at the first node and end at the last.
pub struct Graph {
    edges: Vec<Edge>,
    /// The edges into each node.
    nodes: Vec<Range<u32>>,
}

/// How the last core's one piece lies to the line. The free cells of a row are one stretch, so a piece is a run of rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Piece {
    /// It has not begun. Without contiguity it never does, and every row counts.
    Above,
    /// It takes in the row below, whose free cells, like this row's, end at or after this column.
    Open(u32),
    /// It has ended.
    Below,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    /// The width of each diagram at the line.
    columns: [u32; 3],
    /// The column at which the free cells end in the last core's row at the line, so far.
    end: u32,
    piece: Piece,
}

/// What the line meets. Events at one height happen in this order, which lets diagrams abut.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    /// The lower diagram may end columns of this height.
    Narrow(u32),
    /// This row of the last core begins, and the one below is complete.
    Row(u32),
    /// The diagram in this corner may begin columns of this height.
    Widen(usize, u32),
}

impl Graph {
    /// The graph of the diagrams with up to `most` instances in each corner, unless it has over `budget` states.
    pub fn new(scene: &Scene, most: [u32; 3], budget: u64) -> Option<Self> {
        let grids = [0, 1, 2].map(|corner| {
            let (columns, rows) = scene.grid(scene.corners[corner]);
            (columns.min(most[corner]), rows.min(most[corner]))
        });
        let pitches = scene.corners.map(|pose| pose.map(|pose| pose.pitch).unwrap_or_default());
        let last_rows = scene.grid(Some(scene.last)).1;
        if u64::from(last_rows) + grids.iter().map(|&(_, rows)| u64::from(rows)).sum::<u64>() > budget {
            return None;
        }
        let mut events = Vec::new();
        let at = |row: u32, pitch: i64| i64::from(row) * pitch;
        events.extend((0..=grids[LOWER_RIGHT].1).map(|row| (at(row, pitches[LOWER_RIGHT].height), Event::Narrow(row))));
        events.extend((0..=last_rows).map(|row| (at(row, scene.last.pitch.height), Event::Row(row))));
        for corner in [UPPER_RIGHT, UPPER_LEFT] {
            let widen = |rows| (scene.room.height - at(rows, pitches[corner].height), Event::Widen(corner, rows));
            events.extend((1..=grids[corner].1).map(widen));
        }
        events.sort_unstable();

        let graph = Self { edges: Vec::new(), nodes: vec![Range::default()] };
        let mut line = Line { scene, grids, widths: pitches.map(|pitch| pitch.width), last_rows, graph, budget };
        let start = State { columns: [grids[LOWER_RIGHT].0, 0, 0], end: 0, piece: Piece::Above };
        let mut states = vec![(start, Edge::default())];
        for (_, event) in events {
            states = match event {
                Event::Row(row) => line.begin_row(&states, row)?,
                Event::Narrow(height) => line.change_columns(states, LOWER_RIGHT, height)?,
                Event::Widen(corner, height) => line.change_columns(states, corner, height)?,
            };
        }
        line.graph.add_node(states.into_iter().map(|(_, edge)| edge));
        Some(line.graph)
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn edges_into(&self, node: usize) -> &[Edge] {
        &self.edges[self.nodes[node].start as usize..self.nodes[node].end as usize]
    }

    /// Adds a node with these edges into it, and gives an empty step from it.
    fn add_node(&mut self, edges: impl Iterator<Item = Edge>) -> Edge {
        let start = self.edges.len() as u32;
        self.edges.extend(edges);
        self.nodes.push(start..self.edges.len() as u32);
        Edge { from: self.nodes.len() as u32 - 1, ..Edge::default() }
    }
}

/// The builder of a graph. With each state it keeps the step that reaches it, which holds no column.
struct Line<'a> {
    scene: &'a Scene,
    grids: [(u32, u32); 3],
    widths: [i64; 3],
    last_rows: u32,
    graph: Graph,
    budget: u64,
}

impl Line<'_> {
    /// Joins the steps into one state. A lone step with no column needs no node of its own.
    fn join(&mut self, mut edges: impl ExactSizeIterator<Item = Edge> + Clone) -> Option<Edge> {
        self.budget = self.budget.checked_sub(1)?;
        if edges.len() == 1 && edges.clone().all(|edge| edge.height == 0) {
            return edges.next();
        }
        Some(self.graph.add_node(edges))
    }

    /// The stretch of the line between the diagrams. It runs backwards if they overlap.
    fn gap(&self, state: &State) -> Range<i64> {
        let width = |corner: usize| i64::from(state.columns[corner]) * self.widths[corner];
        width(UPPER_LEFT)..self.scene.room.width - width(LOWER_RIGHT).max(width(UPPER_RIGHT))
    }

    /// The cells of the last core within the gap.
    fn cells(&self, state: &State) -> Range<u32> {
        let gap = self.gap(state);
        let pitch = self.scene.last.pitch.width;
        ((gap.start + pitch - 1) / pitch) as u32..(gap.end / pitch) as u32
    }

    /// Takes account of the diagrams at the line in the last core's row, and forgets what no longer matters.
    fn settle(&self, state: State) -> State {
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
            let go = |piece| {
                let piece = if row == self.last_rows { Piece::Below } else { piece };
                self.settle(State { end: cells.end, piece, ..state })
            };
            if !self.scene.contiguous {
                next.push((go(Piece::Above), counted));
                continue;
            }
            // Once the lower diagram has ended, rows only get shorter, and no later piece can be larger.
            let may_wait = state.piece == Piece::Above && (state.columns[LOWER_RIGHT] > 0 || cells.end > state.end);
            if may_wait {
                next.push((go(Piece::Above), edge));
            }
            if gain > 0 {
                next.push((go(Piece::Open(state.end)), counted));
            } else if !may_wait {
                next.push((go(Piece::Below), edge));
            }
        }
        next.sort_by_key(|&(state, _)| state);
        let same_state = next.chunk_by(|a, b| a.0 == b.0);
        same_state.map(|steps| Some((steps[0].0, self.join(steps.iter().map(|&(_, edge)| edge))?))).collect()
    }

    /// Lets a diagram end or begin any number of columns, one at a time.
    fn change_columns(&mut self, states: Vec<(State, Edge)>, corner: usize, height: u32) -> Option<Vec<(State, Edge)>> {
        let (most_columns, most_rows) = self.grids[corner];
        let narrows = corner == LOWER_RIGHT;
        // In this order, all steps into a state are known before its turn comes.
        let key =
            |state: State| (if narrows { most_columns - state.columns[corner] } else { state.columns[corner] }, state);
        let mut waiting: BTreeMap<_, _> = states.into_iter().map(|(state, edge)| (key(state), vec![edge])).collect();
        let mut next = Vec::new();
        while let Some(((changed, state), edges)) = waiting.pop_first() {
            let edge = self.join(edges.into_iter())?;
            if !(narrows && height == most_rows && state.columns[corner] > 0) {
                next.push((state, edge));
            }
            // The two diagrams on the right both touch the right edge, so one must end before the other begins.
            if changed == most_columns || corner == UPPER_RIGHT && state.columns[LOWER_RIGHT] > 0 {
                continue;
            }
            let mut columns = state.columns;
            columns[corner] = if narrows { columns[corner] - 1 } else { columns[corner] + 1 };
            let state = State { columns, ..state };
            let gap = self.gap(&state);
            if gap.start <= gap.end {
                waiting.entry(key(self.settle(state))).or_default().push(Edge { height, corner: corner as u8, ..edge });
            }
        }
        Some(next)
    }
}
