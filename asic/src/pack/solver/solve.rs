//! Finds one plan for given counts of cores.

use marquetry_base::Progress;

use super::best::{AnnealContext, Goal, MixSearch, budget};
use super::bounds::{Bounds, Prover};
use super::layout::{Counts, Fill, Layout, with};
use super::paper::PaperHeuristics;
use super::problem::Problem;
use crate::pack::model::{
    Answer, Demand, Error, MOST_INSTANCES, Method, Obstacle, Options, Outcome, Proof, instance_count,
};

/// The rounds of annealing: those before the proofs, the most in all, and those that reduce the spread once the counts
/// are at their bound.
const ROUNDS_BEFORE_PROOFS: u64 = 2;
const MOST_ROUNDS: u64 = 24;
const COMPACTING_ROUNDS: u64 = 4;
/// At normal effort: the work per core of one annealing run in a round, and the work of the proofs.
const ANNEAL_WORK: u64 = 150_000;
const PROOF_WORK: u64 = 40_000_000;

/// Places the counts of a demand, and fills the rest.
///
/// A die that is only to be filled, and stays empty, is no solution.
pub fn solve(problem: &Problem, demand: &Demand, options: &Options, progress: &dyn Progress) -> Result<Outcome, Error> {
    demand.validate(problem)?;
    let start = demand.start.as_ref().map(|plan| Layout::of_plan(problem, plan)).transpose()?;
    let wants_instances = demand.most.iter().any(|&most| most > 0);
    Ok(match solve_from(problem, demand, start, options, progress)? {
        Outcome::Placed(answer) if wants_instances && answer.plan.instances.iter().all(|instance| instance.fixed) => {
            if answer.exhaustive && (options.method == Method::Best || answer.fill_bound == Some(0)) {
                Outcome::Impossible(Proof::TooLarge(demand.fill.unwrap_or(0)))
            } else {
                Outcome::Unknown(Obstacle { exhaustive: answer.exhaustive })
            }
        }
        outcome => outcome,
    })
}

/// Like [`solve()`], starting from a legal layout with any counts.
pub fn solve_from(
    problem: &Problem,
    demand: &Demand,
    start: Option<Layout>,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Outcome, Error> {
    let paper = PaperHeuristics::new(problem, options)?;
    let bounds = Bounds::new(problem);
    let least = &demand.counts;
    let most = |core| {
        let added = if core == 0 || least[core] < demand.most[core] { bounds.most_added(least, core)? } else { 0 };
        Ok(added.saturating_add(least[core].into()).min(demand.most[core].into()))
    };
    let most: Vec<u64> = match (0..least.len()).map(most).collect() {
        Ok(most) => most,
        Err(proof) => return Ok(Outcome::Impossible(proof)),
    };
    let spare = most.iter().zip(least).map(|(most, &least)| most - u64::from(least)).max().unwrap_or(0);
    let instances = instance_count(least) + spare;
    if instances > MOST_INSTANCES {
        return Err(Error::TooManyInstances(instances));
    }
    let mut goal = Goal { least: Counts::from_slice(least), most: most.iter().map(|&most| most as u32).collect() };

    let fill = demand.fill.map(|fill| Fill { core: fill, added: u64::from(goal.most[fill] - least[fill]) });
    let (mut starts, swept) = paper.map_or((Vec::new(), false), |paper| paper.solve(least, fill, progress));
    if let Some(mut start) = start {
        start.trim(&goal.most, problem);
        starts.insert(0, start);
    }
    let context = AnnealContext::new(problem);
    let mut search = MixSearch::new(&context, &goal, starts, options.seed);
    if options.method == Method::Best
        && let Some(proof) = improve(&mut search, &mut goal, demand.fill, &bounds, options, progress)
    {
        return Ok(Outcome::Impossible(proof));
    }

    let swept = swept && options.method != Method::Best;
    let Some(layout) = search.best() else { return Ok(Outcome::Unknown(Obstacle { exhaustive: swept })) };
    let counts = layout.counts(problem);
    let fill_bound = demand.fill.map(|fill| {
        let beside = bounds.most_added(&with(&counts, fill, least[fill]), fill).unwrap_or(0) + u64::from(least[fill]);
        beside.min(goal.most[fill].into())
    });
    let is_settled = counts == goal.most;
    let exhaustive = is_settled || swept;
    let partial = !is_settled && progress.is_cancelled();
    Ok(Outcome::Placed(Answer { plan: layout.plan(problem), fill_bound, exhaustive, partial }))
}

/// Anneals, and lowers `goal.most` of the fill to what cannot be ruled out. Returns a proof if the goal is impossible.
fn improve(
    search: &mut MixSearch<'_>,
    goal: &mut Goal,
    fill: Option<usize>,
    bounds: &Bounds<'_>,
    options: &Options,
    progress: &dyn Progress,
) -> Option<Proof> {
    let run_work = budget(bounds.problem, options.effort.scale(ANNEAL_WORK));
    progress.start("searching", MOST_ROUNDS);
    let is_settled = |search: &MixSearch<'_>, goal: &Goal| search.counts().is_some_and(|counts| counts == goal.most);
    let mut rounds = 0;
    let mut settled = 0;
    let mut has_proved = false;
    while rounds < MOST_ROUNDS && settled < COMPACTING_ROUNDS && !progress.is_cancelled() {
        let was_settled = is_settled(search, goal);
        let done = (search.round(goal, run_work, progress) / run_work).max(1);
        rounds += done;
        if was_settled {
            settled += done;
        }
        progress.advance(done);
        if rounds >= ROUNDS_BEFORE_PROOFS && !has_proved && !is_settled(search, goal) && !progress.is_cancelled() {
            let prover = Prover::new(bounds, progress);
            let work = options.effort.scale(PROOF_WORK);
            let placed = search.counts();
            if let Some(proof) = placed.is_none().then(|| prover.refute(&goal.least, work)).flatten() {
                return Some(proof);
            } else if let Some(fill) = fill {
                let counts = with(&goal.least, fill, placed.unwrap_or_else(|| goal.least.clone())[fill]);
                goal.most[fill] = prover.tighten(&counts, fill, goal.most[fill], work);
            }
            has_proved = true;
        }
    }
    None
}
