//! The shards of an exploration.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::Text;
use super::input::distinct;
use super::json::Document;
use crate::failure::{Place, Result};
use crate::floorplan::{Array, Share};
use crate::geometry::{Orient, Point};
use crate::schema::{ArrayEntry, SHARD_FORMAT, ShardFile};

const SHARD: Document = Document { noun: "shard", format: SHARD_FORMAT };

/// Gives each to `add`, which may find a fault in it. They must be all the shards of the exploration with this
/// `fingerprint`.
pub fn read_shards(
    paths: &[PathBuf],
    fingerprint: &str,
    mut add: impl FnMut(&Share) -> std::result::Result<(), String>,
) -> Result<()> {
    let mut seen = BTreeMap::<usize, &Path>::new();
    let mut first = None;
    for path in distinct(paths) {
        let text = Text::read_large(path)?;
        let place = Place::file(path);
        let (file, _): (ShardFile, _) = SHARD.parse(&text)?;
        SHARD.check_heading(file.format.as_deref(), file.version.as_ref(), &place)?;
        let [number, count] = file.shard;
        let (other, others, release) = first.get_or_insert_with(|| (path, count, file.release.clone()));
        if file.question != fingerprint {
            let failure = place.fail("it is a shard of another exploration");
            return Err(failure.help("give --shard and --merge the same cores, die, rules, limits and search"));
        } else if (*others, &*release) != (count, &file.release) {
            let [own, theirs] =
                [(count, &file.release), (*others, release)].map(|(count, by)| format!("{count} by Marquetry {by}"));
            return Err(place.fail(format!("it is one of {own}, and {} is one of {theirs}", other.display())));
        } else if let Some(earlier) = seen.insert(number, path) {
            return Err(place.fail(format!("it is shard {number}/{count}, as {} is", earlier.display())));
        }
        let share = share(file).ok_or_else(|| "an orientation is not known".to_owned());
        share.and_then(|share| add(&share)).map_err(|cause| place.fail(format!("it is damaged: {cause}")))?;
    }
    let count = first.map_or(0, |(_, count, _)| count);
    let missing = (1..=count).filter(|number| !seen.contains_key(number)).take(10);
    match missing.map(|number| format!("{number}/{count}")).collect::<Vec<_>>().join(", ") {
        none if none.is_empty() => Ok(()),
        missing => Err(Place::flag("--merge").fail(format!("these shards are missing: {missing}"))),
    }
}

fn share(ShardFile { parts, swept, partial, rows, gifts, .. }: ShardFile) -> Option<Share> {
    let array = |(core, orient, x, y, columns, rows): ArrayEntry| {
        Some(Array { core, orient: Orient::from_name(&orient)?, at: Point::new(x.into(), y.into()), columns, rows })
    };
    let arrays = |all: Vec<ArrayEntry>| all.into_iter().map(array).collect::<Option<Vec<_>>>();
    let rows = rows
        .into_iter()
        .map(|(counts, bound, all)| Some((counts, bound, all.map_or(Some(None), |all| arrays(all).map(Some))?)));
    let gifts = gifts.into_iter().map(|(from, all)| Some((from, arrays(all)?)));
    Some(Share { parts, swept, partial, rows: rows.collect::<Option<_>>()?, gifts: gifts.collect::<Option<_>>()? })
}
