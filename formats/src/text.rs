//! Bytes to text. Files arrive in UTF-8, in UTF-16 with a byte-order mark, or in Latin-1 as Windows saves it.

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use crate::{Error, Fault, gds};

/// Makes the bytes of a text file fit for the readers: drops a byte-order mark and turns UTF-16 into UTF-8.
///
/// Other bytes pass unchanged, so that a file can be written back with its Latin-1 comments. Binary files are refused.
pub fn decode(mut bytes: Vec<u8>) -> Result<Vec<u8>, Error> {
    match Encoding::for_bom(&bytes) {
        Some((encoding, length)) if encoding == UTF_8 => drop(bytes.drain(..length)),
        Some(_) if bytes.len() % 2 == 1 => {
            return Err(Fault::CutOff("inside a UTF-16 character".into()).at(bytes.len() - 1));
        }
        Some(_) => bytes = string(&bytes).into_bytes(),
        None => {}
    }
    // `contains` is far faster than `position`, and nearly always says no.
    if bytes.contains(&0) {
        let reason = match gds::has_signature(&bytes) {
            true => "it is a GDS file",
            false => "it holds binary data, or is UTF-16 with no byte-order mark",
        };
        let offset = bytes.iter().position(|&byte| byte == 0).unwrap_or(0);
        return Err(Fault::WrongFormat { wanted: "a text file", reason }.at(offset));
    }
    Ok(bytes)
}

/// The bytes as a string. This is the only place in Marquetry where text is decoded.
pub fn string(bytes: &[u8]) -> String {
    // `decode` follows a UTF-16 byte-order mark, and windows-1252 is the Latin-1 that Excel saves.
    str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode(bytes).0.into_owned(), String::from)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_and_utf16_give_plain_utf8() {
        let utf16 = |unit: fn(u16) -> [u8; 2]| "\u{feff}5 µm".encode_utf16().flat_map(unit).collect();
        for bytes in ["\u{feff}5 µm".into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
            assert_eq!(decode(bytes).unwrap(), "5 µm".as_bytes());
        }
        assert_eq!(string(b"5 \xb5m"), "5 µm");
    }

    #[test]
    fn binary_data_is_refused_where_it_starts() {
        assert_eq!(decode(b"MACRO\0\0".to_vec()).unwrap_err().offset, 5);
    }
}
