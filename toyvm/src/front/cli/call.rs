//! The words after `--call`: a function, and JSON that stands there or in a file.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use clap_lex::OsStrExt;

use super::MOST_JSON_BYTES;
use crate::front::Error;
use crate::front::question::Arguments;

/// The words of a command line, with a space before each negative number among the arguments of `--call`. That keeps it
/// the same JSON, and from being taken for an option.
pub fn protect_negative_numbers(words: impl Iterator<Item = OsString>) -> impl Iterator<Item = OsString> {
    let mut is_in_call = false;
    words.map(move |word| match word.as_encoded_bytes() {
        [b'-', b'0'..=b'9', ..] if is_in_call => [OsString::from(" "), word].into_iter().collect(),
        [b'-', _, ..] => {
            is_in_call = word == "--call";
            word
        }
        _ => word,
    })
}

pub fn read_call(
    function: &OsString,
    arguments: &[OsString],
    memory_limit: usize,
) -> Result<(String, Arguments), Error> {
    let function = toy_text::decode_argument(function.clone());
    let function = function.map_err(|error| Error::request(format_args!("the function's name {}", error.fault)))?;
    let text = |(number, word)| json_of(word).map_err(|why| Error::request(format_args!("argument {number}: {why}")));
    let texts: Vec<String> = (1..).zip(arguments).map(text).collect::<Result<_, _>>()?;
    Ok((function, Arguments::parse(&texts, memory_limit)?))
}

/// No JSON starts with `@`, so that can announce a file.
fn json_of(word: &OsString) -> Result<String, String> {
    match word.strip_prefix("@").map(Path::new) {
        Some(path) if path == Path::new("-") => {
            read(io::stdin()).map_err(|error| format!("cannot read standard input: {error}"))
        }
        Some(path) => {
            File::open(path).and_then(read).map_err(|error| format!("cannot read {}: {error}", path.display()))
        }
        None => toy_text::decode_argument(word.clone()).map_err(|error| error.to_string()),
    }
}

fn read(source: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    if source.take(MOST_JSON_BYTES + 1).read_to_end(&mut bytes)? as u64 > MOST_JSON_BYTES {
        return Err(io::Error::other(format!("it is larger than the limit of {} MiB", MOST_JSON_BYTES >> 20)));
    }
    toy_text::decode(&bytes).map_err(io::Error::other)
}
