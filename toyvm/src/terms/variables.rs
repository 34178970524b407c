//! Binding variables, and the attributes that make a binding do more.

use crate::machine::{Machine, Step, Stop};
use crate::value::{Value, tag};

/// What is known of an unbound variable. `[]` stands for nothing.
#[derive(Clone, Copy)]
pub struct Attributes {
    /// A list of records: a variable that is bound once the record has been woken, its age, and the two sides. If both
    /// sides are variables, they share the record.
    pub disequalities: Value,
    /// The number of a finite-domain variable, or a sum that has not been posted.
    pub solver: Value,
    pub type_term: Value,
}

/// A disequality that must be solved again.
pub struct Woken {
    pub age: u64,
    pub sides: [Value; 2],
}

impl Attributes {
    pub const NONE: Self = Self { disequalities: Value::NIL, solver: Value::NIL, type_term: Value::NIL };
}

impl Machine<'_> {
    /// The attributes of a resolved value; none unless it is a variable that has some.
    #[inline(always)]
    pub fn attributes(&self, value: Value) -> Attributes {
        if !value.is_cell() || self.heap.first(value).tag() != tag::ATTRIBUTES {
            return Attributes::NONE;
        }
        let [disequalities, solver, type_term] = self.heap.parts(self.heap.first(value));
        Attributes { disequalities, solver, type_term }
    }

    pub fn set_attributes(&mut self, variable: Value, Attributes { disequalities, solver, type_term }: Attributes) {
        self.effects += 1;
        let record = self.heap.tuple([disequalities, solver, type_term]);
        self.heap.set_cell(variable, Value::pointer(tag::ATTRIBUTES, record.address()));
    }

    /// Binds an unbound variable to a value without suspensions, or to another variable.
    #[inline(always)]
    pub fn bind(&mut self, variable: Value, value: Value) -> Step {
        self.effects += 1;
        if self.heap.first(variable) == Value::UNBOUND {
            self.heap.set_cell(variable, value);
            return Ok(());
        }
        self.bind_attributed(variable, value)
    }

    #[inline(never)]
    fn bind_attributed(&mut self, variable: Value, value: Value) -> Step {
        let Attributes { disequalities, solver, type_term } = self.attributes(variable);
        self.heap.set_cell(variable, value);
        if type_term != Value::NIL {
            self.spread_type(value, type_term);
        }
        if value.is_cell() && self.attributes(value).solver == Value::NIL {
            self.pool_disequalities(disequalities, value)?;
        } else {
            self.wake(disequalities);
        }
        if solver == Value::NIL { Ok(()) } else { self.bind_in_solver(solver, value) }
    }

    /// The records in a list that have not been woken, and their sides.
    pub fn live_disequalities(&self, list: Value) -> impl Iterator<Item = (Value, [Value; 2])> {
        self.heap.elements(list).0.into_iter().filter_map(|record| {
            let [woken, _, left, right] = self.heap.parts(record).map(|part| self.heap.resolve(part));
            woken.is_cell().then_some((record, [left, right]))
        })
    }

    fn add_disequality(&mut self, variable: Value, record: Value) {
        let attributes = self.attributes(variable);
        let disequalities = self.heap.cons(record, attributes.disequalities);
        self.set_attributes(variable, Attributes { disequalities, ..attributes });
    }

    pub(super) fn store_disequality(&mut self, variable: Value, term: Value) {
        let woken = self.heap.new_variable();
        let record = self.heap.tuple([woken, Value::int(self.effects as i64), variable, term]);
        [variable, term].into_iter().filter(|side| side.is_cell()).for_each(|side| self.add_disequality(side, record));
    }

    fn pool_disequalities(&mut self, list: Value, survivor: Value) -> Step {
        for (record, [left, right]) in self.live_disequalities(list).collect::<Vec<_>>() {
            Stop::unless(left != right)?;
            self.add_disequality(survivor, record);
        }
        Ok(())
    }

    /// Queues a variable's disequalities. They are solved before the next instruction.
    #[inline]
    pub fn wake(&mut self, list: Value) {
        if list == Value::NIL {
            return;
        }
        for (record, sides) in self.live_disequalities(list).collect::<Vec<_>>() {
            let [woken, age, ..] = self.heap.parts::<4>(record);
            self.heap.set_cell(woken, Value::TRUE);
            self.woken.push(Woken { age: age.0, sides });
        }
    }

    /// The sides of the queued disequalities as one list, oldest first.
    #[inline(always)]
    pub fn take_woken(&mut self) -> Option<Value> {
        (!self.woken.is_empty()).then(|| {
            self.woken.sort_by_key(|woken| woken.age);
            self.heap.list(self.woken.drain(..).flat_map(|woken| woken.sides))
        })
    }
}
