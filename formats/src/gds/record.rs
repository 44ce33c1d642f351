//! The records of a GDS file: their types, and a cursor over them.

use std::io::{self, Write};

use gds21::GdsFloat64;

use crate::{Error, Fault};

pub const HEADER: u8 = 0x00;
pub const UNITS: u8 = 0x03;
pub const ENDLIB: u8 = 0x04;
pub const BGNSTR: u8 = 0x05;
pub const STRNAME: u8 = 0x06;
pub const ENDSTR: u8 = 0x07;
pub const BOUNDARY: u8 = 0x08;
pub const PATH: u8 = 0x09;
pub const SREF: u8 = 0x0A;
pub const AREF: u8 = 0x0B;
pub const TEXT: u8 = 0x0C;
pub const LAYER: u8 = 0x0D;
pub const DATATYPE: u8 = 0x0E;
pub const WIDTH: u8 = 0x0F;
pub const XY: u8 = 0x10;
pub const ENDEL: u8 = 0x11;
pub const SNAME: u8 = 0x12;
pub const COLROW: u8 = 0x13;
pub const NODE: u8 = 0x15;
pub const STRANS: u8 = 0x1A;
pub const MAG: u8 = 0x1B;
pub const ANGLE: u8 = 0x1C;
pub const PATHTYPE: u8 = 0x21;
pub const BOX: u8 = 0x2D;
pub const BOXTYPE: u8 = 0x2E;
pub const BGNEXTN: u8 = 0x30;
pub const ENDEXTN: u8 = 0x31;
/// The highest record type that any version of the format assigns.
const LAST: u8 = 0x45;

/// Whether the bytes start with a `HEADER` record.
pub fn has_signature(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0, 6, HEADER, 2])
}

/// A record type's name, for messages.
pub fn name(kind: u8) -> String {
    let name = match kind {
        HEADER => "HEADER",
        UNITS => "UNITS",
        ENDLIB => "ENDLIB",
        BGNSTR => "BGNSTR",
        STRNAME => "STRNAME",
        ENDSTR => "ENDSTR",
        BOUNDARY => "BOUNDARY",
        PATH => "PATH",
        SREF => "SREF",
        AREF => "AREF",
        TEXT => "TEXT",
        XY => "XY",
        ENDEL => "ENDEL",
        SNAME => "SNAME",
        NODE => "NODE",
        BOX => "BOX",
        _ => return format!("a record of type {kind:#04x}"),
    };
    name.to_owned()
}

#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub kind: u8,
    pub data_type: u8,
    pub data: &'a [u8],
    pub offset: usize,
}

impl<'a> Record<'a> {
    pub fn unexpected(&self, expected: &str) -> Error {
        Fault::expected(expected, name(self.kind)).at(self.offset)
    }

    #[cold]
    pub fn wrong_length(&self, expected: impl std::fmt::Display) -> Error {
        Fault::expected(format!("{expected} bytes in {}", name(self.kind)), self.data.len().to_string()).at(self.offset)
    }

    #[inline]
    pub fn array<const N: usize>(&self) -> Result<[u8; N], Error> {
        self.data.try_into().map_err(|_| self.wrong_length(N))
    }

    #[inline]
    pub fn short(&self) -> Result<u16, Error> {
        self.array().map(u16::from_be_bytes)
    }

    pub fn long(&self) -> Result<f64, Error> {
        self.array().map(|bytes| i32::from_be_bytes(bytes).into())
    }

    pub fn real(&self) -> Result<f64, Error> {
        self.array().map(|bytes| GdsFloat64::decode(u64::from_be_bytes(bytes)))
    }

    /// The data up to its padding.
    pub fn string(&self) -> &'a [u8] {
        self.data.split(|&byte| byte == 0).next().unwrap_or_default()
    }

    /// Writes this record with other data, padded to an even length.
    pub fn write_with(&self, data: &[u8], out: &mut impl Write) -> io::Result<()> {
        let padded = data.len().next_multiple_of(2);
        let [high, low] =
            u16::try_from(padded + 4).map_err(|_| io::Error::other("a GDS record is too long"))?.to_be_bytes();
        out.write_all(&[high, low, self.kind, self.data_type])?;
        out.write_all(data)?;
        out.write_all(&[0][..padded - data.len()])
    }
}

/// A cursor over records.
pub struct Records<'a> {
    bytes: &'a [u8],
    pub offset: usize,
}

impl<'a> Records<'a> {
    pub fn new(bytes: &'a [u8], offset: usize) -> Self {
        Self { bytes, offset }
    }

    pub fn expect(&mut self) -> Result<Record<'a>, Error> {
        self.next().ok_or_else(|| self.error())
    }

    /// The error that explains why there is no next record.
    #[cold]
    pub fn error(&self) -> Error {
        self.fault().at(self.offset)
    }

    fn fault(&self) -> Fault {
        match self.bytes[self.offset..] {
            [] => Fault::CutOff("before ENDLIB".into()),
            [_, _, kind, ..] if kind > LAST => Fault::expected("a GDS record", format!("the unknown type {kind:#04x}")),
            [0, length @ ..4, ..] => Fault::expected("a GDS record", format!("a length of {length} bytes")),
            _ => Fault::CutOff("inside the record that starts here".into()),
        }
    }
}

/// Hot loops use this rather than [`Records::expect`], whose large result goes through memory and stalls the processor.
impl<'a> Iterator for Records<'a> {
    type Item = Record<'a>;

    #[inline]
    fn next(&mut self) -> Option<Record<'a>> {
        let offset = self.offset;
        let &[high, low, kind @ ..=LAST, data_type, ref rest @ ..] = &self.bytes[offset..] else { return None };
        let data = rest.get(..usize::from(u16::from_be_bytes([high, low])).checked_sub(4)?)?;
        self.offset += 4 + data.len();
        Some(Record { kind, data_type, data, offset })
    }
}
