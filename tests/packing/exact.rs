//! Every packing of a tiny die, by any method, contiguous or not.
//!
//! The legality check says where one instance may lie. Instances fit together if their halos share no cell.

use std::collections::{BTreeSet, HashMap, HashSet};

use itertools::Itertools;
use marquetry::floorplan::{Instance, check};
use marquetry::geometry::{Orient, Point, Rect};
use marquetry::pack::Turning;

use crate::support::Case;

/// The counts of every packing.
pub fn packings(case: &Case) -> BTreeSet<Vec<u32>> {
    let cores = case.turning.len();
    let mut all = BTreeSet::new();
    let places: Vec<_> = (0..cores).map(|core| places(case, core)).collect();
    let per_type =
        (0..cores).filter(|&core| case.turning[core] == Turning::PerType).fold(0, |bits, core| bits | 1 << core);
    for turned in (0..1 << cores).filter(|turned| turned & !per_type == 0) {
        let is_allowed = |core: usize, orient: Orient| match case.turning[core] {
            Turning::Fixed(only) => orient == only,
            Turning::Upright | Turning::PerType => orient.is_turned() == (turned >> core & 1 == 1),
            _ => true,
        };
        let allowed = (0..cores).flat_map(|core| {
            places[core]
                .iter()
                .filter(move |&&(orient, _)| is_allowed(core, orient))
                .map(move |&(_, cells)| (core, cells))
        });
        all.extend(combinations(&allowed.collect(), cores));
    }
    all
}

/// Each legal place of an instance, with the cells that it and its halo cover.
fn places(case: &Case, core: usize) -> Vec<(Orient, u128)> {
    let described = &case.floor.library.cores()[core];
    let die = case.floor.die.bounds();
    let mut places = Vec::new();
    let room = die.grown(1);
    let halo = described.halo.unwrap_or(case.floor.rules.halo);
    assert!(room.size().area() <= 128 && halo <= 1);
    let points =
        |area: Rect| (area.bottom..area.top).flat_map(move |y| (area.left..area.right).map(move |x| Point::new(x, y)));
    for (orient, location) in Orient::ALL.into_iter().cartesian_product(points(die)) {
        let mut plan = case.floor.clone();
        let rect = Rect::at(location, orient.size(described.size));
        plan.instances.push(Instance::new("new", core, rect, orient));
        if check(&plan).is_empty() {
            let parts =
                described.outline.as_ref().map_or(vec![described.size.into()], |outline| outline.pieces().to_vec());
            let placed = |part: Rect| orient.apply_to_rect(part).moved(orient.origin(described.size)).moved(location);
            let cells = parts.into_iter().flat_map(|part| points(placed(part).grown(halo)));
            let bit = |Point { x, y }| 1 << ((y - room.bottom) * room.size().width + x - room.left);
            places.push((orient, cells.fold(0, |cells, cell| cells | bit(cell))));
        }
    }
    places
}

/// Goes through the cells in order, and at each may add an instance whose first cell that is. A count takes a byte.
fn combinations(places: &BTreeSet<(usize, u128)>, cores: usize) -> Vec<Vec<u32>> {
    // For each set of taken cells from the current one on, the counts with which it is reached.
    let mut states = HashMap::from([(0_u128, HashSet::from([0_u32]))]);
    for cell in 0..128 {
        let here: Vec<_> = places.iter().filter(|(_, cells)| cells.trailing_zeros() == cell).collect();
        let mut next: HashMap<u128, HashSet<u32>> = HashMap::new();
        for (taken, reached) in states {
            for &&(core, cells) in here.iter().filter(|(_, cells)| taken & cells == 0) {
                let more = reached.iter().map(|counts| counts + (1 << (8 * core)));
                next.entry((taken | cells) & !(1 << cell)).or_default().extend(more);
            }
            next.entry(taken & !(1 << cell)).or_default().extend(reached);
        }
        states = next;
    }
    states[&0].iter().map(|counts| (0..cores).map(|core| counts >> (8 * core) & 255).collect()).collect()
}
