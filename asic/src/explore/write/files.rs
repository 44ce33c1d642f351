//! Chooses the mixes that are listed, and writes the output files of an exploration.

use std::io::Write;

use marquetry_base::flags::{GivenFlag, given_flags};
use marquetry_base::output::Outputs;
use marquetry_base::{Result, Size, partial_mark, shell_line};
use marquetry_report::{Job, Presentation, Report, Verdict};

use super::summary::{keep_fullest, keep_spread, summary, summary_of_best};
use super::{Format, MixReport};
use crate::explore::Request;
use crate::explore::goals::Objective;
use crate::model::Pricing;
use crate::pack::{Exploration, Mix, Objectives, PackingOptions, Problem};
use crate::read::{Entry, FigureColumn};

/// Checks the plan of each listed mix, writes the `outputs`, and ends the job.
pub fn write_exploration(
    request: &Request,
    exploration: &Exploration<'_>,
    objectives: Option<&(Objectives, Vec<Objective>)>,
    entries: &[Entry],
    pricing: &Pricing,
    outputs: &Outputs<Format>,
    job: &Job<'_>,
) -> Result<Report> {
    let goals = objectives.map_or(&[][..], |(_, goals)| goals);
    let objectives = objectives.map(|(objectives, _)| objectives);
    let goal = goals.first();
    let is_listed = |mix: &&Mix| request.all || goal.is_some() || mix.is_non_dominated();
    let mut mixes: Vec<_> = exploration.mixes().iter().filter(is_listed).collect();
    let is_short = outputs.files.is_empty() && job.host.is_for_people() && !request.all;
    let hidden = match objectives {
        None if is_short => keep_fullest(&mut mixes, exploration.problem()),
        Some(Objectives::Front(_)) if is_short => keep_spread(&mut mixes),
        _ => 0,
    };
    let figures = FigureColumn::all(entries, pricing);
    let report = MixReport::new(exploration, &mixes, &figures, goals, pricing, job)?;
    let text = |out: &mut dyn Write| {
        if outputs.files.is_empty() {
            report.table().without(&["non_dominated", "contiguous", "nonproximity", "partial"]).write_text(out)?;
        }
        if hidden > 0 {
            let which = if goal.is_some() { "spread over the front" } else { "the fullest" };
            writeln!(out, "These are {which}; -o FILE.csv also gives the other {hidden}")?;
        }
        Ok(())
    };
    let summary = match objectives.zip(goal) {
        Some((objectives, goal)) => summary_of_best(exploration, objectives, goal),
        None => summary(exploration),
    };
    let mut page = report.page().saying(format!("{}{summary}", partial_mark(exploration.is_partial())));
    if pricing.spares.is_empty() {
        report.price.add_to(&mut page);
    }
    page.rebuild = pack_command(request, exploration.problem());
    job.write(outputs, |_, format, out| match format {
        Format::Json => report.write_json(out),
        Format::Csv => report.table().write_csv(out),
        Format::Jsonl => report.write_plans(job, out),
        Format::Html => job.write_page(&page, out),
    })?;
    job.finish(Verdict::Done, &Presentation { page: &page, json: &|out| report.write_json(out), text: &text })
}

/// The `pack` command for these cores, die and rules. The HTML report adds the arrays of a mix, and shows it.
fn pack_command(request: &Request, problem: &Problem) -> Option<String> {
    let PackingOptions { die, rules, contiguity, room, turns, .. } = &request.packing;
    let flags = [
        given_flags(&request.cores)?,
        given_flags(die)?,
        given_flags(rules)?,
        given_flags(contiguity)?,
        given_flags(room)?,
        given_flags(turns)?,
    ];
    let words = ["pack".into()].into_iter().chain(flags.iter().flatten().map(GivenFlag::word));
    let period = problem.rules().track_period;
    let [across, up] = [period.width, period.height].map(|side| problem.library().units().microns(side));
    let words = words.chain((period != Size::new(1, 1)).then(|| format!("--track-period={across}x{up}")));
    Some(shell_line(&Vec::from_iter(words)))
}
