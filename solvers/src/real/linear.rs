//! Linear expressions and constraints.

use dashu_base::{Gcd, UnsignedAbs};
use dashu_int::UBig;

use super::{Rational, Relation, Var};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Linear {
    pub terms: Vec<(Var, Rational)>,
    pub constant: Rational,
}

/// That an expression is so related to zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constraint {
    pub linear: Linear,
    pub relation: Relation,
}

impl Linear {
    /// `var - value`.
    pub fn offset(var: Var, value: Rational) -> Self {
        Self { terms: vec![(var, Rational::ONE)], constant: -value }
    }

    pub fn is(self, relation: Relation) -> Constraint {
        Constraint { linear: self, relation }
    }

    /// Sorts the terms, and leaves each variable at most once, with a coefficient that is not zero.
    pub fn normalize(&mut self) {
        self.terms.sort_by_key(|&(var, _)| var);
        self.terms.dedup_by(|(var, later), (kept, sum)| {
            if var == kept {
                *sum += &*later;
            }
            var == kept
        });
        self.terms.retain(|(_, coefficient)| !coefficient.is_zero());
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        let terms = self.terms.iter().map(|(var, coefficient)| (*var, coefficient * factor)).collect();
        Self { terms, constant: &self.constant * factor }
    }

    /// For a normalized expression.
    pub fn coefficient(&self, var: Var) -> Option<&Rational> {
        self.terms.binary_search_by_key(&var, |&(var, _)| var).ok().map(|position| &self.terms[position].1)
    }

    /// Adds a multiple of `other`, and normalizes.
    pub fn add(&mut self, factor: &Rational, other: &Self) {
        let Self { mut terms, constant } = other.scaled(factor);
        self.terms.append(&mut terms);
        self.constant += constant;
        self.normalize();
    }
}

/// The positive factor that makes coprime integers of some coefficients, none of which is zero.
pub fn integer_scale<'a>(coefficients: impl Iterator<Item = &'a Rational>) -> Rational {
    let (mut numerators, mut denominators) = (UBig::ZERO, UBig::ONE);
    for coefficient in coefficients {
        numerators = numerators.gcd(coefficient.numerator().unsigned_abs());
        denominators *= coefficient.denominator() / (&denominators).gcd(coefficient.denominator());
    }
    Rational::from_parts(denominators.into(), numerators.max(UBig::ONE))
}
