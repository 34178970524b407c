//! The types of a call's arguments, while they are being checked.

use bytecode_spec::types::{FUNCTION, INT, MAX_TYPE_SIZE, REAL, Type, TypeNode};
use rustc_hash::FxHashMap;

pub type Ty = usize;

enum Node {
    Variable { is_numeric: bool },
    Apply(u32, Vec<Ty>),
    Same(Ty),
}

#[derive(Default)]
pub struct Unifier(Vec<Node>);

impl Unifier {
    fn add(&mut self, node: Node) -> Ty {
        self.0.push(node);
        self.0.len() - 1
    }

    pub fn variable(&mut self, is_numeric: bool) -> Ty {
        self.add(Node::Variable { is_numeric })
    }

    pub fn apply(&mut self, constructor: u32, arguments: Vec<Ty>) -> Ty {
        self.add(Node::Apply(constructor, arguments))
    }

    pub fn instantiate(&mut self, scheme: &Type) -> Ty {
        let mut variables = FxHashMap::default();
        let instance = scheme.fold(|node, arguments| {
            Some(match node {
                TypeNode::Apply(constructor, _) => self.apply(constructor, arguments),
                TypeNode::Variable(n) => *variables.entry(n).or_insert_with(|| self.variable(false)),
                TypeNode::Numeric(n) => *variables.entry(n).or_insert_with(|| self.variable(true)),
            })
        });
        instance.expect("the verifier has checked every type")
    }

    pub fn find(&mut self, mut ty: Ty) -> Ty {
        while let Node::Same(next) = self.0[ty] {
            if let Node::Same(further) = self.0[next] {
                self.0[ty] = Node::Same(further);
            }
            ty = next;
        }
        ty
    }

    pub fn is_function(&mut self, ty: Ty) -> bool {
        self.argument_of(ty, Some(FUNCTION)).is_some()
    }

    /// The first argument of a type, if it has this constructor.
    pub fn argument_of(&mut self, ty: Ty, constructor: Option<u32>) -> Option<Ty> {
        let root = self.find(ty);
        match &self.0[root] {
            Node::Apply(own, arguments) if Some(*own) == constructor => arguments.first().copied(),
            _ => None,
        }
    }

    /// Makes `found` the same as `expected`, which is left as it was if their outermost parts differ. There is no occurs
    /// check: a cycle shows when a type is written out.
    pub fn unify(&mut self, found: Ty, expected: Ty) -> bool {
        let mut pairs = vec![(found, expected)];
        while let Some((left, right)) = pairs.pop().map(|(left, right)| (self.find(left), self.find(right))) {
            let takes = |variable: &Node, other: &Node| match variable {
                Node::Variable { is_numeric: true } => {
                    matches!(other, Node::Variable { is_numeric: true } | Node::Apply(INT | REAL, _))
                }
                _ => matches!(variable, Node::Variable { .. }),
            };
            match (&self.0[left], &self.0[right]) {
                _ if left == right => {}
                (own, other) if takes(own, other) => self.0[left] = Node::Same(right),
                (own, other) if takes(other, own) => self.0[right] = Node::Same(left),
                (Node::Apply(f, lefts), Node::Apply(g, rights)) if f == g && lefts.len() == rights.len() => {
                    pairs.extend(lefts.iter().copied().zip(rights.iter().copied()));
                    self.0[left] = Node::Same(right);
                }
                _ => return false,
            }
        }
        true
    }

    /// `None` if it has more parts than `budget` has left, as one that contains itself does.
    pub fn write_out(&mut self, ty: Ty, budget: &mut usize) -> Option<Type> {
        let (mut nodes, mut rest, mut numbers) = (Vec::new(), vec![ty], FxHashMap::default());
        while let Some(ty) = rest.pop().map(|ty| self.find(ty)) {
            *budget = budget.checked_sub(1).filter(|_| nodes.len() + rest.len() < MAX_TYPE_SIZE)?;
            let next = numbers.len() as u32;
            nodes.push(match &self.0[ty] {
                Node::Apply(constructor, arguments) => {
                    rest.extend(arguments.iter().rev());
                    TypeNode::Apply(*constructor, arguments.len() as u32)
                }
                Node::Variable { is_numeric: true } => TypeNode::Numeric(*numbers.entry(ty).or_insert(next)),
                _ => TypeNode::Variable(*numbers.entry(ty).or_insert(next)),
            });
        }
        Some(Type(nodes))
    }
}
