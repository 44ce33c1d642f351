//! Defragmentation: the fewest columns for the modules of a device, and the moves that get there. After van der Veen,
//! Fekete, Majer, Ahmadinia, Bobda, Hannig and Teich, "Defragmenting the Module Layout of a Partially Reconfigurable
//! Device".
//!
//! - [`board`]: the pieces that can move, and the [`places`] that have their footprints. [`floor`] indexes them.
//! - [`compact`]: the fewest columns and the widest free run, between a [`bound`] and the paper's [`shelf`] packings.
//!   It runs the [`exact`] search with its [`stack`], the [`skyline`] packer under [`shuffle`], and [`mend`], which
//!   has a [`repair`] of overlaps and a [`spread`] over columns.
//! - [`route`]: moves. [`order`] finds those to a layout, [`keep`] the layout that needs fewest, and [`chain`] builds
//!   them one by one where they are limited.
//! - [`solve`](mod@solve): all of that in turn, each with its [`budget`].

mod board;
mod bound;
mod budget;
mod chain;
mod compact;
mod exact;
mod floor;
mod keep;
mod mend;
mod order;
mod places;
mod repair;
mod route;
mod shelf;
mod shuffle;
mod skyline;
mod solve;
mod spread;
mod stack;

pub use solve::{Answer, Obstacle, Options, solve};

// KNOBS
static START: std::sync::LazyLock<std::time::Instant> = std::sync::LazyLock::new(std::time::Instant::now);
static KNOBS: std::sync::LazyLock<[usize; 37]> = std::sync::LazyLock::new(|| {
    let mut all = [
        0, 240, 100, 4, 2, 20, 20, 16, 4, 256, 100, 2000, 16, 4, 8, 400, 64, 50, 24, 0, 3, 8, 50, 80, 8, 70, 3, 30,
        200, 5, 5, 10, 300, 60, 8, 3, 100,
    ];
    for pair in std::env::var("K").unwrap_or_default().split(',').filter(|pair| !pair.is_empty()) {
        let (at, value) = pair.split_once('=').unwrap();
        all[at.parse::<usize>().unwrap()] = value.parse().unwrap();
    }
    all
});
#[inline]
fn knob(at: usize) -> usize {
    KNOBS[at]
}
