//! Sessions on a platform that is all in memory, so that nothing can reach the world another way.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, Cursor};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use jiff::civil::{DateTime, date};
use jme_base::{CancelToken, Reason};
use jme_platform::{Files, InputFile, Progress, Screen, Writing};

use super::*;
use crate::language::load::Role;

#[derive(Default)]
struct Memory {
    files: Rc<Shelf>,
    cancel: CancelToken,
    output: Vec<u8>,
    messages: String,
}

#[derive(Default)]
struct Shelf(RefCell<BTreeMap<PathBuf, Vec<u8>>>);

impl Platform for Memory {
    fn files(&self) -> Rc<dyn Files> {
        self.files.clone()
    }

    fn cancel_token(&self) -> &CancelToken {
        &self.cancel
    }

    fn with_output(&mut self, work: Writing) -> io::Result<()> {
        work(&mut self.output)
    }

    fn screen(&self) -> Option<Screen> {
        None
    }

    fn message(&mut self, lines: &str) {
        self.messages += lines;
    }

    fn colours_messages(&self) -> bool {
        false
    }

    fn now(&self) -> DateTime {
        date(2001, 2, 3).at(4, 5, 6, 0)
    }

    fn instant(&self) -> jiff::Timestamp {
        jiff::Timestamp::UNIX_EPOCH
    }

    fn elapsed(&self) -> Duration {
        Duration::from_millis(1500)
    }

    fn arguments(&self) -> &[String] {
        &[]
    }

    fn environment_variable(&self, name: &str) -> Option<OsString> {
        Some(name.to_lowercase().into())
    }
}

fn stream(bytes: Vec<u8>) -> InputFile {
    InputFile { reader: Box::new(Cursor::new(bytes)), stored: None, can_reopen: false }
}

impl Files for Shelf {
    fn open(&self, path: &Path) -> io::Result<InputFile> {
        self.0.borrow().get(path).cloned().map(stream).ok_or(io::ErrorKind::NotFound.into())
    }

    fn standard_input(&self) -> InputFile {
        stream(b"typed".into())
    }

    fn replace(&self, path: &Path, contents: Writing) -> io::Result<()> {
        let mut bytes = Vec::new();
        contents(&mut bytes).map(|()| drop(self.0.borrow_mut().insert(path.into(), bytes)))
    }

    fn is_output(&self, _: &Path) -> bool {
        false
    }

    fn exists(&self, path: &Path) -> bool {
        self.0.borrow().contains_key(path)
    }

    fn is_folder(&self, path: &Path) -> bool {
        path == Path::new(".")
    }

    fn list(&self, _: &Path) -> io::Result<Vec<PathBuf>> {
        Ok(self.0.borrow().keys().cloned().collect())
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(path.into())
    }

    fn progress(&self) -> Box<dyn Progress> {
        Box::new(Unseen)
    }
}

struct Unseen;

impl Progress for Unseen {
    fn show(&mut self, _: &str, _: u64, _: Option<u64>) {}
}

/// The value of each entry, or the message of its first diagnostic.
fn evaluate(platform: &mut Memory, entries: &[&str]) -> Vec<String> {
    let (arena, mut session) = (Bump::new(), Session::new(platform, &LibraryChoice::Embedded));
    let mut environment = Environment::new(&arena, &mut session).unwrap();
    let evaluate = |&text: &&str| {
        let source = Input::new("test", text.into(), Role::Snippet);
        match session.evaluate(source, Some(&mut environment)) {
            Ok(value) => value.to_string(),
            Err(stop) => stop.diagnostics()[0].message.clone(),
        }
    };
    entries.iter().map(evaluate).collect()
}

#[test]
fn everything_outside_comes_from_the_platform() {
    let mut platform = Memory::default();
    let results = evaluate(
        &mut platform,
        &[
            r#"write_text("twice(x) { return 2 * x; }", "helpers.jme"); print("written")"#,
            r#"write_text("a,a\n1,2\n", "t.csv"); write_parquet(read_csv("t.csv"), "t.parquet")"#,
            r#"import "helpers.jme"; twice(read_parquet("t.parquet").a_2)"#,
            r#"[now(), clock(), env("HOME"), read_text("-"), 7 / 2]"#,
            r#"read_text("Cargo.toml")"#,
        ],
    );
    let missing = "in `read_text`: cannot read `Cargo.toml`: there is no such file";
    assert_eq!(results[2..], ["[4]", "[2001-02-03T04:05:06,1.5,home,typed,3]", missing]);
    assert_eq!(platform.output, b"written\n");
    assert!(platform.messages.starts_with("notice: in `t.csv`"), "{}", platform.messages);
    assert!(platform.messages.contains("a remainder is lost"), "{}", platform.messages);
}

#[test]
fn cancelling_one_session_leaves_another_running() {
    let (mut first, mut second) = (Memory::default(), Memory::default());
    first.cancel.cancel(Reason::User);
    let count = "n = 0; while (n < 1000) n += 1; sum(0..n)";
    assert_eq!(evaluate(&mut second, &[count]), ["499500"]);
    assert_eq!(evaluate(&mut first, &["while (true) {}", count]), ["interrupted", "499500"]);
}
