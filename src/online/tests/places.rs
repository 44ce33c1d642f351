//! The search and the policies against their definitions, on a plain grid of half rows.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::ControlFlow;

use super::{random_blocks, random_device};
use crate::fabric::{Block, Device, Sorts};
use crate::geometry::Rect;
use crate::online::bits;
use crate::online::chooser::Chooser;
use crate::online::policy::{Policy, Stay};
use crate::online::shape::{Shape, Spot};
use crate::online::space::{ANYWHERE, Lattice};
use crate::search::Dice;

const HALF: i64 = 500;

/// A column and a half row.
type Cell = (i64, i64);

struct Grid<'a> {
    device: &'a Device,
    sorts: &'a Sorts,
    /// The kind and the cells of the tile that starts at each cell.
    tiles: HashMap<Cell, (usize, Rect)>,
    free: HashSet<Cell>,
}

impl<'a> Grid<'a> {
    fn new(device: &'a Device, sorts: &'a Sorts) -> Self {
        let starts =
            device.grid.tiles.iter().map(|tile| ((tile.cells.left, tile.bottom / HALF), (tile.kind, tile.cells)));
        let tiles: HashMap<_, _> = starts.collect();
        let halves = |(&(x, y), own): (&Cell, &(usize, Rect))| {
            (y..y + device.grid.kinds[own.0].height / HALF).map(move |y| (x, y))
        };
        Self { device, sorts, free: tiles.iter().flat_map(halves).collect(), tiles }
    }

    fn is_legal(&self, blocks: &[Block], (x, y): Cell) -> bool {
        let tiles = blocks.iter().flat_map(|block| {
            let sort = self.sorts.of(block);
            (block.rows()[0]..block.rows()[1]).step_by(sort.pitch as usize).map(move |bottom| {
                let start = (x + i64::from(block.column), y + bottom / HALF);
                self.tiles
                    .get(&start)
                    .filter(|own| sort.kinds.contains(&own.0) && self.free.contains(&start))
                    .map(|own| own.1)
            })
        });
        let cells: Option<Vec<_>> = tiles.collect();
        cells.and_then(|cells| cells.into_iter().reduce(Rect::union)).is_some_and(|all| self.device.is_on_one_die(all))
    }

    /// From the left, and then from the bottom.
    fn positions(&self, blocks: &[Block]) -> BTreeSet<Cell> {
        let origins = self.tiles.keys().map(|(x, y)| (x - i64::from(blocks[0].column), y - blocks[0].rows()[0] / HALF));
        origins.filter(|&origin| self.is_legal(blocks, origin)).collect()
    }

    /// What a policy makes least. `spans` are the columns of the running tasks.
    fn cost(&self, policy: Policy, blocks: &[Block], origin: Cell, spans: &[[i64; 2]]) -> Option<f64> {
        let own: BTreeSet<_> = cells(blocks, origin).collect();
        let run = |&(x, y): &Cell| {
            let along =
                move |step: i64| (0..).map(move |far| (x, y + step * far)).take_while(|cell| self.free.contains(cell));
            along(1).chain(along(-1))
        };
        let intervals: BTreeSet<_> = own.iter().flat_map(run).collect();
        let left: BTreeSet<_> = intervals.difference(&own).collect();
        let contact = |&(x, y): &Cell| {
            let around = [((x - 1, y), 0.5), ((x + 1, y), 0.5), ((x, y - 1), 1.0), ((x, y + 1), 1.0)];
            around.iter().filter(|(cell, _)| !self.free.contains(cell)).map(|(_, length)| length).sum::<f64>()
        };
        let [from, to] = self.span(blocks, origin);
        match policy {
            Policy::FirstFit => Some(0.0),
            Policy::BestFit => Some(left.len() as f64),
            Policy::Cbaps => {
                Some(left.iter().filter(|(x, y)| !left.contains(&(*x, y - 1))).count() as f64 / intervals.len() as f64)
            }
            Policy::Bft => Some(-own.iter().map(contact).sum::<f64>()),
            Policy::LeastInterference => {
                Some(spans.iter().filter(|other| other[0] < to && from < other[1]).count() as f64)
            }
            _ => None,
        }
    }

    fn span(&self, blocks: &[Block], origin: Cell) -> [i64; 2] {
        let span = self.sorts.span(blocks);
        [span.start + origin.0, span.end + origin.0]
    }
}

fn cells(blocks: &[Block], (x, y): Cell) -> impl Iterator<Item = Cell> {
    blocks.iter().flat_map(move |block| {
        (block.rows()[0] / HALF..block.rows()[1] / HALF).map(move |up| (x + i64::from(block.column), y + up))
    })
}

fn origin(lattice: &Lattice, shape: &Shape, spot: Spot) -> Cell {
    let at = shape.position(lattice, spot);
    (at.x.into(), at.y / HALF)
}

