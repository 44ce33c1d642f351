use marquetry_formats::{Error, report};

/// A report has its top module.
pub fn run(bytes: &[u8]) -> Result<(), Error> {
    report::read(bytes).map(|report| assert!(!report.modules.is_empty()))
}
