//! Ctrl-C and SIGTERM, which end the process once its output is whole.
//!
//! These are plain system calls, since a handler must respect a signal that is ignored, and must work in process 1.

use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use std::time::Duration;

use libc::c_int;
pub use libc::{SIGINT, SIGTERM};

use super::exit_at_once;

/// How long after a signal a reader gets to take the last lines.
pub const PATIENCE: Duration = Duration::from_secs(2);

static RECEIVED: AtomicI32 = AtomicI32::new(0);

/// Installs a handler, unless whoever started the process has it ignore the signal, as a shell does for a background job.
///
/// # Safety
/// The handler must do only what is allowed in one.
pub unsafe fn handle_unless_ignored(signal: c_int, handler: extern "C" fn(c_int)) {
    // SAFETY: the caller's promise.
    unsafe {
        if libc::signal(signal, handler as libc::sighandler_t) == libc::SIG_IGN {
            libc::signal(signal, libc::SIG_IGN);
        }
    }
}

/// From now on the first signal is left for [`received`], and a second ends the process at once.
pub fn catch() {
    extern "C" fn note(signal: c_int) {
        if RECEIVED.swap(signal, Relaxed) != 0 {
            die_of(signal);
        }
    }
    for signal in [SIGINT, SIGTERM] {
        // SAFETY: the handler uses an atomic, and system calls that are allowed there.
        unsafe { handle_unless_ignored(signal, note) };
    }
}

pub fn received() -> Option<c_int> {
    Some(RECEIVED.load(Relaxed)).filter(|&signal| signal != 0)
}

/// A shell stops a script only if the command has died of the signal. Process 1 cannot, so it exits with the status that
/// a shell would show.
pub fn die_of(signal: c_int) -> ! {
    // SAFETY: the set is emptied before it is used, and the rest takes only numbers.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        // The signal is blocked while its own handler runs.
        #[cfg(unix)]
        {
            let mut nothing = std::mem::zeroed();
            libc::sigemptyset(&mut nothing);
            libc::pthread_sigmask(libc::SIG_SETMASK, &nothing, std::ptr::null_mut());
        }
        libc::raise(signal);
    }
    exit_at_once(128 + signal)
}
