//! Types under inference, and their unification: for the compiler, and for checking the arguments of a call.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::types::{self, MAX_TYPE_SIZE, Type, TypeNode};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ty(u32);

#[derive(Clone, Debug)]
pub enum Node {
    /// `numeric` allows only `int` and `real`. A `rigid` variable comes from a declared type and stands for any type,
    /// so nothing may be learnt about it.
    Variable {
        numeric: bool,
        rigid: bool,
    },
    Apply(u32, Vec<Ty>),
    Same(Ty),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mismatch {
    Different,
    Infinite,
    TooGeneral,
}

/// How much work a unifier may do.
pub trait Work {
    /// Whether each binding is checked for making a type contain itself. If not, that shows when it is written out.
    const CHECKS_OCCURRENCES: bool;

    /// Counts the parts of a type that has been copied or searched.
    fn add(&mut self, parts: usize);

    fn is_exhausted(&self) -> bool;
}

#[derive(Default)]
pub struct Unifier<W> {
    nodes: Vec<Node>,
    /// Once it is exhausted, everything fits everything at no cost, and the caller must report that.
    pub work: W,
}

/// Numbers the variables of some types in order of appearance.
pub type Numbering = FxHashMap<Ty, u32>;

impl<W: Work> Unifier<W> {
    fn add(&mut self, node: Node) -> Ty {
        self.nodes.push(node);
        Ty(self.nodes.len() as u32 - 1)
    }

    pub fn variable(&mut self) -> Ty {
        self.add(Node::Variable { numeric: false, rigid: false })
    }

    pub fn number(&mut self) -> Ty {
        self.add(Node::Variable { numeric: true, rigid: false })
    }

    pub fn apply(&mut self, constructor: u32, arguments: impl Into<Vec<Ty>>) -> Ty {
        self.add(Node::Apply(constructor, arguments.into()))
    }

    pub fn function(&mut self, from: Ty, to: Ty) -> Ty {
        self.apply(types::FUNCTION, [from, to])
    }

    pub fn find(&mut self, ty: Ty) -> Ty {
        let mut root = ty;
        while let Node::Same(next) = self.nodes[root.0 as usize] {
            root = next;
        }
        let mut step = ty;
        while let Node::Same(next) = &mut self.nodes[step.0 as usize] {
            step = std::mem::replace(next, root);
        }
        root
    }

    pub fn node(&mut self, ty: Ty) -> &Node {
        let root = self.find(ty);
        &self.nodes[root.0 as usize]
    }

    /// A copy of `scheme` with new variables.
    pub fn instantiate(&mut self, scheme: &Type, rigid: bool) -> Ty {
        self.work.add(scheme.0.len());
        if self.work.is_exhausted() {
            return self.variable();
        }
        let mut variables = FxHashMap::default();
        let instance = scheme.fold(|node, arguments| {
            Some(match node {
                TypeNode::Apply(constructor, _) => self.apply(constructor, arguments),
                TypeNode::Variable(n) | TypeNode::Numeric(n) => {
                    let numeric = matches!(node, TypeNode::Numeric(_));
                    *variables.entry(n).or_insert_with(|| self.add(Node::Variable { numeric, rigid }))
                }
            })
        });
        instance.expect("schemes are well formed")
    }

    /// The scheme of `ty`; `None` if it is too large.
    pub fn generalize(&mut self, ty: Ty, numbering: &mut Numbering) -> Option<Type> {
        self.generalize_within(ty, numbering, MAX_TYPE_SIZE)
    }

    /// The same; `None` if it has more than `most_parts`.
    pub fn generalize_within(&mut self, ty: Ty, numbering: &mut Numbering, most_parts: usize) -> Option<Type> {
        if self.work.is_exhausted() {
            return Some(Type(vec![TypeNode::Variable(0)]));
        }
        let (mut nodes, mut rest) = (Vec::new(), vec![ty]);
        while let Some(ty) = rest.pop().map(|ty| self.find(ty)) {
            let next = numbering.len() as u32;
            nodes.push(match self.node(ty) {
                _ if nodes.len() + rest.len() > most_parts => break,
                Node::Apply(constructor, arguments) => {
                    rest.extend(arguments.iter().rev());
                    TypeNode::Apply(*constructor, arguments.len() as u32)
                }
                Node::Variable { numeric: true, .. } => TypeNode::Numeric(*numbering.entry(ty).or_insert(next)),
                _ => TypeNode::Variable(*numbering.entry(ty).or_insert(next)),
            });
        }
        self.work.add(nodes.len());
        (nodes.len() + rest.len() <= most_parts).then_some(Type(nodes))
    }

    /// An imported type can be far deeper than anything in the text, so this does not recurse.
    pub fn unify(&mut self, left: Ty, right: Ty) -> Result<(), Mismatch> {
        // Each pair says whether its arguments have been unified.
        let (mut next, mut later) = (Some((left, right, false)), Vec::new());
        while let Some((left, right, is_done)) =
            next.take().or_else(|| later.pop()).filter(|_| !self.work.is_exhausted())
        {
            let (left, right) = (self.find(left), self.find(right));
            match (&self.nodes[left.0 as usize], &self.nodes[right.0 as usize]) {
                _ if left == right => {}
                // Merging the two keeps shared parts from being compared again.
                _ if is_done => self.nodes[left.0 as usize] = Node::Same(right),
                (Node::Variable { rigid: false, numeric }, _) => self.bind(left, *numeric, right)?,
                (_, Node::Variable { rigid: false, numeric }) => self.bind(right, *numeric, left)?,
                (Node::Apply(f, lefts), Node::Apply(g, rights)) if f == g && lefts.len() == rights.len() => {
                    later.push((left, right, true));
                    later.extend(lefts.iter().zip(rights).rev().map(|(&left, &right)| (left, right, false)));
                    // Types that may contain themselves are merged at once, or the comparison would never end.
                    if !W::CHECKS_OCCURRENCES {
                        self.nodes[left.0 as usize] = Node::Same(right);
                    }
                }
                (Node::Apply(..), Node::Apply(..)) => return Err(Mismatch::Different),
                _ => return Err(Mismatch::TooGeneral),
            }
        }
        Ok(())
    }

    fn bind(&mut self, variable: Ty, numeric: bool, ty: Ty) -> Result<(), Mismatch> {
        match &mut self.nodes[ty.0 as usize] {
            Node::Variable { rigid: true, numeric: false } if numeric => return Err(Mismatch::TooGeneral),
            Node::Variable { numeric: other, .. } => *other |= numeric,
            Node::Apply(types::INT | types::REAL, _) => {}
            _ if numeric => return Err(Mismatch::Different),
            _ => {}
        }
        if W::CHECKS_OCCURRENCES && self.occurs(variable, ty) {
            return Err(Mismatch::Infinite);
        }
        self.nodes[variable.0 as usize] = Node::Same(ty);
        Ok(())
    }

    fn occurs(&mut self, variable: Ty, ty: Ty) -> bool {
        let (mut rest, mut seen, mut parts, mut is_found) = (vec![ty], FxHashSet::default(), 0, false);
        while let Some(ty) = rest.pop().map(|ty| self.find(ty)) {
            parts += 1;
            match self.node(ty) {
                _ if ty == variable => is_found = true,
                Node::Apply(_, arguments) if !arguments.is_empty() && seen.insert(ty) => rest.extend(arguments),
                _ => {}
            }
        }
        self.work.add(parts);
        is_found
    }
}
