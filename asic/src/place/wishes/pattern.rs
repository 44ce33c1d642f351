//! Patterns of instance and net names, and the natural order of names.

use std::cmp::{Ordering, Reverse};
use std::collections::HashMap;

use itertools::Itertools;
use marquetry_base::{Failure, SourceLocation, nearest};
use marquetry_formats::xdc;

/// How many names an error suggests.
const SUGGESTED: usize = 3;
/// How many names are compared in full with a pattern that matches none. A design may have a million.
const COMPARED: usize = 2_000;

/// A name in which `*` is any text and `?` any one character. Brackets are literal, and backslashes do not count.
#[derive(Clone)]
pub struct Pattern {
    pub text: String,
    pub source: SourceLocation,
}

/// A name without the backslashes with which DEF escapes brackets.
pub fn unescaped(name: &str) -> String {
    name.replace('\\', "")
}

impl Pattern {
    pub fn new(text: &str, source: SourceLocation) -> Self {
        Self { text: unescaped(text.trim()), source }
    }

    pub fn matches(&self, name: &str) -> bool {
        xdc::matches(&self.text, &unescaped(name))
    }

    /// The error if the pattern matches none of the `names`, each of which is a `noun`.
    pub fn unmatched<'a>(&self, noun: &str, names: impl Iterator<Item = &'a str>) -> Failure {
        let letters = self.text.replace(['*', '?'], "");
        let shared_ends = |name: &str| {
            let is_same = |(a, b): &(u8, u8)| a.eq_ignore_ascii_case(b);
            let start = name.bytes().zip(letters.bytes()).take_while(is_same).count();
            start + name.bytes().rev().zip(letters.bytes().rev()).take_while(is_same).count()
        };
        // A name that holds the pattern lacks only its hierarchy.
        let ranked = names.map(unescaped).map(|name| (Reverse((name.contains(&letters), shared_ends(&name))), name));
        let likely = ranked.k_smallest(COMPARED).map(|(_, name)| name).collect_vec();
        let failure = self.source.fail(format!("`{}` matches no {noun}", self.text));
        let nearest = nearest(&letters, likely.iter().map(String::as_str));
        match &nearest[..] {
            [] => failure.help(format!("the design has no {noun}")),
            [only] => failure.help(format!("the nearest name is `{only}`")),
            _ => failure.help(format!("the nearest names are `{}`", nearest.iter().take(SUGGESTED).join("`, `"))),
        }
    }
}

/// For each of the `patterns`, the indices of the `names` that it matches.
///
/// A script may list thousands of nets, so patterns with no wildcard are looked up and not compared.
pub fn find_all<'a>(patterns: &[&Pattern], names: impl Iterator<Item = &'a str>) -> Vec<Vec<usize>> {
    let (wild, literal): (Vec<_>, Vec<_>) = (0..patterns.len()).partition(|&at| xdc::is_pattern(&patterns[at].text));
    let literal: HashMap<_, _> = literal.into_iter().into_group_map_by(|&at| patterns[at].text.as_str());
    let mut found = vec![Vec::new(); patterns.len()];
    for (index, name) in names.map(unescaped).enumerate() {
        let by_wildcard = wild.iter().filter(|&&at| xdc::matches(&patterns[at].text, &name));
        for &at in literal.get(name.as_str()).into_iter().flatten().chain(by_wildcard) {
            found[at].push(index);
        }
    }
    found
}

/// Compares runs of digits by their value, so that `bank[2]` comes before `bank[10]`.
pub fn natural_order(a: &str, b: &str) -> Ordering {
    let parts = |name: &str| {
        let name = unescaped(name).into_bytes();
        let runs = name.chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
        let part = |run: &[u8]| match run[0] {
            b'0'..=b'9' => {
                let digits = run.iter().copied().skip_while(|&digit| digit == b'0').collect_vec();
                (b'0', digits.len(), digits)
            }
            other => (other, 0, Vec::new()),
        };
        runs.map(part).collect_vec()
    };
    parts(a).cmp(&parts(b)).then_with(|| a.cmp(b))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_in_names_count_by_value() {
        let sorted = ["a", r"a\[2\]/m1", "a[2]/m09", "a[2]/m10", r"a\[10\]", "a[99999999999999999999999]", "b0"];
        assert!(sorted.iter().rev().sorted_by(|a, b| natural_order(a, b)).eq(&sorted));
    }

    #[test]
    fn brackets_are_literal_and_backslashes_do_not_count() {
        let patterns = ["b[?]", r"b\[1\]", "*1*", "b[01]"].map(|text| Pattern::new(text, SourceLocation::flag("")));
        let found = find_all(&patterns.each_ref(), [r"b\[1\]", "b[2]", "b1", "u/b[10]"].into_iter());
        assert_eq!(found, [vec![0, 1], vec![0], vec![0, 2, 3], vec![]]);
    }
}
