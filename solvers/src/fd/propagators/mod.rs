//! The propagators. To add one, give it a module, implement [`Propagate`], and list it in `propagators!`.

mod absolute;
mod all_different;
mod assignment;
mod cardinality;
mod circuit;
mod count;
mod distance;
mod distinct_bounds;
mod distinct_domain;
mod division;
mod element;
mod extremum;
mod graph;
mod interval;
mod large_global;
mod large_linear;
mod lexicographic;
mod linear;
mod lookup;
mod matching;
mod not_equal;
mod power;
mod product;
mod progress;
mod range_graph;
mod reified_global;
mod reified_linear;
mod reified_member;
mod reified_value;
mod scheduling;
mod sparse_set;
mod square;
mod subcircuit;
mod subset;
mod supports;
mod table;
mod unsettled;
mod wide_linear;
mod word_lookup;

pub use absolute::Absolute;
pub use all_different::AllDifferent;
pub use assignment::Assignment;
pub use cardinality::Cardinality;
pub use circuit::Circuit;
pub use count::Count;
pub use distance::Distance;
pub use distinct_bounds::DistinctBounds;
pub use distinct_domain::DistinctDomain;
pub use division::{Division, Part};
pub use element::Element;
pub use extremum::Extremum;
pub use large_global::LargeGlobal;
pub use large_linear::LargeLinear;
pub use lexicographic::Lexicographic;
pub use linear::Linear;
pub use lookup::Lookup;
pub use not_equal::NotEqual;
pub use power::Power;
pub use product::Product;
pub use reified_global::ReifiedGlobal;
pub use reified_linear::ReifiedLinear;
pub use reified_member::ReifiedMember;
pub use reified_value::ReifiedValue;
pub use scheduling::{Cumulative, Serialized};
pub use square::Square;
pub use subcircuit::Subcircuit;
pub use subset::Subset;
pub use table::Table;
pub use wide_linear::WideLinear;
pub use word_lookup::WordLookup;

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

/// Keeps the code of the large propagators out of the scheduler's loop, as boxing keeps their data out of its table.
#[inline(never)]
fn run_out_of_line(propagator: &mut impl Propagate, store: &mut Store) -> Result<Outcome, Stop> {
    store.spend(propagator.arity())?;
    propagator.run(store)
}

macro_rules! propagators {
    (inline: $($kind:ident),*; boxed: $($large:ident),*;) => {
        #[derive(Clone)]
        pub enum Propagator {
            $($kind($kind),)*
            $($large(Box<$large>),)*
        }

        $(impl From<$kind> for Propagator {
            fn from(propagator: $kind) -> Propagator {
                Propagator::$kind(propagator)
            }
        })*

        $(impl From<$large> for Propagator {
            fn from(propagator: $large) -> Propagator {
                Propagator::$large(Box::new(propagator))
            }
        })*

        /// Search calls only `run`, so that is dispatched statically; the other methods go through `get`.
        impl Propagator {
            #[inline(always)]
            pub fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
                match self {
                    $(Propagator::$kind(propagator) => propagator.run(store),)*
                    $(Propagator::$large(propagator) => run_out_of_line(&mut **propagator, store),)*
                }
            }

            pub fn get(&self) -> &dyn Propagate {
                match self {
                    $(Propagator::$kind(propagator) => propagator,)*
                    $(Propagator::$large(propagator) => &**propagator,)*
                }
            }
        }
    };
}

propagators! {
    inline: AllDifferent, Count, Linear, NotEqual, Product, WideLinear, ReifiedValue, Square, WordLookup;
    boxed: Absolute, Assignment, Cardinality, Circuit, Cumulative, DistinctBounds, DistinctDomain, Division, Element,
        Extremum, Lexicographic, Lookup, ReifiedLinear, ReifiedMember, Serialized, Subset, Table,
        Distance, LargeGlobal, LargeLinear, Power, ReifiedGlobal, Subcircuit;
}
