//! Writes a new GDS library: a top cell that places cells copied from other libraries.

use std::collections::HashSet;
use std::io::{self, Write};

use gds21::{GdsBoundary, GdsLibrary, GdsPoint, GdsProperty, GdsStrans, GdsStruct, GdsStructRef, GdsUnits};
use itertools::Itertools;
use num_integer::gcd;

use super::merge::Merged;
use super::record::{self, Records};
use super::{Layer, Library};
use crate::{Length, Orient, Point, WriteError, text};

/// The property that holds an instance's name, where Magic keeps it.
const INSTANCE_NAME: i16 = 61;
/// The date of the library and the new cells. It is fixed, so that the same input gives the same bytes.
const DATE: [i16; 6] = [100, 1, 1, 0, 0, 0];

/// A top cell and what it places.
///
/// The output's database unit is the largest that divides the unit of every library used and every coordinate, so
/// nothing is rounded.
pub struct Assembly<'a> {
    /// The name of the library and its top cell.
    pub name: &'a str,
    /// The corners of the top cell's outline, in order.
    pub outline: &'a [Point],
    /// The layer on which outlines are drawn.
    pub outline_layer: Layer,
    /// The source libraries. A cell that one library refers to but does not define is looked for in the others.
    pub libraries: &'a [&'a Library],
    /// The cells to place.
    pub masters: &'a [Master<'a>],
    /// The instances of the top cell.
    pub placements: &'a [Placement<'a>],
}

/// A cell that an [`Assembly`] places.
#[derive(Debug, Clone, Copy)]
pub enum Master<'a> {
    /// A cell of one of the libraries.
    Layout {
        /// The library's index.
        library: usize,
        /// The cell's name.
        name: &'a str,
    },
    /// A new cell that holds one rectangle from (0, 0), on the outline layer.
    Outline {
        /// The cell's name.
        name: &'a str,
        /// The rectangle's width and height.
        size: Point,
    },
}

/// An instance in the top cell.
#[derive(Debug, Clone, Copy)]
pub struct Placement<'a> {
    /// Its name, kept as property 61.
    pub name: &'a str,
    /// The index of its master.
    pub master: usize,
    /// Where the master's own origin goes.
    pub origin: Point,
    /// How the master is mirrored and turned about its origin.
    pub orient: Orient,
}

/// The decisions that were made in writing an [`Assembly`].
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The database unit of the output.
    pub unit: Length,
    /// The libraries whose coordinates were scaled to it.
    pub scaled: Vec<usize>,
    /// Cells that share their name with a different cell: the old name and the new.
    pub renamed: Vec<(String, String)>,
    /// Cells that are referred to and that no library defines.
    pub undefined: Vec<String>,
}

