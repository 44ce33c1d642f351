//! What is written from random values reads back the same. The seeds are fixed.

mod shapes;

use marquetry_formats::def::{self, Blockage, Component, Design, Placement, Status};
use marquetry_formats::gds::{self, Assembly, Layer, Master};
use marquetry_formats::{Length, Orient, lef, tcl, text, xdc};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

const ORIENTS: [Orient; 8] =
    [Orient::N, Orient::W, Orient::S, Orient::E, Orient::FN, Orient::FW, Orient::FS, Orient::FE];
const NAME: &str = "abXY09_/[].$<>é";

fn cases() -> Vec<Pcg64> {
    (0..500).map(Pcg64::seed_from_u64).collect()
}

fn word(rng: &mut Pcg64, letters: &str) -> String {
    let letters: Vec<_> = letters.chars().collect();
    ['u'].iter().chain((0..rng.random_range(0..9)).map(|_| letters.choose(rng).unwrap())).collect()
}

fn nanometres(count: i32) -> Length {
    Length::from_units(count.into(), 1000).unwrap()
}

#[test]
fn a_design_survives_being_written_and_moved() {
    let placement = |rng: &mut Pcg64| Placement {
        status: *[Status::Placed, Status::Fixed, Status::Cover].choose(rng).unwrap(),
        location: rng.random(),
        orient: *ORIENTS.choose(rng).unwrap(),
    };
    let stated = |design: &Design| {
        let each = design.components.iter().map(|own| (own.name.clone(), own.model.clone(), own.placement, own.halo));
        let blockages: Vec<_> = design.blockages.iter().map(|blockage| blockage.corners.clone()).collect();
        (design.name.clone(), design.units_per_micron, design.die_area.clone(), blockages, each.collect::<Vec<_>>())
    };
    for rng in &mut cases() {
        let mut design = Design::new(word(rng, NAME), *[100, 1000, 2000].choose(rng).unwrap());
        design.die_area = (0..*[2, 4, 6].choose(rng).unwrap()).map(|_| rng.random()).collect();
        for _ in 0..rng.random_range(0..6) {
            let mut component = Component::new(word(rng, NAME), word(rng, NAME));
            component.placement = rng.random_bool(0.7).then(|| placement(rng));
            component.halo = rng.random_bool(0.3).then(|| rng.random::<[u16; 4]>().map(i32::from));
            design.components.push(component);
            design.blockages.push(Blockage::new((0..*[2, 4].choose(rng).unwrap()).map(|_| rng.random()).collect()));
        }
        let mut written = Vec::new();
        let mut moved = Vec::new();
        def::write(&design, &mut written).unwrap();
        let read = def::read(&written).unwrap();
        assert_eq!(stated(&read), stated(&design));

        let moves: Vec<_> = read.components.iter().step_by(2).map(|own| (own, placement(rng))).collect();
        def::rewrite(&written, &moves, &mut moved).unwrap();
        design.components.iter_mut().step_by(2).zip(moves).for_each(|(own, (_, to))| own.placement = Some(to));
        assert_eq!(stated(&def::read(&moved).unwrap()), stated(&design));
    }
}

#[test]
fn an_abstract_survives_being_written() {
    for rng in &mut cases() {
        let size = [(); 2].map(|()| nanometres(rng.random_range(1..i32::MAX)));
        let block = lef::Abstract { name: word(rng, NAME), size, corner: rng.random::<[i32; 2]>().map(nanometres) };
        let mut written = Vec::new();
        lef::write(std::slice::from_ref(&block), 1000, Length::NANOMETRE, &mut written).unwrap();
        let read = &lef::read(&written).unwrap().macros[0];
        assert_eq!((&read.name, read.size, read.foreign[0].offset), (&block.name, Some(size), Some(block.corner)));
    }
}

#[test]
fn a_layout_survives_being_assembled_in_any_orientation() {
    for rng in &mut cases() {
        let mut rect = || shapes::rect(rng.random_range(1..9), rng.random::<[i16; 4]>().map(i32::from));
        let cells = vec![("core", vec![rect(), shapes::reference("leaf")]), ("leaf", vec![rect(), rect()])];
        let library = gds::read(shapes::encode(*[1.0, 0.5, 5.0].choose(rng).unwrap(), cells)).unwrap();
        let origin = rng.random::<[i16; 2]>().map(|at| nanometres(5 * i32::from(at)));
        let orient = *ORIENTS.choose(rng).unwrap();
        let zero = Length::ZERO;
        let side = nanometres(5);
        let assembly = Assembly {
            name: "top",
            outline: &[[zero, zero], [side, zero], [side, side], [zero, side]],
            outline_layer: Layer { number: 235, datatype: None },
            libraries: &[&library],
            masters: &[Master::Layout { library: 0, name: "core" }],
            placements: &[gds::Placement { name: "u", master: 0, origin, orient }],
        };
        let mut written = Vec::new();
        assembly.write(&mut written).unwrap();
        let read = gds::read(written).unwrap();
        let [before, after] = [&library, &read].map(|library| library.cell("core").unwrap());
        assert!(before.same_layout(&after) && before.bounding_box() == after.bounding_box());
        assert_eq!(Vec::from_iter(read.top_cells().map(|cell| cell.name())), ["top"]);
    }
}

#[test]
fn any_text_survives_being_a_tcl_word_and_any_encoding() {
    for rng in &mut cases() {
        let name = word(rng, "a0 \t\n\r\"{}[]$\\;#*\0\u{1a}é×😀");
        let script = format!("create_pblock {}", tcl::word(&name));
        let utf16 = [0xFEFF].into_iter().chain(script.encode_utf16()).flat_map(u16::to_be_bytes).collect();
        for bytes in [script.clone().into_bytes(), utf16] {
            assert_eq!(xdc::read(&text::decode(bytes).unwrap()).unwrap().pblocks[0].name.text, name, "{script}");
        }
    }
}

#[test]
fn a_length_survives_being_printed() {
    for rng in &mut cases() {
        let length = Length::from_femtometres(rng.random::<i64>() >> rng.random_range(8..64)).unwrap();
        assert_eq!(Length::parse(&length.to_string(), "um"), Ok(length));
    }
}

#[test]
fn a_pattern_suits_what_trying_every_split_says() {
    fn suits(pattern: &[char], name: &[char]) -> bool {
        match pattern {
            [] => name.is_empty(),
            ['*', rest @ ..] => (0..=name.len()).any(|at| suits(rest, &name[at..])),
            [first, rest @ ..] => {
                name.first().is_some_and(|own| [*own, '?'].contains(first)) && suits(rest, &name[1..])
            }
        }
    }
    let mut suited = 0;
    for rng in &mut cases() {
        let pattern = word(rng, "aé**?");
        let name = word(rng, "aé");
        let expected = suits(&Vec::from_iter(pattern.chars()), &Vec::from_iter(name.chars()));
        assert_eq!(xdc::matches(&pattern, &name), expected, "{pattern} {name}");
        suited += usize::from(expected);
    }
    assert!((50..450).contains(&suited));
}
