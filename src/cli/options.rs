//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Parser;

use crate::load::LibraryChoice;

/// A small, fast language for statistics on tabular data.
#[derive(Parser)]
#[command(
    name = "jme",
    version,
    override_usage = "\
jme [OPTIONS] PROGRAM [ARGUMENTS]...
       jme [OPTIONS] < PROGRAM
       jme [OPTIONS] -e STATEMENTS [ARGUMENTS]..."
)]
struct Arguments {
    /// Run these statements, and print the value of the last
    #[arg(short = 'e', long = "eval", value_name = "STATEMENTS", allow_hyphen_values = true)]
    script: Option<String>,

    /// Print the syntax tree, as JME source
    #[arg(short = 'a', long, group = "action")]
    ast: bool,

    /// Print the stack bytecode
    #[arg(short = 'b', long, group = "action")]
    bytecode: bool,

    /// With -b, print the fused code that the machine runs
    #[arg(long, requires = "bytecode", conflicts_with_all = ["ast", "run"])]
    fused: bool,

    /// Run the program (the default)
    #[arg(short = 'c', long, group = "action")]
    run: bool,

    /// Leave out the library that is written in JME [short: -wo]
    #[arg(long)]
    without_library: bool,

    /// Use an edited copy of the library [env: JME_STDLIB]
    #[arg(long, value_name = "DIR")]
    stdlib: Option<PathBuf>,

    /// The program's file (`-` is standard input), then what `args()` gives it
    #[arg(value_name = "PROGRAM", trailing_var_arg = true)]
    rest: Vec<OsString>,
}

pub struct Options {
    pub source: Source,
    pub action: Action,
    pub library: LibraryChoice,
    pub arguments: Vec<String>,
}

pub enum Source {
    Script(String),
    File(PathBuf),
    StandardInput,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Run,
    PrintTree,
    PrintBytecode,
    PrintFused,
}

impl Options {
    /// Ends the process after `--help`, `--version` or a mistake.
    pub fn from_command_line() -> Self {
        let given = Arguments::parse_from(with_classic_flag_spelt_out(std::env::args_os()));
        let mut rest = given.rest.into_iter();
        let source = given.script.map(Source::Script).unwrap_or_else(|| match rest.next() {
            Some(path) if path != "-" => Source::File(path.into()),
            _ => Source::StandardInput,
        });
        let action = match (given.ast, given.bytecode, given.fused) {
            (true, ..) => Action::PrintTree,
            (_, true, false) => Action::PrintBytecode,
            (_, true, true) => Action::PrintFused,
            _ => Action::Run,
        };
        let from_environment =
            || std::env::var_os("JME_STDLIB").filter(|folder| !folder.is_empty());
        let library = match given.stdlib.or_else(|| from_environment().map(PathBuf::from)) {
            _ if given.without_library => LibraryChoice::None,
            Some(folder) => LibraryChoice::Folder(folder),
            None => LibraryChoice::Embedded,
        };
        let arguments = rest.map(|argument| argument.to_string_lossy().into_owned()).collect();
        Self { source, action, library, arguments }
    }
}

/// Clap would read `-wo` as two flags. What follows the program's name is the program's own.
fn with_classic_flag_spelt_out(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut arguments: Vec<_> = arguments.collect();
    let mut unread = arguments.iter_mut().skip(1);
    while let Some(argument) = unread.next() {
        match argument.to_str() {
            Some("-wo") => *argument = "--without-library".into(),
            Some("-e" | "--eval" | "--stdlib") => _ = unread.next(),
            Some(flag) if flag.starts_with('-') && flag != "-" && flag != "--" => {}
            _ => break,
        }
    }
    arguments
}
