//! Which flags of a request exclude or need each other.
//!
//! These rules are not left to `clap`, since a batch job and a Rust program fill in a request with no command line.

use std::fmt;
use std::path::PathBuf;

/// A flag, and whether a request gives it.
#[derive(Debug, Clone, Copy)]
pub struct Flag {
    /// The name of its field in the request.
    pub field: &'static str,
    /// Whether the field differs from its default.
    pub is_given: bool,
}

impl Flag {
    /// The flag of the `field` that holds `value`. A field in capitals stands for an argument that has no flag.
    pub fn new(field: &'static str, value: &impl IsGiven) -> Self {
        Self { field: field.trim_start_matches("r#"), is_given: value.is_given() }
    }
}

impl fmt::Display for Flag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let dashes = if self.field.starts_with(char::is_uppercase) { "" } else { "--" };
        write!(f, "{dashes}{}", self.field.replace('_', "-"))
    }
}

/// The [`Flag`]s of some fields of a request: `given!(request; halo, margin)`.
#[macro_export]
macro_rules! given {
    ($request:expr; $($field:ident),+) => {
        Vec::from([$($crate::flags::Flag::new(stringify!($field), &$request.$field)),+])
    };
}

/// The type of a field of a request.
pub trait IsGiven {
    /// Whether the value differs from that of a flag that is left out.
    fn is_given(&self) -> bool;
}

impl IsGiven for bool {
    fn is_given(&self) -> bool {
        *self
    }
}

impl<T> IsGiven for Option<T> {
    fn is_given(&self) -> bool {
        self.is_some()
    }
}

impl<T> IsGiven for Vec<T> {
    fn is_given(&self) -> bool {
        !self.is_empty()
    }
}

impl IsGiven for PathBuf {
    fn is_given(&self) -> bool {
        !self.as_os_str().is_empty()
    }
}

/// A rule on the flags that a request gives.
#[derive(Debug, Clone)]
pub enum FlagRule {
    /// No flag of the first list goes with any of the second.
    Excludes(Vec<Flag>, Vec<Flag>),
    /// No two of the flags go together.
    AtMostOne(Vec<Flag>),
    /// Each flag of the first list needs some flag of the second.
    Needs(Vec<Flag>, Vec<Flag>),
    /// Some flag of the list must be given.
    Required(Vec<Flag>),
}

/// Why the flags of a request are refused.
pub struct BrokenRule {
    /// The flag to blame.
    pub flag: Flag,
    /// A sentence that names it.
    pub message: String,
}

impl FlagRule {
    /// Whether the rule forbids the flags of these two fields together. Case does not count.
    pub fn forbids(&self, field: &str, other: &str) -> bool {
        let has = |flags: &[Flag], field: &str| flags.iter().any(|flag| flag.field.eq_ignore_ascii_case(field));
        match self {
            Self::Excludes(left, right) => {
                has(left, field) && has(right, other) || has(left, other) && has(right, field)
            }
            Self::AtMostOne(flags) => has(flags, field) && has(flags, other),
            Self::Needs(..) | Self::Required(_) => false,
        }
    }
}

/// The first of the `rules` that is broken.
pub fn broken_rule(rules: &[FlagRule]) -> Option<BrokenRule> {
    let given = |flags: &[Flag], skipped: usize| flags.iter().copied().filter(|flag| flag.is_given).nth(skipped);
    let clash = |flag: Flag, other: Flag| BrokenRule { flag, message: format!("{flag} cannot be used with {other}") };
    let any_of = |flags: &[Flag]| Vec::from_iter(flags.iter().map(Flag::to_string)).join(" or ");
    rules.iter().find_map(|rule| match rule {
        FlagRule::Excludes(left, right) => Some(clash(given(left, 0)?, given(right, 0)?)),
        FlagRule::AtMostOne(flags) => Some(clash(given(flags, 0)?, given(flags, 1)?)),
        FlagRule::Needs(_, needed) | FlagRule::Required(needed) if given(needed, 0).is_some() => None,
        FlagRule::Needs(flags, needed) => {
            given(flags, 0).map(|flag| BrokenRule { flag, message: format!("{flag} needs {}", any_of(needed)) })
        }
        FlagRule::Required(needed) => {
            Some(BrokenRule { flag: needed[0], message: format!("{} is required", any_of(needed)) })
        }
    })
}
