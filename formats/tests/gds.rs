//! Measuring and assembling GDS. Inputs are encoded, and outputs decoded, by `gds21`.

mod shapes;

use gds21::{GdsArrayRef, GdsElement, GdsLibrary, GdsPath, GdsPoint, GdsStrans, GdsStructRef, GdsTextElem};
use marquetry_formats::gds::{self, Assembly, Master, Placement, Report};
use marquetry_formats::{Fault, Length, Orient, Point, WriteError};
use shapes::{encode, rect, reference};

fn library(unit_nm: f64, cells: Vec<(&str, Vec<GdsElement>)>) -> gds::Library {
    gds::read(encode(unit_nm, cells)).unwrap()
}

fn nanometres(corners: Option<[Point; 2]>) -> Option<[f64; 4]> {
    corners.map(|[[left, bottom], [right, top]]| {
        [left, bottom, right, top].map(|length| length.femtometres() as f64 / 1e6)
    })
}

fn measure(element: GdsElement) -> [f64; 4] {
    let library = library(1.0, vec![("top", vec![element]), ("leaf", vec![rect(1, [0, 0, 30, 10])])]);
    nanometres(library.cell("top").unwrap().bounding_box()).unwrap()
}

fn moved(name: &str, x: i32, strans: Option<GdsStrans>) -> GdsElement {
    GdsStructRef { name: name.into(), xy: GdsPoint::new(x, 0), strans, ..Default::default() }.into()
}

#[test]
fn references_are_mirrored_turned_and_magnified() {
    let placed = |reflected, angle, mag| {
        measure(moved("leaf", 100, Some(GdsStrans { reflected, angle, mag, ..Default::default() })))
    };
    assert_eq!(placed(false, Some(90.0), None), [90.0, 0.0, 100.0, 30.0]);
    assert_eq!(placed(true, None, None), [100.0, -10.0, 130.0, 0.0]);
    assert_eq!(placed(true, Some(-270.0), Some(2.0)), [100.0, 0.0, 120.0, 60.0]);
}

#[test]
fn an_array_reaches_to_its_last_copy_however_many_it_has() {
    let array = |cols: i16, rows: i16, step: i32| {
        let xy =
            [(5, 5), (5 + step * i32::from(cols), 5), (5, 5 - 20 * i32::from(rows))].map(|(x, y)| GdsPoint::new(x, y));
        measure(GdsArrayRef { name: "leaf".into(), xy, cols, rows, ..Default::default() }.into())
    };
    assert_eq!(array(3, 2, 40), [5.0, -15.0, 115.0, 15.0]);
    assert_eq!(array(30_001, 30_001, 100), [5.0, -599_995.0, 3_000_035.0, 15.0]);
}

#[test]
fn a_path_has_its_width_and_its_ends() {
    let path = |path_type, begin_extn, end_extn| {
        let xy = GdsPoint::vec(&[(0, 0), (100, 0), (100, 50)]);
        measure(GdsPath { layer: 1, xy, width: Some(10), path_type, begin_extn, end_extn, ..Default::default() }.into())
    };
    assert_eq!(path(None, None, None), [0.0, -5.0, 105.0, 50.0]);
    assert_eq!(path(Some(1), None, None), [-5.0, -5.0, 105.0, 55.0]);
    assert_eq!(path(Some(2), None, None), [-5.0, -5.0, 105.0, 55.0]);
    assert_eq!(path(Some(4), Some(20), Some(-8)), [-20.0, -5.0, 105.0, 42.0]);
}

#[test]
fn an_outline_counts_only_in_the_cell_itself_and_text_is_not_drawn() {
    let label = GdsTextElem { string: "far".into(), xy: GdsPoint::new(400, 0), ..Default::default() };
    let top = vec![rect(235, [0, 0, 40, 80]), reference("leaf"), label.into()];
    let library = library(0.25, vec![("leaf", vec![rect(235, [-4, 0, 8, 8])]), ("top", top)]);
    let tops: Vec<_> = library.top_cells().collect();
    assert_eq!((tops.len(), tops[0].name(), library.unit()), (1, "top".into(), "0.25nm".parse().ok()));
    assert_eq!(nanometres(tops[0].bounding_box()), Some([-1.0, 0.0, 100.0, 20.0]));
    assert_eq!(nanometres(tops[0].drawn_box()), Some([-1.0, 0.0, 10.0, 20.0]));
    for (layer, found) in [("235/0", true), ("235", true), ("235/4", false)] {
        assert_eq!(nanometres(tops[0].layer_box(layer.parse().unwrap())), found.then_some([0.0, 0.0, 10.0, 20.0]));
    }
}

