//! Finds wishes for regions, edges and arrays that leave a macro no room. Each test is necessary for a placement, and
//! none is sufficient: what passes them all is left to the solver.

use std::collections::HashSet;

use itertools::Itertools;
use marquetry_base::{Orient, Rect, Size};

use super::anchor::array_pitch;
use super::block::{Block, Limit, least_size};
use super::check::Spot;
use super::conflict::{Conflict, Context};
use super::stated::{Group, Wish};
use super::values::Edge;
use crate::place::space::{Cause, Obstacle, Wanted, along_edges, design_obstacles, widened_for};

/// The part of the die that the wishes leave a solid block.
struct Claim {
    wishes: String,
    name: String,
    /// Its first instance.
    instance: usize,
    is_macro: bool,
    /// It has room for the halo.
    window: Rect,
    /// The least, with the halo.
    size: Size,
}

/// `spots` has those of the fixed instances, and of their arrays.
pub fn check_room(context: &Context<'_>, allowed: &[Vec<Orient>], spots: &[Option<Spot>]) -> Result<(), Conflict> {
    let all = (0..spots.len()).collect_vec();
    let has_place = |wish: &Wish| wish.region.is_some() || wish.edges.is_some();
    let is_bound =
        |&&at: &&usize| !context.is_fixed(at) && (spots[at].is_some() || context.stated.of(at).any(has_place));
    let macros = all.iter().filter(is_bound).map(|at| Block::of_macro(context, at, &allowed[*at], spots[*at]));
    let groups = context.stated.groups.iter().filter(|group| spots[group.instances[0]].is_none());
    let mut claims = Vec::new();
    let mut with_room = HashSet::new();
    for block in macros.chain(groups.clone().map(|group| Block::of_group(context, group, allowed))) {
        let is_proved = !block.is_anchored;
        block
            .check_limits(context)
            .and_then(|()| block.check_edges(context))
            .map_err(|found| Conflict { is_proved, ..found })?;
        let Some(claim) = block.claim(context) else { continue };
        // Thousands of macros may ask the same.
        let region = context.design.attributes[claim.instance].region;
        if with_room.insert((claim.window.location_and_size(), [claim.size.width, claim.size.height], region)) {
            block.check_obstacles(context)?;
        }
        claims.push(claim);
    }
    groups.clone().try_for_each(|group| check_spread(context, group, allowed))?;
    check_crowding(context, &claims).map_err(|found| Conflict { is_proved: !context.design.is_stricter, ..found })
}

