//! Labeling. The search runs inside the solver; the machine has one choice point for all of it, and only between
//! solutions.

use solvers::fd::{Branching, INF, Objective, Progress, SUP, Search, Strategy, Var, VarOrder};

use super::primitives::option;
use crate::machine::{Machine, Step, Stop};
use crate::primitives::{Invocation, Outcome};
use crate::value::Value;

/// How many nodes are visited between looks at the clock.
const NODES_PER_POLL: u32 = 2048;

const ORDERS: [VarOrder; 6] = {
    use VarOrder::*;
    [Leftmost, FirstFail, MostConstrained, SmallestMin, LargestMax, WeightedDegree]
};
const BRANCHINGS: [Branching; 3] = [Branching::Step, Branching::Enumerate, Branching::Bisect];

impl Machine<'_> {
    pub(super) fn label(&mut self, call: &Invocation, strategy: Value, list: Value) -> Step<Outcome> {
        let search = match call.retry.checked_sub(1) {
            Some(index) => Search::from_index(index as usize),
            None => self.start_labeling(strategy, list)?,
        };
        let retry = search.index() as u64 + 1;
        match self.finite_solver().next_solution(search, NODES_PER_POLL)? {
            Progress::Paused => return Ok(Outcome::Pause { retry }),
            Progress::OpenCost => return Err(open_cost()),
            Progress::Solution => self.push_choice(call.at, retry),
            Progress::LastSolution => {}
        }
        self.bind_fixed()?;
        Ok(Outcome::Value(Value::int(self.finite_domains.solver.assumptions(search) as i64)))
    }

    fn unknowns(&mut self, list: Value) -> Step<Vec<Var>> {
        let unknowns = self.known_list("labeling", list)?.into_iter().filter(|element| element.is_cell());
        unknowns.map(|unknown| self.solver_variable(unknown).ok_or_else(unbounded)).collect()
    }

    /// One step of the search that the library makes when the real solver has to see each.
    pub(super) fn choose(&mut self, order: Value, list: Value) -> Step<Value> {
        let (vars, solver) = (self.unknowns(list)?, &self.finite_domains.solver);
        if vars.iter().any(|&var| solver.min(var) == INF || solver.max(var) == SUP) {
            return Err(unbounded());
        }
        let chosen =
            solver.branching_var(option(&ORDERS, order)?, &vars).and_then(|var| self.finite_domains.cell(var.index()));
        self.statistics.search_nodes += 1;
        Ok(self.heap.list(chosen.into_iter()))
    }

    fn start_labeling(&mut self, strategy: Value, list: Value) -> Step<Search> {
        let vars = self.unknowns(list)?;
        let strategy = self.strategy(strategy)?;
        self.finite_solver().start_labeling(&vars, strategy).map_err(|_| unbounded())
    }

    fn strategy(&mut self, tuple: Value) -> Step<Strategy> {
        let parts = <[Value; 5]>::try_from(self.heap.arguments(tuple)).unwrap_or([Value::NIL; 5]);
        let [order, branching, descending, sign, cost] = parts.map(|part| self.heap.resolve(part));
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
