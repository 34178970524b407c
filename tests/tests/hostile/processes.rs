//! Runs `toyvm` on a file, so that a crash, a hang or a runaway allocation is an assertion that fails.

use std::fs::File;
use std::process::Command;
use std::time::{Duration, Instant};

use rand::Rng;
use rand::seq::IndexedRandom;
use toy_tests::{Folder, Run, binary};

use crate::Random;
use crate::ill_typed::FUNCTIONS;

/// Only turns a hang into a report.
const PATIENCE: Duration = Duration::from_secs(30);
/// The shell bounds the memory, in KiB, where the system lets it.
const BOUNDED: &str = r#"ulimit -d 400000; exec "$@""#;

/// `words` start with a command of `toyvm`, and are followed by the name of the file.
pub fn toyvm(file: &[u8], words: &[&str], input: &str) -> Run {
    let folder = Folder::with(&[("input", input)]);
    folder.write("hostile.tbc", file);
    let mut child = Command::new("sh")
        .args(["-c", BOUNDED, "sh"])
        .arg(binary("toyvm"))
        .args([words[0], "hostile.tbc"])
        .args(&words[1..])
        .current_dir(folder.path(""))
        .stdin(File::open(folder.path("input")).unwrap())
        .stdout(File::create(folder.path("output")).unwrap())
        .stderr(File::create(folder.path("errors")).unwrap())
        .spawn()
        .unwrap();
    let start = Instant::now();
    while child.try_wait().unwrap().is_none() {
        if start.elapsed() > PATIENCE {
            child.kill().unwrap();
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    let text = |name| String::from_utf8(folder.read(name)).unwrap();
    let run = Run { status: child.wait().unwrap().code(), output: text("output"), errors: text("errors") };
    let last_line: String = run.output.lines().last().unwrap_or_default().chars().take(200).collect();
    let is_sound = matches!(run.status, Some(0..=4)) && !run.errors.contains("panicked");
    assert!(is_sound, "toyvm {words:?} ended with {:?} after {last_line}\n{}", run.status, run.errors);
    run
}

/// Calls functions without arguments, and gives the status of each. Unlike `run`, `serve` has no second thread that ends
/// a step which overlooks the clock.
pub fn serve(file: &[u8], functions: &[String], options: &[&str]) -> Vec<u64> {
    let requests: String =
        functions.iter().map(|name| format!(r#"{{"id":"{name}","function":"{name}"}}"#) + "\n").collect();
    let run = toyvm(file, &[&["serve", "--sandbox"], options].concat(), &requests);
    run.ends_with(0, "");
    let endings = run.output.lines().filter(|line| line.contains(r#""done":true"#));
    let status = |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["status"].as_u64().unwrap();
    let statuses: Vec<_> = endings.map(status).collect();
    assert_eq!(statuses.len(), functions.len());
    statuses
}

/// Calls all the functions of a generated module in two ways, and some on several workers. Gives the statuses.
pub fn try_functions(file: &[u8], random: &mut Random) -> Vec<u64> {
    const LIMITS: [&str; 3] = ["--timeout=0.02", "--max-memory=1M", "-n8"];
    const OPTIONS: [&str; 4] = ["--strat", "--proj", "--tolerance=0.1", "--search=iterative-deepening"];
    let options =
        |random: &mut Random| Vec::from_iter(OPTIONS.into_iter().filter(|_| random.random_ratio(1, 4)).chain(LIMITS));
    let functions: Vec<_> = (0..FUNCTIONS).map(|number| format!("f{number}")).collect();
    let mut statuses = serve(file, &functions, &[&options(random)[..], &["--native=always"]].concat());
    statuses.extend(serve(file, &functions, &[&options(random)[..], &["--gc-stress"]].concat()));
    let calls = functions.choose_multiple(random, 4).map(|name| vec!["--call", name]);
    for call in calls.chain([Vec::new()]) {
        let stress = if random.random() { "--gc-stress" } else { "--unordered" };
        let native = if random.random() { "--native=always" } else { "--native=never" };
        let words =
            [&["run", "--sandbox", "-j3", "--steal-stress", stress, native], &options(random)[..], &call].concat();
        statuses.extend(toyvm(file, &words, "").status.map(|status| status as u64));
    }
    assert!(!statuses.contains(&2), "the generator has made something that is refused");
    statuses
}
