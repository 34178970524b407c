//! The ways between Rust and native code.

use std::mem::{MaybeUninit, offset_of};

use bytecode_spec::Primitive;
use bytecode_spec::instruction::Pc;
use bytecode_spec::operand::{Src, Target};

use super::layout::*;
use super::translator::Translator;
use crate::engine::calls::Site;
use crate::engine::dispatch::MOST_OPERANDS;
use crate::engine::stack::Frame;
use crate::engine::{Cursor, Machine};
use crate::store::Value;

pub type Enter = unsafe extern "sysv64" fn(&mut Machine, Pc, Frame);

/// A primitive that native code wants run. It lies at the top of the processor's stack.
#[repr(C, align(16))]
struct Request {
    /// Only the first `count` are written.
    operands: [MaybeUninit<Value>; MOST_OPERANDS],
    next: Pc,
    target: u32,
    primitive: Primitive,
    count: usize,
}

/// With this, six saved registers and a return address leave the stack aligned for calls.
const OWN_STACK: i32 = size_of::<Request>() as i32 + 8;

/// Interprets until native code can take over: inside the module, with no constraint due. After an event, the position
/// is null.
#[inline(always)]
pub fn settle(machine: &mut Machine, mut at: Cursor) -> Cursor {
    while !is_settled(machine, at) && !at.pc.0.is_null() {
        at = step(machine, at.pc, at.frame);
    }
    at
}

#[inline(always)]
fn is_settled(machine: &Machine, at: Cursor) -> bool {
    machine.module.code().as_ptr_range().contains(&at.pc.0) && !machine.store.has_woken()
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

impl Request {
    fn operands(&self) -> &[Value] {
        let written = &self.operands[..self.count];
        // SAFETY: native code has written these.
        unsafe { std::slice::from_raw_parts(written.as_ptr().cast(), written.len()) }
    }

    fn site(&self, pc: Pc, frame: Frame) -> Site {
        Site { at: Cursor { pc, frame }, next: self.next, target: Target(self.target) }
    }
}

extern "sysv64" fn invoke(machine: &mut Machine, pc: Pc, frame: Frame, request: &Request) -> Cursor {
    let next = machine.invoke(&request.site(pc, frame), request.primitive, request.operands());
    settle(machine, next)
}

extern "sysv64" fn invoke_unify(machine: &mut Machine, pc: Pc, frame: Frame, request: &Request) -> Cursor {
    let next = machine.invoke_unify(&request.site(pc, frame), request.operands()[0], request.operands()[1]);
    settle(machine, next)
}

extern "sysv64" fn keep_plainly(machine: &mut Machine, value: Value) -> bool {
    !machine.settings.traces && machine.bags.keep_plainly(&machine.store, value)
}

extern "sysv64" fn reserve(machine: &mut Machine) {
    machine.store.reserve();
}

fn address(function: *const ()) -> i64 {
    function.expose_provenance() as i64
}

impl Translator<'_> {
    /// The way in, which must come first, the way out, and the routines that hand the position in `rsi` to Rust.
    pub fn boundary(&mut self) {
        let bias = self.table().wrapping_sub(self.pc(0).wrapping_mul(2));
        emit!(self
            ; push rbx
            ; push rbp
            ; push r12
            ; push r13
            ; push r14
            ; push r15
            ; sub rsp, OWN_STACK
            ; mov machine, rdi
            ; mov places, QWORD bias
            ; mov rax, rsi
        );
        self.resume();
        // A copy for each lets the processor predict where it goes on.
        emit!(self; ->interpret:);
        self.call_rust(interpret as _);
        emit!(self; ->poll:);
        self.call_rust(poll as _);
        emit!(self; ->return_unusually:; mov rcx, rax);
        self.call_rust(return_unusually as _);
        emit!(self
            ; ->leave:
            ; add rsp, OWN_STACK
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

    /// Calls a function of the machine, the position in `rsi`, the frame and `rcx`, and goes on where it says.
    fn call_rust(&mut self, function: *const ()) {
        emit!(self
            ; mov [machine + HEAP_TOP], heap_top
            ; mov [machine + STACK_TOP], stack_top
            ; mov rdi, machine
            ; mov rdx, frame
            ; mov rax, QWORD address(function)
            ; call rax
        );
        self.resume();
    }

    fn resume(&mut self) {
        emit!(self
            ; test rax, rax
            ; jz ->leave
            ; mov frame, rdx
            ; mov heap, [machine + HEAP_START]
            ; mov heap_top, [machine + HEAP_TOP]
            ; mov stack_top, [machine + STACK_TOP]
            ; jmp QWORD [places + rax * 2]
        );
    }

    /// Evaluates the operands of a primitive, and has the machine run it.
    pub fn invoke(&mut self, target: Target, primitive: Primitive, operands: &[u32]) {
        self.request(target, primitive, operands);
        self.call_rust(invoke as _);
    }

    pub fn invoke_unify(&mut self, target: Target, left: Src, right: Src) {
        self.request(target, Primitive::Unify, &[left.0, right.0]);
        self.call_rust(invoke_unify as _);
    }

    fn request(&mut self, Target(target): Target, primitive: Primitive, operands: &[u32]) {
        assert!(operands.len() <= MOST_OPERANDS, "the verifier has checked the arity");
        for (position, &operand) in operands.iter().enumerate() {
            self.evaluate(RAX, Src(operand));
            emit!(self; mov [rsp + (offset_of!(Request, operands) + 8 * position) as i32], rax);
        }
        let next = self.pc(self.here.next);
        self.load_position();
        emit!(self
            ; mov rax, QWORD next
            ; mov [rsp + offset_of!(Request, next) as i32], rax
            ; mov DWORD [rsp + offset_of!(Request, target) as i32], target as i32
            ; mov DWORD [rsp + offset_of!(Request, primitive) as i32], primitive as i32
            ; mov QWORD [rsp + offset_of!(Request, count) as i32], operands.len() as i32
            ; mov rcx, rsp
        );
    }

    /// Puts the value in `rax` in the open bag and backtracks, if that is simple. No state need be written back for it.
    pub fn keep_plainly(&mut self) {
        emit!(self
            ; mov rdi, machine
            ; mov rsi, rax
            ; mov rax, QWORD address(keep_plainly as _)
            ; call rax
            ; test al, al
            ; jnz =>self.fail
        );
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
