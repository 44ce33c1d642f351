//! Sizing, compared with `clarabel`, with its own bounds, and with the enumeration of all turns.

use marquetry_base::{Effort, Point, Rng};

use super::{assert_legal, network, one_of};
use crate::noc::check::{check_mesh, check_plans};
use crate::noc::model::{Mapping, Mesh, Network, NodeShape, Sizing, Solver};
use crate::noc::solver::cone;
use crate::noc::solver::draw::draw;
use crate::noc::solver::dual::Dual;
use crate::noc::solver::forest::Forest;
use crate::noc::solver::needs::{Need, Needs};
use crate::noc::solver::size::size;
use crate::noc::solver::stack::Stack;

/// Tiles of one of several kinds: equal, of a few sizes, of any, or of very different ones. Some are empty or hard.
fn needs(shape: [usize; 2], rng: &mut Rng) -> (Needs, impl Fn(&mut Rng) -> Need + use<>) {
    let kind = rng.below(4);
    let eta = one_of(&[1e-9, 0.1, 0.5, 1.0], rng);
    let [empty, hard] = [0; 2].map(|_| one_of(&[0.0, 0.0, 0.3, 0.8], rng));
    let need = move |rng: &mut Rng| {
        let area = [1.0, 1.0 + rng.below(3) as f64, 0.1 + rng.fraction(), 1e3_f64.powf(rng.fraction())][kind];
        let height = area.sqrt() * (0.5 + rng.below(3) as f64 / 2.0);
        let more = rng.below(2) as f64 / 4.0;
        match (rng.chance(empty), rng.chance(hard)) {
            (true, _) => Need::default(),
            (_, true) => Need { area: area * (1.0 + more), sides: [height, area / height] },
            _ => Need::soft(area, eta),
        }
    };
    let gaps = if rng.chance(0.3) { shape.map(|lines| 0.1 * lines as f64) } else { [0.0; 2] };
    (Needs { shape, tiles: (0..shape[0] * shape[1]).map(|_| need(rng)).collect(), gaps }, need)
}

/// The side of a solved forest, which must hold every tile and meet its own bound.
#[track_caller]
fn proved_side(forest: &Forest) -> f64 {
    let needs = &forest.needs;
    let lines = forest.lines();
    let dual = Dual::of(forest);
    for (at, need) in needs.tiles.iter().enumerate() {
        let tile_size = [lines[0][at / needs.shape[1]], lines[1][at % needs.shape[1]]];
        assert!(
            tile_size[0] * tile_size[1] >= need.area && tile_size[0] >= need.sides[0] && tile_size[1] >= need.sides[1],
            "{needs:?}"
        );
    }
    let [height, width] = needs.sides(&lines);
    let side = height.max(width);
    let bound = dual.side(forest);
    assert!(bound <= side && side <= bound * (1.0 + 1e-8), "{side} {bound} {needs:?}");
    assert!(dual.terms.area() <= height * width * (1.0 + 1e-9));
    assert!((forest.sides().iter().product::<f64>() - height * width).abs() <= 1e-8 * height * width, "{needs:?}");
    side
}

#[test]
fn the_forest_agrees_with_clarabel() {
    for case in 0..600 {
        let rng = &mut Rng::new(case, &[]);
        let (needs, _) = needs([1 + rng.below(7), 1 + rng.below(7)], rng);
        let side = proved_side(&Forest::new(needs.clone()));
        let peer = needs.sides(&cone::solve(&needs, None).unwrap()).into_iter().fold(0.0, f64::max);
        assert!(side <= peer * (1.0 + 1e-9) && peer <= side * (1.0 + 1e-5), "{side} {peer} {needs:?}");
    }
}

#[test]
fn large_and_long_meshes_meet_their_bounds() {
    for case in 0..60 {
        let rng = &mut Rng::new(case, &[]);
        proved_side(&Forest::new(needs([[64, 64], [2, 200], [47, 31]][case as usize % 3], rng).0));
    }
}

#[test]
fn a_changed_forest_ends_where_a_new_one_does_and_above_the_old_ones_bound() {
    for case in 0..400 {
        let rng = &mut Rng::new(case, &[]);
        let shape = [1 + rng.below(6), 2 + rng.below(5)];
        let (needs, need) = needs(shape, rng);
        let mut forest = Forest::new(needs);
        for _ in 0..50 {
            let dual = Dual::of(&forest);
            let first = rng.below(shape[0] * shape[1] - 1);
            let changes = [first, first + 1].map(|at| ([at / shape[1], at % shape[1]], need(rng)));
            let mut terms = dual.terms;
            for &(position, need) in &changes {
                dual.change(&forest, position, need, &mut terms);
            }
            for &(position, need) in &changes {
                forest.set(position, need);
            }
            forest.solve();
            proved_side(&forest);
            let [area, fresh] =
                [&forest, &Forest::new(forest.needs.clone())].map(|forest| forest.sides()[0] * forest.sides()[1]);
            assert!(
                (area - fresh).abs() <= 1e-9 * area && terms.area() <= area + 1e-9 * (1.0 + area),
                "{:?}",
                forest.needs
            );
        }
    }
}

