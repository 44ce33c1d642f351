//! The jobs of a folder, which fill each die with each core in it, and the catalogue of what the folder holds.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use clap::Args;
use marquetry_asic::flags::{ContiguityOption, LayerArg, RuleOptions, SizeArg, TurnOptions};
use marquetry_asic::read::{File, FileKind, Pair, Survey, pair};
use marquetry_base::flags::{GivenFlag, SearchOptions, named};
use marquetry_base::input::FileCache;
use marquetry_base::{Failure, Progress, Result, SourceLocation, digest, extension, hex, unzipped};
use marquetry_report::{Cell, Job, Table};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::flags::JobFlag;
use super::folders::list;
use super::job::{BatchJob, JobSource, as_text, file_name};
use super::log::JobLog;
use crate::commands;
use marquetry_base::paths::real;

/// So many bytes of the surveyed files stay in the file cache for the jobs. The others are parsed again.
const KEPT: u64 = 256 << 20;
/// About how much larger a zipped layout is when it is unzipped.
const ZIPPED: u64 = 8;

/// The cores of a folder, and the dies to fill with them.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "For a folder (the rules and the search are those of pack)")]
pub struct LibraryOptions {
    /// The size of a die to fill with each core. May be repeated
    #[arg(long, value_name = "WxH")]
    pub die: Vec<SizeArg>,

    /// The technology LEF of all cores [default: for each, the one in the folder that has its layers]
    #[arg(long, value_name = "FILE")]
    pub tech: Option<PathBuf>,

    /// The GDS layer of outlines, such as 235/4
    #[arg(long, value_name = "LAYER")]
    pub outline_layer: Option<LayerArg>,

    /// Halos, symmetry, margin and grid.
    #[command(flatten)]
    pub rules: RuleOptions,

    /// Whether equal cores must stay together.
    #[command(flatten)]
    pub contiguity: ContiguityOption,

    /// How cores may be rotated.
    #[command(flatten)]
    pub turns: TurnOptions,

    /// The budget and seed of the search.
    #[command(flatten)]
    pub search: SearchOptions,
}

pub struct Library {
    /// Each core with the name of its jobs' files.
    cores: Vec<(String, Pair)>,
    remarks: Vec<Remark>,
    dies: Vec<String>,
    /// The flags that every job has.
    flags: Vec<GivenFlag>,
    out: String,
    /// The files that are reserved in the file cache.
    pub kept: Vec<PathBuf>,
}

/// A row of the catalogue that is no core.
struct Remark {
    status: &'static str,
    name: Option<String>,
    file: String,
    note: Option<String>,
}

const UNREADABLE: &str = "unreadable";
const ARCHIVES: [&str; 8] = ["zip", "tar", "tgz", "tbz2", "txz", "tzst", "7z", "rar"];

impl Library {
    /// Surveys the `folder`. The `flags` are the `options` as the user wrote them.
    pub fn new(
        folder: &Path,
        out: &str,
        options: &LibraryOptions,
        flags: &[GivenFlag],
        log: &JobLog,
        cache: &FileCache,
        batch: &Job<'_>,
    ) -> Result<Self> {
        if options.die.is_empty() {
            return Err(Failure::new("no die is given").help("give --die WxH"));
        } else if real(folder) == real(Path::new(out)) {
            return Err(SourceLocation::flag("--out")
                .fail("it is the folder of the cores")
                .help("choose another, or one within it"));
        }
        options.rules.check()?;
        let tech = options.tech.as_ref().map(|path| Survey::of(path, FileKind::Lef, None, cache).and(as_text(path)));
        let tech = tech.transpose()?;
        let (files, mut remarks, kept) = survey(folder, out, options, log, cache, batch);
        let pairs = pair(&files, tech.as_deref());
        let used: HashSet<_> = pairs.iter().flat_map(|pair| pair.lef.iter().chain(&pair.gds)).collect();
        for (file, survey) in &files {
            let remark = |status, name, note| Remark { status, name, file: file.clone(), note };
            let sizeless =
                survey.unusable.iter().map(|(name, cause)| (Some(name.clone()), Some(format!("it {cause}"))));
            remarks.extend(sizeless.map(|(name, note)| remark("no-size", name, note)));
            let status = if survey.process.is_some() { "technology" } else { "no-core" };
            remarks.extend((!used.contains(file)).then(|| remark(status, None, None)));
        }
        if pairs.is_empty() && !remarks.iter().any(|remark| remark.status == UNREADABLE) {
            let help = "cores are the blocks of .lef files and the top cells of .gds files, zipped or not";
            return Err(SourceLocation::file(folder).fail("there is no core in it").help(help));
        }
        for core in flags.iter().filter_map(core_of) {
            if !pairs.iter().any(|pair| pair.name == core) {
                let failure = SourceLocation::file(folder).fail(format!("there is no core `{core}` in it"));
                return Err(failure.suggest(&core, pairs.iter().map(|pair| pair.name.as_str())));
            }
        }
        let dies = flags.iter().filter(|flag| flag.name == "die").map(|flag| flag.value.clone()).collect();
        let flags = flags.iter().filter(|flag| !["die", "tech"].contains(&flag.name.as_str())).cloned().collect();
        let cores = names(&pairs).into_iter().zip(pairs).collect();
        Ok(Self { cores, remarks, dies, flags, out: out.to_owned(), kept })
    }

