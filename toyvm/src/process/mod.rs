//! What holds for a whole process: the memory that it may have and has, its signals, and its end when a limit is passed.
//!
//! A machine counts its own data and looks at its own deadline, which is all that a Rust program gets. The binaries add
//! a [`Watchdog`] and an [`Allocator`] for what no machine can see.

mod allocator;
mod capacity;
mod resident;
pub mod signals;
mod watchdog;

pub use self::allocator::Allocator;
pub use self::capacity::default_memory_limit;
pub use self::watchdog::{Emergency, Watchdog};

/// What a process exits with when it has reached a limit.
pub const LIMIT_STATUS: i32 = 4;

/// Ends the process without running anything more, which might wait for a lock or ask for memory.
pub fn exit_at_once(status: i32) -> ! {
    // SAFETY: this call has no conditions, in a signal handler either.
    unsafe { libc::_exit(status) }
}
