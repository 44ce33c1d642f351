//! The budget of a search, counted in steps of a few nanoseconds, so that results do not depend on the clock.

use super::Progress;

/// The steps between two checks of whether the search is cancelled.
const CHECK_INTERVAL: u64 = 1 << 20;

/// The steps that a search may still take. Spending them also reports progress.
pub struct Budget<'a> {
    left: u64,
    unreported: u64,
    is_quiet: bool,
    progress: &'a dyn Progress,
}

impl<'a> Budget<'a> {
    /// A budget of so many `steps`.
    pub fn new(steps: u64, progress: &'a dyn Progress) -> Self {
        Self { left: if progress.is_cancelled() { 0 } else { steps }, unreported: 0, is_quiet: false, progress }
    }

    /// A budget that reports no progress, for work that the caller reports in other terms.
    pub fn quiet(steps: u64, progress: &'a dyn Progress) -> Self {
        Self { is_quiet: true, ..Self::new(steps, progress) }
    }

    /// The steps that remain.
    pub fn left(&self) -> u64 {
        self.left
    }

    /// Whether no step remains.
    pub fn is_spent(&self) -> bool {
        self.left == 0
    }

    /// Uses up `steps`, and returns whether any remain.
    pub fn spend(&mut self, steps: usize) -> bool {
        self.left = self.left.saturating_sub(steps as u64);
        self.unreported += steps as u64;
        if self.unreported >= CHECK_INTERVAL {
            let done = std::mem::take(&mut self.unreported);
            if !self.is_quiet {
                self.progress.advance(done);
            }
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
