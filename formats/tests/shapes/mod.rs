//! Small GDS files, encoded by `gds21`. The program's tests use these too.

use gds21::{GdsBoundary, GdsElement, GdsLibrary, GdsPoint, GdsStruct, GdsStructRef, GdsUnits};

pub fn rect(layer: i16, [left, bottom, right, top]: [i32; 4]) -> GdsElement {
    let xy = GdsPoint::vec(&[(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]);
    GdsBoundary { layer, xy, ..Default::default() }.into()
}

pub fn reference(name: &str) -> GdsElement {
    GdsStructRef { name: name.into(), ..Default::default() }.into()
}

pub fn encode(unit_nm: f64, cells: Vec<(&str, Vec<GdsElement>)>) -> Vec<u8> {
    let mut library = GdsLibrary::new("test");
    library.units = GdsUnits::new(unit_nm * 1e-3, unit_nm * 1e-9);
    library.structs = cells.into_iter().map(|(name, elems)| GdsStruct { elems, ..GdsStruct::new(name) }).collect();
    let mut bytes = Vec::new();
    library.write(&mut bytes).unwrap();
    bytes
}
