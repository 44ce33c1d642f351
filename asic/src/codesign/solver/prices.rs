//! A Lagrangian bound on the cost of all the mixes in a range of counts.
//!
//! The time of each type of core and the area get a price instead of a limit. Each task then takes its cheapest mode by
//! itself, and each count goes to an end of its range. That bounds the cost at any prices, so nothing rests on the
//! linear program that proposes them, by Kelley's cutting planes.

use itertools::Itertools;
use marquetry_base::Budget;
use microlp::{ComparisonOp, OptimizationDirection, Variable};

use super::modes::{CAPACITY, Costs, Mode};

/// The highest price. At it, tasks that need a hundred-thousandth more time than there is cost more than any design.
const HIGHEST: f64 = 1e5;
/// The search for prices ends this near to the best, or after so many rounds for each price.
const NEAR: f64 = 1e-7;
const ROUNDS_PER_PRICE: usize = 25;
/// The work of one round of the linear program, for each price.
const PROGRAM_WORK: usize = 4_000;

/// A range of counts for each core, within an area.
#[derive(Clone)]
pub struct Range {
    pub least: Vec<u32>,
    pub most: Vec<u32>,
}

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

/// The costs, and the area of each core as a share of the room for working cores.
pub struct Relaxation<'a> {
    pub costs: &'a Costs,
    pub areas: Vec<f64>,
    pub range: &'a Range,
}

/// The cheapest of the `modes` that these `counts` allow.
pub fn cheapest<'a>(modes: &'a [Mode], counts: &[u32], prices: &[f64]) -> Option<&'a Mode> {
    let allowed = modes.iter().filter(|mode| mode.width <= counts[mode.core]);
    allowed.min_by(|a, b| a.priced(prices).total_cmp(&b.priced(prices)))
}

impl Relaxation<'_> {
    /// The bound at these prices, with the choice of each application. `None` if a task has no mode.
    fn at(&self, prices: &Prices, budget: &mut Budget<'_>) -> Option<(f64, Vec<Choice>)> {
        let Range { least, most } = self.range;
        let mut bound = -prices.of_area;
        let mut choices = Vec::new();
        for (application, (tasks, of_time)) in self.costs.modes.iter().zip(&prices.of_time).enumerate() {
            let mut choice = Choice { application, cost: 0.0, usage: vec![0.0; most.len()] };
            for modes in tasks {
                let mode = cheapest(modes, most, of_time)?;
                choice.cost += mode.cost;
                choice.usage[mode.core] += mode.usage();
                bound += mode.priced(of_time);
                budget.spend(2 * modes.len());
            }
            choices.push(choice);
        }
        for (core, base) in self.costs.base.iter().enumerate() {
            let earned: f64 = prices.of_time.iter().map(|of_time| of_time[core] * CAPACITY).sum();
            let each = base + prices.of_area * self.areas[core] - earned;
            bound += each * f64::from(if each > 0.0 { least[core] } else { most[core] });
        }
        Some((bound, choices))
    }

    /// Raises the bound, starting from the prices of a `wider` range. It stops early at the `ceiling`.
    pub fn solve(&self, wider: Option<&Priced>, ceiling: f64, budget: &mut Budget<'_>) -> Priced {
        let free = Prices { of_time: vec![vec![0.0; self.areas.len()]; self.costs.modes.len()], of_area: 0.0 };
        let mut best = wider.cloned().unwrap_or(Priced { bound: 0.0, prices: free, recent: Vec::new() });
        let mut tried = std::mem::take(&mut best.recent);
        tried.insert(0, best.prices.clone());
        let mut highest = f64::NEG_INFINITY;
        let mut program: Option<Program> = None;
        let mut planes = Vec::new();
        let count = self.areas.len() * self.costs.modes.len() + 1;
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
    fn new(Relaxation { costs, areas, range }: &Relaxation<'_>, planes: &[Choice]) -> Option<Self> {
        let mut program = microlp::Problem::new(OptimizationDirection::Maximize);
        // The counts are taken at their least, and each core that pays for itself adds the rest of its range.
        let least = |core: usize| f64::from(range.least[core]);
        let cores = 0..areas.len();
        let mut of_time = |_| cores.clone().map(|core| program.add_var(-least(core), (0.0, HIGHEST))).collect_vec();
        let of_time = costs.modes.iter().map(&mut of_time).collect_vec();
        let used: f64 = cores.clone().map(|core| least(core) * areas[core]).sum();
        let of_area = program.add_var(used - 1.0, (0.0, f64::INFINITY));
        let tasks = costs.modes.iter().map(|_| program.add_var(1.0, (0.0, f64::INFINITY))).collect();
        program.add_var(costs.base_of(&range.least), (1.0, 1.0));
        for core in cores.filter(|&core| range.most[core] > range.least[core]) {
            let profit = program.add_var(least(core) - f64::from(range.most[core]), (0.0, f64::INFINITY));
            let earned = of_time.iter().map(|prices| (prices[core], 1.0));
            let terms = earned.chain([(of_area, -areas[core]), (profit, -1.0)]);
            program.add_constraint(terms, ComparisonOp::Le, costs.base[core]);
        }
        let variables = Variables { of_time, of_area, tasks };
        for choice in planes {
            program.add_constraint(variables.plane(choice), ComparisonOp::Le, choice.cost);
        }
        Some(Self { solution: program.solve().ok()?.into_solution().ok()?, variables })
    }

    fn cut(self, choice: &Choice) -> Option<Self> {
        let (outcome, _) = self.solution.add_constraint(self.variables.plane(choice), ComparisonOp::Le, choice.cost).ok()?;
        Some(Self { solution: outcome.into_solution().ok()?, ..self })
    }

    fn prices(&self) -> Prices {
        let price = |variable: &Variable| self.solution.var_value(*variable).max(0.0);
        let of_time = self.variables.of_time.iter().map(|prices| prices.iter().map(price).collect());
        Prices { of_time: of_time.collect(), of_area: price(&self.variables.of_area) }
    }
}
