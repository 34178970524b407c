//! From the declarations of a FlatZinc text to a problem.

use anyhow::{Context, Result, bail};
use flatzinc::{
    Annotation, ArrayOfBoolExpr, ArrayOfIntExpr, Goal, OptimizationType, ParDeclItem, SetLiteral, SolveItem, Stmt,
    VarDeclItem,
};
use rustc_hash::FxHashMap;
use solvers::Deadline;
use solvers::fd::{Constraint, Objective, Var};
use solvers::learning::Problem;

use crate::statements::Statements;
use crate::terms::{Names, Ranges, Term, array, integer, range, set_of};
use crate::{annotations, builtins};

const STATEMENTS_PER_LOOK: usize = 1 << 10;

/// A variable or an array that a solution shows.
pub struct Output {
    pub name: String,
    pub term: Term,
    pub is_boolean: bool,
    /// For an array.
    pub index_sets: Vec<(i64, i64)>,
}

#[derive(Default)]
pub struct Model {
    pub problem: Problem,
    pub outputs: Vec<Output>,
    /// The variables that have been declared without bounds or with wide ones, and their names.
    pub wide: Vec<(Var, String)>,
    pub names: Names,
    constants: FxHashMap<i64, Var>,
    /// The variables that no constraint is said to define.
    independent: Vec<Var>,
}

fn is_marked(annotations: &[Annotation], name: &str) -> bool {
    annotations.iter().any(|annotation| annotation.id == name)
}

fn literal_set(literal: &SetLiteral) -> Result<Term> {
    Ok(match literal {
        SetLiteral::IntRange(low, high) => Term::Set(range(*low, *high)?.into()),
        SetLiteral::SetInts(values) => Term::Set(set_of(values.iter().copied().map(integer))?.into()),
        SetLiteral::SetFloats(values) if values.is_empty() => Term::Set(Ranges::new().into()),
        SetLiteral::BoundedFloat(..) | SetLiteral::SetFloats(_) => Term::Float,
    })
}

impl Model {
    /// `None` if the deadline passes first.
    pub fn read(text: &str, deadline: Deadline) -> Result<Option<Model>> {
        let (mut model, mut statements) = (Model::default(), Statements::of(text));
        for count in 0_usize.. {
            if count.is_multiple_of(STATEMENTS_PER_LOOK) && deadline.has_passed() {
                return Ok(None);
            }
            if model.read_one(&mut statements).with_context(|| format!("line {}", statements.line))? {
                break;
            }
        }
        model.names = Names::default();
        Ok(Some(model))
    }

    /// Tells whether that was the last.
    fn read_one(&mut self, statements: &mut Statements) -> Result<bool> {
        match statements.parse_next()?.context("the model has no `solve` item")? {
            Stmt::Comment(_) | Stmt::Predicate(_) => {}
            Stmt::Parameter(parameter) => self.add_parameter(parameter)?,
            Stmt::Variable(variable) => self.add_variable(variable)?,
            Stmt::Constraint(item) => {
                let terms = item.exprs.iter().map(|argument| self.names.term(argument)).collect::<Result<Vec<_>>>()?;
                builtins::add(self, &item.id, &terms).with_context(|| format!("the constraint `{}`", item.id))?;
            }
            Stmt::SolveItem(item) => {
                self.set_goal(&item)?;
                return if statements.parse_next()?.is_none() {
                    Ok(true)
                } else {
                    bail!("this follows the `solve` item")
                };
            }
        }
        Ok(false)
    }

    fn add_parameter(&mut self, parameter: ParDeclItem) -> Result<()> {
        let number = |number: i128| integer(number).map(Term::Constant);
        let (name, term) = match parameter {
            ParDeclItem::Bool { id, bool } => (id, number(bool.into())),
            ParDeclItem::Int { id, int } => (id, number(int)),
            ParDeclItem::SetOfInt { id, set_literal } => (id, literal_set(&set_literal)),
            ParDeclItem::ArrayOfBool { id, v, .. } => (id, array(v.into_iter().map(|truth| number(truth.into())))),
            ParDeclItem::ArrayOfInt { id, v, .. } => (id, array(v.into_iter().map(number))),
            ParDeclItem::ArrayOfSet { id, v, .. } => (id, array(v.iter().map(literal_set))),
            ParDeclItem::Float { id, .. } | ParDeclItem::ArrayOfFloat { id, .. } => (id, Ok(Term::Float)),
        };
        self.names.define(name, term?)
    }

