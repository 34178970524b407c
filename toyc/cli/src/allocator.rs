//! The system's allocator, but a refusal ends `toyc` with a message and the status of a limit, and does not abort it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, Write};

pub const LIMIT_REACHED: u8 = 4;

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: the system's allocator does the work, and nothing here allocates or unwinds.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        granted(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}

fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        let _ = io::stderr().write_all(b"error: there is not enough memory to compile this program\n");
        std::process::exit(LIMIT_REACHED.into());
    }
    block
}
