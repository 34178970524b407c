//! Files as people save them, and code as they paste it.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use itertools::Itertools;
use toy_tests::{Folder, Run};

const PROGRAM: &str = "include \"año 1/ü.toy\" % café\nincludeclpfd \"modèle\"\nsame X = X\n\
    main = (A, B)\n\twhere\tA = größe\n\t\tB = evalfd \"codes\" []";

fn windows_1252(text: &str) -> Vec<u8> {
    text.chars().map(|c| if c == '€' { 0x80 } else { u8::try_from(c).unwrap() }).collect()
}

/// Every encoding, each with another line end.
fn forms(text: &str) -> [Vec<u8>; 8] {
    let wide = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let (dos, mac) = (text.replace('\n', "\r\n"), text.replace('\n', "\r"));
    [
        mac.clone().into(),
        format!("\u{feff}{dos}").into(),
        wide(&format!("\u{feff}{dos}"), u16::to_le_bytes),
        wide(&format!("\u{feff}{mac}"), u16::to_be_bytes),
        wide(text, u16::to_le_bytes),
        wide(&dos, u16::to_be_bytes),
        windows_1252(&dos),
        windows_1252(&format!("{mac}\r")),
    ]
}

fn with_library() -> Folder {
    let folder = Folder::with(&[]);
    folder.precompile("lib.toy", "même X = X");
    folder
}

#[test]
fn every_form_of_a_program_gives_the_same_module() {
    let files = [
        ("mes données/é.toy", forms(PROGRAM)),
        ("mes données/año 1/ü.toy", forms("% ß\ngröße = \"5 €\"")),
        ("mes données/modèle.pl", forms("% é\ncodes(_, L) :-\n\tL = \"é\\\n€\".")),
    ];
    let modules = (0..8).map(|form| {
        let folder = Folder::with(&[]);
        files.iter().for_each(|(name, forms)| folder.write(name, &forms[form]));
        folder.run(&["toyc", "build", "mes données/é.toy"]).ends_with(0, "");
        folder.run(&["toyvm", "run", "mes données/é.tbc"]).prints(&["(\"5 €\", [ 233, 8364 ])"]);
        folder.read("mes données/é.tbc")
    });
    // The last form has one line end more, which shows in the digest.
    assert!(modules.collect::<Vec<_>>()[..7].iter().all_equal());
}

#[test]
fn errors_have_the_same_place_in_every_form() {
    let folder = Folder::with(&[]);
    for form in forms("a = 1\n\n% é\né = \"€\" + b") {
        folder.write("main.toy", &form);
        folder.run(&["toyc", "check", "main.toy"]).ends_with(2, "main.toy:4:11");
    }
    folder.write("main.toy", b"a = \"\xc3\xa9\"\rb = \"\xe9\"");
    folder.run(&["toyc", "check", "main.toy"]).ends_with(2, "cannot read main.toy: line 2 mixes another encoding");
}

#[test]
fn json_arrives_in_every_form() {
    let folder = with_library();
    let call = |argument| ["toyvm", "run", "lib.tbc", "--call", "même", argument];
    for form in forms("[\n\t\"é€\"\n]") {
        folder.write("mes données.json", &form);
        folder.run(&call("@mes données.json")).prints(&["[ \"é€\" ]"]);
        folder.feed(&call("@-"), &form).prints(&["[ \"é€\" ]"]);
    }
    folder.run(&call("@missing")).ends_with(2, "argument 1: cannot read missing");
    let request = r#"{"function":"même","arguments":["é€"]}"#;
    let replies = [r#"{"id":null,"value":"é€"}"#, r#"{"id":null,"done":true,"answers":1,"status":0}"#];
    for form in forms(&format!("{request}\n{request}")) {
        folder.feed(&["toyvm", "serve", "lib.tbc"], &form).prints(&replies.repeat(2));
    }
}

#[test]
fn a_command_line_need_not_be_utf8() {
    let folder = with_library();
    let run = |words: &[&str], rest: &[&[u8]]| {
        Run::from(folder.command(words).args(rest.iter().map(|word| OsStr::from_bytes(word))).output().unwrap())
    };
    let call = |argument| run(&["toyvm", "run", "lib.tbc", "--call"], &[b"m\xeame", argument]);
    call(b"\"\xe9\x80\"\r").prints(&["\"é€\""]);
    call(b"\xef\xbb\xbf1").prints(&["1"]);
    call(b"\xff\xfe[1]").ends_with(2, "UTF-16");
    run(&["toy", "run", "-e"], &[b"% c\r\"\xe9\""]).prints(&["\"é\""]);
}

#[test]
fn the_prompt_reads_every_form() {
    let (settings, script) =
        ("% é\ncommand(salué, 0, [], [\"echo où\"]).", "> \"é€\"\n/salué\n> getLine\nnext\n> 6 * 7");
    for (settings, script) in forms(settings).into_iter().zip(forms(script)) {
        let folder = Folder::with(&[]);
        folder.write("toy.ini", &settings);
        let run = folder.feed(&["toy"], &script);
        assert!(["\"é€\"", "où", "\"next\"", "42"].iter().all(|part| run.output.contains(part)), "{run:?}");
        assert_eq!(run.errors, "");
    }
}

#[test]
fn pasted_characters_are_named() {
    let folder = with_library();
    for (code, words) in [
        ("“a b”", "a typographic quote (U+201C); write `\"` instead of `“`"),
        ("\"a”", "a typographic quote (U+201D)"),
        ("’a’", "a typographic quote (U+2019); write `'`"),
        ("\u{a0}1", "a no-break space (U+00A0); write a plain space"),
        ("1\u{202f}000", "a no-break space (U+202F)"),
        ("−1", "a typographic minus (U+2212)"),
        ("deﬁned", "a ligature (U+FB01); write `fi`"),
    ] {
        folder.write("main.toy", format!("main = [{code}]").as_bytes());
        folder.run(&["toyc", "check", "main.toy"]).ends_with(2, words);
        folder.write("main.toy", b"includeclpfd \"model\"");
        folder.write("model.pl", format!("p([{code}]).").as_bytes());
        folder.run(&["toyc", "check", "main.toy"]).ends_with(2, words);
        folder.run(&["toyvm", "run", "lib.tbc", "--call", "même", &format!("[{code}]")]).ends_with(2, words);
    }
    let served = folder.feed(&["toyvm", "serve", "lib.tbc"], "{“function”: \"même\"}".as_bytes());
    assert!(served.output.contains("a typographic quote"), "{served:?}");
    folder.feed(&["toy"], "/run(“main”)".as_bytes()).ends_with(0, "a typographic quote");
    folder.run(&["toy", "run", "-e", "\"“a”\" /* ’\u{a0} */"]).prints(&["\"“a”\""]);
}
