//! The wishes for I/O pins that are not placed yet: where each may go, and where none may.

use std::collections::HashMap;

use itertools::Itertools;
use marquetry_base::input::{Parsed, offset};
use marquetry_base::{Point, Rect, Result, Units};

use super::read::{PIN_AVOID, PIN_REGION, Statement};
use super::stated::match_each;
use super::values;
use crate::model::{Design, Side};

/// Narrows the sites of the floating pins. The last region that matches a pin holds, less all that it is to avoid.
pub fn confine_pins(statements: &[&Statement], design: &mut Design) -> Result<()> {
    if statements.is_empty() {
        return Ok(());
    }
    let die = design.plan.die.bounds();
    let parse = |text: &str| pin_region(text, die, design.plan.library.units());
    let netlist = &mut design.netlist;
    let pins = &mut netlist.floating_pins;
    let matched = match_each(statements, "I/O pin that is not placed", pins.iter().map(|pin| pin.name.as_str()))?;
    let mut sites = pins.iter().map(|pin| netlist.pin_sites[pin.sites].clone()).collect_vec();
    let mut is_confined = vec![false; pins.len()];
    for (statement, pins) in statements.iter().zip(&matched) {
        for region in statement.get(PIN_REGION, parse)?.into_iter() {
            for &pin in pins {
                sites[pin] = vec![region.value];
                is_confined[pin] = true;
            }
        }
    }
    for (statement, matched) in statements.iter().zip(&matched) {
        let Some(avoided) = statement.get(PIN_AVOID, parse)? else { continue };
        for &pin in matched {
            sites[pin] = sites[pin].iter().flat_map(|&site| without(site, avoided.value)).collect();
            if sites[pin].is_empty() {
                return Err(avoided.source.fail(format!("this leaves the pin `{}` no place", pins[pin].name)));
            }
        }
    }
    let mut known = HashMap::new();
    for (pin, sites) in pins.iter_mut().zip(sites) {
        pin.sites = *known.entry(sites).or_insert_with_key(|sites| {
            netlist.pin_sites.push(sites.clone());
            netlist.pin_sites.len() - 1
        });
    }
    keep_fronts_clear(design, &is_confined);
    Ok(())
}

/// Keeps macros away from the stretches of the edge to which pins are confined, as from pins that are placed.
fn keep_fronts_clear(design: &mut Design, is_confined: &[bool]) {
    use crate::model::Terminal::{Cell, Floating};
    let netlist = &design.netlist;
    let to_cells = netlist.nets.iter().filter(|net| net.iter().any(|end| matches!(end, Cell(_)))).flatten();
    let pins = to_cells.filter_map(|end| if let Floating(pin) = *end { is_confined[pin].then_some(pin) } else { None });
    let die = design.plan.die.bounds();
    for (sites, count) in pins.map(|pin| netlist.floating_pins[pin].sites).counts().into_iter().sorted() {
        for &site in &netlist.pin_sites[sites] {
            let Some(side) = Side::ALL.into_iter().find(|&side| side.of(die).contains(site)) else { continue };
            let depth = design.site_rules.escape.depth(count).min(die.size().along(1 - side.axis_along()) / 4);
            design
                .site_rules
                .pin_access
                .extend(side.opposite().extend(site, depth).intersection(design.plan.area().bounds()));
        }
    }
}

/// What is left of a stretch of the edge beside an `avoided` one on the same line.
fn without(site: Rect, avoided: Rect) -> Vec<Rect> {
    let axis = usize::from(site.left == site.right);
    let (start, end) = site.along(axis);
    let (from, to) = avoided.along(axis);
    let (low, high) = avoided.along(1 - axis);
    if site.along(1 - axis).0 < low || high < site.along(1 - axis).1 || from == to {
        return vec![site];
    }
    let stretch = |(start, end): (i64, i64)| {
        Rect::spanning(site.location().with(axis, start), Point::new(site.right, site.top).with(axis, end))
    };
    [(start, end.min(from)), (start.max(to), end)].into_iter().filter(|(start, end)| start < end).map(stretch).collect()
}

/// An edge of the die as `left` or `left:10-30`, or four lengths: left, bottom, right and top.
fn pin_region(text: &str, die: Rect, units: Units) -> Parsed<Rect> {
    let length = |text: &str| values::rounded_up(offset(text.trim())?, units);
    let corners: Vec<i64> = if text.contains(',') {
        text.split(',').map(length).try_collect()?
    } else {
        let (name, stretch) = text.split_once(':').unwrap_or((text, "*"));
        let named = values::edges(name)?[0];
        let Rect { left, bottom, right, top } = Side::ALL[named.axis + 2 * usize::from(named.is_upper)].of(die);
        let mut corners = vec![left, bottom, right, top];
        let ends = stretch.split_once('-').or((stretch == "*").then_some(("*", "*")));
        let (from, to) = ends.ok_or("write a part of an edge as in left:10-30")?;
        for (end, at) in [(from, 1 - named.axis), (to, 3 - named.axis)].into_iter().filter(|(end, _)| *end != "*") {
            corners[at] = length(end)?;
        }
        corners
    };
    let [left, bottom, right, top] = corners[..] else {
        return Err("it is an edge, such as left:10-30, or four lengths: left, bottom, right and top".into());
    };
    if left > right || bottom > top {
        return Err("its lower ends must come first".into());
    }
    let on_die = Rect { left, bottom, right, top }.clipped(die);
    if on_die.left > on_die.right || on_die.bottom > on_die.top {
        Err("it lies outside the die".into())
    } else {
        Ok(on_die)
    }
}
