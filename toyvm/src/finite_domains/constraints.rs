//! The finite-domain primitives that post constraints and search.

use solvers::fd::{Constraint, INF, Progress, Relation, SUP, Search, Var, VarOrder};

use crate::machine::{Machine, Step, Stop};
use crate::primitives::{Invocation, Outcome};
use crate::value::Value;

/// How many nodes labeling visits between looks at the clock.
const NODES_PER_POLL: u32 = 2048;

fn holds(relation: Relation, order: std::cmp::Ordering) -> bool {
    match relation {
        Relation::Eq => order.is_eq(),
        Relation::Ne => order.is_ne(),
        Relation::Lt => order.is_lt(),
        Relation::Le => order.is_le(),
        Relation::Gt => order.is_gt(),
        Relation::Ge => order.is_ge(),
    }
}

impl Machine<'_> {
    /// Which way a constraint that is used as a value goes now: `true` first, and `false` on backtracking.
    fn choose_truth(&mut self, call: &Invocation) -> bool {
        if call.retry == 0 && !call.must_hold {
            self.push_choice(call.at, 1);
        }
        call.retry == 0
    }

    pub fn relate(&mut self, call: &Invocation, left: Value, relation: Relation, right: Value) -> Step<Outcome> {
        if let (Some(left), Some(right)) = (self.number(left), self.number(right)) {
            return Ok(Outcome::boolean(holds(relation, left.compare(&right))));
        }
        let truth = self.choose_truth(call);
        let relation = if truth { relation } else { relation.negated() };
        let linear = self.flatten([(1, left), (-1, right)])?;
        let are_variables = self.solver_variable(left).is_some() && self.solver_variable(right).is_some();
        if relation == Relation::Eq && are_variables {
            self.impose_equality(left, right)?;
        } else {
            self.post(linear.against_zero(relation)?)?;
        }
        Ok(Outcome::boolean(truth))
    }

    fn known_list(&self, constraint: &str, list: Value) -> Step<Vec<Value>> {
        match self.heap.elements(list) {
            (elements, Value::NIL) => Ok(elements),
            _ => Err(Stop::error(format!(
                "`{constraint}` needs a list of known length, but its end is an unbound variable"
            ))),
        }
    }

    fn solver_list(&mut self, constraint: &str, list: Value) -> Step<Vec<Var>> {
        self.known_list(constraint, list)?.into_iter().map(|element| self.to_solver(constraint, element)).collect()
    }

    /// Its negation is a choice of the first element that lies outside, and of the side that it lies on.
    pub fn domain(&mut self, call: &Invocation, list: Value, low: Value, high: Value) -> Step<Outcome> {
        let elements = self.known_list("domain", list)?;
        if call.retry < 2 * elements.len() as u64 && !call.must_hold {
            self.push_choice(call.at, call.retry + 1);
        }
        let (low, high) =
            (self.known_integer("domain", "lower bound", low)?, self.known_integer("domain", "upper bound", high)?);
        let outside = call.retry.checked_sub(1).map(|case| match case % 2 {
            0 => (case as usize / 2, INF, low - 1),
            _ => (case as usize / 2, low.max(high + 1), SUP),
        });
        for (position, element) in elements.into_iter().enumerate() {
            let (low, high) = match outside {
                Some((first, low, high)) if position == first => (low, high),
                Some((first, ..)) if position > first => break,
                _ => (low, high),
            };
            let var = self.to_solver("domain", element)?;
            self.tell(|solver| solver.restrict(var, low, high))?;
        }
        Ok(Outcome::boolean(outside.is_none()))
    }

    pub fn count(&mut self, value: Value, list: Value) -> Step<Outcome> {
        let (value, vars) = (self.known_integer("count", "value to count", value)?, self.solver_list("count", list)?);
        let result = self.heap.new_variable();
        let count = self.enrol(result);
        self.post(Constraint::Count { value, vars, count })?;
        Ok(Outcome::Value(self.heap.resolve(result)))
    }

    pub fn all_different(&mut self, list: Value) -> Step<Outcome> {
        let vars = self.solver_list("all_different", list)?;
        self.post(Constraint::AllDifferent(vars)).map(|()| Outcome::boolean(true))
    }

    /// The search runs inside the solver. The machine has one choice point for all of it, and only between solutions.
    pub fn label(&mut self, call: &Invocation, order: Value, list: Value) -> Step<Outcome> {
        let search = match call.retry.checked_sub(1) {
            Some(index) => Search::from_index(index as usize),
            None => self.start_labeling(order, list)?,
        };
        let retry = search.index() as u64 + 1;
        match self.solver_mut().next_solution(search, NODES_PER_POLL)? {
            Progress::Paused => return Ok(Outcome::Pause { retry }),
            Progress::Solution => self.push_choice(call.at, retry),
            Progress::LastSolution => {}
        }
        self.bind_fixed();
        Ok(Outcome::boolean(true))
    }

    fn start_labeling(&mut self, order: Value, list: Value) -> Step<Search> {
        let unbounded = || Stop::error("`labeling` needs bounded variables; give each a `domain` first");
        let unknowns = self.known_list("labeling", list)?.into_iter().filter(|element| element.is_cell());
        let vars =
            unknowns.map(|unknown| self.solver_variable(unknown).ok_or_else(unbounded)).collect::<Step<Vec<_>>>()?;
        let order = if order == Value::int(1) { VarOrder::FirstFail } else { VarOrder::Leftmost };
        self.solver_mut().start_labeling(&vars, order).map_err(|_| unbounded())
    }
}
