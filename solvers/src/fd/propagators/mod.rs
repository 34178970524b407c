//! The propagators. To add one, give it a module, implement [`Propagate`], and list it in `propagators!`.

mod all_different;
mod count;
mod linear;
mod not_equal;
mod product;
mod wide_linear;

pub use all_different::AllDifferent;
pub use count::Count;
pub use linear::Linear;
pub use not_equal::NotEqual;
pub use product::Product;
pub use wide_linear::WideLinear;

use super::queue::Cost;
use super::store::{Events, Store};
use super::sum::Sum;
use super::tallies::Tally;
use super::{Constraint, Stop, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PropagatorId(u32);

impl PropagatorId {
    pub fn from_index(index: usize) -> PropagatorId {
        PropagatorId(index as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a propagator reports after a run that did not fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Another run would find nothing new.
    Stable,
    /// Stable, but only because it derives nothing from unbounded ends.
    HeldBack,
    /// Another run may find more.
    Again,
    /// The constraint holds whatever else happens.
    Entailed,
}

/// What a propagator wants to hear of a variable.
#[derive(Clone, Copy)]
pub enum Trigger {
    Fixed,
    Change(Events),
    /// Whether it equals the value of the tally, which does the counting.
    Tally(Tally),
}

pub trait Propagate {
    /// Calls `watch` for each variable.
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger));

    /// How many variables it has.
    fn arity(&self) -> usize;

    fn cost(&self) -> Cost {
        Cost::of_scan(self.arity())
    }

    /// Prunes. It is called once after posting, and then whenever a trigger has fired.
    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop>;

    /// What is left of the constraint at a fixpoint, unless it is entailed.
    fn residue(&self, store: &Store) -> Option<Constraint>;

    /// Linear inequalities that hold under the present domains and explain how it moves bounds.
    fn inequalities(&self, _store: &Store) -> Vec<Sum> {
        Vec::new()
    }
}

macro_rules! propagators {
    ($($kind:ident),*) => {
        #[derive(Clone)]
        pub enum Propagator {
            $($kind($kind)),*
        }

        $(impl From<$kind> for Propagator {
            fn from(propagator: $kind) -> Propagator {
                Propagator::$kind(propagator)
            }
        })*

        /// Search calls only `run`, so that is dispatched statically; the other methods go through `get`.
        impl Propagator {
            #[inline]
            pub fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
                match self {
                    $(Propagator::$kind(propagator) => propagator.run(store)),*
                }
            }

            pub fn get(&self) -> &dyn Propagate {
                match self {
                    $(Propagator::$kind(propagator) => propagator),*
                }
            }
        }
    };
}

propagators!(AllDifferent, Count, Linear, NotEqual, Product, WideLinear);
