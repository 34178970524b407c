//! The heap and the stack. Their unchecked accesses are the machine's only unsafe ones besides dispatch and mapping;
//! debug builds check them all.

mod heap;
mod pile;
mod stack;
mod words;

pub use self::pile::Pile;
pub use self::words::Words;
pub use heap::{Heap, TrailEntry};
pub use stack::{Destination, Frame, Stack};
pub use words::for_each_of_few;
