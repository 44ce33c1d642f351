//! Flags that several subcommands share.

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use marquetry_formats::{Length, Point, gds};

use super::{Console, values};
use crate::export::Format;
use crate::failure::{Failure, Place, Result};
use crate::file_name::extension;
use crate::floorplan::Symmetry;
use crate::import::{Catalog, Entry, RuleChoices, Sources, Warn};
use crate::{Effort, export, search};

#[derive(Args)]
#[command(next_help_heading = "Cores (each flag may be repeated, and files may be compressed)")]
pub struct CoreOptions {
    /// A LEF file of macros, or the technology's
    #[arg(long, value_name = "FILE")]
    lef: Vec<PathBuf>,

    /// A GDS file with the layouts of macros. A top cell with no LEF is a core too
    #[arg(long, value_name = "FILE")]
    gds: Vec<PathBuf>,

    /// A table (CSV, .xlsx or .ods) with the columns name, width and height, and any of halo, symmetry, power and other figures
    #[arg(long, value_name = "FILE")]
    cores: Vec<PathBuf>,

    /// A core given by its size
    #[arg(long, value_name = "NAME=WxH", value_parser = values::named_size)]
    core: Vec<(String, Point)>,

    /// The GDS layer of outlines, such as 235/4. It sizes cores with no LEF, and the die is drawn on it
    #[arg(long, value_name = "LAYER", value_parser = values::layer)]
    pub outline_layer: Option<gds::Layer>,
}

impl CoreOptions {
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> + Clone {
        self.lef.iter().chain(&self.gds).chain(&self.cores)
    }

    /// The catalog, which may be empty. The `figures` are the columns of its tables that are asked for.
    pub fn read_any(&self, figures: &[&str], output: &OutputOptions, console: &Console) -> Result<Catalog> {
        let Self { lef, gds, cores, core, outline_layer } = self;
        let writes_gds = output.outputs.iter().any(|path| Format::Gds.extensions().contains(&extension(path).as_str()));
        if outline_layer.is_some() && gds.is_empty() && !writes_gds {
            console.no_effect("--outline-layer", "no GDS is read or written")?;
        }
        let shelf = &*console.shelf;
        let outline_layer = *outline_layer;
        Catalog::read(Sources { shelf, lef, gds, tables: cores, sizes: core, outline_layer, figures }, console, console)
    }

    /// The same, of which there must be some.
    pub fn read_with(&self, figures: &[&str], output: &OutputOptions, console: &Console) -> Result<Catalog> {
        if self.files().next().is_none() && self.core.is_empty() {
            return Err(Failure::new("no cores are given").help("give cores with --lef, --gds, --cores or --core"));
        }
        self.read_any(figures, output, console)
    }

