//! Calls, returns, and the evaluation of suspensions.

use bytecode_spec::instruction::{Instruction, Pc};
use bytecode_spec::metadata::SymbolKind;
use bytecode_spec::operand::{Srcs, Target};
use bytecode_spec::{Hook, Primitive};

use super::{Cursor, Event, Machine, Stop};
use crate::memory::{Destination, Frame};
use crate::primitives::{Invocation, Outcome};
use crate::terms::Flat;
use crate::value::{Value, tag};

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
    fn must_hold(self) -> bool {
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
    fn enter(&mut self, frame: Frame, entry: u32) -> Cursor {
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
    fn open_with(&self, site: Site, arguments: &[Value]) -> Frame {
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
            (tag::STRUCTURE, _) => (self.heap.first(callee).payload(), self.heap.after_header(callee)),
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
        if self.heap.wants_collection() {
            return self.collect_and_repeat(site.at);
        }
        let (id, all) = (self.heap.key(callee).payload(), &mut self.scratch.values);
        all.clear();
        all.extend(self.heap.arguments(callee).iter().chain(arguments));
        let symbol = &self.module.metadata().symbols[id as usize];
        match (symbol.kind, arguments) {
            _ if all.len() <= symbol.arity as usize => {
                let partial = self.heap.applied(id, all.iter().copied());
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
        while self.heap.first(cell).is_selection() {
            let tuple = self.heap.resolve(self.heap.words[cell.address() + 1]);
            let Some(address) = self.heap.selected_address(cell, tuple) else {
                cell = if tuple.is_cell() && self.heap.first(tuple).is_suspension() { tuple } else { cell };
                break;
            };
            let component = self.heap.words[address];
            self.heap.set_cell(cell, component);
            if !component.is_cell() || !self.heap.first(component).is_suspension() {
                return at;
            }
            cell = component;
        }
        let frame = self.stack.push(at.frame, at.pc, Destination(cell));
        let header = self.heap.first(cell);
        frame.fill(0, self.heap.after_header(cell));
        // Unless backtracking may revive the suspension, its arguments are not kept alive by it from now on.
        if cell.address() >= self.heap.choice_top {
            self.heap.words[cell.address()] = Value::RUNNING;
        }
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
        if !outer.is_cell() || self.heap.first(cell).is_selection() {
            return self.force_out_of_line(at, cell);
        }
        let (frame, header) = (self.stack.replace(at.frame), self.heap.first(cell));
        frame.fill(0, self.heap.after_header(cell));
        self.heap.set_cell(cell, outer);
        self.enter(frame, header.payload())
    }

    /// Returns a resolved head normal form from the frame of `at`.
    #[inline(always)]
    pub(super) fn return_value(&mut self, at: Cursor, value: Value) -> Cursor {
        let (destination, caller) = (at.frame.destination(), at.frame.caller());
        if destination.0.is_cell() {
            self.heap.set_cell(destination.0, value);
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
        if !self.heap.is_variable(value) {
            return self.fail();
        }
        match self.bind(value, Value::TRUE) {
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

    fn deliver_after_waking(&mut self, site: Site, value: Value) -> Cursor {
        match self.take_woken() {
            Some(woken) => self.call_hook(site, Hook::Wake, &[woken, value]),
            None => self.deliver(site, value),
        }
    }

    /// Repeats the instruction at `at`, once the constraints that it woke are solved.
    #[inline(always)]
    pub(super) fn repeat(&mut self, at: Cursor) -> Cursor {
        if self.woken.is_empty() { at } else { self.deliver_after_waking(Site::before(at), Value::TRUE) }
    }

    /// Runs a primitive on resolved head normal forms.
    #[inline(never)]
    pub(super) fn invoke(&mut self, site: &Site, primitive: Primitive, arguments: &[Value]) -> Cursor {
        if self.heap.wants_collection() {
            return self.collect_and_repeat(site.at);
        }
        let invocation =
            Invocation { at: site.at, primitive, must_hold: site.must_hold(), retry: std::mem::take(&mut self.retry) };
        let outcome = self.run_primitive(&invocation, arguments);
        self.conclude(site, outcome)
    }

    /// Records of constants and variables are common enough in predicates for a loop of their own.
    #[inline(never)]
    pub(super) fn unify_structures(&mut self, site: &Site, left: Value, right: Value) -> Cursor {
        match if left == right { Flat::Undecided } else { self.unify_flat(left, right) } {
            Flat::Decided(true) => self.deliver(*site, Value::TRUE),
            Flat::Decided(false) => self.fail(),
            Flat::Open(pair) => self.call_hook(*site, Hook::UnifyOne, &pair),
            Flat::Undecided => self.invoke_unify(site, left, right),
        }
    }

    /// [`Self::invoke`] for the primitive that predicates spend their time in.
    #[inline(never)]
    pub(super) fn invoke_unify(&mut self, site: &Site, left: Value, right: Value) -> Cursor {
        if self.heap.wants_collection() {
            return self.collect_and_repeat(site.at);
        }
        match self.bind_to_lazy_cell(left, right) {
            Some([_, head, rest, tail]) if head.is_inline() => self.call_hook(*site, Hook::UnifyOne, &[rest, tail]),
            Some(pairs) => self.call_hook(*site, Hook::UnifyTwo, &pairs),
            None => self.unify_generally(site, left, right),
        }
    }

    #[inline(never)]
    fn unify_generally(&mut self, site: &Site, left: Value, right: Value) -> Cursor {
        match self.unify(left, right) {
            Err(stop) => self.stop(site.at, stop),
            Ok(truth) => match (&self.scratch.open[..], self.woken.is_empty()) {
                ([], true) => self.deliver(*site, Value::boolean(truth)),
                (&[left, right], true) => self.call_hook(*site, Hook::UnifyOne, &[left, right]),
                (&[a, b, c, d], true) => self.call_hook(*site, Hook::UnifyTwo, &[a, b, c, d]),
                _ => {
                    let outcome = self.finish_unifying(truth);
                    self.conclude(site, Ok(outcome))
                }
            },
        }
    }

    #[inline(never)]
    fn conclude(&mut self, &site: &Site, outcome: Result<Outcome, Stop>) -> Cursor {
        match outcome {
            Ok(Outcome::Value(value)) if self.woken.is_empty() => self.deliver(site, value),
            Ok(Outcome::Value(value)) => self.deliver_after_waking(site, value),
            Ok(Outcome::Call(hook, arguments)) => self.call_hook(site, hook, &arguments[..hook.arity() as usize]),
            Ok(Outcome::Post(post, arguments)) => {
                let frame = self.open_with(site, &arguments[..post.arity() as usize]);
                self.enter(frame, self.module.metadata().strategy[post as usize].expect("it was looked up before"))
            }
            Ok(Outcome::Repeat) => self.repeat(site.at),
            Ok(Outcome::Pause) => self.pause(site.at, None),
            Ok(Outcome::Join { retry }) => {
                (self.retry, self.resume) = (retry, Some(site.at));
                self.halt(Event::Join)
            }
            Err(stop) => self.stop(site.at, stop),
        }
    }
}
