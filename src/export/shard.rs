//! A shard of an exploration. Its layouts are checked when it is merged, before any becomes a plan.

use std::io::Write;

use super::{Result, json};
use crate::floorplan::{Array, Share};
use crate::schema::{ArrayEntry, SHARD_FORMAT, ShardFile};
use crate::search::Shard;

pub fn write_shard(share: &Share, shard: Shard, fingerprint: &str, out: &mut dyn Write) -> Result {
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
            .map(|(counts, bound, own)| (counts.clone(), *bound, own.as_ref().map(entries)))
            .collect(),
        gifts: share.gifts.iter().map(|(from, arrays)| (*from, entries(arrays))).collect(),
    };
    json(SHARD_FORMAT, file, out)
}
