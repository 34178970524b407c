//! Mixed integer programming, by branch and bound.

use dashu_base::Abs;

use super::{Linear, Mark, Rational, Relation, Solver, Stop, Var};

/// Where variables are unbounded a dive may never end, so the search goes this deep, and then twice as deep.
const FIRST_DEPTH: usize = 256;

struct Branch {
    mark: Mark,
    depth: usize,
    /// No solution below costs less.
    bound: Rational,
    restriction: (Var, Relation, Rational),
}

struct Search<'a> {
    cost: Var,
    integers: &'a [Var],
    /// The least cost so far, and the values of the integers there unless that cost is only approached.
    best: Option<(Rational, Option<Vec<Rational>>)>,
    open: Vec<Branch>,
}

impl Search<'_> {
    fn can_improve(&self, bound: &Rational) -> bool {
        self.best.as_ref().is_none_or(|(best, values)| bound < best || (bound == best && values.is_none()))
    }
}

impl Solver {
    /// Like [`Self::minimize`], where `integers` must be whole. They are fixed to one of the best solutions.
    pub fn minimize_over_integers(&mut self, cost: &Linear, integers: &[Var]) -> Result<Rational, Stop> {
        self.forget_history()?;
        let mut search = Search { cost: self.define(cost), integers, best: None, open: Vec::new() };
        let (start, mut depth) = (self.mark(), FIRST_DEPTH + 2 * integers.len());
        while !self.search_to(depth, &mut search)? {
            self.undo(start);
            depth *= 2;
        }
        self.undo(start);
        let Some((least, Some(values))) = search.best else { return Err(Stop::Failed) };
        integers.iter().zip(values).try_for_each(|(&var, value)| self.restrict(var, Relation::Eq, value))?;
        self.restrict(search.cost, Relation::Le, least.clone()).map(|()| least)
    }

    /// Tells whether nothing that could improve the solution lay deeper than `limit`.
    fn search_to(&mut self, limit: usize, search: &mut Search) -> Result<bool, Stop> {
        let mut cut_off = Vec::new();
        self.visit(0, search)?;
        while let Some(Branch { mark, depth, bound, restriction: (var, relation, value) }) = search.open.pop() {
            self.check_deadline()?;
            if depth > limit {
                cut_off.push(bound);
            } else if search.can_improve(&bound) {
                self.undo(mark);
                match self.restrict(var, relation, value).and_then(|()| self.visit(depth, search)) {
                    Ok(()) | Err(Stop::Failed) => {}
                    Err(stop) => return Err(stop),
                }
            }
        }
        Ok(!cut_off.iter().any(|bound| search.can_improve(bound)))
    }

    fn visit(&mut self, depth: usize, search: &mut Search) -> Result<(), Stop> {
        let bound = self.infimum(search.cost)?;
        let value = |var: Var| &self.variable(var).value.real;
        if !search.can_improve(&bound)
            || search.integers.iter().any(|&var| self.value(var).is_some_and(|value| !value.is_int()))
        {
            return Ok(());
        }
        let open = search.integers.iter().copied().filter(|&var| self.value(var).is_none());
        let Some(var) = open.rev().max_by_key(|&var| (value(var) - value(var).round()).abs()) else {
            let values = search.integers.iter().map(|&var| value(var).clone()).collect();
            let is_reached = self.restrict(search.cost, Relation::Le, bound.clone()).map(|()| true);
            let is_reached = is_reached.or_else(|stop| if stop == Stop::Failed { Ok(false) } else { Err(stop) })?;
            search.best = Some((bound, is_reached.then_some(values)));
            return Ok(());
        };
        // A whole value may lie on a strict bound or be excluded, so it is a branch of its own. The last comes first.
        let (value, mut restrictions) = (value(var).clone(), Vec::new());
        if value.is_int() {
            restrictions.extend([
                (Relation::Ge, &value + Rational::ONE),
                (Relation::Le, &value - Rational::ONE),
                (Relation::Eq, value),
            ]);
        } else {
            restrictions.extend([(Relation::Ge, value.ceil().into()), (Relation::Le, value.floor().into())]);
            if value.round() == value.ceil() {
                restrictions.reverse();
            }
        }
        let (mark, depth) = (self.mark(), depth + 1);
        let branch =
            |(relation, value)| Branch { mark, depth, bound: bound.clone(), restriction: (var, relation, value) };
        search.open.extend(restrictions.into_iter().map(branch));
        Ok(())
    }
}
