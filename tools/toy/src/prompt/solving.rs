//! Goals and expressions at the prompt.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use toy_compiler::Query;
use toyvm::cli::{Preferences, Rendered, Search};
use toyvm::{Error, ErrorKind};

use super::{Done, INTERRUPT, Session};
use crate::console::{Typed, complain, say};
use crate::debugger::{self, Tree};

const INDENT: &str = "      ";

enum Wish {
    Next,
    All,
    Stop,
    Debug,
}

fn show(answer: &Rendered) {
    let bindings: Vec<_> = answer.bindings.iter().map(|(name, value)| format!("{name} -> {value}")).collect();
    if bindings.is_empty() && answer.constraints.is_empty() {
        say(format_args!("{INDENT}yes"));
    }
    for group in [&bindings, &answer.constraints].into_iter().filter(|group| !group.is_empty()) {
        say(format_args!("{INDENT}{{ {} }}", group.join(&format!(",\n{INDENT}  "))));
    }
}

fn describe(error: &Error) -> String {
    match error.kind() {
        _ if INTERRUPT.load(Relaxed) => "\nInterrupted.".to_owned(),
        ErrorKind::RunTime | ErrorKind::Limit => format!("RUNTIME ERROR: {error}"),
        _ => format!("error: {error}"),
    }
}

impl Session {
    pub(super) fn solve(&mut self, query: Query) -> Done {
        let linked = self.link_query(&query)?;
        let mut search =
            linked.search(self.preferences, &INTERRUPT, self.watchdog).map_err(|error| describe(&error))?;
        let mut asks = true;
        for count in 1.. {
            let start = Instant::now();
            let (outcome, time) = (search.next_answer(), start.elapsed());
            match &outcome {
                Ok(Some(answer)) if matches!(query, Query::Expression(_)) => answer
                    .value
                    .iter()
                    .filter(|_| !answer.is_quiet)
                    .for_each(|value| say(format_args!("{INDENT}{value}"))),
                Ok(Some(answer)) => show(answer),
                Err(error) if INTERRUPT.load(Relaxed) => return Err(describe(error)),
                Ok(None) | Err(_) => {
                    if let Err(error) = &outcome {
                        complain(describe(error));
                    }
                    say(format_args!("{INDENT}no"));
                }
            }
            self.show_statistics(time, Some(&mut search));
            let (Ok(Some(answer)), false) = (outcome, matches!(query, Query::Expression(_))) else { break };
            match if asks { self.wish(count) } else { Wish::Next } {
                _ if INTERRUPT.load(Relaxed) => return Err("Interrupted.".to_owned()),
                Wish::Next => {}
                Wish::All => asks = false,
                Wish::Stop => break,
                Wish::Debug => return self.debug(&query, answer),
            }
        }
        Ok(())
    }

    fn wish(&mut self, count: u64) -> Wish {
        loop {
            let Typed::Line(line) = self.console.ask(&format!("sol.{count}, more solutions (y/n/d/a) [y]? ")) else {
                return Wish::Stop;
            };
            match line.trim().to_lowercase().as_str() {
                "" | "y" | "yes" | ";" => return Wish::Next,
                "n" | "no" => return Wish::Stop,
                "a" => return Wish::All,
                "d" => return Wish::Debug,
                _ if self.console.is_terminal() => {
                    say("Type y for the next answer, n for no more, a for all, or d to debug.")
                }
                // A script need not know how many answers a goal has.
                _ => {
                    self.console.put_back(line);
                    return Wish::Stop;
                }
            }
        }
    }

    pub(super) fn show_statistics(&self, time: Duration, search: Option<&mut Search>) {
        if self.statistics_level >= 1 {
            say(format_args!("{INDENT}Elapsed time: {} ms.", time.as_millis()));
        }
        let Some(counts) = search.filter(|_| self.statistics_level >= 2).map(Search::statistics) else { return };
        say(format_args!("{INDENT}Head normal forms: {}.", counts.reductions));
        if self.statistics_level >= 3 {
            say(format_args!("{INDENT}Choice points: {}. Backtracks: {}.", counts.choice_points, counts.failures));
            say(format_args!(
                "{INDENT}Search nodes: {}. Search failures: {}.",
                counts.search_nodes, counts.search_failures
            ));
            say(format_args!("{INDENT}Peak memory: {} KiB.", counts.peak_bytes >> 10));
        }
    }

    /// Solves the goal again, recording how, until it gives the same answer.
    fn debug(&mut self, query: &Query, answer: Rendered) -> Done {
        let Query::Goal(goal) = query else { return Err("error: only a goal in TOY can be debugged".to_owned()) };
        let (linked, sources) = self.link_for_tracing(query)?;
        let preferences = Preferences { traces: true, ..self.preferences };
        let mut search = linked.search(preferences, &INTERRUPT, self.watchdog).map_err(|error| describe(&error))?;
        let changed = "error: the program's source no longer gives this answer; load it again";
        while search.next_answer().map_err(|error| describe(&error))?.ok_or(changed)? != answer {}
        let facts = search.computation_tree().map_err(|error| describe(&error))?;
        debugger::debug(Tree::new(goal, answer.into_text(), facts, &sources), &mut self.console);
        Ok(())
    }
}
