//! A constraint that is used as a value gives `true`, and then on backtracking `false` with its negation.

use crate::terms::{Invocation, Outcome};

/// The alternatives of such a constraint.
const FALSE: u64 = 1;
const TRUE: u64 = 2;
/// If it has a divisor that may be zero, it first chooses between these.
pub const DEFINED: u64 = 3;
pub const UNDEFINED: u64 = 4;

pub const TRUE_THEN_FALSE: Outcome = Outcome::Choose { first: TRUE, second: FALSE };

/// Which way a constraint is to go; `None` if it must first ask for [`TRUE_THEN_FALSE`].
#[inline(always)]
pub fn chosen_truth(call: &Invocation) -> Option<bool> {
    match call.alternative {
        0 if call.must_hold => Some(true),
        0 => None,
        alternative => Some(alternative == TRUE),
    }
}
