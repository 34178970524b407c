//! Inverse permutations: `forward[i] = j` exactly when `backward[j] = i`, with domain consistency for each such pair.

use super::progress::{again_if, has_repeats};
use super::{Outcome, Propagate, Trigger};
use crate::fd::constraint::require;
use crate::fd::store::{Cell, Events, Store};
use crate::fd::{Constraint, Stop, Var};

#[derive(Clone)]
pub struct Assignment {
    /// Each variable comes with the size that its domain had when the other side last heard of it.
    sides: [Vec<(Var, Cell)>; 2],
}

/// Tells `mirror` what has changed in `side`, and returns whether anything had.
fn reflect(store: &mut Store, side: &[(Var, Cell)], mirror: &[(Var, Cell)]) -> Result<bool, Stop> {
    let mut changed = false;
    for (position, &(var, known_size)) in (1..).zip(side) {
        let size = store.size(var) as i64;
        if size == store.get(known_size) {
            continue;
        }
        changed = true;
        store.set(known_size, size);
        store.spend(mirror.len())?;
        for (value, &(partner, partner_size)) in (1..).zip(mirror) {
            if store.contains(var, value) {
                if size == 1 {
                    store.assign(partner, position)?;
                }
            } else if store.contains(partner, position) {
                store.remove(partner, position)?;
                // This side need not hear of that again, unless the partner now has to be followed.
                if !store.is_fixed(partner) {
                    store.add_to(partner_size, -1);
                }
            }
        }
    }
    Ok(changed)
}

impl Assignment {
    pub fn new(store: &mut Store, forward: Vec<Var>, backward: Vec<Var>) -> Result<Assignment, Stop> {
        let length = forward.len() as i64;
        for side in [&forward, &backward] {
            require(!has_repeats(side.iter().copied()))?;
            side.iter().try_for_each(|&var| store.narrow(var, 1, length))?;
        }
        let sides = [forward, backward].map(|side| side.into_iter().map(|var| (var, store.new_cell(length))).collect());
        Ok(Assignment { sides })
    }
}

impl Propagate for Assignment {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        self.sides.iter().flatten().for_each(|&(var, _)| watch(var, Trigger::Change(Events::DOMAIN)));
    }

    fn arity(&self) -> usize {
        2 * self.sides[0].len()
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let [forward, backward] = &self.sides;
        Ok(again_if(reflect(store, forward, backward)? | reflect(store, backward, forward)?))
    }

    fn residue(&self, _store: &Store) -> Option<Constraint> {
        let [forward, backward] = self.sides.each_ref().map(|side| side.iter().map(|&(var, _)| var).collect());
        Some(Constraint::Assignment { forward, backward })
    }
}
