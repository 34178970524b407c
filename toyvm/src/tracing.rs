//! The computation tree of an answer, from code that has been compiled to record one.
//!
//! Finished uses of rules are noted on the heap, so backtracking removes those that led nowhere, and their arguments show
//! as much as was ever evaluated. Those inside `collect` and its relatives are written out before they are undone.

use bytecode_spec::Primitive;
use rustc_hash::FxHashMap;

use crate::answers::render_fact;
use crate::machine::{Machine, RunError, Step, Stop};
use crate::primitives::Invocation;
use crate::terms::Note;
use crate::value::Value;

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

impl Machine<'_> {
    /// A node is a pair of its number and its parent's. The goal's is anything else, and has the number 0.
    fn node_numbers(&self, node: Value) -> [i64; 2] {
        let part = |position| self.heap.arguments(node).get(position).and_then(|part: &Value| part.as_int());
        [0, 1].map(|position| part(position).unwrap_or(0))
    }

    fn uses_noted(&self) -> i64 {
        self.heap.arguments(self.note(Note::Uses)).first().map_or(0, |&newest| self.node_numbers(newest)[0])
    }

    /// None of these counts as an effect, since none can change what the program does.
    #[inline(never)]
    pub fn trace_primitive(&mut self, call: &Invocation, arguments: &[Value]) -> Value {
        let effects = self.effects;
        match (call.primitive, arguments) {
            (Primitive::TraceEnter, &[parent]) => {
                self.tracing.nodes += 1;
                return self.heap.tuple([self.tracing.nodes, self.node_numbers(parent)[0]].map(Value::int));
            }
            (Primitive::TraceLeave, &[node, rule, held, result]) if self.settings.traces => {
                let [count, offset] = [self.uses_noted() + 1, self.code_offset(call.at.pc) as i64].map(Value::int);
                let record = self.heap.tuple([count, offset, node, rule, held, result]);
                self.add_to_note(Note::Uses, record);
            }
            (Primitive::TraceCall, &[node]) => {
                let number = self.node_numbers(node)[0];
                self.set_note(Note::Caller, Value::int(number));
            }
            (Primitive::TraceCaller, _) => return self.heap.tuple([self.note(Note::Caller), Value::int(0)]),
            _ => {}
        }
        self.effects = effects;
        Value::TRUE
    }

    pub fn trace_opening_of_bag(&mut self) {
        if self.settings.traces {
            let (depth, noted) = (self.bags.extents().count(), self.uses_noted());
            self.tracing.marks.resize(depth, 0);
            self.tracing.marks.push(noted);
        }
    }

    #[inline]
    pub fn trace_value_of_bag(&mut self) -> Step {
        if !self.settings.traces {
            return Ok(());
        }
        let mark = self.bags.extents().count().checked_sub(1).and_then(|innermost| self.tracing.marks.get(innermost));
        self.write_out_uses(mark.copied().unwrap_or(0), None)
    }

    /// Makes facts of the uses after the first `kept`. `answer` gives variables their names.
    fn write_out_uses(&mut self, kept: i64, answer: Option<Value>) -> Step {
        let (metadata, mut rest, mut own) = (self.module.metadata(), self.note(Note::Uses), Vec::new());
        while let &[record, earlier] = self.heap.arguments(rest)
            && self.node_numbers(record)[0] > kept
        {
            let [_, offset, node, rule, held, result] = self.heap.parts(record);
            rest = earlier;
            let Some(line) = metadata.line_at(offset.as_int().unwrap_or(0) as usize) else { continue };
            let Some(function) = line.function.map(|id| &metadata.symbols[id as usize]) else { continue };
            let text =
                render_fact(self, function, self.heap.arguments(held), result, answer).map_err(|_| too_large())?;
            let (function, file) = (function.name.clone(), metadata.files[line.file as usize].name.clone());
            self.tracing.text_bytes += text.len();
            if self.tracing.facts.len() == MOST_FACTS || self.tracing.text_bytes > MOST_TEXT_BYTES {
                return Err(too_large());
            }
            self.check_time()?;
            own.push((self.node_numbers(node), self.tracing.facts.len()));
            let fact = Fact { text, function, rule: rule.as_int().unwrap_or(0) as u32, file, line: line.line };
            self.tracing.facts.push((fact, Vec::new()));
        }
        let Tracing { facts, orphans, .. } = &mut self.tracing;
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
    pub fn computation_tree(&mut self, answer: Value) -> Result<Vec<(usize, Fact)>, RunError> {
        self.write_out_uses(0, Some(answer)).map_err(|stop| self.error_for(stop))?;
        let top = in_order(self.tracing.orphans.remove(&0).unwrap_or_default());
        let (mut rest, mut tree): (Vec<_>, _) =
            (top.into_iter().rev().map(|position| (0, position)).collect(), Vec::new());
        while let Some((depth, position)) = rest.pop() {
            let (fact, children) = &self.tracing.facts[position];
            if tree.len() == MOST_FACTS {
                return Err(self.error_for(too_large()));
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
