//! What is kept beside each solver, so that it follows backtracking and garbage collection.

use solvers::{fd, real};

use crate::store::Value;

pub trait Undoable {
    type Mark: Clone;

    fn mark(&mut self) -> Self::Mark;

    /// Gives the number of variables that are left.
    fn undo(&mut self, mark: Self::Mark) -> usize;
}

impl Undoable for fd::Solver {
    type Mark = fd::Mark;

    fn mark(&mut self) -> fd::Mark {
        self.mark()
    }

    fn undo(&mut self, mark: fd::Mark) -> usize {
        self.undo(mark);
        self.var_count()
    }
}

impl Undoable for real::Solver {
    type Mark = real::Mark;

    fn mark(&mut self) -> real::Mark {
        self.mark()
    }

    fn undo(&mut self, mark: real::Mark) -> usize {
        self.undo(mark);
        self.var_count()
    }
}

/// A solver that follows the machine's backtracking.
#[derive(Clone)]
pub struct Attached<S: Undoable> {
    pub(super) solver: S,
    /// The logic variable for each of the solver's, or `[]`.
    cells: Vec<Value>,
    /// The cells before this one have been through a collection.
    old_cells: usize,
    /// The solver's state before its first change under a choice point, and the number of choice points then. A search
    /// that never touches the solver pays one comparison for it.
    marks: Vec<(usize, S::Mark)>,
    marked_depth: usize,
}

impl<S: Undoable> Attached<S> {
    pub const MARKED_DEPTH: usize = std::mem::offset_of!(Self, marked_depth);

    pub fn new(solver: S) -> Self {
        Self { solver, cells: Vec::new(), old_cells: 0, marks: Vec::new(), marked_depth: 0 }
    }

    /// The solver, ready for a change while there are `depth` choice points.
    #[inline]
    pub fn change(&mut self, depth: usize) -> &mut S {
        if self.marked_depth < depth {
            self.marks.push((depth, self.solver.mark()));
            self.marked_depth = depth;
        }
        &mut self.solver
    }

    /// Undoes what was done while there were at least `depth` choice points.
    #[inline(always)]
    pub fn undo_to(&mut self, depth: usize) {
        if self.marked_depth >= depth {
            self.undo_marks(depth);
        }
    }

    #[inline(never)]
    fn undo_marks(&mut self, depth: usize) {
        while let Some((_, mark)) = self.marks.pop_if(|(marked, _)| *marked >= depth) {
            self.cells.truncate(self.solver.undo(mark));
        }
        self.marked_depth = self.marks.last().map_or(0, |&(depth, _)| depth);
        self.old_cells = self.old_cells.min(self.cells.len());
    }

    /// The choice points beyond `depth` have been cut, so what was done under them counts as done under that one.
    #[inline]
    pub fn cut_to(&mut self, depth: usize) {
        if self.marked_depth > depth {
            let first = self.marks.partition_point(|&(marked, _)| marked < depth);
            self.marks.truncate(first + 1);
            self.marks[first].0 = depth;
            self.marked_depth = depth;
        }
    }

    /// Gives the solver's newest variable a logic variable.
    pub fn attach(&mut self, index: usize, cell: Value) {
        self.cells.resize(index, Value::NIL);
        self.cells.push(cell);
    }

    /// The logic variable of a solver's variable, if it has one.
    pub fn cell(&self, index: usize) -> Option<Value> {
        self.cells.get(index).copied().filter(|&cell| cell != Value::NIL)
    }

    pub fn roots(&mut self, only_new: bool) -> &mut [Value] {
        &mut self.cells[if only_new { self.old_cells } else { 0 }..]
    }

    pub fn promote(&mut self) {
        self.old_cells = self.cells.len();
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.cells) + size_of_val(&*self.marks)
    }
}
