//! The limits on memory and time hold for the whole process, whatever it is doing.
#![cfg(target_os = "linux")]

use std::os::unix::process::CommandExt;
use std::process::Command;

use itertools::Itertools;
use serde_json::{Value, json};
use toy_tests::{Folder, Run, binary, measure};

const PROGRAM: &str = r#"
include "misc.toy"
include "cflpfd.toy"
data tree = leaf | fork tree tree
upTo From To = if From > To then [] else [From | upTo (From + 1) To]
total [] = 0
total [X | Xs] = X + total Xs
doubled N X = if N == 0 then X else doubled (N - 1) (fork X X)
ones = 1 // ones
forks = forks // 1
finite X :- domain [Y] 0 1000000000, X #< Y #+ Y, finite Y
linear X :- X <= Y + 1, linear Y
powers N = [3 ^ 100000 + N | powers (N + 1)]
kept N = length L + head L where L = upTo 1 N
greedy N = kept N // total (upTo 1 (10^9))
common N = gcd (3 ^ N + 1) (5 ^ N + 2) > 0
wide N A B C = wide (N + 1) A B C + A + B + C + N
half N = N `div` 2
size :: [int] -> int
size L = length L
"#;

/// The program itself, and what the smallest run takes.
const FIXED_MEBIBYTES: u64 = 20;

fn folder() -> Folder {
    Folder::with(&[("main.toy", PROGRAM), ("input", "")])
}

#[track_caller]
fn within(limit: u64, folder: &Folder, words: &[&str]) -> Run {
    let (run, peak) = measure(folder, &[words, &[&format!("--max-memory={limit}M")]].concat());
    assert!(peak <= limit * 3 / 2 + FIXED_MEBIBYTES, "{words:?} held {peak} MiB: {}", run.errors);
    run
}

#[test]
fn whatever_grows_stays_near_the_limit() {
    for goal in [
        "total (upTo 1 (10^9)) == N",
        "reverse (upTo 1 (10^9)) == L",
        "collect ones == L",
        "forks == 1",
        "finite 0",
        "linear 0",
        "nf (powers 0) == L",
        "doubled 60 leaf == T",
    ] {
        within(48, &folder(), &["toy", "run", "main.toy", "-g", goal]).ends_with(4, "memory limit of 48 MiB");
    }
    let run = within(48, &folder(), &["toy", "run", "main.toy", "-j3", "-g", "(1 // 2 // 3) > 0, forks == 1"]);
    run.ends_with(4, "memory limit of 48 MiB");
}

#[test]
fn one_phase_of_a_run_leaves_its_memory_to_the_next() {
    let goal = "(total (upTo 1 900000) // kept 3400000 // total (upTo 1 900000)) == N";
    let run = within(64, &folder(), &["toy", "run", "main.toy", "-g", goal]);
    run.prints(&["{ N -> 405000450000 }", "{ N -> 3400001 }", "{ N -> 405000450000 }"]);
}

#[test]
fn a_long_answer_takes_little_more_than_its_text() {
    for format in ["text", "json"] {
        let run = within(64, &folder(), &["toy", "run", "main.toy", "-g", "upTo 1 1500000 == L", "--format", format]);
        assert_eq!(
            (run.status, run.output.matches(',').count() / 10),
            (Some(0), 149_999 + usize::from(format == "json"))
        );
    }
}

fn many_functions() -> String {
    (0..60_000).map(|n| format!("f{n} X = if X > {n} then f{} (X - 1) else X\n", n + 1)).join("") + "f60000 X = X"
}

#[test]
fn the_limits_cover_compiling() {
    let folder = folder();
    folder.write("large.toy", many_functions().as_bytes());
    let run = within(8, &folder, &["toy", "run", "large.toy", "-e", "f0 0"]);
    run.ends_with(4, "memory limit of 8 MiB was reached; `--max-memory` sets it\n  while compiling");
    within(8, &folder, &["toy", "large.toy"]).ends_with(4, "memory limit of 8 MiB");

    // Nobody writes to this source, so reading it never ends.
    assert!(Command::new("mkfifo").arg(folder.path("stuck.toy")).status().unwrap().success());
    folder
        .run(&["toy", "run", "stuck.toy", "--timeout=0.05"])
        .ends_with(4, "time limit was reached\n  while compiling");
}

