//! Giving back the memory that the machine's arrays once filled.
//!
//! The limit counts what they hold now. Each could keep as much again from an earlier phase of the run.

use super::stack::Stack;
use crate::store::{Store, Value};

/// More than a nursery, which fills and empties all the time.
const LEAST_RELEASED: usize = 2 << 20;

/// The most bytes that each array has been seen to hold since they last gave memory back.
#[derive(Clone, Copy, Default)]
pub struct Footprint([usize; 4]);

impl Footprint {
    /// Releases what is spare, if that is much beside the limit. Less is kept, as it may soon be used again.
    pub fn trim(&mut self, store: &mut Store, stack: &mut Stack) {
        let [heap, trail, choices] = store.sizes();
        let sizes = [heap, trail, choices, stack.top_offset() * size_of::<Value>()];
        for (most, size) in self.0.iter_mut().zip(sizes) {
            *most = size.max(*most);
        }
        let touched: usize = self.0.iter().sum();
        let spare = touched - sizes.iter().sum::<usize>();
        if spare > (store.limits().memory / 8).max(LEAST_RELEASED) {
            store.release_spare();
            stack.release_spare();
            self.0 = sizes;
        }
    }
}
