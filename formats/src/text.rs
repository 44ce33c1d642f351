//! The encodings in which text files arrive.

use crate::{Error, Fault, gds};

/// Makes a text file's bytes fit for the readers: drops a byte-order mark and turns UTF-16 into UTF-8.
///
/// Other bytes pass unchanged, so a Latin-1 comment does no harm. Binary files are refused.
pub fn decode(mut bytes: Vec<u8>) -> Result<Vec<u8>, Error> {
    let from_utf16 = |body: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, odd) = body.as_chunks::<2>();
        if !odd.is_empty() {
            return Err(Fault::CutOff("inside a UTF-16 character".into()).at(body.len() + 1));
        }
        Ok(String::from_utf16_lossy(&pairs.iter().copied().map(unit).collect::<Vec<_>>()).into_bytes())
    };
    match bytes.as_slice() {
        [0xEF, 0xBB, 0xBF, ..] => drop(bytes.drain(..3)),
        [0xFF, 0xFE, body @ ..] => bytes = from_utf16(body, u16::from_le_bytes)?,
        [0xFE, 0xFF, body @ ..] => bytes = from_utf16(body, u16::from_be_bytes)?,
        _ => {}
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

/// A word of a file as a string: UTF-8 if it is valid as that, otherwise Latin-1.
pub fn string(bytes: &[u8]) -> String {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => bytes.iter().copied().map(char::from).collect(),
    }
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