#[test]
fn the_linear_model_of_equal_tiles_has_its_closed_form() {
    for eta in [0.1, 0.4] {
        let needs = Needs { shape: [4, 5], tiles: vec![Need::soft(13.0, eta); 20], gaps: [0.0; 2] };
        let sum = (13.0_f64 * eta).sqrt() + (13.0_f64 / eta).sqrt();
        for side in needs.sides(&cone::solve(&needs, Some(eta)).unwrap()) {
            assert!((side / (sum * 20.0 / 9.0) - 1.0).abs() < 1e-6, "{side}");
        }
    }
}

fn at_random(network: &Network, mesh: Mesh, rng: &mut Rng) -> Mapping {
    let mut positions: Vec<_> = mesh.positions().collect();
    rng.shuffle(&mut positions);
    positions.truncate(network.nodes.len());
    Mapping { shapes: mesh.shapes(), turned: vec![false; positions.len()], positions }
}

#[test]
fn every_solver_gives_plans_that_hold_their_tiles() {
    for case in 0..450 {
        let rng = &mut Rng::new(case, &[]);
        let mesh = Mesh(one_of(&[[1, 1, 1], [1, 5, 1], [3, 4, 1], [2, 3, 2], [2, 2, 3]], rng));
        let network = network(1 + rng.below(mesh.tiles()), true, rng);
        let solver = [Solver::Forest, Solver::Cone, Solver::Linear][case as usize % 3];
        let sizing = size(&network, &at_random(&network, mesh, rng), solver, Effort::Quick, &()).unwrap();
        assert_legal(&network, &sizing);
        assert!(sizing.grids.iter().all(|grid| grid.side_bound <= grid.side()));
    }
}

#[test]
fn turns_give_the_least_side_of_all_and_prove_it() {
    for case in 0..150 {
        let rng = &mut Rng::new(case, &[]);
        let mesh = Mesh(one_of(&[[3, 3, 1], [2, 5, 1], [2, 2, 2]], rng));
        let mut network = network(mesh.tiles() - rng.below(2), true, rng);
        network.tiling.aligned = true;
        let mapping = at_random(&network, mesh, rng);
        let stack = Stack::new(&network, mesh.shapes());
        let mut assignment = stack.assignment(mapping.positions.iter().map(|&position| mesh.tile(position)).collect());
        let side_with = |turns| {
            assignment.set_turns(&stack.groups, turns);
            proved_side(&Forest::new(stack.needs(0, &assignment)))
        };
        let least = (0..1 << stack.groups.len()).map(side_with).fold(f64::INFINITY, f64::min);
        let grid = &size(&network, &mapping, Solver::Forest, Effort::Quick, &()).unwrap().grids[0];
        assert!(grid.side() <= least * (1.0 + 1e-8), "{case}");
        assert!(least * (1.0 - 1e-7) <= grid.side_bound && grid.side_bound <= least, "{case}");
    }
}

#[test]
fn the_checks_find_each_kind_of_fault() {
    let mesh = Mesh([2, 2, 2]);
    let mut seen = std::collections::BTreeSet::new();
    for case in 0..20 {
        let rng = &mut Rng::new(case, &[]);
        let network = network(8, false, rng);
        let sizing = size(&network, &at_random(&network, mesh, rng), Solver::Forest, Effort::Quick, &()).unwrap();
        let corruptions: [fn(&mut Network, &mut Sizing); 6] = [
            |_, sizing| sizing.grids.iter_mut().for_each(|grid| grid.lines[1][0] *= 1.0 - 1e-12),
            |_, sizing| sizing.mapping.positions[0] = sizing.mapping.positions[1],
            |network, sizing| network.nodes[0].pin[2] = Some(1 - sizing.mapping.positions[0][2]),
            |network, sizing| network.cap = network.loads(&sizing.mapping).values().max().map(|most| most - 1),
            |network, sizing| (network.tiling.aligned, sizing.grids[0].lines[0][0]) = (true, 1e6),
            |network, sizing| {
                network.nodes[0].shape =
                    NodeShape::Hard { core: 0, orients: [Some(Default::default()), None], together: false };
                sizing.mapping.turned[0] = true;
            },
        ];
        for corruption in corruptions {
            let mut network = network.clone();
            let mut sizing = sizing.clone();
            corruption(&mut network, &mut sizing);
            seen.insert(check_mesh(&network, &sizing.mapping, &sizing.grids).unwrap());
            assert!(crate::noc::write::CheckedMesh::new(&network, &sizing).is_err());
        }
        for corruption in 0..4 {
            let mut layer_plans = draw(&network, &sizing).unwrap();
            let mut network = network.clone();
            let layer_plan = &mut layer_plans[0];
            match corruption {
                0 => layer_plan.tiles[0].top -= 1,
                1 => {
                    layer_plan.plan.instances[0].rect = layer_plan.plan.instances[0].rect.moved(Point::new(0, 1 << 20))
                }
                2 => layer_plan.plan.instances.push(layer_plan.plan.instances[0].clone()),
                _ => network.tiling.tsv = 1e3,
            }
            seen.insert(check_plans(&network, &sizing.mapping, &layer_plans).unwrap());
        }
    }
    for fault in ["too small", "may not take", "cap", "line up", "turned", "no grid", "not on its", "no tile", "router"]
    {
        assert!(seen.iter().any(|message| message.contains(fault)), "{fault}");
    }
}
