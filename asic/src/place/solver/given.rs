//! The placement that a design comes with, which the answer is never rated worse than.

use marquetry_base::Progress;

use super::block::{Member, Position};
use super::budget::Budget;
use super::global::{CellModel, Clusters};
use super::layout::{Faults, Layout};
use super::legalize::legalize;
use super::problem::{Problem, at_edges, orients};
use super::rating::Floorplan;
use crate::model::{Design, Turning};
use crate::place::model::Estimate;
use crate::place::wishes::{MacroWishes, Wishes};

/// What putting more pins on tracks may add to the cost, as a factor.
const FOR_TRACKS: f64 = 1.01;

pub struct Given {
    /// The place of each instance of the plan.
    members: Vec<Member>,
    pub floorplan: Floorplan,
    pub estimate: Option<Estimate>,
    /// Whether it obeys every rule and wish.
    pub is_legal: bool,
}

impl Given {
    /// Rates the design's own placement. `None` if any macro is unplaced.
    pub fn rate(
        design: &Design,
        turning: &[Turning],
        wishes: &Wishes,
        clusters: &Clusters,
        budget: Budget,
        progress: &dyn Progress,
    ) -> Option<Self> {
        let instances = &design.plan.instances;
        if instances.iter().zip(&design.attributes).any(|(instance, own)| !instance.fixed && !own.is_placed) {
            return None;
        }
        // The search leaves out some orientations, so this needs a problem of its own, in which each has just its own.
        let as_given = wishes.macros.iter().zip(instances);
        let as_given =
            as_given.map(|(own, instance)| MacroWishes { orients: Some(vec![instance.orient]), ..own.clone() });
        let mut problem =
            Problem::of_macros(design, turning, &Wishes { macros: as_given.collect(), ..Wishes::default() });
        problem.is_lenient = true;
        for block in &mut problem.blocks {
            let core = instances[block.instances[0]].core;
            block.turns_with = (turning[core] == Turning::PerType).then_some(core);
            if !wishes.groups.iter().any(|group| group.instances.contains(&block.instances[0])) {
                block.poses = [at_edges(design, wishes, &block.instances, block.poses[0].clone())].into();
            }
        }
        let movable = || problem.blocks.iter().map(|block| block.instances[0]);
        let positions: Vec<_> = movable().map(|at| Position { pose: 0, at: instances[at].rect.location() }).collect();
        let is_legal = Layout::new(&problem, positions.clone()).fit().is_some_and(|fit| fit.faults.narrow_gaps == 0)
            && movable().all(|at| orients(design, at, turning, &wishes.macros[at]).contains(&instances[at].orient))
            && problem.turns_agree(&positions)
            && (wishes.groups.is_empty() || wishes.are_met_as_given);
        let model = CellModel::new(design, &problem, clusters, budget.bins);
        let floorplan = Floorplan::from_nothing(&model, positions, budget.iterations, progress);
        let members =
            instances.iter().map(|instance| Member { orient: instance.orient, rect: instance.rect }).collect();
        Some(Self { members, estimate: floorplan.estimate(&model), floorplan, is_legal })
    }

    /// The nearest legal positions for the blocks of `problem`, as a start for the search.
    pub fn legalized(&self, problem: &Problem) -> Option<Vec<Position>> {
        let nearest = problem.blocks.iter().map(|block| {
            let first = self.members[block.instances[0]];
            let pose = block.nearest_pose(first.orient);
            block.position_of(|instance| self.members[instance]).unwrap_or(Position { pose, at: first.rect.location() })
        });
        let nearest: Vec<_> = nearest.collect();
        let positions = match Layout::new(problem, nearest.clone()).fit() {
            Some(_) => Some(nearest),
            None => legalize(problem, &nearest, &()),
        };
        positions.filter(|positions| problem.turns_agree(positions))
    }

    /// Whether another floorplan is better. Arrays and one region do not count here: they make up for no length.
    pub fn loses_to(&self, other: &Floorplan) -> bool {
        let [own, other] = [self.floorplan.rating, other.rating];
        let but_tracks = |faults: Faults| Faults { off_track: 0, ..faults };
        let allowed = if other.faults.off_track < own.faults.off_track { FOR_TRACKS } else { 1.0 };
        let is_rated = own.length.is_finite() && other.length.is_finite();
        but_tracks(other.faults) < but_tracks(own.faults)
            || is_rated && other.faults <= own.faults && other.length <= allowed * own.length && other < own
    }
}
