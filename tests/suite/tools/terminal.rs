//! The prompt, through a real pseudo-terminal.

use std::fs;
use std::path::Path;
use std::process::Command;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use rexpect::session::{PtySession, spawn_command};

/// Only a failing test waits this long.
const PATIENCE_MILLISECONDS: u64 = 120_000;

struct Terminal(PtySession);

impl Terminal {
    fn open(home: &Path, colour: bool) -> Self {
        let mut command = Command::new("/usr/bin/env");
        // Tests that run in the background inherit an ignored Ctrl-C, which JME would respect.
        command.args(cfg!(target_os = "linux").then_some("--default-signal"));
        command.arg(env!("CARGO_BIN_EXE_jme"));
        command.current_dir(home).env_clear().env("HOME", home).env("TERM", "xterm");
        command.envs((!colour).then_some(("NO_COLOR", "1")));
        let mut terminal = Self(spawn_command(command, Some(PATIENCE_MILLISECONDS)).unwrap());
        terminal.expect("jme> ");
        terminal
    }

    fn press(&mut self, keys: &str) -> &mut Self {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
        self
    }

    /// Gives what came before it.
    #[track_caller]
    fn expect(&mut self, text: &str) -> String {
        self.0.exp_string(text).unwrap()
    }

    /// Types the keys and Enter, and gives what is printed before the next prompt.
    #[track_caller]
    fn enter(&mut self, keys: &str) -> String {
        self.press(keys).press("\r").finish_line();
        let printed = self.expect(BRACKETED_PASTE_ON).replace('\r', "");
        self.expect("> ");
        printed.trim().to_owned()
    }

    fn finish_line(&mut self) -> String {
        self.expect(BRACKETED_PASTE_OFF)
    }
}

// rustyline sends these as it starts and stops reading a line.
const BRACKETED_PASTE_ON: &str = "\x1b[?2004h";
const BRACKETED_PASTE_OFF: &str = "\x1b[?2004l";
const CONTROL_C: &str = "\x03";
const CONTROL_D: &str = "\x04";
const UP: &str = "\x1b[A";

#[test]
fn entries_continue_and_history_outlives_the_process() {
    let home = tempfile::tempdir().unwrap();
    let mut terminal = Terminal::open(home.path(), false);
    terminal.press("sum([1,\r").expect("...> ");
    assert_eq!(terminal.enter("20])"), "21");
    terminal.press(CONTROL_D).0.exp_eof().unwrap();
    assert!(format!("{:?}", terminal.0.process_mut().wait().unwrap()).ends_with(", 0)"));

    assert_eq!(Terminal::open(home.path(), false).enter(UP), "21");
}

