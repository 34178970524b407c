//! Whether a unit needs the part of the library that gives constraints over lists a truth.
//!
//! That part mentions all of them, so compiling it would take a small model half as long again.

use super::term::Term;

/// The library's files that hold those formulas, and most of the constraints that they are for.
pub const FORMULAS: &str = "formulas.pl";
pub const GLOBALS: &str = "globals.pl";

fn is_connective(name: &str) -> bool {
    matches!(name, "#\\" | "#/\\" | "#\\/" | "#=>" | "#==>" | "#<=" | "#<==" | "#<=>" | "#<==>")
}

/// Whether some name in the goals passes `test`, which is also told whether it is data rather than a goal.
fn mentions(goals: &[&Term], test: impl Fn(&str, bool) -> bool) -> bool {
    let mut waiting: Vec<_> = goals.iter().map(|&goal| (goal, false)).collect();
    while let Some((term, is_data)) = waiting.pop() {
        let Some((name, arguments)) = term.parts() else { continue };
        if test(name, is_data) {
            return true;
        }
        let holds_goals = !is_data && matches!(name, "," | ";" | "->" | "*->" | "\\+");
        waiting.extend(arguments.iter().map(|argument| (argument, !holds_goals)));
    }
    false
}

/// `goals` are the heads and the bodies of the unit's clauses, and its query.
pub fn are_needed(goals: &[&Term], is_global: impl Fn(&str) -> bool) -> bool {
    mentions(goals, |name, _| is_connective(name))
        && mentions(goals, |name, is_data| is_data && (matches!(name, "ins" | "domain") || is_global(name)))
}
