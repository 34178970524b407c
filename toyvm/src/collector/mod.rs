//! The garbage collector.
//!
//! Young data, which is newer than both the last collection and the newest choice point, is copied; the trail names the
//! older cells that lead into it. A full collection marks and slides, which keeps the order that choice points rely on.

mod ages;
mod bitmap;
mod full;
mod selections;
mod young;

use bytecode_spec::instruction::Pc;
use bytecode_spec::live_registers;
use rustc_hash::FxHashMap;

use crate::machine::{Cursor, Machine, Settings, Step, Stop};
use crate::memory::{Destination, Frame, Words};
use crate::terms::Remembered;
use crate::value::Value;

const NURSERY_WORDS: usize = 1 << 17;
/// A function can have as many live registers at each instruction as it has instructions.
const MOST_REMEMBERED_REGISTERS: usize = 1 << 22;
const ROOTS_PER_BATCH: usize = 1 << 12;
const LEAST_GROWTH_BYTES: usize = 4 << 20;

pub struct Collector {
    pub nursery: usize,
    /// A full collection is due when this many bytes are in use.
    full_at: usize,
    /// The bytes that the last full collection left, and that the last young one copied.
    live: usize,
    copied: usize,
    /// The top of the stack at the last collection.
    stack_top: usize,
    live_registers: FxHashMap<(usize, Option<usize>), Box<[u32]>>,
    remembered_registers: usize,
    /// Where survivors gather before they are moved back.
    copies: Words,
}

/// What a collection knows of a frame when it comes to it.
struct Visit {
    /// Its callers have been seen.
    is_last: bool,
    /// A place in its code whose live registers have been taken as roots. A long rule can leave a choice point at each
    /// condition, and must not be read to its end for each.
    known: Option<usize>,
}

impl Collector {
    pub fn new(settings: &Settings) -> Self {
        let nursery =
            if settings.gc_stress { 0 } else { NURSERY_WORDS.min(settings.memory_limit / size_of::<Value>() / 8) };
        let full_at = LEAST_GROWTH_BYTES.min(settings.memory_limit);
        Self {
            nursery,
            full_at,
            live: usize::MAX / 4,
            copied: 0,
            stack_top: 0,
            live_registers: FxHashMap::default(),
            remembered_registers: 0,
            copies: Words::default(),
        }
    }
}

impl Machine<'_> {
    /// Collects at a safe point.
    pub fn collect(&mut self, at: Cursor) -> Step {
        debug_assert!(self.woken.is_empty(), "woken records are no roots");
        self.bags.check_roots(&self.choices)?;
        // Arithmetic on huge numbers takes long between calls, but soon fills the nursery.
        self.check_time()?;
        self.bytes_in_use();
        // A dead old suspension that has been updated leads to all of a stream that has been read since. A young
        // collection copies that, and one of everything does not, so with little live data the second is cheaper.
        if 2 * self.collector.live < self.collector.copied || self.has_too_many_new_frames() {
            self.collector.full_at = 0;
            return self.watch_memory(at);
        }
        let young = self.heap.young;
        self.collect_young(at);
        self.scratch.remembered.forget_from(young);
        self.collector.copied = (self.heap.top - young) * size_of::<Value>();
        self.statistics.minor_collections += 1;
        self.end_collection();
        if self.settings.gc_stress && self.statistics.minor_collections.is_multiple_of(self.stress_period()) {
            self.collector.full_at = 0;
        }
        self.watch_memory(at)
    }

    /// A young collection lists all their roots at once, which can take more memory than the frames do.
    fn has_too_many_new_frames(&mut self) -> bool {
        let words = self.stack.top_offset().saturating_sub(self.collector.stack_top);
        words * size_of::<Value>() > LEAST_GROWTH_BYTES.max(self.settings.memory_limit / 16)
    }

    /// Under stress every other collection is a full one, until the heap is so large that this would never end.
    fn stress_period(&mut self) -> u64 {
        2 + (self.bytes_in_use() as u64 >> 13)
    }

    /// Makes a full collection if one is due, and stops the run if that leaves too little room.
    pub fn watch_memory(&mut self, at: Cursor) -> Step {
        if self.bytes_in_use() < self.collector.full_at {
            return Ok(());
        }
        self.bags.check_roots(&self.choices)?;
        self.scratch.remembered = Remembered::default();
        self.collect_everything(at);
        self.statistics.full_collections += 1;
        self.end_collection();
        let (live, limit) = (self.bytes_in_use(), self.settings.memory_limit.saturating_sub(self.memory_of_others));
        self.collector.live = live;
        self.collector.full_at = limit.min(live + (2 * live).max(LEAST_GROWTH_BYTES));
        // Any closer to the limit, the run would do little but collect.
        if live > limit - limit / 16 { Err(Stop::OutOfMemory) } else { Ok(()) }
    }

    pub fn note_memory_of_others(&mut self, bytes: usize) {
        self.memory_of_others = bytes;
        self.collector.full_at = self.collector.full_at.min(self.settings.memory_limit.saturating_sub(bytes));
    }

    fn end_collection(&mut self) {
        self.collector.stack_top = self.stack.top_offset();
        self.heap.promote(self.collector.nursery);
        self.finite_domains.promote();
        self.reals.promote();
    }

    /// Gives the stack's words that are roots for going on from `pc` in `frame`, frame by frame, until `visit` says that
    /// a frame's callers have been seen. Whenever many have gathered, `spill` may take them.
    fn stack_roots(
        &mut self,
        mut frame: Frame,
        mut pc: Pc,
        mut visit: impl FnMut(Frame, usize, usize) -> Visit,
        roots: &mut Vec<usize>,
        mut spill: impl FnMut(&mut Self, &mut Vec<usize>),
    ) {
        let mut awaited = None;
        loop {
            let (offset, index) = (self.code_offset(pc), self.stack.destination_index(frame));
            let Visit { is_last, known } = visit(frame, index, offset);
            if self.collector.remembered_registers > MOST_REMEMBERED_REGISTERS {
                (self.collector.live_registers, self.collector.remembered_registers) = Default::default();
            }
            let live = self.collector.live_registers.entry((offset, known)).or_insert_with(|| {
                let live = live_registers(self.module, offset, known);
                self.collector.remembered_registers += 1 + live.len();
                live.into()
            });
            let written = live.iter().filter(|&&register| Some(register) != awaited);
            roots.extend(written.map(|&register| self.stack.register_index(frame, register)));
            let destination = frame.destination();
            if destination == Destination::ANSWER || is_last {
                return;
            }
            roots.extend(destination.0.is_cell().then_some(index));
            if roots.len() > ROOTS_PER_BATCH {
                spill(self, roots);
            }
            (awaited, pc, frame) = (destination.register(), frame.return_to(), frame.caller());
        }
    }
}

/// The roots that lie outside the stack; if `only_new`, those that may lead to young data.
macro_rules! other_roots {
    ($machine:expr, $only_new:expr) => {
        ($machine.finite_domains.roots($only_new).iter_mut())
            .chain($machine.reals.roots($only_new))
            .chain($machine.bags.roots($only_new, &$machine.choices))
            .chain([&mut $machine.notes])
    };
}
use other_roots;
