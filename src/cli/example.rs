//! `marquetry example`: starter inputs for each subcommand, built into the program.

use std::path::PathBuf;

use clap::Args;
use clap::builder::PossibleValuesParser;
use marquetry_base::output::{OutputFiles, make_folder};
use marquetry_base::{Result, SourceLocation, printable, shell_word};

use super::console::Console;

/// The name and the contents of a file.
type File = (&'static str, &'static [u8]);

macro_rules! fixture {
    ($name:literal) => {
        ($name, include_bytes!(concat!("../../fixtures/", $name)))
    };
}

const TECH: File = fixture!("tech.lef");
const MACROS: File = fixture!("cores.lef");
const LAYOUTS: File = fixture!("cores.gds");
const CELLS: File = fixture!("soc.lef");
const SOC: File = fixture!("soc.def");
const DESIGN: File = fixture!("design.toml");
const REPORT: File = fixture!("fir.rpt");
const VIRTEX: File = fixture!("virtex.xml");

/// The starter inputs of a subcommand, and the commands that read them.
struct Example {
    name: &'static str,
    files: &'static [File],
    commands: &'static [&'static str],
}

const EXAMPLES: [Example; 14] = [
    Example {
        name: "lib",
        files: &[MACROS, LAYOUTS, REPORT],
        commands: &["lib --lef cores.lef --gds cores.gds", "lib --report fir.rpt"],
    },
    Example {
        name: "pack",
        files: &[TECH, MACROS, LAYOUTS],
        commands: &[
            "pack --lef tech.lef --lef cores.lef --gds cores.gds --die 1000x800 --halo 5 --count cpu=2 --fill sram \
           -o chip.def -o chip.gds -o chip.html",
        ],
    },
    Example {
        name: "explore",
        files: &[fixture!("arm-cores.csv")],
        commands: &["explore --cores arm-cores.csv --die 12mmx12mm --fill A7 -o mixes.csv -o mixes.html"],
    },
    Example {
        name: "codesign",
        files: &[fixture!("processors.toml"), fixture!("camera.csv"), TECH, MACROS],
        commands: &[
            "codesign processors.toml camera.csv --deadline 33 --lef tech.lef --lef cores.lef --halo 5 -o chip.html",
        ],
    },
    Example {
        name: "place",
        files: &[TECH, CELLS, SOC],
        commands: &["place --lef tech.lef --lef soc.lef --def soc.def --halo 1 -o placed.def"],
    },
    Example {
        name: "family",
        files: &[fixture!("family.toml"), TECH, MACROS],
        commands: &["family family.toml --lef tech.lef --lef cores.lef --halo 5 -o family.html"],
    },
    Example {
        name: "noc",
        files: &[fixture!("tiles.csv"), MACROS, fixture!("app.toml")],
        commands: &["noc size tiles.csv --lef cores.lef", "noc map app.toml --mesh 3x4 --area-unit mm2 -o mesh.html"],
    },
    Example {
        name: "device",
        files: &[fixture!("grid100.xml")],
        commands: &["device show grid100.xml -o grid100.svg"],
    },
    Example {
        name: "pblock",
        files: &[DESIGN, REPORT],
        commands: &["pblock --device xc7z020 design.toml -o pblocks.xdc"],
    },
    Example {
        name: "defrag",
        files: &[VIRTEX, fixture!("layout.json")],
        commands: &["defrag --device virtex.xml layout.json -o next.json"],
    },
    Example {
        name: "simulate",
        files: &[VIRTEX, fixture!("tasks.json"), fixture!("trace.csv")],
        commands: &[
            "simulate --device virtex.xml tasks.json -o schedule.html",
            "simulate --device xc7z020 trace.csv -o trace.html",
        ],
    },
    Example { name: "check", files: &[fixture!("now.xdc")], commands: &["check --device xc7z020 now.xdc"] },
    Example {
        name: "batch",
        files: &[fixture!("jobs.toml"), TECH, MACROS, LAYOUTS, DESIGN, REPORT],
        commands: &["batch jobs.toml"],
    },
    Example {
        name: "tcl",
        files: &[("openroad.tcl", include_bytes!("../../tcl/examples/openroad.tcl")), TECH, CELLS, SOC],
        commands: &[],
    },
];

/// Write starter inputs for a subcommand, and print the command that reads them
#[derive(Args)]
#[command(after_help = "\
No file is replaced.

Example:
  marquetry example pblock --out first")]
pub struct Arguments {
    /// The subcommand
    #[arg(value_parser = PossibleValuesParser::new(EXAMPLES.map(|example| example.name)))]
    name: String,

    /// The folder of the files [default: the current one]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(Arguments { name, out }: &Arguments, console: &Console) -> Result<()> {
    let Example { files, commands, .. } =
        EXAMPLES.into_iter().find(|example| example.name == name).expect("clap takes no other");
    let folder = out.clone().unwrap_or_default();
    let new: Vec<_> = files.iter().map(|&(name, bytes)| (folder.join(name), bytes)).collect();
    let is_there =
        |path: &PathBuf, bytes: &[u8]| path.is_file() && std::fs::read(path).is_ok_and(|found| found == bytes);
    let (paths, contents): (Vec<_>, Vec<_>) = new.into_iter().filter(|(path, bytes)| !is_there(path, bytes)).unzip();
    if let Some(path) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
        return Err(SourceLocation::file(path)
            .fail("it exists, and is not replaced")
            .help("choose another folder with --out"));
    }
    make_folder(&folder)?;
    OutputFiles::of_any_format(&paths)?.write_each(&mut |at, _, out| Ok(out.write_all(contents[at])?))?;

    let names: Vec<_> = files.iter().map(|file| file.0).collect();
    let enter = out.iter().map(|folder| format!("cd {}", printable(&shell_word(&folder.to_string_lossy()))));
    let host = commands.is_empty().then(|| format!("openroad -exit {}", names[0]));
    let lines = enter.chain(commands.iter().map(|command| format!("marquetry {command}"))).chain(host);
    let lines: String = lines.map(|line| format!("  {line}\n")).collect();
    console.print(|out| Ok(write!(out, "wrote {}; now run\n{lines}", names.join(", "))?))
}
