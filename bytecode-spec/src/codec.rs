//! The one place that knows how structured data is serialised.

use bincode::config;
use serde::{Serialize, de::DeserializeOwned};

/// Decoding gives up past this many bytes, so a forged length cannot exhaust memory.
const SIZE_LIMIT: usize = 1 << 28;
/// The same for short input. A byte counts as at most the eight of the integer that it stands for.
const SHORT_SIZE_LIMIT: usize = 1 << 22;

pub fn encode<T: Serialize>(value: &T) -> Vec<u8> {
    bincode::serde::encode_to_vec(value, config::standard()).expect("derived serialisers cannot fail in memory")
}

pub fn append<T: Serialize>(value: &T, bytes: &mut Vec<u8>) {
    bincode::serde::encode_into_std_write(value, bytes, config::standard()).expect("a vector takes any bytes");
}

/// The bytes of the string that a record starts with, at a cost that depends on neither's length.
pub(crate) fn leading_string(bytes: &[u8]) -> Result<&[u8], String> {
    let (length, start): (usize, _) =
        bincode::decode_from_slice(bytes, config::standard()).map_err(|error| error.to_string())?;
    bytes[start..].get(..length).ok_or_else(|| "a name is cut short".to_owned())
}

/// The number that a record starts with.
pub(crate) fn leading_number(bytes: &[u8]) -> Result<u32, String> {
    let decoded = bincode::decode_from_slice(bytes, config::standard());
    decoded.map(|(number, _)| number).map_err(|error| error.to_string())
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    let decoded = match bytes.len() <= SHORT_SIZE_LIMIT / 8 {
        true => bincode::serde::decode_from_slice(bytes, config::standard().with_limit::<SHORT_SIZE_LIMIT>()),
        false => bincode::serde::decode_from_slice(bytes, config::standard().with_limit::<SIZE_LIMIT>()),
    };
    match decoded {
        Ok((value, length)) if length == bytes.len() => Ok(value),
        Ok(_) => Err("it has trailing bytes".into()),
        Err(error) => Err(error.to_string()),
    }
}
