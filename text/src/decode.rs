//! Finds the encoding of a whole file or line. What could be read in two ways is refused.

use std::ffi::OsString;

use encoding_rs::WINDOWS_1252;

use crate::stream::{Transcoder, utf16_of};

const UTF8_MARK: &[u8] = "\u{feff}".as_bytes();
/// Windows-1252 has no characters for these, and in Latin-1 they are controls that no text uses.
const UNASSIGNED: [u8; 5] = [0x81, 0x8d, 0x8f, 0x90, 0x9d];

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line} {fault}")]
pub struct NotText {
    line: usize,
    /// What is wrong with that line, as the rest of a sentence.
    pub fault: &'static str,
}

impl NotText {
    fn after(before: &[u8], fault: &'static str) -> Self {
        Self { line: before.split(|&byte| byte == b'\n').count(), fault }
    }
}

/// The text of a file in UTF-8, UTF-16, Latin-1 or Windows-1252, without a byte-order mark and with LF for line ends.
pub fn decode(bytes: &[u8]) -> Result<String, NotText> {
    if let [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] | [_, 0, 0, 0, ..] | [0, 0, 0, _, ..] = bytes {
        return Err(NotText::after(&[], "is UTF-32, or no text at all; save it as UTF-8"));
    }
    let mut transcoder = Transcoder::default();
    let mut ready = transcoder.push(bytes);
    ready.extend(transcoder.push(&[]));
    match utf16_of(bytes) {
        Some(_) => from_utf8(ready, "is not the UTF-16 that the text starts as"),
        None => decode_line(ready),
    }
}

/// The same for a word of the command line, which a shell may have taken from a file.
pub fn decode_argument(argument: OsString) -> Result<String, NotText> {
    match argument.as_encoded_bytes() {
        bytes if utf16_of(bytes).is_some() => Err(NotText::after(&[], "is UTF-16, which a command line cannot carry")),
        bytes => decode(bytes),
    }
}

/// The same for what has been through a [`Transcoder`].
pub fn decode_line(mut bytes: Vec<u8>) -> Result<String, NotText> {
    if bytes.starts_with(UTF8_MARK) {
        bytes.drain(..UTF8_MARK.len());
        return from_utf8(bytes, "is not the UTF-8 that the byte-order mark announces");
    }
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return Ok(text),
        Err(error) => error.into_bytes(),
    };
    if is_partly_utf8(&bytes) {
        return from_utf8(bytes, "mixes another encoding into UTF-8 text; save all of it as UTF-8");
    }
    match bytes.iter().position(|byte| UNASSIGNED.contains(byte)) {
        Some(at) => Err(NotText::after(&bytes[..at], "is not UTF-8, UTF-16, Latin-1 or Windows-1252 text")),
        None => Ok(WINDOWS_1252.decode_without_bom_handling(&bytes).0.into_owned()),
    }
}

fn from_utf8(bytes: Vec<u8>, fault: &'static str) -> Result<String, NotText> {
    String::from_utf8(bytes)
        .map_err(|error| NotText::after(&error.as_bytes()[..error.utf8_error().valid_up_to()], fault))
}

/// Windows-1252 can spell a UTF-8 character by chance, as in `„Fuß“`, but seldom, and no Western letter or sign.
fn is_partly_utf8(bytes: &[u8]) -> bool {
    let characters = || bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii());
    let strays = bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    characters().any(|c| matches!(c, '\u{a0}'..='\u{ff}' | '\u{2000}'..='\u{22ff}')) || characters().count() > strays
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_pages_that_look_like_utf8_in_places_are_read() {
        assert_eq!(decode(b"\x84Fu\xdf\x93").unwrap(), "„Fuß“");
        assert_eq!(decode(b"\xab\xa0\xe9t\xe9\xa0\xbb").unwrap(), "«\u{a0}été\u{a0}»");
    }

    #[test]
    fn short_and_odd_texts_are_read() {
        for (bytes, text) in [(&b""[..], ""), (b"1", "1"), (b"\r", "\n"), (b"\xff\xfe", ""), (b"ab\0cde", "ab\0cde")] {
            assert_eq!(decode(bytes).unwrap(), text);
        }
        assert_eq!(decode(b"\xbb\x03 \0=\0 \0\x31\0").unwrap(), "λ = 1");
    }

    #[test]
    fn what_is_damaged_or_ambiguous_is_refused_with_its_line() {
        for (bytes, message) in [
            (&b"\xc3\xa9\r\xe9 \xe9"[..], "line 2 mixes another encoding"),
            (b"\xef\xbb\xbfa\n\n\xe9", "line 3 is not the UTF-8"),
            (b"a\0\n\0\0\xd8a\0", "line 2 is not the UTF-16"),
            (b"\xff\xfea\0b", "line 1 is not the UTF-16"),
            (b"a\r\n\x81", "line 2 is not UTF-8, UTF-16, Latin-1 or Windows-1252"),
            (b"\xff\xfe\0\0a\0\0\0", "line 1 is UTF-32"),
        ] {
            let error = decode(bytes).unwrap_err().to_string();
            assert!(error.starts_with(message), "{error}");
        }
    }
}
