//! A module translated to x86-64 code.
//!
//! The interpreter defines the instructions. Native code does only their common cases, and for anything else has the
//! interpreter run that one instruction. It keeps the machine's state just as the interpreter would, positions in the
//! bytecode included, so nothing else in the machine knows of it, and both count the same calls and choice points.

// The assembler's macro converts the number of every register.
#![allow(clippy::useless_conversion)]

#[macro_use]
mod layout;

mod arithmetic;
mod boundary;
mod calls;
mod cases;
mod choices;
mod equality;
mod heap;
mod instructions;
mod operands;
mod translator;
mod walks;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bytecode_spec::Module;
use bytecode_spec::metadata::{Symbol, SymbolKind};
use dynasmrt::mmap::MutableBuffer;
use dynasmrt::{AssemblyOffset, ExecutableBuffer};

use self::translator::Translator;
use super::{Cursor, Machine};

pub struct Native {
    code: ExecutableBuffer,
    /// The code holds their addresses.
    _tables: Tables,
}

struct Tables {
    /// For each word of bytecode that starts an instruction, the address of its translation.
    places: Vec<AtomicUsize>,
    /// One for each symbol.
    callees: Vec<Callee>,
}

#[repr(C)]
struct Callee {
    /// For what is no function, a number that no application has.
    arity: u32,
    entry: u32,
}

impl From<&Symbol> for Callee {
    fn from(symbol: &Symbol) -> Self {
        match symbol.kind {
            SymbolKind::Function { entry } => Self { arity: symbol.arity, entry },
            _ => Self { arity: u32::MAX, entry: 0 },
        }
    }
}

impl Native {
    /// `None` if the code is too large, or the system grants no executable memory.
    pub fn translate(module: &Module) -> Option<Self> {
        let callees = module.metadata().symbols.iter().map(Callee::from).collect();
        let tables = Tables { places: module.code().iter().map(|_| AtomicUsize::new(0)).collect(), callees };
        let (bytes, offsets) = Translator::new(module, &tables).translate()?;
        let mut buffer = MutableBuffer::new(bytes.len()).ok()?;
        buffer.set_len(bytes.len());
        buffer.copy_from_slice(&bytes);
        let code = buffer.make_exec().ok()?;
        for (place, offset) in tables.places.iter().zip(offsets) {
            place.store(offset.map_or(0, |offset| code.ptr(offset).expose_provenance()), Relaxed);
        }
        Some(Self { code, _tables: tables })
    }

    /// Runs until the machine has an event.
    ///
    /// # Safety
    /// This must be the translation of the machine's module.
    pub unsafe fn run(&self, machine: &mut Machine, start: Cursor) {
        let Cursor { pc, frame } = boundary::settle(machine, start);
        // SAFETY: the code starts with the way in, which has this signature. It makes the accesses that the interpreter
        // would make, and so relies on the verifier for the same things.
        unsafe {
            let enter: boundary::Enter = std::mem::transmute(self.code.ptr(AssemblyOffset(0)));
            enter(machine, pc, frame);
        }
    }
}
