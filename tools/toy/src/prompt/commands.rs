//! The commands, which start with `/`.

use std::path::Path;
use std::time::Instant;

use toy_compiler::Query;
use toy_text::Lookalike;

use super::{Done, Session, shell};
use crate::console::say;
use crate::debugger::{self, Tree};

/// The ways of writing each command, and what it does.
const COMMANDS: &[(&str, &str)] = &[
    ("run(FILE)", "compile and load a program"),
    ("compile(FILE)", "compile a program to FILE.tbc"),
    ("load(FILE)", "load FILE.tbc"),
    ("cut nocut", "compile with dynamic cut, or without"),
    ("type(EXPR)", "show the type of an expression"),
    ("tree(FILE,FUNCTION)", "show the definitional tree of a function"),
    ("debug(FILE)", "go on debugging a saved computation tree"),
    ("tot notot", "show totality constraints in answers, or not"),
    ("cflpr nocflpr", "solve arithmetic on unknowns, or stop with an error"),
    ("cflpfd nocflpfd", "show FD in the prompt, or not; finite domains always work"),
    ("proj noproj", "project constraints across bridges, or not"),
    ("strat nostrat", "follow the program's cooperation strategy, or not"),
    ("tolerance(E)", "let the real end of a bridge be E from an integer"),
    ("io_file noio_file", "shown by /status; files always work"),
    ("io_graphic noio_graphic", "shown by /status; windows always work"),
    ("prolog(GOAL)", "solve a Prolog goal in the program's models"),
    ("statistics statistics(LEVEL)", "0 for none, 1 for time, 2 for head normal forms too, 3 for all"),
    ("status", "show the settings"),
    ("cd cd(FOLDER) pwd", "change to the first folder or to another, and show it"),
    ("ls ls(FOLDER)", "list a folder"),
    ("system(COMMAND)", "run a shell command, as /COMMAND does"),
    ("version", "show the version"),
    ("help h", "show this"),
    ("q quit e exit", "leave"),
];

fn forms<'a>() -> impl Iterator<Item = &'a str> {
    COMMANDS.iter().flat_map(|(forms, _)| forms.split(' '))
}

fn name_of(form: &str) -> &str {
    &form[..form.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(form.len())]
}

/// An argument may stand in quotes.
fn unquoted(argument: &str) -> &str {
    let inside = |mark| argument.strip_prefix(mark)?.strip_suffix(mark).filter(|inner| !inner.contains(mark));
    inside('"').or_else(|| inside('\'')).unwrap_or(argument)
}

impl Session {
    pub(super) fn command_names(&self) -> impl Iterator<Item = &str> {
        forms().map(name_of).chain(self.user_commands.iter().map(|command| &*command.name))
    }

    pub(super) fn command(&mut self, text: &str) -> Done {
        // A file's name may hold any character, so these are named only after a failure, and where nothing else does.
        self.obey_command(text).map_err(|error| match Lookalike::first_in(text) {
            Some(pasted) if !error.contains('\n') => format!("{error}\nhelp: the command holds {pasted}"),
            _ => error,
        })
    }

