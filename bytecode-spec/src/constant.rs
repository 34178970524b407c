//! The records of the constant section: a kind, a length in words, and the words.

use dashu_int::{IBig, Sign, UBig};
use serde::{Deserialize, Serialize};

use crate::key::MAX_INTEGER_BITS;

const REAL: u32 = 0;
const POSITIVE: u32 = 1;
const NEGATIVE: u32 = 2;
const TEXT: u32 = 3;

/// A literal that does not fit in an instruction.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Constant {
    /// The bits of a finite double.
    Real(u64),
    Integer(IBig),
    Text(String),
}

impl Constant {
    pub fn write(&self, section: &mut Vec<u32>) {
        let (kind, words) = match self {
            Self::Real(bits) => (REAL, vec![*bits as u32, (bits >> 32) as u32]),
            Self::Integer(n) => {
                let (sign, magnitude) = n.clone().into_parts();
                let digit = |bytes: &[u8]| bytes.iter().rfold(0, |digit, &byte| digit << 8 | u32::from(byte));
                (
                    if sign == Sign::Negative { NEGATIVE } else { POSITIVE },
                    magnitude.to_le_bytes().chunks(4).map(digit).collect(),
                )
            }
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
            (POSITIVE | NEGATIVE, digits) if digits.len() <= MAX_INTEGER_BITS / 32 => {
                let magnitude =
                    UBig::from_le_bytes(&Vec::from_iter(digits.iter().flat_map(|digit| digit.to_le_bytes())));
                Some(Self::Integer(if *kind == NEGATIVE { -magnitude } else { magnitude.into() }))
            }
            (TEXT, codes) => codes.iter().map(|&code| char::from_u32(code)).collect::<Option<_>>().map(Self::Text),
            _ => None,
        }
    }
}
