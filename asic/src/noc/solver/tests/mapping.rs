//! Mapping, compared with the enumeration of all mappings.

use marquetry_base::{AnnealState, Effort, Rng};

use super::{assert_legal, network, one_of};
use crate::noc::model::{Flow, Mapping, Mesh, Method, Network, NoSolution, NodeShape, Options, Solver, Terms};
use crate::noc::solver::archive::Archive;
use crate::noc::solver::forest::Forest;
use crate::noc::solver::meshes::{candidate_meshes, unplaceable_core};
use crate::noc::solver::problem::{CommunicationGraph, Problem};
use crate::noc::solver::solve::solve;
use crate::noc::solver::stack::{Assignment, Stack};
use crate::noc::solver::state::{CostFunction, MappingState};
use crate::noc::solver::{exact, start};

fn options([area, traffic, link]: [f64; 3]) -> Options {
    let weights = Terms { area, traffic, link };
    Options { method: Method::Best, solver: Solver::Forest, weights, has_front: false, effort: Effort::Quick, seed: 0 }
}

/// The terms of a mapping, by the routing of [`Network::loads`].
fn routed(network: &Network, mapping: &Mapping, area: f64) -> Terms {
    let loads = network.loads(mapping);
    Terms { area, traffic: loads.values().sum::<u64>() as f64, link: loads.into_values().max().unwrap_or(0) as f64 }
}

fn terms(stack: &Stack<'_>, assignment: &Assignment) -> Terms {
    let area = |layer| Forest::new(stack.needs(stack.grid_of(layer), assignment)).sides().iter().product::<f64>();
    routed(stack.network, &stack.mapping(assignment), (0..stack.mesh.0[2]).map(area).sum())
}

/// Appends the terms of every mapping that keeps the pins, with any turns.
fn enumerate(stack: &Stack<'_>, tiles: &mut Vec<usize>, all: &mut Vec<Terms>) {
    let Some(node) = stack.network.nodes.get(tiles.len()) else {
        let mut assignment = stack.assignment(tiles.clone());
        for turns in 0..1 << stack.groups.len() {
            assignment.set_turns(&stack.groups, turns);
            all.push(terms(stack, &assignment));
        }
        return;
    };
    for tile in (0..stack.positions.len()).filter(|&tile| node.admits(stack.positions[tile])) {
        if !tiles.contains(&tile) {
            tiles.push(tile);
            enumerate(stack, tiles, all);
            tiles.pop();
        }
    }
}

/// A small network, perhaps with pins, and the terms of all its mappings.
fn small(rng: &mut Rng) -> (Network, Mesh, Vec<Terms>) {
    let mesh = Mesh(one_of(&[[2, 3, 1], [1, 5, 1], [3, 1, 2], [2, 2, 2], [1, 1, 1]], rng));
    let cores = (mesh.tiles().min(6) - rng.below(2)).clamp(1, if mesh.tiles() > 6 { 4 } else { 6 });
    let mut network = network(cores, cores < 6, rng);
    let mut all = Vec::new();
    let chance = one_of(&[0.0, 0.3], rng);
    for node in &mut network.nodes {
        node.pin = mesh.0.map(|count| rng.chance(chance).then(|| rng.below(count)));
    }
    enumerate(&Stack::new(&network, mesh.shapes()), &mut Vec::new(), &mut all);
    assert_eq!(unplaceable_core(&network, mesh).is_some(), all.is_empty());
    (network, mesh, all)
}

fn lowest(all: &[Terms], of: impl Fn(&Terms) -> f64) -> f64 {
    all.iter().map(of).fold(f64::INFINITY, f64::min)
}

