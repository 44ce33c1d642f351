//! The regions of a DEF, and the components that its groups assign to them.

use std::collections::HashMap;

use itertools::Itertools;
use marquetry_base::{Outline, Rect, Result};
use marquetry_formats::def::{Component, Group, GroupRegion, RegionType};
use marquetry_formats::xdc;

use super::def_geometry::DefGeometry;
use crate::model::{Region, RegionKind};

const WILDCARDS: [char; 2] = ['*', '%'];

/// The regions of a design, with their members.
pub struct Regions {
    pub all: Vec<Region>,
    /// For each component, the index of its region. Empty if the design has no groups.
    of_components: Vec<Option<u32>>,
}

impl Regions {
    pub fn read(geometry: &DefGeometry<'_>) -> Result<Self> {
        let file = geometry.file;
        let mut all = Vec::new();
        let mut by_name = HashMap::new();
        for stated in &file.region_list {
            if by_name.insert(stated.name.as_str(), all.len()).is_some() {
                let cause = format!("an earlier region is named `{}` too", stated.name);
                return Err(geometry.text.locate(stated.offset).fail(cause));
            }
            let kind = match stated.kind {
                Some(RegionType::Fence) => RegionKind::Fence,
                Some(RegionType::Guide) => RegionKind::Guide,
                None => RegionKind::Untyped,
            };
            all.push(region(geometry, &stated.name, &stated.rects, kind, stated.offset)?);
        }
        if file.groups.is_empty() {
            return Ok(Self { all, of_components: Vec::new() });
        }

        let names = SortedNames::of(&file.components);
        let mut of_components = vec![None; file.components.len()];
        for group in &file.groups {
            let fail = |cause: String| geometry.text.locate(group.offset).fail(cause);
            let index = match &group.region {
                GroupRegion::Named(name) => *by_name.get(name.as_str()).ok_or_else(|| {
                    let known = file.region_list.iter().map(|region| region.name.as_str());
                    fail(format!("there is no region `{name}`")).suggest(name, known)
                })?,
                GroupRegion::Rect(corners) => {
                    all.push(region(geometry, &group.name, &[*corners], RegionKind::Untyped, group.offset)?);
                    all.len() - 1
                }
            };
            for member in members(geometry, group, &names)? {
                if let Some(earlier) = of_components[member].replace(index as u32).filter(|&at| at != index as u32) {
                    let [one, other] = [earlier as usize, index].map(|at| &all[at].name);
                    let name = &file.components[member].name;
                    return Err(fail(format!("`{name}` is assigned to two regions, `{one}` and `{other}`")));
                }
            }
        }
        Ok(Self { all, of_components })
    }

    /// The index of a component's region.
    pub fn of(&self, component: usize) -> Option<u32> {
        *self.of_components.get(component)?
    }
}

fn region(
    geometry: &DefGeometry<'_>,
    name: &str,
    corners: &[[[i32; 2]; 2]],
    kind: RegionKind,
    offset: usize,
) -> Result<Region> {
    let rects = corners.iter().map(|&[a, b]| Rect::spanning(geometry.point(a), geometry.point(b)));
    let die = geometry.die_box();
    // The rectangles may overlap, and a member may span several.
    let area = Outline::union(&rects.filter_map(|rect| rect.intersection(die)).collect_vec());
    let area =
        area.map_err(|_| geometry.text.locate(offset).fail(format!("the region `{name}` covers none of the die")))?;
    Ok(Region { name: name.to_owned(), rects: area.pieces().to_vec(), kind })
}

/// The components of a group. A name must be a component's, but a pattern need not match any.
fn members(geometry: &DefGeometry<'_>, group: &Group, names: &SortedNames<'_>) -> Result<Vec<usize>> {
    let mut found = Vec::new();
    for member in &group.members {
        let matching = names.matching(member);
        if matching.is_empty() {
            let cause = format!("the group `{}` has the member `{member}`, which is no component", group.name);
            if !member.contains(WILDCARDS) {
                let known = names.0.iter().map(|&(name, _)| name);
                return Err(geometry.text.locate(group.offset).fail(cause).suggest(member, known));
            }
            geometry.warn(cause);
        }
        found.extend(matching);
    }
    Ok(found)
}

/// The names of the components with their indices, sorted, so that a pattern meets only those that start as it does.
struct SortedNames<'a>(Vec<(&'a str, usize)>);

impl<'a> SortedNames<'a> {
    fn of(components: &'a [Component]) -> Self {
        Self(components.iter().map(|component| component.name.as_str()).zip(0..).sorted_unstable().collect())
    }

    /// The component with this name, or else those that it matches as a pattern.
    fn matching(&self, member: &str) -> Vec<usize> {
        let from = |start: &str| &self.0[self.0.partition_point(|&(name, _)| name < start)..];
        if let Some(&(_, index)) = from(member).first().filter(|&&(name, _)| name == member) {
            return vec![index];
        }
        let Some((start, _)) = member.split_once(WILDCARDS) else { return Vec::new() };
        let pattern = member.replace('%', "?");
        let candidates = from(start).iter().take_while(|(name, _)| name.starts_with(start));
        candidates.filter(|(name, _)| xdc::matches(&pattern, name)).map(|&(_, index)| index).collect()
    }
}
