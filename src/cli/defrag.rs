//! `marquetry defrag`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use marquetry_formats::xdc::matches;

use super::answer::Answer;
use super::defrag_xdc::constraints;
use super::device::DeviceOptions;
use super::limited::Limited;
use super::options::{OutputOptions, SearchOptions};
use super::refusal::Refusal;
use super::roles::{RoleOptions, check_names};
use super::{Console, Verdict, counted, partial_mark, values};
use crate::defrag::{self, Obstacle};
use crate::export::{self, CheckedMoves, Format, Object, Outputs};
use crate::fabric::{Device, Footprint, Ground, Layout, Terms};
use crate::failure::{Place, Result, printable};
use crate::geometry::Size;
use crate::import::{
    Roles, SMALL, Text, Warn, XdcFiles, areas, decimal, has_several_kinds, layout_of, new_footprint, read_layout,
    read_legal,
};

/// Move the modules of an FPGA into the fewest columns, and give the moves in order
#[derive(Args)]
#[command(after_help = "\
Writes: .json .svg .html; .csv, of the moves; .xdc or .tcl for Vivado, on 7-series and UltraScale+ parts

Example:
  marquetry defrag --device xc7z020 now.xdc -o next.xdc")]
pub struct Arguments {
    /// The modules and where they lie: a layout in JSON, or Pblocks in XDC
    file: PathBuf,

    /// Stop no module: none is unloaded, and each runs until its copy is ready
    #[arg(long)]
    live: bool,

    /// The most moves that there may be, with loads and unloads
    #[arg(long, value_name = "N")]
    max_moves: Option<usize>,

    /// Instead of freeing columns, give the cheapest moves that let in a module of so many columns and rows
    #[arg(long, value_name = "WxH", value_parser = values::cells)]
    make_room: Option<[u32; 2]>,

    /// The kind of each column of that module
    #[arg(long, value_name = "KIND,...", value_delimiter = ',', requires = "make_room")]
    room_kinds: Option<Vec<String>>,

    /// Unload for good the modules whose `usage` is less than this
    #[arg(long, value_name = "COUNT", value_parser = amount)]
    drop_below: Option<f64>,

    /// A module or Pblock that stays where it is. May hold *, and be repeated
    #[arg(long, value_name = "NAME")]
    fixed: Vec<String>,

    #[command(flatten)]
    roles: RoleOptions,

    /// Sites or clock regions, or columns and rows, on which no module may land. May be repeated
    #[arg(long, value_name = "RANGE|X,Y,WxH")]
    keep_out: Vec<String>,

    /// The time to write one column, in the unit in which times are to be given
    #[arg(long, value_name = "TIME", value_parser = amount, default_value = "1")]
    column_time: f64,

    #[command(flatten)]
    device: DeviceOptions,

    #[command(flatten)]
    search: SearchOptions,

    #[command(flatten)]
    output: OutputOptions,
}

fn amount(text: &str) -> std::result::Result<f64, &'static str> {
    let number = decimal(text.trim()).and_then(|number| f64::try_from(number).ok());
    number.filter(|&number| number >= 0.0).ok_or("expected a number, and none below zero")
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<Verdict> {
    let device = arguments.device.read()?;
    let text = Text::verbatim(&arguments.file, SMALL)?;
    let text = if is_xdc(&text) { text } else { text.plain() };
    let keep_outs = arguments.keep_out.iter().map(|text| areas(&device, text, &Place::flag("--keep-out")));
    let keep_outs = keep_outs.collect::<Result<Vec<_>>>()?.concat();
    // To be moved is what a reconfigurable module is for, so a file that tells nothing is taken to have those.
    let files = XdcFiles(vec![text]);
    let roles = Roles { presumes: true, ..arguments.roles.roles() };
    let text = &files.0[0];
    let source = is_xdc(text).then(|| read_legal(&files, &device, roles, console)).transpose()?;
    let (mut layout, notes) = match &source {
        Some(_) if arguments.drop_below.is_some() => {
            return Err(Place::flag("--drop-below").fail("an XDC has no usage counts").help("give a layout in JSON"));
        }
        Some(source) => (layout_of(source, &files, keep_outs, console), Vec::new()),
        None => read_layout(text, &device, keep_outs, arguments.drop_below, console)?,
    };
    if layout.modules.is_empty() {
        let none = if source.is_some() { "reconfigurable Pblock" } else { "module" };
        console.warn(format!("{} has no {none}", text.path().display()));
    }
    let pblocks = source.iter().flat_map(|source| &source.plan.pblocks).map(|pblock| pblock.name.as_str());
    arguments.roles.check(pblocks, &files.names(), console)?;
    let loaded = layout.modules.iter().filter(|module| module.is_loaded).map(|module| module.name.as_str());
    check_names("--fixed", &arguments.fixed, loaded, "loaded module", &files.names(), console)?;
    for module in layout.modules.iter_mut().filter(|module| module.is_loaded) {
        module.is_fixed |= arguments.fixed.iter().any(|name| matches(name, &module.name));
        module.is_dropped &= !module.is_fixed;
    }
    let terms = Terms { is_live: arguments.live, max_moves: arguments.max_moves, room: arguments.room(&device)? };
    if arguments.make_room.is_some()
        && arguments.room_kinds.is_none()
        && !device.family.has_pblocks()
        && has_several_kinds(&device)
    {
        layout.certain_area.get_or_insert(0);
    }
    let formats = [Format::Json, Format::Svg, Format::Html, Format::Csv, Format::Xdc, Format::Tcl];
    let formats = &formats[..if device.family.has_pblocks() { 6 } else { 4 }];
    let outputs =
        Outputs::new(&arguments.output.outputs, formats, [&arguments.file, &arguments.device.name].into_iter())?;

    let progress = Limited::new(console, arguments.search.time_limit);
    let answer = match defrag::solve(&device, &layout, &terms, &arguments.search.options(), &progress).answer() {
        Ok(answer) => answer,
        Err(obstacle) => {
            let refusal = refuse(&device, &layout, &terms, obstacle, progress.why_stopped());
            refusal.say("this is proved impossible", console);
            return refusal.print(&arguments.output, console).map(|()| Verdict::Negative);
        }
    };
    if answer.partial {
        progress.warn_of_partial_result();
    }
    let checked = CheckedMoves::new(&device, &layout, &terms, &answer, arguments.column_time)?;
    let source = source.as_ref().map(|source| (text, source));
    let page = checked.page().saying(verdict(&checked, &terms));
    let answer = Answer { page, json: &|out| checked.write_json(&notes, out), text: &|out| tables(&checked, out) };
    answer.give((&arguments.output, &outputs), console, |format, out| match format {
        Format::Xdc | Format::Tcl => Ok(out.write_all(&constraints(&checked, source, roles)?)?),
        Format::Svg => checked.picture(true).write(out),
        _ => checked.moves().write_csv(out),
    })?;
    Ok(Verdict::Done)
}

