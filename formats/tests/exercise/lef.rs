use marquetry_formats::{Error, Length, lef};

/// The sizes of the macros survive being written as abstracts.
pub fn run(bytes: &[u8]) -> Result<(), Error> {
    let library = lef::read(bytes)?;
    for found in &library.macros {
        assert!(found.offset < bytes.len());
        let (Some(size), mut written) = (found.size, Vec::new()) else { continue };
        let block = lef::Abstract { name: found.name.clone(), size, corner: found.origin };
        if lef::write(&[block], 1000, Length::NANOMETRE, &mut written).is_ok() {
            let again = &lef::read(&written).unwrap().macros[0];
            assert_eq!((&again.name, again.size), (&found.name, found.size));
            assert_eq!(again.foreign[0].offset, Some(found.origin));
        }
    }
    Ok(())
}
