//! Prolog models: their syntax, control, library and constraints, and how programs and modules reach them.

use toy_tests::{Folder, MODES, Run};

fn with_model(model: &str) -> Folder {
    Folder::with(&[("main.toy", "includeclpfd \"model.pl\"\n"), ("model.pl", model)])
}

fn run(folder: &Folder, options: &[&str]) -> Run {
    folder.run(&[&["toy", "run", "main.toy", "--timeout=60"], options].concat())
}

/// Checks, in every mode, the list of the values that each goal gives `X`.
#[track_caller]
fn finds(model: &str, cases: &[(&str, &str)]) {
    let folder = with_model(model);
    for (goal, expected) in cases {
        let goal = format!("findall(X, ({goal}), Found), ( Found =@= {expected} -> Verdict = same ; true )");
        for mode in MODES {
            let run = run(&folder, &[&["--prolog", &goal], mode].concat());
            assert!(run.output.contains("Verdict -> same"), "{goal} {mode:?}: {run:?}");
        }
    }
}

#[test]
fn reads_standard_syntax() {
    let model = r#"
        :- module(shapes, [op(700, xfx, ===>)]).
        :- use_module(library(lists)), op(200, xf, squared).
        /* Comments may hold a stop. */ rule(a ===> b squared). % So may this.
        text('it''s\x21\', "ab", 0'a, 0''', 0x1f, 2'101, 1.5e2, 1_000).
        :- set_prolog_flag(double_quotes, chars).
        letters("ab").
        digits([D|Ds]) --> [D], { integer(D) }, !, digits(Ds).
        digits([]) --> [].
        peek(X), [X] --> [X], \+ [stop].
    "#;
    finds(
        model,
        &[
            ("rule(X)", "['===>'(a, squared(b))]"),
            (
                "text(A, B, C, D, E, F, G, H), X = [A,B,C,D,E,F,G,H]",
                r"[['it\'s!', [97,98], 97, 39, 31, 5, 150.0, 1000]]",
            ),
            ("letters(X)", "[[a, b]]"),
            ("X = [- 1, -1, 2-1, a- -1, -(-), 1-2-3, 2^3^4]", "[[-(1), -1, -(2,1), -(a,-1), -(-), (1-2)-3, 2^(3^4)]]"),
            ("phrase(digits(Ds), [1, 2, a], Rest), X = Ds-Rest", "[[1,2]-[a]]"),
            ("phrase(peek(_), [a, b], X)", "[[a, b]]"),
        ],
    );
}

#[test]
fn cuts_reach_as_far_as_their_clause() {
    let model = "
        n(1). n(2). n(3).
        first(X) :- n(X), X > 1, !.
        first(0).
        twice(X-Y) :- n(X), !, n(Y), Y > X, !.
        in_branch(X) :- ( n(X), X > 1, ! ; X = 8 ).
        in_branch(9).
        in_then(X) :- n(X), ( X =:= 2 -> ! ; true ).
        in_then(9).
        in_condition(X) :- ( n(X), !, X > 1 -> true ; X = none ).
        in_condition(9).
        in_call(X) :- call(( n(X), ! )) ; G = ( n(X), X > 1, ! ), G ; X = 9.
        keyed(a, 1). keyed(b, 2) :- !. keyed(a, 3). keyed(_, 4).
        kind([], empty). kind([_|_], cell).
    ";
    finds(
        model,
        &[
            ("first(X)", "[2]"),
            ("twice(X)", "[1-2]"),
            ("in_branch(X)", "[2]"),
            ("in_then(X)", "[1, 2]"),
            ("in_condition(X)", "[none, 9]"),
            ("in_call(X)", "[1, 2, 9]"),
            ("keyed(_, X)", "[1, 2]"),
            ("keyed(a, X)", "[1, 3, 4]"),
            ("kind(other, X)", "[]"),
            ("n(X), \\+ first(X)", "[1]"),
            ("( n(X) *-> true ; X = 0 )", "[1, 2, 3]"),
            ("n(X), forall(n(Y), Y =< X)", "[3]"),
        ],
    );
}

#[test]
fn arithmetic_is_prologs() {
    finds(
        "",
        &[
            ("member(E, [-7 // 2, -7 div 2, -7 rem 2, -7 mod 2, 7 mod -2]), X is E", "[-3, -4, -1, 1, -1]"),
            ("member(E, [6 / 3, 7 / 2, 2 ** 3, round(-2.5), 1 << 4]), X is E", "[2, 3.5, 8, -3, 16]"),
            ("X is 2 ^ 70 - 1", "[1180591620717411303423]"),
            ("member(X, [1, 1.0]), X =:= 1, X \\= 1", "[1.0]"),
        ],
    );
}

#[test]
fn the_library_handles_terms_and_lists() {
    finds(
        "last(_, mine). double(X, Y) :- Y is 2 * X.",
        &[
            ("length(X, N), ( N =:= 1 -> ! ; true )", "[[], [_]]"),
            ("nth1(I, [a, b], E), X = I-E", "[1-a, 2-b]"),
            ("reverse(X, [1, 2])", "[[2, 1]]"),
            ("permutation([1, 2], X)", "[[1, 2], [2, 1]]"),
            ("msort([f(a), b, 2, 1.5, [], g(a, a), 2], X)", "[[1.5, 2, 2, [], b, f(a), g(a, a)]]"),
            ("keysort([b-1, a-2, b-0], X)", "[[a-2, b-1, b-0]]"),
            ("maplist(double, [1, 2], Ys), foldl(plus, Ys, 0, X)", "[6]"),
            ("functor(T, point, 2), arg(1, T, 5), T =.. X", "[[point, 5, _]]"),
            ("findall(Y, true, X), Y = 1", "[[_]]"),
            ("setof(V, member(K-V, [b-2, a-3, b-1]), Vs), X = K-Vs", "[a-[3], b-[1, 2]]"),
            ("dif(f(A, B), f(1, 1)), member(A-B, [1-1, 1-2, 2-2]), X = A-B", "[1-2, 2-2]"),
            ("dif(X, 1-2), X = A-B, member(A-B, [3-4, 1-2])", "[3-4]"),
            ("dif([A, B], [C, D]), A = C, ( B = D, X = same ; X = apart )", "[apart]"),
            ("dif(A, B), X = [A, B], X ins 0..1, labeling([minimize(A + B)], X)", "[[0, 1]]"),
            ("last([1], X) ; G = last([1]), call(G, X) ; max_member(X, [1, 2])", "[mine, mine, 2]"),
        ],
    );
}

#[test]
fn constraints_have_both_spellings() {
    finds(
        "",
        &[
            ("domain([X], 0, 9), X in {1, 4, 7} /\\ \\ (2..5), indomain(X)", "[1, 7]"),
            ("X in -4..4, X mod 3 #= 2, X div 3 #< 0, label([X])", "[-4, -1]"),
            ("X in 0..4, X #< 1 #\\/ X #> 3 #<=> B, B #<==> 1, labeling([down], [X])", "[4, 0]"),
            ("X in -1..1, #\\ 2 // X #= 2, label([X])", "[-1, 0]"),
            ("X = [A, B], X ins 0..1, labeling([max(A + B), min(A)], X)", "[[1,1], [0,1], [1,0], [0,0]]"),
            ("X = [A, B], X ins 1..4, A * B #= 4, labeling([minimize(A + B)], X)", "[[2, 2]]"),
            ("X in 1..9, X rem 4 #= 0, maximize(indomain(X), X)", "[8]"),
            (
                "X = [_, _], X ins 0..3, scalar_product([2, 3], X, #=, 6), count(0, X, #=, 1), label(X)",
                "[[0,2], [3,0]]",
            ),
            ("X = [_, _], global_cardinality(X, [3-1, 5-_]), label(X)", "[[3, 5], [5, 3]]"),
            ("X = [_, _, _], circuit(X), label(X)", "[[2, 3, 1], [3, 1, 2]]"),
            ("assignment([2, 3, 1], X)", "[[3, 1, 2]]"),
            ("table([[1, X]], [[1, 5], [2, 6]]), element(_, [4, 5], X)", "[5]"),
            ("X in 0..3, cumulative([task(1, 2, _, 1, a), task(X, 1, _, 1, b)]), label([X])", "[0, 3]"),
            ("Y #> 2, Y #\\= 4, fd_dom(Y, X)", "[3 \\/ 5..sup]"),
        ],
    );
}

#[test]
fn a_cut_keeps_what_the_solver_was_told() {
    finds(
        "",
        &[
            ("Y in 0..9, once(( member(L, [3, 0]), Y #> L )), member(H, [6, 8]), Y #< H, fd_dom(Y, X)", "[4..5, 4..7]"),
            ("X = [A, B, C], X ins 0..1, indomain(A), once(indomain(B)), C #\\= A, label(X)", "[[0,0,1], [1,0,0]]"),
        ],
    );
}

#[test]
fn every_library_predicate_compiles() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../stdlib/prolog");
    let texts = std::fs::read_dir(folder).unwrap().map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap());
    let text: String = texts.collect();
    let mut names: Vec<_> = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').collect();
    names.extend(text.split_whitespace().filter(|word| word.chars().all(|c| "#\\/<=>@.".contains(c))));
    let atoms: Vec<_> = names.iter().map(|name| format!("'{}'", name.replace('\\', "\\\\"))).collect();
    run(&with_model(&format!("names([{}]).", atoms.join(","))), &["--prolog", "names(_)"]).prints(&["yes"]);
}

#[test]
fn evalfd_shares_unknowns_with_toy() {
    let folder = with_model("above([X], [Y]) :- Y in 0..5, Y #> X. word(_, [one]). bind([a], []).");
    for mode in MODES {
        let goal = |goal| run(&folder, &[&["--goal", goal], mode].concat());
        goal("evalfd \"above\" [1 + 1] == [Y], Y #< 5").prints(&["{ Y in 3..4 }"]);
        goal("evalfd \"above\" [X] == [1], X #>= 0").prints(&["{ X -> 0 }"]);
        goal("evalfd \"word\" [] == L").ends_with(3, "the model gives word([], [ one ])");
        goal("evalfd \"bind\" [X] == L").ends_with(3, "needs lists of integers");
        goal("evalfd \"absent\" [] == L").ends_with(3, "no Prolog predicate \"absent\"");
    }
}

#[test]
fn answers_show_terms_as_prolog_writes_them() {
    let run = run(&with_model(""), &["--prolog", "X = f('A b', (1 + 2) * 3, 2.0, a - -1, (p :- q), Y), _Z = 1."]);
    run.prints(&["{ X -> f('A b', (1+2)*3, 2.0, a- -1, (p :- q), Y) }"]);
}

#[test]
fn the_prompt_solves_prolog_goals() {
    let run = with_model("shade(red). shade(blue).").feed(&["toy"], b"/run(main)\n/prolog(shade(X), X \\= red)\n");
    assert!(run.output.contains("{ X -> blue }"), "{run:?}");
}

#[test]
fn errors_name_what_is_wrong() {
    let deep = format!("p({}a{}).", "f(".repeat(50_000), ")".repeat(50_000));
    for (model, status, words) in [
        ("p :-\n  true, assertz(q).", 2, "`assertz/1` is not supported in Prolog models\n --> model.pl:2:9"),
        ("p :- forall(true, writeln(a)).", 2, "`writeln/1`"),
        (":- table p/0.", 2, "the directive `table/1`"),
        (":- consult(other).", 2, "`includeclpfd`"),
        ("p :- a = b = c.", 2, "the priority of `=`"),
        ("p :- q", 2, "no full stop"),
        ("p('a).", 2, "not closed"),
        ("p :- 1.", 2, "a number cannot be a goal"),
        ("(a, b).", 2, "cannot be defined"),
        (&deep, 2, "at most 1000 deep"),
        (
            "\np :- q(1).",
            3,
            "`q/1` is not defined\n  in `prolog`, of the standard library\n  reached from `p/0`, at model.pl:2",
        ),
        ("p :- _ is _ + 1.", 3, "unbound variable"),
        ("p :- _ #= one + 1.", 3, "one is not a finite-domain expression"),
        ("p :- labeling([sideways], []).", 3, "no option sideways"),
    ] {
        run(&with_model(model), &["--prolog", "p"]).ends_with(status, words);
    }
    run(&with_model(":- dynamic q/0. p :- q."), &["--prolog", "p"]).prints(&["no"]);
    run(&Folder::with(&[("main.toy", "includecflpfd \"gone.pl\"")]), &["--goal", "true"]).ends_with(2, "gone.pl");
}

#[test]
fn files_may_repeat_a_predicate_but_not_change_it() {
    let folder = with_model("p(1).");
    folder.write("main.toy", b"includeclpfd \"model.pl\"\nincludeclpfd \"other.pl\"\nincludeclpfd \"model\"\n");
    folder.write("other.pl", b"p(1).");
    run(&folder, &["--prolog", "p(X)"]).prints(&["{ X -> 1 }"]);
    folder.write("other.pl", b"p(2).");
    run(&folder, &["--prolog", "p(X)"]).ends_with(2, "defined differently in two files");
    folder.write("other.pl", b":- multifile p/1. p(2).");
    run(&folder, &["--prolog", "p(X)"]).prints(&["{ X -> 1 }", "{ X -> 2 }"]);
}

#[test]
fn modules_and_libraries_pass_their_models_on() {
    let module = |name: &str| {
        format!(
            "module {name}\nexports\n  {name} :: [int]\nbody\n  includeclpfd \"{name}.pl\"\n  {name} = evalfd \"{name}\" []\n"
        )
    };
    let folder = with_model("both(_, [X, Y]) :- left(_, [X]), colour(red, Y).");
    folder.write("left.pl", b"left(_, [1]). last(_, mine).");
    folder.write("right.pl", b"right(_, [2]). colour(red, 7).");
    folder.precompile("left.toy", &module("left"));
    folder.precompile("right.toy", &module("right"));
    folder.precompile("pair.toy", "module pair\nextends\n  left\n  right\n");
    folder.remove("left.pl");
    folder.remove("right.pl");
    folder.write(
        "main.toy",
        b"include \"pair.toy\"\nincludeclpfd \"model.pl\"\nmain = (left, evalfd \"right\" [], evalfd \"both\" [])",
    );
    run(&folder, &[]).prints(&["([ 1 ], [ 2 ], [ 1, 7 ])"]);
    run(&folder, &["--prolog", "last([1], X), colour(C, _)"]).prints(&["{ X -> mine, C -> red }"]);

    folder.run(&["toyc", "build", "main.toy"]).ends_with(0, "");
    folder.remove("model.pl");
    folder.run(&["toyvm", "run", "main.tbc"]).prints(&["([ 1 ], [ 2 ], [ 1, 7 ])"]);
    folder.run(&["toyvm", "run", "main.tbc", "--call", "evalfd", "\"both\"", "[]"]).prints(&["[ 1, 7 ]"]);
    folder.run(&["toy", "run", "main.tbc", "--eval", "evalfd \"left\" []"]).prints(&["[ 1 ]"]);
}

#[test]
fn workers_and_shards_give_the_sequential_answers() {
    let folder = with_model(
        "factor(N, F) :- between(2, N, F), N mod F =:= 0, !.
         composite([N, F]) :- between(2, 400, N), factor(N, F), \\+ F = N.",
    );
    let answers = |options: &[&str]| run(&folder, &[&["--prolog", "composite(X)"], options].concat()).output;
    let sequential = answers(&["-j1"]);
    assert_eq!(sequential.lines().count(), 321);
    assert_eq!(answers(&["-j4", "--steal-stress"]), sequential);
    let sorted = |text: &str| {
        let mut lines: Vec<_> = text.lines().filter(|&line| line != "no").map(str::to_owned).collect();
        lines.sort();
        lines
    };
    let shards = ["--shard=0/3", "--shard=1/3", "--shard=2/3"].map(|shard| answers(&[shard])).concat();
    assert_eq!(sorted(&shards), sorted(&sequential));
    assert_eq!(sorted(&answers(&["--search=iterative-deepening"])), sorted(&sequential));
}

#[test]
fn large_models_compile_and_long_loops_take_no_memory() {
    let facts: String = (0..50_000).map(|n| format!("next({n}, {}).\n", n + 1)).collect();
    let folder = with_model(&format!("{facts}end(N, End) :- next(N, M), !, end(M, End).\nend(N, N)."));
    run(&folder, &["--prolog", "end(0, End)"]).prints(&["{ End -> 50000 }"]);
    let folder = with_model("down(0) :- !.\ndown(N) :- M is N - 1, down(M).");
    run(&folder, &["--prolog", "down(2000000)", "--max-memory=16M"]).prints(&["yes"]);
}
