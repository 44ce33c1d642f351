//! Reads a network on chip: a graph from TOML ([`document`]) or tables ([`lists`]), or a mapping from a [`matrix`] for
//! each layer. [`network`] converts it to the model.

mod document;
mod lists;
mod matrix;
mod network;
mod numbers;

pub use network::{Router, TileSettings};
pub use numbers::{MOST_LINES, StatedArea, amount, area_unit, index};

use std::path::PathBuf;

use itertools::Itertools;
use marquetry_base::input::{Named, SMALL, distinct, is_toml, read_table, read_tables, unique};
use marquetry_base::{Failure, Result, SourceLocation, Warn};
use marquetry_formats::Length;

use super::model::{AXES, Mapping, Mesh};
use crate::read::Catalog;

/// The most tiles to map onto, and to size.
pub const MOST_MAPPED: usize = 4096;
const MOST_SIZED: usize = 65_536;

pub struct StatedNode {
    name: Named,
    area: Option<StatedArea>,
    /// The width and the height.
    sides: [Option<Length>; 2],
    /// The name of the node's macro, if that differs from the node's name.
    model: Option<Named>,
    pin: [Option<(usize, SourceLocation)>; 3],
}

impl StatedNode {
    fn new(name: Named) -> Self {
        Self { name, area: None, sides: [None; 2], model: None, pin: [None, None, None] }
    }
}

pub struct StatedFlow {
    ends: [Named; 2],
    bandwidth: f64,
}

/// A network as its files state it, before the units are chosen.
#[derive(Default)]
pub struct StatedNetwork {
    nodes: Vec<StatedNode>,
    flows: Vec<StatedFlow>,
    /// The unit in the title of the column of bandwidths.
    bandwidth_unit: Option<String>,
}

/// A core's name, and the row, column and layer that a flag gives it.
pub type TilePin = marquetry_base::flags::Named<[Option<usize>; 3]>;

impl StatedNetwork {
    /// Reads a mapping with a layer from each file, the lowest first. One file may be named for several layers.
    pub fn of_tiles(paths: &[PathBuf], warn: &dyn Warn) -> Result<(Self, Mapping)> {
        let mut stated = Self::default();
        let mut shapes = Vec::new();
        for (layer, path) in paths.iter().enumerate() {
            let text = read_table(path, SMALL, |_| true, warn)?;
            shapes.push(matrix::read(&text, layer, paths.len() > 1, &mut stated.nodes, warn)?);
            if Mesh::around(&shapes).tiles() > MOST_SIZED {
                return Err(
                    SourceLocation::file(path).fail(format!("with this layer the stack has over {MOST_SIZED} tiles"))
                );
            }
        }
        let positions =
            stated.nodes.iter().map(|node| node.pin.each_ref().map(|pin| pin.as_ref().map_or(0, |pin| pin.0)));
        let mapping = Mapping { shapes, positions: positions.collect(), turned: vec![false; stated.nodes.len()] };
        Ok((stated, mapping))
    }

    /// Reads a graph of cores and flows. If the files list no core, the cores are those of the `catalog` that flows
    /// name.
    pub fn of_graph(paths: &[PathBuf], pins: &[TilePin], catalog: &Catalog, warn: &dyn Warn) -> Result<Self> {
        let mut stated = Self::default();
        for path in distinct(paths) {
            for text in read_tables(path, SMALL, lists::is_table, warn)? {
                if is_toml(&text) { document::read(&text, &mut stated)? } else { lists::read(&text, &mut stated)? }
            }
        }
        if stated.nodes.is_empty() && !catalog.entries().is_empty() {
            let ends = stated.flows.iter().flat_map(|flow| &flow.ends);
            stated.nodes = ends.unique_by(|(name, _)| name).cloned().map(StatedNode::new).collect();
        }
        unique(stated.nodes.iter().map(|node| &node.name), "core")?;
        if stated.nodes.is_empty() {
            let failure = SourceLocation::file(&paths[0]).fail("there is no core");
            return Err(
                failure.help("add a [[core]] with a name and an area, or a CSV file with the columns name and area")
            );
        } else if let Some(node) = stated.nodes.get(MOST_MAPPED) {
            return Err(node.name.1.fail(format!("there are more than {MOST_MAPPED} cores")));
        }
        if stated.flows.is_empty() {
            warn.warn("there is no flow, so only the area counts".into());
        }
        let flag = SourceLocation::flag("--pin");
        for (at, TilePin { name, value: pin }) in pins.iter().enumerate() {
            let node = stated.nodes.iter().position(|node| node.name.0 == *name);
            let node = node.ok_or_else(|| stated.unknown(name, &flag))?;
            if pins[..at].iter().any(|earlier| earlier.name == *name) {
                return Err(flag.fail(format!("`{name}` is given twice")));
            }
            stated.nodes[node].pin = pin.map(|at| at.map(|at| (at, flag.clone())));
        }
        Ok(stated)
    }

    fn unknown(&self, name: &str, asked: &SourceLocation) -> Failure {
        asked
            .fail(format!("there is no core `{name}`"))
            .suggest(name, self.nodes.iter().map(|node| node.name.0.as_str()))
    }

    /// Refuses a mesh that is too small for the cores and so many `spare` tiles.
    pub fn check_size(&self, mesh: Mesh, spare: usize) -> Result<()> {
        let cores = self.nodes.len();
        let tiles = mesh.tiles();
        if let Some(StatedNode { name: (name, source), .. }) = self.nodes.get(tiles) {
            let cause =
                format!("no tile is left for `{name}`: there are {cores} cores, and a {mesh} mesh has only {tiles}");
            return Err(source.fail(cause).help("give a larger --mesh, or leave it out to have one chosen"));
        } else if cores + spare > tiles {
            return Err(SourceLocation::flag("--spare")
                .fail(format!("{cores} cores leave {} of the tiles of a {mesh} mesh", tiles - cores)));
        }
        Ok(())
    }

    /// The error for a `node` whose pin is off the mesh, or whose every allowed tile is taken by other pinned nodes.
    pub fn misplaced(&self, node: usize, mesh: Mesh) -> Failure {
        let StatedNode { name: (name, source), pin, .. } = &self.nodes[node];
        let pins = || (0..3).filter_map(|axis| pin[axis].as_ref().map(|(at, source)| (axis, *at, source)));
        if let Some((axis, at, source)) = pins().find(|&(axis, at, _)| at >= mesh.0[axis]) {
            let line = AXES[axis];
            let last = mesh.0[axis] - 1;
            let failure = source.fail(format!("`{name}` is pinned to {line} {at}, and the last {line} is {last}"));
            return failure.help("rows, columns and layers count from 0");
        }
        let mut lines = pins().map(|(axis, at, _)| format!("{} {at}", AXES[axis]));
        let cause = format!("`{name}` is pinned to {}, where other pinned cores take every tile", lines.join(", "));
        pins().next().map_or(source, |pin| pin.2).fail(cause)
    }
}