#[test]
fn small_networks_get_the_best_of_all_mappings_or_the_lowest_load() {
    let mut refused = 0;
    let mut proved = 0;
    for case in 0..120 {
        let rng = &mut Rng::new(case, &[]);
        let (mut network, mesh, mut all) = small(rng);
        let least_link = lowest(&all, |terms| terms.link) as u64;
        network.cap = rng.chance(0.5).then(|| least_link.saturating_add(rng.below(12) as u64).saturating_sub(4));
        let options = options(one_of(&[[0.0, 1.0, 0.0], [1.0, 1.0, 1.0], [1.0, 0.0, 0.0], [3.0, 1.0, 0.0]], rng));
        if all.is_empty() {
            continue;
        }
        all.retain(|terms| network.cap.is_none_or(|cap| terms.link <= cap as f64));
        match solve(&network, &[mesh], &options, &()).unwrap().answer() {
            Err((NoSolution { reached, bound }, proved)) => {
                assert!(proved && all.is_empty() && reached == least_link && bound == least_link, "{case}");
                refused += 1;
            }
            Ok(answer) => {
                let sizing = &answer.sizings[0];
                let least = lowest(&all, |terms| terms.at(answer.prices));
                assert_legal(&network, sizing);
                let cost = routed(&network, &sizing.mapping, sizing.area()).at(answer.prices);
                assert!((cost - least).abs() <= 1e-7 * least && answer.least_cost.unwrap() <= least + 1e-7, "{case}");
                let Terms { area, traffic, link } = answer.least;
                assert!(
                    all.iter().all(|terms| area <= terms.area * (1.0 + 1e-9)
                        && traffic <= terms.traffic
                        && link <= terms.link)
                );
                proved += u32::from(answer.optimal);
            }
        }
    }
    assert!(refused >= 10 && proved >= 70, "{refused} {proved}");
}

#[test]
fn branch_and_bound_alone_and_the_search_both_find_the_whole_front() {
    for case in 0..40 {
        let (network, mesh, mut all) = small(&mut Rng::new(case, &[1]));
        all.sort_by(|a, b| a.traffic.total_cmp(&b.traffic).then(a.area.total_cmp(&b.area)));
        all.dedup_by(|next, kept| next.area >= kept.area * (1.0 - 1e-8));
        let front = Vec::from_iter(all.iter().rev());
        let options = Options { has_front: true, ..options([1.0, 1.0, 0.0]) };
        if front.is_empty() {
            continue;
        }
        let graph = CommunicationGraph::new(&network);
        let mut archive = Archive::new(options.weights.prices(&network), None, true);
        assert!(exact::exhaust(&Problem::new(&network, &graph, mesh), 0, &mut archive, 1 << 40, &()));
        let sizings = solve(&network, &[mesh], &options, &()).unwrap().answer().unwrap().sizings;
        for sizing in &sizings {
            assert_legal(&network, sizing);
        }
        let searched = sizings.iter().map(|sizing| routed(&network, &sizing.mapping, sizing.area())).collect();
        for found in [searched, Vec::from_iter(archive.front.unwrap().iter().map(|found| found.terms))] {
            assert_eq!(found.len(), front.len(), "{case}");
            assert!(
                found
                    .iter()
                    .zip(&front)
                    .all(|(a, b)| a.traffic == b.traffic && (a.area - b.area).abs() <= 1e-7 * a.area)
            );
        }
    }
}

#[test]
fn a_state_knows_the_cost_of_each_move_and_refuses_none_below_the_ceiling() {
    for case in 0..40 {
        let rng = &mut Rng::new(case, &[]);
        let mesh = Mesh(one_of(&[[4, 5, 1], [3, 3, 2], [1, 7, 1]], rng));
        let mut network = network(mesh.tiles() - rng.below(4), true, rng);
        network.nodes[0].pin[1] = rng.chance(0.5).then_some(1);
        let graph = CommunicationGraph::new(&network);
        let prices = options([1.0, 1.0, 0.3]).weights.prices(&network);
        let problem = Problem::new(&network, &graph, mesh);
        let cost_function = CostFunction { prices, cap: f64::INFINITY, first_penalty: 1.0, last_penalty: 1.0 };
        let mut state = MappingState::new(
            &problem,
            0,
            start::at_random(&problem, rng),
            cost_function,
            Archive::new(prices, None, false),
        );
        let mut cost = state.begin(0, 0.0);
        for step in 0..400 {
            let mut copy = state.clone();
            let ceiling = cost + 0.002_f64.sqrt();
            let whole = copy.step(f64::INFINITY, &mut Rng::new(case, &[step]));
            let next = state.step(ceiling, &mut Rng::new(case, &[step]));
            let kept = next.filter(|&next| next <= ceiling);
            assert_eq!(kept, whole.filter(|&whole| whole <= ceiling));
            state.end_move(kept.is_some());
            cost = kept.unwrap_or(cost);
            assert!((terms(&problem.stack, &state.assignment).at(prices) - cost).abs() < 1e-8, "{case} {step}");
            assert!(problem.admits(0, state.assignment.tiles[0]));
        }
    }
}

