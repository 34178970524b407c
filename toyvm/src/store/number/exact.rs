//! The rational that a double stands for.

use bytecode_spec::double::{Decimal, MOST_SIMPLE_BITS, whole_number};
use dashu_base::BitTest;
use dashu_int::UBig;
use solvers::real::Rational;

use super::Fraction;

/// `0.1` is a tenth and `0.3333333333333333` is a third. The result always rounds back to `real`, which must be finite.
pub fn rational(real: f64) -> Rational {
    if let Some(whole) = whole_number(real) {
        return whole.into();
    }
    let decimal = Decimal::shortest(real);
    simple_ratio(real, decimal).unwrap_or_else(|| {
        Rational::from_parts(decimal.digits.into(), UBig::from(10_u8).pow(decimal.exponent.unsigned_abs() as usize))
    })
}

/// The same number as a fraction, if it fits.
pub fn fraction(real: f64) -> Option<Fraction> {
    let decimal = Decimal::shortest(real);
    if let Some(whole) = whole_number(real).filter(|_| !decimal.is_short()) {
        let as_written = Fraction::new(decimal.digits.into(), 1, decimal.exponent)?;
        let is_as_written = *as_written.to_rational().numerator() == whole;
        return if is_as_written { Some(as_written) } else { Fraction::new(whole.try_into().ok()?, 1, 0) };
    }
    match simple_ratio(real, decimal) {
        Some(ratio) => Fraction::new(ratio.numerator().try_into().ok()?, ratio.denominator().try_into().ok()?, 0),
        None => Fraction::new(decimal.digits.into(), 1, decimal.exponent),
    }
}

fn simple_ratio(real: f64, decimal: Decimal) -> Option<Rational> {
    if decimal.is_short() {
        return None;
    }
    let bits = |ratio: &Rational| ratio.numerator().bit_len() + ratio.denominator().bit_len();
    Rational::simplest_from_f64(real).filter(|ratio| bits(ratio) <= MOST_SIMPLE_BITS as usize)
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
    fn both_readings_of_a_double_agree() {
        let wholes = [0.0, 7.0, 1234567890123.0, 1e23, 6.022e23, 1.2345678901234567e40, 2_f64.powi(70)];
        for real in wholes.into_iter().chain([0.1, -1.0 / 7.0, 1.234567890123457, 6.626e-34]) {
            assert_eq!(fraction(real).unwrap().to_rational(), rational(real));
            assert_eq!(fraction(real).unwrap().to_double(), real);
        }
        assert_eq!(rational(2_f64.powi(200)), Rational::from(UBig::ONE << 200));
    }

    #[test]
    fn decimals_mean_what_they_say() {
        assert_eq!(rational(-1.25e-3).to_string(), "-1/800");
        assert_eq!(rational(1e23).to_string(), format!("1{}", "0".repeat(23)));
        assert_eq!(rational(1.234567890123457).to_string(), "1234567890123457/1000000000000000");
        assert_eq!(scientific(&(rational(-2.5e-300) * rational(1e-300))), "-2.5e-600");
    }
}
