//! Linear constraints in exact arithmetic and in a normal form, as they are before and after being propagators.

use super::arithmetic::{floor_div, gcd, saturate};
use super::constraint::require;
use super::exact::LargeSum;
use super::store::Store;
use super::{Constraint, INF, LARGEST, Relation, SUP, Stop, Var};

/// While the terms stay within this magnitude, nothing that a propagator computes from them leaves an `i128`.
const MAX_MAGNITUDE: i128 = 1 << 125;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    AtMost,
    Different,
}

impl Comparison {
    /// How a relation is stated once its terms are on the smaller side, and what that adds to the constant before.
    pub fn of(relation: Relation) -> (Comparison, i8) {
        match relation {
            Relation::Eq => (Comparison::Equal, 0),
            Relation::Ne => (Comparison::Different, 0),
            Relation::Le | Relation::Ge => (Comparison::AtMost, 0),
            Relation::Lt => (Comparison::AtMost, -1),
            Relation::Gt => (Comparison::AtMost, 1),
        }
    }

    pub fn relation(self) -> Relation {
        match self {
            Comparison::Equal => Relation::Eq,
            Comparison::AtMost => Relation::Le,
            Comparison::Different => Relation::Ne,
        }
    }
}

/// The sum of `terms`, compared with `constant`.
#[derive(Clone, Debug)]
pub struct Sum {
    pub terms: Vec<(i128, Var)>,
    pub comparison: Comparison,
    pub constant: i128,
}

/// The result of a checked operation, if it can also be negated.
fn exact(number: Option<i128>) -> Result<i128, Stop> {
    number.filter(|&number| number != i128::MIN).ok_or(Stop::Overflow)
}

/// The exact product. Checking a 128-bit product for overflow is slow, and one of two 64-bit numbers cannot.
#[inline]
fn times(coefficient: i128, value: i64) -> Result<i128, Stop> {
    match i64::try_from(coefficient) {
        Ok(small) => Ok(i128::from(small) * i128::from(value)),
        Err(_) => exact(coefficient.checked_mul(value.into())),
    }
}

impl Sum {
    /// Whether the magnitude is within limits whatever the domains.
    #[inline]
    pub fn is_modest(terms: &[(i128, Var)], constant: i128) -> bool {
        i64::try_from(constant).is_ok() && terms.iter().all(|term| i32::try_from(term.0).is_ok())
    }

    pub fn new(terms: Vec<(i128, Var)>, relation: Relation, constant: i128) -> Result<Sum, Stop> {
        terms.iter().try_for_each(|term| exact(Some(term.0)).map(drop))?;
        exact(constant.checked_add(1).and(constant.checked_sub(2)))?;
        Ok(Sum::of_modest(terms, relation, constant))
    }

    #[inline]
    pub fn of_modest(terms: Vec<(i128, Var)>, relation: Relation, constant: i128) -> Sum {
        let (comparison, strictness) = Comparison::of(relation);
        let sum = Sum { terms, comparison, constant: constant + i128::from(strictness) };
        if matches!(relation, Relation::Gt | Relation::Ge) { sum.mirrored() } else { sum }
    }

    /// Both sides negated, with the same comparison.
    pub fn mirrored(mut self) -> Sum {
        self.terms.iter_mut().for_each(|term| term.0 = -term.0);
        self.constant = -self.constant;
        self
    }

    /// Leaves one term for each open variable, with coefficients that are not zero and have no common factor.
    pub fn simplify(&mut self, store: &Store) -> Result<(), Stop> {
        self.collect_terms(store)?;
        if !self.divide_by_common_factor() {
            // The two sides can never be equal, and neither can 0 and 1.
            self.terms.clear();
            self.constant = 1;
        }
        Ok(())
    }

    fn collect_terms(&mut self, store: &Store) -> Result<(), Stop> {
        self.terms.sort_unstable_by_key(|&(_, var)| var);
        let mut kept = 0;
        for position in 0..self.terms.len() {
            let (coefficient, var) = self.terms[position];
            if let Some(value) = store.value(var) {
                let term = times(coefficient, value)?;
                self.constant = exact(self.constant.checked_sub(term))?;
            } else if kept > 0 && self.terms[kept - 1].1 == var {
                self.terms[kept - 1].0 = exact(self.terms[kept - 1].0.checked_add(coefficient))?;
            } else {
                self.terms[kept] = (coefficient, var);
                kept += 1;
            }
        }
        self.terms.truncate(kept);
        self.terms.retain(|term| term.0 != 0);
        Ok(())
    }

    /// Returns false, and changes nothing, if that needs an exact division of the constant and there is none.
    fn divide_by_common_factor(&mut self) -> bool {
        let factor =
            self.terms.iter().try_fold(0, |factor, term| Some(gcd(term.0.abs(), factor)).filter(|&common| common != 1));
        if let Some(factor @ 2..) = factor {
            if self.comparison != Comparison::AtMost && self.constant % factor != 0 {
                return false;
            }
            self.terms.iter_mut().for_each(|term| term.0 /= factor);
            self.constant = floor_div(self.constant, factor);
        }
        true
    }

    /// Whether a simplified sum compares one variable with a number that its domain cannot tell from others.
    pub fn is_large_unary(&self, store: &Store) -> bool {
        matches!(self.terms[..], [(_, var)] if self.constant.abs() > LARGEST.into() && store.is_unbounded(var))
    }

