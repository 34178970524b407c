//! Definitional trees: the order in which arguments are evaluated and rules are tried.

use std::rc::Rc;

use bytecode_spec::Primitive;
use bytecode_spec::key::{CONS, Key, NIL, TUPLE};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Step, literal_head, suspend};
use crate::ir::{Arm, Expr, Head, Site, Var};
use crate::names::tree::{Literal, Pattern, PatternKind};

/// A pattern in which no variable repeats.
pub enum Shape {
    Any,
    Bind(Var, Box<Shape>),
    Match(Head, Vec<Shape>),
    /// A string from this byte on. It becomes list cells one at a time, since a table of strings would have millions.
    Text(Rc<str>, usize),
}

impl Shape {
    fn list(elements: Vec<Self>, tail: Option<Self>) -> Self {
        let tail = tail.unwrap_or_else(|| Self::Match(Head::symbol(NIL, 0), Vec::new()));
        elements.into_iter().rfold(tail, |tail, head| Self::Match(Head::symbol(CONS, 2), vec![head, tail]))
    }

    /// The head and the parts of what is left of a string.
    fn first_cell(text: Rc<str>, start: usize) -> (Head, Vec<Self>) {
        let Some(first) = text[start..].chars().next() else { return (Head::symbol(NIL, 0), Vec::new()) };
        let character = Self::Match(Head::Key(Key::Char(first)), Vec::new());
        (Head::symbol(CONS, 2), vec![character, Self::Text(text, start + first.len_utf8())])
    }

    pub fn matches_anything(&self) -> bool {
        match self {
            Self::Any => true,
            Self::Bind(_, inner) => inner.matches_anything(),
            Self::Match(..) | Self::Text(..) => false,
        }
    }

    /// The same pattern, binding only the variables that are given new names.
    pub fn selecting(&self, names: &FxHashMap<Var, Var>) -> Self {
        match self {
            Self::Any => Self::Any,
            Self::Text(text, start) => Self::Text(text.clone(), *start),
            Self::Bind(var, inner) => match names.get(var) {
                Some(&name) => Self::Bind(name, Box::new(inner.selecting(names))),
                None => inner.selecting(names),
            },
            Self::Match(head, parts) => {
                Self::Match(head.clone(), parts.iter().map(|shape| shape.selecting(names)).collect())
            }
        }
    }
}

/// Turns repeated variables and `(N+K)` into conditions.
pub(super) struct Linearizer<'a> {
    next_var: &'a mut Var,
    site: Site,
    seen: FxHashSet<Var>,
    pub steps: Vec<Step>,
}

impl<'a> Linearizer<'a> {
    pub fn new(next_var: &'a mut Var, site: Site) -> Self {
        Self { next_var, site, seen: FxHashSet::default(), steps: Vec::new() }
    }

    fn new_var(&mut self) -> Var {
        *self.next_var += 1;
        *self.next_var - 1
    }

    fn operation(&self, primitive: Primitive, left: Var, right: Expr) -> Expr {
        Expr::Primitive(primitive, vec![Expr::Var(left), right], self.site)
    }

    /// The variable for this occurrence of `var`, and the condition that ties it to the first.
    fn occurrence(&mut self, var: Var) -> (Var, Option<Step>) {
        if self.seen.insert(var) {
            return (var, None);
        }
        let repeat = self.new_var();
        (repeat, Some(Step::Require(self.operation(Primitive::Unify, var, Expr::Var(repeat)))))
    }

    fn all(&mut self, patterns: &[Pattern]) -> Vec<Shape> {
        patterns.iter().map(|pattern| self.shape(pattern)).collect()
    }

    pub fn shape(&mut self, pattern: &Pattern) -> Shape {
        match &pattern.kind {
            PatternKind::Any => Shape::Any,
            PatternKind::Bind(var, inner) => {
                let (var, condition) = self.occurrence(*var);
                if let Some(condition) = condition {
                    self.steps.push(condition);
                }
                Shape::Bind(var, Box::new(self.shape(inner)))
            }
            PatternKind::AtLeast(var, least) => {
                let whole = self.new_var();
                let least = Expr::Atom(literal_head(least));
                let (var, condition) = self.occurrence(*var);
                self.steps.push(Step::Require(self.operation(Primitive::GreaterOrEqual, whole, least.clone())));
                self.steps.push(Step::Let(var, suspend(self.operation(Primitive::Subtract, whole, least))));
                if let Some(condition) = condition {
                    self.steps.push(condition);
                }
                Shape::Bind(whole, Box::new(Shape::Any))
            }
            PatternKind::Literal(Literal::String(text)) => Shape::Text(text.as_str().into(), 0),
            PatternKind::Literal(literal) => Shape::Match(literal_head(literal).canonical(), Vec::new()),
            PatternKind::Symbol(symbol, parts) => Shape::Match(Head::symbol(*symbol, parts.len()), self.all(parts)),
            PatternKind::Tuple(parts) => Shape::Match(Head::symbol(TUPLE, parts.len()), self.all(parts)),
            PatternKind::List(elements, tail) => {
                Shape::list(self.all(elements), tail.as_ref().map(|tail| self.shape(tail)))
            }
        }
    }
}