    /// A message for each file or folder that cannot be read.
    pub fn faults(&self) -> impl Iterator<Item = &str> {
        self.remarks.iter().filter(|remark| remark.status == UNREADABLE).filter_map(|remark| remark.note.as_deref())
    }

    pub fn cores(&self) -> usize {
        self.cores.len()
    }

    pub fn catalogue(&self) -> Table<'_> {
        let columns = ["core", "status", "width", "height", "file", "gds", "technology", "job", "note"];
        Table::numbered(columns, self.cores.len() + self.remarks.len(), |at| match self.cores.get(at) {
            Some((name, pair @ Pair { size, gds, technology, notes, .. })) => vec![
                pair.name.as_str().into(),
                "core".into(),
                Cell::Number(size[0]),
                Cell::Number(size[1]),
                pair.file().into(),
                Cell::List(gds.iter().map(|path| path.as_str().into()).collect()),
                technology.as_deref().into(),
                name.as_str().into(),
                (!notes.is_empty()).then(|| notes.join("; ")).into(),
            ],
            None => {
                let Remark { status, name, file, note } = &self.remarks[at - self.cores.len()];
                let cells = [name.as_deref(), Some(status), None, None, Some(file), None, None, None, note.as_deref()];
                cells.map(Cell::from).into()
            }
        })
    }
}

/// Reads each LEF and GDS file of the folder. Gives those that can be read, remarks on the others, and those that stay
/// in the cache.
fn survey(
    folder: &Path,
    out: &str,
    options: &LibraryOptions,
    log: &JobLog,
    cache: &FileCache,
    batch: &Job<'_>,
) -> (Vec<File>, Vec<Remark>, Vec<PathBuf>) {
    let listing = list(folder, &real(Path::new(out)));
    let outline_layer = options.outline_layer.as_deref().copied();
    let mut bytes = 0;
    for other in &listing.results {
        batch.note(&format!("{} holds the results of another batch, and is left out", other.display()));
    }
    let found = listing.files.iter().filter_map(|path| {
        let kind = FileKind::of(path)?;
        let is_zipped = unzipped(path).1.is_some();
        bytes += path.metadata().map_or(0, |file| file.len()) * if is_zipped { ZIPPED } else { 1 };
        Some((path, kind, bytes <= KEPT))
    });
    let found: Vec<_> = found.collect();
    batch.start("reading", found.len() as u64);
    let surveys = found.par_iter().with_max_len(1).map(|&(path, kind, is_kept)| {
        cache.reserve(path);
        let survey = as_text(path).and_then(|file| {
            let question = format!("{file} {outline_layer:?}");
            let survey = log.remember(&question, &file, || Survey::of(path, kind, outline_layer, cache))?;
            Ok((file, survey))
        });
        if !is_kept {
            cache.release(path);
        }
        batch.advance(1);
        survey.map_err(|failure| (path, failure.in_full()))
    });
    let mut files = Vec::new();
    let mut faults = Vec::new();
    for survey in surveys.collect::<Vec<_>>() {
        match survey {
            Ok(file) => files.push(file),
            Err(fault) => faults.push(fault),
        }
    }
    faults.extend(
        listing.unreadable.iter().map(|(path, cause)| (path, format!("{}: cannot be read: {cause}", path.display()))),
    );
    let remark = |(path, cause): (&PathBuf, _)| Remark {
        status: UNREADABLE,
        name: None,
        file: path.display().to_string(),
        note: Some(cause),
    };
    let archives =
        listing.files.iter().filter(|path| FileKind::of(path).is_none() && ARCHIVES.contains(&&*extension(path)));
    let archives = archives.map(|path| {
        let note = "an archive is not searched for cores; unpack it";
        batch.note(&format!("{}: {note}", path.display()));
        Remark { status: "archive", name: None, file: path.display().to_string(), note: Some(note.into()) }
    });
    (
        files,
        faults.into_iter().map(remark).chain(archives).collect(),
        found.iter().filter(|(.., is_kept)| *is_kept).map(|&(path, ..)| path.clone()).collect(),
    )
}