    pub fn read(&self, output: &OutputOptions, console: &Console) -> Result<Catalog> {
        self.read_with(&[], output, console)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Rules")]
pub struct RuleOptions {
    /// Space kept free around each core, or around one, so that neighbours stand two halos apart. May be repeated
    #[arg(long, value_name = "[CORE=]LENGTH", value_parser = values::halo, allow_hyphen_values = true)]
    halo: Vec<(Option<String>, Length)>,

    /// The flips and turns of cores that state none, or of one whatever it states. A macro with no SYMMETRY is
    /// otherwise placed N. May be repeated
    #[arg(long, value_name = "[CORE=]X,Y,R90", value_parser = values::symmetry)]
    symmetry: Vec<(Option<String>, Symmetry)>,

    /// The least distance from a core to the edge of the die
    #[arg(long, value_name = "LENGTH", value_parser = values::length, allow_hyphen_values = true)]
    margin: Option<Length>,

    /// The placement grid: one step, or one across and one up
    #[arg(long, value_name = "STEP[xSTEP]", value_parser = values::grid, allow_hyphen_values = true)]
    grid: Option<Point>,
}

#[derive(Args)]
pub struct ContiguityOption {
    /// Whether the instances of each core must form one piece [default: yes; in check, as the plan says]
    #[arg(long, value_enum)]
    contiguous: Option<YesNo>,
}

impl ContiguityOption {
    pub fn choice(&self) -> Option<bool> {
        self.contiguous.map(|answer| answer == YesNo::Yes)
    }
}

#[derive(Args)]
pub struct ChannelOption {
    /// A gap beside a macro's halo is closed, or at least this wide
    #[arg(long, value_name = "LENGTH", value_parser = values::length, allow_hyphen_values = true)]
    pub min_channel: Option<Length>,
}

impl RuleOptions {
    pub fn choices(&self) -> Result<RuleChoices> {
        let earlier = |at: usize| self.halo[..at].iter().any(|(name, _)| *name == self.halo[at].0);
        if let Some(at) = (0..self.halo.len()).find(|&at| earlier(at)) {
            let whose = self.halo[at].0.as_ref().map_or("the halo of all cores".into(), |name| format!("`{name}`"));
            return Err(Place::flag("--halo").fail(format!("{whose} is given twice")));
        }
        let symmetry = |core: Option<&String>| {
            let own = self.symmetry.iter().filter(|(name, _)| name.as_ref() == core).map(|&(_, symmetry)| symmetry);
            own.reduce(|a, b| Symmetry { x: a.x || b.x, y: a.y || b.y, r90: a.r90 || b.r90 })
        };
        let named = self.symmetry.iter().filter_map(|(name, _)| name.as_ref());
        Ok(RuleChoices {
            symmetry: symmetry(None),
            symmetries: named.filter_map(|name| Some((name.clone(), symmetry(Some(name))?))).collect(),
            halo: self.halo.iter().find_map(|(name, halo)| name.is_none().then_some(*halo)),
            halos: self.halo.iter().filter_map(|(name, halo)| Some((name.clone()?, *halo))).collect(),
            margin: self.margin,
            grid: self.grid,
            ..RuleChoices::default()
        })
    }
}

/// The formats of an answer that is a table.
pub const LISTS: [Format; 3] = [Format::Csv, Format::Json, Format::Html];

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputOptions {
    /// A file to write, in the format of its extension; `.gz` after that zips it. May be repeated
    #[arg(short, long = "output", value_name = "FILE")]
    pub outputs: Vec<PathBuf>,

    /// Print JSON instead of the table for people
    #[arg(long)]
    json: bool,

    /// Print the JSON as a Tcl dict, for the Tcl package
    #[arg(long, hide = true)]
    tcl: bool,
}

impl OutputOptions {
    /// Prints the answer in the form that is asked for.
    pub fn print(
        &self,
        console: &Console,
        json: impl FnOnce(&mut dyn Write) -> export::Result,
        text: impl FnOnce(&mut dyn Write) -> export::Result,
    ) -> Result<()> {
        if self.tcl {
            return console.print(|out| {
                let mut document = Vec::new();
                json(&mut document).and_then(|()| export::json_as_tcl(&document, out))
            });
        }
        if self.json { console.print(json) } else { console.print(text) }
    }

    /// Whether the answer is read by people.
    pub fn is_for_people(&self) -> bool {
        !self.json && !self.tcl
    }
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub struct SearchOptions {
    /// The budget, counted in steps so that answers repeat [default: normal]
    #[arg(long, value_enum)]
    effort: Option<EffortName>,

    /// The seed of random choices [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// Stop searching after this long, as Ctrl-C does, and give what is found. Answers then may not repeat
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    pub time_limit: Option<Duration>,
}

impl SearchOptions {
    pub fn options(&self) -> search::Options {
        search::Options { seed: self.seed(), effort: self.effort() }
    }

    /// The flags that are given.
    pub fn given(&self) -> impl Iterator<Item = &'static str> {
        let flags = [
            ("--effort", self.effort.is_some()),
            ("--seed", self.seed.is_some()),
            ("--time-limit", self.time_limit.is_some()),
        ];
        flags.into_iter().filter_map(|(flag, is_given)| is_given.then_some(flag))
    }

    pub fn seed(&self) -> u64 {
        self.seed.unwrap_or(0)
    }

    pub fn effort(&self) -> Effort {
        match self.effort.unwrap_or(EffortName::Normal) {
            EffortName::Quick => Effort::Quick,
            EffortName::Normal => Effort::Normal,
            EffortName::Thorough => Effort::Thorough,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum EffortName {
    Quick,
    Normal,
    Thorough,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum YesNo {
    Yes,
    No,
}

/// The core that one of a flag's values names, which no `earlier` one may have named.
pub fn find_once<T>(catalog: &Catalog, name: &str, earlier: &[(String, T)], asked: &str) -> Result<Entry> {
    if earlier.iter().any(|(other, _)| other == name) {
        return Err(Place::flag(asked).fail(format!("`{name}` is given twice")));
    }
    catalog.find(name, || Place::flag(asked))
}
