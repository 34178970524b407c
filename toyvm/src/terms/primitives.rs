//! The primitives that apply to values of any type.

use bytecode_spec::primitive::Terms as Operation;

use super::lookahead::first_possible;
use crate::store::{Step, Stop, Value};
use crate::terms::{Invocation, Outcome, Solvers, Terms};

impl<S: Solvers> Terms<'_, S> {
    /// The operands are resolved head normal forms.
    #[inline(always)]
    pub fn run(&mut self, call: &Invocation, operands: &[Value]) -> Step<Outcome> {
        use Operation::*;
        match Operation::new(call.primitive, operands) {
            Equal { left, right } => {
                // An equality that may yet turn out false requires nothing, unless both sides are the same.
                if self.walks.notes_totality && left == right {
                    self.note_totality(left, right);
                }
                self.compare_terms(left, right, true)
            }
            Unify { left, right } => {
                if self.walks.notes_totality {
                    self.note_totality(left, right);
                }
                self.impose_equality(left, right)
            }
            Unequal { left, right } => self.compare_terms(left, right, false),
            Separate { left, right } => self.separate(call, left, right),
            Differ { left, right } => self.differ(call, left, right),
            Separations { more } => {
                self.walks.separations += i64::from(more != Value::int(0));
                Ok(Outcome::Value(Value::int(self.walks.separations)))
            }

            Whole { term } => self.make_whole(term),
            WholeAs { witness, term } => self.make_whole_as(witness, term),
            AreWhole { tuple } => Ok(self.mark_components(tuple)),

            Defined { .. } => Ok(Outcome::boolean(true)),
            Known { term } => Ok(Outcome::boolean(!term.is_cell())),
            MayMatch { term, patterns } => Ok(Outcome::Value(first_possible(self.store, term, patterns))),
            Error { message } => {
                let characters = self.store.elements(message).0.into_iter().filter_map(Value::as_char);
                Err(Stop::error(characters.collect::<String>()))
            }
        }
    }
}
