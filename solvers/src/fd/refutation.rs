//! Telling a contradiction from constraints whose solutions all lie beyond the range.
//!
//! Bounds cannot: either way they run off the end. But if the linear inequalities that the constraints imply have no
//! solution in the reals, there is none of any size.

use super::propagators::PropagatorId;
use super::span::{End, Span};
use super::{Constraint, LARGEST, Relation, Solver, Stop, Var};
use crate::real::{self, Linear, Rational};
use std::collections::{BTreeMap, BTreeSet};

/// The most constraints that are given to the simplex.
const MOST_MEMBERS: usize = 256;

/// An estimate of the largest bound that some constraints can lead to without going round a contradictory cycle.
#[derive(Default)]
struct Reach {
    /// The sum of their constants.
    size: f64,
    /// The logarithm of the product of what they multiply by.
    gain: f64,
    /// How often they can square a number.
    squarings: i32,
}

impl Solver {
    /// Ends a propagation that has moved bounds beyond the range.
    #[cold]
    pub(super) fn review_runaways(&mut self) -> Result<(), Stop> {
        let mut runaways = self.store.take_runaways();
        runaways.sort_unstable();
        runaways.dedup();
        runaways.retain(|&var| self.store.is_unbounded(var) && !self.store.span(var).is_finite());
        let seeds = runaways.iter().flat_map(|&var| self.watches.of(var).listeners()).collect();
        self.refute(&self.linked_by_unbounded(seeds, MOST_MEMBERS))
    }

    /// Fails if a probe that started from `seeds` has failed for a reason other than the ends of the range.
    #[cold]
    pub(super) fn confirm_failure(&self, seeds: Vec<PropagatorId>) -> Result<(), Stop> {
        let members = self.linked_by_unbounded(seeds, usize::MAX);
        let mut reach = Reach::default();
        for constraint in members.iter().filter_map(|id| self.propagators[id.index()].get().residue(&self.store)) {
            self.extend_reach(&mut reach, &constraint);
        }
        if ((2.0 + reach.size).log2() + reach.gain) * 2f64.powi(reach.squarings) < (LARGEST as f64).log2() {
            return Err(Stop::Failed);
        }
        self.refute(&members[..members.len().min(MOST_MEMBERS)])
    }

    /// About `limit` active propagators, breadth first.
    fn linked_by_unbounded(&self, seeds: Vec<PropagatorId>, limit: usize) -> Vec<PropagatorId> {
        let (mut seen, mut seen_vars) = (BTreeSet::new(), BTreeSet::new());
        let mut is_new = |id: &PropagatorId| !self.queue.is_retired(*id) && seen.insert(*id);
        let mut members: Vec<_> = seeds.into_iter().filter(&mut is_new).take(limit).collect();
        let mut next = 0;
        while let Some(&id) = members.get(next) {
            self.for_each_var(id, |var| {
                if self.store.is_unbounded(var) && seen_vars.insert(var) {
                    let room = limit - members.len();
                    members.extend(self.watches.of(var).listeners().filter(&mut is_new).take(room));
                }
            });
            next += 1;
        }
        members
    }

    /// The greatest magnitude at which a domain begins, ends or has a hole.
    fn largest_number(&self, var: Var) -> f64 {
        let Span { min, max } = self.store.span(var);
        let ends = [min, max].into_iter().filter_map(|end| end.finite().map(|number| number.to_f64().value().abs()));
        let cuts = self.store.ranges(var).flat_map(|(lo, hi)| [lo.abs(), hi.abs()]).filter(|&cut| cut <= LARGEST);
        ends.chain(cuts.map(|cut| cut as f64)).fold(0.0, f64::max)
    }

    fn extend_reach(&self, reach: &mut Reach, constraint: &Constraint) {
        let is_open = |var: Var| self.store.is_unbounded(var);
        reach.size += constraint.vars().into_iter().map(|var| self.largest_number(var)).sum::<f64>();
        match *constraint {
            Constraint::Linear { ref terms, constant, .. } | Constraint::ReifiedLinear { ref terms, constant, .. } => {
                let (mut total, mut least) = (0.0, f64::INFINITY);
                reach.size += constant.unsigned_abs() as f64;
                for &(coefficient, var) in terms {
                    let weight = coefficient.unsigned_abs() as f64;
                    reach.size += (weight - 1.0) * self.largest_number(var);
                    if is_open(var) {
                        (total, least) = (total + weight, least.min(weight));
                    }
                }
                reach.gain += (total - least).max(1.0).log2();
            }
            Constraint::Product { left: x, right: y, .. }
            | Constraint::Quotient { divisor: x, quotient: y, .. }
            | Constraint::Remainder { dividend: x, divisor: y, .. } => {
                match [x, y].into_iter().find(|&var| !is_open(var)) {
                    Some(bounded) => reach.gain += (1.0 + self.largest_number(bounded)).log2(),
                    None => reach.squarings += 1,
                }
            }
            Constraint::ReifiedMember { ref ranges, .. } => {
                let cuts = ranges.iter().flat_map(|&(lo, hi)| [lo.abs(), hi.abs()]).filter(|&cut| cut <= LARGEST);
                reach.size += cuts.max().unwrap_or(0) as f64;
            }
            Constraint::Distance { offset, .. } => {
                reach.size += f64::from(offset).abs();
                reach.gain += 1.0;
            }
            Constraint::Power { .. } | Constraint::LargeLinear { .. } => reach.size = f64::INFINITY,
            _ => {}
        }
    }

    /// Fails if the inequalities of `members` and the bounds of their variables have no solution in the reals.
    fn refute(&self, members: &[PropagatorId]) -> Result<(), Stop> {
        let (mut simplex, mut columns) = (real::Solver::default(), BTreeMap::new());
        simplex.set_deadline(self.deadline);
        let mut rows = Vec::new();
        for sum in members.iter().flat_map(|id| self.propagators[id.index()].get().inequalities(&self.store)) {
            let mut terms = Vec::new();
            for (coefficient, var) in sum.terms {
                terms.push((*columns.entry(var).or_insert_with(|| simplex.new_var()), Rational::from(coefficient)));
            }
            rows.push(Linear { terms, constant: Rational::from(-sum.constant) }.is(Relation::Le));
        }
        let bounds = columns.into_iter().flat_map(|(var, column)| {
            let Span { min, max } = self.store.span(var);
            let bound = move |(end, relation): (End, _)| {
                Some(Linear::offset(column, end.finite()?.clone().into()).is(relation))
            };
            [(min, Relation::Ge), (max, Relation::Le)].into_iter().filter_map(bound)
        });
        match bounds.chain(rows).try_for_each(|constraint| simplex.post(constraint)) {
            Err(real::Stop::Failed) => Err(Stop::Failed),
            Err(real::Stop::Interrupted) => Err(Stop::Interrupted),
            _ => Ok(()),
        }
    }
}
