//! Turns the stated wishes into the solver's, or finds two that contradict each other or the design.

use itertools::Itertools;
use marquetry_base::input::Text;
use marquetry_base::{Orient, Rect, counted};
use marquetry_report::Refusal;
use serde::Serialize;

use super::anchor::complete_array;
use super::check::{Spot, unmet_wishes};
use super::room::check_room;
use super::stated::{Group, StatedWishes, Wish, edge_tolerance};
use super::values::Edge;
use super::{AtEdge, MacroGroup, MacroWishes, Wishes};
use crate::flags::TurnOptions;
use crate::model::{Design, Turning};
use crate::place::read::PlacerInput;

/// Two things that cannot both hold, each with its source. The first is a wish.
#[derive(Serialize)]
pub struct Conflict {
    #[serde(rename = "conflict")]
    pub both: [String; 2],
    #[serde(skip)]
    pub cause: String,
    /// Whether no placement meets both. Otherwise only this placer has none.
    #[serde(skip)]
    pub is_proved: bool,
}

impl Conflict {
    pub fn new(wish: impl Into<String>, other: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { both: [wish.into(), other.into()], cause: cause.into(), is_proved: true }
    }

    pub fn refusal(self) -> Refusal<Self> {
        let reason = format!("{} contradicts {}: {}", self.both[0], self.both[1], self.cause);
        Refusal {
            proved: self.is_proved,
            claim: "these wishes cannot be met",
            reason,
            hints: Vec::new(),
            details: self,
        }
    }
}

/// The design and the wishes, with what it takes to name their parts.
pub struct Context<'a> {
    pub input: &'a PlacerInput<'a>,
    pub design: &'a Design,
    pub stated: &'a StatedWishes,
    text: &'a Text,
}

/// The wishes for the solver, and the orientations that each instance may take.
pub struct Reconciled {
    pub wishes: Wishes,
    pub allowed: Vec<Vec<Orient>>,
    /// Whether an array with a fixed macro was given one pitch of several, so that the solver's proofs do not hold.
    pub is_stricter: bool,
}

/// `text` is the DEF of the `input`.
pub fn reconcile(input: &PlacerInput<'_>, turns: &TurnOptions, text: &Text) -> Result<Reconciled, Conflict> {
    let context = Context { input, design: &input.design, stated: &input.stated, text };
    let instances = 0..input.design.plan.instances.len();
    input.stated.all.iter().try_for_each(|wish| context.check_shape(wish))?;
    context.check_shared_members()?;
    input.stated.all.iter().try_for_each(|wish| context.check_rim(wish))?;
    let allowed: Vec<_> = instances.clone().map(|at| context.allowed_orients(at, turns)).try_collect()?;
    let spots = context.spots_of_fixed(&allowed)?;
    check_room(&context, &allowed, &spots)?;

    let is_stricter = instances.clone().any(|at| spots[at].is_some() && !context.is_fixed(at));
    let macros = instances.map(|at| context.for_solver(at, &allowed[at], spots[at])).collect();
    let free = input.stated.groups.iter().filter(|group| spots[group.instances[0]].is_none());
    let groups = free.map(|group| MacroGroup { instances: group.instances.clone(), columns: group.columns }).collect();
    let given = input.design.plan.instances.iter().map(|instance| Some(instance.into())).collect_vec();
    let are_met_as_given = super::unmet_wishes(&input.design, &input.stated, &given).is_empty();
    Ok(Reconciled { wishes: Wishes { macros, groups, are_met_as_given }, allowed, is_stricter })
}

