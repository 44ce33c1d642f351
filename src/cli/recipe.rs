//! The flags of a generated stream of tasks.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::Args;

use crate::fabric::{Device, LONGEST, Sorts, Stream, TICKS};
use crate::failure::{Place, Result};
use crate::geometry::Size;
use crate::import::share;
use crate::online::{Recipe, generate};

/// The task sets of Table 3 of Zhou and others.
const SETS: [(&str, RangeInclusive<u64>); 4] =
    [("small", 1..=5), ("middle", 3..=8), ("large", 5..=10), ("mixed", 1..=10)];
const MOST_BLOCKS: u64 = 200_000_000;
const LONGEST_SIDE: u64 = 30_000;

#[derive(Args)]
#[command(next_help_heading = "A generated stream")]
pub struct RecipeOptions {
    /// In place of a file: small (1..5), middle (3..8), large (5..10), mixed (1..10), or any range of widths and heights
    #[arg(long, value_name = "SET|LOW..HIGH", value_parser = sizes)]
    generate: Option<RangeInclusive<u64>>,

    /// How many tasks
    #[arg(long, value_name = "N", default_value_t = 1000, conflicts_with = "file", value_parser = clap::value_parser!(u32).range(1..=20_000_000))]
    tasks: u32,

    /// The share of the device's logic that they ask for
    #[arg(long, value_name = "SHARE", default_value = "0.6", conflicts_with = "file", value_parser = load)]
    load: f64,

    /// How long each runs
    #[arg(long, value_name = "LOW..HIGH", default_value = "1..500000", conflicts_with = "file", value_parser = range)]
    durations: RangeInclusive<u64>,

    /// How long each may wait
    #[arg(long, value_name = "LOW..HIGH", default_value = "0..5000", conflicts_with = "file", value_parser = range)]
    deadlines: RangeInclusive<u64>,

    /// Draw the tasks from so many modules, of which the n-th is 1/n as frequent as the first
    #[arg(long, value_name = "N", conflicts_with = "file", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    modules: Option<u32>,

    /// Write the stream to this .json or .csv file
    #[arg(long, value_name = "FILE", conflicts_with = "file")]
    pub save_tasks: Option<PathBuf>,
}

fn range(text: &str) -> std::result::Result<RangeInclusive<u64>, &'static str> {
    let (low, high) = text.split_once("..").unwrap_or((text, text));
    let [low, high] = [low, high].map(|end| end.trim().parse().ok().filter(|&end| end <= 10_u64.pow(15)));
    let range = low.zip(high).map(|(low, high)| low..=high).filter(|range| !range.is_empty());
    range.ok_or("expected whole numbers from 0 to 1e15, the lower first, such as 1..500")
}

fn sizes(text: &str) -> std::result::Result<RangeInclusive<u64>, &'static str> {
    let named = SETS.into_iter().find(|(name, _)| text.eq_ignore_ascii_case(name)).map(|set| set.1);
    let sizes = named.or(range(text).ok()).filter(|sizes| *sizes.start() > 0 && *sizes.end() <= LONGEST_SIDE);
    sizes.ok_or("expected small, middle, large or mixed, or sizes from 1 to 30000 such as 2..12")
}

fn load(text: &str) -> std::result::Result<f64, &'static str> {
    share(text)
        .ok()
        .and_then(|load| f64::try_from(load).ok())
        .filter(|&load| load > 0.0)
        .ok_or("expected a number above zero, such as 0.6")
}

impl RecipeOptions {
    pub fn generate(&self, device: &Device, sorts: &Sorts, seed: u64) -> Result<Stream> {
        let here = Place::flag("--generate");
        let &Self { tasks, load, modules, .. } = self;
        let sizes = self.generate.clone().ok_or_else(|| here.fail("it or a file must be given"))?;
        let Size { width, height } = device.grid.size;
        if device.grid.tiles.is_empty() {
            return Err(here.fail(format!("{} has no logic", device.name)));
        } else if *sizes.start() as i64 > width.min(height) {
            return Err(here.fail(format!("{} is {width} x {height}, too small for such tasks", device.name)));
        } else if u64::from(modules.unwrap_or(tasks)) * sizes.end() > MOST_BLOCKS {
            return Err(here
                .fail(format!("the tasks could have more than {MOST_BLOCKS} blocks"))
                .help("ask for fewer"));
        }
        let durations = self.durations.clone();
        let deadlines = self.deadlines.clone();
        let stream = generate(device, sorts, &Recipe { tasks, sizes, durations, deadlines, load, modules, seed });
        let last = stream.tasks.last().map_or(0, |task| task.arrival / TICKS);
        if stream.tasks.iter().fold(last, |sum, task| sum + task.duration / TICKS) > LONGEST / TICKS {
            return Err(here
                .fail("the stream would last longer than 1e19")
                .help("raise --load, or shorten --durations"));
        }
        Ok(stream)
    }
}
