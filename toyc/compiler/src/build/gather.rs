//! Reads the files of a unit, and finds the other units that it uses.

use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashSet;

use super::{Build, Refusal};
use crate::complaint::Complaint;
use crate::diagnostic::CompileError;
use crate::limits::MAX_INCLUDE_DEPTH;
use crate::modules::Dependency;
use crate::program::{Includable, Program};
use crate::source::Source;
use crate::syntax::ast::Name;
use crate::syntax::layout::Sentence;
use crate::syntax::{outline, parser};
use crate::unit::{ModuleUse, Outline, Text};

struct Gatherer<'a, 'b> {
    build: &'a mut Build<'b>,
    program: &'a Program,
    /// What has been read so far.
    unit: Outline,
    /// For each source, the way to its folder from where the program's libraries are.
    routes: Vec<PathBuf>,
    /// The identities of the files whose text is in the unit.
    seen: FxHashSet<PathBuf>,
}

/// What the name of a file leads to.
enum Found {
    /// A plain file, and the route to its folder.
    Text(Source, PathBuf),
    Unit(Dependency),
    /// Its text is in this unit already.
    Again,
}

/// Reads a unit, starting from `source`. Modules that it uses are compiled on the way, through `build`.
pub fn gather(
    source: Source,
    route: PathBuf,
    in_library: bool,
    program: &Program,
    build: &mut Build,
) -> Result<Outline, CompileError> {
    let mut gatherer =
        Gatherer { build, program, unit: Outline::default(), routes: Vec::new(), seen: FxHashSet::default() };
    gatherer.unit.in_library = in_library;
    gatherer.main_file(source, route)?;
    let mut unit = gatherer.unit;
    // A missing file would make an error of every name that it defines.
    unit.complaints.stop_on_errors(&unit.sources)?;
    Ok(unit)
}

pub fn is_precompiled(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "tbc")
}

/// The relative path of a `.tbc`, written in the same way on every system.
pub fn file_of(route: &Path) -> String {
    let route = route.with_extension("tbc");
    let skipped = if route.has_root() { route.components().count() - 1 } else { 0 };
    let parts = route.components().skip(skipped).filter(|part| *part != Component::CurDir);
    parts.map(|part| part.as_os_str().to_string_lossy()).collect::<Vec<_>>().join("/")
}

fn cannot_include(name: &Name, reason: &str) -> Complaint {
    Complaint::new(name.span, format!("cannot include \"{}\": {reason}", name.text))
}

impl Gatherer<'_, '_> {
    fn add_source(&mut self, source: Source, route: PathBuf) -> u32 {
        self.routes.push(route);
        self.unit.add_source(source)
    }

    /// Reads the file that the unit is named after, which is a module or a plain program.
    fn main_file(&mut self, source: Source, route: PathBuf) -> Result<(), CompileError> {
        let identity = self.build.libraries.identity(&source.path);
        let file = self.add_source(source, route);
        let Source { path, text } = &*self.unit.sources[file as usize];
        self.unit.module = outline::module_name(file, text);
        match &self.unit.module {
            None => {
                self.seen.insert(identity);
                self.unit.body = self.text(outline::plain(file, text))?;
            }
            Some(name) if path.file_stem().is_none_or(|stem| stem != &*name.text) => {
                let title = format!("the module `{0}` must be in a file called {0}.toy", name.text);
                self.unit.complaints.push(Complaint::new(name.span, title));
            }
            Some(_) => match outline::module(file, text) {
                Ok(sections) => self.sections(sections)?,
                Err(error) => self.unit.complaints.push(error),
            },
        }
        Ok(())
    }

    fn sections(&mut self, sections: outline::Sections) -> Result<(), CompileError> {
        let [parameters, parbody, extends, imports, exports, body] = sections;
        self.unit.parameters = parameters;
        self.unit.parbody = self.text(parbody)?;
        for (sentences, is_extension) in [(extends, true), (imports, false)] {
            for sentence in sentences {
                if let Some(dependency) = self.module(&sentence)? {
                    self.unit.uses.push(ModuleUse { sentence, dependency, is_extension });
                }
            }
        }
        self.unit.exports = exports;
        self.unit.body = self.text(body)?;
        Ok(())
    }

    fn text(&mut self, sentences: Vec<Sentence>) -> Result<Text, CompileError> {
        let mut text = Text::default();
        self.add_to(&mut text, sentences, 0)?;
        Ok(text)
    }

    fn add_to(&mut self, text: &mut Text, sentences: Vec<Sentence>, depth: usize) -> Result<(), CompileError> {
        for sentence in sentences {
            match (parser::include(&sentence), parser::model(&sentence)) {
                (None, None) => text.sentences.push(sentence),
                (Some(Ok(name)), _) => self.include(text, name, depth)?,
                (_, Some(Ok(name))) => self.include_model(&name),
                (Some(Err(error)), _) | (_, Some(Err(error))) => self.unit.complaints.push(error),
            }
        }
        Ok(())
    }

