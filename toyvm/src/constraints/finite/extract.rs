//! The part of the solver's state that bears on some variables, for answers and for values that outlive their search.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};
use solvers::fd::{Constraint, INF, SUP, Var};

use crate::constraints::{Constraints, View};
use crate::store::{Step, Value};

pub struct Extract {
    /// The variables asked for, and then those that constraints connect them to, each with its domain.
    pub domains: Vec<(Var, Vec<(i64, i64)>)>,
    pub constraints: Vec<Constraint>,
    /// Those of the variables that may take values beyond the range.
    intermediates: FxHashSet<Var>,
}

impl View<'_> {
    /// `wanted` must not name a variable twice. Of one that `is_end` picks, only what ties it to the others is taken.
    pub fn extract_finite(self, wanted: &[Var], is_end: impl Fn(Value) -> bool) -> Extract {
        let solver = &self.solvers.finite.solver;
        let solver = if wanted.is_empty() { Cow::Borrowed(solver) } else { solver.caught_up() };
        let is_end = |var: Var| self.store.unbound(self.solvers.finite.cell(var.index())).is_some_and(&is_end);
        let residue = if wanted.is_empty() { Vec::new() } else { solver.residue() };
        let mut unvisited = FxHashMap::<Var, Vec<usize>>::default();
        for (position, constraint) in residue.iter().enumerate() {
            for var in constraint.vars() {
                unvisited.entry(var).or_default().push(position);
            }
        }
        let mut reached: Vec<_> = wanted.iter().map(|&var| (var, unvisited.remove(&var).unwrap_or_default())).collect();
        let (mut is_relevant, mut next) = (vec![false; residue.len()], 0);
        while let Some((var, positions)) = reached.get_mut(next) {
            // A fixed variable connects nothing.
            let positions =
                std::mem::take(positions).into_iter().filter(|_| solver.value(*var).is_none() && !is_end(*var));
            for position in positions.collect::<Vec<_>>() {
                if !std::mem::replace(&mut is_relevant[position], true) {
                    reached.extend(residue[position].vars().into_iter().filter_map(|var| unvisited.remove_entry(&var)));
                }
            }
            next += 1;
        }
        let vars = reached.iter().map(|&(var, _)| var);
        Extract {
            intermediates: vars.filter(|&var| solver.is_unbounded(var) && solver.is_intermediate(var)).collect(),
            domains: reached
                .into_iter()
                .map(|(var, _)| (var, if is_end(var) { vec![(INF, SUP)] } else { solver.ranges(var) }))
                .collect(),
            constraints: residue
                .into_iter()
                .zip(is_relevant)
                .filter_map(|(constraint, keep)| keep.then_some(constraint))
                .collect(),
        }
    }
}

impl Constraints<'_> {
    /// Posts a copy of an extract, in which `variables` take the place of those that were asked for.
    pub fn reinstate(&mut self, extract: &Extract, mut variables: impl Iterator<Item = Value>) -> Step {
        let mut copies = FxHashMap::default();
        for (original, ranges) in &extract.domains {
            let variable = variables.next().unwrap_or_else(|| self.store.new_variable());
            if extract.intermediates.contains(original) {
                self.enrol_intermediate(variable);
            }
            let copy = self.solver_operand("collect", variable)?;
            copies.insert(*original, copy);
            self.tell(|solver| solver.restrict_to(copy, ranges))?;
        }
        extract.constraints.iter().try_for_each(|constraint| self.post(constraint.map_vars(|var| copies[&var])))
    }
}
