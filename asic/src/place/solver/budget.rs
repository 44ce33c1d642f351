//! How finely a design with standard cells is modelled, and how long it is searched.

use marquetry_base::Effort;

use crate::model::Design;

/// Up to so many cells are placed one by one. Clusters of even three cells lead to worse floorplans.
const MOST_CLUSTERS: usize = 1 << 20;
/// Quick effort merges no cells while there are at most so many.
const FEWEST_CLUSTERS: usize = 2000;
/// A design of so many cells gets as many placements as the root of its macros, and a smaller one more.
const USUAL_CELLS: f64 = 150_000.0;
/// With more cells than this, global placement orders the macros better than annealing does.
const FEW_CELLS: usize = 20_000;
/// All reheats of a floorplan together take as long as one of so many macros.
const FEW_MACROS: usize = 600;
/// More macros than this hardly ever lie without a stub of rows.
const MOST_WITHOUT_STUBS: usize = 16;
/// The work of one anneal, for each macro.
const ANNEAL: u64 = 100_000;
/// The same for one that wins rows. Each move cuts all rows however few the macros are, so at least so many count.
const ROW_ANNEAL: u64 = 800_000;
const FEWEST_FOR_ROWS: usize = 8;

#[derive(Clone, Copy)]
pub struct Budget {
    /// The most clusters, and the fewest bins.
    pub clusters: usize,
    pub bins: usize,
    /// The iterations of a global placement. More give shorter wires than a user's cell placer finds, and so a worse guide.
    pub iterations: usize,
    /// How many floorplans are made from nothing. It is even, so that two threads end together.
    pub starts: usize,
    /// How often the best two are made again.
    pub rounds: usize,
    /// How often they are annealed anew. That pays where few cells stand between macros that fill the area.
    pub reheats: usize,
    /// The work of one anneal, and of one that wins rows for the cells.
    pub anneal: u64,
    pub row_anneal: u64,
    /// How often more a floorplan is annealed anew while its rows would stop the flow.
    pub rescues: usize,
    /// How often the best one is annealed to rid it of stubs.
    pub stub_attempts: usize,
}

impl Budget {
    pub fn new(design: &Design, macros: usize, effort: Effort) -> Self {
        let cells = design.netlist.cells.len();
        let clusters = cells.min(MOST_CLUSTERS);
        // More macros have more arrangements to try.
        let pairs = ((macros as f64).sqrt().min(12.0) * USUAL_CELLS / clusters as f64 / 2.0).clamp(2.0, 10.0) as usize;
        let starting_pairs = pairs.div_ceil(2).max(2);
        // With larger bins, a channel that keeps its rows looks like one that does not.
        let fewest_bins = if design.site_rules.power.rule_of_removal().is_some() { 1 << 12 } else { 1 << 10 };
        let normal = Self {
            clusters,
            // A bin holds ten cells, or fewer while that is cheap, and a macro covers some dozens of bins.
            bins: (cells / 10).max((cells / 2).min(1 << 14)).max(48 * macros).clamp(fewest_bins, 1 << 18),
            iterations: 300,
            starts: 2 * starting_pairs,
            rounds: pairs - starting_pairs,
            reheats: (FEW_CELLS / cells.max(1)).min(FEW_MACROS / macros).min(8),
            anneal: ANNEAL * macros as u64,
            row_anneal: ROW_ANNEAL * macros.max(FEWEST_FOR_ROWS) as u64,
            rescues: (FEW_MACROS / macros).min(16),
            stub_attempts: if macros <= MOST_WITHOUT_STUBS { 10 } else { 0 },
        };
        match effort {
            Effort::Quick => Self {
                clusters: (clusters * pairs / 24).max(FEWEST_CLUSTERS),
                bins: (normal.bins / 4).max(1 << 10),
                iterations: 150,
                starts: 2,
                rounds: 0,
                reheats: 0,
                anneal: normal.anneal / 4,
                row_anneal: normal.row_anneal / 4,
                rescues: normal.rescues / 4,
                stub_attempts: normal.stub_attempts / 4,
            },
            Effort::Thorough => {
                let pairs = effort.scale(pairs as u64) as usize / 2;
                Self { starts: 2 * pairs, rounds: pairs, ..normal }
            }
            _ => normal,
        }
    }
}
