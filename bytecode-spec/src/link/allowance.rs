//! A bound on the work of linking. A few bytes can ask for a large record again and again, or for many copies of a unit.

use std::cell::Cell;

use crate::Fault;
use crate::types::{Type, TypeNode};

const BASE_BYTES: usize = 64 << 20;
const BYTES_PER_BYTE_READ: usize = 64;

/// Work is counted as about the bytes that it decodes, compares or makes.
pub struct Allowance(Cell<usize>);

impl Allowance {
    pub fn for_units_of(bytes: usize) -> Self {
        Self(Cell::new(BASE_BYTES + BYTES_PER_BYTE_READ * bytes))
    }

    pub fn spend(&self, bytes: usize) -> Result<(), Fault> {
        let exceeded = || Fault::Limit("linking it takes too much work for its size".to_owned());
        self.0.get().checked_sub(bytes).map(|left| self.0.set(left)).ok_or_else(exceeded)
    }
}

/// The cost of decoding or copying a record.
pub fn record_bytes(name: &str, own: Option<&Type>) -> usize {
    64 + name.len() + own.map_or(0, |own| own.0.len() * size_of::<TypeNode>())
}
