use toy_tests::{Folder, answers, evaluates, fails_with};

#[test]
fn solutions_are_exact() {
    answers(
        "",
        "3 * X == 1, 3 * Y == 2, X + Y == Z",
        &["{ X -> 0.3333333333333333, Y -> 0.6666666666666666, Z -> 1 }"],
    );
    answers("", "X > 0, Y > 0, X == 0.1, Y == 0.2, X + Y == Z", &["{ X -> 0.1, Y -> 0.2, Z -> 0.3 }"]);
    answers("", "(1 / 7) * X == 1", &["{ X -> 7 }"]);
    answers("", "10^400 * X == 3, N == ceiling X", &["{ X -> 3e-400, N -> 1 }"]);
}

#[test]
fn iterating_on_an_exact_value_does_not_slow_down_without_end() {
    let program = "include \"misc.toy\"\nthird = X <== 3 * X == 1\nstep X = (X + 2 / X) / 2";
    evaluates(program, "round (1000 * (iterate step third !! 60))", "1414");
}

#[test]
fn implied_equalities_bind_and_refute() {
    answers("", "X + Y <= 4, X >= 1, Y >= 3", &["{ X -> 1, Y -> 3 }"]);
    answers("", "X <= Y, Y <= Z, Z <= X, [X] /= [Z]", &["no"]);
    answers("", "P /= (2, 1), P == (X, Y), X + Y == 3, X - Y == 1", &["no"]);
}

#[test]
fn patterns_narrow_a_constrained_real() {
    answers(
        "kind 1 = \"one\"\nkind 2.5 = \"more\"",
        "X > 0, kind (2 * X) == K",
        &["{ X -> 0.5, K -> \"one\" }", "{ X -> 1.25, K -> \"more\" }"],
    );
}

#[test]
fn guarded_rules_cover_an_unknown() {
    let program = "sign X = -1 <== X < 0\nsign X = 0 <== X == 0\nsign X = 1 <== X > 0";
    answers(program, "sign X == S", &["{ S -> -1 } { X < 0 }", "{ X -> 0, S -> 0 }", "{ S -> 1 } { X > 0 }"]);
}

#[test]
fn an_answer_can_be_typed_back() {
    let program = "wedge X Y :- X == A + B, Y == A - 2 * B, A >= 0, B > 0, 3 * A + B <= 1, X /= 0.25\n\
                   tiny X Y :- 123456789 * X == 987654323 * Y + 1 / 7";
    let folder = Folder::with(&[("main.toy", program)]);
    let answer = |goal: &str| folder.run(&["toy", "run", "main.toy", "--goal", goal]).output;
    for goal in ["wedge X Y", "tiny X Y"] {
        let first = answer(goal);
        let typed = first.trim().trim_matches(['{', '}']);
        assert!(!typed.contains('_'), "{first}");
        assert_eq!(answer(&format!("X == X, {typed}")), first);
        assert_eq!(answer(&format!("{typed}, {goal}")).matches(',').count(), first.matches(',').count());
    }
}

#[test]
fn what_is_not_linear_waits() {
    answers("", "X * Y == Z, Z > 2", &["{ X * Y == Z, Z > 2 }"]);
    answers("", "X * Y == Z, Z > 2, Y == 4", &["{ Y -> 4 } { Z == 4 * X, X > 0.5 }"]);
    answers("hidden :- X * X == -1", "hidden", &["{ _A * _A == -1 }"]);
    answers("", "1 / X == 4, Y ^ 3 == -8, 2 ** Z == 8", &["{ X -> 0.25, Y -> -2, Z -> 3 }"]);
    answers("", "1 / X == 0", &["no"]);
    answers("", "tanh X == 1", &["no"]);
}

#[test]
fn an_integer_gets_no_fraction() {
    let program = "half :: int -> bool\nhalf X :- 2 * X == 1\nfirst :: [int] -> bool\nfirst [X] :- X > 0, X < 2\n\
                   scaled :: int -> real\nscaled N = 4.0 * N";
    answers(program, "half X", &["no"]);
    answers(program, "first L", &["{ L -> [ 1 ] }"]);
    answers(program, "scaled N == 2", &["no"]);
    answers(program, "X == Y, scaled Y == Z, X == 0.5", &["no"]);
    answers(program, "scaled N >= 2, minimize N == M", &["{ N -> 1, M -> 1 }"]);
}

