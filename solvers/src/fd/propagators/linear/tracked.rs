//! Propagation of a very long sum, which reads only the terms that have changed and visits only those it will prune.

use super::scan::steps;
use crate::fd::constraint::require;
use crate::fd::peaks::Peaks;
use crate::fd::propagators::Outcome;
use crate::fd::store::{Cell, Inbox, Store};
use crate::fd::{Stop, Var};

/// Offsets from `Tracked::state`. The totals of the terms' bounds are followed by the least value of each term.
const IS_READY: usize = 0;
const LEAST: usize = 1;
const GREATEST: usize = 2;
const LOWS: usize = 3;

#[derive(Clone, Copy)]
pub struct Tracked {
    inbox: Inbox,
    state: Cell,
    /// How far each term can rise from its least value.
    spans: Peaks,
}

impl Tracked {
    /// The terms are not read before the first run, when they have to fit 64 bits.
    pub fn new(store: &mut Store, terms: &[(i64, Var)]) -> Tracked {
        Tracked {
            inbox: store.subscribe(terms.iter().map(|&(_, var)| var)),
            state: store.new_cells(std::iter::repeat_n(0, LOWS + terms.len())),
            spans: Peaks::new(store, &vec![0; terms.len()]),
        }
    }

    fn read(self, store: &mut Store, position: usize, (coefficient, var): (i64, Var)) {
        let (min, max) = store.bounds(var);
        let low = coefficient * if coefficient > 0 { min } else { max };
        let span = coefficient.abs() * (max - min);
        let rise = low - store.get(self.state.offset(LOWS + position));
        store.add_to(self.state.offset(LOWS + position), rise);
        store.add_to(self.state.offset(LEAST), rise);
        store.add_to(self.state.offset(GREATEST), rise + span - self.spans.get(store, position));
        self.spans.set(store, position, span);
    }

    /// Reads what has changed, and gives the bounds of the sum.
    pub fn update(self, store: &mut Store, terms: &[(i64, Var)]) -> (i64, i64) {
        if store.get(self.state.offset(IS_READY)) == 0 {
            store.set(self.state.offset(IS_READY), 1);
            terms.iter().enumerate().for_each(|(position, &term)| self.read(store, position, term));
        }
        while let Some(position) = self.inbox.take(store) {
            self.read(store, position, terms[position]);
        }
        (store.get(self.state.offset(LEAST)), store.get(self.state.offset(GREATEST)))
    }

    pub fn has_several_open(self, store: &Store) -> bool {
        self.spans.next_above(store, 0, 0).is_some_and(|first| self.spans.next_above(store, first + 1, 0).is_some())
    }

    #[inline(never)]
    pub fn run(
        self,
        store: &mut Store,
        terms: &[(i64, Var)],
        constant: i64,
        is_equation: bool,
    ) -> Result<Outcome, Stop> {
        let (least, greatest) = self.update(store, terms);
        let (rise, fall) = (constant - least, greatest - constant);
        let tightest = if is_equation { rise.min(fall) } else { rise };
        require(tightest >= 0)?;
        if !is_equation && fall <= 0 {
            return Ok(Outcome::Entailed);
        }
        let mut next = 0;
        while let Some(position) = self.spans.next_above(store, next, tightest) {
            store.spend(1)?;
            next = position + 1;
            let (coefficient, var) = terms[position];
            let (min, max) = store.bounds(var);
            let above = steps(rise, coefficient.abs());
            let below = if is_equation { steps(fall, coefficient.abs()) } else { max - min };
            let (up, down) = if coefficient > 0 { (above, below) } else { (below, above) };
            store.narrow(var, max - down, min + up)?;
        }
        Ok(if next == 0 { Outcome::Stable } else { Outcome::Again })
    }
}
