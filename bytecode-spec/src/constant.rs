//! The records of the constant section: a kind, a length in words, and the words.

use num_bigint::{BigInt, Sign};
use serde::{Deserialize, Serialize};

const REAL: u32 = 0;
const POSITIVE: u32 = 1;
const NEGATIVE: u32 = 2;
const TEXT: u32 = 3;

/// A literal that does not fit in an instruction.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Constant {
    /// The bits of a finite double.
    Real(u64),
    Integer(BigInt),
    Text(String),
}

impl Constant {
    pub fn write(&self, section: &mut Vec<u32>) {
        let (kind, words) = match self {
            Self::Real(bits) => (REAL, vec![*bits as u32, (bits >> 32) as u32]),
            Self::Integer(n) => (if n.sign() == Sign::Minus { NEGATIVE } else { POSITIVE }, n.to_u32_digits().1),
            Self::Text(text) => (TEXT, text.chars().map(u32::from).collect()),
        };
        section.extend([kind, words.len() as u32]);
        section.extend(words);
    }

    /// The record at `offset`, if there is a valid one.
    pub fn read(section: &[u32], offset: u32) -> Option<Self> {
        let [kind, length, rest @ ..] = section.get(offset as usize..)? else { return None };
        match (*kind, rest.get(..*length as usize)?) {
            (REAL, &[low, high]) => {
                let bits = u64::from(high) << 32 | u64::from(low);
                f64::from_bits(bits).is_finite().then_some(Self::Real(bits))
            }
            (POSITIVE, digits) => Some(Self::Integer(BigInt::from_slice(Sign::Plus, digits))),
            (NEGATIVE, digits) => Some(Self::Integer(BigInt::from_slice(Sign::Minus, digits))),
            (TEXT, codes) => codes.iter().map(|&code| char::from_u32(code)).collect::<Option<_>>().map(Self::Text),
            _ => None,
        }
    }
}
