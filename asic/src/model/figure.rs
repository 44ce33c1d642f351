//! What a mix of cores adds up to.

/// A figure of a mix, such as its power: what each instance of each core adds to it, in any whole unit.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Figure(pub Vec<i64>);

impl Figure {
    /// Its value for some counts.
    pub fn of(&self, counts: &[u32]) -> i128 {
        self.0.iter().zip(counts).map(|(&each, &count)| i128::from(each) * i128::from(count)).sum()
    }

    /// The figure that is largest where this is smallest.
    pub fn negated(&self) -> Self {
        Self(self.0.iter().map(|each| each.saturating_neg()).collect())
    }
}
