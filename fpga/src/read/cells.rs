//! Matches the hierarchical names of a design's cells, any of which may have wildcards.

use std::collections::HashMap;

use marquetry_formats::xdc::{ANY_LEVEL, is_pattern, matches};

/// Whether two names can mean one cell. A wildcard stays within one level of the hierarchy.
pub fn is_same(a: &str, b: &str) -> bool {
    let is_level =
        || a.contains(ANY_LEVEL) || b.contains(ANY_LEVEL) || a.matches('/').count() == b.matches('/').count();
    (matches(a, b) || matches(b, a)) && is_level()
}

/// Whether any of a Pblock's `cells` can mean `cell`.
pub fn is_listed(cell: &str, cells: &[String]) -> bool {
    cells.iter().any(|listed| is_same(listed, cell))
}

/// The cells above `cell` from the top down, and then `cell` itself.
pub fn cell_ancestry(cell: &str) -> impl Iterator<Item = &str> {
    cell.match_indices('/').map(|(at, _)| &cell[..at]).filter(|above| !above.ends_with("**")).chain([cell])
}

/// Cell names and patterns, each with the index of its owner, for lookup by name.
#[derive(Default)]
pub struct CellIndex<'a> {
    plain: HashMap<&'a str, Vec<usize>>,
    patterns: Vec<(&'a str, usize)>,
}

impl<'a> FromIterator<(&'a str, usize)> for CellIndex<'a> {
    fn from_iter<I: IntoIterator<Item = (&'a str, usize)>>(names: I) -> Self {
        let mut cells = Self::default();
        for (name, owner) in names {
            match is_pattern(name) {
                true => cells.patterns.push((name, owner)),
                false => cells.plain.entry(name).or_default().push(owner),
            }
        }
        cells
    }
}

impl<'a> CellIndex<'a> {
    /// The entries that can mean the same cell as `name`, in no order.
    pub fn matching(&self, name: &str) -> impl Iterator<Item = (&'a str, usize)> {
        let suited = is_pattern(name).then(|| self.plain.iter().filter(move |(plain, _)| is_same(name, plain)));
        let plain = suited.into_iter().flatten().chain(self.plain.get_key_value(name));
        let plain = plain.flat_map(|(&plain, owners)| owners.iter().map(move |&owner| (plain, owner)));
        plain.chain(self.patterns.iter().copied().filter(move |(pattern, _)| is_same(pattern, name)))
    }
}
