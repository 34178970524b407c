use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::json;
use toy_tests::Folder;

const PROGRAM: &str =
    "include \"misc.toy\"\ndata shape = dot | ring real\nfrom N = N // from (N + 1)\nloop = loop\nmain = [ring 2]";

fn folder() -> Folder {
    Folder::with(&[("main.toy", PROGRAM)])
}

#[test]
fn a_module_runs_main_or_the_query_that_it_was_built_with() {
    let folder = folder();
    folder.run(&["toyc", "build", "main.toy"]).ends_with(0, "");
    folder.run(&["toyc", "build", "main.toy", "-o", "goal.tbc", "-g", "from 1 == N"]).ends_with(0, "");
    std::fs::remove_file(folder.path("main.toy")).unwrap();
    folder.run(&["toyvm", "run", "main.tbc"]).prints(&["[ ring 2 ]"]);
    folder.run(&["toyvm", "run", "goal.tbc", "-n", "2"]).prints(&["{ N -> 1 }", "{ N -> 2 }"]);
    folder.run(&["toyvm", "run", "goal.tbc", "-n", "7", "--count"]).prints(&["7"]);
}

#[test]
fn check_writes_nothing_and_a_failed_build_keeps_the_old_module() {
    let folder = folder();
    folder.run(&["toyc", "check", "main.toy"]).ends_with(0, "");
    assert!(!folder.path("main.tbc").exists());
    folder.run(&["toyc", "build", "main.toy"]).ends_with(0, "");
    folder.run(&["toyc", "build", "main.toy", "-o", "main.toy"]).ends_with(2, "overwrite a source");
    folder.write("main.toy", b"main = missing");
    folder.run(&["toyc", "build", "main.toy"]).ends_with(2, "main.toy:1:8");
    folder.run(&["toyvm", "run", "main.tbc"]).prints(&["[ ring 2 ]"]);
}

#[test]
fn exit_statuses() {
    let folder = folder();
    let toy = |words: &[&str]| folder.run(&[&["toy", "run", "main.toy"], words].concat());
    toy(&["-g", "1 == 2"]).prints(&["no"]);
    toy(&["-g", "1 == 2", "--format=json"]).prints(&[]);
    toy(&["-g", "1 == 2", "--count"]).ends_with(1, "");
    toy(&["--max-memory", "lots"]).ends_with(2, "512M");
    toy(&["-g", "true", "-e", "1"]).ends_with(2, "cannot be used with");
    folder.run(&["toy", "run", "absent.toy"]).ends_with(2, "cannot read absent.toy");
    folder.run(&["toy", "run"]).ends_with(2, "nothing to run");
    for (goal, status, words) in [("(1 // loop) == X", 4, "time limit"), ("(1 // div 1 0) == X", 3, "division by zero")]
    {
        let run = toy(&["-g", goal, "--timeout", "0.2"]);
        run.ends_with(status, words);
        assert_eq!(run.output, "{ X -> 1 }\n");
    }
}

#[test]
fn json_holds_every_kind_of_term() {
    let goal = r#"T == ("a\"\\\n", 'c', true, [1.5, -2], [], [X | Xs], ring 1, dot, map), X /= dot, domain [N] 0 9"#;
    let run = folder().run(&["toy", "run", "main.toy", "--format=json", "-g", goal]);
    let (variable, applied) = (|name| json!({"var": name}), |name, args| json!({"con": name, "args": args}));
    let open_list = applied(":", json!([variable("X"), variable("Xs")]));
    let tuple = json!(["a\"\\\n", {"char": "c"}, true, [1.5, -2], [], open_list, applied("ring", json!([1])), applied("dot", json!([])), applied("map", json!([]))]);
    let expected = json!({"bindings": {"T": {"tuple": tuple}}, "constraints": ["X /= dot", "N in 0..9"]});
    assert_eq!(serde_json::from_str::<serde_json::Value>(&run.output).unwrap(), expected);
}

#[test]
fn statistics_go_to_standard_error() {
    let run = folder().run(&["toy", "run", "-g", "domain [X] 1 3, indomain X", "--count", "--stats"]);
    run.prints(&["3"]);
    for name in ["time", "memory", "reductions", "choice points", "search nodes", "search failures"] {
        run.ends_with(0, name);
    }
}

#[test]
fn answers_arrive_while_the_search_goes_on() {
    let folder = folder();
    let words = ["toy", "run", "main.toy", "-g", "(1 // 2 // loop) == X", "--timeout=100"];
    let mut child = folder.command(&words).stdout(Stdio::piped()).spawn().unwrap();
    let lines: Vec<_> = BufReader::new(child.stdout.take().unwrap()).lines().take(2).map(Result::unwrap).collect();
    let is_running = child.try_wait().unwrap().is_none();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!((lines, is_running), (vec!["{ X -> 1 }".to_owned(), "{ X -> 2 }".to_owned()], true));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = folder();
    let mut command = folder.command(&["toy", "run", "main.toy", "-g", "from 0 == X", "--timeout=100"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    let done = child.wait_with_output().unwrap();
    assert_eq!((done.status.code(), done.stderr), (Some(0), Vec::new()));
}
