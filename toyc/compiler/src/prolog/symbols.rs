//! The symbols of atoms and predicates, and the switches that find a predicate for a goal as the program runs.

use std::collections::BTreeSet;

use bytecode_spec::Primitive;
use bytecode_spec::key::{self, SymbolId};
use bytecode_spec::prolog::{ATOM_ARITY, kind};
use bytecode_spec::unit::Fingerprint;
use rustc_hash::FxHashMap;

use super::clause::integer;
use super::database::Database;
use super::term::{CONS, NIL, indicator};
use crate::complaint::Complaints;
use crate::ir::{Arm, Binding, Expr, Function, Head, Site, Var};
use crate::program::{Definition, Program, Symbol, anything};
use crate::source::{Lines, Span};

/// The library's predicates from a list to a list, which `evalfd` may name even if no model mentions them.
const OFFERED: [&str; 5] = ["reverse", "msort", "sort", "permutation", "list_to_set"];

/// Where a predicate is defined. The library's clauses see only the library, so no model can break them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Home {
    Model,
    Library,
}

pub struct Compiler<'a> {
    pub program: &'a mut Program,
    pub complaints: &'a mut Complaints,
    pub models: &'a Database,
    pub library: &'a Database,
    /// The solvers of the units that this one uses.
    pub imported: Vec<SymbolId>,
    /// For each source, its number in the program and its lines.
    files: Vec<(u32, Lines)>,
    atoms: FxHashMap<String, SymbolId>,
    predicates: FxHashMap<(Home, &'a str, usize), SymbolId>,
    waiting: Vec<(Home, &'a str, usize)>,
    /// The library's predicates whose names are used as data. No atom is made later, so only these can become goals.
    mentioned: BTreeSet<(&'a str, usize)>,
    /// `call/1`.
    pub caller: SymbolId,
    next_var: Var,
}

/// The library's helpers, which models do not see, end in an underscore.
pub fn is_helper(name: &str) -> bool {
    name.ends_with('_')
}

fn new_function(program: &mut Program, name: &str, arity: usize) -> SymbolId {
    program.add_symbol(Symbol::new(name, arity, anything(), Definition::Pending))
}

impl<'a> Compiler<'a> {
    pub fn new(
        program: &'a mut Program,
        models: &'a Database,
        library: &'a Database,
        imported: Vec<SymbolId>,
        files: Vec<(u32, Lines)>,
        complaints: &'a mut Complaints,
    ) -> Self {
        let caller = new_function(program, "call/1", 1);
        Self {
            program,
            complaints,
            models,
            library,
            imported,
            files,
            atoms: FxHashMap::default(),
            predicates: FxHashMap::default(),
            waiting: Vec::new(),
            mentioned: BTreeSet::new(),
            caller,
            next_var: 0,
        }
    }

    pub fn new_var(&mut self) -> Var {
        self.next_var += 1;
        self.next_var - 1
    }

    pub fn new_vars(&mut self, count: usize) -> Vec<Var> {
        (0..count).map(|_| self.new_var()).collect()
    }

    pub fn site(&self, function: Option<SymbolId>, span: Span) -> Site {
        let (file, lines) = &self.files[span.file as usize];
        Site { function, file: *file, line: lines.number(span.start), is_integral: true }
    }

    /// For code that has no source.
    fn library_site(&self, function: SymbolId) -> Site {
        self.site(Some(function), Span::new(self.files.len() as u32 - 1, 0, 0))
    }

    /// The constructor for terms of this name and arity. An atom is the same in every unit.
    fn atom(&mut self, name: &str, arity: usize) -> SymbolId {
        match (name, arity, self.atoms.get(name)) {
            (NIL, 0, _) => key::NIL,
            (CONS, 0 | 2, _) => key::CONS,
            (.., Some(&known)) => known,
            _ => {
                let definition = Definition::Constructor { first: self.program.symbols.len() as SymbolId, count: 1 };
                let symbol = Symbol::new(name, ATOM_ARITY as usize, anything(), definition);
                let id =
                    self.program.add_symbol(Symbol { fingerprint: Some(Fingerprint::of(&("atom", name))), ..symbol });
                self.atoms.insert(name.to_owned(), id);
                id
            }
        }
    }

    /// The same, for a term that the program builds or matches, and so may call.
    pub fn functor(&mut self, name: &str, arity: usize) -> SymbolId {
        for (name, arity) in self.library.named(name).filter(|(name, _)| !is_helper(name)) {
            if self.models.get(name, arity).is_none() && self.mentioned.insert((name, arity)) {
                self.predicate(Home::Library, name, arity);
            }
        }
        self.atom(name, arity)
    }

    fn database(&self, home: Home) -> &'a Database {
        if home == Home::Model { self.models } else { self.library }
    }

    /// The function of a predicate, if there is one. It gets its code in [`Self::finish`].
    pub fn predicate(&mut self, home: Home, name: &str, arity: usize) -> Option<SymbolId> {
        let (name, arity) = self.database(home).named(name).find(|&(_, own)| own == arity)?;
        Some(*self.predicates.entry((home, name, arity)).or_insert_with(|| {
            self.waiting.push((home, name, arity));
            // The name is for error messages, where a helper's would say nothing.
            let shown =
                if home == Home::Library && is_helper(name) { "prolog".to_owned() } else { indicator(name, arity) };
            new_function(self.program, &shown, arity)
        }))
    }

    pub fn helper(&mut self, name: &str, arguments: Vec<Expr>, site: Site) -> Expr {
        let helper = self.predicate(Home::Library, name, arguments.len());
        Expr::Call(helper.unwrap_or_else(|| panic!("the library must define `{name}`")), arguments, site)
    }

    pub fn define(&mut self, id: SymbolId, parameters: Vec<Var>, body: Expr, site: Site) {
        let symbol = &mut self.program.symbols[id as usize];
        symbol.definition = Definition::Function(Function { parameters, body, site });
        symbol.is_verbatim = true;
    }

    /// Defines a function that is no predicate.
    pub fn define_anonymous(&mut self, name: &str, parameters: Vec<Var>, body: Expr, site: Site) -> SymbolId {
        let id = new_function(self.program, name, parameters.len());
        self.define(id, parameters, body, site);
        id
    }

    pub fn define_evalfd(&mut self, id: SymbolId) {
        for name in OFFERED {
            self.functor(name, 2);
        }
        let parameters = self.new_vars(2);
        let forms = self.new_vars(2);
        let site = self.library_site(id);
        let mut body = self.helper("evalfd_", forms.iter().copied().map(Expr::Var).collect(), site);
        for (&parameter, &form) in parameters.iter().zip(&forms).rev() {
            let normal_form = Expr::Call(self.program.built_in("normalForm"), vec![Expr::Var(parameter)], site);
            body = Expr::bind(Binding::Strict, form, normal_form, body);
        }
        self.define(id, parameters, body, site);
    }

    /// A function that solves a goal with the models, and gives `false` if they have no predicate for it.
    pub fn solver(&mut self, name: &str) -> SymbolId {
        let id = new_function(self.program, name, 1);
        let goal = self.new_var();
        let site = self.library_site(self.caller);
        let body = self.try_models(goal, Expr::Atom(Head::FALSE), site);
        self.define(id, vec![goal], body, site);
        id
    }

    fn try_models(&mut self, goal: Var, otherwise: Expr, site: Site) -> Expr {
        let try_unit = |otherwise, &solver: &SymbolId| {
            Expr::branch(Expr::Call(solver, vec![Expr::Var(goal)], site), Expr::TRUE, Some(otherwise))
        };
        let elsewhere = self.imported.iter().rfold(otherwise, try_unit);
        self.switch(goal, Home::Model, self.models.all().collect(), elsewhere, site)
    }

    fn switch(&mut self, goal: Var, home: Home, predicates: Vec<(&str, usize)>, otherwise: Expr, site: Site) -> Expr {
        let arm = |(name, arity)| {
            let head = Head::symbol(self.atom(name, arity), arity);
            let fields = self.new_vars(arity);
            let arguments = fields.iter().copied().map(Expr::Var).collect();
            Some(Arm { head, fields, body: Expr::Call(self.predicate(home, name, arity)?, arguments, site) })
        };
        let arms: Vec<_> = predicates.into_iter().filter_map(arm).collect();
        if arms.is_empty() { otherwise } else { Expr::Case(Box::new(Expr::Var(goal)), arms, Box::new(otherwise)) }
    }

    /// Compiles every predicate of the models, and what they need of the library.
    pub fn finish(mut self) {
        for (name, arity) in self.models.all() {
            self.predicate(Home::Model, name, arity);
        }
        let goal = self.new_var();
        let site = self.library_site(self.caller);
        let undefined = self.helper("undefined_", vec![Expr::Var(goal)], site);
        while let Some(key @ (home, name, arity)) = self.waiting.pop() {
            let predicate = self.database(home).get(name, arity).expect("it was found before");
            self.compile_predicate(self.predicates[&key], home, predicate);
        }
        let built_in =
            self.switch(goal, Home::Library, self.mentioned.iter().copied().collect(), undefined.clone(), site);
        let is_unbound = Expr::Primitive(Primitive::IsKind, vec![integer(kind::VARIABLE), Expr::Var(goal)], site);
        let body = Expr::branch(is_unbound, undefined, Some(self.try_models(goal, built_in, site)));
        self.define(self.caller, vec![goal], body, site);
    }
}
