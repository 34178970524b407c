//! Equality and disequality, as constraints and as values.

use bytecode_spec::operand::ordering::{EQUAL, GREATER, LESS};
use bytecode_spec::operand::{Dst, Src, Target};
use bytecode_spec::{Hook, Primitive};

use super::layout::*;
use super::operands::Wanted;
use super::translator::Translator;
use super::walks::verdict;

impl Translator<'_> {
    pub fn unify(&mut self, target: Target, left: Src, right: Src) {
        let (refuted, hook) = (self.refutation(target), self.module.metadata().hooks[Hook::UnifyOne as usize]);
        let holds = self.new_label();
        let unfinished = self.aside(move |this| {
            let open = this.new_label();
            emit!(this; cmp ecx, verdict::OPEN; jb =>this.fail; je =>open);
            this.invoke_unify(target, left, right);
            this.place(open);
            this.open_frame(target, |this, new| {
                emit!(this; mov [Rq(new) + slot(0)], rax; mov [Rq(new) + slot(1)], rdx);
                this.start_function(new, hook);
            });
        });
        let constants = self.aside(move |this| emit!(this; cmp rax, rdx; je =>holds; jmp =>refuted));
        self.evaluate(RAX, left);
        self.evaluate(RDX, right);
        self.test_constants();
        emit!(self; jz =>constants; call ->unify; test ecx, ecx; jnz =>unfinished; =>holds);
        self.confirm(target);
    }

    pub fn equal(&mut self, dst: Dst, negated: bool, left: Src, right: Source) {
        self.comparands(left, right, true);
        self.decide(dst, if negated { LESS | GREATER } else { EQUAL });
    }

    /// `==` or `/=` as a value, or a disequality as a constraint.
    pub fn compare_terms(&mut self, target: Target, test: Primitive, left: Src, right: Src) {
        // A constraint gives `false` for equal constants, but fails for other equal terms.
        let walks = test != Primitive::Separate || target == Target::HOLDS || target == Target::LAST;
        self.comparands(left, right.into(), walks);
        let refuted = self.refutation(target);
        self.jump_unless(if test == Primitive::Equal { EQUAL } else { LESS | GREATER }, refuted);
        self.confirm(target);
    }

    /// Loads two words that are equal just if the terms are. Unless `walks`, that is done only for constants.
    fn comparands(&mut self, left: Src, right: Source, walks: bool) {
        let (loaded, slow) = (self.new_label(), self.here.slow);
        let walk = self.aside(move |this| {
            emit!(this; call ->compare; cmp ecx, verdict::CLASH; ja =>slow; mov eax, ecx; xor edx, edx; jmp =>loaded);
        });
        let left_term = self.aside(move |this| {
            this.expect_source(RDX, right, Wanted::Value, slow);
            emit!(this; jmp =>walk);
        });
        self.expect_source(RAX, left.into(), Wanted::Inline, if walks { left_term } else { slow });
        self.expect_source(RDX, right, Wanted::Inline, if walks { walk } else { slow });
        self.place(loaded);
    }
}
