//! Reading registers, and following the cells that they lead to.

use bytecode_spec::operand::Src;
use dynasmrt::DynamicLabel;

use super::layout::*;
use super::translator::Translator;
use crate::store::{CLASS, Marks, SUSPENSION, Value, tag};

/// The tag bits that both small integers and other constants lack.
pub const INLINE: i8 = 3;

/// What an instruction hopes to find in a register.
#[derive(Clone, Copy)]
pub enum Wanted {
    Tag(u64),
    Inline,
    True,
    /// Whatever is no cell.
    Value,
}

/// Where to go for the rest.
#[derive(Clone, Copy)]
pub struct Exits {
    /// For what is no cell.
    pub other: DynamicLabel,
    /// With the cell's content in `rcx`.
    pub variable: DynamicLabel,
    /// With the cell in `rax`, its header in `rcx`, and the instruction's position in `rsi`.
    pub suspension: DynamicLabel,
}

impl Translator<'_> {
    /// Sets the zero flag if a word has this tag. Like the other tests, it uses `r9`.
    pub fn test_tag(&mut self, word: u8, tag: u64) {
        match tag {
            0 => emit!(self; test Rb(word), 7),
            _ => emit!(self; lea r9d, [BYTE Rq(word) - tag as i8]; test r9b, 7),
        }
    }

    /// Clears the zero flag if a cell's content is a value: its tag is neither 6 nor 7.
    pub fn test_value(&mut self, content: u8) {
        emit!(self; lea r9d, [Rq(content) + 2]; test r9b, 6);
    }

    /// Sets the zero flag if a cell's content is the header of a suspension.
    pub fn test_suspension(&mut self, content: u8) {
        emit!(self; lea r9d, [BYTE Rq(content) - SUSPENSION as i8]; test r9b, CLASS as i8);
    }

    /// Sets the zero flag if a cell's content says that it is a variable without attributes.
    pub fn test_unbound(&mut self, content: u8) {
        emit!(self; lea r9, [Rq(content) - Value::UNBOUND.0 as i32]; test r9, !Marks::ALL.0 as i32);
    }

    /// Follows cells. It falls through with a value, or jumps to `unresolved` with a cell and its content.
    pub fn resolve_or(&mut self, value: u8, content: u8, unresolved: Option<DynamicLabel>) {
        let (again, done) = (self.new_label(), self.new_label());
        self.test_tag(value, tag::CELL);
        emit!(self; jnz =>done; =>again; mov Rq(content), [heap + Rq(value) - 1]);
        self.test_value(content);
        emit!(self; jz =>unresolved.unwrap_or(done); mov Rq(value), Rq(content));
        self.test_tag(value, tag::CELL);
        emit!(self; jz =>again; =>done);
    }

    /// Uses `rcx`.
    pub fn resolve(&mut self, value: u8) {
        self.resolve_or(value, RCX, None);
    }

    /// A suspension is evaluated, and all else is for the interpreter.
    pub fn usual_exits(&self) -> Exits {
        Exits { other: self.here.slow, variable: self.here.slow, suspension: self.force }
    }

    fn jump_unless_wanted(&mut self, word: u8, wanted: Wanted, label: DynamicLabel) {
        match wanted {
            Wanted::Tag(tag) => self.test_tag(word, tag),
            Wanted::Inline => emit!(self; test Rb(word), INLINE),
            Wanted::True => emit!(self; mov r9, QWORD Value::TRUE.0 as i64; cmp r9, Rq(word)),
            Wanted::Value => {
                self.test_tag(word, tag::CELL);
                return emit!(self; jz =>label);
            }
        }
        emit!(self; jnz =>label);
    }

    /// Goes on with the wanted head normal form of a register in `value`.
    pub fn expect(&mut self, value: u8, Src(register): Src, wanted: Wanted, exits: Exits) {
        let done = self.new_label();
        let detour = self.aside(move |this| {
            let (follow, unwanted, no_value) = (this.new_label(), this.new_label(), this.new_label());
            let take_short_cut = |this: &mut Self, then: DynamicLabel| {
                emit!(this
                    ; cmp frame, [machine + STACK_FLOOR]
                    ; jb =>then
                    ; mov [frame + slot(register)], Rq(value)
                    ; jmp =>then
                );
            };
            let is_particular = !matches!(wanted, Wanted::Value);
            if is_particular {
                this.test_tag(value, tag::CELL);
                emit!(this; jnz =>exits.other);
            }
            emit!(this; =>follow; mov rcx, [heap + Rq(value) - 1]);
            if is_particular {
                this.jump_unless_wanted(RCX, wanted, unwanted);
                emit!(this; mov Rq(value), rcx);
                take_short_cut(this, done);
            }
            this.place(unwanted);
            this.test_value(RCX);
            emit!(this; jz =>no_value; mov Rq(value), rcx);
            this.test_tag(RCX, tag::CELL);
            emit!(this; jz =>follow);
            take_short_cut(this, if is_particular { exits.other } else { done });

            emit!(this; =>no_value; cmp frame, [machine + STACK_FLOOR]; jb >protected);
            emit!(this; mov [frame + slot(register)], Rq(value); protected:);
            this.test_suspension(RCX);
            emit!(this; jnz =>exits.variable);
            if value != RAX {
                emit!(this; mov rax, Rq(value));
            }
            this.load_position();
            if exits.suspension == this.force { this.force() } else { emit!(this; jmp =>exits.suspension) }
        });
        self.read(value, Src(register));
        self.jump_unless_wanted(value, wanted, detour);
        self.place(done);
    }

    /// [`Self::expect`] for a source that is a register. A constant is taken as it is.
    pub fn expect_source(&mut self, value: u8, source: Source, wanted: Wanted, other: DynamicLabel) {
        match source {
            Source::Register(register) => {
                self.expect(value, Src(register), wanted, Exits { other, ..self.usual_exits() })
            }
            constant => self.load(value, constant),
        }
    }

    /// Loads a head normal form.
    pub fn evaluate(&mut self, value: u8, src: Src) {
        self.evaluate_or(value, src, self.force);
    }

    pub fn evaluate_or(&mut self, value: u8, src: Src, suspension: DynamicLabel) {
        let done = self.new_label();
        self.expect(value, src, Wanted::Value, Exits { other: done, variable: done, suspension });
        self.place(done);
    }
}
