//! What no floorplan can beat: the least area of a product, and limits that are proved out of reach.

use super::cut::{Limit, Obstacle};
use super::problem::Problem;
use crate::floorplan::Product;
use crate::geometry::{Aspect, Size};

/// Floating-point bounds give way by this share, so that rounding cannot make them false.
const SAFE: f64 = 1.0 - 1e-12;

/// What a die must hold.
struct Load {
    /// For each block, the least width and height that it needs, upright and turned. Margins are included.
    needs: Vec<(usize, Vec<Size>)>,
    /// The area of the blocks.
    area: i128,
    /// The area of the blocks with their halos, and how far those may reach past a die on two sides together.
    spaced: (f64, f64),
    margins: i64,
}

impl Load {
    fn new(problem: &Problem<'_>, demand: &[usize]) -> Self {
        let family = problem.family;
        let margins = 2 * problem.family.rules.margin;
        let used = || (0..demand.len()).filter(|&block| demand[block] > 0);
        let needs = |block: usize| {
            let core = family.core(block).relaxed();
            let spanned = core.outline.map_or(core.size, |outline| outline.bounds().size());
            let size = family.blocks[block].soft.map_or(spanned, |soft| {
                let [least, most] = soft.aspect.ratios();
                let area = soft.area as f64;
                let side = |square: f64| (square.sqrt() as i64 - family.library.grid()).max(1);
                Size::new(side(area * least), side(area / most))
            });
            let ways = [size, size.turned()].into_iter().zip(problem.orients[block]).filter(|way| way.1.is_some());
            (block, ways.map(|(size, _)| Size::new(size.width + margins, size.height + margins)).collect())
        };
        // A halo has at least the area that it has around a square, or around the box of a rectangle.
        let spaced = |block: usize| {
            let core = family.core(block);
            let area = family.area(block) as f64;
            let halos = 2.0 * family.halo(block) as f64;
            let is_box = family.blocks[block].soft.is_none() && core.outline.is_none() && core.certain.is_none();
            let sides = if is_box { core.size.half_perimeter() as f64 } else { 2.0 * area.sqrt() };
            demand[block] as f64 * (area + halos * (sides + halos))
        };
        let beyond = 2 * used().map(|block| family.halo(block)).max().unwrap_or(0) - margins;
        let spaced = (used().map(spaced).sum::<f64>() * SAFE, beyond as f64);
        Self { needs: used().map(needs).collect(), area: family.area_of(demand), spaced, margins }
    }

    /// Why a die of this size cannot hold it.
    fn excess(&self, die: Size) -> Option<Limit> {
        let too_large = self.needs.iter().find(|(_, ways)| !ways.iter().any(|size| size.fits(die)));
        let (spaced, beyond) = self.spaced;
        let is_too_much = Size::new(die.width - self.margins, die.height - self.margins).area() < self.area
            || (die.width as f64 + beyond) * (die.height as f64 + beyond) < spaced;
        too_large.map(|&(block, _)| Limit::Fit(block)).or(is_too_much.then_some(Limit::Die))
    }

    fn least_area(&self, aspect: Option<Aspect>) -> i128 {
        let fitted = |size: Size| {
            let [least, most] = aspect.map_or([0.0, f64::INFINITY], Aspect::ratios);
            let width = size.width as f64;
            let height = size.height as f64;
            width.max((height - 1.0) * least) * height.max((width - 1.0) / most)
        };
        let least = |of: &dyn Fn(Size) -> f64| {
            let each = self.needs.iter().map(|(_, ways)| ways.iter().copied().map(of).fold(f64::INFINITY, f64::min));
            each.fold(0.0, f64::max)
        };
        // Halos that reach past the die make a thin one best, and margins a square one.
        let (spaced, beyond) = self.spaced;
        let thinnest = least(&|size| size.width.min(size.height) as f64);
        let short = if beyond > 0.0 { thinnest } else { spaced.sqrt() - beyond };
        let by_halos = short * (spaced / (short + beyond) - beyond).max(short);
        self.area.max((by_halos.max(least(&fitted)) * SAFE) as i128)
    }
}

/// No die of this product has less area.
pub fn least_area(problem: &Problem<'_>, product: &Product) -> i128 {
    Load::new(problem, &product.demand).least_area(product.aspect)
}

/// A limit that no floorplan meets, if a count of areas or the size of one block shows it.
pub fn impossible(problem: &Problem<'_>) -> Option<Obstacle> {
    let of_product = |product: &Product| {
        let load = Load::new(problem, &product.demand);
        let die = problem.max_die_of(product);
        let in_range = |aspect: Aspect| {
            let [least, most] = aspect.ratios();
            let width = die.width as f64;
            let height = die.height as f64;
            die.min(Size::new((height * most) as i64 + 2, (width / least) as i64 + 2))
        };
        load.excess(die).or_else(|| load.excess(in_range(product.aspect?)).map(|_| Limit::Aspect))
    };
    let mut products = problem.family.products.iter().enumerate();
    let first = products.find_map(|(at, product)| Some((Some(at), of_product(product)?)));
    let master = || Some((None, Load::new(problem, &problem.family.counts()).excess(problem.max_die())?));
    first.or_else(master).map(|(product, limit)| Obstacle { product, limit })
}
