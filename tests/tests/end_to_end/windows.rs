//! Windows in real Tk. The ignored tests need `wish`, `xdotool` and a display, and must run one at a time.

use std::process::{Child, Command, Stdio};
use std::time::Duration;

use toy_tests::{Folder, Run};

fn perform(action: &str, adjust: impl FnOnce(&mut Command) -> &mut Command) -> Run {
    let folder = Folder::with(&[]);
    Run::from(adjust(&mut folder.command(&["toy", "run", "--timeout=30", "-e", action])).output().unwrap())
}

#[test]
fn a_missing_wish_is_named() {
    perform("openWish \"w\"", |command| command.env("PATH", "")).ends_with(3, "`wish` is not installed");
}

#[test]
#[ignore = "needs wish"]
fn a_missing_display_is_named() {
    perform("openWish \"w\"", |command| command.env_remove("DISPLAY")).ends_with(3, "it needs a display");
}

#[test]
#[ignore = "needs a display"]
fn the_channel_carries_scripts_events_and_errors() {
    let talk = |script| {
        perform(&format!("do {{W <- openWish \"w\" ; writeWish W {script:?} ; readWish W}}"), |command| command)
    };
    talk("puts [expr {6 * 7}]").prints(&["\"42\""]);
    talk("nonsense").ends_with(3, "invalid command name \"nonsense\"");
    talk("exit").ends_with(3, "has been closed");
}

#[test]
#[ignore = "needs a display"]
fn text_stays_text_in_every_widget() {
    let text = r#""[exit] $x \"q\" {{ \\ \\n ; é€ -a\n\tb""#;
    let widgets = "tkCol [] [tkEntry [tkRef A, tkText T], tkLabel [tkRef B, tkText T], tkMessage [tkRef C], \
        tkTextEdit [tkRef D, tkText T], tkButton tkVoid [tkRef E, tkText T], tkListBox [tkRef F, tkList [T, T], tkInit \"1\"], \
        tkCheckBox [tkRef G, tkText T, tkInit \"1\"], tkScale 0 9 [tkRef H, tkText T, tkInit \"4\"], tkScrollV F [], tkScrollH D [], \
        tkMenuButton [tkText T, tkMenu [tkMButton tkVoid T, tkMSeparator, tkMMenuButton T [tkMButton tkVoid T]]], \
        tkCanvas [tkRef I, tkItems [tkLine [(0, 0), (9, 9)] \"\", tkOval (1, 1) (8, 8) \"-fill red\"]]]";
    let program = format!(
        "main = runWidgetInit T ({widgets}) (check T [A, B, C, D, E] [F, G, H] I) where T = {text}
check T [A, B, C, D, E] Others I W = do {{ tkSetValue C T W ; tkFocus A W ; tkConfig B (tkBackground \"red\") W
  ; tkAddCanvas I [tkPolygon [(0, 0), (5, 0), (5, 5)] \"\", tkRectangle (0, 0) (2, 2) \"\"] W
  ; show (same T) [A, B, C, D, E] W ; show putStr Others W ; tkExit W }}
same T Text = putStr (if T == Text then \"=\" else Text)
show _ [] _ = done
show Put [R | Rs] W = tkGetValue R W >>= Put >> show Put Rs W"
    );
    Folder::with(&[("main.toy", &program)]).run(&["toy", "run", "main.toy", "--timeout=30"]).prints(&["=====114"]);
}

/// Keeps a file up to date with the text of the first entry, and the middle of each button.
const WATCHER: &str = r#"proc all {w} {concat $w {*}[lmap c [winfo children $w] {all $c}]}
proc watch {} {
  set file [open new w]
  foreach w [all .] {switch [winfo class $w] {
    Entry {puts $file "shows [$w get]"}
    Button {if {[winfo viewable $w]} {puts $file "[$w cget -text] [expr {[winfo rootx $w] + 9}] [expr {[winfo rooty $w] + 9}]"}}}}
  close $file; file rename -force new seen; after 20 watch
}
after 200 watch"#;

struct Window(Folder, Child);

impl Window {
    fn open(example: &str, widget: &str) -> Self {
        let watched = format!("watch W = writeWish W {WATCHER:?}\nopen Widget = runWidgetInit \"test\" Widget watch\n");
        let folder = Folder::with(&[("main.toy", &(watched + example))]);
        let process =
            folder.command(&["toy", "run", "main.toy", "--timeout=60", "-e", widget]).stdin(Stdio::null()).spawn();
        Self(folder, process.unwrap())
    }

    /// The rest of the line that starts so, once there is one.
    fn wait_for(&mut self, start: &str) -> String {
        loop {
            let seen = std::fs::read_to_string(self.0.path("seen")).unwrap_or_default();
            if let Some(rest) = seen.split_inclusive('\n').find_map(|line| line.strip_prefix(start)) {
                return rest.to_owned();
            }
            assert!(self.1.try_wait().unwrap().is_none(), "no {start:?} in {seen:?}");
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    fn press(&mut self, label: &str, shown: Option<&str>) {
        let place = self.wait_for(&format!("{label} "));
        assert!(
            Command::new("xdotool")
                .arg("mousemove")
                .args(place.split_whitespace())
                .args(["click", "1"])
                .status()
                .unwrap()
                .success()
        );
        shown.into_iter().for_each(|text| _ = self.wait_for(&format!("shows {text}\n")));
    }
}

#[test]
#[ignore = "needs a display"]
fn the_counter_counts() {
    let mut window = Window::open(include_str!("../../../examples/counter.toy"), "open counter");
    for (label, shown) in [("More", "1"), ("More", "2"), ("Zero", "0"), ("Less", "-1")] {
        window.press(label, Some(shown));
    }
    window.press("Close", None);
    assert!(window.1.wait().unwrap().success());
}

#[test]
#[ignore = "needs a display"]
fn the_calculator_calculates() {
    let mut window =
        Window::open(include_str!("../../../examples/calculator.toy"), "do {M <- newVar (0, id) ; open (keypad M)}");
    for (label, shown) in
        [("1", "1"), ("2", "12"), ("*", "12"), ("3", "3"), ("/", "36"), ("8", "8"), ("=", "4.5"), ("C", "0")]
    {
        window.press(label, Some(shown));
    }
    window.1.kill().and_then(|()| window.1.wait()).unwrap();
}
