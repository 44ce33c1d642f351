//! Reads a GDS library in one pass over its records.

use foldhash::{HashMap, HashMapExt};

use super::element::{self, Element};
use super::record::{self, Record, Records};
use super::{CONTEXT_CELL, Entry, Library, Reference, hierarchy};
use crate::{Error, Fault, text};

/// Reads a library and measures its cells. Whatever follows `ENDLIB` is ignored.
pub fn read(bytes: Vec<u8>) -> Result<Library, Error> {
    if !record::has_signature(&bytes) {
        let reason = match bytes.as_slice() {
            [] => "it is empty",
            oasis if oasis.starts_with(b"%SEMI-OASIS") => "it is an OASIS file",
            pointer if pointer.starts_with(b"version https://git-lfs") => "it is a Git LFS pointer; run `git lfs pull`",
            _ => "it does not start with a HEADER record",
        };
        return Err(Fault::WrongFormat { wanted: "a GDS file", reason }.at(0));
    }
    let mut reader = Reader {
        bytes: &bytes,
        entries: Vec::new(),
        by_name: HashMap::new(),
        alike: HashMap::new(),
        points: Vec::new(),
    };
    let unit = reader.library()?;
    let Reader { mut entries, by_name, .. } = reader;
    hierarchy::measure(&mut entries)?;
    Ok(Library { bytes, unit, entries, by_name })
}

struct Reader<'a> {
    bytes: &'a [u8],
    entries: Vec<Entry>,
    by_name: HashMap<Box<[u8]>, usize>,
    /// The index of each reference of the current cell, by its target's name and its transformation.
    alike: HashMap<(&'a [u8], [u64; 3]), usize>,
    points: Vec<[f64; 2]>,
}

impl<'a> Reader<'a> {
    /// Reads every cell, and gives the database unit in femtometres.
    fn library(&mut self) -> Result<f64, Error> {
        let mut records = Records::new(self.bytes, 0);
        let mut unit = None;
        loop {
            let record = records.expect()?;
            match record.kind {
                record::UNITS => unit = Some(database_unit(record)?),
                record::BGNSTR => self.cell(record, &mut records)?,
                record::ENDLIB => {
                    return unit.ok_or(Fault::Missing { owner: "the library".into(), part: "UNITS" }.at(record.offset));
                }
                record::STRNAME..=record::NODE | record::BOX => return Err(record.unexpected("BGNSTR or ENDLIB")),
                _ => {}
            }
        }
    }

    fn index(&mut self, name: &[u8]) -> usize {
        self.by_name.get(name).copied().unwrap_or_else(|| {
            self.by_name.insert(name.into(), self.entries.len());
            self.entries.push(Entry { name: name.into(), ..Entry::default() });
            self.entries.len() - 1
        })
    }

    fn cell(&mut self, start: Record<'a>, records: &mut Records<'a>) -> Result<(), Error> {
        let named = records.expect()?;
        if named.kind != record::STRNAME {
            return Err(named.unexpected("STRNAME"));
        } else if named.string().is_empty() {
            return Err(Fault::Missing { owner: "this cell".into(), part: "name" }.at(named.offset));
        }
        let index = self.index(named.string());
        self.alike = HashMap::new();
        let mut cell = Entry { name: named.string().into(), ..Entry::default() };
        loop {
            let Some(record) = records.next() else { return Err(records.error()) };
            match record.kind {
                record::BOUNDARY..=record::TEXT | record::NODE | record::BOX => {
                    self.element(record, records, &mut cell)?
                }
                record::ENDSTR => break,
                ..=record::SNAME => return Err(record.unexpected("an element or ENDSTR")),
                _ => {}
            }
        }
        cell.records = start.offset..records.offset;
        let earlier = &self.entries[index];
        if !earlier.is_defined() {
            self.entries[index] = cell;
        } else if !self.bytes[earlier.records.clone()].ends_with(&self.bytes[named.offset..records.offset]) {
            return Err(Fault::DefinedTwice(text::string(&cell.name)).at(start.offset));
        }
        Ok(())
    }

    #[inline]
    fn element(&mut self, start: Record<'a>, records: &mut Records<'a>, cell: &mut Entry) -> Result<(), Error> {
        match element::read(start, records, &mut self.points)? {
            Element::Shape { layer, extent } => {
                let known = cell.layers.entry(layer).or_default();
                *known = known.union(extent);
            }
            Element::Label(anchor) => cell.labels = cell.labels.union(anchor),
            Element::Reference { name, transform, origins } if *cell.name != *CONTEXT_CELL => {
                let at = *self.alike.entry((name, transform.key())).or_insert(cell.references.len());
                if let Some(alike) = cell.references.get_mut(at) {
                    alike.origins = alike.origins.union(origins);
                } else {
                    cell.references.push(Reference {
                        target: self.index(name),
                        offset: start.offset,
                        transform,
                        origins,
                    });
                }
            }
            Element::Reference { .. } | Element::Node => {}
        }
        Ok(())
    }
}

/// The second number of `UNITS` is the database unit in metres.
fn database_unit(record: Record<'_>) -> Result<f64, Error> {
    record.array::<16>()?;
    let metres = Record { data: &record.data[8..], ..record }.real()?;
    if !(0.9e-15..=1.0).contains(&metres) {
        return Err(Fault::expected("a database unit from 1e-15 to 1 m", format!("{metres:e}")).at(record.offset));
    }
    Ok(metres * 1e15)
}
