//! The choice between a predicate's clauses: an index on the first argument, and the fence that a cut goes back to.
//!
//! A fence keeps the choice points above it from other workers, so it is lowered as soon as no cut is left to come.

use bytecode_spec::Primitive;
use bytecode_spec::key::{NIL, SymbolId};
use rustc_hash::FxHashMap;

use super::clause::{Step, Translator, sequence};
use super::control::Cut;
use super::database::Predicate;
use super::lookahead::Lookahead;
use super::symbols::{Compiler, Home};
use super::term::{Clause, Term};
use crate::ir::{Arm, Binding, Expr, Head, Site, Var};

/// In a larger predicate the facts are a table, and tests that spare their choice points would only double its code.
const MOST_TESTED_FACTS: usize = 64;
/// Each test nests the alternatives that follow it.
pub const MOST_TESTS: usize = 2000;

struct Selection<'c, 'a> {
    compiler: &'c mut Compiler<'a>,
    symbol: SymbolId,
    home: Home,
    parameters: Vec<Var>,
    fence: Option<Var>,
    site: Site,
    tests_facts: bool,
}

#[derive(Clone)]
struct Candidate<'a> {
    clause: &'a Clause,
    /// What its first argument must be, if a switch can tell.
    key: Option<Head>,
    cuts: bool,
}

/// Whether a clause that is still to be tried may cut.
#[derive(Clone)]
enum LaterCut {
    Possible,
    /// Only if one of these tests has found that later clauses may match.
    Behind(Vec<Var>),
}

impl LaterCut {
    /// With more later clauses that cut, and the test for them if there is one.
    fn and_behind(&self, test: Option<Var>) -> Self {
        match (self, test) {
            (Self::Behind(tests), Some(test)) => Self::Behind([tests, &[test][..]].concat()),
            _ => Self::Possible,
        }
    }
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
        let tests_facts = candidates.len() <= MOST_TESTED_FACTS;
        let mut selection =
            Selection { compiler: self, symbol, home, parameters: parameters.clone(), fence, site, tests_facts };

        let runs: Vec<_> = candidates.chunk_by(|a, b| a.key.is_some() == b.key.is_some()).collect();
        let mut body = selection.choose(&runs, None, &LaterCut::Behind(Vec::new()), Selection::run);
        if let Some(fence) = fence {
            body = Expr::bind(Binding::Strict, fence, Expr::Primitive(Primitive::Fence, Vec::new(), site), body);
        }
        self.define(symbol, parameters, body, site);
    }

    /// Gives a function whose result is a list of the goal's variables, and their names.
    pub fn query(&mut self, goal: &Term, names: &[&str]) -> (SymbolId, Vec<String>) {
        let site = self.site(None, goal.span);
        let mut steps = Vec::new();
        let mut translator = Translator::new(self, None, Home::Model, names.len(), &[goal]);
        let shown: Vec<_> = names.iter().enumerate().filter(|(_, name)| !name.starts_with('_')).collect();
        let values: Vec<_> = shown.iter().map(|&(number, _)| translator.variable(number, &mut steps)).collect();
        translator.solve_apart(goal, &mut steps);
        let list = Expr::list(values, None);
        (
            self.define_anonymous("query", Vec::new(), sequence(steps, list), site),
            shown.iter().map(|(_, name)| name.to_string()).collect(),
        )
    }
}

impl Selection<'_, '_> {
    /// Tries groups of clauses in turn, with no choice point for those that are seen not to match.
    fn choose(
        &mut self,
        alternatives: &[&[Candidate]],
        fields: Option<&[Var]>,
        outer_cut: &LaterCut,
        compile: impl Fn(&mut Self, &[Candidate], &LaterCut) -> Expr,
    ) -> Expr {
        let clauses = alternatives.iter().copied().flatten().map(|candidate| candidate.clause).collect();
        let mut lookahead = Lookahead::new(clauses, &self.parameters, fields, self.home, self.site);
        let last_to_cut = alternatives.iter().rposition(|own| own.iter().any(|candidate| candidate.cuts));
        let mut compiled = Vec::with_capacity(alternatives.len());
        let mut tests = Vec::new();
        let mut end = 0;
        for (index, alternative) in alternatives.iter().enumerate() {
            end += alternative.len();
            let mut verdict = None;
            if index + 1 < alternatives.len()
                && tests.len() < MOST_TESTS
                && alternative.iter().any(|candidate| self.deserves_test(candidate.clause))
                && let Some(test) = lookahead.test(end - alternative.len()..end, self.compiler)
            {
                let var = self.compiler.new_var();
                verdict = Some(var);
                tests.push((index, var, test));
            }
            let later_cut = if Some(index) < last_to_cut { &outer_cut.and_behind(verdict) } else { outer_cut };
            compiled.push(compile(self, alternative, later_cut));
        }
        for (index, verdict, test) in tests.into_iter().rev() {
            let later = Expr::any_of(compiled.split_off(index + 1));
            let own = compiled.remove(index);
            let guard = Expr::Guard(vec![verdict], Box::new(own), Box::new(later));
            compiled.push(Expr::bind(Binding::Strict, verdict, test, guard));
        }
        Expr::any_of(compiled)
    }

