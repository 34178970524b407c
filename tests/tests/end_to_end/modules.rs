//! The module language. Every case runs from sources, and again with all but its last file precompiled.

use toy_tests::{Folder, Run};

fn both_ways(files: &[(&str, &str)], query: &[&str]) -> [Run; 3] {
    let ((main, text), libraries) = files.split_last().unwrap();
    let (sources, precompiled) = (Folder::with(files), Folder::with(&[]));
    libraries.iter().for_each(|(name, text)| precompiled.precompile(name, text));
    precompiled.write(main, text.as_bytes());
    let run =
        |folder: &Folder, mode: &[&str]| folder.run(&[&["toy", "run", main, "--timeout=10"], query, mode].concat());
    [run(&sources, &[]), run(&sources, &["--no-optimize", "--gc-stress"]), run(&precompiled, &[])]
}

#[track_caller]
fn gives(files: &[(&str, &str)], goal: &str, lines: &[&str]) {
    both_ways(files, &["-g", goal, "-n", &lines.len().to_string()]).iter().for_each(|run| run.prints(lines));
}

#[track_caller]
fn refuses(files: &[(&str, &str)], goal: &str, words: &str) {
    both_ways(files, &["-g", goal]).iter().for_each(|run| run.ends_with(2, words));
}

const COUNTER: (&str, &str) = (
    "counter.toy",
    "module counter
exports
  type counter
  type pair = (counter, counter)
  data mark = mark counter | none
  infixr 60 +>
  zero :: counter
  (+>) :: int -> counter -> counter
  both :: pair
  value :: counter -> int
body
  type counter = int
  zero = 0
  N +> C = hidden N + C
  both = (zero, 1)
  value C = C
  hidden N = N",
);

const BOX: (&str, &str) = (
    "box.toy",
    "module box
parameters
  type item
  fill :: item
  mix :: item -> item -> item
exports
  data box = box item
  new :: box
  stir :: box -> box
  mixer :: item -> item -> item
body
  new = box fill
  stir (box X) = box (mix X X)
  mixer = mix",
);

#[test]
fn an_abstract_synonym_is_a_type_of_its_own_outside() {
    let files = [COUNTER, ("main.toy", "include \"counter.toy\"")];
    gives(&files, "value (1 +> 2 +> zero) == N, value (snd both) == M", &["{ N -> 3, M -> 1 }"]);
    for leak in ["value 1 == 1", "zero + 1 == 1", "snd both == 1", "mark 1 == none"] {
        refuses(&files, leak, "type mismatch");
        Folder::with(&[COUNTER]).run(&["toy", "run", "counter.toy", "-g", leak]).ends_with(2, "type mismatch");
    }
    refuses(&files, "hidden 1 == 1", "unknown name `hidden`");
}

#[test]
fn a_parameter_can_be_bound_to_any_kind_of_function() {
    for (binding, definitions, expected) in [
        ("int, op fill to one, op mix to (+)", "one = 1", "box 2"),
        ("int, op fill to one, op mix to add", "one = 1\n  add = (+)", "box 2"),
        ("int, op fill to one, op mix to add", "one = 1\n  add X = (+ X)", "box 2"),
        ("tree, op fill to leaf, op mix to fork", "data tree = leaf | fork tree tree", "box (fork leaf leaf)"),
        ("[int], op fill to some, op mix to (++)", "include \"misc.toy\"\n  some = [1]", "box [ 1, 1 ]"),
        ("int -> int, op fill to abs, op mix to twice", "twice F G X = F (G X)", "box (twice abs abs)"),
    ] {
        let user = format!("module main\nparbody\n  {definitions}\nextends\n  box (type item to {binding})");
        gives(&[BOX, ("main.toy", &user)], "stir new == B", &[&format!("{{ B -> {expected} }}")]);
    }
}

#[test]
fn a_parameter_that_chooses_does_so_at_each_use() {
    let user = "module main\nparbody\n  type item = int\n  fill = 1\n  fill = 2\nextends box (op mix to (*))";
    let answers = ["{ B -> box 1, F -> (*) }", "{ B -> box 4, F -> (*) }"];
    gives(&[BOX, ("main.toy", user)], "stir new == B, mixer == F", &answers);
}

#[test]
fn equal_bindings_mean_one_copy_and_others_share_nothing() {
    let base = ("base.toy", "module base\nexports one :: int\nbody one = 1");
    let user = |name: &str, mix: &str| {
        let used = format!("box (type item to int, op fill to one, op mix to {mix})");
        format!("module {name}\nimports\n  base\n  {used} renaming (op new to {name}) exporting ops {name}")
    };
    let (a, b, c) = (user("a", "(+)"), user("b", "(+)"), user("c", "(*)"));
    let main = ("main.toy", "module main\nextends\n  a\n  b\n  c");
    let files = [BOX, base, ("a.toy", &a), ("b.toy", &b), ("c.toy", &c), main];
    gives(&files, "a == b, c == X", &["{ X -> box 1 }"]);
    refuses(&files, "a == c", "type mismatch");
}

