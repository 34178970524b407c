//! Terms with shared parts, and loops over long terms. A walk of every path, or of the whole term at each step, would hit
//! the time limit.

use toy_tests::{Folder, answers};

const TERMS: &str = r#"
include "misc.toy"
data web = end int | knot web web
doubled N W = if N == 0 then W else doubled (N - 1) (knot W W)
tower N W = if N == 0 then W else knot Below Below where Below = tower (N - 1) W
woven N A B = if N == 0 then A else woven (N - 1) (knot A B) (knot B A)
count From To = if From > To then [] else [From | count (From + 1) To]
unknowns N = if N == 0 then [] else [_ | unknowns (N - 1)]
"#;

fn prints(program: &str, query: &[&str], lines: &[&str]) {
    let folder = Folder::with(&[("main.toy", &format!("{TERMS}{program}"))]);
    for mode in ["--native=never", "--native=always"] {
        folder.run(&[&["toy", "run", "main.toy", "--timeout=60", mode], query].concat()).prints(lines);
    }
}

fn holds(program: &str, goal: &str) {
    prints(program, &["--goal", goal, "-n1", "--max-memory=500M"], &["yes"]);
}

#[test]
fn equality_takes_time_for_the_parts() {
    for shape in ["doubled 200", "tower 200", "woven 200 (end 0)"] {
        holds("", &format!("{shape} (end 1) == {shape} (end _X), _X == 1"));
        holds("", &format!("_W == {shape} (end (abs 1)), _W == {shape} (end 1)"));
        holds("", &format!("({shape} (end (abs 1)) == {shape} (end 1)) == true"));
        holds("", &format!("fails (if {shape} (end 1) == {shape} (end 2) then 1)"));
    }
    prints("", &["--goal", "_W == doubled 200 _W"], &["no"]);
}

#[test]
fn disequality_takes_time_for_the_parts() {
    for shape in ["doubled 200", "tower 200", "woven 200 (end 0)"] {
        prints("", &["--goal", &format!("{shape} (end 1) /= {shape} (end 1)")], &["no"]);
        holds("", &format!("({shape} (end 1), abs 1) /= ({shape} (end 1), 2)"));
        holds("", &format!("{shape} (end _X) /= {shape} (end 1)"));
    }
}

#[test]
fn each_place_where_shared_terms_may_differ_is_an_alternative() {
    for shape in ["doubled", "tower"] {
        prints("", &["--count", "--goal", &format!("{shape} 11 (end X) /= {shape} 11 (end 1)")], &["2048"]);
    }
}

#[test]
fn collected_values_keep_their_sharing() {
    holds("", "collect (doubled 200 (end (1 // 2))) == [doubled 200 (end 1), doubled 200 (end 2)]");
    holds("", "once (once (woven 200 (end 0) (end _X))) == woven 200 (end 0) (end 5), _X == 5");
}

#[test]
fn a_list_is_split_at_each_place_in_linear_time() {
    for list in ["count 1 100000", "unknowns 100000", "zip (count 1 100000) (unknowns 100000)"] {
        holds("", &format!("_L == {list}, _Front ++ _Back == _L, _Back == []"));
    }
}

#[test]
fn an_accumulator_is_not_walked_again() {
    let program = "stack [] Done Done :- true\nstack [X | Xs] Below Done :- Next == [X | Below], stack Xs Next Done\n\
                   data tree = tip | node tree int tree\n\
                   insert tip K = node tip K tip\n\
                   insert (node L J R) K = if K < J then node (insert L K) J R else node L J (insert R K)\n\
                   size tip = 0\nsize (node L _ R) = size L + 1 + size R";
    holds(program, "stack (unknowns 100000) [] _L, length _L == 100000");
    holds(program, "length (foldl' (flip (:)) [] (map abs (count 1 100000))) == 100000");
    holds(program, "size (foldl' insert tip [mod (K * 7919) 50021 || K <- count 1 30000]) == 30000");
}

#[test]
fn the_occurs_check_sees_into_terms_that_it_has_met_often() {
    let program = "often 0 _ :- true\noften N T :- N > 0, _ == [T], often (N - 1) T";
    let long = "_L == unknowns 300, often 20 _L";
    for (goal, lines) in [
        ("last _L == knot _A _B, _B == foldl knot (end 0) [_A] ", &["yes"]),
        ("last _L == knot _A _B, _B == foldr knot _A _L", &["no"]),
        ("_T == foldr knot _A _L, often 20 _T, _A == knot _B _B, _B == knot _T _T", &["no"]),
        ("_T == foldr knot _A _L, often 20 _T, _A == _B, _B /= end 1, _B == _C, _C == knot _T _T", &["no"]),
        ("_T == foldr knot _A _L, if (_A == end 1) then often 20 _T /\\ false else _A == knot _T _T", &["no"]),
    ] {
        answers(&format!("{TERMS}{program}"), &format!("{long}, {goal}"), lines);
    }
}

#[test]
fn what_was_seen_in_a_failed_branch_is_forgotten() {
    let program = "often 0 _ :- true\noften N T :- N > 0, _ == [T], often (N - 1) T\n\
                   first T A :- A == end 1, often 20 T, false\nfirst T A :- A == knot T T";
    let goal = "_T == foldr knot _A (map end (count 1 300)), first _T _A";
    prints(program, &["--goal", goal], &["no"]);
}

#[test]
fn an_unused_component_does_not_hold_on_to_the_others() {
    let program = "
pair [] = ([], 0)
pair [X | Xs] = ([X | Rest], End) where (Rest, End) = pair Xs
triple [] = ([], 1, 2)
triple [X | Xs] = ([X | Rest], A, B) where (Rest, A, B) = triple Xs
data result = result [int] int
record [] = result [] 3
record [X | Xs] = result [X | Rest] End where (result Rest End) = record Xs
ofPair N = [length Xs, abs End] where (Xs, End) = pair (count 1 N)
ofTriple N = [length Xs, A + B] where (Xs, A, B) = triple (count 1 N)
ofRecord N = [length Xs, End] where (result Xs End) = record (count 1 N)";
    let query = ["--eval", "[ofPair 1000000, ofTriple 1000000, ofRecord 1000000]", "--max-memory=16M"];
    prints(program, &query, &["[ [ 1000000, 0 ], [ 1000000, 3 ], [ 1000000, 3 ] ]"]);
}

#[test]
fn an_answer_does_not_depend_on_when_the_collector_runs() {
    let program = "
evaluated X = strict' (const true) X
tangle N X :- evaluated P, evaluated Q, later N [Q, P] X where P = A + 2 * B
                                                               Q = C + 3 * D
later 0 [P, Q] X :- P + Q + X /= 1
later N Sums X :- N > 0, length (count 1 N) == N, later 0 Sums X";
    for work in [1, 200_000] {
        prints(program, &["--goal", &format!("tangle {work} X")], &["{ X + _A + _B + 3 * _C + 2 * _D /= 1 }"]);
    }
}
