//! The vocabulary in which a problem is stated.

/// The largest value of any variable. As an upper bound it stands for "unbounded".
pub const SUP: i64 = (1 << 60) - 1;
/// The smallest value of any variable. As a lower bound it stands for "unbounded".
pub const INF: i64 = -SUP;

/// A variable of one [`Solver`](super::Solver). Indices are dense and follow the order of creation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);

impl Var {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn from_index(index: usize) -> Var {
        Var(index as u32)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Relation {
    /// The relation that holds exactly when this one does not.
    pub fn negated(self) -> Relation {
        match self {
            Relation::Eq => Relation::Ne,
            Relation::Ne => Relation::Eq,
            Relation::Lt => Relation::Ge,
            Relation::Le => Relation::Gt,
            Relation::Gt => Relation::Le,
            Relation::Ge => Relation::Lt,
        }
    }
}

/// Why an operation did not finish. The solver is then inconsistent until the next `undo`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The constraints have no solution.
    Failed,
    /// A linear constraint is too large for exact 128-bit arithmetic.
    Overflow,
    /// The deadline has passed.
    Interrupted,
}

/// Succeeds if `condition` holds, and fails otherwise.
#[inline]
pub(super) fn require(condition: bool) -> Result<(), Stop> {
    if condition { Ok(()) } else { Err(Stop::Failed) }
}

/// Variables may be repeated or already fixed in any constraint.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Constraint {
    /// The sum of `coefficient * variable` over `terms` stands in `relation` to `constant`.
    Linear { terms: Vec<(i128, Var)>, relation: Relation, constant: i128 },
    /// `left * right = product`.
    Product { left: Var, right: Var, product: Var },
    /// Exactly `count` of `vars` equal `value`.
    Count { value: i64, vars: Vec<Var>, count: Var },
    /// No two of the variables are equal.
    AllDifferent(Vec<Var>),
}

impl Constraint {
    /// Every occurrence of a variable, in order.
    pub fn vars(&self) -> Vec<Var> {
        match self {
            Constraint::Linear { terms, .. } => terms.iter().map(|&(_, var)| var).collect(),
            Constraint::Product { left, right, product } => vec![*left, *right, *product],
            Constraint::Count { vars, count, .. } => vars.iter().chain([count]).copied().collect(),
            Constraint::AllDifferent(vars) => vars.clone(),
        }
    }

    /// The same constraint on other variables.
    pub fn map_vars(&self, rename: impl FnMut(Var) -> Var) -> Constraint {
        let mut renamed = self.clone();
        renamed.rename(rename);
        renamed
    }

    pub(super) fn rename(&mut self, mut rename: impl FnMut(Var) -> Var) {
        let replace = |var: &mut Var| *var = rename(*var);
        match self {
            Constraint::Linear { terms, .. } => terms.iter_mut().map(|(_, var)| var).for_each(replace),
            Constraint::Product { left, right, product } => [left, right, product].into_iter().for_each(replace),
            Constraint::Count { vars, count, .. } => vars.iter_mut().chain([count]).for_each(replace),
            Constraint::AllDifferent(vars) => vars.iter_mut().for_each(replace),
        }
    }

    /// `left - right` in `relation` to `constant`.
    pub(super) fn difference(left: Var, right: Var, relation: Relation, constant: i64) -> Constraint {
        Constraint::Linear { terms: vec![(1, left), (-1, right)], relation, constant: constant.into() }
    }
}
