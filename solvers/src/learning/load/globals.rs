//! Global constraints over values, as clauses about the Booleans for those.

use std::collections::BTreeMap;

use super::{Loader, Loading};
use crate::fd::Stop;
use crate::learning::core::{Int, Lit};
use crate::learning::propagators::{Circuit, Different, ElementBound, Task};

/// The most Booleans that one constraint may ask for, for variables that could do without.
const MOST_VALUE_LITS: i64 = 1 << 20;
/// About twice what one takes, which leaves room for the rest of the problem.
const BYTES_PER_VALUE_LIT: usize = 2000;
/// Domains are wide if they have more values than this for each variable, and some more besides.
const VALUES_PER_VARIABLE: i64 = 2;
const FEW_VALUES: i64 = 64;

impl Loader {
    pub(super) fn all_different(&mut self, ints: &[Int]) -> Loading {
        let (count, lits) = (ints.len() as i64, ints.iter().map(|&int| self.size(int)).sum::<i64>());
        self.distinct.push(ints.to_vec());
        let affordable = self.deadline.most_bytes.map_or(i64::MAX, |most| (most / BYTES_PER_VALUE_LIT) as i64);
        if lits <= MOST_VALUE_LITS.min(affordable).min(count * (FEW_VALUES + VALUES_PER_VARIABLE * count)) {
            return self.different_by_value(ints);
        }
        self.engine.add_propagator(Different::new(ints.to_vec()));
        Ok(())
    }

    /// Variables that differ are like tasks of length 1. That helps where other constraints deal with their bounds.
    pub(super) fn add_intervals_of_distinct(&mut self) {
        let one = Int::constant(1);
        for ints in std::mem::take(&mut self.distinct) {
            if ints.iter().all(|int| self.engine.needs_bounds(int.view) || self.value(*int).is_some()) {
                self.find_edges(ints.into_iter().map(|start| Task { start, duration: one, height: one }).collect());
            }
        }
    }

    fn different_by_value(&mut self, ints: &[Int]) -> Loading {
        let mut takers = BTreeMap::<i64, Vec<Lit>>::new();
        for &int in ints {
            for (value, lit) in self.value_lits(int)? {
                takers.entry(value).or_default().push(lit);
            }
        }
        if takers.len() < ints.len() {
            return Err(Stop::Failed);
        }
        let is_permutation = takers.len() == ints.len();
        for lits in takers.into_values() {
            if is_permutation {
                self.clause(lits.clone())?;
            }
            self.at_most_one(lits)?;
        }
        Ok(())
    }

    pub(super) fn count(&mut self, ints: &[Int], value: i64, count: Int) -> Loading {
        let mut parts = vec![(-1, count)];
        for &int in ints {
            let equals = self.equals(int, value)?;
            parts.push((1, self.boolean(equals)?));
        }
        self.zero(self.sum(parts)?, Lit::TRUE)
    }

    pub(super) fn cardinality(&mut self, ints: &[Int], values: &[i64], counts: &[Int]) -> Loading {
        for (&value, &count) in values.iter().zip(counts) {
            self.count(ints, value, count)?;
            self.check_limits()?;
        }
        let is_covered =
            |&int: &Int| values.iter().filter(|&&value| self.contains(int, value)).count() as i64 == self.size(int);
        let are_all_counted = ints.iter().all(is_covered);
        let excess = self.sum(counts.iter().map(|&count| (1, count)))?.plus(-(ints.len() as i64));
        if are_all_counted { self.zero(excess, Lit::TRUE) } else { self.not_positive(excess, Lit::TRUE) }
    }

    pub(super) fn element(&mut self, index: Int, options: &[Int], result: Int) -> Loading {
        self.restrict_to(index, &[(1, options.len() as i64)])?;
        self.indices.push(index.view.variable());
        let option = |(position, lit): (i64, Lit)| (lit, options[position as usize - 1]);
        let options: Vec<(Lit, Int)> = self.value_lits(index)?.into_iter().map(option).collect();
        let known: Option<Vec<(Lit, i64)>> = options.iter().map(|&(lit, int)| Some((lit, self.value(int)?))).collect();
        if let Some(known) = known {
            return self.function(known, result);
        }
        for &(chosen, option) in &options {
            self.same(option, result, chosen)?;
        }
        let mirrored = options.iter().map(|&(chosen, option)| (chosen, -option)).collect();
        self.engine.add_propagator(ElementBound::new(mirrored, -result));
        self.engine.add_propagator(ElementBound::new(options, result));
        Ok(())
    }

