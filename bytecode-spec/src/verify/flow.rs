//! Checks jumps and registers.
//!
//! A function's code is a tree, and along each path registers are written once, in order. So a count says which
//! registers hold values, and a frame that a choice point will resume in is never overwritten.

use std::collections::BTreeMap;

use super::{Check, Context, Flaw, operands, require};
use crate::instruction::Instruction;
use crate::key::Key;
use crate::operand::{Label, Operand};

/// What holds on reaching an instruction.
#[derive(Clone, Copy)]
struct State {
    written: u32,
    /// The position in [`Walk::guards`] of the innermost guard whose tests are running.
    guard: Option<usize>,
}

#[derive(Clone, Copy)]
struct Guard {
    token: u32,
    alternative: usize,
    outer: Option<usize>,
}

#[derive(Default)]
struct Walk {
    registers: u32,
    /// The state at each instruction ahead that something leads to.
    ahead: BTreeMap<usize, State>,
    guards: Vec<Guard>,
}

pub(super) fn check(code: &[u32], context: &Context) -> Result<(), Flaw> {
    let (mut walk, mut offset) = (Walk::default(), 0);
    while let Some((instruction, next)) = Instruction::decode(code, offset) {
        operands::check(instruction, context)
            .and_then(|()| check_fusion(instruction, code, next))
            .and_then(|()| walk.step(instruction, offset, next))
            .map_err(|reason| Flaw { offset, reason })?;
        offset = next;
    }
    walk.end_function().map_err(|reason| Flaw { offset, reason })
}

/// A test jumps through the `branch` after it without dispatching it.
fn check_fusion(instruction: Instruction, code: &[u32], next: usize) -> Check {
    match instruction {
        Instruction::Compare { dst, .. }
        | Instruction::CompareInt { dst, .. }
        | Instruction::Equal { dst, .. }
        | Instruction::EqualWord { dst, .. } => require(
            matches!(Instruction::decode(code, next), Some((Instruction::Branch { src, .. }, _)) if src.0 == dst.0),
            "a test must be followed by a branch on its result",
        ),
        _ => Ok(()),
    }
}

impl Walk {
    fn end_function(&self) -> Check {
        require(self.ahead.is_empty(), "control leaves its function, or lands inside an instruction")
    }

    fn lead(&mut self, to: usize, state: State) -> Check {
        require(state.written <= self.registers, "register outside the frame")?;
        require(self.ahead.insert(to, state).is_none(), "two paths join")
    }

    fn jump(&mut self, from: usize, label: Label, state: State) -> Check {
        if label == Label::FAIL { Ok(()) } else { self.lead(from + label.0 as usize, state) }
    }

    fn step(&mut self, instruction: Instruction, offset: usize, next: usize) -> Check {
        if let Instruction::Function { arity, registers } = instruction {
            self.end_function()?;
            self.registers = registers.0;
            return self.lead(next, State { written: arity.0, guard: None });
        }
        let before = self.ahead.remove(&offset).ok_or("nothing leads here")?;
        let mut after = State { written: check_registers(instruction, before.written)?, ..before };
        match instruction {
            Instruction::Switch { otherwise, cases, .. } | Instruction::SwitchMany { otherwise, cases, .. } => {
                self.jump(offset, otherwise, before)?;
                for (word, label) in cases.iter() {
                    let fields = Key::decode(word).map_or(0, Key::fields);
                    self.lead(offset + label.0 as usize, State { written: before.written + fields, ..before })?;
                }
            }
            Instruction::SwitchList { on_nil, .. } => {
                self.jump(offset, on_nil, before)?;
                after.written += 2;
            }
            Instruction::Branch { on_false, .. } => self.jump(offset, on_false, before)?,
            Instruction::Try { alternative } => self.lead(offset + alternative.0 as usize, before)?,
            Instruction::Guard { token, alternative, .. } => {
                self.lead(offset + alternative.0 as usize, before)?;
                after.guard = Some(self.guards.len());
                self.guards.push(Guard {
                    token: token.0,
                    alternative: offset + alternative.0 as usize,
                    outer: before.guard,
                });
            }
            Instruction::Commit { token } => {
                let open = before.guard.map(|position| self.guards[position]).filter(|guard| guard.token == token.0);
                after.guard = open.ok_or("not the token of the open guard")?.outer;
            }
            Instruction::Otherwise { token, alternative, .. } => {
                let (open, to) = (before.guard.map(|position| self.guards[position]), offset + alternative.0 as usize);
                let is_own = open.is_some_and(|guard| (guard.token, guard.alternative) == (token.0, to));
                require(is_own && to > offset, "not the alternative of the open guard")?;
            }
            // These are listed so that a new instruction cannot go unchecked.
            Instruction::Function { .. }
            | Instruction::LoadWord { .. }
            | Instruction::LoadConstant { .. }
            | Instruction::NewVar { .. }
            | Instruction::NewTypedVar { .. }
            | Instruction::Cons { .. }
            | Instruction::Build { .. }
            | Instruction::Suspend { .. }
            | Instruction::SuspendArithmetic { .. }
            | Instruction::Speculate { .. }
            | Instruction::SpeculateAdd { .. }
            | Instruction::Force { .. }
            | Instruction::Call { .. }
            | Instruction::Apply { .. }
            | Instruction::Primitive { .. }
            | Instruction::Return { .. }
            | Instruction::ReturnWord { .. }
            | Instruction::ReturnCons { .. }
            | Instruction::Add { .. }
            | Instruction::AddInt { .. }
            | Instruction::Subtract { .. }
            | Instruction::Multiply { .. }
            | Instruction::Divide { .. }
            | Instruction::Modulo { .. }
            | Instruction::Compare { .. }
            | Instruction::CompareInt { .. }
            | Instruction::Equal { .. }
            | Instruction::EqualWord { .. }
            | Instruction::Unify { .. }
            | Instruction::Separate { .. }
            | Instruction::Fail { .. }
            | Instruction::ReturnBuild { .. }
            | Instruction::SuspendComponent { .. }
            | Instruction::NewIntVar { .. }
            | Instruction::NewOpenVar { .. }
            | Instruction::External { .. }
            | Instruction::SuspendField { .. }
            | Instruction::NewAbstractVar { .. }
            | Instruction::MarkWhole { .. } => {}
        }
        if instruction.falls_through() { self.lead(next, after) } else { Ok(()) }
    }
}

/// Gives the number of registers in use after the instruction's own result.
fn check_registers(instruction: Instruction, written: u32) -> Result<u32, &'static str> {
    let (mut reads_ok, mut writes_ok, mut results) = (true, true, 0);
    instruction.for_each_operand(|operand| match operand {
        Operand::Src(register) => reads_ok &= register.0 < written,
        Operand::Srcs(registers) => reads_ok &= registers.0.iter().all(|&register| register < written),
        Operand::Fields(first) => writes_ok &= first.0 == written,
        _ => {
            if let Some(register) = operand.result() {
                writes_ok &= register == written;
                results += 1;
            }
        }
    });
    require(reads_ok, "a register is read before it is written")?;
    require(writes_ok, "a result does not go to the first free register")?;
    Ok(written + results)
}
