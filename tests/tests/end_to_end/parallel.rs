//! Workers, shards and iterative deepening, against what one worker prints depth first.

use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};

use itertools::Itertools;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use toy_tests::{Folder, Run};

const PROGRAM: &str = r#"
include "cflpfd.toy"
include "miscfd.toy"
include "misc.toy"
data nat = z | s nat
add z Y = Y
add (s X) Y = s (add X Y)
peano N = if N == 0 then z else s (peano (N - 1))
upTo From To = From // (if From < To then upTo (From + 1) To)
from N = N // from (N + 1)
loop N = loop (N + 1)
spin N = if N == 0 then true else spin (N - 1)
queens N Options = Qs <== hasLength Qs N, domain Qs 1 N, safe Qs, labeling Options Qs
safe [] :- true
safe [Q | Qs] :- andL (zipWith (apart Q) (iterate (+ 1) 1) Qs), safe Qs
apart Q D R :- Q #\= R, Q #+ D #\= R, Q #- D #\= R
cheapest N Options = Qs <== hasLength Qs N, domain Qs 1 N, safe Qs, scalar_product (take N [3, 0, 3, 1, 2, 2, 0, 1]) Qs (#=) Cost,
  labeling [toMinimize Cost | Options] Qs
insert X [] = [X]
insert X [Y | Ys] = if X <= Y then [X, Y | Ys] else [Y | insert X Ys]
tied Outer = (Inner, upTo 1 30) <== Inner /= Outer
fragile N = if N == 40 then 1 `div` 0 else N <== spin (50 * N)
leftFirst = leftFirst // 1
bits = [] // [0 // 1 | bits]
"#;

const GOALS: &[&str] = &[
    "add X (add Y Z) == peano 12",
    "[A, B, C] /= [upTo 1 3, upTo 1 3, D], (A < 2) == T",
    "queens (upTo 4 7) ([] // [ff, enum] // [bisect, down] // [wdeg]) == Qs",
    "cheapest (upTo 6 8) ([] // [ff] // [maxi, down] // [wdeg]) == Qs",
    "foldr insert [] [A, B, 3, C] == L, A + B <= 9",
    "X #== R, Y #== S, R + S < 5.5, domain [X, Y] 0 6, labeling [] [X, Y]",
    "collect (upTo 1 5, collect (upTo 1 9 * upTo 1 2), once (upTo 3 9)) == L, upTo 1 3 == N",
    "collect (tied X) == L, collectN 20 (queens 7 []) == Qs, fails (queens 3 [])",
    "domain [X] 1 9, collect (X #+ upTo 1 20) == L, labeling [] [X]",
    "X >= 0, Y >= 0, Z >= 0, X + Y + Z <= 7.5, (X // Y // Z) - (X // Y // Z) <= upTo 1 3, bb_maximize (X + Y + Z) [X, Y, Z] == M",
    "fragile (upTo 1 60) == N",
    "upTo 1 3 == K, collect (fragile (upTo 1 (20 * K))) == L",
];

fn run(folder: &Folder, goal: &str, options: &[&str]) -> Run {
    folder.run(&[&["toy", "run", "main.toy", "--timeout=100", "--goal", goal], options].concat())
}

fn folder() -> Folder {
    Folder::with(&[("main.toy", PROGRAM)])
}

fn sorted(output: &str) -> Vec<&str> {
    output.lines().filter(|&line| line != "no").sorted().collect()
}

#[test]
fn workers_print_what_one_worker_does() {
    let (folder, mut random) = (folder(), ChaCha8Rng::seed_from_u64(5));
    for goal in GOALS {
        for round in 0..5 {
            let most = format!("-n{}", if round % 2 == 1 { random.random_range(1..40) } else { 1_000_000 });
            let jobs = format!("-j{}", if round == 0 { 16 } else { random.random_range(2..16) });
            let collection = if round == 1 { "--gc-stress" } else { "--format=text" };
            let (one, many) =
                (run(&folder, goal, &[&most]), run(&folder, goal, &[&most, &jobs, "--steal-stress", collection]));
            assert!(!sorted(&one.output).is_empty(), "{goal}: {one:?}");
            assert_eq!(
                (many.status, many.output, many.errors),
                (one.status, one.output, one.errors),
                "{goal} {most} {jobs}"
            );
        }
    }
}

#[test]
fn work_is_really_shared() {
    for goal in ["queens 9 [] == Qs", "length (collect (add X (add Y Z) == peano 60)) == N"] {
        assert!(
            run(&folder(), goal, &["-j3", "--steal-stress", "--count", "--stats"]).errors.contains("splits:"),
            "{goal}"
        );
    }
}

#[test]
fn unordered_answers_are_the_same_ones() {
    let folder = folder();
    for goal in &GOALS[..5] {
        let many = run(&folder, goal, &["-j6", "--steal-stress", "--unordered"]);
        assert_eq!(sorted(&many.output), sorted(&run(&folder, goal, &[]).output), "{goal}");
    }
}

#[test]
fn what_lies_after_the_end_does_not_matter() {
    let (folder, jobs) = (folder(), ["-j4", "--steal-stress"]);
    run(&folder, "spin 2000 // loop 0 // fragile 40 > 0", &[&jobs[..], &["-n1"]].concat()).prints(&["yes"]);
    run(&folder, "collect (fragile 39 // fragile 40 // loop 0) == L", &jobs).ends_with(3, "division by zero");
    run(&folder, "once (fragile 39 // fragile 40) == N", &jobs).prints(&["{ N -> 39 }"]);
}

#[test]
fn answers_that_wait_take_bounded_memory() {
    let slow_then_endless = "(if spin 3000000 then 0) // from 1 == N";
    let done = run(&folder(), slow_then_endless, &["-j3", "--max-memory=2M", "-n300000"]);
    assert!(done.output.lines().eq((0..300_000).map(|n| format!("{{ N -> {n} }}"))), "{}", done.errors);
}

#[test]
fn limits_hold_for_all_workers() {
    let folder = folder();
    run(&folder, "collect (from 0) == L", &["-j3", "--max-memory=8M"]).ends_with(4, "memory limit of 8 MiB");
    let late = folder.run(&["toy", "run", "main.toy", "-j3", "--timeout=0.5", "--goal", "1 // loop 0 // 2 == N"]);
    assert_eq!((late.status, &*late.output), (Some(4), "{ N -> 1 }\n"));
}

#[cfg(unix)]
#[test]
fn a_signal_leaves_whole_answers() {
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let folder = folder();
        let mut command = folder.command(&["toy", "run", "main.toy", "-j3", "-g", "from 0 == N"]);
        // Tests that are run in the background would pass on an ignored SIGINT.
        // SAFETY: the hook makes one system call.
        unsafe {
            command.pre_exec(move || {
                libc::signal(signal, libc::SIG_DFL);
                Ok(())
            })
        };
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let (mut reader, mut output) = (BufReader::new(child.stdout.take().unwrap()), String::new());
        reader.read_line(&mut output).unwrap();
        Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
        reader.read_to_string(&mut output).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert!(output.split_inclusive('\n').zip(0..).all(|(line, n)| line == format!("{{ N -> {n} }}\n")));
    }
}

