//! The rules that one Pblock can break alone, and the words for its findings.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::demand::Partition;
use super::device::Device;
use super::family::Family;
use super::holding::Holding;
use super::pblock::{Finding, Pblock};
use super::sites::SiteSet;

/// The findings of one Pblock.
pub struct Report<'a> {
    pub device: &'a Device,
    pub index: usize,
    pub pblock: &'a Pblock,
    pub holding: &'a Holding,
    pub findings: Vec<Finding>,
}

/// The rule, whether it is an error, and the message, if less is `offered` than is `required` with headroom.
pub fn shortfall(
    who: &str,
    resource: &str,
    need: Decimal,
    required: u64,
    offered: u64,
) -> Option<(&'static str, bool, String)> {
    let start = format!("{who} needs {need} {resource}");
    if Decimal::from(offered) < need {
        Some(("UTLZ-1", true, format!("{start} and is offered {offered}: {} short", need - Decimal::from(offered))))
    } else {
        let short = required.checked_sub(offered).filter(|&short| short > 0 && !need.is_zero())?;
        Some((
            "headroom",
            false,
            format!("{start}, or {required} with headroom, and is offered {offered}: {short} short"),
        ))
    }
}

impl Report<'_> {
    pub fn add(&mut self, rule: &'static str, is_error: bool, mark: usize, message: String) {
        self.findings.push(Finding::of_ranges(rule, is_error, self.index, mark, message));
    }

    /// A finding that starts with the ranges of some sites, if there are any.
    pub fn sites(&mut self, rule: &'static str, is_error: bool, sites: SiteSet, what: String) {
        if let Some(first) = sites.ones().next() {
            let mark = self.pblock.mark_of(self.device, first);
            self.add(rule, is_error, mark, format!("{} {what}", self.name(&sites)));
        }
    }

    fn name(&self, sites: &SiteSet) -> String {
        match &self.device.sites.ranges(sites)[..] {
            [first, _, _, _, ..] => format!("{first}, among others,"),
            _ => self.device.sites.describe(sites),
        }
    }

    fn ranged(&self, tiles: impl IntoIterator<Item = usize>) -> SiteSet {
        &self.device.sites.of_tiles(tiles) & &self.holding.sites
    }

    pub fn tiles(&mut self) {
        let (clbs, others): (Vec<_>, Vec<_>) =
            self.holding.partial.iter().partition(|&&tile| self.device.cells_of(tile).size().height == 1);
        self.sites(
            "Place 30-8517",
            false,
            self.ranged(clbs),
            "holds only one slice of each CLB, which is not counted".into(),
        );
        if self.pblock.is_reconfigurable {
            self.sites(
                "partial-tile",
                false,
                self.ranged(others),
                "holds only a part of a tile, which is not counted".into(),
            );
        }
        if self.pblock.resets && self.device.family == Family::UltraPlus {
            let message = "RESET_AFTER_RECONFIG does not apply to UltraScale+, which always resets".into();
            let finding = Finding::new("reset", false, Some(self.pblock.mark), message);
            self.findings.push(Finding { pblock: Some(self.index), ..finding });
        }
    }

    pub fn units(&mut self) {
        let device = self.device;
        let is_error = !self.pblock.snaps;
        let fate = if is_error { "with snapping off, Vivado refuses it" } else { "snapping grows it to fill that" };
        let unaligned = self.ranged(self.holding.unaligned.iter().copied());
        self.sites(
            "HDPR-10",
            is_error,
            unaligned,
            format!("ends inside a clock region, and RESET_AFTER_RECONFIG is on; {fate}"),
        );
        for split in self.by_column(&self.holding.split) {
            let partner = self.name(&device.sites.of_tiles(split.iter().map(|&(_, other)| other)));
            let what = format!("splits a pair: it shares its interconnect with {partner}, and is not counted");
            self.sites("HDPR-26", false, self.ranged(split.iter().map(|&(tile, _)| tile)), what);
        }
        for stranded in self.by_column(&self.holding.stranded) {
            let kind = &device.grid.kinds[stranded[0].1].name;
            let what = format!(
                "shares its interconnect with a column of kind `{kind}` that is not ranged, and is not counted"
            );
            self.sites("lost-column", false, self.ranged(stranded.iter().map(|&(tile, _)| tile)), what);
        }
    }

    fn by_column(&self, tiles: &[(usize, usize)]) -> Vec<Vec<(usize, usize)>> {
        let mut columns = BTreeMap::<_, Vec<_>>::new();
        tiles.iter().for_each(|&entry| columns.entry(self.device.cells_of(entry.0).left).or_default().push(entry));
        columns.into_values().collect()
    }

    pub fn shape(&mut self) {
        let device = self.device;
        let pblock = self.pblock;
        let holding = self.holding;
        if holding.kept.is_clear() && (pblock.snaps || holding.ranged.is_clear()) && pblock.hard_blocks.is_empty() {
            let cause = if holding.ranged.is_clear() { "it ranges no logic" } else { "snapping leaves nothing of it" };
            self.add("HDPR-18", true, pblock.mark, format!("the Pblock has no site for its module: {cause}"));
        }
        let whole = holding.ranged.ones().filter(|tile| holding.partial.binary_search(tile).is_err());
        let mut skipped = device.sites.of_tiles(whole.chain(holding.skipped(device)));
        skipped.difference_with(&holding.sites);
        self.sites("HDPR-45", false, skipped, "lies inside the Pblock's shape, and is not ranged".into());
        if let pieces @ 2.. = holding.pieces(device) {
            self.add(
                "disjoint",
                false,
                pblock.mark,
                format!("the ranges make {pieces} separate pieces, and no route may leave them"),
            );
        }
        if holding.bounds(device).is_some_and(|bounds| !device.is_on_one_die(bounds)) {
            self.add("two-dies", false, pblock.mark, "the ranges lie on more than one die".into());
        }
    }

    pub fn needs(&mut self, partition: &Partition, offered: &[u64]) {
        let ranged = self.device.amounts(self.holding.ranged.ones());
        for (resource, name) in self.device.resources.iter().enumerate() {
            let (need, module) = partition.need(resource);
            let who = format!("`{module}`");
            let Some((rule, is_error, message)) =
                shortfall(&who, name, need, partition.required[resource], offered[resource])
            else {
                continue;
            };
            if ranged[resource] == 0 {
                self.add("HDPR-18", true, self.pblock.mark, format!("no range holds any {name}, which {who} uses"));
            }
            self.add(rule, is_error, self.pblock.mark, message);
        }
    }
}
