//! Finite-domain constraints over the integers. Domains tell apart those up to [`LARGEST`] in magnitude.
//!
//! ```
//! use solvers::fd::{Constraint, Progress, Relation, Solver, Strategy};
//!
//! let mut solver = Solver::default();
//! let (x, y) = (solver.new_var(), solver.new_var());
//! solver.restrict(x, 1, 9).unwrap();
//! solver.post(Constraint::Linear { terms: vec![(2, x), (1, y)], relation: Relation::Eq, constant: 10 }).unwrap();
//! let search = solver.start_labeling(&[x, y], Strategy::default()).unwrap();
//! assert_eq!(solver.next_solution(search, 1000), Ok(Progress::Solution));
//! assert_eq!((solver.value(x), solver.value(y)), (Some(1), Some(8)));
//! ```
//!
//! From the bottom up: the `store` holds domains and the trail; `propagators` prune it and know nothing of one
//! another; `watches`, `tallies` and the `queue` say which of them to run, and `fixpoint` runs them; `post`, `unify`,
//! `labeling` and `residue` are what a [`Solver`] offers on top. Everything refers to everything else by index, so a
//! clone is an independent solver that can move to another thread.

mod arithmetic;
mod backlog;
mod chain;
mod classes;
mod constraint;
mod creep;
mod degree;
mod exact;
mod fixpoint;
mod globals;
mod labeling;
mod large;
mod peaks;
mod post;
mod probe;
mod propagators;
mod queue;
mod refutation;
mod reify;
mod relaxation;
mod residue;
mod sets;
mod solver;
mod span;
mod store;
mod sum;
mod sweep;
mod tallies;
mod unify;
mod watches;

pub use constraint::{Consistency, Constraint, INF, LARGEST, Relation, SUP, Stop, Var};
pub use globals::{Builder, Mistake, OperandSource, Shown};
pub use labeling::{Branching, Objective, Progress, Search, Strategy, Unbounded, VarOrder};
pub use sets::{complement, normalize};
pub use solver::{Mark, Solver, Statistics};
