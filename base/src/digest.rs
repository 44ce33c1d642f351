//! Content hashes, to tell whether a file or a job has changed. They are no guard against forgery.

use std::io::{self, Read};

use twox_hash::XxHash3_128;

/// The 128-bit hash of some bytes.
pub fn digest(bytes: impl AsRef<[u8]>) -> u128 {
    XxHash3_128::oneshot(bytes.as_ref())
}

/// The hash of all that is left to read.
pub fn digest_all(mut reader: impl Read) -> io::Result<u128> {
    let mut hasher = XxHash3_128::new();
    let mut buffer = [0; 1 << 16];
    loop {
        match reader.read(&mut buffer) {
            Ok(0) => return Ok(hasher.finish_128()),
            Ok(length) => hasher.write(&buffer[..length]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}

/// A hash as 32 hexadecimal digits.
pub fn hex(digest: u128) -> String {
    format!("{digest:032x}")
}