    fn obey_command(&mut self, text: &str) -> Done {
        let (name, rest) = text.split_at(name_of(text).len());
        let argument = rest.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).map(str::trim);
        if (argument.is_some_and(|argument| !argument.is_empty()) || rest.is_empty())
            && let Some(done) = self.built_in(name, argument).or_else(|| self.user_command(name, argument))
        {
            return done;
        }
        let usages: Vec<_> = forms().filter(|form| name_of(form) == name).map(|form| format!("`/{form}`")).collect();
        if !usages.is_empty() {
            return Err(format!("error: this command is written {}", usages.join(" or ")));
        }
        if !rest.starts_with('(') && shell::is_program(text.split_whitespace().next().unwrap_or_default()) {
            return shell::run(text, &[]);
        }
        let distances = self.command_names().map(|known| (strsim::osa_distance(known, &name.to_lowercase()), known));
        let nearest = distances.filter(|&(distance, _)| distance <= 1 + name.len() / 4 && distance < name.len()).min();
        let advice =
            nearest.map_or("`/help` lists the commands".to_owned(), |(_, known)| format!("did you mean `/{known}`?"));
        Err(format!("error: unknown command `/{name}`; {advice}"))
    }

    fn user_command(&self, name: &str, argument: Option<&str>) -> Option<Done> {
        let command = self.user_commands.iter().find(|command| command.name == name)?;
        let arguments = argument.iter().flat_map(|text| text.splitn(command.parameters.max(1), ','));
        Some(match arguments.map(|argument| unquoted(argument.trim())).collect::<Vec<_>>() {
            arguments if arguments.len() == command.parameters => shell::run(&command.script, &arguments),
            arguments => {
                Err(format!("error: toy.ini gives `/{name}` {} arguments, not {}", command.parameters, arguments.len()))
            }
        })
    }

    fn switch(&mut self, name: &str) -> Option<()> {
        let (name, is_on) = name.strip_prefix("no").map_or((name, true), |name| (name, false));
        *match name {
            "cut" => &mut self.switches.cut,
            "tot" => &mut self.preferences.shows_totality,
            "proj" => &mut self.preferences.cooperation.projects,
            "strat" => &mut self.preferences.cooperation.follows_strategy,
            "cflpfd" => &mut self.libraries.finite_domains,
            "io_file" => &mut self.libraries.files,
            "io_graphic" => &mut self.libraries.graphics,
            "cflpr" => {
                self.preferences.refuses_unknowns = !is_on;
                &mut self.libraries.reals
            }
            _ => return None,
        } = is_on;
        Some(())
    }

    /// `None` if there is no such command that takes what is given.
    fn built_in(&mut self, name: &str, argument: Option<&str>) -> Option<Done> {
        let Some(argument) = argument else { return self.built_in_alone(name) };
        let path = Path::new(unquoted(argument));
        Some(match name {
            "run" => self.run_file(path),
            "compile" => self.compile_file(path),
            "load" => self.load_file(path),
            "cd" => shell::change_folder(path),
            "ls" => shell::list(path),
            "system" => shell::run(unquoted(argument), &[]),
            "prolog" => self.solve(Query::Prolog(argument.to_owned())),
            "debug" => Tree::load(path).map(|tree| debugger::debug(tree, &mut self.console)),
            "type" => self.show_type(argument),
            "tree" => {
                let (file, function) = argument.rsplit_once(',')?;
                let function = function.trim().trim_start_matches('(').trim_end_matches(')');
                self.tree_of(Path::new(unquoted(file.trim())), function).map(|tree| say(tree.trim_end()))
            }
            "statistics" => match argument.parse() {
                Ok(level @ 0..=3) => {
                    self.statistics_level = level;
                    Ok(())
                }
                _ => Err("error: the level of statistics is 0, 1, 2 or 3".to_owned()),
            },
            "tolerance" => match argument.parse() {
                Ok(tolerance) if (0.0..1.0).contains(&tolerance) => {
                    self.preferences.cooperation.tolerance = tolerance;
                    say(format_args!("Tolerance:{tolerance:?}"));
                    Ok(())
                }
                _ => Err("error: a tolerance is a number from 0 to below 1".to_owned()),
            },
            _ => return None,
        })
    }

    fn built_in_alone(&mut self, name: &str) -> Option<Done> {
        match name {
            "q" | "quit" | "e" | "exit" => self.is_over = true,
            "cd" => return Some(shell::change_folder(&self.first_folder)),
            "ls" => return Some(shell::list(Path::new("."))),
            "pwd" => {
                return Some(
                    std::env::current_dir()
                        .map(|folder| say(folder.display()))
                        .map_err(|error| format!("error: {error}")),
                );
            }
            "statistics" => say(format_args!("Statistics level: {}", self.statistics_level)),
            "version" => say(env!("CARGO_PKG_VERSION")),
            "status" => self.show_status(),
            "help" | "h" => self.show_help(),
            _ => self.switch(name)?,
        }
        Some(Ok(()))
    }

    fn show_type(&self, expression: &str) -> Done {
        let (start, own) = (Instant::now(), self.type_of(expression)?);
        let operator = expression.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        let operator = operator.filter(|inner| {
            !inner.is_empty() && inner.chars().all(|c| c.is_ascii_punctuation() && !"()[],_\"'".contains(c))
        });
        say(format_args!("{}::{own}", operator.unwrap_or(expression)));
        self.show_statistics(start.elapsed(), None);
        Ok(())
    }

    fn show_status(&self) {
        let library = |is_loaded| if is_loaded { "Library loaded" } else { "Library not loaded" };
        let switch = |is_on| if is_on { "Enabled" } else { "Disabled" };
        let cooperation = self.preferences.cooperation;
        for (name, state) in [
            ("CFLP(R)", library(!self.preferences.refuses_unknowns)),
            ("CFLP(FD)", library(self.libraries.finite_domains)),
            ("Projection", switch(cooperation.projects)),
            ("IO File", library(self.libraries.files)),
            ("IO Graphic", library(self.libraries.graphics)),
            ("Tolerance", &format!("{:?}", cooperation.tolerance)),
            ("Strategies", switch(cooperation.follows_strategy)),
            ("Totality", switch(self.preferences.shows_totality)),
            ("Cut", switch(self.switches.cut)),
        ] {
            say(format_args!("{name:11}: {state}"));
        }
    }

    fn show_help(&self) {
        say("GOAL                            solve it; then y gives the next answer, n stops, a gives all, d debugs");
        say("> EXPR                          show its first value, or perform it if it is an action");
        for (forms, description) in COMMANDS {
            say(format_args!("{:31} {description}", format!("/{}", forms.replace(' ', " /"))));
        }
        self.user_commands
            .iter()
            .for_each(|command| say(format_args!("{:31} from toy.ini", format!("/{}", command.name))));
    }
}
