//! What the machine runs.

use std::sync::OnceLock;

use crate::metadata::Metadata;
use crate::numbers_held::{self, NumbersHeld};
use crate::types::Type;
use crate::verify::{Flaw, verify};

/// Code that is linked and verified.
#[derive(Debug)]
pub struct Module {
    code: Vec<u32>,
    constants: Vec<u32>,
    metadata: Metadata,
    widest: usize,
    /// For each type constructor. Few programs ask.
    numbers_held: OnceLock<Vec<NumbersHeld>>,
}

impl Module {
    pub fn verified(code: Vec<u32>, constants: Vec<u32>, metadata: Metadata) -> Result<Self, Flaw> {
        let widest = verify(&code, &constants, &metadata)?;
        Ok(Self { code, constants, metadata, widest, numbers_held: OnceLock::new() })
    }

    pub fn code(&self) -> &[u32] {
        &self.code
    }

    pub fn constants(&self) -> &[u32] {
        &self.constants
    }

    pub fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    /// Whether the values of one of its types hold integers, and can hold no reals.
    pub fn holds_only_integers(&self, own: &Type) -> bool {
        let by_constructor = self.numbers_held.get_or_init(|| numbers_held::of_linked_types(&self.metadata));
        NumbersHeld::of(own, by_constructor).is_whole()
    }

    /// No function has more registers than this, and no instruction or symbol more arguments.
    pub fn widest(&self) -> usize {
        self.widest
    }
}