impl Context<'_> {
    pub fn name(&self, instance: usize) -> &str {
        &self.design.plan.instances[instance].name
    }

    pub fn is_fixed(&self, instance: usize) -> bool {
        self.design.plan.instances[instance].fixed
    }

    /// Names an instance that stays where it is, and its line of the DEF.
    pub fn describe_fixed(&self, instance: usize) -> String {
        let component = &self.input.source.file.components[self.input.source.components[instance]];
        let source = self.text.locate(component.offset);
        match self.design.attributes[instance].is_locked {
            true => format!("the fixed `{}` ({source})", component.name),
            false => format!("`{}` ({source}), which --only leaves in its place", component.name),
        }
    }

    /// Names a region of the design, and its line of the DEF.
    pub fn describe_region(&self, region: usize) -> String {
        let region = &self.design.site_rules.regions[region];
        let file = &self.input.source.file;
        let stated = file.region_list.iter().find(|stated| stated.name == region.name).map(|stated| stated.offset);
        let of_group = || file.groups.iter().find(|group| group.name == region.name).map(|group| group.offset);
        let source = self.text.locate(stated.or_else(of_group).unwrap_or(file.die_offset));
        format!("the {} `{}` ({source})", region.kind.name(), region.name)
    }

    pub fn at_edge(&self, instances: &[usize], edge: Edge) -> AtEdge {
        AtEdge { axis: edge.axis, is_upper: edge.is_upper, tolerance: edge_tolerance(self.design, instances, edge) }
    }

    /// Refuses an array that its count of macros does not give, and a group of which only a part is placed.
    fn check_shape(&self, wish: &Wish) -> Result<(), Conflict> {
        let Some(name) = wish.group_name() else { return Ok(()) };
        if let Some(left_out) = &wish.left_out {
            let Some(&placed) = wish.instances.iter().find(|&&at| !self.is_fixed(at)) else { return Ok(()) };
            let cause =
                format!("it is placed as a whole, but `{}` is chosen and `{left_out}` is not", self.name(placed));
            return Err(Conflict { is_proved: false, ..Conflict::new(name, "--only", cause) });
        }
        let Some(rows) = &wish.rows else { return Ok(()) };
        let count = wish.instances.len();
        let columns = wish.columns.as_ref().map_or(count.div_ceil(rows.value), |columns| columns.value);
        if count.div_ceil(columns) != rows.value {
            let [macros, columns, filled] = [(count, "macro"), (columns, "column"), (count.div_ceil(columns), "row")]
                .map(|(count, noun)| counted(count, noun));
            let rows = format!("its count of rows, {} ({})", rows.value, rows.source);
            return Err(Conflict::new(name, rows, format!("it has {macros}, and {columns} of those make {filled}")));
        }
        Ok(())
    }

    fn check_shared_members(&self) -> Result<(), Conflict> {
        for (index, group) in self.stated.groups.iter().enumerate() {
            let is_taken = |&&at: &&usize| self.stated.group_of[at] != Some(index);
            if let Some((&at, first)) =
                group.instances.iter().find(is_taken).and_then(|at| Some((at, self.stated.group(*at)?)))
            {
                let cause = format!("`{}` is in both, and a macro has one array or group at most", self.name(at));
                return Err(Conflict::new(&first.name, &group.name, cause));
            }
        }
        Ok(())
    }

    /// Refuses an edge for macros of an array that all have others between them and that edge.
    fn check_rim(&self, wish: &Wish) -> Result<(), Conflict> {
        let Some(edges) = &wish.edges else { return Ok(()) };
        let groups = wish.instances.iter().filter_map(|&at| self.stated.group_of[at]).unique();
        for (group, edge) in groups.map(|index| &self.stated.groups[index]).cartesian_product(&edges.value) {
            let Some(columns) = group.columns else { continue };
            let last = [columns, group.instances.len().div_ceil(columns)][edge.axis] - 1;
            let is_outermost =
                |index: usize| [index % columns, index / columns][edge.axis] == if edge.is_upper { last } else { 0 };
            if !group.instances.iter().positions(|at| wish.instances.contains(at)).any(is_outermost) {
                let cause = format!(
                    "no macro that it matches is in the array's {} {}",
                    edge.name,
                    ["column", "row"][edge.axis]
                );
                return Err(Conflict::new(
                    wish.describe(&format!("{} edge", edge.name), &edges.source),
                    &group.name,
                    cause,
                ));
            }
        }
        Ok(())
    }

    /// A wish allows what the default forbids: quarter turns, and flips of a macro with no `SYMMETRY`.
    fn allowed_orients(&self, at: usize, turns: &TurnOptions) -> Result<Vec<Orient>, Conflict> {
        let instance = &self.design.plan.instances[at];
        let turning = self.input.turning[instance.core];
        let of_wish = |wish: &Wish| {
            let orients = wish.orients.as_ref()?;
            Some((wish.describe("orientation", &orients.source), orients.value.clone()))
        };
        let mut rules = self.stated.of(at).filter_map(of_wish).collect_vec();
        if instance.fixed {
            return Ok(vec![instance.orient]);
        } else if rules.is_empty() {
            return Ok(turning.orients(self.design.plan.core(instance).symmetry).collect());
        }
        let cores = &self.input.source.cores;
        let core = &cores.library.cores()[instance.core];
        if !core.lacks_symmetry {
            let name = format!("the symmetry of `{}` ({})", core.name, cores.entries[instance.core].source);
            rules.push((name, Turning::Mixed.orients(core.symmetry).collect()));
        }
        if let Turning::Fixed(orient) = turning {
            rules.push((format!("--orient {}={}", core.name, orient.name()), vec![orient]));
        } else if turns.forbids_turns() {
            rules.push(("--rotate none".into(), Orient::ALL.into_iter().filter(|each| !each.is_turned()).collect()));
        }
        let mut shared = rules[0].1.iter().copied().unique().collect_vec();
        for (index, (name, orients)) in rules.iter().enumerate() {
            shared.retain(|orient| orients.contains(orient));
            if shared.is_empty() {
                let earlier = &rules[..index];
                let alone = earlier.iter().find(|(_, others)| !others.iter().any(|other| orients.contains(other)));
                let others = alone.map_or(earlier, std::slice::from_ref).iter().map(|(name, _)| name).join(" with ");
                return Err(Conflict::new(others, name, format!("no orientation of `{}` meets both", instance.name)));
            }
        }
        Ok(shared)
    }

    /// The spots of the fixed instances, and of those that are in an array with one. All must meet their wishes.
    fn spots_of_fixed(&self, allowed: &[Vec<Orient>]) -> Result<Vec<Option<Spot>>, Conflict> {
        let instances = &self.design.plan.instances;
        let mut spots = instances.iter().map(|instance| instance.fixed.then(|| instance.into())).collect_vec();
        if let Some(unmet) = unmet_wishes(self.design, self.stated, &spots).into_iter().next() {
            return Err(Conflict::new(unmet.wish, self.describe_fixed(unmet.instance), unmet.cause));
        }
        for Group { name, instances, columns } in &self.stated.groups {
            let Some(fixed) = self.anchor_of(instances[0]) else { continue };
            match columns {
                Some(columns) => complete_array(self.design, instances, *columns, allowed, &mut spots),
                None if instances.iter().all(|&at| self.is_fixed(at)) => {}
                None => {
                    let cause = "a group is placed as a whole; let all of it move, or give the others a region";
                    return Err(Conflict {
                        is_proved: false,
                        ..Conflict::new(name, self.describe_fixed(fixed), cause)
                    });
                }
            }
        }
        let Some(unmet) = unmet_wishes(self.design, self.stated, &spots).into_iter().next() else { return Ok(spots) };
        let anchor = self.describe_fixed(self.anchor_of(unmet.instance).unwrap_or(unmet.instance));
        let cause = format!("with the array in line with it, {}", unmet.cause);
        Err(Conflict { is_proved: false, ..Conflict::new(unmet.wish, anchor, cause) })
    }

    /// The first fixed instance in the group of an instance.
    pub fn anchor_of(&self, instance: usize) -> Option<usize> {
        self.stated.group(instance)?.instances.iter().copied().find(|&at| self.is_fixed(at))
    }

    /// An instance with a `spot` is bound to it.
    fn for_solver(&self, at: usize, allowed: &[Orient], spot: Option<Spot>) -> MacroWishes {
        if self.is_fixed(at) {
            return MacroWishes::default();
        } else if let Some(spot) = spot {
            return MacroWishes::at(spot);
        }
        let regions = self.stated.of(at).filter_map(|wish| Some(wish.region.as_ref()?.value));
        let edges = self.stated.of(at).filter_map(|wish| wish.edges.as_ref()).flat_map(|edges| &edges.value);
        MacroWishes {
            orients: self.stated.names_orients(at).then(|| allowed.to_vec()),
            region: regions.reduce(|a, b| a.intersection(b).unwrap_or(Rect::default())),
            edges: edges.unique().map(|&edge| self.at_edge(self.stated.block_of(&at), edge)).collect(),
        }
    }
}
