//! What `pack` and `explore` share: the die, the rules, and the way from them to a problem.

use clap::{ArgMatches, Args, ValueEnum};
use marquetry_formats::Length;

use super::Console;
use super::die::DieOptions;
use super::limited::Limited;
use super::options::{ContiguityOption, CoreOptions, RuleOptions, SearchOptions};
use super::turns::TurnOptions;
use super::values::FixedBlock;
use super::words::given;
use crate::Progress;
use crate::failure::{Failure, Place, Result};
use crate::floorplan::{Array, Plan, Rules};
use crate::geometry::Point;
use crate::import::{Catalog, Cores, Entry, Floor, Kind, RuleChoices, Warn};
use crate::pack::{self, Order, Problem, Turning};

#[derive(Args)]
pub struct PackingOptions {
    #[command(flatten)]
    pub die: DieOptions,

    #[command(flatten)]
    rules: RuleOptions,

    #[command(flatten)]
    contiguity: ContiguityOption,

    #[command(flatten)]
    pub turns: TurnOptions,

    /// The packing method. `best` is never worse than the paper's two [default: best]
    #[arg(long, value_enum, help_heading = "Search")]
    method: Option<Method>,

    /// Use the corner heuristic, with the best of all orders of the cores or one of the paper's three
    #[arg(long, value_enum, help_heading = "Search")]
    order: Option<OrderName>,

    #[command(flatten)]
    pub search: SearchOptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum Method {
    Best,
    Corner,
    Onion,
}

#[derive(Clone, Copy, ValueEnum)]
enum OrderName {
    Best,
    CoreArea,
    TotalArea,
    Random,
}

/// Cores and rules in one database unit.
pub struct Setting<'a> {
    /// Those that are packed, and then those of the fixed blocks.
    pub cores: Cores<'a>,
    pub turning: Vec<Turning>,
    pub rules: Rules,
}

impl Setting<'_> {
    pub fn problem(&self, floor: &Floor, console: &Console) -> Result<Problem> {
        Problem::on(floor.plan(&self.cores, self.rules, console)?, &self.turning).map_err(failure)
    }

    /// The entries of the cores that are packed.
    pub fn packed(&self) -> &[Entry] {
        &self.cores.entries[..self.turning.len()]
    }
}

/// The blocks of a catalog that the die does not have as fixed ones. There must be one.
pub fn blocks(catalog: &Catalog, floor: Option<&Floor>, console: &Console) -> Result<Vec<Entry>> {
    catalog.report_unusable(console);
    let is_fixed = |entry: &Entry| floor.iter().flat_map(|floor| &floor.entries).any(|fixed| fixed.name == entry.name);
    let blocks = catalog.entries().iter().filter(|entry| entry.kind == Kind::Block);
    let (fixed, blocks): (Vec<_>, Vec<_>) = blocks.cloned().partition(is_fixed);
    match (blocks.is_empty(), fixed.is_empty()) {
        (false, _) => Ok(blocks),
        (true, false) => {
            Err(Failure::new("every block of the inputs is a fixed one").help("name what to pack, with --fill"))
        }
        (true, true) => {
            Err(Failure::new("the inputs hold no block").help("`marquetry lib --all` lists what they hold"))
        }
    }
}

impl PackingOptions {
    /// Refuses the flags of a search, where there is none for this `cause`.
    pub fn check_no_search(&self, cause: &str, console: &Console) -> Result<()> {
        let own = [("--method", self.method.is_some()), ("--order", self.order.is_some())];
        let given = own.into_iter().filter_map(|(flag, is_given)| is_given.then_some(flag));
        given.chain(self.search.given()).try_for_each(|flag| console.no_effect(flag, cause))
    }

    pub fn options(&self, console: &Console) -> Result<pack::Options> {
        if self.order.is_some() && matches!(self.method, Some(Method::Onion)) {
            console.no_effect("--order", "the onion method has one order")?;
        }
        let order = match self.order {
            None | Some(OrderName::Best) => Order::Best,
            Some(OrderName::CoreArea) => Order::CoreArea,
            Some(OrderName::TotalArea) => Order::TotalArea,
            Some(OrderName::Random) => Order::Random,
        };
        let method = match (self.method, self.order) {
            (Some(Method::Corner), _) | (None, Some(_)) => pack::Method::Corner,
            (Some(Method::Onion), _) => pack::Method::Onion,
            _ if order != Order::Best => return Err(Place::flag("--order").fail("it goes only with --method corner")),
            (Some(Method::Best) | None, _) => pack::Method::Best,
        };
        Ok(pack::Options { method, order, seed: self.search.seed(), effort: self.search.effort() })
    }

