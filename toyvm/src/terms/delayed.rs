//! Constraints that wait for a variable: disequalities, bridges, and arithmetic that is not linear yet.
//!
//! Each is a record of a variable that is bound once it has been woken, its age, a primitive, and that one's operands.
//! Waking only queues it. The `wake` hook resumes it before the next instruction, and it may then be delayed anew.

use bytecode_spec::Primitive;
use bytecode_spec::key::SymbolId;

use super::Attributes;
use crate::machine::{Machine, Step, Stop};
use crate::primitives::{Invocation, Outcome};
use crate::value::{Value, tag};

/// The symbol of a record. No module has so many, so none can forge one.
const RECORD: SymbolId = SymbolId::MAX - 1;

/// The offset of a record's age from its header.
pub const AGE: usize = 2;

/// What the machine notes for the whole of the present branch.
#[derive(Clone, Copy)]
pub enum Note {
    /// The records of arithmetic that has waited.
    Waiting,
    FiniteGoals,
    RealGoals,
    /// `true` once the real solver has a say in a finite-domain variable.
    Coupling,
    /// The number of calls so far, under iterative deepening.
    Calls,
    /// The terms that strict equality has required to be total, if answers are to say so.
    Total,
    /// For the computation tree: the finished uses of rules, and the node that makes the next call.
    Uses,
    Caller,
}

const NOTES: usize = Note::Caller as usize + 1;

impl Machine<'_> {
    /// The notes are kept as a variable's attributes are, so backtracking and collection need to know nothing of them.
    pub fn note(&self, note: Note) -> Value {
        let record = self.heap.first(self.notes);
        if record.tag() == tag::ATTRIBUTES { self.heap.after_header(record)[note as usize] } else { Value::NIL }
    }

    pub fn set_note(&mut self, note: Note, value: Value) {
        self.effects += 1;
        let record = self.heap.first(self.notes);
        let mut notes = if record.tag() == tag::ATTRIBUTES { self.heap.parts(record) } else { [Value::NIL; NOTES] };
        notes[note as usize] = value;
        let record = self.heap.tuple(notes);
        self.heap.set_cell(self.notes, Value::pointer(tag::ATTRIBUTES, record.address()));
    }

    pub fn add_to_note(&mut self, note: Note, element: Value) {
        let list = self.heap.cons(element, self.note(note));
        self.set_note(note, list);
    }

    /// Makes a constraint wait for those of its resolved operands that are variables, and gives its record.
    pub fn delay(&mut self, primitive: Primitive, operands: &[Value]) -> Value {
        self.memo.has_made.delayed = true;
        let head = [self.heap.new_variable(), Value::int(self.effects as i64), Value::int(primitive as i64)];
        let part =
            |position: usize| if position < head.len() { head[position] } else { operands[position - head.len()] };
        let record = self.heap.applied(RECORD, (0..head.len() + operands.len()).map(part));
        operands.iter().filter(|operand| operand.is_cell()).for_each(|&variable| self.add_record(variable, record));
        record
    }

    fn add_record(&mut self, variable: Value, record: Value) {
        let attributes = self.attributes(variable);
        let delayed = self.heap.cons(record, attributes.delayed);
        self.set_attributes(variable, Attributes { delayed, ..attributes });
    }

    /// The records in a list that have not been woken, newest first.
    pub fn live_records(&self, list: Value) -> impl Iterator<Item = Value> {
        let is_live = |record: &Value| self.heap.resolve(self.heap.after_header(*record)[0]).is_cell();
        self.heap.elements(list).0.into_iter().filter(is_live)
    }

    /// The primitive of a record, and its resolved operands.
    pub fn read_record(&self, record: Value) -> Option<(Primitive, Vec<Value>)> {
        let [_, _, number, operands @ ..] = self.heap.arguments(record) else { return None };
        let primitive = Primitive::from_number(number.as_int()?.try_into().ok()?)?;
        Some((primitive, operands.iter().map(|&operand| self.heap.resolve(operand)).collect()))
    }

    /// Hands the disequalities of a variable that no solver knows to the one that it has been bound to.
    pub(super) fn pool_disequalities(&mut self, list: Value, survivor: Value) -> Step {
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
        for record in self.heap.elements(list).0 {
            if let [woken, _, primitive, ..] = *self.heap.after_header(record)
                && self.heap.resolve(woken).is_cell()
                && is_due(primitive)
            {
                self.heap.set_cell(woken, Value::TRUE);
                self.woken.push(record);
            }
        }
    }

    /// The queued records as a list, oldest first.
    #[inline(always)]
    pub fn take_woken(&mut self) -> Option<Value> {
        (!self.woken.is_empty()).then(|| {
            self.woken.sort_by_key(|&record| self.heap.words[record.address() + AGE].0);
            self.heap.list(self.woken.drain(..))
        })
    }

    pub fn resume(&mut self, call: &Invocation, record: Value) -> Step<Outcome> {
        let foreign = || Stop::error("the module resumes something that was not delayed");
        let (primitive, operands) = Some(record)
            .filter(|&record| record.tag() == tag::STRUCTURE && self.heap.first(record).payload() == RECORD)
            .and_then(|record| self.read_record(record))
            .ok_or_else(foreign)?;
        match (primitive, &operands[..]) {
            _ if operands.iter().any(|&operand| self.heap.is_suspended(operand)) => return Err(foreign()),
            (Primitive::Separate, &[left, right]) => return self.separate(call, left, right),
            (Primitive::Differ, &[left, right, _, _]) => return self.differ(call, left, right),
            (Primitive::Bridge, &[integer, real]) => self.impose_bridge(integer, real)?,
            (Primitive::Antibridge, &[integer, real]) => self.impose_antibridge(integer, real)?,
            (_, &[ref arguments @ .., result])
                if crate::reals::can_wait(primitive) && primitive.arity() == arguments.len() =>
            {
                self.impose_operation(primitive, arguments, result)?
            }
            _ => return Err(foreign()),
        }
        Ok(Outcome::boolean(true))
    }
}
