//! A Lagrangian bound on the cost of all the mixes in a range of counts.
//!
//! The time of each type of core and the area get a price instead of a limit. Each task then takes its cheapest mode by
//! itself, and each count goes to an end of its range. That bounds the cost at any prices, so nothing rests on the
//! linear program that proposes them, by Kelley's cutting planes.

use itertools::Itertools;
use marquetry_base::Budget;
use microlp::{ComparisonOp, OptimizationDirection, Variable};

use super::modes::{CAPACITY, Mode};

/// The highest price. At it, tasks that need a hundred-thousandth more time than there is cost more than any design.
const HIGHEST: f64 = 1e5;
/// The search for prices ends this near to the best, or after so many rounds for each price.
const NEAR: f64 = 1e-7;
const ROUNDS_PER_PRICE: usize = 25;
/// The work of one round of the linear program, for each price.
const PROGRAM_WORK: usize = 4_000;

/// The cheapest modes of one application's tasks at some prices, summed up.
#[derive(Clone)]
struct Choice {
    application: usize,
    cost: f64,
    /// By type of core.
    usage: Vec<f64>,
}

#[derive(Clone)]
pub struct Prices {
    /// By application and by type of core.
    pub of_time: Vec<Vec<f64>>,
    of_area: f64,
}

/// The best prices that were found for a range.
#[derive(Clone)]
pub struct Priced {
    pub bound: f64,
    pub prices: Prices,
    /// The prices at which the program met its last planes. A part of the range starts from them.
    recent: Vec<Prices>,
}

/// Tasks on a range of counts of the cores, which need not be whole.
pub struct Relaxation<'a> {
    /// The modes, by application and by task.
    pub applications: Vec<Vec<&'a [Mode]>>,
    pub cores: Vec<CoreRange>,
}

/// One type of core.
pub struct CoreRange {
    pub least: f64,
    pub most: f64,
    /// No task is wider.
    pub widest: u32,
    /// The cost of having one, and its area as a share of all there is.
    pub base: f64,
    pub area: f64,
}

/// The cheapest of the `modes` that are no wider than their core allows.
pub fn cheapest<'a>(modes: &'a [Mode], widest: &[u32], prices: &[f64]) -> Option<&'a Mode> {
    let allowed = modes.iter().filter(|mode| mode.width <= widest[mode.core]);
    allowed.min_by(|a, b| a.priced(prices).total_cmp(&b.priced(prices)))
}

impl Priced {
    /// A start at these prices of time.
    pub fn at(of_time: Vec<Vec<f64>>) -> Self {
        Self { bound: 0.0, prices: Prices { of_time, of_area: 0.0 }, recent: Vec::new() }
    }
}

impl Relaxation<'_> {
    /// The bound at these prices, with the choice of each application. `None` if a task has no mode.
    fn at(&self, prices: &Prices, budget: &mut Budget<'_>) -> Option<(f64, Vec<Choice>)> {
        let widest = self.cores.iter().map(|core| core.widest).collect_vec();
        let mut bound = -prices.of_area;
        let mut choices = Vec::new();
        for (application, (tasks, of_time)) in self.applications.iter().zip(&prices.of_time).enumerate() {
            let mut choice = Choice { application, cost: 0.0, usage: vec![0.0; widest.len()] };
            for modes in tasks {
                let mode = cheapest(modes, &widest, of_time)?;
                choice.cost += mode.cost;
                choice.usage[mode.core] += mode.usage();
                bound += mode.priced(of_time);
                budget.spend(2 * modes.len());
            }
            choices.push(choice);
        }
        for (core, CoreRange { least, most, base, area, .. }) in self.cores.iter().enumerate() {
            let earned: f64 = prices.of_time.iter().map(|of_time| of_time[core] * CAPACITY).sum();
            let each = base + prices.of_area * area - earned;
            bound += each * if each > 0.0 { least } else { most };
        }
        Some((bound, choices))
    }

    /// Raises the bound, starting from the prices of a `wider` range. It stops early at the `ceiling`.
    pub fn solve(&self, wider: &Priced, ceiling: f64, budget: &mut Budget<'_>) -> Priced {
        let mut best = wider.clone();
        let mut tried = std::mem::take(&mut best.recent);
        tried.insert(0, best.prices.clone());
        let mut highest = f64::NEG_INFINITY;
        let mut program: Option<Program> = None;
        let mut planes = Vec::new();
        let count = self.cores.len() * self.applications.len() + 1;
        for at in 0..ROUNDS_PER_PRICE * count {
            let Some((bound, choices)) = self.at(&tried[at], budget) else {
                return Priced { bound: f64::INFINITY, ..best };
            };
            if bound > highest {
                highest = bound;
                best.prices = tried[at].clone();
                best.bound = best.bound.max(bound);
            }
            planes.extend(choices);
            if best.bound >= ceiling || budget.is_spent() {
                break;
            } else if at + 1 == tried.len() {
                budget.spend(PROGRAM_WORK * count);
                program = match program {
                    None => Program::new(self, &planes),
                    Some(program) => planes.iter().try_fold(program, Program::cut),
                };
                planes.clear();
                let Some(program) = program.as_ref().filter(|each| each.solution.objective() > highest + NEAR) else {
                    break;
                };
                tried.push(program.prices());
            }
        }
        Priced { recent: tried.split_off(tried.len().saturating_sub(2 * count)), ..best }
    }
}

