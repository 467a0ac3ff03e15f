//! A compiled pattern, and the cache that keeps it.
//!
//! Every pattern goes to the regex crate first, whose searches take linear time. Only one that it
//! refuses for its look-around or its back-references goes on to [`Backtracking`]. So a plain pattern
//! owes nothing to that: neither its meaning, nor its speed, nor the wording of its errors.

use std::ops::Range;
use std::rc::Rc;

use fancy_regex::{CompileError, Error};
use foldhash::HashMap;
use jme_base::{Fault, Outcome, checkpoint};
use jme_vm::value::Text;
use regex::{Regex, RegexBuilder};

use super::backtracking::Backtracking;

pub enum Pattern {
    Plain(Regex),
    Backtracking(Backtracking),
}

/// Gives the bytes that the group of that number matched, if it took part. Group 0 is the whole match.
pub type Groups<'a> = &'a dyn Fn(usize) -> Option<Range<usize>>;

pub type Visit<'a> = &'a mut dyn FnMut(Groups) -> Outcome<()>;

impl Pattern {
    /// The name of each group, if it has one, starting with the whole match.
    pub fn group_names(&self) -> Vec<Option<&str>> {
        match self {
            Self::Plain(regex) => regex.capture_names().collect(),
            Self::Backtracking(pattern) => pattern.regex.capture_names().collect(),
        }
    }

    /// Visits the first `most` matches. Each search may read all the rest of the text, so together
    /// they can take very long, and may be interrupted.
    pub fn each_match(&self, text: &str, most: usize, visit: Visit) -> Outcome<()> {
        match self {
            Self::Plain(regex) => regex.captures_iter(text).take(most).try_for_each(|groups| {
                checkpoint();
                visit(&|number| Some(groups.get(number)?.range()))
            }),
            Self::Backtracking(pattern) => pattern.each_match(text, most, visit),
        }
    }

    /// As [`Pattern::each_match`], but faster, since it does not look for the groups.
    pub fn each_span(
        &self,
        text: &str,
        most: usize,
        mut visit: impl FnMut(Range<usize>),
    ) -> Outcome<()> {
        let Self::Plain(regex) = self else {
            return self.each_match(text, most, &mut |groups| {
                visit(groups(0).unwrap_or_default());
                Ok(())
            });
        };
        let matches = regex.find_iter(text).take(most).inspect(|_| checkpoint());
        matches.for_each(|found| visit(found.range()));
        Ok(())
    }

    /// Visits the pieces of the text that lie between the matches.
    pub fn split<'a>(&self, text: &'a str, mut visit: impl FnMut(&'a str)) -> Outcome<()> {
        let mut done = 0;
        self.each_span(text, usize::MAX, |found| {
            visit(&text[done..found.start.max(done)]);
            done = found.end.max(done);
        })?;
        visit(&text[done..]);
        Ok(())
    }
}

/// Compiled patterns, so that one that is used in a loop is compiled once.
#[derive(Default)]
pub struct Patterns {
    kept: HashMap<Text, Rc<Pattern>>,
    /// How many of them needed more than the default size limit of the regex crate.
    large: usize,
}

impl Patterns {
    const MOST_KEPT: usize = 256;
    const MOST_LARGE_KEPT: usize = 8;
    /// Each repeat of `\w` compiles to about 50 kB, so this allows some 2,000 of them.
    const MOST_BYTES: usize = 100 << 20;

    pub fn compiled(&mut self, source: Text) -> Outcome<Rc<Pattern>> {
        if let Some(pattern) = self.kept.get(&source) {
            return Ok(pattern.clone());
        }
        if self.kept.len() == Self::MOST_KEPT || self.large > Self::MOST_LARGE_KEPT {
            *self = Self::default();
        }
        let mut regex = Regex::new(&source);
        let is_large = matches!(regex, Err(regex::Error::CompiledTooBig(_)));
        if is_large {
            // The regex crate uses its lazy DFA only if the DFA's cache is large enough for the
            // pattern, so both limits are raised.
            let mut builder = RegexBuilder::new(&source);
            regex = builder.size_limit(Self::MOST_BYTES).dfa_size_limit(Self::MOST_BYTES).build();
        }
        let pattern = Rc::new(match regex {
            Ok(regex) => Pattern::Plain(regex),
            Err(regex::Error::Syntax(report)) if needs_backtracking(&source, &report) => {
                let pattern = Backtracking::new(&source);
                Pattern::Backtracking(pattern.map_err(|error| explain(&source, error))?)
            }
            Err(regex::Error::Syntax(report)) => return Err(invalid(&source, reason(&report))),
            Err(_) => return Err(too_large(&source)),
        });
        self.large += usize::from(is_large);
        self.kept.insert(source, pattern.clone());
        Ok(pattern)
    }
}

/// The regex crate's report draws the pattern and points at the mistake, then gives the reason on
/// its last line.
fn reason(report: &str) -> &str {
    report.lines().last().unwrap_or_default().trim_start_matches("error: ")
}

fn needs_backtracking(source: &str, report: &str) -> bool {
    match reason(report) {
        "unrecognized escape sequence" => source.contains(r"\k<"),
        reason => reason.starts_with("look-around") || reason.starts_with("backreferences"),
    }
}

fn explain(source: &str, error: Error) -> Fault {
    let reason = match error {
        Error::CompileError(error) => match *error {
            CompileError::InnerError(error) => match error.syntax_error() {
                Some(report) => return invalid(source, reason(&report.to_string())),
                None => return too_large(source),
            },
            CompileError::InvalidBackref(number) => {
                return invalid(source, &format!("it has no group {number} to refer back to"))
                    .with_help(r"`\1` stands for what the first `( )` matched");
            }
            error => error.to_string(),
        },
        Error::ParseError(_, error) => error.to_string(),
        error => error.to_string(),
    };
    let mut characters = reason.chars();
    let first = characters.next().into_iter().flat_map(char::to_lowercase);
    invalid(source, &first.chain(characters).collect::<String>())
}

fn invalid(source: &str, reason: &str) -> Fault {
    let help = match reason.contains("Unicode property") {
        true => r"name a category, a script or a property: `\p{L}`, `\p{Greek}`, `\p{Alphabetic}`",
        false => r"to match one of `.*+?()[]{}|^$\` itself, put `\` before it",
    };
    Fault::new(format!("`{source}` is not a valid pattern: {reason}")).with_help(help)
}

fn too_large(source: &str) -> Fault {
    Fault::new(format!("the pattern `{source}` is too large"))
        .with_help(r"`\w` holds the letters of every script; `[A-Za-z0-9_]` is far smaller")
}
