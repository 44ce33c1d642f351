//! Schedules tasks on a given mix by beam search.
//!
//! The tasks are taken from the largest down. A state is the time that each core has left, and states that differ only
//! by a symmetry of the crown are one. The bound of a state is the highest Lagrangian bound at a few sets of prices.
//! The least bound among the states that were dropped holds for the whole search, which is exact if there were none.

use std::collections::HashMap;
use std::ops::Range;

use itertools::Itertools;
use marquetry_base::{Budget, Rng};

use super::modes::Mode;

/// How many sets of prices bound a state.
const SETS: usize = 24;
/// The most times of cores that one layer of states holds.
const MOST_TIMES: usize = 4_000_000;
/// Times that round to the same multiple of the inverse of this make the same state.
const TICKS: f64 = (1_u64 << 36) as f64;

/// A number for each set of prices.
type PerSet = [f64; SETS];

/// The cores of a mix, and the sets of prices for their time.
pub struct Crown {
    /// For each type, its cores among those of the mix.
    cores: Vec<Range<usize>>,
    /// By type. The first set is the best for all the tasks, and the others lie around it, for the states in which
    /// one type has more or less time left.
    prices: Vec<PerSet>,
}

/// A task in a mode, on the group of cores from `first` of its type.
#[derive(Clone, Copy)]
pub struct Placed {
    pub mode: Mode,
    pub first: u32,
}

/// What a search has found.
pub struct Scheduled {
    /// A place for each task, if that costs less than the ceiling.
    pub places: Option<Vec<Placed>>,
    /// No schedule costs less. It is at most the ceiling.
    pub bound: f64,
}

pub fn cost_of(places: &[Placed]) -> f64 {
    places.iter().map(|placed| placed.mode.cost).sum()
}

impl Crown {
    /// The crown of a mix on which these `tasks` are to run, whose best prices are `best`.
    pub fn new(counts: &[u32], tasks: &[Vec<Mode>], best: &[f64], rng: &mut Rng) -> Self {
        let ends = counts.iter().scan(0, |end, &count| {
            *end += count as usize;
            Some(*end)
        });
        let cores = [0].into_iter().chain(ends).tuple_windows().map(|(start, end)| start..end).collect();
        let common = [1.0, 1.0, 1.0, 1.0, 1.0, 0.8, 1.25, 1.0, 0.5, 2.0, 1.0, 30.0];
        let spreads = [0.0, 0.04, 0.1, 0.2, 0.5, 0.1, 0.1, 1.0];
        let of_core = |(core, &price): (usize, &f64)| {
            let own = || tasks.iter().flatten().filter(|mode| mode.core == core);
            // A type with time to spare has no price, so its cost per time gives the scale.
            let usual = own().map(|mode| mode.cost).sum::<f64>() / own().map(Mode::usage).sum::<f64>().max(1e-300);
            std::array::from_fn(|set| {
                let spread = spreads[if set == 0 { 0 } else { 1 + set % (spreads.len() - 1) }];
                let shift = spread * (2.0 * rng.fraction() - 1.0) * (price + usual);
                (common[set % common.len()] * (price + shift)).max(0.0)
            })
        };
        Self { cores, prices: best.iter().enumerate().map(of_core).collect() }
    }

    pub fn size(&self) -> usize {
        self.cores.last().map_or(0, |last| last.end)
    }

    /// The cores of a task, among those of the mix.
    pub fn group(&self, Placed { mode, first }: &Placed) -> Range<usize> {
        let start = self.cores[mode.core].start + *first as usize;
        start..start + mode.width as usize
    }

    fn priced(&self, mode: &Mode, set: usize) -> f64 {
        mode.cost + self.prices[mode.core][set] * mode.usage()
    }

