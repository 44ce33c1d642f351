//! The default: the place that takes least from the tasks to come.
//!
//! It expects tasks like those that ran so far, and keeps an [`Outlook`] of when each place for one is free. A task
//! blocks each place that it touches, from the time at which that would be free until its own end. Its cost is the sum
//! of those times, with the near future counted most. So it goes beside and above tasks that stay as long as it does,
//! and into gaps that are too small for most.

use std::ops::ControlFlow;

use super::habits::Habits;
use super::outlook::{LANES, Outlook, lower};
use super::{Best, Choice, Lattice, Rule, Shape, Spot, Stay, bits};

/// A time counts half as much as one that is this share of the mean stay sooner.
const HALF_LIFE: f64 = 0.25;

pub struct LeastBlocking {
    habits: Habits,
    outlook: Outlook,
    /// By column and then by band: what the task would take from the places that start left of that column. Only
    /// the columns near a free spot are summed.
    sums: Vec<f32>,
}

impl LeastBlocking {
    pub fn new(lattice: &Lattice) -> Self {
        let sums = vec![0.0; (lattice.width + 1) * (lattice.height / lattice.row()).next_multiple_of(LANES)];
        Self { habits: Habits::new(lattice), outlook: Outlook::new(lattice), sums }
    }
}

impl Rule for LeastBlocking {
    fn choose(&mut self, choice: &mut Choice<'_>) -> Option<Spot> {
        self.outlook.keep_up(choice.stay.now);
        let Self { outlook, sums, .. } = self;
        let probe = outlook.probe;
        let stride = outlook.stride;
        let [now, end] = [choice.stay.now, choice.stay.until].map(|time| outlook.worth(time));
        let mut best = Best::default();
        let mut summed = 0..0;
        choice.each_column(|shape, lowest, notches| {
            let left = (lowest.x + 1).saturating_sub(probe.width);
            let right = lowest.x + shape.width;
            if summed.is_empty() || left < summed.start || left > summed.end {
                summed = left..left;
                sums[left * stride..][..stride].fill(0.0);
            }
            let now = now;
            let end = end;
            while summed.end < right {
                let (before, after) =
                    sums[summed.end * stride..][..2 * stride].as_chunks_mut::<LANES>().0.split_at_mut(stride / LANES);
                for ((after, before), places) in
                    after.iter_mut().zip(before).zip(outlook.places(summed.end).as_chunks::<LANES>().0)
                {
                    *after = std::array::from_fn(|lane| {
                        let mut worth = places[lane];
                        lower(&mut worth, now);
                        before[lane] + (if worth > end { worth } else { end } - end)
                    });
                }
                summed.end += 1;
            }
            let [left, right] = [left, right].map(|x| &sums[x * stride..][..stride]);
            // Of the spots that start in one band, the lowest touches the fewest.
            let mut next = Some(lowest.y);
            while let Some(y) = next {
                let cost: f32 = outlook.touching(y..y + shape.height).map(|band| right[band] - left[band]).sum();
                best.offer(cost, Spot { y, ..lowest });
                if cost == 0.0 {
                    return ControlFlow::Break(());
                }
                next = bits::next(notches, outlook.touching(y..y + 1).end * probe.band);
            }
            ControlFlow::Continue(())
        });
        best.spot()
    }

    fn enter(&mut self, lattice: &Lattice, shape: &Shape, spot: Spot, stay: Stay) {
        if self.habits.note(shape, stay) {
            let (probe, mean_stay) = self.habits.review(lattice);
            self.outlook.reset(probe, HALF_LIFE * mean_stay, stay.now);
        }
        self.outlook.enter(shape, spot, stay.until);
    }

    fn leave(&mut self, _: &Lattice, shape: &Shape, spot: Spot) {
        self.outlook.leave(shape, spot);
    }
}
