//! Whether what a library offers can stand for what its user was compiled against.

use rustc_hash::FxHashMap;

use crate::types::{INT, REAL, Type, TypeNode};

/// Whether `expected` is an instance of `offered`. Both must be well formed. `are_same` decides on two different
/// constructors, the offered one first.
pub fn is_instance(expected: &Type, offered: &Type, mut are_same: impl FnMut(u32, u32) -> bool) -> bool {
    let (mut bound, mut at) = (FxHashMap::default(), 0);
    let mut agree = |offered: TypeNode, expected: TypeNode| match (offered, expected) {
        (TypeNode::Apply(f, m), TypeNode::Apply(g, n)) => m == n && (f == g || are_same(f, g)),
        _ => offered == expected,
    };
    offered.0.iter().all(|&node| {
        let (TypeNode::Variable(variable) | TypeNode::Numeric(variable)) = node else {
            at += 1;
            return agree(node, expected.0[at - 1]);
        };
        let part = expected.part(at);
        at += part.len();
        let is_number = matches!(part, [TypeNode::Numeric(_) | TypeNode::Apply(INT | REAL, _)]);
        *bound.entry(variable).or_insert(part) == part && (is_number || matches!(node, TypeNode::Variable(_)))
    })
}
