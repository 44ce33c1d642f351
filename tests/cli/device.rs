//! `marquetry device`.

use serde_json::{Value, json};

use crate::support::{Folder, assert_includes, column};

const OWN: &str = r#"<device name="toy" rows="8" region-rows="4" die-rows="4 4">
  <resource kind="clb" frames="2"><offers lut="4"/></resource>
  <resource kind="ram" height="1.6" frames="5"/>
  <resource kind="io" role="crossed"/>
  <column kind="io"/>
  <columns kinds="clb*2 ram clb"/>
  <hole x="1" y="6" width="2" height="2"/>
  <limit lut="70"/>
</device>"#;

fn show(folder: &Folder, device: &str) -> Value {
    folder.answer(&format!("device show {device}"))
}

#[test]
fn the_built_in_parts_have_their_known_totals() {
    let parts = &Folder::new().answer("device list")["parts"];
    let luts = [20800, 32600, 63400, 133800, 41000, 203800, 17600, 53200, 70560, 117120, 230400, 274080, 117120, 7680];
    assert_eq!(column(parts, "lut"), json!(luts));
    assert_eq!(column(parts, "dsp"), json!([90, 120, 240, 740, 240, 840, 80, 220, 360, 1248, 1728, 2520, 1248, null]));
    assert_eq!(column(parts, "bram36"), json!([50, 75, 135, 365, 135, 445, 60, 140, 216, 144, 312, 912, 144, null]));
}

#[test]
fn a_part_is_found_however_it_is_spelt_and_another_gets_advice() {
    let folder = Folder::new();
    assert_eq!(show(&folder, "7z020clg400-1"), show(&folder, "XC7Z020"));
    folder.refuses("device show xc7z030", "xc7z010, xc7z020").says("marquetry::dump_device");
    folder.refuses("device show xcvu440-flga2892-1", "of the family UltraScale;");
    folder.refuses("device show xc6slx45", "Spartan-6");
    folder.refuses("device show gone.xml", "gone.xml");
}

#[test]
fn a_device_written_by_hand_has_holes_limits_and_tiles_of_any_height() {
    let folder = Folder::new();
    let device = show(folder.write("toy.xml", OWN), "toy.xml -o toy.svg");
    assert_eq!(column(&device["map"], "letters"), json!(["i..RC", "iCCRC"]));
    assert_includes(&device, json!({"totals": {"lut": 80, "ram": 5}, "available": {"lut": 70}, "dies": 2}));

    folder.holds("toy.svg", ">toy: ");
}

#[test]
fn a_fault_in_a_device_is_shown_on_its_line() {
    for (old, new, line, cause) in [
        ("clb*2", "clv*2", 6, "no kind `clv`"),
        ("clb*2", "clb*0", 6, "a whole number"),
        (r#"x="1""#, r#"x="4""#, 7, "leaves the device"),
        ("<column kind", "<column knd", 5, "knd"),
        (r#"kind="ram""#, r#"kind="clb""#, 3, "already a kind"),
        ("1.6", "-1", 3, "a height"),
        ("4 4", "4 3", 1, "adds up to 7"),
        ("<limit lut", "<limit luts", 8, "no resource `luts`"),
        ("</resource>", "</resourc>", 2, "XML is broken"),
        ("</device>", "<!-- cut -->", 9, "inside <device>"),
        (r#"name="toy""#, r#"family="Versal""#, 1, "`Versal` is not supported"),
        (r#"name="toy""#, r#"version="2""#, 1, "version 1"),
        ("clb*2", "clb*900000", 1, "is more than"),
    ] {
        let folder = Folder::with_file("toy.xml", OWN.replace(old, new));
        folder.refuses("device show toy.xml -o toy.svg", &format!("toy.xml:{line}")).says(cause);
        assert!(!folder.has("toy.svg"));
    }
}

#[test]
fn a_vtr_architecture_needs_a_size_or_a_layout() {
    let folder = Folder::new();
    folder.refuses("device show fixtures/architecture.xml", "--size WxH");
    let device = show(&folder, "fixtures/architecture.xml --size 24");
    assert_eq!(device["rows"], 12);
    assert_eq!(device["available"], json!({"io": 64, "clb": 176, "ram": 6, "mac": 6}));

    let fixed = |name| {
        format!(r#"<fixed_layout name="{name}" width="3" height="2"><fill type="{name}" priority="1"/></fixed_layout>"#)
    };
    let text = folder
        .text("fixtures/architecture.xml")
        .replace("<layout>", &format!("<layout>{}{}", fixed("io"), fixed("mac")));
    folder.write("two.xml", text).refuses("device show two.xml", "--layout io, or --layout mac, or --size");
    assert_eq!(show(&folder, "two.xml --layout mac")["available"]["mac"], 1);
    folder.refuses("device show xc7z020 --size 9x9", "only for VTR");
}
