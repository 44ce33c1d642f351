//! Reading input files as people save them. Every reader of the project starts here.
//!
//! - `file` gives the bytes of a file within a size limit, and `compressed` decompresses them.
//! - `text` turns bytes into a [`Text`], which can point at any of its bytes in an error.
//! - `rows` splits CSV, `spreadsheet` finds its header, `title` parses a column's name and unit, and `workbook` turns
//!   the sheets of `.xlsx` and `.ods` files into CSV. `matrix` reads a table that has no header.
//! - `toml_file` and `json` check a document's version and locate its faults.
//! - `quantity` parses numbers, lengths and sizes.
//! - `cache` lets the jobs of a batch share parsed files.

mod cache;
mod compressed;
mod file;
mod json;
mod matrix;
mod quantity;
mod rows;
mod spreadsheet;
mod text;
mod title;
mod toml_file;
mod workbook;

pub use cache::FileCache;
pub use file::{LARGE, SMALL, distinct, read};
pub use json::Document;
pub use matrix::Matrix;
pub use quantity::{Parsed, TIMES, area, aspect, counts, decimal, length, offset, share, size, split_area};
pub use spreadsheet::{Row, Table};
pub use text::Text;
pub use title::{Title, column, is_same_unit};
pub use toml_file::{Field, Named, TomlReader, is_toml, spelt, unique};
pub use workbook::{read_table, read_tables};
