//! A sized mesh as tables and JSON. [`picture`] draws its [`plans`], and [`front`] writes a Pareto front of mappings.

mod files;
mod front;
mod picture;
mod plans;
mod summary;

pub use files::{FrontFormat, MeshSummary, write_front, write_mesh};
pub use summary::{describe_size, refusal, solver_failure, verdict};

use std::collections::BTreeMap;
use std::io::Write;

use itertools::Itertools;
use marquetry_base::Failure;
use marquetry_base::output::{Object, Result, json, rounded, significant};
use marquetry_report::{Cell, Table};
use serde::Serialize;

use super::check::check_mesh;
use super::model::{Answer, LayerGrid, Network, NodeShape, Sizing, Terms, TilePosition};

/// A side within this share of its bound counts as the least.
const OPTIMAL: f64 = 1e-6;
/// People get no table of a layer with more columns or rows than this.
const MOST_SHOWN: [usize; 2] = [40, 12];

/// A mapping and its sizes that have passed their check.
pub struct CheckedMesh<'a> {
    pub network: &'a Network,
    pub sizing: &'a Sizing,
    /// For each layer, the area that its cores, routers and vias need.
    needed: Vec<f64>,
    loads: BTreeMap<[TilePosition; 2], u64>,
    /// The indices of the nodes, by their tiles.
    order: Vec<usize>,
}

/// The sizes of one layer. Those of a stack are its widest layer's, with the area of all layers.
#[derive(Serialize)]
pub struct Sizes<'a> {
    rows: &'a [f64],
    columns: &'a [f64],
    pub height: f64,
    pub width: f64,
    pub side: f64,
    pub side_bound: f64,
    pub area: f64,
    pub white_space: f64,
}

/// The figures of a mapping, in the user's units. A point of a front has no cost.
#[derive(Serialize)]
pub struct MappingMetrics {
    pub area: f64,
    pub area_bound: f64,
    pub traffic: f64,
    pub traffic_bound: f64,
    pub busiest_link: f64,
    pub busiest_link_bound: f64,
    pub hops: f64,
    pub cost: Option<f64>,
    pub cost_bound: Option<f64>,
    pub optimal: bool,
    pub partial: bool,
}

impl<'a> CheckedMesh<'a> {
    pub fn new(network: &'a Network, sizing @ Sizing { mapping, grids }: &'a Sizing) -> marquetry_base::Result<Self> {
        if let Some(fault) = check_mesh(network, mapping, grids) {
            return Err(Failure::bug(format!("a mesh failed its check: {fault}")));
        }
        let mut needed = vec![0.0; grids.len()];
        for (position, node) in mapping.tiles() {
            needed[position[2]] +=
                node.map_or(0.0, |node| network.area(node)) + network.tiling.overhead(&mapping.shapes, position);
        }
        let order = mapping.tiles().filter_map(|(_, node)| node).collect();
        Ok(Self { network, sizing, needed, loads: network.loads(mapping), order })
    }

