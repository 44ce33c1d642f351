//! The objectives and limits of `explore`, which are flags on the figures of a mix and of its die.

use clap::Args;
use itertools::Itertools;
use marquetry_base::flags::whole_number;
use marquetry_base::{Failure, Result, SourceLocation, flag_values};
use serde::{Deserialize, Serialize};

use crate::flags::{LimitArg, StatedLimit, StatedObjective};
use crate::model::{DieFigure, Figure, Pricing};
use crate::pack::{DieObjectives, Objectives, Scope, Wanted};
use crate::read::{Entry, FigureColumn};

/// How many of the best mixes are given, unless the user says.
const TOP: u16 = 10;

/// A figure to maximize or minimize.
pub struct Objective {
    pub column: FigureColumn,
    /// Whether less is better.
    pub is_least: bool,
}

impl Objective {
    fn of(stated: StatedObjective<'_>, entries: &[Entry], pricing: &Pricing) -> Result<Self> {
        let column = FigureColumn::find(entries, stated.name, pricing, &stated.source())?;
        Ok(Self { column, is_least: stated.is_least })
    }

    /// The figure to maximize, which is the column's negated if less is better.
    pub fn figure(&self) -> Figure {
        if self.is_least { self.column.figure.negated() } else { self.column.figure.clone() }
    }

    /// Converts a `value` of [`figure`](Self::figure) back to the user's number.
    pub fn number(&self, value: i128) -> f64 {
        self.column.number(if self.is_least { -value } else { value })
    }
}

/// Objectives and limits.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(
    next_help_heading = "Best mixes (a FIGURE is a column of a --cores table; or die_area, dies_per_wafer, yield or die_cost)"
)]
pub struct GoalOptions {
    /// Give the mixes with the most of this. With a second objective, give the Pareto front
    #[arg(long, value_name = "FIGURE")]
    pub maximize: Vec<String>,

    /// Give the mixes with the least of this
    #[arg(long, value_name = "FIGURE")]
    pub minimize: Vec<String>,

    /// Keep to mixes with at most this much of a figure; or at least, as 'FIGURE>=N'. May be repeated
    #[arg(long, value_name = "FIGURE=N")]
    pub limit: Vec<LimitArg>,

    /// How many mixes to give for one objective [default: 10]
    #[arg(long, value_name = "N")]
    pub top: Option<TopArg>,
}

impl GoalOptions {
    /// The names of the figures that are asked for.
    pub(crate) fn figures(&self) -> Vec<&str> {
        let limited = self.limit.iter().map(|limit| &limit.figure);
        self.maximize.iter().chain(&self.minimize).chain(limited).map(String::as_str).collect()
    }

    /// Whether a `name` means a figure of the die. A column of a table of cores comes first.
    fn is_of_die(name: &str, entries: &[Entry]) -> bool {
        DieFigure::named(name).is_some() && !FigureColumn::is_stated(entries, name)
    }

    /// Adds the limits on the die to the `pricing`, and the others to the `scope`.
    pub(crate) fn limit(&self, mut scope: Scope, entries: &[Entry], pricing: &mut Pricing) -> Result<Scope> {
        for limit @ StatedLimit { figure, is_least, value } in self.limit.iter().map(|limit| &**limit) {
            if Self::is_of_die(figure, entries) {
                pricing.limits.push(limit.on_die(pricing)?);
                continue;
            }
            let column = FigureColumn::find(entries, figure, pricing, &SourceLocation::flag("--limit"))?;
            let most = match is_least {
                true => column.round_down(-value) - column.of_spares,
                false => column.round_down(*value) + column.of_spares,
            };
            scope = scope.with_limit(Objective { column, is_least: *is_least }.figure(), most);
        }
        Ok(scope)
    }

    /// The objectives, with those to maximize first: none, one with its `--top`, or two.
    fn stated(&self) -> Result<Vec<StatedObjective<'_>>> {
        let stated = StatedObjective::all(&self.maximize, &self.minimize);
        match (&stated[..], &self.top) {
            ([], None) | ([_], _) => Ok(stated),
            ([first, second], None) if first.name.trim().to_lowercase() != second.name.trim().to_lowercase() => {
                Ok(stated)
            }
            ([_, _], None) => Err(Failure::new("the two objectives are one figure")),
            ([] | [_, _], Some(_)) => Err(SourceLocation::flag("--top").fail("it needs exactly one objective")),
            _ => {
                let failure = Failure::new(format!("there can be one or two objectives, not {}", stated.len()));
                Err(failure.help("turn the others into limits, with --limit"))
            }
        }
    }

    fn top(&self) -> usize {
        self.top.as_deref().copied().unwrap_or(TOP).into()
    }

    /// For a die that is given, the objectives for the solver and for the report. `None` if there is none.
    pub(crate) fn objectives(
        &self,
        entries: &[Entry],
        pricing: &Pricing,
    ) -> Result<Option<(Objectives, Vec<Objective>)>> {
        let goal = |stated: StatedObjective<'_>| match Self::is_of_die(stated.name, entries) {
            true => Err(stated.source().fail("the die is given").help("leave it out, to choose it with the mix")),
            false => Objective::of(stated, entries, pricing),
        };
        let goals: Vec<_> = self.stated()?.into_iter().map(goal).try_collect()?;
        let objectives = match &goals[..] {
            [] => return Ok(None),
            [only] => Objectives::Best { figure: only.figure(), top: self.top() },
            [first, second, ..] => Objectives::Front([first.figure(), second.figure()]),
        };
        Ok(Some((objectives, goals)))
    }

    /// With no die, the objectives for the solver, and the figure of a mix that they have for the report.
    ///
    /// With a figure of the die alone, that is the first with a lower limit, or else the number of instances.
    pub(crate) fn die_objectives(
        &self,
        entries: &[Entry],
        pricing: &Pricing,
    ) -> Result<(DieObjectives, Option<Objective>)> {
        let (of_die, of_mix): (Vec<_>, Vec<_>) =
            self.stated()?.into_iter().partition(|stated| Self::is_of_die(stated.name, entries));
        let goals: Vec<_> = of_mix.iter().map(|&stated| Objective::of(stated, entries, pricing)).try_collect()?;
        let wanted = match (of_mix.len(), of_die.len()) {
            (1, 1) => Wanted::Front,
            (1, 0) => Wanted::Highest(self.top()),
            (0, 1) => Wanted::Cheapest(self.top()),
            _ => {
                let failure =
                    Failure::new("with no die, the objectives are a figure of the mix, one of the die, or both");
                return Err(failure.help("give --die, or such as --maximize perf --minimize die_area"));
            }
        };
        let needed = self.limit.iter().find(|limit| limit.is_least && !Self::is_of_die(&limit.figure, entries));
        let needed = needed.map(|limit| StatedObjective { name: &limit.figure, is_least: false });
        let goal = goals.into_iter().next().map(Ok).or(needed.map(|stated| Objective::of(stated, entries, pricing)));
        let goal = goal.transpose()?;
        let die = of_die.first().map(|stated| stated.die_figure(pricing, &[])).transpose()?;
        let die = die.or(pricing.deciding_figure()).unwrap_or(DieFigure::Area);
        let figure = goal.as_ref().map_or(Figure(vec![1; entries.len()]), Objective::figure);
        Ok((DieObjectives { figure, die, wanted }, goal))
    }
}

flag_values! {
    /// How many mixes to give, from 1 to 1000.
    pub TopArg(u16) = |text| whole_number(text, 1..=1000);
}
