//! What the tasks that ran so far were like. Older ones count less.

use super::outlook::Probe;
use super::{Lattice, Shape, Stay};

/// The tasks from one review to the next, once that many have run.
const PERIOD: u64 = 256;
/// The shares of the tasks that a typical one is as wide as and as high as. A small task is the better probe, since few
/// places are free for a large one.
const WIDTH: f32 = 0.35;
const HEIGHT: f32 = 0.15;
/// The shares whose pitches are tried as the step of the bands: a coarse one, and a fine one.
const PITCHES: [f32; 2] = [0.75, 0.2];
/// The shares whose heights are tried as that of a shelf, and how much of a shelf or of their steps the tasks must fill.
const SHELVES: [f32; 3] = [0.5, 0.7, 0.9];
const WELL_FILLED: f32 = 0.85;
/// Where no shelf suits, the bands in the height of a typical task.
const BANDS: usize = 3;

pub struct Habits {
    tasks: u64,
    /// How often each width, height and pitch was seen.
    counts: [Vec<f32>; 3],
    /// The sum of the stays that were known, and their number.
    stays: [f64; 2],
}

impl Habits {
    pub fn new(lattice: &Lattice) -> Self {
        Self {
            tasks: 0,
            counts: [lattice.width, lattice.height, lattice.height].map(|most| vec![0.0; most + 1]),
            stays: [0.0; 2],
        }
    }

    /// Gives whether it is time for a review.
    pub fn note(&mut self, shape: &Shape, stay: Stay) -> bool {
        self.counts
            .iter_mut()
            .zip([shape.width, shape.height, shape.pitch])
            .for_each(|(counts, size)| counts[size] += 1.0);
        if stay.until.is_finite() && stay.until > stay.now {
            self.stays = [self.stays[0] + stay.until - stay.now, self.stays[1] + 1.0];
        }
        self.tasks += 1;
        self.tasks.is_power_of_two() || self.tasks.is_multiple_of(PERIOD)
    }

    /// A typical task, and the mean stay. If most tasks are about as high as one shelf, the bands are such shelves, and
    /// tasks then line up in them. Otherwise the bands are finer, and the probe slides over them.
    pub fn review(&mut self, lattice: &Lattice) -> (Probe, f64) {
        let [widths, heights, pitches] = &self.counts;
        let taken = |unit: usize| -> f32 {
            heights.iter().zip(0_usize..).map(|(count, height)| count * height.next_multiple_of(unit) as f32).sum()
        };
        // Tasks keep to the coarse steps if few are higher than one, or if little is lost by that.
        let [coarse, fine] = PITCHES.map(|share| quantile(pitches, share).max(lattice.row()));
        let is_coarse = quantile(heights, SHELVES[2]) <= coarse || taken(fine) >= WELL_FILLED * taken(coarse);
        let step = if is_coarse { coarse } else { fine };
        let rounded = |share: f32| quantile(heights, share).next_multiple_of(step);
        let low = rounded(HEIGHT);
        let width = quantile(widths, WIDTH);
        let filled =
            |shelf: usize| taken(step) / taken(shelf) * (1.0 - (lattice.height % shelf) as f32 / lattice.height as f32);
        let shelves = SHELVES.map(rounded).map(|shelf| (filled(shelf), shelf));
        let band = match shelves.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((filled, shelf)) if is_coarse && filled >= WELL_FILLED => shelf,
            _ => low.div_ceil(BANDS).next_multiple_of(step),
        };
        let probe = Probe { width, band, bands: low.div_ceil(band) };
        let stay = if self.stays[1] > 0.0 { self.stays[0] / self.stays[1] } else { 1.0 };
        if self.tasks >= PERIOD {
            // Counts that have all but faded are dropped, since the smallest floats are slow.
            self.counts.iter_mut().flatten().for_each(|count| *count = if *count > 1e-3 { *count * 0.75 } else { 0.0 });
            self.stays = self.stays.map(|sum| sum * 0.75);
        }
        (probe, stay)
    }
}

/// The least size that this share of the tasks do not exceed.
fn quantile(counts: &[f32], share: f32) -> usize {
    let mut left = share * counts.iter().sum::<f32>();
    counts
        .iter()
        .take_while(|&&count| {
            left -= count;
            left > 0.0
        })
        .count()
}
