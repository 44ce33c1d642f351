//! Vivado's rules for the Pblocks of a design with reconfigurable partitions.

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;

use super::{Amounts, Demand, Device, Family, Finding, Floorplan, Holding, Partition, Pblock, SiteSet};
use crate::geometry::Rect;

pub struct Checker<'a> {
    pub device: &'a Device,
    pub plan: &'a Floorplan,
    pub demand: Option<&'a Demand>,
    pub holdings: Vec<Holding>,
    claims: Vec<Claim>,
}

/// What a Pblock keeps others from.
struct Claim {
    sites: SiteSet,
    /// Columns, each with a row of clock regions. Only a reconfigurable Pblock has any.
    frames: BTreeSet<(i64, i64)>,
}

impl Claim {
    fn new(device: &Device, pblock: &Pblock, holding: &Holding) -> Self {
        let cells = holding.taken(pblock).ones().filter(|_| pblock.is_reconfigurable).map(|tile| device.cells_of(tile));
        let frames = cells.map(|cells| (cells.left, cells.bottom / device.region_rows)).collect();
        Self { sites: holding.taken_sites(device, pblock), frames }
    }
}

/// The findings of one Pblock.
struct Report<'a> {
    device: &'a Device,
    index: usize,
    pblock: &'a Pblock,
    holding: &'a Holding,
    findings: Vec<Finding>,
}

impl<'a> Checker<'a> {
    pub fn new(device: &'a Device, plan: &'a Floorplan, demand: Option<&'a Demand>) -> Self {
        let holdings: Vec<_> = plan.pblocks.iter().map(|pblock| Holding::new(device, pblock)).collect();
        let claims =
            plan.pblocks.iter().zip(&holdings).map(|(pblock, holding)| Claim::new(device, pblock, holding)).collect();
        Self { device, plan, demand, holdings, claims }
    }

    pub fn offered(&self, index: usize) -> Amounts {
        self.holdings[index].offered(self.device, &self.plan.pblocks[index], &self.plan.prohibited)
    }

    /// The partition that a Pblock is for.
    pub fn partition(&self, index: usize) -> Option<&'a Partition> {
        Some(&self.demand?.partitions[self.plan.homes.iter().position(|home| *home == Some(index))?])
    }

    /// Every broken rule. One between two Pblocks is found at the later.
    pub fn findings(&self) -> Vec<Finding> {
        let mut findings = Vec::new();
        for (index, pblock) in self.plan.pblocks.iter().enumerate() {
            findings.extend(self.of_pblock(index, pblock, &self.holdings[index], &self.claims[index], index));
        }
        let mut error = |rule, mark, message| {
            findings.push(Finding { rule, is_error: true, pblock: None, mark, message, is_of_ranges: false });
        };
        for (cell, mark) in &self.plan.homeless {
            error("HDPR-1", *mark, format!("the reconfigurable cell `{cell}` has no Pblock"));
            error("HDPR-30", *mark, format!("nothing confines the logic of `{cell}`, so Vivado will not place it"));
        }
        let Some(demand) = self.demand else { return findings };
        let taken = self.plan.pblocks.iter().zip(&self.holdings).filter(|(pblock, _)| pblock.is_reconfigurable);
        let taken: BTreeSet<_> = taken.flat_map(|(pblock, holding)| holding.taken(pblock).ones()).collect();
        let left = self.device.amounts((0..self.device.grid.tiles.len()).filter(|tile| !taken.contains(tile)));
        for (resource, name) in self.device.resources.iter().enumerate() {
            let shortfall = shortfall(
                "the static design",
                name,
                demand.static_need[resource],
                demand.reserve[resource],
                left[resource],
            );
            findings.extend(shortfall.map(|(rule, is_error, message)| Finding {
                rule,
                is_error,
                pblock: None,
                mark: None,
                message,
                is_of_ranges: false,
            }));
        }
        findings
    }

    /// What would be found of a Pblock with these sites instead of its own, and against all the others.
    pub fn with_sites(&self, index: usize, sites: SiteSet) -> Vec<Finding> {
        let pblock = Pblock { sites, ..self.plan.pblocks[index].clone() };
        let holding = Holding::new(self.device, &pblock);
        self.of_pblock(index, &pblock, &holding, &Claim::new(self.device, &pblock, &holding), self.plan.pblocks.len())
    }

    /// The Pblocks that one must keep clear of.
    pub fn rivals(&self, index: usize) -> impl Iterator<Item = usize> {
        let is_reconfigurable = |at: usize| self.plan.pblocks[at].is_reconfigurable;
        let is_rival = move |&other: &usize| {
            (is_reconfigurable(index) || is_reconfigurable(other)) && !self.plan.are_related(index, other)
        };
        (0..self.plan.pblocks.len()).filter(is_rival)
    }

    /// It is compared with the first `others` Pblocks.
    fn of_pblock(
        &self,
        index: usize,
        pblock: &Pblock,
        holding: &Holding,
        claim: &Claim,
        others: usize,
    ) -> Vec<Finding> {
        let device = self.device;
        let mut report = Report { device, index, pblock, holding, findings: Vec::new() };
        report.tiles();
        if pblock.is_reconfigurable {
            report.units();
            report.shape();
        }
        for other in self.rivals(index).take_while(|&other| other < others) {
            let (name, theirs) = (&self.plan.pblocks[other].name, &self.claims[other]);
            let shared: BTreeSet<_> = claim.frames.intersection(&theirs.frames).collect();
            let is_shared = |&tile: &usize| {
                shared.contains(&(device.cells_of(tile).left, device.cells_of(tile).bottom / device.region_rows))
            };
            if !claim.sites.is_disjoint(&theirs.sites) {
                report.sites(
                    "HDPR-66",
                    true,
                    &claim.sites & &theirs.sites,
                    format!("also lies in `{name}`, which is neither its parent nor its child"),
                );
            }
            if !shared.is_empty() {
                let sites = &device.sites.of_tiles(holding.taken(pblock).ones().filter(is_shared)) & &claim.sites;
                report.sites(
                    "HDPR-25",
                    true,
                    sites,
                    format!("shares frames with `{name}`: two partitions never share a column of a clock region"),
                );
            }
        }
        if let Some(parent) = pblock.parent {
            let mut outside = claim.sites.clone();
            outside.difference_with(&self.claims[parent].sites);
            report.sites(
                "HDPR-23",
                true,
                outside,
                format!("lies outside the parent, `{}`", self.plan.pblocks[parent].name),
            );
        }
        for location in self.plan.locations.iter().filter(|_| pblock.is_reconfigurable && !pblock.cells.is_empty()) {
            let (cell, (of, x, y)) = (&location.cell, device.sites.name(location.site));
            let is_own = location.owner.is_some_and(|owner| self.plan.line_of(owner).any(|above| above == index));
            let (rule, what) = match (is_own, claim.sites[location.site]) {
                (true, false) => ("HDPR-29", "outside the Pblock of its partition"),
                (false, true) => ("HDPR-6", "inside the Pblock, but is no part of its partition"),
                _ => continue,
            };
            report.add(rule, true, location.mark, format!("`{cell}` is fixed at {of}_X{x}Y{y}, {what}"));
        }
        if let Some(partition) = self.partition(index) {
            report.needs(partition, &holding.offered(device, pblock, &self.plan.prohibited));
        }
        report.findings
    }
}

