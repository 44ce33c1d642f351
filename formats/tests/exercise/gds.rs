use marquetry_formats::gds::{self, Assembly, Layer, Master, Placement};
use marquetry_formats::{Error, Length, Orient};

/// What is assembled of the top cells can be read again.
pub fn run(bytes: &[u8]) -> Result<(), Error> {
    let library = gds::read(bytes.to_vec())?;
    let layer = Layer { number: 235, datatype: None };
    for cell in library.cells().take(8) {
        assert!(cell.offset() < bytes.len() && cell.same_layout(&cell));
        let boxes = [cell.bounding_box(), cell.drawn_box(), cell.layer_box(layer)];
        assert!(boxes.into_iter().flatten().all(|[low, high]| low[0] <= high[0] && low[1] <= high[1]));
    }
    let names: Vec<_> = library.top_cells().take(4).map(|cell| cell.name()).collect();
    let masters: Vec<_> = names.iter().map(|name| Master::Layout { library: 0, name }).collect();
    let zero = Length::ZERO;
    let one = Length::NANOMETRE;
    let place = |master| Placement { name: "u", master, origin: [one, zero], orient: Orient::W };
    let assembly = Assembly {
        name: "top",
        outline: &[[zero, zero], [one, zero], [one, one], [zero, one]],
        outline_layer: layer,
        libraries: &[&library],
        masters: &masters,
        placements: &(0..masters.len()).map(place).collect::<Vec<_>>(),
    };
    let mut written = Vec::new();
    if assembly.write(&mut written).is_ok() {
        assert!(gds::read(written).unwrap().cells().count() > 0);
    }
    Ok(())
}
