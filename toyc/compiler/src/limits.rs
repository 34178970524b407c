//! What the compiler refuses for its size. `docs/limits.md` lists these, and the limits of the format.

use bytecode_spec::unifier::Work;

use crate::complaint::Complaint;
use crate::source::Span;

/// The largest source file, as it is stored. Decoding can make it three times as long, which still fits a 32-bit
/// offset.
pub const MAX_SOURCE_BYTES: usize = 1 << 28;
/// In one declaration or clause. The stack of the passes grows with it.
pub const MAX_TOKENS: usize = 1_000_000;
pub const MAX_DIGITS: usize = 1_000_000;
pub const MAX_NESTING: usize = 10_000;
pub const MAX_PROLOG_NESTING: usize = 1000;
pub const MAX_INCLUDE_DEPTH: usize = 200;
pub const MAX_MODULE_DEPTH: usize = 200;
/// How many variables one function hands to the functions that are made of its parts. Where thousands of variables
/// pass through thousands of nested parts, the code grows with their product.
pub const MAX_CAPTURED: usize = 4_000_000;
/// A type of more parts is large. Types can grow with every definition, and each use copies them.
const LARGE_TYPE: usize = 1000;
const MAX_TYPE_WORK: usize = 10_000_000;

/// How many parts of large types have been copied or searched in one unit.
#[derive(Clone, Copy, Default)]
pub struct TypeWork(usize);

impl Work for TypeWork {
    const CHECKS_OCCURRENCES: bool = true;

    fn add(&mut self, parts: usize) {
        if parts > LARGE_TYPE {
            self.0 += parts;
        }
    }

    fn is_exhausted(&self) -> bool {
        self.0 > MAX_TYPE_WORK
    }
}

impl TypeWork {
    /// The error, if the limit has been passed since `before`.
    pub fn refusal(self, before: Self, span: Span) -> Option<Complaint> {
        (self.is_exhausted() && !before.is_exhausted()).then(|| {
            let limit = format!("all uses of types of over {LARGE_TYPE} parts may come to {MAX_TYPE_WORK} parts");
            Complaint::new(span, "the types grow too large to check here").hint(limit)
        })
    }
}

pub fn too_many_digits() -> String {
    format!("a number may have at most {MAX_DIGITS} digits")
}

pub fn too_many_captured() -> String {
    format!("this function passes more than {MAX_CAPTURED} variables between its nested parts; split it into several")
}
