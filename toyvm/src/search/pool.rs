//! The queues of tasks, and the sleep of idle workers.

use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crossbeam_deque::{Injector, Steal, Stealer, Worker};
use parking_lot::{Condvar, Mutex};

/// A busy worker usually answers within this time, and waking one that sleeps can take milliseconds.
const PATIENCE: Duration = Duration::from_micros(300);

pub struct Pool<T> {
    /// The tasks that the search starts with, in order.
    first: Injector<T>,
    stealers: Vec<Stealer<T>>,
    /// The idle workers, less the tasks that are queued or promised.
    hunger: AtomicIsize,
    is_closed: Mutex<bool>,
    news: Condvar,
}

impl<T> Pool<T> {
    pub fn new(workers: usize) -> (Self, Vec<Worker<T>>) {
        let deques: Vec<_> = (0..workers).map(|_| Worker::new_lifo()).collect();
        let stealers = deques.iter().map(Worker::stealer).collect();
        let pool = Self {
            first: Injector::new(),
            stealers,
            hunger: AtomicIsize::new(workers as isize),
            is_closed: Mutex::new(false),
            news: Condvar::new(),
        };
        (pool, deques)
    }

    /// All are counted at once, so that no task is split while others are still to come.
    pub fn inject(&self, tasks: impl ExactSizeIterator<Item = T>) {
        self.hunger.fetch_sub(tasks.len() as isize, Relaxed);
        for task in tasks {
            self.first.push(task);
            self.announce();
        }
    }

    /// If a worker is idle, queues the task that `make` gives.
    pub fn feed(&self, own: &Worker<T>, make: impl FnOnce() -> Option<T>) {
        if self.hunger.fetch_update(Relaxed, Relaxed, |hunger| (hunger > 0).then(|| hunger - 1)).is_err() {
            return;
        }
        match make() {
            Some(task) => {
                own.push(task);
                self.announce();
            }
            None => _ = self.hunger.fetch_add(1, Relaxed),
        }
    }

    #[inline]
    pub fn is_hungry(&self) -> bool {
        self.hunger.load(Relaxed) > 0
    }

    /// Taking the lock first keeps a worker from missing the news between its last look and its sleep.
    fn announce(&self) {
        drop(self.is_closed.lock());
        self.news.notify_one();
    }

    /// Does tasks until the pool is closed.
    pub fn serve(&self, own: &Worker<T>, work: impl Fn(T)) {
        while let Some(task) = self.take(own) {
            work(task);
            self.hunger.fetch_add(1, Relaxed);
        }
    }

    fn take(&self, own: &Worker<T>) -> Option<T> {
        let steal = || self.first.steal().or_else(|| self.stealers.iter().map(Stealer::steal).collect());
        let (find, start) = (|| own.pop().map_or_else(steal, Steal::Success), Instant::now());
        while start.elapsed() < PATIENCE {
            match find() {
                Steal::Success(task) => return Some(task),
                _ => std::thread::yield_now(),
            }
        }
        let mut is_closed = self.is_closed.lock();
        while !*is_closed {
            match find() {
                Steal::Success(task) => return Some(task),
                Steal::Retry => {}
                Steal::Empty => self.news.wait(&mut is_closed),
            }
        }
        None
    }

    pub fn close(&self) {
        *self.is_closed.lock() = true;
        self.news.notify_all();
    }
}
