//! What `defrag` asks of occupied space, from its lists by column and from the R-tree: `cargo bench --bench landing`.

#[allow(dead_code)]
#[path = "../fpga/src/defrag/solver/occupancy.rs"]
mod columns;

use std::time::Instant;

use columns::{ColumnOccupancy, ModulePlacement};
use marquetry::geometry::{Occupancy, Rect};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

const ROWS: usize = 40;
const MOVES: usize = 100_000;
/// The places that are looked at for each move.
const LOOKS: usize = 12;

fn rect(spot: &ModulePlacement) -> Rect {
    let [left, bottom, right, top] = [spot.x, spot.y, spot.right(), spot.top()].map(|edge| edge as i64);
    Rect::new(left, bottom, right, top)
}

fn main() {
    for modules in [50, 2000] {
        let columns = modules * 6 / 5;
        let mut random = Pcg64::seed_from_u64(0);
        let mut spot = |_| {
            let width = random.random_range(2..8);
            let height = random.random_range(3..11);
            let x = random.random_range(0..=columns - width);
            let y = random.random_range(0..=ROWS - height);
            ModulePlacement { shape: 0, x, y, width, height }
        };
        let mut spots: Vec<_> = (0..modules).map(&mut spot).collect();
        let looks: Vec<_> = (0..MOVES * LOOKS).map(spot).collect();
        let mut floor = ColumnOccupancy::new([columns, ROWS], spots.iter().copied().map(Some));
        let mut tree: Occupancy = spots.iter().map(rect).collect();

        let started = Instant::now();
        let mut by_lists = 0;
        for (looks, module) in looks.chunks(LOOKS).zip((0..modules).cycle()) {
            looks.iter().for_each(|look| floor.each_in(look.columns(), |number, found| by_lists += number + found.y));
            floor.put(module, Some(looks[0]));
        }
        let lists = started.elapsed();
        let started = Instant::now();
        let mut by_tree = 0;
        for (looks, module) in looks.chunks(LOOKS).zip((0..modules).cycle()) {
            for look in looks {
                let strip = rect(&ModulePlacement { y: 0, height: ROWS, ..*look });
                tree.each_overlapping(strip, |number, found| by_tree += number + found.bottom as usize);
            }
            tree.relocate(module, rect(&std::mem::replace(&mut spots[module], looks[0])), rect(&looks[0]));
        }
        assert_eq!(by_lists, by_tree);
        let [lists, tree] = [lists, started.elapsed()].map(|time| time.as_secs_f64() * 1e6 / MOVES as f64);
        println!(
            "{modules} modules, a move after {LOOKS} looks: lists {lists:.2} us, R-tree {tree:.2} us, equal answers"
        );
    }
}
