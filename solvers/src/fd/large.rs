//! What a [`Solver`] offers for values beyond the range.
//!
//! It solves over all the integers. An *intermediate* variable stands for part of an expression, and may have any value.
//! Any other that is left with no value within the range is an error, but only once the caller asks for reports: a
//! branch of a search on which that happens may still fail.

use super::exact::LargeSum;
use super::propagators::LargeLinear;
use super::span::{End, Span};
use super::sum::Comparison;
use super::{Constraint, LARGEST, Relation, Solver, Stop, Var};
use dashu_int::IBig;

impl Solver {
    pub fn new_intermediate(&mut self) -> Var {
        let var = self.new_var();
        self.store.make_intermediate(var);
        var
    }

    /// Whether a variable and all that are known to equal it are intermediate.
    pub fn is_intermediate(&self, var: Var) -> bool {
        self.equals(var).all(|member| self.store.domain(member).is_intermediate)
    }

    fn equals(&self, var: Var) -> impl Iterator<Item = Var> {
        std::iter::successors(Some(var), move |&member| Some(self.classes.next(member)).filter(|&next| next != var))
    }

    /// Whether a variable has values beyond the range.
    pub fn is_unbounded(&self, var: Var) -> bool {
        self.store.is_unbounded(self.classes.root(var))
    }

    /// The least and the greatest value, where there is one.
    pub fn exact_bounds(&self, var: Var) -> (Option<IBig>, Option<IBig>) {
        let Span { min, max } = self.store.span(self.classes.root(var));
        (min.finite().cloned(), max.finite().cloned())
    }

    /// Like [`value`](Solver::value), but also beyond the range.
    pub fn exact_value(&self, var: Var) -> Option<IBig> {
        self.store.known(self.classes.root(var))
    }

    /// Some variables that have got this value beyond the range. Reports are undone like those of `take_fixed`.
    #[inline]
    pub fn take_large(&mut self) -> Result<Option<(Vec<Var>, IBig)>, Stop> {
        if self.store.has_large() { self.next_large() } else { Ok(None) }
    }

    #[cold]
    fn next_large(&mut self) -> Result<Option<(Vec<Var>, IBig)>, Stop> {
        while let Some(var) = self.store.take_large() {
            if !self.store.is_outside(self.classes.root(var)) {
                continue;
            }
            if !self.is_intermediate(var) {
                return Err(Stop::OutOfRange);
            }
            if let Some(value) = self.exact_value(var) {
                return Ok(Some((self.equals(var).collect(), value)));
            }
        }
        Ok(None)
    }

    /// Posts a linear constraint, or its truth, in 128 bits if simplifying makes it fit those.
    pub(super) fn install_large_sum(
        &mut self,
        sum: &LargeSum,
        truth: Option<Var>,
        agenda: &mut Vec<Constraint>,
    ) -> Result<(), Stop> {
        let sum = sum.simplified(&self.store);
        match (sum.small(&self.store), truth) {
            (Some(small), None) => return self.install_sum(small, agenda),
            (Some(small), Some(truth)) => return self.reify_sum(small, truth, agenda),
            (None, None) if sum.terms.len() <= 1 && sum.comparison != Comparison::Different => {
                return sum.enforce_unary(&mut self.store);
            }
            (None, None) => {}
            (None, Some(truth)) => self.store.narrow(truth, 0, 1)?,
        }
        self.add(LargeLinear { sum, truth });
        Ok(())
    }

    /// What the domain of an intermediate root does not show of its bounds.
    pub(super) fn large_bounds(&self, root: Var) -> Vec<Constraint> {
        let bound = |relation, constant: &IBig| Constraint::LargeLinear {
            terms: vec![(IBig::ONE, root)],
            relation,
            constant: constant.clone(),
            truth: None,
        };
        let span = self.store.span(root);
        if let Some(value) = span.value() {
            return vec![bound(Relation::Eq, value)];
        }
        let is_large = |end: &End| end.clamped(-LARGEST - 1, LARGEST + 1).abs() > LARGEST;
        let ends = [(Relation::Ge, &span.min), (Relation::Le, &span.max)].into_iter().filter(|(_, end)| is_large(end));
        ends.filter_map(|(relation, end)| Some(bound(relation, end.finite()?))).collect()
    }
}
