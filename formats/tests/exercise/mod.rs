//! What is done with a file of each format, by the tests of damage and by the fuzzers. Each `run` reads its bytes, uses
//! what it has read as the program would, and asserts what must hold of any file.

pub mod def;
pub mod device;
pub mod gds;
pub mod lef;
pub mod report;
pub mod xdc;
