//! Programs that are compiled against libraries without sources, and linked when they are loaded.

use toy_tests::Folder;

const SHAPES: &str = "include \"misc.toy\"
data shape = dot | square int | pair shape shape
type scene = [shape]
infixr 40 <>
A <> B = pair A B
area :: shape -> int
area dot = 0
area (square N) = N * N
area (pair A B) = area A + area B
grow K (square N) = square (N + K)
factor (grow K) = K
isMap map = true
";

const USER: &str = "include \"shapes.toy\"
scene :: scene
scene = [dot <> square 2 <> square 3, grow 1 (square 1)]
corners (square _) = 4
corners dot = 0
main = (map area scene, factor (grow 7), isMap map, corners (square 1))
";

const RESULT: &str = "([ 13, 4 ], 7, true, 4)";

fn deployed() -> Folder {
    let folder = Folder::with(&[]);
    folder.precompile("shapes.toy", SHAPES);
    folder.precompile("main.toy", USER);
    folder
}

#[test]
fn a_library_brings_its_types_fixities_and_includes() {
    let folder = deployed();
    folder.run(&["toyvm", "run", "main.tbc"]).prints(&[RESULT]);
    folder
        .run(&["toy", "run", "main.tbc", "-g", "corners X == 4, area X == 9, X == square 3"])
        .prints(&["{ X -> square 3 }"]);
    folder.write("bad.toy", b"include \"shapes.toy\"\nmain = area 1");
    folder.run(&["toyc", "check", "bad.toy"]).ends_with(2, "expected `shape`");
}

#[test]
fn a_rebuilt_library_that_still_fits_needs_no_rebuild_of_its_users() {
    let folder = deployed();
    let reordered = SHAPES.replace("dot | square int | pair shape shape", "ring | pair shape shape | square int | dot");
    let curried = SHAPES.replace("A <> B = pair A B", "(<>) = pair");
    for (text, result) in [
        (&format!("data new = a | b\nfirst = a\n{SHAPES}"), RESULT),
        (&reordered, RESULT),
        (&curried, RESULT),
        (&SHAPES.replace("N * N", "N * N * N"), "([ 35, 8 ], 7, true, 4)"),
    ] {
        folder.precompile("shapes.toy", text);
        folder.run(&["toyvm", "run", "main.tbc"]).prints(&[result]);
    }
}

#[test]
fn a_library_that_no_longer_fits_is_refused_by_name() {
    let folder = deployed();
    for (text, words) in [
        (SHAPES.replace("area", "size'"), "`area` is no longer exported"),
        (
            SHAPES.replace("shape -> int", "shape -> real"),
            "`area` had the type `shape -> int`, and now has `shape -> real`",
        ),
        (
            SHAPES.replace("dot |", "spot |").replace("area dot", "dot = spot\narea spot"),
            "`dot` is no longer the same constructor",
        ),
        (SHAPES.replace("shape", "figure"), "`shape`"),
        (
            SHAPES.replace(
                "grow K (square N) = square (N + K)\nfactor (grow K) = K",
                "grow :: int -> shape -> shape\ngrow K = id\nfactor _ = 1",
            ),
            "`grow`",
        ),
    ] {
        folder.precompile("shapes.toy", &text);
        let run = folder.run(&["toyvm", "run", "main.tbc"]);
        run.ends_with(2, words);
        run.ends_with(2, "cannot load main.tbc");
    }
}

#[test]
fn libraries_are_found_beside_the_program_or_in_a_folder() {
    let folder =
        Folder::with(&[("main.toy", USER), ("near.toy", "include \"vendor/shapes.toy\"\nmain = area (square 2)")]);
    folder.precompile("vendor/shapes.toy", SHAPES);
    folder.run(&["toyc", "build", "main.toy"]).ends_with(2, "cannot include");
    folder.run(&["toyc", "build", "main.toy", "-L", "vendor"]).ends_with(0, "");
    folder.run(&["toyvm", "run", "main.tbc"]).ends_with(2, "it needs shapes.tbc");
    folder.run(&["toyvm", "run", "main.tbc", "-L", "vendor"]).prints(&[RESULT]);
    folder.run(&["toyc", "build", "near.toy"]).ends_with(0, "");
    folder.run(&["toyvm", "run", "near.tbc"]).prints(&["4"]);
    std::fs::rename(folder.path("vendor/shapes.tbc"), folder.path("shapes.tbc")).unwrap();
    folder.run(&["toyvm", "run", "near.tbc"]).prints(&["4"]);
}

