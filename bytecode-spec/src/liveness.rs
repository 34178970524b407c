//! Which registers matter at a point. The collector asks, so a module stores no maps that could be wrong.

use std::collections::HashSet;

use crate::Module;
use crate::instruction::Instruction;
use crate::operand::{Label, Operand};

/// The registers that some path from the instruction at `offset` reads before writing, in ascending order. Paths
/// are not followed from `known` on.
pub fn live_registers(module: &Module, offset: usize, known: Option<usize>) -> Vec<u32> {
    let mut live = Vec::new();
    let mut jumped_to = HashSet::new();
    // Registers are written in order, so those below the lowest one written on a path still hold their first values.
    let mut paths = vec![(offset, u32::MAX)];
    while let Some((offset, untouched)) = paths.pop() {
        let decoded = Instruction::decode(module.code(), offset).filter(|_| Some(offset) != known);
        let Some((instruction, next)) = decoded else { continue };
        let mut labels = Vec::new();
        let mut after = untouched;
        instruction.for_each_operand(|operand| match operand {
            Operand::Src(register) if register.0 < untouched => live.push(register.0),
            Operand::Srcs(registers) => live.extend(registers.0.iter().filter(|&&register| register < untouched)),
            Operand::Fields(first) => after = after.min(first.0),
            Operand::Label(label) => labels.push(label),
            Operand::Cases(cases) => labels.extend(cases.iter().map(|(_, label)| label)),
            _ => after = after.min(operand.result().unwrap_or(u32::MAX)),
        });
        let targets = labels.into_iter().filter(|&label| label != Label::FAIL).map(|label| offset + label.0 as usize);
        paths.extend(targets.filter(|&target| jumped_to.insert(target)).map(|target| (target, after)));
        if instruction.falls_through() {
            paths.push((next, after));
        }
    }
    live.sort_unstable();
    live.dedup();
    live
}
