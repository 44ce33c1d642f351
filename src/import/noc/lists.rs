//! Cores or flows from a CSV table, one in each row.

use marquetry_formats::Length;

use super::cells::{Area, amount, area_unit, index};
use super::{Sheets, StatedFlow, StatedNode};
use crate::failure::{Place, Result};
use crate::floorplan::AXES;
use crate::import::spreadsheet::{Titles, check_width, doubtful_mark, headers, is_total, rows, with_point};
use crate::import::{Parsed, Text, Warn};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Key {
    Name,
    Macro,
    Area,
    Side(usize),
    Pin(usize),
    End(usize),
    Bandwidth,
}

/// A column, with the unit in its title.
type Column = Option<(Key, Option<String>)>;

fn column(title: &str, of_flows: bool) -> Column {
    let title = title.to_lowercase();
    let words = title.split([' ', '_', '(', ')', '[', ']']).filter(|word| !["", "in"].contains(word));
    let mut words: Vec<_> = words.collect();
    // As in `core name` and `source core`.
    if words.len() > 1 {
        words.retain(|word| *word != "core");
    }
    let (first, rest) = words.split_first()?;
    let key = match (of_flows, *first) {
        (false, "name" | "core" | "node" | "block" | "instance") => Key::Name,
        (false, "macro" | "cell") => Key::Macro,
        (false, "area") => Key::Area,
        (false, "width" | "w") => Key::Side(0),
        (false, "height" | "h") => Key::Side(1),
        (false, "row") => Key::Pin(0),
        (false, "column" | "col") => Key::Pin(1),
        (false, "layer") => Key::Pin(2),
        (true, "from" | "source" | "src") => Key::End(0),
        (true, "to" | "destination" | "dest" | "dst" | "target") => Key::End(1),
        (true, "bandwidth" | "bw" | "rate" | "traffic" | "weight") => Key::Bandwidth,
        _ => return None,
    };
    let has_unit = matches!(key, Key::Area | Key::Side(_) | Key::Bandwidth);
    (has_unit || rest.is_empty()).then(|| (key, Some(rest.join(" ")).filter(|unit| !unit.is_empty())))
}

/// The header, and whether it is that of flows.
fn find_header(text: &Text) -> Option<(Titles, bool)> {
    let has = |row: &Titles, of_flows, key| {
        row.cells.iter().any(|title| column(title, of_flows).is_some_and(|own| own.0 == key))
    };
    let flows = headers(text).find(|row| has(row, true, Key::End(0)) && has(row, true, Key::End(1)));
    let names = || headers(text).filter(|row| has(row, false, Key::Name));
    let cores = || names().find(|row| row.cells.len() > 1).or_else(|| names().next());
    flows.map(|row| (row, true)).or_else(|| Some((cores()?, false)))
}

pub fn read(text: &Text, sheets: &mut Sheets, warn: &dyn Warn) -> Result<()> {
    let (Titles { delimiter, rows: above, offset, cells: titles }, of_flows) = find_header(text).ok_or_else(|| {
        let failure = text.place(0).fail("this is no list of cores or flows: no row names its columns");
        failure.help("start the file with `name,area` or `from,to,bandwidth`; or name a TOML file .toml")
    })?;
    let (header, columns): (_, Vec<_>) = (text.place(offset), titles.iter().map(|own| column(own, of_flows)).collect());
    let keys: Vec<_> = columns.iter().map(|own| own.as_ref().map(|own| own.0)).collect();
    for (at, title) in titles.iter().enumerate().filter(|(_, title)| !title.is_empty()) {
        let fail = |cause: String| header.fail(format!("the column `{title}`{cause}"));
        match &columns[at] {
            None => warn.warn(format!("{header}: the column `{title}` is not known, so it is ignored")),
            Some(_) if keys[..at].contains(&keys[at]) => return Err(fail(" repeats an earlier one".into())),
            Some((Key::Area, Some(unit))) => drop(area_unit(unit).map_err(|cause| fail(format!(": {cause}")))?),
            Some((Key::Bandwidth, Some(unit))) if sheets.bandwidth_unit.get_or_insert(unit.clone()) != unit => {
                return Err(fail(" has another unit than the flows before".into()));
            }
            Some(_) => {}
        }
    }
    if of_flows && !keys.contains(&Some(Key::Bandwidth)) {
        return Err(header.fail("no column has the title `bandwidth`"));
    }
    let lines: Vec<_> = rows(text, delimiter).skip(above).collect();
    let is_number = |key: &Option<Key>| matches!(key, Some(Key::Area | Key::Side(_) | Key::Bandwidth));
    let numbers = lines.iter().flat_map(|(_, cells)| cells.iter().zip(&keys).filter(|own| is_number(own.1)));
    let doubtful = doubtful_mark(delimiter, numbers.map(|own| own.0));
    for (offset, cells) in &lines {
        let row = Row { cells, columns: &columns, doubtful, place: text.place(*offset) };
        check_width(cells, titles.len(), &row.place)?;
        if of_flows { sheets.flows.push(row.flow()?) } else { sheets.nodes.push(row.node(warn)?) }
    }
    Ok(())
}

