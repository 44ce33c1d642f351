//! One placement of a design's macros.

use itertools::Itertools;
use marquetry_base::{Effort, Outcome, Progress, Rng, SearchSettings, Silent};

use super::block::Position;
use super::bound::least_hpwl;
use super::budget::Budget;
use super::cell_channels;
use super::given::Given;
use super::global::{CellModel, Clusters};
use super::groups::Grouper;
use super::layout::Layout;
use super::legalize::legalize;
use super::macros_only::MacroSearch;
use super::mixed_size::MixedSizeSearch;
use super::nets::Nets;
use super::problem::Problem;
use super::rating::Floorplan;
use super::start::{self, PADDINGS, Packed};
use crate::model::{Design, Turning};
use crate::pack::{Error, Proof};
use crate::place::model::{Answer, Estimate, NoSolution};
use crate::place::wishes::Wishes;

/// What all phases of the search share.
struct Search<'a> {
    design: &'a Design,
    wishes: &'a Wishes,
    /// With a block for each macro.
    macros: &'a Problem,
    clusters: &'a Clusters,
    budget: Budget,
    settings: SearchSettings,
    progress: &'a dyn Progress,
}

/// The best floorplan of a search.
struct Found {
    /// Those of the blocks of [`Search::macros`].
    positions: Vec<Position>,
    floorplan: Floorplan,
    estimate: Option<Estimate>,
}

/// Why a search has no floorplan.
#[derive(Default)]
struct Failed {
    /// Whether the packer has proved that the blocks do not fit.
    is_hopeless: bool,
    has_narrow_gaps: bool,
}

/// Places the instances that are not fixed. `turning` has an entry for each core, which its symmetry allows.
///
/// The design changes only if they are placed.
pub fn solve(
    design: &mut Design,
    turning: &[Turning],
    wishes: &Wishes,
    settings: &SearchSettings,
    progress: &dyn Progress,
) -> Result<Outcome<Answer, NoSolution>, Error> {
    let macros = Problem::of_macros(design, turning, wishes);
    if macros.blocks.is_empty() {
        return Ok(Outcome::Placed(Answer { bound: design.hpwl(), ..Answer::default() }));
    }
    let budget = Budget::new(design, macros.blocks.len(), settings.effort);
    let rng = &mut Rng::new(settings.seed, &[]);
    let clusters = Clusters::of_cells(&design.netlist).coarsened(&design.netlist, budget.clusters, rng, progress);
    let search = Search { design, wishes, macros: &macros, clusters: &clusters, budget, settings: *settings, progress };
    let given = Given::rate(design, turning, wishes, &clusters, budget, progress);
    let found = search.run(given.as_ref())?;

    let bound = if design.is_stricter { 0 } else { least_hpwl(design, turning, wishes, &macros) as i64 };
    let answer = Answer {
        given: given.as_ref().and_then(|given| given.estimate.clone()),
        bound,
        partial: progress.is_cancelled(),
        ..Answer::default()
    };
    let kept =
        given.filter(|given| given.is_legal && found.as_ref().map_or(true, |found| !given.loses_to(&found.floorplan)));
    Ok(match (kept, found) {
        (Some(given), _) => {
            let crowded_pins = given.floorplan.rating.faults.off_track;
            Outcome::Placed(Answer { estimate: given.estimate, is_given_kept: true, crowded_pins, ..answer })
        }
        (None, Ok(Found { positions, floorplan, estimate })) => {
            for (instance, member) in macros.members(&positions) {
                design.plan.instances[instance].rect = member.rect;
                design.plan.instances[instance].orient = member.orient;
            }
            Outcome::Placed(Answer { estimate, crowded_pins: floorplan.rating.faults.off_track, ..answer })
        }
        (None, Err(failed)) => search.refusal(&failed)?,
    })
}

/// Solves a `relaxed` design quickly and silently, to tell why the user's has no placement.
pub fn solve_relaxed(
    relaxed: &mut Design,
    turning: &[Turning],
    wishes: &Wishes,
    progress: &dyn Progress,
) -> Result<Outcome<Answer, NoSolution>, Error> {
    let settings = SearchSettings { effort: Effort::Quick, ..SearchSettings::default() };
    solve(relaxed, turning, wishes, &settings, &Silent(progress))
}

