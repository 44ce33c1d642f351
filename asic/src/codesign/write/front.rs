//! The front of the energy against the deadline or a figure of the die, as a table, JSON, a chart and a page.

use std::io::Write;

use itertools::Itertools;
use marquetry_base::output::{self, Object, Outputs, json, significant};
use marquetry_base::{Result, counted, partial_mark};
use marquetry_report::{Cell, Highlight, Job, Page, PageTable, Plot, Presentation, Report, Table, Verdict, chart};
use serde::Serialize;

use super::{CheckedDesign, precise};
use crate::model::DieFigure;
use crate::write::{PlanFormat, plan_canvas};

/// The formats that hold a front.
pub const FRONT_FORMATS: [PlanFormat; 4] = [PlanFormat::Json, PlanFormat::Csv, PlanFormat::Svg, PlanFormat::Html];

/// Designs of which none beats another, from the best in the other objective to the least energy.
struct Front<'a> {
    points: Vec<CheckedDesign<'a>>,
    /// The other objective. `None` for the deadline.
    against: Option<DieFigure>,
}

/// Writes those of the `designs` that no other beats both in energy and in the objective `against`.
pub fn write_front(
    designs: Vec<CheckedDesign<'_>>,
    against: Option<DieFigure>,
    name: &str,
    outputs: &Outputs<PlanFormat>,
    job: &Job<'_>,
) -> Result<Report> {
    let score = |design: &CheckedDesign<'_>| against.map_or(design.deadline(), |figure| design.price.score(figure));
    let mut points = designs;
    points.sort_by(|a, b| score(a).total_cmp(&score(b)).then(a.energy().total_cmp(&b.energy())));
    points.dedup_by(|later, kept| later.energy() >= kept.energy());
    let front = Front { points, against };
    let gap = front.points.iter().map(|point| point.energy() / point.energy_bound() - 1.0).fold(0.0, f64::max);
    let verdict = format!(
        "{}{} on the front; each is {} for its {}",
        partial_mark(front.points[0].partial),
        counted(front.points.len(), "point"),
        if gap == 0.0 { "proved the best".into() } else { format!("within {}% of the best", (1e5 * gap).ceil() / 1e3) },
        if against.is_some() { "area of cores" } else { "deadline" },
    );
    let page = front.page(name).saying(verdict);
    job.write(outputs, |_, format, out| match format {
        PlanFormat::Csv => front.table(precise).write_csv(out),
        PlanFormat::Svg => front.write_svg(name, out),
        PlanFormat::Html => job.write_page(&page, out),
        _ => front.write_json(out),
    })?;
    let text = |out: &mut dyn Write| front.table(significant).write_text(out);
    job.finish(Verdict::Done, &Presentation { page: &page, json: &|out| front.write_json(out), text: &text })
}

impl CheckedDesign<'_> {
    /// The figures of a point, with its numbers passed through `round`.
    fn point_cells(&self, round: fn(f64) -> f64) -> Vec<(&'static str, Cell<'static>)> {
        let mut numbers =
            vec![("deadline", self.deadline()), ("energy", self.energy()), ("energy_bound", self.energy_bound())];
        numbers.push(("die_area", self.price.get(DieFigure::Area).unwrap_or_default()));
        let mut cells = numbers.into_iter().map(|(name, number)| (name, Cell::Number(round(number)))).collect_vec();
        if let Some(plan) = self.plan.as_ref().map(|plan| plan.plan()) {
            let die = plan.die.bounds().size();
            let sides = [die.width, die.height].map(|side| Cell::Number(plan.library.units().microns(side)));
            cells.extend(["die_width", "die_height"].into_iter().zip(sides));
        }
        cells.extend(self.price.cells(round));
        cells
    }
}

impl Front<'_> {
    fn axis(&self) -> &'static str {
        self.against.map_or("deadline", DieFigure::name)
    }

    fn table(&self, round: fn(f64) -> f64) -> Table<'_> {
        let first = &self.points[0];
        let names = first.problem.cores.iter().map(|core| core.name.as_str());
        let columns = names.chain(first.point_cells(round).into_iter().map(|(name, _)| name)).collect_vec();
        Table::new(columns, &self.points, move |point| {
            let counts = point.counts.iter().map(|&count| Cell::Count(count.into()));
            counts.chain(point.point_cells(round).into_iter().map(|(_, cell)| cell)).collect()
        })
    }

    fn write_json(&self, out: &mut dyn Write) -> output::Result {
        #[derive(Serialize)]
        struct Point<'a> {
            counts: Object<&'a str, Cell<'a>>,
            #[serde(flatten)]
            figures: Object<&'a str, Cell<'a>>,
            tasks: Table<'a>,
        }
        #[derive(Serialize)]
        struct Document<'a> {
            points: Vec<Point<'a>>,
            metrics: Object<&'a str, bool>,
        }
        let points = self.points.iter().map(|point| Point {
            counts: point.named_counts(),
            figures: Object(point.point_cells(precise)),
            tasks: point.task_table(precise),
        });
        let metrics = Object(vec![("partial", self.points[0].partial)]);
        json("marquetry-codesign-front", Document { points: points.collect(), metrics }, out)
    }

    /// A figure of which more is better is drawn by the area, so that the steps fall to the right.
    fn write_svg(&self, name: &str, out: &mut dyn Write) -> output::Result {
        let against = self.against.map(|figure| if figure.is_least() { figure } else { DieFigure::Area });
        let across =
            |point: &CheckedDesign<'_>| against.map_or(Some(point.deadline()), |figure| point.price.get(figure));
        let points = self.points.iter().map(|point| [across(point).unwrap_or_default(), point.energy()]).collect_vec();
        let axis = against.map_or("deadline", DieFigure::name);
        Ok(chart::front(&format!("{name}: the front of energy against {axis}"), [axis, "energy"], &points, out)?)
    }

    /// The HTML report, in which a click on a point shows its floorplan.
    fn page<'p>(&'p self, name: &'p str) -> Page<'p> {
        let mut table = PageTable::new("The front", self.table(significant));
        let least = ["energy", "deadline", "die_area", "die_cost"].map(String::from).into();
        table.plot = Some(Plot { axes: [self.axis(), "energy"].map(String::from), least });
        let figures = vec![("points", Cell::count(self.points.len()))];
        if self.points[0].plan.is_none() {
            return Page::new(name, figures, vec![table]);
        }
        table.first = Some(0);
        let tables = vec![table.showing(|at| Some(Highlight::in_picture(at)))];
        Page::new(name, figures, tables).showing(self.points.len(), |at| {
            let plan = self.points[at].plan.as_ref()?;
            Some(plan_canvas(plan.plan(), plan.caption(&format!("point {}", at + 1), plan.metrics())))
        })
    }
}
