//! `get_cells`, `get_pblocks` and the like. Filters and most relations need the design, so they give no names.

use super::reader::Reader;
use super::value::{Class, Value};
use super::{ANY_LEVEL, is_pattern, matches};
use crate::{Error, Word};

/// The prefixes of the names of logic sites and tiles, clock regions and dies.
const LOGIC: [&str; 7] = ["SLICE", "RAMB", "DSP", "URAM", "CL", "BRAM", "SLR"];

/// Whether a pattern of sites or tiles may match logic, judged by the text before its first wildcard.
pub fn may_be_logic(pattern: &str) -> bool {
    let start = before_wildcard(pattern).to_ascii_uppercase();
    LOGIC.iter().any(|logic| start.starts_with(logic) || logic.starts_with(&start))
}

fn before_wildcard(pattern: &str) -> &str {
    pattern.split(['*', '?']).next().unwrap_or_default()
}

/// One site that stands for all the hard blocks that a pattern finds. Only their type is recorded.
fn hard_site(pattern: &str) -> String {
    let kind = before_wildcard(pattern).split("_X").next().unwrap_or_default();
    format!("{}_X0Y0", kind.trim_end_matches('_'))
}

impl Reader<'_> {
    pub fn query(&mut self, name: &Word, arguments: &[Value]) -> Result<Value, Error> {
        let (class, mut prefix) = match name.text.as_str() {
            "get_cells" => (Class::Cells, self.instance.clone()),
            "get_pins" => (Class::Pins, self.instance.clone()),
            "get_pblocks" => (Class::Pblocks, String::new()),
            "get_tiles" => (Class::HardTiles, String::new()),
            "get_clock_regions" => (Class::Sites, "CLOCKREGION_".into()),
            _ => (Class::Sites, String::new()),
        };
        self.spend(prefix.len(), name.offset)?;
        let unknown = |cause| Ok(Value::unknown(class, cause, name.offset));
        let mut patterns = Vec::new();
        let mut is_related = false;
        let mut is_range = false;
        for (at, argument) in arguments.iter().enumerate() {
            let text = argument.word.text.as_str();
            let is = |option: &str| text.len() > 1 && option.starts_with(text);
            let last = arguments.get(at + 1).filter(|_| at + 2 == arguments.len() && patterns.is_empty());
            if let Some(cause) = &argument.unknown {
                return unknown(cause.clone());
            } else if is("-of_objects") && class == Class::Pblocks {
                is_related = true;
            } else if let Some(owner) = last.filter(|_| is("-of_objects") && name.text == "get_sites") {
                return match owner.class {
                    Class::HardTiles if owner.unknown.is_none() => {
                        let sites: Vec<_> = self.items(owner)?.iter().map(|tile| hard_site(&tile.text)).collect();
                        Ok(Value::list(class, sites.iter().map(String::as_str), name.offset))
                    }
                    Class::Sites => Ok(owner.clone()),
                    _ => unknown("`get_sites -of_objects` needs the design or the part's tiles".into()),
                };
            } else if is("-range") && name.text == "get_sites" {
                is_range = true;
            } else if is("-hierarchical") && matches!(class, Class::Cells | Class::Pins) {
                prefix = format!("{}{ANY_LEVEL}", self.instance);
            } else if !text.starts_with('-') {
                patterns.extend(self.items(argument)?);
            } else if !["-quiet", "-verbose"].into_iter().any(is) {
                return unknown(format!("`{} {text}` needs the design or the part's tiles", name.text));
            }
        }
        self.spend(patterns.len().saturating_mul(prefix.len()), name.offset)?;
        let mut patterns: Vec<_> = patterns.iter().map(|pattern| format!("{prefix}{}", pattern.text)).collect();
        let is_wild = patterns.is_empty() || patterns.iter().any(|pattern| is_pattern(pattern));
        let is_unknown = match class {
            Class::Pblocks if is_related || is_wild => return self.find_pblocks(&patterns, is_related, name.offset),
            Class::Sites => {
                patterns.is_empty() || patterns.iter().any(|pattern| is_pattern(pattern) && may_be_logic(pattern))
            }
            Class::HardTiles => patterns.is_empty() || patterns.iter().any(|pattern| may_be_logic(pattern)),
            _ => patterns.is_empty(),
        };
        if is_unknown {
            return unknown(format!("this `{}` needs the design or the part's tiles", name.text));
        } else if is_range {
            patterns = vec![patterns.join(":")];
        } else if class == Class::Sites {
            patterns.iter_mut().filter(|pattern| is_pattern(pattern)).for_each(|pattern| *pattern = hard_site(pattern));
        }
        Ok(Value::list(class, patterns.iter().map(String::as_str), name.offset))
    }

    /// The Pblocks whose names match one of the `patterns` or, if `by_cell`, whose cells do.
    fn find_pblocks(&mut self, patterns: &[String], by_cell: bool, offset: usize) -> Result<Value, Error> {
        let cells = self.found.pblocks.iter().flat_map(|pblock| &pblock.cells).filter(|_| by_cell);
        let searched = self.found.pblocks.iter().map(|pblock| &pblock.name).chain(cells);
        let searched: usize = searched.map(|name| name.text.len() + 1).sum();
        let passes = patterns.iter().map(|pattern| if is_pattern(pattern) { pattern.len() } else { 1 });
        self.spend(searched.saturating_mul(1 + passes.sum::<usize>()) / 16, offset)?;
        let suits = |name: &Word| patterns.iter().any(|pattern| matches(pattern, &name.text));
        let chosen = self.found.pblocks.iter().filter(|pblock| match by_cell {
            true => pblock.cells.iter().any(suits),
            false => patterns.is_empty() || suits(&pblock.name),
        });
        Ok(Value::list(Class::Pblocks, chosen.map(|pblock| pblock.name.text.as_str()), offset))
    }
}
