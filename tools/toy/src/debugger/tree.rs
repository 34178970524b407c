//! A computation tree, and what the user has said of it.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use serde::{Deserialize, Serialize};
use toy_compiler::Source;
use toyvm::cli::Fact;

const FORMAT_VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Valid,
    Invalid,
    Unknown,
    /// Every fact of this function is valid.
    Trusted,
}

#[derive(Serialize, Deserialize)]
pub struct Tree {
    version: u32,
    pub goal: String,
    pub answer: String,
    pub rules: Vec<Rule>,
    /// In prefix order. The calls of the goal have the depth 0.
    pub nodes: Vec<Node>,
    /// What has been said of which node, in order.
    pub verdicts: Vec<(usize, Verdict)>,
    /// For each node, the position after its last descendant.
    #[serde(skip)]
    pub ends: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
pub struct Node {
    pub depth: usize,
    pub fact: String,
    pub rule: usize,
}

#[derive(Serialize, Deserialize)]
pub struct Rule {
    pub function: String,
    pub number: u32,
    pub file: String,
    pub line: u32,
    pub text: String,
}

/// A rule's first line, and those that are indented further.
fn rule_text(lines: &[&str], first: u32) -> Option<String> {
    let indentation = |line: &str| line.len() - line.trim_start().len();
    let (first, later) = lines.get((first as usize).checked_sub(1)?..)?.split_first()?;
    let rest = later.iter().take_while(|line| !line.trim().is_empty() && indentation(line) > indentation(first));
    Some([first].into_iter().chain(rest).copied().collect::<Vec<_>>().join("\n"))
}

impl Tree {
    pub fn new(goal: &str, answer: String, facts: Vec<(usize, Fact)>, sources: &[Source]) -> Self {
        let texts: Vec<Vec<&str>> = sources.iter().map(|source| source.text.lines().collect()).collect();
        let (mut rules, mut known) = (Vec::new(), HashMap::new());
        let node = |(depth, Fact { text, function, rule: number, file, line }): (usize, Fact)| {
            let rule = *known.entry((function.clone(), number, file.clone(), line)).or_insert_with(|| {
                // Files in different folders can have one name.
                let named =
                    sources.iter().zip(&texts).filter(|(source, _)| source.path.file_name() == Some(file.as_ref()));
                let text = named.filter_map(|(_, lines)| rule_text(lines, line)).find(|text| text.contains(&function));
                rules.push(Rule { function, number, file, line, text: text.unwrap_or_default() });
                rules.len() - 1
            });
            Node { depth, fact: text, rule }
        };
        let nodes = facts.into_iter().map(node).collect();
        let (version, goal, verdicts, ends) = (FORMAT_VERSION, goal.to_owned(), Vec::new(), Vec::new());
        Self { version, goal, answer, rules, nodes, verdicts, ends }.measured()
    }

    fn measured(mut self) -> Self {
        let (mut ends, mut open) = (vec![self.nodes.len(); self.nodes.len()], Vec::new());
        for (position, node) in self.nodes.iter().enumerate() {
            open.drain(node.depth..).for_each(|closed| ends[closed] = position);
            open.push(position);
        }
        self.ends = ends;
        self
    }

    pub fn rule(&self, node: usize) -> &Rule {
        &self.rules[self.nodes[node].rule]
    }

    /// The verdict on each node. One on a fact holds wherever that fact is, and trust holds for a whole function.
    pub fn states(&self) -> Vec<Option<Verdict>> {
        let function = |node: usize| (&self.rule(node).function, &self.rule(node).file);
        let fact = |node: usize| (function(node), &self.nodes[node].fact);
        let on_facts: HashMap<_, _> = self.verdicts.iter().map(|&(node, verdict)| (fact(node), verdict)).collect();
        let trusted = self.verdicts.iter().filter(|(_, verdict)| *verdict == Verdict::Trusted);
        let trusted: HashSet<_> = trusted.map(|&(node, _)| function(node)).collect();
        let state = |node| match on_facts.get(&fact(node)).copied() {
            None | Some(Verdict::Unknown) if trusted.contains(&function(node)) => Some(Verdict::Trusted),
            verdict => verdict,
        };
        (0..self.nodes.len()).map(state).collect()
    }

    pub fn save(&self, path: &Path) -> Result<(), String> {
        write(path, &serde_json::to_vec(self).map_err(|error| error.to_string())?)
    }

    pub fn load(path: &Path) -> Result<Self, String> {
        let cannot = |reason: &dyn std::fmt::Display| format!("error: cannot load {}: {reason}", path.display());
        let text = toyc::read_text(path).map_err(|reason| cannot(&reason))?;
        let tree: Self =
            serde_json::from_str(&text).map_err(|error| cannot(&format_args!("it is no saved tree: {error}")))?;
        let deepest = [0].into_iter().chain(tree.nodes.iter().map(|node| node.depth.saturating_add(1)));
        let is_whole =
            tree.nodes.iter().zip(deepest).all(|(node, deepest)| node.depth <= deepest && node.rule < tree.rules.len());
        match tree.version {
            FORMAT_VERSION if is_whole && tree.verdicts.iter().all(|&(node, _)| node < tree.nodes.len()) => {
                Ok(tree.measured())
            }
            FORMAT_VERSION => Err(cannot(&"its tree is damaged")),
            _ => Err(cannot(&"it was saved by a newer version")),
        }
    }
}

/// Replaces a file in one step, unless it is a source.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), String> {
    toyc::save(bytes, path, Path::new(""))
}
