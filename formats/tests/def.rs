//! Reading and writing DEF.

use marquetry_formats::def::{self, GroupRegion, Placement, RegionType, Status};
use marquetry_formats::{Fault, Orient, WriteError};

const DESIGN: &str = r#"VERSION 5.8 ;
HISTORY someone's "unfinished # remark ;
DESIGN chip ;
units distance microns 2000 ;
PROPERTYDEFINITIONS DESIGN note STRING ; COMPONENT weight INTEGER ; END PROPERTYDEFINITIONS
DIEAREA ( 0 0 ) ( 900 * ) ( * 400 ) ( 500 400 ) ( 500 800 ) ( 0 800 ) ;
ROW r row 0 0 N DO 10 BY 1 STEP 380 0 ;
TRACKS Y 70 DO 5 STEP 140 MASK 1 SAMEMASK LAYER m1 m3 ;
COMPONENTS 99 ;
  - top/u\[0\] ram + SOURCE USER + FIXED ( 10 -20 ) FE + HALO SOFT 1 2 3 4 ;
  - loose ram + UNPLACED + PROPERTY note "+ FIXED ( 1 1 ) N ;" ;
  - bump pad
      + cover ( 5 5 ) n ;
END COMPONENTS
BLOCKAGES 5 ;
  - LAYER m1 + SPACING 3 RECT ( 0 0 ) ( 9 9 ) ;
  - PLACEMENT + SOFT RECT ( 0 0 ) ( 8 8 ) ;
  - PLACEMENT + PARTIAL 40.5 RECT ( 0 0 ) ( 7 7 ) ;
  - placement + COMPONENT SOFT + PUSHDOWN RECT ( 1 2 ) ( 3 4 ) RECT ( -5 6 ) ( 7 8 ) ;
  - PLACEMENT POLYGON ( 0 0 ) ( 4 * ) ( * 2 ) ( 0 * ) ;
END BLOCKAGES
PINS 2 ;
  - in + NET COMPONENTS + LAYER m2 MASK 1 ( -7 0 ) ( 7 14 ) + PLACED ( 50 0 ) S ;
  - two + NET vdd + PORT + LAYER m1 ( 0 0 ) ( 1 1 ) + PORT + LAYER m1 ( 0 0 ) ( 2 2 ) + FIXED ( 3 4 ) N
    + PORT + LAYER m1 ( 0 0 ) ( 9 9 ) + FIXED ( 9 9 ) N ;
END PINS
SPECIALNETS 2 ; - vdd ( * vdd ) + ROUTED m1 10 ( 0 0 ) ( 9 * ) ; - vss ( * vss ) + USE GROUND ; END SPECIALNETS
NETS 2 ;
  - COMPONENTS ( PIN in ) ( loose a + SYNTHESIZED ) ( top/u\[0\] q[1] ) + ROUTED m1 ( 0 0 ) ( 5 * ) NEW m2 ( 1 1 ) v ;
  - vdd ( * vdd ) + USE POWER ;
END NETS
END DESIGN
"#;

#[test]
fn the_die_and_components_are_read() {
    let design = def::read(DESIGN.as_bytes()).unwrap();
    assert_eq!((&*design.name, design.units_per_micron), ("chip", 2000));
    assert_eq!(design.die_area, [[0, 0], [900, 0], [900, 400], [500, 400], [500, 800], [0, 800]]);
    let [fixed, loose, bump] = &design.components[..] else { panic!("{:?}", design.components) };
    assert_eq!((&*fixed.name, &*fixed.model, fixed.halo), (r"top/u\[0\]", "ram", Some([1, 2, 3, 4])));
    assert_eq!(fixed.placement, Some(Placement { status: Status::Fixed, location: [10, -20], orient: Orient::FE }));
    assert_eq!((loose.placement, bump.placement.unwrap().status), (None, Status::Cover));
    let blockages: Vec<_> = design.blockages.iter().map(|blockage| blockage.corners.concat()).collect();
    assert_eq!(blockages, [&[1, 2, 3, 4][..], &[-5, 6, 7, 8], &[0, 0, 4, 0, 4, 2, 0, 2]]);
}

