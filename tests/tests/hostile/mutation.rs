//! Changes to a source. Most keep it close to valid, so that they reach the passes after the parser.

use rand::Rng;
use rand::seq::IndexedRandom;

use crate::Random;

/// What the repository's own sources have too little of.
const RARE: &str = "( ) [ ] { } , ; ` ' \" \\ /* */ % _ @ | || = :- --> <== :: -> <- - ! . 0' 0x 1e 1e999 0.0 \
    99999999999999999999999 () [] \"\" '\\n' (+) (-) `div` where if then else do data type infixl infix include module \
    body exports imports extends parameters parbody main truth collect \\+ *-> findall forall call op dynamic is \
    \t \r \n \n\t \0 é 𝄞 ٣ ǅ “ \u{a0} \u{301} \u{feff}";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Variable,
    Name,
    Number,
    Sign,
    Space,
    Other,
}

fn class(token: &str) -> Class {
    match token.chars().next() {
        Some('A'..='Z' | '_') => Class::Variable,
        Some('0'..='9') => Class::Number,
        Some(c) if c.is_alphabetic() => Class::Name,
        Some(c) if c.is_whitespace() => Class::Space,
        Some(c) if "./!#&*+-><=^?@\\|:~".contains(c) => Class::Sign,
        _ => Class::Other,
    }
}

/// Near enough for both languages. Together they are the whole text.
fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let kind = class(text);
        let ends = |c: char| match kind {
            Class::Variable | Class::Name | Class::Number => !c.is_alphanumeric() && c != '_',
            Class::Other => first != '%' || c == '\n',
            _ => class(c.encode_utf8(&mut [0; 4])) != kind,
        };
        let start = first.len_utf8();
        let (token, rest) = text.split_at(text[start..].find(ends).map_or(text.len(), |length| start + length));
        tokens.push(token);
        text = rest;
    }
    tokens
}

fn change_tokens<'a>(own: &mut Vec<&'a str>, other: &[&'a str], random: &mut Random) {
    let at = random.random_range(0..own.len());
    let end = own.len().min(at + random.random_range(1..8));
    let pick = |from: &[&'a str], random: &mut Random| {
        let start = random.random_range(0..from.len());
        from[start..from.len().min(start + random.random_range(1..20))].to_vec()
    };
    let line_start = |tokens: &[&str], at: usize| (1..=at).rfind(|&at| tokens[at - 1].ends_with('\n')).unwrap_or(0);
    let (range, new) = match random.random_range(0..12) {
        0..=3 => {
            let from = if random.random_ratio(1, 4) { other } else { &own[at.saturating_sub(60)..end] };
            let alike: Vec<_> = from.iter().copied().filter(|token| class(token) == class(own[at])).collect();
            (at..at + 1, vec![alike.choose(random).copied().unwrap_or("_")])
        }
        4 => (at..end, vec![" "]),
        5 => (at..at, pick(other, random)),
        6 => (at..end, pick(own, random)),
        7 => (at..at + random.random_range(0..2), vec![*RARE.split(' ').collect::<Vec<_>>().choose(random).unwrap()]),
        8 => (at..at, own[at..end].repeat(*[1, 2, 20, 2000].choose(random).unwrap())),
        9 => {
            let wrappers =
                [("(", ")"), ("[", "]"), ("if true then id (", ")"), ("(- ", ")"), ("f(", ")"), ("[X || X <- ", "]")];
            let (&(open, close), &depth) =
                (wrappers.choose(random).unwrap(), [1, 1, 3, 50, 500].choose(random).unwrap());
            (at..at + 1, [vec![open; depth], vec![own[at]], vec![close; depth]].concat())
        }
        10 => (line_start(own, at)..line_start(own, own.len().min(at + 30) - 1).max(line_start(own, at)), vec![""]),
        _ => {
            let (from, to) = (random.random_range(0..own.len()), line_start(own, at));
            (to..to, own[line_start(own, from.saturating_sub(30))..line_start(own, from)].to_vec())
        }
    };
    own.splice(range, new);
}

fn change_bytes(bytes: &mut Vec<u8>, random: &mut Random) {
    let at = random.random_range(0..=bytes.len());
    match random.random_range(0..4) {
        0 => bytes.truncate(at),
        1 => bytes.insert(at, random.random()),
        2 => bytes.iter_mut().skip(at).take(1).for_each(|byte| *byte ^= 1 << random.random_range(0..8)),
        _ => _ = bytes.drain(at..bytes.len().min(at + random.random_range(1..4))),
    }
}

/// `other` gives material. Neither may be empty.
pub fn mutated(source: &str, other: &str, random: &mut Random) -> Vec<u8> {
    let (mut own, other) = (tokens(source), tokens(other));
    for _ in 0..*[1, 1, 1, 2, 3, 10].choose(random).unwrap() {
        change_tokens(&mut own, &other, random);
    }
    let mut bytes = own.concat().into_bytes();
    while random.random_ratio(1, 5) {
        change_bytes(&mut bytes, random);
    }
    bytes
}
