//! Constraints that wait for a variable: disequalities, bridges, and arithmetic that is not linear yet.
//!
//! Each is a *record* on the heap: a flag that is bound once it has been woken, its age, a primitive, and its operands.
//! Waking only queues it. The `wake` hook resumes it before the next instruction, and it may then be delayed anew.

use bytecode_spec::Primitive;
use bytecode_spec::key::SymbolId;

use super::Attributes;
use crate::store::{Step, Stop, Store, Value, tag};

/// The symbol of a record. No module has so many, so none can forge one.
const RECORD: SymbolId = SymbolId::MAX - 1;

/// The offset of a record's age from its header.
pub const AGE: usize = 2;

impl Store {
    /// Makes a constraint wait for those of its resolved operands that are variables, and gives its record.
    pub fn delay(&mut self, primitive: Primitive, operands: &[Value]) -> Value {
        self.has_delayed = true;
        let head = [self.new_variable(), Value::int(self.effects as i64), Value::int(primitive as i64)];
        let part =
            |position: usize| if position < head.len() { head[position] } else { operands[position - head.len()] };
        let record = self.applied(RECORD, (0..head.len() + operands.len()).map(part));
        for &variable in operands.iter().filter(|operand| operand.is_cell()) {
            self.add_record(variable, record);
        }
        record
    }

    /// Until a constraint has been delayed, nothing needs to look for one.
    pub fn has_ever_delayed(&self) -> bool {
        self.has_delayed
    }

    fn add_record(&mut self, variable: Value, record: Value) {
        let attributes = self.attributes(variable);
        let delayed = self.cons(record, attributes.delayed);
        self.set_attributes(variable, Attributes { delayed, ..attributes });
    }

    /// The records in a list that have not been woken, newest first.
    pub fn live_records(&self, list: Value) -> impl Iterator<Item = Value> {
        let is_live = |record: &Value| self.resolve(self.after_header(*record)[0]).is_cell();
        self.elements(list).0.into_iter().filter(is_live)
    }

    /// Whether [`Self::delay`] has made a value.
    pub fn is_record(&self, value: Value) -> bool {
        value.tag() == tag::STRUCTURE && self.first(value).payload() == RECORD
    }

    /// The primitive of a record, and its resolved operands.
    pub fn read_record(&self, record: Value) -> Option<(Primitive, Vec<Value>)> {
        let [_, _, number, operands @ ..] = self.arguments(record) else { return None };
        let primitive = Primitive::from_number(number.as_int()?.try_into().ok()?)?;
        Some((primitive, operands.iter().map(|&operand| self.resolve(operand)).collect()))
    }

    /// Hands the disequalities of a variable that no solver knows to the one that it has been bound to.
    pub fn pool_disequalities(&mut self, list: Value, survivor: Value) -> Step {
        if list != Value::NIL {
            self.wake_where(list, |primitive| primitive == Value::int(Primitive::Differ as i64));
        }
        for record in self.live_records(list).collect::<Vec<_>>() {
            Stop::unless(self.read_record(record).is_none_or(|(_, sides)| sides[0] != sides[1]))?;
            self.add_record(survivor, record);
        }
        Ok(())
    }

    #[inline]
    pub fn wake(&mut self, list: Value) {
        if list != Value::NIL {
            self.wake_where(list, |_| true);
        }
    }

    /// Lets a variable's disequalities follow it into a solver.
    #[inline]
    pub fn wake_disequalities(&mut self, list: Value) {
        if list != Value::NIL {
            let disequalities = [Primitive::Separate, Primitive::Differ].map(|primitive| Value::int(primitive as i64));
            self.wake_where(list, |primitive| disequalities.contains(&primitive));
        }
    }

    fn wake_where(&mut self, list: Value, is_due: impl Fn(Value) -> bool) {
        for record in self.elements(list).0 {
            if let [woken, _, primitive, ..] = *self.after_header(record)
                && self.resolve(woken).is_cell()
                && is_due(primitive)
            {
                self.set_cell(woken, Value::TRUE);
                self.woken.push(record);
            }
        }
    }

    #[inline(always)]
    pub fn has_woken(&self) -> bool {
        !self.woken.is_empty()
    }

    /// The queued records as a list, oldest first.
    #[inline(always)]
    pub fn take_woken(&mut self) -> Option<Value> {
        if self.woken.is_empty() {
            return None;
        }
        self.woken.sort_by_key(|&record| self.words[record.address() + AGE].0);
        let mut list = Value::NIL;
        while let Some(record) = self.woken.pop() {
            list = self.cons(record, list);
        }
        Some(list)
    }
}
