//! Which of a candidate's values the machine objects to. The fewer they are, the more candidates their rejection rules out.

use bytecode_spec::Primitive;
use solvers::fd::Var;

use super::Statement;
use crate::constraints::{Constraints, InSolvers};
use crate::store::{Step, Stop, Value};
use crate::terms::{Invocation, Outcome};

/// Finding each further culprit takes one more pass over the values.
const MOST_PASSES: usize = 16;

impl Constraints<'_> {
    /// Variables of the problem that cannot all have the values that they have in a candidate which has failed its trial.
    pub(super) fn culprits(&mut self, statement: &Statement, values: &[i64]) -> Step<Vec<Var>> {
        let is_watched = |var: &Var| {
            let cell = self.view().of_finite(statement.originals[var.index()]).filter(|cell| cell.is_cell());
            let attributes = cell.map(|cell| self.store.attributes(cell));
            attributes.is_some_and(|own| own.real_var().is_some() || own.delayed != Value::NIL)
        };
        let mut suspects: Vec<Var> = (0..values.len()).map(Var::from_index).filter(is_watched).collect();
        // The suspect that completes a failure is a culprit. It moves to the front, until those there fail by themselves.
        for confirmed in 0..MOST_PASSES {
            let assignments = suspects.iter().map(|var| (statement.originals[var.index()], values[var.index()]));
            let Some(needed) = self.length_of_failure(assignments)? else { return Ok(statement.wanted.clone()) };
            suspects.truncate(needed);
            if needed <= confirmed + 1 {
                break;
            }
            suspects.rotate_right(1);
        }
        Ok(suspects)
    }

    /// After how many assignments there is a failure, if there is one. All are taken back.
    fn length_of_failure(&mut self, assignments: impl Iterator<Item = (Var, i64)>) -> Step<Option<usize>> {
        let mut length = None;
        self.attempt(|constraints| {
            for (count, (var, value)) in (1..).zip(assignments) {
                let assigned = constraints.tell(|solver| solver.restrict(var, value, value));
                match assigned.and_then(|()| constraints.resume_what_is_simple()) {
                    Ok(()) => continue,
                    Err(Stop::Fail) => length = Some(count),
                    // The trial has not met this error, so it comes from a value that is no part of the answer.
                    Err(Stop::Error(_)) => {}
                    Err(stop) => return Err(stop),
                }
                break;
            }
            constraints.store.take_woken();
            Err(Stop::Fail)
        })?;
        Ok(length)
    }

    /// Solves the constraints that have been woken, and passes over those that need a choice or an evaluation.
    fn resume_what_is_simple(&mut self) -> Step {
        let call = Invocation { primitive: Primitive::Resume, must_hold: true, alternative: 0 };
        while let Some(woken) = self.store.take_woken() {
            for record in self.store.elements(woken).0 {
                Stop::unless(!matches!(self.resume(&call, record)?, Outcome::Value(Value::FALSE)))?;
            }
        }
        Ok(())
    }
}
