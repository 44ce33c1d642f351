use marquetry_formats::{Error, tcl, xdc};

/// The name of each Pblock survives being quoted.
pub fn run(bytes: &[u8]) -> Result<(), Error> {
    for pblock in xdc::read(bytes)?.pblocks.iter().filter(|pblock| !pblock.name.text.starts_with('-')) {
        let again = xdc::read(format!("create_pblock {}", tcl::word(&pblock.name.text)).as_bytes()).unwrap();
        assert_eq!(again.pblocks[0].name.text, pblock.name.text);
    }
    Ok(())
}
