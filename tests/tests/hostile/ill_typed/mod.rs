//! Makes modules that the verifier accepts and no compiler would write.
//!
//! Instructions and primitives are drawn from their tables, so new ones are covered. Most operands have the right shape,
//! or the first check of each primitive would be all that ran.

mod instructions;
mod values;

use bytecode_spec::instruction::{INSTRUCTIONS, Instruction};
use bytecode_spec::key::SymbolId;
use bytecode_spec::operand::{Entry, Label, Src, Srcs, Target};
use bytecode_spec::types::{FUNCTION, INT, Type, TypeNode};
use bytecode_spec::unit::{Kind, Line, SourceFile};
use bytecode_spec::{Post, Primitive};
use rand::Rng;
use rand::seq::IndexedRandom;

use crate::Random;
use crate::assembler::{Assembler, any_type};

/// The number of exports, which are called `f0`, `f1`, ...
pub const FUNCTIONS: usize = 100;
/// Each arity that an instruction or a strategy needs is there from the start.
const HELPER_ARITIES: [u32; 16] = [0, 1, 2, 3, 4, 0, 1, 2, 5, 2, 1, 0, 3, 4, 1, 2];
const LEAF_HELPERS: usize = 5;

struct Generator<'a> {
    random: &'a mut Random,
    code: Assembler,
    helpers: Vec<(Entry, u32)>,
    /// Each with the most arguments that it can hold.
    symbols: Vec<(SymbolId, u32)>,
    /// The registers that are likely to hold a number or an unknown one.
    numbers: Vec<u32>,
    /// The token of the open guard, and where its `otherwise` instructions are.
    guard: Option<(u32, Vec<usize>)>,
    is_in_bag: bool,
}

pub fn module(random: &mut Random) -> Vec<u8> {
    let (helpers, symbols, numbers) = Default::default();
    let mut generator =
        Generator { random, code: Assembler::new(), helpers, symbols, numbers, guard: None, is_in_bag: false };
    generator.declare();
    for (position, arity) in HELPER_ARITIES.into_iter().enumerate() {
        generator.helper(arity, position < LEAF_HELPERS);
    }
    for post in Post::ALL {
        let Entry(entry) = generator.helper_of_arity(post.arity());
        generator.code.unit.header.entries.push((post.name().into(), entry));
    }
    for number in 0..FUNCTIONS {
        generator.code.start(&format!("f{number}"));
        generator.body(12);
    }
    generator.code.unit.header.guesses = generator.symbols.iter().map(|&(id, _)| id).collect();
    generator.code.file()
}

