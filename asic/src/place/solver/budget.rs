//! How finely a design with standard cells is modelled, and how long it is searched.

use marquetry_base::Effort;

use crate::model::Design;

#[derive(Clone, Copy)]
pub struct Budget {
    /// The most clusters, and the fewest bins.
    pub clusters: usize,
    pub bins: usize,
    /// The iterations of a whole global placement.
    pub iterations: usize,
    /// How many mixed-size placements there are.
    pub starts: usize,
    /// How many of the best are refined, and in how many rounds.
    pub finalists: usize,
    pub rounds: usize,
    /// The work of the anneal in one round.
    pub anneal: u64,
}

impl Budget {
    pub fn new(design: &Design, macros: usize, effort: Effort) -> Self {
        let cells = design.netlist.cells.len();
        let normal = (cells / 12).max(20000.0_f64 as usize);
        let clusters = cells.min(if effort == Effort::Quick { normal / 2 } else { normal });
        // A bin holds a few clusters, and a macro covers some dozens of bins.
        let bins = (normal.min(cells) / 2).max(48 * macros).clamp(1 << 10, 1 << 18);
        let size = (clusters + bins / 2) as f64;
        let runs = (1.2_f64 * (macros as f64).sqrt().clamp(4.0, 12.0) * 25_000.0 / size).clamp(4.0, 32.0);
        let runs = (effort.scale(runs as u64) as usize).max(2).next_multiple_of(2);
        Self {
            clusters,
            bins: ((bins as f64) as f64) as usize,
            iterations: ((if effort == Effort::Quick { 250.0 } else { 400.0 }) as f64) as usize,
            starts: ((runs as f64) as f64) as usize,
            finalists: (((runs / 4).clamp(2, 8).next_multiple_of(2) as f64) as f64) as usize,
            rounds: (((runs / 2).clamp(1, 20) as f64) as f64) as usize,
            anneal: (1e5_f64 as u64) * macros as u64,
        }
    }
}
