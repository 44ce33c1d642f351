//! Reads the sites of partition pins, which must move with their Pblock.

use std::collections::HashSet;

use itertools::Itertools;
use marquetry_formats::Word;
use marquetry_formats::xdc::{self, PartitionPins};

use super::areas::range;
use super::cells::is_listed;
use super::xdc_files::XdcFiles;
use crate::model::{Device, Floorplan, Pblock, PinRange};

pub fn cell_of_pin(pin: &str) -> Option<&str> {
    pin.rsplit_once('/').map(|(cell, _)| cell)
}

/// Gives each Pblock the ranges of its pins. If they cannot be rewritten, the Pblock of their cell is marked, or every
/// Pblock if that is not known.
pub fn attach_pins(plan: &mut Floorplan, stated: &[PartitionPins], files: &XdcFiles, device: &Device) {
    let offsets = stated.iter().filter_map(|entry| Some(entry.sites.as_ref()?.offset));
    let repeated: HashSet<_> = offsets.duplicates().collect();
    for PartitionPins { pins, sites, .. } in stated {
        let holds_cell = |pblock: &Pblock| {
            let mut cells = pins.iter().filter_map(|pin| cell_of_pin(&pin.text));
            cells.any(|cell| is_listed(cell, &pblock.cells))
        };
        let ranges = sites.as_ref().filter(|sites| !repeated.contains(&sites.offset));
        let ranges = ranges.and_then(|sites| spelt_ranges(sites, files, device));
        let holds_sites = |pblock: &Pblock| {
            pblock.is_reconfigurable
                && ranges
                    .as_ref()
                    .is_some_and(|all| all.iter().flat_map(|range| range.corners).all(|site| pblock.sites[site]))
        };
        if let Some(owner) = plan.pblocks.iter().position(holds_sites) {
            plan.pblocks[owner].pin_ranges.extend(ranges.into_iter().flatten());
            continue;
        }
        let is_known = plan.pblocks.iter().any(holds_cell);
        plan.pblocks.iter_mut().for_each(|pblock| pblock.has_fixed_pins |= !is_known || holds_cell(pblock));
    }
}

/// The ranges in `value`, if the file spells them out literally and all their corners are sites of logic.
fn spelt_ranges(value: &Word, files: &XdcFiles, device: &Device) -> Option<Vec<PinRange>> {
    let rest = files.bytes_from(value.offset);
    let quote = usize::from(matches!(rest.first(), Some(b'{' | b'"')));
    let pin_range = |part: &str| {
        let start = value.offset + quote + (part.as_ptr().addr() - value.text.as_ptr().addr());
        let parsed = range(&xdc::Range::parse(&Word { text: part.into(), offset: start }).ok()?);
        let find = |x, y| device.sites.find(&parsed.of, x, y);
        let numbers = parsed.numbers;
        let corners = [find(numbers.left, numbers.bottom)?, find(numbers.right - 1, numbers.top - 1)?];
        Some(PinRange { bytes: start..start + part.len(), corners })
    };
    rest[quote..].starts_with(value.text.as_bytes()).then(|| value.text.split_whitespace().map(pin_range).collect())?
}
