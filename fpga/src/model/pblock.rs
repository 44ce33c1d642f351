//! Pblocks: sets of sites, built from ranges.

use marquetry_base::geometry::Rect;

use super::demand::Partition;
use super::device::Device;
use super::family::Family;
use super::region::Region;
use super::sites::{Range, SiteSet};

/// The types of site that hold logic in some family. Any other is a hard block's, and is not modelled.
const LOGIC_SITES: [&str; 8] = ["SLICE", "RAMB18", "RAMB36", "DSP48", "DSP48E1", "DSP48E2", "DSP", "URAM288"];

/// A mark is where something is stated: a byte of the file, for a file.
#[derive(Debug, Clone)]
pub struct Pblock {
    pub name: String,
    pub mark: usize,
    pub cells: Vec<String>,
    /// False if it also has cells that only Vivado can name.
    pub cells_are_known: bool,
    /// Whether it holds the whole design.
    pub holds_top: bool,
    /// The one that `PARENT` names, or else the smallest that it lies wholly inside.
    pub parent: Option<usize>,
    pub is_reconfigurable: bool,
    /// Whether that is so only because the file does not tell.
    pub is_presumed: bool,
    pub snaps: bool,
    pub resets: bool,
    pub sites: SiteSet,
    /// The types of the ranges of hard blocks.
    pub hard_blocks: Vec<String>,
    /// The clock regions and dies that are ranged whole, with their hard blocks.
    pub areas: Vec<Rect>,
    /// The mark, the type and the cells of each range, added or removed.
    pub stated: Vec<(usize, String, Rect)>,
    /// The ranges of its partition pins.
    pub pin_ranges: Vec<PinRange>,
    /// Whether some of its partition pins have sites that cannot be rewritten.
    pub has_fixed_pins: bool,
}

/// A range of `HD.PARTPIN_RANGE` that a file spells out.
#[derive(Debug, Clone)]
pub struct PinRange {
    pub bytes: std::ops::Range<usize>,
    /// The sites at its lower left and its upper right.
    pub corners: [usize; 2],
}

/// A broken rule.
#[derive(Debug, Clone)]
pub struct Finding {
    /// Vivado's id, or a name of ours where none is known.
    pub rule: &'static str,
    pub is_error: bool,
    pub pblock: Option<usize>,
    pub mark: Option<usize>,
    pub message: String,
    /// Whether other ranges are suggested for it.
    pub is_of_ranges: bool,
}

impl Finding {
    /// One of no Pblock, for which no ranges are suggested.
    pub fn new(rule: &'static str, is_error: bool, mark: Option<usize>, message: String) -> Self {
        Self { rule, is_error, pblock: None, mark, message, is_of_ranges: false }
    }

    pub fn of_ranges(rule: &'static str, is_error: bool, pblock: usize, mark: usize, message: String) -> Self {
        // A lost column is the price of crossing, which legal ranges may pay too.
        let is_of_ranges = rule != "lost-column";
        Self { rule, is_error, pblock: Some(pblock), mark: Some(mark), message, is_of_ranges }
    }
}

/// All that is stated of where things go on a device.
#[derive(Debug, Clone)]
pub struct Floorplan {
    pub pblocks: Vec<Pblock>,
    /// Reconfigurable cells that have no Pblock, with their marks.
    pub homeless: Vec<(String, Option<usize>)>,
    /// Cells that are fixed.
    pub locations: Vec<Location>,
    /// In order.
    pub prohibited: Vec<usize>,
    /// For each of a design's partitions, its Pblock.
    pub homes: Vec<Option<usize>>,
    /// Each command that fixes a cell or prohibits a site in a way that only Vivado can follow: its mark, and why.
    pub unknown_sites: Vec<(usize, String)>,
}

#[derive(Debug, Clone)]
pub struct Location {
    pub cell: String,
    pub site: usize,
    pub mark: usize,
    /// The reconfigurable Pblock that holds the cell, or a cell above it.
    pub owner: Option<usize>,
}

impl Floorplan {
    /// A Pblock for each region, as they are written.
    pub fn of_regions(device: &Device, partitions: &[Partition], regions: &[Region], prohibited: &[usize]) -> Self {
        let pblocks = partitions.iter().zip(regions).map(|(partition, region)| {
            let mut pblock = Pblock::new(device, partition.pblock_name(), 0);
            (pblock.is_reconfigurable, pblock.snaps, pblock.resets) = (true, true, device.family == Family::Seven);
            for range in device.sites.ranges(&device.sites.of_tiles(region.tiles(device))) {
                pblock.change(device, &range, true, 0);
            }
            Pblock { cells: vec![partition.cell.clone()], ..pblock }
        });
        let pblocks = pblocks.collect();
        let homes = (0..regions.len()).map(Some).collect();
        Self {
            pblocks,
            homeless: Vec::new(),
            locations: Vec::new(),
            prohibited: prohibited.to_vec(),
            homes,
            unknown_sites: Vec::new(),
        }
    }