impl Block<'_> {
    fn fits(&self, rect: Option<Rect>) -> bool {
        rect.is_some_and(|rect| self.sizes.iter().any(|size| size.fits(rect.size())))
    }

    /// Whether it fits each limit, and what each two of them share.
    fn check_limits(&self, context: &Context<'_>) -> Result<(), Conflict> {
        let units = context.design.plan.library.units();
        let is_group = self.instances.len() > 1;
        let size = format!("{}{}", if is_group { "at least " } else { "" }, units.describe_size(self.sizes[0]));
        let alone = &self.limits[..if is_group { self.limits.len() } else { self.wished_limits }];
        if let Some(Limit { name, rect }) = alone.iter().find(|limit| !self.fits(Some(limit.rect))) {
            let cause =
                format!("{} measures {size}, and there is room for {}", self.name, units.describe_size(rect.size()));
            return Err(if is_group {
                Conflict::new(&self.size_source, name, cause)
            } else {
                Conflict::new(name, &self.size_source, cause)
            });
        }
        for (index, one) in alone.iter().enumerate() {
            if let Some(other) =
                self.limits[index + 1..].iter().find(|other| !self.fits(one.rect.intersection(other.rect)))
            {
                let [a, b] = [one, other].map(|limit| units.describe_rect(limit.rect));
                let cause = format!("{} measures {size}, and cannot lie both in {a} and in {b}", self.name);
                return Err(Conflict::new(&one.name, &other.name, cause));
            }
        }
        Ok(())
    }

    /// Whether each limit reaches each edge, and whether the block reaches from one edge to the opposite.
    fn check_edges(&self, context: &Context<'_>) -> Result<(), Conflict> {
        let plan = &context.design.plan;
        let area = plan.area().bounds();
        let microns = |length| plan.library.units().microns(length);
        let tolerance = |edge| context.at_edge(self.instances, edge).tolerance;
        for &(ref name, edge) in &self.edges {
            let most = tolerance(edge);
            if let Some(limit) = self.limits.iter().find(|limit| edge.distance(limit.rect, area) > most) {
                let distance = microns(edge.distance(limit.rect, area));
                let cause = format!(
                    "that keeps {} {distance} um from the edge, and {} um is the most",
                    self.name,
                    microns(most)
                );
                return Err(Conflict::new(name, &limit.name, cause));
            }
            let is_opposite = |(_, other): &&(String, Edge)| other.axis == edge.axis && *other != edge;
            let Some(&(ref other, opposite)) = self.edges.iter().find(is_opposite) else { continue };
            let across = area.size().along(edge.axis);
            if self.sizes.iter().all(|size| size.along(edge.axis) + most + tolerance(opposite) < across) {
                let cause = format!("{} does not span the {} um between those edges", self.name, microns(across));
                return Err(Conflict::new(name, other, cause));
            }
        }
        Ok(())
    }

    /// Names the wishes that bound its place.
    fn wishes(&self) -> String {
        let regions = self.limits[..self.wished_limits].iter().map(|limit| &limit.name);
        regions.chain(self.edges.iter().map(|(name, _)| name)).join(" with ")
    }

    /// Where it may lie if it has this `size`.
    fn window(&self, context: &Context<'_>, size: Size) -> Rect {
        let shared = self.limits.iter().map(|limit| limit.rect).reduce(|a, b| a.intersection(b).unwrap_or_default());
        let edges = self.edges.iter().map(|&(_, edge)| context.at_edge(self.instances, edge)).collect_vec();
        along_edges(shared.unwrap_or_default(), size, &edges, context.design.plan.area().bounds())
    }

    fn claim(&self, context: &Context<'_>) -> Option<Claim> {
        let wishes = Some(self.wishes()).filter(|wishes| self.is_solid && !wishes.is_empty())?;
        let window = self.sizes.iter().map(|&size| self.window(context, size)).reduce(Rect::union)?;
        let size = self.halo.around(self.sizes.iter().copied().reduce(Size::min)?.into()).size();
        Some(Claim {
            wishes,
            name: self.name.clone(),
            instance: self.instances[0],
            is_macro: self.instances.len() == 1,
            window: self.halo.around(window),
            size,
        })
    }

    /// Whether fences, blockages and fixed macros leave it room where it is wished.
    fn check_obstacles(&self, context: &Context<'_>) -> Result<(), Conflict> {
        let design = context.design;
        let plan = &design.plan;
        let windows = self.sizes.iter().map(|&size| (size, self.window(context, size))).collect_vec();
        let around = windows.iter().map(|&(_, window)| window).reduce(Rect::union).unwrap_or_default();
        let mut obstacles = design_obstacles(design, self.instances, around);
        // A small blockage may lie between the macros of an array.
        obstacles.retain(|obstacle| self.instances.len() == 1 || !matches!(obstacle.cause, Cause::KeepOut(_)));
        for (at, instance) in plan.instances.iter().enumerate().filter(|(_, instance)| instance.fixed) {
            let rects =
                plan.with_halo(instance).map(|part| widened_for(self.halo, part)).filter(|rect| rect.overlaps(around));
            obstacles.extend(rects.map(|rect| Obstacle { rect, cause: Cause::Macro(at) }));
        }
        let has_room = |only: Option<Cause>| {
            let counted = obstacles.iter().filter(|obstacle| only.is_none_or(|cause| obstacle.cause == cause));
            let rects = counted.map(|obstacle| obstacle.rect).collect_vec();
            let wanted =
                |&(size, window): &(Size, Rect)| Wanted { size, window, step: plan.step(), near: window.location() };
            windows.iter().map(wanted).any(|wanted| wanted.nearest_free(&rects).is_some())
        };
        if has_room(None) {
            return Ok(());
        }
        let covered = |obstacle: &&Obstacle| obstacle.rect.intersection(around).map_or(0, |part| -part.size().area());
        let largest =
            obstacles.iter().sorted_by_key(covered).map(|obstacle| obstacle.cause).dedup().take(3).collect_vec();
        let alone = largest.iter().find(|&&cause| !has_room(Some(cause)));
        let describe = |cause: &Cause| match *cause {
            Cause::Outside => format!("the outline of the {}", plan.area_name()),
            Cause::KeepOut(rect) => format!("the blockage {}", plan.library.units().describe_rect(rect)),
            Cause::Region(index) => context.describe_region(index),
            Cause::Macro(at) => context.describe_fixed(at),
        };
        let others = match alone.map_or(&largest[..], std::slice::from_ref) {
            [] => format!("{} on the grid", self.size_source),
            causes => causes.iter().map(describe).unique().join(" with "),
        };
        let cause = format!("that leaves {} no room in {}", self.name, plan.library.units().describe_rect(around));
        Err(Conflict {
            is_proved: !design.is_stricter && !self.is_anchored,
            ..Conflict::new(self.wishes(), others, cause)
        })
    }
}