struct Demand {
    position: Var,
    head: Head,
    parts: Vec<Shape>,
}

/// A rule on its way down the tree.
pub struct Row {
    /// From right to left.
    demands: Vec<Demand>,
    /// The rule's variables, with the positions that they name.
    names: Vec<(Var, Var)>,
    body: Expr,
}

impl Row {
    pub fn new(patterns: Vec<(Var, Shape)>, body: Expr) -> Self {
        let mut row = Self { demands: Vec::new(), names: Vec::new(), body };
        row.insert(0, patterns);
        row
    }

    fn insert(&mut self, at: usize, patterns: Vec<(Var, Shape)>) {
        let mut demands = Vec::new();
        for (position, mut shape) in patterns.into_iter().rev() {
            while let Shape::Bind(var, inner) = shape {
                self.names.push((var, position));
                shape = *inner;
            }
            let (head, parts) = match shape {
                Shape::Match(head, parts) => (head, parts),
                Shape::Text(text, start) => Shape::first_cell(text, start),
                Shape::Any | Shape::Bind(..) => continue,
            };
            demands.push(Demand { position, head, parts });
        }
        self.demands.reserve_exact(demands.len());
        self.demands.splice(at..at, demands);
    }

    fn demand_at(&self, position: Var) -> Option<usize> {
        self.demands.iter().rposition(|demand| demand.position == position)
    }
}

/// The tree for rules in textual order.
pub fn build(rows: Vec<Row>, next_var: &mut Var) -> Expr {
    let mut rows = rows.into_iter();
    let mut alternatives = Vec::new();
    while !rows.as_slice().is_empty() {
        alternatives.push(match longest_run(rows.as_slice()) {
            // Handing over the iterator itself frees its memory before the levels below are built.
            Some((position, length)) if length == rows.len() => case(position, std::mem::take(&mut rows), next_var),
            Some((position, length)) => case(position, rows.by_ref().take(length), next_var),
            None => {
                let Row { names, body, .. } = rows.next().expect("a row remains");
                Expr::bind_all(names.into_iter().map(|(var, position)| (var, Expr::Var(position))), body)
            }
        });
    }
    Expr::any_of(alternatives)
}

/// The leftmost position that the most leading rows all demand, and how many those are.
fn longest_run(rows: &[Row]) -> Option<(Var, usize)> {
    let mut best: Option<(Var, usize)> = None;
    for &Demand { position, .. } in rows[0].demands.iter().rev() {
        let length = rows.iter().take_while(|row| row.demand_at(position).is_some()).count();
        if best.is_none_or(|(_, longest)| length > longest) {
            best = Some((position, length));
        }
        if length == rows.len() {
            break;
        }
    }
    best
}

fn case(position: Var, rows: impl Iterator<Item = Row>, next_var: &mut Var) -> Expr {
    let mut groups: Vec<(Head, Vec<Var>, Vec<Row>)> = Vec::new();
    let mut group_of = FxHashMap::default();
    for mut row in rows {
        let at = row.demand_at(position).expect("every row of the run demands the position");
        let Demand { head, parts, .. } = row.demands.remove(at);
        let group = *group_of.entry(head.clone()).or_insert_with(|| {
            let fields = *next_var..*next_var + parts.len() as Var;
            *next_var = fields.end;
            groups.push((head, fields.collect(), Vec::with_capacity(1)));
            groups.len() - 1
        });
        let (_, fields, rows) = &mut groups[group];
        row.insert(at, fields.iter().copied().zip(parts).collect());
        rows.push(row);
    }
    // Collecting would keep the spare room of `groups`, which for a single arm is most of it.
    let mut arms = Vec::with_capacity(groups.len());
    arms.extend(groups.into_iter().map(|(head, fields, rows)| Arm { head, fields, body: build(rows, next_var) }));
    Expr::case(Expr::Var(position), arms)
}
