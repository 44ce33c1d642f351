//! One round of refinement: the blocks are annealed among the standard cells as those lie.

use itertools::Itertools;
use marquetry_base::{Orient, Point, Progress, Ramp, Rng};

use super::block::Position;
use super::global::{CellModel, Congestion};
use super::graph::Graph;
use super::local::{Annealer, AreaPrice};
use super::nets::{BlockPin, End, Net, Nets, merged};
use super::rating::Floorplan;

/// Nets are alike if their ends lie in the same of so many parts of a macro's half-perimeter, and of the area's.
const PARTS_OF_MACRO: i64 = 6;
const PARTS_OF_AREA: i64 = 48;

/// New positions for the blocks of a floorplan, after about this much `work`.
pub fn annealed(
    model: &CellModel<'_>,
    from: &Floorplan,
    work: u64,
    rng: &mut Rng,
    progress: &dyn Progress,
) -> Vec<Position> {
    let problem = model.problem;
    let ends = cluster_ends(model, from);
    let graph = Graph::new(&nets_of_blocks(model, &ends), problem);
    let price = area_price(model, from, &ends);
    let mut annealer = Annealer::new(problem, &graph, from.positions.clone()).among_cells(&price, 0.1_f64);
    let each = annealer.scale() / problem.blocks.len() as f64;
    annealer.run(Ramp { first: 0.02_f64 * each, last: 0.001_f64 * each }, work, rng, progress);
    annealer.layout.positions
}

/// What each cluster is to the annealer: a fixed point, or a pin of a macro that it is wired to and lies close by.
///
/// Such a cluster, a buffer for example, is there for the macro's sake. If it stayed, it would hold the macro in place.
fn cluster_ends(model: &CellModel<'_>, from: &Floorplan) -> Vec<End> {
    let points = from.clusters(model).iter().map(|&at| model.graph.point(at)).collect_vec();
    let mut ends = points.iter().map(|&at| End::Fixed(at)).collect_vec();
    let mut nearest = vec![i64::MAX; points.len()];
    let attach = 0.0_f64;
    for net in &model.nets.nets {
        for pin in net.ends.iter().filter_map(End::pin) {
            let position = from.positions[pin.block as usize];
            let pose = &model.problem.blocks[pin.block as usize].poses[position.pose];
            let member = pose.members[pin.member as usize];
            let own = pose.locate(pin.member as usize, pin.at);
            for cluster in
                net.ends.iter().map_while(|end| if let End::Cluster(at) = *end { Some(at as usize) } else { None })
            {
                let at = Point::new(points[cluster].x - position.at.x, points[cluster].y - position.at.y);
                let distance = (at.x - own.x).abs() + (at.y - own.y).abs();
                if distance < nearest[cluster].min((attach * member.rect.size().half_perimeter() as f64) as i64) {
                    let back = Orient::ALL
                        .into_iter()
                        .find(|back| back.after(member.orient) == Orient::N)
                        .unwrap_or(Orient::N);
                    let at =
                        back.locate(Point::new(at.x - member.rect.left, at.y - member.rect.bottom), member.rect.size());
                    nearest[cluster] = distance;
                    ends[cluster] = End::Pin(BlockPin { at, ..pin });
                }
            }
        }
    }
    ends
}

/// The nets that a block's move changes, with the nets of a bus merged.
fn nets_of_blocks(model: &CellModel<'_>, cluster_ends: &[End]) -> Nets {
    let problem = model.problem;
    let end = |&end: &End| if let End::Cluster(cluster) = end { cluster_ends[cluster as usize] } else { end };
    let in_parts =
        |at: Point, length: i64, parts: i64| Point::new(at.x / (length / parts + 1), at.y / (length / parts + 1));
    let rough = |end: End| match end {
        End::Pin(pin) => {
            let size = problem.blocks[pin.block as usize].poses[0].members[pin.member as usize].rect.size();
            End::Pin(BlockPin { at: in_parts(pin.at, size.half_perimeter(), PARTS_OF_MACRO), ..pin })
        }
        End::Fixed(at) => End::Fixed(in_parts(at, problem.area.size().half_perimeter(), PARTS_OF_AREA)),
        End::Cluster(_) => end,
    };
    let own = model.nets.nets.iter().filter(|net| net.ends.iter().any(|each| end(each).pin().is_some()));
    Nets { nets: merged(own.map(|net| Net { ends: net.ends.iter().map(end).collect(), ..*net }), rough), clusters: 0 }
}

/// A block pays for the cells that it drives away, and for the overflow that its obstructions cause.
fn area_price(model: &CellModel<'_>, from: &Floorplan, cluster_ends: &[End]) -> AreaPrice {
    let grid = model.grid;
    let mut prices = Congestion::added_by_macros(model, &from.points);
    prices.iter_mut().for_each(|price| *price *= 0.0_f32);
    let of_area = 2.0_f32 * model.degree_per_bin * grid.bin_side() / grid.bin_area();
    for ((&at, area), end) in from.points.iter().zip(&model.areas).zip(cluster_ends) {
        if end.pin().is_none() {
            grid.around(at).add(&mut prices, of_area * area);
        }
    }
    AreaPrice::new(grid, &prices)
}
