//! Brings bytes, as they arrive, to a form that can be cut into lines: UTF-16 becomes UTF-8, and every line end LF.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_16BE, UTF_16LE};

/// Stands for damaged UTF-16. It is neither UTF-8 nor Windows-1252, so the line that holds it is refused.
const DAMAGE: u8 = 0x81;
const SAMPLE_BYTES: usize = 1024;

#[derive(Default)]
pub struct Transcoder {
    state: State,
    follows_return: bool,
}

enum State {
    /// With what has come so far.
    Undecided(Vec<u8>),
    Utf16(Decoder),
    /// Which encoding it is shows only in a whole line or file.
    Bytes,
}

impl Default for State {
    fn default() -> Self {
        Self::Undecided(Vec::new())
    }
}

/// Without a mark, UTF-16 shows by the zero in each ASCII character.
pub(crate) fn utf16_of(start: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = start[..start.len().min(SAMPLE_BYTES)].as_chunks::<2>();
    let is_zero = |side: usize| {
        let is_ascii = |pair: &[u8; 2]| pair[side] == 0 && pair[1 - side] != 0;
        is_ascii(&pairs[0]) || pairs.iter().filter(|pair| is_ascii(pair)).count() * 2 > pairs.len()
    };
    match pairs.first()? {
        [0xff, 0xfe] => Some(UTF_16LE),
        [0xfe, 0xff] => Some(UTF_16BE),
        _ if is_zero(1) => Some(UTF_16LE),
        _ => is_zero(0).then_some(UTF_16BE),
    }
}

impl Transcoder {
    /// Takes the next bytes, or none at the end, and gives what is complete.
    pub fn push(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut ready = match &mut self.state {
            State::Bytes => bytes.to_vec(),
            State::Utf16(decoder) => from_utf16(decoder, bytes),
            State::Undecided(start) => {
                start.extend(bytes);
                // One byte tells nothing, but whoever sends an empty line may be waiting for a reply.
                if start.len() == 1 && !bytes.is_empty() && bytes != b"\n" {
                    return Vec::new();
                }
                let start = std::mem::take(start);
                self.state = utf16_of(&start)
                    .map_or(State::Bytes, |encoding| State::Utf16(encoding.new_decoder_with_bom_removal()));
                return self.push(&start);
            }
        };
        if bytes.is_empty() {
            self.state = State::Bytes;
        }
        ready.retain_mut(|byte| {
            let follows_return = std::mem::replace(&mut self.follows_return, *byte == b'\r');
            let is_second_half = follows_return && *byte == b'\n';
            *byte = if *byte == b'\r' { b'\n' } else { *byte };
            !is_second_half
        });
        ready
    }
}

fn from_utf16(decoder: &mut Decoder, mut bytes: &[u8]) -> Vec<u8> {
    let (is_last, mut ready, mut buffer) = (bytes.is_empty(), Vec::new(), [0; 4096]);
    loop {
        let (result, read, written) = decoder.decode_to_utf8_without_replacement(bytes, &mut buffer, is_last);
        bytes = &bytes[read..];
        ready.extend(&buffer[..written]);
        match result {
            DecoderResult::InputEmpty => return ready,
            DecoderResult::Malformed(..) => ready.push(DAMAGE),
            DecoderResult::OutputFull => {}
        }
    }
}

/// A reader with a [`Transcoder`] after it.
pub struct Transcoded<R> {
    source: R,
    transcoder: Transcoder,
    ready: VecDeque<u8>,
}

impl<R: Read> Transcoded<R> {
    pub fn new(source: R) -> Self {
        Self { source, transcoder: Transcoder::default(), ready: VecDeque::new() }
    }
}

impl<R: Read> BufRead for Transcoded<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.ready.is_empty() {
            let mut buffer = [0; 8192];
            let length = self.source.read(&mut buffer)?;
            self.ready = self.transcoder.push(&buffer[..length]).into();
            if length == 0 {
                break;
            }
        }
        self.ready.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.ready.consume(amount);
    }
}

impl<R: Read> Read for Transcoded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?;
        self.ready.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_does_not_matter_where_a_stream_is_cut() {
        let text = "a\r\né𝄞\r\rb\n\r";
        let wide = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
        let marked = format!("\u{feff}{text}");
        for bytes in [text.into(), wide(text, u16::to_le_bytes), wide(&marked, u16::to_be_bytes)] {
            for length in 1..=bytes.len() {
                let mut transcoder = Transcoder::default();
                let pieces = bytes.chunks(length).chain([&[][..]; 2]);
                let whole: Vec<u8> = pieces.flat_map(|piece| transcoder.push(piece)).collect();
                assert_eq!(whole, "a\né𝄞\n\nb\n\n".as_bytes());
            }
        }
    }
}
