//! A figure of a mix of cores, such as its power or its performance.

/// A figure of a mix, such as its power: the amount that one instance of each core adds, in any whole unit.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Figure(pub Vec<i64>);

impl Figure {
    /// The sum of the figure over a mix with these `counts`.
    pub fn of(&self, counts: &[u32]) -> i128 {
        self.0.iter().zip(counts).map(|(&each, &count)| i128::from(each) * i128::from(count)).sum()
    }

    /// The figure with every sign changed, so that maximizing it minimizes this one.
    pub fn negated(&self) -> Self {
        Self(self.0.iter().map(|each| each.saturating_neg()).collect())
    }
}
