//! What the engine tells a primitive, and what it gets back. No primitive below the engine evaluates or chooses: it asks.

use bytecode_spec::{Hook, Post, Primitive};

use crate::store::Value;

/// The circumstances of a primitive's call.
#[derive(Clone, Copy)]
pub struct Invocation {
    pub primitive: Primitive,
    /// Any result but `true` would fail, so a constraint need not offer its negation.
    pub must_hold: bool,
    /// Which of the alternatives of an [`Outcome::Choose`] to take; 0 the first time.
    pub alternative: u64,
}

pub enum Outcome {
    Value(Value),
    /// The result is this hook's.
    Call(Hook, [Value; 4]),
    /// The result is the program's strategy's.
    Post(Post, [Value; 4]),
    /// Something was bound; solve what that woke, and start again.
    Repeat,
    /// Start again with the alternative `first`, and on backtracking with `second`. Neither may be 0.
    Choose {
        first: u64,
        second: u64,
    },
}

impl Outcome {
    #[inline(always)]
    pub fn boolean(truth: bool) -> Self {
        Self::Value(Value::boolean(truth))
    }

    #[inline(always)]
    pub fn call<const N: usize>(hook: Hook, arguments: [Value; N]) -> Self {
        Self::Call(hook, std::array::from_fn(|index| arguments.get(index).copied().unwrap_or(Value::NIL)))
    }
}
