//! Reads one element of a GDS cell, and keeps only the data that decide the cell's size.

use super::extent::{Extent, Transform};
use super::record::{self, Record, Records};
use crate::{Error, Fault};

/// The format's own limit. An array is measured by its corners, so its size costs nothing.
const LONGEST_ARRAY: u16 = 32_767;

pub enum Element<'a> {
    Shape {
        layer: (u16, u16),
        extent: Extent,
    },
    Label(Extent),
    Reference {
        name: &'a [u8],
        transform: Transform,
        origins: Extent,
    },
    /// An electrical node, which is not drawn.
    Node,
}

/// Reads the element that `start` opens, up to its `ENDEL`. `points` is scratch space.
#[inline]
pub fn read<'a>(
    start: Record<'a>,
    records: &mut Records<'a>,
    points: &mut Vec<[f64; 2]>,
) -> Result<Element<'a>, Error> {
    let mut layer = None;
    let mut datatype = 0;
    let mut name = None;
    let mut copies = None;
    let mut width = 0.0;
    let mut path_type = 0;
    let mut extensions = [0.0; 2];
    let mut mirror = false;
    let mut degrees = 0.0;
    let mut magnification = 1.0;
    points.clear();
    loop {
        let Some(record) = records.next() else { return Err(records.error()) };
        match record.kind {
            record::ENDEL => break,
            record::LAYER => layer = Some(record.short()?),
            record::DATATYPE | record::BOXTYPE => datatype = record.short()?,
            // A polygon that is too long for one record takes several.
            record::XY => match record.data.as_chunks::<8>() {
                (pairs, []) => points.extend(pairs.iter().map(|&[a, b, c, d, e, f, g, h]| {
                    [[a, b, c, d], [e, f, g, h]].map(|bytes| f64::from(i32::from_be_bytes(bytes)))
                })),
                _ => return Err(record.wrong_length("a multiple of 8")),
            },
            record::SNAME if name.is_none() && matches!(start.kind, record::SREF | record::AREF) => {
                name = Some(record.string());
            }
            record::STRANS => mirror = record.short()? & 0x8000 != 0,
            record::ANGLE => degrees = record.real()?,
            record::MAG => magnification = record.real()?,
            record::COLROW => {
                let [a, b, c, d] = record.array()?;
                let [columns, rows] = [[a, b], [c, d]].map(u16::from_be_bytes);
                if columns.max(rows) > LONGEST_ARRAY {
                    let expected = format!("an array of at most {LONGEST_ARRAY} columns and rows");
                    return Err(Fault::expected(expected, format!("{columns} x {rows}")).at(record.offset));
                }
                copies = Some([columns, rows]);
            }
            record::WIDTH => width = record.long()?,
            record::PATHTYPE => path_type = record.short()?,
            record::BGNEXTN => extensions[0] = record.long()?,
            record::ENDEXTN => extensions[1] = record.long()?,
            ..=record::TEXT | record::SNAME | record::NODE | record::BOX => return Err(record.unexpected("ENDEL")),
            _ => {}
        }
    }
    let missing = |part| Fault::Missing { owner: format!("this {}", record::name(start.kind)), part }.at(start.offset);
    let first = *points.first().ok_or_else(|| missing("coordinates"))?;
    let shape = |extent| Ok(Element::Shape { layer: (layer.ok_or_else(|| missing("LAYER"))?, datatype), extent });
    let reference = |origins| {
        let name = name.ok_or_else(|| missing("SNAME"))?;
        Ok(Element::Reference { name, transform: Transform::new(mirror, degrees, magnification), origins })
    };
    match start.kind {
        record::BOUNDARY | record::BOX => shape(points.iter().copied().collect()),
        record::PATH => {
            let extensions = match path_type {
                2 => [width.abs() / 2.0; 2],
                4 => extensions,
                _ => [0.0; 2],
            };
            shape(Extent::of_path(points, width, extensions, path_type == 1))
        }
        record::TEXT => Ok(Element::Label([first].into_iter().collect())),
        record::SREF => reference([first].into_iter().collect()),
        record::AREF => {
            let copies = copies.filter(|copies| !copies.contains(&0)).ok_or_else(|| missing("columns or no rows"))?;
            let &[_, column_end, row_end] = points.as_slice() else { return Err(missing("three points")) };
            reference(array_origins(first, [column_end, row_end], copies))
        }
        _ => Ok(Element::Node),
    }
}

/// An array's two end points lie one step past its last column and its last row.
fn array_origins(origin: [f64; 2], ends: [[f64; 2]; 2], copies: [u16; 2]) -> Extent {
    let [across, up] = [0, 1].map(|side| {
        let copies = f64::from(copies[side]);
        [0, 1].map(|axis| (ends[side][axis] - origin[axis]) / copies * (copies - 1.0))
    });
    let corners = [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0)];
    corners.into_iter().map(|(i, j)| [0, 1].map(|axis| origin[axis] + i * across[axis] + j * up[axis])).collect()
}
