//! Writes and reads the JSON file of one shard of an exploration. Its layouts are checked when it is merged.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use marquetry_base::input::{Document, Text, distinct};
use marquetry_base::output::{self, json};
use marquetry_base::{Orient, Point, Result, Shard, SourceLocation};
use serde::{Deserialize, Serialize};
use serde_json::Number;

use crate::model::Array;
use crate::pack::{Share, SharedRow};

const SHARD: Document = Document { noun: "shard", format: "marquetry-shard" };

/// The index of a core, its orientation, x, y, columns and rows.
type ArrayEntry = (usize, Cow<'static, str>, i32, i32, u32, u32);

/// The file of a shard. Most of the keys are those of a [`Share`].
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a shard")]
struct ShardFile {
    #[serde(skip_serializing)]
    format: Option<String>,
    #[serde(skip_serializing)]
    version: Option<Number>,
    release: String,
    /// The fingerprint of the exploration.
    question: String,
    /// The number of the shard, and how many shards there are.
    shard: [usize; 2],
    parts: usize,
    swept: bool,
    partial: bool,
    rows: Vec<SharedRow<ArrayEntry>>,
    #[serde(rename = "gifts")]
    foreign_layouts: Vec<(usize, Vec<ArrayEntry>)>,
}

pub fn write_shard(share: &Share, shard: Shard, fingerprint: &str, out: &mut dyn Write) -> output::Result {
    let entry = |&Array { core, orient, at, columns, rows }: &Array| -> ArrayEntry {
        (core, orient.name().into(), at.x as i32, at.y as i32, columns, rows)
    };
    let entries = |arrays: &Vec<Array>| arrays.iter().map(entry).collect();
    let file = ShardFile {
        format: None,
        version: None,
        release: env!("CARGO_PKG_VERSION").into(),
        question: fingerprint.into(),
        shard: [shard.number, shard.count],
        parts: share.parts,
        swept: share.swept,
        partial: share.partial,
        rows: share
            .rows
            .iter()
            .map(|(counts, bound, layout)| (counts.clone(), *bound, layout.as_ref().map(entries)))
            .collect(),
        foreign_layouts: share.foreign_layouts.iter().map(|(from, arrays)| (*from, entries(arrays))).collect(),
    };
    json(SHARD.format, file, out)
}

/// The fingerprint of the exploration of a shard.
pub fn fingerprint_of(path: &Path) -> Result<String> {
    let (file, _): (ShardFile, _) = SHARD.parse(&Text::read_large(path)?)?;
    Ok(file.question)
}

/// Reads the shards and gives each to `add`, which may find it damaged. They must be all the shards of the exploration
/// with this `fingerprint`.
pub fn read_shards(
    paths: &[PathBuf],
    fingerprint: &str,
    mut add: impl FnMut(&Share) -> std::result::Result<(), String>,
) -> Result<()> {
    let mut seen = BTreeMap::new();
    let mut first = None;
    for path in distinct(paths) {
        let text = Text::read_large(path)?;
        let source = SourceLocation::file(path);
        let (file, _): (ShardFile, _) = SHARD.parse(&text)?;
        SHARD.check_heading(file.format.as_deref(), file.version.as_ref(), &source)?;
        let [number, count] = file.shard;
        let (other, others, release) = first.get_or_insert_with(|| (path, count, file.release.clone()));
        if file.question != fingerprint {
            let failure = source.fail("it is a shard of another exploration");
            return Err(failure.help("give --shard and --merge the same cores, die, rules, limits and search"));
        } else if (*others, &*release) != (count, &file.release) {
            let [ours, theirs] =
                [(count, &file.release), (*others, release)].map(|(count, by)| format!("{count} by Marquetry {by}"));
            return Err(source.fail(format!("it is one of {ours}, and {} is one of {theirs}", other.display())));
        } else if let Some(earlier) = seen.insert(number, path) {
            return Err(source.fail(format!("it is shard {number}/{count}, as {} is", earlier.display())));
        }
        let share = share(file).ok_or_else(|| "an orientation is not known".to_owned());
        share.and_then(|share| add(&share)).map_err(|cause| source.fail(format!("it is damaged: {cause}")))?;
    }
    let count = first.map_or(0, |(_, count, _)| count);
    let missing = (1..=count).filter(|number| !seen.contains_key(number)).take(10);
    match missing.map(|number| format!("{number}/{count}")).join(", ") {
        none if none.is_empty() => Ok(()),
        missing => Err(SourceLocation::flag("--merge").fail(format!("these shards are missing: {missing}"))),
    }
}

fn share(ShardFile { parts, swept, partial, rows, foreign_layouts, .. }: ShardFile) -> Option<Share> {
    let array = |(core, orient, x, y, columns, rows): ArrayEntry| {
        Some(Array { core, orient: Orient::from_name(&orient)?, at: Point::new(x.into(), y.into()), columns, rows })
    };
    let arrays = |all: Vec<ArrayEntry>| all.into_iter().map(array).collect::<Option<Vec<_>>>();
    let rows = rows
        .into_iter()
        .map(|(counts, bound, all)| Some((counts, bound, all.map_or(Some(None), |all| arrays(all).map(Some))?)));
    let foreign_layouts = foreign_layouts.into_iter().map(|(from, all)| Some((from, arrays(all)?)));
    Some(Share {
        parts,
        swept,
        partial,
        rows: rows.collect::<Option<_>>()?,
        foreign_layouts: foreign_layouts.collect::<Option<_>>()?,
    })
}
