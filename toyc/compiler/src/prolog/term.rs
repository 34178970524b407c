//! Prolog's terms, as they are read.

use bytecode_spec::prolog::quoted_atom;
use dashu_int::IBig;

use crate::source::Span;

pub const CONS: &str = "[|]";
pub const NIL: &str = "[]";

#[derive(Clone, Debug)]
pub struct Term {
    pub shape: Shape,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// Numbered within its clause.
    Variable(usize),
    Integer(IBig),
    Float(f64),
    /// An atom, if there are no arguments.
    Compound(String, Vec<Term>),
}

/// Terms are equal whatever their spans.
impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        self.shape == other.shape
    }
}

#[derive(Debug, PartialEq)]
pub struct Clause {
    pub head: Term,
    pub body: Term,
    pub variable_count: usize,
}

impl Clause {
    pub fn is_fact(&self) -> bool {
        self.body.as_atom() == Some("true")
    }
}

/// `name/arity`, as messages have it.
pub fn indicator(name: &str, arity: usize) -> String {
    format!("{}/{arity}", quoted_atom(name))
}

impl Term {
    pub fn compound(name: &str, mut arguments: Vec<Self>, span: Span) -> Self {
        arguments.shrink_to_fit();
        let name = if name == "." && arguments.len() == 2 { CONS } else { name };
        Self { shape: Shape::Compound(name.to_owned(), arguments), span }
    }

    pub fn atom(name: &str, span: Span) -> Self {
        Self::compound(name, Vec::new(), span)
    }

    pub fn list(elements: Vec<Self>, tail: Self) -> Self {
        elements.into_iter().rfold(tail, |tail, head| {
            let span = head.span.to(tail.span);
            Self::compound(CONS, vec![head, tail], span)
        })
    }

    /// The name and the arguments of an atom or a compound term.
    pub fn parts(&self) -> Option<(&str, &[Self])> {
        if let Shape::Compound(name, arguments) = &self.shape { Some((name, arguments)) } else { None }
    }

    pub fn arguments(&self) -> &[Self] {
        self.parts().map_or(&[], |(_, arguments)| arguments)
    }

    pub fn as_atom(&self) -> Option<&str> {
        self.parts().filter(|(_, arguments)| arguments.is_empty()).map(|(name, _)| name)
    }

    /// The elements of a list, and what it ends in.
    pub fn elements(&self) -> (Vec<&Self>, &Self) {
        let mut elements = Vec::new();
        let mut rest = self;
        while let Some((CONS, [head, tail])) = rest.parts() {
            elements.push(head);
            rest = tail;
        }
        (elements, rest)
    }

    /// The goals of a conjunction, however it is bracketed.
    pub fn conjuncts(&self) -> Vec<&Self> {
        let mut goals = Vec::new();
        let mut waiting = vec![self];
        while let Some(goal) = waiting.pop() {
            match goal.parts() {
                Some((",", [first, second])) => waiting.extend([second, first]),
                _ => goals.push(goal),
            }
        }
        goals
    }

    /// Whether, as a goal, it may cut the clause that it is in.
    pub fn cuts(&self) -> bool {
        match self.parts() {
            Some(("!", [])) => true,
            Some(("," | ";", [first, second])) => first.cuts() || second.cuts(),
            Some(("->" | "*->" | ":", [_, last])) => last.cuts(),
            _ => false,
        }
    }

    pub fn is_list_longer_than(&self, length: usize) -> bool {
        let mut rest = self;
        for _ in 0..=length {
            let Some((CONS, [_, tail])) = rest.parts() else { return false };
            rest = tail;
        }
        true
    }

    /// Last arguments are visited in a loop, since that is where lists and conjunctions go on.
    pub fn for_each_variable(&self, visit: &mut impl FnMut(usize)) {
        let mut term = self;
        while let Some((last, others)) = term.arguments().split_last() {
            for argument in others {
                argument.for_each_variable(visit);
            }
            term = last;
        }
        if let Shape::Variable(number) = term.shape {
            visit(number);
        }
    }
}
