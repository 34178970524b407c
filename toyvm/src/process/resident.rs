//! Measuring the memory that the process really holds, and giving back what it no longer uses.

use std::fs::File;
use std::io::{Read, Seek};

use crate::store::page_size;

/// Reads the resident size, where the system offers it as Linux does.
pub(super) struct ResidentSize(Option<File>);

impl ResidentSize {
    pub fn open() -> Self {
        Self(File::open("/proc/self/statm").ok())
    }

    /// Without the pages of files, such as the program's own, which the system can drop at any time.
    pub fn bytes(&mut self) -> Option<usize> {
        let (file, mut buffer) = (self.0.as_mut()?, [0; 128]);
        let length = file.rewind().and_then(|()| file.read(&mut buffer)).ok()?;
        let mut fields = str::from_utf8(&buffer[..length]).ok()?.split(' ').skip(1).map(str::parse::<usize>);
        let (resident, of_files) = (fields.next()?.ok()?, fields.next()?.ok()?);
        Some(resident.saturating_sub(of_files) * page_size())
    }
}

/// Has the C library give the system what has been freed.
pub fn release_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this call has no conditions.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Keeps what the C library hoards small beside the limit.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub(super) fn fit_allocator_to(limit: usize) {
    /// Left alone, glibc comes to keep freed blocks of up to this size.
    const LARGEST_KEPT: usize = 32 << 20;
    let largest_kept = (limit / 64).max(128 << 10);
    // SAFETY: `mallopt` only changes settings.
    unsafe {
        if largest_kept < LARGEST_KEPT {
            libc::mallopt(libc::M_MMAP_THRESHOLD, largest_kept as i32);
            libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * largest_kept as i32);
        }
        // Each further arena reserves 64 MiB of address space.
        if let Some(address_space) = super::capacity::address_space_limit() {
            libc::mallopt(libc::M_ARENA_MAX, (address_space >> 30).clamp(1, 1024) as i32);
        }
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(super) fn fit_allocator_to(_: usize) {}
