//! A real that is exact and fits machine words, as numbers that people type and their sums and products do.
//!
//! An operation gives `None` if its result does not fit. The caller then goes on in doubles.

use std::cmp::Ordering;

use dashu_base::Gcd;
use dashu_int::{IBig, UBig};
use solvers::real::Rational;

/// Keeps every value well inside the range of doubles.
const MOST_EXPONENT: i32 = 250;

/// `numerator / denominator * 10^exponent`. Common factors are cancelled only when an operation would overflow.
#[derive(Clone, Copy, Debug)]
pub struct Fraction {
    numerator: i128,
    /// Never 0.
    denominator: u64,
    exponent: i32,
}

impl From<i64> for Fraction {
    #[inline(always)]
    fn from(whole: i64) -> Self {
        Self { numerator: whole.into(), denominator: 1, exponent: 0 }
    }
}

/// The powers of ten that fit a numerator.
const POWERS_OF_TEN: [i128; 39] = {
    let mut powers = [1; 39];
    let mut exponent = 1;
    while exponent < powers.len() {
        powers[exponent] = 10 * powers[exponent - 1];
        exponent += 1;
    }
    powers
};

#[inline(always)]
fn checked_product(a: i128, b: i128) -> Option<i128> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Some(i128::from(a) * i128::from(b)),
        _ => a.checked_mul(b),
    }
}

/// Divides both by their greatest common divisor.
fn cancel(numerator: i128, denominator: u64) -> (i128, u64) {
    if denominator == 1 {
        return (numerator, 1);
    }
    let remainder = (numerator.unsigned_abs() % u128::from(denominator)) as u64;
    match remainder.gcd(denominator) {
        1 => (numerator, denominator),
        common => (numerator / i128::from(common), denominator / common),
    }
}

impl Fraction {
    #[inline(always)]
    pub fn new(numerator: i128, denominator: u64, exponent: i32) -> Option<Self> {
        let fits = denominator != 0 && numerator != i128::MIN && exponent.abs() <= MOST_EXPONENT;
        fits.then_some(Self { numerator, denominator, exponent })
    }

    /// For what [`Self::parts`] gave.
    #[inline(always)]
    pub fn from_parts(numerator: i128, denominator: u64, exponent: i32) -> Self {
        Self { numerator, denominator, exponent }
    }

    #[inline(always)]
    pub fn parts(self) -> (i128, u64, i32) {
        (self.numerator, self.denominator, self.exponent)
    }

    pub fn is_zero(self) -> bool {
        self.numerator == 0
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        Self { numerator: -self.numerator, ..self }
    }

    pub fn abs(self) -> Self {
        Self { numerator: self.numerator.abs(), ..self }
    }

