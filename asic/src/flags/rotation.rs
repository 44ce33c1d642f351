//! The flags that say how cores may be rotated: `--rotate` and `--orient`.

use clap::{Args, ValueEnum};
use marquetry_base::flags::choice;
use marquetry_base::{Result, Warn};
use marquetry_report::Job;
use serde::{Deserialize, Serialize};

use super::cores::find_once;
use super::values::CoreOrientArg;
use crate::model::Turning;
use crate::read::{Catalog, Entry, SizeSource, has_entry};

/// How cores may be rotated.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TurnOptions {
    /// Turns by 90°: none, one orientation for each type, or any [default: none for a core from LEF or GDS, mixed
    /// for one given by its size]
    #[arg(long, value_parser = choice::<Rotate>())]
    pub rotate: Option<Rotate>,

    /// Give all instances of a core one orientation, by its DEF name. May be repeated
    #[arg(long, value_name = "CORE=ORIENT")]
    pub orient: Vec<CoreOrientArg>,
}

/// The value of `--rotate`.
#[derive(Debug, Clone, Copy, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Rotate {
    /// No instance is turned by 90°.
    None,
    /// The instances of a core are all upright, or all turned.
    Type,
    /// Each instance may be upright or turned.
    Mixed,
}

impl TurnOptions {
    /// Refuses an orientation for a core that the inputs do not have, or that is not one of the job's.
    pub(crate) fn check_names(&self, catalog: &Catalog, is_used: impl Fn(&str) -> bool, job: &Job<'_>) -> Result<()> {
        for (at, orient) in self.orient.iter().enumerate() {
            let name = &orient.name;
            find_once(catalog, &self.orient, at, "--orient")?;
            if !is_used(name) {
                job.no_effect("--orient", &format!("`{name}` is not placed"))?;
            }
        }
        Ok(())
    }

    /// Whether the user has forbidden quarter turns, which by default are only not chosen.
    pub(crate) fn forbids_turns(&self) -> bool {
        matches!(self.rotate, Some(Rotate::None))
    }

    /// How each of `entries` may turn.
    pub(crate) fn of(&self, entries: &[Entry]) -> Vec<Turning> {
        entries.iter().map(|entry| self.turning(entry)).collect()
    }

    /// Like [`of`](Self::of), when the `entries` are all the cores of the job. Refuses `--orient` for any other core.
    pub(crate) fn of_all(&self, catalog: &Catalog, entries: &[Entry], job: &Job<'_>) -> Result<Vec<Turning>> {
        self.check_names(catalog, |name| has_entry(entries, name), job)?;
        Ok(self.of(entries))
    }

    /// How a core may turn. Many processes forbid turning a layout, so by default only a core given by a bare size
    /// turns.
    fn turning(&self, entry: &Entry) -> Turning {
        let is_bare = matches!(entry.size_from, SizeSource::Table | SizeSource::Flag) && entry.layout.is_none();
        match (self.orient.iter().find(|orient| orient.name == entry.name), self.rotate) {
            (Some(orient), _) => Turning::Fixed(orient.value),
            (None, Some(Rotate::Type)) => Turning::PerType,
            (None, Some(Rotate::Mixed)) => Turning::Mixed,
            (None, None) if is_bare => Turning::Mixed,
            (None, Some(Rotate::None) | None) => Turning::Upright,
        }
    }

    /// Hints for a refusal, if `--rotate` or `--symmetry` would give one of `entries` more orientations.
    pub(crate) fn hints<'a>(&self, entries: impl IntoIterator<Item = &'a Entry>) -> Vec<String> {
        let is_held = |entry: &Entry| {
            let may_turn = entry.symmetry.is_none_or(|symmetry| symmetry.r90) && entry.size[0] != entry.size[1];
            self.rotate.is_none() && self.turning(entry) == Turning::Upright && may_turn
        };
        let entries = Vec::from_iter(entries);
        let unflipped = entries.iter().find(|entry| entry.lacks_symmetry() && entry.outline.is_some());
        let flip = unflipped
            .map(|entry| format!("`{}` has no SYMMETRY; if it may be flipped, try --symmetry X,Y", entry.name));
        let turn = "cores from LEF or GDS were not turned; if the process allows it, try --rotate type";
        flip.into_iter().chain(entries.into_iter().any(is_held).then(|| turn.into())).collect()
    }
}
