//! Anneals the blocks among the standard cells as those lie.

use marquetry_base::{Point, Progress, Ramp, Rng};

use super::block::Position;
use super::global::{CellModel, Congestion};
use super::graph::Graph;
use super::local::{Annealer, AreaPrice};
use super::nets::{BlockPin, End, Net, Nets, merged};
use super::rating::Floorplan;
use super::rows::RowCheck;

/// Nets are alike if their ends lie in the same of so many parts of a macro's half-perimeter, and of the area's.
const PARTS_OF_MACRO: i64 = 6;
const PARTS_OF_AREA: i64 = 48;
/// The first temperatures that keep the order of the blocks, and that free them, and the last. They are shares of the
/// mean HPWL for a block.
pub const WARM: f64 = 0.02;
pub const HOT: f64 = 0.3;
const COLD: f64 = 0.001;
/// A factor on the reward for contact. It lines macros up for well under 1% of the HPWL.
const REGULARITY: f64 = 0.5;
/// The bins by which each net of a cell grows when a block covers the cell.
const DETOUR: f32 = 2.0;
/// The same for a cell in a channel, which then has to go round whole macros.
const CHANNEL_DETOUR: f32 = 15.0;

/// New positions for the blocks of a floorplan, after cooling from `heat` in about this much `work`. With a check of the
/// `rows`, the anneal minds those.
pub fn annealed(
    model: &CellModel<'_>,
    from: &Floorplan,
    rows: Option<&RowCheck<'_>>,
    heat: f64,
    work: u64,
    rng: &mut Rng,
    progress: &dyn Progress,
) -> Vec<Position> {
    let problem = model.problem;
    let graph = Graph::new(&nets_of_blocks(model, from), problem);
    let price = area_price(model, from);
    let mut annealer = Annealer::new(problem, &graph, from.positions.clone()).among_cells(&price, REGULARITY);
    if let Some(rows) = rows {
        annealer = annealer.minding_rows(rows);
    }
    let each = annealer.scale() / problem.blocks.len() as f64;
    annealer.run(Ramp { first: heat * each, last: COLD * each }, work, rng, progress);
    annealer.layout.positions
}

/// The nets that a block's move changes, with the nets of a bus merged.
fn nets_of_blocks(model: &CellModel<'_>, from: &Floorplan) -> Nets {
    let problem = model.problem;
    let end = |&end: &End| {
        if let End::Cluster(cluster) = end { End::Fixed(model.graph.point(from.points[cluster as usize])) } else { end }
    };
    let in_parts =
        |at: Point, length: i64, parts: i64| Point::new(at.x / (length / parts + 1), at.y / (length / parts + 1));
    let rough = |end: End| match end {
        End::Pin(pin) => {
            let size = problem.blocks[pin.block as usize].poses[0].members[pin.member as usize].rect.size();
            End::Pin(BlockPin { at: in_parts(pin.at, size.half_perimeter(), PARTS_OF_MACRO), ..pin })
        }
        End::Fixed(at) => End::Fixed(in_parts(at, problem.area.size().half_perimeter(), PARTS_OF_AREA)),
        End::Cluster(_) | End::Floating(_) => end,
    };
    let own = model.nets.nets.iter().filter(|net| net.ends.iter().any(|end| end.pin().is_some()));
    Nets { nets: merged(own.map(|net| Net { ends: net.ends.iter().map(end).collect(), ..*net }), rough), clusters: 0 }
}

/// A block pays for the cells that it drives away, and for the overflow that its obstructions cause.
fn area_price(model: &CellModel<'_>, from: &Floorplan) -> AreaPrice {
    let grid = model.grid;
    let mut prices = Congestion::added_by_macros(model, &from.points);
    let detour = if model.has_cells_in_channels { CHANNEL_DETOUR } else { DETOUR };
    let of_area = detour * model.degree_per_bin * grid.bin_side() / grid.bin_area();
    from.points.iter().zip(&model.areas).for_each(|(&at, area)| grid.around(at).add(&mut prices, of_area * area));
    AreaPrice::new(grid, &prices)
}
