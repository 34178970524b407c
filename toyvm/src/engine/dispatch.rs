//! The interpreter: a handler for each instruction. Each does the common case in line, and leaves the rest to a method
//! of the machine.
//!
//! An instruction that finds a suspension in an operand evaluates it and then runs again from the start. So does one
//! that needs a collection. Those are the safe points: nothing is half done, and the live registers are the roots.

use std::iter;

use bytecode_spec::Primitive;
use bytecode_spec::instruction::{self, Handler, Instruction, Pc};
use bytecode_spec::operand::*;

use super::calls::Site;
use super::choices::Token;
use super::{Cursor, Machine};
use crate::store::{Value, small_arithmetic, small_primitive, tag};
use crate::terms::new_typed_variable;
use crate::terms::quick::{clash_plainly, unify_at_once};

/// No primitive takes more arguments.
pub(super) const MOST_OPERANDS: usize = 6;

struct Interpreter<'a, 'm> {
    machine: &'a mut Machine<'m>,
    at: Cursor,
}

/// Where to go on; `None` leaves the interpreter.
type Next = Option<Cursor>;

impl Machine<'_> {
    pub(super) fn interpret(&mut self, mut at: Cursor) {
        while let Some(next) = self.step(at) {
            at = next;
        }
    }

    /// Runs one instruction.
    #[inline(always)]
    pub(super) fn step(&mut self, at: Cursor) -> Next {
        // SAFETY: the module is verified, and a cursor only ever comes from an entry, a label, the end of an instruction
        // that falls through, or `halt`.
        unsafe { instruction::dispatch(at.pc, &mut Interpreter { machine: self, at }) }
    }
}

/// The head normal form in a register. If there is none yet, the handler ends by starting to compute it.
macro_rules! evaluated {
    ($this:ident, $src:expr) => {
        evaluated!($this, $src, force_out_of_line)
    };
    ($this:ident, $src:expr, $force:ident) => {
        match $this.resolved($src) {
            Ok(value) => value,
            Err(suspension) => return Some($this.machine.$force($this.at, suspension)),
        }
    };
}

/// Makes sure that the handler may allocate one object.
macro_rules! make_room {
    ($this:ident) => {
        if $this.machine.store.wants_collection() {
            return Some($this.machine.collect_and_repeat($this.at));
        }
    };
}

impl Interpreter<'_, '_> {
    #[inline(always)]
    fn get(&self, src: Src) -> Value {
        self.at.frame.get(src.0)
    }

    /// The value in a register, or the suspension that stands for it.
    #[inline(always)]
    fn resolved(&self, src: Src) -> Result<Value, Value> {
        let mut value = self.get(src);
        while value.is_cell() {
            let content = self.machine.store.first(value);
            if !content.is_value() {
                return if content.is_suspension() { Err(value) } else { Ok(value) };
            }
            value = content;
            // The short cut would outlive the binding in a frame that backtracking can come back to.
            if !self.machine.stack.is_protected(self.at.frame) {
                self.at.frame.set(src.0, value);
            }
        }
        Ok(value)
    }

    #[inline(always)]
    fn go(&self, pc: Pc) -> Next {
        Some(Cursor { pc, ..self.at })
    }

    #[inline(always)]
    fn define(&self, next: Pc, dst: Dst, value: Value) -> Next {
        self.at.frame.set(dst.0, value);
        self.go(next)
    }

    #[inline(always)]
    fn jump_from(&mut self, instruction: Pc, label: Label) -> Next {
        if label == Label::FAIL { Some(self.machine.fail()) } else { self.go(instruction.forward(label.0)) }
    }

    #[inline(always)]
    fn jump(&mut self, label: Label) -> Next {
        self.jump_from(self.at.pc, label)
    }

    #[inline(always)]
    fn choose(&mut self, first: Pc, alternative: Label) -> Next {
        self.machine.push_choice(Cursor { pc: self.at.pc.forward(alternative.0), ..self.at }, 0);
        self.go(first)
    }

