//! An `int` is accepted where a `real` is wanted.
//!
//! Wherever a number flows into a place for one, the two types are only noted. When a group of functions has been read,
//! `real` spreads forwards along the flows and `int` backwards; what is left may be either, and stays polymorphic.

use bytecode_spec::types;
use bytecode_spec::unifier::{Mismatch, Node, Ty};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Unifier;
use crate::source::Span;

/// How many parts of a type are looked at for numbers. The rest must match exactly.
const REACH: u32 = 1000;

#[derive(Clone, Copy)]
struct Flow {
    from: Ty,
    into: Ty,
    span: Span,
}

#[derive(Default)]
pub struct Flows(Vec<Flow>);

fn is_number(node: &Node) -> bool {
    matches!(node, Node::Variable { numeric: true, .. } | Node::Apply(types::INT | types::REAL, _))
}

fn is(unifier: &mut Unifier, ty: Ty, constructor: u32) -> bool {
    matches!(unifier.node(ty), Node::Apply(own, _) if *own == constructor)
}

impl Flows {
    /// Lets a value of type `found` stand where `expected` is wanted.
    pub fn accept(&mut self, unifier: &mut Unifier, found: Ty, expected: Ty, span: Span) -> Result<(), Mismatch> {
        let mut rest = vec![(found, expected)];
        let mut budget = REACH;
        while let Some((from, into)) = rest.pop() {
            budget = budget.saturating_sub(1);
            match (unifier.node(from).clone(), unifier.node(into).clone()) {
                (Node::Apply(types::REAL, _), Node::Apply(types::INT, _)) => return Err(Mismatch::Different),
                (source, target) if is_number(&source) || is_number(&target) => {
                    for side in [from, into] {
                        let number = unifier.number();
                        unifier.unify(number, side)?;
                    }
                    self.0.push(Flow { from, into, span });
                }
                (Node::Apply(f, sources), Node::Apply(g, targets))
                    if f == g && sources.len() == targets.len() && budget > 0 =>
                {
                    match f {
                        types::FUNCTION => rest.extend([(sources[1], targets[1]), (targets[0], sources[0])]),
                        types::LIST | types::TUPLE => rest.extend(sources.into_iter().zip(targets).rev()),
                        _ => unifier.unify(from, into)?,
                    }
                }
                _ => unifier.unify(from, into)?,
            }
        }
        Ok(())
    }

    /// Decides the numeric variables that a `real` flows into, or that flow into an `int`.
    pub fn decide(&self, unifier: &mut Unifier) {
        self.spread(unifier, types::REAL, |flow| (flow.from, flow.into));
        self.spread(unifier, types::INT, |flow| (flow.into, flow.from));
    }

    /// The types that have a flow from `int`, and none from any other type.
    pub fn fed_by_integers(&self, unifier: &mut Unifier) -> FxHashSet<Ty> {
        let (integral, others): (Vec<&Flow>, Vec<&Flow>) =
            self.0.iter().partition(|flow| is(unifier, flow.from, types::INT));
        let mut fed: FxHashSet<Ty> = integral.into_iter().map(|flow| unifier.find(flow.into)).collect();
        for flow in others {
            fed.remove(&unifier.find(flow.into));
        }
        fed
    }

    /// Joins the variables that are left, and gives the places where a `real` reaches an `int`.
    pub fn finish(self, unifier: &mut Unifier) -> Vec<Span> {
        let mut errors = Vec::new();
        for Flow { from, into, span } in self.0 {
            let always_fits = is(unifier, from, types::INT) || is(unifier, into, types::REAL);
            if !always_fits && unifier.unify(from, into).is_err() {
                errors.push(span);
            }
        }
        errors.dedup();
        errors
    }

    fn spread(&self, unifier: &mut Unifier, constructor: u32, direction: fn(&Flow) -> (Ty, Ty)) {
        let mut onward = FxHashMap::<Ty, Vec<Ty>>::default();
        let mut reached = Vec::new();
        for (source, target) in self.0.iter().map(direction) {
            if is(unifier, source, constructor) {
                reached.push(target);
            } else {
                onward.entry(unifier.find(source)).or_default().push(target);
            }
        }
        while let Some(ty) = reached.pop().map(|ty| unifier.find(ty)) {
            if let Node::Variable { rigid: false, .. } = unifier.node(ty) {
                reached.extend(onward.remove(&ty).unwrap_or_default());
                let number = unifier.apply(constructor, []);
                unifier.unify(ty, number).expect("a flexible variable takes any number type");
            }
        }
    }
}
