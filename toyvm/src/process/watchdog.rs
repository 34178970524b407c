//! A thread that keeps the limits whatever the others are doing: compiling, loading, or one long operation.

use std::fmt;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::resident::{ResidentSize, fit_allocator_to, release_freed_memory};
use super::{allocator, exit_at_once, signals};
use crate::process::LIMIT_STATUS;
use crate::store::{RunError, memory_with_overhead};

/// How long a machine gets to notice the deadline itself, and say where it was.
const GRACE: Duration = Duration::from_millis(250);
const SHORTEST_NAP: Duration = Duration::from_micros(500);
const LONGEST_NAP: Duration = Duration::from_millis(50);
/// No thread gets new pages from the system faster than this.
const BYTES_PER_MICROSECOND: usize = 4 << 10;
/// What the compiler, the linker and the threads take for the smallest program.
const FIXED_BYTES: usize = 8 << 20;
const STACK_BYTES: usize = 128 << 10;

/// Why the process must end now.
#[derive(Clone, Copy, Debug)]
pub enum Emergency {
    Signal(i32),
    Time,
    /// With the limit.
    Memory(usize),
    /// The system has refused an allocation.
    Refusal,
}

pub struct Watchdog {
    memory_limit: usize,
    /// Raised while the process holds so much that machines should stop.
    shortage: AtomicBool,
    peak_bytes: AtomicUsize,
    /// Locked while an emergency is judged and handled, so that none is blamed on work that begins later.
    orders: Mutex<Orders>,
    alarm_clock: Condvar,
}

struct Orders {
    deadline: Option<Instant>,
    /// How many threads may be taking memory. While none is, only signals are watched.
    busy_threads: usize,
    is_dozing: bool,
    handler: Box<dyn FnMut(Emergency) + Send>,
}

impl Emergency {
    pub(crate) const REFUSAL: &str = "the system has refused to give more memory";

    /// The error to report, or else the signal to die of.
    pub(crate) fn error(self) -> Result<RunError, i32> {
        match self {
            Self::Signal(signal) => Err(signal),
            Self::Time => Ok(RunError::out_of_time()),
            Self::Memory(limit) => Ok(RunError::out_of_memory(limit)),
            Self::Refusal => Ok(RunError::limit(Self::REFUSAL)),
        }
    }

    /// For when no answer is waiting to be written. `place` follows the message.
    pub fn end_process(self, place: impl fmt::Display) -> ! {
        let error = self.error().unwrap_or_else(|signal| signals::die_of(signal));
        let _ = writeln!(io::stderr(), "error: {error}{place}");
        exit_at_once(LIMIT_STATUS)
    }
}

impl Watchdog {
    /// Watches the whole process from now on, and catches its signals.
    pub(crate) fn start(memory_limit: usize, deadline: Option<Instant>) -> Result<&'static Self, RunError> {
        Self::start_above(0, memory_limit, deadline)
    }

    /// Watches what the process takes beyond what it holds now.
    pub(crate) fn start_from_here(memory_limit: usize) -> Result<&'static Self, RunError> {
        Self::start_above(ResidentSize::open().bytes().unwrap_or(0), memory_limit, None)
    }

    fn start_above(
        free_bytes: usize,
        memory_limit: usize,
        deadline: Option<Instant>,
    ) -> Result<&'static Self, RunError> {
        fit_allocator_to(memory_limit);
        signals::catch();
        let handler = Box::new(|emergency: Emergency| emergency.end_process(""));
        let watchdog: &Self = Box::leak(Box::new(Self {
            memory_limit,
            shortage: AtomicBool::new(false),
            peak_bytes: AtomicUsize::new(0),
            orders: Mutex::new(Orders { deadline, busy_threads: 1, is_dozing: false, handler }),
            alarm_clock: Condvar::new(),
        }));
        match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || watchdog.watch(free_bytes)) {
            Ok(_) => Ok(watchdog),
            Err(error) => Err(RunError::limit(format!("cannot start a thread: {error}"))),
        }
    }

    fn orders(&self) -> MutexGuard<'_, Orders> {
        self.orders.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn memory_limit(&self) -> usize {
        self.memory_limit
    }

    pub(crate) fn shortage(&self) -> &AtomicBool {
        &self.shortage
    }

    pub(crate) fn deadline(&self) -> Option<Instant> {
        self.orders().deadline
    }

    pub(crate) fn set_deadline(&self, deadline: Option<Instant>) {
        self.orders().deadline = deadline;
    }

    /// The more there are, the more often memory is measured.
    pub(crate) fn set_busy_threads(&self, count: usize) {
        let mut orders = self.orders();
        orders.busy_threads = count;
        if count > 0 && std::mem::take(&mut orders.is_dozing) {
            self.alarm_clock.notify_one();
        }
    }

    /// Replaces what is done in an emergency, which at first is to end the process. It is done again and again for as
    /// long as the emergency lasts.
    pub fn on_emergency(&self, handler: impl FnMut(Emergency) + Send + 'static) {
        self.orders().handler = Box::new(handler);
    }

    /// Says that this thread is the one that writes the last answers in an emergency.
    pub(crate) fn spare_this_thread(&self) {
        allocator::become_rescuer();
    }

    /// Whether the process has come to hold a share of its limit that the next piece of work would miss.
    pub(crate) fn has_seen_much_memory(&self) -> bool {
        self.peak_bytes.load(Relaxed) > (self.memory_limit / 8).max(FIXED_BYTES / 2)
    }

    /// Ends one piece of work, so that what it has freed is not charged to the next.
    pub fn tidy_up(&self) {
        if self.has_seen_much_memory() {
            release_freed_memory();
            let _not_while_it_measures = self.orders();
            self.peak_bytes.store(0, Relaxed);
            self.shortage.store(false, Relaxed);
        }
    }

    fn watch(&self, free_bytes: usize) {
        allocator::become_rescuer();
        let alarm_bytes = memory_with_overhead(self.memory_limit).max(self.memory_limit + FIXED_BYTES);
        let most_bytes = alarm_bytes + alarm_bytes / 12;
        let (mut resident, mut signalled) = (ResidentSize::open(), None);
        let mut orders = self.orders();
        loop {
            orders.is_dozing = orders.busy_threads == 0;
            let held = if orders.is_dozing { None } else { resident.bytes() };
            let held = held.unwrap_or(0).saturating_sub(free_bytes);
            self.peak_bytes.fetch_max(held, Relaxed);
            self.shortage.store(held > alarm_bytes, Relaxed);
            allocator::set_brake(held > most_bytes);

            if let Some(signal) = signals::received() {
                if signalled.get_or_insert_with(Instant::now).elapsed() > signals::PATIENCE {
                    signals::die_of(signal);
                }
                (orders.handler)(Emergency::Signal(signal));
            } else if allocator::has_refused() {
                (orders.handler)(Emergency::Refusal);
            } else if held > most_bytes {
                (orders.handler)(Emergency::Memory(self.memory_limit));
            } else if orders.deadline.is_some_and(|deadline| deadline.elapsed() > GRACE) {
                (orders.handler)(Emergency::Time);
            }

            let nap = time_to_take(alarm_bytes.saturating_sub(held), orders.busy_threads);
            orders = self.alarm_clock.wait_timeout(orders, nap).unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}

/// How long it is safe not to look.
fn time_to_take(bytes: usize, threads: usize) -> Duration {
    match bytes.checked_div(threads * BYTES_PER_MICROSECOND) {
        Some(microseconds) => Duration::from_micros(microseconds as u64).clamp(SHORTEST_NAP, LONGEST_NAP),
        None => LONGEST_NAP,
    }
}
