//! A source text, and the rules that settle how it is read.
//!
//! A text that opens with `edition N;` is in that edition. Any other is in the edition that its
//! [`Input`] names, which is how `--edition`, `-E` and an importing file have their say. A whole
//! file for which none is named is a script, in edition 2, if it has statements outside its
//! functions and no `main`. All else is in edition 1, as it was before there were two.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use bumpalo::Bump;
use jme_base::Edition;
use jme_base::wording::describe_io;
use jme_platform::Files;
use jme_platform::encoding::decode_source;

use super::TableSource;
use crate::language::diagnostics::{Diagnosed, Diagnostic, Origin, Source, Sources, Span};
use crate::language::syntax;
use crate::language::syntax::ast::Item;
use crate::language::syntax::{Form, Parsed};

/// The text that a run starts from, or one that it imports.
pub struct Input {
    pub name: String,
    pub text: String,
    pub role: Role,
    pub edition: Option<Edition>,
    /// Imports are relative to this file, or else to the working folder.
    pub path: Option<PathBuf>,
    /// For `jme -t`, what is read and piped into the snippet's last statement.
    pub table: Option<TableSource>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A whole program, which either has a `main` or is a script. It gives no value.
    File,
    /// Statements from the command line or the prompt. They give the value of the last.
    Snippet,
    /// Definitions, and nothing else.
    Import,
}

impl Input {
    pub fn new(name: impl Into<String>, text: String, role: Role) -> Self {
        Self { name: name.into(), text, role, edition: None, path: None, table: None }
    }

    pub fn from_file(files: &dyn Files, path: PathBuf, role: Role) -> Diagnosed<Self> {
        let input =
            Self::decoded(path.display().to_string(), read_source_file(files, &path), role)?;
        Ok(Self { path: Some(path), ..input })
    }

    /// Takes the outcome of reading a text, and words a failure as a diagnostic.
    pub fn decoded(name: String, text: io::Result<String>, role: Role) -> Diagnosed<Self> {
        let text = text.map_err(|error| {
            Diagnostic::unplaced(format!("cannot read {name}: {}", describe_io(&error)))
        })?;
        Ok(Self::new(name, text, role))
    }

    /// A file as the prompt takes it in: a snippet, so that its `main` is defined but does not run.
    /// A program is in edition 1 wherever it is read. Any other file is in the prompt's edition,
    /// unless that is 1 and the file can only be read in edition 2.
    pub fn for_prompt(files: &dyn Files, path: PathBuf, prompt: Edition) -> Diagnosed<Self> {
        let input = Self::from_file(files, path, Role::Snippet)?;
        let parses =
            |edition| syntax::parse(&Bump::new(), &input.text, 0, Form::Script, edition).is_ok();
        let edition = match prompt {
            _ if syntax::defines_main(&input.text) => Edition::One,
            Edition::One if !parses(Edition::One) && parses(Edition::Two) => Edition::Two,
            _ => prompt,
        };
        Ok(Self { edition: Some(edition), ..input })
    }

    /// The edition in which the value of a snippet is shown. No other input has a value to show.
    pub fn notation(&self) -> Option<Edition> {
        let edition =
            || syntax::declared_edition(&self.text).or(self.edition).unwrap_or(Edition::One);
        (self.role == Role::Snippet).then(edition)
    }

    /// Adds the text to the sources, and parses it without its imports. Also gives its start.
    pub fn parse<'a>(
        self,
        arena: &'a Bump,
        sources: &mut Sources,
    ) -> Diagnosed<(Parsed<'a>, Span)> {
        let Source { text, start, .. } = sources.add(self.name, self.text, Origin::User)?;
        let parse =
            |form, usual| syntax::parse(arena, text, *start, form, self.edition.unwrap_or(usual));
        let parsed = match self.role {
            Role::Snippet => parse(Form::Script, Edition::One)?,
            Role::File if !syntax::defines_main(text) => match parse(Form::Script, Edition::Two) {
                Ok(script) if script.items.iter().any(Item::is_statement) => script,
                // A file of definitions cannot be run, but it can be checked and printed.
                script => parse(Form::Program, Edition::One).or(script)?,
            },
            Role::File | Role::Import => parse(Form::Program, Edition::One)?,
        };
        Ok((parsed, Span { start: *start, end: *start }))
    }

    /// Gives the tree printed as source, and any warnings.
    pub fn printed(self, sources: &mut Sources) -> Diagnosed<(String, Vec<Diagnostic>)> {
        let arena = Bump::new();
        let (parsed, _) = self.parse(&arena, sources)?;
        Ok((syntax::print(parsed.items), parsed.warnings))
    }
}

/// Reads no further than the size limit for source text, since a pipe or a device may never end.
pub fn read_source(reader: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    reader.take(Source::MOST_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Source::check_size(bytes.len())?;
    decode_source(bytes)
}

pub fn read_source_file(files: &dyn Files, path: &Path) -> io::Result<String> {
    read_source(files.open(path)?.reader)
}