    /// Ends a test by doing what the `branch` after it would do.
    #[inline(always)]
    fn decide(&mut self, branch: Pc, dst: Dst, truth: bool) -> Next {
        if truth {
            return self.define(branch.forward(Instruction::BRANCH_WORDS), dst, Value::TRUE);
        }
        self.at.frame.set(dst.0, Value::FALSE);
        // SAFETY: the verifier has checked that a `branch` follows every test.
        self.jump_from(branch, unsafe { branch.branch_label() })
    }

    #[inline(always)]
    fn site(&self, next: Pc, target: Target) -> Site {
        Site { at: self.at, next, target }
    }

    #[inline(always)]
    fn invoke(&mut self, next: Pc, target: Target, primitive: Primitive, arguments: &[Value]) -> Next {
        Some(self.machine.invoke(&self.site(next, target), primitive, arguments))
    }

    #[inline(always)]
    fn object(&mut self, next: Pc, dst: Dst, tag: u64, header: Value, Srcs(registers): Srcs) -> Next {
        make_room!(self);
        let frame = self.at.frame;
        let object = self.machine.store.bump_each(tag, header, registers, |register| frame.get(register));
        self.define(next, dst, object)
    }

    #[inline(always)]
    fn delay(&mut self, next: Pc, dst: Dst, operation: Option<Primitive>, entry: Entry, operands: [Value; 2]) -> Next {
        make_room!(self);
        let suspension =
            self.machine.store.bump(tag::CELL, Value::suspension(entry.0, 2, operation), operands.into_iter());
        self.define(next, dst, suspension)
    }

    #[inline(always)]
    fn compute_or_delay(
        &mut self,
        next: Pc,
        dst: Dst,
        operation: Option<Primitive>,
        entry: Entry,
        operands: [Value; 2],
    ) -> Next {
        let [left, right] = [self.machine.store.resolve(operands[0]), self.machine.store.resolve(operands[1])];
        match operation.and_then(|operation| small_arithmetic(operation, left, right)) {
            Some(result) => self.define(next, dst, result),
            None => self.delay(next, dst, operation, entry, [left, right]),
        }
    }

    #[inline(always)]
    fn compute(&mut self, next: Pc, dst: Dst, operation: Primitive, left: Value, right: Value) -> Next {
        match small_arithmetic(operation, left, right) {
            Some(result) => self.define(next, dst, result),
            None => match self.machine.store.calculate_short_reals(operation, left, right) {
                Some(result) => self.define(next, dst, result),
                None => self.invoke(next, Target(dst.0), operation, &[left, right]),
            },
        }
    }

    #[inline(always)]
    fn arithmetic(&mut self, next: Pc, dst: Dst, operation: Primitive, left: Src, right: Src) -> Next {
        let (left, right) = (evaluated!(self, left), evaluated!(self, right));
        self.compute(next, dst, operation, left, right)
    }

    #[inline(always)]
    fn order(&mut self, next: Pc, dst: Dst, accept: Number, left: Value, right: Value) -> Next {
        if !left.both_int(right) {
            let comparison = Primitive::comparison(accept.0)?;
            if let Some(truth) = self.machine.store.calculate_short_reals(comparison, left, right) {
                return self.decide(next, dst, truth == Value::TRUE);
            }
            // SAFETY: the verifier has checked that a `branch` follows every test.
            let must_hold = unsafe { next.branch_label() } == Label::FAIL;
            self.at.frame.set(dst.0, Value::TRUE);
            let (next, target) = if must_hold {
                (next.forward(Instruction::BRANCH_WORDS), Target::HOLDS)
            } else {
                (next, Target(dst.0))
            };
            return self.invoke(next, target, comparison, &[left, right]);
        }
        let ordering = (left.0 as i64).cmp(&(right.0 as i64)) as i32 + 1;
        self.decide(next, dst, accept.0 >> ordering & 1 == 1)
    }

