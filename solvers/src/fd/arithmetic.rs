//! 128-bit helpers for bounds that may lie outside the range of any variable.

use super::{INF, SUP};

/// The quotient rounded down, for a positive divisor.
#[inline]
pub fn floor_div(dividend: i128, divisor: i128) -> i128 {
    if divisor == 1 {
        return dividend;
    }
    // A 128-bit division is a library call; the operands usually fit the hardware's.
    match (i64::try_from(dividend), i64::try_from(divisor)) {
        (Ok(dividend), Ok(divisor)) => dividend.div_euclid(divisor).into(),
        _ => dividend.div_euclid(divisor),
    }
}

/// The quotient rounded up, for a positive divisor.
#[inline]
pub fn ceil_div(dividend: i128, divisor: i128) -> i128 {
    -floor_div(-dividend, divisor)
}

/// The greatest common divisor of two numbers that are not negative.
pub fn gcd(mut a: i128, mut b: i128) -> i128 {
    while b > 1 {
        let remainder = match (u64::try_from(a), u64::try_from(b)) {
            (Ok(a), Ok(b)) => (a % b).into(),
            _ => a % b,
        };
        (a, b) = (b, remainder);
    }
    if b == 1 { 1 } else { a }
}

/// A 64-bit number that compares with every possible value of a variable as `number` does.
#[inline]
pub fn saturate(number: i128) -> i64 {
    number.clamp(i128::from(INF) - 1, i128::from(SUP) + 1) as i64
}