/// A name for the files of each core: its own, or with its file's name if two cores share it, or else with a hash. Case
/// does not count, as on some file systems.
fn names(pairs: &[Pair]) -> Vec<String> {
    let mut names: Vec<_> = pairs.iter().map(|pair| file_name(&pair.name)).collect();
    let suffixes: [fn(&Pair) -> String; 2] = [
        |pair| Path::new(pair.file()).file_prefix().unwrap_or_default().to_string_lossy().into(),
        |pair| hex(digest(format!("{}\0{}", pair.file(), pair.name)))[..8].into(),
    ];
    for suffix in suffixes {
        let mut counts = HashMap::new();
        names.iter().for_each(|name| *counts.entry(name.to_lowercase()).or_insert(0) += 1);
        for (name, pair) in names.iter_mut().zip(pairs).filter(|(name, _)| counts[&name.to_lowercase()] > 1) {
            *name = file_name(&format!("{}-{}", pair.name, suffix(pair)));
        }
    }
    names
}

impl JobSource for Library {
    fn count(&self) -> usize {
        self.cores.len() * self.dies.len()
    }

    /// The jobs of one core follow each other, so that its files need not be kept for long.
    fn job(&self, index: usize) -> Result<BatchJob> {
        let (name, pair) = &self.cores[index / self.dies.len()];
        let die = &self.dies[index % self.dies.len()];
        let technology = pair.technology.iter().filter(|&path| Some(path) != pair.lef.as_ref());
        let command = commands::find("pack").expect("it is a subcommand");
        let mut flags = vec![JobFlag::new(command, "die", die), JobFlag::new(command, "fill", &pair.name)];
        flags.extend(technology.chain(&pair.lef).map(|path| JobFlag::new(command, "lef", path)));
        flags.extend(pair.gds.iter().map(|path| JobFlag::new(command, "gds", path)));
        let shared = self.flags.iter().filter(|flag| core_of(flag).is_none_or(|core| core == pair.name));
        flags.extend(shared.map(|flag| JobFlag::new(command, &flag.name, &flag.value)));
        let name = format!("{}/{name}", file_name(die));
        let formats = ["def", "gds", "svg", "html"];
        let formats = formats.into_iter().chain(pair.lef.is_none().then_some("lef"));
        let outputs = formats.map(|format| format!("{}/{name}.{format}", self.out)).collect();
        let shared_flags = self.flags.iter().map(|flag| format!("--{}", flag.name)).collect();
        Ok(BatchJob { name, command, flags, outputs, is_split: false, shared_flags })
    }

    fn locate(&self, _: usize, _: Option<&str>) -> SourceLocation {
        SourceLocation::flag("--die")
    }
}

/// The core that a flag is for, if it is a halo, an orientation or a symmetry for just one. Only that core's jobs have it.
fn core_of(flag: &GivenFlag) -> Option<String> {
    let named = named(&flag.value, "").ok().filter(|_| ["halo", "orient", "symmetry"].contains(&flag.name.as_str()));
    named.map(|named| named.name)
}
