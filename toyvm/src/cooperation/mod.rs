//! How the finite-domain solver and the real one work together: bridges, projection, and strategies.

mod bridges;
mod deferred;
mod projection;
mod strategies;

use bytecode_spec::Primitive::*;

use crate::machine::{Machine, Step};
use crate::primitives::{Invocation, Outcome};
use crate::terms::Note;
use crate::value::Value;

#[derive(Clone, Copy, Debug, Default)]
pub struct Cooperation {
    pub projects: bool,
    pub follows_strategy: bool,
    /// How far the real end of a bridge may be from the integer end.
    pub tolerance: f64,
}

impl Machine<'_> {
    #[inline(never)]
    pub fn cooperation_primitive(&mut self, call: &Invocation, arguments: &[Value]) -> Step<Outcome> {
        let goals = |is_real| if is_real == Value::TRUE { Note::RealGoals } else { Note::FiniteGoals };
        Ok(Outcome::Value(match (call.primitive, arguments) {
            (Bridge | Antibridge, &[integer, real]) => Value::boolean(self.bridge(call, integer, real)?),
            (RealMate, &[integer]) => self.settle(integer).map(|integer| self.real_mate(integer))?,
            (IntegerMate, &[real]) => {
                let mate = self.settle(real).map(|real| self.integer_mate(real))?;
                self.heap.list(mate.into_iter())
            }
            (AreCoupled, _) => Value::boolean(self.note(Note::Coupling) == Value::TRUE),
            (IsReal, &[value]) => Value::boolean(self.attributes(value).real != Value::NIL),
            (IsProjecting, _) => Value::boolean(self.settings.cooperation.projects),
            (Direct, &[name, operands]) => return self.run_directly(call, name, operands),
            (Adopt, &[is_real, value]) => self.adopt(is_real == Value::TRUE, value).map(|()| Value::TRUE)?,
            (Defer, &[is_real, goal]) => {
                self.add_to_note(goals(is_real), goal);
                Value::TRUE
            }
            (TakeDeferred, &[is_real]) => self.take_deferred(call.at, goals(is_real))?,
            _ => unreachable!("the verifier has checked the number of arguments"),
        }))
    }

    /// From here on, labeling has to let the real solver see each step.
    pub fn note_coupling(&mut self) {
        if self.note(Note::Coupling) != Value::TRUE {
            self.set_note(Note::Coupling, Value::TRUE);
        }
    }
}
