//! Legal spots to start from, which the packer finds.

use std::sync::Arc;

use marquetry_base::{Effort, Orient, Progress, Silent, Units};

use super::scene::{Body, Scene, Spot};
use crate::model::{Core, Library, Plan, Rules, Symmetry, Turning};
use crate::pack::{self, Demand, Error, Outcome, Problem, Proof};

pub enum Start {
    /// No two overlap. There may be slivers, and pins off their tracks.
    Found(Vec<Spot>),
    /// The bodies do not fit as boxes. [`Proof::TooLarge`] holds the index of one of them.
    Impossible(Proof),
    Unknown,
}

/// Packs the bodies of a scene. Those of one size are one core to the packer.
pub fn pack(scene: &Scene, seed: u64, effort: Effort, progress: &dyn Progress) -> Result<Start, Error> {
    let turning = |body: &Body| match (
        body.poses[0].orient.is_turned() != body.poses[body.poses.len() - 1].orient.is_turned(),
        body.turns_with,
    ) {
        (false, _) => Turning::Fixed(Orient::N),
        (true, Some(_)) => Turning::PerType,
        (true, None) => Turning::Mixed,
    };
    let key = |body: &Body| (body.poses[0].size, body.halo, turning(body), body.turns_with);
    let mut classes: Vec<Vec<usize>> = Vec::new();
    for (index, body) in scene.bodies.iter().enumerate() {
        match classes.iter_mut().find(|class| key(&scene.bodies[class[0]]) == key(body)) {
            Some(class) => class.push(index),
            None => classes.push(vec![index]),
        }
    }
    let firsts = || classes.iter().map(|class| &scene.bodies[class[0]]);
    let core = |(number, body): (usize, &Body)| Core {
        halo: Some(body.halo),
        symmetry: Symmetry::ANY,
        ..Core::new(number.to_string(), body.poses[0].size)
    };
    let library = Library::new(Units::NANOMETRES, 1, firsts().enumerate().map(core).collect());
    let (Ok(library), true) = (library, scene.area.left < scene.area.right && scene.area.bottom < scene.area.top)
    else {
        return Ok(Start::Impossible(Proof::TooLarge(0)));
    };

    // A fixed macro may overlap others or leave the area, so it is a keep-out, wide enough for any body's halo.
    let widest = firsts().map(|body| body.halo).max().unwrap_or(0);
    let solids =
        scene.solids.iter().enumerate().map(|(at, solid)| solid.grown(if at < scene.walls { 0 } else { widest }));
    let mut floor = Plan::new(
        Arc::new(library),
        scene.area.into(),
        Rules { contiguous: false, grid: scene.step, ..Rules::default() },
    );
    floor.keep_outs = solids.filter_map(|solid| solid.intersection(scene.area)).collect();
    let problem = Problem::on(floor, &firsts().map(turning).collect::<Vec<_>>())?;
    let demand = Demand::new(classes.iter().map(|class| class.len() as u32).collect());
    let is_exact = scene.walls == scene.solids.len() || firsts().all(|body| body.halo == widest);

    Ok(
        match pack::solve(&problem, &demand, &pack::Options { seed, effort, ..Default::default() }, &Silent(progress))?
        {
            Outcome::Placed(packing) => {
                let mut spots = vec![Spot { pose: 0, at: scene.area.location() }; scene.bodies.len()];
                let mut waiting: Vec<_> = classes.iter().map(|class| class.iter().copied()).collect();
                for instance in &packing.plan.instances {
                    if let Some(body) = waiting[instance.core].next() {
                        let pose = scene.bodies[body].poses.iter().position(|pose| pose.size == instance.rect.size());
                        spots[body] = Spot { pose: pose.unwrap_or(0), at: instance.rect.location() };
                    }
                }
                Start::Found(spots)
            }
            Outcome::Impossible(Proof::TooLarge(class)) if is_exact => {
                Start::Impossible(Proof::TooLarge(classes[class][0]))
            }
            Outcome::Impossible(proof) if is_exact => Start::Impossible(proof),
            Outcome::Impossible(_) | Outcome::Unknown(_) => Start::Unknown,
        },
    )
}
