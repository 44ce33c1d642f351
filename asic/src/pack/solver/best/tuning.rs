//! The probabilities and weights of the annealer.
//!
//! They were set one at a time, by the quality of the table of the paper's 24 mm die at a small budget, and of single
//! mixes with twenty cores.

/// The chance that a step removes every instance of one core, and that it then removes nothing else.
pub const WHOLE_CORE: f64 = 0.5;
pub const WHOLE_CORE_ONLY: f64 = 0.9;
/// The chance that a hole spans the die along an axis. Otherwise, the most that it extends each way, as a share of the
/// die.
pub const HOLE_SPANS: f64 = 0.3;
pub const HOLE_REACH: f64 = 0.3;
/// With more arrays than this, `HOLE_SPANS` and `HOLE_REACH` shrink in proportion.
pub const HOLE_ARRAYS: f64 = 20.0;
/// The chance that a hole takes whole arrays, and not just the instances in it.
pub const WHOLE_ARRAYS: f64 = 0.7;
/// The chance that the remaining arrays are pushed to one side, and that they are then also pushed to a corner.
pub const PUSH: f64 = 0.4;
pub const PUSH_AGAIN: f64 = 0.9;
/// The chance that the disconnected pieces of a core are dropped before recreating, instead of being left to be joined
/// again.
pub const DROP_DISCONNECTED: f64 = 0.3;

/// The chance that the instances that the goal requires are placed before the optional ones.
pub const NEEDED_FIRST: f64 = 0.7;
/// The chance that each core is finished before the next. Otherwise, the chance to stay with the same core after each
/// array.
pub const CORE_BY_CORE: f64 = 0.5;
pub const SAME_CORE: f64 = 0.3;
/// The chance that the lines of an array are as long as they can be, and that there are as many as can be.
pub const FULL_LINES: f64 = 0.7;
pub const ALL_LINES: f64 = 0.85;
/// Weights in the score of an array: of its size, of the gaps that nothing can use, of random noise, and (at most) of
/// its distance from a corner of the die.
pub const SIZE_WEIGHT: f64 = 1.5;
pub const WASTE_WEIGHT: f64 = 4.0;
pub const NOISE_WEIGHT: f64 = 0.2;
pub const ANCHOR_WEIGHT: f64 = 6.0;
/// The chance that rectilinear instances are placed one by one, if there can be no more than this many.
pub const NESTING: f64 = 0.5;
pub const MOST_NESTED: u64 = 300;
/// The score of a rectilinear instance whose bounding box overlaps something else, that is, one nested in a notch.
pub const NESTED_BONUS: f64 = 2.0;

/// The score of an instance beyond `goal.most`, as a share of its area.
pub const SURPLUS_WEIGHT: f64 = 0.9;
/// The cost of a spread as long as one side of the smallest core, as a share of that core's area.
pub const SPREAD_WEIGHT: f64 = 0.05;
/// The share by which the temperature falls during a run.
pub const COOLING: f64 = 0.7;

/// The chance that a run for a row starts from that row's layout. Otherwise it takes the fullest layout of `STARTS`
/// rows that are up to `START_DISTANCE` instances away.
pub const START_FROM_ROW: f64 = 0.3;
pub const STARTS: usize = 3;
pub const START_DISTANCE: usize = 3;
/// The chance that the room for logic is reserved after the required cores are placed, and not before.
pub const LOGIC_LATE: f64 = 0.25;
