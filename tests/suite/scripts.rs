//! Runs the scripts in tests/language and examples, which carry what they should do in comments:
//!
//! - `// expect: TEXT` is the next line of output;
//! - `// error: TEXT` or `// warning: TEXT` is part of a message that points at that line;
//! - `// notice: TEXT` is part of a notice;
//! - `// dialect: classic` promises that the script uses only the language of 2014.
//!
//! Nothing else may go to standard error. A script runs in its own folder, and a file with no
//! such comment must be one that another imports.
//!
//! Each ```` ```jme ```` block of the README and of docs/ is run in the same way, as a whole file on
//! standard input, in the project's root. Those that open with ```` ```jme session ```` are one
//! sitting at the prompt for each page. In a ```` ```console ```` block, a line that starts with `$ `
//! is a command for the shell, and the lines after it are what that prints.

use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::support::{ROOT, Run, check_all, files, finish, jme, run};

/// The marked comments of one kind, with their line numbers.
fn marked<'a>(source: &'a str, kind: &str) -> Vec<(usize, &'a str)> {
    let marker = format!("// {kind}:");
    let text = |line: &'a str| {
        line.split_once(&marker).map(|(_, text)| text.strip_prefix(' ').unwrap_or(text))
    };
    (1..).zip(source.lines()).filter_map(|(number, line)| Some((number, text(line)?))).collect()
}

/// Each message of one kind, without the quoted source, which holds the marker itself.
fn messages(stderr: &str, kind: &str) -> Vec<String> {
    let mut messages: Vec<String> = Vec::new();
    for line in stderr.lines() {
        let is_source =
            line.trim_start_matches(|c: char| c.is_ascii_digit() || c == ' ').starts_with('|');
        match messages.last_mut() {
            Some(_) if is_source => {}
            Some(message) if line.starts_with([' ', '.']) || line.starts_with("help") => {
                *message += &format!("{line}\n")
            }
            _ => messages.push(format!("{line}\n")),
        }
    }
    messages.retain(|message| kind.is_empty() || message.starts_with(kind));
    messages
}

fn compare(source: &str, name: &str, run: &Run) -> Result<(), String> {
    let expected: String =
        marked(source, "expect").iter().map(|(_, line)| format!("{line}\n")).collect();
    if run.stdout != expected {
        return Err(format!("expected the output\n{expected}"));
    }
    let mut markers = 0;
    for kind in ["error", "warning", "notice"] {
        for (line, text) in marked(source, kind) {
            markers += 1;
            let is_here = |message: &str| {
                kind == "notice" || message.contains(&format!("--> {name}:{line}:"))
            };
            let says_it = |message: &str| message.replace(name, "").contains(text);
            if !messages(&run.stderr, kind)
                .iter()
                .any(|message| is_here(message) && says_it(message))
            {
                return Err(format!("expected the {kind} `{text}` at line {line}"));
            }
        }
    }
    let status = i32::from(!marked(source, "error").is_empty());
    match messages(&run.stderr, "").len() == markers && run.status == Some(status) {
        true => Ok(()),
        false => Err(format!("expected {markers} messages and the status {status}")),
    }
}

fn check(path: &Path) -> Result<(), String> {
    check_with_tiering(path, "when-hot")
}

fn check_with_tiering(path: &Path, tiering: &str) -> Result<(), String> {
    let (source, name) =
        (fs::read_to_string(path).unwrap(), path.file_name().unwrap().to_str().unwrap());
    let run = finish(
        jme().env("JME_TEST_TIERING", tiering).current_dir(path.parent().unwrap()).arg(name),
        "",
    );
    compare(&source, name, &run).map_err(|problem| failure(path.display(), &problem, &run))
}

fn failure(place: impl Display, problem: &str, run: &Run) -> String {
    format!("{place}: {problem}\nbut got {:?}\n{}{}", run.status, run.stdout, run.stderr)
}

/// The JME blocks of a Markdown page, each with its place.
fn blocks(page: &Path, opening: &str) -> Vec<(String, String)> {
    let text = fs::read_to_string(page).unwrap();
    let (mut lines, mut blocks) = ((1..).zip(text.lines()), Vec::new());
    while let Some((number, _)) = lines.find(|(_, line)| line.trim() == opening) {
        let code = lines.by_ref().map(|(_, line)| line).take_while(|line| line.trim() != "```");
        blocks.push((format!("{}:{number}", page.display()), code.collect::<Vec<_>>().join("\n")));
    }
    blocks
}

fn scripts(folder: &str) -> Vec<PathBuf> {
    let all: Vec<_> = files(folder, "jme")
        .into_iter()
        .map(|path| (fs::read_to_string(&path).unwrap(), path))
        .collect();
    let is_marked =
        |source: &str| ["expect", "error"].iter().any(|kind| !marked(source, kind).is_empty());
    for (_, path) in all.iter().filter(|(source, _)| !is_marked(source)) {
        let import = format!("{}\"", path.file_name().unwrap().display());
        assert!(
            all.iter().any(|(source, _)| source.contains(&import)),
            "{} expects nothing",
            path.display()
        );
    }
    all.into_iter().filter(|(source, _)| is_marked(source)).map(|(_, path)| path).collect()
}

#[test]
fn language() {
    check_all(&scripts("tests/language"), |path| check(path));
}

