//! Straight-line code: building values, and calling.

use bytecode_spec::Primitive;
use bytecode_spec::instruction::Instruction;
use bytecode_spec::key::{CONS, Key, MIN_SMALL_INT, SymbolId};
use bytecode_spec::operand::{Dst, Int, Number, Shape, Src, Srcs, Target, Word};
use rustc_hash::{FxHashMap, FxHashSet};

use super::assembler::Assembler;
use super::branches::OpenGuard;
use super::selectors::Selector;
use crate::ir::{Binding, Expr, Function, Head, Site, Unknown, Var};

/// Generates one function. Registers are handed out in order along each path, and never reused on it.
pub struct Generator<'a, 'b> {
    pub assembler: &'a mut Assembler<'b>,
    optimize: bool,
    pub registers: FxHashMap<Var, u32>,
    /// The first register not in use on this path.
    pub free: u32,
    frame_size: u32,
    /// The registers known to be in head normal form on this path.
    evaluated: FxHashSet<u32>,
    /// The same in order of discovery, so that a branch can forget its own.
    evaluated_in_order: Vec<u32>,
    pub guards: Vec<OpenGuard>,
}

/// Where a call's result should go.
#[derive(Clone, Copy)]
pub enum Into {
    Register,
    Target(Target),
}

pub fn int(n: i64) -> Int {
    Int(Key::Int(n).encode())
}

/// An addition or subtraction of a constant, as an addition.
fn as_increment(primitive: Primitive, operands: &[Expr]) -> Option<(&Expr, Int)> {
    let [left, right] = operands else { return None };
    match (primitive, left.small_int(), right.small_int()) {
        (Primitive::Add, _, Some(n)) => Some((left, int(n))),
        (Primitive::Add, Some(n), _) => Some((right, int(n))),
        (Primitive::Subtract, _, Some(n)) if n != MIN_SMALL_INT => Some((left, int(-n))),
        _ => None,
    }
}

impl<'a, 'b> Generator<'a, 'b> {
    /// Gives the function's entry.
    pub fn function(assembler: &'a mut Assembler<'b>, function: &Function, optimize: bool) -> u32 {
        let arity = function.parameters.len() as u32;
        let header = |registers| Instruction::Function { arity: Number(arity), registers: Number(registers) };
        assembler.mark(function.site);
        let entry = assembler.push(header(0));
        let registers = function.parameters.iter().copied().zip(0..).collect();
        let mut generator = Self {
            assembler,
            optimize,
            registers,
            free: arity,
            frame_size: arity,
            evaluated: FxHashSet::default(),
            evaluated_in_order: Vec::new(),
            guards: Vec::new(),
        };
        generator.tail(&function.body);
        generator.assembler.rewrite(entry, header(generator.frame_size));
        entry as u32
    }

    pub fn new_register(&mut self) -> u32 {
        self.free += 1;
        self.frame_size = self.frame_size.max(self.free);
        self.free - 1
    }

