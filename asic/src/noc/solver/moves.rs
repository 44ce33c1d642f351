//! The moves of the default annealer.

use marquetry_base::Rng;

use super::problem::Problem;
use super::stack::{Assignment, Stack};

/// A random number below 1,024 picks the move. From `BY_PARTNER` on, a core goes beside a partner; from `ANYWHERE` on,
/// to any tile; below both, to a nearby tile.
const BY_PARTNER: usize = 500;
const ANYWHERE: usize = 900;
/// About this many of those numbers, divided by the core's partners, pick a move of a whole box. Partners make it
/// costly to evaluate.
const BOX_MOVES: usize = 700;

#[derive(Clone, Default)]
pub struct Move {
    /// The pairs of tiles to swap, in order.
    pub swaps: Vec<[usize; 2]>,
    /// The group of cores to turn.
    pub turn: Option<usize>,
}

impl Move {
    pub fn make(&self, stack: &Stack<'_>, assignment: &mut Assignment, backwards: bool) {
        for at in 0..self.swaps.len() {
            let [a, b] = self.swaps[if backwards { self.swaps.len() - 1 - at } else { at }];
            assignment.swap(a, b);
        }
        if let Some(group) = self.turn.map(|group| &stack.groups[group]) {
            assignment.turn(group, assignment.turned[group[0]].map(|turned| !turned));
        }
    }

    pub fn clear(&mut self) {
        self.swaps.clear();
        self.turn = None;
    }
}

/// Draws a random move. Returns two tiles to swap, or else writes a larger move to `other`. Cores are turned only if
/// the area `is_sized`.
#[inline]
pub fn draw(
    problem: &Problem<'_>,
    assignment: &Assignment,
    is_sized: bool,
    rng: &mut Rng,
    other: &mut Move,
) -> Option<[usize; 2]> {
    let kind = rng.below(1024);
    let core = rng.pick(&problem.movable).copied();
    if is_sized && !problem.stack.groups.is_empty() && (kind.is_multiple_of(8) || core.is_none()) {
        let group = rng.below(problem.stack.groups.len());
        other.turn = Some(group);
        if rng.chance(0.5) {
            other.swaps.push([assignment.tiles[problem.stack.groups[group][0]], rng.below(problem.tiles())]);
        }
        return None;
    }
    let tile = assignment.tiles[core?];
    let partners = problem.graph.of(core?);
    let target = if kind * (4 + partners.len()) < BOX_MOVES {
        rearrange(problem, tile, rng, &mut other.swaps);
        return None;
    } else if kind >= ANYWHERE {
        rng.below(problem.tiles())
    } else if kind >= BY_PARTNER && !partners.is_empty() {
        let near = &problem.near[assignment.tiles[partners[rng.below(partners.len())].core]];
        near.tiles[rng.below(near.adjacent)]
    } else {
        *rng.pick(&problem.near[tile].tiles)?
    };
    Some([tile, target])
}

/// Mirrors or shifts the cores in a box with a corner on `tile`, so that most keep their neighbours. Exchanging whole
/// rows or columns also keeps the area.
fn rearrange(problem: &Problem<'_>, tile: usize, rng: &mut Rng, swaps: &mut Vec<[usize; 2]>) {
    let mesh = problem.stack.mesh;
    let corner = problem.stack.positions[tile];
    let axis = rng.below(if mesh.0[2] > 1 { 3 } else { 2 });
    let is_whole = rng.chance(0.4);
    let [rows, columns, layers] = [0, 1, 2].map(|along| {
        let reach = 1 + rng.below(mesh.0[along]).min(rng.below(mesh.0[along]));
        let low = corner[along].saturating_sub(reach);
        let high = (corner[along] + reach).min(mesh.0[along] - 1);
        let end = low + rng.below(high - low + 1);
        if is_whole && along != axis { 0..mesh.0[along] } else { corner[along].min(end)..corner[along].max(end) + 1 }
    });
    let kind = rng.below(5);
    let spans = [&rows, &columns, &layers];
    let first = spans[axis].start;
    let last = spans[axis].end - 1;
    let side = rows.len().min(columns.len());
    for layer in layers.clone() {
        for row in rows.clone() {
            for column in columns.clone() {
                let position = [row, column, layer];
                let [down, across] = [row - rows.start, column - columns.start];
                let mut image = position;
                match kind {
                    // A mirror image, a shift either way, and the mirror images in the two diagonals of a square.
                    0 => image[axis] = first + last - position[axis],
                    1 => image[axis] = (position[axis] + 1).min(last),
                    2 => image[axis] = last,
                    _ if down.max(across) >= side => {}
                    3 => image = [rows.start + across, columns.start + down, layer],
                    _ => image = [rows.start + side - 1 - across, columns.start + side - 1 - down, layer],
                }
                let pair = [position, image].map(|position| mesh.tile(position));
                swaps.extend((pair[0] < pair[1]).then_some(pair));
            }
        }
    }
}