    fn add_variable(&mut self, variable: VarDeclItem) -> Result<()> {
        use VarDeclItem as V;
        let domain = match &variable {
            V::Bool { .. } => Some(vec![(0, 1)]),
            V::IntInRange { lb, ub, .. } | V::ArrayOfIntInRange { lb, ub, .. } => Some(range(*lb, *ub)?),
            V::IntInSet { set, .. } | V::ArrayOfIntInSet { set, .. } => Some(set_of(set.iter().copied().map(integer))?),
            _ => None,
        };
        let (names, is_boolean) = (&self.names, matches!(variable, V::Bool { .. } | V::ArrayOfBool { .. }));
        let (name, annotations, value) = match variable {
            V::Bool { id, annos, expr } => (id, annos, expr.map(|own| names.boolean(&own))),
            V::Int { id, annos, expr }
            | V::IntInRange { id, annos, expr, .. }
            | V::IntInSet { id, annos, expr, .. } => (id, annos, expr.map(|own| names.integer(&own))),
            V::ArrayOfBool { id, annos, array_expr, .. } => {
                let value = match array_expr.context("the array has no elements")? {
                    ArrayOfBoolExpr::Array(elements) => array(elements.iter().map(|own| names.boolean(own))),
                    ArrayOfBoolExpr::VarParIdentifier(name) => names.get(&name),
                };
                (id, annos, Some(value))
            }
            V::ArrayOfInt { id, annos, array_expr, .. }
            | V::ArrayOfIntInRange { id, annos, array_expr, .. }
            | V::ArrayOfIntInSet { id, annos, array_expr, .. } => {
                let value = match array_expr.context("the array has no elements")? {
                    ArrayOfIntExpr::Array(elements) => array(elements.iter().map(|own| names.integer(own))),
                    ArrayOfIntExpr::VarParIdentifier(name) => names.get(&name),
                };
                (id, annos, Some(value))
            }
            V::Float { id, .. }
            | V::BoundedFloat { id, .. }
            | V::ArrayOfFloat { id, .. }
            | V::ArrayOfBoundedFloat { id, .. } => {
                bail!("`{id}`: variables of type float are not supported")
            }
            V::SetOfInt { id, .. }
            | V::SubSetOfIntSet { id, .. }
            | V::SubSetOfIntRange { id, .. }
            | V::ArrayOfSet { id, .. }
            | V::ArrayOfSubSetOfIntRange { id, .. }
            | V::ArrayOfSubSetOfIntSet { id, .. } => {
                bail!(
                    "`{id}`: variables of type set are not supported; MiniZinc replaces them if it compiles for this solver"
                )
            }
        };
        let term = match value {
            Some(value) => self.confined(value?, domain)?,
            None => self.declare(&name, domain, &annotations),
        };
        if is_marked(&annotations, "output_var") || is_marked(&annotations, "output_array") {
            let index_sets = annotations::index_sets(&self.names, &annotations)?;
            self.vars_in(&term)?;
            self.outputs.push(Output { name: name.clone(), term: term.clone(), is_boolean, index_sets });
        }
        self.names.define(name, term)
    }

    fn declare(&mut self, name: &str, domain: Option<Ranges>, annotations: &[Annotation]) -> Term {
        let var = self.new_var(name, domain.unwrap_or(vec![(-i64::MAX, i64::MAX)]));
        if !is_marked(annotations, "is_defined_var") && !is_marked(annotations, "var_is_introduced") {
            self.independent.push(var);
        }
        Term::Variable(var)
    }

    fn new_var(&mut self, name: &str, ranges: Ranges) -> Var {
        let is_wide = !crate::bounds::is_narrow(&ranges);
        let var = self.problem.new_var(ranges);
        if is_wide {
            self.wide.push((var, name.to_owned()));
        }
        var
    }

    fn confined(&mut self, term: Term, domain: Option<Ranges>) -> Result<Term> {
        if let Some(ranges) = domain {
            let truth = self.constant(1);
            for var in self.vars_in(&term)? {
                self.problem.constraints.push(Constraint::ReifiedMember { var, ranges: ranges.clone(), truth });
            }
        }
        Ok(term)
    }

    pub fn constant(&mut self, value: i64) -> Var {
        if let Some(&known) = self.constants.get(&value) {
            return known;
        }
        let var = self.new_var(&value.to_string(), vec![(value, value)]);
        self.constants.insert(value, var);
        var
    }

    pub fn var(&mut self, term: &Term) -> Result<Var> {
        match term {
            Term::Constant(value) => Ok(self.constant(*value)),
            Term::Variable(var) => Ok(*var),
            _ => bail!("an integer or a Boolean is wanted"),
        }
    }

    pub fn vars(&mut self, term: &Term) -> Result<Vec<Var>> {
        term.elements()?.iter().map(|element| self.var(element)).collect()
    }

    /// For an array or a single one.
    fn vars_in(&mut self, term: &Term) -> Result<Vec<Var>> {
        if let Term::Array(_) = term { self.vars(term) } else { Ok(vec![self.var(term)?]) }
    }

    fn set_goal(&mut self, item: &SolveItem) -> Result<()> {
        annotations::add_phases(self, &item.annotations)?;
        let (direction, cost) = match &item.goal {
            Goal::Satisfy => {
                for term in self.outputs.iter().map(|output| output.term.clone()).collect::<Vec<_>>() {
                    let shown = self.vars_in(&term)?;
                    self.problem.decisions.extend(shown);
                }
                return Ok(());
            }
            Goal::OptimizeBool(direction, cost) => (direction, self.names.boolean(cost)?),
            Goal::OptimizeInt(direction, cost) => (direction, self.names.integer(cost)?),
            Goal::OptimizeFloat(..) | Goal::OptimizeSet(..) => bail!("only integers can be optimised"),
        };
        let cost = self.var(&cost)?;
        self.problem.objective = Some(match direction {
            OptimizationType::Minimize => Objective::Minimize(cost),
            OptimizationType::Maximize => Objective::Maximize(cost),
        });
        let searched: Vec<Var> = self.problem.phases.iter().flat_map(|phase| phase.vars.clone()).collect();
        self.problem.decisions =
            if searched.iter().any(|&var| var != cost) { searched } else { self.independent.clone() };
        Ok(())
    }
}
