//! What is known of an unbound variable.

use crate::store::{Marks, Store, Value, tag};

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

    /// Whether the finite-domain solver knows the variable.
    #[inline(always)]
    pub fn is_finite(self) -> bool {
        self.finite.tag() == tag::INT
    }

    /// Whether the real solver does.
    #[inline(always)]
    pub fn is_real(self) -> bool {
        self.real.tag() == tag::INT
    }

    pub fn is_in_solver(self) -> bool {
        self.is_finite() || self.is_real()
    }

    #[inline(always)]
    pub fn is_sum(self) -> bool {
        self.finite.tag() == tag::STRUCTURE || self.real.tag() == tag::STRUCTURE
    }
}

impl Store {
    /// Those of a resolved value; none unless it is a variable that has some.
    #[inline(always)]
    pub fn attributes(&self, value: Value) -> Attributes {
        match value.is_cell().then(|| self.first(value)) {
            Some(record) if record.tag() == tag::ATTRIBUTES => {
                let [delayed, finite, real, type_term] = self.parts(record);
                Attributes { delayed, finite, real, type_term }
            }
            Some(content) if content.marked(Marks::REMEMBERED) == Value::UNBOUND.marked(Marks::ALL) => {
                Attributes::INTEGER
            }
            _ => Attributes::NONE,
        }
    }

    /// What an unbound variable passes on to the variables in its value.
    #[inline(always)]
    pub fn marks(&self, variable: Value) -> Marks {
        let content = self.first(variable);
        if content.is_unbound() { content.marks() } else { self.marks_of_attributed(variable) }
    }

    /// Its cell has no room for marks, so it counts as remembered whenever any variable is.
    #[inline(never)]
    fn marks_of_attributed(&self, variable: Value) -> Marks {
        match (self.attributes(variable).finite != Value::NIL, self.remembered.has_variables()) {
            (true, true) => Marks::ALL,
            (true, false) => Marks::WHOLE,
            (false, true) => Marks::REMEMBERED,
            (false, false) => Marks::NONE,
        }
    }

    pub fn set_attributes(&mut self, variable: Value, attributes: Attributes) {
        self.effects += 1;
        if attributes == Attributes::INTEGER {
            return self.set_cell(variable, Value::UNBOUND_INTEGER.marked(self.marks(variable)));
        }
        let record = self.tuple([attributes.delayed, attributes.finite, attributes.real, attributes.type_term]);
        self.set_cell(variable, Value::pointer(tag::ATTRIBUTES, record.address()));
        if attributes.is_finite() && attributes.is_real() {
            self.note_coupling();
        }
    }

    #[inline]
    pub fn is_unposted_sum(&self, value: Value) -> bool {
        self.attributes(value).is_sum()
    }

    /// Keeps fractions from a resolved value, if it is a variable and no sum.
    pub fn note_integer(&mut self, value: Value) {
        let attributes = self.attributes(value);
        if value.is_cell() && attributes.finite == Value::NIL && !attributes.is_sum() {
            self.set_attributes(value, Attributes { finite: Value::TRUE, ..attributes });
        }
    }
}
