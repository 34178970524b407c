//! Holes in domains, and the Booleans for single values. The engine gets both last, when all of them are known.

use std::collections::BTreeMap;

use super::{Loader, Loading};
use crate::fd::{INF, SUP, Stop, complement};
use crate::learning::core::{Int, Lit, View};

/// A domain of at most this many values is tested for membership value by value.
const FEW_VALUES: i64 = 64;

type Range = (i64, i64);

pub struct Domain {
    /// Whatever the bounds are.
    ranges: Vec<Range>,
    lits: BTreeMap<i64, Lit>,
}

impl Default for Domain {
    fn default() -> Domain {
        Domain { ranges: vec![(INF, SUP)], lits: BTreeMap::new() }
    }
}

/// The value that the variable of `int` has if `int` has this one.
fn inner(int: Int, value: i64) -> i64 {
    if int.view.is_negative() { int.offset - value } else { value - int.offset }
}

fn variable_of(int: Int) -> Int {
    View::of(int.view.variable()).into()
}

fn intersection(first: &[Range], second: &[Range]) -> Vec<Range> {
    let (mut common, mut i, mut j) = (Vec::new(), 0, 0);
    while let (Some(a), Some(b)) = (first.get(i), second.get(j)) {
        if a.0.max(b.0) <= a.1.min(b.1) {
            common.push((a.0.max(b.0), a.1.min(b.1)));
        }
        if a.1 < b.1 { i += 1 } else { j += 1 }
    }
    common
}

impl Loader {
    /// In ascending order.
    fn ranges(&self, int: Int) -> Vec<Range> {
        let variable = variable_of(int);
        let bounds = [(self.min(variable), self.max(variable))];
        let own =
            self.domains.get(&int.view.variable()).map_or(bounds.to_vec(), |own| intersection(&own.ranges, &bounds));
        match int.view.is_negative() {
            true => own.into_iter().rev().map(|(low, high)| (int.offset - high, int.offset - low)).collect(),
            false => own.into_iter().map(|(low, high)| (low + int.offset, high + int.offset)).collect(),
        }
    }

    pub(super) fn size(&self, int: Int) -> i64 {
        self.ranges(int).iter().map(|(low, high)| high - low + 1).sum()
    }

    pub(super) fn values(&self, int: Int) -> Vec<i64> {
        self.ranges(int).into_iter().flat_map(|(low, high)| low..=high).collect()
    }

    pub(super) fn contains(&self, int: Int, value: i64) -> bool {
        let is_in = |own: &Domain, value| {
            own.ranges.get(own.ranges.partition_point(|range| range.1 < value)).is_some_and(|range| range.0 <= value)
        };
        (self.min(int)..=self.max(int)).contains(&value)
            && self.domains.get(&int.view.variable()).is_none_or(|own| is_in(own, inner(int, value)))
    }

    /// Whether some constraint deals with its single values.
    pub(super) fn has_value_lits(&self, int: Int) -> bool {
        self.domains.get(&int.view.variable()).is_some_and(|own| !own.lits.is_empty())
    }

    pub(super) fn restrict_to(&mut self, int: Int, ranges: &[Range]) -> Loading {
        let left = intersection(&self.ranges(int), ranges);
        let (&(min, _), &(_, max)) = left.first().zip(left.last()).ok_or(Stop::Failed)?;
        self.narrow(int, min, max)?;
        if left.len() > 1 {
            let mut own: Vec<Range> = left.iter().map(|&(low, high)| (inner(int, low), inner(int, high))).collect();
            if int.view.is_negative() {
                own = own.into_iter().rev().map(|(high, low)| (low, high)).collect();
            }
            self.domains.entry(int.view.variable()).or_default().ranges = own;
        }
        Ok(())
    }

    pub(super) fn restrict_to_values(&mut self, int: Int, values: impl Iterator<Item = i64>) -> Loading {
        let mut ranges: Vec<Range> = values.map(|value| (value, value)).collect();
        crate::fd::normalize(&mut ranges);
        self.restrict_to(int, &ranges)
    }

