//! The price of a die: its dies per wafer, its yield and the cost of a good one, with the user's limits on them.

use marquetry_base::output::significant;
use marquetry_base::{Size, Units};
use serde::{Serialize, Serializer};

use super::defects::{Defects, SparedCore};
use super::library::Library;
use super::plan::Plan;
use super::wafer::Wafer;

const NM2_PER_MM2: f64 = 1e12;
/// No die is larger: a square of a metre.
const MOST_MM2: f64 = 1e6;

/// A figure of a die, which may be an objective or have a limit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DieFigure {
    /// In square millimetres.
    Area,
    DiesPerWafer,
    Yield,
    Cost,
}

impl DieFigure {
    pub const ALL: [Self; 4] = [Self::Area, Self::DiesPerWafer, Self::Yield, Self::Cost];

    /// Its name in flags, columns and JSON.
    pub fn name(self) -> &'static str {
        ["die_area", "dies_per_wafer", "yield", "die_cost"][self as usize]
    }

    /// The figure of this name, in upper or lower case.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|figure| figure.name().eq_ignore_ascii_case(name.trim()))
    }

    /// Whether less is better.
    pub fn is_least(self) -> bool {
        matches!(self, Self::Area | Self::Cost)
    }

    /// The `value`, negated if more is better.
    fn score(self, value: f64) -> f64 {
        if self.is_least() { value } else { -value }
    }
}

/// The worst value that a figure may have.
#[derive(Clone, Copy)]
pub struct DieLimit {
    pub figure: DieFigure,
    pub value: f64,
}

/// The field that one exposure covers. A die may lie in it either way round.
#[derive(Clone, Copy)]
pub struct Reticle {
    /// In nanometres.
    pub size: Size,
    /// Whether the user has stated it. The usual one binds only a die that the search chooses.
    pub is_stated: bool,
}

/// What the user says of the wafer and the process. Each part may be left out.
#[derive(Clone, Default)]
pub struct Pricing {
    pub wafer: Option<Wafer>,
    pub wafer_cost: Option<f64>,
    pub defects: Option<Defects>,
    pub reticle: Option<Reticle>,
    pub spares: Vec<Spares>,
    pub limits: Vec<DieLimit>,
    /// What a die that the search chooses is best in, if not in its area.
    pub objective: Option<DieFigure>,
}

/// How many instances of a core a die can do without.
#[derive(Clone)]
pub struct Spares {
    pub core: String,
    pub count: u32,
}

/// The figures of one die. As JSON it has those that the [`Pricing`] gives, which may be none.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Price {
    /// The box around the die, in nanometres.
    size: Size,
    values: [Option<f64>; 4],
}

impl Price {
    pub fn get(&self, figure: DieFigure) -> Option<f64> {
        self.values[figure as usize]
    }

    /// The figure, such that less is better.
    pub fn score(&self, figure: DieFigure) -> f64 {
        self.get(figure).map_or(f64::INFINITY, |value| figure.score(value))
    }

    /// The figures that need a wafer or a defect density, rounded so that files do not depend on their last bits.
    pub fn figures(&self) -> impl Iterator<Item = (DieFigure, f64)> {
        let round = |value: f64| format!("{value:.7e}").parse().unwrap_or(value);
        DieFigure::ALL[1..].iter().filter_map(move |&figure| Some((figure, round(self.get(figure)?))))
    }

    /// A line for people. `None` if there is no such figure.
    pub fn describe(&self) -> Option<String> {
        let part = |(figure, value): (DieFigure, f64)| match figure {
            DieFigure::Yield => format!("a yield of {:.1}%", 100.0 * value),
            DieFigure::Cost => format!("a good die costs {}", significant(value)),
            _ => format!("{value} dies per wafer"),
        };
        self.figures().map(part).reduce(|line, part| format!("{line}, {part}"))
    }
}

impl Serialize for Price {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let number = |figure, value: f64| match figure {
            DieFigure::DiesPerWafer => serde_json::json!(value as u64),
            _ => serde_json::json!(value),
        };
        serializer.collect_map(self.figures().map(|(figure, value)| (figure.name(), number(figure, value))))
    }
}

/// An area in DBU, in square millimetres.
pub fn square_millimetres(area: f64, units: Units) -> f64 {
    area / (1e3 * f64::from(units.per_micron())).powi(2)
}

impl Pricing {
    /// A copy that is quicker on tiny dies, for a search that prices many.
    pub fn rough(&self) -> Self {
        Self { wafer: self.wafer.map(|wafer| Wafer { is_rough: true, ..wafer }), ..self.clone() }
    }

    /// How many instances of a core are spare.
    pub fn spares_of(&self, core: &str) -> u32 {
        self.spares.iter().find(|spares| spares.core == core).map_or(0, |spares| spares.count)
    }

    /// The wafer is cut by the box around a die. Defects count only on the die's own area.
    pub fn of_plan(&self, plan: &Plan) -> Price {
        self.with_spares(&self.of(plan.die.bounds().size(), &plan.library, &[]), plan)
    }

    /// The price of a `plan`, given that of another one on the same `die`. It does not count the dies again.
    pub fn with_spares(&self, die: &Price, plan: &Plan) -> Price {
        let counts = Vec::from_iter(plan.counts().into_iter().map(|count| count as u32));
        self.of_mix(die, plan, &counts)
    }

