//! Linear inequalities, each in the cheapest form that says the same.

use super::{Loader, Loading};
use crate::learning::WIDEST;
use crate::learning::core::{Edge, Int, Lit, View};
use crate::learning::propagators::Linear;

/// No sum may reach this magnitude, so that propagating it cannot overflow.
const MOST_MAGNITUDE: i128 = 1 << 60;
/// A longer sum is divided into parts, so that one change does not make all of it be read.
const LONG_SUM: usize = 150;

/// Its weights are positive, and its variables are open and differ.
#[derive(Clone)]
pub struct Sum {
    pub terms: Vec<(i64, View)>,
    pub constant: i64,
}

impl Sum {
    pub fn negated(&self) -> Sum {
        Sum { terms: self.terms.iter().map(|&(weight, view)| (weight, -view)).collect(), constant: -self.constant }
    }

    pub fn plus(mut self, more: i64) -> Sum {
        self.constant += more;
        self
    }
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Loader {
    /// `None` if it is too large.
    pub(super) fn checked_sum(&self, parts: impl IntoIterator<Item = (i128, Int)>, mut constant: i128) -> Option<Sum> {
        let mut open = Vec::new();
        for (weight, int) in parts {
            constant = constant.checked_add(weight.checked_mul(self.value(int).unwrap_or(int.offset).into())?)?;
            if self.value(int).is_none() {
                open.push((int.view.variable(), if int.view.is_negative() { weight.checked_neg()? } else { weight }));
            }
        }
        open.sort_by_key(|&(variable, _)| variable);
        let (mut terms, mut magnitude) = (Vec::new(), constant.checked_abs()?);
        for same in open.chunk_by(|a, b| a.0 == b.0) {
            let weight = same.iter().try_fold(0_i128, |total, &(_, weight)| total.checked_add(weight))?;
            let view = if weight < 0 { -View::of(same[0].0) } else { View::of(same[0].0) };
            let widest = self.min(view.into()).abs().max(self.max(view.into()).abs());
            magnitude = magnitude.checked_add(weight.checked_abs()?.checked_mul(widest.into())?)?;
            if weight != 0 {
                terms.push((weight.unsigned_abs() as i64, view));
            }
        }
        (magnitude < MOST_MAGNITUDE).then_some(Sum { terms, constant: constant as i64 })
    }

    /// For weights that are small, such as 1 and -1.
    pub(super) fn sum(&self, parts: impl IntoIterator<Item = (i128, Int)>) -> Loading<Sum> {
        self.checked_sum(parts, 0).ok_or(crate::fd::Stop::Overflow)
    }

    pub(super) fn bounds_of(&self, terms: &[(i64, View)]) -> (i64, i64) {
        let add = |(min, max), &(weight, view): &(i64, View)| {
            (min + weight * self.min(view.into()), max + weight * self.max(view.into()))
        };
        terms.iter().fold((0, 0), add)
    }

    pub(super) fn width(&self, view: View) -> i64 {
        self.max(view.into()) - self.min(view.into())
    }

    /// If `condition` holds, so does `before <= after`.
    pub(super) fn at_most(&mut self, before: Int, after: Int, condition: Lit) -> Loading {
        self.not_positive(self.sum([(1, before), (-1, after)])?, condition)
    }

    /// If `condition` holds, the sum is at most 0.
    pub(super) fn not_positive(&mut self, Sum { mut terms, constant }: Sum, condition: Lit) -> Loading {
        let mut limit = -constant;
        // Stating one constraint may have fixed a variable of the next.
        terms.retain(|&(weight, view)| {
            let value = self.value(view.into());
            limit -= weight * value.unwrap_or(0);
            value.is_none()
        });
        let divisor = terms.iter().fold(0, |divisor, &(weight, _)| gcd(divisor, weight)).max(1);
        for (weight, _) in &mut terms {
            *weight /= divisor;
        }
        limit = limit.div_euclid(divisor);
        let (min, max) = self.bounds_of(&terms);
        if max <= limit || self.engine.trail.is_false(condition) {
            return Ok(());
        }
        if min > limit {
            return self.require(!condition);
        }
        if terms.iter().all(|&(weight, _)| weight > limit - min) {
            let at_least = |&(_, view): &(i64, View)| view.at_most(self.min(view.into()));
            let lits: Vec<Lit> = terms.iter().map(at_least).collect();
            return lits.into_iter().try_for_each(|lit| self.clause([!condition, lit]));
        }
        if terms.iter().all(|&(weight, _)| weight >= max - limit) {
            let below_top = terms.iter().map(|&(_, view)| view.at_most(self.max(view.into()) - 1));
            return self.clause(below_top.chain([!condition]).collect::<Vec<_>>());
        }
        self.inequality(terms, limit, condition)
    }

    /// The same, for a sum that may or may not be within its limit.
    fn inequality(&mut self, mut terms: Vec<(i64, View)>, limit: i64, condition: Lit) -> Loading {
        let is_certain = self.engine.trail.is_true(condition);
        terms.sort_by_key(|&(weight, view)| (self.width(view) > 1, weight));
        match terms[..] {
            [(_, only)] => self.clause([!condition, only.at_most(limit)]),
            [(weight, boolean), (other_weight, other)] if self.width(boolean) == 1 => {
                for value in [self.min(boolean.into()), self.max(boolean.into())] {
                    let bound = (limit - weight * value).div_euclid(other_weight);
                    self.clause([!condition, !boolean.at_least(value), Int::from(other).at_most(bound)])?;
                }
                Ok(())
            }
            [(1, from), (1, other)] => {
                Ok(self.engine.add_edge(Edge { from, to: -other, offset: -limit, condition })?)
            }
            [(weight, boolean), first, second]
                if is_certain && self.width(boolean) == 1 && self.width(first.1) > 1 && first.0 == second.0 =>
            {
                for value in [self.min(boolean.into()), self.max(boolean.into())] {
                    let rest = Sum { terms: vec![first, second], constant: weight * value - limit };
                    self.not_positive(rest, boolean.at_least(value))?;
                }
                Ok(())
            }
            _ if is_certain && self.allows_only_one(&terms, limit) => {
                self.at_most_one(terms.iter().map(|&(_, view)| view.at_least(self.max(view.into()))).collect())
            }
            _ => {
                if terms.len() > LONG_SUM {
                    terms = self.partial_sums(&terms)?;
                }
                let linear = Linear::new(&self.engine.trail, &terms, limit, condition);
                self.engine.add_propagator(linear);
                Ok(())
            }
        }
    }

    /// Whether the terms, which are sorted, are Booleans of which any one may be set, but no two.
    fn allows_only_one(&self, terms: &[(i64, View)], limit: i64) -> bool {
        let slack = limit - self.bounds_of(terms).0;
        terms.iter().all(|&(weight, view)| self.width(view) == 1 && weight <= slack) && terms[0].0 + terms[1].0 > slack
    }

    /// Fewer terms, which can be as small as these, but no smaller.
    fn partial_sums(&mut self, terms: &[(i64, View)]) -> Loading<Vec<(i64, View)>> {
        let mut fewer = Vec::new();
        for part in terms.chunks(terms.len().isqrt()) {
            let (min, max) = self.bounds_of(part);
            if min.abs().max(max.abs()) > WIDEST {
                fewer.extend(part);
                continue;
            }
            let total = self.new_int(min, max)?;
            self.followers.push(total);
            let linear = Linear::new(&self.engine.trail, &[part, &[(1, -total.view)]].concat(), 0, Lit::TRUE);
            self.engine.add_propagator(linear);
            fewer.push((1, total.view));
        }
        Ok(fewer)
    }

    pub(super) fn at_most_one(&mut self, lits: Vec<Lit>) -> Loading {
        Ok(self.engine.add_at_most_one(lits)?)
    }
}
