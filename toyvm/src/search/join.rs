//! Where the helpers of an inner search leave what they have found.
//!
//! Nobody waits here. The task that owns the search parks itself when its own part is done, and whoever settles the
//! outcome carries that task on.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use parking_lot::Mutex;

use crate::builtins::Finds;
use crate::store::RunError;

pub type Outcome = Result<Vec<Finds>, RunError>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Helper(usize);

struct State<T> {
    /// In the order of their results, each with its outcome once it has ended.
    helpers: Vec<(Helper, Option<Outcome>)>,
    enlisted: usize,
    owner: Option<T>,
}

pub struct Join<T> {
    state: Mutex<State<T>>,
    is_abandoned: AtomicBool,
}

impl<T> Default for Join<T> {
    fn default() -> Self {
        Self { state: Mutex::new(State { helpers: Vec::new(), enlisted: 0, owner: None }), is_abandoned: false.into() }
    }
}

impl<T> Join<T> {
    /// A place right after that of another helper, or of the owner.
    pub fn enlist(&self, after: Option<Helper>) -> Helper {
        let mut state = self.state.lock();
        let position =
            state.helpers.iter().position(|&(helper, _)| Some(helper) == after).map_or(0, |position| position + 1);
        state.enlisted += 1;
        let helper = Helper(state.enlisted);
        state.helpers.insert(position, (helper, None));
        helper
    }

    pub fn report(&self, helper: Helper, outcome: Outcome) -> Option<(T, Outcome)> {
        let mut state = self.state.lock();
        let position = state.helpers.iter().position(|&(listed, _)| listed == helper)?;
        match (position.checked_sub(1).map(|before| &mut state.helpers[before].1), outcome) {
            (Some(Some(Ok(earlier))), Ok(mut finds)) => {
                earlier.append(&mut finds);
                state.helpers.remove(position);
            }
            (_, outcome) => state.helpers[position].1 = Some(outcome),
        }
        self.settle(&mut state)
    }

    pub fn park(&self, owner: T) -> Option<(T, Outcome)> {
        let mut state = self.state.lock();
        state.owner = Some(owner);
        self.settle(&mut state)
    }

    /// The owner and the outcome, once all helpers have ended, or all before the first that met an error.
    fn settle(&self, state: &mut State<T>) -> Option<(T, Outcome)> {
        if let Some((_, None)) = state.helpers.iter().find(|(_, outcome)| !matches!(outcome, Some(Ok(_)))) {
            return None;
        }
        let owner = state.owner.take()?;
        self.abandon();
        let outcomes = state.helpers.drain(..).map_while(|(_, outcome)| outcome);
        Some((owner, outcomes.collect::<Result<Vec<_>, _>>().map(|finds| finds.into_iter().flatten().collect())))
    }

    pub fn abandon(&self) {
        self.is_abandoned.store(true, Relaxed);
    }

    /// Whether nobody wants the helpers' results any more.
    pub fn is_abandoned(&self) -> bool {
        self.is_abandoned.load(Relaxed)
    }
}
