//! A growable array of words whose unused part is never touched, and so costs no memory.

use std::mem::MaybeUninit;
use std::ops::{Index, IndexMut, Range};

use super::pages::release_pages;
use crate::store::{Pile, Value};

/// Indexing is unchecked. It is sound because offsets come only from values that the machine made, and the verifier
/// lets no instruction read a register or a field that was not written.
#[derive(Default)]
#[repr(transparent)]
pub struct Words(Pile<MaybeUninit<Value>>);

impl Words {
    pub const START: usize = Pile::<MaybeUninit<Value>>::START;

    #[inline(always)]
    pub fn capacity(&self) -> usize {
        self.0.len()
    }

    /// Makes room for `capacity` words. This may move the array.
    #[cold]
    pub fn grow_to(&mut self, capacity: usize) {
        self.0.edit(|words| {
            words.reserve(capacity.saturating_sub(words.len()));
            // SAFETY: the capacity is there, and `MaybeUninit` needs no initialising.
            unsafe { words.set_len(words.capacity()) }
        });
    }

    /// Gives the system the memory from `index` on. Those words count as unwritten again.
    pub fn release_from(&mut self, index: usize) {
        release_pages(self.0.get_mut(index..).unwrap_or_default());
    }

    /// A copy of the first `length` words, written or not.
    pub fn copy_of_first(&self, length: usize) -> Self {
        Self(self.0[..length].to_vec().into())
    }

    #[inline(always)]
    pub fn start(&mut self) -> *mut Value {
        self.0.start().cast()
    }

    pub fn write_all(&mut self, start: usize, words: &[Value]) {
        for (place, &word) in self.0[start..start + words.len()].iter_mut().zip(words) {
            place.write(word);
        }
    }

    /// The store is volatile only to keep it from being merged into a vector one. Words are read back singly and soon,
    /// and a load that differs in width from the store before it stalls.
    #[inline(always)]
    pub fn write(&mut self, index: usize, word: Value) {
        debug_assert!(index < self.capacity());
        // SAFETY: see the type.
        unsafe { self.start().add(index).write_volatile(word) }
    }
}

impl Index<usize> for Words {
    type Output = Value;

    #[inline(always)]
    fn index(&self, index: usize) -> &Value {
        &self[index..index + 1][0]
    }
}

impl Index<Range<usize>> for Words {
    type Output = [Value];

    #[inline(always)]
    fn index(&self, range: Range<usize>) -> &[Value] {
        debug_assert!(range.start <= range.end && range.end <= self.capacity());
        // SAFETY: see the type.
        unsafe { std::slice::from_raw_parts(self.0.start().add(range.start).cast(), range.end - range.start) }
    }
}

impl IndexMut<usize> for Words {
    #[inline(always)]
    fn index_mut(&mut self, index: usize) -> &mut Value {
        debug_assert!(index < self.capacity());
        // SAFETY: see the type.
        unsafe { &mut *self.start().add(index) }
    }
}

impl IndexMut<Range<usize>> for Words {
    #[inline(always)]
    fn index_mut(&mut self, range: Range<usize>) -> &mut [Value] {
        debug_assert!(range.start <= range.end && range.end <= self.capacity());
        // SAFETY: see the type.
        unsafe { std::slice::from_raw_parts_mut(self.start().add(range.start), range.end - range.start) }
    }
}

/// Counts up to `count`. Nearly all calls and constructors have few arguments, and a test for each of those is quicker
/// than a loop or a jump table.
#[inline(always)]
pub fn for_each_below(count: usize, mut visit: impl FnMut(usize)) {
    for position in 0..4 {
        if position == count {
            return;
        }
        visit(position);
    }
    (4..count).for_each(visit);
}

#[inline(always)]
pub fn for_each_of_few<T: Copy>(items: &[T], mut visit: impl FnMut(usize, T)) {
    for_each_below(items.len(), |position| visit(position, items[position]));
}
