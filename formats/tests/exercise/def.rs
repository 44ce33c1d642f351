use marquetry_formats::def::{self, Design, Placement, Status};
use marquetry_formats::{Error, Orient};

/// A design survives being written anew, and having every component moved.
pub fn run(bytes: &[u8]) -> Result<(), Error> {
    let wired = def::read_with_wiring(bytes);
    let design = def::read(bytes)?;
    let stated = |design: &Design| {
        let each = design.components.iter().map(|own| (own.name.clone(), own.model.clone(), own.placement, own.halo));
        (design.units_per_micron, design.die_area.clone(), each.collect::<Vec<_>>())
    };
    let mut written = Vec::new();
    if def::write(&design, &mut written).is_ok() {
        assert_eq!(stated(&def::read(&written).unwrap()), stated(&design));
    }

    let placement = Placement { status: Status::Fixed, location: [-7, 8], orient: Orient::FE };
    let moves: Vec<_> = design.components.iter().map(|own| (own, placement)).collect();
    let mut expected = stated(&design);
    expected.2.iter_mut().for_each(|own| own.2 = Some(placement));
    written.clear();
    def::rewrite(bytes, &moves, &mut written).unwrap();
    assert_eq!(stated(&def::read(&written).unwrap()), expected);
    wired.map(drop)
}
