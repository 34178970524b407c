//! The declarative debugger, with an oracle that knows what is meant.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use toy_tests::Folder;

/// Debugs a goal's first answer. `oracle` is given each fact. Gives the facts that were asked about, and the conclusion.
fn debug(
    program: &str,
    goal: &str,
    strategy: &str,
    mut oracle: impl FnMut(&str) -> &'static str,
) -> (Vec<String>, String) {
    let folder = Folder::with(&[("main.toy", program)]);
    let mut toy = folder.command(&["toy", "main.toy"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, lines) = (toy.stdin.take().unwrap(), BufReader::new(toy.stdout.take().unwrap()).lines());
    writeln!(input, "{goal}\nd").unwrap();
    let (mut asked, mut recent, mut is_first) = (Vec::new(), Vec::new(), true);
    for line in lines.map(Result::unwrap).skip_while(|line| !line.starts_with("The computation tree")).skip(1) {
        if line.starts_with("debugger (") {
            break;
        } else if !line.starts_with("valid (") {
            recent.push(line.trim().to_owned());
        } else if std::mem::take(&mut is_first) {
            writeln!(input, "{strategy}").unwrap();
        } else {
            asked.extend(recent.drain(..).next_back());
            writeln!(input, "{}", oracle(asked.last().unwrap())).unwrap();
        }
    }
    drop(input);
    toy.wait().unwrap();
    (asked, recent.join("\n"))
}

fn numbers(text: &str) -> Vec<i64> {
    text.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok()).collect()
}

/// For functions that are meant to give their arguments in order.
fn sorts(fact: &str) -> &'static str {
    let (call, result) = fact.split_once("->").unwrap();
    let mut expected = numbers(call);
    expected.sort_unstable();
    if expected == numbers(result) { "y" } else { "n" }
}

const SORT: &str = include_str!("../../../examples/wrong_sort.toy");

#[test]
fn each_strategy_finds_the_planted_bug() {
    let goal = format!("sort {:?} == L", Vec::from_iter((1..=30).chain([32, 31])));
    let counts = ["top-down", "divide"].map(|strategy| {
        let (asked, conclusion) = debug(SORT, &goal, strategy, sorts);
        assert!(
            conclusion
                .contains("The faulty rule is rule 3 of `insert`, at main.toy:8:\ninsert X [Y | Ys] = insert X Ys"),
            "{conclusion}"
        );
        asked.len()
    });
    assert!(counts[0] > 30 && counts[1] < 10, "{counts:?}");
}

#[test]
fn what_was_never_evaluated_is_an_underscore() {
    let program = "include \"misc.toy\"\nfrom N = [N | from (N + 2)]\nsecond [_, X | _] = X";
    let (asked, conclusion) = debug(program, "second (from 1) == X", "top-down", |fact| {
        if fact.contains("1, 3") && fact.starts_with("from") { "n" } else { "y" }
    });
    assert_eq!(asked, ["from 1 -> [ 1, 3 | _ ]", "from 3 -> [ 3 | _ ]"]);
    assert!(conclusion.contains("rule 1 of `from`"), "{conclusion}");
}

#[test]
fn calls_belong_to_the_rule_that_makes_them() {
    let program = "include \"misc.toy\"\ndouble X = X + 1\nall' Xs = map double Xs\nevery Xs = [double X || X <- Xs]\nfound X = collect (double X)";
    for goal in ["all' [5] == L", "every [5] == L", "found 5 == L"] {
        let (asked, conclusion) = debug(program, goal, "top-down", |_| "n");
        assert!(asked.len() == 2 && conclusion.contains("of `double`"), "{asked:?} {conclusion}");
    }
}

#[test]
fn finite_domain_programs_can_be_debugged() {
    let program = "include \"cflpfd.toy\"\nbelow X Y :- X #<= Y\npair = [X, Y] <== domain [X, Y] 1 2, below X Y, labeling [] [X, Y]";
    let (asked, conclusion) = debug(program, "pair == L", "top-down", |_| "n");
    assert_eq!(asked, ["pair -> [ 1, 1 ]", "below 1 1 -> true"]);
    assert!(conclusion.contains("main.toy:2"), "{conclusion}");
    let (asked, _) = debug(program, "domain [A] 1 5, below A 3", "divide", |_| "y");
    assert_eq!(asked, ["below A 3 -> true  { A in 1..3 }"]);
}

#[test]
fn trust_doubt_and_undo() {
    let goal = "sort [3, 2, 1] == L";
    let trusting = |fact: &str| if fact.starts_with("insert") { "t" } else { sorts(fact) };
    let (asked, conclusion) = debug(SORT, goal, "top-down", trusting);
    assert!(
        asked.iter().filter(|fact| fact.starts_with("insert")).count() == 1 && conclusion.contains("of `sort`"),
        "{asked:?}"
    );
    let (_, conclusion) =
        debug(SORT, goal, "top-down", |fact| if fact.starts_with("insert") { "?" } else { sorts(fact) });
    assert!(
        conclusion.contains("may be in") && conclusion.contains("rule 3 of `insert`, at main.toy:8 in doubt"),
        "{conclusion}"
    );
    let mut replies = ["n", "u", "y"].into_iter();
    let (asked, conclusion) = debug(SORT, goal, "top-down", |_| replies.next().unwrap());
    assert!(asked[0] == asked[2] && conclusion.contains("No rule is at fault"), "{asked:?}");
}

#[test]
fn a_tree_can_be_saved_and_written_as_a_page() {
    let folder = Folder::with(&[("main.toy", "shout T = tag T\ntag T = ['<' | T]")]);
    let typed = "shout \"script>&\" == X\nd\ntop-down\nn\nsave tree.json\nq\n";
    folder.feed(&["toy", "main.toy"], typed.as_bytes()).ends_with(0, "");
    folder.remove("main.toy");
    let run = folder.feed(&["toy"], b"/debug(tree.json)\nn\nhtml tree.html\n");
    assert!(run.output.contains("rule 1 of `tag`, at main.toy:2:\n    tag T"), "{run:?}");
    let page = String::from_utf8(folder.read("tree.html")).unwrap();
    assert!(
        page.contains("&lt;script&gt;&amp;") && !page.contains("<script") && page.contains("class=\"faulty\""),
        "{page}"
    );
    folder.write(
        "tree.json",
        String::from_utf8(folder.read("tree.json")).unwrap().replace("\"depth\":1", "\"depth\":7").as_bytes(),
    );
    folder.feed(&["toy"], b"/debug(tree.json)\n").ends_with(0, "damaged");
}
