//! The flags that describe a die.

use std::path::PathBuf;

use clap::Args;
use marquetry_formats::Point;

use super::Console;
use super::values::{self, Corners, FixedBlock};
use crate::failure::{Place, Result};
use crate::import::{Catalog, Floor, Region, Text};

#[derive(Args)]
#[command(next_help_heading = "Die (lengths are microns, or have a unit: 16mm)")]
pub struct DieOptions {
    /// The size of the die
    #[arg(long, group = "floor", value_name = "WxH", value_parser = values::size, allow_hyphen_values = true)]
    die: Option<Point>,

    /// The corners of a rectilinear die, in order
    #[arg(long, group = "floor", value_name = "X,Y X,Y ...", value_parser = values::corners, allow_hyphen_values = true)]
    outline: Option<Corners>,

    /// A design whose die area, placement blockages and fixed components make the die
    #[arg(long, group = "floor", value_name = "FILE")]
    pub def: Option<PathBuf>,

    /// A rectangle that cores stay out of; also LEFT,BOTTOM,RIGHT,TOP. May be repeated
    #[arg(long, requires = "floor", value_name = "X,Y,WxH", value_parser = values::area, allow_hyphen_values = true)]
    keep_out: Vec<[Point; 2]>,

    /// A block whose box starts at this point, in a DEF orientation. May be repeated
    #[arg(long, requires = "floor", value_name = "CORE@X,Y[,ORIENT]", value_parser = values::fixed_block)]
    fixed: Vec<FixedBlock>,
}

impl DieOptions {
    /// `None` if no die is given.
    pub fn read(&self, catalog: &Catalog, console: &Console) -> Result<Option<Floor>> {
        let region = |corners: &[Point], flag: &str| Region { corners: corners.to_vec(), place: Place::flag(flag) };
        let mut floor = match (&self.die, &self.outline, &self.def) {
            (Some(size), ..) => Floor::new(region(&[Point::default(), *size], "--die")),
            (_, Some(Corners(corners)), _) => Floor::new(region(corners, "--outline")),
            (.., Some(path)) => Floor::of_design(&Text::read_large(path)?, catalog, console)?,
            _ => return Ok(None),
        };
        floor.keep_outs.extend(self.keep_out.iter().map(|corners| region(corners, "--keep-out")));
        for FixedBlock { core, location, orient } in &self.fixed {
            floor.fix(core, *location, *orient, Place::flag("--fixed"), catalog)?;
        }
        Ok(Some(floor))
    }
}
