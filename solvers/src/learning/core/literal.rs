//! The one kind of fact that the engine reasons with: a lower bound on a variable or on its negative.

use std::ops::{Add, Neg, Not, Sub};

/// No variable has a value of greater magnitude.
pub const WIDEST: i64 = 1 << 36;

const VIEW_BITS: u32 = 25;
pub const MOST_VARIABLES: usize = 1 << (VIEW_BITS - 1);

/// A variable or its negative. An upper bound on one is a lower bound on the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct View(u32);

impl View {
    /// The variable that is always 0.
    pub const ZERO: View = View(0);

    #[inline(always)]
    pub fn of(variable: usize) -> View {
        View(2 * variable as u32)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub fn variable(self) -> usize {
        self.index() / 2
    }

    #[inline(always)]
    pub fn is_negative(self) -> bool {
        self.0 & 1 == 1
    }

    /// The bound may be at most three times [`WIDEST`] in magnitude.
    #[inline(always)]
    pub fn at_least(self, bound: i64) -> Lit {
        Lit(bound << VIEW_BITS | i64::from(self.0))
    }

    #[inline(always)]
    pub fn at_most(self, bound: i64) -> Lit {
        (-self).at_least(-bound)
    }

    /// Its value, given those of all variables.
    #[inline(always)]
    pub fn value_in(self, values: &[i64]) -> i64 {
        if self.is_negative() { -values[self.variable()] } else { values[self.variable()] }
    }
}

impl Neg for View {
    type Output = View;

    #[inline(always)]
    fn neg(self) -> View {
        View(self.0 ^ 1)
    }
}

/// Says that a view is at least some bound. A Boolean is a variable from 0 to 1. Literals are only words, so a wide
/// domain costs nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lit(pub(super) i64);

impl Lit {
    pub const TRUE: Lit = Lit(0);
    pub const FALSE: Lit = Lit(1 << VIEW_BITS | 1);

    #[inline(always)]
    pub fn view(self) -> View {
        View(self.0 as u32 & ((1 << VIEW_BITS) - 1))
    }

    #[inline(always)]
    pub fn bound(self) -> i64 {
        self.0 >> VIEW_BITS
    }

    pub fn holds_in(self, values: &[i64]) -> bool {
        self.view().value_in(values) >= self.bound()
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline(always)]
    fn not(self) -> Lit {
        self.view().at_most(self.bound() - 1)
    }
}

/// A view plus a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Int {
    pub view: View,
    pub offset: i64,
}

impl Int {
    pub fn constant(value: i64) -> Int {
        Int { view: View::ZERO, offset: value }
    }

    /// Takes any bound.
    #[inline(always)]
    pub fn at_least(self, bound: i64) -> Lit {
        self.view.at_least(bound.saturating_sub(self.offset).clamp(-WIDEST, WIDEST + 1))
    }

    #[inline(always)]
    pub fn at_most(self, bound: i64) -> Lit {
        (-self).at_least(bound.saturating_neg())
    }

    pub fn value_in(self, values: &[i64]) -> i64 {
        self.view.value_in(values) + self.offset
    }
}

impl From<View> for Int {
    #[inline(always)]
    fn from(view: View) -> Int {
        Int { view, offset: 0 }
    }
}

impl Neg for Int {
    type Output = Int;

    #[inline(always)]
    fn neg(self) -> Int {
        Int { view: -self.view, offset: -self.offset }
    }
}

impl Add<i64> for Int {
    type Output = Int;

    #[inline(always)]
    fn add(self, more: i64) -> Int {
        Int { view: self.view, offset: self.offset + more }
    }
}

impl Sub<i64> for Int {
    type Output = Int;

    #[inline(always)]
    fn sub(self, less: i64) -> Int {
        self + -less
    }
}
