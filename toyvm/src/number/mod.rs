//! Numbers outside the heap. An integer and a real of the same value are equal, and a `real` may be held as an integer.

mod exact;

use std::cmp::Ordering;
use std::fmt;

use bytecode_spec::Constant;
use bytecode_spec::key::MAX_ARGUMENTS;
use dashu_int::{IBig, Sign, UBig};
use solvers::real::Rational;

use crate::machine::{Machine, Step, Stop};
use crate::value::{Raw, Value, tag};

#[derive(Clone, Debug)]
pub enum Number {
    Small(i64),
    Big(IBig),
    /// Always finite.
    Real(f64),
    /// A value that comes from the real solver; never whole.
    Ratio(Box<Rational>),
}

impl From<i64> for Number {
    fn from(n: i64) -> Self {
        Self::Small(n)
    }
}

impl From<IBig> for Number {
    fn from(n: IBig) -> Self {
        i64::try_from(&n).map_or(Self::Big(n), Self::Small)
    }
}

impl From<Rational> for Number {
    fn from(ratio: Rational) -> Self {
        if ratio.is_int() { ratio.into_parts().0.into() } else { Self::Ratio(Box::new(ratio)) }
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

/// Longer integers would take seconds to read.
const MOST_DIGITS: usize = 1_000_000;

impl Number {
    /// Reads a number in decimal, with an optional sign, fraction and exponent.
    pub fn parse(text: &str) -> Option<Self> {
        let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
        match digits.bytes().all(|byte| byte.is_ascii_digit()) {
            _ if digits.len() > MOST_DIGITS => None,
            true => text.parse::<IBig>().ok().map(Self::from),
            false => text.parse().ok().filter(|real: &f64| real.is_finite()).map(Self::Real),
        }
    }

    /// The value, if it is whole.
    pub fn to_integer(&self) -> Option<IBig> {
        match self {
            Self::Small(n) => Some((*n).into()),
            Self::Big(n) => Some(n.clone()),
            Self::Real(x) if x.fract() == 0.0 => IBig::try_from(*x).ok(),
            Self::Real(_) | Self::Ratio(_) => None,
        }
    }

    /// The nearest double, which is infinite for a huge number.
    pub fn to_real(&self) -> f64 {
        match self {
            Self::Small(n) => *n as f64,
            Self::Big(n) => n.to_f64().value(),
            Self::Real(x) => *x,
            Self::Ratio(ratio) => ratio.to_f64().value(),
        }
    }

    pub fn into_rational(self) -> Rational {
        match self {
            Self::Small(n) => n.into(),
            Self::Big(n) => n.into(),
            Self::Real(x) => exact::rational(x),
            Self::Ratio(ratio) => *ratio,
        }
    }

    pub fn is_ratio(&self) -> bool {
        matches!(self, Self::Ratio(_))
    }

    pub fn is_zero(&self) -> bool {
        !self.is_ratio() && self.to_real() == 0.0
    }

    /// Exact, however large the numbers are.
    pub fn compare(&self, other: &Self) -> Ordering {
        if self.is_ratio() || other.is_ratio() {
            return self.clone().into_rational().cmp(&other.clone().into_rational());
        }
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
            Self::Ratio(_) if self.to_real().is_normal() => Self::Real(self.to_real()).fmt(formatter),
            Self::Ratio(ratio) => formatter.write_str(&exact::scientific(ratio)),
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
        Some(match self.heap.first(value).as_raw()? {
            Raw::Real => Number::Real(f64::from_bits(words[0].0)),
            kind => exact_number(kind, words),
        })
    }

    #[inline]
    pub fn store_number(&mut self, number: Number) -> Value {
        match number {
            Number::Small(n) => Value::checked_int(n).unwrap_or_else(|| self.store_exact(n.into(), None)),
            Number::Real(x) => {
                self.heap.allocate(tag::BOXED, Value::raw(Raw::Real, 1), [Value(x.to_bits())].into_iter())
            }
            Number::Big(n) => self.store_exact(n, None),
            Number::Ratio(ratio) => {
                let (numerator, denominator) = ratio.into_parts();
                self.store_exact(numerator, Some(denominator))
            }
        }
    }

    /// For the results of solving constraints, whose growth nothing else limits.
    pub fn store_rational(&mut self, rational: Rational) -> Step<Value> {
        check_size(&rational)?;
        Ok(self.store_number(rational.into()))
    }

    /// An integer is the digits of its magnitude. A ratio is the number of its denominator's digits, those, and then its
    /// numerator's.
    #[inline(never)]
    fn store_exact(&mut self, numerator: IBig, denominator: Option<UBig>) -> Value {
        let ((sign, magnitude), words) = (numerator.as_sign_words(), &mut self.scratch.digits);
        words.clear();
        if let Some(digits) = denominator.as_ref().map(UBig::as_words) {
            words.push(digits.len() as u64);
            words.extend(digits);
        }
        words.extend(magnitude);
        // With a count that had overflowed, the collector would take digits for pointers.
        assert!(words.len() <= MAX_ARGUMENTS as usize, "numbers are limited where they grow");
        let kind = match (sign, denominator) {
            (Sign::Positive, None) => Raw::Positive,
            (Sign::Negative, None) => Raw::Negative,
            (Sign::Positive, Some(_)) => Raw::PositiveRatio,
            (Sign::Negative, Some(_)) => Raw::NegativeRatio,
        };
        self.heap.allocate(tag::BOXED, Value::raw(kind, words.len()), words.iter().copied().map(Value))
    }

    /// Builds the record at `offset` in the constant section.
    #[inline(never)]
    pub fn constant(&mut self, offset: u32) -> Value {
        match Constant::read(self.module.constants(), offset).expect("the verifier has checked it").try_into() {
            Ok(number) => self.store_number(number),
            Err(text) => self.heap.string(&text),
        }
    }
}

/// Stops the run if the header of a heap object could not count the words of a rational.
fn check_size(rational: &Rational) -> Step {
    let words = 1 + rational.denominator().as_words().len() + rational.numerator().as_sign_words().1.len();
    if words <= MAX_ARGUMENTS as usize {
        Ok(())
    } else {
        Err(Stop::error("the real solver has found a number with too many digits to hold"))
    }
}

#[inline(never)]
fn exact_number(kind: Raw, words: &[Value]) -> Number {
    let words: &[u64] = &words.iter().map(|word| word.0).collect::<Vec<_>>();
    let sign = if matches!(kind, Raw::Negative | Raw::NegativeRatio) { Sign::Negative } else { Sign::Positive };
    if matches!(kind, Raw::Positive | Raw::Negative) {
        return IBig::from_sign_words(sign, words).into();
    }
    let (denominator, numerator) = words[1..].split_at(words[0] as usize);
    Number::Ratio(Box::new(Rational::from_parts(IBig::from_sign_words(sign, numerator), UBig::from_words(denominator))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rational_too_long_for_the_heap_is_an_error() {
        let of_words = |words: u32| Rational::from(IBig::ONE << (64 * words as usize - 1));
        assert!(check_size(&of_words(MAX_ARGUMENTS - 2)).is_ok());
        assert!(check_size(&of_words(MAX_ARGUMENTS - 1)).is_err());
    }
}
