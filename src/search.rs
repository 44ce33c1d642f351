//! What every engine's search takes: a budget, and a way to be watched and stopped.

/// How much work a search may do. Budgets count steps, not seconds, so results repeat.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// A tenth of the normal budget.
    Quick,
    /// The default.
    #[default]
    Normal,
    /// Ten times the normal budget.
    Thorough,
}

impl Effort {
    /// This effort's share of a `normal` budget.
    pub(crate) fn scale(self, normal: u64) -> u64 {
        match self {
            Self::Quick => normal / 10,
            Self::Normal => normal,
            Self::Thorough => normal * 10,
        }
    }
}

/// Watches a search, and may stop it. It is called from any thread. `()` does neither.
pub trait Progress: Sync {
    /// A phase of `steps` steps begins.
    fn start(&self, _phase: &'static str, _steps: u64) {}

    /// More steps of the current phase are done.
    fn advance(&self, _steps: u64) {}

    /// Whether the search should stop and give what it has.
    fn is_cancelled(&self) -> bool {
        false
    }
}

impl Progress for () {}
