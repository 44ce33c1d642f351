//! Decompression of gzip, bzip2, xz and zstd files, within limits that keep a small file from exhausting memory.

use std::io::{self, ErrorKind, Read};
use std::path::Path;

use bzip2::bufread::MultiBzDecoder;
use flate2::bufread::GzDecoder;
use lzma_rust2::XzReader;
use ruzstd::decoding::StreamingDecoder;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};

use crate::failure::{Failure, Result, SourceLocation};

/// The bytes that are read between two checks of the limits.
pub const CHUNK: u64 = 1 << 20;
/// Data may grow to `FREE_GROWTH` bytes, and by `GROWTH` for each compressed byte. Layouts shrink to between a third and a
/// fiftieth, and a file that is made to exhaust memory to a thousandth.
const FREE_GROWTH: usize = 64_000_000;
const GROWTH: usize = 200;

/// The contents of a file that holds the `stored` bytes, compressed or not. They may have at `most` so many bytes.
pub fn decompressed(path: &Path, stored: Vec<u8>, most: u64) -> Result<Vec<u8>> {
    let input = &stored[..];
    let mut output = Output { path, stored: stored.len(), most, bytes: Vec::new() };
    match input {
        [0x1F, 0x8B, ..] => output.drain_gzip(input),
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, 0x41 | 0x72, ..] => {
            output.drain(&mut MultiBzDecoder::new(input), |decoder| decoder.get_ref().len())
        }
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => {
            output.drain(&mut XzReader::new(input, true), |decoder| decoder.inner().len())
        }
        [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => output.drain_zstd(input),
        _ => return Ok(stored),
    }?;
    Ok(output.bytes)
}

/// Refuses a file of more than `most` bytes.
pub fn check_size(path: &Path, size: u64, most: u64) -> Result<()> {
    if size > most {
        return Err(SourceLocation::file(path).fail(format!("it is larger than the limit of {} MB", most / 1_000_000)));
    }
    Ok(())
}

/// The decompressed bytes so far.
struct Output<'a> {
    path: &'a Path,
    /// The size of the compressed file.
    stored: usize,
    most: u64,
    bytes: Vec<u8>,
}

impl Output<'_> {
    /// Appends all that a `decoder` gives. `unread` tells how many compressed bytes it has left.
    fn drain<D: Read>(&mut self, decoder: &mut D, unread: fn(&D) -> usize) -> Result<()> {
        loop {
            let added = decoder.take(CHUNK).read_to_end(&mut self.bytes);
            let unread = unread(decoder);
            check_size(self.path, self.bytes.len() as u64, self.most)?;
            if added.map_err(|error| self.damaged(unread, error))? == 0 {
                return Ok(());
            } else if self.bytes.len() > FREE_GROWTH.saturating_add((self.stored - unread).saturating_mul(GROWTH)) {
                let failure = self.fail(unread, format!("the compressed data grows to over {GROWTH} times its size"));
                return Err(failure.help("if that is meant, unzip the file first"));
            }
        }
    }

    /// Tapes pad a file with zeros, which `gzip` ignores and `MultiGzDecoder` refuses.
    fn drain_gzip(&mut self, mut input: &[u8]) -> Result<()> {
        while input.iter().any(|&byte| byte != 0) {
            self.drain(&mut GzDecoder::new(&mut input), |member| member.get_ref().len())?;
        }
        Ok(())
    }

    /// `ruzstd` decodes one frame at a time, and leaves its checksum to the caller.
    fn drain_zstd(&mut self, mut input: &[u8]) -> Result<()> {
        while !input.is_empty() {
            let unread = input.len();
            match StreamingDecoder::new(&mut input) {
                Ok(mut frame) => {
                    self.drain(&mut frame, |frame| frame.get_ref().len())?;
                    let stated = frame.decoder.get_checksum_from_data();
                    if stated.is_some() && stated != frame.decoder.get_calculated_checksum() {
                        return Err(self.damaged(unread, io::Error::other("its checksum is wrong")));
                    }
                }
                Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame { length, .. })) => {
                    input = input
                        .get(length as usize..)
                        .ok_or_else(|| self.damaged(unread, ErrorKind::UnexpectedEof.into()))?;
                }
                Err(error) => return Err(self.damaged(unread, io::Error::other(error))),
            }
        }
        Ok(())
    }

    fn damaged(&self, unread: usize, error: io::Error) -> Failure {
        match error.kind() == ErrorKind::UnexpectedEof || unread == 0 {
            true => {
                self.fail(unread, format!("the file is cut off or damaged: its compressed data ends with: {error}"))
            }
            false => self.fail(unread, format!("the compressed data cannot be unzipped: {error}")),
        }
    }

    fn fail(&self, unread: usize, cause: String) -> Failure {
        SourceLocation::Byte(self.path.into(), self.stored - unread).fail(cause)
    }
}
