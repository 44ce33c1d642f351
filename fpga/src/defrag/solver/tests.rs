//! Compares the searches with plain enumeration, on small devices with mixed columns, holes and fixed modules.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use itertools::Itertools;
use marquetry_base::{Effort, Point, Rect, Rng, SearchSettings, Size};
use marquetry_formats::device::Role;

use super::*;
use crate::defrag::check::replay;
use crate::defrag::model::{
    Answer, ColumnKinds, Footprint, FreeSpace, Layout, Module, ModulePosition, Move, MoveOptions, NoSolution,
    ReconfigurationCost,
};
use crate::model::{Device, Kind, Tiling};

const HOLE: usize = 2;

/// How many of its random cases a slow test runs: a third, or all with `MARQUETRY_ALL_CASES` set.
fn cases(all: usize) -> usize {
    if std::env::var_os("MARQUETRY_ALL_CASES").is_some() { all } else { all / 3 }
}

fn device(size: Size, painted: &[(Rect, usize)]) -> Device {
    let kinds = [("clb", Role::Logic), ("bram", Role::Logic), ("hole", Role::Hole)];
    let mut grid = Tiling::new(size, kinds.map(|(name, role)| Kind::new(name, role)).into(), 0);
    painted.iter().for_each(|&(area, kind)| grid.paint(area, kind));
    grid.stack(usize::MAX >> 1).unwrap();
    Device::plain("small".into(), grid, Vec::new())
}

fn new_shape(width: i64, height: i64) -> Footprint {
    Footprint { size: Size::new(width, height), column_kinds: ColumnKinds::Kinds(vec![0; width as usize]) }
}

fn unloaded(sizes: &[(i64, i64)]) -> Layout {
    let module = |(at, &(width, height))| Module {
        name: format!("m{at}"),
        footprints: vec![new_shape(width, height)],
        ..Module::default()
    };
    Layout { modules: sizes.iter().enumerate().map(module).collect(), ..Layout::default() }
}

/// Up to `count` modules. Unless it `is_plain`, some are fixed, some are not loaded, and some have a second shape.
fn random_case(rng: &mut Rng, size: Size, count: usize, is_plain: bool) -> (Device, Layout) {
    let mut below = |limit: i64| rng.below(limit as usize) as i64;
    let mut painted: Vec<_> =
        (0..below(3)).map(|_| below(size.width)).map(|x| (Rect::new(x, 0, x + 1, size.height), 1)).collect();
    let hole = Rect::at(Point::new(below(size.width), below(size.height)), Size::new(1, 1));
    painted.extend((below(4) == 0).then_some((hole, HOLE)));
    let mut device = device(size, if is_plain { &[] } else { &painted });
    device.region_rows = if !is_plain && below(5) == 0 { 2 } else { 1 };
    let mut taken: Vec<_> = painted.iter().filter(|area| area.1 == HOLE).map(|area| area.0).collect();
    let mut layout = Layout::default();
    for _ in 0..40 {
        let extent = Size::new(1 + below(size.width * 2 / 5), 1 + below(size.height * 2 / 3));
        let cells =
            Rect::at(Point::new(below(size.width - extent.width + 1), below(size.height - extent.height + 1)), extent);
        if layout.modules.len() < count && !taken.iter().any(|other| other.overlaps(cells)) {
            let mut module = Module::loaded(format!("m{}", layout.modules.len()), cells);
            match if is_plain { 4 + below(20) } else { below(10) } {
                0 | 1 => module.is_fixed = true,
                2 => (module.footprints, module.is_loaded) = (vec![new_shape(extent.width, extent.height)], false),
                3 | 4 => module.footprints.push(new_shape(extent.height, extent.width)),
                _ => {}
            }
            taken.extend(module.is_loaded.then_some(cells));
            layout.modules.push(module);
        }
    }
    (device, layout)
}

/// Every place that the legality check allows a footprint on the empty device.
fn places(device: &Device, footprint: &Footprint) -> Vec<Rect> {
    let move_options = MoveOptions { room: Some(footprint.clone()), ..MoveOptions::default() };
    let all = device.grid.bounds().cells().map(|(x, y)| Rect::at(Point::new(x, y), footprint.size));
    all.filter(|&cells| replay(device, &Layout::default(), &move_options, &[], Some(cells)).is_ok()).collect()
}

fn choices(device: &Device, module: &Module) -> Vec<Rect> {
    match module.home() {
        Some(home) if module.is_fixed => vec![home.cells],
        _ => module.footprints.iter().flat_map(|footprint| places(device, footprint)).collect(),
    }
}