    #[inline(always)]
    fn equate(&mut self, next: Pc, dst: Dst, negated: Number, left: Value, right: Value) -> Next {
        if left.is_inline() && right.is_inline() {
            return self.decide(next, dst, (left == right) == (negated.0 == 0));
        }
        self.invoke(
            next,
            Target(dst.0),
            if negated.0 == 0 { Primitive::Equal } else { Primitive::Unequal },
            &[left, right],
        )
    }

    #[inline(always)]
    fn select(&mut self, value: Value, fields: Fields, found: Option<Label>, otherwise: Label, cases: Cases) -> Next {
        match found {
            Some(label) => {
                self.at.frame.fill(fields.0, self.machine.store.arguments(value));
                self.go(self.at.pc.forward(label.0))
            }
            None if value.is_cell() => Some(self.machine.narrow_to_cases(self.at, value, fields, cases)),
            None if value.tag() == tag::BOXED => {
                self.jump(self.machine.case_of_number(value, cases).unwrap_or(otherwise))
            }
            None => self.jump(otherwise),
        }
    }
}

impl<'c> Handler<'c> for Interpreter<'_, '_> {
    type Outcome = Next;

    #[inline(always)]
    fn function(&mut self, _: Pc, _: Number, _: Number) -> Next {
        None
    }

    /// The verifier lets none through.
    #[inline(always)]
    fn external(&mut self, _: Pc, _: Number, _: Number) -> Next {
        None
    }

    #[inline(always)]
    fn load_word(&mut self, next: Pc, dst: Dst, word: Word) -> Next {
        self.define(next, dst, Value(word.0))
    }

    #[inline(always)]
    fn load_constant(&mut self, next: Pc, dst: Dst, constant: ConstantAt) -> Next {
        make_room!(self);
        let value = self.machine.constants.build(&mut self.machine.store, self.machine.module, constant.0);
        self.define(next, dst, value)
    }

    #[inline(always)]
    fn new_var(&mut self, next: Pc, dst: Dst) -> Next {
        make_room!(self);
        let variable = self.machine.store.bump(tag::CELL, Value::UNBOUND, iter::empty());
        self.define(next, dst, variable)
    }

    #[inline(always)]
    fn new_open_var(&mut self, next: Pc, dst: Dst) -> Next {
        self.new_var(next, dst)
    }

    #[inline(always)]
    fn new_int_var(&mut self, next: Pc, dst: Dst) -> Next {
        make_room!(self);
        let variable = self.machine.store.bump(tag::CELL, Value::UNBOUND_INTEGER, iter::empty());
        self.define(next, dst, variable)
    }

    #[inline(always)]
    fn new_abstract_var(&mut self, next: Pc, dst: Dst, type_id: TypeId) -> Next {
        let module = self.machine.module;
        let is_whole = module.holds_only_integers(&module.metadata().variable_types[type_id.0 as usize]);
        if is_whole { self.new_int_var(next, dst) } else { self.new_var(next, dst) }
    }

    #[inline(always)]
    fn mark_whole(&mut self, next: Pc, src: Src) -> Next {
        if let Ok(variable) = self.resolved(src)
            && self.machine.store.is_variable(variable)
        {
            make_room!(self);
            self.machine.store.note_integer(variable);
        }
        self.go(next)
    }

    #[inline(always)]
    fn new_typed_var(&mut self, next: Pc, dst: Dst, type_id: TypeId) -> Next {
        make_room!(self);
        let module = self.machine.module;
        let own = &module.metadata().variable_types[type_id.0 as usize];
        let variable = new_typed_variable(&mut self.machine.store, module, own);
        self.define(next, dst, variable)
    }

    #[inline(always)]
    fn cons(&mut self, next: Pc, dst: Dst, head: Src, tail: Src) -> Next {
        make_room!(self);
        let cell = self.machine.store.bump(tag::LIST, self.get(head), iter::once(self.get(tail)));
        self.define(next, dst, cell)
    }

    #[inline(always)]
    fn build(&mut self, next: Pc, dst: Dst, shape: Shape, args: Srcs) -> Next {
        self.object(next, dst, tag::STRUCTURE, Value(shape.0), args)
    }

