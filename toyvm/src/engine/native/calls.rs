//! Calls, returns, and the evaluation of suspensions.

use std::mem::offset_of;

use bytecode_spec::key::ATOM_KIND;
use bytecode_spec::key::TUPLE;
use bytecode_spec::operand::{Dst, Entry, Src, Srcs, Target};

use super::Callee;
use super::layout::*;
use super::operands::Wanted;
use super::translator::Translator;
use crate::engine::stack::{Destination, Frame};
use crate::store::{FIRST_COMPONENT, VARIANT_SHIFT, Value, tag};

/// The least low byte of the header of a selection.
const SELECTION: i8 = (FIRST_COMPONENT << VARIANT_SHIFT) as i8;
/// The low half tells this destination from any other, and is above that of any register.
const HOLDS: i32 = Destination::HOLDS.0.0 as i32;
/// Where a tail call keeps the arguments that it would overwrite before it reads them.
const SPARE: [u8; 7] = [RCX, RDX, RSI, RDI, 8, 9, 10];

impl Translator<'_> {
    /// A function has two ways in. The place of its second word takes the arguments from the suspension in `rax`.
    pub fn function(&mut self, arity: u32, registers: u32) {
        let body = self.pc(self.here.next);
        let poll = self.aside(move |this| emit!(this; mov rsi, QWORD body; jmp ->poll));
        emit!(self; .align 16);
        self.place(self.label_at(self.here.offset + 1));
        self.unpack(tag::CELL, 0, arity);
        self.place(self.label_at(self.here.offset));
        emit!(self
            ; lea stack_top, [frame + slot(registers)]
            ; dec QWORD [machine + FUEL]
            ; jle =>poll
            ; cmp stack_top, [machine + STACK_LIMIT]
            ; ja =>poll
        );
    }

    /// Opens a frame for `target`. `enter` fills it and jumps, and is told its register: `FRAME` or `R11`.
    pub fn open_frame(&mut self, target: Target, enter: impl Fn(&mut Self, u8)) {
        let (push, fresh) = (self.new_label(), self.new_label());
        if target == Target::LAST {
            self.test_holds();
            emit!(self; jne =>push);
        }
        if target == Target::LAST || target == Target::TAIL {
            emit!(self; cmp frame, [machine + STACK_FLOOR]; jb >protected);
            enter(self, FRAME);
            emit!(self; protected:);
            self.copy_header();
        }
        if target == Target::LAST {
            emit!(self; jmp =>fresh);
        }
        if target != Target::TAIL {
            let Destination(destination) =
                if target == Target::LAST { Destination::HOLDS } else { Destination::of(target) };
            let next = self.pc(self.here.next);
            emit!(self; =>push; mov r10, QWORD next; mov [stack_top + RETURN_TO], r10);
            self.load(10, Source::Constant(destination));
            emit!(self; mov [stack_top + DESTINATION], r10);
            self.link();
        }
        self.place(fresh);
        enter(self, R11);
    }

    fn link(&mut self) {
        emit!(self; mov r11, stack_top; sub stack_top, frame; mov [r11 + LINK], stack_top);
    }

    /// Starts a frame above the protected ones that returns as the current one would.
    fn copy_header(&mut self) {
        emit!(self
            ; mov r11, [machine + STACK_FLOOR]
            ; mov r10, [frame + RETURN_TO]
            ; mov [r11 + RETURN_TO], r10
            ; mov r10, [frame + DESTINATION]
            ; mov [r11 + DESTINATION], r10
            ; mov r10, [frame + LINK]
            ; and r10, !Frame::CALLERS_SCANNED as i32
            ; add r10, r11
            ; sub r10, frame
            ; mov [r11 + LINK], r10
        );
    }

    /// Sets the zero flag if this frame's result must be `true`.
    fn test_holds(&mut self) {
        emit!(self; cmp DWORD [frame + DESTINATION], HOLDS);
    }

    fn switch_frames(&mut self, new: u8) {
        if new != FRAME {
            emit!(self; mov frame, Rq(new));
        }
    }

    pub fn start_function(&mut self, new: u8, entry: u32) {
        self.switch_frames(new);
        emit!(self; jmp =>self.label_at(entry as usize));
    }

    pub fn call(&mut self, target: Target, Entry(entry): Entry, Srcs(arguments): Srcs) {
        let moves = || (0..).zip(arguments.iter().copied());
        let is_overwritten = |&(to, from): &(u32, u32)| from < to && arguments[from as usize] != from;
        let waiting: Vec<_> = moves().filter(is_overwritten).map(|(to, _)| to).collect();
        if waiting.len() > SPARE.len() && (target == Target::TAIL || target == Target::LAST) {
            return self.interpret();
        }
        self.open_frame(target, |this, new| {
            let is_current = new == FRAME;
            let waiting = if is_current { &waiting[..] } else { &[] };
            waiting.iter().zip(SPARE).for_each(|(&to, spare)| this.read(spare, Src(arguments[to as usize])));
            for (to, from) in moves().filter(|(to, from)| !is_current || to != from) {
                let spare = waiting.iter().position(|&other| other == to).map(|position| SPARE[position]);
                if spare.is_none() {
                    this.read(RAX, Src(from));
                }
                emit!(this; mov [Rq(new) + slot(to)], Rq(spare.unwrap_or(RAX)));
            }
            this.start_function(new, entry);
        });
    }

    /// Only an application that completes a function's arguments is done here.
    pub fn apply(&mut self, target: Target, callee: Src, Srcs(arguments): Srcs) {
        let (table, callees, slow) = (self.table(), &self.tables.callees, self.here.slow);
        let (symbols, callees) = (callees.len() as i32, callees.as_ptr().expose_provenance() as i64);
        self.expect(RAX, callee, Wanted::Value, self.usual_exits());
        emit!(self; mov rcx, rax; cmp al, ATOM_KIND as i8; je >symbol);
        self.test_tag(RAX, tag::STRUCTURE);
        emit!(self
            ; jnz =>slow
            ; mov rcx, [heap + rax - 3]
            ; symbol:
            ; mov rdx, rcx
            ; shr rdx, 32
            ; cmp edx, symbols
            ; jae =>slow
            ; shr ecx, 8
            ; lea esi, [rcx + arguments.len() as i32]
            ; mov r8, QWORD callees
            ; cmp esi, [r8 + rdx * 8 + offset_of!(Callee, arity) as i32]
            ; jne =>slow
            ; mov edx, [r8 + rdx * 8 + offset_of!(Callee, entry) as i32]
        );
        arguments.iter().zip([RSI, RDI]).for_each(|(&argument, spare)| self.read(spare, Src(argument)));
        self.open_frame(target, |this, new| {
            for (position, spare) in (0..arguments.len() as u32).zip([RSI, RDI]) {
                emit!(this; mov [Rq(new) + rcx * 8 + slot(position)], Rq(spare));
            }
            emit!(this
                ; test ecx, ecx
                ; jz >filled
                ; add rax, heap
                ; held:
                ; mov rsi, [rax + rcx * 8 - tag::STRUCTURE as i32]
                ; mov [Rq(new) + rcx * 8 + REGISTERS - 8], rsi
                ; dec ecx
                ; jnz <held
                ; filled:
            );
            this.switch_frames(new);
            emit!(this; mov rax, QWORD table; jmp QWORD [rax + rdx * 8]);
        });
    }

    pub fn return_register(&mut self, src: Src) {
        let suspended = self.aside(|this| emit!(this; jmp ->return_suspended));
        self.evaluate_or(RAX, src, suspended);
        self.return_value();
    }

    /// Gives the value in `rax` to its target.
    pub fn deliver(&mut self, target: Target) {
        match target.register() {
            Some(register) => self.define(Dst(register)),
            None if target == Target::TAIL => self.return_value(),
            None => {
                self.load(RCX, Source::Constant(Value::TRUE));
                emit!(self; cmp rax, rcx; jne =>self.fail);
                self.hold(target);
            }
        }
    }

    /// Gives `true` to a target that takes nothing else.
    pub fn hold(&mut self, target: Target) {
        if target == Target::LAST {
            let next = self.label_at(self.here.next);
            self.test_holds();
            emit!(self; jne =>next);
            self.find_caller();
            self.leave();
        }
    }

    fn return_value(&mut self) {
        let (leave, elsewhere) = (self.new_label(), self.new_label());
        self.find_caller();
        emit!(self; mov rdx, [frame + DESTINATION]);
        self.test_tag(RDX, tag::CELL);
        emit!(self; jnz =>elsewhere);
        self.set_cell(RDX, RAX);
        self.leave();

        let unusual = self.aside(move |this| {
            this.load(RCX, Source::Constant(Value::TRUE));
            emit!(this; jne >other; cmp rax, rcx; je =>leave; other:);
            this.load_position();
            emit!(this; jmp ->return_unusually);
        });
        self.place(elsewhere);
        emit!(self; cmp edx, HOLDS; jae =>unusual; mov [r11 + rdx + REGISTERS], rax; =>leave);
        self.leave();
    }

    fn find_caller(&mut self) {
        emit!(self; mov r10, [frame + LINK]; and r10, !Frame::CALLERS_SCANNED as i32; mov r11, frame; sub r11, r10);
    }

    fn leave(&mut self) {
        emit!(self
            ; mov rsi, [frame + RETURN_TO]
            ; mov stack_top, [machine + STACK_FLOOR]
            ; cmp frame, stack_top
            ; cmova stack_top, frame
            ; mov frame, r11
            ; jmp QWORD [places + rsi * 2]
        );
    }

    /// Starts the function of the suspension in `rax`, whose header is in `rcx`.
    fn start_suspension(&mut self) {
        let table = self.table();
        emit!(self; shr rcx, 32; mov rdx, QWORD table; jmp QWORD [rdx + rcx * 8 + 8]);
    }

    /// `force` and `return_suspended` take a suspension in `rax`, its header in `rcx`, and a position in `rsi`.
    pub fn call_routines(&mut self) {
        emit!(self; ->return_suspended:; mov rdx, [frame + DESTINATION]);
        self.test_tag(RDX, tag::CELL);
        emit!(self; jnz =>self.force; cmp cl, SELECTION; jae ->select; cmp frame, [machine + STACK_FLOOR]; jae >replaced);
        self.copy_header();
        emit!(self; mov frame, r11; replaced:);
        self.set_cell(RAX, RDX);
        self.start_suspension();

        emit!(self; ->run_suspension:);
        self.run_suspension();
        emit!(self; .align 16; =>self.force);
        self.force();
        self.selection();
    }

    /// Each instruction has a copy of this, so that the processor can predict which function follows.
    pub fn force(&mut self) {
        emit!(self; cmp cl, SELECTION; jae ->select);
        self.run_suspension();
    }

    fn run_suspension(&mut self) {
        emit!(self; mov [stack_top + RETURN_TO], rsi; mov [stack_top + DESTINATION], rax);
        self.link();
        emit!(self
            ; mov frame, r11
            ; mov rdi, rax
            ; shr rdi, 3
            ; cmp rdi, [machine + CHOICE_TOP]
            ; jb >revivable
            ; mov QWORD [heap + rdi * 8], Value::RUNNING.0 as i32
            ; revivable:
        );
        self.start_suspension();
    }

    /// Takes the component of a tuple without a frame, or else evaluates the tuple.
    fn selection(&mut self) {
        let [follow, resolved, no_structure, no_pair, taken] = std::array::from_fn(|_| self.new_label());
        emit!(self; ->select:; mov rdx, [heap + rax + 7]);
        self.test_tag(RDX, tag::CELL);
        emit!(self; jnz =>resolved; =>follow; mov r8, rdx; mov rdx, [heap + rdx - 1]; =>resolved);
        self.test_tag(RDX, tag::STRUCTURE);
        emit!(self
            ; jnz =>no_structure
            ; add rdx, heap
            ; mov r8, QWORD Value::PAIR.0 as i64
            ; cmp r8, [rdx - 3]
            ; jne =>no_pair
            ; shr ecx, VARIANT_SHIFT as i8
            ; and ecx, 1
            ; mov rdx, [rdx + rcx * 8 + 5]
            ; =>taken
        );
        self.set_cell(RAX, RDX);
        self.test_tag(RDX, tag::CELL);
        emit!(self; jnz >repeat; mov rax, rdx; mov rcx, [heap + rdx - 1]);
        self.test_suspension(RCX);
        emit!(self; jz =>self.force; repeat:; jmp QWORD [places + rsi * 2]; =>no_structure);
        self.test_tag(RDX, tag::CELL);
        emit!(self; jz =>follow);
        self.test_suspension(RDX);
        emit!(self; cmovz rax, r8; cmovz rcx, rdx; jmp ->run_suspension);

        // A selection from a longer tuple has the position as a second argument.
        emit!(self
            ; =>no_pair
            ; cmp ch, 2
            ; jne ->run_suspension
            ; cmp DWORD [rdx + 1], TUPLE as i32
            ; jne ->run_suspension
            ; mov r8, [heap + rax + 15]
            ; shr r8, 3
            ; mov edi, [rdx - 3]
            ; shr edi, 8
            ; cmp r8, rdi
            ; jae ->run_suspension
            ; mov rdx, [rdx + r8 * 8 + 5]
            ; jmp =>taken
        );
    }
}
