//! The constraints that are not broken down into clauses and edges.

mod circuit;
mod cumulative;
mod different;
mod disjunctive;
mod element;
mod energy;
mod foreign;
mod linear;
mod maximum;
mod product;

pub use circuit::Circuit;
pub use cumulative::{Cumulative, Task};
pub use different::Different;
pub use disjunctive::EdgeFinding;
pub use element::ElementBound;
pub use energy::Energy;
pub use foreign::Foreign;
pub use linear::Linear;
pub use maximum::MaximumBound;
pub use product::Product;
