//! Answers come out while a later step is still running, and a signal ends a run or a server tidily.
#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};

use libc::{SIGINT, SIGKILL, SIGTERM};
use toy_tests::{Folder, binary};

/// Three answers come at once, and the fourth is one step that takes minutes.
const PROGRAM: &str = "
include \"misc.toy\"
stuck = 1 // 2 // 3 // gcd (3 ^ 20000000 + 1) (5 ^ 20000000 + 2)
talk = do { putStrLn \"before\"; putStrLn (if gcd (3 ^ 20000000 + 1) (5 ^ 20000000 + 2) > 0 then \"after\" else \"\") }
same X = X
";

const ANSWERS: [&str; 3] = ["1", "2", "3"];
const RUN: [&str; 6] = ["toyvm", "run", "main.tbc", "--call", "stuck", "--timeout=60"];
const SERVE: [&str; 4] = ["toyvm", "serve", "main.tbc", "--timeout=60"];

fn folder() -> Folder {
    let folder = Folder::with(&[]);
    folder.precompile("main.toy", PROGRAM);
    folder
}

struct Running {
    child: Child,
    output: BufReader<ChildStdout>,
}

impl Running {
    fn start(mut command: Command) -> Self {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        Self { output: BufReader::new(child.stdout.take().unwrap()), child }
    }

    fn line(&mut self) -> String {
        let mut line = String::new();
        self.output.read_line(&mut line).unwrap();
        line.trim_end().to_owned()
    }

    fn ask(&mut self, request: &str) {
        writeln!(self.child.stdin.as_mut().unwrap(), "{request}").unwrap();
    }

    /// Has a server give the three answers, and get stuck.
    fn ask_until_stuck(&mut self) {
        self.ask(r#"{"id":1,"function":"stuck"}"#);
        for answer in ANSWERS {
            assert_eq!(self.line(), format!(r#"{{"id":1,"value":{answer}}}"#));
        }
    }

    fn only_child(&self) -> u32 {
        let threads = std::fs::read_dir(format!("/proc/{}/task", self.child.id())).unwrap();
        let children = |thread: std::io::Result<std::fs::DirEntry>| {
            std::fs::read_to_string(thread.unwrap().path().join("children")).unwrap()
        };
        threads.map(children).collect::<String>().trim().parse().unwrap()
    }

    /// The output ends only once no worker is left either.
    fn end(mut self) -> ExitStatus {
        assert_eq!(self.line(), "");
        self.child.wait().unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

fn send(signal: i32, process: u32) {
    // SAFETY: the call takes only numbers.
    assert_eq!(unsafe { libc::kill(process as i32, signal) }, 0);
}

#[test]
fn answers_are_not_held_back_by_a_long_step() {
    let folder = folder();
    for options in [&[][..], &["-j2"], &["-j2", "--unordered"]] {
        let mut run = Running::start(folder.command(&[&RUN, options].concat()));
        let mut lines = ANSWERS.map(|_| run.line());
        lines.sort();
        assert_eq!(lines, ANSWERS);
        send(SIGTERM, run.child.id());
        assert_eq!(run.end().signal(), Some(SIGTERM));
    }
    let mut run = Running::start(folder.command(&["toyvm", "run", "main.tbc", "--call", "talk", "--timeout=60"]));
    assert_eq!(run.line(), "before");
    send(SIGTERM, run.child.id());
    assert_eq!(run.end().signal(), Some(SIGTERM));
}

#[test]
fn a_timeout_in_a_long_step_leaves_the_answers_before_it() {
    let run = folder().run(&["toyvm", "run", "main.tbc", "--call", "stuck", "--timeout=1"]);
    run.ends_with(4, "time limit");
    assert_eq!(run.output, "1\n2\n3\n");
}

#[test]
fn a_server_and_its_workers_end_at_a_signal() {
    let folder = folder();
    for signal in [SIGTERM, SIGKILL] {
        let mut server = Running::start(folder.command(&SERVE));
        server.ask_until_stuck();
        send(signal, server.child.id());
        assert_eq!(server.end().signal(), Some(signal));
    }
}

#[test]
fn a_server_outlives_its_worker() {
    let folder = folder();
    let mut server = Running::start(folder.command(&SERVE));
    server.ask_until_stuck();
    send(SIGKILL, server.only_child());
    assert!(server.line().starts_with(r#"{"id":1,"done":true,"answers":3,"status":3,"error":"the worker has died"#));
    server.ask(r#"{"id":2,"function":"same","arguments":[5]}"#);
    assert_eq!(server.line(), r#"{"id":2,"value":5}"#);
}

#[test]
fn a_signal_that_is_ignored_from_the_start_stays_so() {
    let folder = folder();
    for words in [&RUN[..], &SERVE] {
        let mut command = folder.command(words);
        // SAFETY: the hook makes one system call.
        unsafe {
            command.pre_exec(|| {
                libc::signal(SIGINT, libc::SIG_IGN);
                Ok(())
            })
        };
        let mut running = Running::start(command);
        running.ask(r#"{"function":"stuck"}"#);
        assert!(ANSWERS.iter().all(|answer| running.line().contains(answer)));
        let status = std::fs::read_to_string(format!("/proc/{}/status", running.child.id())).unwrap();
        let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:")).unwrap();
        assert_eq!(u64::from_str_radix(ignored.trim(), 16).unwrap() >> (SIGINT - 1) & 1, 1);
    }
}

#[test]
fn process_1_exits_with_the_status_of_the_signal() {
    let in_namespace = || {
        let mut command = Command::new("unshare");
        command.args(["--user", "--map-root-user", "--pid", "--fork", "--kill-child"]);
        command
    };
    if !in_namespace().arg("true").output().is_ok_and(|done| done.status.success()) {
        return eprintln!("skipped, since this system grants no PID namespace");
    }
    let folder = folder();
    for words in [&RUN[..], &SERVE] {
        let mut command = in_namespace();
        command.arg(binary(words[0])).args(&words[1..]).current_dir(folder.path(""));
        let mut running = Running::start(command);
        running.ask(r#"{"function":"stuck"}"#);
        assert!(ANSWERS.iter().all(|answer| running.line().contains(answer)));
        send(SIGTERM, running.only_child());
        assert_eq!(running.end().code(), Some(128 + SIGTERM));
    }
}
