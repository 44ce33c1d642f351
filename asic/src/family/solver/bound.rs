//! Lower bounds on the area of a product, and proofs that a limit on the die cannot be met.

use itertools::Itertools;
use marquetry_base::{Aspect, Size};

use super::bbox::floats;
use super::problem::Problem;
use crate::family::model::{NoSolution, Product, UnmetLimit};

/// Floating-point bounds are scaled by this factor, so that rounding cannot make them false.
const SAFE: f64 = 1.0 - 1e-12;

/// The blocks that one die must hold.
struct DieContents {
    /// For each block, the least width and height of a die that holds it, upright and turned. Margins are included.
    least_sizes: Vec<(usize, Vec<Size>)>,
    /// The area of the blocks.
    area: i128,
    /// The area of the blocks with their halos.
    area_with_halos: f64,
    /// How far halos may extend past the die, on two opposite sides together.
    overhang: f64,
    margins: i64,
}

impl DieContents {
    fn new(problem: &Problem<'_>, demand: &[usize]) -> Self {
        let family = problem.family;
        let margins = 2 * family.rules.margin;
        let used = || demand.iter().positions(|&count| count > 0);
        let least_sizes = |block| {
            let core = family.core(block).relaxed();
            let spanned = core.outline.map_or(core.size, |outline| outline.bounds().size());
            let size = family.blocks[block].soft.map_or(spanned, |soft| {
                let [least, most] = soft.aspect.ratios();
                let area = soft.area as f64;
                let side = |square: f64| (square.sqrt() as i64 - family.library.grid()).max(1);
                Size::new(side(area * least), side(area / most))
            });
            let sizes = [size, size.turned()].into_iter().zip(problem.orients[block]).filter(|way| way.1.is_some());
            (block, sizes.map(|(size, _)| Size::new(size.width + margins, size.height + margins)).collect())
        };
        // A halo has at least the area that it has around a square, or around the box of a rectangle.
        let with_halos = |block| {
            let core = family.core(block).unpadded();
            let area = family.area(block) as f64;
            let halos = 2.0 * family.halo(block) as f64;
            let is_box = family.blocks[block].soft.is_none() && core.outline.is_none() && core.certain.is_none();
            let sides = if is_box { core.size.half_perimeter() as f64 } else { 2.0 * area.sqrt() };
            demand[block] as f64 * (area + halos * (sides + halos))
        };
        let overhang = (2 * used().map(|block| family.halo(block)).max().unwrap_or(0) - margins) as f64;
        let area_with_halos = used().map(with_halos).sum::<f64>() * SAFE;
        Self {
            least_sizes: used().map(least_sizes).collect(),
            area: family.area_of(demand),
            area_with_halos,
            overhang,
            margins,
        }
    }

    /// The limit that rules out a die of this size, if any.
    fn exceeded_limit(&self, die: Size) -> Option<UnmetLimit> {
        let too_large = self.least_sizes.iter().find(|(_, sizes)| !sizes.iter().any(|size| size.fits(die)));
        let is_too_much = Size::new(die.width - self.margins, die.height - self.margins).area() < self.area
            || (die.width as f64 + self.overhang) * (die.height as f64 + self.overhang) < self.area_with_halos;
        too_large.map(|&(block, _)| UnmetLimit::Fit(block)).or(is_too_much.then_some(UnmetLimit::Die))
    }

    fn least_area(&self, aspect: Option<Aspect>) -> i128 {
        let fitted = |size| {
            let [least, most] = aspect.map_or([0.0, f64::INFINITY], Aspect::ratios);
            let [width, height] = floats(size);
            width.max((height - 1.0) * least) * height.max((width - 1.0) / most)
        };
        let least = |of: &dyn Fn(Size) -> f64| {
            let each =
                self.least_sizes.iter().map(|(_, sizes)| sizes.iter().copied().map(of).fold(f64::INFINITY, f64::min));
            each.fold(0.0, f64::max)
        };
        // Halos that reach past the die make a thin one best, and margins a square one.
        let thinnest = least(&|size| size.width.min(size.height) as f64);
        let short = if self.overhang > 0.0 { thinnest } else { self.area_with_halos.sqrt() - self.overhang };
        let by_halos = short * (self.area_with_halos / (short + self.overhang) - self.overhang).max(short);
        self.area.max((by_halos.max(least(&fitted)) * SAFE) as i128)
    }
}

/// A lower bound on the area of any die of this product.
pub fn least_area(problem: &Problem<'_>, product: &Product) -> i128 {
    DieContents::new(problem, &product.demand).least_area(product.aspect)
}

/// A limit that no floorplan meets, if the total area or the size of one block proves that.
pub fn impossible(problem: &Problem<'_>) -> Option<NoSolution> {
    let of_product = |product: &Product| {
        let contents = DieContents::new(problem, &product.demand);
        let die = problem.max_die_of(product);
        let in_range = |aspect: Aspect| {
            let [least, most] = aspect.ratios();
            let [width, height] = floats(die);
            die.min(Size::new((height * most) as i64 + 2, (width / least) as i64 + 2))
        };
        contents
            .exceeded_limit(die)
            .or_else(|| contents.exceeded_limit(in_range(product.aspect?)).map(|_| UnmetLimit::Aspect))
    };
    let mut products = problem.family.products.iter().enumerate();
    let first = products.find_map(|(at, product)| Some((Some(at), of_product(product)?)));
    let master =
        || Some((None, DieContents::new(problem, &problem.family.counts()).exceeded_limit(problem.max_die())?));
    first.or_else(master).map(|(product, limit)| NoSolution { product, limit })
}
