//! Whether a module is interpreted or runs as native code.

use std::ops::Deref;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bytecode_spec::Module;

use super::native::Native;
use super::{Cursor, Machine};

/// A module is hot after this many calls for each word of its code. By then, interpreting has cost what translating will.
const CALLS_PER_WORD: u64 = 16;
const MOST_WORDS: usize = 1 << 20;
/// About what translating takes for each word. It gets a quarter of the memory limit, but never less than `LEAST_BYTES`.
const BYTES_PER_WORD: usize = 128;
const LEAST_BYTES: usize = 4 << 20;

/// When a module is translated to native code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Translation {
    /// Once it has run long enough to repay that
    #[default]
    Hot,
    /// Before it starts
    Always,
    /// Only interpret it
    Never,
}

/// A module, and what its machines have in common.
pub struct Executable {
    module: Module,
    interpreted_calls: AtomicU64,
    /// `None` inside if it cannot be translated here.
    native: OnceLock<Option<Native>>,
}

impl From<Module> for Executable {
    fn from(module: Module) -> Self {
        Self { module, interpreted_calls: AtomicU64::new(0), native: OnceLock::new() }
    }
}

impl Deref for Executable {
    type Target = Module;

    #[inline(always)]
    fn deref(&self) -> &Module {
        &self.module
    }
}

impl Executable {
    fn is_due(&self, translation: Translation) -> bool {
        match translation {
            Translation::Hot => self.interpreted_calls.load(Relaxed) > CALLS_PER_WORD * self.code().len() as u64,
            Translation::Always => true,
            Translation::Never => false,
        }
    }

    fn native(&self, memory_limit: usize) -> Option<&Native> {
        let most_words = MOST_WORDS.min(LEAST_BYTES.max(memory_limit / 4) / BYTES_PER_WORD);
        if self.code().len() > most_words {
            return self.native.get()?.as_ref();
        }
        self.native.get_or_init(|| Native::translate(self)).as_ref()
    }
}

impl Machine<'_> {
    /// Runs until there is an event.
    pub(super) fn execute(&mut self, start: Cursor) {
        let module = self.module;
        // Native code takes no note of totality.
        if !module.is_due(self.settings.translation) || self.settings.shows_totality {
            let before = self.calls_made();
            self.interpret(start);
            module.interpreted_calls.fetch_add(self.calls_made().saturating_sub(before), Relaxed);
        } else if let Some(native) = module.native(self.settings.memory_limit) {
            // SAFETY: this is the translation of the machine's own module.
            unsafe { native.run(self, start) }
        } else {
            self.interpret(start);
        }
    }
}
