//! No `.tbc` file and no source, however damaged or hand-made, may crash the machine or the compiler.
//!
//! `TOY_TEST_CASES` is the number of cases of each fuzzer and `TOY_TEST_SEED` the seed of the first; each further case
//! has the next seed.

mod allocation;
mod assembler;
mod corpus;
mod damage;
mod forgery;
mod ill_typed;
mod loading;
mod mutation;
mod processes;
mod running;
mod sources;

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;
use std::{env, process, thread};

use itertools::Itertools;
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng as Random;

use self::corpus::{Corpus, Fate};

/// Long enough for the first case to build the binaries.
const PATIENCE: Duration = Duration::from_secs(600);

/// Takes the seed of each case as it starts. A case that hangs in this process cannot be stopped, so the process ends.
fn watch_for_hangs() -> Sender<u64> {
    let (progress, seeds) = channel();
    thread::spawn(move || {
        let mut last = 0;
        loop {
            match seeds.recv_timeout(PATIENCE) {
                Ok(seed) => last = seed,
                Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => {
                    // The test harness would swallow what is printed in the usual way.
                    let _ = writeln!(io::stderr(), "the case with TOY_TEST_SEED={last} hangs");
                    process::exit(1);
                }
            }
        }
    });
    progress
}

/// Runs every case, even after one has failed, and gives their outcomes.
fn fuzz<T>(usual_cases: u64, mut case: impl FnMut(&mut Random) -> T) -> Vec<T> {
    let setting = |name, default| env::var(name).map_or(default, |text| text.parse().expect(name));
    let first = setting("TOY_TEST_SEED", 0);
    let progress = watch_for_hangs();
    let (outcomes, failed): (Vec<_>, Vec<_>) = (first..first + setting("TOY_TEST_CASES", usual_cases))
        .inspect(|&seed| progress.send(seed).unwrap())
        .map(|seed| catch_unwind(AssertUnwindSafe(|| case(&mut Random::seed_from_u64(seed)))).map_err(|_| seed))
        .partition_result();
    assert!(failed.is_empty(), "repeat with TOY_TEST_CASES=1 and TOY_TEST_SEED one of {failed:?}");
    outcomes
}

fn fuzz_corpus(usual_cases: u64, change: fn(&[u8], &mut Random) -> Vec<u8>) {
    let corpus = Corpus::build();
    let fates = fuzz(usual_cases, |random| {
        let sample = corpus.samples.choose(random).unwrap();
        corpus.try_in_place_of(sample, &change(&sample.bytes, random))
    });
    let counts = fates.iter().counts();
    println!("{counts:?}");
    // A run of a few seeds, to repeat a failure, is too small a sample to judge.
    assert!(fates.len() < 100 || [Fate::Refused, Fate::Ran].iter().all(|fate| counts.contains_key(fate)));
}

#[test]
fn damaged_bytes_crash_nothing() {
    fuzz_corpus(250, damage::damaged);
}

#[test]
fn forged_records_crash_nothing() {
    fuzz_corpus(250, forgery::forged);
}

/// A case is a module of many functions.
#[test]
fn ill_typed_code_crashes_nothing() {
    let statuses = fuzz(20, |random| processes::try_functions(&ill_typed::module(random), random)).concat();
    let counts = statuses.iter().counts();
    println!("calls by status: {counts:?}");
    assert!(statuses.len() < 1000 || [0, 1, 3].iter().all(|status| counts.contains_key(status)));
}
