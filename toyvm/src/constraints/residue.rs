//! The solvers' constraints on a collected value, in a form that outlives its search.
//!
//! A variable from outside the search stays itself. What was said of such variables alone is undone with the search.

use super::finite::Extract;
use super::reals::Sum;
use rustc_hash::FxHashMap;
use solvers::Relation;
use solvers::real::Rational;

use crate::constraints::{Constraints, InSolvers, View};
use crate::store::{Step, Value};

/// A sum that is related to zero.
struct RealConstraint {
    terms: Vec<(usize, Rational)>,
    constant: Rational,
    relation: Relation,
}

/// Variables are known by their places in a bag's image.
pub struct Residue {
    finite: Extract,
    finite_places: Vec<usize>,
    real: Vec<RealConstraint>,
}

impl Residue {
    pub fn has_finite_constraints(&self) -> bool {
        !self.finite.constraints.is_empty()
    }
}

impl View<'_> {
    /// `placed` has the variables that the value holds or needs, those of `real` among them.
    pub fn residue(
        self,
        placed: &[(Value, usize)],
        real: Vec<(Sum, Relation)>,
        is_outer: impl Fn(Value) -> bool,
    ) -> Residue {
        let finite =
            placed.iter().filter_map(|&(variable, place)| Some((self.store.attributes(variable).finite_var()?, place)));
        let (vars, finite_places): (Vec<_>, _) = finite.unzip();
        let places: FxHashMap<Value, usize> = placed.iter().copied().collect();
        let by_place = |(Sum { terms, constant }, relation)| {
            let terms = terms.into_iter().map(|(variable, coefficient)| (places[&variable], coefficient)).collect();
            RealConstraint { terms, constant, relation }
        };
        let real = real.into_iter().map(by_place).collect();
        Residue { finite: self.extract_finite(&vars, is_outer), finite_places, real }
    }
}

impl Constraints<'_> {
    /// Posts a residue on an image that has been put on the heap. `address` tells where each of its places is.
    pub fn post_residue(&mut self, residue: &Residue, address: impl Fn(usize) -> usize) -> Step {
        let variables: Vec<_> = residue.finite_places.iter().map(|&place| self.store[address(place)]).collect();
        self.reinstate(&residue.finite, variables.into_iter())?;
        for RealConstraint { terms, constant, relation } in &residue.real {
            let mut sum = Sum { terms: Vec::new(), constant: constant.clone() };
            for (place, coefficient) in terms {
                sum.terms.push((self.settle(self.store[address(*place)])?, coefficient.clone()));
            }
            self.post_real(sum, *relation)?;
        }
        Ok(())
    }
}
