//! Binding variables, and the attributes that make a binding do more.

use solvers::{fd, real};

use crate::machine::{Machine, Step};
use crate::memory::Heap;
use crate::value::{Marks, Value, tag};

/// What is known of an unbound variable. `[]` stands for nothing.
#[derive(Clone, Copy, PartialEq)]
pub struct Attributes {
    /// The records of the constraints that wait for it.
    pub delayed: Value,
    /// The number of a finite-domain variable, a sum that has not been posted, or `true` if it holds no fraction.
    pub finite: Value,
    /// The number of a variable of the real solver, or a sum that has not been posted.
    pub real: Value,
    pub type_term: Value,
}

impl Attributes {
    pub const NONE: Self = Self { delayed: Value::NIL, finite: Value::NIL, real: Value::NIL, type_term: Value::NIL };
    const INTEGER: Self = Self { finite: Value::TRUE, ..Self::NONE };

    /// Those of a resolved value; none unless it is a variable that has some.
    #[inline(always)]
    pub fn of(heap: &Heap, value: Value) -> Self {
        match value.is_cell().then(|| heap.first(value)) {
            Some(record) if record.tag() == tag::ATTRIBUTES => {
                let [delayed, finite, real, type_term] = heap.parts(record);
                Self { delayed, finite, real, type_term }
            }
            Some(content) if content.marked(Marks::REMEMBERED) == Value::UNBOUND.marked(Marks::ALL) => Self::INTEGER,
            _ => Self::NONE,
        }
    }

    #[inline(always)]
    pub fn finite_var(self) -> Option<fd::Var> {
        self.finite.as_int().map(|index| fd::Var::from_index(index as usize))
    }

    #[inline(always)]
    pub fn real_var(self) -> Option<real::Var> {
        self.real.as_int().map(|index| real::Var::from_index(index as usize))
    }

    pub fn is_in_solver(self) -> bool {
        self.finite_var().is_some() || self.real_var().is_some()
    }

    #[inline(always)]
    pub fn is_sum(self) -> bool {
        self.finite.tag() == tag::STRUCTURE || self.real.tag() == tag::STRUCTURE
    }
}

impl Machine<'_> {
    #[inline(always)]
    pub fn attributes(&self, value: Value) -> Attributes {
        Attributes::of(&self.heap, value)
    }

    /// What an unbound variable passes on to the variables in its value.
    #[inline(always)]
    pub fn marks(&self, variable: Value) -> Marks {
        let content = self.heap.first(variable);
        if content.is_unbound() { content.marks() } else { self.marks_of_attributed(variable) }
    }

    /// It has no room for the mark of a remembered variable, so it counts as one whenever there are any.
    #[inline(never)]
    fn marks_of_attributed(&self, variable: Value) -> Marks {
        match (self.attributes(variable).finite != Value::NIL, self.scratch.remembered.has_variables()) {
            (true, true) => Marks::ALL,
            (true, false) => Marks::WHOLE,
            (false, true) => Marks::REMEMBERED,
            (false, false) => Marks::NONE,
        }
    }

    pub fn set_attributes(&mut self, variable: Value, attributes: Attributes) {
        self.effects += 1;
        if attributes == Attributes::INTEGER {
            return self.heap.set_cell(variable, Value::UNBOUND_INTEGER.marked(self.marks(variable)));
        }
        let record = self.heap.tuple([attributes.delayed, attributes.finite, attributes.real, attributes.type_term]);
        self.heap.set_cell(variable, Value::pointer(tag::ATTRIBUTES, record.address()));
        if attributes.finite_var().is_some() && attributes.real_var().is_some() {
            self.note_coupling();
        }
    }

    #[inline]
    pub fn is_unposted_sum(&self, value: Value) -> bool {
        self.attributes(value).is_sum()
    }

    /// Resolves a value, first posting it if it is a sum.
    #[inline]
    pub fn settle(&mut self, value: Value) -> Step<Value> {
        let value = self.heap.resolve(value);
        match self.attributes(value) {
            attributes if attributes.finite.tag() == tag::STRUCTURE => self.settle_finite(value)?,
            attributes if attributes.real.tag() == tag::STRUCTURE => self.settle_real(value, false)?,
            _ => return Ok(value),
        }
        Ok(self.heap.resolve(value))
    }

    /// [`Self::settle`] for values of which a later one may bind an earlier one.
    pub fn settle_all(&mut self, values: &[Value]) -> Step<Vec<Value>> {
        values.iter().try_for_each(|&value| self.settle(value).map(drop))?;
        Ok(values.iter().map(|&value| self.heap.resolve(value)).collect())
    }

    /// Binds an unbound variable to another that is no sum, or to a value without suspensions, whose variables have its
    /// marks already.
    #[inline(always)]
    pub fn bind(&mut self, variable: Value, value: Value) -> Step {
        self.effects += 1;
        let content = self.heap.first(variable);
        if content == Value::UNBOUND || (content.is_unbound() && (value.is_inline() || value.is_compound())) {
            self.heap.set_cell(variable, value);
            return Ok(());
        }
        self.bind_attributed(variable, value)
    }

    #[inline(never)]
    fn bind_attributed(&mut self, variable: Value, value: Value) -> Step {
        let own = self.attributes(variable);
        if value.is_cell() && self.heap.first(value).is_unbound() && self.marks(variable).contains(Marks::REMEMBERED) {
            self.heap.mark(value, Marks::REMEMBERED);
        }
        // What is computed from a constrained real later must agree with what the solver makes of it.
        let value = if own.real == Value::NIL { value } else { self.exact(value) };
        self.heap.set_cell(variable, value);
        if own.type_term != Value::NIL {
            self.spread_type(value, own.type_term)?;
        }
        if value.is_cell() {
            return self.merge(own, value);
        }
        self.wake(own.delayed);
        let is_only_whole = own.finite == Value::TRUE && value.is_compound();
        if (own.finite == Value::NIL || is_only_whole) && own.real == Value::NIL {
            return Ok(());
        }
        self.bind_finite(own.finite, value)?;
        self.bind_real(own.real, value)?;
        self.bind_fixed()
    }

    /// Passes what was known of a variable on to the one that it has been bound to.
    fn merge(&mut self, own: Attributes, survivor: Value) -> Step {
        let other = self.attributes(survivor);
        let finite = if own.finite == Value::NIL || other.finite_var().is_some() { other.finite } else { own.finite };
        let merged = Attributes { finite, real: if other.real == Value::NIL { own.real } else { other.real }, ..other };
        if merged != other {
            self.set_attributes(survivor, merged);
            self.wake(other.delayed);
        }
        if !merged.is_in_solver() {
            return self.pool_disequalities(own.delayed, survivor);
        }
        self.wake(own.delayed);
        if let (Some(own), Some(other)) = (own.finite_var(), other.finite_var()) {
            self.finite_solver().unify(own, other)?;
        }
        if let (Some(own), Some(other)) = (own.real_var(), other.real_var()) {
            self.relate_reals(own, solvers::Relation::Eq, other)?;
        }
        self.bind_fixed()
    }
}
