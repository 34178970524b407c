//! A shrinking set of small numbers, which backtracking restores by its size alone.

use crate::fd::store::{Cell, Store};

#[derive(Clone)]
pub struct SparseSet {
    /// The members come first.
    order: Vec<u32>,
    /// The inverse of `order`.
    places: Vec<u32>,
    size: Cell,
}

impl SparseSet {
    /// The numbers below `count`.
    pub fn full(store: &mut Store, count: usize) -> SparseSet {
        let order: Vec<u32> = (0..count as u32).collect();
        SparseSet { places: order.clone(), order, size: store.new_cell(count as i64) }
    }

    #[inline]
    pub fn len(&self, store: &Store) -> usize {
        store.get(self.size) as usize
    }

    #[inline]
    pub fn members(&self, store: &Store) -> &[u32] {
        &self.order[..self.len(store)]
    }

    #[inline]
    pub fn contains(&self, store: &Store, number: u32) -> bool {
        (self.places[number as usize] as usize) < self.len(store)
    }

    #[inline]
    fn move_to(&mut self, member: u32, place: usize) {
        let (vacated, displaced) = (self.places[member as usize], self.order[place]);
        self.order.swap(vacated as usize, place);
        self.places[displaced as usize] = vacated;
        self.places[member as usize] = place as u32;
    }

    #[inline]
    pub fn remove(&mut self, store: &mut Store, member: u32) {
        let last = self.len(store) - 1;
        self.move_to(member, last);
        store.set(self.size, last as i64);
    }

    /// Keeps only some of the members, which may be named more than once, in time for those alone.
    pub fn keep_only(&mut self, store: &mut Store, members: impl Iterator<Item = u32>) {
        let mut size = 0;
        for member in members {
            if self.places[member as usize] as usize >= size {
                self.move_to(member, size);
                size += 1;
            }
        }
        store.set(self.size, size as i64);
    }
}
