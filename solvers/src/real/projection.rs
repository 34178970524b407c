//! What the constraints say about some of the variables, with nothing redundant.

use std::collections::{BTreeMap, BTreeSet};

use dashu_base::{Abs, Signed};

use super::value::Side;
use super::{Constraint, Linear, Rational, Relation, Solver, Stop, Var};

/// Eliminating a variable may multiply the inequalities. One that would add more than this many is left in.
const MOST_ADDED: usize = 200;

impl Solver {
    /// The open variables that equations connect to `vars`, those included.
    pub fn connected(&self, vars: &[Var]) -> BTreeSet<Var> {
        let (mut reached, mut unvisited) = (BTreeSet::new(), vars.to_vec());
        while let Some(var) = unvisited.pop() {
            if self.value(var).is_none() && reached.insert(var) {
                unvisited.extend(
                    self.levers(var, Side::Upper)
                        .map(|(other, _)| other)
                        .chain(self.tableau.column(var).iter().copied()),
                );
            }
        }
        reached
    }

    /// Constraints that allow just the values of `wanted` that the solver allows.
    ///
    /// An equation's first term is a variable of `wanted` that occurs nowhere else. Other variables remain only in
    /// disequalities, or where eliminating them would cost too much.
    pub fn project(&self, wanted: &[Var]) -> Result<Vec<Constraint>, Stop> {
        let (constraints, named) = (self.project_from_basis(wanted)?, BTreeSet::from_iter(wanted));
        if constraints.iter().flat_map(|constraint| &constraint.linear.terms).all(|(var, _)| named.contains(var)) {
            return Ok(constraints);
        }
        // Which others remain depends on the basis.
        let mut copy = self.clone();
        copy.forget_history().and_then(|()| copy.project_from_basis(wanted))
    }

    fn project_from_basis(&self, wanted: &[Var]) -> Result<Vec<Constraint>, Stop> {
        let mut constraints = Vec::new();
        for var in self.connected(wanted) {
            constraints.extend(self.own_constraints(var));
        }
        constraints.iter_mut().for_each(|constraint| constraint.linear = self.expand(&constraint.linear));
        let (mut kept, mut shown) = self.change_parameters(wanted, &mut constraints)?;

        let (mut disequalities, mut inequalities): (Vec<_>, Vec<_>) =
            constraints.into_iter().map(in_standard_form).partition(|constraint| constraint.relation == Relation::Ne);
        let mut all = self.fresh_copy();
        inequalities.iter().try_for_each(|inequality| all.post(inequality.clone()))?;
        disequalities.retain(|disequality| all.allows(disequality.linear.clone().is(Relation::Eq)) != Ok(false));
        kept.extend(disequalities.iter().flat_map(|disequality| &disequality.linear.terms).map(|(var, _)| *var));

        while let Some(var) = cheapest_to_eliminate(&inequalities, &kept) {
            self.check_deadline()?;
            let before = inequalities.len();
            inequalities = eliminate(var, inequalities);
            if inequalities.len() > before {
                inequalities = self.without_redundant(inequalities)?;
            }
        }
        shown.extend(self.without_redundant(inequalities)?);
        shown.append(&mut disequalities);
        Ok(shown)
    }

    /// Rewrites `constraints` from the variables outside the basis to as many of `wanted` as are independent. Gives
    /// those, and an equation for each of the others.
    pub(super) fn change_parameters(
        &self,
        wanted: &[Var],
        constraints: &mut [Constraint],
    ) -> Result<(BTreeSet<Var>, Vec<Constraint>), Stop> {
        let (mut independent, mut equations) = (BTreeSet::new(), Vec::new());
        let mut definitions: Vec<_> =
            wanted.iter().rev().map(|&var| (var, self.expand(&Linear::offset(var, Rational::ZERO)))).collect();
        while let Some((var, mut zero)) = definitions.pop() {
            self.check_deadline()?;
            let replaced = zero.terms.iter().map(|&(other, _)| other).find(|other| !independent.contains(other));
            if zero == Linear::offset(var, Rational::ZERO) {
                independent.insert(var);
                continue;
            }
            let Some(replaced) = replaced else {
                let mut equation = zero.scaled(&Rational::NEG_ONE);
                equation.terms.insert(0, (var, Rational::ONE));
                equations.push(equation.is(Relation::Eq));
                continue;
            };
            zero.add(&Rational::NEG_ONE, &Linear::offset(var, Rational::ZERO));
            let pivot = zero.coefficient(replaced).cloned().unwrap_or(Rational::ONE);
            for linear in constraints
                .iter_mut()
                .map(|constraint| &mut constraint.linear)
                .chain(definitions.iter_mut().map(|(_, linear)| linear))
            {
                if let Some(factor) = linear.coefficient(replaced).map(|coefficient| -(coefficient / &pivot)) {
                    linear.add(&factor, &zero);
                }
            }
            independent.insert(var);
        }
        Ok((independent, equations))
    }

