//! Goals that a strategy has put aside.

use rustc_hash::FxHashSet;

use crate::machine::{Cursor, Machine, Step, Stop};
use crate::terms::Note;
use crate::value::{Value, tag};

impl Machine<'_> {
    /// This is the only way in which an evaluation could get hold of its own suspension, and so make a cyclic term.
    pub(super) fn take_deferred(&mut self, at: Cursor, note: Note) -> Step<Value> {
        let goals = self.note(note);
        if goals != Value::NIL && self.leads_to_running_suspension(at, goals) {
            return Err(Stop::error("a goal that was put aside depends on the evaluation that takes it up"));
        }
        self.set_note(note, Value::NIL);
        Ok(goals)
    }

    fn leads_to_running_suspension(&self, at: Cursor, term: Value) -> bool {
        let running: FxHashSet<_> =
            at.frame.chain().map(|frame| frame.destination().0).filter(|cell| cell.is_cell()).collect();
        let (mut parts, mut seen) = (vec![term], FxHashSet::default());
        while let Some(part) = parts.pop().map(|part| self.heap.resolve(part)) {
            match part.tag() {
                tag::CELL if running.contains(&part) => return true,
                tag::CELL if self.heap.first(part).is_suspension() && seen.insert(part) => {
                    parts.extend(self.heap.after_header(part))
                }
                tag::LIST | tag::STRUCTURE if seen.insert(part) => parts.extend(self.heap.arguments(part)),
                _ => {}
            }
        }
        false
    }
}