    /// The time that each group of this core and width has `left`.
    fn groups<'a>(&self, core: usize, width: u32, left: &'a [f64]) -> impl Iterator<Item = f64> + use<'a> {
        let groups = left[self.cores[core].clone()].chunks_exact(width as usize);
        groups.map(|group| group.iter().copied().fold(f64::INFINITY, f64::min))
    }

    /// Schedules `tasks`, given by their modes, in the time that each core has `left`, for less than the `ceiling`. At
    /// most `width` states are kept. `None` if the budget runs out.
    pub fn schedule(
        &self,
        tasks: &[&[Mode]],
        left: &[f64],
        ceiling: f64,
        width: usize,
        budget: &mut Budget<'_>,
    ) -> Option<Scheduled> {
        let Some(steps) = self.steps(tasks, left, ceiling, budget) else {
            return Some(Scheduled { places: None, bound: ceiling });
        };
        let mut widest = vec![1; self.cores.len()];
        for mode in steps.iter().flat_map(|step| &step.modes) {
            widest[mode.core] = widest[mode.core].max(mode.width as usize);
        }
        let width = width.min(MOST_TIMES / left.len()).max(1);
        let mut beam = Beam { crown: self, widest, ceiling, width, dropped: ceiling, seen: HashMap::new() };
        let mut layer = Layer { costs: vec![0.0], left: left.to_vec(), moves: Vec::new() };
        let mut history = Vec::new();
        for step in &steps {
            let children = beam.children(&layer, step, budget);
            layer = beam.next_layer(&layer, step, children, budget);
            history.push(std::mem::take(&mut layer.moves));
            if layer.costs.is_empty() {
                return Some(Scheduled { places: None, bound: beam.dropped });
            } else if budget.is_spent() {
                return None;
            }
        }
        let mut state = layer.costs.iter().position_min_by(|a, b| a.total_cmp(b))?;
        let cost = layer.costs[state];
        let mut places = Vec::new();
        for (step, moves) in steps.iter().zip(&history).rev() {
            let Move { parent, mode, first } = moves[state];
            places.push((step.task, Placed { mode: step.modes[mode as usize], first }));
            state = parent as usize;
        }
        let places = places.into_iter().sorted_by_key(|&(task, _)| task).map(|(_, placed)| placed).collect();
        Some(Scheduled { places: (cost < ceiling).then_some(places), bound: beam.dropped.min(cost) })
    }

    /// The tasks in the order of the search, with the modes that could be part of a schedule below the `ceiling`.
    /// `None` if a task has none.
    fn steps(&self, tasks: &[&[Mode]], left: &[f64], ceiling: f64, budget: &mut Budget<'_>) -> Option<Vec<Step>> {
        let fits = |mode: &Mode| self.groups(mode.core, mode.width, left).any(|left| mode.time <= left);
        let mut steps = Vec::new();
        for (task, modes) in tasks.iter().enumerate() {
            let modes = modes.iter().copied().filter(fits).collect_vec();
            let least = modes.iter().map(|mode| self.priced(mode, 0)).min_by(f64::total_cmp)?;
            budget.spend(10 * tasks[task].len());
            steps.push(Step { task, modes, least, later: [0.0; SETS], shortest: Vec::new() });
        }
        let earned = self.cores.iter().zip(&self.prices).map(|(cores, prices)| prices[0] * left[cores.clone()].iter().sum::<f64>());
        let slack = ceiling + earned.sum::<f64>() - steps.iter().map(|step| step.least).sum::<f64>();
        steps.sort_by(|a, b| b.least.total_cmp(&a.least));
        let mut later = [0.0; SETS];
        let mut shortest = vec![f64::INFINITY; self.cores.len()];
        for step in steps.iter_mut().rev() {
            step.modes.retain(|mode| self.priced(mode, 0) - step.least < slack);
            step.later = later;
            for (set, later) in later.iter_mut().enumerate() {
                *later += step.modes.iter().map(|mode| self.priced(mode, set)).min_by(f64::total_cmp)?;
            }
            step.modes.iter().for_each(|mode| shortest[mode.core] = shortest[mode.core].min(mode.time));
            step.shortest.clone_from(&shortest);
            budget.spend(2 * SETS * step.modes.len() + 100);
        }
        Some(steps)
    }
}

