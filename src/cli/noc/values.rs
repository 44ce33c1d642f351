//! The values that the flags of `noc` take.

use crate::floorplan::{MOST_PORTS, Mesh};
use crate::import::noc::{Area, MOST_LINES, MOST_MAPPED, Pin, index};
use crate::import::{Parsed, TIMES};

pub fn eta(text: &str) -> Parsed<f64> {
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

pub fn mesh(text: &str) -> Parsed<Mesh> {
    let count = |part: &str| part.parse().ok().filter(|count| (1..=MOST_LINES).contains(count));
    let mesh = match parts(&text.replace('*', "x")).into_iter().map(count).collect::<Vec<_>>()[..] {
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
pub fn pin(text: &str) -> Parsed<Pin> {
    let form = "CORE=ROW,COLUMN or CORE=ROW,COLUMN,LAYER";
    let (name, place) = crate::cli::values::named(text, form)?;
    let at = |part: &str| (!["", "*"].contains(&part)).then(|| index(part)).transpose();
    match parts(place)[..] {
        [row, column] => Ok((name, [at(row)?, at(column)?, None])),
        [row, column, layer] => Ok((name, [at(row)?, at(column)?, at(layer)?])),
        _ => Err(format!("write it as {form}")),
    }
}

/// `AREA` or `PORTS=AREA`.
pub fn router(text: &str) -> Parsed<(Option<usize>, Area)> {
    let Some((ports, area)) = text.split_once('=') else { return Ok((None, Area::parse(text)?)) };
    let ports = ports.trim().parse().ok().filter(|ports| (1..=MOST_PORTS).contains(ports));
    Ok((Some(ports.ok_or(format!("a router has 1 to {MOST_PORTS} ports"))?), Area::parse(area)?))
}