fn each_layout(choices: &[Vec<Rect>], chosen: &mut Vec<Rect>, visit: &mut impl FnMut(&[Rect])) {
    let Some((first, rest)) = choices.split_first() else { return visit(chosen) };
    for &cells in first {
        if !chosen.iter().any(|other| other.overlaps(cells)) {
            chosen.push(cells);
            each_layout(rest, chosen, visit);
            chosen.pop();
        }
    }
}

/// The columns in use and the widest free run.
type Rank = (usize, Reverse<usize>);

fn rank(device: &Device, layout: &[Rect]) -> Rank {
    let used = layout.iter().fold(0_u64, |used, cells| used | ((1 << cells.right) - (1 << cells.left)));
    let runs = (0..device.grid.size.width).map(|x| (used >> x | 1 << (device.grid.size.width - x)).trailing_zeros());
    (used.count_ones() as usize, Reverse(runs.max().unwrap() as usize))
}

/// The answer, once its moves have passed the check, with the rank of its layout and its frames.
fn solved(device: &Device, layout: &Layout, move_options: &MoveOptions) -> Result<(Answer, Rank, u64), NoSolution> {
    let answer = solve(device, layout, move_options, &SearchSettings::default(), &())
        .answer()
        .map_err(|(no_solution, _)| no_solution)?;
    let positions = replay(device, layout, move_options, &answer.moves, answer.room)
        .unwrap_or_else(|fault| panic!("{fault}: {layout:?}"));
    let rank = rank(device, &positions.iter().flatten().map(|position| position.cells).collect_vec());
    assert_eq!(answer.columns, rank.0);
    let frames = ReconfigurationCost::new(device, layout, &answer.moves, move_options.is_live).frames();
    Ok((answer, rank, frames))
}

#[test]
fn columns_and_runs_are_those_of_enumeration() {
    let mut rng = Rng::new(1, &[]);
    let mut refused = 0;
    let mut gained = 0;
    let mut cheapest = 0;
    for case in 0..cases(400) {
        let (device, layout) = random_case(&mut rng, Size::new(8, 5), 5, case % 4 == 0);
        let choices = layout.modules.iter().map(|module| choices(&device, module)).collect_vec();
        let mut best = None;
        each_layout(&choices, &mut Vec::new(), &mut |chosen| {
            let rank = rank(&device, chosen);
            if best.is_none_or(|(best, _)| rank <= best) {
                let moved = chosen
                    .iter()
                    .zip(&layout.modules)
                    .filter(|(cells, module)| module.home().is_none_or(|at| at.cells != **cells));
                let score = (rank, moved.map(|(&cells, _)| device.frames([cells])).sum::<u64>());
                best = Some(best.map_or(score, |best| score.min(best)));
            }
        });
        match (solved(&device, &layout, &MoveOptions::default()), best) {
            (Ok((answer, rank, frames)), Some((best, least))) => {
                assert_eq!((rank, answer.lower_bound, answer.run_bound), (best, best.0, best.1.0), "case {case}");
                assert!(answer.frames_bound <= least && least <= frames, "case {case}");
                gained += usize::from(rank.0 < FreeSpace::new(&device, &layout, &layout.homes()).columns);
                cheapest += usize::from(frames == least);
            }
            (Err(NoSolution::Footprint(_) | NoSolution::Area { .. } | NoSolution::Infeasible), None) => refused += 1,
            (answer, best) => panic!("case {case}: {answer:?}, and enumeration gives {best:?}"),
        }
    }
    // The other cases need parking, or have a shape with fewer frames than the one that is taken.
    assert!(refused >= cases(4) && gained > cases(200), "{refused} {gained}");
    assert!(cheapest + refused > cases(330), "{cheapest} {refused}");
}

/// Visits each layout that at most `most` moves reach, at its least frames for each number of moves.
fn each_reached(device: &Device, layout: &Layout, is_live: bool, most: usize, mut visit: impl FnMut(&[Rect], u64)) {
    let choices: Vec<_> = layout.modules.iter().map(|module| choices(device, module)).collect();
    let home = |(module, options): (&Module, &Vec<Rect>)| {
        module.home().and_then(|at| options.iter().position(|&c| c == at.cells))
    };
    let start: Vec<_> = layout.modules.iter().zip(&choices).map(home).collect();
    let mut open = BinaryHeap::from([(Reverse(0), most, start)]);
    let mut seen = HashSet::new();
    while let Some((Reverse(frames), left, state)) = open.pop() {
        if !seen.insert((left, state.clone())) {
            continue;
        }
        let cells: Vec<_> = state.iter().zip(&choices).map(|(at, options)| at.map(|at| options[at])).collect();
        cells.iter().copied().collect::<Option<Vec<_>>>().inspect(|cells| visit(cells, frames));
        for module in (0..state.len()).filter(|&module| left > 0 && !layout.modules[module].is_fixed) {
            let is_free = |to: Rect| {
                (0..state.len())
                    .all(|at| at == module && !is_live || cells[at].is_none_or(|placed| !placed.overlaps(to)))
            };
            let moves =
                choices[module].iter().enumerate().filter(|(_, to)| is_free(**to)).map(|(at, &to)| (Some(at), to));
            for (to, written) in moves.chain(cells[module].filter(|_| !is_live).map(|from| (None, from))) {
                let mut next = state.clone();
                next[module] = to;
                open.push((Reverse(frames + device.frames([written])), left - 1, next));
            }
        }
    }
}

