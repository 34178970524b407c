//! Input and output.

use toy_tests::{Folder, MODES, Run, evaluates};

const PROGRAM: &str = r#"include "misc.toy"
times N Action = if N == 0 then done else Action >> times (N - 1) Action
bump Counter = do {N <- readVar Counter ; if N >= 0 then writeVar (N + 1) Counter}
each [] = return []
each [Action | Rest] = do {X <- Action ; Xs <- each Rest ; return [X | Xs]}
upTo A B = if A > B then [] else [A | upTo (A + 1) B]
pick [X | Xs] = X // pick Xs
echo = do {End <- end_of_file stdin ; if End then done else do {L <- getLine ; putStrLn (reverse L) ; echo}}
"#;

fn perform(folder: &Folder, action: &str, input: &[u8], options: &[&str]) -> Run {
    folder.write("main.toy", PROGRAM.as_bytes());
    folder.feed(&[&["toy", "run", "main.toy", "--timeout=20", "-e", action], options].concat(), input)
}

fn fresh(action: &str) -> Run {
    perform(&Folder::with(&[]), action, b"", &[])
}

#[test]
fn do_binds_patterns_and_hides_outer_variables() {
    evaluates(PROGRAM, "do {(A, B) <- return (1, 2) ; A <- return (A + 10) ; return [A, B]}", "[ 11, 2 ]");
    evaluates("do X = X\nf = g Y where Y = do {X <- return 1 ; return X}; Z = 2\ng X = X", "do f", "1");
    fresh("do {X <- getLine}").ends_with(2, "must end in an action");
    fresh("do {1 ; done}").ends_with(2, "expected `io A`");
}

#[test]
fn a_result_starts_on_its_own_line_unless_it_is_unit() {
    assert_eq!(fresh("putStr \"a\" >> return 1").output, "a\n1\n");
    assert_eq!(fresh("putStr \"a\"").output, "a");
    assert_eq!(fresh("putStr \"a\" >> head []").output, "a\nno\n");
    assert_eq!(fresh("[putStr \"a\"] == []").output, "false\n");
}

#[test]
fn input_is_read_by_lines_and_characters() {
    let folder = Folder::with(&[]);
    perform(&folder, "echo", "añb\r\n\n€x".as_bytes(), &[]).prints(&["bña", "", "x€"]);
    perform(&folder, "each [getChar, getChar]", "é😀".as_bytes(), &[]).prints(&["\"é😀\""]);
    perform(&folder, "getLine", b"", &[]).ends_with(3, "past the end of standard input");
    perform(&folder, "getLine", b"\xff\n", &[]).ends_with(3, "not UTF-8");
}

#[test]
fn main_reads_its_arguments() {
    let folder = Folder::with(&[]);
    folder.precompile("main.toy", "main = getArgs");
    folder.run(&["toyvm", "run", "main.tbc", "a b", "--", "-n"]).prints(&["[ \"a b\", \"-n\" ]"]);
}

#[test]
fn a_file_is_read_lazily_and_as_it_was_when_it_was_opened() {
    let (folder, text) = (Folder::with(&[]), "é€😀x\n".repeat(20_000));
    folder.write("big", &[text.as_bytes(), b"\xff"].concat());
    perform(&folder, "do {T <- readFile \"big\" ; return (take 2 T)}", b"", &[]).prints(&["\"é€\""]);
    perform(&folder, "do {T <- readFile \"big\" ; return (length T)}", b"", &[]).ends_with(3, "at byte 220001");
    folder.write("big", text.as_bytes());
    let action = "do {T <- readFile \"big\" ; writeFile \"big\" \"new\" ; writeFile \"copy\" T ; readFile \"big\"}";
    perform(&folder, action, b"", &[]).prints(&["\"new\""]);
    assert!(folder.read("copy") == text.as_bytes());
    // Backtracking asks for the same pieces again.
    let action = "do {T <- readFile \"copy\" ; return (collect (length T + (0 // 1)), collect ((0 // 1) + length T))}";
    perform(&folder, action, b"", &["-j3", "--steal-stress"]).prints(&["([ 100000, 100001 ], [ 100000, 100001 ])"]);
    perform(&folder, "readFile \"/dev/stdin\"", b"piped", &[]).prints(&["\"piped\""]);
}

