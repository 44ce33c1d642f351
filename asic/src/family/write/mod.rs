//! A master floorplan with its products, as a table, JSON, a picture and a page.

mod files;
mod summary;

pub use files::{PRODUCT, product_files, write_family};
pub use summary::{over_limit, refusal};

use std::io::Write;

use marquetry_base::output::{Result, rounded, significant};
use marquetry_base::{Failure, Occupancy, Rect};
use marquetry_report::{Cell, Highlight, Inset, Page, PageTable, Table, edges};
use serde::Serialize;

use super::check::check_family;
use super::model::{Answer, Family, Product, ProductFigures};
use super::price::price_of;
use crate::model::{Cut, DieFigure, Price, Pricing, square_millimetres};
use crate::write::CheckedPlan;

const COLUMNS: [&str; 16] = [
    "product",
    "weight",
    "x",
    "y",
    "width",
    "height",
    "area_mm2",
    "alone_mm2",
    "area_bound_mm2",
    "dead_space",
    "used",
    "cut",
    "unused",
    "wire_length",
    "cut_instances",
    "unused_instances",
];

/// A master floorplan that has passed both the legality check and the family's check.
pub struct CheckedFamily<'a> {
    pub family: &'a Family,
    master: CheckedPlan,
    rows: Vec<ProductRow<'a>>,
    partial: bool,
}

struct ProductRow<'a> {
    product: &'a Product,
    /// The product's rectangle on the master floorplan, and the instances that it uses.
    region: Rect,
    members: Vec<usize>,
    figures: ProductFigures,
    price: Price,
    /// The other instances that the region cuts through, and those that it holds whole.
    cut: Vec<usize>,
    unused: Vec<usize>,
}

impl ProductRow<'_> {
    fn area(&self) -> i128 {
        self.region.size().area()
    }
}

/// The figures of the whole family. Areas and the cost are sums over the products, by their weights.
#[derive(Serialize)]
pub struct Totals {
    pub area_mm2: f64,
    pub area_bound_mm2: f64,
    area_over_bound: f64,
    dead_space: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub die_cost: Option<f64>,
    pub optimal: bool,
    pub partial: bool,
}

impl<'a> CheckedFamily<'a> {
    pub fn new(
        family: &'a Family,
        Answer { plan, figures, partial }: Answer,
        pricing: &Pricing,
    ) -> marquetry_base::Result<Self> {
        if let Some(fault) = check_family(family, &plan) {
            return Err(Failure::bug(format!("a master floorplan failed its check: {fault}")));
        }
        let index: Occupancy = plan.instances.iter().map(|instance| instance.rect).collect();
        let row = |(product, figures)| {
            let Cut { region, members, .. } = &plan.cuts[product];
            let mut others = Vec::new();
            index.each_overlapping(*region, |at, _| others.extend(members.binary_search(&at).is_err().then_some(at)));
            others.sort_unstable();
            let (unused, cut) = others.into_iter().partition(|&at| region.contains(plan.instances[at].rect));
            ProductRow {
                product: &family.products[product],
                region: *region,
                members: members.clone(),
                figures,
                price: price_of(&plan.library, &family.products[product], region.size(), pricing),
                cut,
                unused,
            }
        };
        let rows = figures.into_iter().enumerate().map(row).collect();
        Ok(Self { family, master: CheckedPlan::new(plan)?, rows, partial })
    }

    pub fn prices(&self) -> impl Iterator<Item = &Price> {
        self.rows.iter().map(|row| &row.price)
    }

    /// The plan of one product, which passes the legality check by itself.
    pub fn die(&self, product: usize) -> marquetry_base::Result<CheckedPlan> {
        CheckedPlan::new(self.master.plan().cut_out(&self.master.plan().cuts[product]))
    }

    /// The part of a product's die that none of its blocks needs.
    fn dead(&self, row: &ProductRow<'_>) -> i128 {
        row.area() - self.family.area_of(&row.product.demand)
    }

    fn square_millimetres(&self, area: f64) -> f64 {
        square_millimetres(area, self.family.library.units())
    }

    pub fn totals(&self) -> Totals {
        let sum = |of: &dyn Fn(&ProductRow<'_>) -> i128| {
            self.rows.iter().map(|row| row.product.weight * of(row) as f64).sum::<f64>()
        };
        let area = sum(&|row| row.area());
        let bound = sum(&|row| row.figures.bound);
        let cost: Option<f64> =
            self.rows.iter().map(|row| Some(row.product.weight * row.price.get(DieFigure::Cost)?)).sum();
        Totals {
            area_mm2: self.square_millimetres(area),
            area_bound_mm2: self.square_millimetres(bound),
            area_over_bound: rounded(area / bound),
            dead_space: rounded(sum(&|row| self.dead(row)) / area),
            die_cost: cost.map(rounded),
            optimal: sum(&|row| row.area() - row.figures.bound) == 0.0,
            partial: self.partial,
        }
    }

