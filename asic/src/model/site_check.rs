//! Checks a design against its regions, its soft blockages and the space in front of its pins.

use std::collections::BTreeMap;

use itertools::Itertools;
use marquetry_base::{Occupancy, Outline, Rect};

use super::design::Design;
use super::pin_access::{IoPin, Side};
use super::site_rules::RegionKind;
use super::violation::{MOST_COLLISIONS, Rule, Violation, describe};

/// The members that leave their regions, and the other instances that reach into a fence. A guide gives a warning.
pub fn region_violations(design: &Design) -> Vec<Violation> {
    let plan = &design.plan;
    let regions = &design.site_rules.regions;
    let outlines = regions.iter().map(|region| Outline::union(&region.rects).ok()).collect_vec();
    let fences = regions.iter().enumerate().filter(|(_, region)| region.kind == RegionKind::Fence);
    let fenced = fences.flat_map(|(at, region)| region.rects.iter().map(move |&rect| (at, rect))).collect_vec();
    let fenced_area: Occupancy = fenced.iter().map(|&(_, rect)| rect).collect();
    let name = |at: usize| {
        let kind = regions[at].kind.name();
        let bounds = outlines[at].as_ref().map(Outline::bounds).unwrap_or_default();
        format!("{kind} `{}`, which spans {}", regions[at].name, plan.library.units().describe_rect(bounds))
    };

    let mut found = Vec::new();
    for (index, (instance, attributes)) in plan.instances.iter().zip(&design.attributes).enumerate() {
        // Pads lie outside the rows, and tap cells are fixed in every row.
        if attributes.is_pad || attributes.is_cell && attributes.is_locked && attributes.region.is_none() {
            continue;
        }
        let violation = |fault: String| {
            Violation::new(Rule::Fence, vec![index], instance.rect, format!("{} {fault}", describe(plan, instance)))
        };
        if let Some(own) = attributes.region
            && !plan.occupied(instance).all(|part| outlines[own].as_ref().is_some_and(|area| area.covers(part)))
        {
            let is_warning = regions[own].kind == RegionKind::Guide;
            found.push(Violation { is_warning, ..violation(format!("leaves its {}", name(own))) });
        }
        let mut entered = Vec::new();
        for part in plan.occupied(instance) {
            fenced_area.each_overlapping(part, |at, _| entered.push(fenced[at].0));
        }
        if let Some(fence) = entered.into_iter().filter(|&fence| Some(fence) != attributes.region).min() {
            found.push(violation(format!("is no member of the {}, and reaches into it", name(fence))));
        }
    }
    found
}

/// The warnings on macros that lie on soft blockages, wall off I/O pins, or stand against the pins of others.
pub fn site_warnings(design: &Design) -> Vec<Violation> {
    let macros = Macros::of(design);
    let found = [on_soft_blockages(design, &macros), walls(design, &macros), covered_pins(design, &macros)];
    found.into_iter().flatten().map(Violation::warning).collect()
}

/// The area that the macros of a design occupy.
struct Macros {
    /// The instance of each part.
    owners: Vec<usize>,
    parts: Occupancy,
}

impl Macros {
    fn of(design: &Design) -> Self {
        let plan = &design.plan;
        let macros = design.attributes.iter().positions(|attributes| !attributes.is_cell && !attributes.is_pad);
        let (owners, parts): (Vec<_>, Vec<_>) =
            macros.flat_map(|at| plan.occupied(&plan.instances[at]).map(move |part| (at, part))).unzip();
        Self { owners, parts: parts.into_iter().collect() }
    }

    /// The parts that reach into `area`, each with its instance, in the order of the instances.
    fn within(&self, area: Rect) -> Vec<(usize, Rect)> {
        let mut found = Vec::new();
        self.parts.each_overlapping(area, |at, part| found.push((at, part)));
        found.into_iter().sorted_by_key(|&(at, _)| at).map(|(at, part)| (self.owners[at], part)).collect()
    }
}