struct Row<'a> {
    cells: &'a [String],
    columns: &'a [Column],
    doubtful: Option<char>,
    place: Place,
}

impl Row<'_> {
    /// A cell that is not empty, and the unit of its column.
    fn cell(&self, key: Key) -> Option<(&String, Option<&str>)> {
        let mut all = self.cells.iter().zip(self.columns).filter(|(cell, _)| !["", "-"].contains(&cell.as_str()));
        all.find_map(|(cell, column)| column.as_ref().filter(|own| own.0 == key).map(|own| (cell, own.1.as_deref())))
    }

    fn name(&self, key: Key, what: &str) -> Result<(String, Place)> {
        let (name, _) = self.cell(key).ok_or_else(|| self.place.fail(format!("this row has no {what}")))?;
        Ok((name.clone(), self.place.clone()))
    }

    fn number<T>(&self, key: Key, what: &str, parse: impl Fn(&str, Option<&str>) -> Parsed<T>) -> Result<Option<T>> {
        let value = |(cell, unit): (&String, _)| parse(&with_point(cell, self.doubtful)?, unit);
        self.cell(key).map(value).transpose().map_err(|cause| self.place.fail(format!("{what}: {cause}")))
    }

    fn flow(&self) -> Result<StatedFlow> {
        let ends = [self.name(Key::End(0), "source")?, self.name(Key::End(1), "destination")?];
        let what = format!("the bandwidth of the flow from `{}` to `{}`", ends[0].0, ends[1].0);
        let bandwidth = self.number(Key::Bandwidth, &what, |text, _| amount(text))?;
        Ok(StatedFlow { ends, bandwidth: bandwidth.ok_or_else(|| self.place.fail("this row has no bandwidth"))? })
    }

    fn node(&self, warn: &dyn Warn) -> Result<StatedNode> {
        let mut node = StatedNode::new(self.name(Key::Name, "name")?);
        let name = node.name.0.clone();
        let what = |key: &str| format!("the {key} of `{name}`");
        let area = |text: &str, unit: Option<&str>| Ok(Area::parse(text)?.or(unit.map(area_unit).transpose()?));
        node.area = self.number(Key::Area, &what("area"), area)?;
        for (axis, key) in ["width", "height"].into_iter().enumerate() {
            let side = |text: &str, unit: Option<&str>| {
                Length::parse(text, unit.unwrap_or("um")).map_err(|error| error.to_string())
            };
            node.sides[axis] = self.number(Key::Side(axis), &what(key), side)?;
        }
        for (axis, key) in AXES.into_iter().enumerate() {
            let pin = self.number(Key::Pin(axis), &what(key), |text, _| index(text))?;
            node.pin[axis] = pin.map(|at| (at, self.place.clone()));
        }
        node.model = self.name(Key::Macro, "macro").ok();
        if is_total(&name) {
            warn.warn(format!("{}: `{name}` is read as a core, though it looks like a row of totals", self.place));
        }
        Ok(node)
    }
}
