//! Binding an unbound variable to each value that an instruction can go on with.

use bytecode_spec::Constant;
use bytecode_spec::key::Key;
use bytecode_spec::operand::{Cases, Fields, Label, list_order};

use super::{Cursor, Machine};
use crate::store::{Step, Stop, Value, tag};

/// A guess is a position in the module's list, and below that the number of arguments held.
const HELD_BITS: u32 = 24;

impl Machine<'_> {
    /// Takes the next of `count` alternatives for `variable`, and goes on with its case if that is given, or else repeats
    /// the instruction.
    #[inline(always)]
    fn narrow(
        &mut self,
        at: Cursor,
        variable: Value,
        count: usize,
        case: impl FnOnce(usize) -> (Value, Option<(Fields, Label)>),
    ) -> Cursor {
        if self.store.wants_collection() {
            return self.collect_and_repeat(at);
        }
        let position = (std::mem::take(&mut self.alternative) as usize).min(count - 1);
        if position + 1 < count {
            self.push_choice(at, position as u64 + 1);
        }
        let (key, shortcut) = case(position);
        let value = match key.tag() {
            tag::HEADER => self.store.most_general(key.payload(), key.count(), self.store.marks(variable)),
            tag::BOXED => self.constants.build(&mut self.store, self.module, key.payload()),
            _ => key,
        };
        match (self.terms().bind(variable, value), shortcut) {
            (Ok(()), Some((fields, label))) if !self.store.has_woken() => {
                at.frame.fill(fields.0, self.store.arguments(value));
                Cursor { pc: at.pc.forward(label.0), ..at }
            }
            (Ok(()), _) => self.repeat(at),
            (Err(stop), _) => self.stop(at, stop),
        }
    }

    #[inline(never)]
    pub(super) fn narrow_to_cases(&mut self, at: Cursor, variable: Value, fields: Fields, cases: Cases) -> Cursor {
        self.narrow(at, variable, cases.count(), |position| {
            let (key, label) = cases.get(position);
            (Value(key), Some((fields, label)))
        })
    }

    #[inline(never)]
    pub(super) fn narrow_to_list(&mut self, at: Cursor, variable: Value, order: u32) -> Cursor {
        let keys: &[Value] = match order {
            list_order::NIL_THEN_CONS => &[Value::NIL, Value::CONS],
            list_order::CONS_THEN_NIL => &[Value::CONS, Value::NIL],
            _ => &[Value::CONS],
        };
        self.narrow(at, variable, keys.len(), |position| (keys[position], None))
    }

    #[inline(never)]
    pub(super) fn narrow_to_boolean(&mut self, at: Cursor, variable: Value) -> Cursor {
        self.narrow(at, variable, 2, |position| (Value::boolean(position == 0), None))
    }

    /// The case for a real or a big integer, which its word does not identify.
    #[cold]
    pub(super) fn case_of_number(&self, number: Value, cases: Cases) -> Option<Label> {
        let number = self.store.number(number)?;
        let matches = |word| match Key::decode(word) {
            Some(Key::Int(n)) => number == n.into(),
            Some(Key::Number(offset)) => {
                Constant::read(self.module.constants(), offset).and_then(|constant| constant.try_into().ok())
                    == Some(number.clone())
            }
            _ => false,
        };
        cases.iter().find(|&(word, _)| matches(word)).map(|(_, label)| label)
    }

    /// Binds an applied variable to the next partial application that fits its type.
    #[cold]
    pub(super) fn guess_function(&mut self, at: Cursor, variable: Value) -> Cursor {
        if self.store.wants_collection() {
            return self.collect_and_repeat(at);
        }
        match self.next_guess(at, variable) {
            Ok(()) => self.repeat(at),
            Err(stop) => self.stop(at, stop),
        }
    }

    fn next_guess(&mut self, at: Cursor, variable: Value) -> Step {
        let (metadata, alternative) = (self.module.metadata(), std::mem::take(&mut self.alternative));
        let (position, held) = (alternative >> HELD_BITS, alternative & ((1 << HELD_BITS) - 1));
        let &symbol = metadata.guesses.get(position as usize).ok_or(Stop::Fail)?;
        if held >= u64::from(metadata.symbols[symbol as usize].arity) {
            self.push_choice(at, (position + 1) << HELD_BITS);
            return Err(Stop::Fail);
        }
        self.push_choice(at, alternative + 1);
        let guess = self.store.most_general(symbol, held as usize, self.store.marks(variable));
        Stop::unless(self.terms().fits_type_of(variable, guess)?)?;
        self.terms().bind(variable, guess)
    }
}
