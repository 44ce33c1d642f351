//! Files compressed by gzip, bzip2, xz or zstd.

use std::io::{self, ErrorKind, Read};
use std::path::Path;

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use lzma_rust2::XzReader;
use ruzstd::decoding::{FrameDecoder, StreamingDecoder};

use super::file::{STRETCH, check_size};
use crate::failure::{Result, SourceLocation};

/// Data may grow to `FREE_GROWTH` bytes, and by `GROWTH` for each of its own. Layouts shrink to between a third and a
/// fiftieth, and a file that is made to exhaust memory to a thousandth.
const FREE_GROWTH: usize = 64_000_000;
const GROWTH: usize = 200;

/// The decoder of one member. Parallel compressors write several, one after another.
enum Member<'a> {
    Gzip(Box<GzDecoder<&'a [u8]>>),
    Bzip2(BzDecoder<&'a [u8]>),
    Xz(Box<XzReader<&'a [u8]>>),
    Zstd(Box<StreamingDecoder<&'a [u8], FrameDecoder>>),
    /// A skippable frame of zstd, with what follows it.
    Skipped(&'a [u8]),
}

impl<'a> Member<'a> {
    /// `None` unless `bytes` start with the signature of one.
    fn at(bytes: &'a [u8]) -> Option<io::Result<Self>> {
        Some(match *bytes {
            [0x1F, 0x8B, ..] => Ok(Self::Gzip(Box::new(GzDecoder::new(bytes)))),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, 0x41 | 0x72, ..] => Ok(Self::Bzip2(BzDecoder::new(bytes))),
            [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Ok(Self::Xz(Box::new(XzReader::new(bytes, false)))),
            [0x28, 0xB5, 0x2F, 0xFD, ..] => {
                StreamingDecoder::new(bytes).map(|frame| Self::Zstd(Box::new(frame))).map_err(io::Error::other)
            }
            [0x50..=0x5F, 0x2A, 0x4D, 0x18, a, b, c, d, ref rest @ ..] => {
                let rest = rest.get(u32::from_le_bytes([a, b, c, d]) as usize..);
                rest.map(Self::Skipped).ok_or(ErrorKind::UnexpectedEof.into())
            }
            _ => return None,
        })
    }

    /// The compressed bytes that are not yet read.
    fn rest(&self) -> &'a [u8] {
        match self {
            Self::Gzip(decoder) => decoder.get_ref(),
            Self::Bzip2(decoder) => decoder.get_ref(),
            Self::Xz(decoder) => decoder.inner(),
            Self::Zstd(decoder) => decoder.get_ref(),
            Self::Skipped(rest) => rest,
        }
    }
}

impl Read for Member<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Gzip(decoder) => decoder.read(buffer),
            Self::Bzip2(decoder) => decoder.read(buffer),
            Self::Xz(decoder) => decoder.read(buffer),
            // Unlike the others, this decoder leaves the checksum to its caller.
            Self::Zstd(frame) => match (frame.read(buffer)?, frame.decoder.get_checksum_from_data()) {
                (0, stated @ Some(_)) if stated != frame.decoder.get_calculated_checksum() => {
                    Err(io::Error::other("its checksum is wrong"))
                }
                (count, _) => Ok(count),
            },
            Self::Skipped(_) => Ok(0),
        }
    }
}

/// The contents of a file with these `stored` bytes, which are at `most` so many. Tapes pad a file with zeros.
pub fn decompressed(path: &Path, stored: Vec<u8>, most: u64) -> Result<Vec<u8>> {
    if Member::at(&stored).is_none() {
        return Ok(stored);
    }
    let place = |rest: &[u8]| SourceLocation::Byte(path.into(), stored.len() - rest.len());
    let damaged = |rest: &[u8], error: io::Error| match error.kind() == ErrorKind::UnexpectedEof || rest.is_empty() {
        true => place(rest).fail(format!("the file is cut off or damaged: its compressed data ends with: {error}")),
        false => place(rest).fail(format!("the compressed data cannot be unzipped: {error}")),
    };
    let mut bytes = Vec::new();
    let mut rest = &stored[..];
    while let Some(start) = rest.iter().position(|&byte| byte != 0) {
        rest = &rest[start..];
        let member = Member::at(rest).unwrap_or_else(|| Err(io::Error::other("other bytes follow it")));
        let mut member = member.map_err(|error| damaged(rest, error))?;
        loop {
            let added = (&mut member).take(STRETCH).read_to_end(&mut bytes);
            rest = member.rest();
            check_size(path, bytes.len() as u64, most)?;
            if added.map_err(|error| damaged(rest, error))? == 0 {
                break;
            } else if bytes.len() > FREE_GROWTH.saturating_add((stored.len() - rest.len()).saturating_mul(GROWTH)) {
                let failure = place(rest).fail(format!("the compressed data grows to over {GROWTH} times its size"));
                return Err(failure.help("if that is meant, unzip the file first"));
            }
        }
    }
    Ok(bytes)
}
