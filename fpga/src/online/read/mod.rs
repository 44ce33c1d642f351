//! Reads a stream of tasks. [`json_file`] and [`csv_file`] split a file into entries, and [`StreamBuilder`] checks
//! them.

mod csv_file;
mod json_file;

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::Path;

use marquetry_base::input::{LARGE, Text, read_table};
use marquetry_base::{Failure, Result, SourceLocation, Warn, given};
use marquetry_report::Job;

use super::Request;
use super::model::{LONGEST, NEVER, Stream, StreamTask, TileBlock, TileClasses, Time};
use super::numbers::{column, thousandths, time};
use crate::model::Device;
use itertools::Itertools;

/// Reads or generates the stream of a `request`, and refuses the flags that have no effect on that stream.
pub fn read_request(request: &Request, device: &Device, classes: &TileClasses, job: &Job<'_>) -> Result<Stream> {
    let stream = match &request.file {
        Some(path) => read_stream(path, device, classes, job)?,
        None => request.recipe.generate(device, classes, request.search.options().seed)?,
    };
    if stream.tasks.is_empty() {
        job.warn("the stream has no task".into());
    } else if request.system.keep.is_some() && stream.modules.is_empty() {
        job.no_effect("--keep", "no task names its `module`")?;
    }
    if request.system.defrag.is_empty() {
        let idle =
            if request.file.is_some() { given!(request.search; effort, seed) } else { given!(request.search; effort) };
        job.refuse_idle(&idle, "only --defrag searches")?;
    }
    Ok(stream)
}

/// A JSON key, or a CSV column, of a task.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Key {
    Name,
    Arrival,
    Duration,
    Deadline,
    Blocks,
    Shapes,
    After,
    Module,
}

impl Key {
    pub const ALL: [Self; 8] = [
        Self::Name,
        Self::Arrival,
        Self::Duration,
        Self::Deadline,
        Self::Blocks,
        Self::Shapes,
        Self::After,
        Self::Module,
    ];

    pub fn names(self) -> &'static [&'static str] {
        match self {
            Self::Name => &["name", "task"],
            Self::Arrival => &["arrival"],
            Self::Duration => &["duration"],
            Self::Deadline => &["deadline"],
            Self::Blocks => &["blocks"],
            Self::Shapes => &["shapes"],
            Self::After => &["after", "depends_on", "depends", "dependencies", "predecessors"],
            Self::Module => &["module"],
        }
    }

    /// The usual name of each key.
    pub fn usual_names() -> [&'static str; 8] {
        Self::ALL.map(|key| key.names()[0])
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|key| key.names().contains(&name))
    }
}

/// A task as it is written. A block is its column, bottom, top and kind.
#[derive(Default)]
pub struct TaskEntry<'a> {
    pub name: Option<Cow<'a, str>>,
    /// The arrival, the duration and the deadline.
    pub times: [Option<Cow<'a, str>>; 3],
    pub shapes: Vec<Vec<[Cow<'a, str>; 4]>>,
    pub after: Vec<Cow<'a, str>>,
    pub module: Option<Cow<'a, str>>,
}

/// Checks tasks one by one, and at the end together.
pub struct StreamBuilder<'a> {
    text: &'a Text,
    device: &'a Device,
    classes: &'a TileClasses,
    stream: Stream,
    offsets: Vec<u32>,
    /// The number of each module, and its first task.
    modules: HashMap<String, [u32; 2]>,
    after: Vec<(u32, Box<str>)>,
    last_arrival: Time,
    total_duration: Time,
}

/// Reads a table or JSON, as the file's extension or else its first letter shows.
fn read_stream(path: &Path, device: &Device, classes: &TileClasses, warn: &dyn Warn) -> Result<Stream> {
    let text = &read_table(path, LARGE, |sheet| csv_file::find(sheet).is_some(), warn)?;
    if u32::try_from(text.bytes().len()).is_err() {
        return Err(SourceLocation::file(text.path()).fail("a stream may have at most 4 GB"));
    }
    let mut builder = StreamBuilder {
        text,
        device,
        classes,
        stream: Stream::default(),
        offsets: vec![],
        modules: HashMap::new(),
        after: vec![],
        last_arrival: 0,
        total_duration: 0,
    };
    match text.extension().as_str() {
        "jsonl" | "ndjson" => json_file::read_lines(text, &mut builder),
        extension if extension == "json" || extension != "csv" && text.looks_like_json() => {
            json_file::read(text, &mut builder)
        }
        _ => csv_file::read(text, &mut builder),
    }?;
    builder.finish()
}