impl Search<'_> {
    /// Searches with gaps to keep-outs closed tightly, and if each way leaves a narrow one, as loosely as the rule allows.
    fn run(&self, given: Option<&Given>) -> Result<Result<Found, Failed>, Error> {
        let Some(mut problem) = self.grouper().wished() else {
            return Ok(Err(Failed { is_hopeless: true, ..Failed::default() }));
        };
        if let Some(widened) = cell_channels::widened(self.design, &problem)
            && let Ok(found) = self.on(&widened, given)?
        {
            return Ok(Ok(found));
        }
        let found = self.on(&problem, given)?;
        if !found.as_ref().is_err_and(|failed| failed.has_narrow_gaps) {
            return Ok(found);
        }
        problem.is_lenient = true;
        self.on(&problem, given)
    }

    fn grouper(&self) -> Grouper<'_> {
        Grouper { design: self.design, wishes: self.wishes, macros: self.macros }
    }

    fn on(&self, problem: &Problem, given: Option<&Given>) -> Result<Result<Found, Failed>, Error> {
        let Self { design, budget, settings, progress, .. } = *self;
        let model = CellModel::new(design, problem, self.clusters, budget.bins);
        let given = given.and_then(|given| given.legalized(problem));
        let mut failed = Failed::default();
        let mut has_narrow_gaps = false;
        let mut if_clean = |floorplan: Floorplan| {
            has_narrow_gaps |= floorplan.rating.faults.narrow_gaps > 0;
            (floorplan.rating.faults.narrow_gaps == 0).then_some(floorplan)
        };
        let best = if design.netlist.cells.is_empty() {
            let search = MacroSearch { model: &model, settings, progress };
            let mut best = None;
            if let Some(paired) = self.grouper().paired(problem, &Nets::between_macros(design, problem)) {
                best = self.first_padded(&paired, |start| if_clean(search.in_pairs(&paired, start)))?;
            }
            if best.is_none() {
                best = self.first_start(problem, &mut failed, |start| if_clean(search.from(start)))?;
            }
            best.into_iter().chain(given.and_then(|given| if_clean(search.near(given)))).reduce(Floorplan::or_better)
        } else {
            let search = MixedSizeSearch { model: &model, budget, seed: settings.seed, progress };
            let start = self.first_start(problem, &mut failed, |start| Some(start.to_vec()))?;
            (!failed.is_hopeless).then(|| search.run(start, given)).flatten().and_then(if_clean)
        };
        let found = |floorplan: Floorplan| Found {
            positions: self.macros.positions_from(problem, &floorplan.positions),
            estimate: floorplan.estimate(&model),
            floorplan,
        };
        Ok(best.map(found).ok_or(Failed { has_narrow_gaps, ..failed }))
    }

    /// The first result of `search` on the packer's starts that have every halo in the area, from the roomiest on.
    fn first_padded<T>(
        &self,
        problem: &Problem,
        mut search: impl FnMut(&[Position]) -> Option<T>,
    ) -> Result<Option<T>, Error> {
        let needs_padding = [0, 1].map(|axis| {
            problem.channel > 0 || problem.blocks.iter().any(|block| block.snap_distance(axis, problem.step) > 0)
        });
        for is_padded in
            PADDINGS.map(|is_padded| [0, 1].map(|axis| is_padded[axis] && needs_padding[axis])).into_iter().unique()
        {
            let start = start::padded(problem, is_padded, self.settings.seed, self.progress)?;
            if let Some(found) = start.and_then(|start| search(&start)) {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// The first result of `search` on any legal start, from the roomiest to the tightest.
    fn first_start<T>(
        &self,
        problem: &Problem,
        failed: &mut Failed,
        mut search: impl FnMut(&[Position]) -> Option<T>,
    ) -> Result<Option<T>, Error> {
        if let Some(found) = self.first_padded(problem, &mut search)? {
            return Ok(Some(found));
        }
        let packed = match start::tight(problem, self.settings, self.progress)? {
            Packed::Found(packed) if Layout::new(problem, packed.clone()).fit().is_some() => Some(packed),
            Packed::Found(packed) => legalize(problem, &packed, self.progress),
            Packed::Unknown => None,
            Packed::Impossible(_) => {
                // A group has several shapes, of which the packer has seen one.
                failed.is_hopeless = self.wishes.groups.is_empty();
                None
            }
        };
        let greedy = std::iter::once_with(|| start::greedy(problem, self.progress));
        let starts = [packed].into_iter().chain(greedy.take(usize::from(!failed.is_hopeless))).flatten();
        Ok(starts.filter(|start| problem.turns_agree(start)).find_map(|start| search(&start)))
    }

    /// The refusal, with a proof if the macros do not fit even without their groups, regions and edges.
    fn refusal(&self, failed: &Failed) -> Result<Outcome<Answer, NoSolution>, Error> {
        let Self { design, macros, .. } = *self;
        let may_prove = (failed.is_hopeless || !self.wishes.groups.is_empty()) && !design.is_stricter;
        let proof = match may_prove.then(|| start::tight(macros, self.settings, self.progress)).transpose()? {
            Some(Packed::Impossible(Proof::TooLarge(block))) => {
                Some(Proof::TooLarge(design.plan.instances[macros.blocks[block].instances[0]].core))
            }
            Some(Packed::Impossible(proof)) => Some(proof),
            _ => None,
        };
        let needed = macros.blocks.iter().map(|block| block.poses[0].area()).sum();
        let reason =
            NoSolution { proof, has_narrow_gaps: failed.has_narrow_gaps, needed, available: macros.free_area() };
        Ok(Outcome::refused(proof.is_some(), reason))
    }
}
