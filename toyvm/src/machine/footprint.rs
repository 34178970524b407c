//! Giving back the memory that the machine's arrays once filled.
//!
//! The limit counts what they hold now. Each could keep as much again from an earlier phase of the run.

use crate::machine::Choice;
use crate::memory::{Heap, Pile, Stack, TrailEntry};
use crate::value::Value;

/// More than a nursery, which fills and empties all the time.
const LEAST_RELEASED: usize = 2 << 20;

/// The most bytes that each array has been seen to hold since they last gave memory back.
#[derive(Clone, Copy, Default)]
pub struct Footprint([usize; 4]);

impl Footprint {
    /// Releases what is spare, if that is much beside the limit. Less is kept, as it may soon be used again.
    pub fn trim(&mut self, heap: &mut Heap, stack: &mut Stack, choices: &mut Pile<Choice>, limit: usize) {
        let sizes = [
            heap.top * size_of::<Value>(),
            heap.trail.len() * size_of::<TrailEntry>(),
            stack.top_offset() * size_of::<Value>(),
            choices.len() * size_of::<Choice>(),
        ];
        for (most, size) in self.0.iter_mut().zip(sizes) {
            *most = size.max(*most);
        }
        let touched: usize = self.0.iter().sum();
        let spare = touched - sizes.iter().sum::<usize>();
        if spare > (limit / 8).max(LEAST_RELEASED) {
            heap.words.release_from(heap.top);
            heap.trail.release_spare();
            stack.release_spare();
            choices.release_spare();
            self.0 = sizes;
        }
    }
}
