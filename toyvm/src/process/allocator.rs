//! The system's allocator, but a refusal ends the run as a limit does, and does not abort it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use super::{Emergency, exit_at_once};
use crate::process::LIMIT_STATUS;

/// How long a thread that has been refused memory waits for the watchdog to end the run tidily.
const RESCUE_TIME: Duration = Duration::from_secs(3);
const BRAKING_TIME: Duration = Duration::from_millis(10);

/// Addresses up to this one need a closer look. That is only null until the brake is on, so one comparison serves both.
static HIGHEST_SUSPECT: AtomicUsize = AtomicUsize::new(0);
static HAS_REFUSED: AtomicBool = AtomicBool::new(false);
static HAS_RESCUER: AtomicBool = AtomicBool::new(false);

thread_local! {
    static IS_RESCUER: Cell<bool> = const { Cell::new(false) };
}

/// For `#[global_allocator]`.
pub struct Allocator;

// SAFETY: the system's allocator does the work, and nothing here allocates or unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        checked(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        checked(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline(always)]
fn checked(block: *mut u8) -> *mut u8 {
    if block.addr() <= HIGHEST_SUSPECT.load(Relaxed) { look_closer(block) } else { block }
}

#[cold]
#[inline(never)]
fn look_closer(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        give_up();
    }
    if !IS_RESCUER.get() {
        std::thread::sleep(BRAKING_TIME);
    }
    block
}

fn give_up() -> ! {
    HAS_REFUSED.store(true, Relaxed);
    if HAS_RESCUER.load(Relaxed) && !IS_RESCUER.get() {
        std::thread::sleep(RESCUE_TIME);
    }
    for text in ["error: ", Emergency::REFUSAL, "\n"] {
        // SAFETY: the pointer and the length are those of one string.
        unsafe { libc::write(2, text.as_ptr().cast(), text.len() as _) };
    }
    exit_at_once(LIMIT_STATUS)
}

pub(super) fn has_refused() -> bool {
    HAS_REFUSED.load(Relaxed)
}

/// Slows every allocation to a crawl, so that the process grows no further while its last answers are written. Stopping
/// the threads outright could leave a lock held.
pub(super) fn set_brake(is_on: bool) {
    HIGHEST_SUSPECT.store(if is_on { usize::MAX } else { 0 }, Relaxed);
}

/// This thread ends the run in an emergency, so it is never made to wait.
pub(super) fn become_rescuer() {
    IS_RESCUER.set(true);
    HAS_RESCUER.store(true, Relaxed);
}
