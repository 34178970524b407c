//! Whole combinations of integer variables to branch on, where branching on the variables alone would not end.
//!
//! `X - Y >= 1/2` has a fractional optimum however far out `X` and `Y` are pushed, but one branch on `X - Y` settles it.
//! In general there is a basis of the combinations that the constraints bound. Once all of those are whole, the region
//! that is left widens in every other direction, and so holds a whole point (Bromberger, "A reduction from unbounded
//! linear mixed arithmetic problems into bounded problems", 2018).

use std::collections::{BTreeMap, BTreeSet};

use dashu_base::UnsignedAbs;
use dashu_int::IBig;

use super::{Constraint, Linear, Rational, Relation, Solver, Stop, Var, integer_scale};

impl Solver {
    /// The constraints that mention only `integers`, as sums with coprime whole coefficients.
    pub(super) fn whole_rows(&self, integers: &[Var]) -> Vec<Linear> {
        let integers = BTreeSet::from_iter(integers);
        let mut rows = Vec::new();
        for definition in self.variables.iter().filter_map(|variable| variable.definition.as_deref()) {
            let Linear { terms, .. } = self.simplify(definition.clone());
            if terms.len() > 1 && terms.iter().all(|(var, _)| integers.contains(var)) {
                let scale = integer_scale(terms.iter().map(|(_, coefficient)| coefficient));
                rows.push(Linear { terms, constant: Rational::ZERO }.scaled(&scale));
            }
        }
        rows
    }

    /// Whole combinations of `integers` that are bounded wherever `cost` is at most some number. Any other such
    /// combination is a sum of whole multiples of these.
    pub(super) fn bounded_directions(&self, cost: Var, integers: &[Var]) -> Result<Vec<Linear>, Stop> {
        let mut rays = self.rays()?;
        rays.restrict(cost, Relation::Le, Rational::ZERO)?;
        let distinct = Vec::from_iter(BTreeSet::from_iter(integers.iter().copied()));
        let (bounded, others): (Vec<_>, Vec<_>) = distinct.into_iter().partition(|&var| rays.value(var).is_some());
        let mut directions: Vec<_> = bounded.into_iter().map(|var| Linear::offset(var, Rational::ZERO)).collect();
        let (_, equations) = rays.change_parameters(&others, &mut [])?;
        directions.extend(self.whole_basis(equations)?);
        Ok(directions)
    }

    /// The directions in which one can go on for ever: the same constraints, with 0 for every constant.
    fn rays(&self) -> Result<Self, Stop> {
        let mut rays = self.without_variables();
        // The first variable stands for the constant 1, and comes with the second.
        for (index, variable) in self.variables.iter().enumerate().skip(1) {
            let var = match &variable.definition {
                Some(definition) => rays.define(Linear { terms: definition.terms.clone(), constant: Rational::ZERO }),
                None => rays.new_var(),
            };
            for Constraint { relation, .. } in self.own_bounds(Var::from_index(index)) {
                let is_upper = matches!(relation, Relation::Lt | Relation::Le);
                rays.restrict(var, if is_upper { Relation::Le } else { Relation::Ge }, Rational::ZERO)?;
            }
        }
        Ok(rays)
    }

    /// A basis of the whole combinations among the rational combinations of independent `equations`.
    ///
    /// Euclid's algorithm changes the variables until each equation mentions just one more than those before it. Every
    /// change maps whole points to whole points both ways, so those variables are the basis.
    fn whole_basis(&self, equations: Vec<Constraint>) -> Result<Vec<Linear>, Stop> {
        let mut rows: Vec<Linear> = equations.into_iter().map(|equation| equation.linear).collect();
        // What each changed variable is in the original ones.
        let mut meanings = BTreeMap::<Var, Linear>::new();
        let unchanged = |var: Var| Linear::offset(var, Rational::ZERO);
        let mut basis = BTreeSet::new();
        while let Some(mut row) = rows.pop() {
            row.terms.retain(|(var, _)| !basis.contains(var));
            let scale = integer_scale(row.terms.iter().map(|(_, coefficient)| coefficient));
            let whole = row.terms.iter().map(|(var, coefficient)| (*var, (coefficient * &scale).trunc()));
            let mut terms: Vec<(Var, IBig)> = whole.collect();
            while terms.len() > 1 {
                self.check_deadline()?;
                terms.sort_by_cached_key(|(_, factor)| factor.unsigned_abs());
                let (least, divisor) = terms[0].clone();
                // `least` becomes itself plus `added`, which leaves the others only their remainders.
                let mut added = Linear::default();
                let mut meaning = meanings.remove(&least).unwrap_or_else(|| unchanged(least));
                for (var, factor) in &mut terms[1..] {
                    let times = Rational::from(&*factor / &divisor);
                    *factor %= &divisor;
                    meaning.add(&times, &meanings.get(var).cloned().unwrap_or_else(|| unchanged(*var)));
                    added.terms.push((*var, times));
                }
                meanings.insert(least, meaning);
                terms.retain(|(_, factor)| !factor.is_zero());
                for later in &mut rows {
                    later.normalize();
                    if let Some(coefficient) = later.coefficient(least).cloned() {
                        later.add(&-coefficient, &added);
                    }
                }
            }
            basis.extend(terms.first().map(|&(var, _)| var));
        }
        Ok(basis.into_iter().map(|var| meanings.remove(&var).unwrap_or_else(|| unchanged(var))).collect())
    }
}
