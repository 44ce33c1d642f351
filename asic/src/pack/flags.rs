//! What `pack` and `explore` share: the die, the rules, and the way from them to a problem.

use clap::Args;
use marquetry_base::failure::{Result, SourceLocation};
use marquetry_base::flags::{SearchOptions, choice};
use marquetry_base::geometry::Point;
use marquetry_base::given;
use marquetry_base::search::Progress;
use marquetry_base::warn::Warn;
use marquetry_formats::Length;
use marquetry_report::{Job, Search};
use serde::{Deserialize, Serialize};

use super::model::{self, Method, Options, Order};
use super::read::{Setting, failure};
use super::solver;
use crate::flags::{ArrayArg, ContiguityOption, DieOptions, RuleOptions, StatedArray, TurnOptions};
use crate::model::{Array, Plan};
use crate::read::{Catalog, Cores, Entry, RuleChoices, StatedDie};

/// The die, the rules and the method.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PackingOptions {
    /// The die, with its keep-outs and fixed blocks.
    #[command(flatten)]
    pub die: DieOptions,

    /// Halos, symmetry, margin and grid.
    #[command(flatten)]
    pub rules: RuleOptions,

    /// Whether equal cores must stay together.
    #[command(flatten)]
    pub contiguity: ContiguityOption,

    /// How cores may be rotated.
    #[command(flatten)]
    pub turns: TurnOptions,

    /// The packing method. `best` is never worse than the paper's two [default: best]
    #[arg(long, value_parser = choice::<Method>(), help_heading = "Search")]
    pub method: Option<Method>,

    /// Use the corner heuristic, with the best of all orders of the cores or one of the paper's three
    #[arg(long, value_parser = choice::<Order>(), help_heading = "Search")]
    pub order: Option<Order>,

    /// The budget and seed of the search.
    #[command(flatten)]
    pub search: SearchOptions,
}

impl PackingOptions {
    pub(crate) fn options(&self, job: &Job<'_>) -> Result<Options> {
        let order = self.order.unwrap_or_default();
        let method = self.method.unwrap_or(if self.order.is_some() { Method::Corner } else { Method::Best });
        match method {
            Method::Onion => job.refuse_idle(&given!(self; order), "the onion method has one order")?,
            Method::Best if order != Order::Best => {
                return Err(SourceLocation::flag("--order").fail("it goes only with --method corner"));
            }
            Method::Best | Method::Corner => {}
        }
        let search = self.search.options();
        Ok(Options { method, order, seed: search.seed, effort: search.effort })
    }

    /// What is needed to pack `entries`, onto `die` if there is one, in a unit in which some further `lengths` are
    /// whole. A core that `is_named` by the job may have rules of its own, even if none of it is packed.
    pub(crate) fn setting<'a>(
        &self,
        catalog: &'a Catalog,
        mut entries: Vec<Entry>,
        die: Option<&StatedDie>,
        lengths: &[Length],
        is_named: impl Fn(&str) -> bool,
        job: &Job<'_>,
    ) -> Result<Setting<'a>> {
        let turning = self.turns.of(&entries);
        for fixed in die.iter().flat_map(|die| &die.entries) {
            if !entries[..turning.len()].iter().any(|entry| entry.name == fixed.name) {
                entries.push(fixed.clone());
            }
        }
        let is_among = |entries: &[Entry], name: &str| is_named(name) || entries.iter().any(|entry| entry.name == name);
        self.turns.check_names(catalog, |name| is_among(&entries[..turning.len()], name), job)?;
        let choices = RuleChoices { contiguous: self.contiguity.choice().or(Some(true)), ..self.rules.choices()? };
        choices.check_names(catalog, |name| is_among(&entries, name), job)?;
        let lengths: Vec<_> = die.into_iter().flat_map(StatedDie::lengths).chain(lengths.iter().copied()).collect();
        let (cores, rules) = Cores::for_search(catalog, entries, &turning, &choices, &lengths, job)?;
        Ok(Setting { cores, turning, rules })
    }

    /// The plan of the values of `--array`.
    pub(crate) fn arrange<'a>(
        &self,
        stated: &[ArrayArg],
        catalog: &'a Catalog,
        die: &StatedDie,
        job: &Job<'_>,
    ) -> Result<(Setting<'a>, Plan)> {
        let here = SourceLocation::flag("--array");
        let mut entries = Vec::<Entry>::new();
        let mut cores = Vec::new();
        for core in stated.iter().map(|array| &array.first.core) {
            let known = entries.iter().position(|entry| entry.name == *core);
            cores.push(known.unwrap_or(entries.len()));
            entries.extend(known.is_none().then(|| catalog.find(core, || here.clone())).transpose()?);
        }
        let lengths: Vec<_> = stated.iter().flat_map(|array| array.first.location).collect();
        // A row of `explore` comes with the rules of all the cores, of which it may have only some.
        let is_known = |name: &str| catalog.find(name, || here.clone()).is_ok();
        let setting = self.setting(catalog, entries, Some(die), &lengths, is_known, job)?;
        let array = |(stated, core): (&ArrayArg, usize)| {
            let StatedArray { first, columns, rows } = &**stated;
            let [x, y] = first.location.map(|length| setting.cores.scale.whole(length, "a coordinate", &here));
            Ok(Array { core, orient: first.orient, at: Point::new(x?, y?), columns: *columns, rows: *rows })
        };
        let arrays: Vec<_> = stated.iter().zip(cores).map(array).collect::<Result<_>>()?;
        let plan = solver::arrange(&setting.problem(die, job)?, &arrays).map_err(|error| match error {
            model::Error::Start(cause) => here.fail(cause),
            other => failure(other),
        })?;
        Ok((setting, plan))
    }

    /// Warns if a search ended before it had done all that its method does.
    pub(crate) fn warn_if_short(&self, partial: bool, exhaustive: bool, progress: &Search<'_>, job: &Job<'_>) {
        if partial && progress.is_cancelled() {
            progress.warn_of_partial_result();
        } else if !exhaustive && self.options(job).is_ok_and(|options| options.method == model::Method::Corner) {
            job.warn("some arrangements were too large to search at this --effort; more may fit".into());
        }
    }
}
