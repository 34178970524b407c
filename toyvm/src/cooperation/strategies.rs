//! Calling the program's post functions in the place of primitive constraints, and what those are built from.

use bytecode_spec::Post;
use bytecode_spec::Primitive::{self, *};

use super::Cooperation;
use crate::machine::{Machine, Step, Stop};
use crate::primitives::{Invocation, Outcome};
use crate::value::Value;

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

impl Machine<'_> {
    /// The call that takes the place of a primitive, if a strategy has one.
    #[inline]
    pub fn call_strategy(&mut self, call: &Invocation, arguments: &[Value]) -> Option<Outcome> {
        let (post, name) = self.settings.cooperation.follows_strategy.then(|| replacement(call.primitive))??;
        self.module.metadata().strategy[post as usize]?;
        let arguments = match (post, arguments) {
            (Post::Domain | Post::Belongs, _) => {
                std::array::from_fn(|index| arguments.get(index).copied().unwrap_or(Value::NIL))
            }
            (_, &[left, right]) if left.is_cell() || right.is_cell() => {
                let result = if call.must_hold { Value::TRUE } else { self.heap.new_variable() };
                [left, self.heap.string(name), right, result]
            }
            _ => return None,
        };
        Some(Outcome::Post(post, arguments))
    }

    pub(super) fn run_directly(&mut self, call: &Invocation, name: Value, operands: Value) -> Step<Outcome> {
        let name: String = self.heap.elements(name).0.into_iter().filter_map(Value::as_char).collect();
        let operands: Vec<_> =
            self.heap.arguments(operands).iter().map(|&operand| self.heap.resolve(operand)).collect();
        let fits = |primitive: &&Primitive| {
            primitive.name() == name
                && primitive.arity() == operands.len()
                && (replacement(**primitive).is_some() || matches!(primitive, Equal | Unequal))
        };
        let primitive = Primitive::ALL
            .iter()
            .find(fits)
            .filter(|_| !operands.iter().any(|&operand| self.heap.is_suspended(operand)));
        let &primitive = primitive
            .ok_or_else(|| Stop::error(format!("a strategy has no operator \"{}\"", name.trim_start_matches('#'))))?;

        let usual = self.settings.cooperation;
        self.settings.cooperation = Cooperation { projects: false, follows_strategy: false, ..usual };
        // A sum that was posted later would be projected then.
        let outcome =
            self.run_primitive(&Invocation { primitive, ..*call }, &operands).and_then(|outcome| match outcome {
                Outcome::Value(result) => self.settle(result).map(Outcome::Value),
                other => Ok(other),
            });
        self.settings.cooperation = usual;
        outcome
    }

    pub(super) fn adopt(&mut self, is_real: bool, value: Value) -> Step {
        let mut records =
            self.live_records(self.attributes(value).delayed).filter_map(|record| self.read_record(record));
        let has_disequality = records.any(|(primitive, _)| primitive == Separate);
        drop(records);
        match (has_disequality, is_real) {
            (false, _) => {}
            (true, false) => _ = self.finite_operand(value),
            (true, true) => _ = self.real_operand(value),
        }
        Ok(())
    }
}
