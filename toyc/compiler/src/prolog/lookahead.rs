//! Tests that tell, before a clause is tried, whether a later one could match the arguments.
//!
//! A test gives `[]` if none can, and otherwise a list. A `guard` on that leaves a choice point only for the list.

use bytecode_spec::Primitive;
use bytecode_spec::key::{NIL, SymbolId, TUPLE};
use rustc_hash::{FxHashMap, FxHashSet};

use super::clause::{Translator, integer, sequence};
use super::symbols::{Compiler, Home};
use super::term::{Clause, Shape, Term};
use crate::ir::{Arm, Expr, Head, Site, Var};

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
        let is_always_followed = |own: &&Clause| later.iter().any(|clause| covers(clause, &own.head));
        (!earlier.iter().all(is_always_followed)).then(|| self.test_by_heads(later, compiler))
    }

    fn test_by_heads(&self, later: &[&'a Clause], compiler: &mut Compiler) -> Expr {
        let matters = |&column: &usize| later.iter().any(|clause| !is_wildcard(self.pattern(clause, column), clause));
        let columns: Vec<_> = (0..self.subjects.len()).filter(matters).collect();
        let (mut steps, mut heads) = (Vec::new(), Vec::new());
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
        let (subject, from, keys) = (compiler.new_var(), compiler.new_var(), self.last_keys(column, compiler));
        let (start, mut seen, mut arms) = (self.clauses.len() - keys.len(), FxHashSet::default(), Vec::new());
        let (some, none) = (|| Expr::list(vec![Expr::Var(from)], None), || Expr::build(NIL, Vec::new()));
        for (last, head) in (start..self.clauses.len()).rev().zip(keys).filter(|(_, key)| seen.insert(key.clone())) {
            let fields = compiler.new_vars(self.pattern(self.clauses[last], column).arguments().len());
            let operands = vec![Expr::Var(from), integer(last as i64)];
            let is_to_come = Expr::Primitive(Primitive::LessOrEqual, operands, self.site);
            arms.push(Arm { head, fields, body: Expr::branch(is_to_come, some(), Some(none())) });
        }
        let by_key = Expr::Case(Box::new(Expr::Var(subject)), arms, Box::new(none()));
        let is_known = Expr::Primitive(Primitive::Known, vec![Expr::Var(subject)], self.site);
        let body = if start < self.clauses.len() { Expr::branch(is_known, by_key, Some(some())) } else { some() };
        Some(Table {
            function: compiler.define_anonymous("lookahead", vec![subject, from], body, self.site),
            column,
            start,
        })
    }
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

/// Whether the head of `clause` matches all that `head` does.
fn covers(clause: &Clause, head: &Term) -> bool {
    let (mut pairs, mut meanings) = (vec![(&clause.head, head)], FxHashMap::default());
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
