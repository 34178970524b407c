//! The terms of one clause: building them, and unifying with them. A variable is made only where its first occurrence
//! cannot just name a value.

use bytecode_spec::key::{FALSE, Key, SymbolId, TRUE, TUPLE};
use bytecode_spec::{Constant, Primitive};
use rustc_hash::FxHashMap;

use super::symbols::{Compiler, Home};
use super::term::{CONS, Shape, Term};
use crate::ir::{Arm, Binding, Expr, Head, Site, Unknown, Var};

/// A longer list in a head is built and then unified, which takes far less code than to take it apart.
const MOST_MATCHED_ELEMENTS: usize = 64;

/// One thing that a clause does before it goes on.
pub enum Step {
    Fresh(Var),
    Let(Binding, Var, Expr),
    Require(Expr),
    /// Takes a term apart into these fields, or builds it of new variables if it is unbound.
    Match(Var, Head, Vec<Var>),
}

pub fn sequence(steps: Vec<Step>, result: Expr) -> Expr {
    steps.into_iter().rfold(result, |body, step| match step {
        Step::Fresh(var) => Expr::Fresh(var, Unknown::Data, Box::new(body)),
        Step::Let(binding, var, value) => Expr::bind(binding, var, value, body),
        Step::Require(condition) => Expr::branch(condition, body, None),
        Step::Match(var, head, fields) => Expr::case(Expr::Var(var), vec![Arm { head, fields, body }]),
    })
}

pub fn integer(n: i64) -> Expr {
    Expr::Atom(Head::Key(Key::Int(n)))
}

pub fn boolean(truth: bool) -> Expr {
    Expr::Atom(Head::Key(Key::boolean(truth)))
}

pub struct Translator<'c, 'a> {
    pub compiler: &'c mut Compiler<'a>,
    function: Option<SymbolId>,
    pub home: Home,
    /// For each of the clause's variables, the core variable that holds its value on this path, if one does yet.
    values: Vec<Option<Var>>,
    /// The variables that have values, in the order of getting them, so that a branch can forget its own.
    named: Vec<usize>,
    /// How often each variable occurs in the clause.
    occurrences: Vec<usize>,
}

impl Compiler<'_> {
    /// The library has names for the constructors that primitives take and give.
    fn constructor(&mut self, name: &str, arity: usize, home: Home) -> SymbolId {
        match (home, name) {
            (Home::Library, "$true") => TRUE,
            (Home::Library, "$false") => FALSE,
            (Home::Library, "$tuple") => TUPLE,
            _ => self.functor(name, arity),
        }
    }

    /// What a switch knows a term by, if anything.
    pub fn key(&mut self, term: &Term, home: Home) -> Option<Head> {
        match &term.shape {
            Shape::Integer(n) => Some(Head::integer(n.clone())).filter(|head| matches!(head, Head::Key(_))),
            Shape::Compound(name, parts) => Some(Head::symbol(self.constructor(name, parts.len(), home), parts.len())),
            Shape::Variable(_) | Shape::Float(_) => None,
        }
    }
}

impl<'c, 'a> Translator<'c, 'a> {
    /// `terms` are all of the clause.
    pub fn new(
        compiler: &'c mut Compiler<'a>,
        function: Option<SymbolId>,
        home: Home,
        variable_count: usize,
        terms: &[&Term],
    ) -> Self {
        let mut occurrences = vec![0; variable_count];
        for term in terms {
            term.for_each_variable(&mut |number| occurrences[number] += 1);
        }
        Self { compiler, function, home, values: vec![None; variable_count], named: Vec::new(), occurrences }
    }

    pub fn site(&self, term: &Term) -> Site {
        self.compiler.site(self.function, term.span)
    }

    pub fn primitive(&self, primitive: Primitive, operands: Vec<Expr>, source: &Term) -> Expr {
        Expr::Primitive(primitive, operands, self.site(source))
    }

    fn name(&mut self, number: usize, value: Var) {
        self.values[number] = Some(value);
        self.named.push(number);
    }

    /// Translates a branch, whose new variables the others do not have.
    pub fn branch(&mut self, translate: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let outer = self.named.len();
        let branch = translate(self);
        for number in self.named.drain(outer..) {
            self.values[number] = None;
        }
        branch
    }

