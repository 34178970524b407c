//! What the prompt can ask about a program: the type of an expression, and the definitional tree of a function.

use std::fmt::Write;

use bytecode_spec::Constant;
use bytecode_spec::key::{Key, NIL, SymbolId, TUPLE};
use bytecode_spec::metadata::{is_operator, prefix_form};
use bytecode_spec::types::{self, Type, TypeNode};
use rustc_hash::FxHashMap;

use crate::ir::{Arm, Expr, Function, Head, Var};
use crate::program::Program;

/// Deeper trees are not indented further, so that the text stays in proportion to the function.
const MOST_INDENTED: usize = 40;

/// A number that may be of either type is shown as a `real`, which is what it defaults to.
pub fn show_type(own: &Type, program: &Program) -> String {
    let mut numbers = FxHashMap::default();
    let nodes = own.0.iter().map(|&node| match node {
        TypeNode::Numeric(_) => TypeNode::Apply(types::REAL, 0),
        TypeNode::Variable(number) => {
            let next = numbers.len() as u32;
            TypeNode::Variable(*numbers.entry(number).or_insert(next))
        }
        applied => applied,
    });
    Type(nodes.collect()).show(&program.type_names()).unwrap_or_default()
}

struct Drawing<'a> {
    program: &'a Program,
    names: FxHashMap<Var, String>,
    text: String,
}

/// For a function that has been lowered for tracing; `None` if the symbol has no rules in this program.
pub fn show_tree(function: SymbolId, program: &Program) -> Option<String> {
    let Function { parameters, body, .. } = program.lowered(function)?;
    let mut drawing = Drawing { program, names: FxHashMap::default(), text: String::new() };
    let head = drawing.applied(&program.symbol(function).name, parameters);
    drawing.line(0, &head);
    drawing.node(body, 1);
    Some(drawing.text)
}

impl Drawing<'_> {
    fn line(&mut self, depth: usize, text: &str) {
        let _ = writeln!(self.text, "{}{text}", "  ".repeat(depth.min(MOST_INDENTED)));
    }

    fn name(&mut self, var: Var) -> String {
        let next = self.names.len();
        self.names.entry(var).or_insert_with(|| types::variable_name(next)).clone()
    }

    fn applied(&mut self, name: &str, arguments: &[Var]) -> String {
        match &arguments.iter().map(|&var| self.name(var)).collect::<Vec<_>>()[..] {
            [left, right] if is_operator(name) => format!("{left} {name} {right}"),
            arguments => [&[prefix_form(name)], arguments].concat().join(" "),
        }
    }

    fn pattern(&mut self, Arm { head, fields, .. }: &Arm) -> String {
        match head {
            Head::Key(Key::Symbol(NIL, _)) => "[]".to_owned(),
            Head::Key(Key::Symbol(TUPLE, _)) => {
                format!("({})", fields.iter().map(|&var| self.name(var)).collect::<Vec<_>>().join(", "))
            }
            Head::Key(Key::Symbol(id, _)) => self.applied(&self.program.symbol(*id).name, fields),
            Head::Key(Key::Int(n)) => n.to_string(),
            Head::Key(Key::Char(c)) => format!("{c:?}"),
            Head::Constant(Constant::Integer(n)) => n.to_string(),
            Head::Constant(Constant::Real(bits)) => f64::from_bits(*bits).to_string(),
            Head::Key(Key::Number(_)) | Head::Constant(Constant::Text(_)) => unreachable!("no pattern has such a head"),
        }
    }

    fn node(&mut self, mut expr: &Expr, depth: usize) {
        match expr {
            Expr::Or(alternatives) => {
                self.line(depth, "or");
                for alternative in alternatives {
                    self.node(alternative, depth + 1);
                }
            }
            Expr::Case(scrutinee, arms, _) => {
                let Expr::Var(var) = **scrutinee else { return self.line(depth, "try") };
                let heading = format!("case {} of", self.name(var));
                self.line(depth, &heading);
                for arm in arms {
                    let pattern = self.pattern(arm);
                    self.line(depth + 1, &pattern);
                    self.node(&arm.body, depth + 2);
                }
            }
            // A rule starts by naming its variables, and then enters its node of the computation tree.
            _ => {
                while let Expr::Let(_, _, value, body) = expr {
                    if let Expr::Primitive(.., site) = **value {
                        let place =
                            format!("try the rule at {}:{}", self.program.files[site.file as usize].name, site.line);
                        return self.line(depth, &place);
                    }
                    expr = body;
                }
                self.line(depth, "try");
            }
        }
    }
}