    fn sizes_of(grid: &LayerGrid, area: f64, needed: f64) -> Sizes<'_> {
        let LayerGrid { lines: [ref rows, ref columns], sides: [height, width], side_bound } = *grid;
        let white_space = if area > 0.0 { rounded((1.0 - needed / area).max(0.0)) } else { 0.0 };
        Sizes { rows, columns, height, width, side: grid.side(), side_bound, area, white_space }
    }

    fn layers(&self) -> Vec<Sizes<'_>> {
        self.sizing
            .grids
            .iter()
            .zip(&self.needed)
            .map(|(grid, &needed)| Self::sizes_of(grid, grid.area(), needed))
            .collect()
    }

    pub fn sizes(&self) -> Sizes<'_> {
        let grids = &self.sizing.grids;
        let widest =
            grids.iter().fold(&grids[0], |widest, grid| if grid.side() > widest.side() { grid } else { widest });
        let side_bound = grids.iter().map(|grid| grid.side_bound).fold(0.0, f64::max);
        Sizes { side_bound, ..Self::sizes_of(widest, self.sizing.area(), self.needed.iter().sum()) }
    }

    /// Whether no layer can have a shorter side.
    pub fn is_least(&self) -> bool {
        self.sizing.grids.iter().all(|grid| grid.side() <= grid.side_bound * (1.0 + OPTIMAL))
    }

    /// The traffic and the load of the busiest link, routed here and not taken from the solver.
    fn traffic(&self) -> [u64; 2] {
        [self.loads.values().sum(), self.loads.values().copied().max().unwrap_or(0)]
    }

    pub fn metrics(&self, answer: &Answer) -> MappingMetrics {
        let [traffic, link] = self.traffic();
        let area = self.sizing.area();
        let network = self.network;
        let cost = Terms { area, traffic: traffic as f64, link: link as f64 }.at(answer.prices);
        let sum: u64 = network.flows.iter().map(|flow| flow.bandwidth).sum();
        MappingMetrics {
            area,
            area_bound: answer.least.area,
            traffic: network.bandwidth(traffic),
            traffic_bound: network.bandwidth(answer.least.traffic as u64),
            busiest_link: network.bandwidth(link),
            busiest_link_bound: network.bandwidth(answer.least.link as u64),
            hops: rounded(traffic as f64 / sum.max(1) as f64),
            cost: answer.least_cost.map(|_| rounded(cost)),
            cost_bound: answer.least_cost.map(rounded),
            optimal: answer.optimal,
            partial: answer.partial,
        }
    }

    /// A row for each core.
    pub fn table(&self) -> Table<'_> {
        let network = self.network;
        let Sizing { mapping, grids } = self.sizing;
        let columns = ["core", "row", "column", "layer", "orient", "area", "overhead", "tile_width", "tile_height"];
        Table::new(columns, &self.order, move |&at| {
            let node = &network.nodes[at];
            let position @ [row, column, layer] = mapping.positions[at];
            let orient = if let NodeShape::Hard { orients, .. } = node.shape {
                orients[usize::from(mapping.turned[at])]
            } else {
                None
            };
            let overhead = network.tiling.overhead(&mapping.shapes, position);
            let [heights, widths] = &grids[layer].lines;
            let mut cells = vec![node.name.as_str().into()];
            cells.extend(position.map(Cell::count));
            cells.push(orient.map(|orient| orient.name()).into());
            cells.extend([network.area(at), overhead, widths[column], heights[row]].map(Cell::Number));
            cells
        })
    }

    /// A row for each link that carries something.
    fn links(&self) -> Table<'_> {
        let loads = self.loads.iter().collect_vec();
        Table::numbered(["from", "to", "load"], loads.len(), move |at| {
            let [from, to] = loads[at].0.map(|position| Cell::List(position.map(Cell::count).into()));
            vec![from, to, Cell::Number(self.network.bandwidth(*loads[at].1))]
        })
    }

    /// The answer of `noc size`.
    pub fn write_sizing(&self, model: &str, partial: bool, out: &mut dyn Write) -> Result {
        #[derive(Serialize)]
        struct SizingDocument<'a> {
            #[serde(flatten)]
            sizes: Sizes<'a>,
            model: &'a str,
            metrics: Object<&'a str, bool>,
            layers: Vec<Sizes<'a>>,
            tiles: Table<'a>,
        }
        let metrics = Object(vec![("optimal", self.is_least()), ("partial", partial)]);
        let document =
            SizingDocument { sizes: self.sizes(), model, metrics, layers: self.layers(), tiles: self.table() };
        json("marquetry-sizing", document, out)
    }

    /// The answer of `noc map`.
    pub fn write_mapping(&self, answer: &Answer, out: &mut dyn Write) -> Result {
        #[derive(Serialize)]
        struct MappingDocument<'a> {
            mesh: [usize; 3],
            tiles: Table<'a>,
            #[serde(flatten)]
            sizes: Sizes<'a>,
            layers: Vec<Sizes<'a>>,
            links: Table<'a>,
            metrics: MappingMetrics,
        }
        let document = MappingDocument {
            mesh: self.sizing.mapping.mesh().0,
            tiles: self.table(),
            sizes: self.sizes(),
            layers: self.layers(),
            links: self.links(),
            metrics: self.metrics(answer),
        };
        json("marquetry-mapping", document, out)
    }

    /// For people, each layer that is not too large: the widths above, the heights to the left, and on each tile the
    /// name of its core. Soft cores have their areas instead, unless they are `named`.
    pub fn write_layers(&self, named: bool, out: &mut dyn Write) -> Result {
        let Sizing { mapping, grids } = self.sizing;
        let mut tiles = mapping.tiles().map(|(_, node)| node);
        for (layer, (grid, &[rows, columns])) in grids.iter().zip(&mapping.shapes).enumerate() {
            let nodes = tiles.by_ref().take(rows * columns).collect_vec();
            if rows > MOST_SHOWN[0] || columns > MOST_SHOWN[1] {
                writeln!(out, "layer {layer} is too large for a table; --json gives its rows and columns")?;
                continue;
            }
            let mut titles = vec![if grids.len() > 1 { format!("layer {layer}") } else { "height\\width".into() }];
            titles.extend(grid.lines[1][..columns].iter().map(|&width| significant(width).to_string()));
            let cell = |node: usize| match self.network.nodes[node].shape {
                NodeShape::Soft { area, .. } if !named => Cell::Number(significant(area)),
                NodeShape::Hard { core, .. } if !named => self.network.library.cores()[core].name.as_str().into(),
                _ => self.network.nodes[node].name.as_str().into(),
            };
            let lines = grid.lines[0].iter().zip(nodes.chunks(columns)).collect_vec();
            let line = |(height, nodes): &(&f64, &[Option<usize>])| {
                [Cell::Number(significant(**height))]
                    .into_iter()
                    .chain(nodes.iter().map(|node| node.map(cell).into()))
                    .collect()
            };
            Table::new(Vec::from_iter(titles.iter().map(String::as_str)), &lines, line).write_text(out)?;
        }
        Ok(())
    }
}
