//! The command line. It parses the flags into the `Request` of a problem, runs that, and prints the `Report`.
//!
//! The flags themselves are defined with their problems, which [`COMMANDS`] lists. Only the subcommands that solve no
//! problem have a file here.

mod console;
mod example;
mod manual;
mod signals;
mod tcl;
mod tcl_dict;

use std::process::ExitCode;

use clap::{ArgMatches, Args, Command, FromArgMatches, Subcommand, value_parser};
use marquetry_base::{Failure, Result};
use marquetry_report::Verdict;

use crate::batch;
use crate::commands::{self, COMMANDS};
use console::{Console, PrintOptions};
use itertools::Itertools;

const AFTER_HELP: &str = "\
Example:
  marquetry pack --die 16mmx16mm --core big=5000x3800 --core small=2100x1810 \\
      --count big=4 --fill small

Exit status: 0 done; 1 no solution, or violations found; 2 bad input or usage.";

/// A first word that several subcommands share.
struct Group {
    name: &'static str,
    about: &'static str,
    example: &'static str,
}

const GROUPS: [Group; 2] = [
    Group {
        name: "noc",
        about: "Size the tiles of a mesh network on chip, or map cores onto one",
        example: "marquetry noc map app.toml --mesh 3x4 --area-unit mm2 -o mesh.svg",
    },
    Group {
        name: "device",
        about: "List the built-in FPGAs, or show any FPGA",
        example: "marquetry device show xc7z020 -o xc7z020.svg",
    },
];

#[derive(Subcommand)]
enum Tool {
    Tcl(tcl::Arguments),
    Example(example::Arguments),
    Completions(manual::Completions),
    Man(manual::Man),
}

/// The definition of the whole command line.
fn program() -> Command {
    let printing = |command: Command| command.args(PrintOptions::augment_args(Command::new("")).get_arguments());
    let mut program = Command::new("marquetry");
    for command in &COMMANDS {
        program = match command.name.split_once(' ') {
            None => program.subcommand(printing((command.define)(Command::new(command.name)))),
            Some((first, second)) => {
                if let Some(group) =
                    GROUPS.iter().find(|group| group.name == first && program.find_subcommand(first).is_none())
                {
                    let outer =
                        Command::new(first).about(group.about).after_help(format!("Example:\n  {}", group.example));
                    program = program.subcommand(outer.subcommand_required(true).arg_required_else_help(true));
                }
                program
                    .mut_subcommand(first, |outer| outer.subcommand(printing((command.define)(Command::new(second)))))
            }
        };
    }
    let threads = clap::arg!(--threads <N> "How many threads to use [default: one for each processor]. The answer does not depend on it");
    Tool::augment_subcommands(program.subcommand(printing(batch::Request::augment_args(Command::new("batch")))))
        .about("A floorplanner for blocks that are already laid out")
        .version(env!("CARGO_PKG_VERSION"))
        .after_help(AFTER_HELP)
        .max_term_width(110)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .arg(threads.global(true).value_parser(value_parser!(u16).range(..=1024)).display_order(900))
}

/// Runs the program on the arguments of the process.
pub fn main() -> ExitCode {
    let matches = program().get_matches();
    signals::watch();
    let (name, flags) = subcommand(&matches);
    let print =
        if Tool::has_subcommand(&name) { Ok(PrintOptions::default()) } else { PrintOptions::from_arg_matches(flags) };
    let console = Console::new(print.unwrap_or_default());
    let threads = matches.get_one::<u16>("threads").map_or(0, |&threads| threads.into());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.map_err(|error| Failure::new(format!("cannot start threads: {error}")).help("lower --threads"));
    match pool.and_then(|pool| pool.install(|| run(&matches, &console))) {
        Ok(Verdict::Done) => ExitCode::SUCCESS,
        Ok(Verdict::Impossible | Verdict::NotFound | Verdict::Violations) => ExitCode::from(1),
        Err(failure) => {
            console.fail(&failure);
            ExitCode::from(2)
        }
    }
}

/// Runs a command line and prints nothing. The fuzz targets call this.
#[cfg(fuzzing)]
pub fn run_job(words: &[&str]) -> std::result::Result<(), String> {
    thread_local!(static PROGRAM: std::cell::RefCell<Command> = program().into());
    let Ok(matches) = PROGRAM.with_borrow_mut(|program| program.try_get_matches_from_mut(words)) else { return Ok(()) };
    let (name, flags) = subcommand(&matches);
    let Some(Ok(request)) = commands::find(&name).map(|command| (command.from_matches)(flags)) else { return Ok(()) };
    request.run(&()).map(drop).map_err(|failure| failure.in_full())
}

/// The name of the subcommand, such as `noc map`, and its flags.
fn subcommand(matches: &ArgMatches) -> (String, &ArgMatches) {
    let inner: Vec<_> = std::iter::successors(matches.subcommand(), |(_, outer)| outer.subcommand()).collect();
    (inner.iter().map(|&(name, _)| name).join(" "), inner.last().map_or(matches, |&(_, flags)| flags))
}

fn run(matches: &ArgMatches, console: &Console) -> Result<Verdict> {
    let (name, flags) = subcommand(matches);
    let report = if let Some(command) = commands::find(&name) {
        (command.from_matches)(flags).map_err(Failure::new)?.run(console)?
    } else if name == "batch" {
        batch::run(&batch::Request::from_arg_matches(flags).map_err(Failure::new)?, console)?
    } else {
        match Tool::from_arg_matches(matches).map_err(Failure::new)? {
            Tool::Tcl(arguments) => tcl::run(&arguments, program(), console),
            Tool::Example(arguments) => example::run(&arguments, console),
            Tool::Completions(arguments) => manual::completions(&arguments, program(), console),
            Tool::Man(arguments) => manual::man(&arguments, program(), console),
        }?;
        return Ok(Verdict::Done);
    };
    console.conclude(&report).map(|()| report.verdict)
}
