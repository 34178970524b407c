//! A search that learns from its failures: lazy clause generation (Ohrimenko, Stuckey and Codish, 2009).
//!
//! It takes a whole [`Problem`], in the vocabulary of [`crate::fd`], and gives solutions.
//!
//! ```
//! use solvers::Deadline;
//! use solvers::fd::{Constraint, Objective, Relation};
//! use solvers::learning::{Learner, Options, Problem, Progress};
//!
//! let mut problem = Problem::default();
//! let (x, y) = (problem.new_var(vec![(1, 9)]), problem.new_var(vec![(1, 9)]));
//! problem.constraints.push(Constraint::Linear { terms: vec![(2, x), (3, y)], relation: Relation::Eq, constant: 19 });
//! problem.decisions = vec![x, y];
//! problem.objective = Some(Objective::Maximize(y));
//! let mut learner = Learner::new(problem, Options::default(), Deadline::default()).unwrap();
//! while let progress @ (Progress::Candidate | Progress::Paused) = learner.advance().unwrap() {
//!     if progress == Progress::Candidate {
//!         learner.accept();
//!     }
//! }
//! assert_eq!(learner.best(), Some(vec![2, 5]));
//! ```
//!
//! From the bottom up: the `core` propagates and explains; the `propagators` are the constraints that it does not know by
//! itself; `load` states a problem in terms of both; `search` decides, restarts, and explores neighbourhoods; and the
//! [`Learner`] runs one or more searches side by side.

mod audit;
mod core;
mod learner;
mod load;
mod problem;
mod propagators;
mod search;

#[doc(hidden)]
pub use self::audit::audit;
pub use self::core::WIDEST;
pub use self::learner::{Learner, Options, Progress, Statistics};
pub use self::problem::{Phase, Problem, ValueChoice, VariableChoice};
