//! No damage to a file makes a reader panic, or point outside it.

mod exercise;

use exercise::{def, device, gds, lef, report, xdc};
use marquetry_formats::Error;

/// Every file that differs from `bytes` in one place, by text that matters to the readers.
fn damaged(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let replacements: [&[u8]; 10] = [b"", b"\0", b"\xff", b"\x7f", b"\x0b", b"\"", b";", b" ", b"#", b"e99"];
    (0..bytes.len()).flat_map(move |at| replacements.map(|new| [&bytes[..at], new, &bytes[at + 1..]].concat()))
}

fn refusals(bytes: &[u8], run: fn(&[u8]) -> Result<(), Error>) -> usize {
    assert_eq!(run(bytes), Ok(()));
    let refused = damaged(bytes).filter_map(|file| run(&file).err().map(|error| (error, file.len())));
    refused.inspect(|(error, length)| assert!(error.offset <= *length, "{error}")).count()
}

#[test]
fn damaged_lef() {
    assert!(refusals(include_bytes!("../../fixtures/cores.lef"), lef::run) > 1000);
    assert!(refusals(include_bytes!("../../fixtures/tech.lef"), lef::run) > 1000);
}

#[test]
fn damaged_def() {
    let design = b"DESIGN a ; UNITS DISTANCE MICRONS 1000 ; DIEAREA ( 0 0 ) ( 9 * ) ;
        COMPONENTS 1 ; - u m + FIXED ( 1 2 ) N + HALO 1 1 1 1 ; END COMPONENTS
        ROW r s 0 0 N DO 2 BY 1 STEP 1 0 ; TRACKS X 0 DO 2 STEP 1 LAYER m ;
        PINS 1 ; - p + NET n + LAYER m ( 0 0 ) ( 1 1 ) + FIXED ( 0 0 ) N ; END PINS
        NETS 1 ; - n ( PIN p ) ( u a ) + USE SIGNAL ; END NETS END DESIGN";
    assert!(refusals(design, def::run) > 100);
}

#[test]
fn damaged_gds() {
    assert!(refusals(include_bytes!("../../fixtures/cores.gds"), gds::run) > 1000);
}

#[test]
fn damaged_xdc_and_reports() {
    assert!(refusals(include_bytes!("../../fixtures/by-hand.xdc"), xdc::run) > 1000);
    assert!(refusals(include_bytes!("../../fixtures/fir.rpt"), report::run) > 100);
}

#[test]
fn damaged_devices() {
    assert!(refusals(include_bytes!("../../fixtures/architecture.xml"), device::run) > 1000);
    assert!(refusals(include_bytes!("../../fpga/parts/families/ultrascale-plus.xml"), device::run) > 1000);
}
