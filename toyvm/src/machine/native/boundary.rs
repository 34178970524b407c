//! The ways between Rust and native code.

use bytecode_spec::instruction::Pc;

use super::layout::*;
use super::translator::Translator;
use crate::machine::{Cursor, Machine};
use crate::memory::Frame;
use crate::value::Value;

pub type Enter = unsafe extern "sysv64" fn(&mut Machine, Pc, Frame);

/// Interprets until native code can take over: inside the module, with no constraint due. After an event, the position
/// is null.
#[inline(always)]
pub fn settle(machine: &mut Machine, mut at: Cursor) -> Cursor {
    while !machine.is_settled(at) && !at.pc.0.is_null() {
        at = step(machine, at.pc, at.frame);
    }
    at
}

impl Machine<'_> {
    #[inline(always)]
    fn is_settled(&self, at: Cursor) -> bool {
        self.module.code().as_ptr_range().contains(&at.pc.0) && self.woken.is_empty()
    }
}

#[inline(never)]
fn step(machine: &mut Machine, pc: Pc, frame: Frame) -> Cursor {
    machine.step(Cursor { pc, frame }).unwrap_or(Cursor { pc: Pc(std::ptr::null()), frame })
}

extern "sysv64" fn interpret(machine: &mut Machine, pc: Pc, frame: Frame) -> Cursor {
    let next = step(machine, pc, frame);
    settle(machine, next)
}

extern "sysv64" fn poll(machine: &mut Machine, pc: Pc, frame: Frame) -> Cursor {
    let next = machine.poll(Cursor { pc, frame });
    settle(machine, next)
}

extern "sysv64" fn return_unusually(machine: &mut Machine, pc: Pc, frame: Frame, value: Value) -> Cursor {
    let next = machine.return_unusually(Cursor { pc, frame }, value);
    settle(machine, next)
}

extern "sysv64" fn reserve(machine: &mut Machine) {
    machine.heap.trail.reserve_one();
    machine.choices.reserve_one();
}

fn address(function: *const ()) -> i64 {
    function.expose_provenance() as i64
}

impl Translator<'_> {
    /// The way in, which must come first, and the routines that hand the position in `rsi` to Rust.
    pub fn boundary(&mut self) {
        let bias = self.table().wrapping_sub(self.pc(0).wrapping_mul(2));
        emit!(self
            ; push rbx
            ; push rbp
            ; push r12
            ; push r13
            ; push r14
            ; push r15
            // Calls need a stack that is aligned to 16 bytes.
            ; push rax
            ; mov machine, rdi
            ; mov places, QWORD bias
            ; mov rax, rsi
            ; jmp >resume

            ; ->poll:
            ; mov rax, QWORD address(poll as _)
            ; jmp >rust
            // The value is in `rcx`.
            ; ->return_unusually:
            ; mov rax, QWORD address(return_unusually as _)
            ; jmp >rust
            ; ->interpret:
            ; mov rax, QWORD address(interpret as _)
            ; rust:
            ; mov [machine + HEAP_TOP], heap_top
            ; mov [machine + STACK_TOP], stack_top
            ; mov rdi, machine
            ; mov rdx, frame
            ; call rax
            ; resume:
            ; test rax, rax
            ; jz >leave
            ; mov frame, rdx
            ; mov heap, [machine + HEAP_START]
            ; mov heap_top, [machine + HEAP_TOP]
            ; mov stack_top, [machine + STACK_TOP]
            ; jmp QWORD [places + rax * 2]

            ; leave:
            ; pop rax
            ; pop r15
            ; pop r14
            ; pop r13
            ; pop r12
            ; pop rbp
            ; pop rbx
            ; ret
        );
        self.reserving();
    }

    /// `reserve` makes room for one more trail entry and choice point, and keeps all registers.
    fn reserving(&mut self) {
        const CLOBBERED: [u8; 9] = [RAX, RCX, RDX, RSI, RDI, 8, 9, 10, 11];
        emit!(self; ->reserve:);
        for register in CLOBBERED {
            emit!(self; push Rq(register));
        }
        emit!(self
            ; push rbp
            ; mov rbp, rsp
            ; and rsp, -16
            ; mov rdi, machine
            ; mov rax, QWORD address(reserve as _)
            ; call rax
            ; leave
        );
        for register in CLOBBERED.into_iter().rev() {
            emit!(self; pop Rq(register));
        }
        emit!(self; ret);
    }
}
