//! The compiler's library gives its errors as data.

use toy_compiler::{CompileError, Place, Query, Switches};
use toy_tests::Folder;
use toyc::{Files, SourceOptions};

/// Compiles `main.toy` among these files.
fn refusal(files: &[(&str, &str)], query: Option<Query>) -> CompileError {
    let folder = Folder::with(files);
    let options = SourceOptions::default();
    Files::new(&options).request(Some(&folder.path("main.toy")), query, Switches::default()).compile().unwrap_err()
}

/// The name of the file, the lines and columns, and the text that the range covers.
fn describe(place: &Place) -> String {
    let Place { source, range, start, end, .. } = place;
    let file = source.path.file_name().unwrap().display();
    format!("{file} {}:{}-{}:{} {}", start.line, start.column, end.line, end.column, &source.text[range.clone()])
}

/// The places of all the diagnostics, in order.
fn places(error: &CompileError) -> Vec<String> {
    error.diagnostics().iter().flat_map(|diagnostic| &diagnostic.places).map(describe).collect()
}

#[test]
fn a_diagnostic_has_a_message_a_hint_and_a_place() {
    let error = refusal(&[("main.toy", "double X = X + X\nmain = doubel 1\n")], None);
    let [diagnostic] = error.diagnostics() else { panic!("{error}") };
    assert_eq!(diagnostic.message, "unknown name `doubel`");
    assert_eq!(diagnostic.hint.as_deref(), Some("did you mean `double`?"));
    assert_eq!(places(&error), ["main.toy 2:8-2:14 doubel"]);
    assert_eq!(diagnostic.places[0].range, 24..30);
    assert_eq!(diagnostic.places[0].label, None);
    assert_eq!(error.left_out(), 0);
    assert!(!error.is_limit());
    assert_eq!(error.to_string(), diagnostic.to_string());
}

#[test]
fn ranges_count_bytes_and_columns_count_characters() {
    let error = refusal(&[("main.toy", "% año\nmain = (\"日本😀\", größe)\n")], None);
    assert_eq!(places(&error), ["main.toy 2:16-2:21 größe"]);
    assert_eq!(error.diagnostics()[0].places[0].range, 29..36);
    assert!(error.to_string().contains("main.toy:2:16\n"), "{error}");
}

#[test]
fn a_place_may_span_lines_or_be_empty() {
    let error = refusal(&[("main.toy", "main :: int\nmain = [1,\n  2]\n")], None);
    assert_eq!(places(&error), ["main.toy 2:8-3:5 [1,\n  2]"]);
    let error = refusal(&[("main.toy", "main = (1")], None);
    assert_eq!(places(&error), ["main.toy 1:10-1:10 "]);
}

#[test]
fn the_places_of_one_diagnostic_are_labelled_and_may_be_in_two_files() {
    let error = refusal(&[("main.toy", "include \"part.toy\"\nf 1 2 = 3\n"), ("part.toy", "\n\nf 0 = 0\n")], None);
    assert_eq!(places(&error), ["main.toy 2:1-2:6 f 1 2", "part.toy 3:1-3:4 f 0"]);
    let labels: Vec<_> = error.diagnostics()[0].places.iter().map(|place| place.label.as_deref()).collect();
    assert_eq!(labels, [Some("2 parameters"), Some("1 parameter")]);
}

#[test]
fn errors_come_from_included_files_modules_models_and_queries() {
    let error = refusal(&[("main.toy", "include \"part.toy\"\nf = here\n"), ("part.toy", "g = there\n")], None);
    assert_eq!(places(&error), ["main.toy 2:5-2:9 here", "part.toy 1:5-1:10 there"]);

    let error = refusal(&[("main.toy", "include \"lib.toy\"\n"), ("lib.toy", "module lib\nbody\n  f = lost\n")], None);
    assert_eq!(places(&error), ["lib.toy 3:7-3:11 lost"]);

    let error = refusal(&[("main.toy", "includeclpfd \"model\"\n"), ("model.pl", "p.\nq :- assert(p).\n")], None);
    assert_eq!(places(&error), ["model.pl 2:6-2:15 assert(p)"]);
    assert_eq!(error.diagnostics()[0].message, "`assert/1` is not supported in Prolog models");

    let error = refusal(&[("main.toy", "")], Some(Query::Goal("X == lost".to_owned())));
    assert_eq!(places(&error), ["<goal> 1:6-1:10 lost"]);
}

#[test]
fn an_error_may_have_no_place() {
    let error = refusal(&[], None);
    let [diagnostic] = error.diagnostics() else { panic!("{error}") };
    assert!(diagnostic.message.starts_with("cannot read ") && diagnostic.places.is_empty(), "{error:?}");
    assert_eq!(error.to_string(), format!("error: {}", diagnostic.message));
}

#[test]
fn errors_beyond_the_cap_are_counted() {
    let program: String = (0..42).map(|number| format!("f{number} = lost\n")).collect();
    let error = refusal(&[("main.toy", &program)], None);
    assert_eq!(error.diagnostics().len(), 30);
    assert_eq!(error.left_out(), 12);
    assert!(error.to_string().ends_with("\n\nerror: 12 more errors are not shown"));
}
