//! Runs the solver for a request of `pack`: on the given die or the best one, on the tracks or else off them.

use marquetry_base::output::Object;
use marquetry_base::{Progress, Result, SourceLocation};
use marquetry_report::{Job, Refusal, Search};

use super::Request;
use super::model::{Answer, Demand, Error, Options, Outcome};
use super::read::PackerInput;
use super::solver::{nearby, solve};
use super::write::{NearbyMix, refusal, refuse_die, why_no_packing};
use crate::model::{Plan, Pricing};
use crate::read::StatedDie;
use crate::write::PackingSummary;

/// A plan, and what is known of it.
pub struct Packed {
    pub plan: Plan,
    pub summary: PackingSummary,
    /// Whether every plan for the request has the same price.
    pub is_only_choice: bool,
}

/// All of a request that does not depend on the tracks.
pub struct PackingTask<'a> {
    pub request: &'a Request,
    pub die: Option<&'a StatedDie>,
    pub demand: &'a Demand,
    pub pricing: &'a Pricing,
    pub options: &'a Options,
    pub search: &'a Search<'a>,
}

type Found<'a, T> = std::result::Result<T, Refusal<NearbyMix<'a>>>;

impl PackingTask<'_> {
    /// The plan with the input that it is of, or why there is none. Unless the user insists on the tracks, a search
    /// that finds no plan on them goes on with the `anywhere` input.
    pub fn run<'i, 'c>(
        &self,
        on_tracks: Option<&'i PackerInput<'c>>,
        anywhere: &'i PackerInput<'c>,
        job: &Job<'_>,
    ) -> Result<Found<'i, (Packed, &'i PackerInput<'c>)>> {
        let packing = &self.request.packing;
        let last = on_tracks.filter(|_| packing.tracks.is_required()).unwrap_or(anywhere);
        if let Some(input) = on_tracks.filter(|_| !packing.tracks.is_required())
            && let Ok(Ok(packed)) = self.pack(input, false, job)
        {
            return Ok(Ok((packed, input)));
        }
        Ok(self.pack(last, true, job)?.map(|packed| (packed, last)).map_err(|mut refusal| {
            refusal.hints.extend(packing.turns.hints(last.packed()));
            refusal
        }))
    }

    /// `is_last` says whether a refusal will be shown, and so is worth a search for a nearby mix.
    fn pack<'i>(&self, input: &'i PackerInput<'_>, is_last: bool, job: &Job<'_>) -> Result<Found<'i, Packed>> {
        let found = match self.die {
            Some(die) => self.on_given_die(input, die, is_last, job)?.map(|answer| (answer, None)),
            None => self.on_best_die(input)?,
        };
        Ok(found.map(|(Answer { plan, fill_bound, exhaustive, partial }, area_bound)| {
            self.request.packing.warn_if_short(partial, exhaustive || self.die.is_none(), self.search, job);
            let demand = self.demand;
            let fill = demand.fill.zip(fill_bound);
            let summary =
                PackingSummary { fill, exhaustive, partial, area_bound, ..PackingSummary::of(demand.counts.len()) };
            Packed { plan, summary, is_only_choice: self.die.is_some() && demand.counts == demand.most }
        }))
    }

    fn on_given_die<'i>(
        &self,
        input: &'i PackerInput<'_>,
        die: &StatedDie,
        is_last: bool,
        job: &Job<'_>,
    ) -> Result<Found<'i, Answer>> {
        let Self { demand, pricing, options, search, .. } = *self;
        let problem = input.problem(die, job)?;
        if let Some(refusal) = refuse_die(&problem, pricing, NearbyMix { nearby: None }) {
            return Ok(Err(refusal));
        }
        let outcome =
            solve(&problem, demand, options, search).map_err(|error| match (&error, &self.request.start) {
                (Error::Start(_), Some(path)) => SourceLocation::file(path).fail(error),
                _ => error.into(),
            })?;
        if let Outcome::Placed(answer) = outcome {
            return Ok(Ok(answer));
        }
        let reason = why_no_packing(&outcome, &problem, search.record_stop());
        let names = input.packed().iter().map(|entry| entry.name.as_str());
        let counts = is_last.then(|| nearby(&problem, demand, options, search)).flatten();
        let nearby = NearbyMix { nearby: counts.map(|counts| Object(names.zip(counts).collect())) };
        let hints = nearby.hint(search.is_cancelled()).into_iter().collect();
        Ok(Err(Refusal { hints, ..refusal(matches!(outcome, Outcome::Impossible(_)), reason, nearby) }))
    }

    /// The answer, and a lower bound on the area of its die.
    fn on_best_die<'i>(&self, input: &PackerInput<'_>) -> Result<Found<'i, (Answer, Option<i128>)>> {
        let Self { demand, pricing, options, search, .. } = *self;
        let free = input.free_die(self.request.aspect.as_deref().copied(), pricing);
        let refuse = |proved: bool, reason: &str| {
            let hints = pricing.reticle_hint().into_iter().collect();
            Ok(Err(Refusal { hints, ..refusal(proved, reason.into(), NearbyMix { nearby: None }) }))
        };
        let is_limited = pricing.reticle.is_some() || !pricing.limits.is_empty();
        if is_limited && !free.area_limit()?.holds(&demand.counts) {
            return refuse(true, "the cores have more area than any die within the limits");
        }
        let best = free.best(demand, options, search);
        let usual = match pricing.reticle {
            Some(_) => "the search found no die for them within the reticle",
            None => "the method joins them on no die",
        };
        let reason = search.record_stop().unwrap_or(usual);
        best?.map_or_else(|| refuse(false, reason), |best| Ok(Ok((best.packing, Some(best.area_bound)))))
    }
}
