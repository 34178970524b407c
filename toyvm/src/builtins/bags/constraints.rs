//! Posting again the constraints that a collected value was copied with.
//!
//! Posting may find a contradiction that the search had not. Such a value is impossible, and is left out.

use std::ops::Range;

use super::Finds;
use super::image::Placement;
use crate::constraints::{Constraints, Residue};
use crate::store::{Step, Stop, Value};
use crate::terms::{Invocation, Outcome};

/// The constraints on one value.
pub struct Constrained {
    /// The value's position among the finds.
    pub value: usize,
    /// Which of the finds' records of delayed constraints are its own.
    pub records: Range<usize>,
    pub residue: Option<Box<Residue>>,
}

impl Constrained {
    /// The real solver is complete, and so are disequalities alone.
    pub fn may_hide_contradiction(&self) -> bool {
        self.residue.as_ref().is_some_and(|residue| residue.has_finite_constraints() || !self.records.is_empty())
    }
}

/// Posts a value's constraints on its image, and solves all that this wakes.
pub fn post_again(
    constraints: &mut Constraints,
    call: &Invocation,
    own: &Constrained,
    finds: &Finds,
    placement: Placement,
) -> Step {
    if let Some(residue) = &own.residue {
        constraints.post_residue(residue, |place| placement.address(place))?;
    }
    let places = finds.delayed[own.records.clone()].iter();
    let mut due: Vec<Value> = places.map(|&place| constraints.store()[placement.address(place)]).collect();
    loop {
        for record in due {
            resume_at_once(constraints, call, record)?;
        }
        let Some(woken) = constraints.store().take_woken() else { return Ok(()) };
        due = constraints.store().elements(woken).0;
    }
}

/// Only numbers have been bound, so no record has become one that needs a choice.
fn resume_at_once(constraints: &mut Constraints, call: &Invocation, record: Value) -> Step {
    loop {
        match constraints.resume(call, record)? {
            Outcome::Value(truth) => return Stop::unless(truth == Value::TRUE),
            Outcome::Repeat => {}
            _ => return Err(Stop::error("the module keeps a value whose constraints cannot be posted again")),
        }
    }
}