#[test]
fn a_deep_hierarchy_needs_no_stack_and_has_a_limit() {
    let chain = |levels: usize| {
        let names: Vec<_> = (0..levels).map(|depth| format!("c{depth}")).collect();
        let cells = names.windows(2).map(|pair| (&*pair[0], vec![moved(&pair[1], 1, None)]));
        gds::read(encode(1.0, cells.chain([(&*names[levels - 1], vec![rect(1, [0, 0, 1, 1])])]).collect()))
    };
    let deep = chain(10_000).unwrap();
    assert_eq!(nanometres(deep.cell("c0").unwrap().bounding_box()), Some([9_999.0, 0.0, 10_000.0, 1.0]));
    assert_eq!(assemble(&[&deep], &[(0, "c0")]).unwrap().0.structs.len(), 10_001);
    let refusal = chain(10_001).err().unwrap().fault.to_string();
    assert_eq!(refusal, "the hierarchy below cell `c0` is more than 10000 levels deep");
}

#[test]
fn an_array_of_billions_is_refused() {
    let xy = [(0, 0), (65_535, 0), (0, 65_535)].map(|(x, y)| GdsPoint::new(x, y));
    let array = GdsArrayRef { name: "leaf".into(), xy, cols: -1, rows: -1, ..Default::default() };
    let refusal = gds::read(encode(1.0, vec![("top", vec![array.into()])])).err().unwrap().fault.to_string();
    assert_eq!(refusal, "expected an array of at most 32767 columns and rows, found 65535 x 65535");
}

#[test]
fn faulty_libraries_are_refused() {
    let looped = encode(1.0, vec![("a", vec![reference("b")]), ("b", vec![reference("a")])]);
    assert_eq!(gds::read(looped).err().unwrap().fault.to_string(), "cell `a` refers to itself: a -> b -> a");
    let twice = encode(1.0, vec![("a", vec![rect(1, [0, 0, 1, 1])]), ("a", vec![])]);
    assert_eq!(gds::read(twice).err().unwrap().fault, Fault::DefinedTwice("a".into()));
    let whole = encode(1.0, vec![("a", vec![rect(1, [0, 0, 1, 1]), reference("b")])]);
    for length in 4..whole.len() {
        let error = gds::read(whole[..length].to_vec()).err().unwrap();
        assert!(matches!(error.fault, Fault::CutOff(_)) && error.offset <= length, "{length}: {error}");
    }
}

#[test]
fn records_that_gds21_refuses_are_read_and_copied() {
    let label = GdsTextElem { string: "xx".into(), ..Default::default() };
    let bytes = encode(1.0, vec![("aa", vec![rect(1, [0, 0, 5, 5]), label.into()])]);
    let replace = |bytes: &[u8], old: &[u8], new: &[u8]| {
        let at = bytes.windows(old.len()).position(|window| window == old).unwrap();
        [&bytes[..at], new, &bytes[at + old.len()..]].concat()
    };
    // An empty label, GENERATIONS in the header, STRCLASS in the cell, and padding.
    let empty = b"\x00\x04\x19\x06";
    let class = b"aa\x00\x06\x34\x01\x00\x00";
    let bytes = replace(&replace(&bytes, b"\x00\x06\x19\x06xx", empty), b"aa", class);
    let bytes = [replace(&bytes, b"test", b"test\x00\x06\x22\x02\x00\x03"), vec![0; 100]].concat();
    let (output, _) = write(&[&gds::read(bytes).unwrap()], &[(0, "aa")]).unwrap();
    assert!([&empty[..], class].iter().all(|kept| output.windows(kept.len()).any(|window| window == *kept)));
}

/// Places each master at (1, 2) microns, mirrored and turned.
fn write(libraries: &[&gds::Library], cells: &[(usize, &str)]) -> Result<(Vec<u8>, Report), WriteError> {
    let microns = |x: &str, y: &str| [x, y].map(|text| text.parse::<Length>().unwrap());
    let masters: Vec<_> = cells.iter().map(|&(library, name)| Master::Layout { library, name }).collect();
    let place = |master| Placement { name: "u", master, origin: microns("1", "2"), orient: Orient::FE };
    let placements: Vec<_> = (0..masters.len()).map(place).collect();
    let outline = &[("0", "0"), ("1000", "0"), ("1000", "50"), ("0", "50")].map(|(x, y)| microns(x, y));
    let outline_layer = "9/1".parse().unwrap();
    let mut bytes = Vec::new();
    let report =
        Assembly { name: "top", outline, outline_layer, libraries, masters: &masters, placements: &placements }
            .write(&mut bytes)?;
    Ok((bytes, report))
}

