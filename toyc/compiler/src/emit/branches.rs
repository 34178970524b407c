//! Code in tail position: returns, cases and choices.

use bytecode_spec::Primitive;
use bytecode_spec::instruction::Instruction;
use bytecode_spec::key::{CONS, Key, NIL};
use bytecode_spec::operand::{Cases, Dst, Fields, Index, Label, Number, Src, Srcs, Target, Word, list_order};

use super::values::{Generator, Into, int};
use crate::ir::{Arm, Expr, Head, Var};

/// Above this many cases, a switch searches by halves.
const MOST_LINEAR_CASES: usize = 8;

/// A guard whose first alternative is being generated.
pub struct OpenGuard {
    token: Src,
    /// The `otherwise` instructions that await the label of the second, with their `keep`.
    exits: Vec<(usize, Number)>,
}

fn is_test(expr: &Expr) -> bool {
    matches!(expr, Expr::Primitive(primitive, ..)
        if primitive.accepted_orderings().is_some() || matches!(primitive, Primitive::Equal | Primitive::Unequal))
}

/// Whether a test in tail position compares no structures, and so needs no tail call.
fn is_shallow_test(expr: &Expr) -> bool {
    let is_flat = |side: &Expr| matches!(side, Expr::Atom(_)) || (side.is_arithmetic() && !side.is_trivial());
    matches!(expr, Expr::Primitive(primitive, sides, _)
        if is_test(expr) && (primitive.accepted_orderings().is_some() || sides.iter().any(is_flat)))
}

impl Generator<'_, '_> {
    pub fn tail(&mut self, expr: &Expr) {
        let instruction = match self.bindings(expr) {
            Expr::Atom(head @ Head::Key(_)) => {
                Instruction::ReturnWord { word: Word(self.assembler.key(head).encode()) }
            }
            Expr::Build(CONS, parts) if parts.len() == 2 => {
                Instruction::ReturnCons { head: self.lazy(&parts[0]), tail: self.lazy(&parts[1]) }
            }
            Expr::Build(symbol, parts) => {
                let args = self.all_lazy(parts);
                let shape = self.shape(*symbol, parts.len());
                self.assembler.push(Instruction::ReturnBuild { shape, args: Srcs(&args) });
                return;
            }
            value @ (Expr::Var(_) | Expr::Atom(_) | Expr::List(_)) => Instruction::Return { src: self.lazy(value) },
            number @ Expr::Primitive(primitive, ..) if primitive.is_speculable() => {
                Instruction::Return { src: self.operand(number) }
            }
            test if is_shallow_test(test) => {
                let result = self.test(test);
                return self.branch(result, &Expr::TRUE, &Expr::Atom(Head::FALSE));
            }
            Expr::Case(scrutinee, arms, otherwise) => return self.case(scrutinee, arms, otherwise),
            Expr::Or(alternatives) => return self.choice(alternatives),
            Expr::Guard(tested, first, second) => return self.guard(tested, first, second),
            Expr::Commit(body) => {
                let guard = self.guards.pop().expect("a commit is under a guard");
                self.assembler.push(Instruction::Commit { token: guard.token });
                self.tail(body);
                return self.guards.push(guard);
            }
            Expr::Otherwise { keep } => {
                let guard = self.guards.last_mut().expect("an otherwise is under a guard");
                let keep = Number(u32::from(*keep));
                guard.exits.push((self.assembler.offset(), keep));
                Instruction::Otherwise { token: guard.token, alternative: Label::FAIL, keep }
            }
            Expr::Fail => Instruction::Fail {},
            call => return self.call(call, Into::Target(Target::TAIL)),
        };
        self.assembler.push(instruction);
    }

    fn label_from(&self, instruction: usize) -> Label {
        Label((self.assembler.offset() - instruction) as u32)
    }

    /// Generates a branch of the instruction at `from`, and gives its label.
    fn path(&mut self, from: usize, fields: &[Var], body: &Expr) -> Label {
        let label = self.label_from(from);
        self.on_own_path(|this| {
            for &field in fields {
                let register = this.new_register();
                this.registers.insert(field, register);
            }
            this.tail(body);
        });
        label
    }

    /// The same, where a label may stand for failure.
    fn exit(&mut self, from: usize, body: &Expr) -> Label {
        if let Expr::Fail = body { Label::FAIL } else { self.path(from, &[], body) }
    }

    fn choice(&mut self, alternatives: &[Expr]) {
        let (last, earlier) = alternatives.split_last().expect("a choice has alternatives");
        for body in earlier {
            let at = self.assembler.push(Instruction::Try { alternative: Label::FAIL });
            self.path(at, &[], body);
            self.assembler.rewrite(at, Instruction::Try { alternative: self.label_from(at) });
        }
        self.tail(last);
    }

    fn guard(&mut self, tested: &[Var], first: &Expr, second: &Expr) {
        let tested: Vec<u32> = tested.iter().map(|var| self.registers[var]).collect();
        let at = self.assembler.offset();
        let token = self.free;
        let instruction = |alternative| Instruction::Guard { token: Dst(token), alternative, tested: Srcs(&tested) };
        self.guards.push(OpenGuard { token: Src(token), exits: Vec::new() });
        self.on_own_path(|this| {
            this.define(|_| instruction(Label::FAIL));
            this.tail(first);
        });
        self.assembler.rewrite(at, instruction(self.label_from(at)));
        let OpenGuard { exits, .. } = self.guards.pop().expect("it was pushed above");
        for (exit, keep) in exits {
            self.assembler
                .rewrite(exit, Instruction::Otherwise { token: Src(token), alternative: self.label_from(exit), keep });
        }
        self.tail(second);
    }

