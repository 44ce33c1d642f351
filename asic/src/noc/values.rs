//! The types of the values of the `noc` flags, and their parsers.

use itertools::Itertools;
use marquetry_base::flag_values;
use marquetry_base::flags::{Named, whole_number};
use marquetry_base::input::{Parsed, TIMES};
use marquetry_formats::Length;

use super::model::{MOST_PORTS, Mesh};
use super::read::{MOST_LINES, MOST_MAPPED, Router, StatedArea, TilePin, amount, area_unit, index};

fn eta(text: &str) -> Parsed<f64> {
    let eta = text.trim().parse().ok().filter(|eta| 0.0 < *eta && *eta <= 1.0);
    eta.ok_or("the aspect limit is the shorter side over the longer: above 0, and at most 1".into())
}

/// Numbers between commas, or else between any of `x` and spaces.
fn parts(text: &str) -> Vec<&str> {
    match text.contains(',') {
        true => text.split(',').map(str::trim).collect(),
        false => text
            .split(|letter: char| letter.is_whitespace() || letter != '*' && TIMES.contains(&letter))
            .filter(|part| !part.is_empty())
            .collect(),
    }
}

fn mesh(text: &str) -> Parsed<Mesh> {
    let count = |part: &str| part.parse().ok().filter(|count| (1..=MOST_LINES).contains(count));
    let mesh = match parts(&text.replace('*', "x")).into_iter().map(count).collect_vec()[..] {
        [Some(rows), Some(columns)] => Mesh([rows, columns, 1]),
        [Some(rows), Some(columns), Some(layers)] => Mesh([rows, columns, layers]),
        _ => return Err(format!("write rows x columns, such as 3x4, or 3x4x2 with layers; each is 1 to {MOST_LINES}")),
    };
    if mesh.tiles() > MOST_MAPPED {
        Err(format!("a mesh to map onto has at most {MOST_MAPPED} tiles"))
    } else {
        Ok(mesh)
    }
}

/// `CORE=ROW,COLUMN[,LAYER]`. What is left empty, or is `*`, is free.
fn pin(text: &str) -> Parsed<TilePin> {
    let form = "CORE=ROW,COLUMN or CORE=ROW,COLUMN,LAYER";
    let Named { name, value: position } = marquetry_base::flags::named(text, form)?;
    let at = |part| (!["", "*"].contains(&part)).then(|| index(part)).transpose();
    match parts(position)[..] {
        [row, column] => Ok(TilePin { name, value: [at(row)?, at(column)?, None] }),
        [row, column, layer] => Ok(TilePin { name, value: [at(row)?, at(column)?, at(layer)?] }),
        _ => Err(format!("write it as {form}")),
    }
}

/// `AREA` or `PORTS=AREA`.
fn router(text: &str) -> Parsed<Router> {
    let Some((ports, area)) = text.split_once('=') else {
        return Ok(Router { ports: None, area: StatedArea::parse(text)? });
    };
    let ports = ports.trim().parse().ok().filter(|ports| (1..=MOST_PORTS).contains(ports));
    Ok(Router {
        ports: Some(ports.ok_or(format!("a router has 1 to {MOST_PORTS} ports"))?),
        area: StatedArea::parse(area)?,
    })
}

flag_values! {
    /// The least ratio of the shorter side of a soft core to its longer side, above 0 and at most 1.
    pub EtaArg(f64) = eta;
    /// A unit of area, as the length of its side: `mm2`.
    pub AreaUnitArg(Length) = area_unit;
    /// An area, bare or with a unit: `4000`, `0.2mm2`.
    pub AreaArg(StatedArea) = StatedArea::parse;
    /// The area of a router: `4000`, or `3=2500` for one with three ports.
    pub RouterArg(Router) = router;
    /// Rows, columns and perhaps layers: `3x4`, `3x4x2`.
    pub MeshArg(Mesh) = mesh;
    /// A count of layers.
    pub LayersArg(usize) = |text| whole_number(text, 1..=MOST_LINES);
    /// A count of spare tiles.
    pub SpareArg(u16) = |text| whole_number(text, 0..=u16::MAX);
    /// A core and its tile: `dram=0,0`.
    pub PinArg(TilePin) = pin;
    /// A weight or a bandwidth, from zero up.
    pub AmountArg(f64) = amount;
    /// A point of the front, counted from 1.
    pub PointArg(usize) = |text| whole_number(text, 1..=usize::MAX);
}
