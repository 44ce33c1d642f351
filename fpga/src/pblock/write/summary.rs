//! The lines that tell people how good the regions are, or why there are none.

use itertools::Itertools;
use marquetry_base::{Warn, counted, partial_mark};
use marquetry_report::{Cell, Job, Refusal};
use rust_decimal::Decimal;
use serde::Serialize;

use super::CheckedRegions;
use crate::model::{Demand, Device, ShapeClass};
use crate::pblock::model::{Answer, NearestOffer, NoSolution};

/// Warns of each region that is an L, or crosses other columns.
pub fn warn_of_shapes(checked: &CheckedRegions<'_>, job: &Job<'_>) {
    let cause = if checked.answer.is_plainest { "no plainer layout exists" } else { "no plainer layout was found" };
    for row in &checked.rows {
        let crossing = (!row.crossed.is_empty()).then(|| format!("passes over {}", row.crossed.join(", ")));
        let ways: Vec<_> =
            (row.region.pieces.len() > 1).then(|| "is an L".to_owned()).into_iter().chain(crossing).collect();
        if !ways.is_empty() {
            job.warn(format!("the region of `{}` {}, since {cause}", row.partition.name, ways.join(" and ")));
        }
    }
}

pub fn verdict(demand: &Demand, answer: &Answer) -> String {
    let partial = partial_mark(answer.partial);
    let regions = counted(answer.regions.len(), "region");
    let Answer { frames, cost, cost_bound, frames_bound, .. } = answer;
    let quality = match (demand.connections.is_empty(), answer.optimal) {
        (true, true) => ", which is proved to be the fewest".into(),
        (true, false) => format!(", the fewest found; no layout as plain has fewer than {frames_bound}"),
        (false, true) => format!(
            "; with the connections they cost {cost}, which is proved to be the least for regions that cannot shrink"
        ),
        (false, false) => format!(
            "; with the connections they cost {cost}, the least found, and no layout as plain costs less than {cost_bound}"
        ),
    };
    format!("{partial}{regions} in {frames} frames{quality}")
}

/// The fields that the JSON document of a refusal adds.
#[derive(Default, Serialize)]
pub struct Shortage<'a> {
    partitions: Vec<&'a str>,
    resource: Option<&'a str>,
    shortfall: Option<Cell<'a>>,
}

pub fn refusal<'a>(
    device: &'a Device,
    demand: &'a Demand,
    no_solution: &NoSolution,
    proved: bool,
    stopped: Option<&str>,
) -> Refusal<Shortage<'a>> {
    let names =
        |indices: &[usize]| indices.iter().map(|&index| demand.partitions[index].name.as_str()).collect::<Vec<_>>();
    let listed = |indices: &[usize], with_static: bool| {
        let mut names: Vec<_> = names(indices)
            .iter()
            .map(|name| format!("`{name}`"))
            .chain(with_static.then(|| "the static design".into()))
            .collect();
        let last = names.pop().unwrap_or_default();
        if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) }
    };
    let whole = if device.region_rows > 1 { " of whole clock regions" } else { "" };
    let class = |shapes: ShapeClass| match shapes {
        ShapeClass::Plain => format!("plain rectangles{whole}"),
        ShapeClass::Crossing => format!("rectangles{whole}"),
        ShapeClass::Any => format!("rectangles or L-shapes{whole}"),
    };
    let short = |partitions: &[usize], resource: usize, shortfall: Decimal| Shortage {
        partitions: names(partitions),
        resource: Some(&device.resources[resource]),
        shortfall: Some(Cell::amount(shortfall)),
    };
    let keeps = demand.reserve.iter().any(|&amount| amount > 0);
    let (cause, details) = match *no_solution {
        NoSolution::Amount { ref partitions, with_static, resource, needed, available, has_headroom } => {
            let verb = if partitions.len() + usize::from(with_static) == 1 { "needs" } else { "need" };
            let who = listed(partitions, with_static);
            let name = &device.resources[resource];
            let missing = needed - Decimal::from(available);
            let headroom = if has_headroom { " with headroom" } else { "" };
            (
                format!(
                    "{who} {verb} {needed} {name}{headroom}, and {} has {available} to give: {missing} short",
                    device.name
                ),
                short(partitions, resource, missing),
            )
        }
        NoSolution::Columns { resource, needed, available } => {
            let users = demand.partitions.iter().positions(|partition| partition.required[resource] > 0);
            let users = Vec::from_iter(users);
            let name = &device.resources[resource];
            let cause = format!(
                "no two partitions share a column of a clock region; {} need {needed} that have {name}, and {} has {available} to give",
                listed(&users, false),
                device.name
            );
            (cause, Shortage { partitions: names(&users), resource: Some(name), shortfall: None })
        }
        NoSolution::Shape { partition, shapes, nearest: Some(NearestOffer { resource, offered }) } => {
            let stated = &demand.partitions[partition];
            let name = &device.resources[resource];
            let required = stated.required[resource];
            let missing = required - offered;
            let cause = format!(
                "none of the {} holds `{}`: it takes {required} {name}, and the rectangle that comes nearest offers {offered}: {missing} short",
                class(shapes),
                stated.name
            );
            (cause, short(&[partition], resource, missing.into()))
        }
        NoSolution::Shape { partition, shapes, nearest: None } => {
            let cause = format!(
                "none of the {} suits {}, given the keep-outs, its fixed cells and the limits on its shape",
                class(shapes),
                listed(&[partition], false)
            );
            (cause, Shortage { partitions: names(&[partition]), ..Shortage::default() })
        }
        NoSolution::Infeasible { ref partitions, shapes } => (
            format!("{} cannot fit together in {}", listed(partitions, keeps), class(shapes)),
            Shortage { partitions: names(partitions), ..Shortage::default() },
        ),
        NoSolution::Unknown => (String::new(), Shortage::default()),
    };
    let searched = stopped.unwrap_or("the search found none at this --effort");
    let reason = match *no_solution {
        _ if proved => cause,
        NoSolution::Shape { shapes, .. } | NoSolution::Infeasible { shapes, .. } if shapes == demand.shapes => {
            format!("{cause}; other shapes are not tried")
        }
        NoSolution::Unknown => searched.into(),
        _ => format!("{searched}; it did prove that {cause}"),
    };
    Refusal { proved, claim: "these needs are proved not to fit", reason, hints: Vec::new(), details }
}
