//! What the fuzzers of `.fuzz` have found, made small.

#![allow(dead_code, reason = "only some of the shared helpers are needed here")]

mod exercise;
mod shapes;

use marquetry_formats::gds;
use shapes::{encode, rect};

#[test]
fn a_placement_is_not_joined_to_the_word_after_it() {
    for rest in [r#"+ PROPERTY p "x";- v m ;"#, r#"+ PROPERTY p "x"; - v m ;"#, "+ HALO 1 1 1 1; - v m ;"] {
        let design =
            format!("DESIGN a ; UNITS DISTANCE MICRONS 1000 ; COMPONENTS 2 ; - u m {rest} END COMPONENTS END DESIGN");
        assert_eq!(exercise::def::run(design.as_bytes()), Ok(()), "{rest}");
    }
}

#[test]
fn a_shape_that_names_a_cell_is_refused() {
    let mut bytes = encode(1.0, vec![("top", vec![rect(1, [0, 0, 9, 9])])]);
    let boundary = bytes.windows(4).position(|record| record == b"\0\x04\x08\0").unwrap() + 4;
    bytes.splice(boundary..boundary, *b"\0\x08\x12\x06top\0");
    assert!(gds::read(bytes).is_err_and(|error| error.to_string().contains("SNAME")));
}

#[test]
fn a_cell_equals_itself_in_a_unit_that_is_no_exact_length() {
    let bytes = encode(1.0 / 3.0, vec![("top", vec![rect(1, [0, 0, 9, 9])])]);
    assert_eq!(exercise::gds::run(&bytes), Ok(()));
}

#[test]
fn no_name_ends_in_a_semicolon() {
    let design = b"DESIGN a ; UNITS DISTANCE MICRONS 1000 ; COMPONENTS 2 ; - u m;; - v m ; END COMPONENTS END DESIGN";
    assert!(exercise::def::run(design).is_err_and(|error| error.to_string().contains("`;`")));
}
