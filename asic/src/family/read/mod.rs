//! Reads a product family from TOML ([`document`]) and tables ([`demands`]), and converts it to DBU.

mod demands;
mod document;
mod numbers;

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use itertools::Itertools;
use marquetry_base::input::{Named, SMALL, distinct, is_toml, read_tables, unique};
use marquetry_base::{Aspect, Result, Size, SourceLocation, Warn};
use marquetry_formats::{Length, Point};
use rust_decimal::Decimal;

use super::Request;
use super::model::{Block, Connection, Family, Method, Options, Product, Soft};
use crate::model::{Pricing, Turning};
use crate::read::{Catalog, Cores, Entry, SizeSource, has_entry};
use marquetry_report::Job;

pub const MOST_PRODUCTS: usize = 1000;
pub const MOST_INSTANCES: usize = 10_000;

pub struct StatedBlock {
    name: Named,
    size: Option<Point>,
    /// For a soft block, its area in square microns and its aspect range.
    soft: Option<(Decimal, Aspect)>,
    halo: Option<Length>,
    edge: Option<Length>,
}

pub struct StatedProduct {
    name: Named,
    demand: Vec<(Named, usize)>,
    weight: f64,
    aspect: Option<Aspect>,
    max_die: Option<Point>,
}

pub struct StatedConnection {
    ends: [Named; 2],
    width: Option<Length>,
}

/// A family as its files state it, before the DBU is chosen.
#[derive(Default)]
pub struct StatedFamily {
    blocks: Vec<StatedBlock>,
    products: Vec<StatedProduct>,
    connections: Vec<StatedConnection>,
    /// The titles of the columns of blocks, each with its name without a unit.
    titles: HashMap<String, String>,
    max_die: Option<Point>,
    aspect: Option<Aspect>,
}

impl StatedFamily {
    pub fn read(paths: &[PathBuf], warn: &dyn Warn) -> Result<Self> {
        let mut stated = Self::default();
        let paths = distinct(paths);
        for path in &paths {
            for text in read_tables(path, SMALL, demands::is_table, warn)? {
                if is_toml(&text) { document::read(&text, &mut stated)? } else { demands::read(&text, &mut stated)? }
            }
        }
        unique(stated.blocks.iter().map(|block| &block.name), "block")?;
        unique(stated.products.iter().map(|product| &product.name), "product")?;
        if let Some(StatedProduct { name: (name, source), .. }) =
            stated.products.iter().find(|product| product.demand.iter().all(|(_, count)| *count == 0))
        {
            return Err(source.fail(format!("the product `{name}` is empty: it needs no block")));
        } else if let Some(product) = stated.products.get(MOST_PRODUCTS) {
            return Err(product.name.1.fail(format!("there are more than {MOST_PRODUCTS} products")));
        } else if let Some(block) = stated.blocks.get(MOST_INSTANCES) {
            return Err(block.name.1.fail(format!("there are more than {MOST_INSTANCES} blocks")));
        } else if stated.products.is_empty() {
            let failure = SourceLocation::file(paths[0]).fail("there is no product");
            return Err(failure.help("add a [[product]] with a name and a demand, or a CSV file with a row for each"));
        } else if stated.products.iter().all(|product| product.weight == 0.0) {
            return Err(stated.products[0].name.1.fail("every product has the weight 0"));
        }
        Ok(stated)
    }

    pub fn product_names(&self) -> impl Iterator<Item = &str> {
        self.products.iter().map(|product| product.name.0.as_str())
    }

    /// Renames each block of a table to the one core that its title can mean, ignoring case and a unit.
    fn respell(&mut self, catalog: &Catalog) -> Result<()> {
        let cores = catalog.entries().iter().map(|entry| &entry.name).into_group_map_by(|name| name.to_lowercase());
        let meant = |name: &String| cores.get(&name.to_lowercase())?.iter().exactly_one().ok();
        let unknown = self.titles.iter().filter(|(title, _)| catalog.position(title).is_none());
        let names: HashMap<_, _> =
            unknown.filter_map(|(title, bare)| Some((title, *meant(title).or(meant(bare))?))).collect();
        for product in self.products.iter_mut().filter(|_| !names.is_empty()) {
            for ((title, _), _) in &mut product.demand {
                *title = names.get(title).map_or(title.clone(), |&name| name.clone());
            }
            unique(product.demand.iter().map(|(name, _)| name), "column of the block")?;
        }
        Ok(())
    }

