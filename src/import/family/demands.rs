//! Products from a CSV table, with a row for each and a column for each block.

use super::{Sheets, StatedProduct, cells};
use crate::failure::{Place, Result};
use crate::import::spreadsheet::{Titles, check_width, doubtful_mark, headers, is_total, rows, with_point};
use crate::import::{Parsed, Text, Warn, decimal, size};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Column {
    Name,
    Weight,
    Aspect,
    MaxAspect,
    MaxDie,
    /// Text for people.
    Note,
    Block,
}

fn column(title: &str) -> Column {
    let words = title.split(['(', '[']).next().unwrap_or_default().trim().to_lowercase().replace([' ', '-'], "_");
    match words.as_str() {
        "product" | "products" | "name" | "product_name" | "sku" => Column::Name,
        "weight" | "volume" => Column::Weight,
        "aspect" => Column::Aspect,
        "max_aspect" => Column::MaxAspect,
        "max_die" => Column::MaxDie,
        "" | "note" | "notes" | "comment" | "comments" | "description" => Column::Note,
        _ => Column::Block,
    }
}

/// The first row that names the column of products, or else the first with several titles.
fn find_header(text: &Text) -> Option<Titles> {
    let wide = || headers(text).filter(|row| row.cells.len() > 1);
    let has_titles = |row: &Titles| row.cells[1..].iter().all(|title| decimal(title).is_none());
    wide().find(|row| row.cells.iter().any(|title| column(title) == Column::Name)).or_else(|| wide().find(has_titles))
}

fn value(cells: &[String], at: usize) -> Option<&String> {
    cells.get(at).filter(|cell| !["", "-"].contains(&cell.as_str()))
}

pub fn read(text: &Text, sheets: &mut Sheets, warn: &dyn Warn) -> Result<()> {
    let Titles { delimiter, rows: above, offset, cells: titles } = find_header(text).ok_or_else(|| {
        let failure = text.place(0).fail("this is not a table of products: no row names its columns");
        failure.help("start the file with `product`, and then the name of each block; or name a TOML file .toml")
    })?;
    let (header, mut columns): (_, Vec<_>) = (text.place(offset), titles.iter().map(|title| column(title)).collect());
    let lines: Vec<_> = rows(text, delimiter).skip(above).collect();
    let filled = |at: usize| lines.iter().filter_map(move |(_, cells)| value(cells, at));
    if !columns.contains(&Column::Name) {
        let first = (0..columns.len()).find(|&at| filled(at).next().is_some()).unwrap_or(0);
        if !titles[first].is_empty() && filled(first).all(|cell| decimal(cell).is_some()) {
            return Err(header.fail("no column names the products").help("give that column the title `product`"));
        }
        columns[first] = Column::Name;
    }
    for (at, column) in columns.iter_mut().enumerate().filter(|(_, own)| **own == Column::Block) {
        if filled(at).next().is_some() && filled(at).all(|cell| cell.starts_with(char::is_alphabetic)) {
            *column = Column::Note;
            sheets.remarks.push((titles[at].clone(), header.clone()));
        }
    }
    let weights = columns.iter().position(|&own| own == Column::Weight).filter(|&at| filled(at).next().is_some());
    let mut seen = std::collections::HashSet::new();
    for (title, &own) in titles.iter().zip(&columns).filter(|(_, own)| **own != Column::Note) {
        let kind = if own == Column::MaxAspect { Column::Aspect } else { own };
        if !seen.insert((kind as u8, (own == Column::Block).then_some(title))) {
            return Err(header.fail(format!("the column `{title}` repeats an earlier one")));
        }
    }
    let numbers = lines.iter().flat_map(|(_, cells)| cells).filter(|cell| decimal(&cell.replace(',', ".")).is_some());
    let doubtful = doubtful_mark(delimiter, numbers);

    for (offset, cells) in &lines {
        let place = text.place(*offset);
        check_width(cells, titles.len(), &place)?;
        let product = product(cells, (&titles, &columns, &header), doubtful, place)?;
        let (name, place) = &product.name;
        if let Some(at) = weights.filter(|&at| value(cells, at).is_none()) {
            warn.warn(format!("{place}: `{name}` has no `{}`, so its weight is 1", titles[at]));
        }
        if is_total(name) || name.eq_ignore_ascii_case("max") {
            warn.warn(format!("{place}: `{name}` is read as a product, though it looks like a row of totals"));
        }
        sheets.products.push(product);
    }
    Ok(())
}

fn product(
    cells: &[String],
    (titles, columns, header): (&[String], &[Column], &Place),
    doubtful: Option<char>,
    place: Place,
) -> Result<StatedProduct> {
    let cell = |at: usize| value(cells, at);
    let name = columns.iter().position(|&own| own == Column::Name).and_then(cell);
    let name = name.ok_or_else(|| place.fail("this row names no product"))?;
    let mut product = StatedProduct {
        name: (name.clone(), place.clone()),
        demand: Vec::new(),
        weight: 1.0,
        aspect: None,
        max_die: None,
    };
    for (at, (title, &column)) in titles.iter().zip(columns).enumerate() {
        let mut take = |cell: &str| -> Parsed<()> {
            let number = || with_point(cell, doubtful);
            match column {
                Column::Name | Column::Note => {}
                Column::Weight => product.weight = cells::weight(&number()?)?,
                Column::Aspect if cell.contains("..") => product.aspect = Some(cells::range(&cell.replace(',', "."))?),
                Column::Aspect => {
                    product.aspect = Some(cells::range(&if cell.starts_with('[') { cell.into() } else { number()? })?)
                }
                Column::MaxAspect => product.aspect = Some(cells::max_aspect(&number()?)?),
                Column::MaxDie => {
                    let unit = title
                        .split(['(', '[', ')', ']'])
                        .nth(1)
                        .filter(|_| cell.ends_with(|last: char| last.is_ascii_digit()));
                    product.max_die = Some(size(&(number()? + unit.unwrap_or_default()))?);
                }
                Column::Block => product.demand.push(((title.clone(), header.clone()), cells::count(&number()?)?)),
            }
            Ok(())
        };
        let cell = cell(at).map(String::as_str).or((column == Column::Block).then_some("0"));
        cell.map_or(Ok(()), &mut take).map_err(|cause| place.fail(format!("the `{title}` of `{name}`: {cause}")))?;
    }
    Ok(product)
}