    /// Makes the variables that the branches of `construct` share with what follows them.
    pub fn share_variables(&mut self, construct: &[Term], steps: &mut Vec<Step>) {
        let mut inside = FxHashMap::<usize, usize>::default();
        let mut order = Vec::new();
        for term in construct {
            term.for_each_variable(&mut |number| order.push(number));
        }
        for &number in &order {
            *inside.entry(number).or_default() += 1;
        }
        for number in order {
            if inside[&number] < self.occurrences[number] {
                self.variable(number, steps);
            }
        }
    }

    pub fn variable(&mut self, number: usize, steps: &mut Vec<Step>) -> Expr {
        Expr::Var(self.values[number].unwrap_or_else(|| {
            let var = self.compiler.new_var();
            steps.push(Step::Fresh(var));
            self.name(number, var);
            var
        }))
    }

    pub fn build(&mut self, term: &Term, steps: &mut Vec<Step>) -> Expr {
        match &term.shape {
            Shape::Variable(number) => self.variable(*number, steps),
            Shape::Integer(n) => Expr::Atom(Head::integer(n.clone())),
            Shape::Float(x) => Expr::Build(TUPLE, vec![Expr::Atom(Head::Constant(Constant::Real(x.to_bits())))]),
            Shape::Compound(name, parts) if name == CONS && parts.len() == 2 => {
                let (elements, end) = term.elements();
                let elements = elements.into_iter().map(|element| self.build(element, steps)).collect();
                Expr::list(elements, Some(self.build(end, steps)))
            }
            Shape::Compound(name, parts) => {
                Expr::build(self.compiler.constructor(name, parts.len(), self.home), self.build_all(parts, steps))
            }
        }
    }

    pub fn build_all(&mut self, terms: &[Term], steps: &mut Vec<Step>) -> Vec<Expr> {
        terms.iter().map(|term| self.build(term, steps)).collect()
    }

    pub fn match_term(&mut self, pattern: &Term, value: Var, steps: &mut Vec<Step>) {
        if let Some(number) = self.new_variable(pattern) {
            return self.name(number, value);
        }
        let Some(head) =
            self.compiler.key(pattern, self.home).filter(|_| !pattern.is_list_longer_than(MOST_MATCHED_ELEMENTS))
        else {
            let sides = vec![Expr::Var(value), self.build(pattern, steps)];
            return steps.push(Step::Require(self.primitive(Primitive::Unify, sides, pattern)));
        };
        let fields = self.compiler.new_vars(pattern.arguments().len());
        steps.push(Step::Match(value, head, fields.clone()));
        self.match_all(pattern.arguments(), &fields, steps);
    }

    pub fn match_all(&mut self, patterns: &[Term], values: &[Var], steps: &mut Vec<Step>) {
        for (pattern, &value) in patterns.iter().zip(values) {
            self.match_term(pattern, value, steps);
        }
    }

    fn new_variable(&self, term: &Term) -> Option<usize> {
        if let Shape::Variable(number) = term.shape { self.values[number].is_none().then_some(number) } else { None }
    }

    /// Gives a name to the value of `expr`.
    pub fn evaluate(&mut self, expr: Expr, steps: &mut Vec<Step>) -> Var {
        let binding = match expr {
            Expr::Var(var) => return var,
            Expr::Atom(_) | Expr::Build(..) => Binding::Lazy,
            _ => Binding::Strict,
        };
        let var = self.compiler.new_var();
        steps.push(Step::Let(binding, var, expr));
        var
    }

    pub fn match_result(&mut self, pattern: &Term, result: Expr, steps: &mut Vec<Step>) {
        let value = self.evaluate(result, steps);
        self.match_term(pattern, value, steps);
    }

    /// `=/2`: one side is built, and the other matched against it.
    pub fn unify(&mut self, left: &Term, right: &Term, steps: &mut Vec<Step>) {
        let has_value = matches!(left.shape, Shape::Variable(_)) && self.new_variable(left).is_none();
        let (built, pattern) =
            if has_value || self.new_variable(right).is_some() { (left, right) } else { (right, left) };
        let value = self.build(built, steps);
        self.match_result(pattern, value, steps);
    }
}