    /// One of the literals is true, and `result` has the value beside it.
    fn function(&mut self, cases: Vec<(Lit, i64)>, result: Int) -> Loading {
        let mut by_value = BTreeMap::<i64, Vec<Lit>>::new();
        for (lit, value) in cases {
            by_value.entry(value).or_default().push(lit);
        }
        self.restrict_to_values(result, by_value.keys().copied())?;
        for (value, mut lits) in by_value {
            if let [only] = lits[..] {
                self.define_equality(result, value, only)?;
                continue;
            }
            let equals = self.equals(result, value)?;
            for &lit in &lits {
                self.clause([!lit, equals])?;
            }
            lits.push(!equals);
            self.clause(lits)?;
        }
        Ok(())
    }

    pub(super) fn table(&mut self, ints: &[Int], rows: &[Vec<i64>]) -> Loading {
        let is_possible = |row: &&Vec<i64>| ints.iter().zip(*row).all(|(&int, &value)| self.contains(int, value));
        let rows: Vec<&Vec<i64>> = rows.iter().filter(is_possible).collect();
        if rows.is_empty() {
            return Err(Stop::Failed);
        }
        let open: Vec<usize> = (0..ints.len()).filter(|&column| self.value(ints[column]).is_none()).collect();
        if let [first, second] = open[..] {
            return self.binary_table([ints[first], ints[second]], rows.iter().map(|row| [row[first], row[second]]));
        }
        if let [only] = open[..] {
            return self.restrict_to_values(ints[only], rows.iter().map(|row| row[only]));
        }
        let chosen: Vec<Lit> = rows.iter().map(|_| self.new_lit()).collect::<Loading<_>>()?;
        self.clause(chosen.clone())?;
        for column in open {
            self.function(chosen.iter().zip(&rows).map(|(&lit, row)| (lit, row[column])).collect(), ints[column])?;
        }
        Ok(())
    }

    /// Each value needs one of those that it is paired with.
    fn binary_table(&mut self, ints: [Int; 2], pairs: impl Iterator<Item = [i64; 2]> + Clone) -> Loading {
        for side in [0, 1] {
            self.restrict_to_values(ints[side], pairs.clone().map(|pair| pair[side]))?;
        }
        for (own, other) in [(0, 1), (1, 0)] {
            let mut partners = BTreeMap::<i64, Vec<Lit>>::new();
            for pair in pairs.clone() {
                partners.entry(pair[own]).or_default().push(self.equals(ints[other], pair[other])?);
            }
            for (value, mut lits) in partners {
                lits.push(!self.equals(ints[own], value)?);
                self.clause(lits)?;
            }
        }
        Ok(())
    }

    pub(super) fn assignment(&mut self, forward: &[Int], backward: &[Int]) -> Loading {
        for &int in forward.iter().chain(backward) {
            self.narrow(int, 1, forward.len() as i64)?;
        }
        for (position, &image) in (1..).zip(forward) {
            for (value, &inverse) in (1..).zip(backward) {
                let maps = self.equals(image, value)?;
                self.define_equality(inverse, position, maps)?;
            }
            self.check_limits()?;
        }
        Ok(())
    }

    pub(super) fn circuit(&mut self, successors: &[Int], may_skip: bool) -> Loading {
        let successors: Vec<Int> = successors.iter().map(|&successor| successor - 1).collect();
        let mut arcs = Vec::new();
        for (node, &successor) in (0..).zip(&successors) {
            let last = successors.len() as i64 - 1;
            match may_skip || last == 0 {
                true => self.narrow(successor, 0, last)?,
                false => self.restrict_to(successor, &[(0, node - 1), (node + 1, last)])?,
            }
            arcs.push(self.value_lits(successor)?.into_iter().map(|(next, lit)| (next as usize, lit)).collect());
        }
        self.different_by_value(&successors)?;
        self.engine.add_propagator(Circuit::new(successors, arcs));
        Ok(())
    }

    pub(super) fn lexicographic(&mut self, left: &[Int], right: &[Int], strict: bool) -> Loading {
        // No earlier pair has decided the order.
        let mut is_open = Lit::TRUE;
        for (&first, &second) in left.iter().zip(right) {
            let (decides, stays_open) = (self.new_lit()?, self.new_lit()?);
            self.at_most(first, second, is_open)?;
            self.at_most(first + 1, second, decides)?;
            self.at_most(second, first, !decides)?;
            self.clause([!is_open, decides, stays_open])?;
            self.clause([!stays_open, is_open])?;
            self.clause([!stays_open, !decides])?;
            is_open = stays_open;
        }
        if strict { self.require(!is_open) } else { Ok(()) }
    }
}
