//! The standard library. Its sources are in `toy/`, and those for Prolog models in `prolog/`.

/// The library, checked and lowered, for the compiler to compile programs against.
pub static CHECKED: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/checked.bin"));

#[repr(C, align(8))]
struct Aligned<Bytes: ?Sized>(Bytes);

static ALIGNED_UNIT: &Aligned<[u8]> = &Aligned(*include_bytes!(concat!(env!("OUT_DIR"), "/unit.bin")));

/// The library as bytecode, for the machine to link programs with.
pub fn unit() -> &'static [u8] {
    &ALIGNED_UNIT.0
}
