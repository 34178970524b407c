//! Giving unused pages of an array back to the system.

use std::mem::MaybeUninit;

#[cfg(unix)]
pub fn page_size() -> usize {
    // SAFETY: `sysconf` only reads a setting.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as usize }
}

#[cfg(not(unix))]
pub fn page_size() -> usize {
    4096
}

/// Gives the system the whole pages of `spare`. They stay usable, but lose what they hold.
pub fn release_pages<T>(spare: &mut [MaybeUninit<T>]) {
    let (start, page) = (spare.as_mut_ptr().cast::<u8>(), page_size());
    let skipped = start.addr().next_multiple_of(page) - start.addr();
    let length = size_of_val(spare).saturating_sub(skipped) / page * page;
    #[cfg(unix)]
    if length > 0 {
        // SAFETY: the pages lie within the slice, whose items may hold anything.
        unsafe { libc::madvise(start.add(skipped).cast(), length, libc::MADV_DONTNEED) };
    }
}
