//! The summary of a batch as CSV, JSON and the HTML index. Its rows are read from the records one by one, as they are written.

use std::io::Write;
use std::path::{Path, PathBuf};

use marquetry_base::counted;
use marquetry_base::output::{self, Object};
use marquetry_report::{Cell, Drawing, Headline, Highlight, List, Page, PageTable, Table};
use serde::Serialize;

use super::job::BatchJob;
use super::library::Library;
use super::log::{Record, Status};
use super::work::{Outcomes, Work};
use itertools::Itertools;

/// Each status, with its name in files and its wording in a sentence.
const STATUSES: [(Status, &str, &str); 6] = [
    (Status::Done, "done", "done"),
    (Status::NoSolution, "no-solution", "with no solution"),
    (Status::Violations, "violations", "with violations"),
    (Status::Failed, "failed", "failed"),
    (Status::Pending, "pending", "pending"),
    (Status::Partial, "partial", "stopped early"),
];
const COLUMNS: [&str; 6] = ["job", "status", "message", "warnings", "outputs", "command"];

impl Status {
    pub fn name(self) -> &'static str {
        STATUSES[self as usize].1
    }
}

pub struct Summary<'a> {
    pub work: &'a Work<'a>,
    pub outcomes: &'a Outcomes,
    pub library: Option<&'a Library>,
    pub out: &'a Path,
    pub has_timings: bool,
}

