//! Random dies with everything that a real one can have.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use marquetry::Effort;
use marquetry::floorplan::{Core, Instance, Library, Plan, Rules, check};
use marquetry::geometry::{Orient, Outline, Point, Rect, Size, Units};
use marquetry::pack::{Exploration, Method, Options, Problem, Status, Turning};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

pub fn library(cores: &[Size], grid: i64) -> Library {
    let cores = cores.iter().enumerate().map(|(index, &size)| Core::new(format!("c{index}"), size));
    Library::new(Units::NANOMETRES, grid, cores.collect()).unwrap()
}

pub fn rules(halo: i64, contiguous: bool) -> Rules {
    let mut rules = Rules::default();
    rules.halo = halo;
    rules.contiguous = contiguous;
    rules
}

pub fn options(method: Method, effort: Effort) -> Options {
    let mut options = Options::default();
    options.method = method;
    options.effort = effort;
    options
}

pub fn quick() -> Options {
    options(Method::Best, Effort::Quick)
}

/// A die, and cores of which the last is the smallest.
#[derive(Debug, Clone)]
pub struct Case {
    pub floor: Plan,
    pub turning: Vec<Turning>,
}

impl Case {
    /// The sides of the die are `side` or a little less. Each feature of real dies is there with the chance `real`.
    pub fn random(seed: u64, side: i64, types: usize, real: f64) -> Self {
        let random = &mut Pcg64::seed_from_u64(seed);
        let size = |random: &mut Pcg64, least: i64, most: i64| {
            Size::new(random.random_range(least..=most), random.random_range(least..=most))
        };
        let die = size(random, side * 3 / 4, side);
        let gap = 1 + side / 30;
        let core = |index: usize| {
            let (least, most) =
                if index + 1 == types { (1 + side / 12, 2 + side / 6) } else { (1 + side / 5, 1 + side / 2) };
            let mut core = Core::new(format!("c{index}"), size(random, least, most));
            let Size { width, height } = core.size;
            if width > 1 && height > 1 && random.random_bool(real) {
                let x = random.random_range(1..width);
                let y = random.random_range(1..height);
                // An L, or a Z, whose instances do not touch where their boxes do.
                let upper = if random.random_bool(0.7) {
                    Rect::new(0, y, x, height)
                } else {
                    Rect::new(x - 1, y, width, height)
                };
                let lower = Rect::new(0, 0, if upper.left == 0 { width } else { x }, y);
                core.outline = Outline::union(&[lower, upper]).ok();
            }
            core.halo = random.random_bool(real / 2.0).then(|| random.random_range(0..=gap));
            core.symmetry.x = random.random_bool(0.7);
            core.symmetry.y = random.random_bool(0.7);
            core
        };
        let mut cores: Vec<_> = (0..types).map(core).collect();
        cores.push(Core::new("phy", size(random, 1, 1 + side / 5)));
        let grid = if random.random_bool(real / 2.0) { 2 } else { 1 };
        let library = Arc::new(Library::new(Units::NANOMETRES, grid, cores).unwrap());

        let corner = if random.random_bool(real) { Point::new(-3, 5) } else { Point::default() };
        let whole = Rect::at(corner, die);
        let notch = if random.random_bool(real) { size(random, 1, side / 3) } else { Size::default() };
        let parts =
            [Rect { right: whole.right - notch.width, ..whole }, Rect { top: whole.top - notch.height, ..whole }];
        let mut rules = rules(if random.random_bool(real) { gap } else { 0 }, random.random_bool(0.7));
        rules.margin = if random.random_bool(real / 2.0) { gap } else { 0 };
        rules.grid = if random.random_bool(real / 2.0) { size(random, 1, gap + 1) } else { Size::new(1, 1) };
        let mut floor = Plan::new(library, Outline::union(&parts).unwrap(), rules);
        let place = |random: &mut Pcg64| {
            let Size { width, height } = size(random, 0, side / 3);
            Point::new(corner.x + width, corner.y + height)
        };
        while random.random_bool(real) {
            floor.keep_outs.push(Rect::at(place(random), size(random, 1, 1 + side / 4)));
        }
        if random.random_bool(real) {
            let rect = Rect::at(place(random), floor.library.cores()[types].size);
            let mut fixed = Instance::new("c0_0", types, rect, Orient::N);
            fixed.fixed = true;
            floor.instances.push(fixed);
        }
        let turnings = [Turning::Fixed(Orient::N), Turning::Upright, Turning::PerType, Turning::Mixed, Turning::Mixed];
        Self { floor, turning: (0..types).map(|_| turnings[random.random_range(0..5)]).collect() }
    }

    pub fn problem(&self) -> Problem {
        Problem::on(self.floor.clone(), &self.turning).unwrap()
    }

    pub fn fill(&self) -> usize {
        self.turning.len() - 1
    }

    /// Asserts that a plan is legal, keeps the floor and turns only what may be. Gives its counts.
    #[track_caller]
    pub fn verify(&self, plan: &Plan) -> Vec<u32> {
        assert_eq!(check(plan), [], "{self:?}");
        let (fixed, packed) = plan.instances.split_at(self.floor.instances.len());
        assert_eq!(
            (fixed, &plan.keep_outs, plan.rules),
            (&self.floor.instances[..], &self.floor.keep_outs, self.floor.rules)
        );
        for (core, turning) in self.turning.iter().enumerate() {
            let own = || packed.iter().filter(|instance| instance.core == core).map(|instance| instance.orient);
            let turns: BTreeSet<_> = own().map(Orient::is_turned).collect();
            let obeys = match *turning {
                Turning::Fixed(orient) => own().all(|own| own == orient),
                Turning::Upright => !turns.contains(&true),
                Turning::PerType => turns.len() < 2,
                _ => true,
            };
            assert!(obeys && packed.iter().all(|instance| !instance.fixed), "{self:?}");
        }
        plan.packed_counts()[..self.turning.len()].iter().map(|&count| count as u32).collect()
    }

    /// The fill of each placed mix, whose plan is verified.
    #[track_caller]
    pub fn placed(&self, exploration: &Exploration<'_>) -> BTreeMap<Vec<u32>, u32> {
        let mixes = exploration.mixes().iter().filter(|mix| mix.status() == Status::Placed);
        let rows = mixes.map(|mix| {
            assert_eq!(self.verify(&exploration.plan(mix).unwrap()), mix.counts(), "{self:?}");
            assert!(Some(mix.count(self.fill()).into()) <= mix.fill_bound(), "{self:?} {mix:?}");
            (mix.counts()[..self.fill()].to_vec(), mix.count(self.fill()))
        });
        rows.collect()
    }

    /// A die of side 8 or less with three cores, small enough to list every packing of.
    pub fn tiny(seed: u64, real: f64) -> Self {
        let mut case = Self::random(seed, 8, 3, real);
        case.floor.rules.contiguous = false;
        case
    }
}

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

/// How many of its random cases a slow test runs: a third, or all with `MARQUETRY_ALL_CASES` set.
pub fn cases(all: u64) -> u64 {
    if std::env::var_os("MARQUETRY_ALL_CASES").is_some() { all } else { all / 3 }
}
