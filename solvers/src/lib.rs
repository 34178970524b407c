//! Constraint solvers. They know variables, constraints, `mark` and `undo`, and nothing of terms or bytecode.

mod deadline;
pub mod fd;
pub mod learning;
pub mod real;
mod relation;

pub use self::deadline::Deadline;
pub use relation::Relation;
