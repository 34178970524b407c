//! Which number a double stands for, as far as both the compiler and the machine need to know.

use dashu_int::IBig;

/// A double that takes no more digits than this to write is that decimal.
const MOST_LITERAL_DIGITS: u32 = 12;
/// The chance that a longer decimal is this close to so simple a number by accident is about one in ten thousand.
pub const MOST_SIMPLE_BITS: u32 = 40;

/// `digits * 10^exponent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decimal {
    pub digits: i64,
    pub exponent: i32,
}

impl Decimal {
    /// The shortest decimal that rounds to `real`, which must be finite.
    pub fn shortest(real: f64) -> Self {
        let text = format!("{real:e}");
        let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        let places = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
        Self {
            digits: mantissa.replace('.', "").parse().unwrap_or(0),
            exponent: exponent.parse::<i32>().unwrap_or(0) - places,
        }
    }

    /// Whether it is short enough to have been meant just as it is.
    pub fn is_short(self) -> bool {
        self.digits.abs() < 10_i64.pow(MOST_LITERAL_DIGITS)
    }
}

/// The integer that a double stands for, if it is whole: `1e23` is a power of ten, and the double for 2^200 is that.
pub fn whole_number(real: f64) -> Option<IBig> {
    if real.fract() != 0.0 {
        return None;
    }
    if real.abs() < 1e15 {
        return Some((real as i64).into());
    }
    let decimal = Decimal::shortest(real);
    let is_simple_in_binary = real.to_bits().trailing_zeros() >= f64::MANTISSA_DIGITS - MOST_SIMPLE_BITS;
    if is_simple_in_binary && !decimal.is_short() {
        return IBig::try_from(real).ok();
    }
    Some(IBig::from(decimal.digits) * IBig::from(10).pow(decimal.exponent.try_into().ok()?))
}
