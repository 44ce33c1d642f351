//! The objectives and limits of `explore`, which are flags on the figures of a mix.

use clap::Args;
use itertools::Itertools;
use marquetry_base::flags::{Named, named, whole_number};
use marquetry_base::input::{Parsed, decimal};
use marquetry_base::{Failure, Result, SourceLocation, flag_values};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::model::Figure;
use crate::pack::{Objectives, Scope};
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
#[command(next_help_heading = "Best mixes (a FIGURE is a further column of a --cores table)")]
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

    pub(crate) fn limit(&self, mut scope: Scope, entries: &[Entry]) -> Result<Scope> {
        for StatedLimit { figure, is_least, value } in self.limit.iter().map(|limit| &**limit) {
            let column = FigureColumn::find(entries, figure, &SourceLocation::flag("--limit"))?;
            let goal = Objective { column, is_least: *is_least };
            let value = if *is_least { -value } else { *value };
            scope = scope.with_limit(goal.figure(), goal.column.round_down(value));
        }
        Ok(scope)
    }

    /// The objectives for the solver and for the report, with those to maximize first. `None` if there is none.
    pub(crate) fn objectives(&self, entries: &[Entry]) -> Result<Option<(Objectives, Vec<Objective>)>> {
        let goal = |name, is_least| {
            let asked = SourceLocation::flag(if is_least { "--minimize" } else { "--maximize" });
            FigureColumn::find(entries, name, &asked).map(|column| Objective { column, is_least })
        };
        let goals = self.maximize.iter().map(|name| goal(name, false));
        let goals: Vec<_> = goals.chain(self.minimize.iter().map(|name| goal(name, true))).try_collect()?;
        let objectives = match (&goals[..], self.top.as_deref().copied()) {
            ([], None) => return Ok(None),
            ([only], top) => Objectives::Best { figure: only.figure(), top: top.unwrap_or(TOP).into() },
            ([first, second], None) if first.column.name != second.column.name => {
                Objectives::Front([first.figure(), second.figure()])
            }
            ([_, _], None) => return Err(Failure::new("the two objectives are one figure")),
            ([] | [_, _], Some(_)) => return Err(SourceLocation::flag("--top").fail("it needs exactly one objective")),
            _ => {
                let failure = Failure::new(format!("there can be one or two objectives, not {}", goals.len()));
                return Err(failure.help("turn the others into limits, with --limit"));
            }
        };
        Ok(Some((objectives, goals)))
    }
}

flag_values! {
    /// A limit on a figure of a mix: `power=15`, `perf>=40`.
    pub LimitArg(StatedLimit) = limit;
    /// How many mixes to give, from 1 to 1000.
    pub TopArg(u16) = |text| whole_number(text, 1..=1000);
}

/// A bound on the sum of a figure over the instances of a mix.
#[derive(Clone)]
pub struct StatedLimit {
    figure: String,
    is_least: bool,
    value: Decimal,
}

/// `FIGURE=N` or `FIGURE<=N` for at most, and `FIGURE>=N` for at least.
fn limit(text: &str) -> Parsed<StatedLimit> {
    let Named { name, value } = named(text, "FIGURE=N, or 'FIGURE>=N'")?;
    let value = decimal(value).ok_or_else(|| format!("`{value}` is not a plain number"))?;
    Ok(StatedLimit {
        figure: name.trim_end_matches(['<', '>']).trim().to_owned(),
        is_least: name.ends_with('>'),
        value,
    })
}
