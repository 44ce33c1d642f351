//! From the files and flags of `codesign` to a problem, and to the cores that the packer gets.

mod document;
pub mod numbers;
mod table;

use std::collections::BTreeMap;
use std::path::PathBuf;

use itertools::Itertools;
use marquetry_base::input::{Named, SMALL, distinct, is_toml, read_table, unique};
use marquetry_base::{Failure, Result, SourceLocation, Warn, given};
use marquetry_formats::{Length, Point};
use marquetry_report::Job;
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::Request;
use super::model::{Application, CoreType, KindOnCore, Problem, Task, Width};
use super::solver::Goal;
use crate::flags::find_once;
use crate::model::Pricing;
use crate::read::{Catalog, Entry};

const MOST_TASKS: usize = 5_000;
const MOST_CORES: usize = 32;
const MOST_APPLICATIONS: usize = 16;
/// The most instances that a count may demand.
const MOST_DEMANDED: u32 = 100_000;
/// How many points a front has at most, unless the user says.
const POINTS: u16 = 12;

/// What the files say.
#[derive(Default)]
pub struct Stated {
    cores: Vec<StatedCore>,
    widths: Option<Vec<Width>>,
    applications: Vec<StatedApplication>,
    /// That of a file with no tasks, which holds for each application that states none.
    deadline: Option<f64>,
}

struct StatedCore {
    name: Named,
    shape: Shape,
    halo: Option<Length>,
    edge: Option<Length>,
    base_power: f64,
    frequencies: Vec<f64>,
    kinds: BTreeMap<String, KindOnCore>,
}

enum Shape {
    Size(Point),
    /// In square microns.
    Area(Decimal),
    /// A LEF, a GDS or a table has it.
    Elsewhere,
}

struct StatedApplication {
    name: Named,
    weight: f64,
    deadline: Option<f64>,
    tasks: Vec<StatedTask>,
}

struct StatedTask {
    name: Named,
    workload: f64,
    max_width: u32,
    kind: Named,
}

impl Stated {
    pub fn read(paths: &[PathBuf], warn: &dyn Warn) -> Result<Self> {
        let mut stated = Self::default();
        for path in distinct(paths) {
            let text = read_table(path, SMALL, |sheet| table::find(sheet).is_some(), warn)?;
            if is_toml(&text) {
                document::read(&text, &mut stated)?
            } else {
                stated.applications.push(table::read(&text)?)
            }
        }
        unique(stated.cores.iter().map(|core| &core.name), "core")?;
        unique(stated.applications.iter().map(|application| &application.name), "application")?;
        for application in &stated.applications {
            unique(application.tasks.iter().map(|task| &task.name), "task")?;
            if application.tasks.iter().all(|task| task.workload == 0.0) {
                return Err(application.name.1.fail(format!("no task of `{}` has a workload", application.name.0)));
            }
        }
        let mut tasks = stated.applications.iter().flat_map(|application| &application.tasks).map(|task| &task.name);
        let too_many = |name: Option<&Named>, most: usize, nouns: &str| {
            name.map_or(Ok(()), |(_, source)| Err(source.fail(format!("there are more than {most} {nouns}"))))
        };
        too_many(tasks.nth(MOST_TASKS), MOST_TASKS, "tasks")?;
        too_many(stated.cores.get(MOST_CORES).map(|core| &core.name), MOST_CORES, "cores")?;
        too_many(stated.applications.get(MOST_APPLICATIONS).map(|each| &each.name), MOST_APPLICATIONS, "applications")?;
        let file = SourceLocation::file(&paths[0]);
        if stated.applications.is_empty() {
            return Err(file.fail("there is no task").help("add a [[task]], or give a table of tasks too"));
        } else if stated.cores.is_empty() {
            return Err(file.fail("there is no core").help("add a [[core]], or give the file that has them too"));
        }
        Ok(stated)
    }

