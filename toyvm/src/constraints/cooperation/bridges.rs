//! A bridge says that an integer and a real are the same number, and an antibridge that they are not.

use crate::constraints::truth::{TRUE_THEN_FALSE, chosen_truth};
use bytecode_spec::Primitive::{self, Antibridge, Bridge};
use dashu_base::Abs;
use solvers::real::Rational;

use crate::constraints::{Constraints, InSolvers};
use crate::store::{Number, Step, Stop, Value};
use crate::terms::{Invocation, Outcome};

impl Constraints<'_> {
    pub(super) fn bridge(&mut self, call: &Invocation, integer: Value, real: Value) -> Step<Outcome> {
        if !integer.is_cell() && !real.is_cell() {
            return Ok(Outcome::boolean(self.are_close(integer, real)? == (call.primitive == Bridge)));
        }
        let Some(truth) = chosen_truth(call) else { return Ok(TRUE_THEN_FALSE) };
        if truth == (call.primitive == Bridge) {
            self.impose_bridge(integer, real)?;
        } else {
            self.impose_antibridge(integer, real)?;
        }
        Ok(Outcome::boolean(truth))
    }

    pub(super) fn tolerance(&self) -> Rational {
        Number::Real(self.solvers.cooperation.tolerance).into_rational()
    }

    fn are_close(&self, integer: Value, real: Value) -> Step<bool> {
        Ok((self.store.rational(integer)? - self.store.rational(real)?).abs() <= self.tolerance())
    }

    /// The integer that a known real stands for, if there is one within the tolerance.
    fn nearest_integer(&mut self, real: Value) -> Option<Value> {
        let nearest = self.store.new_number(self.store.rational(real).ok()?.round().into());
        self.are_close(nearest, real).ok()?.then_some(nearest)
    }

    /// The two ends of each bridge or antibridge that a variable has.
    fn spans(&self, kind: Primitive, variable: Value) -> impl Iterator<Item = (Value, Value)> {
        let records = self
            .store
            .live_records(self.store.attributes(variable).delayed)
            .filter_map(|record| self.store.read_record(record));
        records.filter(move |&(primitive, _)| primitive == kind).map(|(_, ends)| (ends[0], ends[1]))
    }

    pub fn impose_bridge(&mut self, integer: Value, real: Value) -> Step {
        let ends = self.settle_all(&[integer, real])?;
        let (integer, real) = (ends[0], ends[1]);
        match (integer.is_cell(), real.is_cell()) {
            (false, false) => Stop::unless(self.are_close(integer, real)?),
            (false, true) => self.terms().equate(real, integer),
            (true, false) => {
                self.nearest_integer(real).ok_or(Stop::Fail).and_then(|nearest| self.terms().equate(integer, nearest))
            }
            (true, true) if integer == real => self.solver_operand("#==", integer).map(drop),
            (true, true) => {
                Stop::unless(!self.spans(Antibridge, integer).any(|ends| ends == (integer, real)))?;
                // A variable has one bridge, so a second says that the far ends are the same.
                let own = self.spans(Bridge, integer).find(|&(end, _)| end == integer).map(|(_, mate)| (mate, real));
                match own
                    .or_else(|| self.spans(Bridge, real).find(|&(_, end)| end == real).map(|(mate, _)| (mate, integer)))
                {
                    Some((mate, end)) => self.terms().equate(mate, end),
                    None => {
                        self.span(Bridge, integer, real);
                        Ok(())
                    }
                }
            }
        }
    }

    pub fn impose_antibridge(&mut self, integer: Value, real: Value) -> Step {
        let ends = self.settle_all(&[integer, real])?;
        let (integer, real) = (ends[0], ends[1]);
        match (integer.is_cell(), real.is_cell()) {
            (false, false) => Stop::unless(!self.are_close(integer, real)?),
            (false, true) if self.tolerance().is_zero() => self.exclude_real(real, integer),
            (true, false) => {
                self.finite_operand(integer);
                self.nearest_integer(real).map_or(Ok(()), |nearest| self.separate_finite(integer, nearest).map(drop))
            }
            _ => {
                Stop::unless(integer != real && !self.spans(Bridge, real).any(|ends| ends == (integer, real)))?;
                self.span(Antibridge, integer, real);
                Ok(())
            }
        }
    }

    fn span(&mut self, kind: Primitive, integer: Value, real: Value) {
        if integer.is_cell() {
            self.finite_operand(integer);
        }
        self.real_operand(real);
        self.store.delay(kind, &[integer, real]);
        self.store.note_coupling();
    }

    /// What stands for a resolved integer that is no sum in the real solver; a bridge is made if need be.
    pub(super) fn real_mate(&mut self, integer: Value) -> Value {
        if !integer.is_cell() || self.store.attributes(integer).real_var().is_some() {
            return integer;
        }
        let mate = self.spans(Bridge, integer).find(|&(end, _)| end == integer);
        mate.map(|(_, mate)| mate).unwrap_or_else(|| {
            let mate = self.store.new_variable();
            self.span(Bridge, integer, mate);
            mate
        })
    }

    /// What stands for a resolved real in the finite-domain solver, if anything does.
    pub(super) fn integer_mate(&mut self, real: Value) -> Option<Value> {
        match self.store.attributes(real).finite_var() {
            _ if !real.is_cell() => self.nearest_integer(real),
            Some(_) => Some(real),
            None => self.spans(Bridge, real).find(|&(_, end)| end == real).map(|(mate, _)| mate),
        }
    }

    /// Gives a real variable that has no bridge a new one.
    pub(super) fn new_integer_mate(&mut self, real: Value) {
        let mate = self.store.new_variable();
        self.span(Bridge, mate, real);
    }
}
