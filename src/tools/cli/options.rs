//! The command line.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum, ValueHint};
use clap_complete::Shell;
use jme_base::Edition;
use jme_platform::STANDARD_STREAM;
use jme_system::files::FileSystem;

use super::man;
use super::one_liner::OneLiner;
use crate::language::check;
use crate::language::load::{LibraryChoice, TableSource};
use crate::library::OutputFormat;

/// A small, fast language for statistics on tabular data.
#[derive(Parser)]
#[command(
    name = "jme",
    version,
    args_conflicts_with_subcommands = true,
    disable_help_subcommand = true,
    override_usage = "\
jme [OPTIONS]                  (starts the prompt)
       jme [OPTIONS] PROGRAM [ARGUMENTS]...
       jme [OPTIONS] < PROGRAM
       jme [OPTIONS] -E STATEMENTS [ARGUMENTS]...
       jme [OPTIONS] -t PIPELINE [FILE]...
       jme COMMAND"
)]
struct Arguments {
    #[command(subcommand)]
    tool: Option<Tool>,

    #[command(flatten)]
    snippet: Snippet,

    #[command(flatten)]
    one_liner: OneLinerArguments,

    /// Run the program, then stay at the prompt with its functions and globals
    #[arg(short = 'i', long, conflicts_with_all = ["ast", "bytecode"])]
    interactive: bool,

    /// Print the syntax tree, as JME source
    #[arg(short = 'a', long, group = "action")]
    ast: bool,

    /// Print the stack bytecode
    #[arg(short = 'b', long, group = "action")]
    bytecode: bool,

    /// With -b, print the fused code that the machine runs
    #[arg(long, requires = "bytecode", conflicts_with_all = ["ast", "run"])]
    fused: bool,

    /// With -b, run the program, and then list what was compiled to machine code
    #[arg(long, requires = "bytecode", conflicts_with_all = ["ast", "run", "fused", "no_jit"])]
    native: bool,

    /// Run the program (the default)
    #[arg(short = 'c', long, group = "action")]
    run: bool,

    /// Say on standard error what is read, what runs in the column engine, and why the rest does not
    #[arg(long)]
    explain: bool,

    /// Do not use the column engine; the results are the same
    #[arg(long, conflicts_with = "explain")]
    no_engine: bool,

    /// Do not compile hot code to machine code; the results are the same
    #[arg(long)]
    no_jit: bool,

    /// Leave out the library that is written in JME [short: -wo]
    #[arg(long)]
    without_library: bool,

    #[command(flatten)]
    library: LibraryFolder,

    /// Print completions for a shell
    #[arg(long, value_name = "SHELL", exclusive = true)]
    completions: Option<Shell>,

    /// Print the man page
    #[arg(long, exclusive = true)]
    man: bool,

    /// The program's file (`-` is standard input), then what `args()` gives it; with -t, the
    /// files to read
    #[arg(value_name = "PROGRAM", trailing_var_arg = true, value_hint = ValueHint::FilePath)]
    rest: Vec<OsString>,
}

#[derive(Args)]
struct Snippet {
    /// Take these statements as the program, which shows the value of the last
    #[arg(
        short = 'E',
        value_name = "STATEMENTS",
        allow_hyphen_values = true,
        group = "statements"
    )]
    in_edition_2: Option<String>,

    /// The same in edition 1, where `7 / 2` is 3
    #[arg(
        short = 'e',
        long = "eval",
        value_name = "STATEMENTS",
        allow_hyphen_values = true,
        group = "statements"
    )]
    in_edition_1: Option<String>,

    /// Read source in this edition, unless it declares its own
    #[arg(long, value_name = "1|2", value_parser = edition_named)]
    edition: Option<Edition>,
}

#[derive(Args)]
struct OneLinerArguments {
    /// Read the files, or standard input, as one table, and pipe it into this, as in
    /// 'mean(.mass)' or 'filter(.mass > 4000) |> count_by(.species)'
    #[arg(
        short = 't',
        value_name = "PIPELINE",
        allow_hyphen_values = true,
        conflicts_with_all = ["statements", "interactive"]
    )]
    pipeline: Option<String>,

    /// With -t, the format of the result [default: by the name of FILE; else a table is aligned
    /// on a terminal, and CSV elsewhere]
    #[arg(long, value_name = "FORMAT")]
    to: Option<To>,

    /// With -t, write the result to this file, which may be one of those read
    #[arg(short = 'o', value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<String>,

    /// With -t, options for `read_table`, as in 'sep: ";", skip: 2'
    #[arg(long, value_name = "OPTIONS")]
    read: Vec<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum To {
    Csv,
    Tsv,
    Json,
    Jsonl,
    Markdown,
    Table,
}

