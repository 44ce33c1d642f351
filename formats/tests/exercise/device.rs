use marquetry_formats::{Error, device};

/// The blocks of a VTR layout lie on its grid, and apart.
pub fn run(bytes: &[u8]) -> Result<(), Error> {
    let device::File::Vtr(file) = device::read(bytes)? else { return Ok(()) };
    let mut is_taken = [[false; 10]; 20];
    for block in file.grid(&file.layouts[0], [20, 10])?.blocks {
        let [x, y] = block.at;
        let [width, height] = file.tiles[block.tile].size;
        for (x, y) in (x..x + width).flat_map(|x| (y..y + height).map(move |y| (x as usize, y as usize))) {
            assert!(!std::mem::replace(&mut is_taken[x][y], true));
        }
    }
    Ok(())
}
