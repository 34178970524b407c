//! Constraint solvers. They know variables, constraints, `mark` and `undo`, and nothing of terms or bytecode.

pub mod fd;
pub mod real;
mod relation;

pub use relation::Relation;
