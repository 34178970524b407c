//! Goals that a strategy has put aside.

use rustc_hash::FxHashSet;

use super::stack::Frame;
use crate::store::{Note, Step, Stop, Store, Value, tag};

/// This is the only way in which an evaluation could get hold of its own suspension, and so make a cyclic term.
pub fn take_deferred(store: &mut Store, frame: Frame, note: Note) -> Step<Value> {
    let goals = store.note(note);
    if goals != Value::NIL && leads_to_running_suspension(store, frame, goals) {
        return Err(Stop::error("a goal that was put aside depends on the evaluation that takes it up"));
    }
    store.set_note(note, Value::NIL);
    Ok(goals)
}

fn leads_to_running_suspension(store: &Store, frame: Frame, term: Value) -> bool {
    let running: FxHashSet<_> =
        frame.chain().map(|frame| frame.destination().0).filter(|cell| cell.is_cell()).collect();
    let (mut parts, mut seen) = (vec![term], FxHashSet::default());
    while let Some(part) = parts.pop().map(|part| store.resolve(part)) {
        match part.tag() {
            tag::CELL if running.contains(&part) => return true,
            tag::CELL if store.first(part).is_suspension() && seen.insert(part) => {
                parts.extend(store.after_header(part))
            }
            tag::LIST | tag::STRUCTURE if seen.insert(part) => parts.extend(store.arguments(part)),
            _ => {}
        }
    }
    false
}