impl Assembly<'_> {
    /// Writes the library.
    pub fn write(&self, mut out: impl Write) -> Result<Report, WriteError> {
        let mut merged = Merged::new(self.libraries);
        let roots: Vec<_> = self.masters.iter().map(|master| self.add(master, &mut merged)).try_collect()?;
        let mut report = self.choose_unit(&merged)?;
        let names = self.choose_names(&merged, &roots, &mut report);

        // gds21 encodes the header and the new cells. The copied cells go between the two.
        let mut encoded = Vec::new();
        let library = self.new_cells(&names, report.unit)?;
        library.write(&mut encoded).map_err(|error| io::Error::other(format!("cannot encode GDS: {error}")))?;
        let mut records = Records::new(&encoded, 0);
        while records.expect().map_err(io::Error::other)?.kind != record::UNITS {}
        let (header, new_cells) = encoded.split_at(records.offset);
        out.write_all(header)?;
        for number in 0..merged.cells.len() {
            merged.copy(number, &names.copied, report.unit, &mut out)?;
        }
        out.write_all(new_cells)?;
        Ok(report)
    }

    /// Adds a master's cell to `merged` and returns its number, if the cell is copied from a library.
    fn add(&self, master: &Master<'_>, merged: &mut Merged<'_>) -> Result<Option<usize>, WriteError> {
        let &Master::Layout { library, name } = master else { return Ok(None) };
        let cell = self.libraries.get(library).and_then(|library| library.cell(name));
        let cell = cell.ok_or_else(|| WriteError::NoSuchCell(name.to_owned()))?;
        merged.add((library, cell.index)).map(Some).map_err(WriteError::Cycle)
    }

    fn choose_unit(&self, merged: &Merged<'_>) -> Result<Report, WriteError> {
        let unit_of = |library: usize| {
            let microns = self.libraries[library].unit / 1e9;
            Ok((library, self.libraries[library].unit().ok_or(WriteError::InexactUnit { library, microns })?))
        };
        let units: Vec<_> = merged.libraries_used().into_iter().map(unit_of).collect::<Result<_, WriteError>>()?;
        let outlines = self.masters.iter().filter_map(|master| match master {
            Master::Outline { size, .. } => Some(*size),
            Master::Layout { .. } => None,
        });
        let points = self
            .placements
            .iter()
            .map(|placement| placement.origin)
            .chain(outlines)
            .chain(self.outline.iter().copied());
        let lengths = units.iter().map(|&(_, unit)| unit).chain(units.is_empty().then_some(Length::NANOMETRE));
        let unit = lengths.chain(points.flatten()).map(Length::femtometres).fold(0, gcd);
        let unit = Length::from_femtometres(unit).expect("a divisor of a length is a length");
        let scaled =
            units.iter().filter(|&&(_, library_unit)| library_unit != unit).map(|&(library, _)| library).collect();
        Ok(Report { unit, scaled, ..Report::default() })
    }

    /// Where names clash, the first claim wins: undefined cells, which a later tool has to find by name; masters; the
    /// top cell; the rest.
    fn choose_names(&self, merged: &Merged<'_>, roots: &[Option<usize>], report: &mut Report) -> Names {
        let entries: Vec<_> = merged.cells.iter().map(|&source| merged.cell(source).entry()).collect();
        let master_name = |master: &Master<'_>| {
            let (Master::Layout { name, .. } | Master::Outline { name, .. }) = master;
            name.as_bytes().to_vec()
        };
        let wanted = entries.iter().map(|entry| entry.name.to_vec()).chain(self.masters.iter().map(master_name));
        let wanted: HashSet<Vec<u8>> = wanted.chain([self.name.into()]).collect();
        let mut taken = HashSet::new();
        let mut claim = |name: &[u8]| {
            let numbered = (1..).map(|n| [name, format!("${n}").as_bytes()].concat());
            let mut choices = [name.to_vec()].into_iter().chain(numbered.filter(|choice| !wanted.contains(choice)));
            let chosen = choices.find(|choice| taken.insert(choice.clone())).expect("the choices never end");
            if chosen != name {
                report.renamed.push((text::string(name), text::string(&chosen)));
            }
            chosen
        };
        let mut copied: Vec<Option<Vec<u8>>> =
            entries.iter().map(|entry| (!entry.is_defined()).then(|| claim(&entry.name))).collect();
        let masters = self.masters.iter().zip(roots).map(|(master, root)| match root {
            Some(number) => text::string(copied[*number].get_or_insert_with(|| claim(&master_name(master)))),
            None => text::string(&claim(&master_name(master))),
        });
        let masters = masters.collect();
        let top = text::string(&claim(self.name.as_bytes()));
        let copied = copied.into_iter().zip(&entries).map(|(name, entry)| name.unwrap_or_else(|| claim(&entry.name)));
        let copied = copied.collect();
        report.undefined = entries.iter().filter(|entry| !entry.is_defined()).map(|e| text::string(&e.name)).collect();
        Names { top, masters, copied }
    }

    fn new_cells(&self, names: &Names, unit: Length) -> Result<GdsLibrary, WriteError> {
        let point = |point: Point| match point.map(|length| i32::try_from(length.femtometres() / unit.femtometres())) {
            [Ok(x), Ok(y)] => Ok(GdsPoint::new(x, y)),
            _ => Err(WriteError::Overflow { cell: names.top.clone(), unit }),
        };
        let outlined = |name: &str, corners: &[Point]| -> Result<GdsStruct, WriteError> {
            let outline = GdsBoundary {
                layer: self.outline_layer.number.cast_signed(),
                datatype: self.outline_layer.datatype.unwrap_or(0).cast_signed(),
                xy: corners.iter().chain(corners.first()).copied().map(point).try_collect()?,
                ..GdsBoundary::default()
            };
            Ok(GdsStruct { elems: vec![outline.into()], ..GdsStruct::new(writable(name)?) })
        };
        let mut library = GdsLibrary::new(writable(self.name)?);
        library.version = 600;
        library.units = GdsUnits::new(unit.microns(), unit.femtometres() as f64 / 1e15);
        for (master, name) in self.masters.iter().zip(&names.masters) {
            if let Master::Outline { size: [x, y], .. } = *master {
                let zero = Length::ZERO;
                library.structs.push(outlined(name, &[[zero, zero], [x, zero], [x, y], [zero, y]])?);
            }
        }
        let mut top = outlined(&names.top, self.outline)?;
        for placement in self.placements {
            let (reflected, degrees) = placement.orient.mirror_and_angle();
            let strans =
                GdsStrans { reflected, angle: (degrees != 0).then_some(degrees.into()), ..GdsStrans::default() };
            let reference = GdsStructRef {
                name: names.masters[placement.master].clone(),
                xy: point(placement.origin)?,
                strans: (placement.orient != Orient::N).then_some(strans),
                properties: vec![GdsProperty { attr: INSTANCE_NAME, value: writable(placement.name)?.to_owned() }],
                ..GdsStructRef::default()
            };
            top.elems.push(reference.into());
        }
        library.structs.push(top);
        library.set_all_dates(&DATE);
        Ok(library)
    }
}

/// The name of each cell in the output.
struct Names {
    top: String,
    masters: Vec<String>,
    copied: Vec<Vec<u8>>,
}

fn writable(name: &str) -> Result<&str, WriteError> {
    if name.is_empty() || name.len() > 32_000 || name.contains('\0') {
        return Err(WriteError::Name {
            name: name.to_owned(),
            format: "GDS",
            rule: "1 to 32,000 bytes, none of them 0",
        });
    }
    Ok(name)
}
