use toy_tests::{evaluates, fails_with};

#[test]
fn arithmetic_serves_both_number_types() {
    evaluates("double X = X + X", "(mod (double 4) 3, double 0.25)", "(2, 0.5)");
}

#[test]
fn an_int_is_accepted_for_a_real() {
    let program = "include \"misc.toy\"\nsizes :: [int]\nsizes = [4, 9]\nmean :: [real] -> real\n\
                   mean Xs = foldl (+) 0 Xs / length Xs\nboth N = (sqrt N, mod N 2)";
    evaluates(
        program,
        "(mean sizes, map sqrt sizes, both 9, [length sizes, 0.5])",
        "(6.5, [ 2, 3 ], (3, 1), [ 2, 0.5 ])",
    );
}

#[test]
fn a_real_is_not_accepted_for_an_int() {
    for program in [
        "f = mod 1.5 2",
        "f :: int\nf = 1 / 2",
        "f X = div Y 2 where Y = X + 0.5",
        "g :: [int] -> int\ng [X] = X\nf = g [1, sqrt 2]",
        "half :: real -> real\nhalf X = X / 2\nuse :: (int -> int) -> int\nuse F = F 1\nf = use half",
    ] {
        fails_with(program, "true", 2, "real");
    }
}

#[test]
fn a_declaration_allows_polymorphic_recursion() {
    let program = "data nest A = flat A | deep (nest (A, A))\ndepth :: nest A -> int\n\
                   depth (flat _) = 0\ndepth (deep N) = 1 + depth N";
    evaluates(program, "depth (deep (deep (flat ((1, 2), (3, 4)))))", "2");
}

#[test]
fn a_declared_variable_is_not_a_number() {
    fails_with("f :: A -> A\nf X = X + 1", "true", 2, "more general");
    fails_with("f :: A -> A\nf X = X + 1", "true", 2, "expected a number, found `A`");
}

#[test]
fn synonyms_take_parameters_and_come_in_any_order() {
    evaluates(
        "f :: table char -> char\nf [(_, C)] = C\ntype table A = [row A]\ntype row B = (int, B)",
        "f [(1, 'x')]",
        "'x'",
    );
}

#[test]
fn types_that_double_are_refused() {
    let rules: String = (1..40).map(|n| format!("f{n} X = f{m} (f{m} X)\n", m = n - 1)).collect();
    fails_with(&format!("f0 X = (X, X)\n{rules}"), "true", 2, "more than 200000 parts");
    let synonyms: String = (1..40).map(|n| format!("type t{n} = (t{m}, t{m})\n", m = n - 1)).collect();
    fails_with(&format!("type t0 = int\n{synonyms}"), "true", 2, "more than 200000 parts");
}
