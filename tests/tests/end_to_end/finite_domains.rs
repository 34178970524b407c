use toy_tests::{answers, evaluates, fails_with};

const QUEENS: &str = r#"
include "cflpfd.toy"
include "miscfd.toy"
include "misc.toy"
queens N Options = Qs <== hasLength Qs N, domain Qs 1 N, safe Qs, labeling Options Qs
safe [] :- true
safe [Q | Qs] :- andL (zipWith (apart Q) (iterate (+ 1) 1) Qs), safe Qs
apart Q D R :- Q #\= R, Q #+ D #\= R, Q #- D #\= R
"#;

#[test]
fn queens_are_counted_in_either_order() {
    evaluates(
        QUEENS,
        "[length (collect (queens N Options)) || Options <- [[], [ff]], N <- [3, 5, 6]]",
        "[ 0, 10, 4, 0, 10, 4 ]",
    );
}

#[test]
fn a_sum_built_by_a_fold_is_one_constraint() {
    for fold in ["foldl", "foldr", "foldl'"] {
        answers(
            "",
            &format!("domain [X, Y] 0 9, {fold} (#+) 1 [X, 2 #* Y, X] #<= Y #+ 6"),
            &["{ 2 #* X #+ Y #<= 5, X in 0..2, Y in 0..5 }"],
        );
    }
}

#[test]
fn a_shared_sum_is_read_once() {
    answers("include \"cflpfd.toy\"\ndouble X = X #+ X", "iterate double X !! 50 #= 2^51", &["{ X -> 2 }"]);
}

#[test]
fn a_sum_is_a_number_once_its_operands_are() {
    answers(
        "include \"cflpfd.toy\"\nlater X S = S + 1 <== S #> 0, X == 4",
        "later X (X #+ 1) == N",
        &["{ X -> 4, N -> 6 }"],
    );
    answers("", "domain [X] 1 2, P == (X #* 3, 0)", &["{ P -> (_A, 0) } { 3 #* X #= _A, X in 1..2, _A in 3..6 }"]);
    answers("", "domain [X] 1 2, once [id (X #+ 1)] == [Y], Y #> 3", &["no"]);
    answers("", "X == X #+ 1", &["no"]);
}

#[test]
fn patterns_and_equality_respect_domains() {
    let program = "name 1 = \"one\"\nname 2 = \"two\"\nname 3 = \"three\"";
    answers(program, "domain [X] 1 9, name (X #+ 1) == N", &["{ X -> 1, N -> \"two\" }", "{ X -> 2, N -> \"three\" }"]);
    answers("", "domain [X] 1 3, X == 2.5", &["no"]);
    answers("", "domain [X, Y] 1 3, X #\\= Y, X == Y", &["no"]);
    answers("", "domain [X] 1 3, X #= Y", &["{ Y -> X } { X in 1..3 }"]);
}

#[test]
fn disequalities_move_into_the_solver() {
    answers("", "X /= 2, X /= Y, domain [X] 1 3, Y == 3", &["{ X -> 1, Y -> 3 }"]);
    answers("", "(X, 0) /= (Y, 0), domain [X, Y] 1 2, labeling [] [X]", &["{ X -> 1, Y -> 2 }", "{ X -> 2, Y -> 1 }"]);
    answers("", "P /= [1, 1], P == [X, Y], domain [X] 1 1, domain [Y] 1 2", &["{ P -> [ 1, 2 ], X -> 1, Y -> 2 }"]);
}

#[test]
fn a_constraint_as_a_value_is_true_and_then_false() {
    answers("", "domain [X] 0 5, (X #< 2) == B", &["{ B -> true } { X in 0..1 }", "{ B -> false } { X in 2..5 }"]);
    evaluates(
        "include \"cflpfd.toy\"\nout = (X, Y) <== domain [X, Y] 0 3, domain [X, Y] 1 2 == false, labeling [] [X, Y]",
        "length (collect out)",
        "12",
    );
}

#[test]
fn an_unknown_relation_is_enumerated() {
    answers("", "sum [1, 1] R 3", &["{ R -> (#\\=) }", "{ R -> (#<) }", "{ R -> (#<=) }"]);
}

