//! What a terminal is shown of the moves, or of why there are none.

use std::io::Write;

use marquetry_base::output::{self, Object};
use marquetry_base::{counted, partial_mark, printable};
use marquetry_report::Refusal;

use crate::defrag::check::CheckedMoves;
use crate::defrag::model::{Layout, MoveOptions, NoSolution};
use crate::model::Device;

pub fn tables(checked: &CheckedMoves<'_>, out: &mut dyn Write) -> output::Result {
    for table in [checked.moves(), checked.modules()].iter().filter(|_| !checked.answer.moves.is_empty()) {
        table.write_text(out)?;
        writeln!(out)?;
    }
    checked.free_space_table().write_text(out)
}

pub fn verdict(checked: &CheckedMoves<'_>, move_options: &MoveOptions) -> String {
    let answer = checked.answer;
    let frames = checked.cost.frames();
    let dropped = checked.dropped();
    let dropped =
        if dropped.is_empty() { String::new() } else { format!("dropped: {}\n", printable(&dropped.join(", "))) };
    let partial = partial_mark(answer.partial);
    let moves = counted(answer.moves.len(), "move");
    let cost = format!("{moves}, {}, time {}", counted(frames as usize, "frame"), checked.time(checked.cost.time));
    let limits = if move_options.is_live || move_options.max_moves.is_some() { " within the limits" } else { "" };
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

pub fn refusal(
    device: &Device,
    layout: &Layout,
    move_options: &MoveOptions,
    no_solution: NoSolution,
    proved: bool,
    stopped: Option<&str>,
) -> Refusal<Object<&'static str, Option<String>>> {
    let all = if move_options.room.is_some() { "the modules and the room" } else { "the modules" };
    let searched = stopped.unwrap_or("the search found none at this --effort");
    let module =
        if let NoSolution::Footprint(Some(at)) = no_solution { Some(layout.modules[at].name.clone()) } else { None };
    let reason = match no_solution {
        NoSolution::Footprint(_) => {
            let subject = module.as_ref().map_or("the room".into(), |name| format!("`{name}`"));
            format!("{} has no place of the size and kinds of {subject} that is clear of what is fixed", device.name)
        }
        NoSolution::Area { needed, free } => {
            let cells = if layout.owns_frames { "columns of clock regions" } else { "cells" };
            format!("{all} need {needed} {cells}, and {} has {free} for them", device.name)
        }
        NoSolution::Infeasible => format!("{all} cannot fit {} together", device.name),
        NoSolution::Moves => format!("{all} need more than {}", counted(move_options.max_moves.unwrap_or(0), "move")),
        NoSolution::NoPlan => format!("{all} fit, but no moves that keep to the limits are known; {searched}"),
        NoSolution::Unknown => searched.into(),
    };
    let details = Object(vec![("module", module)]);
    Refusal { proved, claim: "this is proved impossible", reason, hints: Vec::new(), details }
}