fn edition_named(number: &str) -> Result<Edition, &'static str> {
    Edition::numbered(number).ok_or("the editions are 1 and 2")
}

#[derive(Args)]
struct LibraryFolder {
    /// Use an edited copy of the library [env: JME_STDLIB]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    stdlib: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Tool {
    /// Find type errors without running anything
    Check {
        /// The programs to check (`-` is standard input)
        #[arg(value_name = "FILE", required_unless_present = "statements", value_hint = ValueHint::FilePath)]
        files: Vec<PathBuf>,

        #[command(flatten)]
        snippet: Snippet,

        /// Allow one type per variable, per vector and across branches
        #[arg(long)]
        strict: bool,

        /// Print each function's inferred signature
        #[arg(long)]
        types: bool,

        /// How to write the report
        #[arg(long, value_enum, default_value_t = Format::Text)]
        format: Format,

        #[command(flatten)]
        library: LibraryFolder,
    },
    /// List the library by topic, explain a function or a topic, or search for words
    Doc {
        words: Vec<String>,

        /// Print the whole reference as Markdown
        #[arg(long, conflicts_with = "words")]
        markdown: bool,

        #[command(flatten)]
        library: LibraryFolder,
    },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Text,
    Json,
}

pub struct Options {
    pub task: Task,
    pub library: LibraryChoice,
    /// What `--edition` gave.
    pub edition: Option<Edition>,
    pub arguments: Vec<String>,
    pub explains: bool,
    pub avoids_engine: bool,
    pub avoids_jit: bool,
}

pub enum Task {
    Program(Source, Action),
    OneLiner(OneLiner, Action),
    /// After running the source, if there is one.
    Prompt(Option<Source>),
    Check(Vec<Source>, check::Options, Format),
    Explain(String),
    PrintManual,
    Print(String),
}

pub enum Source {
    Snippet(String, Edition),
    File(PathBuf),
    StandardInput,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Run,
    PrintTree,
    PrintBytecode,
    PrintFused,
    PrintNative,
}

impl Options {
    /// Ends the process after `--help`, `--version` or a mistake.
    pub fn from_command_line() -> Self {
        let words = with_classic_flag_spelt_out(std::env::args_os());
        let mut given = Arguments::parse_from(&words);
        // What follows a program's name is its own, but options may follow the files of `-t`.
        if given.one_liner.pipeline.is_some() {
            let command = Arguments::command().mut_arg("rest", |rest| rest.trailing_var_arg(false));
            given = Arguments::from_arg_matches(&command.get_matches_from(&words))
                .unwrap_or_else(|error| error.exit());
        }
        let mut edition = None;
        let (task, library) = match (given.tool, given.completions) {
            (Some(Tool::Check { files, snippet, strict, types, format, library }), _) => {
                edition = snippet.edition;
                let sources = snippet.source().into_iter().chain(files.into_iter().map(Source::at));
                let options = check::Options { is_strict: strict, wants_signatures: types };
                (Task::Check(sources.collect(), options, format), library)
            }
            (Some(Tool::Doc { markdown: true, library, .. }), _) => (Task::PrintManual, library),
            (Some(Tool::Doc { words, library, .. }), _) => {
                (Task::Explain(words.join(" ")), library)
            }
            (None, Some(shell)) => (Task::Print(completions(shell)), given.library),
            (None, None) if given.man => {
                (Task::Print(man::page(Arguments::command())), given.library)
            }
            (None, None) => return Self::for_program(Arguments { tool: None, ..given }),
        };
        Self {
            task,
            library: library.choice(),
            edition,
            arguments: Vec::new(),
            explains: false,
            avoids_engine: false,
            avoids_jit: false,
        }
    }

