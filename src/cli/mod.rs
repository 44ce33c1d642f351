//! The command line. Each subcommand's file takes its arguments through import, an engine and export.

mod answer;
mod batch;
mod check;
mod check_xdc;
mod console;
mod defrag;
mod defrag_xdc;
mod device;
mod die;
mod example;
mod explore;
mod family;
mod goals;
mod library;
mod limited;
mod manual;
mod noc;
mod options;
mod pack;
mod packing;
mod pblock;
mod phrases;
mod place;
mod plan_writer;
mod recipe;
mod refusal;
mod reports;
mod roles;
mod shards;
mod signals;
mod simulate;
mod tcl;
mod turns;
mod values;
mod words;

use std::process::ExitCode;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::failure::{Failure, Result};
use console::Console;
use phrases::{beside_bound, counted, partial_mark};

/// A floorplanner for blocks that are already laid out.
#[derive(Parser)]
#[command(name = "marquetry", version, max_term_width = 110, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    /// How many threads to use [default: one for each processor]. The answer does not depend on it
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(..=1024), display_order = 900)]
    threads: Option<u16>,
}

const AFTER_HELP: &str = "\
Example:
  marquetry pack --die 16mmx16mm --core big=5000x3800 --core small=2100x1810 \\
      --count big=4 --fill small

Exit status: 0 done; 1 no solution, or violations found; 2 bad input or usage.";

#[derive(Subcommand)]
enum Command {
    Lib(library::Arguments),
    Pack(Box<pack::Arguments>),
    Explore(Box<explore::Arguments>),
    Place(Box<place::Arguments>),
    Family(Box<family::Arguments>),
    Noc(Box<noc::Arguments>),
    Device(device::Arguments),
    Pblock(Box<pblock::Arguments>),
    Defrag(Box<defrag::Arguments>),
    Simulate(Box<simulate::Arguments>),
    Check(check::Arguments),
    Batch(Box<batch::Arguments>),
    Tcl(tcl::Arguments),
    Example(example::Arguments),
    Completions(manual::Completions),
    Man(manual::Man),
}

/// How a run with good input ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Done,
    /// There is no solution, or there are violations.
    Negative,
}

/// Runs the program on the arguments of the process.
pub fn main() -> ExitCode {
    let matches = Arguments::command().get_matches();
    signals::watch();
    let console = Console::new(subcommand(&matches).0);
    match run(&matches, &console) {
        Ok(Verdict::Done) => ExitCode::SUCCESS,
        Ok(Verdict::Negative) => ExitCode::from(1),
        Err(failure) => {
            console.fail(&failure);
            ExitCode::from(2)
        }
    }
}

/// Runs a command line as the job of a batch, which prints nothing, on the threads that there are.
#[cfg(fuzzing)]
pub fn run_job(words: &[&str]) -> std::result::Result<(), String> {
    thread_local!(static PROGRAM: std::cell::RefCell<clap::Command> = Arguments::command().into());
    let Ok(matches) = PROGRAM.with_borrow_mut(|program| program.try_get_matches_from_mut(words)) else { return Ok(()) };
    let console = Console::new(String::new()).for_job(String::new());
    let arguments = Arguments::from_arg_matches(&matches);
    arguments
        .map_err(Failure::new)
        .and_then(|own| own.command.run(&matches, &console))
        .map(drop)
        .map_err(|own| own.in_full())
}

/// The words that name it, and its own arguments.
fn subcommand(matches: &ArgMatches) -> (String, &ArgMatches) {
    let inner: Vec<_> = std::iter::successors(matches.subcommand(), |(_, outer)| outer.subcommand()).collect();
    (inner.iter().map(|&(name, _)| name).collect::<Vec<_>>().join(" "), inner.last().map_or(matches, |last| last.1))
}

fn run(matches: &ArgMatches, console: &Console) -> Result<Verdict> {
    let arguments = Arguments::from_arg_matches(matches).map_err(Failure::new)?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(arguments.threads.unwrap_or(0).into()).build();
    let pool = pool.map_err(|error| Failure::new(format!("cannot start threads: {error}")).help("lower --threads"))?;
    pool.install(|| arguments.command.run(matches, console))
}

impl Command {
    /// `matches` are those that it was made from.
    fn run(&self, matches: &ArgMatches, console: &Console) -> Result<Verdict> {
        match self {
            Self::Lib(arguments) => library::run(arguments, console),
            Self::Pack(arguments) => pack::run(arguments, console),
            Self::Explore(arguments) => explore::run(arguments, subcommand(matches).1, console),
            Self::Place(arguments) => place::run(arguments, console),
            Self::Family(arguments) => family::run(arguments, console),
            Self::Noc(arguments) => noc::run(arguments, console),
            Self::Device(arguments) => device::run(arguments, console),
            Self::Pblock(arguments) => pblock::run(arguments, console),
            Self::Defrag(arguments) => defrag::run(arguments, console),
            Self::Simulate(arguments) => simulate::run(arguments, console),
            Self::Check(arguments) => check::run(arguments, console),
            Self::Batch(arguments) => batch::run(arguments, subcommand(matches).1, console),
            Self::Tcl(arguments) => tcl::run(arguments, console),
            Self::Example(arguments) => example::run(arguments, console),
            Self::Completions(arguments) => manual::completions(arguments, console),
            Self::Man(arguments) => manual::man(arguments, console),
        }
    }

    /// What stands for a product or a layer in the names of its outputs, and the names that replace it.
    fn name_pattern(&self) -> Option<(&'static str, Vec<String>)> {
        match self {
            Self::Family(arguments) => Some(family::name_pattern(arguments)),
            Self::Noc(arguments) => Some(noc::name_pattern(arguments)),
            _ => None,
        }
    }
}
