//! Standard output: the answers of all tasks, whole and in order.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use indicatif::ProgressBar;
use parking_lot::{Condvar, Mutex};

use crate::machine::RunError;

/// Once this much text waits for its turn, or a quarter of the memory limit, tasks that are ahead wait too.
const MOST_HELD_BYTES: usize = 64 << 20;

#[derive(Clone, Copy)]
pub struct Wanted {
    pub most: Option<u64>,
    pub only_count: bool,
    pub in_order: bool,
}

pub enum Ending {
    Complete,
    Error(RunError),
    Signal(i32),
    CannotWrite(io::Error),
    NoThread(io::Error),
}

/// Answers, a line each unless they are only counted.
#[derive(Default)]
pub struct Batch {
    pub text: String,
    pub count: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Place(u64);

/// What one task has found before its turn, and how it ended if it has.
struct Part {
    place: Place,
    held: Batch,
    end: Option<Result<(), RunError>>,
}

#[derive(Default)]
struct State {
    parts: VecDeque<Part>,
    places: u64,
    held_bytes: usize,
    progress: Option<ProgressBar>,
}

pub struct Transcript {
    wanted: Wanted,
    most_held: usize,
    /// Locked while output is written, which may block for as long as the reader likes.
    state: Mutex<State>,
    turn: Condvar,
    printed: AtomicU64,
    is_over: AtomicBool,
    ending: Mutex<Option<Ending>>,
    ended: Condvar,
}

impl State {
    fn new_part(&mut self, position: usize) -> Place {
        self.places += 1;
        self.parts.insert(position, Part { place: Place(self.places), held: Batch::default(), end: None });
        Place(self.places)
    }

    fn position(&self, place: Place) -> usize {
        self.parts.iter().position(|part| part.place == place).expect("a part stays until its task has ended")
    }
}

impl Transcript {
    pub fn new(wanted: Wanted, memory_limit: usize) -> Self {
        let (state, turn, printed, is_over, ending, ended) = Default::default();
        Self { wanted, most_held: MOST_HELD_BYTES.min(memory_limit / 4), state, turn, printed, is_over, ending, ended }
    }

    /// The places of the first tasks.
    pub fn open(&self, count: usize) -> Vec<Place> {
        if count == 0 {
            self.end(Ending::Complete);
        }
        let mut state = self.state.lock();
        (0..count).map(|position| state.new_part(position)).collect()
    }

    pub fn place_after(&self, place: Place) -> Place {
        let mut state = self.state.lock();
        let position = state.position(place);
        state.new_part(position + 1)
    }

    /// Prints a task's answers, or holds them until its turn. `end` says that there are no more.
    pub fn submit(&self, place: Place, batch: &mut Batch, end: Option<Result<(), RunError>>) {
        let (mut state, is_last) = (self.state.lock(), end.is_some());
        // The first task never waits, so all get their turn.
        let is_ahead = |state: &State| self.wanted.in_order && state.position(place) > 0;
        while !batch.text.is_empty() && state.held_bytes > self.most_held && is_ahead(&state) && !self.is_over() {
            self.turn.wait(&mut state);
        }
        let position = state.position(place);
        if is_ahead(&state) {
            state.held_bytes += batch.text.len();
            state.parts[position].held.absorb(batch);
        } else {
            self.print(&state, batch);
        }
        match end {
            Some(Err(error)) if !is_ahead(&state) => return self.end(Ending::Error(error)),
            end => state.parts[position].end = end,
        }
        if is_last {
            self.advance(&mut state, position);
        }
    }

    /// Folds ended parts into those before them, and prints what has come to the front.
    fn advance(&self, state: &mut State, ended: usize) {
        if ended > 0 && matches!(state.parts[ended - 1].end, Some(Ok(()))) {
            let Some(mut part) = state.parts.remove(ended) else { return };
            state.parts[ended - 1].held.absorb(&mut part.held);
            state.parts[ended - 1].end = part.end;
        }
        while let Some(first) = state.parts.front_mut() {
            let (mut held, end) = (std::mem::take(&mut first.held), first.end.take());
            state.held_bytes -= held.text.len();
            self.print(state, &mut held);
            match end {
                None => {
                    self.turn.notify_all();
                    return;
                }
                Some(Ok(())) => state.parts.pop_front(),
                Some(Err(error)) => return self.end(Ending::Error(error)),
            };
        }
        self.end(Ending::Complete);
    }

    fn print(&self, state: &State, batch: &mut Batch) {
        let room = self.wanted.most.map_or(u64::MAX, |most| most - self.printed());
        if batch.count > 0 && !self.is_over() {
            let lines = batch.text.match_indices('\n').map(|(end, _)| end + 1);
            let length =
                if batch.count > room { lines.take(room as usize).last().unwrap_or(0) } else { batch.text.len() };
            let write = || io::stdout().write_all(&batch.text.as_bytes()[..length]);
            self.printed.fetch_add(batch.count.min(room), Relaxed);
            match state.progress.as_ref().filter(|_| length > 0).map_or_else(write, |progress| progress.suspend(write))
            {
                Err(error) => self.end(Ending::CannotWrite(error)),
                Ok(()) if batch.count >= room => self.end(Ending::Complete),
                Ok(()) => {}
            }
        }
        batch.text.clear();
        batch.count = 0;
    }

    /// The first ending counts.
    pub fn end(&self, ending: Ending) {
        let mut first = self.ending.lock();
        if !self.is_over.swap(true, Relaxed) {
            *first = Some(ending);
        }
        self.ended.notify_all();
    }

    #[inline]
    pub fn is_over(&self) -> bool {
        self.is_over.load(Relaxed)
    }

    pub fn printed(&self) -> u64 {
        self.printed.load(Relaxed)
    }

    pub fn wait_for_ending(&self, longest: Duration) -> Option<Ending> {
        let mut ending = self.ending.lock();
        if ending.is_none() {
            self.ended.wait_for(&mut ending, longest);
        }
        ending.take()
    }

    /// Waits for a write that is under way, and for no longer than `longest` if that is given.
    pub fn finish_writing(&self, longest: Option<Duration>) {
        drop(longest.map_or_else(|| Some(self.state.lock()), |longest| self.state.try_lock_for(longest)));
    }

    /// Has answers printed clear of a progress line; tells whether that could be arranged now.
    pub fn keep_clear_of(&self, progress: &ProgressBar) -> bool {
        self.state.try_lock().map(|mut state| state.progress = Some(progress.clone())).is_some()
    }
}

impl Batch {
    fn absorb(&mut self, later: &mut Self) {
        self.text.push_str(&later.text);
        later.text.clear();
        self.count += std::mem::take(&mut later.count);
    }
}
