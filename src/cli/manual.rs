//! `marquetry completions` and `marquetry man`, both made from the definition of the command line.

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, Command};
use clap_complete::Shell;
use marquetry_base::output::{OutputFiles, make_folder};
use marquetry_base::{Result, counted, printable};

use super::console::Console;

/// Print the completions for a shell
#[derive(Args)]
#[command(after_help = "\
Example, with its output in ~/.local/share/bash-completion/completions/marquetry:
  marquetry completions bash")]
pub struct Completions {
    #[arg(value_enum)]
    shell: Shell,
}

/// Print the man page, or write one for each subcommand too
#[derive(Args)]
#[command(after_help = "\
Example:
  marquetry man --out share/man/man1")]
pub struct Man {
    /// The folder of the pages
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn completions(arguments: &Completions, mut program: Command, console: &Console) -> Result<()> {
    // The generator panics if a write fails.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut program, "marquetry", &mut script);
    console.print(|out| Ok(out.write_all(&script)?))
}

pub fn man(arguments: &Man, program: Command, console: &Console) -> Result<()> {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let page = |command: &Command, out: &mut dyn Write| Ok(clap_mangen::Man::new(command.clone()).render(out)?);
    let Some(folder) = &arguments.out else {
        return console.print(|out| page(&program, out));
    };
    let commands = with_inner(&program);
    let name = |command: &&Command| command.get_display_name().unwrap_or("marquetry").to_owned();
    make_folder(folder)?;
    let paths: Vec<_> = commands.iter().map(|command| folder.join(name(command) + ".1")).collect();
    OutputFiles::of_any_format(&paths)?.write_each(&mut |at, _, out| page(commands[at], out))?;
    let folder = printable(&folder.to_string_lossy());
    let pages = counted(paths.len(), "page");
    console.print(|out| Ok(writeln!(out, "{folder} holds {pages}")?))
}

fn with_inner(command: &Command) -> Vec<&Command> {
    [command].into_iter().chain(command.get_subcommands().flat_map(with_inner)).collect()
}
