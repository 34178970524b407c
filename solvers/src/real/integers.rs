//! Mixed integer programming, by branch and bound.

use dashu_base::Abs;

use super::{Linear, Mark, Rational, Relation, Solver, Stop, Var};

/// Where domains are wide a dive may never end. Beyond this depth, the search starts again with better things to branch on.
const FIRST_DEPTH: usize = 256;
/// It then goes only this deep, and twice as deep in each further round.
const FIRST_SHALLOW_DEPTH: usize = 8;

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
    /// Whole combinations of the integers that are bounded. Branching on these before the integers makes the search end.
    combinations: Vec<Var>,
    /// The constraints whose values are whole. They are short cuts across wide domains, and get every other branch.
    rows: Vec<Var>,
    /// The least cost so far, and the values of the integers there unless that cost is only approached.
    best: Option<(Rational, Option<Vec<Rational>>)>,
    open: Vec<Branch>,
}

impl<'a> Search<'a> {
    fn new(cost: Var, integers: &'a [Var]) -> Self {
        Self { cost, integers, combinations: Vec::new(), rows: Vec::new(), best: None, open: Vec::new() }
    }

    fn can_improve(&self, bound: &Rational) -> bool {
        self.best.as_ref().is_none_or(|(best, values)| bound < best || (bound == best && values.is_none()))
    }
}

impl Solver {
    /// Like [`Self::minimize`], where `integers` must be whole. They are fixed to one of the best solutions.
    pub fn minimize_over_integers(&mut self, cost: &Linear, integers: &[Var]) -> Result<Rational, Stop> {
        self.forget_history()?;
        let mut search = Search::new(self.define(cost.clone()), integers);
        match self.search_plainly(&mut search) {
            Ok(true) => {}
            Ok(false) => {
                // Only a solution bounds the cost, and with that the directions in which it grows.
                if search.best.is_none() {
                    search.best = Some((self.cost_of_some_solution(&search)?, None));
                }
                self.search_with_combinations(&mut search)?;
            }
            // With rational data, whole solutions go on for ever if any solutions do, unless there are none.
            Err(Stop::Unbounded) => return self.cost_of_some_solution(&search).and(Err(Stop::Unbounded)),
            Err(stop) => return Err(stop),
        }
        let Some((least, Some(values))) = search.best else { return Err(Stop::Failed) };
        integers.iter().zip(values).try_for_each(|(&var, value)| self.restrict(var, Relation::Eq, value))?;
        self.restrict(search.cost, Relation::Le, least.clone()).map(|()| least)
    }

    /// Branches on the integers alone, and tells whether that has ended without a long dive.
    fn search_plainly(&mut self, search: &mut Search) -> Result<bool, Stop> {
        let start = self.mark();
        let is_complete = self.search_to(FIRST_DEPTH + 2 * search.integers.len(), true, search);
        self.undo(start);
        is_complete
    }

    fn search_with_combinations(&mut self, search: &mut Search) -> Result<(), Stop> {
        let start = self.mark();
        let (combinations, rows) =
            (self.bounded_directions(search.cost, search.integers)?, self.whole_rows(search.integers));
        search.combinations = combinations.into_iter().map(|combination| self.define(combination)).collect();
        search.rows = rows.into_iter().map(|row| self.define(row)).collect();
        let (defined, mut depth) = (self.mark(), FIRST_SHALLOW_DEPTH + 2 * search.integers.len());
        while !self.search_to(depth, false, search)? {
            self.undo(defined);
            depth *= 2;
        }
        self.undo(start);
        Ok(())
    }

    /// Fails if there is no solution. The cost need not be bounded.
    fn cost_of_some_solution(&mut self, search: &Search) -> Result<Rational, Stop> {
        let start = self.mark();
        let mut free = Search::new(self.define(Linear::default()), search.integers);
        if !self.search_plainly(&mut free)? {
            self.search_with_combinations(&mut free)?;
        }
        let Some((_, Some(values))) = free.best else { return Err(Stop::Failed) };
        search.integers.iter().zip(values).try_for_each(|(&var, value)| self.restrict(var, Relation::Eq, value))?;
        // The present point may lie on a strict bound, but then there are solutions as near to it as one likes.
        let cost = &self.variable(search.cost).value.real + Rational::ONE;
        self.undo(start);
        Ok(cost)
    }

    /// Tells whether nothing that could improve the solution lay deeper than `limit`. If it `gives_up`, it ends at the
    /// first such branch.
    fn search_to(&mut self, limit: usize, gives_up: bool, search: &mut Search) -> Result<bool, Stop> {
        let mut cut_off = Vec::new();
        search.open.clear();
        self.visit(0, search)?;
        while let Some(Branch { mark, depth, bound, restriction: (var, relation, value) }) = search.open.pop() {
            self.check_deadline()?;
            if !search.can_improve(&bound) {
                continue;
            }
            if depth > limit && gives_up {
                return Ok(false);
            }
            if depth > limit {
                cut_off.push(bound);
                continue;
            }
            self.undo(mark);
            match self.restrict(var, relation, value).and_then(|()| self.visit(depth, search)) {
                Ok(()) | Err(Stop::Failed) => {}
                Err(stop) => return Err(stop),
            }
        }
        Ok(!cut_off.iter().any(|bound| search.can_improve(bound)))
    }

    /// The variable that is furthest from a whole value, of those that are not fixed; the first of several.
    fn most_fractional(&self, vars: &[Var]) -> Option<Var> {
        let value = |var: Var| &self.variable(var).value.real;
        let open = vars.iter().copied().filter(|&var| self.value(var).is_none());
        open.rev().max_by_key(|&var| (value(var) - value(var).round()).abs())
    }

    fn visit(&mut self, depth: usize, search: &mut Search) -> Result<(), Stop> {
        let bound = self.infimum(search.cost)?;
        if !search.can_improve(&bound) {
            return Ok(());
        }
        // Only reaching a cost that has been approached is any better.
        let is_tie = search.best.as_ref().is_some_and(|(best, _)| *best == bound);
        if is_tie && !self.allows(Linear::offset(search.cost, bound.clone()).is(Relation::Le))? {
            return Ok(());
        }
        let value = |var: Var| &self.variable(var).value.real;
        let mut all = search.integers.iter().chain(&search.combinations).chain(&search.rows);
        if all.any(|&var| self.value(var).is_some_and(|value| !value.is_int())) {
            return Ok(());
        }
        let row = || self.most_fractional(&search.rows).filter(|&row| !value(row).is_int());
        let short_cut = if depth.is_multiple_of(2) { row() } else { None };
        let chosen = short_cut.or_else(|| self.most_fractional(&search.combinations)).or_else(row);
        let Some(var) = chosen.or_else(|| self.most_fractional(search.integers)) else {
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