    fn include(&mut self, text: &mut Text, name: Name, depth: usize) -> Result<(), CompileError> {
        let found = if depth == MAX_INCLUDE_DEPTH {
            Err(Refusal::Here(format!("includes may nest at most {MAX_INCLUDE_DEPTH} deep")))
        } else {
            self.find(&name, &name.text)
        };
        match found {
            Err(Refusal::Inside(error)) => return Err(error),
            Err(Refusal::Here(reason)) => self.unit.complaints.push(cannot_include(&name, &reason)),
            Ok(Some(Found::Again)) => {}
            Ok(Some(Found::Unit(dependency))) => text.dependencies.push(dependency),
            Ok(Some(Found::Text(source, route))) => {
                self.seen.insert(self.build.libraries.identity(&source.path));
                let file = self.add_source(source, route);
                self.add_to(text, outline::plain(file, &self.unit.sources[file as usize].text), depth + 1)?;
            }
            Ok(None) => self.include_library_file(text, &name),
        }
        Ok(())
    }

    fn include_library_file(&mut self, text: &mut Text, name: &Name) {
        let library = &self.program.includable;
        let is_offered = |file: &Includable| self.unit.in_library || file.is_public();
        match library.iter().position(|file| file.name == name.text && is_offered(file)) {
            Some(position) => text.library_files.push(position),
            None => {
                let offered = library.iter().filter(|file| is_offered(file)).map(|file| file.name.as_str());
                let hint = self.unit.complaints.near_name(&name.text, offered);
                let reason = "there is no such file beside this one, in a `-L` folder or in the standard library";
                self.unit.complaints.push(cannot_include(name, reason).hint(hint));
            }
        }
    }

    fn include_model(&mut self, name: &Name) {
        let includes = self.build.includes;
        let from = &self.unit.sources[name.span.file as usize].path;
        let path = includes.find(&format!("{}.pl", name.text), from).or_else(|| includes.find(&name.text, from));
        if path.as_ref().is_some_and(|path| !self.seen.insert(self.build.libraries.identity(path))) {
            return;
        }
        let missing = || Err("there is no such file beside this one or in a `-L` folder".to_owned());
        match path.map_or_else(missing, |path| includes.read(&path)) {
            Ok(source) => {
                let file = self.add_source(source, PathBuf::new());
                self.unit.models.add_file(file, &self.unit.sources[file as usize], &mut self.unit.complaints);
            }
            Err(reason) => self.unit.complaints.push(cannot_include(name, &reason)),
        }
    }

    /// The module that a sentence of `extends` or `imports` starts with; `None` after an error.
    fn module(&mut self, sentence: &Sentence) -> Result<Option<Dependency>, CompileError> {
        let word = sentence.words().next().unwrap_or_default();
        let name = Name { text: word.to_owned(), span: sentence.span(0, word.len()) };
        let reason = match self.find(&name, &format!("{word}.toy")) {
            Err(Refusal::Inside(error)) => return Err(error),
            Err(Refusal::Here(reason)) => reason,
            Ok(Some(Found::Unit(used))) if self.build.catalog.unit(used.unit).header.is_module => {
                return Ok(Some(used));
            }
            Ok(Some(_)) => "it is a plain program, which a module can `include` in its `parbody` or `body`".to_owned(),
            Ok(None) => format!("there is no {word}.toy or {word}.tbc beside this file or in a `-L` folder"),
        };
        self.unit.complaints.push(Complaint::new(name.span, format!("cannot use `{word}`: {reason}")));
        Ok(None)
    }

    /// Looks for `file` on behalf of `name`; `None` leaves it to the standard library.
    fn find(&mut self, name: &Name, file: &str) -> Result<Option<Found>, Refusal> {
        let from = &self.unit.sources[name.span.file as usize].path;
        let Some(path) = self.build.includes.find(file, from) else { return Ok(None) };
        let is_beside = path.parent() == from.with_file_name("").join(file).parent();
        let route = if is_beside { self.routes[name.span.file as usize].join(file) } else { PathBuf::from(file) };
        let unit = if is_precompiled(&path) {
            self.build.precompiled(&path).map_err(Refusal::Here)?
        } else if self.seen.contains(&self.build.libraries.identity(&path)) {
            return Ok(Some(Found::Again));
        } else if let Some(unit) = self.build.known(&path) {
            unit
        } else {
            let source = self.build.includes.read(&path).map_err(Refusal::Here)?;
            let folder = route.with_file_name("");
            if outline::module_name(0, &source.text).is_none() {
                return Ok(Some(Found::Text(source, folder)));
            }
            self.build.module(source, folder)?
        };
        Ok(Some(Found::Unit(Dependency { name: name.clone(), unit, file: file_of(&route) })))
    }
}