/// The rule, whether it is an error, and the message, if less is `offered` than is `required` with headroom.
fn shortfall(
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
    fn add(&mut self, rule: &'static str, is_error: bool, mark: usize, message: String) {
        self.findings.push(Finding {
            rule,
            is_error,
            pblock: Some(self.index),
            mark: Some(mark),
            message,
            is_of_ranges: true,
        });
    }

    /// A finding that starts with the ranges of some sites, if there are any.
    fn sites(&mut self, rule: &'static str, is_error: bool, sites: SiteSet, what: String) {
        if let Some(first) = sites.ones().next() {
            let mark = self.pblock.mark_of(self.device.cells_of(self.device.sites.tile(first)));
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
        &self.device.sites.of_tiles(tiles) & &self.pblock.sites
    }

    fn tiles(&mut self) {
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
            self.findings.push(Finding {
                rule: "reset",
                is_error: false,
                pblock: Some(self.index),
                mark: Some(self.pblock.mark),
                message,
                is_of_ranges: false,
            });
        }
    }

    fn units(&mut self) {
        let (device, is_error) = (self.device, !self.pblock.snaps);
        let fate = if is_error { "with snapping off, Vivado refuses it" } else { "snapping drops it" };
        let unaligned = self.ranged(self.holding.unaligned.iter().copied());
        self.sites(
            "HDPR-10",
            is_error,
            unaligned,
            format!("ends inside a clock region, and RESET_AFTER_RECONFIG is on; {fate}"),
        );
        for split in self.by_column(&self.holding.split) {
            let partner = self.name(&device.sites.of_tiles(split.iter().map(|&(_, other)| other)));
            let what = format!("splits a pair: it shares its interconnect with {partner}; {fate}");
            self.sites("HDPR-26", is_error, self.ranged(split.iter().map(|&(tile, _)| tile)), what);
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

    fn shape(&mut self) {
        let (device, pblock, holding) = (self.device, self.pblock, self.holding);
        if holding.kept.is_clear() && (pblock.snaps || holding.ranged.is_clear()) {
            let cause = if holding.ranged.is_clear() { "it ranges no logic" } else { "snapping leaves nothing of it" };
            self.add("HDPR-18", true, pblock.mark, format!("the Pblock has no site for its module: {cause}"));
        }
        let whole = holding.ranged.ones().filter(|tile| holding.partial.binary_search(tile).is_err());
        let mut skipped = device.sites.of_tiles(whole.chain(holding.skipped(device)));
        skipped.difference_with(&pblock.sites);
        self.sites("HDPR-45", false, skipped, "lies inside the Pblock's shape, and is not ranged".into());
        if let pieces @ 2.. = holding.pieces(device) {
            self.add(
                "disjoint",
                false,
                pblock.mark,
                format!("the ranges make {pieces} separate pieces, and no route may leave them"),
            );
        }
        let bounds = holding.ranged.ones().map(|tile| device.cells_of(tile)).reduce(Rect::union);
        if bounds.is_some_and(|bounds| !device.is_on_one_die(bounds)) {
            self.add("two-dies", false, pblock.mark, "the ranges lie on more than one die".into());
        }
    }

    fn needs(&mut self, partition: &Partition, offered: &[u64]) {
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
