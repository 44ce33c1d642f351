//! Opens the device that a user names: one of the built-in parts in `parts/`, or a file.

use std::path::Path;

use marquetry_base::input::Text;
use marquetry_base::{Failure, Result, SourceLocation, nearest};
use marquetry_formats::device::{self, File};

use super::dump;
use super::families::supported_family;
use super::vtr::{self, LayoutChoice};
use crate::model::{Device, bare_part, family_name};

macro_rules! built_in {
    ($($name:literal)*) => { [$(($name, include_str!(concat!("../../parts/", $name, ".xml")))),*] };
}

const PARTS: [(&str, &str); 14] = built_in!(
    "xc7a35t" "xc7a50t" "xc7a100t" "xc7a200t" "xc7k70t" "xc7k325t" "xc7z010" "xc7z020"
    "xczu3eg" "xczu5ev" "xczu7ev" "xczu9eg" "xck26" "ice40hx8k"
);
/// Reads the device that `--device` names: a built-in part, or a file.
pub fn read_device(path: &Path, layout: LayoutChoice<'_>) -> Result<Device> {
    let name = path.to_string_lossy();
    let is_file = path.exists() && !path.is_dir() || name.contains(['/', '\\', '.']);
    parse(path, &if is_file { Text::read(path)? } else { part(&name)? }, layout)
}

fn parse(path: &Path, text: &Text, layout: LayoutChoice<'_>) -> Result<Device> {
    let fail = |cause| Err(SourceLocation::file(path).fail(cause));
    match text.parse(device::read)? {
        File::Vtr(architecture) => vtr::device(text, &architecture, layout),
        _ if layout.name.is_some() || layout.size.is_some() => {
            fail("--layout and --size are only for VTR architectures")
        }
        File::Dump(grid) => dump::device(text, &grid),
        File::Own(description) => super::device::device(text, &description),
        _ => fail("this kind of device is not supported"),
    }
}

/// Why a device cannot be read: the file, the place in it and the cause.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct DeviceError(Failure);

impl Device {
    /// A built-in part by its name, or any file that `--device` takes.
    pub fn open(name: impl AsRef<Path>) -> std::result::Result<Self, DeviceError> {
        read_device(name.as_ref(), LayoutChoice::default()).map_err(DeviceError)
    }

    /// A device from the text of such a file.
    pub fn from_xml(xml: &str) -> std::result::Result<Self, DeviceError> {
        let path = Path::new("device");
        parse(path, &Text::new(path, xml.into()), LayoutChoice::default()).map_err(DeviceError)
    }
}

pub fn built_in_parts() -> Result<Vec<Device>> {
    PARTS.iter().map(|(name, _)| parse(Path::new(name), &part(name)?, LayoutChoice::default())).collect()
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
