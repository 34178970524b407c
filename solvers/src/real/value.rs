//! Rationals with an infinitesimal part, and bounds.

use std::ops::{AddAssign, Mul, Sub};

use super::Rational;

/// `real + delta * δ`, for a positive δ smaller than anything else.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Value {
    pub real: Rational,
    pub delta: Rational,
}

impl From<Rational> for Value {
    fn from(real: Rational) -> Self {
        Self { real, delta: Rational::ZERO }
    }
}

impl Sub for &Value {
    type Output = Value;

    fn sub(self, other: Self) -> Value {
        Value { real: &self.real - &other.real, delta: &self.delta - &other.delta }
    }
}

impl Mul<&Rational> for &Value {
    type Output = Value;

    fn mul(self, factor: &Rational) -> Value {
        let times = |part: &Rational| if part.is_zero() || factor.is_one() { part.clone() } else { part * factor };
        Value { real: times(&self.real), delta: times(&self.delta) }
    }
}

impl AddAssign for Value {
    fn add_assign(&mut self, other: Self) {
        for (part, addend) in [(&mut self.real, other.real), (&mut self.delta, other.delta)] {
            if !addend.is_zero() {
                *part += addend;
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub fn opposite(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }

    /// The side towards which a variable must move for its multiple to move towards this one.
    pub fn through(self, is_positive: bool) -> Self {
        if is_positive { self } else { self.opposite() }
    }

    /// Whether `value` lies further towards this side than `other`.
    pub fn exceeds<T: Ord>(self, value: &T, other: &T) -> bool {
        if self == Self::Lower { value < other } else { value > other }
    }
}

#[derive(Clone, Debug)]
pub struct Bound {
    /// One δ inside the bound, unless the variable is fixed.
    pub limit: Value,
    pub is_strict: bool,
}

impl Bound {
    pub fn new(side: Side, real: Rational, is_strict: bool) -> Self {
        Self {
            limit: Value { real, delta: if side == Side::Lower { Rational::ONE } else { Rational::NEG_ONE } },
            is_strict,
        }
    }
}
