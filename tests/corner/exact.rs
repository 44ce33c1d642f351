//! Every packing of a tiny die, by any method.

use std::collections::{BTreeSet, HashMap};

use marquetry::geometry::Size;

/// The counts of every packing. Each core has a list of the sizes that its instances may take.
pub fn packings(die: Size, cores: &[Vec<Size>], halo: i64, grid: i64) -> BTreeSet<Vec<u32>> {
    let room = Size::new(die.width + 2 * halo, die.height + 2 * halo);
    assert!(room.area() <= 64);
    // For each set of taken cells from the current one on, the counts with which it is reached.
    let mut states = HashMap::from([(0_u64, BTreeSet::from([vec![0; cores.len()]]))]);
    for (x, y) in (0..room.height).flat_map(|y| (0..room.width).map(move |x| (x, y))) {
        let mut next: HashMap<u64, BTreeSet<Vec<u32>>> = HashMap::new();
        for (taken, reached) in states {
            for (core, size) in
                cores.iter().enumerate().flat_map(|(core, sizes)| sizes.iter().map(move |size| (core, size)))
            {
                if x % grid != 0 || y % grid != 0 || x + size.width > die.width || y + size.height > die.height {
                    continue;
                }
                let row = (1_u64 << (size.width + 2 * halo)) - 1;
                let cells = (0..size.height + 2 * halo).fold(0, |cells, up| cells | row << (up * room.width));
                if taken & cells == 0 {
                    next.entry((taken | cells) >> 1).or_default().extend(reached.iter().cloned().map(|mut counts| {
                        counts[core] += 1;
                        counts
                    }));
                }
            }
            next.entry(taken >> 1).or_default().extend(reached);
        }
        states = next;
    }
    states.into_values().flatten().collect()
}