    /// For each of the [`entries`](Self::entries), the area of a core that has no shape, in square microns.
    pub fn bare_area(&self, core: usize) -> Option<Decimal> {
        if let Shape::Area(area) = self.cores.get(core)?.shape { Some(area) } else { None }
    }

    /// Adds the cores to a catalog, and gives them, followed by those that only `--count` names. A core with just an
    /// area becomes a square.
    pub fn entries(&self, request: &Request, catalog: &mut Catalog) -> Result<Vec<Entry>> {
        let grid = catalog.technology.grid.or(Length::from_units(1, 1000)).unwrap_or_default().femtometres();
        let mut entries = Vec::new();
        for StatedCore { name: (name, source), shape, halo, edge, .. } in &self.cores {
            let size = match shape {
                Shape::Size(size) => Some(*size),
                Shape::Area(area) => {
                    let steps = area.to_f64().unwrap_or_default().sqrt() * 1e9 / grid as f64;
                    Length::from_femtometres(steps.ceil() as i64 * grid).map(|side| [side; 2])
                }
                Shape::Elsewhere => None,
            };
            size.map(|size| catalog.state(name, Some(size), source)).transpose()?;
            let help = "give it a width and a height, or an area, or use --lef, --gds or --cores";
            let entry = catalog.find_or(name, source, || source.fail(format!("`{name}` has no size")).help(help))?;
            entries.push(Entry { halo: halo.or(entry.halo), edge: edge.or(entry.edge), ..entry });
        }
        for at in 0..request.count.len() {
            entries.push(find_once(catalog, &request.count, at, "--count")?);
        }
        Ok(entries.into_iter().unique_by(|entry| entry.name.clone()).collect())
    }

    /// Whether every application has a deadline. A single one may lack it.
    pub fn has_deadlines(&self, request: &Request) -> bool {
        request.deadline.is_some()
            || self.deadline.is_some()
            || self.applications.iter().all(|each| each.deadline.is_some())
    }

    /// The problem on these `entries`.
    pub fn problem(
        &self,
        entries: &[Entry],
        request: &Request,
        goal: Goal,
        pricing: &Pricing,
        job: &Job<'_>,
    ) -> Result<Problem> {
        let kinds = self.cores.iter().flat_map(|core| core.kinds.keys()).unique().collect_vec();
        let task = |StatedTask { name, workload, max_width, kind: (kind, source) }: &StatedTask| {
            let unknown = || {
                let failure = source.fail(format!("no core states the kind `{kind}` of the task `{}`", name.0));
                failure
                    .help(format!("add `kind.{kind}` to a [[core]]"))
                    .suggest(kind, kinds.iter().map(|kind| kind.as_str()))
            };
            let kind = kinds.iter().position(|known| *known == kind).ok_or_else(unknown)?;
            Ok(Task { name: name.0.clone(), workload: *workload, max_width: *max_width, kind })
        };
        let is_searched =
            matches!(goal, Goal::ShortestDeadline | Goal::DeadlineFront(_)) && self.applications.len() == 1;
        let application = |StatedApplication { name: (name, source), weight, deadline, tasks }: &StatedApplication| {
            let deadline = request.deadline.as_deref().copied().or(*deadline).or(self.deadline);
            let help = "state `deadline = N` before the first [[core]] or [[task]], or give --deadline";
            let none = || source.fail(format!("the application `{name}` has no deadline")).help(help);
            let deadline = deadline.or(is_searched.then_some(1.0)).ok_or_else(none)?;
            Ok(Application {
                name: name.clone(),
                weight: *weight,
                deadline,
                tasks: tasks.iter().map(task).collect::<Result<_>>()?,
            })
        };
        let applications = self.applications.iter().map(application).collect::<Result<Vec<_>>>()?;
        let mut tasks = self.applications.iter().flat_map(|application| &application.tasks);
        if let Some(StatedTask { name: (name, source), .. }) =
            tasks.find(|task| task.max_width > 1 && self.widths.is_none())
        {
            let failure = source.fail(format!("`{name}` may run on several cores, and no efficiency says how fast"));
            return Err(failure.help("state such as `efficiency = { 1 = 1.0, 2 = 0.9, 4 = 0.86 }`"));
        }
        let cores =
            entries.iter().enumerate().map(|(at, entry)| self.core_type(at, entry, &kinds, request, pricing, job));
        let widths = self.widths.clone().unwrap_or(vec![Width { cores: 1, efficiency: 1.0 }]);
        Ok(Problem { cores: cores.collect::<Result<_>>()?, widths, applications })
    }

