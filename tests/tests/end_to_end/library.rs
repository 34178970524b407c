use toy_tests::{answers, evaluates};

#[test]
fn lists() {
    for (expression, value) in [
        ("(take 2 (drop 1 \"toyvm\"), splitAt 3 \"toyvm\", \"toy\" !! 2)", r#"("oy", ("toy", "vm"), 'y')"#),
        (
            "(last \"toy\", init \"toy\", reverse \"toy\", copy 2 'x', length [undefined])",
            r#"('y', "to", "yot", "xx", 1)"#,
        ),
        (
            "(span even [2, 3, 4], break even [1, 2], takeUntil even [1, 2, 3])",
            "(([ 2 ], [ 3, 4 ]), ([ 1 ], [ 2 ]), [ 1, 2 ])",
        ),
        ("(takeWhile (< 5) (iterate (* 2) 1), dropWhile odd [1, 2, 3])", "([ 1, 2, 4 ], [ 2, 3 ])"),
        ("unzip (zip \"ab\" (repeat 0))", r#"("ab", [ 0, 0 ])"#),
        ("(transpose [\"abc\", \"de\"], concat [[1], [], [2]])", r#"([ "ad", "be", "c" ], [ 1, 2 ])"#),
        ("(nub \"banana\", size \"banana\", \"banana\" \\\\ \"an\")", r#"("ban", 3, "bana")"#),
    ] {
        evaluates("", expression, value);
    }
}

#[test]
fn folds_and_scans() {
    evaluates(
        "",
        "[foldl (-) 9 [1, 2], foldl' (-) 9 [1, 2], foldr (-) 9 [1, 2], foldl1 (-) [5, 1], foldr1 (-) [5, 1, 2]]",
        "[ 6, 6, 8, 4, 6 ]",
    );
    evaluates(
        "",
        "[scanl (*) 1 [2, 3], scanl' (*) 1 [2, 3], scanr (*) 1 [2, 3], scanl1 (+) [1, 2], scanr1 (+) [1, 2]]",
        "[ [ 1, 2, 6 ], [ 1, 2, 6 ], [ 6, 3, 1 ], [ 1, 3 ], [ 3, 2 ] ]",
    );
}

#[test]
fn numbers_and_functions() {
    evaluates(
        "",
        "(lcm 6 (-10), odd (-3), until (> 20) (* 3) 1, mod (subtract 1 8) 4, uncurry (curry snd) (1, 2))",
        "(30, true, 27, 3, 2)",
    );
}

#[test]
fn strictness() {
    let partial = "[1, undefined]";
    for (function, fails) in [
        ("def", true),
        ("nf", true),
        ("strict null", true),
        ("not_undef", false),
        ("hnf", false),
        ("strict' null", false),
    ] {
        evaluates("null [_ | _] = false", &format!("fails ({function} {partial})"), &fails.to_string());
    }
}

#[test]
fn parallel_connectives_need_only_one_operand() {
    evaluates(
        "",
        "[collect (undefined `or` true), collect (false `and` false), collect (undefined \\/ true)]",
        "[ [ true ], [ false, false ], [] ]",
    );
}

#[test]
fn membership_constrains_an_unknown() {
    answers(
        "",
        "member X [1, 2] == B",
        &["{ X -> 1, B -> true }", "{ X -> 2, B -> true }", "{ B -> false } { X /= 1, X /= 2 }"],
    );
}

#[test]
fn a_program_shadows_the_library_but_does_not_change_it() {
    evaluates(
        "include \"misc.toy\"\nnot X = X\nflip = 3",
        "(not true, odd 1, (`div` 2) 8, flip)",
        "(true, true, 4, 3)",
    );
}