#[test]
fn rows_tracks_pins_and_nets_are_read() {
    let (design, wiring) = def::read_with_wiring(DESIGN.as_bytes()).unwrap();
    let row = &design.rows[0];
    let tracks = &design.tracks[0];
    assert_eq!((&*row.site, row.counts, row.step), ("row", [10, 1], Some([380, 0])));
    assert_eq!((tracks.vertical, tracks.start, tracks.count, tracks.step), (false, 70, 5, 140));
    assert_eq!(tracks.layers, ["m1", "m3"]);
    let pins: Vec<_> =
        wiring.pins.iter().map(|pin| (&*pin.net, pin.placement.unwrap().location, pin.shape[1])).collect();
    assert_eq!(pins, [("COMPONENTS", [50, 0], [7, 14]), ("vdd", [3, 4], [2, 2])]);
    let [signal, supply] = &wiring.nets[..] else { panic!("{wiring:?}") };
    let ends: Vec<_> = signal.connections.iter().map(|end| (end.component, &*end.pin)).collect();
    assert_eq!(ends, [(1, "a"), (0, "q[1]")]);
    assert_eq!([signal.is_routed, signal.is_supply, supply.is_routed, supply.is_supply], [true, false, false, true]);
    assert_eq!(wiring.routed_special_nets, 1);

    let error = def::read_with_wiring(DESIGN.replace("( loose a", "( lose a").as_bytes()).unwrap_err();
    assert_eq!(error.fault, Fault::Undefined { kind: "component", name: "lose".into() });
}

#[test]
fn soft_and_routing_blockages_are_kept_apart_from_hard_ones() {
    let design =
        def::read(DESIGN.replace("- LAYER m1", "- LAYER m2 + FILLS RECT ( 0 0 ) ( 1 1 ) ; - LAYER m1").as_bytes());
    let design = design.unwrap();
    let soft: Vec<_> = design.soft_blockages.iter().map(|each| (each.max_density, each.shape.corners[1])).collect();
    assert_eq!(soft, [(0, [8, 8]), (4050, [7, 7])]);
    let routing: Vec<_> = design.routing_blockages.iter().map(|each| (&*each.layer, each.shape.corners[1])).collect();
    assert_eq!(routing, [("m1", [9, 9])]);
    assert!(def::read(DESIGN.replace("40.5", "101").as_bytes()).unwrap_err().to_string().contains("0 to 100"));
}

