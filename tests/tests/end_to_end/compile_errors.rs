//! Errors as a user meets them. `INSTA_UPDATE=always cargo test` rewrites the snapshots.

use toy_tests::Folder;

fn errors(program: &str, goal: &str) -> String {
    let run = Folder::with(&[("main.toy", program)]).run(&["toy", "run", "main.toy", "--goal", goal]);
    assert_eq!((run.status, run.output.as_str()), (Some(2), ""));
    run.errors
}

macro_rules! snapshots {
    ($($name:ident: $program:literal $(, $goal:literal)?;)*) => {$(
        #[test]
        fn $name() {
            insta::assert_snapshot!(errors($program, [$($goal,)? "true"][0]));
        }
    )*};
}

snapshots! {
    tokens: "a = \"open\nb = 'ab'\nc = \"\\q\"\nd = 1 § 2\ne = 1e999\n/* open";
    grammar: "a = [1, 2)\nb X\nc = if true 1\nd :: int ->\ndata t =\ne = (1,\n2)\nf X = X where\ng = 1 +\nh = 1.\n  i = 2";
    operators: "a = 1 < 2 < 3\nb = (1 + 2 *)\nc = 1 + * 2\ninfixl 5 +++\ninfixr 5 +++";
    names: "size [] = 0\na Xs = siez Xs + xs\nb = map\nc y = 1\nd :: itn\nd = 1\nsise :: int";
    declarations: "data t A = one B | one\ntype u = [u]\ntwo X = 1\ntwo = 2\none X = X\nX = 1\nf :: t\nf = 1\ndata int = n";
    patterns: "f (g X) = X\ng X = X\nh (if X then Y) = 1\ni X = Y where { X = 1; Y = [Y] }\nj = X@1\ndata t = t int\nk (t 1 2) = 1";
    types: "a = 1 + 'x'\nb :: A -> B\nb X = X\nc F = F F\nd = mod 2.5 2\ne = abs 1 2\nf :: int\nf X = X\ng [] = 0\ng (X, Y) = 1";
    several_kinds_in_one_run: "a = (1\nb = a + missing\nc = [1, true]";
    includes: "include \"msic.toy\"\ninclude misc";
    goals: "data nat = zero | succ nat", "suc zero == X, zero";
    unfinished_goal: "", "X == [1,";
}