    /// The same value in smaller numbers, if there are any.
    fn reduced(self) -> Self {
        if self.is_zero() {
            return 0.into();
        }
        let (mut numerator, mut denominator) = cancel(self.numerator, self.denominator);
        let mut exponent = self.exponent;
        while numerator & 1 == 0 && numerator % 10 == 0 {
            numerator /= 10;
            exponent += 1;
        }
        while denominator % 10 == 0 {
            denominator /= 10;
            exponent -= 1;
        }
        Self { numerator, denominator, exponent }
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Option<Self> {
        self.plus_as_written(other).or_else(|| self.plus_reduced(other))
    }

    #[inline(never)]
    fn plus_reduced(self, other: Self) -> Option<Self> {
        match (self.is_zero(), other.is_zero()) {
            (true, _) => Some(other),
            (_, true) => Some(self),
            _ => self.reduced().plus_as_written(other.reduced()),
        }
    }

    #[inline(always)]
    fn plus_as_written(self, other: Self) -> Option<Self> {
        let exponent = self.exponent.min(other.exponent);
        let (a, b) = (self.numerator_at(exponent)?, other.numerator_at(exponent)?);
        if self.denominator == other.denominator {
            return Self::new(a.checked_add(b)?, self.denominator, exponent);
        }
        let (own_factor, other_factor) = match (self.denominator, other.denominator) {
            (1, other) => (other, 1),
            (own, 1) => (1, own),
            (own, other) => {
                let common = own.gcd(other);
                (other / common, own / common)
            }
        };
        let sum = checked_product(a, own_factor.into())?.checked_add(checked_product(b, other_factor.into())?)?;
        Self::new(sum, self.denominator.checked_mul(own_factor)?, exponent)
    }

    /// The numerator that goes with an exponent that is no greater.
    #[inline(always)]
    fn numerator_at(self, exponent: i32) -> Option<i128> {
        match self.exponent - exponent {
            0 => Some(self.numerator),
            places => checked_product(self.numerator, *POWERS_OF_TEN.get(places as usize)?),
        }
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Option<Self> {
        self.times_as_written(other).or_else(|| self.times_reduced(other))
    }

    #[inline(never)]
    fn times_reduced(self, other: Self) -> Option<Self> {
        let (mut a, mut b) = (self.reduced(), other.reduced());
        (a.numerator, b.denominator) = cancel(a.numerator, b.denominator);
        (b.numerator, a.denominator) = cancel(b.numerator, a.denominator);
        a.times_as_written(b)
    }

    #[inline(always)]
    fn times_as_written(self, other: Self) -> Option<Self> {
        let denominator = self.denominator.checked_mul(other.denominator)?;
        Self::new(checked_product(self.numerator, other.numerator)?, denominator, self.exponent + other.exponent)
    }

    /// Also `None` for zero.
    #[inline(always)]
    pub fn reciprocal(self) -> Option<Self> {
        let turned = |this: Self| {
            let numerator = i128::from(this.denominator) * this.numerator.signum();
            Self::new(numerator, this.numerator.unsigned_abs().try_into().ok()?, -this.exponent)
        };
        turned(self).or_else(|| turned(self.reduced()))
    }

    pub fn power(self, exponent: i64) -> Option<Self> {
        let base = if exponent < 0 { self.reciprocal()? } else { self };
        let times = u32::try_from(exponent.unsigned_abs()).ok()?;
        let raised = |base: Self| {
            let exponent = base.exponent.checked_mul(times.try_into().ok()?)?.max(-i32::MAX);
            Self::new(base.numerator.checked_pow(times)?, base.denominator.checked_pow(times)?, exponent)
        };
        raised(base).or_else(|| raised(base.reduced()))
    }

    /// `None` if that takes larger numbers.
    #[inline(always)]
    pub fn compare(self, other: Self) -> Option<Ordering> {
        let exponent = self.exponent.min(other.exponent);
        let scaled = |own: Self, by: u64| checked_product(own.numerator_at(exponent)?, by.into());
        Some(scaled(self, other.denominator)?.cmp(&scaled(other, self.denominator)?))
    }

    pub fn to_rational(self) -> Rational {
        let places = self.exponent.unsigned_abs() as usize;
        let power = match POWERS_OF_TEN.get(places) {
            Some(small) => UBig::from(small.unsigned_abs()),
            None => UBig::from(10_u8).pow(places),
        };
        let (numerator, denominator) = (IBig::from(self.numerator), UBig::from(self.denominator));
        if self.exponent < 0 {
            Rational::from_parts(numerator, denominator * power)
        } else {
            Rational::from_parts(numerator * power, denominator)
        }
    }

    /// The nearest double.
    #[inline(always)]
    pub fn to_double(self) -> f64 {
        /// Doubles hold the integers up to this exactly, so their quotient is rounded only once.
        const MOST_EXACT: u64 = 1 << 53;
        if self.numerator.unsigned_abs() <= MOST_EXACT.into()
            && (-15..=0).contains(&self.exponent)
            && let Some(divisor) = self.denominator.checked_mul(POWERS_OF_TEN[-self.exponent as usize] as u64)
            && divisor <= MOST_EXACT
        {
            return self.numerator as i64 as f64 / divisor as i64 as f64;
        }
        self.long_to_double()
    }

    #[inline(never)]
    fn long_to_double(self) -> f64 {
        match super::rounding::nearest_double(self.numerator.unsigned_abs(), self.denominator, self.exponent) {
            Some(magnitude) if self.numerator < 0 => -magnitude,
            Some(magnitude) => magnitude,
            None => self.to_rational().to_f64().value(),
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    fn random(rng: &mut ChaCha8Rng) -> Fraction {
        let numerator = (rng.random::<i128>() >> rng.random_range(1..128)) | i128::from(rng.random_bool(0.3));
        let denominator = if rng.random() { 1 } else { (rng.random::<u64>() >> rng.random_range(0..64)).max(1) };
        let reach = [0, 3, 20, MOST_EXPONENT][rng.random_range(0..4)];
        Fraction::new(numerator, denominator, rng.random_range(-reach..=reach)).unwrap()
    }

    #[test]
    fn agrees_with_unbounded_rationals() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let mut results = 0;
        for _ in 0..20_000 {
            let (a, b) = (random(&mut rng), random(&mut rng));
            let (x, y) = (a.to_rational(), b.to_rational());
            assert_eq!(a.to_double(), x.to_f64().value(), "{a:?}");
            assert!(a.compare(b).is_none_or(|order| order == x.cmp(&y)), "{a:?} {b:?}");
            let checks = [
                a.plus(b).map(|sum| (sum, &x + &y)),
                a.times(b).map(|product| (product, &x * &y)),
                a.reciprocal().map(|reciprocal| (reciprocal, Rational::ONE / &x)),
                a.power(-3).map(|power| (power, Rational::ONE / (&x * &x * &x))),
            ];
            for (result, expected) in checks.into_iter().flatten() {
                assert_eq!(result.to_rational(), expected, "{a:?} {b:?}");
                results += 1;
            }
        }
        assert!(results > 15_000, "{results}");
    }

    #[test]
    fn common_factors_do_not_pile_up() {
        let (three, tenth) = (Fraction::from(3), Fraction::new(1, 1, -1).unwrap());
        let factors = [three, tenth, three.reciprocal().unwrap(), 10.into()];
        let product = factors.iter().cycle().take(4000).try_fold(three, |product, &factor| product.times(factor));
        assert_eq!(product.unwrap().to_rational(), Rational::from(3));
    }
}
