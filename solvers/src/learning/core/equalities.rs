//! Keeps the Booleans that say "this variable has that value" in step with the variable's bounds.

use super::{Lit, Propagation, Reason, Trail, View};

/// Values that are at most this far apart on average are found through a table.
const MOST_SPACING: i64 = 16;

/// The values of one view that have a Boolean.
#[derive(Clone)]
pub struct Equalities {
    /// By ascending value.
    entries: Vec<(i64, Lit)>,
    /// If the values are dense, the position for each from the least to one past the greatest.
    positions: Option<Vec<u32>>,
    /// The view has no other values.
    is_complete: bool,
}

impl Equalities {
    /// Those of a variable, and those of its negative. There is at least one entry.
    pub fn of_both_views(entries: Vec<(i64, Lit)>, is_complete: bool) -> [Equalities; 2] {
        let mirrored = entries.iter().rev().map(|&(value, lit)| (-value, lit)).collect();
        [Equalities::new(entries, is_complete), Equalities::new(mirrored, is_complete)]
    }

    fn new(entries: Vec<(i64, Lit)>, is_complete: bool) -> Equalities {
        let (least, greatest) = (entries[0].0, entries[entries.len() - 1].0);
        let is_dense = greatest - least <= MOST_SPACING * entries.len() as i64;
        let mut own = Equalities { entries, positions: None, is_complete };
        own.positions = is_dense.then(|| (least..=greatest + 1).map(|value| own.position(value) as u32).collect());
        own
    }

    /// That of the first entry whose value is at least this.
    #[inline(always)]
    fn position(&self, value: i64) -> usize {
        match &self.positions {
            Some(positions) => {
                positions[(value - self.entries[0].0).clamp(0, positions.len() as i64 - 1) as usize] as usize
            }
            None => self.entries.partition_point(|&(own, _)| own < value),
        }
    }

    /// The bound of `view` has risen from `old` to `new`.
    pub fn pass_values(&self, trail: &mut Trail, view: View, old: i64, new: i64) -> Propagation {
        for &(value, lit) in self.entries[self.position(old)..].iter().take_while(|&&(value, _)| value < new) {
            trail.work += 1;
            trail.set(!lit, Reason::Implied(view.at_least(value + 1)))?;
        }
        Ok(())
    }

    /// Moves the bound off a value that is excluded, or makes the Boolean true if the variable is fixed.
    pub fn check_bound(&self, trail: &mut Trail, view: View) -> Propagation {
        let lower = trail.lower(view);
        let position = self.position(lower);
        let Some(&(value, lit)) = self.entries.get(position) else { return Ok(()) };
        if value > lower {
            if self.is_complete && position > 0 {
                let past_previous = view.at_least(self.entries[position - 1].0 + 1);
                trail.set(view.at_least(value), Reason::Implied(past_previous))?;
            }
            Ok(())
        } else if trail.is_false(lit) {
            let next = self.entries.get(position + 1).filter(|_| self.is_complete).map_or(value + 1, |&(next, _)| next);
            trail.imply(view.at_least(next), &[view.at_least(value), !lit])
        } else if trail.is_true(view.at_most(value)) {
            trail.imply(lit, &[view.at_least(value), view.at_most(value)])
        } else {
            Ok(())
        }
    }

    /// The Boolean for a value, if it has one. For a value that the view is known to lack, it is false.
    pub fn lit(&self, value: i64) -> Option<Lit> {
        match self.entries.get(self.position(value)) {
            Some(&(own, lit)) if own == value => Some(lit),
            _ => self.is_complete.then_some(Lit::FALSE),
        }
    }

    /// If all values have a Boolean, the first open one from a value on, or else the last before it.
    pub fn open_near(&self, trail: &Trail, value: i64) -> Option<Lit> {
        let (before, after) = self.entries.split_at(self.position(value));
        let mut lits = after.iter().chain(before.iter().rev()).map(|&(_, lit)| lit);
        if self.is_complete { lits.find(|&lit| !trail.is_false(lit)) } else { None }
    }

    /// How many values are left, if all have a Boolean.
    pub fn size(&self, trail: &Trail) -> Option<usize> {
        self.is_complete.then(|| self.entries.iter().filter(|&&(_, lit)| !trail.is_false(lit)).count())
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.entries) + self.positions.as_deref().map_or(0, size_of_val)
    }
}
