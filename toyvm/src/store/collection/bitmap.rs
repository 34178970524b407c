//! A bit for each word of the heap or the stack.

pub struct Bitmap(Vec<u64>);

impl Bitmap {
    /// Has room for the indices up to and including `last`.
    pub fn new(last: usize) -> Self {
        Self(vec![0; last / 64 + 1])
    }

    #[inline]
    pub fn contains(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    /// Sets a bit, and tells whether it was clear.
    #[inline]
    pub fn insert(&mut self, index: usize) -> bool {
        let is_new = !self.contains(index);
        self.0[index / 64] |= 1 << (index % 64);
        is_new
    }

    /// Clears a bit, and tells whether it was set.
    #[inline]
    pub fn remove(&mut self, index: usize) -> bool {
        let was_set = self.contains(index);
        self.0[index / 64] &= !(1 << (index % 64));
        was_set
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(block, &bits)| {
            let rests = std::iter::successors(Some(bits), |rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| block * 64 + rest.trailing_zeros() as usize)
        })
    }

    /// A function that counts the bits set below an index.
    pub fn ranks(&self) -> impl Fn(usize) -> usize {
        let before =
            |total: &mut usize, bits: &u64| Some(std::mem::replace(total, *total + bits.count_ones() as usize));
        let totals: Vec<usize> = self.0.iter().scan(0, before).collect();
        move |index| totals[index / 64] + (self.0[index / 64] & ((1 << (index % 64)) - 1)).count_ones() as usize
    }
}
