//! Finds the `id` of a request as it passes by, for a reply that its worker cannot give.

use serde::Deserialize;
use serde_json::value::RawValue;

/// A longer id is not kept.
const MOST_BYTES: usize = 1 << 16;

#[derive(Deserialize)]
struct Tag<'a> {
    #[serde(borrow)]
    id: Option<&'a RawValue>,
}

/// The `id` of an object, or `null`.
pub fn id_of(line: &str) -> &str {
    let tag = line.starts_with('{').then(|| serde_json::from_str::<Tag>(line).ok()).flatten();
    tag.and_then(|tag| tag.id).map_or("null", RawValue::get)
}

#[derive(Default)]
pub struct IdFinder {
    /// The start of the outermost object's member that is being read, or else the one that is the id.
    member: Vec<u8>,
    is_found: bool,
    depth: usize,
    is_in_string: bool,
    is_escaped: bool,
}

impl IdFinder {
    pub fn read(&mut self, part: &[u8]) {
        for &byte in part {
            if self.is_found {
                return;
            }
            match byte {
                _ if self.is_escaped => self.is_escaped = false,
                b'\\' if self.is_in_string => self.is_escaped = true,
                b'"' => self.is_in_string = !self.is_in_string,
                _ if self.is_in_string => {}
                b',' | b'}' if self.depth == 1 => {
                    self.end_member();
                    continue;
                }
                b'{' | b'[' if self.depth == 0 => {
                    self.depth = 1;
                    self.member.clear();
                    continue;
                }
                b'{' | b'[' => self.depth += 1,
                b'}' | b']' => self.depth = self.depth.saturating_sub(1),
                _ => {}
            }
            if self.member.len() < MOST_BYTES {
                self.member.push(byte);
            }
        }
    }

    fn end_member(&mut self) {
        self.is_found = self.member.len() < MOST_BYTES && self.member.trim_ascii_start().starts_with(b"\"id\"");
        if !self.is_found {
            self.member.clear();
        }
    }

    pub fn into_json(self) -> String {
        let member = toy_text::decode_line(self.member).ok().filter(|_| self.is_found);
        id_of(&format!("{{{}}}", member.unwrap_or_default())).to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_what_a_parser_does_however_the_line_is_cut() {
        for line in [
            r#"{"id":7,"function":"f"}"#,
            r#"{"arguments":[{"id":1},"\"id\":2,}\\"], "id" : {"a":[1,"],"]} }"#,
            r#"{"function":"id","identity":3}"#,
            r#"{"id":"é\\"}"#,
            r#"["id",4]"#,
            r#"{"id":nonsense}"#,
            "",
        ] {
            for size in 1..8 {
                let mut finder = IdFinder::default();
                line.as_bytes().chunks(size).for_each(|part| finder.read(part));
                assert_eq!(finder.into_json(), id_of(line), "{line}");
            }
        }
    }
}