impl StreamBuilder<'_> {
    /// Checks and adds the `task` that the file states at `offset`.
    pub fn add(&mut self, offset: usize, task: TaskEntry<'_>) -> Result<()> {
        let name = task.name.as_deref().filter(|name| !name.is_empty());
        let name = name.ok_or_else(|| self.text.locate(offset).fail("a task has no name"))?;
        let fail = |cause: String| self.text.locate(offset).fail(format!("task `{name}`: {cause}"));
        let time = |at: usize, key: &str| {
            task.times[at].as_deref().map(time).transpose().map_err(|cause| fail(format!("its {key} {cause}")))
        };
        let needed = |at, key| time(at, key)?.ok_or_else(|| fail(format!("it has no {key}")));
        let arrival = needed(0, "arrival")?;
        let duration = needed(1, "duration")?;
        let is_endless = task.times[2].as_deref().is_some_and(|text| text.parse() == Ok(f64::INFINITY));
        let latest = if is_endless { NEVER } else { time(2, "deadline")?.map_or(NEVER, |deadline| arrival + deadline) };
        self.last_arrival = self.last_arrival.max(arrival);
        self.total_duration += duration;
        if self.last_arrival + self.total_duration > LONGEST {
            return Err(fail("the last arrival and all durations so far add up to more than 1e19".into()));
        }
        let stated: Vec<_> = task.shapes.iter().map(|blocks| self.shape(blocks, &fail)).try_collect()?;

        let number = self.stream.tasks.len() as u32;
        let module = task.module.as_deref().filter(|module| !module.is_empty()).map(|module| {
            self.modules.get(module).copied().unwrap_or_else(|| {
                self.stream.modules.push(module.into());
                *self.modules.entry(module.into()).or_insert([self.stream.modules.len() as u32 - 1, number])
            })
        });
        let shapes = match module.filter(|&[_, first]| first < number) {
            Some([_, first]) if stated.is_empty() || self.stream.shapes(first).eq(&stated) => {
                self.stream.task(first).shapes.clone()
            }
            Some([_, first]) => {
                return Err(fail(format!("it has the module of `{}`, and other blocks", self.stream.name(first))));
            }
            None if stated.is_empty() => return Err(fail("it has no blocks".into())),
            None => self.stream.add_shapes(stated.iter().map(Vec::as_slice)),
        };
        self.stream
            .add_task(name, StreamTask { arrival, duration, latest, module: module.map(|entry| entry[0]), shapes });
        self.offsets.push(offset as u32);
        self.after.extend(task.after.iter().map(|needed| (number, needed.as_ref().into())));
        Ok(())
    }

    fn shape(&self, stated: &[[Cow<'_, str>; 4]], fail: &dyn Fn(String) -> Failure) -> Result<Vec<TileBlock>> {
        let block = |[x, bottom, top, kind]: &[Cow<'_, str>; 4]| {
            let class = self.classes.find(kind).ok_or_else(|| {
                let failure = fail(format!("it asks for the kind `{kind}`, which {} lacks", self.device.name));
                failure.help(format!("its kinds of logic are {}", self.classes.names().join(", ")))
            })?;
            let made = || self.classes.block(column(x)?, [thousandths(bottom)?, thousandths(top)?], class);
            made().map_err(fail)
        };
        let mut blocks: Vec<_> = stated.iter().map(block).try_collect()?;
        self.classes.check(&mut blocks).map_err(fail).map(|()| blocks)
    }

    fn finish(mut self) -> Result<Stream> {
        let stream = &self.stream;
        let source = |task: u32| self.text.locate(self.offsets[task as usize] as usize);
        let mut numbers = HashMap::with_capacity(stream.tasks.len());
        for task in 0..stream.tasks.len() as u32 {
            if let Some(first) = numbers.insert(stream.name(task), task) {
                let cause = format!("two tasks are named `{}`; the first is at {}", stream.name(task), source(first));
                return Err(source(task).fail(cause));
            }
        }
        let link = |&(task, ref name): &(u32, Box<str>)| {
            let unknown =
                || source(task).fail(format!("task `{}`: it needs `{name}`, which is no task", stream.name(task)));
            let names = (0..stream.tasks.len() as u32).map(|other| stream.name(other));
            numbers.get(&**name).map(|&needed| [task, needed]).ok_or_else(|| unknown().suggest(name, names))
        };
        let mut links: Vec<_> = self.after.iter().map(link).try_collect()?;
        links.sort_unstable();
        links.dedup();
        self.stream.links = links;
        match cycle(&self.stream) {
            None => Ok(self.stream),
            Some(tasks) => {
                let mut names: Vec<_> =
                    tasks.iter().take(8).map(|&task| format!("`{}`", self.stream.name(task))).collect();
                names.extend((tasks.len() > 8).then(|| format!("{} more", tasks.len() - 8)));
                let cause =
                    format!("task {0} is in a cycle of dependencies: {1} after {0}", names[0], names.join(" after "));
                Err(source(tasks[0]).fail(cause))
            }
        }
    }
}

/// A cycle of dependencies, if there is one: each task needs the next, and the last needs the first.
fn cycle(stream: &Stream) -> Option<Vec<u32>> {
    let mut is_seen = vec![false; stream.tasks.len()];
    let mut is_on_path = vec![false; stream.tasks.len()];
    for &[first, _] in &stream.links {
        let mut path = Vec::new();
        let mut next = Some(first);
        loop {
            match next {
                Some(task) if is_on_path[task as usize] => {
                    return Some(
                        path.into_iter().map(|(visited, _)| visited).skip_while(|&visited| visited != task).collect(),
                    );
                }
                Some(task) if !std::mem::replace(&mut is_seen[task as usize], true) => {
                    is_on_path[task as usize] = true;
                    path.push((task, stream.needs(task)));
                }
                Some(_) => {}
                None => path.pop().into_iter().for_each(|(task, _)| is_on_path[task as usize] = false),
            }
            let Some((_, needs)) = path.last_mut() else { break };
            next = needs.next();
        }
    }
    None
}
