//! Matching constructors, and narrowing.

use bytecode_spec::operand::{Cases, Fields, Label, Src, list_order};
use dynasmrt::DynamicLabel;

use super::cells::Exits;
use super::layout::*;
use super::translator::Translator;
use crate::memory::Heap;
use crate::value::{Value, tag};

/// Above this many keys, the search is by halves.
const MOST_LINEAR_KEYS: usize = 4;
/// The interpreter narrows to more cases than this, or to more arguments.
const MOST_NARROWED: usize = 16;
const _: () = assert!(2 * MOST_NARROWED < Heap::LEAST_SLACK);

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

    /// Puts in `rcx` the key of the constant or structure in `rax`.
    pub fn load_key(&mut self, src: Src, exits: Exits) {
        let detour = self.detour(RAX, src, exits);
        emit!(self; mov rcx, rax; test al, 3; jz >known);
        self.test_tag(RAX, tag::STRUCTURE);
        emit!(self; jnz =>detour; mov rcx, [heap + rax - 3]; known:);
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
        let on_list = cases.iter().find(|(key, _)| *key == Value::CONS).map_or(otherwise, |&(_, label)| label);
        let other = self.aside(move |this| {
            this.test_tag(RAX, tag::LIST);
            emit!(this; jz =>on_list; jmp =>this.here.slow);
        });
        let exits = Exits { other, variable, ..self.read_for_test(RAX, src) };
        self.load_key(src, exits);
        cases.sort_by_key(|(key, _)| key.0);
        cases.dedup_by_key(|(key, _)| *key);
        self.search(&cases, otherwise);
    }

    /// Jumps to the case of the key in `rcx`.
    fn search(&mut self, sorted: &[Case], otherwise: DynamicLabel) {
        if sorted.len() > MOST_LINEAR_KEYS {
            let ((lower, upper), above) = (sorted.split_at(sorted.len() / 2), self.new_label());
            self.load(RDX, Source::Constant(upper[0].0));
            emit!(self; cmp rcx, rdx; jae =>above);
            self.search(lower, otherwise);
            self.place(above);
            return self.search(upper, otherwise);
        }
        for &(key, label) in sorted {
            self.load(RDX, Source::Constant(key));
            emit!(self; cmp rcx, rdx; je =>label);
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
        let exits =
            Exits { other: self.follow_label(self.here.offset, on_nil), variable, ..self.read_for_test(RAX, src) };
        let detour = self.detour(RAX, src, exits);
        self.test_tag(RAX, tag::LIST);
        emit!(self; jnz =>detour);
        self.unpack(tag::LIST, fields.0, 2);
    }

    pub fn branch(&mut self, src: Src, on_false: Label) {
        let exits = Exits { other: self.follow_label(self.here.offset, on_false), ..self.read_for_test(RAX, src) };
        let detour = self.detour(RAX, src, exits);
        self.load(RCX, Source::Constant(Value::TRUE));
        emit!(self; cmp rax, rcx; jne =>detour);
    }

    /// The code that binds the variable in `rax`, with its content in `rcx`, to the next of these cases.
    fn narrowing(&mut self, cases: &[Case]) -> DynamicLabel {
        let fits = |key: Value| key.is_inline() || (key.tag() == tag::HEADER && key.count() <= MOST_NARROWED);
        if cases.len() > MOST_NARROWED || !cases.iter().all(|&(key, _)| fits(key)) {
            return self.here.slow;
        }
        let cases = cases.to_vec();
        self.aside(move |this| {
            emit!(this; cmp rcx, Value::UNBOUND.0 as i32; jne =>this.here.slow);
            this.make_room();
            emit!(this; mov r11, [machine + RETRY]; mov QWORD [machine + RETRY], 0);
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

    /// Puts in `rdx` a value with this key, and new variables for arguments.
    fn most_general(&mut self, key: Value) {
        if key.is_inline() {
            return self.load(RDX, Source::Constant(key));
        }
        let (first, count) = (usize::from(tag_of(key) == tag::STRUCTURE), key.count());
        self.load(RDX, Source::Constant(key));
        self.put(0, RDX);
        for position in first..first + count {
            emit!(self; lea rdx, [heap_top * 8 + Value::pointer(tag::CELL, position + count).0 as i32]);
            self.put(position, RDX);
            self.put(position + count, RCX);
        }
        self.bump(RDX, tag_of(key), first + 2 * count);
    }
}
