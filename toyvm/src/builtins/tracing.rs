//! The computation tree of an answer, from code that has been compiled to record one.
//!
//! Finished uses of rules are noted on the heap, so backtracking removes those that led nowhere, and their arguments show
//! as much as was ever evaluated. Those inside `collect` and its relatives are written out before they are undone.

use bytecode_spec::Primitive;
use bytecode_spec::primitive::Tracing as Operation;
use rustc_hash::FxHashMap;

use super::writing::render_fact;
use crate::builtins::Bags;
use crate::constraints::View;
use crate::store::{Note, Step, Stop, Store, Value};

const MOST_FACTS: usize = 1_000_000;
const MOST_TEXT_BYTES: usize = 1 << 28;

/// That a call has a result, by one rule.
#[derive(Clone, Debug)]
pub struct Fact {
    pub text: String,
    pub function: String,
    pub rule: u32,
    pub file: String,
    pub line: u32,
}

#[derive(Default)]
pub struct Tracing {
    /// If not, the code may still count nodes, but nothing is noted.
    is_on: bool,
    nodes: i64,
    /// For each open bag, how many uses had been noted when it was opened.
    marks: Vec<i64>,
    /// With the positions of their children.
    facts: Vec<(Fact, Vec<usize>)>,
    text_bytes: usize,
    /// Facts whose parents have not been written out yet, by the parent's node and with their own.
    orphans: FxHashMap<i64, Vec<(i64, usize)>>,
}

fn too_large() -> Stop {
    Stop::error("the computation is too large to debug; look for a smaller goal that goes wrong")
}

/// A node is a pair of its number and its parent's. The goal's is anything else, and has the number 0.
fn node_numbers(store: &Store, node: Value) -> [i64; 2] {
    let part = |position| store.arguments(node).get(position).and_then(|part: &Value| part.as_int());
    [0, 1].map(|position| part(position).unwrap_or(0))
}

fn uses_noted(store: &Store) -> i64 {
    store.arguments(store.note(Note::Uses)).first().map_or(0, |&newest| node_numbers(store, newest)[0])
}

impl Tracing {
    pub fn new(is_on: bool) -> Self {
        Self { is_on, ..Self::default() }
    }

    /// `offset` is that of the instruction. None of these counts as an effect, since none can change what the program does.
    #[inline(never)]
    pub fn run(&mut self, store: &mut Store, offset: usize, primitive: Primitive, operands: &[Value]) -> Value {
        let effects = store.effects();
        match Operation::new(primitive, operands) {
            Operation::TraceEnter { parent } => {
                self.nodes += 1;
                return store.tuple([self.nodes, node_numbers(store, parent)[0]].map(Value::int));
            }
            Operation::TraceLeave { .. } if !self.is_on => {}
            Operation::TraceLeave { node, rule, arguments, result } => {
                let count = Value::int(uses_noted(store) + 1);
                let record = store.tuple([count, Value::int(offset as i64), node, rule, arguments, result]);
                store.add_to_note(Note::Uses, record);
            }
            Operation::TraceCall { node } => store.set_note(Note::Caller, Value::int(node_numbers(store, node)[0])),
            Operation::TraceCaller {} => return store.tuple([store.note(Note::Caller), Value::int(0)]),
        }
        store.reset_effects(effects);
        Value::TRUE
    }

    /// Another bag is about to be opened.
    pub fn note_opening(&mut self, store: &Store, bags: &Bags) {
        if self.is_on {
            self.marks.resize(bags.extents().count(), 0);
            self.marks.push(uses_noted(store));
        }
    }

    /// The newest bag is about to get a value, after which the search backtracks. `names` are those of the goal's variables.
    #[inline]
    pub fn note_value(&mut self, view: View, bags: &Bags, names: &[String]) -> Step {
        if !self.is_on {
            return Ok(());
        }
        let mark = bags.extents().count().checked_sub(1).and_then(|innermost| self.marks.get(innermost));
        self.write_out_uses(view, names, mark.copied().unwrap_or(0), None)
    }

    /// Makes facts of the uses after the first `kept`. `answer` says which variables have the `names`.
    fn write_out_uses(&mut self, view: View, names: &[String], kept: i64, answer: Option<Value>) -> Step {
        let (store, metadata) = (view.store(), view.module().metadata());
        let mut rest = store.note(Note::Uses);
        let mut own = Vec::new();
        while let &[record, earlier] = store.arguments(rest)
            && node_numbers(store, record)[0] > kept
        {
            let [_, offset, node, rule, held, result] = store.parts(record);
            rest = earlier;
            let Some(line) = metadata.line_at(offset.as_int().unwrap_or(0) as usize) else { continue };
            let Some(function) = line.function.map(|id| &metadata.symbols[id as usize]) else { continue };
            let text =
                render_fact(view, names, function, store.arguments(held), result, answer).map_err(|_| too_large())?;
            let (function, file) = (function.name.clone(), metadata.files[line.file as usize].name.clone());
            self.text_bytes += text.len();
            if self.facts.len() == MOST_FACTS || self.text_bytes > MOST_TEXT_BYTES {
                return Err(too_large());
            }
            store.check_time()?;
            own.push((node_numbers(store, node), self.facts.len()));
            let fact = Fact { text, function, rule: rule.as_int().unwrap_or(0) as u32, file, line: line.line };
            self.facts.push((fact, Vec::new()));
        }
        let Tracing { facts, orphans, .. } = self;
        let mut children: FxHashMap<_, Vec<_>> = own.iter().map(|&([node, _], _)| (node, Vec::new())).collect();
        for &([node, parent], position) in &own {
            children.get_mut(&parent).unwrap_or_else(|| orphans.entry(parent).or_default()).push((node, position));
        }
        for ([node, _], position) in own {
            let inner = orphans.get(&node).into_iter().flatten().copied();
            facts[position].1 = in_order(children.remove(&node).into_iter().flatten().chain(inner).collect());
        }
        Ok(())
    }

    /// The facts behind an answer in prefix order, each with its depth from 0.
    pub fn computation_tree(&mut self, view: View, names: &[String], answer: Value) -> Step<Vec<(usize, Fact)>> {
        self.write_out_uses(view, names, 0, Some(answer))?;
        let top = in_order(self.orphans.remove(&0).unwrap_or_default());
        let mut rest: Vec<_> = top.into_iter().rev().map(|position| (0, position)).collect();
        let mut tree = Vec::new();
        while let Some((depth, position)) = rest.pop() {
            let (fact, children) = &self.facts[position];
            if tree.len() == MOST_FACTS {
                return Err(too_large());
            }
            tree.push((depth, fact.clone()));
            rest.extend(children.iter().rev().map(|&child| (depth + 1, child)));
        }
        Ok(tree)
    }
}

/// The positions of facts, by the order in which their calls began.
fn in_order(mut facts: Vec<(i64, usize)>) -> Vec<usize> {
    facts.sort_unstable();
    facts.into_iter().map(|(_, position)| position).collect()
}
