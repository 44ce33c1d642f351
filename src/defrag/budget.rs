//! Work, counted in steps of about a nanosecond.

use crate::Progress;

/// The steps between two looks at whether the search is cancelled.
const STRETCH: u64 = 1 << 20;

pub struct Budget<'a> {
    left: u64,
    unreported: u64,
    progress: &'a dyn Progress,
}

impl<'a> Budget<'a> {
    pub fn new(steps: u64, progress: &'a dyn Progress) -> Self {
        Self { left: if progress.is_cancelled() { 0 } else { steps }, unreported: 0, progress }
    }

    pub fn left(&self) -> u64 {
        self.left
    }

    pub fn is_spent(&self) -> bool {
        self.left == 0
    }

    /// Gives whether any steps are left.
    pub fn spend(&mut self, steps: usize) -> bool {
        self.left = self.left.saturating_sub(steps as u64);
        self.unreported += steps as u64;
        if self.unreported >= STRETCH {
            self.progress.advance(std::mem::take(&mut self.unreported));
            self.left = if self.progress.is_cancelled() { 0 } else { self.left };
        }
        self.left > 0
    }

    /// Lets `work` spend at most this many of the steps.
    pub fn part<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let kept = self.left.saturating_sub(steps);
        self.left -= kept;
        let done = work(self);
        self.left = if self.progress.is_cancelled() { 0 } else { self.left + kept };
        done
    }
}
