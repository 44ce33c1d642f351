//! Compares the fast methods with plain ones: the forest with `clarabel`, and the searches with enumeration.

mod mapping;
mod sizing;

use itertools::Itertools;
use marquetry_base::{Orient, Rng, Size, Units};

use crate::model::{Core, Library, Rules, check};
use crate::noc::check::{check_mesh, check_plans};
use crate::noc::model::{Flow, Network, Node, NodeShape, Sizing, Tiling};

/// Soft and hard cores with any routers, rules and flows. Some hard ones may turn, if `may_turn`.
pub fn network(cores: usize, may_turn: bool, rng: &mut Rng) -> Network {
    let mut kinds = Vec::new();
    let mut nodes = Vec::<Node>::new();
    let hard = one_of(&[0.0, 0.4, 1.0], rng);
    let grid = one_of(&[1, 5], rng);
    let together = rng.chance(0.3);
    for at in 0..cores {
        let size = [0; 2].map(|_| grid * (200 + rng.below(1500) as i64));
        let mut core = Core::new(format!("k{at}"), Size::new(size[0], size[1]));
        let shape = match nodes.last().map(|node| node.shape) {
            Some(shape @ NodeShape::Hard { .. }) if rng.chance(0.3) => shape,
            _ if rng.chance(hard) => {
                core.halo = rng.chance(0.2).then(|| rng.below(300) as i64);
                let upright = Some(Orient::N).filter(|_| rng.chance(0.9));
                let turned = Some(Orient::W).filter(|_| may_turn || upright.is_none());
                NodeShape::Hard { core: at, orients: [upright, turned], together }
            }
            _ if rng.chance(0.1) => NodeShape::Point,
            _ => NodeShape::Soft { core: at, area: (grid * grid) as f64 * (0.05 + 2.0 * rng.fraction()) },
        };
        kinds.push(core);
        nodes.push(Node { name: format!("n{at}"), shape, pin: [None; 3] });
    }
    let mut flows = Vec::new();
    for (from, to) in (0..cores).cartesian_product(0..cores).filter(|(from, to)| from != to) {
        flows.extend(rng.chance(0.3).then(|| Flow { from, to, bandwidth: 1 + rng.below(40) as u64 }));
    }
    let (port, tsv) = if rng.chance(0.5) { (0.02, 0.1) } else { (0.0, 0.0) };
    let eta = one_of(&[0.1, 0.6, 1.0], rng);
    let aligned = rng.chance(0.5);
    let tiling = Tiling { eta, routers: std::array::from_fn(|ports| port * ports as f64), tsv, aligned };
    let mut rules = Rules { contiguous: false, ..Rules::default() };
    if rng.chance(0.4) {
        (rules.halo, rules.margin, rules.grid) = (rng.below(100) as i64, rng.below(200) as i64, Size::new(46, 27));
    }
    let library = Library::new(Units::NANOMETRES, grid, kinds).unwrap();
    Network { library, rules, unit: 1000.0, tiling, nodes, flows, exponent: 0, cap: None }
}

pub fn one_of<T: Copy>(choices: &[T], rng: &mut Rng) -> T {
    *rng.pick(choices).unwrap()
}

#[track_caller]
pub fn assert_legal(network: &Network, sizing: &Sizing) {
    assert_eq!(check_mesh(network, &sizing.mapping, &sizing.grids), None);
    let layer_plans = super::draw::draw(network, sizing).unwrap();
    assert_eq!(check_plans(network, &sizing.mapping, &layer_plans), None);
    for (layer_plan, grid) in layer_plans.iter().zip(&sizing.grids) {
        assert_eq!(check(&layer_plan.plan), []);
        // A line gains at most a step of the placement grid twice over, and a few of the manufacturing grid.
        let die = layer_plan.plan.die.bounds().size();
        let step = layer_plan.plan.step();
        for (axis, (length, step)) in [(die.height, step.height), (die.width, step.width)].into_iter().enumerate() {
            let most = (grid.lines[axis].len() as i64 + 1) * (2 * step + 8 * network.library.grid());
            assert!((-1e-3..=most as f64).contains(&(length as f64 - 1000.0 * grid.sides[axis])), "{length} {grid:?}");
        }
    }
}
