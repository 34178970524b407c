//! The declarative debugger: it asks which facts of a computation are right, until one rule must be wrong.

mod page;
mod strategy;
mod tree;

use std::path::Path;

use self::strategy::{Move, Strategy, next_move};
pub use self::tree::Tree;
use self::tree::{Rule, Verdict};
use crate::console::{Console, Typed, complain, say};

/// `tree` shows no more nodes than this.
const MOST_LISTED: usize = 200;
const MOST_INDENTED: usize = 30;

const HELP: &str = "\
A fact `f Arguments -> Result` is valid if that is a right result, as far as it goes. `_` was never evaluated.
  y, valid      the fact is valid
  n, invalid    it is not
  ?, unknown    you cannot tell
  t, trusted    every fact of this function is valid
  u, undo       take the last answer back
  top-down      ask about the calls of an invalid fact in order
  divide        divide and query: ask about the fact that halves the tree
  tree          show the tree
  save FILE     save the tree and your answers; `load FILE`, or `/debug(FILE)` at the prompt, brings them back
  html FILE     write the tree as a web page
  q, quit       go back to the prompt";

fn place(Rule { function, number, file, line, .. }: &Rule) -> String {
    format!("rule {number} of `{function}`, at {file}:{line}")
}

fn conclude(tree: &Tree, faulty: Option<usize>, undecided: &[usize]) {
    match faulty {
        Some(node) => {
            let (rule, how) =
                (tree.rule(node), if undecided.is_empty() { "The faulty rule is" } else { "The fault may be in" });
            say(format_args!("{how} {}:", place(rule)));
            rule.text.lines().for_each(|line| say(format_args!("    {line}")));
            say(format_args!("It gave {}", tree.nodes[node].fact));
        }
        None if undecided.is_empty() => say("No rule is at fault: the answer follows from valid facts."),
        None => say("No fact is known to be invalid."),
    }
    let mut others: Vec<_> = undecided.iter().map(|&node| tree.nodes[node].rule).collect();
    others.sort_unstable();
    others.dedup();
    others.retain(|&rule| faulty.is_none_or(|node| tree.nodes[node].rule != rule));
    others
        .into_iter()
        .for_each(|rule| say(format_args!("What you could not judge leaves {} in doubt.", place(&tree.rules[rule]))));
}

fn list(tree: &Tree) {
    for (node, state) in tree.nodes.iter().zip(tree.states()).take(MOST_LISTED) {
        let state = state.map(|verdict| format!("  ({verdict:?})").to_lowercase()).unwrap_or_default();
        say(format_args!("{}{}{state}", "  ".repeat(1 + node.depth.min(MOST_INDENTED)), node.fact));
    }
    if tree.nodes.len() > MOST_LISTED {
        say(format_args!("  and {} more; `html FILE` writes them all", tree.nodes.len() - MOST_LISTED));
    }
}

pub fn debug(mut tree: Tree, console: &mut Console) {
    let mut strategy = Strategy::DivideAndQuery;
    say(format_args!("The computation tree has {} facts. Type h for help.", tree.nodes.len()));
    let mut is_news = true;
    loop {
        let next = next_move(&tree, strategy);
        let prompt = match &next {
            Move::Ask(node) => {
                say(format_args!("      {}", tree.nodes[*node].fact));
                "valid (y/n/?/t/u/h)? "
            }
            Move::Conclude { faulty, undecided } => {
                if std::mem::take(&mut is_news) {
                    conclude(&tree, *faulty, undecided);
                }
                "debugger (u/tree/save/html/q) [q]? "
            }
        };
        let Typed::Line(line) = console.ask(prompt) else { return };
        let (word, file) = line.trim().split_once(' ').unwrap_or((line.trim(), ""));
        let file = Path::new(file.trim().trim_matches('"'));
        let verdict = match word {
            "y" | "yes" | "v" | "valid" => Some(Verdict::Valid),
            "n" | "no" | "i" | "invalid" => Some(Verdict::Invalid),
            "?" | "unknown" => Some(Verdict::Unknown),
            "t" | "trust" | "trusted" => Some(Verdict::Trusted),
            _ => None,
        };
        match (word, verdict, &next) {
            (_, Some(verdict), Move::Ask(node)) => tree.verdicts.push((*node, verdict)),
            ("q" | "quit", ..) | ("", _, Move::Conclude { .. }) => return,
            ("u" | "undo", ..) => is_news = tree.verdicts.pop().is_some() || is_news,
            ("top-down" | "td", ..) => strategy = Strategy::TopDown,
            ("divide" | "divide-and-query" | "dq", ..) => strategy = Strategy::DivideAndQuery,
            ("tree", ..) => list(&tree),
            ("save" | "load" | "html", ..) if file.as_os_str().is_empty() => {
                complain(format_args!("error: `{word}` needs a file"))
            }
            ("save", ..) => tree.save(file).unwrap_or_else(complain),
            ("load", ..) => Tree::load(file).map_or_else(complain, |loaded| (tree, is_news) = (loaded, true)),
            ("html", ..) => {
                let faulty = if let Move::Conclude { faulty, undecided } = &next {
                    faulty.filter(|_| undecided.is_empty())
                } else {
                    None
                };
                tree::write(file, page::page(&tree, faulty).as_bytes()).unwrap_or_else(complain)
            }
            ("h" | "help", ..) => say(HELP),
            // A script goes on at the prompt once the fault is found.
            (_, None, Move::Conclude { .. }) if !console.is_terminal() => return console.put_back(line),
            _ => say("Type h for help."),
        }
    }
}