#[test]
fn the_prompt_goes_on_after_a_goal_that_takes_too_much() {
    let folder = folder();
    folder.write("input", b"linear 0\n> foldr (+) 0 (upTo 1 (10^9))\n> wide 0 1 2 3\n> kept 500000\n");
    let run = within(32, &folder, &["toy", "main.toy"]);
    run.ends_with(0, "memory limit of 32 MiB");
    assert!(run.output.contains("500001"), "{run:?}");
}

#[test]
fn prolog_runs_under_a_small_limit() {
    let run = folder().run(&["toy", "run", "--prolog", "msort([b, a], L), T =.. [f | L]", "--max-memory=1M"]);
    run.prints(&["{ L -> [ a, b ], T -> f(a, b) }"]);
}

fn under_limit(resource: libc::__rlimit_resource_t, mebibytes: u64, mut command: Command) -> Run {
    let limit = libc::rlimit { rlim_cur: mebibytes << 20, rlim_max: mebibytes << 20 };
    // SAFETY: the hook makes one system call, on a record that it owns.
    unsafe {
        command.pre_exec(move || {
            libc::setrlimit(resource, &limit);
            Ok(())
        })
    };
    command.output().unwrap().into()
}

#[test]
fn the_limits_of_the_system_end_a_run_like_its_own() {
    let folder = folder();
    for resource in [libc::RLIMIT_AS, libc::RLIMIT_DATA] {
        for (option, words) in [("--native=hot", "memory limit of 42 MiB"), ("--max-memory=4G", "refused to give")] {
            let command = folder.command(&["toy", "run", "main.toy", "-g", "greedy 9 == N", option]);
            let run = under_limit(resource, 150, command);
            run.ends_with(4, words);
            assert_eq!(run.output, "{ N -> 10 }\n");
        }
    }
    folder.write("large.toy", many_functions().as_bytes());
    let mut compiler = Command::new(binary("toyc"));
    compiler.arg("check").arg(folder.path("large.toy"));
    under_limit(libc::RLIMIT_DATA, 16, compiler).ends_with(4, "not enough memory");
}

/// The status of each request, which must all be answered under their positions as ids.
fn statuses(limit: u64, options: &[&str], mut requests: Vec<Value>) -> Vec<u64> {
    let folder = folder();
    folder.run(&["toyc", "build", "main.toy"]).ends_with(0, "");
    for (id, request) in requests.iter_mut().enumerate() {
        request["id"] = id.into();
    }
    folder.write("input", requests.iter().join("\n").as_bytes());
    let run = within(limit, &folder, &[&["toyvm", "serve", "main.tbc"], options].concat());
    run.ends_with(0, "");
    let replies = run.output.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let last = replies.filter(|reply| reply["done"] == true).sorted_by_key(|reply| reply["id"].as_u64()).collect_vec();
    assert!(last.iter().map(|reply| reply["id"].as_u64()).eq((0..requests.len() as u64).map(Some)), "{last:?}");
    last.iter().map(|reply| reply["status"].as_u64().unwrap()).collect()
}

#[test]
fn no_request_outlives_its_timeout_in_one_long_operation() {
    let endless = json!({"function": "common", "arguments": [20_000_000], "timeout": 0.05});
    let quick = json!({"function": "half", "arguments": [8]});
    for jobs in ["-j1", "-j2"] {
        assert_eq!(
            statuses(256, &[jobs], vec![endless.clone(), quick.clone(), endless.clone(), quick.clone()]),
            [4, 0, 4, 0]
        );
    }
}

#[test]
fn a_request_counts_against_the_limit_from_its_first_byte() {
    let size = |length| json!({"function": "size", "arguments": [vec![1; length]]});
    let long = json!({"function": "size", "arguments": ["x".repeat(17 << 20)]});
    let greedy = json!({"function": "linear", "arguments": [0]});
    let requests = vec![size(1_500_000), size(100_000), long, size(100_000), greedy, size(100_000)];
    assert_eq!(statuses(16, &[], requests), [4, 0, 4, 0, 4, 0]);
}
