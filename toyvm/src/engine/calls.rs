//! Calls, returns, and the evaluation of suspensions.

use bytecode_spec::Hook;
use bytecode_spec::instruction::{Instruction, Pc};
use bytecode_spec::metadata::SymbolKind;
use bytecode_spec::operand::{Srcs, Target};

use super::stack::{Destination, Frame};
use super::{Cursor, Event, Machine};
use crate::store::{Value, tag};
use crate::terms::quick::{Flat, bind_to_lazy_cell, unify_flat};

/// An instruction that gives a result, and what is to become of that.
#[derive(Clone, Copy)]
pub struct Site {
    pub at: Cursor,
    pub next: Pc,
    pub target: Target,
}

impl Site {
    /// Only `true` will do as a result.
    #[inline(always)]
    pub fn must_hold(self) -> bool {
        match self.target {
            Target::TAIL => self.at.frame.destination() == Destination::HOLDS,
            target => target.register().is_none(),
        }
    }

    /// A condition to solve before the instruction at `at` runs again.
    pub fn before(at: Cursor) -> Self {
        Self { at, next: at.pc, target: Target::HOLDS }
    }
}

impl Machine<'_> {
    #[inline(always)]
    fn open_frame(&self, Site { at, next, target }: Site) -> Frame {
        match target {
            Target::TAIL => self.stack.replace(at.frame),
            Target::LAST if at.frame.destination() == Destination::HOLDS => self.stack.replace(at.frame),
            Target::LAST => self.stack.push(at.frame, next, Destination::HOLDS),
            _ => self.stack.push(at.frame, next, Destination::of(target)),
        }
    }

    #[inline(always)]
    pub(super) fn start_function(&mut self, frame: Frame, entry: u32) -> Cursor {
        let function = self.code.forward(entry);
        // SAFETY: the verifier has checked every entry, in the code and in the metadata.
        self.stack.occupy(frame, unsafe { function.function_registers() });
        self.fuel -= 1;
        Cursor { pc: function.forward(Instruction::FUNCTION_WORDS), frame }
    }

    /// Starts a function whose arguments are in `frame`.
    #[inline(always)]
    pub(super) fn enter(&mut self, frame: Frame, entry: u32) -> Cursor {
        let at = self.start_function(frame, entry);
        if self.fuel <= 0 || self.stack.must_grow() { self.poll(at) } else { at }
    }

    #[inline(always)]
    pub(super) fn call(&mut self, site: Site, entry: u32, arguments: Srcs) -> Cursor {
        let get = |register| site.at.frame.get(register);
        // A tail call overwrites the registers that it reads, so all are read first.
        let frame = match *arguments.0 {
            [a, b, c, d, ref more @ ..] => {
                let spare = self.stack.spare();
                let first = [get(a), get(b), get(c), get(d)];
                (4..).zip(more).for_each(|(position, &register)| spare.set(position, get(register)));
                let frame = self.open_with(site, &first);
                (4..arguments.0.len() as u32).for_each(|position| frame.set(position, spare.get(position)));
                frame
            }
            [a, b, c] => self.open_with(site, &[get(a), get(b), get(c)]),
            [a, b] => self.open_with(site, &[get(a), get(b)]),
            ref few => {
                let only = few.first().map_or(Value::NIL, |&a| get(a));
                self.open_with(site, &[only])
            }
        };
        self.enter(frame, entry)
    }

    #[inline(always)]
    pub(super) fn open_with(&self, site: Site, arguments: &[Value]) -> Frame {
        let frame = self.open_frame(site);
        frame.fill(0, arguments);
        frame
    }

    #[inline(always)]
    pub(super) fn call_hook(&mut self, site: Site, hook: Hook, arguments: &[Value]) -> Cursor {
        let frame = self.open_with(site, arguments);
        self.enter(frame, self.module.metadata().hooks[hook as usize])
    }

    /// Applies a resolved value to one or two arguments.
    #[inline(always)]
    pub(super) fn apply(&mut self, site: Site, callee: Value, arguments: &[Value]) -> Cursor {
        let (symbol, held) = match (callee.tag(), callee.as_atom()) {
            (tag::STRUCTURE, _) => (self.store.first(callee).payload(), self.store.after_header(callee)),
            (_, Some(symbol)) => (symbol, &[][..]),
            _ if callee.is_cell() => return self.guess_function(site.at, callee),
            // Only opaque decomposition can make something that is no function get applied.
            _ => return self.fail(),
        };
        let symbol = &self.module.metadata().symbols[symbol as usize];
        match symbol.kind {
            SymbolKind::Function { entry } if held.len() + arguments.len() == symbol.arity as usize => {
                let frame = self.open_with(site, held);
                frame.fill(held.len() as u32, arguments);
                self.enter(frame, entry)
            }
            _ => self.apply_inexactly(site, callee, arguments),
        }
    }

    #[inline(never)]
    fn apply_inexactly(&mut self, site: Site, callee: Value, arguments: &[Value]) -> Cursor {
        if self.store.wants_collection() {
            return self.collect_and_repeat(site.at);
        }
        let (id, all) = (self.store.key(callee).payload(), &mut self.arguments);
        all.clear();
        all.extend(self.store.arguments(callee).iter().chain(arguments));
        let symbol = &self.module.metadata().symbols[id as usize];
        match (symbol.kind, arguments) {
            _ if all.len() <= symbol.arity as usize => {
                let partial = self.store.applied(id, all.iter().copied());
                self.deliver(site, partial)
            }
            (SymbolKind::Function { .. }, &[first, second]) => {
                self.call_hook(site, Hook::ApplyTwice, &[callee, first, second])
            }
            _ => self.fail(),
        }
    }

    /// Evaluates a suspension, and then repeats the instruction at `at`.
    #[inline(always)]
    pub(super) fn force(&mut self, at: Cursor, mut cell: Value) -> Cursor {
        // A selection needs no frame: the tuple is evaluated in its place, and then the component is taken.
        while self.store.first(cell).is_selection() {
            let tuple = self.store.resolve(self.store[cell.address() + 1]);
            let Some(address) = self.store.selected_address(cell, tuple) else {
                cell = if tuple.is_cell() && self.store.first(tuple).is_suspension() { tuple } else { cell };
                break;
            };
            let component = self.store[address];
            self.store.set_cell(cell, component);
            if !component.is_cell() || !self.store.first(component).is_suspension() {
                return at;
            }
            cell = component;
        }
        let frame = self.stack.push(at.frame, at.pc, Destination(cell));
        let header = self.store.first(cell);
        frame.fill(0, self.store.after_header(cell));
        self.store.start_running(cell);
        self.enter(frame, header.payload())
    }

    #[inline(never)]
    pub(super) fn force_out_of_line(&mut self, at: Cursor, cell: Value) -> Cursor {
        self.force(at, cell)
    }

    /// Returns the value of a suspension. If that is to be the value of another one, the two become one, so a loop that
    /// goes through suspensions needs no stack.
    #[inline(always)]
    pub(super) fn return_suspended(&mut self, at: Cursor, cell: Value) -> Cursor {
        let Destination(outer) = at.frame.destination();
        if !outer.is_cell() || self.store.first(cell).is_selection() {
            return self.force_out_of_line(at, cell);
        }
        let (frame, header) = (self.stack.replace(at.frame), self.store.first(cell));
        frame.fill(0, self.store.after_header(cell));
        self.store.set_cell(cell, outer);
        self.enter(frame, header.payload())
    }

    /// Returns a resolved head normal form from the frame of `at`.
    #[inline(always)]
    pub(super) fn return_value(&mut self, at: Cursor, value: Value) -> Cursor {
        let (destination, caller) = (at.frame.destination(), at.frame.caller());
        if destination.0.is_cell() {
            self.store.set_cell(destination.0, value);
        } else if let Some(register) = destination.register() {
            caller.set(register, value);
        } else if destination != Destination::HOLDS || value != Value::TRUE {
            return self.return_unusually(at, value);
        }
        self.leave(at.frame)
    }

    #[inline(always)]
    fn leave(&mut self, frame: Frame) -> Cursor {
        self.stack.release(frame);
        Cursor { pc: frame.return_to(), frame: frame.caller() }
    }

    #[inline(never)]
    pub(super) fn return_unusually(&mut self, at: Cursor, value: Value) -> Cursor {
        if at.frame.destination() == Destination::ANSWER {
            return self.halt(Event::Answer(value));
        }
        if !self.store.is_variable(value) {
            return self.fail();
        }
        match self.terms().bind(value, Value::TRUE) {
            Ok(()) => self.deliver_after_waking(Site { at, next: at.pc, target: Target::TAIL }, Value::TRUE),
            Err(stop) => self.stop(at, stop),
        }
    }

    /// Gives an instruction's result to its target.
    #[inline(always)]
    pub(super) fn deliver(&mut self, Site { at, next, target }: Site, value: Value) -> Cursor {
        match target.register() {
            Some(register) => at.frame.set(register, value),
            None if target == Target::TAIL => return self.return_value(at, value),
            None if value != Value::TRUE => return self.fail(),
            None if target == Target::LAST && at.frame.destination() == Destination::HOLDS => {
                return self.leave(at.frame);
            }
            None => {}
        }
        Cursor { pc: next, ..at }
    }

    pub(super) fn deliver_after_waking(&mut self, site: Site, value: Value) -> Cursor {
        match self.store.take_woken() {
            Some(woken) => self.call_hook(site, Hook::Wake, &[woken, value]),
            None => self.deliver(site, value),
        }
    }

    /// Repeats the instruction at `at`, once the constraints that it woke are solved.
    #[inline(always)]
    pub(super) fn repeat(&mut self, at: Cursor) -> Cursor {
        if self.store.has_woken() { self.deliver_after_waking(Site::before(at), Value::TRUE) } else { at }
    }

    /// Records of constants and variables are common enough in predicates for a loop of their own.
    #[inline(never)]
    pub(super) fn unify_structures(&mut self, site: &Site, left: Value, right: Value) -> Cursor {
        match if left == right { Flat::Undecided } else { unify_flat(&mut self.store, left, right) } {
            Flat::Decided(true) => self.deliver(*site, Value::TRUE),
            Flat::Decided(false) => self.fail(),
            Flat::Open(pair) => self.call_hook(*site, Hook::UnifyOne, &pair),
            Flat::Undecided => self.invoke_unify(site, left, right),
        }
    }

    /// [`Self::invoke`] for the primitive that predicates spend their time in.
    #[inline(never)]
    pub(super) fn invoke_unify(&mut self, site: &Site, left: Value, right: Value) -> Cursor {
        if self.store.wants_collection() {
            return self.collect_and_repeat(site.at);
        }
        match bind_to_lazy_cell(&mut self.store, left, right) {
            Some([_, head, rest, tail]) if head.is_inline() => self.call_hook(*site, Hook::UnifyOne, &[rest, tail]),
            Some(pairs) => self.call_hook(*site, Hook::UnifyTwo, &pairs),
            None => self.unify_generally(site, left, right),
        }
    }

    #[inline(never)]
    fn unify_generally(&mut self, site: &Site, left: Value, right: Value) -> Cursor {
        match self.terms().unify(left, right) {
            Err(stop) => self.stop(site.at, stop),
            Ok(truth) => match (self.walks.open(), !self.store.has_woken()) {
                ([], true) => self.deliver(*site, Value::boolean(truth)),
                (&[left, right], true) => self.call_hook(*site, Hook::UnifyOne, &[left, right]),
                (&[a, b, c, d], true) => self.call_hook(*site, Hook::UnifyTwo, &[a, b, c, d]),
                _ => {
                    let outcome = self.terms().finish_unifying(truth);
                    self.conclude(site, Ok(outcome))
                }
            },
        }
    }
}
