//! Values that hold for the whole of the present branch of the search.

use crate::store::{Store, Value, tag};

#[derive(Clone, Copy)]
pub enum Note {
    /// The records of arithmetic that has waited.
    Waiting,
    FiniteGoals,
    RealGoals,
    /// `true` once the real solver has a say in a finite-domain variable.
    Coupling,
    /// The number of calls so far, under iterative deepening.
    Calls,
    /// The terms that strict equality has required to be total, if answers are to say so.
    Total,
    /// For the computation tree: the finished uses of rules, and the node that makes the next call.
    Uses,
    Caller,
}

impl Note {
    /// The goals that a strategy has put aside for one of the solvers.
    pub fn deferred_goals(is_real: bool) -> Self {
        if is_real { Self::RealGoals } else { Self::FiniteGoals }
    }
}

const NOTES: usize = Note::Caller as usize + 1;

impl Store {
    /// The notes are kept as a variable's attributes are, so backtracking and collection need to know nothing of them.
    pub fn note(&self, note: Note) -> Value {
        let record = self.first(self.notes);
        if record.tag() == tag::ATTRIBUTES { self.after_header(record)[note as usize] } else { Value::NIL }
    }

    pub fn set_note(&mut self, note: Note, value: Value) {
        self.effects += 1;
        let record = self.first(self.notes);
        let mut notes = if record.tag() == tag::ATTRIBUTES { self.parts(record) } else { [Value::NIL; NOTES] };
        notes[note as usize] = value;
        let record = self.tuple(notes);
        self.set_cell(self.notes, Value::pointer(tag::ATTRIBUTES, record.address()));
    }

    pub fn add_to_note(&mut self, note: Note, element: Value) {
        let list = self.cons(element, self.note(note));
        self.set_note(note, list);
    }

    /// From here on, labeling has to let the real solver see each step.
    pub fn note_coupling(&mut self) {
        if self.note(Note::Coupling) != Value::TRUE {
            self.set_note(Note::Coupling, Value::TRUE);
        }
    }
}
