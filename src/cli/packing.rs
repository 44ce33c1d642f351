//! What `pack` and `explore` share: the die, the rules, and the way from them to a problem.

use clap::{Args, ValueEnum};
use marquetry_formats::{Length, Point};

use super::options::{SearchOptions, YesNo};
use super::{Console, values};
use crate::failure::{Failure, Place, Result};
use crate::floorplan::{Core, Rules};
use crate::geometry::{Orient, Size};
use crate::import::{Catalog, Cores, Entry, Kind, Scale, SizeSource, Warn};
use crate::pack::{self, Order, Problem, Turning};

#[derive(Args)]
#[command(next_help_heading = "Die and rules (lengths are microns, or have a unit: 16mm)")]
pub struct PackingOptions {
    /// The size of the die
    #[arg(long, value_name = "WxH", value_parser = values::size, allow_hyphen_values = true)]
    die: Point,

    /// Space kept free around each core, so that neighbours stand two halos apart
    #[arg(long, value_name = "LENGTH", default_value = "0", value_parser = values::halo, allow_hyphen_values = true)]
    halo: Length,

    /// Turns by 90°: none, one orientation for each type, or any [default: none for a core from LEF or GDS, mixed
    /// for one given by its size]
    #[arg(long, value_enum)]
    rotate: Option<Rotate>,

    /// Give all instances of a core one orientation, by its DEF name. May be repeated
    #[arg(long, value_name = "CORE=ORIENT", value_parser = values::named_orient)]
    orient: Vec<(String, Orient)>,

    /// Whether the instances of each core must form one piece
    #[arg(long, value_enum, default_value = "yes")]
    contiguous: YesNo,

    /// The packing method. `best` is the strongest that there is, which is `corner`
    #[arg(long, value_enum, default_value = "best", help_heading = "Search")]
    method: Method,

    /// Which core takes which corner: the best of all orders, or one of the paper's three
    #[arg(long, value_enum, default_value = "best", help_heading = "Search")]
    order: OrderName,

    #[command(flatten)]
    pub search: SearchOptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum Rotate {
    None,
    Type,
    Mixed,
}

#[derive(Clone, Copy, ValueEnum)]
enum Method {
    Corner,
    Best,
}

#[derive(Clone, Copy, ValueEnum)]
enum OrderName {
    Best,
    CoreArea,
    TotalArea,
    Random,
}

pub fn flag(name: &str) -> Place {
    Place::Named(name.to_owned())
}

/// The core that one of a flag's values names, which no `earlier` one may have named.
pub fn find_once<T>(catalog: &Catalog, name: &str, earlier: &[(String, T)], asked: &str) -> Result<Entry> {
    if earlier.iter().any(|(other, _)| other == name) {
        return Err(flag(asked).fail(format!("`{name}` is given twice")));
    }
    catalog.find(name, || flag(asked))
}

/// The blocks of a catalog, of which there must be one.
pub fn blocks(catalog: &Catalog, console: &Console) -> Result<Vec<Entry>> {
    catalog.report_unusable(console);
    let blocks: Vec<_> = catalog.entries().iter().filter(|entry| entry.kind == Kind::Block).cloned().collect();
    if blocks.is_empty() {
        return Err(Failure::new("the inputs hold no block").help("`marquetry lib --all` lists what they hold"));
    }
    Ok(blocks)
}

impl PackingOptions {
    pub fn options(&self) -> pack::Options {
        let (Method::Corner | Method::Best) = self.method;
        let order = match self.order {
            OrderName::Best => Order::Best,
            OrderName::CoreArea => Order::CoreArea,
            OrderName::TotalArea => Order::TotalArea,
            OrderName::Random => Order::Random,
        };
        pack::Options { order, seed: self.search.seed, effort: self.search.effort() }
    }

    /// The problem of packing `entries` into the die.
    pub fn problem<'a>(
        &self,
        catalog: &'a Catalog,
        entries: Vec<Entry>,
        console: &Console,
    ) -> Result<(Problem, Cores<'a>)> {
        for (at, (name, _)) in self.orient.iter().enumerate() {
            find_once(catalog, name, &self.orient[..at], "--orient")?;
            if !entries.iter().any(|entry| entry.name == *name) {
                console.warn(format!("--orient names `{name}`, which is not packed"));
            }
        }
        let scale = Scale::for_design(catalog, &entries, &[self.die[0], self.die[1], self.halo]);
        let side = |axis: usize, what| scale.whole(self.die[axis], what, &flag("--die"));
        let die = Size::new(side(0, "the width")?, side(1, "the height")?);
        let halo = scale.whole(self.halo, "the halo", &flag("--halo"))?;
        let turning: Vec<_> = entries.iter().map(|entry| self.turning(entry)).collect();
        let cores = Cores::new(catalog, entries, scale, console)?;
        let rules = Rules { halo, contiguous: self.contiguous == YesNo::Yes };
        Ok((Problem::new(cores.library.clone(), die, &turning, rules).map_err(failure)?, cores))
    }

    /// Many processes forbid turning a layout, so only a bare size turns unasked.
    fn turning(&self, entry: &Entry) -> Turning {
        let is_bare = matches!(entry.source, SizeSource::Table | SizeSource::Flag) && entry.layout.is_none();
        match (self.orient.iter().find(|(name, _)| *name == entry.name), self.rotate) {
            (Some(&(_, orient)), _) => Turning::Fixed(orient),
            (None, Some(Rotate::Type)) => Turning::PerType,
            (None, Some(Rotate::Mixed)) => Turning::Mixed,
            (None, None) if is_bare => Turning::Mixed,
            (None, Some(Rotate::None) | None) => Turning::Fixed(Orient::N),
        }
    }

    /// After a refusal, says so if `--rotate` would let some core turn that now may not.
    pub fn suggest_turns(&self, cores: &Cores<'_>, console: &Console) {
        let is_held = |(entry, core): (&Entry, &Core)| {
            let is_chosen = self.rotate.is_some() || self.orient.iter().any(|(name, _)| *name == entry.name);
            !is_chosen && self.turning(entry) != Turning::Mixed && core.symmetry.r90 && core.size != core.size.turned()
        };
        if cores.entries.iter().zip(cores.library.cores()).any(is_held) {
            console.say("cores from LEF or GDS were not turned; if the process allows it, try --rotate type");
        }
    }
}

/// An engine's refusal, with the flags that get round it.
pub fn failure(error: pack::Error) -> Failure {
    let failure = Failure::new(&error);
    match error {
        pack::Error::CoreCount(_) => {
            failure.help("name up to four, with --count and --fill for pack or --only for explore")
        }
        pack::Error::TooManyInstances(_) | pack::Error::TooFine(_) => {
            failure.help("check the units: a bare length is in microns")
        }
        pack::Error::TooManyMixes => {
            failure.help("explore fewer cores with --only, or ask `marquetry pack` about one mix")
        }
        pack::Error::OverBudget(_) => {
            failure.help("raise --effort, explore fewer cores with --only, or use `marquetry pack`")
        }
        _ => failure,
    }
}

/// A name as one word for a shell.
pub fn shell_word(word: &str) -> String {
    let is_plain = word.chars().all(|letter| letter.is_alphanumeric() || "_=./+,:@%-".contains(letter));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
