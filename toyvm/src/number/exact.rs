//! The rational that a double stands for.

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};
use solvers::real::Rational;

/// A double that takes no more digits than this to write is that decimal.
const MOST_LITERAL_DIGITS: usize = 12;
/// The chance that a longer decimal is this close to so simple a fraction by accident is about one in ten thousand.
const MOST_FRACTION_BITS: usize = 40;

/// `0.1` is a tenth and `0.3333333333333333` is a third. The result always rounds back to `real`, which must be finite.
pub fn rational(real: f64) -> Rational {
    if real.fract() == 0.0 && real.abs() < 1e15 {
        return (real as i64).into();
    }
    let text = format!("{real:e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let digits = mantissa.bytes().filter(u8::is_ascii_digit);
    let is_simple =
        |fraction: &Rational| fraction.numerator().bit_len() + fraction.denominator().bit_len() <= MOST_FRACTION_BITS;
    let count = digits.clone().count();
    if let Some(fraction) =
        (count > MOST_LITERAL_DIGITS).then(|| Rational::simplest_from_f64(real)).flatten().filter(is_simple)
    {
        return fraction;
    }
    let whole = IBig::from(digits.fold(0, |whole, digit| 10 * whole + i64::from(digit - b'0')) * real.signum() as i64);
    let exponent = exponent.parse::<isize>().unwrap_or(0) + 1 - count as isize;
    let power = UBig::from(10_u8).pow(exponent.unsigned_abs());
    if exponent < 0 { Rational::from_parts(whole, power) } else { (whole * power).into() }
}

/// A rational in scientific notation, however far outside the range of doubles it lies.
pub fn scientific(ratio: &Rational) -> String {
    let bits = ratio.numerator().bit_len() as f64 - ratio.denominator().bit_len() as f64;
    let estimate = (bits * std::f64::consts::LOG10_2) as isize;
    let power = Rational::from(UBig::from(10_u8).pow(estimate.unsigned_abs()));
    let text = format!("{:e}", if estimate < 0 { ratio * power } else { ratio / power }.to_f64().value());
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    format!("{mantissa}e{}", estimate + exponent.parse::<isize>().unwrap_or(0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_fractions_survive_a_double() {
        for (numerator, denominator) in (-60..60).flat_map(|n: i64| (1..200).map(move |d: u64| (n * 37, d))) {
            let fraction = Rational::from_parts(numerator.into(), denominator.into());
            assert_eq!(rational(numerator as f64 / denominator as f64), fraction);
        }
    }

    #[test]
    fn decimals_mean_what_they_say() {
        assert_eq!(rational(-1.25e-3).to_string(), "-1/800");
        assert_eq!(rational(1e23).to_string(), format!("1{}", "0".repeat(23)));
        assert_eq!(rational(1.234567890123457).to_string(), "1234567890123457/1000000000000000");
        assert_eq!(scientific(&(rational(-2.5e-300) * rational(1e-300))), "-2.5e-600");
    }
}
