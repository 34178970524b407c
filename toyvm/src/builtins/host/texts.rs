//! The files that `readFile` reads on demand.
//!
//! Backtracking, or another worker, may ask for a piece again, so a piece is named by its offset. An ordinary file is
//! opened anew for each, which leaves nothing to close. What cannot be read again is kept in memory.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use solvers::Deadline;

use super::input::Input;
use super::{cannot, open_to_read};
use crate::store::{Step, Stop};

const PIECE_BYTES: usize = 1 << 14;

#[derive(Default)]
pub struct Texts(Vec<Text>);

struct Text {
    name: String,
    source: Source,
}

enum Source {
    File(PathBuf, Metadata),
    /// All that has been read stays in the input's buffer.
    Kept(Input),
}

/// Some characters and, if there may be more, the file and the offset to ask for.
pub type Piece = (String, Option<(usize, usize)>);

impl Texts {
    pub fn open(&mut self, name: &str, deadline: Deadline, most_bytes: usize) -> Step<Piece> {
        let quoted = format!("{name:?}");
        let source = open_to_read(name).and_then(|file| {
            let metadata = file.metadata()?;
            Ok(match Path::new(name).canonicalize() {
                Ok(path) if metadata.is_file() && metadata.len() > 0 => Source::File(path, metadata),
                _ => Source::Kept(Input::new(file, quoted.clone())),
            })
        });
        let source = source.map_err(|error| cannot("read", &quoted, &error))?;
        self.0.push(Text { name: quoted, source });
        let first = self.piece(self.0.len() - 1, 0, deadline, most_bytes);
        if !matches!(first, Ok((_, Some(_)))) {
            self.0.pop();
        }
        first
    }

    pub fn piece(&mut self, file: usize, start: usize, deadline: Deadline, most_bytes: usize) -> Step<Piece> {
        let Text { name, source } = self.0.get_mut(file).ok_or_else(|| super::not_open("reading"))?;
        let (bytes, is_last) = match source {
            Source::File(path, metadata) => {
                let bytes =
                    read_part(path, metadata, start, PIECE_BYTES).map_err(|error| cannot("read", name, &error))?;
                let is_last = (start + bytes.len()) as u64 >= metadata.len();
                (bytes, is_last)
            }
            Source::Kept(input) => {
                input.deadline = deadline;
                let has_character = |input: &Input| {
                    input
                        .waiting
                        .get(start)
                        .is_some_and(|first| input.waiting.len() - start >= first.leading_ones() as usize)
                };
                while !has_character(input) && input.fill()? {}
                if input.waiting.len() > most_bytes {
                    return Err(Stop::OutOfMemory);
                }
                (input.waiting.iter().skip(start).take(PIECE_BYTES).copied().collect(), !has_character(input))
            }
        };
        let text = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        // A piece may end in the middle of a character, with which the next one then starts.
        if text.len() < bytes.len() && (text.is_empty() || is_last) {
            let byte = start + text.len() + 1;
            return Err(Stop::error(format!("cannot read {name}: it is not UTF-8 text, at byte {byte}")));
        }
        Ok((text.to_owned(), (!is_last).then_some((file, start + text.len()))))
    }

    /// Keeps the text of a file that is about to be written to, for those who have not read it all.
    pub fn preserve(&mut self, path: &Path, most_bytes: usize) -> Step {
        let Ok(written) = path.canonicalize() else { return Ok(()) };
        for Text { name, source } in &mut self.0 {
            if let Source::File(path, metadata) = source
                && *path == written
            {
                let length = usize::try_from(metadata.len()).ok().filter(|&length| length <= most_bytes);
                let bytes = read_part(path, metadata, 0, length.ok_or(Stop::OutOfMemory)?);
                let mut kept = Input::empty(name);
                kept.waiting = bytes.map_err(|error| cannot("read", name, &error))?.into();
                *source = Source::Kept(kept);
            }
        }
        Ok(())
    }
}

fn read_part(path: &Path, before: &Metadata, start: usize, length: usize) -> io::Result<Vec<u8>> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    let now = file.metadata()?;
    if (now.len(), now.modified().ok()) != (before.len(), before.modified().ok()) {
        return Err(io::Error::other("it has changed since `readFile` was performed"));
    }
    file.seek(SeekFrom::Start(start as u64))?;
    file.take(length as u64).read_to_end(&mut bytes).map(|_| bytes)
}