    fn core_type(
        &self,
        at: usize,
        Entry { name, .. }: &Entry,
        kinds: &[&String],
        request: &Request,
        pricing: &Pricing,
        job: &Job<'_>,
    ) -> Result<CoreType> {
        let stated = self.cores.get(at);
        let counts =
            request.count.iter().find(|count| count.name == *name).map_or(0..=u32::MAX, |count| count.value.clone());
        let spares = pricing.spares_of(name);
        if *counts.start() > MOST_DEMANDED {
            return Err(
                SourceLocation::flag("--count").fail(format!("it asks for more than {MOST_DEMANDED} of `{name}`"))
            );
        } else if *counts.start() > 0 && *counts.end() <= spares {
            return Err(SourceLocation::flag("--spare").fail(format!("every `{name}` would be spare")));
        } else if *counts.start() == 0 && *counts.end() > 0 && stated.is_none_or(|core| core.kinds.is_empty()) {
            job.warn(format!("`{name}` runs no task, and is left out; --count {name}=N puts it on the die"));
        }
        Ok(CoreType {
            name: name.clone(),
            base_power: stated.map_or(0.0, |core| core.base_power),
            frequencies: stated.map_or(Vec::new(), |core| core.frequencies.clone()),
            kinds: kinds.iter().map(|&kind| stated?.kinds.get(kind).cloned()).collect(),
            least: counts.start().saturating_sub(spares).max((*counts.start()).min(1)),
            most: counts.end().saturating_sub(spares),
            spares,
        })
    }
}

/// What the objectives ask for, and the pricing with the objective and the limits of the die.
pub fn goal(request: &Request, pricing: Pricing, job: &Job<'_>) -> Result<(Goal, Pricing)> {
    const OWN: [&str; 2] = ["energy", "deadline"];
    let mut pricing = request.goals.limited(pricing)?;
    let mut is_asked = [false; 2];
    for stated in request.goals.objectives() {
        match OWN.iter().position(|own| own.eq_ignore_ascii_case(stated.name.trim())) {
            Some(own) if stated.is_least => is_asked[own] = true,
            Some(own) => {
                return Err(stated.source().fail(format!("less {} is better", OWN[own])).help("use --minimize"));
            }
            None if request.packing.die.shape_flags().iter().any(|flag| flag.is_given) => {
                stated.die_figure(&pricing, &OWN)?;
                return Err(stated.source().fail("the die is given").help("leave it out, to choose it with the mix"));
            }
            None if pricing.objective.is_some() => return Err(stated.source().fail("a die has only one objective")),
            None => pricing.objective = Some(stated.die_figure(&pricing, &OWN)?),
        }
    }
    let points = request.points.as_deref().copied().unwrap_or(POINTS).into();
    let goal = match (is_asked, pricing.objective) {
        ([_, false], None) => Goal::LeastEnergy,
        ([false, true], None) => Goal::ShortestDeadline,
        ([true, true], None) => Goal::DeadlineFront(points),
        ([false, false], Some(_)) => Goal::LeastArea,
        ([true, false], Some(_)) => Goal::AreaFront(points),
        ([_, true], Some(_)) => {
            let failure = Failure::new("a front is of the energy against the deadline, or against a figure of the die");
            return Err(failure.help("turn the figure of the die into a limit, with --limit"));
        }
    };
    if !goal.is_front() {
        job.refuse_idle(&given!(request; points), "it is for a front, which has two objectives")?;
    }
    Ok((goal, pricing))
}
