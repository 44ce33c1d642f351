//! The layers of a mesh side by side, with their tiles, cores, white space and link loads.

use std::cmp::Ordering::{Greater, Less};

use itertools::Itertools;
use marquetry_base::output::significant;
use marquetry_base::{Outline, Point, Rect};
use marquetry_report::{Arrow, Backdrop, Cell, Measure, Overlay, Page, PageTable, Picture, Tile};

use super::CheckedMesh;
use super::plans::CheckedLayers;
use crate::noc::model::{NodeShape, TilePosition};

/// The lines of the legend.
const KINDS: [&str; 3] = ["soft core", "hard core", "free space that routers and vias need"];

/// Where a router is drawn: towards the corner that the core leaves free.
fn router(tile: Rect) -> Point {
    Point::new(tile.right - tile.size().width / 7, tile.top - tile.size().height / 7)
}

/// The rectangles that show a router of this `area`: parts of the strips to the right of the core and above it, from
/// the far corner.
fn overhead(tile: Rect, core: Rect, area: i128) -> Vec<Rect> {
    let right = Rect { left: core.right, ..tile };
    let above = Rect { bottom: core.top, right: core.right, ..tile };
    let share = (area as f64 / (right.size().area() + above.size().area()).max(1) as f64).min(1.0);
    let part = |length: i64| (length as f64 * share) as i64;
    let parts = [
        Rect { bottom: right.top - part(right.size().height), ..right },
        Rect { left: above.right - part(above.size().width), ..above },
    ];
    parts.into_iter().filter(|part| part.size().area() > 0).collect()
}

impl CheckedMesh<'_> {
    /// Draws the layers. `unit` is the name of the unit of length.
    pub fn picture(&self, plans: &CheckedLayers, name: &str, unit: &str) -> Picture {
        let network = self.network;
        let mapping = &self.sizing.mapping;
        let units = network.library.units();
        let dies = plans.0.iter().map(|layer| layer.plan.plan().die.bounds()).collect_vec();
        let most = dies.iter().fold(Rect::default(), |most, &die| most.union(die)).size();
        let across = (dies.len() - 1).isqrt() + 1;
        let gap = (most.width.max(most.height) * across as i64 / 20).max(1);
        let offset = |layer: usize| {
            let column = (layer % across) as i64;
            let row = (layer / across) as i64;
            Point::new(column * (most.width + gap), dies[0].top - row * (most.height + gap) - dies[layer].top)
        };
        let tile = |[row, column, layer]: TilePosition| {
            plans.0[layer].tiles[row * mapping.shapes[layer][1] + column].moved(offset(layer))
        };

        let mut cores = Vec::new();
        let mut routers = Vec::new();
        let mut instances = plans.0.iter().flat_map(|layer| &layer.plan.plan().instances);
        for (position @ [row, column, layer], node) in mapping.tiles() {
            let shape = node.map_or(NodeShape::Point, |node| network.nodes[node].shape);
            let instance = if matches!(shape, NodeShape::Point) { None } else { instances.next() };
            let rect = instance.map_or(tile(position).location().into(), |instance| instance.rect.moved(offset(layer)));
            routers.extend(overhead(
                tile(position),
                rect,
                network.in_units(network.tiling.overhead(&mapping.shapes, position)),
            ));
            let Some(name) = node.map(|node| &network.nodes[node].name) else { continue };
            let [size, tile_size] = [rect, tile(position)].map(|rect| units.describe_size(rect.size()));
            cores.push(Tile {
                pieces: vec![if instance.is_some() { rect } else { tile(position) }],
                colour: instance.map(|_| matches!(shape, NodeShape::Hard { .. }).into()),
                label: name.clone(),
                tooltip: format!("{name}: {size} on a tile of {tile_size}, in row {row}, column {column}"),
                corner: None,
            });
        }

        let [traffic, busiest] = self.traffic();
        let arrow = |(&[from, to], &load): (&[TilePosition; 2], &u64)| {
            let start = router(tile(from));
            let tile_size = tile(from).size();
            let amount = network.bandwidth(load);
            // A link to another layer runs aslant in its own tile. Labels keep away from the middle of a core.
            let reach = tile_size.width.min(tile_size.height) / 10;
            let aslant = |left: i64, down: i64| Point::new(start.x - left * reach, start.y - down * reach);
            let (end, way, label_at) = match [0, 2].map(|axis| to[axis].cmp(&from[axis])) {
                [_, Greater] => (aslant(4, 2), " up", 1.0),
                [_, Less] => (aslant(2, 4), " down", 1.0),
                [Greater, _] => (router(tile(to)), "", 0.75),
                [Less, _] => (router(tile(to)), "", 0.25),
                _ => (router(tile(to)), "", 0.5),
            };
            let label = format!("{}{way}", significant(amount));
            let tooltip = format!("{amount} from {from:?} to {to:?}");
            Arrow { ends: [start, end], share: load as f64 / busiest as f64, label, label_at, tooltip }
        };
        let heading = |(layer, die): (usize, &Rect)| {
            (
                Point::new(offset(layer).x, offset(layer).y + die.top),
                format!("layer {layer}: {}", units.describe_size(die.size())),
            )
        };
        let headings = dies.iter().enumerate().filter(|_| dies.len() > 1).map(heading).collect();
        let overlay = Overlay { arrows: self.loads.iter().map(arrow).collect(), headings };

        let sizes = self.sizes();
        let mesh = mapping.mesh();
        let area = significant(sizes.area);
        let white = 100.0 * sizes.white_space;
        let mut caption = format!("{name}: {mesh}, {area} {unit}2, {white:.1}% white space (grey)");
        if traffic > 0 {
            caption += &format!(", busiest link {} (red)", network.bandwidth(busiest));
        }
        let outlines = dies.iter().enumerate().map(|(layer, die)| die.moved(offset(layer))).collect_vec();
        let stripes = vec![Default::default(), Default::default(), [Vec::new(), routers]];
        let background = Outline::union(&outlines).unwrap_or_else(|_| outlines[0].into());
        Picture {
            backdrop: Backdrop { stripes, frames: mapping.tiles().map(|(position, _)| tile(position)).collect() },
            legend: KINDS.map(String::from).into(),
            layers: if outlines.len() > 1 { outlines } else { Vec::new() },
            tiles: cores,
            overlay,
            ..Picture::new(caption, Measure::Microns(units.per_micron()), background)
        }
    }

    /// The HTML report. It has no picture if the mesh cannot be rounded to plans.
    pub fn page<'p>(&'p self, name: &'p str, unit: &'p str) -> Page<'p> {
        let sizes = self.sizes();
        let [traffic, link] = self.traffic().map(|load| self.network.bandwidth(load));
        let mut figures = vec![
            ("mesh", self.sizing.mapping.mesh().to_string().into()),
            ("side", Cell::Number(significant(sizes.side))),
            ("area", Cell::Number(significant(sizes.area))),
            ("white_space", Cell::Share(sizes.white_space)),
        ];
        let mut tables = vec![PageTable::new("Tiles", self.table())];
        if traffic > 0.0 {
            figures.extend([("traffic", Cell::Number(traffic)), ("busiest_link", Cell::Number(link))]);
            tables.push(PageTable::new("Links, by row, column and layer", self.links()));
        }
        Page::new(name, figures, tables)
            .showing(1, move |_| Some(self.picture(&CheckedLayers::for_page(self)?, name, unit).into()))
    }
}