    /// Enforces a simplified sum of at most one term, after which nothing is left of it. It is no large `Different`.
    pub fn enforce_unary(&self, store: &mut Store) -> Result<(), Stop> {
        let Some(&(sign, var)) = self.terms.first() else {
            return require(self.truth_within(0, 0) == Some(true));
        };
        if self.is_large_unary(store) {
            return LargeSum::from(self).enforce_unary(store);
        }
        let value = saturate(sign * self.constant);
        match self.comparison {
            Comparison::Equal => store.assign(var, value),
            Comparison::Different => store.remove(var, value),
            Comparison::AtMost if sign > 0 => store.narrow(var, INF, value),
            Comparison::AtMost => store.narrow(var, value, SUP),
        }
    }

    /// An upper bound on the absolute value of any coefficient and any partial sum of the terms.
    pub fn magnitude(&self, store: &Store) -> Result<i128, Stop> {
        self.terms.iter().try_fold(0i128, |total, &(coefficient, var)| {
            let (min, max) = store.bounds(var);
            let term = times(coefficient.abs(), max.max(-min).max(1))?;
            exact(total.checked_add(term).filter(|&total| total <= MAX_MAGNITUDE))
        })
    }

    /// Whether the bounds already make the constraint true or false. The magnitude must be within limits.
    #[inline]
    pub fn truth(&self, store: &Store) -> Option<bool> {
        let (least, greatest) = self.terms.iter().fold((0, 0), |(least, greatest), &(coefficient, var)| {
            let (low, high) = term_bounds(store, coefficient, var);
            (least + low, greatest + high)
        });
        let truth = self.truth_within(least, greatest);
        if truth.is_some() || store.has_large() { self.mind_open_ends(store, (least, greatest), truth) } else { None }
    }

    /// Corrects a `truth` that was found by taking the ends of domains for bounds.
    #[inline(never)]
    fn mind_open_ends(&self, store: &Store, (least, greatest): (i128, i128), truth: Option<bool>) -> Option<bool> {
        if !self.terms.iter().any(|term| store.is_unbounded(term.1)) {
            return truth;
        }
        if self.has_large_bounds(store) {
            return LargeSum::from(self).truth(store);
        }
        let is_endless = |sign: i128| self.terms.iter().any(|&(factor, var)| is_bottomless(store, sign * factor, var));
        self.truth_within(
            if is_endless(1) { i128::MIN } else { least },
            if is_endless(-1) { i128::MAX } else { greatest },
        )
    }

    #[inline]
    pub fn has_large_bounds(&self, store: &Store) -> bool {
        store.has_large() && self.terms.iter().any(|term| store.has_large_bound(term.1))
    }

    fn truth_within(&self, least: i128, greatest: i128) -> Option<bool> {
        let possible = (least..=greatest).contains(&self.constant);
        match self.comparison {
            Comparison::AtMost if greatest <= self.constant => Some(true),
            Comparison::AtMost => (least > self.constant).then_some(false),
            Comparison::Equal => (!possible || least == greatest).then_some(possible),
            Comparison::Different => (!possible || least == greatest).then_some(!possible),
        }
    }

    /// `(x, y, c)` if the sum compares `x` with `y + c`, and is not decided by the bounds. If either is unbounded, `c` is
    /// so small that it takes no value of the range across the margin of a domain.
    pub fn as_difference(&self, store: &Store) -> Option<(Var, Var, i64)> {
        let ([(1, x), (-1, y)] | [(-1, y), (1, x)]) = self.terms[..] else { return None };
        let offset = i64::try_from(self.constant).ok()?;
        let is_safe = i32::try_from(offset).is_ok() || !store.is_unbounded(x) && !store.is_unbounded(y);
        is_safe.then_some((x, y, offset))
    }

    /// The inequalities, each an `AtMost`, that the constraint implies.
    pub fn inequalities(self) -> Vec<Sum> {
        let at_most = |sum: Sum| Sum { comparison: Comparison::AtMost, ..sum };
        match self.comparison {
            Comparison::Equal => vec![at_most(self.clone()), at_most(self.mirrored())],
            Comparison::AtMost => vec![self],
            Comparison::Different => Vec::new(),
        }
    }

    /// What is left of a posted constraint under the present domains, unless it is entailed.
    pub fn residue(mut self, store: &Store) -> Option<Constraint> {
        self.collect_terms(store).expect("the magnitude was checked at posting, and domains only shrink");
        let divisible = self.divide_by_common_factor();
        let entailed = self.truth(store) == Some(true)
            || self.comparison == Comparison::Different
                && (!divisible
                    || self.as_difference(store).is_some_and(|(x, y, offset)| !can_meet(store, x, y, offset)));
        let relation = self.comparison.relation();
        (!entailed).then_some(Constraint::Linear { terms: self.terms, relation, constant: self.constant })
    }
}

/// The least and the greatest value of `coefficient * var`.
#[inline]
pub fn term_bounds(store: &Store, coefficient: i128, var: Var) -> (i128, i128) {
    let (min, max) = store.bounds(var);
    let (at_min, at_max) = (coefficient * i128::from(min), coefficient * i128::from(max));
    if coefficient > 0 { (at_min, at_max) } else { (at_max, at_min) }
}

/// Whether the least value of `coefficient * var` comes from an unbounded end.
pub fn is_bottomless(store: &Store, coefficient: i128, var: Var) -> bool {
    let (no_min, no_max) = store.open_ends(var);
    if coefficient > 0 { no_min } else { no_max }
}

/// Whether the domains allow `x = y + offset`.
pub fn can_meet(store: &Store, x: Var, y: Var, offset: i64) -> bool {
    let mut others = store.ranges(y).map(|(lo, hi)| (lo + offset, hi + offset)).peekable();
    store.ranges(x).any(|(lo, hi)| {
        while others.next_if(|other| other.1 < lo).is_some() {}
        others.peek().is_some_and(|other| other.0 <= hi)
    })
}
