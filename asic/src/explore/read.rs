//! From the flags of `explore` to the cores and the ranges of counts that are explored.

use itertools::Itertools;
use marquetry_base::Result;
use marquetry_report::Job;

use super::Request;
use crate::flags::find_once;
use crate::model::Pricing;
use crate::pack::{PackerInput, Scope};
use crate::read::{Catalog, Entry, StatedDie, packable_blocks};

/// The cores to explore: each that a flag names, and unless `--only` is given, every hard macro that is not fixed on
/// the die.
pub fn entries(request: &Request, catalog: &Catalog, die: Option<&StatedDie>, job: &Job<'_>) -> Result<Vec<Entry>> {
    let mut named = Vec::new();
    for (names, asked) in [(&request.only[..], "--only"), (request.fill.as_slice(), "--fill")] {
        for name in names {
            named.push(catalog.find_for_flag(name, asked)?);
        }
    }
    for at in 0..request.count.len() {
        named.push(find_once(catalog, &request.count, at, "--count")?);
    }
    let blocks = request.only.is_empty().then(|| packable_blocks(catalog, die, job));
    let entries = match blocks {
        Some(Err(_)) if !named.is_empty() => Vec::new(),
        blocks => blocks.transpose()?.unwrap_or_default(),
    };
    Ok(entries.into_iter().chain(named).unique_by(|entry| entry.name.clone()).collect())
}

/// The fill core, which by default is the smallest, and the range of counts of each core. A core with spares is in
/// every mix, with at least one instance that works.
pub fn scope(request: &Request, input: &PackerInput<'_>, pricing: &Pricing) -> Scope {
    let cores = || input.cores.library.cores()[..input.packed().len()].iter().enumerate();
    let fills = cores().rev().filter(|(_, core)| request.fill.as_ref().is_none_or(|fill| *fill == core.name));
    let scope = Scope::new(fills.min_by_key(|(_, core)| core.area()).map_or(0, |(index, _)| index));
    let stated = cores().cartesian_product(&request.count).filter(|((_, core), count)| count.name == core.name);
    let scope = stated.fold(scope, |scope, ((index, _), count)| scope.with_counts(index, count.value.clone()));
    let spared = cores().map(|(index, core)| (index, pricing.spares_of(&core.name))).filter(|&(_, spares)| spares > 0);
    spared.fold(scope, |scope, (index, spares)| scope.with_counts(index, spares + 1..=u32::MAX))
}
