//! The flags that give the placement rules.

use clap::{Args, ValueEnum};
use itertools::Itertools;
use marquetry_base::flags::{Flag, choice};
use marquetry_base::{Result, SourceLocation, given};
use serde::{Deserialize, Serialize};

use super::values::{GridArg, HaloArg, LengthArg, SymmetryArg};
use crate::model::Symmetry;
use crate::read::RuleChoices;

/// Halos, symmetry, margin and grid.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "Rules")]
pub struct RuleOptions {
    /// Space kept free around each core, or around one, so that neighbours stand two halos apart. place and check
    /// also take one across and one up, as 5x3. May be repeated
    #[arg(long, value_name = "[CORE=]LENGTH", allow_hyphen_values = true)]
    pub halo: Vec<HaloArg>,

    /// The flips and turns of cores that state none, or of one whatever it states. A macro with no SYMMETRY is
    /// otherwise placed N. May be repeated
    #[arg(long, value_name = "[CORE=]X,Y,R90")]
    pub symmetry: Vec<SymmetryArg>,

    /// The least distance from a core to the edge of the die [default: 0, or with --logic room for rows]
    #[arg(long, value_name = "LENGTH", allow_hyphen_values = true)]
    pub margin: Option<LengthArg>,

    /// The placement grid: one step, or one across and one up
    #[arg(long, value_name = "STEP[xSTEP]", allow_hyphen_values = true)]
    pub grid: Option<GridArg>,
}

/// Whether equal cores must stay together.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ContiguityOption {
    /// Whether the instances of each core must form one piece [default: yes; in check, as the plan says]
    #[arg(long, value_parser = choice::<YesNo>())]
    pub contiguous: Option<YesNo>,
}

impl ContiguityOption {
    pub(crate) fn choice(&self) -> Option<bool> {
        self.contiguous.map(|answer| answer == YesNo::Yes)
    }
}

/// The least width of a channel.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ChannelOption {
    /// A gap beside a macro's halo is closed, or at least this wide
    #[arg(long, value_name = "LENGTH", allow_hyphen_values = true)]
    pub min_channel: Option<LengthArg>,
}

impl RuleOptions {
    /// All the flags of the group.
    pub fn flags(&self) -> Vec<Flag> {
        given!(self; halo, symmetry, margin, grid)
    }

    /// Refuses two halos for one core, or two for all.
    pub fn check(&self) -> Result<()> {
        if let Some(name) = self.halo.iter().map(|halo| &halo.name).duplicates().next() {
            let whose = name.as_ref().map_or("the halo of all cores".into(), |name| format!("`{name}`"));
            return Err(SourceLocation::flag("--halo").fail(format!("{whose} is given twice")));
        }
        Ok(())
    }

    /// The choices for a search that has one width of halo on all sides of a core.
    pub(crate) fn choices(&self) -> Result<RuleChoices> {
        if let Some([across, up]) = self.halo.iter().map(|halo| halo.value).find(|[across, up]| across != up) {
            let cause = format!("{across}x{up} differs across and up, which only `place` and `check` obey");
            let help = format!("give one length, such as {}", across.max(up));
            return Err(SourceLocation::flag("--halo").fail(cause).help(help));
        }
        self.choices_by_axis()
    }

    /// The choices, in which a halo may differ across and up.
    pub(crate) fn choices_by_axis(&self) -> Result<RuleChoices> {
        self.check()?;
        let symmetry = |core| {
            let stated = self.symmetry.iter().filter(|stated| stated.name.as_ref() == core).map(|stated| stated.value);
            stated.reduce(|a, b| Symmetry { x: a.x || b.x, y: a.y || b.y, r90: a.r90 || b.r90 })
        };
        let named = self.symmetry.iter().filter_map(|stated| stated.name.as_ref());
        Ok(RuleChoices {
            symmetry: symmetry(None),
            symmetries: named.filter_map(|name| Some((name.clone(), symmetry(Some(name))?))).collect(),
            halo: self.halo.iter().find(|halo| halo.name.is_none()).map(|halo| halo.value),
            halos: self.halo.iter().filter_map(|halo| Some((halo.name.clone()?, halo.value))).collect(),
            margin: self.margin.as_deref().copied(),
            grid: self.grid.as_deref().copied(),
            ..RuleChoices::default()
        })
    }
}

/// The value of a flag that is on or off.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum YesNo {
    /// The rule holds.
    Yes,
    /// The rule does not hold.
    No,
}
