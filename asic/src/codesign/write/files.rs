//! The output files and the page of one design.

use std::io::Write;

use marquetry_base::Result;
use marquetry_base::output::{Outputs, significant};
use marquetry_report::{Cell, Highlight, List, Page, PageTable, Presentation, Report, Verdict, edges};

use super::summary::verdict;
use super::{CheckedDesign, precise};
use crate::codesign::model::Assignment;
use crate::write::{PlanFormat, PlanWriter};

/// Writes a design that is called `name`. A picture is of the floorplan, or with none of the first schedule.
pub fn write_design(
    checked: &CheckedDesign<'_>,
    name: &str,
    outputs: &Outputs<PlanFormat>,
    writer: &PlanWriter<'_>,
) -> Result<Report> {
    let job = writer.job;
    checked.plan.iter().for_each(|plan| writer.warn_of_def(plan, outputs));
    let mut page = checked.page(name).saying(verdict(checked));
    checked.price.add_to(&mut page);
    let json = |out: &mut dyn Write| checked.write_json(out);
    job.write(outputs, |_, format, out| match (format, &checked.plan) {
        (PlanFormat::Json, _) => json(out),
        (PlanFormat::Csv, _) => checked.task_table(precise).write_csv(out),
        (PlanFormat::Html, _) => job.write_page(&page, out),
        (_, Some(plan)) => writer.write(plan, name, format, &json, out),
        (_, None) => Ok(checked.write_chart(0, out)?),
    })?;
    let text = |out: &mut dyn Write| checked.mix_table().write_text(out);
    job.finish(Verdict::Done, &Presentation { page: &page, json: &json, text: &text })
}

impl CheckedDesign<'_> {
    /// The HTML report: the floorplan, and beside it the schedules. A click on a task marks its cores.
    fn page<'p>(&'p self, name: &'p str) -> Page<'p> {
        let mut page = self
            .plan
            .as_ref()
            .map_or(Page::new(name, Vec::new(), Vec::new()), |plan| plan.page(name, plan.metrics(), &[]));
        let own = [("energy", self.energy()), ("energy_bound", self.energy_bound()), ("area_mm2", self.area_mm2)];
        page.figures.splice(..0, own.map(|(name, figure)| (name, Cell::Number(significant(figure)))));
        let mut mix = PageTable::new("Mix", self.mix_table());
        let mut tasks = PageTable::new("Tasks", self.task_table(significant));
        if let Some(plan) = self.plan.as_ref().map(|plan| plan.plan()) {
            mix = mix.showing(|core| Some(Highlight { colour: Some(core), ..Highlight::default() }));
            tasks = tasks.showing(move |row| {
                let [at, task] = self.tasks[row];
                let Assignment { core, first, width, .. } = self.answer.design.schedules[at][task];
                let own = plan.instances.iter().filter(|instance| instance.core == core && !instance.fixed);
                Some(Highlight::at(
                    own.skip(first as usize).take(width as usize).map(|each| edges(each.rect)).collect(),
                ))
            });
        }
        let applications =
            (self.rounds.len() > 1).then(|| PageTable::new("Applications", self.application_table(significant)));
        page.tables = [mix].into_iter().chain(applications).chain([tasks]).collect();
        page.charts = List::new(self.rounds.len(), |at| {
            let mut svg = Vec::new();
            self.write_chart(at, &mut svg).map_or(String::new(), |()| String::from_utf8_lossy(&svg).into_owned())
        });
        page
    }
}