    /// Emits an instruction that writes a new register.
    pub fn define<'i>(&mut self, instruction: impl FnOnce(Dst) -> Instruction<'i>) -> Src {
        let register = self.new_register();
        self.assembler.push(instruction(Dst(register)));
        Src(register)
    }

    /// Notes that a register is evaluated, and tells whether that is news.
    pub fn note_evaluated(&mut self, register: Src) -> bool {
        let is_new = self.evaluated.insert(register.0);
        if is_new {
            self.evaluated_in_order.push(register.0);
        }
        is_new
    }

    /// Generates one branch, and forgets what holds only in it.
    pub fn on_own_path(&mut self, generate: impl FnOnce(&mut Self)) {
        let free = self.free;
        let known = self.evaluated_in_order.len();
        generate(self);
        self.free = free;
        for register in self.evaluated_in_order.drain(known..) {
            self.evaluated.remove(&register);
        }
    }

    /// Generates the bindings that `expr` starts with, and gives the rest.
    pub fn bindings<'e>(&mut self, mut expr: &'e Expr) -> &'e Expr {
        loop {
            let (var, register, body) = match expr {
                Expr::Let(Binding::Strict, var, value, body) => (var, self.forced(value), body),
                Expr::Let(_, var, value, body) => (var, self.lazy(value), body),
                Expr::Fresh(var, unknown, body) => (var, self.unknown(unknown), body),
                _ => return expr,
            };
            self.registers.insert(*var, register.0);
            expr = body;
        }
    }

    fn unknown(&mut self, unknown: &Unknown) -> Src {
        let register = match unknown {
            Unknown::Integer => self.define(|dst| Instruction::NewIntVar { dst }),
            Unknown::Data => self.define(|dst| Instruction::NewVar { dst }),
            Unknown::Polymorphic => self.define(|dst| Instruction::NewOpenVar { dst }),
            Unknown::Abstract(own) => {
                let type_id = self.assembler.variable_type(own);
                self.define(|dst| Instruction::NewAbstractVar { dst, type_id })
            }
            Unknown::HoldsFunction(own) => {
                let type_id = self.assembler.variable_type(own);
                self.define(|dst| Instruction::NewTypedVar { dst, type_id })
            }
        };
        self.note_evaluated(register);
        register
    }

    pub fn shape(&mut self, symbol: SymbolId, count: usize) -> Shape {
        Shape(self.assembler.key(&Head::symbol(symbol, count)).encode())
    }

    pub fn all_lazy(&mut self, exprs: &[Expr]) -> Vec<u32> {
        exprs.iter().map(|expr| self.lazy(expr).0).collect()
    }

    pub fn lazy(&mut self, expr: &Expr) -> Src {
        match expr {
            Expr::Var(var) => Src(self.registers[var]),
            Expr::Atom(Head::Constant(constant)) => {
                let constant = self.assembler.constant(constant);
                self.define(|dst| Instruction::LoadConstant { dst, constant })
            }
            Expr::Atom(head) => {
                let word = Word(self.assembler.key(head).encode());
                self.define(|dst| Instruction::LoadWord { dst, word })
            }
            Expr::Build(symbol, arguments) => match self.all_lazy(arguments)[..] {
                [head, tail] if *symbol == CONS => {
                    self.define(|dst| Instruction::Cons { dst, head: Src(head), tail: Src(tail) })
                }
                ref args => {
                    let shape = self.shape(*symbol, args.len());
                    self.define(|dst| Instruction::Build { dst, shape, args: Srcs(args) })
                }
            },
            Expr::List(parts) => {
                let parts = self.all_lazy(parts).into_iter().map(Src).rev();
                let list = parts.reduce(|tail, head| self.define(|dst| Instruction::Cons { dst, head, tail }));
                list.expect("a list has an end")
            }
            Expr::Primitive(primitive, operands, site) => self.lazy_arithmetic(*primitive, operands, *site),
            Expr::Delay(call) => {
                let Expr::Call(callee, arguments, _) = &**call else { unreachable!("suspensions have been lifted") };
                let args = self.all_lazy(arguments);
                let entry = self.assembler.entry(*callee, arguments.len());
                match self.assembler.selectors.get(callee).filter(|_| self.optimize) {
                    Some(&Selector { position, is_of_pair }) => {
                        let position = Number(position);
                        let tuple = Src(args[0]);
                        self.define(|dst| match is_of_pair {
                            true => Instruction::SuspendComponent { dst, second: position, entry, pair: tuple },
                            false => Instruction::SuspendField { dst, position, entry, tuple },
                        })
                    }
                    None => self.define(|dst| Instruction::Suspend { dst, entry, args: Srcs(&args) }),
                }
            }
            _ => unreachable!("{expr:?} is not for a lazy position"),
        }
    }

    fn lazy_arithmetic(&mut self, primitive: Primitive, operands: &[Expr], site: Site) -> Src {
        if let Some((left, right)) = as_increment(primitive, operands).filter(|_| self.optimize) {
            let left = self.lazy(left);
            let entry = self.assembler.fallback(Primitive::Add, site);
            return self.define(|dst| Instruction::SpeculateAdd { dst, entry, left, right });
        }
        let (left, right) = (self.lazy(&operands[0]), self.lazy(&operands[1]));
        let operation = primitive.into();
        let entry = self.assembler.fallback(primitive, site);
        match self.optimize {
            true => self.define(|dst| Instruction::Speculate { dst, operation, entry, left, right }),
            false => self.define(|dst| Instruction::SuspendArithmetic { dst, operation, entry, left, right }),
        }
    }

    /// Evaluates `expr`, except that a variable is left for the instruction that uses it to evaluate.
    pub fn operand(&mut self, expr: &Expr) -> Src {
        let register = match self.bindings(expr) {
            variable @ Expr::Var(_) => return self.lazy(variable),
            built @ (Expr::Atom(_) | Expr::Build(..) | Expr::List(_)) => self.lazy(built),
            call => {
                self.call(call, Into::Register);
                Src(self.free - 1)
            }
        };
        self.note_evaluated(register);
        register
    }

    fn forced(&mut self, expr: &Expr) -> Src {
        let src = self.operand(expr);
        if self.note_evaluated(src) {
            self.assembler.push(Instruction::Force { src });
        }
        src
    }

    /// The operands of a strict instruction, which must be evaluated from left to right.
    pub fn operands(&mut self, exprs: &[Expr]) -> Vec<u32> {
        let last_to_run = exprs
            .iter()
            .rposition(|expr| !matches!(expr, Expr::Var(_) | Expr::Atom(_) | Expr::Build(..) | Expr::List(_)));
        let mut one = |(index, expr)| if Some(index) < last_to_run { self.forced(expr) } else { self.operand(expr) };
        let registers: Vec<Src> = exprs.iter().enumerate().map(&mut one).collect();
        for &register in &registers {
            self.note_evaluated(register);
        }
        registers.into_iter().map(|register| register.0).collect()
    }

    fn finish_call<'i>(&mut self, into: Into, site: Site, instruction: impl FnOnce(Target) -> Instruction<'i>) {
        let target = match into {
            Into::Register => Target(self.new_register()),
            Into::Target(target) => target,
        };
        self.assembler.mark(site);
        self.assembler.push(instruction(target));
    }

    /// Generates a `Call`, an `Apply` or a `Primitive`.
    pub fn call(&mut self, expr: &Expr, into: Into) {
        match expr {
            Expr::Call(callee, arguments, site) => {
                let args = self.all_lazy(arguments);
                let entry = self.assembler.entry(*callee, arguments.len());
                self.finish_call(into, *site, |target| Instruction::Call { target, entry, args: Srcs(&args) });
            }
            Expr::Apply(callee, arguments, site) => {
                let mut callee = self.operand(callee);
                let args = self.all_lazy(arguments);
                let mut batches = args.chunks(2).peekable();
                while let Some(batch) = batches.next() {
                    let into = if batches.peek().is_some() { Into::Register } else { into };
                    self.finish_call(into, *site, |target| Instruction::Apply { target, callee, args: Srcs(batch) });
                    callee = Src(self.free - 1);
                }
            }
            Expr::Primitive(primitive, operands, site) => self.primitive(*primitive, operands, *site, into),
            _ => unreachable!("{expr:?} should have been lifted"),
        }
    }

    fn primitive(&mut self, primitive: Primitive, operands: &[Expr], site: Site, into: Into) {
        if let (Into::Register, Some((left, right))) = (into, as_increment(primitive, operands)) {
            let left = self.operand(left);
            self.note_evaluated(left);
            return self.finish_call(into, site, |target| Instruction::AddInt { dst: Dst(target.0), left, right });
        }
        let args = self.operands(operands);
        self.finish_call(into, site, |target| {
            let general = Instruction::Primitive { target, operation: primitive.into(), args: Srcs(&args) };
            let &[left, right] = &args[..] else { return general };
            let (left, right) = (Src(left), Src(right));
            match (primitive, target.register().map(Dst)) {
                (Primitive::Add, Some(dst)) => Instruction::Add { dst, left, right },
                (Primitive::Subtract, Some(dst)) => Instruction::Subtract { dst, left, right },
                (Primitive::Multiply, Some(dst)) => Instruction::Multiply { dst, left, right },
                (Primitive::Div, Some(dst)) => Instruction::Divide { dst, left, right },
                (Primitive::Mod, Some(dst)) => Instruction::Modulo { dst, left, right },
                (Primitive::Unify, _) => Instruction::Unify { target, left, right },
                (Primitive::Separate, _) => Instruction::Separate { target, left, right },
                _ => general,
            }
        });
    }
}