#[test]
fn language_with_the_native_tier_off() {
    check_all(&scripts("tests/language"), |path| check_with_tiering(path, "off"));
}

/// Compiling all that the library's statistics reach takes minutes in a debug build.
fn scripts_to_compile() -> Vec<PathBuf> {
    let is_slow = |path: &PathBuf| path.iter().any(|folder| folder == "statistics");
    let all = scripts("tests/language").into_iter();
    all.filter(|path| !cfg!(debug_assertions) || !is_slow(path)).collect()
}

#[test]
fn language_compiled_at_once() {
    check_all(&scripts_to_compile(), |path| check_with_tiering(path, "at-once"));
}

#[test]
fn language_leaving_at_every_guard() {
    check_all(&scripts_to_compile(), |path| check_with_tiering(path, "leaving-everywhere"));
}

/// A classic program is compiled without the check that `sort` is not given a copy. A function that
/// sorts therefore has one call in the listing of a classic program, and two in that of any other.
#[test]
fn scripts_marked_as_classic_use_nothing_newer() {
    let calls_in_probe = |source: &str| {
        let listing = run(&["-b"], format!("{source}\nprobe(v) {{ sort(v[0]); }}")).stdout;
        let (code, _) = listing.split_once("// probe")?.1.split_once("Rts")?;
        Some(code.matches("Jsr").count())
    };
    assert_eq!(calls_in_probe("main() { print(0..2); }"), Some(2));

    let mut classic = scripts("tests/language");
    classic.retain(|path| fs::read_to_string(path).unwrap().contains("// dialect: classic"));
    check_all(&classic, |path| {
        let source = fs::read_to_string(path).unwrap();
        match calls_in_probe(&source) {
            Some(1) => Ok(()),
            // A script that is meant not to compile has no listing.
            None if !marked(&source, "error").is_empty() => Ok(()),
            _ => Err(format!("{} is not classic", path.display())),
        }
    });
}

#[test]
fn examples() {
    check_all(&scripts("examples"), |path| check(path));
}

#[test]
fn answers_agree_with_r() {
    check_all(&scripts("tests/r"), |path| check(path));
}

fn all_pages() -> Vec<PathBuf> {
    files("docs", "md").into_iter().chain([Path::new(ROOT).join("README.md")]).collect()
}

#[test]
fn pages() {
    let pages = all_pages().into_iter();
    check_all(
        &pages.flat_map(|page| blocks(&page, "```jme")).collect::<Vec<_>>(),
        |(place, source)| {
            let run = run(&[], source);
            compare(source, "<stdin>", &run).map_err(|problem| failure(place, &problem, &run))
        },
    );
}

/// Checks each page's blocks of one kind, in which the lines with one of the `prompts` are typed, and
/// the others are what then shows. They are typed to `command`, in a folder with the example data.
fn check_transcripts(opening: &str, prompts: &[&str], command: impl Fn() -> Command + Sync) {
    let mut pages = all_pages();
    pages.retain(|page| !blocks(page, opening).is_empty());
    check_all(&pages, |page| {
        let (mut typed, mut shown) = (String::new(), String::new());
        for line in blocks(page, opening).iter().flat_map(|(_, block)| block.lines()) {
            match prompts.iter().find_map(|prompt| line.strip_prefix(prompt)) {
                Some(code) => typed += &format!("{code}\n"),
                None => shown += &format!("{line}\n"),
            }
        }
        let folder = tempfile::tempdir().unwrap();
        let [data, screen] = ["examples/sales.csv", "screen"].map(|name| folder.path().join(name));
        fs::create_dir(data.parent().unwrap()).unwrap();
        fs::copy(Path::new(ROOT).join("examples/sales.csv"), data).unwrap();
        let both = fs::File::create(&screen).unwrap();
        finish(
            command().current_dir(&folder).stdout(both.try_clone().unwrap()).stderr(both),
            typed,
        );
        let screen = fs::read_to_string(screen).unwrap();
        (screen == shown).then_some(()).ok_or_else(|| format!("{} shows\n{screen}", page.display()))
    });
}

#[test]
fn sessions() {
    check_transcripts("```jme session", &["jme> ", "...> "], || {
        let mut prompt = jme();
        prompt.args(["-i", "--edition", "2"]);
        prompt
    });
}

#[cfg(unix)]
#[test]
fn commands() {
    check_transcripts("```console", &["$ "], || {
        let folder = Path::new(env!("CARGO_BIN_EXE_jme")).parent().unwrap().display();
        let mut shell = Command::new("sh");
        // The commands are read first, so that none of them can take the others for its input.
        shell.args(["-c", "eval \"$(cat)\""]).stdin(Stdio::piped());
        shell.env("PATH", format!("{folder}:{}", std::env::var("PATH").unwrap()));
        shell
    });
}

#[test]
fn a_printed_tree_prints_the_same_and_compiles_to_the_same_code() {
    let sources = [files("tests/language", "jme"), files("benches/programs", "jme")].concat();
    check_all(&sources, |path| {
        let source = fs::read(path).unwrap();
        let (tree, code) = (run(&["-a"], &source), run(&["-b"], &source));
        let is_same = tree.status != Some(0)
            || run(&["-a"], &tree.stdout).stdout == tree.stdout
                && run(&["-b"], &tree.stdout).stdout == code.stdout;
        is_same.then_some(()).ok_or_else(|| format!("{} changes when printed", path.display()))
    });
}
