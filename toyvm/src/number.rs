//! Numbers outside the heap. An integer and a real of the same value are equal, and a `real` may be held as an integer.

use std::cmp::Ordering;
use std::fmt;

use bytecode_spec::Constant;
use num_bigint::{BigInt, Sign};
use num_traits::{FromPrimitive, ToPrimitive};

use crate::machine::Machine;
use crate::value::{Raw, Value, tag};

#[derive(Clone, Debug)]
pub enum Number {
    Small(i64),
    Big(BigInt),
    /// Always finite.
    Real(f64),
}

impl From<i64> for Number {
    fn from(n: i64) -> Self {
        Self::Small(n)
    }
}

impl From<BigInt> for Number {
    fn from(n: BigInt) -> Self {
        n.to_i64().map_or(Self::Big(n), Self::Small)
    }
}

impl TryFrom<Constant> for Number {
    type Error = String;

    fn try_from(constant: Constant) -> Result<Self, String> {
        match constant {
            Constant::Real(bits) => Ok(Self::Real(f64::from_bits(bits))),
            Constant::Integer(n) => Ok(n.into()),
            Constant::Text(text) => Err(text),
        }
    }
}

impl Number {
    /// The value, if it is whole.
    pub fn to_integer(&self) -> Option<BigInt> {
        match self {
            Self::Small(n) => Some((*n).into()),
            Self::Big(n) => Some(n.clone()),
            Self::Real(x) => BigInt::from_f64(*x).filter(|_| x.fract() == 0.0),
        }
    }

    /// The nearest double, which is infinite for a huge integer.
    pub fn to_real(&self) -> f64 {
        match self {
            Self::Small(n) => *n as f64,
            Self::Big(n) => n.to_f64().unwrap_or(f64::NAN),
            Self::Real(x) => *x,
        }
    }

    pub fn is_zero(&self) -> bool {
        self.to_real() == 0.0
    }

    /// Exact, however large the numbers are.
    pub fn compare(&self, other: &Self) -> Ordering {
        let (left, right) = (self.to_real(), other.to_real());
        // Rounding keeps the order, and can only make a tie of two whole numbers.
        match (self, other, left.partial_cmp(&right)) {
            (Self::Small(a), Self::Small(b), _) => a.cmp(b),
            (_, _, Some(order)) if order.is_ne() || left.abs() < 2_f64.powi(53) => order,
            _ => self.to_integer().cmp(&other.to_integer()),
        }
    }
}

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.compare(other).is_eq()
    }
}

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Small(n) => n.fmt(formatter),
            Self::Big(n) => n.fmt(formatter),
            Self::Real(x) if *x == 0.0 => formatter.write_str("0"),
            Self::Real(x) if (1e-7..1e21).contains(&x.abs()) => x.fmt(formatter),
            Self::Real(x) => write!(formatter, "{x:e}"),
        }
    }
}

impl Machine<'_> {
    /// The number that a resolved value is, if it is one.
    #[inline]
    pub fn number(&self, value: Value) -> Option<Number> {
        if value.tag() != tag::BOXED {
            return value.as_int().map(Number::Small);
        }
        let words = self.heap.after_header(value);
        let integer = |sign| {
            let digits = words.iter().flat_map(|word| [word.0 as u32, (word.0 >> 32) as u32]);
            BigInt::new(sign, digits.collect()).into()
        };
        Some(match self.heap.first(value).as_raw()? {
            Raw::Real => Number::Real(f64::from_bits(words[0].0)),
            Raw::Positive => integer(Sign::Plus),
            Raw::Negative => integer(Sign::Minus),
        })
    }

    #[inline]
    pub fn store_number(&mut self, number: Number) -> Value {
        match number {
            Number::Small(n) => Value::checked_int(n).unwrap_or_else(|| self.store_number(Number::Big(n.into()))),
            Number::Real(x) => {
                self.heap.allocate(tag::BOXED, Value::raw(Raw::Real, 1), [Value(x.to_bits())].into_iter())
            }
            Number::Big(n) => {
                let (kind, digits) =
                    (if n.sign() == Sign::Minus { Raw::Negative } else { Raw::Positive }, n.iter_u64_digits());
                self.heap.allocate(tag::BOXED, Value::raw(kind, digits.len()), digits.map(Value))
            }
        }
    }

    /// Builds the record at `offset` in the constant section.
    #[inline(never)]
    pub fn constant(&mut self, offset: u32) -> Value {
        match Constant::read(self.module.constants(), offset).expect("the verifier has checked it").try_into() {
            Ok(number) => self.store_number(number),
            Err(text) => self.heap.list(text.chars().map(Value::char)),
        }
    }
}
