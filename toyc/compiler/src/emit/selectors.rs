//! The functions that only take a component of a tuple. The machine and its collector treat their suspensions
//! specially.

use bytecode_spec::key::TUPLE;

use crate::ir::{Arm, Expr, Function, Head};

#[derive(Clone, Copy)]
pub struct Selector {
    pub position: u32,
    pub is_of_pair: bool,
}

impl Selector {
    pub fn of(function: &Function) -> Option<Self> {
        let (&[tuple], Expr::Case(scrutinee, arms, _)) = (&function.parameters[..], &function.body) else {
            return None;
        };
        match (&**scrutinee, &arms[..]) {
            (&Expr::Var(var), [Arm { head, fields, body: Expr::Var(result) }])
                if var == tuple && fields.len() >= 2 && *head == Head::symbol(TUPLE, fields.len()) =>
            {
                let position = fields.iter().position(|field| field == result)? as u32;
                Some(Self { position, is_of_pair: fields.len() == 2 })
            }
            _ => None,
        }
    }
}
