//! Calls of Rust functions that neither allocate on the heap nor touch the stack, and so need no state written back.

use dynasmrt::DynamicLabel;

use super::boundary::address;
use super::translator::Translator;
use crate::machine::Machine;
use crate::value::Value;

/// 0 for yes, 1 for no, and -1 if it is not known.
fn verdict(answer: Option<bool>) -> i64 {
    answer.map_or(-1, |yes| i64::from(!yes))
}

extern "sysv64" fn compare(machine: &Machine, left: Value, right: Value) -> i64 {
    verdict(machine.heap.compare_plainly(left, right))
}

extern "sysv64" fn unify(machine: &mut Machine, left: Value, right: Value) -> i64 {
    verdict(machine.unify_plainly(left, right))
}

extern "sysv64" fn keep(machine: &mut Machine, value: Value) -> i64 {
    verdict(machine.keep_plainly(value).then_some(true))
}

impl Translator<'_> {
    /// The operands are in `rax` and `rdx`. The verdict is left in `rax` and the flags.
    fn ask(&mut self, function: *const (), unknown: DynamicLabel) {
        emit!(self; mov rdi, machine; mov rsi, rax; mov rax, QWORD address(function); call rax; test rax, rax; js =>unknown);
    }

    /// Replaces two terms by two words that compare alike.
    pub fn compare_plainly(&mut self) {
        self.ask(compare as _, self.here.slow);
        emit!(self; xor edx, edx);
    }

    /// Goes on if the equality holds.
    pub fn unify_plainly(&mut self, unknown: DynamicLabel) {
        self.ask(unify as _, unknown);
        emit!(self; jnz =>self.fail);
    }

    pub fn keep_plainly(&mut self, unknown: DynamicLabel) {
        self.ask(keep as _, unknown);
        emit!(self; jmp =>self.fail);
    }
}