/// By its name, or else by its first letter.
fn is_xdc(text: &Text) -> bool {
    match text.extension().as_str() {
        "json" => false,
        "xdc" | "tcl" => true,
        _ => !text.looks_like_json() && !text.is_blank(),
    }
}

impl Arguments {
    /// The CLB columns of real parts are of two kinds that alternate, so there any logic will do.
    fn room(&self, device: &Device) -> Result<Option<Footprint>> {
        let footprint = |size: Size| match self.room_kinds.as_deref() {
            None if device.family.has_pblocks() => Ok(Footprint { size, ground: Ground::Logic }),
            kinds => new_footprint(device, size, kinds, "the room", &Place::flag("--room-kinds")),
        };
        self.make_room.map(|[width, height]| footprint(Size::new(width.into(), height.into()))).transpose()
    }
}

fn tables(checked: &CheckedMoves<'_>, out: &mut dyn Write) -> export::Result {
    for table in [checked.moves(), checked.modules()].iter().filter(|_| !checked.answer.moves.is_empty()) {
        table.write_text(out)?;
        writeln!(out)?;
    }
    checked.vacancies().write_text(out)
}

fn verdict(checked: &CheckedMoves<'_>, terms: &Terms) -> String {
    let answer = checked.answer;
    let frames = checked.bill.frames();
    let dropped = checked.dropped();
    let dropped =
        if dropped.is_empty() { String::new() } else { format!("dropped: {}\n", printable(&dropped.join(", "))) };
    let partial = partial_mark(answer.partial);
    let moves = counted(answer.moves.len(), "move");
    let cost = format!("{moves}, {}, time {}", counted(frames as usize, "frame"), checked.time(checked.bill.time));
    let limits = if terms.is_live || terms.max_moves.is_some() { " within the limits" } else { "" };
    let verdict = |bound: u64| match checked.is_optimal() {
        true => format!("proved to be the fewest{limits}"),
        false => format!("the fewest found; there cannot be fewer than {bound}"),
    };
    match answer.room {
        Some(room) => {
            let place = format!("room at column {}, row {}", room.left, room.bottom);
            format!("{dropped}{partial}{place}: {cost}; the frames are {}", verdict(answer.frames_bound))
        }
        None => {
            let columns = counted(answer.columns, "column");
            format!("{dropped}{partial}{columns}, {}: {cost}", verdict(answer.lower_bound as u64))
        }
    }
}

fn refuse(
    device: &Device,
    layout: &Layout,
    terms: &Terms,
    (obstacle, proved): (Obstacle, bool),
    stopped: Option<&str>,
) -> Refusal<Object<&'static str, Option<String>>> {
    let all = if terms.room.is_some() { "the modules and the room" } else { "the modules" };
    let searched = stopped.unwrap_or("the search found none at this --effort");
    let module =
        if let Obstacle::Footprint(Some(at)) = obstacle { Some(layout.modules[at].name.clone()) } else { None };
    let reason = match obstacle {
        Obstacle::Footprint(_) => {
            let subject = module.as_ref().map_or("the room".into(), |name| format!("`{name}`"));
            format!("{} has no place of the size and kinds of {subject} that is clear of what is fixed", device.name)
        }
        Obstacle::Area(needed, free) => {
            let cells = if layout.owns_frames { "columns of clock regions" } else { "cells" };
            format!("{all} need {needed} {cells}, and {} has {free} for them", device.name)
        }
        Obstacle::Crowd => format!("{all} cannot fit {} together", device.name),
        Obstacle::Moves => format!("{all} need more than {}", counted(terms.max_moves.unwrap_or(0), "move")),
        Obstacle::NoRoute => format!("{all} fit, but no moves that keep to the limits are known; {searched}"),
        Obstacle::Unknown => searched.into(),
    };
    Refusal { proved, reason, more: Object(vec![("module", module)]) }
}
