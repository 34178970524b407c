//! Resolves the names and variables in rules and queries.

use bytecode_spec::key::{SymbolId, TRUE};
use rustc_hash::FxHashMap;

use super::patterns::Place;
use super::tree::{Expr, ExprKind, Function, Pattern, Qualifier, Rule};
use super::visible::Visible;
use super::{WrittenRule, operators};
use crate::complaint::{Complaint, Complaints};
use crate::graph::dependency_groups;
use crate::ir::Var;
use crate::source::Span;
use crate::syntax::ast::{self, Name, RuleBody, Sort};

/// A variable that no pattern binds.
struct Unknown {
    var: Var,
    /// The name at its first occurrence.
    name: Name,
    /// The innermost generator that encloses all its occurrences so far.
    owner: Option<Generator>,
}

#[derive(Clone, Copy)]
struct Generator {
    /// Generators are numbered in the order in which they start.
    number: u32,
    /// Where its pattern starts.
    start: u32,
}

pub struct Resolver<'a> {
    pub visible: &'a Visible<'a>,
    pub complaints: &'a mut Complaints,
    variable_count: u32,
    uses: Vec<SymbolId>,
    bound: FxHashMap<String, Var>,
    /// Each name that a generator or a `do` has bound, with the variable that it meant before.
    hidden: Vec<(String, Option<Var>)>,
    unknowns: Vec<Unknown>,
    unknown_named: FxHashMap<String, usize>,
    /// The generators around the expression that is being resolved, outermost first.
    generators: Vec<Generator>,
    generator_count: u32,
}

/// The variables that a goal's answers show, in order of first occurrence.
pub type Shown = Vec<(String, Var)>;

/// A goal or an expression, as a function without parameters, and the variables that its answers show.
pub fn resolve_query(
    symbol: SymbolId,
    body: RuleBody,
    span: Span,
    visible: &Visible,
    complaints: &mut Complaints,
) -> (Function, Shown) {
    let mut resolver = Resolver::new(visible, complaints);
    let rule = resolver.rule(WrittenRule { span, patterns: Vec::new(), body });
    let is_shown = |unknown: &Unknown| unknown.owner.is_none() && !unknown.name.text.starts_with('_');
    let mut shown: Vec<_> = resolver.unknowns.drain(..).filter(is_shown).collect();
    shown.sort_by_key(|unknown| unknown.name.span);
    let variables = shown.into_iter().map(|unknown| (unknown.name.text, unknown.var)).collect();
    (resolver.finish(symbol, vec![rule], None), variables)
}

impl<'a> Resolver<'a> {
    pub fn new(visible: &'a Visible<'a>, complaints: &'a mut Complaints) -> Self {
        Self {
            visible,
            complaints,
            variable_count: 0,
            uses: Vec::new(),
            bound: FxHashMap::default(),
            hidden: Vec::new(),
            unknowns: Vec::new(),
            unknown_named: FxHashMap::default(),
            generators: Vec::new(),
            generator_count: 0,
        }
    }

    pub(super) fn function(mut self, symbol: SymbolId, rules: Vec<WrittenRule>, declared_at: Option<Span>) -> Function {
        let rules = rules.into_iter().map(|rule| self.rule(rule)).collect();
        self.finish(symbol, rules, declared_at)
    }

    fn finish(self, symbol: SymbolId, rules: Vec<Rule>, declared_at: Option<Span>) -> Function {
        Function { symbol, rules, variable_count: self.variable_count, declared_at, uses: self.uses }
    }

    fn rule(&mut self, WrittenRule { span, patterns, body }: WrittenRule) -> Rule {
        self.bound = FxHashMap::default();
        self.unknown_named = FxHashMap::default();
        self.unknowns.clear();
        let patterns = patterns.into_iter().map(|pattern| self.pattern(pattern, Place::Parameter)).collect();
        let (targets, values): (Vec<_>, Vec<_>) = body.locals.into_iter().unzip();
        let targets: Vec<_> = targets.into_iter().map(|target| self.pattern(target, Place::Local)).collect();
        let result = body.result.map_or(Expr { kind: ExprKind::Symbol(TRUE), span }, |result| self.expr(result));
        let conditions = self.exprs(body.conditions);
        let locals = targets.into_iter().zip(self.exprs(values)).collect();
        let mut rule =
            Rule { span, patterns, result, conditions, locals: self.sort_locals(locals), unknowns: Vec::new() };

        let mut owned: FxHashMap<Option<u32>, Vec<Var>> = FxHashMap::default();
        for unknown in &self.unknowns {
            owned.entry(unknown.owner.map(|generator| generator.start)).or_default().push(unknown.var);
        }
        rule.unknowns = owned.remove(&None).unwrap_or_default();
        if !owned.is_empty() {
            let values = rule.locals.iter_mut().map(|(_, value)| value);
            for expr in values.chain(&mut rule.conditions).chain([&mut rule.result]) {
                hand_out(expr, &mut owned);
            }
        }
        rule
    }

