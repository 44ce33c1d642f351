//! The wishes as the user stated them, with their patterns matched against the design.

use itertools::Itertools;
use marquetry_base::{Orient, Rect, Result, Sides, SourceLocation};
use num_integer::lcm;

use super::pattern::{Pattern, find_all, natural_order};
use super::pins::confine_pins;
use super::read::{Stated, Statement, Subject, WEIGHT};
use super::values::{self, Edge};
use crate::model::{Design, Netlist, Region, RegionKind};

/// The pitches of a macro's pin layers may have a huge common multiple. This many of the widest are room enough.
const MOST_PITCHES: i64 = 10;

/// One statement on macros.
pub struct Wish {
    /// Its patterns, for a message.
    pub patterns: String,
    /// The instances that they match, in natural order.
    pub instances: Vec<usize>,
    /// A macro that they match and that `--only` leaves unplaced.
    pub left_out: Option<String>,
    pub columns: Option<Stated<usize>>,
    pub rows: Option<Stated<usize>>,
    pub together: Option<SourceLocation>,
    pub edges: Option<Stated<Vec<Edge>>>,
    pub region: Option<Stated<Rect>>,
    pub orients: Option<Stated<Vec<Orient>>>,
}

/// The instances of a wish for an array, or for staying together.
pub struct Group {
    /// The wish, for a message.
    pub name: String,
    pub instances: Vec<usize>,
    /// `None` if they only stay together.
    pub columns: Option<usize>,
}

/// All statements on macros.
pub struct StatedWishes {
    pub all: Vec<Wish>,
    /// Of several with the same instances and no other shape, only one.
    pub groups: Vec<Group>,
    /// For each instance, the indices of its wishes.
    wishes_of: Vec<Vec<usize>>,
    /// For each instance, the index of its first group.
    pub group_of: Vec<Option<usize>>,
}

impl Wish {
    /// Names one of its keys for a message, as in: the edge for `phy` (wishes.toml:3:8).
    pub fn describe(&self, key: &str, source: &SourceLocation) -> String {
        format!("the {key} for {} ({source})", self.patterns)
    }

    /// Its group, unless some of it stays unplaced.
    fn group(&self) -> Option<Group> {
        let count = self.instances.len();
        let by_rows = self.rows.as_ref().map(|rows| count.div_ceil(rows.value));
        let columns = self.columns.as_ref().map(|columns| columns.value.min(count)).or(by_rows);
        let name = self.group_name().filter(|_| count > 1 && self.left_out.is_none())?;
        Some(Group { name, instances: self.instances.clone(), columns })
    }

    /// Names its array or its `together` for a message, if it has either.
    pub fn group_name(&self) -> Option<String> {
        let array = self.columns.as_ref().or(self.rows.as_ref()).map(|count| self.describe("array", &count.source));
        array.or_else(|| Some(self.describe("group", self.together.as_ref()?)))
    }
}

impl StatedWishes {
    /// Matches the `statements`, and gives the `design` their halos, guides, net weights and sites of pins. `left_out` has
    /// the names of the macros that are no instances, since they stay unplaced.
    pub fn resolve(statements: &[Statement], design: &mut Design, left_out: &[&str]) -> Result<Self> {
        let about =
            |subject: Subject| statements.iter().filter(|statement| statement.subject() == subject).collect_vec();
        weigh_nets(&about(Subject::Nets), &mut design.netlist)?;
        confine_pins(&about(Subject::Pins), design)?;
        let on_macros = about(Subject::Macros);

        let plan = &design.plan;
        let units = plan.library.units();
        let macros = (0..plan.instances.len()).filter(|&at| !design.attributes[at].is_pad);
        let macros =
            macros.sorted_by(|&a, &b| natural_order(&plan.instances[a].name, &plan.instances[b].name)).collect_vec();
        let names = macros.iter().map(|&at| plan.instances[at].name.as_str()).chain(left_out.iter().copied());
        let mut halos = vec![None::<Sides>; plan.instances.len()];
        let mut all = Vec::new();
        for (statement, matched) in on_macros.iter().zip(match_each(&on_macros, "macro", names)?) {
            let instances = matched.iter().filter_map(|&at| macros.get(at).copied()).collect_vec();
            if let Some(Stated { value: halo, .. }) = statement.get("halo", |text| values::halo(text, units))? {
                for &at in &instances {
                    halos[at] = Some(halos[at].map_or(halo, |other| other.zip(halo, i64::max)));
                }
            }
            if let Some(Stated { value: guide, source }) = statement.get("guide", |text| values::region(text, units))? {
                let regions = &mut design.site_rules.regions;
                if let Some((at, region)) = instances.iter().find_map(|&at| Some((at, design.attributes[at].region?))) {
                    let Region { name, kind, .. } = &regions[region];
                    return Err(source.fail(format!(
                        "`{}` has the {} `{name}` already",
                        plan.instances[at].name,
                        kind.name()
                    )));
                }
                let guide = guide
                    .intersection(plan.die.bounds())
                    .ok_or_else(|| source.fail("the guide lies outside the die"))?;
                instances.iter().for_each(|&at| design.attributes[at].region = Some(regions.len()));
                regions.push(Region {
                    name: statement.patterns[0].text.clone(),
                    rects: vec![guide],
                    kind: RegionKind::Guide,
                });
            }
            let together = statement.get("together", values::switch)?;
            all.push(Wish {
                patterns: statement.names(),
                instances,
                left_out: matched.iter().find_map(|at| Some(left_out[at.checked_sub(macros.len())?].to_owned())),
                columns: statement.get("columns", values::count)?,
                rows: statement.get("rows", values::count)?,
                together: together.filter(|together| together.value).map(|together| together.source),
                edges: statement.get("edge", values::edges)?,
                region: statement.get("region", |text| values::region(text, units))?,
                orients: statement.get("orient", values::orients)?,
            });
        }
        for (at, halo) in halos.into_iter().enumerate() {
            halo.into_iter().for_each(|halo| design.set_halo(at, halo));
        }
        Ok(Self::indexed(all, design.plan.instances.len()))
    }

