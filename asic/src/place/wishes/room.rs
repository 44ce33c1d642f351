//! Finds wishes for regions, edges and arrays that leave a macro no room. Each test is necessary for a placement, and
//! none is sufficient: what passes them all is left to the solver.

use std::collections::HashSet;

use itertools::Itertools;
use marquetry_base::{Orient, Rect, Sides, Size, counted};

use super::check::Spot;
use super::conflict::{Conflict, Context};
use super::stated::{Group, Wish};
use super::values::Edge;
use crate::model::RegionKind;
use crate::place::space::{Cause, Obstacle, Wanted, along_edges, design_obstacles, widened_for};

/// A rectangle that a block lies in, and who says so.
struct Limit {
    name: String,
    rect: Rect,
}

/// A macro or a group, with all that bounds its place.
struct Block<'a> {
    instances: &'a [usize],
    /// Names it in a cause.
    name: String,
    /// Names what gives it its size.
    size_source: String,
    /// Those of a macro in its orientations, or the least that a group can have.
    sizes: Vec<Size>,
    /// The least that it has on each side.
    halo: Sides,
    /// Whether it fills its box, so that nothing else can reach into that.
    is_solid: bool,
    /// The wishes come first.
    limits: Vec<Limit>,
    wished_limits: usize,
    edges: Vec<(String, Edge)>,
    /// Whether it must lie where a fixed member of its array puts it. Another pitch might have room.
    is_anchored: bool,
}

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
    for block in macros.chain(groups.map(|group| Block::of_group(context, group, allowed))) {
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
    check_crowding(context, &claims).map_err(|found| Conflict { is_proved: !context.design.is_stricter, ..found })
}

fn least_size(context: &Context<'_>, at: usize, allowed: &[Orient]) -> Size {
    let size = context.design.plan.core(&context.design.plan.instances[at]).size;
    allowed.iter().map(|orient| orient.size(size)).reduce(Size::min).unwrap_or(size)
}

fn least_halo(context: &Context<'_>, at: usize, allowed: &[Orient]) -> Sides {
    let halos = allowed.iter().map(|&orient| context.design.halo(at, orient));
    halos.reduce(|a, b| a.zip(b, i64::min)).unwrap_or(Sides::NONE)
}

impl<'a> Block<'a> {
    /// With the limits that hold for all the `instances`, and no size.
    fn new(context: &Context<'_>, instances: &'a [usize], name: String, size_source: String) -> Self {
        let Context { design, stated, .. } = context;
        let holds_for_all =
            |wish: &&Wish| instances.iter().all(|&at| stated.of(at).any(|own| std::ptr::eq(own, *wish)));
        let of_wish = |wish: &Wish| {
            let region = wish.region.as_ref()?;
            Some(Limit { name: wish.describe("region", &region.source), rect: region.value })
        };
        let mut limits = stated.of(instances[0]).filter(holds_for_all).filter_map(of_wish).collect_vec();
        let wished_limits = limits.len();
        if let Ok(Some(index)) = instances.iter().map(|&at| design.attributes[at].region).all_equal_value()
            && let region = &design.site_rules.regions[index]
            && let Some(rect) =
                region.rects.iter().copied().reduce(Rect::union).filter(|_| region.kind != RegionKind::Guide)
        {
            limits.push(Limit { name: context.describe_region(index), rect });
        }
        let bounds = instances.iter().cartesian_product(Orient::ALL).map(|(&at, orient)| design.bounds_for(at, orient));
        limits.extend(
            bounds.reduce(Rect::union).map(|rect| Limit { name: format!("the {}", design.plan.area_name()), rect }),
        );
        let (sizes, edges) = Default::default();
        let halo = Sides::NONE;
        Self {
            instances,
            name,
            size_source,
            sizes,
            halo,
            is_solid: false,
            limits,
            wished_limits,
            edges,
            is_anchored: false,
        }
    }

    fn with_edges(mut self, context: &Context<'_>) -> Self {
        let wishes = self.instances.iter().flat_map(|&at| context.stated.of(at));
        for wish in wishes.unique_by(|wish| std::ptr::from_ref(*wish)) {
            let Some(edges) = &wish.edges else { continue };
            let named = |&edge: &Edge| (wish.describe(&format!("{} edge", edge.name), &edges.source), edge);
            self.edges.extend(edges.value.iter().map(named));
        }
        self
    }

    fn of_macro(context: &Context<'_>, instance: &'a usize, allowed: &[Orient], spot: Option<Spot>) -> Self {
        let at = *instance;
        let core_index = context.design.plan.instances[at].core;
        let core = &context.design.plan.library.cores()[core_index];
        let size_source =
            format!("the size of `{}` ({})", core.name, context.input.source.cores.entries[core_index].source);
        let mut block = Self {
            sizes: allowed.iter().map(|orient| orient.size(core.size)).dedup().collect(),
            halo: least_halo(context, at, allowed),
            is_solid: core.outline.is_none(),
            ..Self::new(context, std::slice::from_ref(instance), format!("`{}`", context.name(at)), size_source)
        };
        let Some(group) = context.stated.group(at) else { return block.with_edges(context) };
        if let Some((spot, anchor)) = spot.zip(context.anchor_of(at)) {
            let name = format!("{}, in line with {},", group.name, context.describe_fixed(anchor));
            block.limits.insert(0, Limit { name, rect: spot.rect });
            block.wished_limits += 1;
            block.is_anchored = true;
        }
        block
    }

    fn of_group(context: &Context<'_>, group: &'a Group, allowed: &[Vec<Orient>]) -> Self {
        let instances = &group.instances;
        let plan = &context.design.plan;
        let is_box = |at: usize| plan.core(&plan.instances[at]).outline.is_none();
        // The length of a row or a column, from the first box to the last.
        let length = |line: &[usize], axis: usize| {
            let own = |at: usize| least_size(context, at, &allowed[at]).along(axis);
            let halo = |at: usize, side: usize| least_halo(context, at, &allowed[at]).to_array()[side];
            let gaps = line.iter().tuple_windows().map(|(&a, &b)| halo(a, axis + 2) + halo(b, axis));
            line.iter().map(|&at| own(at)).sum::<i64>() + gaps.sum::<i64>()
        };
        let columns = group.columns.filter(|_| instances.iter().all(|&at| is_box(at)));
        let rows = instances.chunks(columns.unwrap_or(1));
        let stride = columns.unwrap_or(instances.len());
        let column = |first: usize| instances.iter().copied().skip(first).step_by(stride).collect_vec();
        let width = rows.map(|row| length(row, 0)).max().unwrap_or(0);
        let height = (0..stride).map(|first| length(&column(first), 1)).max().unwrap_or(0);
        let is_even = instances.iter().map(|&at| plan.instances[at].core).all_equal()
            && instances.iter().flat_map(|&at| &allowed[at]).map(|orient| orient.is_turned()).all_equal();
        let noun = if group.columns.is_some() { "array" } else { "group" };
        let name = format!("the {noun} of {}", counted(instances.len(), "macro"));
        Self {
            sizes: vec![Size::new(width, height)],
            is_solid: is_even && columns.is_some_and(|columns| instances.len().is_multiple_of(columns)),
            ..Self::new(context, instances, name, group.name.clone()).with_edges(context)
        }
    }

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
