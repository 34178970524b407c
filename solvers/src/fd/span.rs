//! Intervals of integers of any size, which may lack either end.

use dashu_base::{BitTest, DivEuclid, Signed};
use dashu_int::IBig;
use std::ops::{Add, Mul, Neg, Sub};

/// An end of an interval.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum End {
    MinusInfinity,
    At(IBig),
    Infinity,
}

use End::{At, Infinity, MinusInfinity};

impl End {
    pub const ZERO: End = At(IBig::ZERO);
    pub const ONE: End = At(IBig::ONE);

    pub fn of(number: impl Into<IBig>) -> End {
        At(number.into())
    }

    pub fn finite(&self) -> Option<&IBig> {
        if let At(number) = self { Some(number) } else { None }
    }

    /// The length of a finite end, and otherwise 0.
    pub fn bits(&self) -> usize {
        self.finite().map_or(0, |number| number.bit_len())
    }

    /// The nearest number in `lo..=hi`.
    pub fn clamped(&self, lo: i64, hi: i64) -> i64 {
        match self.finite().map(i64::try_from) {
            Some(Ok(number)) => number.clamp(lo, hi),
            _ if *self < End::ZERO => lo,
            _ => hi,
        }
    }

    /// The quotient rounded down. The divisor is positive, and if it is infinite, this is the limit.
    pub fn floor_div(&self, divisor: &End) -> End {
        match (self, divisor) {
            (At(dividend), At(divisor)) => At(dividend.div_euclid(divisor)),
            (At(dividend), _) => End::of(if dividend.is_negative() { -1 } else { 0 }),
            _ => self.clone(),
        }
    }

    pub fn ceil_div(&self, divisor: &End) -> End {
        -&(-self).floor_div(divisor)
    }
}

impl Neg for &End {
    type Output = End;

    fn neg(self) -> End {
        match self {
            MinusInfinity => Infinity,
            At(number) => At(-number),
            Infinity => MinusInfinity,
        }
    }
}

/// Opposite infinities are never added, since lower ends go with lower ends.
impl Add for &End {
    type Output = End;

    fn add(self, other: &End) -> End {
        match (self, other) {
            (At(a), At(b)) => At(a + b),
            (At(_), infinite) | (infinite, _) => infinite.clone(),
        }
    }
}

impl Sub for &End {
    type Output = End;

    fn sub(self, other: &End) -> End {
        self + &-other
    }
}

/// Zero times infinity is zero, because an infinite end stands for finite values.
impl Mul for &End {
    type Output = End;

    fn mul(self, other: &End) -> End {
        match (self, other) {
            (At(a), At(b)) => At(a * b),
            _ if *self == End::ZERO || *other == End::ZERO => End::ZERO,
            _ if (*self > End::ZERO) == (*other > End::ZERO) => Infinity,
            _ => MinusInfinity,
        }
    }
}

/// The integers from `min` to `max`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Span {
    pub min: End,
    pub max: End,
}

impl Span {
    pub const ALL: Span = Span { min: MinusInfinity, max: Infinity };
    pub const EMPTY: Span = Span { min: Infinity, max: MinusInfinity };

    pub fn new(min: End, max: End) -> Span {
        Span { min, max }
    }

    pub fn only(number: impl Into<IBig>) -> Span {
        let end = End::of(number);
        Span { min: end.clone(), max: end }
    }

    pub fn at_least(min: End) -> Span {
        Span { min, max: Infinity }
    }

    pub fn at_most(max: End) -> Span {
        Span { min: MinusInfinity, max }
    }

    /// The only member, if there is just one.
    pub fn value(&self) -> Option<&IBig> {
        self.min.finite().filter(|_| self.min == self.max)
    }

    pub fn is_finite(&self) -> bool {
        self.min.finite().is_some() && self.max.finite().is_some()
    }

    /// The intersection, unless it is empty.
    pub fn meet(&self, other: &Span) -> Option<Span> {
        let (min, max) = ((&self.min).max(&other.min), (&self.max).min(&other.max));
        (min <= max && *min != Infinity && *max != MinusInfinity).then(|| Span::new(min.clone(), max.clone()))
    }

    pub fn hull(self, other: Span) -> Span {
        Span::new(self.min.min(other.min), self.max.max(other.max))
    }

    pub fn negated(&self) -> Span {
        Span::new(-&self.max, -&self.min)
    }

    pub fn negated_if(&self, condition: bool) -> Span {
        if condition { self.negated() } else { self.clone() }
    }

    pub fn plus(&self, other: &Span) -> Span {
        Span::new(&self.min + &other.min, &self.max + &other.max)
    }

    pub fn times(&self, other: &Span) -> Span {
        if let (Some(a), Some(b)) = (self.value(), other.value()) {
            return Span::only(a * b);
        }
        let mut corners =
            [&self.min * &other.min, &self.min * &other.max, &self.max * &other.min, &self.max * &other.max];
        corners.sort_unstable();
        let [min, _, _, max] = corners;
        Span::new(min, max)
    }

    /// The absolute values of the members.
    pub fn magnitudes(&self) -> Span {
        let opposite = self.negated();
        Span::new(opposite.min.max(self.min.clone()).max(End::ZERO), opposite.max.max(self.max.clone()))
    }
}