#[test]
fn a_bundle_needs_no_other_file_and_a_stripped_one_names_no_line() {
    let folder = Folder::with(&[("main.toy", "include \"half.toy\"\nmain = half 0")]);
    folder.precompile("half.toy", "half :: int -> int\nhalf N = div 2 N");
    folder.run(&["toyc", "build", "main.toy", "--bundle"]).ends_with(0, "");
    folder.run(&["toyc", "build", "main.toy", "--bundle", "--strip", "-o", "bare.tbc"]).ends_with(0, "");
    folder.remove("half.tbc");
    folder.run(&["toyvm", "run", "main.tbc"]).ends_with(3, "in `half`, at half.toy:2");
    folder.run(&["toyvm", "run", "bare.tbc"]).ends_with(3, "in `half`\n");
    assert!(!folder.read("bare.tbc").windows(4).any(|bytes| bytes == b".toy"));
}

#[test]
fn stripping_keeps_what_is_known_of_integers() {
    let folder = Folder::with(&[("main.toy", "double :: [int] -> int\ndouble [N] = 2 * N")]);
    folder.run(&["toyc", "build", "main.toy", "--strip", "-g", "double L == 3"]).ends_with(0, "");
    folder.run(&["toyvm", "run", "main.tbc"]).prints(&["no"]);
}

#[test]
fn a_file_that_two_libraries_hold_counts_once() {
    let folder = Folder::with(&[("common.toy", "data colour = red | green\nswap red = green\nswap green = red")]);
    folder.precompile("a.toy", "include \"common.toy\"\npick = (red, swap)");
    folder.precompile("b.toy", "module b\nparbody include \"common.toy\"\nexports judge :: (colour, colour -> colour) -> colour\nbody judge (C, swap) = swap C");
    for includes in
        ["include \"a.toy\"\ninclude \"b.toy\"", "include \"common.toy\"\ninclude \"b.toy\"\ninclude \"a.toy\""]
    {
        folder.write("main.toy", includes.as_bytes());
        let goal = "judge pick == green, judge (green, swap) == X, Y /= X";
        folder.run(&["toy", "run", "main.toy", "-g", goal]).prints(&["{ X -> red } { Y /= red }"]);
    }
}

#[test]
fn different_files_of_one_name_stay_apart() {
    let folder = Folder::with(&[("a/util.toy", "step X = X + 1"), ("b/util.toy", "step X = X + 2")]);
    folder.precompile("a/a.toy", "include \"util.toy\"\nfirst = step");
    folder.precompile("b/b.toy", "include \"util.toy\"\nsecond = step");
    folder.write("main.toy", b"include \"a/a.toy\"\ninclude \"b/b.toy\"\nmain = (first 0, second 0)");
    folder.run(&["toy", "run", "main.toy"]).prints(&["(1, 2)"]);
    folder.run(&["toy", "run", "main.toy", "-e", "step 0"]).ends_with(2, "means two things");
}

#[test]
fn a_module_that_two_files_hold_counts_once() {
    let base = "module base\nexports\n  type key\n  key :: key\nbody\n  data key = secret\n  key = secret";
    let folder = Folder::with(&[("base.toy", base)]);
    folder.precompile("a.toy", "module a\nimports base\nexports a :: key\nbody a = key");
    folder.precompile("b.toy", "module b\nimports base\nexports b :: key\nbody b = key");
    folder.write("main.toy", b"include \"a.toy\"\ninclude \"b.toy\"\ninclude \"base.toy\"\nmain = (a == b, a == key)");
    folder.run(&["toyc", "build", "main.toy"]).ends_with(0, "");
    folder.run(&["toyvm", "run", "main.tbc"]).prints(&["(true, true)"]);
}