    /// Puts each local definition after those that it uses.
    fn sort_locals(&mut self, locals: Vec<(Pattern, Expr)>) -> Vec<(Pattern, Expr)> {
        if locals.is_empty() {
            return locals;
        }
        let mut definers = FxHashMap::default();
        for (index, (pattern, _)) in locals.iter().enumerate() {
            pattern.for_each_variable(&mut |var| _ = definers.insert(var, index));
        }
        let mut uses = vec![Vec::new(); locals.len()];
        for ((_, value), uses) in locals.iter().zip(&mut uses) {
            value.for_each_variable(&mut |var| {
                if let Some(&definer) = definers.get(&var) {
                    uses.push(definer);
                }
            });
        }
        let groups = dependency_groups(&uses);
        for group in groups.iter().filter(|group| group.is_recursive) {
            let (pattern, _) = &locals[group.members[0]];
            let error = Complaint::new(pattern.span, "this local definition depends on itself");
            self.complaints.push(error.hint("only a function at the top level can be recursive".to_owned()));
        }
        let mut locals: Vec<_> = locals.into_iter().map(Some).collect();
        groups.iter().flat_map(|group| &group.members).filter_map(|&index| locals[index].take()).collect()
    }

    fn new_variable(&mut self) -> Var {
        self.variable_count += 1;
        self.variable_count - 1
    }

    /// The variable that a pattern's `name` stands for.
    pub fn bind(&mut self, name: Name, place: Place) -> Var {
        let earlier = self.bound.get(&name.text).copied();
        let clashes = match (place, earlier) {
            (Place::Parameter, Some(var)) => return var,
            (Place::Generator(own), Some(var)) => var >= own,
            _ => earlier.is_some(),
        };
        if clashes {
            self.complaints.push(Complaint::new(name.span, format!("`{}` already has a value here", name.text)));
        }
        if let Place::Generator(_) = place {
            self.hidden.push((name.text.clone(), earlier));
        }
        let var = self.new_variable();
        self.bound.insert(name.text, var);
        var
    }

    fn variable(&mut self, name: Name) -> Var {
        if let Some(&var) = self.bound.get(&name.text) {
            return var;
        }
        if let Some(&index) = self.unknown_named.get(&name.text).filter(|_| name.text != "_") {
            let unknown = &mut self.unknowns[index];
            // The new owner must enclose both this occurrence and the earlier ones. Of the generators around this
            // occurrence, those that started no later than the old owner enclose the earlier ones too.
            let limit = unknown.owner.map(|owner| owner.number);
            let shared = self.generators.partition_point(|open| Some(open.number) <= limit);
            unknown.owner = self.generators[..shared].last().copied();
            unknown.name.span = unknown.name.span.min(name.span);
            return unknown.var;
        }
        let var = self.new_variable();
        self.unknown_named.insert(name.text.clone(), self.unknowns.len());
        self.unknowns.push(Unknown { var, name, owner: self.generators.last().copied() });
        var
    }

    pub fn symbol(&mut self, name: Name, hint: Option<&str>) -> Option<SymbolId> {
        let symbol = self.visible.value(&name.text);
        if symbol.is_none() {
            let variable = self.bound.keys().filter(|variable| variable.eq_ignore_ascii_case(&name.text)).min();
            let slip = variable.map(|variable| format!("did you mean `{variable}`?"));
            self.visible.report_unknown(Sort::Value, &name, slip.as_deref().or(hint), self.complaints);
        }
        if let Some(symbol) = symbol {
            self.uses.push(symbol);
        }
        symbol
    }

    pub fn associate(&mut self, written: ast::Expr) -> ast::Expr {
        let span = written.span;
        operators::associate(written, self.visible, true).unwrap_or_else(|error| {
            self.complaints.push(error);
            ast::Expr { kind: ast::ExprKind::Invalid, span }
        })
    }

    fn exprs(&mut self, written: Vec<ast::Expr>) -> Vec<Expr> {
        written.into_iter().map(|expr| self.expr(expr)).collect()
    }

    fn boxed(&mut self, written: ast::Expr) -> Box<Expr> {
        Box::new(self.expr(written))
    }