#[cfg(target_os = "linux")]
#[test]
fn history_is_only_appended_to_until_it_is_trimmed_whole() {
    let home = tempfile::tempdir().unwrap();
    let path = home.path().join(".local/state/jme/history");
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    let entries = |numbers: std::ops::Range<u32>| {
        format!("#V2\n{}", numbers.map(|number| format!("{number}\n")).collect::<String>())
    };
    fs::write(&path, entries(0..12_000)).unwrap();
    let [mut first, mut second] = [(); 2].map(|()| Terminal::open(home.path(), false));
    assert_eq!(first.enter(UP), "11999");
    assert_eq!(second.enter(r#"len("a\n")"#), "2");
    first.enter("-1");
    let expected = entries(2000..12_000) + r#"len("a\\n")"# + "\n-1\n";
    assert!(fs::read_to_string(&path).unwrap() == expected);
    assert_eq!(Terminal::open(home.path(), false).enter(&UP.repeat(2)), "2");
    assert_eq!(fs::read_dir(path.parent().unwrap()).unwrap().count(), 1);
}

#[test]
fn a_signal_while_a_line_is_edited_restores_the_terminal() {
    let home = tempfile::tempdir().unwrap();
    let mut command = Command::new("sh");
    let script = r#"before=$(stty -g)
        sh -c 'echo "id $$."; exec "$0"' "$0"
        [ "$(stty -g)" = "$before" ] && echo restored"#;
    command.args(["-c", script, env!("CARGO_BIN_EXE_jme")]);
    command.env("HOME", home.path()).env_remove("XDG_STATE_HOME").env("TERM", "xterm");
    let mut terminal = Terminal(spawn_command(command, Some(PATIENCE_MILLISECONDS)).unwrap());
    terminal.expect("id ");
    let id = Pid::from_raw(terminal.expect(".").parse().unwrap());
    terminal.expect("jme> ");
    kill(id, Signal::SIGTERM).unwrap();
    terminal.expect(BRACKETED_PASTE_OFF);
    terminal.expect("restored");
}

#[test]
fn control_c_returns_to_the_prompt() {
    let home = tempfile::tempdir().unwrap();
    let mut terminal = Terminal::open(home.path(), false);
    terminal.enter("kept = [1, 2]; m = eye(3000) + 1.0");
    for endless in [
        "while (true) {}",
        "try(() => { for (;;) {} })",
        "v = [1]; for (i in 0..60) v = [v, v]; kept = repr(v)",
        "kept = v + 1",
        "kept = svd(m)",
        "kept = qgamma(fill(0.3, 50000000), 2)",
        "kept = read_csv(\"-\")",
    ] {
        terminal.press(&format!("print(6 * 7); {endless}\r")).expect("\n42");
        // By then it is well inside the call. Were it not, the test would still pass.
        std::thread::sleep(std::time::Duration::from_millis(500));
        terminal.press(CONTROL_C).expect("interrupted");
        terminal.expect("jme> ");
        assert_eq!(terminal.enter("kept"), "[1, 2]");
    }
    terminal.press("kept = [\r").expect("...> ");
    terminal.press(CONTROL_C).expect("jme> ");
    assert_eq!(terminal.enter("kept"), "[1, 2]");
}

#[test]
fn tab_completes_names_paths_and_columns() {
    let home = tempfile::tempdir().unwrap();
    fs::write(home.path().join("my birds.csv"), "species,body mass\nowl,3\n").unwrap();
    let mut terminal = Terminal::open(home.path(), false);
    assert_eq!(terminal.enter("birds = read_cs\t(\"my\t\")"), "");
    assert_eq!(terminal.enter("bir\t.sp\t"), r#"["owl"]"#);
    assert_eq!(terminal.enter("birds.bo\t"), "[3]");
    assert_eq!(terminal.enter("columns(select(birds, \"bo\t))"), r#"["body mass"]"#);
    assert_eq!(terminal.enter("height(filter(birds, t => t.sp\t == \"owl\"))"), "1");
    assert!(terminal.enter(":va\t").contains("birds"));
}

#[test]
fn tab_follows_a_pipeline_across_lines() {
    let home = tempfile::tempdir().unwrap();
    let mut terminal = Terminal::open(home.path(), false);
    terminal.enter("birds = to_table({species: \"owl\", \"body mass\": 3})");
    terminal.press("birds |> rename(kind: .sp\t) |>\r").expect("...> ");
    let line = "pivot_longer(.\"bo\t, names_t\t\"what\") |> with(.ki\t[0] + .wh\t[0]) |> print";
    assert_eq!(terminal.enter(line), "owlbody mass");
}

#[test]
fn a_paste_is_cut_into_entries_and_stops_at_an_error() {
    let home = tempfile::tempdir().unwrap();
    let mut terminal = Terminal::open(home.path(), false);
    let pasted = |text: &str| format!("\x1b[200~{text}\x1b[201~");
    let lines =
        "v = [3, 1]\n  |> sorted\n[v]\nf(x)\n{ return 1; }\nif (false) f(1);\nelse print(2);";
    assert_eq!(terminal.enter(&pasted(lines)), "[[1, 3]]\n2");
    assert!(terminal.enter(&pasted("div(1, 0)\nv = 0")).contains("division by zero"));
    assert_eq!(terminal.enter("v"), "[1, 3]");
}

#[test]
fn a_pasted_script_needs_no_semicolons() {
    let home = tempfile::tempdir().unwrap();
    let mut terminal = Terminal::open(home.path(), false);
    let script = "sign_of(x)\n{\n  return x / 2\n}\nn = [3, 4]\n\n  // Add them\n  |> sum\n\
                  if (n > 9)\n{\n  print(1)\n}\nelse\n{\n  print(sign_of(n))\n}\nn\n{a: n}";
    assert_eq!(terminal.enter(&format!("\x1b[200~{script}\x1b[201~")), "3.5\n7\n{a: 7}");
    assert!(terminal.enter("else print(2)").contains("on the line that ends its `if`"));
}

#[test]
fn a_one_liner_aligns_its_table_and_needs_a_file() {
    let home = tempfile::tempdir().unwrap();
    fs::write(home.path().join("a.csv"), "a,b\n1,x\n").unwrap();
    let on_terminal = |arguments: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_jme"));
        command.current_dir(&home).args(arguments);
        let mut terminal = spawn_command(command, Some(PATIENCE_MILLISECONDS)).unwrap();
        terminal.exp_eof().unwrap().replace('\r', "")
    };
    assert_eq!(on_terminal(&["-t", "", "a.csv"]), "  a  b\nInt  String\n  1  x\n");
    assert_eq!(on_terminal(&["-t", "", "a.csv", "--to", "csv"]), "a,b\n1,x\n");
    assert!(on_terminal(&["-t", "describe"]).contains("there is no table"));
    assert!(on_terminal(&["-E", "table(a: 0..100)"]).contains("100 rows, 1 column"));
}

#[test]
fn colour_gives_way_to_no_color() {
    let home = tempfile::tempdir().unwrap();
    for colour in [true, false] {
        let mut terminal = Terminal::open(home.path(), colour);
        let typed = terminal.press("div(1, 0)\r").finish_line();
        let error = terminal.expect(BRACKETED_PASTE_ON);
        assert_eq!([typed, error].map(|text| text.contains("\x1b[0m")), [colour; 2]);
    }
}
