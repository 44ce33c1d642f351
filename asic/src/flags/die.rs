//! The flags that describe a die.

use std::path::PathBuf;

use clap::Args;
use marquetry_base::flags::{Flag, FlagRule};
use marquetry_base::input::Text;
use marquetry_base::{Result, SourceLocation, given};
use marquetry_formats::Point;
use marquetry_report::Job;
use serde::{Deserialize, Serialize};

use super::values::{CornersArg, FixedBlock, FixedBlockArg, RectArg, SizeArg};
use crate::read::{Catalog, StatedDie, StatedRegion};

/// The die, with its keep-outs and fixed blocks.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "Die (lengths are microns, or have a unit: 16mm)")]
pub struct DieOptions {
    /// The size of the die
    #[arg(long, value_name = "WxH", allow_hyphen_values = true)]
    pub die: Option<SizeArg>,

    /// The corners of a rectilinear die, in order
    #[arg(long, value_name = "X,Y X,Y ...", allow_hyphen_values = true)]
    pub outline: Option<CornersArg>,

    /// A design whose die area, placement blockages and fixed components make the die
    #[arg(long, value_name = "FILE")]
    pub def: Option<PathBuf>,

    /// A rectangle that cores stay out of; also LEFT,BOTTOM,RIGHT,TOP. May be repeated
    #[arg(long, value_name = "X,Y,WxH", allow_hyphen_values = true)]
    pub keep_out: Vec<RectArg>,

    /// A block whose box starts at this point, in a DEF orientation. May be repeated
    #[arg(long, value_name = "CORE@X,Y[,ORIENT]")]
    pub fixed: Vec<FixedBlockArg>,
}

impl DieOptions {
    /// `None` if no die is given.
    pub(crate) fn read(&self, catalog: &Catalog, job: &Job<'_>) -> Result<Option<StatedDie>> {
        let region = |corners: &[Point], flag: &str| StatedRegion {
            corners: corners.to_vec(),
            source: SourceLocation::flag(flag),
        };
        let mut die = match (self.die.as_deref(), self.outline.as_deref(), &self.def) {
            (Some(size), ..) => StatedDie::new(region(&[Point::default(), *size], "--die")),
            (_, Some(corners), _) => StatedDie::new(region(corners, "--outline")),
            (.., Some(path)) => StatedDie::of_design(&Text::read_large(path)?, catalog, job)?,
            _ => return Ok(None),
        };
        die.keep_outs.extend(self.keep_out.iter().map(|corners| region(&corners[..], "--keep-out")));
        for FixedBlock { core, location, orient } in self.fixed.iter().map(|block| &**block) {
            die.fix(core, *location, *orient, catalog)?;
        }
        Ok(Some(die))
    }

    /// The flags of which each gives a die.
    pub(crate) fn shape_flags(&self) -> Vec<Flag> {
        given!(self; die, outline, def)
    }

    pub(crate) fn flag_rules(&self) -> Vec<FlagRule> {
        vec![
            FlagRule::AtMostOne(self.shape_flags()),
            FlagRule::Needs(given!(self; keep_out, fixed), self.shape_flags()),
        ]
    }
}