#[test]
fn an_abstract_type_can_change_its_representation() {
    let library = |body: &str| {
        format!("module set\nexports\n  type set\n  one :: int -> set\n  pick :: set -> int\nbody\n{body}")
    };
    let folder = Folder::with(&[]);
    folder.precompile("set.toy", &library("  type set = [int]\n  one N = [N]\n  pick [N] = N"));
    folder.precompile(
        "main.toy",
        "include \"set.toy\"\nkeep :: set -> set\nkeep S = T <== T == S\nmain = pick (keep (one 5))",
    );
    folder.precompile("set.toy", &library("  data set = by (int -> int)\n  one N = by (+ N)\n  pick (by F) = F 0"));
    folder.run(&["toyvm", "run", "main.tbc"]).prints(&["5"]);
}

#[test]
fn libraries_that_use_each_other_are_refused() {
    let folder = Folder::with(&[]);
    folder.precompile("a.toy", "one = 1");
    folder.precompile("b.toy", "include \"a.toy\"\nmain = one");
    folder.write("a.tbc", &folder.read("b.tbc"));
    folder.run(&["toyvm", "run", "b.tbc"]).ends_with(2, "it uses itself");
}

const MAKER: &str = "module maker
exports
  type hidden
  type sealed
  data item = item int real
  pad :: [A] -> [A]
  viaItem :: item -> real -> bool
  viaPair :: (int, real) -> real -> bool
  viaHidden :: hidden -> real -> bool
  viaSealed :: sealed -> real -> bool
  someItem :: item
body
  data hidden = hidden [int]
  type sealed = [int]
  pad Xs = [_ | Xs]
  twice X = X + X
  viaItem (item N _) T :- twice N == T
  viaPair (N, _) T :- twice N == T
  viaHidden (hidden [N]) T :- twice N == T
  viaSealed [N] T :- twice N == T
  someItem = _
";

const CHOOSER: &str = "module chooser
parameters
  type element
  test :: element -> real -> bool
exports
  someElement :: real -> bool
body
  someElement T :- test _ T
";

const TAKER: &str = "module taker
parbody
  include \"halves.toy\"
  include \"misc.toy\"
  twice X = X + X
  viaInt :: int -> real -> bool
  viaInt N T :- twice N == T
imports
  maker
  chooser (type element to int, op test to viaInt)
exports
  cases :: [real -> bool]
body
  viaList :: [int] -> real -> bool
  viaList [N] T :- twice N == T
  padAgain Xs = pad Xs
  padded T :- viaList (pad []) T
  paddedAgain T :- viaList (padAgain []) T
  paddedHidden T :- viaHidden (head (pad [])) T
  paddedPair T :- viaPair (head (pad [])) T
  number T :- viaInt (someNumber 0) T
  taken T :- takeApart someItem T
  takeApart (item N _) T :- twice N == T
  anItem T :- viaItem _ T
  aPair T :- viaPair _ T
  aHidden T :- viaHidden _ T
  aSealed T :- viaSealed _ T
  cases = [padded, paddedAgain, paddedHidden, paddedPair, number, taken, anItem, aPair, aHidden, aSealed, someElement]
";

#[test]
fn an_integer_from_another_unit_gets_no_fraction() {
    let folder = Folder::with(&[]);
    folder.precompile("halves.toy", "someNumber Least = N <== N >= Least");
    folder.precompile("maker.toy", MAKER);
    folder.precompile("chooser.toy", CHOOSER);
    folder.precompile("taker.toy", TAKER);
    let solutions = "[length (collect (if Case Sum then 1)) || Case <- cases]";
    for (sum, count) in [("3", "0"), ("4", "1")] {
        let expected = format!("[ {} ]", [count; 11].join(", "));
        folder.run(&["toy", "run", "taker.tbc", "--eval", &solutions.replace("Sum", sum)]).prints(&[&expected]);
    }
    folder.run(&["toyvm", "run", "maker.tbc", "--call", "viaItem", "{\"var\": \"I\"}", "3"]).prints(&["no"]);
}

#[test]
fn marking_integers_for_other_units_leaves_no_choice_points() {
    let folder = Folder::with(&[]);
    let count = "data item = item int real
count (item N _) = N <== N >= 1000
count (item N R) = count (item (N + 1) R) <== N < 1000
main = count (item 0 0.5)";
    folder.precompile("count.toy", count);
    let run = folder.run(&["toyvm", "run", "count.tbc", "--stats"]);
    assert!(run.output == "1000\n" && run.errors.contains("choice points:   0\n"), "{run:?}");
}
