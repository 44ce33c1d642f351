//! Merges the cells of several GDS libraries: equal cells are kept once, and different cells get different names.

use std::collections::{HashMap, HashSet};
use std::io::Write;

use itertools::Itertools;

use super::record::{self, Record, Records};
use super::{Cell, Library};
use crate::{Length, WriteError, text};

/// A cell, by its library's place among the inputs and its index there.
pub type Source = (usize, usize);

/// The distinct cells below some roots. They are numbered so that a cell comes after all that it refers to.
pub struct Merged<'a> {
    libraries: &'a [&'a Library],
    /// One source for each distinct cell.
    pub cells: Vec<Source>,
    numbers: HashMap<Source, usize>,
    namesakes: HashMap<&'a [u8], Vec<usize>>,
}

impl<'a> Merged<'a> {
    pub fn new(libraries: &'a [&'a Library]) -> Self {
        Self { libraries, cells: Vec::new(), numbers: HashMap::new(), namesakes: HashMap::new() }
    }

    pub fn cell(&self, (library, index): Source) -> Cell<'a> {
        Cell { library: self.libraries[library], index }
    }

    /// The libraries that the added cells come from.
    pub fn libraries_used(&self) -> Vec<usize> {
        self.cells.iter().map(|&(library, _)| library).sorted_unstable().dedup().collect()
    }

    /// A cell that its own library only refers to is taken from the first library that defines it.
    fn resolve(&self, source: Source) -> Source {
        let entry = self.cell(source).entry();
        let mut libraries = self.libraries.iter().enumerate().filter(|_| !entry.is_defined());
        libraries.find_map(|(at, library)| Some((at, library.defined(&entry.name)?.index))).unwrap_or(source)
    }

    /// The entry of [`cells`](Self::cells) that represents a cell that has been added.
    pub fn distinct(&self, source: Source) -> Source {
        self.cells[self.numbers[&self.resolve(source)]]
    }

    /// Adds a cell and all below it, and gives its number. The error names a cell that contains itself by way of
    /// another library.
    pub fn add(&mut self, root: Source) -> Result<usize, String> {
        let mut stack = vec![(root, 0)];
        let mut open = HashSet::from([root]);
        while let Some((source, done)) = stack.pop().filter(|_| !self.numbers.contains_key(&root)) {
            let Some(reference) = self.cell(source).entry().references.get(done) else {
                self.number(source);
                continue;
            };
            stack.push((source, done + 1));
            let target = self.resolve((source.0, reference.target));
            if !self.numbers.contains_key(&target) {
                if !open.insert(target) {
                    return Err(self.cell(target).name());
                }
                stack.push((target, 0));
            }
        }
        Ok(self.numbers[&root])
    }

    fn number(&mut self, source: Source) {
        let name = &*self.cell(source).entry().name;
        let mut namesakes = self.namesakes.get(name).into_iter().flatten().copied();
        let number = namesakes.find(|&number| self.equal(self.cells[number], source)).unwrap_or_else(|| {
            self.namesakes.entry(name).or_default().push(self.cells.len());
            self.cells.push(source);
            self.cells.len() - 1
        });
        self.numbers.insert(source, number);
    }

    /// The number of the cell that an `SNAME` in `library` names.
    fn referred(&self, library: usize, name: Record<'_>) -> Option<usize> {
        let index = *self.libraries[library].by_name.get(name.string())?;
        self.numbers.get(&self.resolve((library, index))).copied()
    }

    fn records(&self, source: Source) -> Records<'a> {
        self.cell(source).records()
    }

    /// Compares two cells whose children are numbered.
    fn equal(&self, a: Source, b: Source) -> bool {
        let libraries = [a, b].map(|source| self.cell(source).library);
        let unit = |library: &Library| library.unit().map(|unit| i128::from(unit.femtometres()));
        let units = if libraries[0].unit == libraries[1].unit { [Some(1); 2] } else { libraries.map(unit) };
        let [Some(unit_a), Some(unit_b)] = units else { return false };
        let same = |(x, y): (Record<'_>, Record<'_>)| match x.kind {
            kind if kind != y.kind => false,
            record::BGNSTR => true,
            record::SNAME => self.referred(a.0, x) == self.referred(b.0, y),
            kind if holds_lengths(kind) && unit_a != unit_b => {
                lengths(x).map(|n| i128::from(n) * unit_a).eq(lengths(y).map(|n| i128::from(n) * unit_b))
            }
            _ => x.data == y.data,
        };
        self.records(a).count() == self.records(b).count() && self.records(a).zip(self.records(b)).all(same)
    }

    /// Writes a cell in a `unit` that divides its own, with `names` for it and the cells it refers to.
    pub fn copy(&self, number: usize, names: &[Vec<u8>], unit: Length, out: &mut impl Write) -> Result<(), WriteError> {
        let source = self.cells[number];
        let scale =
            self.cell(source).library.unit().map_or(1, |library_unit| library_unit.femtometres() / unit.femtometres());
        let mut scaled = Vec::new();
        for record in self.records(source) {
            let data = match record.kind {
                record::STRNAME => &names[number],
                record::SNAME => self.referred(source.0, record).map_or(record.data, |child| &names[child]),
                kind if scale != 1 && holds_lengths(kind) => {
                    scaled.clear();
                    for length in lengths(record) {
                        let length = i64::from(length).checked_mul(scale).and_then(|length| i32::try_from(length).ok());
                        let overflow = || WriteError::Overflow { cell: text::string(&names[number]), unit };
                        scaled.extend(length.ok_or_else(overflow)?.to_be_bytes());
                    }
                    &scaled
                }
                _ => record.data,
            };
            record.write_with(data, out)?;
        }
        Ok(())
    }
}

fn holds_lengths(kind: u8) -> bool {
    matches!(kind, record::XY | record::WIDTH | record::BGNEXTN | record::ENDEXTN)
}

fn lengths(record: Record<'_>) -> impl Iterator<Item = i32> {
    record.data.as_chunks().0.iter().copied().map(i32::from_be_bytes)
}

pub fn same_layout(a: Cell<'_>, b: Cell<'_>) -> bool {
    let libraries = [a.library, b.library];
    let mut merged = Merged::new(&libraries);
    matches!((merged.add((0, a.index)), merged.add((1, b.index))), (Ok(first), Ok(second)) if first == second)
}
