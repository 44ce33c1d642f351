//! The built-in parts, and the choice between one of those and a file.

use std::path::{Path, PathBuf};

use marquetry_base::failure::{Failure, Result, SourceLocation, nearest};
use marquetry_base::input::Text;
use marquetry_formats::device::{self, Description, File};

use super::{dump, vtr};
use crate::model::{Device, Family, bare_part, family_name};

macro_rules! built_in {
    ($($name:literal)*) => { [$(($name, include_str!(concat!("../../parts/", $name, ".xml")))),*] };
}

const PARTS: [(&str, &str); 14] = built_in!(
    "xc7a35t" "xc7a50t" "xc7a100t" "xc7a200t" "xc7k70t" "xc7k325t" "xc7z010" "xc7z020"
    "xczu3eg" "xczu5ev" "xczu7ev" "xczu9eg" "xck26" "ice40hx8k"
);
/// In the order of [`Family::NAMED`].
const FAMILIES: [(&str, &str); 3] = built_in!("families/7-series" "families/ultrascale-plus" "families/ice40");

/// What the command line says of a device.
pub struct DeviceChoice<'a> {
    /// A part, or a file.
    pub name: &'a PathBuf,
    pub layout: Option<&'a str>,
    pub size: Option<LayoutSize>,
}

impl DeviceChoice<'_> {
    pub fn read(&self) -> Result<Device> {
        let name = self.name.to_string_lossy();
        let is_file = self.name.exists() && !self.name.is_dir() || name.contains(['/', '\\', '.']);
        self.parse(if is_file { Text::read(self.name)? } else { part(&name)? })
    }

    fn parse(&self, text: Text) -> Result<Device> {
        match text.parse(device::read)? {
            File::Vtr(architecture) => vtr::device(&text, &architecture, self),
            _ if self.layout.is_some() || self.size.is_some() => {
                Err(SourceLocation::file(self.name).fail("--layout and --size are only for VTR architectures"))
            }
            File::Dump(grid) => dump::device(&text, &grid),
            File::Own(description) => super::device::device(&text, &description),
            _ => Err(SourceLocation::file(self.name).fail("this kind of device is not supported")),
        }
    }
}

/// Why a device cannot be read: the file, the place in it and the cause.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct DeviceError(Failure);

impl Device {
    /// A built-in part by its name, or any file that `--device` takes.
    pub fn open(name: impl AsRef<Path>) -> std::result::Result<Self, DeviceError> {
        DeviceChoice { name: &name.as_ref().into(), layout: None, size: None }.read().map_err(DeviceError)
    }

    /// A device from the text of such a file.
    pub fn from_xml(xml: &str) -> std::result::Result<Self, DeviceError> {
        let name = &PathBuf::from("device");
        DeviceChoice { name, layout: None, size: None }.parse(Text::new(name, xml.into())).map_err(DeviceError)
    }
}

pub fn built_in_parts() -> Result<Vec<Device>> {
    PARTS.iter().map(|(name, _)| part(name).and_then(|text| super::device::device(&text, &own(&text)?))).collect()
}

fn own(text: &Text) -> Result<Description> {
    match text.parse(device::read)? {
        File::Own(description) => Ok(description),
        _ => Err(text.place(0).fail("expected <device>")),
    }
}

/// What every device of a family has.
pub fn family(family: Family) -> Result<Description> {
    let found = Family::NAMED.iter().zip(FAMILIES).find(|(named, _)| **named == family);
    found.map_or(Ok(Description::default()), |(_, (name, xml))| own(&Text::new(Path::new(name), xml.into())))
}

fn part(name: &str) -> Result<Text> {
    let bare = bare_part(name);
    if let Some((name, xml)) = PARTS.iter().find(|(part, _)| bare_part(part) == bare) {
        return Ok(Text::new(Path::new(name), (*xml).into()));
    }
    let spelt =
        if family_name(name).is_some() { supported_family(name).map(|_| format!("xc{bare}"))? } else { name.into() };
    let names = nearest(&spelt, PARTS.iter().map(|(name, _)| *name))[..3].join(", ");
    Err(Failure::new(format!("`{name}` is neither a built-in part nor a file")).help(format!(
        "the nearest built-in parts are {names}. For any other 7-series or UltraScale+ part, run \
         `eval [exec marquetry tcl]; marquetry::dump_device -part PART part.xml` in Vivado, and give part.xml"
    )))
}

/// The family of an AMD part, if its rules are known.
pub fn supported_family(part: &str) -> Result<Family> {
    let name = family_name(part);
    name.and_then(Family::named).ok_or_else(|| {
        let cause = name.map_or("is of no family that is known".into(), |name| format!("is of the family {name}"));
        Failure::new(format!("`{part}` {cause}; of AMD's parts, only 7-series and UltraScale+ are supported"))
    })
}

/// The size of the automatic layout of a VTR architecture.
#[derive(Clone, Copy)]
pub struct LayoutSize {
    pub columns: u32,
    /// With `None`, the architecture's aspect ratio gives them.
    pub rows: Option<u32>,
}
