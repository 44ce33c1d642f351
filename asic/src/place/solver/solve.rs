//! One placement of a design's macros.

use marquetry_base::{Effort, Outcome, Outline, Progress, Rect, Rng, SearchSettings, Silent};
use rayon::prelude::*;

use super::board::Board;
use super::bound::least_length;
use super::groups::{Groups, pairs};
use super::nets::Nets;
use super::scene::{Body, Scene, Spot};
use super::start::{Start, pack};
use super::state::{STAGES, Score, State};
use super::wires::Graph;
use crate::model::{Design, Instance, Turning};
use crate::pack::{Error, Proof};
use crate::place::model::{Answer, Estimate, NoSolution};
use crate::place::wishes::Wishes;

/// The axes along which a start is padded, in the order in which they are tried.
const PADDINGS: [[bool; 2]; 4] = [[true, true], [false, true], [true, false], [false, false]];

/// How many anneals there are. The best one counts.
const RUNS: u64 = 2;
/// An anneal tries about this many changes, times the nodes to the power of 1.75.
const CHANGES: f64 = 70.0;
/// The least and the most work of an anneal at normal effort.
const WORK: (u64, u64) = (15_000_000, 3_000_000_000);

/// What one anneal ends with.
struct Found {
    score: Score,
    spots: Vec<Spot>,
    length: f64,
    stranded: f64,
}

impl Found {
    fn or_better(self, other: Self) -> Self {
        if other.score < self.score { other } else { self }
    }
}

struct Search<'a> {
    scene: &'a Scene,
    nets: &'a Nets,
    graph: &'a Graph,
    options: SearchSettings,
    progress: &'a dyn Progress,
}

/// Places the instances that are not fixed. `turning` has an entry for each core, which its symmetry allows.
///
/// The design changes only if they are placed.
pub fn solve(
    design: &mut Design,
    turning: &[Turning],
    _wishes: &Wishes,
    options: &SearchSettings,
    progress: &dyn Progress,
) -> Result<Outcome<Answer, NoSolution>, Error> {
    let movable: Vec<_> = (0..design.plan.instances.len()).filter(|&at| !design.plan.instances[at].fixed).collect();
    if movable.is_empty() {
        let bound = design.hpwl();
        return Ok(Outcome::Placed(Answer {
            estimate: None,
            given: None,
            is_given_kept: false,
            bound,
            crowded_pins: 0,
            partial: false,
        }));
    }
    let mut scene = Scene::of(design, turning);
    let nets = Nets::of(design, &scene, &mut Rng::new(options.seed, &[]));
    let graph = Graph::new(&nets, &scene);
    let search = |scene: &Scene| {
        Search { scene, nets: &nets, graph: &graph, options: *options, progress }.run(given_spots(design, scene))
    };
    let mut found = search(&scene)?;
    if matches!(found, Err((None, true))) && scene.bodies.iter().any(|body| body.halo > 0) {
        scene.is_lenient = true;
        found = search(&scene)?;
    }
    let core_of = |body: usize| design.plan.instances[movable[body]].core;
    let core = |body: usize| &design.plan.library.cores()[core_of(body)];
    let is_box: Vec<_> = (0..movable.len()).map(|body| core(body).outline.is_none()).collect();

    let found = match found {
        Ok(found) => found,
        Err((proof, has_narrow_gaps)) => {
            let proof = proof.filter(|_| !design.is_stricter && is_box.iter().all(|&is_box| is_box));
            let proof = proof
                .map(|proof| if let Proof::TooLarge(body) = proof { Proof::TooLarge(core_of(body)) } else { proof });
            let (needed, available) = areas(&scene);
            return Ok(Outcome::refused(proof.is_some(), NoSolution { proof, has_narrow_gaps, needed, available }));
        }
    };
    let orients = |body: usize| turning[core_of(body)].orients(core(body).symmetry).collect();
    let bound = match design.is_stricter {
        true => 0,
        false => least_length(&scene, &nets, &(0..movable.len()).map(orients).collect::<Vec<_>>(), &is_box) as i64,
    };
    for ((&at, body), &spot) in movable.iter().zip(&scene.bodies).zip(&found.spots) {
        let instance = &mut design.plan.instances[at];
        (instance.rect, instance.orient) = (body.rect(spot), body.poses[spot.pose].orient);
    }
    Ok(Outcome::Placed(Answer {
        estimate: Some(Estimate { hpwl: found.length, one_region: 1.0 - found.stranded, ..Default::default() }),
        given: None,
        is_given_kept: false,
        bound,
        crowded_pins: found.score.lost,
        partial: progress.is_cancelled(),
    }))
}