    /// Adds the blocks to a catalog, and gives those that some product needs. Their order is that in which they are
    /// stated, whatever the order of the columns of a table.
    pub fn entries(&mut self, catalog: &mut Catalog, warn: &dyn Warn) -> Result<Vec<Entry>> {
        for StatedBlock { name: (name, source), size, soft, .. } in &self.blocks {
            if size.is_some() || soft.is_some() {
                catalog.state(name, *size, source)?;
            }
        }
        self.respell(catalog)?;
        let demands = || self.products.iter().flat_map(|product| &product.demand);
        let used: HashSet<_> = demands().filter(|(_, count)| *count > 0).map(|((name, _), _)| name).collect();
        let by_size =
            catalog.entries().iter().filter(|entry| matches!(entry.size_from, SizeSource::Table | SizeSource::Flag));
        let demanded = demands().map(|(name, _)| name).sorted_by_cached_key(|(name, _)| (catalog.position(name), name));
        let named = self.blocks.iter().map(|block| &block.name).chain(demanded);
        let named = named.chain(self.connections.iter().flat_map(|connection| &connection.ends));
        let named = named.map(|(name, source)| (name, source)).chain(by_size.map(|entry| (&entry.name, &entry.source)));
        let mut entries = Vec::new();
        let mut unused = Vec::new();
        for (name, source) in named.unique_by(|(name, _)| *name) {
            let help = "give a [[block]] its width and height or its area, or use --lef, --gds or --cores";
            let mut entry =
                catalog.find_or(name, source, || source.fail(format!("there is no block `{name}`")).help(help))?;
            entry.halo = self.block(name).and_then(|block| block.halo).or(entry.halo);
            entry.edge = self.block(name).and_then(|block| block.edge).or(entry.edge);
            if used.contains(name) { entries.push(entry) } else { unused.push((name, source)) }
        }
        for (name, source) in unused {
            warn.warn(format!("{source}: no product uses the block `{name}`, so it is left out"));
        }
        Ok(entries)
    }

    fn block(&self, name: &str) -> Option<&StatedBlock> {
        self.blocks.iter().find(|block| block.name.0 == name)
    }

    /// Builds the family of these [`entries`](Self::entries) in DBU. The flags of the `request` replace the files'
    /// limits on the whole family.
    pub fn family<'a>(
        &self,
        catalog: &'a Catalog,
        entries: Vec<Entry>,
        turning: &[Turning],
        request: &Request,
        warn: &dyn Warn,
    ) -> Result<(Family, Cores<'a>)> {
        let choices = request.rules.choices()?;
        choices.check_names(catalog, |name| has_entry(&entries, name), warn)?;
        let (cores, rules) = Cores::for_search(catalog, entries, turning, &choices, &[], warn)?;
        let per_micron = cores.scale.units.per_micron();
        let within = |length: Length| cores.scale.within_limit(length);
        let die = |size: Option<Point>| size.map(|[width, height]| Size::new(within(width), within(height)));

        let block = |(at, entry): (usize, &Entry)| {
            let stated = self.block(&entry.name);
            cores.check_turning(at, turning[at])?;
            let soft = stated.and_then(|stated| stated.soft);
            let soft = soft.map(|(area, aspect)| Soft { area: cores.scale.area(area), aspect });
            Ok(Block { soft, turning: turning[at] })
        };
        let blocks = cores.entries.iter().enumerate().map(block).collect::<Result<_>>()?;
        let indices = cores.indices();
        let mut products = Vec::new();
        let mut counts = vec![0; indices.len()];
        let mut total = 0;
        for stated in &self.products {
            let mut demand = vec![0; indices.len()];
            for &((ref name, ref source), count) in stated.demand.iter().filter(|(_, count)| *count > 0) {
                let at = indices[name];
                demand[at] = count;
                total += count.saturating_sub(counts[at]);
                counts[at] = counts[at].max(count);
                if total > MOST_INSTANCES {
                    return Err(
                        source.fail(format!("the master floorplan would have more than {MOST_INSTANCES} instances"))
                    );
                }
            }
            let name = stated.name.0.clone();
            let aspect = stated.aspect.or(request.aspect.as_deref().copied()).or(self.aspect);
            products.push(Product { name, demand, weight: stated.weight, aspect, max_die: die(stated.max_die) });
        }
        let library = cores.library.clone();
        let max_die = die(request.max_die.as_deref().copied().or(self.max_die));
        let mut family = Family { library, rules, blocks, products, connections: Vec::new(), max_die };
        for stated in &self.connections {
            if let [Some(&from), Some(&to)] = stated.ends.each_ref().map(|(name, _)| indices.get(name)) {
                let usual = 0.1 * (family.area(from).min(family.area(to)) as f64).sqrt();
                let width = stated.width.map_or(usual, |width| width.microns() * f64::from(per_micron));
                family.connections.push(Connection { from, to, width });
            }
        }
        Ok((family, cores))
    }
}

/// The settings of the search. Refuses a method that cannot solve this `family`.
pub fn options(request: &Request, family: &Family) -> Result<Options> {
    let method = request.method.unwrap_or_default();
    if method != Method::Best
        && (!family.connections.is_empty() || family.library.cores().iter().any(|core| core.edge.is_some()))
    {
        let cause = "the paper's methods know no connections and no blocks on the edge";
        return Err(SourceLocation::flag("--method").fail(cause).help("leave --method out"));
    }
    let search = request.search.options();
    let percent = request.budget.as_deref().map_or(100, |&percent| percent.into());
    Ok(Options { method, effort: search.effort, percent, seed: search.seed })
}

/// The pricing of the products' dies. Refuses spares that would leave a product with no working instance.
pub fn pricing(request: &Request, catalog: &Catalog, family: &Family, job: &Job<'_>) -> Result<Pricing> {
    let pricing = request.goals.apply(request.price.read(job)?)?;
    let cores = family.library.cores();
    request.price.check_names(catalog, |name| cores.iter().any(|core| core.name == name), job)?;
    for (product, (block, core)) in family.products.iter().cartesian_product(cores.iter().enumerate()) {
        if (1..=pricing.spares_of(&core.name) as usize).contains(&product.demand[block]) {
            let cause = format!("every `{}` of the product `{}` would be spare", core.name, product.name);
            return Err(SourceLocation::flag("--spare").fail(cause));
        }
    }
    Ok(pricing)
}