    #[inline(always)]
    fn suspend(&mut self, next: Pc, dst: Dst, entry: Entry, args: Srcs) -> Next {
        self.object(next, dst, tag::CELL, Value::suspension(entry.0, args.0.len(), None), args)
    }

    #[inline(always)]
    fn suspend_arithmetic(
        &mut self,
        next: Pc,
        dst: Dst,
        operation: Operation,
        entry: Entry,
        left: Src,
        right: Src,
    ) -> Next {
        self.delay(next, dst, operation.primitive(), entry, [self.get(left), self.get(right)])
    }

    #[inline(always)]
    fn speculate(&mut self, next: Pc, dst: Dst, operation: Operation, entry: Entry, left: Src, right: Src) -> Next {
        self.compute_or_delay(next, dst, operation.primitive(), entry, [self.get(left), self.get(right)])
    }

    #[inline(always)]
    fn speculate_add(&mut self, next: Pc, dst: Dst, entry: Entry, left: Src, right: Int) -> Next {
        self.compute_or_delay(next, dst, Some(Primitive::Add), entry, [self.get(left), Value(right.0)])
    }

    #[inline(always)]
    fn suspend_component(&mut self, next: Pc, dst: Dst, second: Number, entry: Entry, pair: Src) -> Next {
        self.object(next, dst, tag::CELL, Value::selection(entry.0, second.0 != 0), Srcs(&[pair.0]))
    }

    #[inline(always)]
    fn suspend_field(&mut self, next: Pc, dst: Dst, position: Number, entry: Entry, tuple: Src) -> Next {
        make_room!(self);
        let arguments = [self.get(tuple), Value::int(position.0.into())];
        let selection = self.machine.store.bump(tag::CELL, Value::wide_selection(entry.0), arguments.into_iter());
        self.define(next, dst, selection)
    }

    #[inline(always)]
    fn force(&mut self, next: Pc, src: Src) -> Next {
        evaluated!(self, src);
        self.go(next)
    }

    #[inline(always)]
    fn call(&mut self, next: Pc, target: Target, entry: Entry, args: Srcs) -> Next {
        Some(self.machine.call(self.site(next, target), entry.0, args))
    }

    #[inline(always)]
    fn apply(&mut self, next: Pc, target: Target, callee: Src, args: Srcs) -> Next {
        let (callee, site, frame) = (evaluated!(self, callee), self.site(next, target), self.at.frame);
        Some(match *args.0 {
            [first, second] => self.machine.apply(site, callee, &[frame.get(first), frame.get(second)]),
            _ => self.machine.apply(site, callee, &[frame.get(*args.0.first()?)]),
        })
    }

    #[inline(always)]
    fn primitive(&mut self, next: Pc, target: Target, operation: Operation, args: Srcs) -> Next {
        let mut values = [Value::NIL; MOST_OPERANDS];
        for (value, &register) in values.iter_mut().zip(args.0) {
            *value = evaluated!(self, Src(register));
        }
        let primitive = operation.primitive()?;
        match small_primitive(primitive, values[0], values[1]) {
            Some(result) => Some(self.machine.deliver(self.site(next, target), result)),
            None => self.invoke(next, target, primitive, &values[..args.0.len()]),
        }
    }

    #[inline(always)]
    fn return_register(&mut self, _: Pc, src: Src) -> Next {
        let value = evaluated!(self, src, return_suspended);
        Some(self.machine.return_value(self.at, value))
    }

    #[inline(always)]
    fn return_word(&mut self, _: Pc, word: Word) -> Next {
        Some(self.machine.return_value(self.at, Value(word.0)))
    }

    #[inline(always)]
    fn return_cons(&mut self, _: Pc, head: Src, tail: Src) -> Next {
        make_room!(self);
        let cell = self.machine.store.bump(tag::LIST, self.get(head), iter::once(self.get(tail)));
        Some(self.machine.return_value(self.at, cell))
    }

