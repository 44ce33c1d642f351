//! The short table and the summary line of an exploration, for a terminal.

use marquetry_base::{counted, printable};

use crate::explore::goals::Objective;
use crate::pack::{Exploration, Mix, Objectives, Problem, Status};

/// How many rows people are shown, unless they ask for all.
const SHORT_TABLE: usize = 20;

/// Keeps the fullest `mixes` for a short table. Returns how many it drops.
pub fn keep_fullest(mixes: &mut Vec<&Mix>, problem: &Problem) -> usize {
    let dropped = mixes.len().saturating_sub(SHORT_TABLE);
    if dropped > 0 {
        mixes.sort_by_cached_key(|mix| -problem.area(mix.counts()));
        mixes.truncate(SHORT_TABLE);
    }
    dropped
}

/// Keeps both ends of a front, and even steps between, for a short table. Returns how many `mixes` it drops.
pub fn keep_spread<T>(mixes: &mut Vec<&T>) -> usize {
    let dropped = mixes.len().saturating_sub(SHORT_TABLE);
    if dropped > 0 {
        *mixes = (0..SHORT_TABLE).map(|at| mixes[at * (mixes.len() - 1) / (SHORT_TABLE - 1)]).collect();
    }
    dropped
}

pub fn summary(exploration: &Exploration<'_>) -> String {
    let mixes = exploration.mixes();
    let [placed, impossible, unknown] =
        [Status::Placed, Status::Impossible, Status::Unknown].map(|status| exploration.count(status));
    let all = counted(mixes.len(), "mix");
    let best = mixes.iter().filter(|mix| mix.is_non_dominated()).count();
    format!("{all} by area: {placed} placed ({best} non-dominated), {impossible} proved impossible, {unknown} unknown")
}

pub fn summary_of_best(exploration: &Exploration<'_>, objectives: &Objectives, goal: &Objective) -> String {
    let mixes = exploration.mixes();
    let figure = goal.figure();
    let name = printable(&goal.column.name);
    let best = goal.number(figure.of(mixes[0].counts()));
    let bound = mixes[0].objective_bound().unwrap_or_default();
    let front = counted(mixes.len(), "mix");
    let proved = mixes.iter().filter(|mix| mix.objective_bound() == Some(figure.of(mix.counts())));
    let (most, more) = if goal.is_least { ("least", "less") } else { ("most", "more") };
    match (objectives, exploration.is_exhaustive()) {
        (Objectives::Best { .. }, true) => format!("{name} {best} is proved to be the {most} of any packing"),
        (Objectives::Best { .. }, false) => {
            format!("{name} {best} is the {most} found; no packing has {more} than {}", goal.number(bound))
        }
        (_, true) => format!("{front} on the front, which is proved complete"),
        (_, false) => format!("{front} on the front that was found, {} of them at their bound", proved.count()),
    }
}
