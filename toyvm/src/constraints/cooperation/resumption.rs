//! Solving a delayed constraint again, once it has been woken.

use bytecode_spec::Primitive;

use crate::constraints::Constraints;
use crate::constraints::reals::can_wait;
use crate::store::{Step, Stop, Value};
use crate::terms::{Invocation, Outcome};

impl Constraints<'_> {
    pub fn resume(&mut self, call: &Invocation, record: Value) -> Step<Outcome> {
        let foreign = || Stop::error("the module resumes something that was not delayed");
        if !self.store.is_record(record) {
            return Err(foreign());
        }
        let (primitive, operands) = self.store.read_record(record).ok_or_else(foreign)?;
        match (primitive, &operands[..]) {
            _ if operands.iter().any(|&operand| self.store.is_suspended(operand)) => return Err(foreign()),
            (Primitive::Separate, &[left, right]) => return self.terms().separate(call, left, right),
            (Primitive::Differ, &[left, right, _, _]) => return self.terms().differ(call, left, right),
            (Primitive::Bridge, &[integer, real]) => self.impose_bridge(integer, real)?,
            (Primitive::Antibridge, &[integer, real]) => self.impose_antibridge(integer, real)?,
            (_, &[ref arguments @ .., result]) if can_wait(primitive) && primitive.arity() == arguments.len() => {
                self.impose_operation(primitive, arguments, result)?
            }
            _ => return Err(foreign()),
        }
        Ok(Outcome::boolean(true))
    }
}
