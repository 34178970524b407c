//! The greatest common divisor of huge integers, in steps between which the deadline is looked at.
//!
//! The steps of Euclid's algorithm that halve two numbers depend almost only on their leading bits, so they are found on
//! those and then applied at once. Any steps keep the divisor, so a poor guess costs only time.

use dashu_base::{BitTest, DivRem, Gcd, Sign};
use dashu_int::{IBig, UBig};
use solvers::Deadline;

use crate::store::{Step, Stop};

/// The library's algorithm is quadratic and cannot be stopped, but up to this size it takes some hundredths of a second.
const MOST_DIRECT_BITS: usize = 1 << 19;
/// Fewer leading bits than this are not worth a look of their own.
const LEAST_LEADING_BITS: usize = 64;

pub fn gcd(a: IBig, b: IBig, deadline: Deadline) -> Step<IBig> {
    gcd_direct_below(a.into_parts().1, b.into_parts().1, MOST_DIRECT_BITS, deadline).map(IBig::from)
}

fn gcd_direct_below(mut a: UBig, mut b: UBig, direct_bits: usize, deadline: Deadline) -> Step<UBig> {
    while a.bit_len().min(b.bit_len()) > direct_bits {
        let [larger, smaller] = halve(a, b, deadline)?.map(|row| row.value);
        if smaller.is_zero() {
            return Ok(larger);
        }
        b = larger % &smaller;
        a = smaller;
    }
    Ok(if a.is_zero() { b } else { a.gcd(b) })
}

/// A number, and the factors by which it comes of the two that the steps began with.
struct Row {
    value: UBig,
    factors: [IBig; 2],
}

impl Row {
    /// What the steps that have led to this row make of `rows`.
    fn applied_to(&self, rows: &[Self; 2]) -> Self {
        let [p, q] = &self.factors;
        let (sign, value) = (p * &rows[0].value + q * &rows[1].value).into_parts();
        let factor = |index: usize| p * &rows[0].factors[index] + q * &rows[1].factors[index];
        Self { value, factors: [0, 1].map(|index| if sign == Sign::Negative { -factor(index) } else { factor(index) }) }
    }
}

fn in_order(mut rows: [Row; 2]) -> [Row; 2] {
    if rows[0].value < rows[1].value {
        rows.swap(0, 1);
    }
    rows
}

/// Takes steps until the smaller number has half the bits that the larger had. Each recursion has at most half the bits.
fn halve(a: UBig, b: UBig, deadline: Deadline) -> Step<[Row; 2]> {
    let half = a.bit_len().max(b.bit_len()) / 2;
    let first = Row { value: a, factors: [IBig::ONE, IBig::ZERO] };
    let mut rows = in_order([first, Row { value: b, factors: [IBig::ZERO, IBig::ONE] }]);
    while rows[1].value.bit_len() > half {
        let bits = rows[0].value.bit_len();
        let leading = half.min(2 * (bits - half));
        if leading >= LEAST_LEADING_BITS {
            if deadline.has_passed() {
                return Err(Stop::OutOfTime);
            }
            let steps = halve(&rows[0].value >> (bits - leading), &rows[1].value >> (bits - leading), deadline)?;
            let guess = in_order(steps.map(|step| step.applied_to(&rows)));
            if guess[0].value < rows[0].value {
                rows = guess;
                continue;
            }
        }
        let [larger, smaller] = rows;
        let (quotient, value) = larger.value.div_rem(&smaller.value);
        let factors = [0, 1].map(|index| &larger.factors[index] - &quotient * &smaller.factors[index]);
        rows = [smaller, Row { value, factors }];
    }
    Ok(rows)
}

#[cfg(test)]
mod tests {
    use std::time::Instant;

    use super::*;

    fn power(base: u8, exponent: usize) -> UBig {
        UBig::from(base).pow(exponent)
    }

    #[test]
    fn it_agrees_with_the_library() {
        let mut fibonacci = (UBig::ONE, UBig::ONE);
        for _ in 0..5000 {
            fibonacci = (&fibonacci.0 + &fibonacci.1, fibonacci.0);
        }
        let mut numbers = vec![UBig::ONE, fibonacci.0, fibonacci.1];
        for exponent in [70, 900, 901, 4000] {
            numbers.extend([power(2, exponent), power(2, exponent) - 1_u8, power(3, exponent) + 1_u8]);
        }
        for common in [UBig::ONE, power(7, 30), power(7, 2000) + 2_u8] {
            for (a, b) in numbers.iter().flat_map(|a| numbers.iter().map(move |b| (a, b))) {
                let (a, b) = (a * &common, b * &common);
                assert_eq!(gcd_direct_below(a.clone(), b.clone(), 0, Deadline::default()).unwrap(), a.gcd(b));
            }
        }
        assert_eq!(gcd(IBig::ZERO, IBig::ZERO, Deadline::default()).unwrap(), IBig::ZERO);
        assert_eq!(gcd((-6).into(), IBig::ZERO, Deadline::default()).unwrap(), IBig::from(6));
    }

    #[test]
    fn it_stops_at_the_deadline() {
        let stopped = gcd(power(3, 500_000).into(), power(5, 340_000).into(), Deadline::at(Some(Instant::now())));
        assert!(matches!(stopped, Err(Stop::OutOfTime)));
    }
}
