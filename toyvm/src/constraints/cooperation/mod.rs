//! How the finite-domain solver and the real one work together: bridges, projection, and strategies.

mod bridges;
mod projection;
mod resumption;
mod strategies;

use bytecode_spec::primitive::Cooperation as Operation;

use crate::constraints::Constraints;
use crate::store::{Note, Step, Value};
use crate::terms::{Invocation, Outcome};

#[derive(Clone, Copy, Debug, Default)]
pub struct Cooperation {
    pub projects: bool,
    pub follows_strategy: bool,
    /// How far the real end of a bridge may be from the integer end.
    pub tolerance: f64,
}

impl Constraints<'_> {
    #[inline(never)]
    pub fn run_cooperation(&mut self, call: &Invocation, operands: &[Value]) -> Step<Outcome> {
        use Operation::*;
        let result = match Operation::new(call.primitive, operands) {
            Resume { record } => return self.resume(call, record),
            Optimum { is_maximum, cost, integers } => return self.optimum(is_maximum == Value::TRUE, cost, integers),
            Bridge { integer, real } | Antibridge { integer, real } => return self.bridge(call, integer, real),
            Direct { name, operands } => return self.run_directly(call, name, operands),
            RealMate { integer } => {
                let integer = self.settle(integer)?;
                self.real_mate(integer)
            }
            IntegerMate { real } => {
                let real = self.settle(real)?;
                let mate = self.integer_mate(real);
                self.store.list(mate.into_iter())
            }
            AreCoupled {} => Value::boolean(self.store.note(Note::Coupling) == Value::TRUE),
            IsReal { value } => Value::boolean(self.store.attributes(value).real != Value::NIL),
            IsProjecting {} => Value::boolean(self.solvers.cooperation.projects),
            Adopt { is_real, value } => {
                self.adopt(is_real == Value::TRUE, value);
                Value::TRUE
            }
            Defer { is_real, goals } => {
                self.store.add_to_note(Note::deferred_goals(is_real == Value::TRUE), goals);
                Value::TRUE
            }
        };
        Ok(Outcome::Value(result))
    }
}
