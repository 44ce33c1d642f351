//! Vivado's rules for the Pblocks of a design with reconfigurable partitions.

use std::collections::BTreeSet;

use super::demand::{Demand, Partition};
use super::device::{Amounts, Device};
use super::holding::Holding;
use super::pblock::{Finding, Floorplan, Pblock};
use super::pblock_rules::{Report, shortfall};
use super::sites::SiteSet;

/// How many of the Pblocks that one clashes with are named.
const MOST_CLASHES: usize = 10;

#[derive(Clone)]
pub struct Checker<'a> {
    pub device: &'a Device,
    pub plan: Floorplan,
    pub demand: Option<&'a Demand>,
    pub holdings: Vec<Holding>,
    claims: Vec<Claim>,
}

/// What a Pblock keeps others from.
#[derive(Clone)]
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

impl<'a> Checker<'a> {
    pub fn new(device: &'a Device, plan: Floorplan, demand: Option<&'a Demand>) -> Self {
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
        let mut error = |rule, mark, message| findings.push(Finding::new(rule, true, mark, message));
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
            findings.extend(shortfall.map(|(rule, is_error, message)| Finding::new(rule, is_error, None, message)));
        }
        findings
    }

    /// What would be found of a Pblock with these sites instead of its own, and against all the others.
    pub fn with_sites(&self, index: usize, sites: SiteSet) -> Vec<Finding> {
        let pblock = Pblock { sites, ..self.plan.pblocks[index].clone() };
        let holding = Holding::new(self.device, &pblock);
        self.of_pblock(index, &pblock, &holding, &Claim::new(self.device, &pblock, &holding), self.plan.pblocks.len())
    }

    /// Gives a Pblock these sites instead of its own.
    pub fn redraw(&mut self, index: usize, sites: SiteSet) {
        let pblock = &mut self.plan.pblocks[index];
        pblock.sites = sites;
        self.holdings[index] = Holding::new(self.device, pblock);
        self.claims[index] = Claim::new(self.device, pblock, &self.holdings[index]);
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
        let clashes = |&other: &usize| {
            let theirs = &self.claims[other];
            !claim.sites.is_disjoint(&theirs.sites) || !claim.frames.is_disjoint(&theirs.frames)
        };
        for other in self.rivals(index).take_while(|&other| other < others).filter(clashes).take(MOST_CLASHES) {
            let name = &self.plan.pblocks[other].name;
            let theirs = &self.claims[other];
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
        let split: Vec<_> = holding.split.iter().filter(|&&(tile, _)| holding.taken(pblock)[tile]).collect();
        for other in self.rivals(index).take_while(|&other| other < others && !split.is_empty()) {
            let rival = &self.plan.pblocks[other];
            let theirs = &self.holdings[other];
            let shared = split.iter().filter(|(_, partner)| rival.is_reconfigurable && theirs.taken(rival)[*partner]);
            let sites = &device.sites.of_tiles(shared.map(|&&(tile, _)| tile)) & &claim.sites;
            let what = format!("shares its interconnect with `{}`: two partitions never share a pair", rival.name);
            report.sites("Constraints 18-993", true, sites, what);
        }
        if let Some(parent) = pblock.parent {
            let mut outside = claim.sites.clone();
            outside.difference_with(&self.holdings[parent].sites);
            report.sites(
                "HDPR-23",
                self.plan.line_of(index).any(|above| self.plan.pblocks[above].is_reconfigurable),
                outside,
                format!("lies outside the parent, `{}`", self.plan.pblocks[parent].name),
            );
        }
        for location in self.plan.locations.iter().filter(|_| pblock.is_reconfigurable && !pblock.cells.is_empty()) {
            let cell = &location.cell;
            let (of, x, y) = device.sites.name(location.site);
            let is_own = location.owner.is_some_and(|owner| self.plan.line_of(owner).any(|above| above == index));
            let (rule, what) = match (is_own, claim.sites[location.site]) {
                (true, false) => ("HDPR-29", "outside the Pblock of its partition"),
                (false, true) if pblock.cells_are_known => {
                    ("HDPR-6", "inside the Pblock, but is no part of its partition")
                }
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
