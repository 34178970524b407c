//! Single `.tbc` files.

use bytecode_spec::FORMAT_VERSION;
use toy_tests::Folder;

const PROGRAM: &str = r#"include "misc.toy"
data tree A = leaf | node (tree A) A (tree A)

insert X leaf = node leaf X leaf
insert X (node L Y R) = node (insert X L) Y R <== X < Y
insert X (node L Y R) = node L Y (insert X R) <== X >= Y

flatten leaf = []
flatten (node L X R) = flatten L ++ [X | flatten R]

main = collect (flatten (foldr insert leaf [3, 1.5 // 4, 2]))
"#;

fn built() -> (Folder, Vec<u8>) {
    let folder = Folder::with(&[("main.toy", PROGRAM), ("elsewhere/main.toy", PROGRAM)]);
    folder.run(&["toyc", "build", "main.toy"]).ends_with(0, "");
    let bytes = folder.read("main.tbc");
    (folder, bytes)
}

#[test]
fn the_same_source_gives_the_same_bytes() {
    let (folder, bytes) = built();
    folder.run(&["toyc", "build", "elsewhere/main.toy"]).ends_with(0, "");
    assert!(bytes == folder.read("elsewhere/main.tbc"));
}

#[test]
fn inspect_shows_exports_and_code() {
    let listing = built().0.run(&["toyvm", "inspect", "main.tbc", "--code"]).output;
    let is_shown = |part: &&str| part.starts_with("format") || part.starts_with("insert:");
    let parts: Vec<_> = listing.split("\n\n").filter(is_shown).collect();
    insta::assert_snapshot!(
        parts.join("\n\n").lines().filter(|line| !line.starts_with("code:")).collect::<Vec<_>>().join("\n")
    );
}

#[test]
fn a_file_that_is_no_whole_module_is_refused_with_the_reason() {
    let (folder, bytes) = built();
    let changed = |at: usize, byte: u8| [&bytes[..at], &[byte], &bytes[at + 1..]].concat();
    for (file, reason) in [
        (Vec::new(), "truncated"),
        (bytes[..10].to_vec(), "truncated"),
        (bytes[..bytes.len() - 1].to_vec(), "truncated"),
        (PROGRAM.into(), "not a TOY bytecode file"),
        (changed(8, FORMAT_VERSION as u8 + 1), "newer"),
        (changed(100, !bytes[100]), "checksum"),
    ] {
        folder.write("bad.tbc", &file);
        folder.run(&["toyvm", "run", "bad.tbc"]).ends_with(2, reason);
    }
    folder.run(&["toyvm", "run", "absent.tbc"]).ends_with(2, "cannot load absent.tbc");
}