    /// The table of products for a terminal or a page: rounded, and with fewer columns.
    pub fn short_table(&self) -> Table<'_> {
        let idle = self.family.connections.is_empty().then_some("wire_length");
        let hidden: Vec<_> =
            ["x", "y", "area_bound_mm2", "cut_instances", "unused_instances"].into_iter().chain(idle).collect();
        self.table(significant).without(&hidden)
    }

    /// A row for each product, with lengths in microns and areas passed through `round`.
    pub fn table(&self, round: fn(f64) -> f64) -> Table<'_> {
        let plan = self.master.plan();
        let units = self.family.library.units();
        let priced = self.prices().take(1).flat_map(Price::figures).map(|(figure, _)| figure.name());
        Table::new(Vec::from_iter(COLUMNS.into_iter().chain(priced)), &self.rows, move |row| {
            let ProductFigures { alone, bound, wirelength } = row.figures;
            let lengths = row.region.location_and_size().map(|length| Cell::Number(units.microns(length)));
            let areas = [Some(row.area()), alone, Some(bound)]
                .map(|area| area.map(|area| Cell::Number(round(self.square_millimetres(area as f64)))).into());
            let counts = [&row.members, &row.cut, &row.unused].map(|all| Cell::count(all.len()));
            let names =
                |all: &Vec<usize>| Cell::List(all.iter().map(|&at| plan.instances[at].name.as_str().into()).collect());
            let mut cells = vec![row.product.name.as_str().into(), Cell::Number(row.product.weight)];
            cells.extend(lengths.into_iter().chain(areas));
            cells.push(Cell::Share(rounded(self.dead(row) as f64 / row.area() as f64)));
            cells.extend(counts);
            cells.push(Cell::Number(round(units.microns(wirelength as i64))));
            cells.extend([&row.cut, &row.unused].map(names));
            cells.extend(row.price.cells(round).into_iter().map(|(_, cell)| cell));
            cells
        })
    }

    pub fn write_json(&self, out: &mut dyn Write) -> Result {
        #[derive(Serialize)]
        struct FamilyMetrics<'a> {
            #[serde(flatten)]
            totals: Totals,
            products: Table<'a>,
        }
        self.master.write_json(FamilyMetrics { totals: self.totals(), products: self.table(|area| area) }, out)
    }

    /// The plan of a product's own die.
    pub fn write_product_json(&self, product: usize, out: &mut dyn Write) -> Result {
        #[derive(Serialize)]
        struct ProductMetrics<'a> {
            product: &'a str,
            utilization: f64,
            #[serde(flatten)]
            price: Price,
        }
        let die = self.die(product)?;
        let price = self.rows[product].price;
        let product = &self.family.products[product].name;
        let utilization = rounded(die.metrics().utilization);
        die.write_json(ProductMetrics { product, utilization, price }, out)
    }

    /// The HTML report, in which a click on a product shows its region.
    pub fn page<'p>(&'p self, name: &'p str, blocks: &'p [usize]) -> Page<'p> {
        let plan = self.master.plan();
        let totals = self.totals();
        let highlight = |at: usize| {
            let row = &self.rows[at];
            let pieces = |&at| plan.occupied(&plan.instances[at]).map(edges);
            let blocked = row.cut.iter().chain(&row.unused).flat_map(pieces).collect();
            Some(Highlight { cut: Some((edges(row.region), blocked)), ..Highlight::default() })
        };
        let mut page = self.master.page(name, self.master.metrics(), blocks);
        page.tables.insert(0, PageTable::new("Products", self.short_table()).showing(highlight));
        page.figures.extend([
            ("area_mm2", Cell::Number(significant(totals.area_mm2))),
            ("area_bound_mm2", Cell::Number(significant(totals.area_bound_mm2))),
            ("dead_space", Cell::Share(totals.dead_space)),
        ]);
        page.figures.extend(totals.die_cost.map(|cost| ("die_cost", Cell::Number(significant(cost)))));
        page
    }

    /// Draws the master floorplan, and below it each product's region, in which cut and unused instances are dark.
    pub fn write_svg(&self, name: &str, out: &mut dyn Write) -> Result {
        let plan = self.master.plan();
        let pieces = |&at: &usize| plan.occupied(&plan.instances[at]);
        let inset = |row: &ProductRow<'_>| {
            let name = &row.product.name;
            let mut coloured = vec![Vec::new(); self.family.blocks.len()];
            for at in &row.members {
                coloured[plan.instances[*at].core].extend(pieces(at));
            }
            let area = row.area() as f64;
            let dead = self.dead(row) as f64;
            let caption =
                format!("{name}: {} mm2, {:.1}% dead", significant(self.square_millimetres(area)), 100.0 * dead / area);
            Inset {
                caption,
                frame: row.region,
                coloured,
                blocked: row.cut.iter().chain(&row.unused).flat_map(pieces).collect(),
            }
        };
        self.master.write_svg(name, self.master.metrics(), self.rows.iter().map(inset).collect(), out)
    }
}
