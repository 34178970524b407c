//! Matching constructors, and narrowing.

use bytecode_spec::operand::{Cases, Fields, Label, Src, list_order};
use dynasmrt::DynamicLabel;

use super::layout::*;
use super::operands::{Exits, INLINE, Wanted};
use super::translator::Translator;
use crate::store::{Store, Value, tag};

/// Above this many keys, the search is by halves.
const MOST_LINEAR_KEYS: usize = 4;
/// The interpreter narrows to more cases than this, or to more arguments.
const MOST_NARROWED: usize = 16;
const _: () = assert!(2 * MOST_NARROWED < Store::LEAST_SLACK);

/// The code just before a case that stores its fields. Nothing else can fall into a case, since paths never join.
pub struct Landing {
    label: DynamicLabel,
    key: Value,
    fields: Fields,
}

/// A key, and where to go with a value in `rax` that has it.
type Case = (Value, DynamicLabel);

fn tag_of(shape: Value) -> u64 {
    if shape == Value::CONS { tag::LIST } else { tag::STRUCTURE }
}

impl Translator<'_> {
    /// Writes the landing of this instruction, if it has one.
    pub fn land(&mut self) {
        if let Some(Landing { label, key, fields }) = self.landings.remove(&self.here.offset) {
            self.place(label);
            self.unpack(tag_of(key), fields.0, key.count() as u32);
        }
    }

    pub fn switch(&mut self, src: Src, fields: Fields, otherwise: Label, cases: Cases) {
        let offset = self.here.offset;
        let mut case = |(key, Label(distance))| {
            let (key, offset) = (Value(key), offset + distance as usize);
            if key.tag() != tag::HEADER {
                return (key, self.label_at(offset));
            }
            let label = self.new_label();
            self.landings.insert(offset, Landing { label, key, fields });
            (key, label)
        };
        let mut cases: Vec<Case> = cases.iter().map(&mut case).collect();
        let (variable, otherwise) = (self.narrowing(&cases), self.follow_label(offset, otherwise));
        cases.sort_by_key(|(key, _)| key.0);
        cases.dedup_by_key(|(key, _)| *key);
        let on_list = cases.iter().find(|(key, _)| *key == Value::CONS).map_or(otherwise, |&(_, label)| label);
        let (constants, shapes): (Vec<_>, Vec<_>) = cases.into_iter().partition(|(key, _)| key.is_inline());
        let [constant, structure] = std::array::from_fn(|_| self.new_label());
        let other = self.aside(move |this| {
            emit!(this; test al, INLINE; jz =>constant);
            this.test_tag(RAX, tag::STRUCTURE);
            emit!(this; jz =>structure);
            this.test_tag(RAX, tag::LIST);
            emit!(this; jz =>on_list; jmp =>this.here.slow);
        });
        let exits = Exits { other, variable, ..self.usual_exits() };
        if shapes.is_empty() {
            self.expect(RAX, src, Wanted::Inline, exits);
            self.aside_at(structure, move |this| emit!(this; jmp =>otherwise));
        } else {
            self.expect(RAX, src, Wanted::Tag(tag::STRUCTURE), exits);
            emit!(self; =>structure; mov rcx, [heap + rax - 3]);
            self.search(RCX, &shapes, otherwise);
        }
        self.place(constant);
        self.search(RAX, &constants, otherwise);
    }

    /// Jumps to the case of a key.
    fn search(&mut self, key: u8, sorted: &[Case], otherwise: DynamicLabel) {
        if sorted.len() > MOST_LINEAR_KEYS {
            let ((lower, upper), above) = (sorted.split_at(sorted.len() / 2), self.new_label());
            self.load(RDX, Source::Constant(upper[0].0));
            emit!(self; cmp Rq(key), rdx; jae =>above);
            self.search(key, lower, otherwise);
            self.place(above);
            return self.search(key, upper, otherwise);
        }
        for &(own, label) in sorted {
            self.load(RDX, Source::Constant(own));
            emit!(self; cmp Rq(key), rdx; je =>label);
        }
        emit!(self; jmp =>otherwise);
    }

    pub fn switch_list(&mut self, src: Src, fields: Fields, on_nil: Label, order: u32) {
        let again = self.label_at(self.here.offset);
        let (nil, cons) = ((Value::NIL, again), (Value::CONS, again));
        let variable = self.narrowing(&match order {
            list_order::NIL_THEN_CONS => vec![nil, cons],
            list_order::CONS_THEN_NIL => vec![cons, nil],
            _ => vec![cons],
        });
        let other = self.follow_label(self.here.offset, on_nil);
        self.expect(RAX, src, Wanted::Tag(tag::LIST), Exits { other, variable, ..self.usual_exits() });
        self.unpack(tag::LIST, fields.0, 2);
    }

    pub fn branch(&mut self, src: Src, on_false: Label) {
        self.expect_source(RAX, src.into(), Wanted::True, self.follow_label(self.here.offset, on_false));
    }

    /// The code that binds the variable in `rax`, with its content in `rcx`, to the next of these cases.
    fn narrowing(&mut self, cases: &[Case]) -> DynamicLabel {
        let fits = |key: Value| key.is_inline() || (key.tag() == tag::HEADER && key.count() <= MOST_NARROWED);
        if cases.len() > MOST_NARROWED || !cases.iter().all(|&(key, _)| fits(key)) {
            return self.here.slow;
        }
        let cases = cases.to_vec();
        self.aside(move |this| {
            this.test_unbound(RCX);
            emit!(this; jnz =>this.here.slow);
            this.make_room();
            emit!(this; mov r11, [machine + ALTERNATIVE]; mov QWORD [machine + ALTERNATIVE], 0);
            for (position, &(key, label)) in (0..).zip(&cases) {
                let later = this.new_label();
                if position + 1 < cases.len() as i32 {
                    emit!(this; cmp r11, position; jne =>later; mov r10d, position + 1);
                    this.load_position();
                    emit!(this; call ->push_choice);
                }
                this.most_general(key);
                this.bind();
                emit!(this; mov rax, rdx; jmp =>label; =>later);
            }
        })
    }

    /// Puts in `rdx` a value with this key, and for arguments new variables with the content in `rcx`.
    fn most_general(&mut self, key: Value) {
        self.load(RDX, Source::Constant(key));
        if key.is_inline() {
            return;
        }
        let (first, count) = (usize::from(tag_of(key) == tag::STRUCTURE), key.count());
        self.put(0, RDX);
        for position in first..first + count {
            emit!(self; lea rdx, [heap_top * 8 + Value::pointer(tag::CELL, position + count).0 as i32]);
            self.put(position, RDX);
            self.put(position + count, RCX);
        }
        self.bump(RDX, tag_of(key), first + 2 * count);
    }
}
