//! Wording that the summaries and warnings of several problems share.

use crate::output::significant;
use crate::warn::Warn;

/// The prefix of a summary whose search was stopped early.
pub fn partial_mark(is_partial: bool) -> &'static str {
    if is_partial { "partial: " } else { "" }
}

/// A count with its noun in the singular or the plural.
pub fn counted(count: usize, noun: &str) -> String {
    let ending = if noun.ends_with('x') { "es" } else { "s" };
    format!("{count} {noun}{}", if count == 1 { "" } else { ending })
}

/// How far a figure is from its lower bound, for people.
pub fn beside_bound(figure: f64, bound: f64, unit: &str) -> String {
    let ratio = if figure > bound { (1e3 * figure / bound).ceil() / 1e3 } else { 1.0 };
    format!("{ratio:.3} times the lower bound of {}{unit}", significant(bound))
}

/// Warns that each of a few cores has this `fault`, or once for many.
pub fn warn_of_each(names: &[&str], fault: &str, warn: &dyn Warn) {
    match names {
        [first, rest @ ..] if rest.len() > 4 => {
            warn.warn(format!("`{first}`, like {} more cores, {fault}", rest.len()))
        }
        _ => names.iter().for_each(|name| warn.warn(format!("`{name}` {fault}"))),
    }
}

/// The first of some names and how many others there are, with the verb "to be" that suits them.
pub fn first_and_rest(names: &[&str]) -> Option<String> {
    match names {
        [] => None,
        [only] => Some(format!("`{only}` is")),
        [first, rest @ ..] => Some(format!("`{first}` and {} more are", rest.len())),
    }
}
