//! The best mapping so far, and the Pareto front of area against traffic.

use std::sync::Arc;

use super::stack::Assignment;
use crate::noc::model::Terms;

/// Areas that differ by this share are equal. A forest is no more exact than that while it is being changed.
const SAME_AREA: f64 = 1e-8;

pub struct ArchiveEntry {
    /// The index of its mesh among those that are tried.
    pub mesh: usize,
    pub assignment: Assignment,
    /// A term that has neither a price nor a cap is 0.
    pub terms: Terms,
}

#[derive(Clone)]
pub struct Archive {
    pub prices: Terms,
    pub cap: f64,
    /// The cheapest mapping that meets the cap, or else the one that exceeds it by the least.
    pub best: Option<Arc<ArchiveEntry>>,
    /// If a front is wanted: the mappings that meet the cap and that no other beats in both area and traffic, by rising
    /// area.
    pub front: Option<Vec<Arc<ArchiveEntry>>>,
}

impl Archive {
    pub fn new(prices: Terms, cap: Option<u64>, has_front: bool) -> Self {
        Self { prices, cap: cap.map_or(f64::INFINITY, |cap| cap as f64), best: None, front: has_front.then(Vec::new) }
    }

    pub fn all(&self) -> impl Iterator<Item = &Arc<ArchiveEntry>> {
        self.best.iter().chain(self.front.iter().flatten())
    }

    pub fn is_sized(&self) -> bool {
        self.prices.area > 0.0
    }

    pub fn is_loaded(&self) -> bool {
        self.prices.link > 0.0 || self.cap.is_finite()
    }

    pub fn meets_cap(&self) -> bool {
        self.best.as_ref().is_some_and(|best| best.terms.link <= self.cap)
    }

    /// Whether a mapping with these terms would be kept. If not, none with higher ones would.
    pub fn accepts(&self, terms: Terms) -> bool {
        self.is_best(terms) || self.is_on_front(terms)
    }

    fn is_best(&self, terms: Terms) -> bool {
        self.best.as_ref().is_none_or(|best| match best.terms.link > self.cap {
            true => terms.link < best.terms.link,
            false => {
                let rounded_up = Terms { area: terms.area * (1.0 + SAME_AREA), ..terms };
                terms.link <= self.cap && rounded_up.at(self.prices) < best.terms.at(self.prices)
            }
        })
    }

    fn is_on_front(&self, terms: Terms) -> bool {
        self.front.as_ref().filter(|_| terms.link <= self.cap).is_some_and(|front| {
            let smaller = front.partition_point(|found| found.terms.area <= terms.area * (1.0 + SAME_AREA));
            front[..smaller].last().is_none_or(|found| terms.traffic < found.terms.traffic)
        })
    }

    pub fn offer(&mut self, mesh: usize, assignment: &Assignment, terms: Terms) {
        if self.accepts(terms) {
            self.add(&Arc::new(ArchiveEntry { mesh, assignment: assignment.clone(), terms }));
        }
    }

    fn add(&mut self, found: &Arc<ArchiveEntry>) {
        let Terms { area, traffic, .. } = found.terms;
        if self.is_best(found.terms) {
            self.best = Some(Arc::clone(found));
        }
        if self.is_on_front(found.terms)
            && let Some(front) = &mut self.front
        {
            front.retain(|other| other.terms.area * (1.0 + SAME_AREA) < area || other.terms.traffic < traffic);
            front.insert(front.partition_point(|other| other.terms.area < area), Arc::clone(found));
        }
    }

    pub fn merge(&mut self, other: &Self) {
        other.all().for_each(|found| self.add(found));
    }
}
