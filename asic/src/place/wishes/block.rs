//! A macro or a group as one rectangle, with the wishes and rules that bound its place.

use itertools::Itertools;
use marquetry_base::{Orient, Rect, Sides, Size, counted};

use super::check::Spot;
use super::conflict::Context;
use super::stated::{Group, Wish};
use super::values::Edge;
use crate::model::RegionKind;

/// A rectangle that a block lies in, and who says so.
pub struct Limit {
    pub name: String,
    pub rect: Rect,
}

/// A macro or a group, with all that bounds its place.
pub struct Block<'a> {
    pub instances: &'a [usize],
    /// Names it in a cause.
    pub name: String,
    /// Names what gives it its size.
    pub size_source: String,
    /// Those of a macro in its orientations, or the least that a group can have.
    pub sizes: Vec<Size>,
    /// The least that it has on each side.
    pub halo: Sides,
    /// Whether it fills its box, so that nothing else can reach into that.
    pub is_solid: bool,
    /// The wishes come first.
    pub limits: Vec<Limit>,
    pub wished_limits: usize,
    pub edges: Vec<(String, Edge)>,
    /// Whether it must lie where a fixed member of its array puts it. Another pitch might have room.
    pub is_anchored: bool,
}

/// The least width and the least height that an instance has in its `allowed` orientations.
pub fn least_size(context: &Context<'_>, at: usize, allowed: &[Orient]) -> Size {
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

    /// A macro with a `spot` is in an array with a fixed one.
    pub fn of_macro(context: &Context<'_>, instance: &'a usize, allowed: &[Orient], spot: Option<Spot>) -> Self {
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

    pub fn of_group(context: &Context<'_>, group: &'a Group, allowed: &[Vec<Orient>]) -> Self {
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
}