#[test]
fn regions_and_what_is_assigned_to_them_are_read() {
    let input = r#"BUSBITCHARS "<>" ; DESIGN a ; UNITS DISTANCE MICRONS 100 ;
        REGIONS 2 ; - f ( 0 0 ) ( 5 5 ) ( 9 9 ) ( 5 0 ) + PROPERTY p "+" + TYPE FENCE ; - plain ( 1 1 ) ( 2 2 ) ; END REGIONS
        COMPONENTS 1 ; - u ram + REGION plain ; END COMPONENTS
        GROUPS 3 ; - g a/* b + SOFT MAXX 9 + REGION f ; - free c ; - old d + REGION ( 0 0 ) ( 3 4 ) ; END GROUPS
        END DESIGN"#;
    let design = def::read(input.as_bytes()).unwrap();
    assert_eq!((design.bus_brackets, design.regions), (Some(['<', '>']), 2));
    let regions: Vec<_> = design.region_list.iter().map(|each| (&*each.name, each.rects.len(), each.kind)).collect();
    assert_eq!(regions, [("f", 2, Some(RegionType::Fence)), ("plain", 1, None)]);
    let groups: Vec<_> = design.groups.iter().map(|each| (each.members.join(" "), each.region.clone())).collect();
    let [plain, fence] = ["plain", "f"].map(|name| GroupRegion::Named(name.into()));
    assert_eq!(
        groups,
        [("u".into(), plain), ("a/* b".into(), fence), ("d".into(), GroupRegion::Rect([[0, 0], [3, 4]]))]
    );
    assert!(input[..design.components[0].placement_bytes.start].ends_with("REGION plain"));
    assert!(def::read(input.replace(" ( 5 0 )", "").as_bytes()).unwrap_err().to_string().contains("two corners"));
}

#[test]
fn the_nets_of_the_pins_can_be_read_alone() {
    let input = DESIGN.replace("( loose a", "( lost a").replace("- vdd ( * vdd ) + USE", "- inner ( bump a ) + USE");
    let (_, wiring) = def::read_with_pins(input.as_bytes()).unwrap();
    let nets: Vec<_> = wiring.nets.iter().map(|net| (&*net.name, net.connections.len())).collect();
    assert_eq!((nets, &*wiring.pins[0].layer), (vec![("COMPONENTS", 1)], "m2"));
}

#[test]
fn a_rewrite_changes_the_placements_and_no_other_byte() {
    let input = DESIGN.replace("- bump pad", "- bare ram # a remark\r\n ; - bump pad");
    let design = def::read(input.as_bytes()).unwrap();
    let mut text = Vec::new();
    let new = Placement { status: Status::Fixed, location: [7, -8], orient: Orient::FS };
    let placements: Vec<_> = design.components[..3].iter().rev().map(|component| (component, new)).collect();
    def::rewrite(input.as_bytes(), &placements, &mut text).unwrap();
    let clause = "+ FIXED ( 7 -8 ) FS";
    let wanted = input.replace("+ FIXED ( 10 -20 ) FE", clause).replace("+ UNPLACED", clause);
    assert_eq!(String::from_utf8(text).unwrap(), wanted.replace("bare ram", &format!("bare ram {clause}")));
    assert!(def::rewrite(input.as_bytes(), &[placements[0]; 2], Vec::new()).is_err());
    assert!(def::rewrite(b"short", &placements, Vec::new()).is_err());
}

#[test]
fn what_is_written_reads_back() {
    let without_offsets = |text: &[u8]| {
        let mut design = def::read(text).unwrap();
        (design.die_offset, design.units_offset, design.rows, design.tracks) = Default::default();
        design.components.iter_mut().for_each(|each| (each.offset, each.placement_bytes) = Default::default());
        design.blockages.iter_mut().for_each(|each| (each.offset, each.end, each.owner) = Default::default());
        (design.blockage_owners, design.soft_blockages, design.routing_blockages) = Default::default();
        design.bus_brackets = None;
        design
    };
    let mut design = without_offsets(DESIGN.as_bytes());
    let mut text = Vec::new();
    def::write(&design, &mut text).unwrap();
    assert_eq!(without_offsets(&text), design);
    for name in ["", "two words", "a;", "#a", "a\nEND DESIGN"] {
        design.components[0].name = name.into();
        assert!(matches!(def::write(&design, Vec::new()), Err(WriteError::Name { .. })), "{name:?}");
    }
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    for length in 0..DESIGN.trim_end().len() {
        assert!(def::read(&DESIGN.as_bytes()[..length]).is_err(), "{length}");
    }
}

#[test]
fn faults_are_found_at_their_word() {
    for (right, wrong, at) in
        [("( 10 -20 )", "( 10 3000000000 )", "3000000000"), ("FE", "NE", "NE + HALO"), ("3 4 ;", "3 4", "- loose")]
    {
        let text = DESIGN.replace(right, wrong);
        let error = def::read(text.as_bytes()).unwrap_err();
        assert!(text[error.offset..].starts_with(at), "{wrong}: {error}");
    }
    let misspelt = def::read(DESIGN.replace("COMPONENTS 99", "COMPONETS 99").as_bytes()).unwrap_err();
    assert_eq!(misspelt.fault.to_string(), "this END has no COMPONENTS statement before it");
    let error = def::read(b"VERSION 5.8 ; MACRO a END a").unwrap_err();
    assert_eq!(error.fault, Fault::WrongFormat { wanted: "a DEF file", reason: "it is a LEF file" });
}

#[test]
fn soft_fixed_is_fixed() {
    let design = def::read(DESIGN.replace("USER + FIXED", "USER + SOFTFIXED").as_bytes()).unwrap();
    assert_eq!(design.components[0].placement.unwrap().status, Status::Fixed);
}

#[test]
fn special_nets_give_their_wires_in_each_form() {
    let text = "DESIGN a ; UNITS DISTANCE MICRONS 100 ; SPECIALNETS 2 ;
        - vdd ( * VDD ) ( u VPP + SYNTHESIZED ) + ROUTED m1 20 + SHAPE FOLLOWPIN ( 0 5 ) ( 90 * 10 ) MASK 1 ( * 50 ) via
          NEW m2 0 ( 1 1 ) via DO 2 BY 2 STEP 3 3 + FIXED + SHAPE RING + RECT m3 ( 1 2 ) ( 3 4 )
          + POLYGON m3 ( 0 0 ) ( 1 1 ) ( 0 1 ) + use power ;
        - bare ; END SPECIALNETS END DESIGN";
    let (_, wiring) = def::read_with_wiring(text.as_bytes()).unwrap();
    let net = &wiring.special_nets[0];
    let wires: Vec<_> = net.wires.iter().map(|wire| (&*wire.layer, wire.ends, wire.width, wire.is_rail)).collect();
    let rails = [[[0, 5], [90, 5]], [[90, 5], [90, 50]]].map(|ends| ("m1", ends, 20, true));
    assert_eq!(wires, [rails[0], rails[1], ("m3", [[1, 2], [3, 4]], 0, false)]);
    let pins: Vec<_> = net.connections.iter().map(|each| [&*each.components, &*each.pin]).collect();
    assert_eq!((pins, net.usage.as_deref()), (vec![["*", "VDD"], ["u", "VPP"]], Some("POWER")));
    assert_eq!((wiring.special_nets.len(), wiring.routed_special_nets), (2, 1));
}
