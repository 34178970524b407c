//! Standard output: the answers of all tasks, whole and in order.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use indicatif::ProgressBar;
use parking_lot::{Condvar, Mutex};

use crate::process::Emergency;
use crate::store::RunError;

/// Once this much text waits for its turn, or a quarter of the memory limit, tasks that are ahead wait too.
const MOST_HELD_BYTES: usize = 64 << 20;
/// The room that an emptied batch keeps.
const MOST_KEPT_BYTES: usize = 1 << 18;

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
struct Batch {
    text: String,
    count: u64,
}

/// A task's place in the order. Its newest answers gather here, where they can be printed without its help.
#[derive(Clone, Default)]
pub struct Place(Arc<Mutex<Batch>>);

/// What the main thread waits for.
#[derive(Default)]
pub struct News {
    pub ending: Option<Ending>,
    pub emergency: Option<Emergency>,
}

/// What one task has found before its turn, and how it ended if it has.
struct Part {
    place: Place,
    held: Batch,
    end: Option<Result<(), RunError>>,
}

#[derive(Default)]
struct State {
    parts: VecDeque<Part>,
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
    news: Mutex<News>,
    has_news: Condvar,
}

impl State {
    fn new_part(&mut self, position: usize) -> Place {
        let place = Place::default();
        self.parts.insert(position, Part { place: place.clone(), held: Batch::default(), end: None });
        place
    }

    fn position(&self, place: &Place) -> usize {
        let position = self.parts.iter().position(|part| Arc::ptr_eq(&part.place.0, &place.0));
        position.expect("a part stays until its task has ended")
    }
}

impl Transcript {
    pub fn new(wanted: Wanted, memory_limit: usize) -> Self {
        Self {
            wanted,
            most_held: MOST_HELD_BYTES.min(memory_limit / 4),
            state: Mutex::default(),
            turn: Condvar::new(),
            printed: AtomicU64::new(0),
            is_over: AtomicBool::new(false),
            news: Mutex::default(),
            has_news: Condvar::new(),
        }
    }

    /// The places of the first tasks.
    pub fn open(&self, count: usize) -> Vec<Place> {
        if count == 0 {
            self.end(Ending::Complete);
        }
        let mut state = self.state.lock();
        (0..count).map(|position| state.new_part(position)).collect()
    }

    pub fn place_after(&self, place: &Place) -> Place {
        let mut state = self.state.lock();
        let position = state.position(place);
        state.new_part(position + 1)
    }

    /// Prints a task's answers, or holds them until its turn. `end` says that there are no more.
    pub fn submit(&self, place: &Place, end: Option<Result<(), RunError>>) {
        let (mut state, is_last) = (self.state.lock(), end.is_some());
        // The first task never waits, so all get their turn.
        let is_ahead = |state: &State| self.wanted.in_order && state.position(place) > 0;
        let has_text = || !place.0.lock().text.is_empty();
        while state.held_bytes > self.most_held && is_ahead(&state) && has_text() && !self.is_over() {
            self.turn.wait(&mut state);
        }
        let position = state.position(place);
        if is_ahead(&state) {
            let mut batch = place.0.lock();
            state.held_bytes += batch.text.len();
            state.parts[position].held.absorb(&mut batch);
        } else {
            self.print(&state, &mut place.0.lock());
        }
        match end {
            Some(Err(error)) if !is_ahead(&state) => {
                self.print_places(&state);
                return self.end(Ending::Error(error));
            }
            end => state.parts[position].end = end,
        }
        if is_last {
            self.advance(&mut state, position);
        }
    }

    /// Prints the answers whose turn has come, but which their tasks have not submitted yet.
    pub fn print_waiting(&self) {
        self.print_places(&self.state.lock());
    }

    fn print_places(&self, state: &State) {
        let due = if self.wanted.in_order { 1 } else { state.parts.len() };
        for part in state.parts.iter().take(due) {
            self.print(state, &mut part.place.0.lock());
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
        batch.clear();
    }

    /// The first ending counts.
    pub fn end(&self, ending: Ending) {
        let mut news = self.news.lock();
        if !self.is_over.swap(true, Relaxed) {
            news.ending = Some(ending);
        }
        self.has_news.notify_all();
    }

    /// Asks the main thread to print what has been found, and to end the run.
    pub fn alert(&self, emergency: Emergency) {
        self.news.lock().emergency.get_or_insert(emergency);
        self.has_news.notify_all();
    }

    #[inline]
    pub fn is_over(&self) -> bool {
        self.is_over.load(Relaxed)
    }

    pub fn printed(&self) -> u64 {
        self.printed.load(Relaxed)
    }

    pub fn wait_for_news(&self, longest: Duration) -> News {
        let mut news = self.news.lock();
        if news.ending.is_none() && news.emergency.is_none() {
            self.has_news.wait_for(&mut news, longest);
        }
        std::mem::take(&mut news)
    }

    /// Waits for a write that is under way.
    pub fn finish_writing(&self) {
        drop(self.state.lock());
    }

    /// Has answers printed clear of a progress line; tells whether that could be arranged now.
    pub fn keep_clear_of(&self, progress: &ProgressBar) -> bool {
        self.state.try_lock().map(|mut state| state.progress = Some(progress.clone())).is_some()
    }
}

impl Place {
    /// Adds an answer, and gives the bytes that now wait here.
    pub fn add_line(&self, mut line: String) -> usize {
        line.push('\n');
        let mut batch = self.0.lock();
        batch.absorb(&mut Batch { text: line, count: 1 });
        batch.text.len()
    }

    /// Adds answers that have no text.
    pub fn add_count(&self, count: u64) {
        self.0.lock().count += count;
    }
}

impl Batch {
    fn absorb(&mut self, later: &mut Self) {
        // A huge answer is not copied.
        if self.text.is_empty() && later.text.len() > MOST_KEPT_BYTES {
            std::mem::swap(&mut self.text, &mut later.text);
        }
        self.text.push_str(&later.text);
        self.count += later.count;
        later.clear();
    }

    fn clear(&mut self) {
        self.text.clear();
        self.text.shrink_to(MOST_KEPT_BYTES);
        self.count = 0;
    }
}
