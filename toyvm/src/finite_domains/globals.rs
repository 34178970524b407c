//! The global constraints. The solver has one way to negate them all.

use bytecode_spec::Primitive::{self, *};
use rustc_hash::FxHashSet;
use solvers::fd::{self, Consistency, Constraint, Var};

use super::primitives::option;
use crate::machine::{Machine, Step, Stop};
use crate::primitives::{Invocation, Outcome};
use crate::value::Value;

pub(super) fn is_global(primitive: Primitive) -> bool {
    primitive == FdAllDifferent || (FdSubset..=FdLexicographic).contains(&primitive)
}

fn same_length(constraint: &str, lengths: impl IntoIterator<Item = usize>) -> Step {
    let mut lengths = lengths.into_iter();
    match lengths.next().and_then(|first| Some((first, lengths.find(|&other| other != first)?))) {
        Some((first, other)) => Err(Stop::error(format!(
            "`{constraint}` needs lists of equal length, but is given {first} and {other} elements"
        ))),
        None => Ok(()),
    }
}

impl Machine<'_> {
    /// On known values a global constraint is a test, which leaves no choice.
    pub(super) fn post_global(&mut self, call: &Invocation, arguments: &[Value]) -> Step<Outcome> {
        let holds_unknown = |&argument: &Value| {
            argument.is_cell() || self.heap.elements(argument).0.iter().any(|element| element.is_cell())
        };
        if !call.must_hold && !arguments.iter().any(holds_unknown) {
            return self.test_global(call.primitive, arguments);
        }
        let holds = self.choose_truth(call);
        let mut constraint = self.global(call.primitive, arguments)?;
        if !holds {
            let truth = self.solver_operand("not", Value::int(0))?;
            constraint = Constraint::Reified { constraint: Box::new(constraint), truth };
        }
        self.post(constraint).map(|()| Outcome::boolean(holds))
    }

    /// `name` is that of the constraint's primitive, as a text or as a Prolog atom.
    pub(super) fn reify_global(&mut self, name: Value, operands: Value) -> Step<Value> {
        let name = self.heap.text(name).or_else(|| self.atom_name(name).map(str::to_owned)).unwrap_or_default();
        let operands = self.heap.elements(operands).0;
        let fits = |primitive: &Primitive| {
            is_global(*primitive) && primitive.name() == name && primitive.arity() == operands.len()
        };
        let primitive = (Primitive::ALL.iter().copied().find(fits))
            .filter(|_| !operands.iter().any(|&operand| self.heap.is_suspended(operand)))
            .ok_or_else(|| Stop::error("the module asks for the truth of an unknown global constraint"))?;
        let (operands, guards) = self.unwrap_arguments(&operands);
        let constraint = Box::new(self.global(primitive, &operands)?);
        let truth = self.define(|truth| Constraint::Reified { constraint, truth })?;
        self.truth_if_defined(truth, guards)
    }

    fn test_global(&mut self, primitive: Primitive, arguments: &[Value]) -> Step<Outcome> {
        let constraint = self.global(primitive, arguments)?;
        let solver = self.finite_solver();
        let mark = solver.mark();
        let verdict = solver.post(constraint);
        solver.undo(mark);
        if verdict == Err(fd::Stop::Failed) {
            Ok(Outcome::boolean(false))
        } else {
            Ok(verdict.map(|()| Outcome::boolean(true))?)
        }
    }

    fn parallel_lists<const N: usize>(&mut self, constraint: &str, lists: [Value; N]) -> Step<[Vec<Var>; N]> {
        let mut converted = [const { Vec::new() }; N];
        for (vars, list) in converted.iter_mut().zip(lists) {
            *vars = self.solver_list(constraint, list)?;
        }
        same_length(constraint, converted.iter().map(Vec::len)).map(|()| converted)
    }

    fn global(&mut self, primitive: Primitive, arguments: &[Value]) -> Step<Constraint> {
        Ok(match (primitive, arguments) {
            (FdAllDifferent, &[list]) => Constraint::AllDifferent(self.solver_list("all_different", list)?),
            (FdDistinct, &[level, list]) => Constraint::Distinct {
                consistency: option(&[Consistency::Value, Consistency::Bounds, Consistency::Domain], level)?,
                vars: self.solver_list("all_different'", list)?,
            },
            (FdSubset, &[inner, outer]) => Constraint::Subset {
                inner: self.solver_operand("subset", inner)?,
                outer: self.solver_operand("subset", outer)?,
            },
            (FdElement, &[index, list, value]) => Constraint::Element {
                index: self.solver_operand("element", index)?,
                vars: self.solver_list("element", list)?,
                value: self.solver_operand("element", value)?,
            },
            (FdAssignment, &[forward, backward]) => {
                let [forward, backward] = self.parallel_lists("assignment", [forward, backward])?;
                Constraint::Assignment { forward, backward }
            }
            (FdCircuit, &[list]) => Constraint::Circuit(self.solver_list("circuit", list)?),
            (FdSerialized, &[edge_finding, starts, durations]) => {
                let [starts, durations] = self.parallel_lists("serialized", [starts, durations])?;
                Constraint::Serialized { starts, durations, edge_finding: edge_finding == Value::TRUE }
            }
            (FdCumulative, &[edge_finding, starts, durations, heights, limit]) => {
                let [starts, durations, heights] = self.parallel_lists("cumulative", [starts, durations, heights])?;
                let (limit, edge_finding) = (self.solver_operand("cumulative", limit)?, edge_finding == Value::TRUE);
                Constraint::Cumulative { starts, durations, heights, limit, edge_finding }
            }
            (FdTable, &[list, rows]) => {
                let (vars, rows) = (self.solver_list("table", list)?, self.known_list("table", rows)?);
                // The rows may all be one list, which is small on the heap.
                let cells = rows.len().saturating_mul(vars.len());
                if cells > self.settings.memory_limit / size_of::<i64>() {
                    return Err(Stop::OutOfMemory);
                }
                self.count_operands(cells)?;
                let row = |row| {
                    let row = self.known_integers("table", row)?;
                    same_length("table", [vars.len(), row.len()]).map(|()| row)
                };
                let rows = rows.into_iter().map(row).collect::<Step<Vec<_>>>()?;
                Constraint::Table { vars, rows: rows.into() }
            }
            (FdCardinality, &[list, values, counts]) => {
                const NAME: &str = "global_cardinality";
                let (vars, values, counts) = (
                    self.solver_list(NAME, list)?,
                    self.known_integers(NAME, values)?,
                    self.solver_list(NAME, counts)?,
                );
                same_length(NAME, [values.len(), counts.len()])?;
                let mut seen = FxHashSet::default();
                if let Some(repeat) = values.iter().find(|&value| !seen.insert(value)) {
                    return Err(Stop::error(format!("`{NAME}` is given the value {repeat} twice")));
                }
                Constraint::Cardinality { vars, values, counts }
            }
            (FdLexicographic, &[strict, left, right]) => {
                let strict = strict == Value::TRUE;
                let [left, right] =
                    self.parallel_lists(if strict { "lex_less" } else { "lex_lesseq" }, [left, right])?;
                Constraint::Lexicographic { left, right, strict }
            }
            _ => unreachable!("the verifier has checked the number of arguments"),
        })
    }
}
