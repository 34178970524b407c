//! The reference on cases worked out from `docs/evaluation.md`.

use itertools::Itertools;

use super::{Skip, solve};
use crate::syntax::Expr::Int;
use crate::syntax::Primitive::{Collect, CollectN, Differ, Equal, Fails, Once};
use crate::syntax::*;

fn var(name: &str) -> Expr {
    Expr::variable(name)
}

fn call<const N: usize>(name: &str, arguments: [Expr; N]) -> Expr {
    Expr::symbol(name, arguments)
}

fn pair(left: Expr, right: Expr) -> Expr {
    call(TUPLE, [left, right])
}

fn plus(left: Expr, right: Expr) -> Expr {
    Primitive::Arithmetic(Arithmetic::Add).of([left, right])
}

fn coin() -> Expr {
    call("coin", [])
}

fn program() -> Program {
    let nat = vec![Constructor::new("z", []), Constructor::new("s", [Type::Data("nat".into())])];
    let [x, y] = ["X", "Y"].map(Pattern::variable);
    let literal_rule = |left, right, result| Rule::new([left, right], Int(result));
    let functions = vec![
        Function::new("coin", [Rule::new([], Int(0)), Rule::new([], Int(1))]),
        Function::new("endless", [Rule::new([], call("endless", []))]),
        Function::new("double", [Rule::new([x.clone()], plus(var("X"), var("X")))]),
        Function::new("twin", [Rule::new([x.clone(), x.clone()], var("X"))]),
        Function::new("lessTwo", [Rule::new([Pattern::Plus("N".into(), 2)], var("N"))]),
        Function::new("nonZero", [Rule::new([], var("X")).when(Differ.of([var("X"), Int(0)]))]),
        Function::new(
            "add",
            [
                Rule::new([Pattern::Symbol("z".into(), vec![]), y.clone()], var("Y")),
                Rule::new([Pattern::Symbol("s".into(), vec![x]), y], call("s", [call("add", [var("X"), var("Y")])])),
            ],
        ),
        Function::new(
            "table",
            [
                literal_rule(Pattern::Int(1), Pattern::Wildcard, 10),
                literal_rule(Pattern::Int(0), Pattern::Wildcard, 20),
                literal_rule(Pattern::Wildcard, Pattern::Int(0), 30),
            ],
        ),
    ];
    Program { data_types: vec![DataType { name: "nat".into(), constructors: nat }], functions }
}

fn outcome(conditions: impl Into<Vec<Expr>>) -> Result<String, Skip> {
    Ok(solve(&program(), &Goal { conditions: conditions.into() }, 10)?.iter().join("; "))
}

#[track_caller]
fn check(conditions: impl Into<Vec<Expr>>, expected: &str) {
    assert_eq!(outcome(conditions).as_deref(), Ok(expected));
}

#[track_caller]
fn check_values(expr: Expr, expected: &str) {
    check([Equal.of([expr, var("R")])], expected);
}

#[test]
fn a_choice_in_an_argument_is_shared() {
    check_values(call("double", [coin()]), "{ R -> 0 }; { R -> 2 }");
    check_values(plus(coin(), coin()), "{ R -> 0 }; { R -> 1 }; { R -> 1 }; { R -> 2 }");
}

#[test]
fn narrowing_runs_a_function_backwards() {
    let sum = Equal.of([call("add", [var("X"), var("Y")]), call("s", [call("z", [])])]);
    check([sum], "{ X -> z, Y -> s z }; { X -> s z, Y -> z }");
}

#[test]
fn leading_rules_that_share_a_position_evaluate_it_once() {
    check_values(call("table", [coin(), Int(0)]), "{ R -> 20 }; { R -> 10 }; { R -> 30 }");
    check_values(call("table", [var("X"), Int(1)]), "{ R -> 10, X -> 1 }; { R -> 20, X -> 0 }");
}

#[test]
fn repeated_variables_and_sums_in_patterns_are_conditions() {
    check_values(call("twin", [var("X"), var("Y")]), "{ R -> X, Y -> X }");
    check_values(call("lessTwo", [plus(coin(), Int(1))]), "{ R -> 0 }");
}

#[test]
fn a_clash_is_found_without_evaluating() {
    let sides = [pair(call("endless", []), Int(0)), pair(call("endless", []), Int(1))];
    check([Equal.of(sides.clone())], "");
    check([Differ.of(sides)], "yes");
    check([Differ.of([pair(var("X"), plus(Int(1), Int(1))), pair(Int(0), Int(3))])], "yes");
}

#[test]
fn each_open_pair_of_a_disequality_is_an_alternative() {
    check([Differ.of([pair(var("X"), var("Y")), pair(Int(1), Int(2))])], "{ 1 /= X }; { 2 /= Y }");
}

#[test]
fn a_variable_is_enumerated_to_differ_from_a_suspension() {
    let cell = "{ L -> [_0 | _1] }";
    check(
        [Differ.of([var("L"), Expr::list(vec![coin()])])],
        &format!("{{ L -> [] }}; {cell} {{ 0 /= _0 }}; {cell} {{ 1 /= _0 }}; {cell} {{ [ ] /= _1 }}"),
    );
}

#[test]
fn binding_a_variable_wakes_its_disequalities() {
    check([Differ.of([var("X"), var("Y")]), Equal.of([var("Y"), var("X")])], "");
    check([Differ.of([var("X"), Int(1)]), Equal.of([call("table", [var("X"), Int(1)]), Int(10)])], "");
    check([Differ.of([var("X"), var("Y")]), Equal.of([var("Y"), Expr::boolean(true)])], "{ X -> false, Y -> true }");
}

#[test]
fn the_occurs_check_sees_through_calls() {
    check([Equal.of([var("X"), call("s", [call("add", [call("z", []), var("X")])])])], "");
    check([Differ.of([var("X"), call("s", [var("X")])])], "yes");
}

#[test]
fn comparisons_give_true_first() {
    check_values(Equal.of([var("X"), Int(1)]), "{ R -> true, X -> 1 }; { R -> false } { 1 /= X }");
    check_values(Differ.of([var("X"), Int(1)]), "{ R -> true } { 1 /= X }; { R -> false, X -> 1 }");
}

#[test]
fn an_inner_search_leaves_only_its_values() {
    check_values(Collect.of([call("table", [var("X"), Int(0)])]), "{ R -> [10, 20, 30] }");
    check_values(CollectN.of([Int(3), coin()]), "");
    check_values(Fails.of([call("lessTwo", [coin()])]), "{ R -> true }");
    check_values(Once.of([pair(var("X"), call("nonZero", []))]), "{ R -> (X, _0) } { 0 /= _0 }");
}

#[test]
fn a_comprehension_chooses_for_each_element() {
    let qualifiers = vec![
        Qualifier::Generator("X".into(), Expr::list(vec![Int(0), Int(1)])),
        Qualifier::Test(Equal.of([var("X"), coin()])),
    ];
    let all = Collect.of([Expr::Comprehension(var("X").into(), qualifiers)]);
    check_values(all, "{ R -> [[0], [0, 1], [], [1]] }");
}

#[test]
fn loops_and_errors_have_no_verdict() {
    assert_eq!(outcome([call("endless", [])]), Err(Skip::OverBudget));
    assert_eq!(outcome([Equal.of([call("double", [var("X")]), Int(2)])]), Err(Skip::Unbound));
}
