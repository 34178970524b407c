//! Finding the words of the stack that are live. A module has no maps of them, so its code is read.

use bytecode_spec::{Module, live_registers};
use rustc_hash::FxHashMap;

use super::Cursor;
use super::stack::{Destination, Frame, Stack};

/// A function can have as many live registers at each instruction as it has instructions.
const MOST_REMEMBERED_REGISTERS: usize = 1 << 22;
const ROOTS_PER_BATCH: usize = 1 << 12;

#[derive(Default)]
pub struct RootFinder {
    /// By the offset in the code, and [`Visit::known`].
    live_registers: FxHashMap<(usize, Option<usize>), Box<[u32]>>,
    remembered_registers: usize,
}

/// What a collection knows of a frame when it comes to it.
pub struct Visit {
    /// Its callers have been seen.
    pub is_last: bool,
    /// A place in its code whose live registers have been taken as roots. A long rule can leave a choice point at each
    /// condition, and must not be read to its end for each.
    pub known: Option<usize>,
}

impl RootFinder {
    /// Adds the indices of the words that are needed for going on from `at`, frame by frame. `visit` is given each frame,
    /// an index that identifies it, and the offset in its code. Whenever many roots have gathered, `spill` may take them.
    pub(super) fn find(
        &mut self,
        module: &Module,
        stack: &mut Stack,
        at: Cursor,
        mut visit: impl FnMut(Frame, usize, usize) -> Visit,
        roots: &mut Vec<usize>,
        mut spill: impl FnMut(&mut Stack, &mut Vec<usize>),
    ) {
        let Cursor { mut pc, mut frame } = at;
        // The register that the callee's result will go to, which holds nothing yet.
        let mut awaited = None;
        loop {
            let offset = (pc.0.addr() - module.code().as_ptr().addr()) / size_of::<u32>();
            let index = stack.destination_index(frame);
            let Visit { is_last, known } = visit(frame, index, offset);
            let written = self.live_at(module, offset, known).iter().filter(|&&register| Some(register) != awaited);
            roots.extend(written.map(|&register| stack.register_index(frame, register)));
            let destination = frame.destination();
            if destination == Destination::ANSWER || is_last {
                return;
            }
            if destination.0.is_cell() {
                roots.push(index);
            }
            if roots.len() > ROOTS_PER_BATCH {
                spill(stack, roots);
            }
            awaited = destination.register();
            pc = frame.return_to();
            frame = frame.caller();
        }
    }

    #[inline(always)]
    fn live_at(&mut self, module: &Module, offset: usize, known: Option<usize>) -> &[u32] {
        if self.remembered_registers > MOST_REMEMBERED_REGISTERS {
            *self = Self::default();
        }
        self.live_registers.entry((offset, known)).or_insert_with(|| {
            let live = live_registers(module, offset, known);
            self.remembered_registers += 1 + live.len();
            live.into()
        })
    }
}
