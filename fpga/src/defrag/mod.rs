//! `marquetry defrag`.

mod check;
mod model;
mod read;
mod solver;
mod write;

pub(crate) use model::{ColumnKinds, Footprint, Layout, Module, MoveOptions};
pub(crate) use solver::solve_within;
pub use write::Format;
pub(crate) use write::{MOST_TASKS, at_time, first, joined};

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use marquetry_base::failure::{Result, SourceLocation};
use marquetry_base::flags::{CellsArg, Flag, FlagRule, OutputOptions, SearchOptions};
use marquetry_base::geometry::Size;
use marquetry_base::input::{Parsed, SMALL, Text, decimal};
use marquetry_base::output::Outputs;
use marquetry_base::warn::Warn;
use marquetry_base::{flag_values, given};
use marquetry_formats::xdc::matches;
use marquetry_report::{Host, Job, Presentation, Report, Search, Verdict};
use serde::{Deserialize, Serialize};

use crate::flags::{DeviceOptions, RoleOptions, check_names};
use crate::model::Device;
use crate::read::{Roles, XdcFiles, areas};
use read::{has_several_kinds, is_xdc, layout_of, new_footprint, read_layout, read_legal};
use write::{CheckedMoves, constraints, refusal, tables, verdict};

/// Move the modules of an FPGA into the fewest columns, and give the moves in order
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(after_help = "\
Writes: .json .svg .html; .csv, of the moves; .xdc or .tcl for Vivado, on 7-series and UltraScale+ parts

Example:
  marquetry defrag --device xc7z020 now.xdc -o next.xdc")]
pub struct Request {
    /// The modules and where they lie: a layout in JSON, or Pblocks in XDC
    pub file: PathBuf,

    /// Stop no module: none is unloaded, and each runs until its copy is ready
    #[arg(long)]
    pub live: bool,

    /// The most moves that there may be, with loads and unloads
    #[arg(long, value_name = "N")]
    pub max_moves: Option<u64>,

    /// Instead of freeing columns, give the cheapest moves that let in a module of so many columns and rows
    #[arg(long, value_name = "WxH")]
    pub make_room: Option<CellsArg>,

    /// The kind of each column of that module
    #[arg(long, value_name = "KIND,...", value_delimiter = ',')]
    pub room_kinds: Vec<String>,

    /// Unload for good the modules whose `usage` is less than this
    #[arg(long, value_name = "COUNT")]
    pub drop_below: Option<AmountArg>,

    /// A module or Pblock that stays where it is. May hold *, and be repeated
    #[arg(long, value_name = "NAME")]
    pub fixed: Vec<String>,

    /// Which Pblocks are reconfigurable.
    #[command(flatten)]
    pub roles: RoleOptions,

    /// Sites or clock regions, or columns and rows, on which no module may land. May be repeated
    #[arg(long, value_name = "RANGE|X,Y,WxH")]
    pub keep_out: Vec<String>,

    /// The time to write one column, in the unit in which times are to be given [default: 1]
    #[arg(long, value_name = "TIME")]
    pub column_time: Option<AmountArg>,

    /// The FPGA.
    #[command(flatten)]
    pub device: DeviceOptions,

    /// The budget and seed of the search.
    #[command(flatten)]
    pub search: SearchOptions,

    /// The files to write.
    #[command(flatten)]
    pub output: OutputOptions,
}

fn amount(text: &str) -> Parsed<f64> {
    let number = decimal(text.trim()).and_then(|number| f64::try_from(number).ok());
    number.filter(|&number| number >= 0.0).ok_or("expected a number, and none below zero".into())
}

/// Reads the layout, finds and replays the moves, and writes the files of the `request`.
pub fn run(request: &Request, host: &dyn Host) -> Result<Report> {
    let job = &Job::start("defrag", &request.flag_rules(), host)?;
    let device = request.device.read()?;
    let text = Text::verbatim(&request.file, SMALL)?;
    let text = if is_xdc(&text) { text } else { text.plain() };
    let keep_outs = request.keep_out.iter().map(|text| areas(&device, text, &SourceLocation::flag("--keep-out")));
    let keep_outs = keep_outs.collect::<Result<Vec<_>>>()?.concat();
    // To be moved is what a reconfigurable module is for, so a file that tells nothing is taken to have those.
    let files = XdcFiles(vec![text]);
    let roles = Roles { presumes: true, ..request.roles.roles() };
    let text = &files.0[0];
    let source = is_xdc(text).then(|| read_legal(&files, &device, roles, job)).transpose()?;
    let (mut layout, notes) = match &source {
        Some(_) if request.drop_below.is_some() => {
            return Err(SourceLocation::flag("--drop-below")
                .fail("an XDC has no usage counts")
                .help("give a layout in JSON"));
        }
        Some(source) => (layout_of(source, &files, keep_outs, job), Vec::new()),
        None => read_layout(text, &device, keep_outs, request.drop_below.as_deref().copied(), job)?,
    };
    if layout.modules.is_empty() {
        let none = if source.is_some() { "reconfigurable Pblock" } else { "module" };
        job.warn(format!("{} has no {none}", text.path().display()));
    }
    let pblocks = source.iter().flat_map(|source| &source.plan.pblocks).map(|pblock| pblock.name.as_str());
    request.roles.check(pblocks, &files.names(), job)?;
    let loaded = layout.modules.iter().filter(|module| module.is_loaded).map(|module| module.name.as_str());
    check_names("--fixed", &request.fixed, loaded, "loaded module", &files.names(), job)?;
    for module in layout.modules.iter_mut().filter(|module| module.is_loaded) {
        module.is_fixed |= request.fixed.iter().any(|name| matches(name, &module.name));
        module.is_dropped &= !module.is_fixed;
    }
    let terms = MoveOptions {
        is_live: request.live,
        max_moves: request.max_moves.map(|most| most as usize),
        room: request.room(&device)?,
    };
    if request.make_room.is_some()
        && request.room_kinds.is_empty()
        && !device.family.has_pblocks()
        && has_several_kinds(&device)
    {
        layout.certain_area.get_or_insert(0);
    }
    let reports = &[Format::Json, Format::Svg, Format::Html, Format::Csv];
    let formats = if device.family.has_pblocks() { Format::value_variants() } else { reports };
    let outputs = Outputs::among(&request.output.paths, formats, [&request.file, &request.device.name])?;

    let progress = Search::begin(job, &request.search);
    let answer = match solver::solve(&device, &layout, &terms, &request.search.options(), &progress).answer() {
        Ok(answer) => answer,
        Err((reason, proved)) => {
            return job.refuse(refusal(&device, &layout, &terms, reason, proved, progress.record_stop()));
        }
    };
    if answer.partial {
        progress.warn_of_partial_result();
    }
    let checked =
        CheckedMoves::new(&device, &layout, &terms, &answer, *request.column_time.as_deref().unwrap_or(&1.0))?;
    let source = source.as_ref().map(|source| (text, source));
    let page = checked.page().saying(verdict(&checked, &terms));
    let json = |out: &mut dyn Write| checked.write_json(&notes, out);
    job.write(&outputs, |_, format, out| match format {
        Format::Xdc | Format::Tcl => Ok(out.write_all(&constraints(&checked, source, roles)?)?),
        Format::Svg => checked.picture(true).write(out),
        Format::Csv => checked.moves().write_csv(out),
        Format::Json => json(out),
        Format::Html => job.write_page(&page, out),
    })?;
    job.finish(Verdict::Done, &Presentation { page: &page, json: &json, text: &|out| tables(&checked, out) })
}

impl Request {
    /// The CLB columns of real parts are of two kinds that alternate, so there any logic will do.
    fn room(&self, device: &Device) -> Result<Option<Footprint>> {
        let footprint = |size: Size| match Some(&self.room_kinds[..]).filter(|kinds| !kinds.is_empty()) {
            None if device.family.has_pblocks() => Ok(Footprint { size, ground: ColumnKinds::Logic }),
            kinds => new_footprint(device, size, kinds, "the room", &SourceLocation::flag("--room-kinds")),
        };
        self.make_room.as_deref().map(|&[width, height]| footprint(Size::new(width.into(), height.into()))).transpose()
    }

    /// The flags that exclude or need each other.
    pub fn flag_rules(&self) -> Vec<FlagRule> {
        let mut rules = self.device.flag_rules();
        rules.extend([
            FlagRule::Required(vec![Flag::new("FILE", &self.file)]),
            FlagRule::Needs(given!(self; room_kinds), given!(self; make_room)),
        ]);
        rules
    }
}

flag_values! {
    /// A count or a time, from zero up.
    pub AmountArg(f64) = amount;
}
