//! Bounds consistency for `Distinct`.
//!
//! A *Hall interval* has as many values as there are variables confined to it, so no other variable can use it. To find
//! them, take the variables by rising maximum and give each the least free value from its minimum on. Nobody in a block
//! of taken values could have gone below it, so a block that reaches the present maximum is a Hall interval.

use super::progress::in_conflict;
use super::unsettled::Unsettled;
use super::{Outcome, Propagate, Trigger};
use crate::fd::constraint::require;
use crate::fd::queue::Cost;
use crate::fd::sets::{Range, overlapping};
use crate::fd::store::{Events, Store};
use crate::fd::{Consistency, Constraint, INF, SUP, Stop, Var};

#[derive(Clone)]
pub struct DistinctBounds {
    vars: Unsettled,
    /// The bounds of the variables for a sweep upwards, and mirrored for one downwards. They stay nearly sorted.
    sweeps: [Vec<(Range, Var)>; 2],
    blocks: Vec<Range>,
    hall_intervals: Vec<Range>,
}

/// Takes the least free value from `min` on, and returns it with the block that it is now part of.
fn take_value(blocks: &mut Vec<Range>, min: i64) -> (i64, Range) {
    let place = blocks.partition_point(|block| block.1 + 1 < min);
    match blocks.get_mut(place) {
        Some(block) if block.0 <= min => block.1 += 1,
        _ => blocks.insert(place, (min, min)),
    }
    let value = blocks[place].1;
    if blocks.get(place + 1).is_some_and(|next| next.0 == value + 1) {
        blocks[place].1 = blocks.remove(place + 1).1;
    }
    (value, blocks[place])
}

impl DistinctBounds {
    pub fn new(store: &mut Store, vars: Vec<Var>) -> Result<DistinctBounds, Stop> {
        let sweep: Vec<_> = vars.iter().map(|&var| (store.bounds(var), var)).collect();
        let vars = Unsettled::new(store, vars)?;
        Ok(DistinctBounds { vars, sweeps: [sweep.clone(), sweep], blocks: Vec::new(), hall_intervals: Vec::new() })
    }

    /// Moves minima, or maxima if `mirrored`, out of Hall intervals. Returns whether there may be more to do.
    fn sweep(&mut self, store: &mut Store, mirrored: bool) -> Result<bool, Stop> {
        let oriented = |(lo, hi): Range| if mirrored { (-hi, -lo) } else { (lo, hi) };
        let sweep = &mut self.sweeps[usize::from(mirrored)];
        sweep.iter_mut().for_each(|(bounds, var)| *bounds = oriented(store.bounds(*var)));
        sweep.sort_unstable_by_key(|&((_, max), _)| max);
        self.blocks.clear();
        self.hall_intervals.clear();
        let mut unfinished = false;
        for &((min, max), var) in &*sweep {
            let (value, block) = take_value(&mut self.blocks, min);
            require(value <= max)?;
            if let [(_, end)] = overlapping(&self.hall_intervals, (min, min)) {
                let (lo, hi) = if mirrored { (INF, -end - 1) } else { (end + 1, SUP) };
                store.narrow(var, lo, hi)?;
                unfinished |= store.is_fixed(var) || oriented(store.bounds(var)).0 > end + 1;
            }
            if block.1 == max {
                self.hall_intervals.truncate(self.hall_intervals.partition_point(|hall| hall.0 < block.0));
                self.hall_intervals.push(block);
            }
        }
        Ok(unfinished)
    }
}

impl Propagate for DistinctBounds {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        self.vars.all().iter().for_each(|&var| watch(var, Trigger::Change(Events::BOUNDS)));
    }

    fn arity(&self) -> usize {
        self.vars.all().len()
    }

    fn cost(&self) -> Cost {
        Cost::Long
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        if self.vars.settle(store)?.len() <= 1 {
            return Ok(Outcome::Entailed);
        }
        let unfinished = self.sweep(store, false)? | self.sweep(store, true)?;
        Ok(if unfinished { Outcome::Again } else { Outcome::Stable })
    }

    /// Fixed variables stay, since they fill up Hall intervals.
    fn residue(&self, store: &Store) -> Option<Constraint> {
        Some(Constraint::Distinct { vars: in_conflict(store, self.vars.all())?, consistency: Consistency::Bounds })
    }
}