impl Search<'_> {
    /// Tries starts from the roomiest to the tightest, until one ends with no sliver. Otherwise it gives a proof if it
    /// has one, and whether slivers were all that was wrong.
    fn run(&self, given: Option<Vec<Spot>>) -> Result<Result<Found, (Option<Proof>, bool)>, Error> {
        let scene = self.scene;
        let SearchSettings { seed, effort } = self.options;
        let pairs = pairs(scene, self.nets);
        let mut has_narrow_gaps = false;
        let mut is_clean = |found: &Found| {
            has_narrow_gaps |= found.score.slivers > 0;
            found.score.slivers == 0
        };
        let pads = |axis: usize| {
            scene.channel.along(axis) > 0 || scene.bodies.iter().any(|body| body.play(axis, scene.step) > 0)
        };
        let paddings = || PADDINGS.into_iter().filter(|is_padded| (0..2).all(|axis| !is_padded[axis] || pads(axis)));
        let paired = paddings().map(|is_padded| (&pairs[..], is_padded)).filter(|_| !pairs.is_empty());
        for (pairs, is_padded) in paired.chain(paddings().map(|is_padded| (&[][..], is_padded))) {
            let groups = Groups::new(scene, pairs, is_padded);
            if groups.has_pairs() == pairs.is_empty() {
                continue;
            }
            let Start::Found(spots) = pack(&groups.scene, seed, Effort::Quick, self.progress)? else { continue };
            let found = if groups.has_pairs() {
                self.in_pairs(&groups, &spots, is_padded)
            } else {
                let spots = groups.ungroup(scene, &spots, is_padded);
                self.melted_or_kept(&spots)
            };
            if is_clean(&found) {
                return Ok(Ok(found));
            }
        }
        let packed = match pack(scene, seed, effort, self.progress)? {
            Start::Found(spots) => Some(spots),
            Start::Impossible(proof) => return Ok(Err((Some(proof), false))),
            Start::Unknown => None,
        };
        let found = packed.into_iter().chain(given).map(|spots| self.melted_or_kept(&spots)).find(is_clean);
        Ok(found.ok_or((None, has_narrow_gaps)))
    }

    /// The work of one anneal. It grows with the nodes, and with the ends that a change to one touches.
    fn work(&self) -> u64 {
        let nodes = (self.scene.bodies.len() + self.nets.clusters) as f64;
        let changes = CHANGES * nodes * (nodes * nodes.sqrt()).sqrt();
        let work = changes * (100.0 + 4.0 * self.graph.size() as f64 / nodes);
        self.options.effort.scale((work as u64).clamp(WORK.0, WORK.1))
    }

    fn best_of(&self, anneal: impl Fn(&mut Rng) -> Found + Sync) -> Found {
        self.progress.start("placing", RUNS * STAGES);
        let all: Vec<_> =
            (0..RUNS).into_par_iter().map(|run| anneal(&mut Rng::new(self.options.seed, &[run]))).collect();
        all.into_iter().reduce(Found::or_better).expect("there is a run")
    }

    /// Anneals from the top temperature. The packer's arrays win if the wires gain too little by leaving them.
    fn melted_or_kept(&self, spots: &[Spot]) -> Found {
        let melted = self.best_of(|rng| {
            let mut state = State::new(self.scene, self.nets, self.graph, spots.to_vec(), rng);
            state.anneal(state.temperatures(), self.work(), true, rng, self.progress);
            finished(state)
        });
        melted.or_better(self.polish(spots.to_vec(), None, &mut Rng::new(self.options.seed, &[RUNS])))
    }

    /// Anneals the groups, and then their members.
    fn in_pairs(&self, groups: &Groups, spots: &[Spot], is_padded: [bool; 2]) -> Found {
        let nets = groups.nets(self.scene, self.nets);
        let graph = Graph::new(&nets, &groups.scene);
        self.best_of(|rng| {
            let mut coarse = State::new(&groups.scene, &nets, &graph, spots.to_vec(), rng);
            let temperatures = coarse.temperatures();
            coarse.anneal(temperatures, self.work() / 10 * 8, true, rng, self.progress);
            self.polish(groups.ungroup(self.scene, &coarse.board.spots, is_padded), Some(temperatures), rng)
        })
    }

    /// Places the clusters among the bodies, and then anneals both at a temperature that keeps their order.
    fn polish(&self, spots: Vec<Spot>, temperatures: Option<(f64, f64)>, rng: &mut Rng) -> Found {
        let mut state = State::new(self.scene, self.nets, self.graph, spots, rng);
        let quiet = Silent(self.progress);
        let (hot, cold) = temperatures.unwrap_or_else(|| state.temperatures());
        state.anneal((hot, cold), self.work() / 10, false, rng, &quiet);
        state.anneal((cold * 2.0, cold / 5.0), self.work() / 10 * 2, true, rng, &quiet);
        finished(state)
    }
}

fn finished(mut state: State<'_>) -> Found {
    state.snap();
    Found { score: state.score(), length: state.length(), stranded: state.stranded(), spots: state.board.spots }
}

/// The spots that the design has, if they are legal.
fn given_spots(design: &Design, scene: &Scene) -> Option<Vec<Spot>> {
    let movable = design.plan.instances.iter().filter(|instance| !instance.fixed);
    let spot = |(instance, body): (&Instance, &Body)| {
        let is_on_grid = instance.rect.left % scene.step.width == 0 && instance.rect.bottom % scene.step.height == 0;
        let pose = body
            .pose_of(instance.orient)
            .filter(|_| is_on_grid && body.turns_with.is_none() && scene.area.contains(instance.rect));
        Some(Spot { pose: pose?, at: instance.rect.location() })
    };
    let spots: Vec<_> = movable.zip(&scene.bodies).map(spot).collect::<Option<_>>()?;
    Board::new(scene, spots.clone()).fit().map(|_| spots)
}

/// The area that the bodies claim, and the area that is free.
fn areas(scene: &Scene) -> (i128, i128) {
    let needed = scene.bodies.iter().map(|body| Rect::from(body.size).grown(body.halo).size().area()).sum();
    let solids: Vec<_> = scene.solids.iter().filter_map(|solid| solid.intersection(scene.area)).collect();
    (needed, scene.area.size().area() - Outline::union(&solids).map_or(0, |taken| taken.area()))
}