    /// A clause that always cuts leaves no choice point anyway.
    fn deserves_test(&self, clause: &Clause) -> bool {
        let always_cuts = || clause.body.conjuncts().iter().any(|goal| goal.as_atom() == Some("!"));
        if clause.is_fact() { self.tests_facts } else { !always_cuts() }
    }

    /// Neighbours that all have keys, or have none.
    fn run(&mut self, run: &[Candidate], later_cut: &LaterCut) -> Expr {
        if run.len() == 1 || run[0].key.is_none() {
            return self.in_turn(run, None, later_cut);
        }
        let mut groups = Vec::<Vec<Candidate>>::new();
        let mut positions = FxHashMap::default();
        for candidate in run {
            let position = *positions.entry(&candidate.key).or_insert(groups.len());
            match groups.get_mut(position) {
                Some(group) => group.push(candidate.clone()),
                None => groups.push(vec![candidate.clone()]),
            }
        }
        let index = self.index(&groups, later_cut);
        // The switch binds an unbound argument to each key in turn. It serves for that case too, unless:
        // - the clauses of one key are not together, so that the answers would come in another order;
        // - a later arm cuts, since an earlier one would have lowered the fence that it needs;
        // - other arguments may rule the next key out, since a rule that loops cannot afford the choice point for it.
        let are_together = run.chunk_by(|a, b| a.key == b.key).count() == groups.len();
        let is_tested = |candidate: &Candidate| !candidate.clause.is_fact() && self.deserves_test(candidate.clause);
        let others_may_decide =
            self.parameters.len() > 1 && self.tests_facts && run[..run.len() - 1].iter().any(is_tested);
        if are_together && !others_may_decide && !groups[1..].iter().flatten().any(|candidate| candidate.cuts) {
            return index;
        }
        let is_known = Expr::Primitive(Primitive::Known, vec![Expr::Var(self.parameters[0])], self.site);
        Expr::branch(is_known, index, Some(self.in_turn(run, None, later_cut)))
    }

    fn index(&mut self, groups: &[Vec<Candidate>], later_cut: &LaterCut) -> Expr {
        let first = self.parameters[0];
        let arm = |group: &Vec<Candidate>| {
            let head = group[0].key.clone().expect("a run with an index has keys");
            let fields = self.compiler.new_vars(group[0].clause.head.arguments()[0].arguments().len());
            let mut body = self.in_turn(group, Some(&fields), later_cut);
            // The switch for lists trusts the types, and takes whatever is no list cell for `[]`.
            if head == Head::symbol(NIL, 0) {
                body = sequence(vec![Step::Match(first, head.clone(), Vec::new())], body);
            }
            Arm { head, fields, body }
        };
        Expr::case(Expr::Var(first), groups.iter().map(arm).collect())
    }

    /// `fields` are the parts of the first argument, if that has been matched.
    fn in_turn(&mut self, candidates: &[Candidate], fields: Option<&[Var]>, later_cut: &LaterCut) -> Expr {
        let alternatives: Vec<_> = candidates.chunks(1).collect();
        self.choose(&alternatives, fields, later_cut, |this, only, later_cut| this.clause(&only[0], fields, later_cut))
    }

    /// Lowers the fence, if each of these tests has ruled the later clauses out.
    fn lowering(&self, fence: Var, tests: &[Var]) -> Expr {
        let mut lowering = Expr::Primitive(Primitive::Lower, vec![Expr::Var(fence)], self.site);
        for &test in tests {
            let arm = Arm { head: Head::symbol(NIL, 0), fields: Vec::new(), body: lowering };
            lowering = Expr::Case(Box::new(Expr::Var(test)), vec![arm], Box::new(Expr::TRUE));
        }
        lowering
    }

    fn clause(&mut self, candidate: &Candidate, fields: Option<&[Var]>, later_cut: &LaterCut) -> Expr {
        let Clause { head, body, variable_count } = candidate.clause;
        let mut steps = Vec::new();
        if let Some(fence) = self.fence
            && let LaterCut::Behind(tests) = later_cut
            && !candidate.cuts
        {
            steps.push(Step::Require(self.lowering(fence, tests)));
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
