//! Objectives and limits, as flags on named figures. Those of the die are the same in every command.

use clap::Args;
use marquetry_base::flags::{Flag, Named, named};
use marquetry_base::input::{Parsed, area, decimal, share, split_area};
use marquetry_base::{Result, SourceLocation, flag_values, given};
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;
use serde::{Deserialize, Serialize};

use crate::model::{DieFigure, DieLimit, Pricing};

/// Objectives and limits on the figures of a die.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "Objectives and limits (a FIGURE is die_area in mm2, dies_per_wafer, yield or die_cost)")]
pub struct DieGoalOptions {
    /// Choose the die with the most of this
    #[arg(long, value_name = "FIGURE")]
    pub maximize: Vec<String>,

    /// Choose the die with the least of this
    #[arg(long, value_name = "FIGURE")]
    pub minimize: Vec<String>,

    /// Keep to dies with at most this much of a figure; or at least, as 'FIGURE>=N'. May be repeated
    #[arg(long, value_name = "FIGURE=N")]
    pub limit: Vec<LimitArg>,
}

/// A figure that `--maximize` or `--minimize` names.
#[derive(Clone, Copy)]
pub struct StatedObjective<'a> {
    pub name: &'a str,
    pub is_least: bool,
}

impl<'a> StatedObjective<'a> {
    /// Those to maximize, and then those to minimize.
    pub fn all(maximize: &'a [String], minimize: &'a [String]) -> Vec<Self> {
        let of = |names: &'a [String], is_least| names.iter().map(move |name| Self { name, is_least });
        of(maximize, false).chain(of(minimize, true)).collect()
    }

    pub fn source(self) -> SourceLocation {
        SourceLocation::flag(if self.is_least { "--minimize" } else { "--maximize" })
    }

    /// The figure of the die that it names. `others` are the further figures that the command knows.
    pub fn die_figure(self, pricing: &Pricing, others: &[&str]) -> Result<DieFigure> {
        let figure = die_figure(self.name, pricing, others, &self.source())?;
        if figure.is_least() != self.is_least {
            let (better, flag) = if figure.is_least() { ("less", "--minimize") } else { ("more", "--maximize") };
            return Err(self
                .source()
                .fail(format!("{better} {} is better", figure.name()))
                .help(format!("use {flag}")));
        }
        Ok(figure)
    }
}

/// The figure of this `name`, if the flags that it needs are given.
fn die_figure(name: &str, pricing: &Pricing, others: &[&str], source: &SourceLocation) -> Result<DieFigure> {
    let figure = DieFigure::named(name).ok_or_else(|| {
        let known = others.iter().copied().chain(DieFigure::ALL.map(DieFigure::name));
        let failure = source.fail(format!("`{name}` is none of {}", Vec::from_iter(known.clone()).join(", ")));
        failure.suggest(name, known)
    })?;
    let lacking = match figure {
        DieFigure::DiesPerWafer if pricing.wafer.is_none() => "--wafer",
        DieFigure::Yield if pricing.defects.is_none() => "--defect-density",
        DieFigure::Cost if pricing.wafer_cost.is_none() => "--wafer and --wafer-cost",
        _ => return Ok(figure),
    };
    Err(source.fail(format!("{} needs {lacking}", figure.name())))
}

impl DieGoalOptions {
    pub(crate) fn objective_flags(&self) -> Vec<Flag> {
        given!(self; maximize, minimize)
    }

    pub(crate) fn objectives(&self) -> Vec<StatedObjective<'_>> {
        StatedObjective::all(&self.maximize, &self.minimize)
    }

    /// Adds the limits to a `pricing`.
    pub(crate) fn limited(&self, mut pricing: Pricing) -> Result<Pricing> {
        pricing.limits = self.limit.iter().map(|limit| limit.on_die(&pricing)).collect::<Result<_>>()?;
        Ok(pricing)
    }

    /// Adds the limits and the objective to a `pricing`, for a command that has no other objective.
    pub(crate) fn apply(&self, pricing: Pricing) -> Result<Pricing> {
        let objective = match self.objectives()[..] {
            [] => None,
            [only] => Some(only.die_figure(&pricing, &[])?),
            [_, second, ..] => {
                let failure = second.source().fail("there can be only one objective");
                return Err(failure.help("turn the others into limits, with --limit"));
            }
        };
        self.limited(Pricing { objective, ..pricing })
    }
}

flag_values! {
    /// A limit on a figure of a mix or of its die: `power=15`, `perf>=40`, `yield>=90%`.
    pub LimitArg(StatedLimit) = limit;
}

/// A bound on a figure.
#[derive(Clone)]
pub struct StatedLimit {
    pub(crate) figure: String,
    /// Whether the value is the least that the figure may have.
    pub(crate) is_least: bool,
    pub(crate) value: Decimal,
}

impl StatedLimit {
    /// The limit on the figure of the die that it names.
    pub(crate) fn on_die(&self, pricing: &Pricing) -> Result<DieLimit> {
        let source = SourceLocation::flag("--limit");
        let figure = die_figure(&self.figure, pricing, &[], &source)?;
        let name = figure.name();
        if figure.is_least() == self.is_least {
            let (end, form) = if self.is_least { ("an upper", "=") } else { ("a lower", ">=") };
            let failure = source.fail(format!("{name} can have only {end} limit"));
            return Err(failure.help(format!("write it as '{name}{form}{}'", self.value)));
        } else if figure == DieFigure::Yield && self.value > Decimal::ONE {
            return Err(source.fail("a yield is at most 1").help(format!("write it as 'yield>={}%'", self.value)));
        }
        Ok(DieLimit { figure, value: self.value.to_f64().unwrap_or_default() })
    }
}

/// `FIGURE=N` or `FIGURE<=N` for at most, and `FIGURE>=N` for at least.
fn limit(text: &str) -> Parsed<StatedLimit> {
    let Named { name, value } = named(text, "FIGURE=N, or 'FIGURE>=N'")?;
    let figure = name.trim_end_matches(['<', '>']).trim().to_owned();
    let value = match DieFigure::named(&figure) {
        Some(DieFigure::Area) if split_area(value).1.is_some() => area(value)? / Decimal::from(1_000_000),
        Some(DieFigure::Yield) => share(value)?,
        _ => decimal(value).ok_or_else(|| format!("`{value}` is not a plain number"))?,
    };
    Ok(StatedLimit { figure, is_least: name.ends_with('>'), value })
}
