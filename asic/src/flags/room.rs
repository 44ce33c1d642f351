//! The flags that leave room for the rest of a chip: its logic, the cores on its edge, and its routing tracks.

use clap::Args;
use marquetry_base::flags::{FlagRule, Named, choice};
use marquetry_base::input::{self, Parsed};
use marquetry_base::{Result, SourceLocation, flag_values, given};
use marquetry_formats::Length;
use marquetry_report::Job;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::rules::YesNo;
use super::values::LengthArg;
use crate::model::{Library, Rules, Turning};
use crate::read::{Cores, RuleChoices, edge_distance};

/// The region for standard cells, and the cores on the edge.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RoomOptions {
    /// Keep one connected region of this area for standard cells, such as 3mm2
    #[arg(long, value_name = "AREA", allow_hyphen_values = true)]
    pub logic: Option<SquareAreaArg>,

    /// The least width of that region [default: a quarter of the side of a square of its area]
    #[arg(long, value_name = "LENGTH", allow_hyphen_values = true)]
    pub logic_width: Option<LengthArg>,

    /// Bind a core to the edge of the die, as a PHY is, or to within this distance of it. May be repeated
    #[arg(long, value_name = "CORE[=LENGTH]")]
    pub edge: Vec<EdgeArg>,
}

flag_values! {
    /// An area, in square microns or with a unit: `3mm2`.
    pub SquareAreaArg(Decimal) = input::area;
    /// A core that is bound to the edge, and how far from it the core may lie: `phy`, `phy=50`.
    pub EdgeArg(Named<Length>) = edge;
}

fn edge(text: &str) -> Parsed<Named<Length>> {
    let distance =
        |text: &str| edge_distance(text)?.ok_or("leave the flag out for a core that may lie anywhere".into());
    match text.contains('=') {
        true => Named::parse(text, "CORE or CORE=LENGTH", distance),
        false => Ok(Named { name: text.trim().to_owned(), value: Length::ZERO }),
    }
}

impl RoomOptions {
    pub(crate) fn flag_rules(&self) -> Vec<FlagRule> {
        vec![FlagRule::Needs(given!(self; logic_width), given!(self; logic))]
    }

    /// Adds these flags to the `choices`.
    pub(crate) fn added_to(&self, choices: RuleChoices) -> RuleChoices {
        RuleChoices {
            logic: self.logic.as_deref().copied(),
            logic_width: self.logic_width.as_deref().copied(),
            edges: self.edge.iter().map(|edge| (edge.name.clone(), edge.value)).collect(),
            ..choices
        }
    }
}

/// The rows and the routing tracks of a new plan.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TrackOptions {
    /// Whether macros lie where their pins are on the tracks of the technology [default: yes, unless there is a
    /// --grid, or they then do not fit or cannot abut]
    #[arg(long, value_parser = choice::<YesNo>(), help_heading = "Rules")]
    pub on_tracks: Option<YesNo>,

    /// The least distance from the rows of a DEF to the edge of the die [default: the margin]
    #[arg(long, value_name = "LENGTH", allow_hyphen_values = true, help_heading = "Rules")]
    pub row_margin: Option<LengthArg>,
}

impl TrackOptions {
    /// Whether the user insists on the tracks.
    pub(crate) fn is_required(&self) -> bool {
        self.on_tracks == Some(YesNo::Yes)
    }

    /// Gives the `cores` the margin of their rows. Refuses a flag for which there are no pins or no rows.
    ///
    /// A grid in the `rules` is the user's own choice of locations, so by default the pins then do not count.
    pub(crate) fn read(&self, cores: &mut Cores<'_>, rules: Rules, job: &Job<'_>) -> Result<()> {
        let grid = &mut cores.cell_grid;
        if !grid.has_pins() {
            job.refuse_idle(
                &given!(self; on_tracks),
                "no macro has a signal pin on a layer whose pitch the LEFs state",
            )?;
        }
        if grid.rows.iter().all(|rows| !rows.stated.is_empty()) {
            job.refuse_idle(
                &given!(self; row_margin),
                "the LEFs have no site and layers, or the DEF has its own rows",
            )?;
        }
        if self.on_tracks.map_or(rules.grid != Rules::default().grid, |is| is == YesNo::No) {
            grid.ignores_pins = true;
        }
        let whole = |&margin: &Length| cores.scale.whole(margin, "the margin", &SourceLocation::flag("--row-margin"));
        grid.row_margin = self.row_margin.as_deref().map(whole).transpose()?;
        Ok(())
    }

    /// The cores and rules for a search that keeps macros on their tracks, if that is wanted and makes a difference.
    pub(crate) fn apply<'a>(&self, cores: &Cores<'a>, turning: &[Turning], rules: Rules) -> Option<(Cores<'a>, Rules)> {
        let is_wanted = self.is_required() || !cores.cell_grid.ignores_pins;
        let on_tracks = is_wanted.then(|| cores.cell_grid.on_tracks(&cores.library, turning, rules)).flatten();
        let on_tracks =
            on_tracks.filter(|(library, rules)| self.is_required() || !parts_abutting_cores(library, turning, *rules));
        on_tracks.map(|(library, rules)| (Cores { library, ..cores.clone() }, rules))
    }
}

/// Whether the tracks would open gaps between instances that have no halo and must be one piece.
fn parts_abutting_cores(library: &Library, turning: &[Turning], rules: Rules) -> bool {
    let period = rules.track_period;
    library.cores().iter().zip(turning).any(|(core, turning)| {
        let mut sizes = turning.orients(core.symmetry).map(|orient| orient.size(core.size));
        let has_gap = core != core.unpadded()
            || sizes.any(|size| size.width % period.width != 0 || size.height % period.height != 0);
        rules.contiguous && core.edge.is_none() && core.halo.unwrap_or(rules.halo) == 0 && has_gap
    })
}
