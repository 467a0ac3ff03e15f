//! `:save`. The script that it writes must print what the prompt showed.

use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;

use crate::support::{Run, finish, jme};

struct Sitting(TempDir);

impl Sitting {
    fn with(files: &[(&str, &str)]) -> Self {
        let sitting = Self(tempfile::tempdir().unwrap());
        fs::create_dir(sitting.path("out")).unwrap();
        files.iter().for_each(|(name, text)| fs::write(sitting.path(name), text).unwrap());
        sitting
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn run(&self, arguments: &[&str], input: &str) -> Run {
        finish(jme().current_dir(&self.0).args(arguments), input)
    }

    /// Enters the lines and saves them. Checks that both the prompt and the script print
    /// `expected`, and gives the script and the prompt's messages.
    #[track_caller]
    fn replay(&self, arguments: &[&str], lines: &str, expected: &str) -> (String, String) {
        let prompt =
            self.run(&[&["-i"], arguments].concat(), &format!("{lines}\n:save! out/s.jme"));
        let shown: Vec<_> =
            prompt.stdout.lines().filter(|line| !line.starts_with("took ")).collect();
        assert_eq!(shown.join(" "), expected, "{prompt:?}");
        let script = fs::read_to_string(self.path("out/s.jme")).unwrap();
        let run = self.run(&["out/s.jme"], "");
        let printed = run.stdout.lines().collect::<Vec<_>>().join(" ");
        assert_eq!((run.status, &*printed), (Some(0), expected), "{script}\n{}", run.stderr);
        (script, prompt.stderr)
    }
}

/// Checks the lines in both editions. Saving them must need no notice.
#[track_caller]
fn assert_replays(lines: &[&str], expected: &str) {
    for edition in ["1", "2"] {
        let (script, messages) =
            Sitting::with(&[]).replay(&["--edition", edition], &lines.join("\n"), expected);
        assert!(!messages.contains("notice"), "{script}\n{messages}");
        assert_eq!(script.starts_with("edition"), edition == "1", "{script}");
    }
}

#[test]
fn the_script_keeps_the_users_text() {
    let lines = "// Prices\nv = [3, 1]  // raw\nnope\n(v + 1) * 2;  // why\n|> sum\nv[9]\n:time 7 / 2\n// done";
    let (script, _) = Sitting::with(&[]).replay(&["--edition", "2"], lines, "[8, 4] 12 3.5");
    let expected = "// Prices\nv = [3, 1]  // raw\nans = (v + 1) * 2;  // why\nprint(ans)\n\
                    print(ans |> sum)\nprint(7 / 2)\n// done\n";
    assert_eq!(script, expected);
}

#[test]
fn entries_stay_apart() {
    assert_replays(&["x = 5", "-x", "abs(1)", "{ x = 2; }", "if (x > 1) x += 1", "(x)"], "-5 1 3");
    assert_replays(
        &["a = 1; b = 2; a + b; g() {}", "f() { return ans; }", "4", "f()", "var h", "h"],
        "3 4 4",
    );
    assert_replays(&["main = 3", "main() { return 4; }", "main + main()"], "7");
}

#[test]
fn a_function_may_be_defined_again() {
    let (first, caller) = ("rate(x) { return 2; }", "cost(x) { return x * rate(x); }");
    let uses = "cost(3) + held(1) + same(1)";
    assert_replays(&[first, "rate(3)", "rate(x) { return x; }", "rate(3)"], "2 3");
    for second in ["rate(x) { return x; }", "rate(x, by = 1) { return x * by; }"] {
        let holders = "held = x => rate(x); same = rate";
        assert_replays(&[first, caller, holders, uses, second, uses], "10 11");
    }
    assert_replays(&[first, "all = [rate]", "rate(x) { return x; }", "all[0](5)"], "5");
    assert_replays(
        &[first, "on(rate) { return rate(-3); }", "on(abs)", "rate() {}", "on(abs)"],
        "3 3",
    );
    assert_replays(
        &["f = x => 1", "g() { return f(0); }", "g()", "f(x) { return 2; }", "g()"],
        "1 2",
    );
    assert_replays(&["f(x) { return 1; }", "sum(map([1], f))", "f = x => 2", "f(0)"], "1 2");
    assert_replays(
        &[
            "f() { return typo(); }",
            "f()",
            "f() { return later(); }",
            "later() { return 1; }",
            "f()",
        ],
        "1",
    );

    let columns = [
        "pick(t, c: Column<Any>) { return min(c(t)); }",
        "outer() { return pick(table(a: [1, 2]), .a); }",
        "outer()",
        "pick(t, c: Column<Any>) { return max(c(t)); }",
        "outer()",
    ];
    assert_replays(&columns, "1 2");
}

#[test]
fn a_name_hides_the_library_only_from_later_entries() {
    let before = ["total(v) { return sum(v); }", "sum([1, 2])"];
    for hiding in ["sum(v) { return 0; }", "sum = v => 0"] {
        assert_replays(&[before[0], before[1], hiding, "sum([4])", "total([4])"], "3 0 4");
    }
    assert_replays(&["map([[1; 2]], height)[0]", "height = 7", "{height: height}.height"], "2 7");
    assert_replays(&["print(x) { return x + 1; }", "print(1)"], "2");
    assert_replays(&["f = () => { n = 1; return n; }", "n = 5", "f()", "n"], "1 5");
    assert_replays(&["f() { n = 1; return n; }", "var n;", "n = 5", "f()", "n"], "1 5");
}

#[test]
fn an_enum_may_be_defined_again() {
    let side = "side(s) { return match (s) { Square(a) => a, _ => 0 }; }";
    let first = ["enum Shape { Dot, Square(side) }", "old = Square(3)", side];
    assert_replays(
        &[&first[..], &["enum Shape { Square(side), Ring }", "side(old)", "Dot", "Ring"]].concat(),
        "3 Dot Ring",
    );

    let changed = [&first[..], &["enum Shape { Square(a, b) }", "side(old)", "Square(1, 2).b"]];
    let (_, messages) = Sitting::with(&[]).replay(&[], &changed.concat().join("\n"), "3 2");
    assert!(messages.contains("is called `Square_1`"), "{messages}");
}

#[test]
fn a_failed_entry_keeps_what_it_had_done() {
    assert_replays(&["var kept: Int = 4; lost = [][1]", "kept"], "4");
    assert_replays(&["n = 0", "for (i in 0..9) n += [1, 2][i]", "n"], "3");
    assert_replays(&["v = []", "add(x) { push(v, x); error(\"no\"); }", "add(7)", "v[0]"], "7");
    assert_replays(&["f() { return 1; } error(\"no\")", "f()"], "1");
    assert_replays(
        &["seed(1); a = rnorm(2); seed(1)", "rnorm(1)[5]", "rnorm(1)[0] != a[0]"],
        "true",
    );
}

#[test]
fn files_that_were_read_count() {
    let files = [
        ("half.jme", "half(x) { return x / 2 }"),
        ("steps.jme", "#!/usr/bin/env jme\nimport \"half.jme\"\n// Start\nx = half(3)\nx"),
        ("old.jme", "var n; third(x) { return x / 3; } main() { n = third(7); print([n, n]); }"),
    ];
    let (sitting, two) = (Sitting::with(&files), ["--edition", "2"]);
    let (script, _) =
        sitting.replay(&two, ":load steps.jme\n:load steps.jme\nhalf(x)", "1.5 1.5 0.75");
    assert!(script.contains("import \"../half.jme\"\n// Start\n"), "{script}");
    sitting.replay(&two, "import \"half.jme\"\nhalf(1)\nhalf(x) { return 0 }\nhalf(1)", "0.5 0");
    sitting.replay(&two, "import \"half.jme\"\nwrite_text(\"\", \"half.jme\")\nhalf(1)", "0.5");
    sitting.replay(&["old.jme"], "n + 1", "[2,2] 3");
    let (_, messages) = sitting.replay(&[], "edition 2\n:load old.jme\nthird(7) / 4", "0.5");
    assert!(messages.contains("s.edition1.jme"), "{messages}");
    sitting.replay(&two, "f() { return 1 / 2 }", "");
    assert_eq!(sitting.run(&["-e", "import \"out/s.jme\"; f()"], "").output(), "0.5\n");
}

#[test]
fn what_cannot_be_reproduced_is_said() {
    for (lines, notice) in [
        ("x = 7 / 2\nedition 2\ny = 1", "<entry 1> ran in the other edition"),
        ("x = rnorm(1)", "no `seed`"),
        ("if (true) return 1", "will end the whole script"),
        ("f() {}\nall = [f]\nf(x) {}", "keeps the earlier definition"),
    ] {
        let run = Sitting::with(&[]).run(&["-i"], &format!("{lines}\n:save s.jme"));
        assert!(run.stderr.contains(notice), "{lines}: {run:?}");
    }
}

#[test]
fn only_the_sittings_own_file_is_replaced_unasked() {
    let sitting = Sitting::with(&[("mine.jme", "precious")]);
    let text = |name| fs::read_to_string(sitting.path(name)).unwrap();
    let enter = |lines| sitting.run(&["-i", "--edition", "2"], lines);
    assert!(enter(":save new.jme").stderr.contains("nothing to save"));
    assert!(enter("x = 1\n:save mine.jme").stderr.contains("exists already"));
    assert_eq!(text("mine.jme"), "precious");
    enter("x = 1\n:save new.jme\ny = 2\n:s ./new.jme\n:save! mine.jme").output();
    assert_eq!([text("new.jme"), text("mine.jme")], ["x = 1\ny = 2\n"; 2]);
    let edited = enter("x = 1\n:save b.jme\nwrite_text(\"edited\", \"b.jme\")\n:save b.jme");
    assert!(edited.stderr.contains("has been changed") && text("b.jme") == "edited", "{edited:?}");
}
