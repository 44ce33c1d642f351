//! Products from a table, with a row for each and a column for each block.

use itertools::Itertools;
use marquetry_base::Result;
use marquetry_base::input::{Parsed, Row, Table, Text, Title, column, decimal, size};

use super::{MOST_PRODUCTS, StatedFamily, StatedProduct, numbers};

const NAME: [&str; 4] = ["product", "products", "name", "sku"];

/// The columns that hold no count of a block.
struct ProductColumns {
    weight: Option<usize>,
    aspect: Option<usize>,
    max_aspect: Option<usize>,
    max_die: Option<usize>,
}

/// Whether a sheet of a workbook has products, and not cores.
pub fn is_table(text: &Text) -> bool {
    let suits = |titles: &[Title]| titles.len() > 1 && column(titles, &["width"]).is_none();
    Table::find(text, |titles| column(titles, &NAME).filter(|_| suits(titles))).is_some()
}

/// Finds the table. Its header is the first row that names the column of products, or else the first with several
/// titles.
fn find(text: &Text) -> Result<Table<'_>> {
    if let Some(table) = Table::find(text, |titles| column(titles, &NAME).filter(|_| titles.len() > 1)) {
        return table.column(&NAME).map(|_| table);
    }
    let has_titles = |titles: &[Title]| {
        titles[1..].iter().any(|title| !title.text.is_empty())
            && titles[1..].iter().all(|title| decimal(&title.text).is_none())
    };
    let mut table = Table::find(text, |titles| has_titles(titles).then_some(0)).ok_or_else(|| {
        let failure = text.locate(0).fail("this is not a table of products: no row names its columns");
        failure.help("start the file with `product`, and then the name of each block; or name a TOML file .toml")
    })?;
    let rows = first_rows(&table)?;
    let first = (0..table.titles.len()).find(|&at| filled(&rows, at).next().is_some()).unwrap_or(0);
    if !table.titles[first].text.is_empty() && filled(&rows, first).all(|cell| decimal(cell).is_some()) {
        return Err(table.source.fail("no column names the products").help("give that column the title `product`"));
    }
    drop(rows);
    table.names = first;
    Ok(table)
}

/// As many rows as there may be products, and one more so that too many are noticed.
fn first_rows<'a>(table: &'a Table<'_>) -> Result<Vec<Row<'a>>> {
    table.rows().take(MOST_PRODUCTS + 1).collect()
}

fn filled<'a>(rows: &'a [Row<'_>], column: usize) -> impl Iterator<Item = &'a str> {
    rows.iter().filter_map(move |row| row.cell(column))
}

pub fn read(text: &Text, stated: &mut StatedFamily) -> Result<()> {
    let mut table = find(text)?;
    table.column(&["aspect", "max_aspect"])?;
    let columns = &ProductColumns {
        weight: table.column(&["weight", "volume"])?,
        aspect: table.column(&["aspect"])?,
        max_aspect: table.column(&["max_aspect"])?,
        max_die: table.lengths(&["max_die"])?,
    };
    let mut blocks = table.others(&[columns.weight, columns.aspect, columns.max_aspect, columns.max_die]);
    blocks.retain(|&at| !table.titles[at].is_notes());

    let rows = first_rows(&table)?;
    let has_words = |&&at: &&usize| {
        filled(&rows, at).next().is_some() && filled(&rows, at).all(|cell| cell.starts_with(char::is_alphabetic))
    };
    if let Some(&at) = blocks.iter().find(has_words) {
        let failure = table.fail(at, " holds words, and no counts of a block");
        return Err(failure.help("if it is for people, start its title with `notes`"));
    }
    let weights = columns.weight.filter(|&at| filled(&rows, at).next().is_some());
    if let Some(&at) = blocks.iter().duplicates_by(|&&at| &table.titles[at].text).next() {
        return Err(table.fail(at, " repeats an earlier one"));
    }
    drop(rows);
    stated.titles.extend(blocks.iter().map(|&at| (table.titles[at].text.clone(), table.titles[at].name().into())));

    table.numbers = blocks.iter().copied().chain(weights).collect();
    for row in first_rows(&table)? {
        let product = product(&row, &table, columns, &blocks)?;
        let (name, source) = &product.name;
        if let Some(at) = weights.filter(|&at| row.cell(at).is_none()) {
            return Err(source.fail(format!("`{name}` has no `{}`, though other products have", table.titles[at].text)));
        }
        row.refuse_totals(name, "product")?;
        stated.products.push(product);
    }
    Ok(())
}

fn product(row: &Row<'_>, table: &Table<'_>, columns: &ProductColumns, blocks: &[usize]) -> Result<StatedProduct> {
    let name = row.cell(table.names).ok_or_else(|| row.locate().fail("this row names no product"))?;
    let source = row.locate();
    let mut product = StatedProduct {
        name: (name.into(), source.clone()),
        demand: Vec::new(),
        weight: 1.0,
        aspect: None,
        max_die: None,
    };
    for (at, title) in table.titles.iter().enumerate() {
        let number = || row.number(at).map(Option::unwrap_or_default);

        let mut take = || -> Parsed<()> {
            match (Some(at), row.cell(at)) {
                _ if blocks.binary_search(&at).is_ok() => {
                    let count = row.amount(at)?.map_or(Ok(0), |count| numbers::count(&count))?;
                    product.demand.push(((title.text.clone(), table.source.clone()), count));
                }
                (_, None) => {}
                (column, _) if column == columns.weight => {
                    product.weight = numbers::weight(&row.amount(at)?.unwrap_or_default())?
                }
                (column, Some(cell)) if column == columns.aspect => {
                    let text = match cell {
                        _ if cell.contains("..") => cell.replace(',', "."),
                        _ if cell.starts_with('[') => cell.into(),
                        _ => number()?,
                    };
                    product.aspect = Some(numbers::range(&text)?);
                }
                (column, _) if column == columns.max_aspect => product.aspect = Some(numbers::max_aspect(&number()?)?),
                (column, Some(cell)) if column == columns.max_die => {
                    let unit = title.unit.as_deref().filter(|_| cell.ends_with(|last: char| last.is_ascii_digit()));
                    product.max_die = Some(size(&(number()? + unit.unwrap_or_default()))?);
                }
                _ => {}
            }
            Ok(())
        };
        take().map_err(|cause| source.fail(format!("the `{}` of `{name}`: {cause}", title.text)))?;
    }
    Ok(product)
}
