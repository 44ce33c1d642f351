//! Schedules tasks on a given mix by beam search.
//!
//! The tasks are taken from the largest down. A state is the time that each core has left, and states that differ only
//! by a symmetry of the crown are one. The bound of a state is the highest Lagrangian bound at a few sets of prices.
//! The least bound among the states that were dropped holds for the whole search, which is exact if there were none.

use std::collections::HashMap;
use std::ops::Range;

use itertools::Itertools;
use marquetry_base::Budget;

use super::crown::{Crown, PerSet, Placed};
use super::modes::Mode;
use super::steps::{Step, learn, steps};

/// The most times of cores that one layer of states holds, and the most states of all layers.
const MOST_TIMES: usize = 4_000_000;
const MOST_MOVES: usize = 10_000_000;
/// The work on prices: at first so much for each state of the width, and then the beam's own work divided by this.
const LEARNING_WORK: i64 = 6_000;
const LEARNING_DIVISOR: i64 = 3;
/// Times that round to the same multiple of the inverse of this make the same state.
const TICKS: f64 = (1_u64 << 36) as f64;

/// What a search has found.
pub struct Scheduled {
    /// A place for each task, if that costs less than the ceiling.
    pub places: Option<Vec<Placed>>,
    /// No schedule costs less. It is at most the ceiling.
    pub bound: f64,
}

/// The settings of one search.
#[derive(Clone, Copy)]
pub struct BeamSearch {
    /// Only a schedule that costs less is of interest.
    pub ceiling: f64,
    /// The most states that are kept.
    pub width: usize,
    /// Whether the search may spend some of its work on better prices for its states.
    pub learns: bool,
}

impl BeamSearch {
    /// Schedules `tasks`, given by their modes, in the time that each core has `left`. `None` if the budget runs out.
    pub fn run(self, crown: &mut Crown, tasks: &[&[Mode]], left: &[f64], budget: &mut Budget<'_>) -> Option<Scheduled> {
        let ceiling = self.ceiling;
        let Some(mut steps) = steps(crown, tasks, left, ceiling, budget) else {
            return Some(Scheduled { places: None, bound: ceiling });
        };
        let mut widest = vec![1; crown.cores.len()];
        for mode in steps.iter().flat_map(|step| &step.modes) {
            widest[mode.core] = widest[mode.core].max(mode.width as usize);
        }
        let width = self.width.min(MOST_TIMES / left.len()).min(MOST_MOVES / steps.len().max(1)).max(1);
        let mut beam = Beam { crown, widest, ceiling, width, dropped: ceiling, seen: HashMap::new() };
        let mut layer = Layer { costs: vec![0.0], left: left.to_vec(), moves: Vec::new() };
        let mut history = Vec::new();
        let mut allowance = if self.learns { LEARNING_WORK * width as i64 } else { 0 };
        for at in 0..steps.len() {
            // Prices matter once states are about to be dropped.
            if at > 0 && 4 * layer.costs.len() >= width {
                allowance -= beam.learn(&layer, &mut steps[at..], allowance, budget);
            }
            let before = budget.left();
            let children = beam.children(&layer, &steps[at], budget);
            layer = beam.next_layer(&layer, &steps[at], children, budget);
            allowance += if self.learns { (before - budget.left()) as i64 / LEARNING_DIVISOR } else { 0 };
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
    crown: &'a mut Crown,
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
    /// Looks for better prices for the first state of a `layer`, and then for others, until that has failed twice or
    /// the `allowance` of work is spent. Returns its work.
    fn learn(&mut self, layer: &Layer, steps: &mut [Step], allowance: i64, budget: &mut Budget<'_>) -> i64 {
        let size = self.crown.size();
        let before = budget.left();
        let mut misses = 0;
        for tries in 0..layer.costs.len() {
            if misses == 2 || (before - budget.left()) as i64 >= allowance || budget.is_spent() {
                break;
            }
            let state =
                if tries == 0 { 0 } else { mixed((tries << 32 | steps.len()) as u64) as usize % layer.costs.len() };
            let left = &layer.left[state * size..][..size];
            misses += u32::from(!learn(self.crown, steps, layer.costs[state], left, self.ceiling, budget));
        }
        (before - budget.left()) as i64
    }

    /// The children that are below the ceiling, the best first. There are a few times as many as a layer holds.
    fn children(&mut self, layer: &Layer, step: &Step, budget: &mut Budget<'_>) -> Vec<Child> {
        let crown = &*self.crown;
        let mut children = Vec::new();
        for (parent, (cost, left)) in layer.costs.iter().zip(layer.left.chunks_exact(crown.size())).enumerate() {
            let mut bounds = step.later.map(|later| cost + later);
            for (prices, usable) in crown.prices.iter().zip(step.usable(crown, left)) {
                bounds.iter_mut().zip(prices).for_each(|(bound, price)| *bound -= price * usable);
            }
            let mut group = None;
            let mut room = 0.0;
            for (at, mode) in step.modes.iter().enumerate() {
                if group.replace((mode.core, mode.width)) != Some((mode.core, mode.width)) {
                    room = crown.time_of_groups(mode, left).fold(0.0, f64::max);
                }
                let bound = if mode.time <= room { highest(&bounds, &crown.prices[mode.core], mode) } else { f64::MAX };
                if bound < self.ceiling {
                    children.push(Child { bound, parent: parent as u32, mode: at as u32 });
                }
            }
        }
        budget.spend(layer.costs.len() * (40 + 4 * crown.size() + 15 * step.modes.len()));
        let order =
            |a: &Child, b: &Child| a.bound.total_cmp(&b.bound).then((a.parent, a.mode).cmp(&(b.parent, b.mode)));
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
            groups.extend(self.crown.time_of_groups(mode, left).zip(0..).filter(|&(left, _)| mode.time <= left));
            let Some((tightest, loosest)) = groups.iter().minmax_by(|a, b| a.0.total_cmp(&b.0)).into_option() else {
                continue;
            };
            // Single cores with equal times are alike, unless wider groups tell them apart.
            let is_like = |one: &(f64, u32), other: &(f64, u32)| {
                one.1 == other.1 || one.0 == other.0 && self.widest[mode.core] == 1
            };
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
        left[self.crown.cores_of(&placed)].iter_mut().for_each(|left| *left -= placed.mode.time);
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
