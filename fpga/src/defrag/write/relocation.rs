//! Constraints for modules that have moved.

use std::io::Write;

use marquetry_base::failure::Failure;
use marquetry_base::geometry::Rect;
use marquetry_base::output::Result;
use marquetry_formats::tcl::word;

use super::CheckedMoves;
use crate::model::{Checker, Holding, Pblock, PinRange, Range, Region, SiteSet, pblock_name};
use crate::write::{query, write_pblock};

/// The first byte to replace, the one after the last, and the new text.
type Edit = (usize, usize, String);

/// How a file says where its Pblocks go.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rewrite {
    /// Each range that is spelt out is changed where it stands, if that is all it takes.
    InPlace,
    /// Commands at the end replace the ranges.
    Appended,
}

impl CheckedMoves<'_> {
    /// Where each site of a Pblock goes, if that moves.
    fn shift(&self, pblock: &Pblock) -> Option<impl Fn(usize) -> Option<usize>> {
        let device = self.device;
        let modules = &self.layout.modules;
        let at = modules.iter().position(|module| module.name == pblock.name)?;
        let from = modules[at].home()?.cells;
        let to = self.seats[at]?.cells;
        (from != to).then_some(move |site: usize| {
            let tile = device.sites.tile(site);
            let Rect { left, bottom, .. } = device.cells_of(tile);
            let twin = device.grid.tile_at(left + to.left - from.left, bottom + to.bottom - from.bottom)?;
            device
                .sites
                .of_tile(tile)
                .zip(device.sites.of_tile(twin))
                .find(|&(own, _)| own == site)
                .map(|(_, twin)| twin)
        })
    }

    /// For each Pblock of the file that the layout came from, its new sites if it moves.
    pub fn new_sites(&self, source: &Checker<'_>) -> Vec<Option<SiteSet>> {
        let moved = |(pblock, holding): (&Pblock, &Holding)| {
            let shift = self.shift(pblock)?;
            let mut sites = self.device.sites.empty();
            for site in holding.taken_sites(self.device, pblock).ones() {
                sites.insert(shift(site)?);
            }
            Some(sites)
        };
        source.plan.pblocks.iter().zip(&source.holdings).map(moved).collect()
    }

    /// The bytes that spell each range of a Pblock's partition pins, with the new range.
    fn pin_edits(&self, pblock: &Pblock) -> Option<Vec<Edit>> {
        let shift = self.shift(pblock)?;
        let edit = |PinRange { bytes, corners }: &PinRange| {
            let [(of, left, bottom), (_, right, top)] =
                [shift(corners[0])?, shift(corners[1])?].map(|site| self.device.sites.name(site));
            let last = if corners[0] == corners[1] { String::new() } else { format!(":{of}_X{right}Y{top}") };
            Some((bytes.start, bytes.end, format!("{of}_X{left}Y{bottom}{last}")))
        };
        pblock.pin_ranges.iter().map(edit).collect()
    }

    /// The `text` of that file, with all else that it says.
    pub fn rewrite_xdc(&self, text: &[u8], source: &Checker<'_>, way: Rewrite, out: &mut dyn Write) -> Result {
        let mut edits = Vec::new();
        let mut appended = Vec::new();
        for (pblock, sites) in source.plan.pblocks.iter().zip(self.new_sites(source)) {
            let Some(ranges) = sites.map(|sites| self.device.sites.ranges(&sites)) else { continue };
            let lost = || Failure::bug(format!("the partition pins of `{}` have no new sites", pblock.name));
            edits.extend(self.pin_edits(pblock).ok_or_else(lost)?);
            match edits_of(text, pblock, &ranges).filter(|_| way == Rewrite::InPlace) {
                Some(own) => edits.extend(own),
                None => {
                    appended.push((&pblock.name, ranges.iter().map(Range::to_string).collect::<Vec<_>>().join(" ")))
                }
            }
        }
        edits.sort_unstable();
        let mut copied = 0;
        for (start, end, range) in edits {
            out.write_all(text.get(copied..start).unwrap_or_default())?;
            out.write_all(range.as_bytes())?;
            copied = end;
        }
        out.write_all(&text[copied..])?;
        let newline = if text.windows(2).any(|pair| pair == b"\r\n") { "\r\n" } else { "\n" };
        if !appended.is_empty() {
            write!(out, "{newline}{newline}# Pblocks moved by Marquetry.{newline}")?;
        }
        let resize = |(name, ranges): (&String, String)| {
            write!(out, "resize_pblock {} -add {{{ranges}}} -replace{newline}", query("get_pblocks", name))
        };
        Ok(appended.into_iter().try_for_each(resize)?)
    }

    /// A Pblock for each module, whose name is taken to be that of its cell.
    pub fn write_xdc(&self, out: &mut dyn Write) -> Result {
        let device = self.device;
        let mut names = std::collections::HashSet::new();
        writeln!(out, "# Pblocks for {} from Marquetry.", word(&device.name))?;
        for (module, seat) in self.layout.modules.iter().zip(&self.seats) {
            let Some(region) = seat.map(|seat| Region { pieces: module.parts(seat) }) else { continue };
            let ranges = device.sites.ranges(&device.sites.of_tiles(region.tiles(device)));
            let is_crossing = !region.crossed(device, &device.totals()).is_empty();
            let mut name = pblock_name(&module.name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_"));
            while !names.insert(name.clone()) {
                name.push('_');
            }
            write_pblock(device, [&name, &module.name], &ranges, is_crossing, out)?;
        }
        Ok(())
    }
}

/// The bytes that spell each of a Pblock's ranges, with the new range, if it has one of each type before and after.
fn edits_of(text: &[u8], pblock: &Pblock, ranges: &[Range]) -> Option<Vec<Edit>> {
    let edit = |range: &Range| {
        let &(mark, ..) = pblock.stated.iter().find(|(_, of, _)| *of == range.of)?;
        let start = mark + text[mark..].iter().take_while(|byte| b"{\" ".contains(byte)).count();
        let length =
            text[start..].iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"_:".contains(byte)).count();
        let is_alone = ranges.iter().filter(|other| other.of == range.of).count() == 1;
        let is_whole = text.get(start + length).is_none_or(|byte| byte.is_ascii_whitespace() || b"}\";".contains(byte));
        (is_alone && is_whole && text[start..].starts_with(range.of.as_bytes()))
            .then(|| (start, start + length, range.to_string()))
    };
    ranges.iter().map(edit).collect::<Option<_>>().filter(|_| ranges.len() == pblock.stated.len())
}
