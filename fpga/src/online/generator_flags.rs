//! The flags of a generated stream of tasks.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::Args;
use marquetry_base::flags::whole_number;
use marquetry_base::input::{Parsed, share};
use marquetry_base::{Result, Size, SourceLocation, flag_values};
use serde::{Deserialize, Serialize};

use super::model::{LONGEST, Stream, TICKS, TileClasses};
use super::solver::{StreamParameters, generate};
use crate::model::Device;

/// The task sets of Table 3 of Zhou and others.
const SETS: [(&str, RangeInclusive<u64>); 4] =
    [("small", 1..=5), ("middle", 3..=8), ("large", 5..=10), ("mixed", 1..=10)];
/// A task has a block for each of its columns. More than so many in all would exhaust memory.
const MOST_BLOCKS: u64 = 200_000_000;
/// No device has more columns or rows.
const LONGEST_SIDE: u64 = 30_000;

/// A stream to generate in place of a file.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "A generated stream")]
pub struct GeneratorOptions {
    /// In place of a file: small (1..5), middle (3..8), large (5..10), mixed (1..10), or any range of widths and heights
    #[arg(long, value_name = "SET|LOW..HIGH")]
    pub generate: Option<TaskSizesArg>,

    /// How many tasks [default: 1000]
    #[arg(long, value_name = "N")]
    pub tasks: Option<TaskCountArg>,

    /// The share of the device's logic that they ask for [default: 0.6]
    #[arg(long, value_name = "SHARE")]
    pub load: Option<LoadArg>,

    /// How long each runs [default: 1..500000]
    #[arg(long, value_name = "LOW..HIGH")]
    pub durations: Option<RangeArg>,

    /// How long each may wait [default: 0..5000]
    #[arg(long, value_name = "LOW..HIGH")]
    pub deadlines: Option<RangeArg>,

    /// Draw the tasks from so many modules, of which the n-th is 1/n as frequent as the first
    #[arg(long, value_name = "N")]
    pub modules: Option<ModuleCountArg>,

    /// Write the stream to this .json or .csv file
    #[arg(long, value_name = "FILE")]
    pub save_tasks: Option<PathBuf>,
}

fn range(text: &str) -> Parsed<RangeInclusive<u64>> {
    let (low, high) = text.split_once("..").unwrap_or((text, text));
    let [low, high] = [low, high].map(|end| end.trim().parse().ok().filter(|&end| end <= 10_u64.pow(15)));
    let range = low.zip(high).map(|(low, high)| low..=high).filter(|range| !range.is_empty());
    range.ok_or("expected whole numbers from 0 to 1e15, the lower first, such as 1..500".into())
}

fn sizes(text: &str) -> Parsed<RangeInclusive<u64>> {
    let named = SETS.into_iter().find(|(name, _)| text.eq_ignore_ascii_case(name)).map(|set| set.1);
    let sizes = named.or(range(text).ok()).filter(|sizes| *sizes.start() > 0 && *sizes.end() <= LONGEST_SIDE);
    sizes.ok_or("expected small, middle, large or mixed, or sizes from 1 to 30000 such as 2..12".into())
}

fn load(text: &str) -> Parsed<f64> {
    share(text)
        .ok()
        .and_then(|load| f64::try_from(load).ok())
        .filter(|&load| load > 0.0)
        .ok_or("expected a number above zero, such as 0.6".into())
}

impl GeneratorOptions {
    /// The stream of these flags. The `classes` are the kinds of tile that a block can ask for on the device.
    pub(crate) fn generate(&self, device: &Device, classes: &TileClasses, seed: u64) -> Result<Stream> {
        let source = SourceLocation::flag("--generate");
        let tasks = *self.tasks.as_deref().unwrap_or(&1000);
        let load = *self.load.as_deref().unwrap_or(&0.6);
        let modules = self.modules.as_deref().copied();
        let sizes = self.generate.as_deref().cloned().ok_or_else(|| source.fail("it or a file must be given"))?;
        let Size { width, height } = device.grid.size;
        if device.grid.tiles.is_empty() {
            return Err(source.fail(format!("{} has no logic", device.name)));
        } else if *sizes.start() as i64 > width.min(height) {
            return Err(source.fail(format!("{} is {width} x {height}, too small for such tasks", device.name)));
        } else if u64::from(modules.unwrap_or(tasks)) * sizes.end() > MOST_BLOCKS {
            return Err(source
                .fail(format!("the tasks could have more than {MOST_BLOCKS} blocks"))
                .help("ask for fewer"));
        }
        let durations = self.durations.as_deref().cloned().unwrap_or(1..=500_000);
        let deadlines = self.deadlines.as_deref().cloned().unwrap_or(0..=5000);
        let stream =
            generate(device, classes, &StreamParameters { tasks, sizes, durations, deadlines, load, modules, seed });
        let last = stream.tasks.last().map_or(0, |task| task.arrival / TICKS);
        if stream.tasks.iter().fold(last, |sum, task| sum + task.duration / TICKS) > LONGEST / TICKS {
            return Err(source
                .fail("the stream would last longer than 1e19")
                .help("raise --load, or shorten --durations"));
        }
        Ok(stream)
    }
}

flag_values! {
    /// The range of the widths and heights of tasks, or the name of one: `2..12`, `small`.
    pub TaskSizesArg(RangeInclusive<u64>) = sizes;
    /// A count of tasks, from 1 to 20,000,000.
    pub TaskCountArg(u32) = |text| whole_number(text, 1..=20_000_000);
    /// A count of modules, from 1 to 1,000,000.
    pub ModuleCountArg(u32) = |text| whole_number(text, 1..=1_000_000);
    /// A share of the device, above zero: `0.6`, `60%`.
    pub LoadArg(f64) = load;
    /// A range of times: `1..500`.
    pub RangeArg(RangeInclusive<u64>) = range;
}
