//! Labeling. The search runs inside the solver, and only its solutions reach the store.

use solvers::fd::{Branching, Objective, Progress, Search, Strategy, Var, VarOrder};

use super::primitives::option;
use crate::constraints::Constraints;
use crate::store::{Note, Step, Stop, Value};

const ORDERS: [VarOrder; 6] = {
    use VarOrder::*;
    [Leftmost, FirstFail, MostConstrained, SmallestMin, LargestMax, WeightedDegree]
};
const BRANCHINGS: [Branching; 3] = [Branching::Step, Branching::Enumerate, Branching::Bisect];

impl Constraints<'_> {
    /// Goes on with a search for at most `budget` nodes. The variables of a solution are not bound yet.
    #[inline]
    pub fn next_solution(&mut self, search: Search, budget: u32) -> Step<Progress> {
        match self.finite_solver().next_solution(search, budget)? {
            Progress::OpenCost => Err(open_cost()),
            progress => Ok(progress),
        }
    }

    /// Whether the solver's own search will do. It knows neither of the real solver nor of constraints that wait in the
    /// machine, which might reject its optimum, and it keeps costs within the range.
    pub(super) fn can_label(&self, strategy: Value) -> bool {
        if self.store.note(Note::Coupling) == Value::TRUE {
            return false;
        }
        let &[.., sign, cost] = self.store.arguments(strategy) else { return true };
        self.store.resolve(sign) == Value::int(0)
            || !self.has_large_bound(self.store.resolve(cost)) && !self.is_awaited()
    }

    /// Whether a constraint of the machine waits for a variable of the solver.
    pub(super) fn is_awaited(&self) -> bool {
        if !self.store.has_ever_delayed() {
            return false;
        }
        let cells = (0..self.solvers.finite.solver.var_count()).map(|index| self.solvers.finite.cell(index));
        let mut lists = cells.filter_map(|cell| Some(self.store.attributes(self.store.unbound(cell)?).delayed));
        lists.any(|list| list != Value::NIL && self.store.live_records(list).next().is_some())
    }

    fn unknowns(&mut self, list: Value) -> Step<Vec<Var>> {
        let unknowns = self.known_list("labeling", list)?.into_iter().filter(|element| element.is_cell());
        unknowns.map(|unknown| self.solver_variable(unknown).ok_or_else(unbounded)).collect()
    }

    /// Prepares the choice of variables for the search that the library makes when the real solver has to see each step.
    pub(super) fn chooser(&mut self, order: Value, list: Value) -> Step<Value> {
        let vars = self.unknowns(list)?;
        let search = self.start_search(&vars, option(&ORDERS, order)?.into())?;
        Ok(Value::int(search.index() as i64))
    }

    pub(super) fn choose_next(&mut self, chooser: Value) -> Value {
        let search = Search::from_index(chooser.as_int().map_or(usize::MAX, |index| index as usize));
        let chosen = self.finite_solver().next_branching_var(search);
        self.solvers.memo.library_nodes += 1;
        self.store.list(chosen.and_then(|var| self.solvers.finite.cell(var.index())).into_iter())
    }

    /// `chooser` and `choose_next` in one, which reads the whole list for each step. Modules of format version 1 use it.
    pub(super) fn choose(&mut self, order: Value, list: Value) -> Step<Value> {
        self.finite_solver().catch_up()?;
        let (vars, solver) = (self.unknowns(list)?, &self.solvers.finite.solver);
        if vars.iter().any(|&var| solver.is_unbounded(var)) {
            return Err(unbounded());
        }
        let chosen =
            solver.branching_var(option(&ORDERS, order)?, &vars).and_then(|var| self.solvers.finite.cell(var.index()));
        self.solvers.memo.library_nodes += 1;
        Ok(self.store.list(chosen.into_iter()))
    }

    pub fn start_labeling(&mut self, strategy: Value, list: Value) -> Step<Search> {
        let vars = self.unknowns(list)?;
        let strategy = self.strategy(strategy)?;
        self.start_search(&vars, strategy)
    }

    fn start_search(&mut self, vars: &[Var], strategy: Strategy) -> Step<Search> {
        let solver = self.finite_solver();
        solver.catch_up()?;
        solver.start_labeling(vars, strategy).map_err(|_| unbounded())
    }

    pub(super) fn strategy(&mut self, tuple: Value) -> Step<Strategy> {
        let parts = <[Value; 5]>::try_from(self.store.arguments(tuple)).unwrap_or([Value::NIL; 5]);
        let [order, branching, descending, sign, cost] = parts.map(|part| self.store.resolve(part));
        let objective = match sign.as_int() {
            Some(0) => None,
            _ if cost.is_cell() && self.solver_variable(cost).is_none() => return Err(open_cost()),
            Some(1) => Some(Objective::Minimize(self.solver_operand("labeling", cost)?)),
            _ => Some(Objective::Maximize(self.solver_operand("labeling", cost)?)),
        };
        let (order, branching) = (option(&ORDERS, order)?, option(&BRANCHINGS, branching)?);
        Ok(Strategy { order, branching, descending: descending == Value::TRUE, objective })
    }
}

fn unbounded() -> Stop {
    Stop::error("`labeling` needs bounded variables; give each a `domain` first")
}

fn open_cost() -> Stop {
    Stop::error(
        "`labeling` has given all its variables values, but the cost is still unknown; add the cost to the list",
    )
}
