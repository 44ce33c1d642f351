//! Checks a packing and writes its files and summary, or says why there is no packing.

use std::io::Write;

use itertools::Itertools;
use marquetry_base::output::{Object, Outputs};
use marquetry_base::{Result, counted, partial_mark, printable, shell_word};
use marquetry_report::{Cell, Job, Presentation, Refusal, Report, Verdict};
use serde::Serialize;

use super::Request;
use super::model::Outcome;
use super::read::PackerInput;
use super::search::Packed;
use super::solver::Problem;
use crate::model::{Metrics, Plan, Pricing, square_millimetres};
use crate::write::{
    CheckedPlan, DESIGN_NAME, PackingSummary, PlanFormat, PlanWriter, describe_logic, explain_proof, limit_refusal,
};

#[derive(Serialize)]
pub struct NearbyMix<'a> {
    /// Counts that fit, with the names of their cores.
    pub nearby: Option<Object<&'a str, u32>>,
}

impl NearbyMix<'_> {
    /// The hint that names the nearby mix. A search that was `stopped` has not looked for one.
    pub fn hint(&self, stopped: bool) -> Option<String> {
        let Some(Object(counts)) = &self.nearby else {
            return (!stopped).then(|| "not even one of the instances was placed".into());
        };
        let mut flags =
            counts.iter().map(|(name, count)| format!("--count {}", shell_word(&format!("{name}={count}"))));
        Some(format!("a nearby mix that fits: {}", flags.join(" ")))
    }
}

pub fn refusal(proved: bool, reason: String, details: NearbyMix<'_>) -> Refusal<NearbyMix<'_>> {
    Refusal { proved, claim: "these counts are proved not to fit", reason, hints: Vec::new(), details }
}

/// The refusal for a given die that breaks a limit or cannot hold its logic, whichever cores it gets.
pub fn refuse_die<T>(problem: &Problem, pricing: &Pricing, details: T) -> Option<Refusal<T>> {
    if let Some(reason) = pricing.broken_limit(&pricing.best_of_die(problem.floor())) {
        let reason = if pricing.spares.is_empty() { reason } else { format!("even with no defects, {reason}") };
        return Some(limit_refusal(true, reason, details));
    }
    let reason = "the empty die has no region of this area and width".into();
    let hints = vec!["--logic-width sets how narrow the region may be".into()];
    (!problem.has_room()).then_some(Refusal {
        proved: true,
        claim: "the logic is proved not to fit",
        reason,
        hints,
        details,
    })
}

/// The reason for an `outcome` that has no plan. `stopped` is the cause if the search was cut short.
pub fn why_no_packing(outcome: &Outcome, problem: &Problem, stopped: Option<&str>) -> String {
    match (outcome, stopped) {
        (Outcome::Impossible(proof), _) => {
            let empty = problem.floor();
            let is_plain = empty.die.pieces().len() == 1 && empty.keep_outs.is_empty() && empty.instances.is_empty();
            let free = if is_plain && empty.rules.margin == 0 { "" } else { "the free part of " };
            let space = format!("{free}the die of {}", empty.library.units().describe_size(problem.die()));
            explain_proof(*proof, empty, "cores", &space)
        }
        (_, Some(cause)) => cause.into(),
        (Outcome::Unknown(unknown), None) if unknown.exhaustive => {
            "no arrangement of the corner heuristic holds them".into()
        }
        (_, None) => "the search found none at this --effort".into(),
    }
}

pub fn write_plan(
    request: &Request,
    Packed { plan, summary, is_only_choice }: Packed,
    PackerInput { cores, .. }: &PackerInput<'_>,
    pricing: &Pricing,
    outputs: &Outputs<PlanFormat>,
    job: &Job<'_>,
) -> Result<Report> {
    let price = pricing.of_plan(&plan);
    if let Some(reason) = pricing.broken_limit(&price) {
        let least_area = summary.area_bound.map(|bound| square_millimetres(bound as f64, plan.library.units()));
        let is_hopeless = least_area.is_some_and(|area| pricing.broken_limit(&pricing.best_possible(area)).is_some());
        return job.refuse(limit_refusal(is_only_choice || is_hopeless, reason, NearbyMix { nearby: None }));
    }
    pricing.warn_of_reticle(&price, job);
    let figures = PackingSummary { price, ..summary };
    let checked = CheckedPlan::new(plan)?;
    let name = request.name.as_deref().unwrap_or(DESIGN_NAME);
    let metrics = checked.metrics();
    let writer = PlanWriter { cores, options: &request.cores, job };
    writer.warn_of_def(&checked, outputs);
    let packed = Vec::from_iter(0..figures.cores);
    let mut page = checked.page(name, metrics, &packed).saying(verdict(checked.plan(), metrics, figures, pricing));
    price.add_to(&mut page);
    page.figures.extend(figures.fill.into_iter().flat_map(|(fill, bound)| {
        [("fill", Cell::count(checked.plan().packed_counts()[fill])), ("fill_bound", Cell::Count(bound))]
    }));
    let json = |out: &mut dyn Write| checked.write_packing(metrics, figures, out);
    job.write(outputs, |_, format, out| match format {
        PlanFormat::Html => job.write_page(&page, out),
        _ => writer.write(&checked, name, format, &json, out),
    })?;
    let text = |out: &mut dyn Write| checked.core_table(&packed).write_text(out);
    job.finish(Verdict::Done, &Presentation { page: &page, json: &json, text: &text })
}

fn verdict(plan: &Plan, metrics: Metrics, figures: PackingSummary, pricing: &Pricing) -> String {
    let units = plan.library.units();
    let counts = plan.packed_counts();
    let instances = counted(plan.instances.len(), "instance");
    let die = units.describe_size(plan.die.bounds().size());
    let fixed = plan.instances.iter().filter(|instance| instance.fixed).count();
    let fixed = if fixed > 0 { format!(", {fixed} of them fixed,") } else { String::new() };
    let partial = partial_mark(figures.partial);
    let size = format!("{partial}{instances}{fixed} on {die}, {:.1}% used", 100.0 * metrics.utilization);
    let area = figures.area_bound.map(|bound| match (plan.die.area() - bound) as f64 / plan.die.area() as f64 {
        0.0 => "this die is proved to be the smallest in the aspect range".into(),
        spare => {
            let percent = (1e4 * spare).ceil() / 1e2;
            let best = pricing
                .deciding_figure()
                .map_or("smallest".into(), |figure| format!("one with the best {}", figure.name()));
            format!("this die is the {best} found; none in the aspect range is over {percent}% smaller")
        }
    });
    let fill =
        figures.fill.map(|(fill, bound)| match (printable(&plan.library.cores()[fill].name), counts[fill] as u64) {
            (name, count) if count == bound => format!("{count} x {name} is proved to be the most that fit"),
            (name, count) => format!("{count} x {name} is the most found; no packing holds more than {bound}"),
        });
    [size].into_iter().chain(area).chain(fill).chain(describe_logic(plan)).join("\n")
}
