//! A vector whose fields have known places, so that native code can push and pop.

use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};

use super::pages::release_pages;

/// The fields are always the parts of a `Vec`.
pub struct Pile<T: Copy> {
    start: *mut T,
    length: usize,
    capacity: usize,
}

impl<T: Copy> Pile<T> {
    pub const START: usize = std::mem::offset_of!(Self, start);
    pub const LENGTH: usize = std::mem::offset_of!(Self, length);
    pub const CAPACITY: usize = std::mem::offset_of!(Self, capacity);

    /// Lends the pile out as a `Vec`.
    pub fn edit<R>(&mut self, change: impl FnOnce(&mut Vec<T>) -> R) -> R {
        let own = ManuallyDrop::new(std::mem::take(self));
        // SAFETY: these are the parts of a `Vec`, and `own` is not dropped.
        let mut items = unsafe { Vec::from_raw_parts(own.start, own.length, own.capacity) };
        let result = change(&mut items);
        *self = items.into();
        result
    }

    #[inline(always)]
    pub fn start(&self) -> *mut T {
        self.start
    }

    #[cold]
    pub fn reserve_one(&mut self) {
        self.edit(|items| items.reserve(1));
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) {
        if self.length == self.capacity {
            self.reserve_one();
        }
        // SAFETY: there is room.
        unsafe { self.start.add(self.length).write(item) };
        self.length += 1;
    }

    /// Gives the system the memory beyond the last item.
    pub fn release_spare(&mut self) {
        self.edit(|items| release_pages(items.spare_capacity_mut()));
    }

    #[inline(always)]
    pub fn truncate(&mut self, length: usize) {
        self.length = self.length.min(length);
    }
}

impl<T: Copy> From<Vec<T>> for Pile<T> {
    fn from(items: Vec<T>) -> Self {
        let mut items = ManuallyDrop::new(items);
        Self { start: items.as_mut_ptr(), length: items.len(), capacity: items.capacity() }
    }
}

impl<T: Copy> Default for Pile<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<T: Copy> Drop for Pile<T> {
    fn drop(&mut self) {
        // SAFETY: these are the parts of a `Vec`, and nothing uses them again.
        drop(unsafe { Vec::from_raw_parts(self.start, self.length, self.capacity) });
    }
}

impl<T: Copy> Deref for Pile<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the first `length` items have been written.
        unsafe { std::slice::from_raw_parts(self.start, self.length) }
    }
}

impl<T: Copy> DerefMut for Pile<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: the first `length` items have been written.
        unsafe { std::slice::from_raw_parts_mut(self.start, self.length) }
    }
}