#[test]
fn an_integer_gets_no_fraction_however_it_was_made() {
    let program = "include \"cflpfd.toy\"\ninclude \"miscfd.toy\"\ninclude \"misc.toy\"
data box = box int [int]
data item = item int real
twice X = X + X
unknowns N = if N == 0 then [] else [_ | unknowns (N - 1)]
halved X = Y <== Y + Y == X
loose :: [real] -> real
loose [X] = 2 * X
viaPolymorphism, viaOperator, viaReals :: [int] -> real -> bool
viaPolymorphism [X] T :- twice X == T
viaOperator Xs T :- hasLength Xs 1, foldl (+) 0 (map (* 2) Xs) == T
viaReals Xs T :- loose Xs == T
inData (box _ [X]) T :- twice X == T
inMixedData (item N R) T :- R == 0.0, twice N + R == T
inMixedTuple, selected, defined :: (int, real) -> real -> bool
inMixedTuple (N, _) T :- twice N == T
selected P T :- twice (fst P) == T
defined P T :- twice N == T where (N, _) = P
listed :: [(int, real)] -> real -> bool
listed Ps T :- hasLength Ps 1, twice (head (map fst Ps)) == T
halves :: [(int, real)] -> [real]
halves Ps = map (halved . fst) Ps
blank _ = _
padded Xs = [_ | Xs]
mapped T :- viaPolymorphism (map blank [1]) T
extended T :- viaPolymorphism (padded []) T
made T :- viaPolymorphism (unknowns 1) T
asResult :: int -> int
asResult N = halved N";
    let narrowed = [
        "viaPolymorphism",
        "viaOperator",
        "viaReals",
        "inData",
        "inMixedData",
        "inMixedTuple",
        "selected",
        "defined",
        "listed",
    ];
    let conditions =
        narrowed.iter().map(|name| format!("{name} _")).chain(["made", "mapped", "extended"].map(str::to_owned));
    for condition in conditions {
        answers(program, &format!("T == (3 // 4), once (if {condition} T then 1) == 1"), &["{ T -> 4 }"]);
    }
    answers(program, "[asResult N || N <- [3 // 4]] == _L, 2.0 * head _L == T", &["{ T -> 4 }"]);
    evaluates(program, "halves [(3, 0.5)]", "[ 1.5 ]");
    evaluates(program, "collect (asResult (3 // 4))", "[ 2 ]");
    answers(program, "(1, 0.5) == P, inMixedTuple P 2, loose [X] == 1", &["{ P -> (1, 0.5), X -> 0.5 }"]);
}

#[test]
fn plain_arithmetic_works_on_finite_domains() {
    answers("", "domain [X] 1 9, X + 1 > 4.5, 2 * X < 15, X `mod` 3 == 0, indomain X", &["{ X -> 6 }"]);
    answers("", "domain [X] 1 2, X / 2 == Y, labeling [] [X]", &["{ X -> 1, Y -> 0.5 }", "{ X -> 2, Y -> 1 }"]);
    answers("", "domain [X] (-3) 3, abs X + X ^ 2 == 6, X + 1 #< 1, indomain X", &["{ X -> -2 }"]);
}

#[test]
fn constraints_leave_an_inner_search_tied_to_the_outside() {
    let program = "above X = Y <== Y > X + 1, Y * Z == 1, Z > 0.25";
    answers("", "collect (X + 1 // 2 * X) == L, X == 4", &["{ X -> 4, L -> [ 5, 8 ] }"]);
    answers(program, "once (above X) == Y, X == 1, Y == 2", &["no"]);
    answers(program, "once (above X) == Y, X == 1, Y == 4", &["no"]);
    answers(program, "once (above X) == Y, X == 1, Y == 3", &["{ X -> 1, Y -> 3 }"]);
    answers("", "X > 0, fails (if X < 0 then 1), collect (X < 1) == L", &["{ L -> [ true, false ] } { X > 0 }"]);
}

#[test]
fn long_and_mixed_sums_take_no_stack() {
    let program = "include \"cflpfd.toy\"\ninclude \"misc.toy\"\nstep S _ = (S #+ 1) + 1";
    let goal = "domain [X] 0 1, foldl' step X (copy 20000 0) == 40001, foldl' (+) Y (copy 100000 1) == 0";
    Folder::with(&[("main.toy", program)])
        .run(&["toy", "run", "main.toy", "--timeout=100", "--goal", goal])
        .prints(&["{ X -> 1, Y -> -100000 }"]);
}

#[test]
fn an_optimum_that_is_not_reached_is_no_answer() {
    answers("", "X > 1, minimize X == M", &["no"]);
    answers("", "X > 1, X /= 2, bb_minimize X [X] == M", &["{ X -> 3, M -> 3 }"]);
}

#[test]
fn branch_and_bound_ends_where_variables_are_unbounded() {
    let least = |conditions: &str, cost: &str, lines: &[&str]| {
        answers("", &format!("{conditions}, bb_minimize ({cost}) [_P, _Q, _R] == M"), lines);
    };
    least("_P > 0, _Q > 0, _R > 0, 2 * _P - 4 * _Q + 6 * _R >= 0.3", "_P - 2 * _Q + 3 * _R", &["{ M -> 1 }"]);
    least("_P >= 0, _C >= _P - _Q - _R + _S, _S >= 0.25, _Q + _R + 0.1 <= _P", "_C", &["{ M -> 1.25 }"]);
    least("_P >= 0, _P <= 1e12, _Q >= 0, _Q <= 1e12, _R == 0, _P - _Q >= 0.5", "_P - _Q", &["{ M -> 1 }"]);
    least("_P >= 0, 6 * _P - 10 * _Q + 4 * _R == 1", "_P", &["no"]);
    least("_P - _Q > 0.1, _P - _Q < 0.9", "_R", &["no"]);
    fails_with("", "_P - _Q > 0.1, _P - _Q < 1.9, bb_minimize _P [_P, _Q] == M", 3, "unbounded");
}

#[test]
fn mistakes_say_what_is_wrong() {
    fails_with("", "X < 1, minimize X == M", 3, "the cost is unbounded");
    fails_with("", "X >= 0, X * Y == 1, minimize X == M", 3, "not linear");
    fails_with("", "domain [X] 0 9, maximize X == M", 3, "depends on a finite-domain variable");
    fails_with("", "X > 0, trunc X == N", 3, "`trunc` needs a known value");
    fails_with("", "X / 0 == Y", 3, "division by zero");
    fails_with("", "X < exp 1000", 3, "infinite");
    fails_with("", "sqrt X == Y, X == -1", 3, "`sqrt` is not defined");
}
