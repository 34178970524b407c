//! Calls from outside: `--call`, `toyvm serve`, and the Rust interface.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use toy_tests::{Folder, Run, example};

const PROGRAM: &str = r#"include "misc.toy"
include "cflpfd.toy"
data nat = z | s nat
same X = X
half :: int -> int
half N = div N 2
inverse X = 1 / X
member' [X | Xs] = X // member' Xs
join Xs Ys Zs :- Xs ++ Ys == Zs
digit = N <== domain [N] 0 9
apply F X = F X
add = (+)
depth z = 0
depth (s N) = 1 + depth N
loop = loop
grow N = length L + length L where L = take N (repeat 0)
"#;

fn built() -> Folder {
    let folder = Folder::with(&[]);
    folder.precompile("lib.toy", PROGRAM);
    folder
}

fn call(folder: &Folder, words: &[&str]) -> Run {
    folder.run(&[&["toyvm", "run", "lib.tbc", "--call"], words].concat())
}

#[test]
fn a_call_prints_every_value() {
    let folder = built();
    call(&folder, &["member'", "[1,2.5]"]).prints(&["1", "2.5"]);
    call(&folder, &["member'", "\"ab\"", "-n", "1"]).prints(&["'a'"]);
    call(&folder, &["member'", "[]"]).prints(&["no"]);
    call(&folder, &["half", "-7"]).prints(&["-3"]);
    call(&folder, &["add", "1", "2"]).prints(&["3"]);
    call(&folder, &["apply", r#"{"con":"+","args":[1]}"#, "2"]).prints(&["3"]);
    call(&folder, &["digit"]).prints(&["_A { _A in 0..9 }"]);
    call(&folder, &["join", r#"{"var":"X"}"#, "[2]", "[1,2]"]).prints(&["true { X -> [ 1 ] }"]);
    call(&folder, &["inverse", "0"]).ends_with(3, "division by zero");
}

#[test]
fn what_is_printed_as_json_can_be_passed_back() {
    let (folder, huge) = (built(), "9".repeat(60));
    for term in [
        r#"{"tuple":["a\"\\\né😀",{"char":"c"},true,[1.5,-2],[],{"tuple":[]}]}"#,
        r#"[{"con":"s","args":[{"con":"z","args":[]}]}]"#,
        r#"[{"con":"map","args":[{"con":"half","args":[]}]}]"#,
        &huge,
    ] {
        call(&folder, &["same", term, "--format=json"]).prints(&[term]);
    }
}

#[test]
fn arguments_are_checked_against_the_type() {
    let folder = built();
    for (words, message) in [
        (&["half", "1.5"][..], "argument 1 of `half :: int -> int`: expected `int`, found the real 1.5"),
        (&["half", "\"1\""], "found a string"),
        (&["half", "1", "2"], "takes 1 argument, but is given 2"),
        (&["half"], "takes 1 argument, but is given 0"),
        (&["half", "one"], "a string needs double quotes"),
        (&["half", "1 2"], "argument 1: it is not JSON"),
        (&["half", ""], "argument 1"),
        (&["half", "null"], "no `null`"),
        (&["same", "1e999"], "too large"),
        (&["same", "[[1],[2,true]]"], "at [1][1]: expected a number, found `true`"),
        (&["join", "[1]", "\"a\"", "[]"], "argument 2"),
        (&["depth", r#"{"con":"t"}"#], "no constructor or function `t`"),
        (&["depth", r#"{"con":"s","args":[{"con":"z"},{"con":"z"}]}"#], "`s` takes 1 argument"),
        (&["same", r#"{"con":"half","args":[1]}"#], "is a call"),
        (&["same", r#"{"name":"z"}"#], "an object is"),
        (&["same", r#"[{"var":"X"},[{"var":"X"}]]"#], "infinite"),
        (&["length", "[]"], "exports no function `length`"),
    ] {
        call(&folder, words).ends_with(2, message);
    }
}

#[test]
fn a_caller_cannot_forge_an_abstract_value() {
    let folder = Folder::with(&[]);
    folder.precompile("lib.toy", "module lib\nexports\n  type key\n  open :: key -> int\nbody\n  type key = int\n  open K = hide K\n  hide K = K");
    call(&folder, &["open", "1"]).ends_with(2, "expected `key`");
    call(&folder, &["hide", "1"]).ends_with(2, "exports no function `hide`");
}

fn served(options: &[&str], requests: &[u8]) -> Vec<Value> {
    let run = built().feed(&[&["toyvm", "serve", "lib.tbc"], options].concat(), requests);
    run.ends_with(0, "");
    run.output.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn replies_carry_the_id_of_their_request() {
    let requests = [
        json!({"id": "a\"", "function": "member'", "arguments": [[1, 2, 3]], "answers": 2}),
        json!({"id": [2], "function": "member'", "arguments": [[]]}),
        json!({"function": "digit"}),
    ];
    let replies = [
        json!({"id": "a\"", "value": 1}),
        json!({"id": "a\"", "value": 2}),
        json!({"id": "a\"", "done": true, "answers": 2, "status": 0}),
        json!({"id": [2], "done": true, "answers": 0, "status": 1}),
        json!({"id": null, "value": {"var": "_A"}, "bindings": {}, "constraints": ["_A in 0..9"]}),
        json!({"id": null, "done": true, "answers": 1, "status": 0}),
    ];
    assert_eq!(served(&[], requests.map(|request| request.to_string()).join("\r\n\n").as_bytes()), replies);
}

#[test]
fn a_failing_request_leaves_the_next_unharmed() {
    let deep = format!(r#"{{"id":1,"function":"same","arguments":[{}{}]}}"#, "[".repeat(100_000), "]".repeat(100_000));
    let failures: [(&[u8], u64); 10] = [
        (b"{", 2),
        (b"[1]", 2),
        (b"\xff\xfe", 2),
        (br#"{"id":1}"#, 2),
        (br#"{"id":1,"function":"half","arguments":[1],"limit":1}"#, 2),
        (br#"{"id":1,"function":"half","arguments":[true]}"#, 2),
        (deep.as_bytes(), 2),
        (br#"{"id":1,"function":"inverse","arguments":[0]}"#, 3),
        (br#"{"id":1,"function":"loop","timeout":0.05}"#, 4),
        (br#"{"id":1,"function":"grow","arguments":[100000000]}"#, 4),
    ];
    let good = br#"{"id":2,"function":"half","arguments":[8]}"#;
    let requests: Vec<_> = failures.iter().flat_map(|&(request, _)| [request, good]).collect();
    let replies = served(&["--max-memory=4M"], &requests.join(&b'\n'));
    assert_eq!(replies.len(), 3 * failures.len());
    for (replies, (_, status)) in replies.chunks(3).zip(failures) {
        assert!(replies[0]["status"] == status && replies[0]["error"].is_string(), "{replies:?}");
        assert_eq!(replies[1], json!({"id": 2, "value": 4}));
    }
}

#[test]
fn a_deep_argument_needs_no_stack() {
    let number = format!(r#"{}{{"con":"z"}}{}"#, r#"{"con":"s","args":["#.repeat(30_000), "]}".repeat(30_000));
    let replies = served(&[], format!(r#"{{"function":"depth","arguments":[{number}]}}"#).as_bytes());
    assert_eq!(replies[0]["value"], 30_000);
}

#[test]
fn several_jobs_answer_every_request_once() {
    let requests: String =
        (0..200).map(|n| json!({"id": n, "function": "half", "arguments": [2 * n]}).to_string() + "\n").collect();
    let replies = served(&["-j", "4"], requests.as_bytes());
    assert_eq!((replies.len(), replies.iter().filter(|reply| reply["value"] == reply["id"]).count()), (400, 200));
}

#[test]
#[cfg(target_os = "linux")]
fn memory_is_flat_over_many_requests() {
    let folder = built();
    // Otherwise the native code would be made between the two readings.
    let mut server = folder.command(&["toyvm", "serve", "lib.tbc", "--native=always"]);
    let mut server = server.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut replies) =
        (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()).lines());
    let batch = [r#""digit""#, r#""inverse","arguments":[0]"#, r#""grow","arguments":[20]"#, r#""none""#];
    let batch = batch.map(|rest| format!("{{\"function\":{rest}}}\n")).concat().repeat(25);
    let mut kibibytes_after = |batches| {
        for _ in 0..batches {
            input.write_all(batch.as_bytes()).unwrap();
            assert_eq!(replies.by_ref().filter(|line| line.as_ref().unwrap().contains("done")).take(100).count(), 100);
        }
        let status = std::fs::read_to_string(format!("/proc/{}/status", server.id())).unwrap();
        status.split("VmRSS:").nth(1).unwrap().split_whitespace().next().unwrap().parse::<u64>().unwrap()
    };
    let (early, late) = (kibibytes_after(10), kibibytes_after(990));
    drop(input);
    assert!(server.wait().unwrap().success() && late < early + 1024, "{early} KiB, then {late}");
}

#[test]
fn the_example_of_the_rust_interface_runs() {
    let folder = built();
    let done =
        Command::new(example("call")).arg(folder.path("lib.tbc")).args(["member'", "[4,5,6,7]"]).output().unwrap();
    assert_eq!((done.status.code(), &done.stdout[..]), (Some(0), &b"4\n5\n6\n"[..]));
}

#[test]
fn any_negative_number_is_an_argument_and_no_option() {
    let folder = built();
    for (number, value) in [("-1e-9", "-1e-9"), ("-2E+2", "-200"), ("-0.5", "-0.5"), ("-3", "-3")] {
        call(&folder, &["same", number, "-n", "1"]).prints(&[value]);
    }
}
