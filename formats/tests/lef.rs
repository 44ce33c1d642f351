//! Reading and writing LEF.

use marquetry_formats::lef::{self, Abstract, Class, Foreign, Form, Repeat, Symmetry};
use marquetry_formats::{Fault, Length, Orient, Point, WriteError};

fn point(x: &str, y: &str) -> Point {
    [x.parse().unwrap(), y.parse().unwrap()]
}

const TECHNOLOGY: &str = r#"
VERSION 5.8 ; BUSBITCHARS "[]" ; DIVIDERCHAR "/" ;
UNITS TIME NANOSECONDS 1 ; DATABASE MICRONS 2000 ; END UNITS
MANUFACTURINGGRID .005 ;
PROPERTYDEFINITIONS
  MACRO note STRING "END PROPERTYDEFINITIONS ;" ;
  LAYER rule STRING ;
END PROPERTYDEFINITIONS
LAYER m1
  TYPE ROUTING ; DIRECTION horizontal ; PITCH 0.2 0.3 ; OFFSET 0.1 ; WIDTH 0.07 ;
  SPACINGTABLE PARALLELRUNLENGTH 0 WIDTH 0 0.07 WIDTH 3 0.28 ;
  ACCURRENTDENSITY RMS FREQUENCY 1E6 ; WIDTH 0.4 0.8 ; TABLEENTRIES 1 2 ;
  PROPERTY rule "SPACING 1 ; # END m1
     MACRO \" inside" ;
END m1
LAYER edge TYPE OVERLAP ; END edge
VIA v DEFAULT LAYER m1 ; RECT -1 -1 1 1 ; END v
VIARULE g GENERATE LAYER m1 ; ENCLOSURE 0 0 ; END g
NONDEFAULTRULE wide LAYER m1 WIDTH 1 ; END m1 VIA wide LAYER m1 ; RECT 0 0 1 1 ; END wide END wide
SPACING SAMENET m1 m1 0.1 ; END SPACING
SITE row CLASS CORE ; SYMMETRY Y ; SIZE 0.19 BY 1.4 ; END row
BEGINEXT "tag" MACRO nothing " # ENDEXT
"#;

const MACROS: &str = r#"
MACRO ram[0] # a comment ; END
  CLASS BLOCK BLACKBOX ;
  FOREIGN ram_layout ( -1 2.5 ) FN ;
  ORIGIN .43 2.1 ;
  SIZE 30.5 BY 1.2e2;
  SYMMETRY X R90 ;
  PROPERTY note "SIZE 1 BY 1 ;" ;
  PIN END
    DIRECTION OUTPUT TRISTATE ; USE signal ; FOREIGN other ;
    PORT CLASS CORE ; LAYER m1 ; RECT MASK 2 3 4 1 2 ; END
    PORT LAYER m2 ; WIDTH 0.5 ; PATH 0 0 5 0 ; VIA 1 1 v ; END
  END END
  OBS
    LAYER edge SPACING 0 ; POLYGON 0 0 4 0 4 4 0 4 ;
    RECT ITERATE 0 0 1 1 DO 2 BY 3 STEP 5 6 ;
  END
  DENSITY LAYER m1 ; RECT 0 0 1 1 45 ; END
END ram[0]
macro bare
end bare
END LIBRARY
"#;

#[test]
fn the_technology_is_read_and_the_rest_passed_over() {
    let library = lef::read(TECHNOLOGY.as_bytes()).unwrap();
    assert_eq!((library.units_per_micron, library.manufacturing_grid), (Some(2000), "0.005".parse().ok()));
    let [m1, edge] = &library.layers[..] else { panic!("{:?}", library.layers) };
    assert_eq!((&*m1.kind, m1.direction.as_deref(), m1.width), ("ROUTING", Some("HORIZONTAL"), "0.07".parse().ok()));
    assert_eq!((m1.pitch, m1.offset), (Some(point("0.2", "0.3")), Some(point("0.1", "0.1"))));
    assert_eq!((&*edge.name, &*edge.kind), ("edge", "OVERLAP"));
    assert_eq!((library.sites.len(), library.sites[0].size), (1, Some(point("0.19", "1.4"))));
    assert!(library.macros.is_empty() && !library.lacks_end);
}

