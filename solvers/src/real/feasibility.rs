//! Getting back to a point inside all the bounds, and finding the variables that have no room left.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use dashu_base::Signed;

use super::value::Side;
use super::{Rational, Solver, Stop, Var, require};

/// After this many pivots, and as many again as there are variables, Bland's rule takes over. It cannot cycle.
pub(super) const FREE_PIVOTS: usize = 50;

impl Solver {
    pub(super) fn restore_feasibility(&mut self) -> Result<(), Stop> {
        let (mut pivots, mut nudged) = (0, BTreeSet::new());
        loop {
            let is_careful = pivots > FREE_PIVOTS + self.variables.len();
            let Some((basic, violated)) = self.leaving(is_careful) else { break };
            let Some(entering) = self.entering(basic, violated.opposite(), is_careful, &nudged) else {
                self.resolve_conflict(basic, violated)?;
                continue;
            };
            let gap = self.gap(basic, violated).unwrap_or_default();
            self.shift(entering, &(&gap * &(Rational::ONE / self.rate(basic, entering))));
            // Pivots fill the rows in, and moving a variable is often enough. Doing so only once each cannot cycle.
            if self.variable(entering).violation().is_none()
                && self.tableau.column(entering).len() <= 2
                && nudged.insert(entering)
            {
                continue;
            }
            self.pivot(basic, entering)?;
            self.suspects.insert(entering);
            pivots += 1;
        }
        self.settle_fixed()
    }

    /// The basic variable that is furthest past a bound, or under Bland's rule the first that is past one.
    fn leaving(&mut self, is_careful: bool) -> Option<(Var, Side)> {
        self.suspects.retain(|suspect| self.variables[suspect.index()].violation().is_some());
        let distance = |&(var, side): &(Var, Side)| self.variable(var).distance(side);
        let mut violations = self.suspects.iter().filter_map(|&var| Some((var, self.variable(var).violation()?)));
        let chosen = match self.suspects.len() {
            2.. if !is_careful => {
                violations.max_by(|a, b| distance(a).partial_cmp(&distance(b)).unwrap_or(Ordering::Equal))
            }
            _ => violations.next(),
        };
        chosen.inspect(|(var, _)| _ = self.suspects.remove(var))
    }

    /// A variable of the row that can take the basic one `towards` a side: under Bland's rule, the first.
    fn entering(&self, basic: Var, towards: Side, is_careful: bool, nudged: &BTreeSet<Var>) -> Option<Var> {
        // A variable without bounds never has to leave the basis again, and a short column changes few rows.
        let cost = |&(var, way): &(Var, Side)| {
            (self.variable(var).bound(way).is_some(), nudged.contains(&var), self.tableau.column(var).len())
        };
        let mut movable = self.levers(basic, towards).filter(|&(var, way)| self.variable(var).can_move(way));
        if is_careful { movable.next() } else { movable.min_by_key(cost) }.map(|(var, _)| var)
    }

    /// The open variables of a row, each with the way it must go for the basic one to go `towards` a side.
    pub(super) fn levers(&self, basic: Var, towards: Side) -> impl Iterator<Item = (Var, Side)> + use<'_> {
        let terms = self.tableau.row(basic).into_iter().flat_map(|row| &row.terms);
        terms
            .filter(|(var, _)| !self.variable(*var).is_fixed)
            .map(move |(var, rate)| (*var, towards.through(rate.is_positive())))
    }

    /// Everything in the row is against a bound. If only infinitesimals are missing, they are all exactly at it.
    fn resolve_conflict(&mut self, basic: Var, violated: Side) -> Result<(), Stop> {
        require(self.gap(basic, violated).is_some_and(|gap| gap.real.is_zero()))?;
        let mut pinned: Vec<Var> = self.levers(basic, violated.opposite()).map(|(var, _)| var).collect();
        if !self.variable(basic).is_fixed {
            pinned.push(basic);
        }
        pinned.into_iter().try_for_each(|var| self.fix_where_it_is(var))
    }

    /// Takes a fixed variable out of the basis, unless its row has only fixed ones.
    pub(super) fn make_nonbasic(&mut self, var: Var) -> Result<(), Stop> {
        let entering = self.levers(var, Side::Upper).min_by_key(|&(open, _)| self.tableau.column(open).len());
        entering.map_or(Ok(()), |(entering, _)| self.pivot(var, entering))
    }

    /// Once no fixed variable is basic unless it must be, the open ones outside the basis are independent. So a basic
    /// variable has one value just if its row mentions none of them.
    fn settle_fixed(&mut self) -> Result<(), Stop> {
        let first_open = |solver: &Self, basic| solver.levers(basic, Side::Upper).next();
        while let Some(&var) = self.fixed.get(self.settled) {
            self.settled += 1;
            self.make_nonbasic(var)?;
            for basic in self.tableau.column(var).to_vec() {
                if !self.variable(basic).is_fixed && first_open(self, basic).is_none() {
                    self.fix_where_it_is(basic)?;
                }
            }
        }
        Ok(())
    }
}
