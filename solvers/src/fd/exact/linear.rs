//! Linear constraints whose numbers have any size.

use super::outcome;
use crate::fd::constraint::require;
use crate::fd::propagators::Outcome;
use crate::fd::span::{End, Span};
use crate::fd::store::Store;
use crate::fd::sum::{Comparison, Sum};
use crate::fd::{LARGEST, Relation, Stop, Var};
use dashu_base::{DivEuclid, Gcd, Signed};
use dashu_int::{IBig, UBig};

/// What a [`Sum`] is, without its limits.
#[derive(Clone)]
pub struct LargeSum {
    pub terms: Vec<(IBig, Var)>,
    pub comparison: Comparison,
    pub constant: IBig,
}

impl From<&Sum> for LargeSum {
    fn from(sum: &Sum) -> LargeSum {
        LargeSum::widened(&sum.terms, sum.comparison.relation(), sum.constant)
    }
}

impl LargeSum {
    pub fn new(terms: Vec<(IBig, Var)>, relation: Relation, constant: IBig) -> LargeSum {
        let (comparison, strictness) = Comparison::of(relation);
        let sum = LargeSum { terms, comparison, constant: constant + strictness };
        if matches!(relation, Relation::Gt | Relation::Ge) { sum.mirrored() } else { sum }
    }

    pub fn widened(terms: &[(i128, Var)], relation: Relation, constant: i128) -> LargeSum {
        let terms = terms.iter().map(|&(coefficient, var)| (coefficient.into(), var)).collect();
        LargeSum::new(terms, relation, constant.into())
    }

    fn mirrored(&self) -> LargeSum {
        let terms = self.terms.iter().map(|(coefficient, var)| (-coefficient, *var)).collect();
        LargeSum { terms, comparison: self.comparison, constant: -&self.constant }
    }

    /// The constraint that holds exactly when this one does not.
    pub fn negated(&self) -> LargeSum {
        LargeSum::new(self.terms.clone(), self.comparison.relation().negated(), self.constant.clone())
    }

    /// Leaves one term for each unknown, with coefficients that are not zero and have no common factor.
    pub fn simplified(&self, store: &Store) -> LargeSum {
        let (mut terms, mut constant) = (Vec::new(), self.constant.clone());
        for (coefficient, var) in &self.terms {
            match store.known(*var) {
                Some(value) => constant -= coefficient * value,
                None => terms.push((coefficient.clone(), *var)),
            }
        }
        terms.sort_by_key(|term| term.1);
        terms.dedup_by(|later, kept| {
            if later.1 == kept.1 {
                kept.0 += &later.0;
            }
            later.1 == kept.1
        });
        terms.retain(|term| !term.0.is_zero());
        let factor = IBig::from(terms.iter().fold(UBig::ZERO, |factor, term| factor.gcd(&term.0)).max(UBig::ONE));
        if self.comparison != Comparison::AtMost && !(&constant % &factor).is_zero() {
            // The two sides can never be equal, and neither can 0 and 1.
            return LargeSum { terms: Vec::new(), comparison: self.comparison, constant: IBig::ONE };
        }
        terms.iter_mut().for_each(|term| term.0 /= &factor);
        LargeSum { terms, comparison: self.comparison, constant: constant.div_euclid(factor) }
    }

    /// The same in 128 bits, if all that is calculated from it fits those.
    pub fn small(&self, store: &Store) -> Option<Sum> {
        let small = |number: &IBig| i128::try_from(number).ok().filter(|number| number.unsigned_abs() < 1 << 125);
        let terms = self.terms.iter().map(|(coefficient, var)| Some((small(coefficient)?, *var)));
        let sum =
            Sum { terms: terms.collect::<Option<_>>()?, comparison: self.comparison, constant: small(&self.constant)? };
        sum.magnitude(store).is_ok().then_some(sum)
    }

    fn term_spans(&self, store: &Store) -> impl Iterator<Item = Span> {
        self.terms.iter().map(|(coefficient, var)| store.span(*var).times(&Span::only(coefficient.clone())))
    }

