//! The kinds of tile, and the other facts, that all parts of a family share. They are in `parts/families/`.

use std::path::Path;

use marquetry_base::input::Text;
use marquetry_base::{Failure, Result};
use marquetry_formats::device::{self, Description, File};

use crate::model::{Family, family_name};

/// What every device of a `family` has.
pub fn description(family: Family) -> Result<Description> {
    let xml = match family {
        Family::Seven => include_str!("../../parts/families/7-series.xml"),
        Family::UltraPlus => include_str!("../../parts/families/ultrascale-plus.xml"),
        Family::Ice40 => include_str!("../../parts/families/ice40.xml"),
        Family::Plain => return Ok(Description::default()),
    };
    match Text::new(Path::new("family"), xml.into()).parse(device::read)? {
        File::Own(description) => Ok(description),
        _ => Err(Failure::bug("a built-in family is no <device>")),
    }
}

/// The family of an AMD part, if its rules are known.
pub fn supported_family(part: &str) -> Result<Family> {
    let name = family_name(part);
    name.and_then(Family::named).ok_or_else(|| {
        let cause = name.map_or("is of no family that is known".into(), |name| format!("is of the family {name}"));
        Failure::new(format!("`{part}` {cause}; of AMD's parts, only 7-series and UltraScale+ are supported"))
    })
}
