//! Linux may start new threads on one core, and take a large part of a second to spread them.

/// Moves this thread to the allowed core with this number, counting round, and leaves it free to move on.
#[cfg(target_os = "linux")]
pub fn start_on_own_core(worker: usize) {
    let size = size_of::<libc::cpu_set_t>();
    // SAFETY: zeroes are an empty set, the sets have the size that is given, and core numbers stay below their capacity.
    unsafe {
        let (mut allowed, mut own): (libc::cpu_set_t, libc::cpu_set_t) = std::mem::zeroed();
        libc::sched_getaffinity(0, size, &mut allowed);
        let cores = (0..libc::CPU_SETSIZE as usize).filter(|&core| libc::CPU_ISSET(core, &allowed));
        if let Some(core) = cores.cycle().nth(worker) {
            libc::CPU_SET(core, &mut own);
            libc::sched_setaffinity(0, size, &own);
            libc::sched_setaffinity(0, size, &allowed);
        }
    }
}

#[cfg(not(target_os = "linux"))]
pub fn start_on_own_core(_: usize) {}