    fn indexed(all: Vec<Wish>, instances: usize) -> Self {
        let mut wishes_of = vec![Vec::new(); instances];
        for (index, wish) in all.iter().enumerate() {
            wish.instances.iter().for_each(|&at| wishes_of[at].push(index));
        }
        let mut groups = Vec::<Group>::new();
        let mut group_of = vec![None::<usize>; instances];
        // An array stays together anyway, so arrays come first.
        for group in all.iter().filter_map(Wish::group).sorted_by_key(|group| group.columns.is_none()) {
            let says_the_same = |earlier: &Group| {
                earlier.instances == group.instances && (group.columns.is_none() || earlier.columns == group.columns)
            };
            if !group_of[group.instances[0]].is_some_and(|earlier| says_the_same(&groups[earlier])) {
                for &at in &group.instances {
                    group_of[at].get_or_insert(groups.len());
                }
                groups.push(group);
            }
        }
        Self { all, groups, wishes_of, group_of }
    }

    /// The wishes that match an instance.
    pub fn of(&self, instance: usize) -> impl Iterator<Item = &Wish> {
        self.wishes_of[instance].iter().map(|&index| &self.all[index])
    }

    pub fn group(&self, instance: usize) -> Option<&Group> {
        Some(&self.groups[self.group_of[instance]?])
    }

    /// The instances of its group, or else the instance alone.
    pub fn block_of<'a>(&'a self, instance: &'a usize) -> &'a [usize] {
        self.group(*instance).map_or(std::slice::from_ref(instance), |group| &group.instances)
    }

    /// Names the wishes that bound where macros lie.
    pub fn on_places(&self) -> impl Iterator<Item = String> {
        self.all.iter().flat_map(|wish| {
            let region = wish.region.as_ref().map(|region| wish.describe("region", &region.source));
            let edges = wish.edges.as_ref().map(|edges| wish.describe("edge", &edges.source));
            [wish.group_name(), region, edges].into_iter().flatten()
        })
    }

    /// Whether a wish names the orientations of an instance.
    pub fn names_orients(&self, instance: usize) -> bool {
        self.of(instance).any(|wish| wish.orients.is_some())
    }
}

/// For each statement, the rising indices of the `names` that it matches. Each pattern must match some.
pub(super) fn match_each<'a>(
    statements: &[&Statement],
    noun: &str,
    names: impl Iterator<Item = &'a str> + Clone,
) -> Result<Vec<Vec<usize>>> {
    let patterns: Vec<&Pattern> = statements.iter().flat_map(|statement| &statement.patterns).collect();
    let found = find_all(&patterns, names.clone());
    if let Some(at) = found.iter().position(Vec::is_empty) {
        return Err(patterns[at].unmatched(noun, names));
    }
    let mut found = found.into_iter();
    let union = |statement: &&Statement| found.by_ref().take(statement.patterns.len()).kmerge().dedup().collect();
    Ok(statements.iter().map(union).collect())
}

/// The last statement that matches a net gives its weight.
fn weigh_nets(statements: &[&Statement], netlist: &mut Netlist) -> Result<()> {
    let names = std::mem::take(&mut netlist.names);
    if statements.is_empty() {
        return Ok(());
    }
    netlist.weights.resize(netlist.nets.len(), 1.0);
    for (statement, nets) in statements.iter().zip(match_each(statements, "signal net with two ends", names.lines())?) {
        let weight = statement.get(WEIGHT, values::weight)?.map_or(1.0, |weight| weight.value);
        nets.into_iter().for_each(|net| netlist.weights[net] = weight);
    }
    Ok(())
}

/// The distance along an `axis` after which the pins of some `instances` meet their tracks and the grid again.
pub fn track_period(design: &Design, instances: &[usize], axis: usize) -> i64 {
    let cores = instances.iter().map(|&at| design.plan.instances[at].core).unique();
    let layers = cores.flat_map(|core| &design.pins[core]).filter_map(|pin| pin.tracks).sorted_unstable().dedup();
    let patterns = layers.map(|at| &design.tracks[at]).filter(|each| each.axis == axis).flat_map(|each| &each.patterns);
    let pitches = patterns.filter(|pattern| pattern.count > 1).map(|pattern| pattern.step).collect_vec();
    let step = design.plan.step().along(axis);
    let longest = MOST_PITCHES * pitches.iter().copied().fold(step, i64::max);
    let widen = |period: i64, &pitch: &i64| {
        let common = i64::try_from(lcm(i128::from(period), pitch.into()));
        common.ok().filter(|&common| common <= longest).unwrap_or(period)
    };
    pitches.iter().fold(step, widen)
}

/// How far some `instances` may stand from an `edge` and still lie at it: their halo, or else the margin and a channel,
/// and a shift onto the tracks.
pub fn edge_tolerance(design: &Design, instances: &[usize], edge: Edge) -> i64 {
    let area = design.plan.area().bounds();
    let needed = |(&at, orient): (&usize, Orient)| {
        let inset = edge.distance(design.bounds_for(at, orient), area);
        let halo = design.halo(at, orient).to_array()[edge.axis + 2 * usize::from(edge.is_upper)];
        inset.max(halo) + if inset > halo { design.plan.rules.min_channel } else { 0 }
    };
    let widest = instances.iter().cartesian_product(Orient::ALL).map(needed).max().unwrap_or(0);
    widest + track_period(design, instances, edge.axis)
}
