//! The prompt, through a pipe and through a pseudo-terminal.

use rexpect::session::{PtySession, spawn_command};
use toy_tests::{Folder, Run, answers};

const PROGRAM: &str = "include \"misc.toy\"\ndata nat = z | s nat\nloop = loop\nfrom N = N // from (N + 1)\n\
    times z _ = z\ntimes _ z = z\nsignificant = 42\nleq z _ = true\nleq (s _) z = false\nleq (s X) (s Y) = leq X Y";

fn folder() -> Folder {
    Folder::with(&[("sub dir/main.toy", PROGRAM), ("bad.toy", "f = g")])
}

/// What is printed besides the prompts.
fn piped(folder: &Folder, lines: &[&str]) -> Run {
    let run = folder.feed(&["toy"], ["/statistics(0)", &lines.join("\n")].join("\n").as_bytes());
    let shown =
        run.output.lines().filter(|line| !line.starts_with("Toy") && !line.starts_with("sol.") && line.trim() != "|");
    Run { output: shown.map(|line| line.trim().to_owned() + "\n").collect(), ..run }
}

#[test]
fn answers_come_one_at_a_time_or_all_at_once() {
    let lines = ["X == (1 // 2)", "y", "", "X == (1 // 2 // 3)", "n", "Y == (4 // 5)", "a", "X == (6 // 7)", "> 8"];
    let expected =
        ["{ X -> 1 }", "{ X -> 2 }", "no", "{ X -> 1 }", "{ Y -> 4 }", "{ Y -> 5 }", "no", "{ X -> 6 }", "8"];
    piped(&folder(), &lines).prints(&expected);
    piped(&folder(), &["X == [1,", "2],", "Y /= X"]).prints(&["{ X -> [ 1, 2 ] }", "{ Y /= [ 1, 2 ] }"]);
}

#[test]
fn a_program_stays_loaded_through_errors_and_other_commands() {
    let lines =
        ["/run(sub dir/main)", "/run(bad)", "/cflpfd", "/cd(..)", "> div 1 0", "nonsense ==", "", "> significant"];
    let run = piped(&folder(), &lines);
    run.prints(&["no", "42"]);
    ["bad.toy:1:5", "RUNTIME ERROR: division by zero", "after `==`"].iter().for_each(|words| run.ends_with(0, words));
}

#[test]
fn compile_writes_what_load_reads() {
    let folder = folder();
    piped(&folder, &["/cd(sub dir)", "/load(main)", "/ compile( main )", "> significant"])
        .ends_with(0, "there is no main.tbc");
    folder.remove("sub dir/main.toy");
    piped(&folder, &["/load(sub dir/main)", "> significant", "/ls(sub dir)"]).prints(&["42", "main.tbc"]);
}

#[test]
fn types_and_trees_are_shown() {
    let lines = [
        "/run(sub dir/main)",
        "/type((+))",
        "/type(map s)",
        "/type(1+2==3)",
        "/type(flip)",
        "/tree(sub dir/main, leq)",
    ];
    let tree = [
        "leq A B",
        "case A of",
        "z",
        "try the rule at main.toy:8",
        "s C",
        "case B of",
        "z",
        "try the rule at main.toy:9",
    ];
    let types =
        ["+::real -> real -> real", "map s::[nat] -> [nat]", "1+2==3::bool", "flip::(A -> B -> C) -> B -> A -> C"];
    piped(&folder(), &lines).prints(&[&types[..], &tree, &["s D", "try the rule at main.toy:10"]].concat());
}

#[test]
fn status_says_whether_the_real_solver_is_on() {
    let run = piped(&folder(), &["/status", "/nocflpr", "/status", "/cflpr", "/status"]);
    let states: Vec<_> = run.output.lines().filter_map(|line| Some(line.split_once("CFLP(R)    : ")?.1)).collect();
    assert_eq!(states, ["Library loaded", "Library not loaded", "Library loaded"]);
}

#[test]
fn switches_change_the_answers() {
    let folder = folder();
    piped(&folder, &["/tot", "X == [Y], Z == Z", "/notot", "Z == Z"]).prints(&[
        "{ X -> [ Y ] }",
        "{ tot Y,",
        "tot Z }",
        "yes",
    ]);
    let run = piped(&folder, &["/nocflpr", "X + 1 == 3", "/cflpr", "X + 1 == 3"]);
    run.prints(&["no", "{ X -> 2 }"]);
    run.ends_with(0, "Variables are not allowed in arithmetical operations");
    let twice = ["/run(sub dir/main)", "times z z == X", "a"];
    piped(&folder, &[&twice[..], &["/cut"], &twice].concat()).prints(&[
        "{ X -> z }",
        "{ X -> z }",
        "no",
        "{ X -> z }",
        "no",
    ]);
}