    fn case(&mut self, scrutinee: &Expr, arms: &[Arm], otherwise: &Expr) {
        let scrutinee = self.bindings(scrutinee);
        let body_for = |head: Head| arms.iter().find(|arm| arm.head == head).map_or(otherwise, |arm| &arm.body);
        let heads: Vec<&Head> = arms.iter().take(3).map(|arm| &arm.head).collect();
        let is_call = matches!(scrutinee, Expr::Call(..) | Expr::Apply(..) | Expr::Primitive(..));
        if is_test(scrutinee) {
            let result = self.test(scrutinee);
            return self.branch(result, body_for(Head::TRUE), body_for(Head::FALSE));
        }
        if let Expr::Primitive(Primitive::AreWhole, operands, _) = scrutinee
            && let [Expr::Build(_, components)] = &operands[..]
        {
            for component in components.iter().filter(|component| !matches!(component, Expr::Atom(_))) {
                let src = self.lazy(component);
                self.assembler.push(Instruction::MarkWhole { src });
            }
            return self.tail(body_for(Head::TRUE));
        }
        if is_call && heads == [&Head::TRUE] && matches!(otherwise, Expr::Fail) {
            let is_last = matches!(arms[0].body, Expr::Atom(Head::TRUE));
            self.call(scrutinee, Into::Target(if is_last { Target::LAST } else { Target::HOLDS }));
            return self.tail(&arms[0].body);
        }
        let src = self.operand(scrutinee);
        self.note_evaluated(src);
        let (nil, cons) = (&Head::symbol(NIL, 0), &Head::symbol(CONS, 2));
        let is_constraint = matches!(scrutinee, Expr::Primitive(Primitive::Unify | Primitive::Separate, ..));
        match heads[..] {
            _ if is_constraint || heads == [&Head::TRUE, &Head::FALSE] => {
                self.branch(src, body_for(Head::TRUE), body_for(Head::FALSE))
            }
            [first, second] if (first, second) == (nil, cons) => {
                self.list(src, &arms[1], &arms[0].body, list_order::NIL_THEN_CONS)
            }
            [first, second] if (first, second) == (cons, nil) => {
                self.list(src, &arms[0], &arms[1].body, list_order::CONS_THEN_NIL)
            }
            [only] if only == cons => self.list(src, &arms[0], otherwise, list_order::CONS_ONLY),
            _ => self.switch(src, arms, otherwise),
        }
    }

    /// Generates a comparison, which a `branch` must follow at once.
    fn test(&mut self, test: &Expr) -> Src {
        let Expr::Primitive(primitive, sides, site) = test else { unreachable!("tests are primitives") };
        let accept = primitive.accepted_orderings().map(Number);
        let negated = Number(u32::from(*primitive == Primitive::Unequal));
        let constant = match &sides[1] {
            Expr::Atom(head @ Head::Key(key)) if accept.is_none() || matches!(key, Key::Int(_)) => {
                Some(self.assembler.key(head))
            }
            _ => None,
        };
        let registers = self.operands(&sides[..if constant.is_some() { 1 } else { 2 }]);
        let left = Src(registers[0]);
        self.assembler.mark(*site);
        self.define(|dst| match (accept, constant) {
            (Some(accept), Some(Key::Int(n))) => Instruction::CompareInt { dst, accept, left, right: int(n) },
            (Some(accept), _) => Instruction::Compare { dst, accept, left, right: Src(registers[1]) },
            (None, Some(key)) => Instruction::EqualWord { dst, negated, left, right: Word(key.encode()) },
            (None, None) => Instruction::Equal { dst, negated, left, right: Src(registers[1]) },
        })
    }

    fn branch(&mut self, src: Src, on_true: &Expr, on_false: &Expr) {
        let at = self.assembler.push(Instruction::Branch { src, on_false: Label::FAIL });
        self.path(at, &[], on_true);
        let on_false = self.exit(at, on_false);
        self.assembler.rewrite(at, Instruction::Branch { src, on_false });
    }

    fn list(&mut self, src: Src, on_cons: &Arm, on_nil: &Expr, order: u32) {
        let fields = Fields(self.free);
        let order = Number(order);
        let at = self.assembler.push(Instruction::SwitchList { src, fields, on_nil: Label::FAIL, order });
        self.path(at, &on_cons.fields, &on_cons.body);
        let on_nil = self.exit(at, on_nil);
        self.assembler.rewrite(at, Instruction::SwitchList { src, fields, on_nil, order });
    }

    fn switch(&mut self, src: Src, arms: &[Arm], otherwise: &Expr) {
        let keys: Vec<Key> = arms.iter().map(|arm| self.assembler.key(&arm.head)).collect();
        let mut index: Vec<u32> = (0..keys.len() as u32).collect();
        index.sort_by_key(|&position| keys[position as usize].encode());
        let at = self.assembler.offset();
        let fields = Fields(self.free);
        let instruction = |otherwise, cases| match keys.len() > MOST_LINEAR_CASES {
            true => Instruction::SwitchMany { src, fields, otherwise, cases: Cases(cases), index: Index(&index) },
            false => Instruction::Switch { src, fields, otherwise, cases: Cases(cases) },
        };
        let blank = vec![0; keys.len() * Cases::WORDS_EACH];
        let mut cases = Vec::new();
        self.assembler.push(instruction(Label::FAIL, &blank));
        for (arm, &key) in arms.iter().zip(&keys) {
            Cases::push(&mut cases, key, self.path(at, &arm.fields, &arm.body));
        }
        let otherwise = self.exit(at, otherwise);
        self.assembler.rewrite(at, instruction(otherwise, &cases));
    }
}