#[test]
fn a_macro_keeps_everything_that_a_floorplan_needs() {
    let library = lef::read([TECHNOLOGY, MACROS].concat().as_bytes()).unwrap();
    let [ram, bare] = &library.macros[..] else { panic!("{:?}", library.macros) };
    assert_eq!((&*ram.name, ram.class), ("ram[0]", Some(Class::Block)));
    assert_eq!((ram.size, ram.origin), (Some(point("30.5", "120")), point("0.43", "2.1")));
    assert_eq!(ram.symmetry, Some(Symmetry { x: true, y: false, r90: true }));
    assert_eq!(
        ram.foreign,
        [Foreign { cell: "ram_layout".into(), offset: Some(point("-1", "2.5")), orient: Orient::FN }]
    );

    let pin = &ram.pins[0];
    assert_eq!((&*pin.name, pin.direction.as_deref(), pin.usage.as_deref()), ("END", Some("OUTPUT"), Some("SIGNAL")));
    let shapes: Vec<_> = pin.shapes.iter().map(|shape| (&*shape.layer, shape.form.clone())).collect();
    let path = Form::Path([point("0", "0"), point("5", "0")].into(), "0.5".parse().ok());
    assert_eq!(
        shapes,
        [("m1", Form::Rect(point("1", "2"), point("3", "4"))), ("m2", path), ("v", Form::Via(point("1", "1")))]
    );
    assert!(matches!(&ram.obstructions[0].form, Form::Polygon(corners) if corners.len() == 4));
    assert_eq!(ram.obstructions[1].repeat.as_deref(), Some(&Repeat { columns: 2, rows: 3, step: point("5", "6") }));
    assert_eq!((&*bare.name, bare.size, bare.symmetry), ("bare", None, None));
}

#[test]
fn statements_of_old_versions_are_passed_over() {
    let old = "VERSION 5.3 ; NAMESCASESENSITIVE ON ; NOWIREEXTENSIONATPIN ON ;
        IRDROP TABLE t 1 2 ; END IRDROP
        ARRAY grid SITE row 0 0 N DO 1 BY 1 STEP 1 1 ; FLOORPLAN f END f END grid
        MACRO a SOURCE USER ; POWER 1.0 ; LEQ b ; SIZE 2 BY 3 ; TIMING FROMPIN x ; END TIMING END a\n";
    let library = lef::read(old.as_bytes()).unwrap();
    assert_eq!((library.macros[0].size, library.sites.len(), library.lacks_end), (Some(point("2", "3")), 0, true));
    assert!(!lef::read([old, "END LIBRARY"].concat().as_bytes()).unwrap().lacks_end);
}

#[test]
fn files_joined_end_to_end_are_all_read() {
    assert_eq!(lef::read([MACROS, MACROS].concat().as_bytes()).unwrap().macros.len(), 4);
}

#[test]
fn a_file_cut_anywhere_in_a_macro_is_refused() {
    let start = MACROS.find("ram[0]").unwrap();
    let end = MACROS.find("\nmacro bare").unwrap();
    for length in start..end {
        let error = lef::read(&MACROS.as_bytes()[..length]).unwrap_err();
        assert!(error.offset <= length, "{length}: {error}");
    }
    let error = lef::read(&MACROS.as_bytes()[..MACROS.find("  OBS").unwrap()]).unwrap_err();
    assert_eq!(error.fault, Fault::CutOff("inside MACRO ram[0]".into()));
}

#[test]
fn faults_are_found_at_their_word() {
    let cases = [
        ("MACRO a SIZE 1 BY two ; END a", "two", "expected a length in microns"),
        ("MACRO a SIZE 1 BY 2 ; END b\n", "b\n", "expected `END a`"),
        ("MACRO a CLASS BLOCK SIZE 1 BY 2 ; END a", "SIZE", "expected `;`"),
        ("MACRO a SIZE 1 BY 2 ;\nMACRO b END b", "MACRO b", "expected `END a`"),
        ("UNITS DATABASE MICRONS 0 ; END UNITS", "0", "expected database units"),
        ("VERSION 5.8 ; DESIGN top ;", "DESIGN", "it is a DEF file"),
        ("name,width,height", "name", "this is not a LEF file"),
    ];
    for (text, at, cause) in cases {
        let error = lef::read(text.as_bytes()).unwrap_err();
        assert!(text[error.offset..].starts_with(at) && error.to_string().contains(cause), "{text}: {error}");
    }
}

#[test]
fn abstracts_read_back_and_unwritable_names_are_refused() {
    let mut block = Abstract { name: "a".into(), size: point("1.0005", "2"), corner: point("-0.5", "0") };
    let mut text = Vec::new();
    lef::write(&[block.clone()], 2000, Length::NANOMETRE, &mut text).unwrap();
    let library = lef::read(&text).unwrap();
    assert_eq!((library.macros[0].size, library.macros[0].foreign[0].offset), (Some(block.size), Some(block.corner)));
    assert_eq!((library.units_per_micron, library.manufacturing_grid), (Some(2000), Some(Length::NANOMETRE)));
    block.name = "a ; END".into();
    assert!(matches!(lef::write(&[block], 2000, Length::NANOMETRE, Vec::new()), Err(WriteError::Name { .. })));
}

#[test]
fn a_macro_has_the_bus_brackets_that_were_stated_last_before_it() {
    let library = lef::read(br#"MACRO a END a BUSBITCHARS "<>" ; MACRO b END b"#).unwrap();
    assert_eq!(Vec::from_iter(library.macros.iter().map(|found| found.bus_brackets)), [None, Some(['<', '>'])]);
    assert!(lef::read(br#"BUSBITCHARS "<" ;"#).unwrap_err().to_string().contains("two characters"));
}
