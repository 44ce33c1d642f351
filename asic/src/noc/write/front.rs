//! The front of area against traffic, as a table, JSON, a plot and a page.

use std::io::Write;

use itertools::Itertools;
use marquetry_base::output::{Result, json, significant};
use marquetry_report::{Cell, Highlight, Page, PageTable, Plot, Table, chart};
use serde::Serialize;

use super::CheckedMesh;
use super::plans::CheckedLayers;
use crate::noc::model::{Answer, Network};

/// Mappings that have each passed their check, with their numbers.
pub struct CheckedFront<'a> {
    answer: &'a Answer,
    points: Vec<CheckedMesh<'a>>,
}

impl<'a> CheckedFront<'a> {
    pub fn new(network: &'a Network, answer: &'a Answer) -> marquetry_base::Result<Self> {
        let points = answer.sizings.iter().map(|sizing| CheckedMesh::new(network, sizing));
        Ok(Self { answer, points: points.try_collect()? })
    }

    /// A row for each point, with its area passed through `round`.
    pub fn table(&self, round: fn(f64) -> f64) -> Table<'_> {
        let columns = ["point", "area", "traffic", "busiest_link", "white_space", "rows", "columns", "layers"];
        Table::numbered(columns, self.points.len(), move |at| {
            let mesh = &self.points[at];
            let metrics = mesh.metrics(self.answer);
            let mut cells = vec![Cell::count(at + 1)];
            cells.extend([round(metrics.area), metrics.traffic, metrics.busiest_link].map(Cell::Number));
            cells.push(Cell::Share(mesh.sizes().white_space));
            cells.extend(mesh.sizing.mapping.mesh().0.map(Cell::count));
            cells
        })
    }

    /// Lower bounds on the area and on the traffic of any mapping.
    pub fn bounds(&self) -> [f64; 2] {
        let metrics = self.points[0].metrics(self.answer);
        [metrics.area_bound, metrics.traffic_bound]
    }

    pub fn write_json(&self, out: &mut dyn Write) -> Result {
        #[derive(Serialize)]
        struct FrontMetrics {
            area_bound: f64,
            traffic_bound: f64,
            optimal: bool,
            partial: bool,
        }
        #[derive(Serialize)]
        struct FrontDocument<'a> {
            points: Table<'a>,
            tiles: Vec<Table<'a>>,
            metrics: FrontMetrics,
        }
        let [area_bound, traffic_bound] = self.bounds();
        let &Answer { optimal, partial, .. } = self.answer;
        let points = self.table(|area| area);
        let tiles = self.points.iter().map(CheckedMesh::table).collect();
        json(
            "marquetry-front",
            FrontDocument { points, tiles, metrics: FrontMetrics { area_bound, traffic_bound, optimal, partial } },
            out,
        )
    }

    /// The HTML report, in which a click on a point shows its mesh.
    pub fn page<'p>(&'p self, name: &'p str, unit: &'p str) -> Page<'p> {
        let mut page_table = PageTable::new("The front", self.table(significant));
        let axes = ["area", "traffic"].map(String::from);
        page_table.plot =
            Some(Plot { least: ["area", "traffic", "busiest_link", "white_space"].map(String::from).into(), axes });
        page_table.first = Some(0);
        let [area, traffic] = self.bounds().map(significant).map(Cell::Number);
        let figures =
            vec![("points", Cell::count(self.points.len())), ("area_bound", area), ("traffic_bound", traffic)];
        Page::new(name, figures, vec![page_table.showing(|at| Some(Highlight::in_picture(at)))]).showing(
            self.points.len(),
            move |at| {
                let mesh = &self.points[at];
                Some(mesh.picture(&CheckedLayers::for_page(mesh)?, &format!("point {}", at + 1), unit).into())
            },
        )
    }

    /// Draws the front as a chart. `unit` is the name of the unit of length.
    pub fn write_svg(&self, name: &str, unit: &str, out: &mut dyn Write) -> Result {
        let metrics = self.points.iter().map(|mesh| mesh.metrics(self.answer));
        let points = metrics.map(|metrics| [metrics.area, metrics.traffic]).collect_vec();
        let caption = format!("{name}: the front of area against traffic");
        let area = format!("area ({unit}2)");
        Ok(chart::front(&caption, [&area, "bandwidth x hops"], &points, out)?)
    }
}
