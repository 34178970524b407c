//! Reading what is known of variables.

use bytecode_spec::Module;
use solvers::{fd, real};

use crate::constraints::Solvers;
use crate::store::{Attributes, Store, Value};

/// A store and its solvers, which can be read but not changed.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub(super) store: &'a Store,
    pub(super) solvers: &'a Solvers,
    module: &'a Module,
}

/// What the solvers call a variable.
pub trait InSolvers {
    fn finite_var(self) -> Option<fd::Var>;
    fn real_var(self) -> Option<real::Var>;
}

impl InSolvers for Attributes {
    #[inline(always)]
    fn finite_var(self) -> Option<fd::Var> {
        self.finite.as_int().map(|index| fd::Var::from_index(index as usize))
    }

    #[inline(always)]
    fn real_var(self) -> Option<real::Var> {
        self.real.as_int().map(|index| real::Var::from_index(index as usize))
    }
}

impl<'a> View<'a> {
    #[inline(always)]
    pub fn new(store: &'a Store, solvers: &'a Solvers, module: &'a Module) -> Self {
        Self { store, solvers, module }
    }

    pub fn store(self) -> &'a Store {
        self.store
    }

    pub fn solvers(self) -> &'a Solvers {
        self.solvers
    }

    pub fn module(self) -> &'a Module {
        self.module
    }

    /// The resolved logic variable of a variable of the finite-domain solver, if it has one.
    pub fn of_finite(self, var: fd::Var) -> Option<Value> {
        self.solvers.finite.cell(var.index()).map(|cell| self.store.resolve(cell))
    }

    /// The unbound logic variable of a variable of the real solver, if it has one.
    pub fn of_real(self, var: real::Var) -> Option<Value> {
        self.store.unbound(self.solvers.real.cell(var.index()))
    }

    /// The unbound variables that finite-domain constraints connect to `variables`. Those that `is_end` picks lead no further.
    pub fn connected_finite(self, variables: &[Value], is_end: impl Fn(Value) -> bool) -> Vec<Value> {
        let vars: Vec<_> =
            variables.iter().filter_map(|&variable| self.store.attributes(variable).finite_var()).collect();
        let domains = self.extract_finite(&vars, is_end).domains;
        domains.iter().filter_map(|&(var, _)| self.store.unbound(self.of_finite(var))).collect()
    }

    /// The unbound variables that the constraints of either solver connect to `variables`.
    pub fn connected(self, variables: &[Value]) -> Vec<Value> {
        let vars: Vec<_> =
            variables.iter().filter_map(|&variable| self.store.attributes(variable).real_var()).collect();
        let mut connected = self.connected_finite(variables, |_| false);
        connected.extend(self.solvers.real().connected(&vars).into_iter().filter_map(|var| self.of_real(var)));
        connected
    }

    /// Whether more is known of a variable than one solver can say, so that it cannot be projected away.
    pub fn is_entangled(self, variable: Value) -> bool {
        let attributes = self.store.attributes(variable);
        (attributes.finite != Value::NIL && attributes.real != Value::NIL)
            || self.store.live_records(attributes.delayed).next().is_some()
    }
}
