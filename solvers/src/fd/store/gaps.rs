//! Sorted lists of the ranges missing from domains too wide for a bit set.

/// Inclusive ends. The gaps of one list neither overlap nor touch.
pub type Gap = (i64, i64);

#[derive(Clone, Default)]
pub struct GapLists {
    /// Those from `in_use` on are empty, and kept so that search does not allocate.
    lists: Vec<Vec<Gap>>,
    in_use: u32,
    edits: Vec<Edit>,
    /// The gaps that the edits absorbed.
    absorbed: Vec<Gap>,
    gap_count: usize,
}

/// The gap at `position` of `list` took the place of `absorbed` others.
#[derive(Clone, Copy)]
struct Edit {
    list: u32,
    position: u32,
    absorbed: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct GapsMark {
    in_use: u32,
    edits: u32,
}

impl GapLists {
    pub fn new_list(&mut self) -> u32 {
        if self.lists.len() == self.in_use as usize {
            self.lists.push(Vec::new());
        }
        self.in_use += 1;
        self.in_use - 1
    }

    /// The gaps that end at or after `value`.
    pub fn reaching(&self, list: u32, value: i64) -> &[Gap] {
        let gaps = &self.lists[list as usize];
        &gaps[gaps.partition_point(|gap| gap.1 < value)..]
    }

    pub fn around(&self, list: u32, value: i64) -> Option<Gap> {
        self.reaching(list, value).first().copied().filter(|gap| gap.0 <= value)
    }

    pub fn insert(&mut self, list: u32, (lo, hi): Gap, floor: &GapsMark) {
        let gaps = &mut self.lists[list as usize];
        let touched = gaps.partition_point(|gap| gap.1 < lo - 1)..gaps.partition_point(|gap| gap.0 <= hi + 1);
        let merged = gaps[touched.clone()].iter().fold((lo, hi), |(lo, hi), gap| (lo.min(gap.0), hi.max(gap.1)));
        if list < floor.in_use {
            self.edits.push(Edit { list, position: touched.start as u32, absorbed: touched.len() as u32 });
            self.absorbed.extend_from_slice(&gaps[touched.clone()]);
        }
        self.gap_count = self.gap_count + 1 - touched.len();
        gaps.splice(touched, [merged]);
    }

    #[inline]
    pub fn mark(&self) -> GapsMark {
        GapsMark { in_use: self.in_use, edits: self.edits.len() as u32 }
    }

    #[inline]
    pub fn undo(&mut self, mark: &GapsMark) {
        if self.in_use > 0 {
            self.undo_edits(mark);
        }
    }

    fn undo_edits(&mut self, mark: &GapsMark) {
        while self.edits.len() > mark.edits as usize
            && let Some(edit) = self.edits.pop()
        {
            let (position, count) = (edit.position as usize, edit.absorbed as usize);
            let absorbed = self.absorbed.drain(self.absorbed.len() - count..);
            self.lists[edit.list as usize].splice(position..=position, absorbed);
            self.gap_count = self.gap_count + count - 1;
        }
        while self.in_use > mark.in_use {
            self.in_use -= 1;
            self.gap_count -= self.lists[self.in_use as usize].drain(..).len();
        }
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&*self.lists)
            + size_of_val(&*self.edits)
            + (self.gap_count + self.absorbed.len()) * size_of::<Gap>()
    }
}
