//! `base ^ exponent = power`, on bounds. A known base and few exponents give domain consistency.

use super::progress::total_size;
use super::{Outcome, Propagate, Trigger};
use crate::fd::sets::{Range, normalize};
use crate::fd::store::{Events, Store};
use crate::fd::{Constraint, Stop, Var, exact};

/// More than any base other than -1, 0 and 1 can have within the range.
const FEW_EXPONENTS: u64 = 64;

#[derive(Clone)]
pub struct Power {
    base: Var,
    exponent: Var,
    power: Var,
    scratch: Vec<Range>,
}

/// The power, if there is one that fits.
fn small_power(base: i64, exponent: i64) -> Option<i64> {
    match base {
        1 | -1 => Some(if exponent % 2 == 0 { 1 } else { base }),
        0 => (exponent >= 0).then_some((exponent == 0).into()),
        _ => base.checked_pow(exponent.try_into().ok()?),
    }
}

impl Power {
    pub fn new(base: Var, exponent: Var, power: Var) -> Power {
        Power { base, exponent, power, scratch: Vec::new() }
    }

    fn try_each_exponent(&mut self, store: &mut Store, base: i64) -> Result<(), Stop> {
        let mut powers = Vec::new();
        store.retain(self.exponent, &mut self.scratch, |store, exponent| {
            let power = small_power(base, exponent).filter(|&power| store.contains(self.power, power));
            powers.extend(power.map(|power| (power, power)));
            power.is_some()
        })?;
        normalize(&mut powers);
        store.keep_ranges(self.power, &powers)
    }
}

impl Propagate for Power {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        [self.base, self.exponent, self.power].into_iter().for_each(|var| watch(var, Trigger::Change(Events::DOMAIN)));
    }

    fn arity(&self) -> usize {
        3
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let vars = [self.base, self.exponent, self.power];
        let before = total_size(store, vars);
        let outcome = exact::power(store, self.base, Some(self.exponent), self.power)?;
        if outcome == Outcome::Stable
            && let Some(base) = store.value(self.base)
            && store.size(self.exponent) <= FEW_EXPONENTS
            && !store.is_unbounded(self.power)
        {
            self.try_each_exponent(store, base)?;
        }
        Ok(if outcome != Outcome::Entailed && total_size(store, vars) != before { Outcome::Again } else { outcome })
    }

    fn residue(&self, _store: &Store) -> Option<Constraint> {
        Some(Constraint::Power { base: self.base, exponent: self.exponent, power: self.power })
    }
}