    /// A Pblock, its parent, and so on.
    pub fn line_of(&self, pblock: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(pblock), |&child| self.pblocks[child].parent)
    }

    /// Whether one is the other, or lies beneath it.
    pub fn are_related(&self, a: usize, b: usize) -> bool {
        self.line_of(a).any(|above| above == b) || self.line_of(b).any(|above| above == a)
    }
}

impl Range {
    /// Whether it is one of clock regions or dies.
    pub fn is_area(&self) -> bool {
        ["CLOCKREGION", "SLR"].contains(&self.of.as_str())
    }
}

impl Device {
    /// Whether the column of this cell holds no logic, and has the interconnect of the CLBs that it is paired with.
    /// On UltraScale+ a hard column has that of its western neighbours only.
    pub(crate) fn strands_pair(&self, x: i64, y: i64) -> bool {
        let Some(kind) = self.grid.kind_at(x, y).map(|kind| &self.grid.kinds[kind]) else { return false };
        let is_east_half = self.family == Family::UltraPlus && kind.name == "hard" && x > 0 && x % 2 == 0;
        !kind.is_logic() && !is_east_half
    }

    /// The cells of a range of clock regions or dies, if both its corners exist. Of sites, the box around them.
    pub(crate) fn area_of(&self, range: &Range) -> Option<Rect> {
        let Rect { left, bottom, right, top } = range.numbers;
        match range.of.as_str() {
            "CLOCKREGION" => Some(self.clock_region(left, bottom)?.union(self.clock_region(right - 1, top - 1)?)),
            "SLR" => Some(self.die(bottom as usize)?.union(self.die(top as usize - 1)?)),
            of => self
                .sites
                .within(of, range.numbers)
                .map(|site| self.cells_of(self.sites.tile(site)))
                .reduce(Rect::union),
        }
    }
}

impl Pblock {
    pub fn new(device: &Device, name: String, mark: usize) -> Self {
        Self {
            name,
            mark,
            cells: Vec::new(),
            cells_are_known: true,
            holds_top: false,
            parent: None,
            is_reconfigurable: false,
            is_presumed: false,
            snaps: device.family == Family::UltraPlus,
            resets: false,
            sites: device.sites.empty(),
            hard_blocks: Vec::new(),
            areas: Vec::new(),
            stated: Vec::new(),
            pin_ranges: Vec::new(),
            has_fixed_pins: false,
        }
    }

    /// Adds or removes a range. If it names what does not exist, this gives whether that is an error, and why.
    pub fn change(&mut self, device: &Device, range: &Range, is_added: bool, mark: usize) -> Option<(bool, String)> {
        let of = range.of.as_str();
        let is_area = range.is_area();
        if !is_area && !LOGIC_SITES.contains(&of) && device.sites.extent(of).is_none() {
            self.hard_blocks.retain(|other| other != of);
            self.hard_blocks.extend(is_added.then(|| of.to_owned()));
            return None;
        }
        let Some(area) = device.area_of(range) else {
            return Some((is_added, format!("{range} names nothing on {}", device.name)));
        };
        self.stated.push((mark, of.to_owned(), area));
        if is_area {
            let sites = device.sites.of_tiles(Region { pieces: vec![area] }.tiles(device));
            sites.ones().for_each(|site| self.sites.set(site, is_added));
            self.areas.retain(|other| !area.contains(*other));
            self.areas.extend(device.each_clock_region().filter(|region| is_added && area.contains(*region)));
            return None;
        }
        device.sites.within(of, range.numbers).for_each(|site| self.sites.set(site, is_added));
        let Rect { left, bottom, right, top } = range.numbers;
        let corners = [(left, bottom), (right - 1, top - 1)];
        let (x, y) = corners.into_iter().rfind(|&(x, y)| device.sites.find(of, x, y).is_none())?;
        let is_outside = !device.sites.extent(of)?.contains(range.numbers);
        let place = if is_outside { "beyond the edge of" } else { "in a hole of" };
        Some((is_outside, format!("the corner {of}_X{x}Y{y} names no site: it lies {place} {}", device.name)))
    }

    /// Where the last range of a site's type that reaches it is stated, or else the last of any type.
    pub fn mark_of(&self, device: &Device, site: usize) -> usize {
        let own = device.sites.name(site).0;
        let cells = device.cells_of(device.sites.tile(site));
        let reaching = self.stated.iter().filter(|(.., area)| area.overlaps(cells));
        reaching.max_by_key(|(_, of, _)| of == own).map_or(self.mark, |&(mark, ..)| mark)
    }
}