/// The prices that are best if the planes so far were all.
struct Program {
    variables: Variables,
    solution: microlp::Solution,
}

struct Variables {
    of_time: Vec<Vec<Variable>>,
    of_area: Variable,
    /// For each application, the priced cost of its tasks.
    tasks: Vec<Variable>,
}

impl Variables {
    /// The tasks cost no more than they do in this `choice`: the left side of that.
    fn plane(&self, choice: &Choice) -> Vec<(Variable, f64)> {
        let times = self.of_time[choice.application].iter().zip(&choice.usage).map(|(&price, usage)| (price, -usage));
        times.chain([(self.tasks[choice.application], 1.0)]).collect()
    }
}

impl Program {
    fn new(Relaxation { applications, cores }: &Relaxation<'_>, planes: &[Choice]) -> Option<Self> {
        let mut program = microlp::Problem::new(OptimizationDirection::Maximize);
        // The counts are taken at their least, and each core that pays for itself adds the rest of its range.
        let mut of_time =
            |_| cores.iter().map(|core| program.add_var(-core.least * CAPACITY, (0.0, HIGHEST))).collect_vec();
        let of_time = applications.iter().map(&mut of_time).collect_vec();
        let used: f64 = cores.iter().map(|core| core.least * core.area).sum();
        let of_area = program.add_var(used - 1.0, (0.0, f64::INFINITY));
        let tasks = applications.iter().map(|_| program.add_var(1.0, (0.0, f64::INFINITY))).collect();
        program.add_var(cores.iter().map(|core| core.least * core.base).sum(), (1.0, 1.0));
        for (at, core) in cores.iter().enumerate().filter(|(_, core)| core.most > core.least) {
            let profit = program.add_var(core.least - core.most, (0.0, f64::INFINITY));
            let earned = of_time.iter().map(|prices| (prices[at], CAPACITY));
            program.add_constraint(earned.chain([(of_area, -core.area), (profit, -1.0)]), ComparisonOp::Le, core.base);
        }
        let variables = Variables { of_time, of_area, tasks };
        for choice in planes {
            program.add_constraint(variables.plane(choice), ComparisonOp::Le, choice.cost);
        }
        Some(Self { solution: program.solve().ok()?.into_solution().ok()?, variables })
    }

    fn cut(self, choice: &Choice) -> Option<Self> {
        let (outcome, _) =
            self.solution.add_constraint(self.variables.plane(choice), ComparisonOp::Le, choice.cost).ok()?;
        Some(Self { solution: outcome.into_solution().ok()?, ..self })
    }

    fn prices(&self) -> Prices {
        let price = |variable: &Variable| self.solution.var_value(*variable).max(0.0);
        let of_time = self.variables.of_time.iter().map(|prices| prices.iter().map(price).collect());
        Prices { of_time: of_time.collect(), of_area: price(&self.variables.of_area) }
    }
}
