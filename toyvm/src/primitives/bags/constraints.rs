//! Posting again the constraints that a collected value was copied with.
//!
//! Posting may find a contradiction that the search had not. Such a value is impossible, and is left out.

use std::ops::Range;

use super::Finds;
use super::image::Placement;
use crate::machine::{Machine, Step, Stop};
use crate::primitives::residue::Residue;
use crate::primitives::{Invocation, Outcome};
use crate::value::Value;

/// The constraints on one value.
pub struct Constraints {
    /// The value's position among the finds.
    pub value: usize,
    /// Which of the finds' records of delayed constraints are its own.
    pub records: Range<usize>,
    pub residue: Option<Box<Residue>>,
}

impl Constraints {
    /// The real solver is complete, and so are disequalities alone.
    pub fn may_hide_contradiction(&self) -> bool {
        self.residue.as_ref().is_some_and(|residue| residue.has_finite_constraints() || !self.records.is_empty())
    }
}

impl Machine<'_> {
    /// Posts a value's constraints on its image, and solves all that this wakes.
    pub(super) fn post_again(
        &mut self,
        call: &Invocation,
        constraints: &Constraints,
        finds: &Finds,
        placement: Placement,
    ) -> Step {
        if let Some(residue) = &constraints.residue {
            self.post_residue(residue, |place| placement.address(place))?;
        }
        let own = finds.delayed[constraints.records.clone()].iter();
        let mut due: Vec<Value> = own.map(|&place| self.heap.words[placement.address(place)]).collect();
        loop {
            for record in due {
                self.resume_at_once(call, record)?;
            }
            let Some(woken) = self.take_woken() else { return Ok(()) };
            due = self.heap.elements(woken).0;
        }
    }

    /// Only numbers have been bound, so no record has become one that needs a choice.
    fn resume_at_once(&mut self, call: &Invocation, record: Value) -> Step {
        loop {
            match self.resume(call, record)? {
                Outcome::Value(truth) => return Stop::unless(truth == Value::TRUE),
                Outcome::Repeat => {}
                _ => return Err(Stop::error("the module keeps a value whose constraints cannot be posted again")),
            }
        }
    }
}
