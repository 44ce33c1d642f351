//! The flags that `pack` and `explore` share: the die, the rules and the method.

use clap::Args;
use marquetry_base::flags::{FlagRule, SearchOptions, choice};
use marquetry_base::{Progress, Result, SourceLocation, Warn, given};
use marquetry_report::{Job, Search};
use serde::{Deserialize, Serialize};

use super::model::{Method, Options, Order};
use crate::flags::{ContiguityOption, DieOptions, PriceOptions, RoomOptions, RuleOptions, TrackOptions, TurnOptions};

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

    /// The region for standard cells, and the cores on the edge.
    #[command(flatten)]
    pub room: RoomOptions,

    /// The rows and the routing tracks of a new plan.
    #[command(flatten)]
    pub tracks: TrackOptions,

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

    /// The wafer, the defects, the reticle and spare cores.
    #[command(flatten)]
    pub price: PriceOptions,
}

impl PackingOptions {
    pub(crate) fn flag_rules(&self) -> Vec<FlagRule> {
        [self.die.flag_rules(), self.room.flag_rules(), self.price.flag_rules()].concat()
    }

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

    /// Warns if a search ended before it had done all that its method does.
    pub(crate) fn warn_if_short(&self, partial: bool, exhaustive: bool, search: &Search<'_>, job: &Job<'_>) {
        if partial && search.is_cancelled() {
            search.warn_of_partial_result();
        } else if !exhaustive && self.options(job).is_ok_and(|options| options.method == Method::Corner) {
            job.warn("some arrangements were too large to search at this --effort; more may fit".into());
        }
    }
}
