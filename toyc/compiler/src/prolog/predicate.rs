//! The choice between a predicate's clauses: an index on the first argument, and the fence that a cut goes back to.
//!
//! A fence keeps the choice points above it from other workers, so it is lowered as soon as no cut is left to come.

use bytecode_spec::Primitive;
use bytecode_spec::key::{NIL, SymbolId};
use bytecode_spec::prolog::kind;
use rustc_hash::FxHashMap;

use super::clause::{Step, Translator, integer, sequence};
use super::control::Cut;
use super::database::Predicate;
use super::symbols::{Compiler, Home};
use super::term::{Clause, Term};
use crate::ir::{Arm, Binding, Expr, Head, Site, Var};

struct Selection<'c, 'a> {
    compiler: &'c mut Compiler<'a>,
    symbol: SymbolId,
    home: Home,
    parameters: Vec<Var>,
    fence: Option<Var>,
    site: Site,
}

#[derive(Clone)]
struct Candidate<'a> {
    clause: &'a Clause,
    /// What its first argument must be, if a switch can tell.
    key: Option<Head>,
    cuts: bool,
}

impl Compiler<'_> {
    pub fn compile_predicate(&mut self, symbol: SymbolId, home: Home, predicate: &Predicate) {
        let mut candidates = Vec::new();
        for clause in &predicate.clauses {
            let key = clause.head.arguments().first().and_then(|first| self.key(first, home));
            candidates.push(Candidate { clause, key, cuts: clause.body.cuts() });
        }
        let parameters = self.new_vars(self.program.symbol(symbol).arity as usize);
        let fence = candidates.iter().any(|candidate| candidate.cuts).then(|| self.new_var());
        let site = self.site(Some(symbol), predicate.span);
        let mut selection = Selection { compiler: self, symbol, home, parameters: parameters.clone(), fence, site };

        let runs: Vec<_> = candidates.chunk_by(|a, b| a.key.is_some() == b.key.is_some()).collect();
        let last_to_cut = runs.iter().rposition(|run| run.iter().any(|candidate| candidate.cuts));
        let each = runs.iter().enumerate().map(|(index, run)| selection.run(run, Some(index) < last_to_cut));
        let mut body = Expr::any_of(each.collect());
        if let Some(fence) = fence {
            body = Expr::bind(Binding::Strict, fence, Expr::Primitive(Primitive::Fence, Vec::new(), site), body);
        }
        self.define(symbol, parameters, body, site);
    }

    /// Gives a function whose result is a list of the goal's variables, and their names.
    pub fn query(&mut self, goal: &Term, names: &[&str]) -> (SymbolId, Vec<String>) {
        let (site, mut steps) = (self.site(None, goal.span), Vec::new());
        let mut translator = Translator::new(self, None, Home::Model, names.len(), &[goal]);
        let shown: Vec<_> = names.iter().enumerate().filter(|(_, name)| !name.starts_with('_')).collect();
        let values: Vec<_> = shown.iter().map(|&(number, _)| translator.variable(number, &mut steps)).collect();
        translator.solve_apart(goal, &mut steps);
        let list = Expr::list(values, None);
        (self.define_query(sequence(steps, list), site), shown.iter().map(|(_, name)| name.to_string()).collect())
    }
}

impl Selection<'_, '_> {
    /// Neighbours that all have keys, or have none. `cut_follows` says that a later run may cut.
    fn run(&mut self, run: &[Candidate], cut_follows: bool) -> Expr {
        if run.len() == 1 || run[0].key.is_none() {
            return self.in_turn(run, None, cut_follows);
        }
        let (mut groups, mut positions) = (Vec::<Vec<Candidate>>::new(), FxHashMap::default());
        for candidate in run {
            let position = *positions.entry(&candidate.key).or_insert(groups.len());
            groups.resize(groups.len().max(position + 1), Vec::new());
            groups[position].push(candidate.clone());
        }
        let index = self.index(&groups, cut_follows);
        // The switch binds an unbound argument to each key in turn. That is the order of the clauses if those with one
        // key are together, but an arm would have lowered the fence that a later one needs.
        let are_together = run.chunk_by(|a, b| a.key == b.key).count() == groups.len();
        if are_together && !groups[1..].iter().flatten().any(|candidate| candidate.cuts) {
            return index;
        }
        let first = Expr::Var(self.parameters[0]);
        let is_unbound = Expr::Primitive(Primitive::IsKind, vec![integer(kind::VARIABLE), first], self.site);
        Expr::branch(is_unbound, self.in_turn(run, None, cut_follows), Some(index))
    }

    fn index(&mut self, groups: &[Vec<Candidate>], cut_follows: bool) -> Expr {
        let first = self.parameters[0];
        let arm = |group: &Vec<Candidate>| {
            let head = group[0].key.clone().expect("a run with an index has keys");
            let fields = self.compiler.new_vars(group[0].clause.head.arguments()[0].arguments().len());
            let mut body = self.in_turn(group, Some(&fields), cut_follows);
            // The switch for lists trusts the types, and takes whatever is no list cell for `[]`.
            if head == Head::symbol(NIL, 0) {
                body = sequence(vec![Step::Match(first, head.clone(), Vec::new())], body);
            }
            Arm { head, fields, body }
        };
        Expr::case(Expr::Var(first), groups.iter().map(arm).collect())
    }

    /// `fields` are the parts of the first argument, if that has been matched.
    fn in_turn(&mut self, candidates: &[Candidate], fields: Option<&[Var]>, cut_follows: bool) -> Expr {
        let last_to_cut = candidates.iter().rposition(|candidate| candidate.cuts);
        let alternative = |(index, candidate): (usize, &Candidate)| {
            self.clause(candidate.clause, fields, !cut_follows && Some(index) > last_to_cut)
        };
        Expr::any_of(candidates.iter().enumerate().map(alternative).collect())
    }

    fn clause(&mut self, clause: &Clause, fields: Option<&[Var]>, lowers_fence: bool) -> Expr {
        let (Clause { head, body, variable_count }, mut steps) = (clause, Vec::new());
        if let Some(fence) = self.fence.filter(|_| lowers_fence) {
            steps.push(Step::Require(Expr::Primitive(Primitive::Lower, vec![Expr::Var(fence)], self.site)));
        }
        let mut translator =
            Translator::new(self.compiler, Some(self.symbol), self.home, *variable_count, &[head, body]);
        for (position, (pattern, &parameter)) in head.arguments().iter().zip(&self.parameters).enumerate() {
            match fields.filter(|_| position == 0) {
                Some(fields) => translator.match_all(pattern.arguments(), fields, &mut steps),
                None => translator.match_term(pattern, parameter, &mut steps),
            }
        }
        translator.finish(body, Cut::to(self.fence), steps)
    }
}
