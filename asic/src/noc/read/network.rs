//! Converts a network as its files state it to the model, with one unit of length and one of bandwidth.

use std::collections::{BTreeMap, HashMap};

use itertools::Itertools;
use marquetry_base::{Result, SourceLocation, Warn};
use marquetry_formats::Length;

use super::numbers::{StatedArea, shifted};
use super::{StatedNetwork, StatedNode};
use crate::model::{Core, Turning};
use crate::noc::model::{Flow, MOST_PORTS, Network, Node, NodeShape, Tiling};
use crate::read::{Catalog, Cores, Entry, RuleChoices, has_entry};

/// Bandwidths count to this many digits of their sum. They can then be added up over all hops exactly.
const DIGITS: i32 = 12;

/// The area of a router.
#[derive(Clone, Copy)]
pub struct Router {
    /// With `None`, the area is that of five ports, and other routers are in proportion.
    pub ports: Option<usize>,
    pub area: StatedArea,
}

/// The values of the flags that shape the network.
pub struct TileSettings {
    /// The side of the unit of bare areas, and of the answer.
    pub unit: Length,
    pub eta: f64,
    pub routers: Vec<Router>,
    pub tsv: StatedArea,
    pub aligned: bool,
    pub cap: Option<f64>,
    pub rules: RuleChoices,
}

impl StatedNode {
    /// The name of the node's core and where it is stated. `None` if the node has no area.
    fn core(&self) -> Option<&super::Named> {
        Some(self.model.as_ref().unwrap_or(&self.name)).filter(|_| !self.area.is_some_and(StatedArea::is_zero))
    }

    fn soft_area(&self) -> Option<StatedArea> {
        self.area.filter(|_| self.sides == [None; 2])
    }

    /// Adds the node's core to the `catalog`, if the node states a size or an area.
    fn state(&self, unit: Length, catalog: &mut Catalog) -> Result<()> {
        let (name, source) = &self.name;
        let core = self.core();
        let agrees = |[width, height]: [Length; 2], area: StatedArea| {
            let of_sides = width.microns() * height.microns() / unit.microns().powi(2);
            (area.counted_in(unit) / of_sides - 1.0).abs() < 0.01
        };
        let size = match (self.sides, self.area, &self.model) {
            ([None, None], None, _) => return Ok(()),
            ([None, None], Some(_), None) => None,
            ([Some(width), Some(height)], area, _) if area.is_none_or(|area| agrees([width, height], area)) => {
                Some([width, height])
            }
            _ => {
                let help = "a soft core has an area; a hard one a width and a height, or a macro from LEF or GDS";
                return Err(source.fail(format!("`{name}` is neither a soft core nor a hard one")).help(help));
            }
        };
        core.map_or(Ok(()), |(core, source)| catalog.state(core, size, source))
    }
}

impl StatedNetwork {
    /// Adds the cores to a catalog, and gives those that nodes have.
    pub fn entries(&self, settings: &TileSettings, catalog: &mut Catalog) -> Result<Vec<Entry>> {
        let mut users = HashMap::new();
        let mut firsts = Vec::new();
        for (node, core @ (name, source)) in self.nodes.iter().filter_map(|node| Some((node, node.core()?))) {
            match users.insert(name, node) {
                None => firsts.push((node, core)),
                Some(earlier) if earlier.soft_area().or(node.soft_area()).is_some() => {
                    return Err(source.fail(format!("`{name}` is a soft core, which no other can have as its macro")));
                }
                Some(_) => {}
            }
        }
        // Soft cores come last, so that none is suggested for a misspelt macro.
        let mut entries = Vec::new();
        for is_soft in [false, true] {
            let is_next = |node: &StatedNode| node.soft_area().is_some() == is_soft;
            self.nodes.iter().filter(|node| is_next(node)).try_for_each(|node| node.state(settings.unit, catalog))?;
            for (node, (name, source)) in firsts.iter().filter(|first| is_next(first.0)) {
                let cause = match node.model {
                    Some(_) => format!("there is no core `{name}`"),
                    None => format!("`{name}` has no area, and there is no macro of that name"),
                };
                let help = "write an area or a size, or give the core with --lef, --gds or --cores";
                entries.push(catalog.find_or(name, source, || source.fail(cause).help(help))?);
            }
        }
        Ok(entries)
    }