#[test]
fn limited_moves_are_near_those_of_enumeration_and_their_bounds_are_true() {
    let mut rng = Rng::new(2, &[]);
    let mut reached = 0;
    let mut missed = 0;
    for case in 0..300 {
        let (device, layout) = random_case(&mut rng, Size::new(7, 4), 4, case % 4 == 0);
        let move_options = MoveOptions { is_live: case % 2 == 1, max_moves: Some(case % 7 / 2), room: None };
        let mut scores = Vec::new();
        each_reached(&device, &layout, move_options.is_live, case % 7 / 2, |cells, frames| {
            scores.push((rank(&device, cells), frames));
        });
        match (solved(&device, &layout, &move_options), scores.into_iter().min()) {
            (Ok((answer, rank, _)), Some((best, least))) => {
                assert!(answer.lower_bound <= best.0 && best <= rank, "case {case}");
                assert!(rank.0 > best.0 || answer.run_bound >= best.1.0, "case {case}");
                assert!(rank != best || answer.frames_bound <= least, "case {case}");
                reached += 1;
                missed += usize::from(rank.0 > best.0);
            }
            (Err(NoSolution::NoPlan), Some(_)) => missed += 1,
            (Err(_), None) => {}
            (answer, best) => panic!("case {case}: {answer:?}, and enumeration gives {best:?}"),
        }
    }
    assert!(reached > 200 && missed <= 2, "{reached} {missed}");
}

#[test]
fn room_is_made_with_the_frames_of_enumeration() {
    let mut rng = Rng::new(3, &[]);
    let mut moved = 0;
    let mut missed = 0;
    for case in 0..cases(200) {
        let (device, layout) = random_case(&mut rng, Size::new(7, 4), 4, case % 3 == 0);
        let room = new_shape(2 + rng.below(3) as i64, 2 + rng.below(3) as i64);
        let places = places(&device, &room);
        let mut least = None;
        let move_options = MoveOptions { is_live: case % 2 == 1, max_moves: Some(3), room: Some(room) };
        each_reached(&device, &layout, move_options.is_live, 3, |cells, frames| {
            let has_room = places.iter().any(|room| !cells.iter().any(|other| other.overlaps(*room)));
            least = least.or(has_room.then_some(frames));
        });
        match (solved(&device, &layout, &move_options), least) {
            (Ok((answer, _, frames)), Some(least)) => {
                assert!(answer.frames_bound <= least && least <= frames, "case {case}");
                moved += usize::from(least > 0);
                missed += usize::from(frames > least);
            }
            (Err(NoSolution::NoPlan), Some(_)) => missed += 1,
            (Err(_), None) => {}
            (answer, least) => panic!("case {case}: {answer:?}, and enumeration gives {least:?}"),
        }
    }
    assert!(moved > cases(60) && missed <= 2, "{moved} {missed}");
}

#[test]
fn the_three_shelf_heuristics_differ_as_they_should() {
    // Best fit keeps the gap of 4 in the first shelf for the last module, and next fit never goes back to it.
    let layout = unloaded(&[(9, 6), (8, 7), (7, 3), (6, 4), (5, 10), (2, 1)]);
    let (answer, ..) = solved(&device(Size::new(40, 10), &[]), &layout, &MoveOptions::default()).unwrap();
    assert_eq!((answer.area_bound, answer.shelves), (21, Some([30, 28, 24])));
}

#[test]
fn prices_prove_what_area_cannot() {
    // No three fit one column, though one of each height leaves no row free.
    let sizes: Vec<_> = (0..150).map(|at| (1 + at % 3, if at < 2 { 3 } else { 7 + at % 3 })).collect();
    let problem = problem::DefragProblem::new(&device(Size::new(400, 20), &[]), &unloaded(&sizes), None);
    let [quick, priced] =
        [0, u64::MAX].map(|steps| bound::lower_bound(&problem, &mut marquetry_base::Budget::new(steps, &())));
    assert_eq!((bound::area_bound(&problem), quick, priced), (125, 125, 149));
}

