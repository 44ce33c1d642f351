//! The lines that tell people how good a design is, or why there is none.

use itertools::Itertools;
use marquetry_base::output::significant;
use marquetry_base::{counted, partial_mark};
use marquetry_report::Refusal;
use serde::Serialize;

use super::CheckedDesign;
use crate::codesign::model::Problem;
use crate::codesign::solver::{NoSolution, Shortest};
use crate::write::describe_logic;

/// A deadline rounded up to six digits, so that it is still met if the user gives it back.
fn usable(deadline: f64) -> f64 {
    let six_digits = |number: f64| format!("{number:.5e}").parse().unwrap_or(number);
    let mut candidates = (0..).map(|step| six_digits(deadline * (1.0 + 1e-6 * f64::from(step))));
    candidates.find(|&rounded| rounded >= deadline * (1.0 - 1e-12)).unwrap_or(deadline)
}

/// Says what the shortest deadline is. Of several applications it names the first, whose deadline the others follow.
fn describe_shortest(problem: &Problem, stretch: f64, bound: f64) -> String {
    let first = &problem.applications[0];
    let whose = match problem.applications.len() {
        1 => String::new(),
        _ => format!(" for `{}`, with the others in proportion", first.name),
    };
    let deadline = usable(stretch * first.deadline);
    match stretch == bound {
        true => format!("the shortest deadline is {deadline}{whose}, which is proved"),
        false => {
            let bound = significant(bound * first.deadline * (1.0 - 1e-4));
            format!(
                "the shortest deadline found is {deadline}{whose}, which is not proved; none below {bound} can be met"
            )
        }
    }
}

pub fn verdict(checked: &CheckedDesign<'_>) -> String {
    let cores = counted(checked.counts.iter().sum::<u32>() as usize, "core");
    let die = checked.plan.as_ref().map(|plan| {
        let size = plan.plan().library.units().describe_size(plan.plan().die.bounds().size());
        format!(" on {size}, {:.1}% used", 100.0 * plan.metrics().utilization)
    });
    let area = significant(checked.area_mm2);
    let size = format!("{}{cores} of {area} mm2{}", partial_mark(checked.partial), die.unwrap_or_default());
    let noun = if checked.rounds.len() > 1 { "weighted energy" } else { "energy of a round" };
    let quality = match checked.is_optimal() {
        true => "which is proved to be the least".into(),
        false => {
            let percent = (1e5 * (checked.energy() / checked.energy_bound() - 1.0)).ceil() / 1e3;
            format!("at most {percent}% above the least")
        }
    };
    let within = if checked.answer.is_area_minimized { " for so little area" } else { "" };
    let energy = format!("the {noun} is {}, {quality}{within}", significant(checked.energy()));
    let shortest =
        checked.answer.stretch_bound.map(|bound| describe_shortest(checked.problem, checked.answer.stretch, bound));
    let logic = checked.plan.as_ref().and_then(|plan| describe_logic(plan.plan()));
    [size].into_iter().chain(logic).chain(shortest).chain([energy]).join("\n")
}

/// The fields of a refusal. They are empty if no mix was found for any deadline.
#[derive(Serialize)]
pub struct ShortestDeadline {
    shortest_deadline: Option<f64>,
    deadline_bound: Option<f64>,
    shortest_is_proved: bool,
}

/// Says that no mix meets the deadline, and which deadline one does meet. `stopped` is the cause if the search was cut
/// short.
pub fn refusal(problem: &Problem, none: &NoSolution, stopped: Option<&str>) -> Refusal<ShortestDeadline> {
    let first = problem.applications[0].deadline;
    let shortest = none.shortest.as_ref();
    let reason = match shortest {
        Some(&Shortest { value, bound, .. }) => describe_shortest(problem, value, bound),
        None => stopped.unwrap_or("no mix that runs every kind of task fits, at any deadline").into(),
    };
    let details = ShortestDeadline {
        shortest_deadline: shortest.map(|shortest| usable(shortest.value * first)),
        deadline_bound: shortest.map(|shortest| shortest.bound * first),
        shortest_is_proved: shortest.is_some_and(|shortest| shortest.bound == shortest.value),
    };
    let claim = "it is proved that no mix within these limits meets the deadline";
    Refusal { proved: none.is_proved, claim, reason, hints: Vec::new(), details }
}