    /// The network of these [`entries`](Self::entries).
    pub fn network<'a>(
        &self,
        catalog: &'a Catalog,
        entries: Vec<Entry>,
        turning: &[Turning],
        settings: &TileSettings,
        warn: &dyn Warn,
    ) -> Result<(Network, Cores<'a>)> {
        settings.rules.check_names(catalog, |name| has_entry(&entries, name), warn)?;
        let (cores, rules) = Cores::for_search(catalog, entries, turning, &settings.rules, &[], warn)?;
        let unit = settings.unit.microns() * f64::from(cores.scale.units.per_micron());
        let indices = cores.indices();
        let shape = |node: &StatedNode| {
            let Some(&core) = node.core().and_then(|(name, _)| indices.get(name)) else { return Ok(NodeShape::Point) };
            let Core { name, halo, symmetry, .. } = &cores.library.cores()[core];
            if let Some(area) = node.soft_area() {
                if halo.is_some_and(|halo| halo > rules.halo) {
                    return Err(SourceLocation::flag("--halo")
                        .fail(format!("`{name}` is soft, so it has the halo of all cores")));
                }
                return Ok(NodeShape::Soft { core, area: area.counted_in(settings.unit) });
            }
            cores.check_turning(core, turning[core])?;
            let orients = turning[core].upright_and_turned(*symmetry);
            Ok(NodeShape::Hard { core, orients, together: turning[core] == Turning::PerType })
        };
        let node = |node: &StatedNode| {
            let pin = node.pin.each_ref().map(|pin| pin.as_ref().map(|pin| pin.0));
            Ok(Node { name: node.name.0.clone(), shape: shape(node)?, pin })
        };
        let nodes = self.nodes.iter().map(node).collect::<Result<_>>()?;
        let tiling = settings.tiling()?;
        let library = cores.library.clone();
        let mut network = Network { library, rules, unit, tiling, nodes, flows: Vec::new(), exponent: 0, cap: None };
        self.add_flows(&mut network, settings.cap, warn)?;
        Ok((network, cores))
    }

    /// Gives the `network` its flows and its `cap`, as whole multiples of one power of ten. Repeated flows are added
    /// up.
    fn add_flows(&self, network: &mut Network, cap: Option<f64>, warn: &dyn Warn) -> Result<()> {
        let indices: HashMap<_, _> = self.nodes.iter().map(|node| &node.name.0).zip(0..).collect();
        let mut stated = Vec::new();
        for flow in &self.flows {
            let [from, to] =
                flow.ends.each_ref().map(|(name, source)| indices.get(name).ok_or_else(|| self.unknown(name, source)));
            stated.push(((*from?, *to?), flow));
        }
        let loops = stated.extract_if(.., |((from, to), _)| from == to).collect_vec();
        if let Some((name, source)) = loops.iter().find(|(_, flow)| flow.bandwidth > 0.0).map(|(_, flow)| &flow.ends[1])
        {
            warn.warn(format!(
                "{source}: a flow from `{name}` to itself takes no link, so it is left out, as is any other such"
            ));
        }
        let sum = format!("{:e}", stated.iter().map(|(_, flow)| flow.bandwidth).sum::<f64>());
        network.exponent = sum.split_once('e').and_then(|(_, power)| power.parse().ok()).unwrap_or(0) + 1 - DIGITS;
        let count = |bandwidth| shifted(bandwidth, -network.exponent).round() as u64;
        let mut sums = BTreeMap::new();
        for (ends, flow) in &stated {
            *sums.entry(*ends).or_insert(0) += count(flow.bandwidth);
        }
        network.cap = cap.map(count);
        sums.retain(|_, bandwidth| *bandwidth > 0);
        // The coarser the unit, the more a bound gains by being rounded up.
        while !sums.is_empty() && sums.values().all(|bandwidth| bandwidth % 10 == 0) {
            sums.values_mut().chain(&mut network.cap).for_each(|bandwidth| *bandwidth /= 10);
            network.exponent += 1;
        }
        network.flows = sums.into_iter().map(|((from, to), bandwidth)| Flow { from, to, bandwidth }).collect();
        Ok(())
    }
}

impl TileSettings {
    fn tiling(&self) -> Result<Tiling> {
        let of = |ports: Option<usize>| {
            let stated = self
                .routers
                .iter()
                .filter(|router| router.ports == ports)
                .map(|router| router.area.counted_in(self.unit));
            stated
                .at_most_one()
                .map_err(|_| SourceLocation::flag("--router-area").fail("one number of ports is given twice"))
        };
        // A number of ports that has no area takes that of the nearest one that has, in proportion.
        let nearest = |ports| {
            self.routers
                .iter()
                .filter_map(|router| router.ports)
                .min_by_key(|&other| (other.abs_diff(ports), MOST_PORTS - other))
        };
        let mut routers = [0.0; MOST_PORTS + 1];
        for (ports, area) in routers.iter_mut().enumerate() {
            let scaled = match (of(None)?, nearest(ports)) {
                (Some(five), _) => five * ports as f64 / 5.0,
                (None, Some(other)) => of(Some(other))?.unwrap_or(0.0) * ports as f64 / other as f64,
                (None, None) => 0.0,
            };
            *area = of(Some(ports))?.unwrap_or(scaled);
        }
        Ok(Tiling { eta: self.eta, routers, tsv: self.tsv.counted_in(self.unit), aligned: self.aligned })
    }
}