    fn for_program(given: Arguments) -> Self {
        let mut rest = given.rest.into_iter();
        let edition = given.snippet.edition;
        let one_liner = given.one_liner.with_files(&mut rest);
        let source = given.snippet.source().or_else(|| Some(Source::at(rest.next()?.into())));
        let action = match (given.ast, given.bytecode, given.fused) {
            (true, ..) => Action::PrintTree,
            _ if given.native => Action::PrintNative,
            (_, true, false) => Action::PrintBytecode,
            (_, true, true) => Action::PrintFused,
            _ => Action::Run,
        };
        let task = match (one_liner, source) {
            (Some(one_liner), _) => Task::OneLiner(one_liner, action),
            (_, source) if given.interactive => Task::Prompt(source),
            (_, Some(source)) => Task::Program(source, action),
            _ if !io::stdin().is_terminal() => Task::Program(Source::StandardInput, action),
            _ if action == Action::Run => Task::Prompt(None),
            _ => misuse("there is no program: give one, as in `jme -a prog.jme`"),
        };
        let library =
            if given.without_library { LibraryChoice::None } else { given.library.choice() };
        let arguments = rest.map(|argument| argument.to_string_lossy().into_owned()).collect();
        Self {
            task,
            library,
            edition,
            arguments,
            explains: given.explain,
            avoids_engine: given.no_engine,
            avoids_jit: given.no_jit,
        }
    }
}

fn misuse(problem: &str) -> ! {
    Arguments::command().error(ErrorKind::MissingRequiredArgument, problem).exit()
}

impl OneLinerArguments {
    /// Takes all of `files` if there is a pipeline, and none of them otherwise.
    fn with_files(self, files: impl Iterator<Item = OsString>) -> Option<OneLiner> {
        let Self { pipeline, to, output, read } = self;
        let Some(pipeline) = pipeline else {
            let given =
                [("--to", to.is_some()), ("-o", output.is_some()), ("--read", !read.is_empty())];
            let (option, _) = given.into_iter().find(|&(_, is_given)| is_given)?;
            misuse(&format!(
                "`{option}` needs `-t`, as in `jme -t 'head(3)' data.csv {option} ...`"
            ))
        };
        let text = |path: OsString| {
            let refuse = |path: OsString| misuse(&format!("the name {path:?} is not UTF-8"));
            path.into_string().unwrap_or_else(refuse)
        };
        let mut paths: Vec<_> = files.map(text).collect();
        if paths.is_empty() {
            if io::stdin().is_terminal() {
                misuse(
                    "there is no table: name a file after the pipeline, as in `jme -t describe data.csv`, or pipe one in",
                );
            }
            paths.push(STANDARD_STREAM.into());
        }
        let options = (!read.is_empty()).then(|| read.join(", "));
        let format = to.map(|to| match to {
            To::Csv => OutputFormat::Csv,
            To::Tsv => OutputFormat::Tsv,
            To::Json => OutputFormat::Json,
            To::Jsonl => OutputFormat::JsonLines,
            To::Markdown => OutputFormat::Markdown,
            To::Table => OutputFormat::Aligned,
        });
        Some(OneLiner { pipeline, table: TableSource { paths, options }, format, output })
    }
}

impl Snippet {
    fn source(self) -> Option<Source> {
        let newer = self.in_edition_2.map(|text| Source::Snippet(text, Edition::Two));
        newer.or(self.in_edition_1.map(|text| Source::Snippet(text, Edition::One)))
    }
}

impl Source {
    fn at(path: PathBuf) -> Self {
        if path.as_os_str() == "-" { Self::StandardInput } else { Self::File(path) }
    }
}

impl LibraryFolder {
    fn choice(self) -> LibraryChoice {
        let from_environment =
            || std::env::var_os("JME_STDLIB").filter(|folder| !folder.is_empty());
        let folder = self.stdlib.or_else(|| from_environment().map(PathBuf::from));
        folder.map_or(LibraryChoice::Embedded, |folder| LibraryChoice::folder(&FileSystem, folder))
    }
}

fn completions(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "jme", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

/// Clap would read `-wo` as two flags. What follows the program's name is the program's own.
fn with_classic_flag_spelt_out(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut arguments: Vec<_> = arguments.collect();
    let mut unread = arguments.iter_mut().skip(1);
    while let Some(argument) = unread.next() {
        match argument.to_str() {
            Some("-wo") => *argument = "--without-library".into(),
            Some("-e" | "-E" | "--eval" | "--edition" | "--stdlib") => _ = unread.next(),
            Some("-t" | "--to" | "-o" | "--read") => _ = unread.next(),
            Some(flag) if flag.starts_with('-') && flag != "-" && flag != "--" => {}
            _ => break,
        }
    }
    arguments
}
