//! Calling the program's post functions in the place of primitive constraints, and what those are built from.

use bytecode_spec::Post;
use bytecode_spec::Primitive::{self, *};

use super::Cooperation;
use crate::constraints::Constraints;
use crate::store::{Step, Stop, Value};
use crate::terms::{Invocation, Outcome};

/// The function that replaces a primitive, and the name that an operator has there.
fn replacement(primitive: Primitive) -> Option<(Post, &'static str)> {
    Some(match primitive {
        FdEqual => (Post::FdOperator, "=="),
        FdUnequal => (Post::FdOperator, "/="),
        FdAdd | FdSubtract | FdMultiply | FdLess | FdLessOrEqual | FdGreater | FdGreaterOrEqual => {
            (Post::FdOperator, primitive.name().trim_start_matches('#'))
        }
        Add | Subtract | Multiply | Quotient | Less | LessOrEqual | Greater | GreaterOrEqual => {
            (Post::RealOperator, primitive.name())
        }
        FdDomain => (Post::Domain, ""),
        FdBelongs => (Post::Belongs, ""),
        _ => return None,
    })
}

impl Constraints<'_> {
    /// The call that takes the place of a primitive, if a strategy has one.
    #[inline]
    pub fn call_strategy(&mut self, call: &Invocation, arguments: &[Value]) -> Option<Outcome> {
        let (post, name) = self.solvers.cooperation.follows_strategy.then(|| replacement(call.primitive))??;
        self.module.metadata().strategy[post as usize]?;
        let arguments = match (post, arguments) {
            (Post::Domain | Post::Belongs, _) => {
                std::array::from_fn(|index| arguments.get(index).copied().unwrap_or(Value::NIL))
            }
            (_, &[left, right]) if left.is_cell() || right.is_cell() => {
                let result = if call.must_hold { Value::TRUE } else { self.store.new_variable() };
                [left, self.store.string(name), right, result]
            }
            _ => return None,
        };
        Some(Outcome::Post(post, arguments))
    }

    pub(super) fn run_directly(&mut self, call: &Invocation, name: Value, operands: Value) -> Step<Outcome> {
        let name: String = self.store.elements(name).0.into_iter().filter_map(Value::as_char).collect();
        let operands: Vec<_> =
            self.store.arguments(operands).iter().map(|&operand| self.store.resolve(operand)).collect();
        let fits = |primitive: &&Primitive| {
            primitive.name() == name
                && primitive.arity() == operands.len()
                && (replacement(**primitive).is_some() || matches!(primitive, Equal | Unequal))
        };
        let primitive = Primitive::ALL
            .iter()
            .find(fits)
            .filter(|_| !operands.iter().any(|&operand| self.store.is_suspended(operand)));
        let &primitive = primitive
            .ok_or_else(|| Stop::error(format!("a strategy has no operator \"{}\"", name.trim_start_matches('#'))))?;

        let usual = self.solvers.cooperation;
        self.solvers.cooperation = Cooperation { projects: false, follows_strategy: false, ..usual };
        // A sum that was posted later would be projected then.
        let outcome = self.run(&Invocation { primitive, ..*call }, &operands).and_then(|outcome| match outcome {
            Outcome::Value(result) => self.settle(result).map(Outcome::Value),
            other => Ok(other),
        });
        self.solvers.cooperation = usual;
        outcome
    }

    /// Hands a variable to one of the solvers, if it has disequalities.
    pub(super) fn adopt(&mut self, is_real: bool, value: Value) {
        let is_disequality = |record| matches!(self.store.read_record(record), Some((Separate, _)));
        if !self.store.live_records(self.store.attributes(value).delayed).any(is_disequality) {
            return;
        }
        if is_real {
            self.real_operand(value);
        } else {
            self.finite_operand(value);
        }
    }
}