impl Summary<'_> {
    fn count(&self, status: Status) -> usize {
        self.outcomes.statuses.iter().filter(|&&other| other == Some(status)).count()
    }

    fn unreadable(&self) -> usize {
        self.library.map_or(0, |library| library.faults().count())
    }

    /// How many jobs have each status, and how many files cannot be read.
    fn counts(&self) -> impl Iterator<Item = (&'static str, usize)> {
        let jobs = STATUSES.map(|(status, name, _)| (name, self.count(status)));
        jobs.into_iter().chain([("unreadable", self.unreadable())])
    }

    pub fn is_clean(&self) -> bool {
        self.outcomes.faults.is_empty() && self.unreadable() == 0
    }

    pub fn verdict(&self) -> String {
        let counts = STATUSES.map(|(status, _, words)| (self.count(status), words));
        let some = counts.iter().filter(|&&(count, words)| count > 0 || words == STATUSES[0].2);
        let some: Vec<_> = some.map(|(count, words)| format!("{count} {words}")).collect();
        let jobs = format!("{}: {}", counted(counts.iter().map(|(count, _)| count).sum(), "job"), some.join(", "));
        match self.unreadable() {
            0 => jobs,
            files => format!("{jobs}; {} cannot be read", counted(files, "file")),
        }
    }

    /// The names of the figures, in the order in which the jobs first have them.
    fn figures(&self) -> Vec<&str> {
        let mut all: Vec<_> = self.outcomes.figures.iter().map(|(name, first)| (first, name.as_str())).collect();
        all.sort_unstable();
        all.into_iter().map(|(_, name)| name).collect()
    }

    /// A job with its record. If the job could not run, its record is from an earlier run, and is left out.
    fn job(&self, index: usize) -> (BatchJob, Option<Record>) {
        let job = self.work.graph.job(index);
        let is_of_this_run = |record: &Record| {
            Some(record.status) == self.outcomes.statuses[index]
                && self.outcomes.faults.get(&index).is_none_or(|fault| *fault == record.lines.join("; "))
        };
        let record = self.work.log.record(&job).filter(is_of_this_run);
        (job, record)
    }

    /// The cells of the [`COLUMNS`] for a job, with its seconds if they are asked for; and then its figures.
    fn row(&self, index: usize) -> (Vec<Cell<'static>>, Vec<(String, Cell<'static>)>) {
        let (job, record) = self.job(index);
        let seconds = record.as_ref().map(|record| Cell::Number(output::rounded(record.seconds)));
        let (lines, warnings, figures, outputs) = match record {
            Some(Record { lines, warnings, figures, outputs, .. }) => (lines, warnings, figures, outputs),
            None => (Vec::from_iter(self.outcomes.faults.get(&index).cloned()), Vec::new(), Vec::new(), Vec::new()),
        };
        let within = |path: &PathBuf| {
            path.strip_prefix(self.out)
                .map_or_else(|_| marquetry_base::paths::relative_path(self.out, path), Path::to_owned)
        };
        let mut cells = vec![
            job.name.clone().into(),
            self.outcomes.statuses[index].map(Status::name).into(),
            lines.join("; ").into(),
            Cell::List(warnings.into_iter().map(Cell::from).collect()),
            Cell::List(outputs.iter().map(|(path, _)| within(path).display().to_string().into()).collect()),
            job.command_line().into(),
        ];
        cells.extend(self.has_timings.then(|| seconds.into()));
        let figure = |Headline { name, value, is_share }| {
            let number = value.as_f64().map(if is_share { Cell::Share } else { Cell::Number });
            let text = || value.as_str().map(str::to_owned).into();
            (name, value.as_u64().map(Cell::Count).or(number).unwrap_or_else(text))
        };
        (cells, figures.into_iter().map(figure).collect())
    }

    fn columns(&self) -> Vec<&str> {
        COLUMNS.into_iter().chain(self.has_timings.then_some("seconds")).collect()
    }

    /// The table, with a column for each figure that some job has. Those are inserted before the column `figures_at`.
    fn table(&self, figures_at: usize) -> Table<'_> {
        let names = self.figures();
        let mut columns = self.columns();
        let at = figures_at.min(columns.len());
        columns.splice(at..at, names.iter().copied());
        Table::numbered(columns, self.work.graph.count(), move |index| {
            let (mut cells, figures) = self.row(index);
            if let Cell::List(warnings) = &cells[3] {
                cells[3] = warnings.iter().map(Cell::to_string).join(" | ").into();
            }
            let figure =
                |name: &&str| figures.iter().find(|(other, _)| other == name).map(|(_, cell)| cell.clone()).into();
            cells.splice(at..at, names.iter().map(figure));
            cells
        })
    }

    pub fn write_csv(&self, out: &mut dyn Write) -> output::Result {
        self.table(usize::MAX).write_csv(out)
    }

    pub fn write_json(&self, out: &mut dyn Write) -> output::Result {
        #[derive(Serialize)]
        struct Document<'a> {
            counts: Object<&'a str, usize>,
            jobs: Table<'a>,
        }
        let names = self.figures();
        let listed: Vec<_> = (0..self.work.graph.count()).filter(|&at| self.outcomes.statuses[at].is_some()).collect();
        let jobs = Table::new([self.columns(), vec!["figures"]].concat(), &listed, |&index| {
            let (mut cells, figures) = self.row(index);
            let named = |(name, cell): (String, _)| Some((*names.iter().find(|&&other| other == name)?, cell));
            cells.push(Cell::Group(Object(figures.into_iter().filter_map(named).collect())));
            cells
        });
        output::json("marquetry-batch", Document { counts: Object(self.counts().collect()), jobs }, out)
    }

    /// The index. `relative` is the path from the folder of the page to that of the batch.
    pub fn page(&self, title: &str, relative: String) -> Page<'_> {
        let mut jobs = PageTable::new("Jobs", self.table(2)).showing(|index| Some(Highlight::in_picture(index)));
        (jobs.has_gallery, jobs.links) = (true, Some(("outputs", relative)));
        let counts = self.counts().filter(|&(_, count)| count > 0);
        let counts = self.library.map(|library| ("cores", library.cores())).into_iter().chain(counts);
        let tables =
            [jobs].into_iter().chain(self.library.map(|library| PageTable::new("Catalogue", library.catalogue())));
        let picture = |index| match self.outcomes.statuses[index] {
            Some(Status::Done | Status::Violations | Status::Partial) => {
                self.work.log.canvas(&self.work.graph.job(index)).map(Drawing::Kept)
            }
            _ => None,
        };
        let page = Page::new(title, counts.map(|(name, count)| (name, Cell::count(count))).collect(), tables.collect());
        Page { pictures: List::new(self.work.graph.count(), picture), ..page.saying(self.verdict()) }
    }
}
