//! Types, as the compiler, the linker and the machine all hold them.

use serde::{Deserialize, Serialize};

/// A type in prefix order, so that no reader needs recursion.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Type(pub Vec<TypeNode>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum TypeNode {
    Variable(u32),
    /// A variable that stands for `int` or `real`.
    Numeric(u32),
    /// A type constructor and the number of its arguments, which follow.
    Apply(u32, u32),
}

impl TypeNode {
    pub fn arguments(self) -> usize {
        if let Self::Apply(_, count) = self { count as usize } else { 0 }
    }
}

// The type constructors that every table of types starts with.
pub const FUNCTION: u32 = 0;
pub const TUPLE: u32 = 1;
pub const LIST: u32 = 2;
pub const BOOL: u32 = 3;
pub const INT: u32 = 4;
pub const REAL: u32 = 5;
pub const CHAR: u32 = 6;
pub const NAMES: [&str; 7] = ["->", "()", "[]", "bool", "int", "real", "char"];

/// Types can double with each definition, so their size needs a limit.
pub const MAX_TYPE_SIZE: usize = 200_000;

impl Type {
    /// A constructor applied to the variables from 0 on.
    pub fn generic(constructor: u32, arity: u32) -> Self {
        Self([TypeNode::Apply(constructor, arity)].into_iter().chain((0..arity).map(TypeNode::Variable)).collect())
    }

    /// Whether the nodes are exactly one type, over this many constructors.
    pub fn is_well_formed(&self, constructors: usize) -> bool {
        let mut wanted = 1_usize;
        let is_known = |node: &TypeNode| {
            let Some(rest) = wanted.checked_sub(1) else { return false };
            wanted = rest + node.arguments();
            match *node {
                TypeNode::Apply(FUNCTION, count) => count == 2,
                TypeNode::Apply(LIST, count) => count == 1,
                TypeNode::Apply(BOOL..=CHAR, count) => count == 0,
                TypeNode::Apply(id, _) => (id as usize) < constructors,
                TypeNode::Variable(_) | TypeNode::Numeric(_) => true,
            }
        };
        self.0.len() <= MAX_TYPE_SIZE && self.0.iter().all(is_known) && wanted == 0
    }

    /// The nodes of the type that starts at a position.
    pub fn part(&self, start: usize) -> &[TypeNode] {
        let (mut end, mut wanted) = (start, 1);
        while wanted > 0 {
            (end, wanted) = (end + 1, wanted - 1 + self.0[end].arguments());
        }
        &self.0[start..end]
    }

    /// The nodes of a signature up to its result for so many arguments, and from there on.
    pub fn split(&self, arguments: usize) -> (&[TypeNode], &[TypeNode]) {
        let mut start = 0;
        for _ in 0..arguments {
            if self.0.get(start) != Some(&TypeNode::Apply(FUNCTION, 2)) {
                break;
            }
            start += 1 + self.part(start + 1).len();
        }
        self.0.split_at(start)
    }

    pub fn constructors(&self) -> impl Iterator<Item = u32> {
        self.0.iter().filter_map(|node| if let TypeNode::Apply(id, _) = node { Some(*id) } else { None })
    }

    /// The same type with each constructor replaced.
    pub fn renumbered(&self, mut number: impl FnMut(u32) -> u32) -> Self {
        let each =
            |&node| if let TypeNode::Apply(id, count) = node { TypeNode::Apply(number(id), count) } else { node };
        Self(self.0.iter().map(each).collect())
    }

    /// Builds a result from the leaves up; `None` if the nodes are not exactly one type.
    pub fn fold<T>(&self, mut build: impl FnMut(TypeNode, Vec<T>) -> Option<T>) -> Option<T> {
        let mut done = Vec::new();
        for &node in self.0.iter().rev() {
            let arguments = done.drain(done.len().checked_sub(node.arguments())?..).rev().collect();
            done.push(build(node, arguments)?);
        }
        done.pop().filter(|_| done.is_empty())
    }
}

/// `A` to `Z`, then `A1` to `Z1`, and so on.
pub fn variable_name(index: usize) -> String {
    let letter = char::from(b'A' + (index % 26) as u8);
    if index < 26 { letter.into() } else { format!("{letter}{}", index / 26) }
}