fn on_soft_blockages(design: &Design, macros: &Macros) -> Vec<Violation> {
    let plan = &design.plan;
    let blockages = design.site_rules.soft_blockages.iter().map(|blockage| blockage.rect);
    let pairs = blockages.flat_map(|area| macros.within(area).into_iter().map(move |(at, _)| (at, area)));
    let violation = |(at, area): (usize, Rect)| {
        let instance = &plan.instances[at];
        let blockage = plan.library.units().describe_rect(area);
        let message = format!("{} reaches into the soft or partial blockage {blockage}", describe(plan, instance));
        Violation::new(Rule::SoftBlockage, vec![at], instance.rect, message)
    };
    pairs.unique_by(|&(at, _)| at).map(violation).collect()
}

/// The macros that leave the I/O pins behind them less than half of the depth that those need.
fn walls(design: &Design, macros: &Macros) -> Vec<Violation> {
    let plan = &design.plan;
    let rules = &design.site_rules;
    let mut behind = BTreeMap::<(usize, Side), Vec<(&IoPin, i64)>>::new();
    for pin in &rules.io_pins {
        let path = pin.inward.extend(pin.shape, rules.escape.depth(rules.io_pins.len()));
        let parts = macros.within(path).into_iter();
        let blocking = parts.filter(|&(at, _)| rules.layers[pin.layer].is_blocked_by(plan.instances[at].core));
        if let Some((gap, at)) = blocking.map(|(at, part)| (pin.inward.gap(pin.shape, part), at)).min() {
            behind.entry((at, pin.inward)).or_default().push((pin, gap));
        }
    }
    let violation = |((at, inward), pins): ((usize, Side), Vec<(&IoPin, i64)>)| {
        let needed = rules.escape.depth(pins.len());
        let &(nearest, gap) = pins.iter().min_by_key(|(_, gap)| *gap).filter(|(_, gap)| 2 * gap < needed)?;
        let place = pins.iter().map(|&(pin, gap)| inward.extend(pin.shape, gap)).reduce(Rect::union)?;
        let [gap, needed] = [gap, needed].map(|length| plan.library.units().microns(length));
        let others = if pins.len() > 1 { format!(" and {} more", pins.len() - 1) } else { String::new() };
        let message = format!(
            "{} stands {gap} um in front of the I/O pin `{}`{others}; wires need about {needed} um to get round it",
            describe(plan, &plan.instances[at]),
            nearest.name
        );
        Some(Violation::new(Rule::PinAccess, vec![at], place, message))
    };
    behind.into_iter().filter_map(violation).collect()
}

/// The macros that stand against pins of another. Those that overlap are left to the rule on that.
fn covered_pins(design: &Design, macros: &Macros) -> Vec<Violation> {
    let plan = &design.plan;
    let mut found = Vec::new();
    for &index in macros.owners.iter().dedup() {
        let instance = &plan.instances[index];
        let mut covered = BTreeMap::<usize, Vec<(&str, Rect)>>::new();
        for pin in &design.site_rules.edge_pins[instance.core] {
            let front = plan.locate_rect(instance, pin.front);
            for other in macros.within(front).into_iter().map(|(at, _)| at).dedup().filter(|&at| at != index) {
                covered.entry(other).or_default().push((&pin.name, front));
            }
        }
        for (at, pins) in covered {
            let other = &plan.instances[at];
            if plan.occupied(instance).any(|part| plan.occupied(other).any(|piece| piece.overlaps(part))) {
                continue;
            }
            let place = pins.iter().fold(pins[0].1, |around, &(_, front)| around.union(front));
            let others = if pins.len() > 1 { format!(" and {} more", pins.len() - 1) } else { String::new() };
            let [wall, owner] = [other, instance].map(|each| describe(plan, each));
            let message = format!("{wall} stands against the pin `{}`{others} of {owner}", pins[0].0);
            found.push(Violation::new(Rule::PinAccess, vec![at, index], place, message));
        }
        if found.len() >= MOST_COLLISIONS {
            break;
        }
    }
    found
}
