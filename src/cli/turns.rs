//! The flags that say how cores may be turned.

use clap::{Args, ValueEnum};

use super::options::find_once;
use super::{Console, values};
use crate::failure::Result;
use crate::floorplan::Turning;
use crate::geometry::Orient;
use crate::import::{Catalog, Entry, SizeSource, Warn};

#[derive(Args)]
pub struct TurnOptions {
    /// Turns by 90°: none, one orientation for each type, or any [default: none for a core from LEF or GDS, mixed
    /// for one given by its size]
    #[arg(long, value_enum)]
    rotate: Option<Rotate>,

    /// Give all instances of a core one orientation, by its DEF name. May be repeated
    #[arg(long, value_name = "CORE=ORIENT", value_parser = values::named_orient)]
    orient: Vec<(String, Orient)>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Rotate {
    None,
    Type,
    Mixed,
}

impl TurnOptions {
    /// Refuses an orientation for a core that the inputs do not have, or that is not one of the job's.
    pub fn check_names(&self, catalog: &Catalog, is_used: impl Fn(&str) -> bool, console: &Console) -> Result<()> {
        for (at, (name, _)) in self.orient.iter().enumerate() {
            find_once(catalog, name, &self.orient[..at], "--orient")?;
            if !is_used(name) {
                console.no_effect("--orient", &format!("`{name}` is not placed"))?;
            }
        }
        Ok(())
    }

    /// How each of `entries` may turn.
    pub fn of(&self, entries: &[Entry]) -> Vec<Turning> {
        entries.iter().map(|entry| self.turning(entry)).collect()
    }

    /// The same, if these are all the cores of the job.
    pub fn of_all(&self, catalog: &Catalog, entries: &[Entry], console: &Console) -> Result<Vec<Turning>> {
        self.check_names(catalog, |name| entries.iter().any(|entry| entry.name == name), console)?;
        Ok(self.of(entries))
    }

    /// Many processes forbid turning a layout, so only a bare size turns unasked.
    fn turning(&self, entry: &Entry) -> Turning {
        let is_bare = matches!(entry.source, SizeSource::Table | SizeSource::Flag) && entry.layout.is_none();
        match (self.orient.iter().find(|(name, _)| *name == entry.name), self.rotate) {
            (Some(&(_, orient)), _) => Turning::Fixed(orient),
            (None, Some(Rotate::Type)) => Turning::PerType,
            (None, Some(Rotate::Mixed)) => Turning::Mixed,
            (None, None) if is_bare => Turning::Mixed,
            (None, Some(Rotate::None) | None) => Turning::Upright,
        }
    }

    /// After a refusal, says so if `--rotate` or `--symmetry` would let one of `entries` turn that now may not.
    pub fn suggest<'a>(&self, entries: impl IntoIterator<Item = &'a Entry>, console: &Console) {
        let is_held = |entry: &Entry| {
            let may_turn = entry.symmetry.is_none_or(|symmetry| symmetry.r90) && entry.size[0] != entry.size[1];
            self.rotate.is_none() && self.turning(entry) == Turning::Upright && may_turn
        };
        let entries = Vec::from_iter(entries);
        if let Some(entry) = entries.iter().find(|entry| entry.lacks_symmetry() && entry.outline.is_some()) {
            console.say(&format!("`{}` has no SYMMETRY; if it may be flipped, try --symmetry X,Y", entry.name));
        }
        if entries.into_iter().any(is_held) {
            console.say("cores from LEF or GDS were not turned; if the process allows it, try --rotate type");
        }
    }
}
