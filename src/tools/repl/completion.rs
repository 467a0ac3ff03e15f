//! What Tab offers: names, a command, a path, or the columns of a table.

use jme_base::wording::{escape_controls, quote};
use jme_vm::value::Value;
use rustyline::completion::{FilenameCompleter, Pair};

use super::commands::COMMANDS;
use super::highlight::KEYWORDS;
use super::workspace::Workspace;
use crate::language::syntax::is_word;
use crate::language::syntax::lexer::{Token, TokenKind, code_tokens};

/// Where the text to replace starts, and what could replace it.
type Completions = (usize, Vec<Pair>);

impl Workspace<'_, '_> {
    /// `line` ends at the cursor.
    pub fn completions(&self, line: &str) -> Completions {
        if line.starts_with(":load ") {
            return paths(line, ":load ".len());
        }
        let tokens: Vec<_> = code_tokens(line).take_while(|token| !token.text.is_empty()).collect();
        let (before, start) = match &tokens[..] {
            [before @ .., text] if text.kind == TokenKind::UnclosedString => {
                return self.in_string(line, before, text.start + 1);
            }
            [before @ .., word] if word.kind == TokenKind::Word && word.end() == line.len() => {
                (before, word.start)
            }
            all => (all, line.len()),
        };
        let typed = &line[start..];
        match before {
            [colon] if colon.text == ":" => {
                (start, starting_with(typed, COMMANDS.iter().map(|command| command.name)))
            }
            [owner @ .., dot] if dot.text == "." && dot.end() == start => {
                let fields = self.value_at(owner).map(|value| fields(&value));
                let fields = fields.unwrap_or_else(|| self.columns_mentioned(owner));
                let mut pairs = starting_with(typed, fields.iter().map(String::as_str));
                for Pair { display, replacement } in &mut pairs {
                    *replacement = match is_word(display) {
                        true => format!(".{display}"),
                        false => format!("[{}]", quote(display)),
                    };
                }
                // With nothing in common to insert, rustyline leaves the line as it is.
                (dot.start, pairs)
            }
            _ if typed.is_empty() => (start, Vec::new()),
            _ => (start, starting_with(typed, self.environment.names().chain(KEYWORDS))),
        }
    }

    /// A string names a column if there is a table about, and otherwise a file.
    fn in_string(&self, line: &str, before: &[Token], start: usize) -> Completions {
        let columns = self.columns_mentioned(before);
        let is_writing = before.iter().any(|token| token.text.starts_with("write_"))
            || matches!(before, [.., name, _] if name.text == "file");
        let mut pairs = starting_with(&line[start..], columns.iter().map(String::as_str));
        if pairs.is_empty() || is_writing {
            return paths(line, start);
        }
        pairs.iter_mut().for_each(|pair| pair.replacement = quote(&pair.display));
        (start - 1, pairs)
    }

    /// The value of the `name.field.field` that the tokens end with.
    fn value_at(&self, tokens: &[Token]) -> Option<Value> {
        match tokens {
            [owner @ .., dot, field] if dot.text == "." => match self.value_at(owner)? {
                Value::Map(map) => map.find(field.text).cloned(),
                Value::Variant(variant) => variant.field(&field.text.into()).cloned(),
                _ => None,
            },
            [.., name] => self.environment.variable(name.text).cloned(),
            [] => None,
        }
    }

    /// In `filter(t, r => r.`, nothing is known of `r`, but it is likely to be `t`.
    fn columns_mentioned(&self, tokens: &[Token]) -> Vec<String> {
        let piped =
            tokens.first().filter(|first| first.text == "|>").map(|_| super::workspace::ANSWER);
        let names = tokens.iter().map(|token| token.text).chain(piped);
        let values = names.filter_map(|name| self.environment.variable(name));
        values.filter(|value| matches!(value, Value::Table(_))).flat_map(fields).collect()
    }
}

fn fields(value: &Value) -> Vec<String> {
    let names: Vec<_> = match value {
        Value::Table(table) => table.names().collect(),
        Value::Map(map) => map.keys().collect(),
        Value::Variant(variant) => variant.constructor.fields.iter().collect(),
        _ => Vec::new(),
    };
    names.into_iter().filter(|name| is_printable(name)).map(|name| name.to_string()).collect()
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