#[test]
fn constraints_leave_an_inner_search_with_its_values() {
    let program = "include \"cflpfd.toy\"\nrising = [X, Y] <== domain [X, Y] 1 4, X #< Y, Y #\\= 3";
    answers(program, "once rising == [A, B], A == 2", &["{ A -> 2, B -> 4 }"]);
    answers(
        "",
        "domain [X] 1 5, fails (if X #> 9 then 1), collect (X #> 3) == L",
        &["{ L -> [ true, false ] } { X in 1..5 }"],
    );
}

/// Each constraint is posted on unknowns and labeled, and its meaning is tested on every tuple by plain functions.
#[test]
fn constraints_have_the_solutions_of_their_plain_meanings() {
    let pairs = [
        ("A #/ B #= C", "if B == 0 then false else A `div` B == C"),
        ("A #& B #= C", "if B == 0 then false else A `mod` B == C"),
        ("fd_abs (A #- B) #= C", "abs (A - B) == C"),
        ("fd_minimum [A, B] #+ fd_maximum [A, C, A] #= 1", "min A B + max A C == 1"),
        ("belongs A [3, -1, 3] /\\ not (belongs B [0, 1])", "member A [3, -1] /\\ notMember B [0, 1]"),
        (
            "truth (A #< B) #+ truth (domain [B, C] 0 1) #= C",
            "bit (A < B) + bit (all (flip member [0, 1]) [B, C]) == C",
        ),
        ("truth ((A #= 1) #=> not (sum [B, C] (#>) 2)) #= 0", "(A == 1) /\\ B + C > 2"),
        ("truth ((A #> 0) #<=> (belongs B [1] #\\/ (C #= A))) #= 1", "(A > 0) == ((B == 1) \\/ (C == A))"),
        ("reify (#\\=) A B #= truth (isSmall C)", "(A /= B) == (C < 1)"),
        ("count A [B, C, 1] (#>=) 2", "length (filter (== A) [B, C, 1]) >= 2"),
        ("all_different' [A, B, C, 0] [on domains]", "length (nub [A, B, C, 0]) == 4"),
        ("all_different' [A, B #+ 1, C] [on range]", "length (nub [A, B + 1, C]) == 3"),
        ("element A [B, 2, A] C", "if A < 1 then false else [B, 2, A] !! (A - 1) == C"),
        ("circuit [A, B, C]", "member [A, B, C] [[2, 3, 1], [3, 1, 2]]"),
        ("assignment [A, B] [C, 1]", "[A, B, C] == [2, 1, 2]"),
        ("table [A, B, A] [[1, 2, 1], [0, 0, 1], [-2, 3, -2]]", "member (A, B) [(1, 2), (-2, 3)]"),
        ("global_cardinality [A, B] [0, 1] [C, 1]", "(bit (A == 0) + bit (B == 0) == C) /\\ ((A == 1) /= (B == 1))"),
        ("lex_less [A, B] [C, A]", "A < C \\/ (A == C) /\\ B < A"),
        ("serialized [A, B] [2, 3]", "A + 2 <= B \\/ B + 3 <= A"),
        ("cumulative' [A, B] [2, 2] [1, 2] C [precedences [d (1, 2, lift 1)]]", "A < B /\\ C >= 2 + bit (B == A + 1)"),
    ];
    let mut program = String::from(
        "include \"cflpfd.toy\"\ninclude \"misc.toy\"\nbit B = if B then 1 else 0\nisSmall X = X #< 1\n\
         agree F G = if Found /= [] then all (flip member Found) Wanted /\\ (length Found == length Wanted) else false\n  \
           where Found = collect (solution F)\n        \
                 Wanted = [(A, B, C) || A <- values, B <- values, C <- values, G A B C]\n\
         values = [-2, -1, 0, 1, 2, 3]\n\
         solution F = (A, B, C) <== domain [A, B, C] (-2) 3, F A B C, labeling [] [A, B, C]\n",
    );
    for (index, (constraint, meaning)) in pairs.iter().enumerate() {
        program += &format!("constraint{index} A B C = {constraint}\nmeaning{index} A B C = {meaning}\n");
    }
    let checks: Vec<_> =
        (0..pairs.len()).map(|index| format!("({index}, agree constraint{index} meaning{index})")).collect();
    evaluates(&program, &format!("[Index || (Index, Agrees) <- [{}], not Agrees]", checks.join(", ")), "[]");
}