/// One task of a search.
struct Step {
    task: usize,
    modes: Vec<Mode>,
    /// Its cheapest mode at the best prices.
    least: f64,
    /// The priced cost of the tasks after it.
    later: PerSet,
    /// For each type, the shortest time of this task and the later ones. A core with less time left is full.
    shortest: Vec<f64>,
}

/// The states after some tasks.
struct Layer {
    costs: Vec<f64>,
    /// The times of the cores, state after state.
    left: Vec<f64>,
    moves: Vec<Move>,
}

#[derive(Clone, Copy)]
struct Move {
    parent: u32,
    mode: u32,
    first: u32,
}

/// A mode for the next task of a state, on any group that holds it.
#[derive(Clone, Copy)]
struct Child {
    bound: f64,
    parent: u32,
    mode: u32,
}

struct Beam<'a> {
    crown: &'a Crown,
    /// For each type, the widest group that any task may take.
    widest: Vec<usize>,
    ceiling: f64,
    width: usize,
    /// The least bound of a state that was dropped.
    dropped: f64,
    /// The index in the new layer of each state, by its signature.
    seen: HashMap<u64, usize>,
}

impl Beam<'_> {
    /// The children that are below the ceiling, the best first. There are a few times as many as a layer holds.
    fn children(&mut self, layer: &Layer, step: &Step, budget: &mut Budget<'_>) -> Vec<Child> {
        let crown = self.crown;
        let mut children = Vec::new();
        for (parent, (cost, left)) in layer.costs.iter().zip(layer.left.chunks_exact(crown.size())).enumerate() {
            let mut bounds = step.later.map(|later| cost + later);
            for ((cores, prices), &shortest) in crown.cores.iter().zip(&crown.prices).zip(&step.shortest) {
                let usable: f64 = left[cores.clone()].iter().filter(|&&left| left >= shortest).sum();
                bounds.iter_mut().zip(prices).for_each(|(bound, price)| *bound -= price * usable);
            }
            let mut room = (usize::MAX, 0, 0.0);
            for (at, mode) in step.modes.iter().enumerate() {
                if (room.0, room.1) != (mode.core, mode.width) {
                    room = (mode.core, mode.width, crown.groups(mode.core, mode.width, left).fold(0.0, f64::max));
                }
                let bound = if mode.time <= room.2 { highest(&bounds, &crown.prices[mode.core], mode) } else { f64::MAX };
                if bound < self.ceiling {
                    children.push(Child { bound, parent: parent as u32, mode: at as u32 });
                }
            }
        }
        budget.spend(layer.costs.len() * (40 + 4 * crown.size() + 15 * step.modes.len()));
        let order = |a: &Child, b: &Child| a.bound.total_cmp(&b.bound).then((a.parent, a.mode).cmp(&(b.parent, b.mode)));
        if children.len() > 3 * self.width {
            self.dropped = self.dropped.min(children.select_nth_unstable_by(3 * self.width, order).1.bound);
            children.truncate(3 * self.width);
        }
        children.sort_unstable_by(order);
        children
    }

    /// Puts each child on the group with the most time left and on the one with the least that holds it. If the layer
    /// then has room, it takes the other groups too.
    fn next_layer(&mut self, layer: &Layer, step: &Step, children: Vec<Child>, budget: &mut Budget<'_>) -> Layer {
        let size = self.crown.size();
        let mut next = Layer { costs: Vec::new(), left: Vec::new(), moves: Vec::new() };
        let mut others = Vec::new();
        let mut groups = Vec::new();
        self.seen.clear();
        for child in children {
            if next.costs.len() >= self.width {
                self.dropped = self.dropped.min(child.bound);
                break;
            }
            let mode = &step.modes[child.mode as usize];
            let left = &layer.left[child.parent as usize * size..][..size];
            groups.clear();
            groups.extend(self.crown.groups(mode.core, mode.width, left).zip(0..).filter(|&(left, _)| mode.time <= left));
            let Some((tightest, loosest)) = groups.iter().minmax_by(|a, b| a.0.total_cmp(&b.0)).into_option() else { continue };
            // Single cores with equal times are alike, unless wider groups tell them apart.
            let is_like = |one: &(f64, u32), other: &(f64, u32)| one.1 == other.1 || one.0 == other.0 && self.widest[mode.core] == 1;
            let is_one = is_like(tightest, loosest);
            let rest = groups.iter().filter(|group| !is_like(group, tightest) && !is_like(group, loosest));
            others.extend(rest.map(|&(_, group)| (child, group)));
            for &(_, group) in [loosest, tightest].into_iter().take(if is_one { 1 } else { 2 }) {
                self.add(&mut next, layer, step, child, group);
                budget.spend(80 + 8 * size);
            }
        }
        for (child, group) in others {
            if next.costs.len() >= self.width {
                self.dropped = self.dropped.min(child.bound);
                break;
            }
            self.add(&mut next, layer, step, child, group);
            budget.spend(80 + 8 * size);
        }
        next
    }

    /// Adds a state to the `next` layer, unless that has one like it that costs no more.
    fn add(&mut self, next: &mut Layer, layer: &Layer, step: &Step, Child { parent, mode, .. }: Child, group: u32) {
        let size = self.crown.size();
        let placed = Placed { mode: step.modes[mode as usize], first: group * step.modes[mode as usize].width };
        let cost = layer.costs[parent as usize] + placed.mode.cost;
        let start = next.left.len();
        next.left.extend_from_slice(&layer.left[parent as usize * size..][..size]);
        let left = &mut next.left[start..];
        left[self.crown.group(&placed)].iter_mut().for_each(|left| *left -= placed.mode.time);
        let of_type = |(cores, &widest): (&Range<usize>, &usize)| {
            let whole = left[cores.clone()].chunks(widest).map(signature);
            whole.fold(0_u64, u64::wrapping_add)
        };
        let signature = self.crown.cores.iter().zip(&self.widest).map(of_type).fold(0, |all, own| mixed(all ^ own));
        let state = *self.seen.entry(signature).or_insert(next.costs.len());
        let made = Move { parent, mode, first: placed.first };
        if state == next.costs.len() {
            next.costs.push(cost);
            next.moves.push(made);
            return;
        } else if cost < next.costs[state] {
            next.costs[state] = cost;
            next.moves[state] = made;
            next.left.copy_within(start.., state * size);
        }
        next.left.truncate(start);
    }
}

/// The highest of the `bounds` once a task in this `mode` is added.
fn highest(bounds: &PerSet, prices: &PerSet, mode: &Mode) -> f64 {
    let usage = mode.usage();
    // Four maxima side by side let the compiler use vector instructions.
    let mut highest = [f64::NEG_INFINITY; 4];
    for (bounds, prices) in bounds.as_chunks::<4>().0.iter().zip(prices.as_chunks::<4>().0) {
        for lane in 0..4 {
            let bound = bounds[lane] + prices[lane] * usage;
            highest[lane] = if bound > highest[lane] { bound } else { highest[lane] };
        }
    }
    mode.cost + highest.into_iter().fold(f64::NEG_INFINITY, f64::max)
}

/// A hash of the times of a group, which stays the same if the halves of any group within it are swapped.
fn signature(left: &[f64]) -> u64 {
    match left {
        [only] => mixed((only * TICKS) as i64 as u64),
        _ => {
            let (one, other) = left.split_at(left.len().next_power_of_two() / 2);
            mixed(signature(one).wrapping_add(signature(other)))
        }
    }
}

/// The finalizer of SplitMix64.
fn mixed(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ value >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 31
}
