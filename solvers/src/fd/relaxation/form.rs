//! Linear expressions over integer unknowns, in exact arithmetic, and statements about them.

use dashu_int::IBig;
use std::collections::BTreeMap;
use std::ops::{Add, Mul, Sub};

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Form {
    /// The coefficient of each unknown. None is zero.
    pub terms: BTreeMap<usize, IBig>,
    pub constant: IBig,
}

/// That a form is zero, or at least zero.
#[derive(Clone, Debug)]
pub struct Fact {
    pub form: Form,
    pub is_equation: bool,
}

impl Form {
    pub fn number(constant: impl Into<IBig>) -> Form {
        Form { terms: BTreeMap::new(), constant: constant.into() }
    }

    pub fn unknown(number: usize) -> Form {
        Form { terms: BTreeMap::from([(number, IBig::ONE)]), constant: IBig::ZERO }
    }

    pub fn add_multiple(&mut self, factor: &IBig, other: &Form) {
        self.constant += factor * &other.constant;
        for (&unknown, coefficient) in &other.terms {
            let total = self.terms.entry(unknown).or_default();
            *total += factor * coefficient;
            if total.is_zero() {
                self.terms.remove(&unknown);
            }
        }
    }

    pub fn substitute(&mut self, unknown: usize, replacement: &Form) {
        if let Some(coefficient) = self.terms.remove(&unknown) {
            self.add_multiple(&coefficient, replacement);
        }
    }

    pub fn at_least(&self, other: &Form) -> Fact {
        Fact { form: self - other, is_equation: false }
    }

    pub fn exceeds(&self, other: &Form) -> Fact {
        self.at_least(&(other + &Form::number(1)))
    }

    pub fn equals(&self, other: &Form) -> Fact {
        Fact { form: self - other, is_equation: true }
    }
}

impl Add for &Form {
    type Output = Form;

    fn add(self, other: &Form) -> Form {
        let mut sum = self.clone();
        sum.add_multiple(&IBig::ONE, other);
        sum
    }
}

impl Sub for &Form {
    type Output = Form;

    fn sub(self, other: &Form) -> Form {
        let mut difference = self.clone();
        difference.add_multiple(&IBig::NEG_ONE, other);
        difference
    }
}

impl<N: Into<IBig>> Mul<N> for &Form {
    type Output = Form;

    fn mul(self, factor: N) -> Form {
        let mut multiple = Form::default();
        multiple.add_multiple(&factor.into(), self);
        multiple
    }
}
