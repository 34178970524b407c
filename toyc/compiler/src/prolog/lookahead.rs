//! Tests that tell, before a clause is tried, whether a later one could match the arguments.
//!
//! A test gives `[]` if none can, and otherwise a list. A `guard` on that leaves a choice point only for the list.

use bytecode_spec::Primitive;
use bytecode_spec::key::{NIL, SymbolId, TUPLE};
use rustc_hash::{FxHashMap, FxHashSet};

use super::clause::{Translator, integer, sequence};
use super::symbols::{Compiler, Home};
use super::term::{Clause, Shape, Term};
use crate::ir::{Arm, Binding, Expr, Head, Site, Var};

/// The later heads are built for each call, if they have at most this many parts in all. Otherwise only a key is used.
const MOST_PARTS: usize = 48;

/// Clauses that are tried in turn, and what their heads are matched against.
pub struct Lookahead<'a> {
    clauses: Vec<&'a Clause>,
    subjects: Vec<Var>,
    /// Whether the first argument has been taken apart, and its fields are the first subjects.
    is_indexed: bool,
    home: Home,
    site: Site,
    table: Option<Table>,
}

/// A function of one subject and the number of a clause, which tests the clauses from that one on.
#[derive(Clone, Copy)]
struct Table {
    function: SymbolId,
    column: usize,
    /// All the clauses from this one on have a key in the column.
    start: usize,
}

impl<'a> Lookahead<'a> {
    pub fn new(clauses: Vec<&'a Clause>, parameters: &[Var], fields: Option<&[Var]>, home: Home, site: Site) -> Self {
        let subjects = fields.map_or_else(|| parameters.to_vec(), |fields| [fields, &parameters[1..]].concat());
        Self { clauses, subjects, is_indexed: fields.is_some(), home, site, table: None }
    }

