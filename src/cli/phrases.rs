//! What the summaries of several commands say alike.

use crate::export::significant;

/// What the summary of a search starts with, if that was stopped.
pub fn partial_mark(is_partial: bool) -> &'static str {
    if is_partial { "partial: " } else { "" }
}

/// A count with its noun.
pub fn counted(count: usize, noun: &str) -> String {
    let ending = if noun.ends_with('x') { "es" } else { "s" };
    format!("{count} {noun}{}", if count == 1 { "" } else { ending })
}

/// How far a figure is from its lower bound, for people.
pub fn beside_bound(figure: f64, bound: f64, unit: &str) -> String {
    let ratio = if figure > bound { (1e3 * figure / bound).ceil() / 1e3 } else { 1.0 };
    format!("{ratio:.3} times the lower bound of {}{unit}", significant(bound))
}