    fn expr(&mut self, written: ast::Expr) -> Expr {
        let ast::Expr { kind, span } = self.associate(written);
        let kind = match kind {
            ast::ExprKind::Variable(text) => ExprKind::Variable(self.variable(Name { text, span })),
            ast::ExprKind::Name(text) => {
                self.symbol(Name { text, span }, None).map_or(ExprKind::Invalid, ExprKind::Symbol)
            }
            ast::ExprKind::BuiltIn(name) => ExprKind::Symbol(self.visible.program.built_in(name)),
            ast::ExprKind::Literal(literal) => ExprKind::Literal(literal),
            ast::ExprKind::Apply(function, arguments) => ExprKind::Apply(self.boxed(*function), self.exprs(arguments)),
            ast::ExprKind::Tuple(components) => ExprKind::Tuple(self.exprs(components)),
            ast::ExprKind::List(elements, tail) => {
                ExprKind::List(self.exprs(elements), tail.map(|tail| self.boxed(*tail)))
            }
            ast::ExprKind::If(test, then, otherwise) => {
                ExprKind::If(self.boxed(*test), self.boxed(*then), otherwise.map(|otherwise| self.boxed(*otherwise)))
            }
            ast::ExprKind::Comprehension(head, qualifiers) => self.comprehension(*head, qualifiers),
            ast::ExprKind::Do(statements, last) => self.sequence(statements, *last),
            ast::ExprKind::As(..) => {
                self.complaints.push(Complaint::new(span, "`@` may be used only in a pattern"));
                ExprKind::Invalid
            }
            ast::ExprKind::Chain { .. } | ast::ExprKind::Invalid => ExprKind::Invalid,
        };
        Expr { kind, span }
    }

    fn comprehension(&mut self, head: ast::Expr, written: Vec<ast::Qualifier>) -> ExprKind {
        let hidden = self.hidden.len();
        let generators = self.generators.len();
        let qualifier = |qualifier| match qualifier {
            ast::Qualifier::Condition(condition) => Qualifier::Condition(self.expr(condition)),
            ast::Qualifier::Generator(pattern, list) => {
                let list = self.expr(list);
                let pattern = self.pattern(pattern, Place::Generator(self.variable_count));
                self.generators.push(Generator { number: self.generator_count, start: pattern.span.start });
                self.generator_count += 1;
                Qualifier::Generator { pattern, list, unknowns: Vec::new() }
            }
        };
        let qualifiers = written.into_iter().map(qualifier).collect();
        let head = self.boxed(head);
        self.generators.truncate(generators);
        self.unhide(hidden);
        ExprKind::Comprehension(head, qualifiers)
    }

    fn sequence(&mut self, written: Vec<ast::Qualifier>, last: ast::Expr) -> ExprKind {
        let hidden = self.hidden.len();
        let statement = |statement| match statement {
            ast::Qualifier::Condition(action) => (None, self.expr(action)),
            ast::Qualifier::Generator(pattern, action) => {
                let action = self.expr(action);
                (Some(self.pattern(pattern, Place::Generator(self.variable_count))), action)
            }
        };
        let statements = written.into_iter().map(statement).collect();
        let last = self.boxed(last);
        self.unhide(hidden);
        ExprKind::Do(statements, last)
    }

    /// Gives names their earlier meanings back, until `self.hidden` has this length again.
    fn unhide(&mut self, hidden: usize) {
        for (name, earlier) in self.hidden.drain(hidden..).rev() {
            match earlier {
                Some(var) => self.bound.insert(name, var),
                None => self.bound.remove(&name),
            };
        }
    }
}

/// Gives each generator the unknowns that occur only under it.
fn hand_out(expr: &mut Expr, owned: &mut FxHashMap<Option<u32>, Vec<Var>>) {
    let parts: Vec<&mut Expr> = match &mut expr.kind {
        ExprKind::Variable(_) | ExprKind::Symbol(_) | ExprKind::Literal(_) | ExprKind::Invalid => return,
        ExprKind::Apply(function, arguments) => arguments.iter_mut().chain([&mut **function]).collect(),
        ExprKind::Tuple(components) => components.iter_mut().collect(),
        ExprKind::List(elements, tail) => elements.iter_mut().chain(tail.as_deref_mut()).collect(),
        ExprKind::If(test, then, otherwise) => {
            [&mut **test, then].into_iter().chain(otherwise.as_deref_mut()).collect()
        }
        ExprKind::Do(statements, last) => {
            statements.iter_mut().map(|(_, action)| action).chain([&mut **last]).collect()
        }
        ExprKind::Comprehension(head, qualifiers) => {
            let parts = qualifiers.iter_mut().map(|qualifier| match qualifier {
                Qualifier::Condition(condition) => condition,
                Qualifier::Generator { pattern, list, unknowns } => {
                    *unknowns = owned.remove(&Some(pattern.span.start)).unwrap_or_default();
                    list
                }
            });
            parts.chain([&mut **head]).collect()
        }
    };
    for part in parts {
        hand_out(part, owned);
    }
}
