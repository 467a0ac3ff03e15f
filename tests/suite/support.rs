//! Runs the binary as a user would.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Run {
    /// What a run printed, after checking that it succeeded and had nothing to warn of.
    #[track_caller]
    pub fn output(self) -> String {
        assert_eq!((self.status, self.stderr.as_str()), (Some(0), ""), "{}", self.stdout);
        self.stdout
    }
}

/// The command, in the project's root. `JME_TEST_WRAPPER` runs it under another, such as valgrind.
pub fn jme() -> Command {
    let wrapper = std::env::var("JME_TEST_WRAPPER").unwrap_or_default();
    let mut words = wrapper.split_whitespace().chain([env!("CARGO_BIN_EXE_jme")]);
    let mut command = Command::new(words.next().unwrap());
    command.args(words);
    command.current_dir(ROOT).env_remove("JME_STDLIB");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub fn finish(command: &mut Command, input: impl AsRef<[u8]>) -> Run {
    let mut child = command.spawn().unwrap();
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
    std::thread::scope(|scope| {
        // The command may end without reading.
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap().into()
    })
}

pub fn run(arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
    finish(jme().args(arguments), input)
}

/// `jme -e statements`
pub fn script(statements: &str) -> Run {
    run(&["-e", statements], "")
}

/// A temporary folder to run the command in.
pub struct Folder(pub TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    pub fn pipe(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
        finish(jme().current_dir(&self.0).args(arguments), input)
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.pipe(arguments, "")
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }
}

#[track_caller]
pub fn assert_fails(run: Run, status: i32, message: &str) {
    let is_right = run.status == Some(status) && run.stdout.is_empty();
    assert!(is_right && run.stderr.contains(message), "{message}: {run:?}");
}

/// A file in the folder that `JME_REFERENCE_DATA` names.
pub fn reference(path: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("JME_REFERENCE_DATA").unwrap()).join(path)
}

/// Every file with that extension under a folder of the project, in order.
pub fn files(folder: impl AsRef<Path>, extension: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in fs::read_dir(Path::new(ROOT).join(folder)).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            found.extend(files(&path, extension));
        } else if path.extension().is_some_and(|found| found == extension) {
            found.push(path);
        }
    }
    found.sort();
    found
}

/// Checks every case, and then fails with all of the problems.
#[track_caller]
pub fn check_all<T: Sync>(cases: &[T], check: impl Fn(&T) -> Result<(), String> + Sync) {
    assert!(!cases.is_empty(), "there is nothing to check");
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let problems: Vec<String> = std::thread::scope(|scope| {
        let workers: Vec<_> = (cases.chunks(cases.len().div_ceil(threads)))
            .map(|cases| {
                scope
                    .spawn(|| cases.iter().filter_map(|case| check(case).err()).collect::<Vec<_>>())
            })
            .collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });
    assert!(
        problems.is_empty(),
        "{} of {} failed:\n\n{}",
        problems.len(),
        cases.len(),
        problems.join("\n\n")
    );
}