#[test]
fn a_shuffled_grid_is_laid_flat_and_the_papers_annealer_leaves_it_folded() {
    let rng = &mut Rng::new(3, &[]);
    let mesh = Mesh([6, 7, 1]);
    let mut network = network(42, false, rng);
    let mut cores = Vec::from_iter(0..42);
    rng.shuffle(&mut cores);
    let pairs =
        (0..42).flat_map(|at| [(at, at + 1), (at, at + 7)]).filter(|&(a, b)| b < 42 && (b - a == 7 || b % 7 > 0));
    network.flows =
        pairs.map(|(a, b)| Flow { from: cores[a], to: cores[b], bandwidth: 1 + rng.below(9) as u64 }).collect();
    let sum = network.flows.iter().map(|flow| flow.bandwidth as f64).sum::<f64>();
    let [best, paper] = [Method::Best, Method::Paper].map(|method| {
        let answer =
            solve(&network, &[mesh], &Options { method, effort: Effort::Normal, ..options([0.0, 1.0, 0.0]) }, &())
                .unwrap()
                .answer()
                .unwrap();
        assert_legal(&network, &answer.sizings[0]);
        (routed(&network, &answer.sizings[0].mapping, 0.0).traffic, answer.optimal)
    });
    assert_eq!(best, (sum, true));
    assert!(sum < paper.0 && paper.0 < 2.0 * sum && !paper.1, "{paper:?} {sum}");
}

#[test]
fn the_papers_start_falls_by_size() {
    let network = network(11, false, &mut Rng::new(1, &[]));
    let graph = CommunicationGraph::new(&network);
    let assignment = start::by_falling_size(&Problem::new(&network, &graph, Mesh([3, 4, 1])));
    assert!(assignment.occupants[..11].is_sorted_by(|&a, &b| network.area(a) >= network.area(b)));
}

#[test]
fn chosen_meshes_are_near_a_square_and_hold_the_pins() {
    let mut network = network(13, false, &mut Rng::new(0, &[]));
    for node in &mut network.nodes {
        node.shape = NodeShape::Point;
    }
    let shapes = |network, tiles, layers, is_loaded| {
        Vec::from_iter(candidate_meshes(network, tiles, layers, is_loaded, &|_| true).into_iter().map(|mesh| mesh.0))
    };
    assert_eq!(shapes(&network, 13, 1, false), [[3, 5, 1], [4, 4, 1]]);
    assert_eq!(shapes(&network, 13, 1, true), [[3, 5, 1], [5, 3, 1], [4, 4, 1]]);
    assert_eq!(shapes(&network, 17, 2, false), [[3, 3, 2], [2, 5, 2]]);
    for case in 0..200 {
        let rng = &mut Rng::new(case, &[]);
        for (at, node) in network.nodes.iter_mut().enumerate() {
            node.pin = [[None; 3], [Some(0), None, None], [None, Some(at), None], [None, None, Some(1)]][rng.below(4)];
        }
        let meshes = candidate_meshes(&network, 13, 2, false, &|_| true);
        assert!(!meshes.is_empty() && meshes.iter().all(|&mesh| unplaceable_core(&network, mesh).is_none()), "{case}");
    }
}