    #[inline(always)]
    fn return_build(&mut self, _: Pc, shape: Shape, args: Srcs) -> Next {
        make_room!(self);
        let frame = self.at.frame;
        let structure =
            self.machine.store.bump_each(tag::STRUCTURE, Value(shape.0), args.0, |register| frame.get(register));
        Some(self.machine.return_value(self.at, structure))
    }

    #[inline(always)]
    fn switch(&mut self, _: Pc, src: Src, fields: Fields, otherwise: Label, cases: Cases) -> Next {
        let value = evaluated!(self, src, force);
        let find = |key: Value| cases.iter().find(|&(word, _)| word == key.0).map(|(_, label)| label);
        if value.tag() == tag::STRUCTURE {
            let Some(label) = find(self.machine.store.first(value)) else { return self.jump(otherwise) };
            self.at.frame.fill(fields.0, self.machine.store.after_header(value));
            return self.go(self.at.pc.forward(label.0));
        }
        let found = if value.is_inline() {
            find(value)
        } else {
            (value.tag() == tag::LIST).then(|| find(Value::CONS)).flatten()
        };
        self.select(value, fields, found, otherwise, cases)
    }

    #[inline(always)]
    fn switch_many(&mut self, _: Pc, src: Src, fields: Fields, otherwise: Label, cases: Cases, index: Index) -> Next {
        let value = evaluated!(self, src);
        let (key, case) = (self.machine.store.key(value), |position: u32| cases.get(position as usize));
        let found = index
            .0
            .binary_search_by_key(&key.0, |&position| case(position).0)
            .ok()
            .filter(|_| value.tag() != tag::BOXED);
        self.select(value, fields, found.map(|place| case(index.0[place]).1), otherwise, cases)
    }

    #[inline(always)]
    fn switch_list(&mut self, next: Pc, src: Src, fields: Fields, on_nil: Label, order: Number) -> Next {
        let value = evaluated!(self, src, force);
        if value.tag() == tag::LIST {
            self.at.frame.fill(fields.0, &self.machine.store[value.address()..value.address() + 2]);
            return self.go(next);
        }
        if value.is_cell() { Some(self.machine.narrow_to_list(self.at, value, order.0)) } else { self.jump(on_nil) }
    }

    #[inline(always)]
    fn branch(&mut self, next: Pc, src: Src, on_false: Label) -> Next {
        match evaluated!(self, src) {
            Value::TRUE => self.go(next),
            value if value.is_cell() => Some(self.machine.narrow_to_boolean(self.at, value)),
            _ => self.jump(on_false),
        }
    }

    #[inline(always)]
    fn add(&mut self, next: Pc, dst: Dst, left: Src, right: Src) -> Next {
        self.arithmetic(next, dst, Primitive::Add, left, right)
    }

    #[inline(always)]
    fn add_int(&mut self, next: Pc, dst: Dst, left: Src, right: Int) -> Next {
        let left = evaluated!(self, left);
        self.compute(next, dst, Primitive::Add, left, Value(right.0))
    }

    #[inline(always)]
    fn subtract(&mut self, next: Pc, dst: Dst, left: Src, right: Src) -> Next {
        self.arithmetic(next, dst, Primitive::Subtract, left, right)
    }

    #[inline(always)]
    fn multiply(&mut self, next: Pc, dst: Dst, left: Src, right: Src) -> Next {
        self.arithmetic(next, dst, Primitive::Multiply, left, right)
    }

    #[inline(always)]
    fn divide(&mut self, next: Pc, dst: Dst, left: Src, right: Src) -> Next {
        self.arithmetic(next, dst, Primitive::Div, left, right)
    }

    #[inline(always)]
    fn modulo(&mut self, next: Pc, dst: Dst, left: Src, right: Src) -> Next {
        self.arithmetic(next, dst, Primitive::Mod, left, right)
    }

    #[inline(always)]
    fn compare(&mut self, next: Pc, dst: Dst, accept: Number, left: Src, right: Src) -> Next {
        let (left, right) = (evaluated!(self, left, force), evaluated!(self, right, force));
        self.order(next, dst, accept, left, right)
    }

