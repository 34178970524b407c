//! Numbers on the heap.

use bytecode_spec::key::MAX_ARGUMENTS;
use dashu_int::{IBig, Sign, UBig};
use solvers::real::Rational;

use super::{Fraction, Number, Short};
use crate::store::value::Raw;
use crate::store::{Step, Stop, Store, Value, tag};

impl Store {
    /// The number that a resolved value is, if it is a short one.
    #[inline(always)]
    pub fn short_number(&self, value: Value) -> Option<Short> {
        if value.tag() != tag::BOXED {
            return value.as_int().map(Short::Integer);
        }
        let header = self.first(value);
        let word = |offset: usize| self.words[value.address() + offset].0;
        match header.as_raw()? {
            Raw::Real => Some(Short::Double(f64::from_bits(word(1)))),
            Raw::Fraction => {
                let numerator = i128::from(word(2)) << 64 | i128::from(word(1));
                Some(Short::Fraction(Fraction::from_parts(numerator, word(3), header.payload() as i32)))
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub fn new_double(&mut self, real: f64) -> Value {
        self.allocate(tag::BOXED, Value::raw(Raw::Real, 1), [Value(real.to_bits())].into_iter())
    }

    /// The header has the exponent.
    #[inline(always)]
    pub fn new_fraction(&mut self, fraction: Fraction) -> Value {
        let (numerator, denominator, exponent) = fraction.parts();
        let words = [Value(numerator as u64), Value((numerator >> 64) as u64), Value(denominator)];
        self.allocate(
            tag::BOXED,
            Value::raw(Raw::Fraction, words.len()).with_payload(exponent as u32),
            words.into_iter(),
        )
    }

    /// The number that a resolved value is, if it is one.
    #[inline]
    pub fn number(&self, value: Value) -> Option<Number> {
        match self.short_number(value) {
            Some(short) => Some(short.into()),
            None if value.tag() == tag::BOXED => {
                Some(exact_number(self.first(value).as_raw()?, self.after_header(value)))
            }
            None => None,
        }
    }

    #[inline]
    pub fn new_number(&mut self, number: Number) -> Value {
        match number {
            Number::Small(n) => Value::checked_int(n).unwrap_or_else(|| self.new_exact(n.into(), None)),
            Number::Real(x) => self.new_double(x),
            Number::Fraction(fraction) => self.new_fraction(fraction),
            Number::Big(n) => self.new_exact(n, None),
            Number::Ratio(ratio) => {
                let (numerator, denominator) = ratio.into_parts();
                self.new_exact(numerator, Some(denominator))
            }
        }
    }

    /// For the results of solving constraints, whose growth nothing else limits.
    pub fn new_rational(&mut self, rational: Rational) -> Step<Value> {
        check_size(&rational)?;
        Ok(self.new_number(rational.into()))
    }

    /// An integer is the digits of its magnitude. A ratio is the number of its denominator's digits, those, and then its
    /// numerator's.
    #[inline(never)]
    fn new_exact(&mut self, numerator: IBig, denominator: Option<UBig>) -> Value {
        let (sign, magnitude) = numerator.as_sign_words();
        let mut words = std::mem::take(&mut self.digits);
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
        let number = self.allocate(tag::BOXED, Value::raw(kind, words.len()), words.iter().copied().map(Value));
        self.digits = words;
        number
    }

    /// The same, if it is whole.
    pub fn integer(&self, value: Value) -> Option<IBig> {
        self.number(value)?.to_integer()
    }

    /// Fails for anything but a number, which only opaque decomposition can bring here.
    pub fn rational(&self, value: Value) -> Step<Rational> {
        self.number(value).map(Number::into_rational).ok_or(Stop::Fail)
    }

    /// A real as a rational that stays exact however long it gets; anything else as it is.
    pub fn exact(&mut self, value: Value) -> Value {
        match self.number(value) {
            Some(real @ (Number::Fraction(_) | Number::Real(_))) => self.new_number(real.into_rational().into()),
            _ => value,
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
