//! The 64-bit words that instructions embed. The machine uses the same encoding for its values, so a `switch` compares
//! words and a constant is loaded as it stands.

use serde::{Deserialize, Serialize};

/// An index into a module's symbol table.
pub type SymbolId = u32;

pub const FALSE: SymbolId = 0;
pub const TRUE: SymbolId = 1;
pub const NIL: SymbolId = 2;
pub const CONS: SymbolId = 3;
/// The constructor of tuples of every size.
pub const TUPLE: SymbolId = 4;
/// The name and arity of the symbols that every module starts with.
pub const FIXED_SYMBOLS: [(&str, u32); 5] = [("false", 0), ("true", 0), ("[]", 0), (":", 2), ("()", 0)];

pub const MAX_SMALL_INT: i64 = (1 << 60) - 1;
pub const MIN_SMALL_INT: i64 = -(1 << 60);
/// About twenty million digits. Beyond this, one multiplication would take minutes.
pub const MAX_INTEGER_BITS: usize = 1 << 26;
/// The most arguments that a constructor, function or suspension can have.
pub const MAX_ARGUMENTS: u32 = (1 << 24) - 1;

pub const TAG_BITS: u32 = 3;
pub const ATOM_KIND: u8 = 0x04;
pub const CHAR_KIND: u8 = 0x0c;
pub const SHAPE_KIND: u8 = 0x07;
const NUMBER_KIND: u8 = 0x05;

/// What a pattern tests for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Key {
    Int(i64),
    Char(char),
    /// A constructor or a partial application, holding this many arguments.
    Symbol(SymbolId, u32),
    /// A real or a big integer, at this offset in the constant section.
    Number(u32),
}

/// Lays out a word as a payload in the high half, a count, and a kind in the low byte.
pub const fn pack(payload: u32, count: u32, kind: u8) -> u64 {
    (payload as u64) << 32 | (count as u64) << 8 | kind as u64
}

impl Key {
    pub const fn boolean(value: bool) -> Self {
        Self::Symbol(if value { TRUE } else { FALSE }, 0)
    }

    pub const fn encode(self) -> u64 {
        match self {
            Self::Int(n) => (n << TAG_BITS) as u64,
            Self::Char(c) => pack(c as u32, 0, CHAR_KIND),
            Self::Symbol(symbol, 0) => pack(symbol, 0, ATOM_KIND),
            Self::Symbol(symbol, count) => pack(symbol, count, SHAPE_KIND),
            Self::Number(offset) => pack(offset, 0, NUMBER_KIND),
        }
    }

    pub fn decode(word: u64) -> Option<Self> {
        let (payload, count) = ((word >> 32) as u32, word as u32 >> 8);
        let key = match word as u8 {
            ATOM_KIND | SHAPE_KIND => Self::Symbol(payload, count),
            CHAR_KIND => Self::Char(char::from_u32(payload)?),
            NUMBER_KIND => Self::Number(payload),
            _ => Self::Int(word as i64 >> TAG_BITS),
        };
        (key.encode() == word).then_some(key)
    }

    /// How many registers a match fills.
    pub fn fields(self) -> u32 {
        if let Self::Symbol(_, count) = self { count } else { 0 }
    }

    /// Whether the word is a whole value, needing nothing on the heap.
    pub fn is_inline(self) -> bool {
        matches!(self, Self::Int(_) | Self::Char(_) | Self::Symbol(_, 0))
    }
}
