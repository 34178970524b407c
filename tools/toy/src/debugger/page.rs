//! A computation tree as one HTML page that folds without any script.

use std::fmt::Write;

use super::tree::{Tree, Verdict};

/// Browsers give up on elements that nest much deeper. Below this, nodes are listed with their depth.
const DEEPEST: usize = 200;
const OPEN_DEPTH: usize = 2;

const STYLE: &str = "
:root { color-scheme: light dark }
body { font: 15px/1.5 system-ui, sans-serif; margin: 2em }
code, pre { font-family: ui-monospace, monospace; overflow-wrap: anywhere; white-space: pre-wrap }
details > details, details > div { margin-left: .3em; padding-left: 1em; border-left: 1px solid #8886 }
div { text-indent: 1.05em }
summary { cursor: pointer }
small, small a { color: #888 }
b { font-size: 80%; padding: 0 .4em; border-radius: .3em; color: #fff; background: #777 }
.valid, .trusted { background: #287a3e }
.invalid { background: #b3541e }
.faulty { background: #c01c28 }
pre { margin: 0 0 1em 1em }
:target { background: #fc03 }
";

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub fn page(tree: &Tree, faulty: Option<usize>) -> String {
    let (goal, answer, states) = (escaped(&tree.goal), escaped(&tree.answer), tree.states());
    let mut page = format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>Computation tree of {goal}</title>\n\
         <style>{STYLE}</style>\n<h1>Computation tree</h1>\n<p>Goal: <code>{goal}</code><br>Answer: <code>{answer}</code></p>\n"
    );
    let mut open = 0;
    for (position, node) in tree.nodes.iter().enumerate() {
        page += &"</details>".repeat(open - node.depth.min(open));
        open = open.min(node.depth);
        let verdict = match states[position] {
            _ if faulty == Some(position) => "faulty",
            Some(Verdict::Valid) => "valid",
            Some(Verdict::Invalid) => "invalid",
            Some(Verdict::Unknown) => "unknown",
            Some(Verdict::Trusted) => "trusted",
            None => "",
        };
        let mark = if verdict.is_empty() { String::new() } else { format!(" <b class=\"{verdict}\">{verdict}</b>") };
        let depth = if node.depth > DEEPEST { format!(", at depth {}", node.depth) } else { String::new() };
        let (fact, number) = (escaped(&node.fact), tree.rule(position).number);
        let line =
            format!("<code>{fact}</code>{mark} <small><a href=\"#r{}\">rule {number}</a>{depth}</small>", node.rule);
        let leads_to_fault = faulty.is_some_and(|faulty| (position..tree.ends[position]).contains(&faulty));
        let _ = if tree.ends[position] > position + 1 && node.depth < DEEPEST {
            open += 1;
            writeln!(
                page,
                "<details{}><summary>{line}</summary>",
                if node.depth < OPEN_DEPTH || leads_to_fault { " open" } else { "" }
            )
        } else {
            writeln!(page, "<div>{line}</div>")
        };
    }
    page += &("</details>".repeat(open) + "\n<h2>Rules</h2>\n");
    for (position, rule) in tree.rules.iter().enumerate() {
        let [function, file, text] = [&rule.function, &rule.file, &rule.text].map(|text| escaped(text));
        let heading = format!("Rule {} of <code>{function}</code>, at {file}:{}", rule.number, rule.line);
        let _ = writeln!(page, "<section id=\"r{position}\">{heading}<pre>{text}</pre></section>");
    }
    page + "</html>\n"
}