    /// What is needed to pack `entries`, onto `floor` if there is one, in a unit in which some further `lengths` are
    /// whole. A core that `is_named` by the job may have rules of its own, even if none of it is packed.
    pub fn setting<'a>(
        &self,
        catalog: &'a Catalog,
        mut entries: Vec<Entry>,
        floor: Option<&Floor>,
        lengths: &[Length],
        is_named: impl Fn(&str) -> bool,
        console: &Console,
    ) -> Result<Setting<'a>> {
        let turning = self.turns.of(&entries);
        for fixed in floor.iter().flat_map(|floor| &floor.entries) {
            if !entries[..turning.len()].iter().any(|entry| entry.name == fixed.name) {
                entries.push(fixed.clone());
            }
        }
        let is_among = |entries: &[Entry], name: &str| is_named(name) || entries.iter().any(|entry| entry.name == name);
        self.turns.check_names(catalog, |name| is_among(&entries[..turning.len()], name), console)?;
        let choices = RuleChoices { contiguous: self.contiguity.choice().or(Some(true)), ..self.rules.choices()? };
        choices.check_names(catalog, |name| is_among(&entries, name), console)?;
        let lengths: Vec<_> = floor.into_iter().flat_map(Floor::lengths).chain(lengths.iter().copied()).collect();
        let (cores, rules) = Cores::for_search(catalog, entries, &turning, &choices, &lengths, console)?;
        Ok(Setting { cores, turning, rules })
    }

    /// The plan of the values of `--array`.
    pub fn arrange<'a>(
        &self,
        stated: &[(FixedBlock, [u32; 2])],
        catalog: &'a Catalog,
        floor: &Floor,
        console: &Console,
    ) -> Result<(Setting<'a>, Plan)> {
        let here = Place::flag("--array");
        let mut entries = Vec::<Entry>::new();
        let mut cores = Vec::new();
        for (FixedBlock { core, .. }, _) in stated {
            let known = entries.iter().position(|entry| entry.name == *core);
            cores.push(known.unwrap_or(entries.len()));
            entries.extend(known.is_none().then(|| catalog.find(core, || here.clone())).transpose()?);
        }
        let lengths: Vec<_> = stated.iter().flat_map(|(first, _)| first.location).collect();
        // A row of `explore` comes with the rules of all the cores, of which it may have only some.
        let is_known = |name: &str| catalog.find(name, || here.clone()).is_ok();
        let setting = self.setting(catalog, entries, Some(floor), &lengths, is_known, console)?;
        let array = |((first, [columns, rows]), core): (&(FixedBlock, [u32; 2]), usize)| {
            let [x, y] = first.location.map(|length| setting.cores.scale.whole(length, "a coordinate", &here));
            Ok(Array { core, orient: first.orient, at: Point::new(x?, y?), columns: *columns, rows: *rows })
        };
        let arrays: Vec<_> = stated.iter().zip(cores).map(array).collect::<Result<_>>()?;
        let plan = pack::arrange(&setting.problem(floor, console)?, &arrays).map_err(|error| match error {
            pack::Error::Start(cause) => here.fail(cause),
            other => failure(other),
        })?;
        Ok((setting, plan))
    }

    /// The flags that were given for the cores, the die and the rules.
    pub fn given(matches: &ArgMatches) -> Vec<String> {
        let groups = [
            given::<CoreOptions>,
            given::<DieOptions>,
            given::<RuleOptions>,
            given::<ContiguityOption>,
            given::<TurnOptions>,
        ];
        groups.iter().flat_map(|given| given(matches)).collect()
    }

    /// Warns if a search ended before it had done all that its method does.
    pub fn warn_if_short(&self, partial: bool, exhaustive: bool, progress: &Limited<'_>, console: &Console) {
        if partial && progress.is_cancelled() {
            progress.warn_of_partial_result();
        } else if !exhaustive && self.options(console).is_ok_and(|options| options.method == pack::Method::Corner) {
            console.warn("some arrangements were too large to search at this --effort; more may fit".into());
        }
    }
}

/// An engine's refusal, with the flags that get round it.
pub fn failure(error: pack::Error) -> Failure {
    let failure = Failure::new(&error);
    match error {
        pack::Error::Corners(_) => failure.help("leave --method out, or use --method onion"),
        pack::Error::NoRows(..) => failure.help("leave --method out"),
        pack::Error::TooManyInstances(_) | pack::Error::TooFine(_) => {
            failure.help("check the units: a bare length is in microns")
        }
        pack::Error::TooManyMixes(_) => {
            let narrow = "narrow it with --only CORE, --count CORE=LEAST..MOST or --limit FIGURE=N";
            failure.help(format!("{narrow}; or ask for just the best, with --maximize FIGURE"))
        }
        pack::Error::OverBudget(_) => {
            failure.help("raise --effort, explore fewer cores with --only, or use `marquetry pack`")
        }
        _ => failure,
    }
}