#[test]
fn many_modules_get_a_close_answer_on_any_number_of_threads() {
    let mut rng = Rng::new(4, &[]);
    let size = Size::new(360, 40);
    let stripes: Vec<_> = (2..size.width).step_by(5).map(|x| (Rect::new(x, 0, x + 1, size.height), 1)).collect();
    for (count, painted) in [(300, &[][..]), (300, &stripes), (40, &stripes)] {
        let module = |at: i64| {
            let extent = Size::new(2 + rng.below(5) as i64, 3 + rng.below(6) as i64);
            let cells = Rect::at(Point::new(at / 5 * 6, at % 5 * 8), extent);
            Module { is_fixed: !painted.is_empty() && at % 37 == 0, ..Module::loaded(format!("m{at}"), cells) }
        };
        let device = device(size, painted);
        let layout = Layout { modules: (0..count).map(module).collect(), ..Layout::default() };
        let [one, three] = [1, 3].map(|threads| {
            let options = SearchSettings { seed: 0, effort: Effort::Quick };
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| solve(&device, &layout, &MoveOptions::default(), &options, &()).answer().unwrap())
        });
        replay(&device, &layout, &MoveOptions::default(), &one.moves, None).unwrap();
        assert_eq!(one.moves, three.moves);
        assert!(one.columns <= one.lower_bound * 21 / 20 + 2, "{} {}", one.columns, one.lower_bound);
    }
}

#[test]
fn the_check_refuses_each_kind_of_wrong_move() {
    let device = device(Size::new(8, 4), &[(Rect::new(4, 0, 5, 4), 1), (Rect::new(7, 3, 8, 4), HOLE)]);
    let fixed = Module { is_fixed: true, ..Module::loaded("pin".into(), Rect::new(2, 0, 3, 1)) };
    let modules = vec![Module::loaded("a".into(), Rect::new(0, 0, 2, 2)), fixed];
    let layout = Layout { modules, keep_outs: vec![Rect::new(5, 0, 6, 1)], ..Layout::default() };
    let to =
        |module, x, y| Move { module, to: Some(ModulePosition { footprint: 0, cells: Rect::new(x, y, x + 2, y + 2) }) };
    let unload = Move { module: 0, to: None };
    let plain = MoveOptions::default();
    let live = MoveOptions { is_live: true, ..MoveOptions::default() };
    let room = MoveOptions { room: Some(new_shape(2, 2)), ..MoveOptions::default() };
    for (move_options, moves, fault) in [
        (&plain, vec![to(0, 1, 0)], "lands on another module"),
        (&plain, vec![to(0, 3, 2)], "lands on another footprint"),
        (&plain, vec![to(0, 6, 2)], "lands on another footprint"),
        (&plain, vec![to(0, 5, 0)], "lands on a keep-out"),
        (&plain, vec![to(0, 0, 3)], "leaves the device"),
        (&plain, vec![to(1, 0, 2)], "is fixed"),
        (&plain, vec![unload], "is lost"),
        (&plain, vec![unload, unload], "is unloaded twice"),
        (&live, vec![unload, to(0, 0, 2)], "is unloaded"),
        (&live, vec![to(0, 0, 1)], "lands on its own old place"),
        (&MoveOptions { max_moves: Some(0), ..MoveOptions::default() }, vec![to(0, 0, 1)], "there are 1 moves"),
        (&room, vec![], "the room lands on another module"),
    ] {
        let found = replay(&device, &layout, move_options, &moves, Some(Rect::new(0, 1, 2, 3))).unwrap_err();
        assert!(found.ends_with(fault), "{found}");
    }
    assert!(replay(&device, &layout, &plain, &[to(0, 0, 1), unload, to(0, 5, 1)], None).is_ok());
}

#[test]
fn the_largest_free_rectangle_is_that_of_enumeration() {
    let mut rng = Rng::new(5, &[]);
    for _ in 0..100 {
        let (device, layout) = random_case(&mut rng, Size::new(9, 6), 6, false);
        let is_free = |area: &Rect| {
            area.cells().all(|(x, y)| device.grid.kind_at(x, y) != Some(HOLE))
                && !layout.homes().iter().flatten().any(|home| home.cells.overlaps(*area))
        };
        let cells = device.grid.bounds().cells();
        let all =
            cells.clone().cartesian_product(cells).map(|((x, y), (right, top))| Rect::new(x, y, right + 1, top + 1));
        let most = all.filter(|area| area.size().width > 0).filter(is_free).map(|area| area.size().area()).max();
        let found = FreeSpace::new(&device, &layout, &layout.homes()).largest;
        assert_eq!(found.filter(is_free).map(|area| area.size().area()), most);
    }
}