    /// The literal for a value, if it needs no new Boolean.
    fn known_equality(&self, int: Int, value: i64) -> Option<Lit> {
        if !self.contains(int, value) {
            return Some(Lit::FALSE);
        }
        let domain = self.domains.get(&int.view.variable());
        if let Some(&lit) = domain.and_then(|own| own.lits.get(&inner(int, value))) {
            return Some(lit);
        }
        let (min, max) = (self.min(int), self.max(int));
        let is_pair = |own: &Domain| matches!(own.ranges[..], [(a, b), (c, d)] if a == b && c == d);
        let has_two_values = max - min <= 1 || domain.is_some_and(is_pair);
        has_two_values.then(|| if value == min { int.at_most(min) } else { int.at_least(value) })
    }

    /// The literal that says that `int` has a value.
    pub(super) fn equals(&mut self, int: Int, value: i64) -> Loading<Lit> {
        if let Some(lit) = self.known_equality(int, value) {
            return Ok(lit);
        }
        let lit = self.new_lit()?;
        self.domains.entry(int.view.variable()).or_default().lits.insert(inner(int, value), lit);
        Ok(lit)
    }

    /// Makes `truth` say that `int` has a value.
    pub(super) fn define_equality(&mut self, int: Int, value: i64, truth: Lit) -> Loading {
        let trail = &self.engine.trail;
        let is_usable =
            !trail.is_true(truth) && !trail.is_false(truth) && truth.view().variable() != int.view.variable();
        if is_usable && self.known_equality(int, value).is_none() {
            self.domains.entry(int.view.variable()).or_default().lits.insert(inner(int, value), truth);
            return Ok(());
        }
        if trail.is_true(truth) {
            return self.narrow(int, value, value);
        }
        let own = self.equals(int, value)?;
        self.equivalent(own, truth)
    }

    /// Each value, with its literal.
    pub(super) fn value_lits(&mut self, int: Int) -> Loading<Vec<(i64, Lit)>> {
        self.values(int).into_iter().map(|value| Ok((value, self.equals(int, value)?))).collect()
    }

    /// A number that is 1 if a literal is true, and otherwise 0.
    pub(super) fn boolean(&mut self, lit: Lit) -> Loading<Int> {
        let (trail, own) = (&self.engine.trail, Int::from(lit.view()));
        if trail.is_true(lit) || trail.is_false(lit) {
            return Ok(Int::constant(trail.is_true(lit).into()));
        }
        if self.max(own) - self.min(own) == 1 {
            return Ok(own - self.min(own));
        }
        if let Some(&known) = self.booleans.get(&lit) {
            return Ok(known);
        }
        let boolean = self.new_int(0, 1)?;
        self.booleans.insert(lit, boolean);
        self.equivalent(lit, boolean.at_least(1))?;
        Ok(boolean)
    }

    pub(super) fn membership(&mut self, int: Int, ranges: &[Range], truth: Lit) -> Loading {
        let ranges = intersection(ranges, &[(INF, SUP)]);
        for (condition, allowed) in [(!truth, complement(&ranges)), (truth, ranges)] {
            let excluded = intersection(&self.ranges(int), &complement(&allowed));
            if excluded.len() > 1 && self.size(int) <= FEW_VALUES {
                for value in excluded.iter().flat_map(|&(low, high)| low..=high) {
                    let equals = self.equals(int, value)?;
                    self.clause([!condition, !equals])?;
                }
            } else {
                for (low, high) in intersection(&[(self.min(int), self.max(int))], &complement(&allowed)) {
                    self.clause([!condition, int.at_most(low - 1), int.at_least(high + 1)])?;
                }
            }
        }
        Ok(())
    }

    /// Gives the engine the holes and the Booleans.
    pub(super) fn add_domains(&mut self) -> Loading {
        for variable in self.domains.keys().copied().collect::<Vec<_>>() {
            let int = Int::from(View::of(variable));
            let ranges = self.ranges(int);
            self.restrict_to(int, &ranges)?;
            let mut entries = Vec::new();
            for (value, lit) in self.domains[&variable].lits.clone() {
                if self.contains(int, value) { entries.push((value, lit)) } else { self.require(!lit)? }
            }
            let is_complete = entries.len() as i64 == ranges.iter().map(|(low, high)| high - low + 1).sum();
            if !is_complete {
                for pair in ranges.windows(2) {
                    self.clause([int.at_most(pair[0].1), int.at_least(pair[1].0)])?;
                }
            }
            if !entries.is_empty() {
                self.engine.add_equalities(int.view, entries, is_complete)?;
            }
        }
        Ok(())
    }
}
