//! A search on any number of workers.
//!
//! A task is a machine and its place in the order of results. When a worker is idle, a busy one splits off its oldest
//! alternative as a new task, whose place is right after its own. Answers are merged by the `transcript`, and what an
//! inner search finds by a `join`.

mod join;
mod placement;
mod pool;
mod shard;
mod task;
mod transcript;
mod watch;

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use parking_lot::Mutex;

use self::pool::Pool;
pub use self::shard::Shard;
use self::task::Task;
use self::transcript::Transcript;
pub use self::transcript::{Ending, Wanted};
use self::watch::Readings;
use crate::engine::{Machine, Statistics};
use crate::process::Watchdog;
use crate::store::{RunError, Value};

/// The line to print for a result, if there is one.
pub type Print<'a> = dyn Fn(&Machine, Value) -> Result<Option<String>, RunError> + Sync + 'a;

pub struct Plan<'a> {
    pub print: &'a Print<'a>,
    pub wanted: Wanted,
    pub workers: usize,
    pub shard: Option<Shard>,
    /// Split at every chance, to shake out faults.
    pub steal_stress: bool,
    pub memory_limit: usize,
    pub shows_progress: bool,
}

/// What the workers share.
struct Search<'m> {
    plan: Plan<'m>,
    pool: Pool<Task<'m>>,
    transcript: Arc<Transcript>,
    /// The bytes that all tasks hold.
    memory: AtomicUsize,
    readings: Mutex<Readings>,
}

pub struct Report {
    pub ending: Ending,
    pub answers: u64,
    pub statistics: Statistics,
}

/// Prints the answers of `machine`, and hands `conclude` the outcome. That ends the process, so nobody waits for a worker
/// that is deep in a step of its own.
pub fn search<'m>(
    machine: Machine<'m>,
    plan: Plan<'m>,
    watchdog: &Watchdog,
    conclude: impl FnOnce(Report) -> std::convert::Infallible,
) -> ! {
    let (pool, deques) = Pool::new(plan.workers);
    let transcript = Arc::new(Transcript::new(plan.wanted, plan.memory_limit));
    let alerted = transcript.clone();
    watchdog.spare_this_thread();
    watchdog.on_emergency(move |emergency| alerted.alert(emergency));
    watchdog.set_busy_threads(plan.workers);
    let search = &Search { plan, pool, transcript, memory: AtomicUsize::new(0), readings: Mutex::default() };
    let goal = machine.goal().clone();
    let mut machine = Some(Box::new(machine));
    std::thread::scope(|threads| {
        for (worker, deque) in deques.into_iter().enumerate() {
            let first = machine.take();
            let work = move || {
                if search.plan.workers > 1 {
                    placement::start_on_own_core(worker);
                }
                if let Some(machine) = first {
                    search.start(machine);
                }
                search.pool.serve(&deque, |task| search.work(task, &deque));
            };
            if let Err(error) = std::thread::Builder::new().spawn_scoped(threads, work) {
                search.transcript.end(Ending::NoThread(error));
                break;
            }
        }
        match conclude(search.watch(goal.host())) {}
    })
}

impl<'m> Search<'m> {
    /// Makes the first tasks: the whole search, or this shard's parts of it.
    fn start(&self, machine: Box<Machine<'m>>) {
        let parts = match self.plan.shard {
            Some(shard) => shard.parts(machine),
            None => Ok(vec![machine]),
        };
        match parts {
            Ok(parts) => {
                let places = self.transcript.open(parts.len());
                self.pool.inject(parts.into_iter().zip(places).map(|(machine, place)| self.first_task(machine, place)));
            }
            Err(error) => self.transcript.end(Ending::Error(error)),
        }
    }
}
