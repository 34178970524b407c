//! `vars[index] = value`: domain consistency on the index and the value, and on the chosen variable once it is known.

mod tracked;

use super::progress::{again_if, at_rest, equality, total_size};
use super::{Outcome, Propagate, Trigger};
use crate::fd::sets::{Range, normalize};
use crate::fd::store::{Events, Store};
use crate::fd::sum::{Sum, can_meet};
use crate::fd::{Constraint, Stop, Var};
use tracked::{FEWEST_POSITIONS, Tracked};

#[derive(Clone)]
pub struct Element {
    index: Var,
    vars: Vec<Var>,
    value: Var,
    /// The values of the variables that the index can still choose.
    offered: Vec<Range>,
    scratch: Vec<Range>,
    tracked: Option<Tracked>,
}

impl Element {
    /// The index must already lie within the list.
    pub fn new(store: &mut Store, index: Var, vars: Vec<Var>, value: Var) -> Element {
        let has_aliases = || index == value || vars.contains(&index) || vars.contains(&value);
        let tracked = (vars.len() >= FEWEST_POSITIONS && !has_aliases()).then(|| Tracked::new(store, &vars));
        Element { index, vars, value, offered: Vec::new(), scratch: Vec::new(), tracked }
    }

    fn chosen(&self, store: &Store) -> Option<Var> {
        store.value(self.index).map(|position| self.vars[position as usize - 1])
    }
}

impl Propagate for Element {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        self.vars.iter().chain([&self.index, &self.value]).for_each(|&var| watch(var, Trigger::Change(Events::DOMAIN)));
    }

    fn arity(&self) -> usize {
        self.vars.len() + 2
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let Element { index, value, .. } = *self;
        if let Some(chosen) = self.chosen(store) {
            store.keep_within(value, chosen, &mut self.scratch)?;
            store.keep_within(chosen, value, &mut self.scratch)?;
            return Ok(if store.is_fixed(value) { Outcome::Entailed } else { at_rest(store, value) });
        }
        if let Some(tracked) = &mut self.tracked
            && tracked.run(store, index, &self.vars, value)?
        {
            return Ok(again_if(store.is_fixed(index)));
        }
        let before = total_size(store, [index, value]);
        self.offered.clear();
        store.retain(index, &mut self.scratch, |store, position| {
            let var = self.vars[position as usize - 1];
            let known = |var| if var == index { Some(position) } else { store.value(var) };
            let possible = match (known(var), known(value)) {
                (Some(a), Some(b)) => a == b,
                (Some(a), None) => store.contains(value, a),
                (None, Some(b)) => store.contains(var, b),
                (None, None) => can_meet(store, var, value, 0),
            };
            if possible && !store.is_fixed(value) {
                self.offered.extend(store.ranges(var));
            }
            possible
        })?;
        if !store.is_fixed(value) {
            normalize(&mut self.offered);
            store.keep_ranges(value, &self.offered)?;
        }
        if let Some(tracked) = &mut self.tracked {
            tracked.note_pass(store, index, &self.vars, value)?;
            return Ok(again_if(store.is_fixed(index)));
        }
        Ok(again_if(total_size(store, [index, value]) != before))
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        let Element { index, value, .. } = *self;
        if let Some(chosen) = self.chosen(store) {
            return equality(chosen, value).residue(store);
        }
        let matches = |var| var == value || store.is_fixed(var) && store.is_fixed(value);
        let entailed = store.values(index).all(|position| matches(self.vars[position as usize - 1]));
        (!entailed).then(|| Constraint::Element { index, vars: self.vars.clone(), value })
    }

    fn inequalities(&self, store: &Store) -> Vec<Sum> {
        self.chosen(store).map_or(Vec::new(), |chosen| equality(chosen, self.value).inequalities())
    }
}
