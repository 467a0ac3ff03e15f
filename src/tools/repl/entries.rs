//! Gathers lines into entries. An entry may take several lines, and a paste may hold several entries.

use std::collections::VecDeque;

use jme_base::Edition;

use super::editor::{Editor, Line};
use crate::language::diagnostics::Diagnosed;
use crate::language::syntax::lexer::code_tokens;
use crate::language::syntax::{continues_line, is_unfinished, is_word};

#[derive(Default)]
pub struct Entries {
    /// Lines that arrived together with an earlier one.
    pasted: VecDeque<String>,
}

impl Entries {
    /// Nothing once the input has ended.
    pub fn next(&mut self, editor: &mut Editor) -> Diagnosed<Option<String>> {
        let mut entry = String::new();
        loop {
            while let Some(line) = self.pasted.pop_front() {
                entry.extend([if entry.is_empty() { "" } else { "\n" }, &line]);
                if code_tokens(&entry).next().is_none() {
                    editor.workspace().transcript.add_comment(&std::mem::take(&mut entry));
                } else if !self.continues(&entry, editor.workspace().edition) {
                    editor.remember(&entry);
                    return Ok(Some(entry));
                }
            }
            editor.workspace().unfinished_entry.clone_from(&entry);
            match editor.read(!entry.is_empty())? {
                Line::Text(text) => self.pasted.extend(text.lines().map(str::to_owned)),
                Line::Cancelled => entry.clear(),
                // An entry that is cut short is run, to say what it lacks.
                Line::Ended => return Ok((!entry.is_empty()).then_some(entry)),
            }
        }
    }

    /// What follows a failed entry was written for a world in which it had worked.
    pub fn drop_pasted(&mut self) {
        self.pasted.clear();
    }

    fn continues(&self, entry: &str, edition: Edition) -> bool {
        let code = match entry.trim_start().strip_prefix(':') {
            Some(command) => match command.split_once(char::is_whitespace) {
                Some((name, code)) if super::commands::takes_code(name) => code,
                _ => return false,
            },
            None => entry,
        };
        let mut next = self.pasted.iter().flat_map(|line| code_tokens(line));
        let cannot_start = next.next().is_some_and(|token| match token.text {
            ":" => false,
            // A key and a colon show that the brace opens a map, which can start an entry.
            "{" => ends_like_heading(code) && next.nth(1).is_none_or(|colon| colon.text != ":"),
            _ => continues_line(token),
        });
        cannot_start || is_unfinished(code, edition)
    }
}

/// `f(x)` or `f(x): Int`, which a `{` on the next line makes a definition.
fn ends_like_heading(entry: &str) -> bool {
    code_tokens(entry)
        .last()
        .is_some_and(|last| [")", ">"].contains(&last.text) || is_word(last.text))
}