    /// Whether the bounds already make the constraint true or false.
    pub fn truth(&self, store: &Store) -> Option<bool> {
        let total = self.term_spans(store).fold(Span::only(0), |total, term| total.plus(&term));
        let constant = End::At(self.constant.clone());
        let possible = total.min <= constant && constant <= total.max;
        match self.comparison {
            Comparison::AtMost if total.max <= constant => Some(true),
            Comparison::AtMost => (!possible).then_some(false),
            Comparison::Equal => (!possible || total.min == total.max).then_some(possible),
            Comparison::Different => (!possible || total.min == total.max).then_some(!possible),
        }
    }

    /// Enforces `terms <= constant`, and tells whether a bound has moved.
    fn enforce_at_most(&self, store: &mut Store) -> Result<bool, Stop> {
        let lows: Vec<End> = self.term_spans(store).map(|term| term.min).collect();
        let room = lows.iter().filter_map(End::finite).fold(self.constant.clone(), |room, low| room - low);
        let bottomless = lows.iter().filter(|low| low.finite().is_none()).count();
        let mut has_moved = false;
        for ((coefficient, var), low) in self.terms.iter().zip(&lows) {
            let greatest = match (low.finite(), bottomless) {
                (Some(low), 0) => &room + low,
                (None, 1) => room.clone(),
                _ => continue,
            };
            let reach = End::At(greatest.div_euclid(coefficient * coefficient.signum()));
            has_moved |= store.tighten(*var, &Span::at_most(reach).negated_if(coefficient.is_negative()))?;
        }
        Ok(has_moved)
    }

    /// Once one unknown is left, this removes the value that it must not have, if its domain can show that.
    fn enforce_difference(&self, store: &mut Store) -> Result<Outcome, Stop> {
        if self.terms.iter().filter(|term| store.known(term.1).is_none()).nth(1).is_some() {
            return Ok(Outcome::Stable);
        }
        let rest = self.simplified(store);
        let Some((sign, var)) = rest.terms.first() else {
            return require(!rest.constant.is_zero()).map(|()| Outcome::Entailed);
        };
        let (value, span) = (End::At(sign * rest.constant), store.span(*var));
        match value.clamped(-LARGEST - 1, LARGEST + 1) {
            small if small.abs() <= LARGEST => store.remove(*var, small)?,
            _ if value == span.min => store.confine(*var, &Span::at_least(&value + &End::ONE))?,
            _ if value == span.max => store.confine(*var, &Span::at_most(&value - &End::ONE))?,
            _ if span.min < value && value < span.max => return Ok(Outcome::Stable),
            _ => {}
        }
        Ok(Outcome::Entailed)
    }

    /// One pass. No variable may occur twice.
    pub fn prune(&self, store: &mut Store) -> Result<Outcome, Stop> {
        if let Some(holds) = self.truth(store) {
            return require(holds).map(|()| Outcome::Entailed);
        }
        let has_moved = match self.comparison {
            Comparison::Different => return self.enforce_difference(store),
            Comparison::AtMost => self.enforce_at_most(store)?,
            Comparison::Equal => self.enforce_at_most(store)? | self.mirrored().enforce_at_most(store)?,
        };
        // The bounds of the last unknown of an equation are found one at a time, so neither says that it has a value.
        let rest = self.terms.iter().filter(|term| store.known(term.1).is_none());
        if self.comparison == Comparison::Equal && rest.count() == 1 {
            return self.simplified(store).enforce_unary(store).map(|()| Outcome::Entailed);
        }
        Ok(outcome(store, has_moved, self.terms.iter().map(|term| term.1)))
    }

    /// Enforces a simplified equation or inequality of at most one term, after which nothing is left of it.
    pub fn enforce_unary(&self, store: &mut Store) -> Result<(), Stop> {
        let Some((sign, var)) = self.terms.first() else { return require(self.truth(store) == Some(true)) };
        let span = match self.comparison {
            Comparison::AtMost => Span::at_most(End::At(self.constant.clone())),
            _ => Span::only(self.constant.clone()),
        };
        store.confine(*var, &span.negated_if(sign.is_negative()))
    }
}
