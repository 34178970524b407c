//! The clauses that wait for the bound of one view to reach some threshold.

use super::Lit;

/// A list is divided once it has this many watches with different thresholds.
const LONG_LIST: usize = 24;
const WATCHES_PER_PART: usize = 4;
const MOST_PARTS: usize = 1024;

#[derive(Clone, Copy)]
pub struct Watch {
    /// The watched literal is false once the view has reached this bound.
    pub threshold: i64,
    /// Another literal of the clause. While it is true, there is nothing to do.
    pub blocker: Lit,
    pub clause: u32,
}

/// Lists for equal stretches of thresholds, so that a small step of a bound meets few watches.
#[derive(Clone)]
struct Parts {
    least: i64,
    /// The logarithm of the length of a stretch. The first and the last have no outer end.
    shift: u32,
    lists: Vec<Vec<Watch>>,
}

#[derive(Clone, Default)]
pub struct Watches {
    /// Empty if there are parts.
    whole: Vec<Watch>,
    parts: Option<Box<Parts>>,
}

impl Watches {
    /// The number of the list for a threshold. These numbers ascend with the thresholds.
    #[inline(always)]
    pub fn list_for(&self, threshold: i64) -> usize {
        match &self.parts {
            None => 0,
            Some(parts) => (((threshold - parts.least).max(0) >> parts.shift) as usize).min(parts.lists.len() - 1),
        }
    }

    #[inline(always)]
    pub fn list(&mut self, number: usize) -> &mut Vec<Watch> {
        match &mut self.parts {
            None => &mut self.whole,
            Some(parts) => &mut parts.lists[number],
        }
    }

    #[inline(always)]
    pub fn push(&mut self, watch: Watch) {
        self.list(self.list_for(watch.threshold)).push(watch);
    }

    pub fn retain(&mut self, is_kept: impl Fn(&Watch) -> bool) {
        for number in 0..=self.list_for(i64::MAX / 2) {
            self.list(number).retain(&is_kept);
        }
    }

    /// Divides the watches anew, to suit their present number and thresholds.
    pub fn rearrange(&mut self) {
        if let Some(parts) = self.parts.take() {
            self.whole = parts.lists.concat();
        }
        let thresholds = || self.whole.iter().map(|watch| watch.threshold);
        let (Some(least), Some(greatest)) = (thresholds().min(), thresholds().max()) else { return };
        if self.whole.len() < LONG_LIST || least == greatest {
            return;
        }
        let wanted = (self.whole.len() / WATCHES_PER_PART).min(MOST_PARTS) as u64;
        let shift = ((greatest - least) as u64 / wanted + 1).next_power_of_two().ilog2();
        let lists = vec![Vec::new(); ((greatest - least) >> shift) as usize + 1];
        self.parts = Some(Box::new(Parts { least, shift, lists }));
        for watch in std::mem::take(&mut self.whole) {
            self.push(watch);
        }
    }
}
