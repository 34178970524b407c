//! Binding a variable, and telling those that wait for it.

use crate::store::{Attributes, Marks, Step, Value};
use crate::terms::{Solvers, Terms};

impl<S: Solvers> Terms<'_, S> {
    /// Posts a value, if it is a sum that has only been remembered so far.
    #[inline]
    pub(super) fn settle(&mut self, value: Value) -> Step {
        let value = self.store.resolve(value);
        if self.store.is_unposted_sum(value) { S::post_sum(self, value) } else { Ok(()) }
    }

    /// Binds an unbound variable to another that is no sum, or to a value without suspensions, whose variables have its
    /// marks already.
    #[inline(always)]
    pub fn bind(&mut self, variable: Value, value: Value) -> Step {
        self.store.count_effect();
        let content = self.store.first(variable);
        if content == Value::UNBOUND || (content.is_unbound() && (value.is_inline() || value.is_compound())) {
            self.store.set_cell(variable, value);
            return Ok(());
        }
        // With a copy, the fields need to be put in memory only on this path.
        Terms::new(self.store, self.walks, self.solvers, self.module).bind_attributed(variable, value)
    }

    #[inline(never)]
    fn bind_attributed(&mut self, variable: Value, value: Value) -> Step {
        let own = self.store.attributes(variable);
        if value.is_cell()
            && self.store.first(value).is_unbound()
            && self.store.marks(variable).contains(Marks::REMEMBERED)
        {
            self.store.mark(value, Marks::REMEMBERED);
        }
        // What is computed from a constrained real later must agree with what the solver makes of it.
        let value = if own.real == Value::NIL { value } else { self.store.exact(value) };
        self.store.set_cell(variable, value);
        if own.type_term != Value::NIL {
            self.spread_type(value, own.type_term)?;
        }
        if value.is_cell() {
            return self.merge(own, value);
        }
        self.store.wake(own.delayed);
        let is_only_whole = own.finite == Value::TRUE && value.is_compound();
        if (own.finite == Value::NIL || is_only_whole) && own.real == Value::NIL {
            return Ok(());
        }
        S::bound(self, own, value)
    }

    /// Passes what was known of a variable on to the one that it has been bound to.
    fn merge(&mut self, own: Attributes, survivor: Value) -> Step {
        let other = self.store.attributes(survivor);
        let finite = if own.finite == Value::NIL || other.is_finite() { other.finite } else { own.finite };
        let merged = Attributes { finite, real: if other.real == Value::NIL { own.real } else { other.real }, ..other };
        if merged != other {
            self.store.set_attributes(survivor, merged);
            self.store.wake(other.delayed);
        }
        if !merged.is_in_solver() {
            return self.store.pool_disequalities(own.delayed, survivor);
        }
        self.store.wake(own.delayed);
        S::merged(self, own, other)
    }
}
