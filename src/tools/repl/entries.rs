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
                    entry.clear();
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
        if let Some(command) = entry.trim_start().strip_prefix(':') {
            let (name, code) = command.split_once(char::is_whitespace).unwrap_or((command, ""));
            return super::commands::takes_code(name) && is_unfinished(code, edition);
        }
        let next = self.pasted.iter().find_map(|line| code_tokens(line).next());
        let cannot_start = next.is_some_and(|token| match token.text {
            ":" => false,
            "{" => ends_like_heading(entry),
            _ => continues_line(token),
        });
        cannot_start || is_unfinished(entry, edition)
    }
}

/// `f(x)` or `f(x): Int`, which a `{` on the next line makes a definition.
fn ends_like_heading(entry: &str) -> bool {
    code_tokens(entry)
        .last()
        .is_some_and(|last| [")", ">"].contains(&last.text) || is_word(last.text))
}
