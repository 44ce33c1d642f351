//! Reads the `REGIONS` and `GROUPS` sections of a DEF file.

use super::items::{next_option, section};
use super::points::corners;
use crate::Fault;
use crate::tokens::{Result, Tokens};

/// An area for the members of some groups.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Region {
    /// Its name as spelt.
    pub name: String,
    /// The byte offset of its name.
    pub offset: usize,
    /// Two opposite corners of each of its rectangles.
    pub rects: Vec<[[i32; 2]; 2]>,
    /// Its `TYPE`. With none, the members lie inside and other components may.
    pub kind: Option<RegionType>,
}

/// The `TYPE` of a region.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RegionType {
    /// The members lie inside, and no other component does.
    Fence,
    /// The members should lie inside.
    Guide,
}

/// Components that are assigned to a region: one of the `GROUPS`, or a component with a `REGION` of its own.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Group {
    /// The name of the group or the component.
    pub name: String,
    /// The names of its components as spelt, or patterns in which `*` is any text and `%` any one character.
    pub members: Vec<String>,
    /// Its `REGION`.
    pub region: GroupRegion,
    /// The byte offset of what follows `REGION`.
    pub offset: usize,
}

/// The `REGION` of a group.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum GroupRegion {
    /// The name of one of the `REGIONS`.
    Named(String),
    /// Two opposite corners, as DEF 5.4 allows.
    Rect([[i32; 2]; 2]),
}

impl Group {
    /// Reads what follows `+ REGION`.
    pub(super) fn read(tokens: &mut Tokens<'_>, name: String, members: Vec<String>) -> Result<Self> {
        let offset = tokens.offset();
        let region = match tokens.peek()?.bytes.starts_with(b"(") {
            true => GroupRegion::Rect(rects(tokens)?[0]),
            false => GroupRegion::Named(tokens.name()?.text()),
        };
        Ok(Self { name, members, region, offset })
    }
}

/// Reads one or more pairs of points.
fn rects(tokens: &mut Tokens<'_>) -> Result<Vec<[[i32; 2]; 2]>> {
    let offset = tokens.offset();
    match corners(tokens)?.as_chunks() {
        (rects, []) => Ok(rects.to_vec()),
        _ => Err(Fault::Invalid("a region needs two corners for each of its rectangles".into()).at(offset)),
    }
}

/// Reads the section after its keyword.
pub(super) fn read_regions(tokens: &mut Tokens<'_>, regions: &mut Vec<Region>) -> Result<()> {
    section(tokens, "REGIONS", |tokens, name| {
        let mut region = Region { name: name.text(), offset: name.offset, rects: rects(tokens)?, kind: None };
        while next_option(tokens)? {
            if !tokens.eat("TYPE") {
            } else if tokens.eat("FENCE") {
                region.kind = Some(RegionType::Fence);
            } else if tokens.eat("GUIDE") {
                region.kind = Some(RegionType::Guide);
            } else {
                return Err(tokens.unexpected("FENCE or GUIDE"));
            }
        }
        regions.push(region);
        Ok(())
    })
}

/// Reads the section after its keyword, and keeps the groups that have a region.
pub(super) fn read_groups(tokens: &mut Tokens<'_>, groups: &mut Vec<Group>) -> Result<()> {
    section(tokens, "GROUPS", |tokens, name| {
        let mut members = Vec::new();
        while !tokens.peek()?.is_any(&["+", ";", "-"]) {
            members.push(tokens.name()?.text());
        }
        while next_option(tokens)? {
            if tokens.eat("REGION") {
                groups.push(Group::read(tokens, name.text(), std::mem::take(&mut members))?);
            }
        }
        Ok(())
    })
}
