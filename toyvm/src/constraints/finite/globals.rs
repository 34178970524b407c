//! Posting the global constraints. The solver's table says what operands each takes, and it has one way to negate them all.

use bytecode_spec::primitive::Globals;
use solvers::fd::{self, Consistency, Constraint, Mistake, OperandSource, Var};

use super::primitives::option;
use crate::constraints::Constraints;
use crate::constraints::truth::{TRUE_THEN_FALSE, chosen_truth};
use crate::store::{Step, Stop, Value};
use crate::terms::{Invocation, Outcome, atom_name};

fn unknown_global() -> Stop {
    Stop::error("the module asks for an unknown global constraint")
}

impl Constraints<'_> {
    #[inline(never)]
    pub fn run_global(&mut self, call: &Invocation, operands: &[Value]) -> Step<Outcome> {
        use Globals::*;
        let name = match Globals::new(call.primitive, operands) {
            FdGlobal { name, operands } => {
                let (name, operands) = self.named_global(name, operands)?;
                return self.post_global(call, &name, &operands);
            }
            FdReifyGlobal { name, operands } => {
                let (name, operands) = self.named_global(name, operands)?;
                return self.reify_global(&name, &operands).map(Outcome::Value);
            }
            FdAllDifferent { .. } => "all_different",
            FdDistinct { .. } => "all_different'",
            FdSubset { .. } => "subset",
            FdElement { .. } => "element",
            FdAssignment { .. } => "assignment",
            FdCircuit { .. } => "circuit",
            FdSerialized { .. } => "serialized",
            FdCumulative { .. } => "cumulative",
            FdTable { .. } => "table",
            FdCardinality { .. } => "global_cardinality",
            FdLexicographic { strict: Value::TRUE, .. } => "lex_less",
            FdLexicographic { .. } => "lex_lesseq",
        };
        self.post_global(call, name, operands)
    }

    /// `name` is a text or a Prolog atom, and `operands` a list.
    fn named_global(&self, name: Value, operands: Value) -> Step<(String, Vec<Value>)> {
        let atom = || atom_name(self.store, self.module, name).map(str::to_owned);
        let name = self.store.text(name).or_else(atom).ok_or_else(unknown_global)?;
        let (operands, _) = self.store.elements(operands);
        if operands.iter().any(|&operand| self.store.is_suspended(operand)) {
            return Err(unknown_global());
        }
        Ok((name, operands))
    }

    fn post_global(&mut self, call: &Invocation, name: &str, operands: &[Value]) -> Step<Outcome> {
        if let Some(outcome) = self.run_on_partial(call, operands)? {
            return Ok(outcome);
        }
        let holds_unknown = |&operand: &Value| {
            operand.is_cell() || self.store.elements(operand).0.iter().any(|element| element.is_cell())
        };
        if !call.must_hold && !operands.iter().any(holds_unknown) {
            return self.test_global(name, operands).map(Outcome::boolean);
        }
        let Some(holds) = chosen_truth(call) else { return Ok(TRUE_THEN_FALSE) };
        let mut constraint = self.global(name, operands)?;
        if !holds {
            let truth = self.solver_operand("not", Value::int(0))?;
            constraint = Constraint::Reified { constraint: Box::new(constraint), truth };
        }
        self.post(constraint)?;
        Ok(Outcome::boolean(holds))
    }

    fn reify_global(&mut self, name: &str, operands: &[Value]) -> Step<Value> {
        let (operands, guards) = self.unwrap_arguments(operands);
        let constraint = Box::new(self.global(name, &operands)?);
        let truth = self.define(|truth| Constraint::Reified { constraint, truth })?;
        self.truth_if_defined(truth, guards)
    }

    /// On known values a global constraint is a test, which leaves no choice.
    fn test_global(&mut self, name: &str, operands: &[Value]) -> Step<bool> {
        let constraint = self.global(name, operands)?;
        let solver = self.finite_solver();
        let mark = solver.mark();
        let verdict = solver.post(constraint);
        solver.undo(mark);
        match verdict {
            Ok(()) => Ok(true),
            Err(fd::Stop::Failed) => Ok(false),
            Err(stop) => Err(stop.into()),
        }
    }

    fn global(&mut self, name: &str, operands: &[Value]) -> Step<Constraint> {
        let mut reader = Reader { constraints: self, name, unread: operands };
        let constraint = Constraint::global(name, &mut reader)?;
        constraint.filter(|_| reader.unread.is_empty()).ok_or_else(unknown_global)
    }
}

/// Turns the values that a program has given a constraint into the solver's operands.
struct Reader<'r, 'a> {
    constraints: &'r mut Constraints<'a>,
    name: &'r str,
    unread: &'r [Value],
}

impl Reader<'_, '_> {
    fn take(&mut self) -> Step<Value> {
        self.unread.split_off_first().copied().ok_or_else(unknown_global)
    }
}

impl OperandSource for Reader<'_, '_> {
    type Error = Stop;

    fn var(&mut self) -> Step<Var> {
        let value = self.take()?;
        self.constraints.solver_operand(self.name, value)
    }

    fn vars(&mut self) -> Step<Vec<Var>> {
        let list = self.take()?;
        self.constraints.solver_list(self.name, list)
    }

    fn integers(&mut self) -> Step<Vec<i64>> {
        let list = self.take()?;
        self.constraints.known_integers(self.name, list)
    }

    fn rows(&mut self) -> Step<Vec<Vec<i64>>> {
        let list = self.take()?;
        let lists = self.constraints.known_list(self.name, list)?;
        let mut rows: Vec<Vec<i64>> = Vec::with_capacity(lists.len());
        for &list in &lists {
            let row = self.constraints.known_integers(self.name, list)?;
            // The rows may all be one list, which is small on the heap.
            if lists.len().saturating_mul(row.len()) > self.constraints.store.limits().memory / size_of::<i64>() {
                return Err(Stop::OutOfMemory);
            }
            self.constraints.count_operands(row.len())?;
            rows.push(row);
        }
        Ok(rows)
    }

    fn flag(&mut self) -> Step<bool> {
        Ok(self.take()? == Value::TRUE)
    }

    fn consistency(&mut self) -> Step<Consistency> {
        option(&[Consistency::Value, Consistency::Bounds, Consistency::Domain], self.take()?)
    }

    fn refuse(&self, mistake: Mistake) -> Stop {
        Stop::error(format!("`{}` {mistake}", self.name))
    }
}
