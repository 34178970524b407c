//! The one place that knows how structured data is serialised.

use bincode::config;
use serde::{Serialize, de::DeserializeOwned};

/// Decoding gives up past this many bytes, so a forged length cannot exhaust memory.
const SIZE_LIMIT: usize = 1 << 28;

pub fn encode<T: Serialize>(value: &T) -> Vec<u8> {
    bincode::serde::encode_to_vec(value, config::standard()).expect("derived serialisers cannot fail in memory")
}

pub fn append<T: Serialize>(value: &T, bytes: &mut Vec<u8>) {
    bincode::serde::encode_into_std_write(value, bytes, config::standard()).expect("a vector takes any bytes");
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    match bincode::serde::decode_from_slice(bytes, config::standard().with_limit::<SIZE_LIMIT>()) {
        Ok((value, length)) if length == bytes.len() => Ok(value),
        Ok(_) => Err("it has trailing bytes".into()),
        Err(error) => Err(error.to_string()),
    }
}
