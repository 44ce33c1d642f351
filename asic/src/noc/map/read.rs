//! From the flags of `noc map` to the settings of the search, the meshes to try, and the outputs of a front.

use std::path::PathBuf;

use marquetry_base::output::Outputs;
use marquetry_base::{Failure, Result, SourceLocation};

use super::{Goals, Request};
use crate::noc::flags::{REPORTS, layer_files};
use crate::noc::model::{Mesh, Method, Network, Options, Terms};
use crate::noc::read::{MOST_LINES, MOST_MAPPED, StatedNetwork};
use crate::noc::solver;
use crate::noc::write::FrontFormat;
use crate::write::PlanFormat;

/// The settings of the search. Refuses weights that are all 0.
pub fn options(Request { goals, tiles, method, search, .. }: &Request) -> Result<Options> {
    let weights = Terms {
        area: *goals.area_weight.as_deref().unwrap_or(&1.0),
        traffic: *goals.traffic_weight.as_deref().unwrap_or(&1.0),
        link: *goals.link_weight.as_deref().unwrap_or(&0.0),
    };
    if weights == Terms::default() {
        return Err(Failure::new("every weight is 0").help("raise --area-weight, --traffic-weight or --link-weight"));
    }

    let search = search.options();
    Ok(Options {
        method: method.unwrap_or(Method::Best),
        solver: tiles.solver(),
        weights,
        has_front: goals.pareto,
        effort: search.effort,
        seed: search.seed,
    })
}

/// The mesh that is given, or those to choose from. Each holds the cores with their pins.
pub fn meshes(request: &Request, stated: &StatedNetwork, network: &Network) -> Result<Vec<Mesh>> {
    let spare = request.spare.as_deref().map_or(0, |&spare| spare.into());
    let Goals { link_weight, link_cap, .. } = &request.goals;
    let check_pins =
        |mesh| solver::unplaceable_core(network, mesh).map_or(Ok(()), |node| Err(stated.misplaced(node, mesh)));
    if let Some(&mesh) = request.mesh.as_deref() {
        stated.check_size(mesh, spare)?;
        check_pins(mesh)?;
        return Ok(vec![mesh]);
    }
    let layers = request.layers.as_deref().copied().unwrap_or(network.reach(2));
    let tiles = network.nodes.len() + spare;
    let is_allowed = |mesh: &Mesh| mesh.tiles() <= MOST_MAPPED && mesh.0.iter().all(|&count| count <= MOST_LINES);
    let all = solver::candidate_meshes(
        network,
        tiles,
        layers,
        link_weight.as_deref().is_some_and(|&weight| weight > 0.0) || link_cap.is_some(),
        &is_allowed,
    );
    if all.is_empty() {
        let large = Mesh([network.reach(0).max(64), network.reach(1).max(64), layers]);
        if large.tiles() <= 64 * MOST_MAPPED {
            check_pins(large)?;
        }
        let cause =
            format!("no mesh of up to {MOST_MAPPED} tiles was found that holds the cores, their pins and --spare");
        return Err(Failure::new(cause).help("give one with --mesh"));
    }
    Ok(all)
}

/// The `outputs`, if a front can be written to all of them.
pub fn front_outputs(Request { tiles, .. }: &Request, outputs: &Outputs<PlanFormat>) -> Result<Outputs<FrontFormat>> {
    let paths = &tiles.output.paths;
    let help = "a front is written as .json, .csv, .svg or .html; --point N gives one plan";

    let of_layers = paths.iter().find(|path| layer_files(0).is_in(path)).map(PathBuf::as_path);
    match of_layers.or(outputs.other_than(&REPORTS)) {
        Some(path) => Err(SourceLocation::file(path).fail("a front has no one plan").help(help)),
        None => Outputs::new(paths, []),
    }
}