/// Finds two macros of a group whose regions lie further apart than the group reaches, or against the array's order.
fn check_spread(context: &Context<'_>, group: &Group, allowed: &[Vec<Orient>]) -> Result<(), Conflict> {
    let design = context.design;
    let instances = &group.instances;
    let limits_of = |(index, at)| {
        let limits = Block::of_macro(context, at, &[Orient::N], None).limits.into_iter();
        limits.filter(|limit| !limit.rect.contains(design.plan.area().bounds())).map(move |limit| (index, limit))
    };
    let limits = instances.iter().enumerate().flat_map(limits_of).collect_vec();
    let [upright, turned] =
        [Orient::N, Orient::E].map(|orient| array_pitch(design, instances, &vec![orient; instances.len()]));
    for axis in 0..2 {
        let line = |index: usize| group.columns.map(|columns| [index % columns, index / columns][axis]);
        let lines = (0..instances.len()).filter_map(line).max().map_or(instances.len(), |last| last + 1);
        let reach = lines as i64 * upright.along(axis).max(turned.along(axis));
        let distinct = limits.iter().unique_by(|(index, limit)| (line(*index), limit.rect.along(axis))).collect_vec();
        for ((a, low), (b, high)) in distinct.iter().copied().cartesian_product(distinct.iter().copied()) {
            let shortest = least_size(context, instances[*a], &allowed[instances[*a]]).along(axis);
            // The location of `a` is less than that of `b` by at least this.
            let gap = high.rect.along(axis).0 - (low.rect.along(axis).1 - shortest);
            let [first, second] = [b, a].map(|&index| context.name(instances[index]));
            let cause = match line(*b).zip(line(*a)) {
                Some((earlier, later)) if gap > 0 && earlier < later => format!("`{first}` comes before `{second}`"),
                Some((one, other)) if gap > 0 && one == other => format!("`{first}` is in line with `{second}`"),
                _ if gap + shortest > reach => format!("they keep `{first}` too far from `{second}`"),
                _ => continue,
            };
            return Err(Conflict::new(&group.name, format!("{} with {}", low.name, high.name), cause));
        }
    }
    Ok(())
}

/// Finds two blocks that must overlap, or a window with more macros than it has area for.
fn check_crowding(context: &Context<'_>, claims: &[Claim]) -> Result<(), Conflict> {
    let units = context.design.plan.library.units();
    let conflict = |one: &Claim, other: &Claim, cause: String| {
        let other = if one.wishes == other.wishes { "the size of those macros" } else { &other.wishes };
        Err(Conflict::new(&one.wishes, other, cause))
    };
    let group_of = |claim: &Claim| context.stated.group_of[claim.instance];
    let can_precede = |a: &Claim, b: &Claim, axis: usize| {
        a.window.along(axis).0 + a.size.along(axis) + b.size.along(axis) <= b.window.along(axis).1
    };
    for (a, b) in claims.iter().tuple_combinations() {
        let is_one_group = group_of(a).is_some() && group_of(a) == group_of(b);
        if !is_one_group && !(0..2).any(|axis| can_precede(a, b, axis) || can_precede(b, a, axis)) {
            return conflict(a, b, format!("{} and {} would overlap, with their halos", a.name, b.name));
        }
    }
    // An array that has a claim also has one for each macro, and those alone are summed.
    let macros = claims.iter().filter(|claim| claim.is_macro).collect_vec();
    for outer in macros.iter().unique_by(|claim| claim.window.location_and_size()) {
        let inside = macros.iter().filter(|claim| outer.window.contains(claim.window)).collect_vec();
        let needed: i128 = inside.iter().map(|claim| claim.size.area()).sum();
        if needed > outer.window.size().area() {
            let square = f64::from(units.per_micron()).powi(2);
            let [needed, there] = [needed, outer.window.size().area()].map(|area| area as f64 / square);
            let cause =
                format!("{} macros need {needed:.1} um2 with their halos, and {there:.1} um2 is there", inside.len());
            return conflict(outer, inside.iter().find(|claim| claim.wishes != outer.wishes).unwrap_or(&outer), cause);
        }
    }
    Ok(())
}
