//! What an expression stands for, whichever of its many forms the parser has given it.

use std::rc::Rc;

use anyhow::{Result, anyhow, bail};
use flatzinc::{BoolExpr, Expr, IntExpr, SetExpr, SetLiteralExpr};
use rustc_hash::FxHashMap;
use solvers::fd::{Var, normalize};

pub type Ranges = Vec<(i64, i64)>;

/// Booleans are 0 and 1.
#[derive(Clone)]
pub enum Term {
    Constant(i64),
    Variable(Var),
    Set(Rc<Ranges>),
    Array(Rc<[Term]>),
    /// An error only if it is used.
    Float,
}

pub fn integer(number: i128) -> Result<i64> {
    i64::try_from(number).ok().filter(|&own| own != i64::MIN).ok_or_else(|| anyhow!("{number} is too large"))
}

pub fn range(low: i128, high: i128) -> Result<Ranges> {
    Ok(if low <= high { vec![(integer(low)?, integer(high)?)] } else { Vec::new() })
}

pub fn set_of(values: impl IntoIterator<Item = Result<i64>>) -> Result<Ranges> {
    let mut ranges = values.into_iter().map(|value| value.map(|own| (own, own))).collect::<Result<_>>()?;
    normalize(&mut ranges);
    Ok(ranges)
}

pub fn array(terms: impl IntoIterator<Item = Result<Term>>) -> Result<Term> {
    terms.into_iter().collect::<Result<_>>().map(Term::Array)
}

impl Term {
    pub fn constant(&self) -> Result<i64> {
        if let Term::Constant(value) = self { Ok(*value) } else { bail!("a known integer is wanted") }
    }

    pub fn elements(&self) -> Result<&[Term]> {
        if let Term::Array(elements) = self { Ok(elements) } else { bail!("an array is wanted") }
    }

    pub fn constants(&self) -> Result<Vec<i64>> {
        self.elements()?.iter().map(Term::constant).collect()
    }

    pub fn ranges(&self) -> Result<&Ranges> {
        if let Term::Set(ranges) = self { Ok(ranges) } else { bail!("a known set of integers is wanted") }
    }
}

#[derive(Default)]
pub struct Names(FxHashMap<String, Term>);

impl Names {
    pub fn define(&mut self, name: String, term: Term) -> Result<()> {
        if self.0.contains_key(&name) {
            bail!("`{name}` is declared twice");
        }
        self.0.insert(name, term);
        Ok(())
    }

    pub fn get(&self, name: &str) -> Result<Term> {
        self.0.get(name).cloned().ok_or_else(|| anyhow!("`{name}` is not declared"))
    }

    pub fn boolean(&self, expression: &BoolExpr) -> Result<Term> {
        match expression {
            BoolExpr::Bool(truth) => Ok(Term::Constant((*truth).into())),
            BoolExpr::VarParIdentifier(name) => self.get(name),
        }
    }

    pub fn integer(&self, expression: &IntExpr) -> Result<Term> {
        match expression {
            IntExpr::Int(number) => integer(*number).map(Term::Constant),
            IntExpr::VarParIdentifier(name) => self.get(name),
        }
    }

    fn set(&self, expression: &SetLiteralExpr) -> Result<Term> {
        let known = |element| self.integer(element)?.constant();
        let ranges = match expression {
            SetLiteralExpr::IntInRange(low, high) => range(known(low)?.into(), known(high)?.into())?,
            SetLiteralExpr::SetInts(elements) => set_of(elements.iter().map(known))?,
            SetLiteralExpr::SetFloats(elements) if elements.is_empty() => Vec::new(),
            SetLiteralExpr::BoundedFloat(..) | SetLiteralExpr::SetFloats(_) => return Ok(Term::Float),
        };
        Ok(Term::Set(ranges.into()))
    }

    pub fn term(&self, expression: &Expr) -> Result<Term> {
        match expression {
            Expr::VarParIdentifier(name) => self.get(name),
            Expr::Bool(truth) => Ok(Term::Constant((*truth).into())),
            Expr::Int(number) => integer(*number).map(Term::Constant),
            Expr::Float(_) | Expr::ArrayOfFloat(_) => Ok(Term::Float),
            Expr::Set(set) => self.set(set),
            Expr::ArrayOfBool(elements) => array(elements.iter().map(|element| self.boolean(element))),
            Expr::ArrayOfInt(elements) => array(elements.iter().map(|element| self.integer(element))),
            Expr::ArrayOfSet(elements) => array(elements.iter().map(|element| match element {
                SetExpr::Set(set) => self.set(set),
                SetExpr::VarParIdentifier(name) => self.get(name),
            })),
        }
    }
}