impl Generator<'_> {
    fn pick(&mut self, count: u32) -> u32 {
        self.random.random_range(0..count)
    }

    fn declare(&mut self) {
        let first = self.code.unit.symbols.len() as SymbolId;
        self.symbols.extend([(0, 0), (1, 0), (2, 0), (3, 1), (4, 2), (4, 3)]);
        for (name, arity) in [("leaf", 0), ("box", 1), (":+", 2), ("wide", 5)] {
            self.symbols.push((self.code.symbol(name, arity, Kind::Constructor { first, count: 4 }), arity));
        }
        let header = &mut self.code.unit.header;
        let on_integers = Type(vec![TypeNode::Apply(FUNCTION, 2), TypeNode::Apply(INT, 0), TypeNode::Numeric(0)]);
        header.variable_types = vec![any_type(), Type::generic(FUNCTION, 2), on_integers];
        header.files.push(SourceFile { name: "hostile.toy".into(), is_library: false });
    }

    fn helper(&mut self, arity: u32, is_leaf: bool) {
        let entry = self.code.function(arity);
        // One that knows of itself may recurse.
        let is_recursive = !is_leaf && self.pick(12) == 0;
        self.helpers.extend(is_recursive.then_some((entry, arity)));
        if is_leaf {
            let result = if arity == 0 { self.code.int(1) } else { self.pick(arity) };
            self.code.give(result);
        } else {
            self.body(3);
        }
        self.helpers.push((entry, arity));
        if arity > 0 {
            let id = self.code.symbol("helper", arity, Kind::Function { entry: entry.0 });
            let signature = self.code.unit.header.variable_types.choose(self.random).unwrap().clone();
            self.code.unit.symbols[id as usize].signature = signature;
            self.symbols.push((id, arity - 1));
        }
    }

    fn helper_of_arity(&mut self, arity: u32) -> Entry {
        let fitting: Vec<_> = self.helpers.iter().filter(|helper| helper.1 == arity).collect();
        fitting.choose(self.random).unwrap().0
    }

    fn body(&mut self, most_steps: u32) {
        let (offset, is_integral) = (self.code.here() as u32 - Instruction::FUNCTION_WORDS, self.pick(4) == 0);
        self.code.unit.lines.push(Line { offset, function: None, file: 0, line: 1, is_integral });
        (self.numbers, self.guard) = ((0..self.code.free).collect(), None);
        let steps = 1 + self.pick(most_steps);
        self.path(steps);
    }

    /// Writes code until every path from here has ended.
    fn path(&mut self, steps: u32) {
        let Some(steps) = steps.checked_sub(1) else { return self.end() };
        match self.pick(24) {
            0..8 => {
                let &(opcode, name, operands, _) = INSTRUCTIONS.choose(self.random).unwrap();
                return self.instruction(opcode, name, operands, steps);
            }
            8 | 9 => return self.collect(steps),
            10 => {
                use Primitive::{CloseBag, Defer, Keep, OpenBag, Resume, TakeDeferred};
                let stateful = *[OpenBag, Keep, CloseBag, Defer, TakeDeferred, Resume].choose(self.random).unwrap();
                self.primitive(stateful);
            }
            11..14 => {
                use Primitive::{Add, Bridge, FdAdd, FdLess, Less, Multiply, Separate, Unify};
                let common = [Unify, Unify, Separate, Add, Multiply, Less, FdAdd, FdLess, Bridge];
                let (&common, sides) = (common.choose(self.random).unwrap(), [self.number(), self.number()]);
                self.numbers.push(sides[0]);
                self.code.primitive(common, &sides);
            }
            _ => {
                let primitive = *Primitive::ALL.choose(self.random).unwrap();
                self.primitive(primitive);
            }
        }
        self.path(steps);
    }

    fn end(&mut self) {
        let parts = [self.register(), self.number(), self.register()];
        let result = if self.pick(3) == 0 { parts[0] } else { self.code.list(&parts) };
        if self.is_in_bag && self.pick(12) > 0 {
            self.code.primitive(Primitive::Keep, &[result]);
        }
        self.code.give(result);
    }

    /// A bag in the right order, unless the steps inside upset it.
    fn collect(&mut self, steps: u32) {
        let limit = [-1, -1, -1, 1, 2][self.pick(5) as usize];
        let limit = self.code.int(limit);
        self.code.primitive(Primitive::OpenBag, &[limit]);
        let (start, free, was_in_bag) = (self.code.here(), self.code.free, self.is_in_bag);
        self.code.push(Instruction::Try { alternative: Label::FAIL });
        self.is_in_bag = true;
        // A choice and a call, so that another worker can take a part.
        let (unknown, entry) = (self.code.variable(), self.helpers[0].0);
        self.code.primitive(Primitive::Less, &[unknown, limit]);
        self.code.define(|dst| Instruction::Call { target: Target(dst.0), entry, args: Srcs(&[]) });
        self.branch(steps / 2);
        self.is_in_bag = was_in_bag;
        self.code.land(start, start + 1, free);
        if self.pick(4) == 0 {
            let src = Src(self.any());
            self.code.push(Instruction::Force { src });
        }
        if self.pick(12) > 0 {
            self.code.primitive(Primitive::CloseBag, &[]);
        }
        self.path(steps / 2);
    }

    /// A path that leaves what is known for its siblings as it was, but for its `otherwise` instructions.
    fn branch(&mut self, steps: u32) {
        let numbers = self.numbers.clone();
        self.path(steps);
        self.numbers = numbers;
    }

    fn primitive(&mut self, primitive: Primitive) {
        let types: Vec<_> = primitive.signature().split(" -> ").collect();
        let arguments: Vec<_> = types[..primitive.arity()].iter().map(|wanted| self.value(wanted)).collect();
        let result = self.code.primitive(primitive, &arguments);
        self.numbers.extend(matches!(types[types.len() - 1], "int" | "real" | "Num").then_some(result));
    }
}