#[test]
fn truth_leaves_no_choice() {
    answers("", "domain [X] 0 5, truth (X #> 2) == T", &["{ truth (X #>= 3) #= T, X in 0..5, T in 0..1 }"]);
}

#[test]
fn a_global_constraint_on_known_values_is_a_test() {
    evaluates("", "(all_different [1, 2, 1], circuit [2, 1], lex_lesseq [1] [1])", "(false, true, true)");
}

#[test]
fn labeling_options_set_the_order() {
    let program = "include \"cflpfd.toy\"\n\
                   pair Options = (X, Y) <== domain [X] 1 3, domain [Y] 0 1, labeling Options [X, Y]";
    evaluates(program, "collectN 3 (pair [down])", "[ (3, 1), (3, 0), (2, 1) ]");
    evaluates(program, "collectN 3 (pair [ff, enum])", "[ (1, 0), (2, 0), (3, 0) ]");
    evaluates(program, "collectN 3 (pair [maxi, mini, bisect])", "[ (1, 0), (2, 0), (3, 0) ]");
    answers("", "domain [X, Y] 0 3, X #+ Y #<= 4, labeling [toMaximize (X #* Y)] [X, Y]", &["{ X -> 2, Y -> 2 }"]);
}

#[test]
fn an_impossible_cycle_fails_without_creeping() {
    answers("", "domain [X, Y] 0 (10^15), X #> Y, Y #> X", &["no"]);
}

#[test]
fn sets_agree_with_lists() {
    let program =
        "include \"cflpfd.toy\"\na = list_to_fdset [5, 1, 2, 3, 9]\nb = range_to_fdset (uni (cte 3 4) (cte 9 10))";
    evaluates(
        program,
        "map fdset_to_list [fdset_union a b, fdset_intersection a b, fdset_subtract a b, fdset_del_element b 4]",
        "[ [ 1, 2, 3, 4, 5, 9, 10 ], [ 3, 9 ], [ 1, 2, 5 ], [ 3, 9, 10 ] ]",
    );
    answers(
        program,
        "not (fdset_member X a), domain [X] 0 6, (fd_min X, fd_size X, fd_set X) == T",
        &["{ T -> (0, 3, [ interval 0 0, interval 4 4, interval 6 6 ]) } { X in 0 \\/ 4 \\/ 6 }"],
    );
}

#[test]
fn mistakes_name_the_constraint_and_the_line() {
    let program = "include \"cflpfd.toy\"\nsolve Xs :- true,\n  labeling [] Xs";
    fails_with(program, "solve [X]", 3, "`labeling` needs bounded variables");
    fails_with(program, "solve [1 | Xs]", 3, "in `solve`, at main.toy:3");
    fails_with("", "domain [X] 1 High", 3, "`domain`: the upper bound must be known");
    fails_with("", "domain [X] 0 (2^70)", 3, "is not an integer from");
    fails_with("", "scalar_product [1] [X, Y] (#=) 0", 3, "`scalar_product` needs lists of equal length");
    fails_with("", "serialized [X, Y] [1]", 3, "`serialized` needs lists of equal length, but is given 2 and 1");
    fails_with("", "table [X] [[1], [Y]]", 3, "`table`: the value must be known");
    fails_with("", "global_cardinality [X] [1, 1] [A, B]", 3, "the value 1 twice");
    fails_with("", "fd_minimum [] == M", 3, "`fd_minimum` needs at least one element");
    // With a bridge, the library labels in steps, and has its own copy of the message.
    let open_cost = "has given all its variables values, but the cost is still unknown; add the cost to the list";
    for bridge in ["", "X #== R, R + Z > 0.5, "] {
        fails_with("", &format!("domain [X, Y] 0 1, {bridge}labeling [toMinimize Y] [X]"), 3, open_cost);
    }
    fails_with("", "X #= 2^200", 3, "too large");
}

#[test]
fn an_exact_count_can_be_tested_and_denied() {
    answers("", "exactly 1 [1, 2] 2 == B", &["{ B -> false }"]);
    answers("", "exactly 1 [X] (2^70) == B", &["{ B -> false }"]);
    answers("", "exactly 1 [X, 1] 2 == B, X == 0", &["{ X -> 0, B -> false }"]);
}