#[test]
fn dynamic_cut_drops_only_repeats() {
    let program = format!(
        "{PROGRAM}\ncoin = 0\ncoin = 1\neither true _ = true\neither _ true = true\neither false false = false"
    );
    let folder = Folder::with(&[("main.toy", &program)]);
    for mode in toy_tests::MODES {
        let cut = |goal| folder.run(&[&["toy", "run", "main.toy", "--cut", "-g", goal], mode].concat());
        cut("either (either false true) (either true true)").prints(&["yes"]);
        cut("orL [true, true, true]").prints(&["yes"]);
        cut("coin == X").prints(&["{ X -> 0 }", "{ X -> 1 }"]);
        cut("either X Y").prints(&["{ X -> true }", "{ Y -> true }"]);
        cut("either (true // false) false == B").prints(&["{ B -> true }", "{ B -> false }"]);
    }
    answers(&program, "either true true", &["yes", "yes"]);
}

#[test]
fn a_mistyped_command_is_reported_and_a_program_is_run() {
    let folder = folder();
    for (line, words) in [
        ("/compiel(x)", "did you mean `/compile`"),
        ("/qqqqzz", "unknown command"),
        ("/compile (x)", "`/compile(FILE)`"),
        ("/tolerance(2)", "below 1"),
    ] {
        piped(&folder, &[line]).ends_with(0, words);
    }
    piped(&folder, &["/echo one", "/system(echo two | cat)", "/q", "> 3"]).prints(&["one", "two"]);
}

#[test]
fn arguments_of_user_commands_stay_text() {
    let folder = folder();
    folder.write("toy.ini", b"% mine\ncommand(say, 1, [X],\n [\"printf '%s\\n' \", X, \".toy '<\", X, \">'\"]).\ncommand(broken, 2, [X], []).");
    let run = piped(&folder, &["/say(a; touch $(touch b) 'c)"]);
    run.prints(&["a; touch $(touch b) 'c.toy", "<a; touch $(touch b) 'c>"]);
    run.ends_with(0, "toy.ini:4");
}

#[test]
fn an_action_shares_piped_input_with_the_prompt() {
    piped(&folder(), &["> getLine >>= putStr", "typed", "> 1"]).prints(&["typed", "1"]);
}

fn terminal(folder: &Folder) -> PtySession {
    let mut command = folder.command(&["toy", "sub dir/main.toy"]);
    command.env("TERM", "xterm").env("HOME", folder.path(""));
    let mut terminal = spawn_command(command, Some(30_000)).unwrap();
    terminal.exp_string("Toy> ").unwrap();
    terminal
}

/// Types some keys, and waits for each of some texts in turn.
#[track_caller]
fn exchange(terminal: &mut PtySession, keys: &str, texts: &[&str]) {
    terminal.send(keys).and_then(|_| terminal.flush()).unwrap();
    for text in texts {
        terminal.exp_string(text).unwrap();
    }
}

#[test]
fn ctrl_c_stops_the_goal_and_not_the_prompt() {
    let folder = folder();
    let terminal = &mut terminal(&folder);
    for endless in ["loop", "getLine"] {
        exchange(terminal, &format!("> putStrLn (reverse \"gninnur\") >> {endless}\r"), &["running"]);
        exchange(terminal, "\x03", &["Interrupted", "Toy> "]);
    }
    exchange(terminal, "from 0 == X\r", &["{ X -> 0 }", "sol.1, more solutions (y/n/d/a) [y]?"]);
    exchange(terminal, "a\r", &["{ X -> 100 }"]);
    exchange(terminal, "\x03", &["Interrupted", "Toy> "]);
    exchange(terminal, "half a goal\x03", &["\n", "Toy> "]);
    exchange(terminal, "> significant + 1\r", &["43", "Toy> "]);
    exchange(terminal, "\x04", &[]);
    terminal.exp_eof().unwrap();
}

#[test]
fn lines_can_be_edited_completed_and_recalled() {
    let folder = folder();
    let first = &mut terminal(&folder);
    exchange(first, "signif\t * 2\x01> \r", &["84", "Toy> "]);
    exchange(first, "/compi\t(ba\t)\r", &["bad.toy:1:5", "Toy> "]);
    exchange(first, "/q\r", &[]);
    first.exp_eof().unwrap();
    exchange(&mut terminal(&folder), "\x1b[A\x1b[A\x1b[A0\r", &["840"]);
}

#[test]
fn several_pasted_lines_are_all_read() {
    exchange(&mut terminal(&folder()), "> 111 * 2\r> 111 * 3\r> 111 * 4\r", &["222", "333", "444"]);
}
