//! The heap and the stack. Access to them is unchecked, except that debug builds check offsets into their arrays.

mod heap;
mod pile;
mod stack;
mod words;

pub use self::heap::{Heap, TrailEntry};
pub use self::pile::Pile;
pub use self::stack::{Destination, Frame, Stack};
pub use self::words::{Words, for_each_below};