    /// The price that the die of a `plan` would have with these `counts`, given any price of that `die`.
    pub fn of_mix(&self, die: &Price, plan: &Plan, counts: &[u32]) -> Price {
        let area = square_millimetres(plan.die.area() as f64, plan.library.units());
        self.with_yield(die, area, self.good_share(area, &plan.library, counts))
    }

    /// Figures that the die of a `plan` beats with no mix. Spares may raise its yield to anything.
    pub fn best_of_die(&self, plan: &Plan) -> Price {
        let price = self.of_plan(plan);
        let area = square_millimetres(plan.die.area() as f64, plan.library.units());
        if self.spares.is_empty() { price } else { self.with_yield(&price, area, self.defects.map(|_| 1.0)) }
    }

    fn with_yield(&self, die: &Price, area_mm2: f64, good_share: Option<f64>) -> Price {
        self.price(die.size, area_mm2, die.get(DieFigure::DiesPerWafer).map(|dies| dies as u64), good_share)
    }

    /// The price of a rectangular `die` with these `counts` of the first cores of the `library`.
    pub fn of(&self, die: Size, library: &Library, counts: &[u32]) -> Price {
        let units = library.units();
        let nanometres = |length: i64| num_integer::div_ceil(length * 1000, units.per_micron().into());
        let size = Size::new(nanometres(die.width), nanometres(die.height));
        let area = square_millimetres(die.area() as f64, units);
        self.price(size, area, self.wafer.map(|wafer| wafer.dies(size)), self.good_share(area, library, counts))
    }

    fn good_share(&self, area_mm2: f64, library: &Library, counts: &[u32]) -> Option<f64> {
        let spared = library.cores().iter().zip(counts).map(|(core, &instances)| SparedCore {
            instances,
            spares: self.spares_of(&core.name).min(instances),
            area_mm2: square_millimetres(core.area() as f64, library.units()),
        });
        Some(self.defects?.good_share(area_mm2, &Vec::from_iter(spared.filter(|core| core.spares > 0))))
    }

    fn price(&self, size: Size, area_mm2: f64, dies: Option<u64>, good_share: Option<f64>) -> Price {
        let dies = dies.map(|dies| dies as f64);
        let cost = self.wafer_cost.zip(dies).map(|(cost, dies)| cost / (dies * good_share.unwrap_or(1.0)));
        Price { size, values: [Some(area_mm2), dies, good_share, cost.filter(|cost| cost.is_finite())] }
    }

    /// Figures that no die of at least this area beats, whatever its shape and its cores.
    pub fn best_possible(&self, area_mm2: f64) -> Price {
        let dies = self.wafer.map(|wafer| wafer.most_dies(area_mm2 * NM2_PER_MM2));
        let exposed = if self.spares.is_empty() { area_mm2 } else { 0.0 };
        self.price(Size::default(), area_mm2, dies, self.defects.map(|defects| defects.good_share(exposed, &[])))
    }

    /// The first limit that a die breaks, in words. The reticle counts only if it is stated.
    pub fn broken_limit(&self, price: &Price) -> Option<String> {
        let broken = self.limits.iter().find(|limit| price.score(limit.figure) > limit.figure.score(limit.value));
        if price.get(DieFigure::DiesPerWafer) == Some(0.0) {
            Some("the die does not fit the wafer".into())
        } else if self.reticle.is_some_and(|reticle| reticle.is_stated) && self.over_reticle(price).is_some() {
            self.over_reticle(price)
        } else {
            broken.map(|&DieLimit { figure, value }| {
                let found = price.get(figure).map_or("unbounded".into(), |found| significant(found).to_string());
                format!("the {} is {found}, and its limit is {value}", figure.name())
            })
        }
    }

    /// Says so if a die is larger than the reticle.
    pub fn over_reticle(&self, price: &Price) -> Option<String> {
        let field = self.reticle?.size;
        let area = price.get(DieFigure::Area).unwrap_or(0.0);
        let fits =
            (price.size.fits(field) || price.size.fits(field.turned())) && area <= self.reticle_mm2() * 1.000_001;
        (!fits).then(|| format!("the die is larger than the reticle of {}", Units::NANOMETRES.describe_size(field)))
    }

    fn reticle_mm2(&self) -> f64 {
        self.reticle.map_or(MOST_MM2, |reticle| reticle.size.area() as f64 / NM2_PER_MM2)
    }

    /// The reticle in DBU.
    pub fn reticle_in(&self, units: Units) -> Option<Size> {
        let convert = |length: i64| length * i64::from(units.per_micron()) / 1000;
        self.reticle.map(|Reticle { size, .. }| Size::new(convert(size.width), convert(size.height)))
    }

    /// An area in DBU above which no die is within the reticle and the limits.
    pub fn largest_area(&self, units: Units) -> i128 {
        let is_allowed = |area: f64| self.broken_limit(&self.best_possible(area)).is_none();
        let mut allowed = 0.0_f64;
        let mut too_large = self.reticle_mm2();
        for _ in 0..64 {
            let middle = allowed.midpoint(too_large);
            *(if is_allowed(middle) { &mut allowed } else { &mut too_large }) = middle;
        }
        (too_large / square_millimetres(1.0, units)).round() as i128
    }

    /// The figure that a chosen die should be best in: the objective, or else the first that has a limit. `None` for
    /// the area.
    pub fn deciding_figure(&self) -> Option<DieFigure> {
        self.objective.or(self.limits.first().map(|limit| limit.figure)).filter(|&figure| figure != DieFigure::Area)
    }
}
