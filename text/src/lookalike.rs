//! The characters that typesetting puts in the place of plain ones, and that come along when code is pasted.

use std::fmt;

/// It is displayed as its name and what to write instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lookalike {
    character: char,
    name: &'static str,
    plain: &'static str,
}

impl Lookalike {
    pub fn of(character: char) -> Option<Self> {
        let (name, plain) = match character {
            '\0'..='\x7f' => return None,
            '“' | '”' | '„' | '‟' | '″' | '«' | '»' | '＂' => ("a typographic quote", "\""),
            '‘' | '’' | '‚' | '‛' | '′' | '´' | 'ʼ' => ("a typographic quote", "'"),
            '\u{a0}' | '\u{2007}' | '\u{202f}' => ("a no-break space", " "),
            '\u{2000}'..='\u{200a}' | '\u{205f}' | '\u{3000}' => ("a typographic space", " "),
            '\u{85}' | '\u{2028}' | '\u{2029}' => ("a typographic line end", "\n"),
            '\u{200b}'..='\u{200f}' | '\u{2060}' => ("an invisible character", ""),
            '\u{feff}' => ("a byte-order mark", ""),
            '\u{ad}' => ("a soft hyphen", ""),
            '\u{2010}'..='\u{2015}' => ("a typographic dash", "-"),
            '−' => ("a typographic minus", "-"),
            '∗' | '×' => ("a typographic sign", "*"),
            'ˆ' => ("a typographic sign", "^"),
            '˜' | '∼' => ("a typographic sign", "~"),
            '∣' => ("a typographic sign", "|"),
            '→' => ("a typographic arrow", "->"),
            '←' => ("a typographic arrow", "<-"),
            '⇐' => ("a typographic arrow", "<=="),
            'ﬀ' => ("a ligature", "ff"),
            'ﬁ' => ("a ligature", "fi"),
            'ﬂ' => ("a ligature", "fl"),
            'ﬃ' => ("a ligature", "ffi"),
            'ﬄ' => ("a ligature", "ffl"),
            _ => return None,
        };
        Some(Self { character, name, plain })
    }

    pub fn first_in(text: &str) -> Option<Self> {
        text.chars().find_map(Self::of)
    }

    /// What may have been meant to close a quotation that `quote` has opened and nothing closes.
    pub fn closing(quotation: &str, quote: char) -> Option<Self> {
        quotation.chars().rev().filter_map(Self::of).find(|found| found.plain.starts_with(quote))
    }
}

impl fmt::Display for Lookalike {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { character, name, plain } = *self;
        write!(formatter, "{name} (U+{:04X}); ", u32::from(character))?;
        match plain {
            "" => write!(formatter, "delete it"),
            " " => write!(formatter, "write a plain space instead"),
            "\n" => write!(formatter, "write a plain line end instead"),
            _ => write!(formatter, "write `{plain}` instead of `{character}`"),
        }
    }
}