    #[inline(always)]
    fn compare_int(&mut self, next: Pc, dst: Dst, accept: Number, left: Src, right: Int) -> Next {
        let left = evaluated!(self, left);
        self.order(next, dst, accept, left, Value(right.0))
    }

    #[inline(always)]
    fn equal(&mut self, next: Pc, dst: Dst, negated: Number, left: Src, right: Src) -> Next {
        let (left, right) = (evaluated!(self, left), evaluated!(self, right));
        self.equate(next, dst, negated, left, right)
    }

    #[inline(always)]
    fn equal_word(&mut self, next: Pc, dst: Dst, negated: Number, left: Src, right: Word) -> Next {
        let left = evaluated!(self, left);
        self.equate(next, dst, negated, left, Value(right.0))
    }

    #[inline(always)]
    fn unify(&mut self, next: Pc, target: Target, left: Src, right: Src) -> Next {
        let (left, right, site) =
            (evaluated!(self, left, force), evaluated!(self, right, force), self.site(next, target));
        if self.machine.settings.shows_totality {
            return self.invoke(next, target, Primitive::Unify, &[left, right]);
        }
        if left.tag() == tag::STRUCTURE && right.tag() == tag::STRUCTURE {
            return Some(self.machine.unify_structures(&site, left, right));
        }
        Some(match unify_at_once(&mut self.machine.store, left, right) {
            Some(truth) => self.machine.deliver(site, Value::boolean(truth)),
            None => self.machine.invoke_unify(&site, left, right),
        })
    }

    #[inline(always)]
    fn separate(&mut self, next: Pc, target: Target, left: Src, right: Src) -> Next {
        let (left, right) = (evaluated!(self, left), evaluated!(self, right));
        if left.is_inline() && right.is_inline() {
            return Some(self.machine.deliver(self.site(next, target), Value::boolean(left != right)));
        }
        self.invoke(next, target, Primitive::Separate, &[left, right])
    }

    #[inline(always)]
    fn fail(&mut self, _: Pc) -> Next {
        Some(self.machine.fail())
    }

    #[inline(always)]
    fn try_else(&mut self, next: Pc, alternative: Label) -> Next {
        // An alternative that starts with an equality which plainly fails needs no choice point.
        // SAFETY: the verifier has checked that an instruction follows.
        if let Some([left, right]) = unsafe { next.unify_sides() }
            && let [left, right] = [left, right].map(|side| self.machine.store.resolve(self.get(side)))
            && (left.tag(), right.tag()) == (tag::STRUCTURE, tag::STRUCTURE)
            && clash_plainly(&self.machine.store, left, right)
        {
            return self.go(self.at.pc.forward(alternative.0));
        }
        self.choose(next, alternative)
    }

    #[inline(always)]
    fn guard(&mut self, next: Pc, token: Dst, alternative: Label, tested: Srcs) -> Next {
        if tested.0.is_empty() {
            self.machine.note_dynamic_cut();
        }
        let is_open = tested.0.is_empty()
            || !tested.0.iter().all(|&register| self.resolved(Src(register)).is_ok_and(Value::is_inline));
        self.at.frame.set(token.0, Token::new(self.machine.store.effects(), is_open).0);
        if is_open { self.choose(next, alternative) } else { self.go(next) }
    }

    #[inline(always)]
    fn commit(&mut self, next: Pc, token: Src) -> Next {
        let token = Token(self.get(token));
        if token.pushed() {
            self.machine.commit(token);
        }
        self.go(next)
    }

    #[inline(always)]
    fn otherwise(&mut self, _: Pc, token: Src, alternative: Label, keep: Number) -> Next {
        let token = Token(self.get(token));
        let is_free = if token.pushed() {
            keep.0 != 0 && self.machine.commit(token)
        } else {
            self.machine.store.effects() == token.effects()
        };
        self.jump(if is_free { alternative } else { Label::FAIL })
    }
}