fn assemble(libraries: &[&gds::Library], cells: &[(usize, &str)]) -> Result<(GdsLibrary, Report), WriteError> {
    write(libraries, cells).map(|(bytes, report)| (GdsLibrary::from_bytes(&bytes).unwrap(), report))
}

fn elements<'a>(library: &'a GdsLibrary, name: &str) -> &'a [GdsElement] {
    &library.structs.iter().find(|cell| cell.name == name).unwrap().elems
}

#[test]
fn namesakes_are_shared_if_equal_and_renamed_if_not() {
    let with = |name, width| {
        let cells = [("leaf", vec![rect(1, [0, 0, width, 1])]), ("mid", vec![reference("leaf")]), ("unused", vec![])];
        library(1.0, cells.into_iter().chain([(name, vec![reference("mid")])]).collect())
    };
    let a = with("a", 1);
    let b = with("b", 1);
    let c = with("c", 2);
    let (merged, report) = assemble(&[&a, &b, &c], &[(0, "a"), (1, "b"), (2, "c")]).unwrap();
    let names: Vec<_> = merged.structs.iter().map(|cell| cell.name.as_str()).collect();
    assert_eq!(names, ["leaf", "mid", "a", "b", "leaf$1", "mid$1", "c", "top"]);
    assert_eq!(elements(&merged, "mid$1"), [reference("leaf$1")]);
    assert_eq!((elements(&merged, "leaf$1"), report.renamed.len()), (&[rect(1, [0, 0, 2, 1])][..], 2));
    assert!(a.cell("mid").unwrap().same_layout(&b.cell("mid").unwrap()));
    assert!(!a.cell("mid").unwrap().same_layout(&c.cell("mid").unwrap()));
}

#[test]
fn different_units_merge_exactly_or_not_at_all() {
    let path = |scale: i32| {
        let xy = GdsPoint::vec(&[(0, 0), (7 * scale, 0)]);
        GdsPath {
            xy,
            width: Some(scale),
            path_type: Some(4),
            begin_extn: Some(scale),
            end_extn: Some(-scale),
            ..Default::default()
        }
        .into()
    };
    let coarse = library(0.25, vec![("a", vec![path(1)])]);
    let fine = library(0.1, vec![("b", vec![path(1)])]);
    let (merged, report) = assemble(&[&coarse, &fine], &[(0, "a"), (1, "b")]).unwrap();
    assert_eq!((report.unit, report.scaled), ("0.05nm".parse().unwrap(), vec![0, 1]));
    assert_eq!((elements(&merged, "a"), elements(&merged, "b")), (&[path(5)][..], &[path(2)][..]));
    let GdsElement::GdsStructRef(placed) = &elements(&merged, "top")[1] else { panic!() };
    let strans = placed.strans.as_ref().unwrap();
    assert_eq!((&placed.xy, strans.reflected, strans.angle), (&GdsPoint::new(20_000, 40_000), true, Some(270.0)));

    let third = library(1.0 / 3.0, vec![("b", vec![])]);
    let tiny = library(0.0001, vec![("b", vec![])]);
    assert!(matches!(
        write(&[&coarse, &third], &[(0, "a"), (1, "b")]),
        Err(WriteError::InexactUnit { library: 1, .. })
    ));
    assert!(matches!(write(&[&coarse, &tiny], &[(0, "a"), (1, "b")]), Err(WriteError::Overflow { .. })));
}

#[test]
fn an_undefined_cell_is_taken_from_another_library_or_reported() {
    let user = library(1.0, vec![("a", vec![reference("nand")])]);
    assert_eq!(assemble(&[&user], &[(0, "a")]).unwrap().1.undefined, ["nand"]);
    let cells = library(1.0, vec![("nand", vec![rect(1, [0, 0, 1, 1])])]);
    let (merged, report) = assemble(&[&user, &cells], &[(0, "a")]).unwrap();
    assert_eq!((elements(&merged, "nand").len(), report.undefined), (1, vec![]));
    let back = library(1.0, vec![("nand", vec![reference("a")])]);
    assert!(matches!(write(&[&user, &back], &[(0, "a")]), Err(WriteError::Cycle(_))));
}
