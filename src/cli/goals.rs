//! The flags of `explore` that speak of the figures of a mix: objectives and limits.

use clap::Args;

use super::values::{self, Limit};
use crate::export::Goal;
use crate::failure::{Failure, Place, Result};
use crate::import::{Column, Entry};
use crate::pack::{Objectives, Scope};

/// How many of the best mixes are given, unless the user says.
const TOP: u16 = 10;

#[derive(Args)]
#[command(next_help_heading = "Best mixes (a FIGURE is a further column of a --cores table)")]
pub struct GoalOptions {
    /// Give the mixes with the most of this. With a second objective, give the Pareto front
    #[arg(long, value_name = "FIGURE", conflicts_with = "all")]
    maximize: Vec<String>,

    /// Give the mixes with the least of this
    #[arg(long, value_name = "FIGURE", conflicts_with = "all")]
    minimize: Vec<String>,

    /// Keep to mixes with at most this much of a figure; or at least, as 'FIGURE>=N'. May be repeated
    #[arg(long, value_name = "FIGURE=N", value_parser = values::limit)]
    limit: Vec<Limit>,

    /// How many mixes to give for one objective [default: 10]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000))]
    top: Option<u16>,
}

impl GoalOptions {
    /// The names of the figures that are asked for.
    pub fn figures(&self) -> Vec<&str> {
        let limited = self.limit.iter().map(|limit| &limit.figure);
        self.maximize.iter().chain(&self.minimize).chain(limited).map(String::as_str).collect()
    }

    pub fn limit(&self, mut scope: Scope, entries: &[Entry]) -> Result<Scope> {
        for Limit { figure, is_least, value } in &self.limit {
            let column = Column::find(entries, figure, &Place::flag("--limit"))?;
            let (figure, value) =
                if *is_least { (column.figure.negated(), -value) } else { (column.figure.clone(), *value) };
            scope = scope.with_limit(figure, column.floor(value));
        }
        Ok(scope)
    }

    /// The objectives, with those to maximize first, and each as it is reported. `None` if there is none.
    pub fn objectives(&self, entries: &[Entry]) -> Result<Option<(Objectives, Vec<Goal>)>> {
        let goal = |name: &String, is_least: bool| {
            let asked = Place::flag(if is_least { "--minimize" } else { "--maximize" });
            Column::find(entries, name, &asked).map(|column| Goal { column, is_least })
        };
        let goals = self.maximize.iter().map(|name| goal(name, false));
        let goals: Vec<_> = goals.chain(self.minimize.iter().map(|name| goal(name, true))).collect::<Result<_>>()?;
        let objectives = match (&goals[..], self.top) {
            ([], None) => return Ok(None),
            ([only], top) => Objectives::Best { figure: only.figure(), top: top.unwrap_or(TOP).into() },
            ([first, second], None) if first.column.name != second.column.name => {
                Objectives::Front([first.figure(), second.figure()])
            }
            ([_, _], None) => return Err(Failure::new("the two objectives are one figure")),
            ([] | [_, _], Some(_)) => return Err(Place::flag("--top").fail("it needs exactly one objective")),
            _ => {
                let failure = Failure::new(format!("there can be one or two objectives, not {}", goals.len()));
                return Err(failure.help("turn the others into limits, with --limit"));
            }
        };
        Ok(Some((objectives, goals)))
    }
}
