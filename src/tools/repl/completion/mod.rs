//! What Tab offers: names, a command, a path, a parameter's name, or the columns of a table.
//!
//! The last tokens before the cursor decide which of those is wanted. `columns` then finds the
//! table that reaches the cursor, and `calls` the call that the cursor is in.

mod calls;
mod columns;
#[cfg(test)]
mod tests;

use jme_base::wording::{as_key, escape_controls, quote};
use rustyline::completion::{FilenameCompleter, Pair};

use super::commands::{COMMANDS, takes_code};
use super::highlight::KEYWORDS;
use super::workspace::{ANSWER, Workspace};
use crate::language::check::CURSOR;
use crate::language::syntax::lexer::{Token, TokenKind, code_tokens};

/// Where the text to replace starts, and what could replace it.
type Completions = (usize, Vec<Pair>);

impl Workspace<'_, '_> {
    /// `line` ends at the cursor.
    pub fn completions(&self, line: &str) -> Completions {
        let entry = match self.unfinished_entry.as_str() {
            "" => line.to_owned(),
            earlier => format!("{earlier}\n{line}"),
        };
        let code = match entry.trim_start().strip_prefix(':') {
            None => entry.as_str(),
            Some(command) => match command.split_once(char::is_whitespace) {
                None => {
                    let names = COMMANDS.iter().map(|command| command.name);
                    return (line.len() - command.len(), starting_with(command, names));
                }
                Some(("load" | "save", path)) => {
                    return paths(line, line.len().saturating_sub(path.len()));
                }
                Some((name, code)) if takes_code(name) => code,
                Some((_, words)) => words,
            },
        };
        let code = match code.trim_start().starts_with("|>") {
            true => format!("{ANSWER} {}", code.trim_start()),
            false => code.to_owned(),
        };
        // The code and the line differ at their starts, and end alike.
        let (start, pairs) = self.in_code(&code);
        match line.len().checked_sub(code.len() - start) {
            Some(start) => (start, pairs),
            None => (line.len(), Vec::new()),
        }
    }

    fn in_code(&self, code: &str) -> Completions {
        let tokens: Vec<_> = code_tokens(code).take_while(|token| !token.text.is_empty()).collect();
        let is_typed = |last: &Token| {
            matches!(last.kind, TokenKind::Word | TokenKind::UnclosedString)
                && last.end() == code.len()
        };
        let (before, start) = match &tokens[..] {
            [before @ .., last] if is_typed(last) => (before, last.start),
            all => (all, code.len()),
        };
        let typed = &code[start..];
        match before {
            [owner @ .., dot] if dot.text == "." && dot.end() == start => {
                (dot.start, self.after_dot(&code[..start], owner, typed))
            }
            _ if typed.starts_with('"') => self.in_string(code, before, start),
            _ => (start, self.words(before, typed)),
        }
    }

    /// `code` ends with the dot, which each replacement includes.
    fn after_dot(&self, code: &str, owner: &[Token], typed: &str) -> Vec<Pair> {
        let mut names = self.columns_reaching(&format!("{code}{CURSOR}"));
        if names.is_empty() {
            names = self.fields_at(owner).unwrap_or_else(|| self.columns_mentioned(owner));
        }
        let mut pairs = columns_starting_with(typed, &names);
        // With nothing in common to insert, rustyline leaves the line as it is.
        pairs.iter_mut().for_each(|pair| pair.replacement.insert(0, '.'));
        pairs
    }

    /// A string names a column if there is a table about, and otherwise a file. `start` is the
    /// place of its quote.
    fn in_string(&self, code: &str, before: &[Token], start: usize) -> Completions {
        let mut names = self.columns_reaching(&format!("{}{}", &code[..start], quote(CURSOR)));
        let is_writing = before.iter().any(|token| token.text.starts_with("write_"))
            || matches!(before, [.., name, _] if name.text == "file");
        if names.is_empty() && !is_writing {
            names = self.columns_mentioned(before);
        }
        match columns_starting_with(&code[start..], &names) {
            pairs if pairs.is_empty() => paths(code, start + 1),
            pairs => (start, pairs),
        }
    }

    /// Variables, functions and keywords, and the callee's parameters where an argument starts.
    fn words(&self, before: &[Token], typed: &str) -> Vec<Pair> {
        let starts_argument = before.last().is_some_and(|last| matches!(last.text, "(" | ","));
        let call = calls::open_brackets(before).pop().filter(|_| starts_argument);
        let parameters = call.map(|call| self.parameters_left(&call.before_last_argument()));
        let labels: Vec<_> = (parameters.iter().flatten())
            .filter(|parameter| parameter.name != "_")
            .map(|parameter| format!("{}: ", parameter.name))
            .collect();
        // Before a first letter, the hundreds of other names would only hide the parameters.
        let names = self.environment.names().chain(KEYWORDS).filter(|_| !typed.is_empty());
        starting_with(
            typed,
            names.map(|name| name as &str).chain(labels.iter().map(String::as_str)),
        )
    }
}

/// Writes a name in quotes if it needs them, or if `typed` has opened them.
fn columns_starting_with(typed: &str, names: &[String]) -> Vec<Pair> {
    let is_quoted = typed.starts_with('"');
    let fits = |name: &&str| match is_quoted {
        true => quote(name).starts_with(typed),
        false => name.starts_with(typed),
    };
    let names = names.iter().map(String::as_str).filter(fits).filter(|name| is_printable(name));
    let mut pairs = starting_with("", names);
    for Pair { display, replacement } in &mut pairs {
        *replacement = if is_quoted { quote(display) } else { as_key(display) };
    }
    pairs
}

/// The name of a column or of a file must not be able to drive the terminal.
fn is_printable(name: &str) -> bool {
    escape_controls(name) == name
}

fn starting_with<'a>(typed: &str, names: impl Iterator<Item = &'a str>) -> Vec<Pair> {
    let mut names: Vec<_> = names.filter(|name| name.starts_with(typed)).collect();
    names.sort_unstable();
    names.dedup();
    names.into_iter().map(|name| Pair { display: name.into(), replacement: name.into() }).collect()
}

/// Quoted for rustyline, which would otherwise escape spaces as for a shell.
fn paths(line: &str, start: usize) -> Completions {
    let quoted = format!("\"{}", &line[start..]);
    let found = FilenameCompleter::new().complete_path(&quoted, quoted.len());
    let mut pairs = found.map(|(_, pairs)| pairs).unwrap_or_default();
    pairs.retain(|pair| is_printable(&pair.display));
    (start, pairs)
}