/// Tasks come and go. Gives how many found a place, and how many none.
fn play(policy: Policy, seed: u64, size: [usize; 2], most_tiles: usize) -> [usize; 2] {
    let mut dice = Dice::new(seed, &[]);
    let device = random_device(&mut dice, size);
    let lattice = Lattice::new(&device).unwrap();
    let mut grid = Grid::new(&device, &lattice.sorts);
    let mut chooser = Chooser::new(&lattice, policy);
    let mut running = Vec::<(Vec<Block>, Shape, Spot)>::new();
    let mut counts = [0; 2];
    for now in (0..40).map(f64::from) {
        let blocks = random_blocks(&mut dice, &device, &lattice.sorts, most_tiles);
        let shapes = chooser.shapes(&lattice, [&blocks[..]].into_iter());
        let legal = grid.positions(&blocks);
        let mut found = Vec::new();
        for shape in &shapes {
            let _ = lattice.each_fit(&chooser.space, shape, ANYWHERE, &mut lattice.scratch(), &mut |x, notches| {
                found.extend(bits::each(notches).map(|y| origin(&lattice, shape, Spot { shape: 0, x, y })));
                ControlFlow::Continue(())
            });
        }
        assert!(legal.iter().eq(&found), "seed {seed}: {blocks:?} fit at {legal:?}, not at {found:?}");

        let stay = Stay { now, until: now + dice.below(20) as f64 };
        let spot = chooser.choose(&lattice, &shapes, usize::MAX, stay);
        assert_eq!(spot.is_none(), legal.is_empty());
        counts[usize::from(spot.is_none())] += 1;
        if let Some(spot) = spot {
            let chosen = origin(&lattice, &shapes[0], spot);
            let spans: Vec<_> = running.iter().map(|own| grid.span(&own.0, origin(&lattice, &own.1, own.2))).collect();
            let costs = legal.iter().map_while(|&at| Some((grid.cost(policy, &blocks, at, &spans)?, at)));
            let best = costs.reduce(|best, next| if next.0 < best.0 { next } else { best });
            assert!(legal.contains(&chosen) && best.is_none_or(|best| best.1 == chosen), "{policy:?}, seed {seed}");
            cells(&blocks, chosen).for_each(|cell| assert!(grid.free.remove(&cell)));
            chooser.space.take(&shapes[0], spot);
            chooser.enter(&lattice, &shapes[0], spot, stay);
            running.push((blocks, shapes[0].clone(), spot));
        }
        if !running.is_empty() && dice.chance(0.3) {
            let (blocks, shape, spot) = running.swap_remove(dice.below(running.len()));
            grid.free.extend(cells(&blocks, origin(&lattice, &shape, spot)));
            chooser.space.release(&shape, spot);
            chooser.leave(&lattice, &shape, spot);
        }
    }
    counts
}

#[test]
fn every_legal_position_is_found_and_each_policy_takes_the_best_by_its_definition() {
    for (_, policy) in Policy::NAMED {
        let counts = (0..40).map(|seed| play(policy, seed, [12, 10 + seed as usize], 4));
        let [placed, refused] = counts.fold([0; 2], |sum, own| [sum[0] + own[0], sum[1] + own[1]]);
        assert!(placed > 500 && refused > 100, "{placed}, {refused}");
    }
}

#[test]
fn devices_and_blocks_may_be_longer_than_a_word() {
    for (size, most_tiles) in [([140, 8], 3), ([6, 64], 40), ([6, 90], 40), ([6, 128], 70), ([5, 330], 150)] {
        let placed: usize = (0..8).map(|seed| play(Policy::LeastBlocking, seed, size, most_tiles)[0]).sum();
        assert!(placed > 30, "{size:?}: {placed}");
    }
    assert!(play(Policy::Cbaps, 1, [4, 70], 10)[0] > 10);
}

#[test]
fn the_default_forgets_a_task_that_leaves_early() {
    // Two placers see the same tasks. One is told the true ends, and the other later ones. Once all have left, and
    // without a review in between, they must choose alike.
    let device = Device::from_xml(include_str!("../../../fixtures/grid100.xml")).unwrap();
    let lattice = Lattice::new(&device).unwrap();
    let mut dice = Dice::new(0, &[]);
    let mut pair = [0; 2].map(|_| Chooser::new(&lattice, Policy::LeastBlocking));
    let mut next = |pair: &mut [Chooser; 2], now: f64, untils: [f64; 2]| {
        let blocks = random_blocks(&mut dice, &device, &lattice.sorts, 6);
        let shapes = pair[0].shapes(&lattice, [&blocks[..]].into_iter());
        let spots =
            pair.each_mut().map(|own| own.choose(&lattice, &shapes, usize::MAX, Stay { now, until: now + 500.0 }));
        assert_eq!(spots[0], spots[1]);
        let spot = spots[0]?;
        for (own, until) in pair.iter_mut().zip(untils) {
            own.space.take(&shapes[0], spot);
            own.enter(&lattice, &shapes[0], spot, Stay { now, until });
        }
        Some((shapes[0].clone(), spot))
    };
    let mut placed = 0;
    let mut now = 0.0;
    while placed < 250 {
        now += 1.0;
        let is_short = placed >= 128 && placed % 2 == 0;
        let untils = if is_short { [now + 1.0, now + 900.0] } else { [now + 500.0; 2] };
        let Some((shape, spot)) = next(&mut pair, now, untils) else { continue };
        placed += 1;
        for own in pair.iter_mut().filter(|_| is_short) {
            own.space.release(&shape, spot);
            own.leave(&lattice, &shape, spot);
        }
    }
}
