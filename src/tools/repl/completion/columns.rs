//! Finds the columns that can be named at the cursor.
//!
//! The unfinished entry is made into a whole one, with a marker for the name being typed:
//!
//! ```text
//! t |> select(.k, .z) |> filter(.
//! t |> select(.k, .z) |> filter(.name_at_the_cursor)
//! ```
//!
//! That is resolved against copies of the prompt's definitions, and the checker's pass over columns
//! says which table the marker is taken from. Nothing is run, and the session does not change.

use std::path::Path;

use bumpalo::Bump;
use jme_formats::delimited::{CsvOptions, Reader};
use jme_platform::STANDARD_STREAM;
use jme_vm::value::Value;

use super::calls::open_brackets;
use crate::language::check::columns_at_cursor;
use crate::language::load::{Input, Loaded, Role};
use crate::language::resolve;
use crate::language::syntax::lexer::{FORMAT_OPENER, Token, code_tokens};
use crate::tools::repl::workspace::Workspace;

/// So many of the outermost brackets are tried as the heading of a statement.
const MOST_HEADINGS: usize = 8;

impl Workspace<'_, '_> {
    /// `marked` is the entry up to the cursor, and ends with the marker. Nothing is found if no
    /// table that is known reaches it.
    pub(super) fn columns_reaching(&self, marked: &str) -> Vec<String> {
        let closers = self.closers(marked);
        // The cursor may be in the middle of a `? :`, or in the heading of an `if` or a loop.
        let endings = [closers.concat(), format!(" : null{}", closers.concat())];
        let headings = (1..=closers.len()).rev().take(MOST_HEADINGS).map(|count| {
            format!("{} {{}}{}", closers[..count].concat(), closers[count..].concat())
        });
        let mut entries = endings.into_iter().chain(headings).map(|end| format!("{marked}{end}"));
        entries.find_map(|entry| self.columns_in(entry)).unwrap_or_default()
    }

    /// What closes each open bracket, innermost first. A call also gets the arguments that it
    /// lacks, because the resolver would drop it from the tree without them.
    fn closers(&self, code: &str) -> Vec<String> {
        let brackets = open_brackets(&code_tokens(code).collect::<Vec<_>>());
        let closers = brackets.iter().rev().map(|bracket| match bracket.opener {
            "[" => "]".into(),
            "{" => "}".into(),
            FORMAT_OPENER => "\"".into(),
            _ => {
                let lacking =
                    self.parameters_left(bracket).into_iter().filter(|each| each.is_required);
                lacking.map(|each| format!(", {}: null", each.name)).chain([")".into()]).collect()
            }
        });
        closers.collect()
    }

    /// Gives `None` if the entry does not parse.
    fn columns_in(&self, entry: String) -> Option<Vec<String>> {
        let (arena, environment) = (Bump::new(), &self.environment);
        let (mut library, mut sources) =
            (environment.library.clone(), self.session.sources.clone());
        let input = Input { edition: Some(self.edition), ..Input::new("", entry, Role::Snippet) };
        // The entry is parsed and not loaded, so that no import is read.
        let (parsed, start) = input.parse(&arena, &mut sources).ok()?;
        let (items, edition) = (parsed.items.to_vec(), parsed.edition);
        let definitions = resolve::despite_errors(
            &arena,
            &mut sources,
            &mut library,
            &Loaded { items, role: Role::Snippet, edition, start, reader: None },
            Some(&environment.definitions),
            &[],
            &mut Vec::new(),
        );
        let variables = environment.definitions.variables();
        let values =
            variables.filter_map(|(name, global)| Some((global, environment.variable(name)?)));
        let files = |reader: &str, path: &str| self.file_columns(reader, path);
        Some(columns_at_cursor(&definitions.resolved, values, &files))
    }

    /// Opening a reader looks only at the start of its file. A pipe or a device is left alone,
    /// since it could block, and what is taken from it would be lost.
    fn file_columns(&self, reader: &str, path: &str) -> Option<Vec<String>> {
        if reader != "read_csv" || path == STANDARD_STREAM || !Path::new(path).is_file() {
            return None;
        }
        let options = CsvOptions { unguards: true, ..CsvOptions::default() };
        Some(Reader::open(self.session.world.files(), path, options).ok()?.names().to_vec())
    }

    /// In `mine(t, r => r.`, nothing is known of `r`, but it is likely to be `t`.
    pub(super) fn columns_mentioned(&self, tokens: &[Token]) -> Vec<String> {
        let values = tokens.iter().filter_map(|token| self.environment.variable(token.text));
        values.filter(|value| matches!(value, Value::Table(_))).flat_map(fields).collect()
    }

    /// The fields of the `name.field.field` that the tokens end with, if it has a value.
    pub(super) fn fields_at(&self, tokens: &[Token]) -> Option<Vec<String>> {
        self.value_at(tokens).as_ref().map(fields)
    }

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
}

fn fields(value: &Value) -> Vec<String> {
    let names: Vec<_> = match value {
        Value::Table(table) => table.names().collect(),
        Value::Map(map) => map.keys().collect(),
        Value::Variant(variant) => variant.constructor.fields.iter().collect(),
        _ => Vec::new(),
    };
    names.into_iter().map(|name| name.to_string()).collect()
}
