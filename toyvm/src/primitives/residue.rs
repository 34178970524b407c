//! The solvers' constraints on a collected value, in a form that outlives its search.
//!
//! A variable from outside the search stays itself. What was said of such variables alone is undone with the search.

use rustc_hash::{FxHashMap, FxHashSet};
use solvers::real::{self, Constraint};

use crate::finite_domains::Extract;
use crate::machine::{Machine, Step};
use crate::reals::Sum;
use crate::value::Value;

/// Variables are known by their places in a bag's image.
pub struct Residue {
    finite: Extract,
    finite_places: Vec<usize>,
    real: Vec<Constraint>,
    real_places: Vec<(real::Var, usize)>,
}

impl Machine<'_> {
    /// `placed` has the variables that the value holds or needs, with those for which `is_outer` is true first.
    pub(super) fn residue(&self, placed: &[(Value, usize)], is_outer: impl Fn(Value) -> bool) -> Step<Residue> {
        let attributes = placed.iter().map(|&(variable, place)| (self.attributes(variable), place));
        let (vars, finite_places): (Vec<_>, _) =
            attributes.clone().filter_map(|(own, place)| Some((own.finite_var()?, place))).unzip();
        let real_places: Vec<_> = attributes.filter_map(|(own, place)| Some((own.real_var()?, place))).collect();
        let outer = placed.iter().filter(|&&(variable, _)| is_outer(variable));
        let outer: FxHashSet<_> = outer.filter_map(|&(variable, _)| self.attributes(variable).real_var()).collect();
        let mut real = Vec::new();
        if outer.len() < real_places.len() {
            real = self.reals.solver.project(&Vec::from_iter(real_places.iter().map(|&(var, _)| var)))?;
            real.retain(|constraint| constraint.linear.terms.iter().any(|(var, _)| !outer.contains(var)));
        }
        Ok(Residue { finite: self.extract_finite(&vars, is_outer), finite_places, real, real_places })
    }

    /// Posts a residue on the image that has been put on the heap at `base`.
    pub(super) fn post_residue(&mut self, residue: Residue, base: usize) -> Step {
        let variables: Vec<_> = residue.finite_places.iter().map(|place| self.heap.words[base + place]).collect();
        self.reinstate(&residue.finite, variables.into_iter())?;
        let mut variables: FxHashMap<_, _> =
            residue.real_places.iter().map(|&(var, place)| (var, self.heap.words[base + place])).collect();
        for Constraint { linear, relation } in residue.real {
            let mut sum = Sum { terms: Vec::new(), constant: linear.constant };
            for (var, coefficient) in linear.terms {
                let variable = *variables.entry(var).or_insert_with(|| self.heap.new_variable());
                sum.terms.push((self.settle(variable)?, coefficient));
            }
            self.post_real(sum, relation)?;
        }
        Ok(())
    }
}