    /// A solver with the same variables and no constraints.
    fn fresh_copy(&self) -> Self {
        let mut copy = self.without_variables();
        while copy.var_count() < self.var_count() {
            copy.new_var();
        }
        copy
    }

    pub(super) fn allows(&mut self, constraint: Constraint) -> Result<bool, Stop> {
        let mark = self.mark();
        let verdict = self.post(constraint);
        self.undo(mark);
        if verdict == Err(Stop::Failed) { Ok(false) } else { verdict.map(|()| true) }
    }

    fn without_redundant(&self, inequalities: Vec<Constraint>) -> Result<Vec<Constraint>, Stop> {
        let mut needed = Vec::new();
        self.fresh_copy().sift(&inequalities, &mut needed).map(|()| needed)
    }

    /// Keeps those of `inequalities` that do not follow from what is posted, the later ones, and the earlier ones that
    /// were kept. Halving lets the tests share their posting.
    fn sift(&mut self, inequalities: &[Constraint], needed: &mut Vec<Constraint>) -> Result<(), Stop> {
        if inequalities.len() <= 1 {
            for inequality in inequalities {
                if self.allows(inequality.linear.clone().is(inequality.relation.negated()))? {
                    needed.push(inequality.clone());
                }
            }
            return Ok(());
        }
        let ((earlier, later), mark, first_kept) =
            (inequalities.split_at(inequalities.len() / 2), self.mark(), needed.len());
        later.iter().try_for_each(|inequality| self.post(inequality.clone()))?;
        self.sift(earlier, needed)?;
        self.undo(mark);
        needed[first_kept..].iter().try_for_each(|inequality| self.post(inequality.clone()))?;
        self.sift(later, needed)?;
        self.undo(mark);
        Ok(())
    }
}

/// With `<`, `<=` or `/=`.
fn in_standard_form(constraint: Constraint) -> Constraint {
    match constraint.relation {
        Relation::Gt | Relation::Ge => constraint.linear.scaled(&Rational::NEG_ONE).is(constraint.relation.mirrored()),
        _ => constraint,
    }
}

fn cheapest_to_eliminate(inequalities: &[Constraint], kept: &BTreeSet<Var>) -> Option<Var> {
    let mut bounds = BTreeMap::<Var, [usize; 2]>::new();
    for (var, coefficient) in
        inequalities.iter().flat_map(|inequality| &inequality.linear.terms).filter(|(var, _)| !kept.contains(var))
    {
        bounds.entry(*var).or_default()[usize::from(coefficient.is_positive())] += 1;
    }
    let added = bounds.into_iter().map(|(var, [lower, upper])| ((lower * upper).saturating_sub(lower + upper), var));
    added.min().filter(|&(added, _)| added <= MOST_ADDED).map(|(_, var)| var)
}

/// Fourier and Motzkin's step: each lower bound on `var` must lie below each upper one.
fn eliminate(var: Var, inequalities: Vec<Constraint>) -> Vec<Constraint> {
    let (mut others, mut bounds) = (Vec::new(), [Vec::new(), Vec::new()]);
    for inequality in inequalities {
        match inequality.linear.coefficient(var) {
            Some(coefficient) => bounds[usize::from(coefficient.is_positive())]
                .push(inequality.linear.scaled(&(Rational::ONE / coefficient.clone().abs())).is(inequality.relation)),
            None => others.push(inequality),
        }
    }
    for (lower, upper) in bounds[0].iter().flat_map(|lower| bounds[1].iter().map(move |upper| (lower, upper))) {
        let mut sum = lower.clone();
        sum.linear.add(&Rational::ONE, &upper.linear);
        sum.relation = if upper.relation == Relation::Lt { Relation::Lt } else { lower.relation };
        if !sum.linear.terms.is_empty() {
            others.push(sum);
        }
    }
    others
}