#[test]
fn what_was_written_survives_an_error() {
    let folder = Folder::with(&[("kept", "old")]);
    let action = "do {H <- openFile \"log\" writeMode ; putStrFile H \"one\" ; putStr \"two\" ; writeFile \"kept\" ['a', chr (div 1 0)]}";
    let run = perform(&folder, action, b"", &[]);
    run.ends_with(3, "division by zero");
    assert_eq!((&*run.output, folder.read("log"), folder.read("kept")), ("two", b"one".into(), b"old".into()));
}

#[test]
fn a_failed_write_is_an_error() {
    fresh("writeFile \"absent/a\" \"x\"").ends_with(3, "cannot write to \"absent/a\"");
    fresh("do {H <- openFile \"a\" writeMode ; closeFile H ; putCharFile H 'x'}").ends_with(3, "not open for writing");
    fresh("putStr [X]").ends_with(3, "unbound variable");
    if cfg!(target_os = "linux") {
        fresh("writeFile \"/dev/full\" \"x\"").ends_with(3, "No space left");
        fresh("do {H <- openFile \"/dev/full\" appendMode ; putCharFile H 'x'}").ends_with(3, "No space left");
    }
}

#[test]
fn mutable_variables_are_lazy_and_independent() {
    let action =
        "do {Vs <- each (map newVar (upTo 0 20)) ; each (map bump (drop 18 Vs)) ; each (map readVar (drop 16 Vs))}";
    evaluates(PROGRAM, action, "[ 16, 17, 19, 20, 21 ]");
    evaluates(
        PROGRAM,
        "do {V <- newVar (repeat 1) ; W <- newVar 'w' ; L <- readVar V ; return (take 2 L)}",
        "[ 1, 1 ]",
    );
}

#[test]
fn a_long_action_runs_in_constant_space() {
    let action = "do {C <- newVar 0 ; times 300000 (bump C >> putStr \"\") ; readVar C}";
    perform(&Folder::with(&[]), action, b"", &["--max-memory=2M"]).prints(&["300000"]);
}

#[test]
fn effects_happen_once_and_in_order_on_any_number_of_workers() {
    let action = "do {N <- return (pick (upTo 1 5)) ; putStrLn (intToStr (N * length (collect (pick (upTo 1 50))))) ; if N == 3 then done}";
    for mode in MODES {
        perform(&Folder::with(&[]), action, b"", mode).prints(&["50", "100", "150"]);
    }
}

#[test]
fn numbers_go_to_and_from_strings() {
    evaluates(
        "",
        "(intToStr (2 ^ 70), strToInt \" -12 \", realToStr 0.5, strToReal \"1e3\")",
        "(\"1180591620717411303424\", -12, \"0.5\", 1000)",
    );
    evaluates("", "[parseInt T || T <- [\"\", \"-\", \"1.5\", \"1_0\", \"7\"]]", "[ [], [], [], [], [ 7 ] ]");
    evaluates("", "[parseReal T || T <- [\"inf\", \"nan\", \"1e999\"]]", "[ [], [], [] ]");
    fresh("strToInt \"x\"").ends_with(3, "\"x\" is not an integer");
}

#[test]
fn the_sandbox_denies_files_and_windows() {
    let folder = Folder::with(&[("secret", "x")]);
    for action in ["readFile \"secret\"", "writeFile \"secret\" \"\"", "openFile \"new\" appendMode", "openWish \"w\""]
    {
        perform(&folder, action, b"", &["--sandbox"]).ends_with(3, "the sandbox denies");
    }
    assert!(folder.read("secret") == b"x" && !folder.path("new").exists());
}

#[test]
fn a_served_action_keeps_off_the_protocol() {
    let folder = Folder::with(&[("secret", "x")]);
    folder.precompile("lib.toy", "greet N = putStrLn N >> end_of_file stdin\nspy = readFile \"secret\"");
    let requests = b"{\"id\":1,\"function\":\"greet\",\"arguments\":[\"hi\"]}\n{\"id\":2,\"function\":\"spy\"}\n";
    let output = folder.feed(&["toyvm", "serve", "lib.tbc"], requests).output;
    assert!(
        output.starts_with("{\"id\":1,\"output\":\"hi\\n\"}\n{\"id\":1,\"value\":true}\n")
            && output.contains("sandbox denies"),
        "{output}"
    );
    assert!(
        folder
            .feed(&["toyvm", "serve", "lib.tbc", "--no-sandbox"], requests)
            .output
            .contains("{\"id\":2,\"value\":\"x\"}")
    );
}
