//! What the machine runs.

use crate::metadata::Metadata;
use crate::verify::{Flaw, verify};

/// Code that is linked and verified.
#[derive(Debug)]
pub struct Module {
    code: Vec<u32>,
    constants: Vec<u32>,
    metadata: Metadata,
    widest: usize,
}

impl Module {
    pub fn verified(code: Vec<u32>, constants: Vec<u32>, metadata: Metadata) -> Result<Self, Flaw> {
        let widest = verify(&code, &constants, &metadata)?;
        Ok(Self { code, constants, metadata, widest })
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

    /// No function has more registers than this, and no instruction or symbol more arguments.
    pub fn widest(&self) -> usize {
        self.widest
    }
}
