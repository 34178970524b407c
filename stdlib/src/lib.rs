//! The standard library. Its sources are in `toy/`.

/// The library, checked and lowered, for the compiler to link programs against.
pub static LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/library.bin"));
