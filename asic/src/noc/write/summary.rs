//! The lines that tell people how good a mapping is, or why there is none.

use marquetry_base::output::{Object, significant};
use marquetry_base::{Failure, beside_bound, partial_mark};
use marquetry_report::Refusal;

use super::{CheckedMesh, MappingMetrics};
use crate::noc::model::{Answer, Mesh, Network, NoSolution};

/// Lists the `meshes` in words, such as "3 x 4 or 4 x 3".
pub fn named(meshes: &[Mesh]) -> String {
    let names: Vec<_> = meshes.iter().map(Mesh::to_string).collect();
    match names.split_last() {
        Some((last, rest @ [_, ..])) => format!("{} or {last}", rest.join(", ")),
        _ => names.concat(),
    }
}

pub fn refusal(
    network: &Network,
    meshes: &[Mesh],
    NoSolution { reached, bound }: NoSolution,
    proved: bool,
    stopped: Option<&str>,
) -> Refusal<Object<&'static str, f64>> {
    let [reached, bound] = [reached, bound].map(|load| network.bandwidth(load));
    let mut reason = format!("on {}, the lowest load reached on the busiest link is {reached}", named(meshes));
    reason += &if reached == bound { ", which is the least".into() } else { format!(", and none is below {bound}") };
    reason += &stopped.map(|cause| format!("; {cause}")).unwrap_or_default();
    let details = Object(vec![("busiest_link", reached), ("busiest_link_bound", bound)]);
    Refusal { proved, claim: "this --link-cap is proved impossible", reason, hints: Vec::new(), details }
}

/// The lines on traffic and cost. If the user gave no mesh, the bound holds only for the meshes that were `tried`.
pub fn verdict(mesh: &CheckedMesh<'_>, answer: &Answer, tried: Option<&[Mesh]>) -> String {
    let metrics = mesh.metrics(answer);
    let MappingMetrics { traffic, hops, busiest_link: link, .. } = metrics;
    let loads = format!("bandwidth x hops is {traffic}, at {hops:.2} hops on average; the busiest link carries {link}");
    let Some((cost, bound)) = metrics.cost.zip(metrics.cost_bound) else { return loads };
    let verdict =
        if metrics.optimal { "which is proved to be the least".into() } else { beside_bound(cost, bound, "") };
    let among = tried.map(|meshes| format!(" on {}", named(meshes))).unwrap_or_default();
    format!("{loads}\nthe cost is {}, {verdict}{among}", significant(cost))
}

/// A failure of the cone solver, with the way around it.
pub fn solver_failure(cause: impl std::fmt::Display) -> Failure {
    Failure::new(cause).help("the default solver and model take any range")
}

/// A line for people on the size of a mesh.
pub fn describe_size(mesh: &CheckedMesh<'_>, unit: &str, partial: bool) -> String {
    let sizes = mesh.sizes();

    let shape = mesh.sizing.mapping.mesh();
    let [width, height, area] = [sizes.width, sizes.height, sizes.area].map(significant);
    let white = 100.0 * sizes.white_space;
    let size = match shape.0[2] {
        1 => format!("of {width} x {height} {unit}: {area} {unit}2"),
        _ => format!("of up to {width} x {height} {unit}: {area} {unit}2 in all"),
    };
    format!("{}a {shape} mesh {size}, {white:.1}% white space", partial_mark(partial))
}