#[test]
fn renaming_takes_the_fixity_along_and_makes_no_new_thing() {
    let main =
        "module main\nextends counter renaming (op (+>) to (<+), op none to nothing, op zero to both, op both to zero)";
    let files = [COUNTER, ("main.toy", main)];
    gives(&files, "value (1 <+ 2 <+ both) == N, nothing == M", &["{ N -> 3, M -> none }"]);
    refuses(&files, "none == X", "unknown name `none`");
}

#[test]
fn a_clash_is_an_error_only_where_the_name_is_used_or_exported() {
    let a = ("a.toy", "module a\nexports f, g :: int\nbody\n  f = 1\n  g = 2");
    let b = ("b.toy", "module b\nexports f :: int\nbody f = 3");
    let plain = ("main.toy", "include \"a.toy\"\ninclude \"b.toy\"");
    gives(&[a, b, plain], "g == X", &["{ X -> 2 }"]);
    refuses(&[a, b, plain], "f == X", "`a.toy` and `b.toy` each give one");
    refuses(&[a, b, ("main.toy", "module main\nextends\n  a\n  b")], "true", "`f` means two things");
    refuses(
        &[a, ("main.toy", "module main\nextends a\nexports f :: int\nbody f = 4")],
        "true",
        "two things are exported",
    );
    gives(
        &[a, b, ("main.toy", "module main\nimports\n  a\n  b\nexports f :: int\nbody f = g")],
        "f == X",
        &["{ X -> 2 }"],
    );
}

#[test]
fn mistakes_in_a_module_are_named() {
    for (text, words) in [
        ("module other", "must be in a file called other.toy"),
        ("module main\nf = 1", "expected the name of a section"),
        ("module main\nbody\n  f = 1\nexports\n  f :: int", "`exports` is out of place"),
        ("module main\nbody\n  f = body", "`body` is a reserved word"),
        ("module main\nimports main", "cycle"),
        ("module main\nimports nowhere", "there is no nowhere.toy or nowhere.tbc"),
        ("module main\nimports counter renaming (op zeor to z)", "did you mean `zero`"),
        ("module main\nimports counter exporting types zero", "no type arrives from `counter` as `zero`"),
        ("module main\nimports counter (type t to int)", "has no type parameter `t`"),
        ("module main\nimports counter renaming op zero to z", "expected `(`"),
        ("module main\nimports box (type item to A, op fill to true, op mix to (==))", "`A` is not a parameter"),
        (
            "module main\nimports box (type item to bool, op fill to true, op mix to (+))",
            "needs the type `bool -> bool -> bool`",
        ),
        ("module main\nimports box (type item to bool, op fill to true)", "nothing is bound to the parameter `mix`"),
        ("module main\nexports f :: int", "has a type, but no rules"),
        ("module main\nexports f = 1", "rules belong in `body`"),
        ("module main\nexports type t A\nbody type t = int", "`body` gives `t` 0 parameters"),
        ("module main\nexports type t", "does not define the type `t`"),
        ("module main\nparbody f = 1\nexports f :: bool", "no rules in this section"),
        ("module main\nparbody f = 1\nbody f = 2", "is defined in `parbody`"),
        ("module main\nparbody f = g\nbody g = 2", "unknown name `g`"),
        ("module main\nparameters type t", "has parameters"),
    ] {
        refuses(&[COUNTER, BOX, ("main.toy", text)], "true", words);
    }
}

#[test]
fn a_module_with_parameters_is_checked_by_itself() {
    let folder = Folder::with(&[BOX, ("bad.toy", "module bad\nparameters\n  type t\n  x :: t\nbody f = x + 1")]);
    folder.run(&["toyc", "check", "box.toy"]).ends_with(0, "");
    folder.run(&["toyc", "check", "bad.toy"]).ends_with(2, "found `t`");
    folder.run(&["toyc", "build", "box.toy"]).ends_with(0, "");
    folder.run(&["toyvm", "inspect", "box.tbc"]).ends_with(0, "");
    folder.run(&["toyvm", "run", "box.tbc", "--call", "new"]).ends_with(2, "module with parameters");
}

#[test]
fn an_unknown_function_is_guessed_across_modules() {
    let library = (
        "twice.toy",
        "module twice\nexports\n  data nat = z | s nat\n  twice :: (A -> A) -> A -> A\nbody twice F X = F (F X)",
    );
    let main = ("main.toy", "include \"twice.toy\"\ndouble z = z\ndouble (s N) = s (s (double N))");
    gives(&[library, main], "twice F (s z) == s (s (s (s z)))", &["{ F -> double }"]);
}

#[test]
fn a_tower_of_doubling_copies_is_refused() {
    let folder = Folder::with(&[("m0.toy", "module m0\nparameters type t")]);
    for level in 1..=40 {
        let (name, below) = (format!("m{level}"), level - 1);
        let uses = format!("  m{below} (type t to [t])\n  m{below} (type t to (t, int))");
        folder.write(&format!("{name}.toy"), format!("module {name}\nparameters type t\nimports\n{uses}").as_bytes());
    }
    folder.run(&["toyc", "check", "m40.toy"]).ends_with(2, "at most 10000 copies");
}