#[test]
fn shards_cover_a_search_once() {
    let folder = folder();
    for (goal, count) in GOALS[..9].iter().chain(&["queens 9 [ff] == Qs"]).zip([1, 2, 3, 5].into_iter().cycle()) {
        let shard =
            |index| run(&folder, goal, &[&format!("--shard={index}/{count}"), &format!("-j{}", index + 1)]).output;
        let parts: Vec<_> = (0..count).map(shard).collect();
        assert_eq!(sorted(&parts.concat()), sorted(&run(&folder, goal, &[]).output), "{goal}");
    }
    let counts =
        (0..4).map(|index| run(&folder, "queens 9 [] == Qs", &[&format!("--shard={index}/4")]).output.lines().count());
    assert!(counts.min() > Some(352 / 8));
}

#[test]
fn a_shard_needs_a_goal_and_a_number_in_range() {
    run(&folder(), "true", &["--shard=2/2"]).ends_with(2, "expected I/N");
    folder().run(&["toy", "run", "--eval", "1", "--shard=0/2"]).ends_with(2, "divides the answers of a goal");
}

#[test]
fn iterative_deepening_gets_past_infinite_branches() {
    let (folder, fair) = (folder(), "--search=iterative-deepening");
    for goal in ["loop 0 // 1 == N", "leftFirst == N", "length (collect (from 0)) // 1 == N"] {
        run(&folder, goal, &[fair, "-n1"]).prints(&["{ N -> 1 }"]);
    }
    let lists = run(&folder, "bits == L", &[fair, "-n200"]).output;
    assert!(lists.lines().all_unique() && lists.contains("[ 1, 1, 1, 1 ]"));
}

#[test]
fn iterative_deepening_gives_each_answer_of_a_finite_search_once() {
    let folder = folder();
    for goal in &GOALS[..9] {
        assert_eq!(
            sorted(&run(&folder, goal, &["--search=iterative-deepening"]).output),
            sorted(&run(&folder, goal, &[]).output),
            "{goal}"
        );
    }
}

#[test]
fn iterative_deepening_counts_the_failures_of_all_its_rounds() {
    let failures = |order: &str| {
        let errors = run(&folder(), "queens (upTo 6 8) [] == Qs", &[order, "--stats"]).errors;
        let line = errors.lines().find_map(|line| line.strip_prefix("search failures:"));
        line.unwrap().trim().parse::<u64>().unwrap()
    };
    assert!(failures("--search=iterative-deepening") > failures("--search=depth-first"));
}
