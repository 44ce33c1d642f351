//! The exact sizing of a mesh, by the forest and by `clarabel`: `cargo bench --bench sizing`.

#[path = "../asic/src/noc/solver/cone.rs"]
mod cone;
#[allow(dead_code)]
#[path = "../asic/src/noc/solver/forest.rs"]
mod forest;
#[allow(dead_code)]
#[path = "../asic/src/noc/solver/needs.rs"]
mod needs;

use std::time::Instant;

use forest::Forest;
use needs::{Lines, Need, Needs};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

const ROUNDS: usize = 5;

/// The side for each of a row of meshes, and the microseconds for one.
fn timed(all: &[Needs], mut solve: impl FnMut(usize) -> Lines) -> (Vec<f64>, f64) {
    let started = Instant::now();
    let side = |(at, needs): (usize, &Needs)| needs.sides(&solve(at)).into_iter().fold(0.0, f64::max);
    (all.iter().enumerate().map(side).collect(), started.elapsed().as_secs_f64() * 1e6 / all.len() as f64)
}

fn main() {
    println!("| Mesh | `clarabel` | Anew | After a swap | Largest difference |\n|---|--:|--:|--:|--:|");
    for (shape @ [rows, columns], count) in [([4, 5], 2000), ([10, 10], 300), ([64, 64], 8)] {
        let mut random = Pcg64::seed_from_u64(0);
        let tiles = (0..rows * columns).map(|_| Need::soft(10_f64.powf(random.random_range(0.0..1.0)), 0.1)).collect();
        let mut needs = Needs { shape, tiles, gaps: [0.0; 2] };
        let first = Forest::new(needs.clone());
        let swaps: Vec<_> = (0..count).map(|_| [0; 2].map(|_| random.random_range(0..rows * columns))).collect();
        let swapped = |&[a, b]: &[usize; 2]| {
            needs.tiles.swap(a, b);
            needs.clone()
        };
        let all: Vec<_> = swaps.iter().map(swapped).collect();

        let mut times = [const { Vec::new() }; 3];
        let mut difference = 0.0_f64;
        for _ in 0..ROUNDS {
            let mut forest = first.clone();
            let after_swap = |at: usize| {
                swaps[at].iter().for_each(|&tile| forest.set([tile / columns, tile % columns], all[at].tiles[tile]));
                forest.solve();
                forest.lines()
            };
            let results = [
                timed(&all, |at| cone::solve(&all[at], None).expect("the program has a solution")),
                timed(&all, |at| Forest::new(all[at].clone()).lines()),
                timed(&all, after_swap),
            ];
            for ((sides, time), times) in results.iter().zip(&mut times) {
                difference =
                    sides.iter().zip(&results[0].0).map(|(a, b)| (a / b - 1.0).abs()).fold(difference, f64::max);
                times.push(*time);
            }
        }
        let [peer, anew, warm] = times.map(|mut own| *own.select_nth_unstable_by(ROUNDS / 2, f64::total_cmp).1);
        let [anew, warm] = [anew, warm].map(|own| format!("{own:.1} us, {:.0} times as fast", peer / own));
        println!("| {rows} × {columns} | {peer:.0} us | {anew} | {warm} | {difference:.0e} |");
    }
}