    /// The part of a clause's head that meets the subject in `column`.
    fn pattern(&self, clause: &'a Clause, column: usize) -> &'a Term {
        let arguments = clause.head.arguments();
        if !self.is_indexed {
            return &arguments[column];
        }
        let fields = arguments[0].arguments();
        fields.get(column).unwrap_or_else(|| &arguments[column + 1 - fields.len()])
    }

    /// The test to make before the clauses in `own`, if one is of any use.
    pub fn test(&mut self, own: std::ops::Range<usize>, compiler: &mut Compiler) -> Option<Expr> {
        let (earlier, later) = (&self.clauses[own.clone()], &self.clauses[own.end..]);
        let mut budget = MOST_PARTS;
        if !later.iter().all(|clause| fits(&clause.head, &mut budget)) {
            return self.test_by_key(own.end, compiler);
        }
        if earlier.iter().all(|own| later.iter().any(|clause| covers(&clause.head, &own.head))) {
            return None;
        }
        let matters = |&column: &usize| later.iter().any(|clause| !is_wildcard(self.pattern(clause, column), clause));
        let columns: Vec<_> = (0..self.subjects.len()).filter(matters).collect();
        // Where the later patterns cover this one, only a variable that they repeat can still rule them out. That is
        // worth a look before a rule, which may loop, but not before a fact.
        let may_differ = |own: &Clause, column| {
            !own.is_fact()
                || later.iter().any(|clause| !covers(self.pattern(clause, column), self.pattern(own, column)))
        };
        let mut deciding = columns.clone();
        deciding.retain(|&column| earlier.iter().any(|own| may_differ(own, column)));
        if deciding.is_empty() {
            return None;
        }
        let by_keys = if let [only] = columns[..] { self.test_by_flat_patterns(later, only, compiler) } else { None };
        let test = by_keys.unwrap_or_else(|| self.test_by_heads(later, &columns, compiler));
        Some(self.if_any_is_known(&deciding, test, compiler))
    }

    /// An unbound subject matches anything, which native code sees at once.
    fn if_any_is_known(&self, columns: &[usize], test: Expr, compiler: &mut Compiler) -> Expr {
        let is_known =
            |column: usize| Expr::Primitive(Primitive::Known, vec![Expr::Var(self.subjects[column])], self.site);
        if let [only] = *columns {
            return Expr::branch(is_known(only), test, Some(possible()));
        }
        let shared = compiler.new_var();
        let mut chain = possible();
        for &column in columns.iter().rev() {
            chain = Expr::branch(is_known(column), Expr::Var(shared), Some(chain));
        }
        Expr::bind(Binding::ByName, shared, test, chain)
    }

    /// A switch, if the patterns in the column are no more than their keys.
    fn test_by_flat_patterns(&self, later: &[&'a Clause], column: usize, compiler: &mut Compiler) -> Option<Expr> {
        let mut arms: Vec<Arm> = Vec::new();
        for clause in later {
            let pattern = self.pattern(clause, column);
            let is_flat = pattern.arguments().iter().all(|part| is_wildcard(part, clause));
            let head = compiler.key(pattern, self.home).filter(|_| is_flat)?;
            if arms.iter().all(|arm| arm.head != head) {
                arms.push(Arm { head, fields: compiler.new_vars(pattern.arguments().len()), body: possible() });
            }
        }
        Some(Expr::Case(Box::new(Expr::Var(self.subjects[column])), arms, Box::new(impossible())))
    }

    fn test_by_heads(&self, later: &[&'a Clause], columns: &[usize], compiler: &mut Compiler) -> Expr {
        let mut steps = Vec::new();
        let mut heads = Vec::new();
        for clause in later {
            let mut translator = Translator::new(compiler, None, self.home, clause.variable_count, &[]);
            let patterns = columns.iter().map(|&column| translator.build(self.pattern(clause, column), &mut steps));
            heads.push(together(patterns.collect()));
        }
        let subjects = together(columns.iter().map(|&column| Expr::Var(self.subjects[column])).collect());
        sequence(steps, Expr::Primitive(Primitive::MayMatch, vec![subjects, Expr::list(heads, None)], self.site))
    }

    fn test_by_key(&mut self, first_later: usize, compiler: &mut Compiler) -> Option<Expr> {
        if self.table.is_none() {
            self.table = Some(self.make_table(compiler)?);
        }
        let table = self.table.filter(|table| table.start <= first_later)?;
        let arguments = vec![Expr::Var(self.subjects[table.column]), integer(first_later as i64)];
        Some(Expr::Call(table.function, arguments, self.site))
    }

    /// The keys of the last clauses in a column, from the very last back to one that has none.
    fn last_keys(&self, column: usize, compiler: &mut Compiler) -> Vec<Head> {
        self.clauses.iter().rev().map_while(|clause| compiler.key(self.pattern(clause, column), self.home)).collect()
    }

    /// For the column that tells the most clauses apart.
    fn make_table(&self, compiler: &mut Compiler) -> Option<Table> {
        let variety = |keys: Vec<Head>| keys.into_iter().collect::<FxHashSet<_>>().len();
        let column = (0..self.subjects.len()).rev().max_by_key(|&column| variety(self.last_keys(column, compiler)))?;
        let subject = compiler.new_var();
        let from = compiler.new_var();
        let keys = self.last_keys(column, compiler);
        let start = self.clauses.len() - keys.len();
        let mut seen = FxHashSet::default();
        let mut arms = Vec::new();
        for (last, head) in (start..self.clauses.len()).rev().zip(keys).filter(|(_, key)| seen.insert(key.clone())) {
            let fields = compiler.new_vars(self.pattern(self.clauses[last], column).arguments().len());
            let operands = vec![Expr::Var(from), integer(last as i64)];
            let is_to_come = Expr::Primitive(Primitive::LessOrEqual, operands, self.site);
            arms.push(Arm { head, fields, body: Expr::branch(is_to_come, possible(), Some(impossible())) });
        }
        let by_key = Expr::Case(Box::new(Expr::Var(subject)), arms, Box::new(impossible()));
        let is_known = Expr::Primitive(Primitive::Known, vec![Expr::Var(subject)], self.site);
        let body =
            if start < self.clauses.len() { Expr::branch(is_known, by_key, Some(possible())) } else { possible() };
        Some(Table {
            function: compiler.define_anonymous("lookahead", vec![subject, from], body, self.site),
            column,
            start,
        })
    }
}

fn possible() -> Expr {
    Expr::list(vec![Expr::TRUE], None)
}

fn impossible() -> Expr {
    Expr::build(NIL, Vec::new())
}

fn together(mut parts: Vec<Expr>) -> Expr {
    if parts.len() == 1 { parts.remove(0) } else { Expr::build(TUPLE, parts) }
}

/// Whether a term has no more parts than `budget` has left.
fn fits(term: &Term, budget: &mut usize) -> bool {
    let Some(left) = budget.checked_sub(1) else { return false };
    *budget = left;
    term.arguments().iter().all(|argument| fits(argument, budget))
}

/// Whether it is a variable that occurs nowhere else in the head.
fn is_wildcard(pattern: &Term, clause: &Clause) -> bool {
    let Shape::Variable(own) = pattern.shape else { return false };
    let mut occurrences = 0;
    clause.head.for_each_variable(&mut |number| occurrences += usize::from(number == own));
    occurrences == 1
}

/// Whether `general` matches all that `special` does.
fn covers(general: &Term, special: &Term) -> bool {
    let mut pairs = vec![(general, special)];
    let mut meanings = FxHashMap::default();
    while let Some((general, special)) = pairs.pop() {
        match (&general.shape, &special.shape) {
            (Shape::Variable(number), _) => {
                if meanings.insert(*number, special).is_some_and(|earlier| earlier != special) {
                    return false;
                }
            }
            (Shape::Compound(f, a), Shape::Compound(g, b)) if f == g && a.len() == b.len() => {
                pairs.extend(a.iter().zip(b))
            }
            _ if general == special => {}
            _ => return false,
        }
    }
    true
}
