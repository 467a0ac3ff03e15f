//! The error for a name that means nothing, with a guess at what was meant: a column without its
//! dot, another language's word, or a misspelling.

use jme_base::wording::did_you_mean;

use super::Resolver;
use super::tree::Expression;
use crate::language::diagnostics::{Diagnostic, Span};
use crate::language::load::Usage;
use crate::language::syntax::{ast, is_word};

/// No guess is made after this many diagnostics, because each compares against every name.
const MOST_SUGGESTIONS: usize = 100;

impl<'a> Resolver<'a, '_> {
    /// Reports, once for each function, a name that means nothing. `role` is what was wanted.
    pub(super) fn unknown(&mut self, name: &'a str, role: &str, span: Span) -> Expression<'a> {
        if !self.scope().reported.insert(name) {
            return self.literal(ast::Literal::Null, span);
        }
        if self.scopes.iter().any(|scope| scope.ended.contains(name)) {
            let error = Diagnostic::error(format!("`{name}` no longer exists here"), span);
            let help = "a variable made by `var`, `for ... in` or a pattern ends with its block";
            return self.report(error.with_help(help));
        }
        if self.scope().later_parameters.iter().any(|later| later.name.text == name) {
            let error = Diagnostic::error(format!("`{name}` has no value yet"), span);
            return self.report(error.with_help("a default can use only the parameters before it"));
        }
        if let Some(error) = self.library.privacy_error(self.sources, name, span) {
            return self.report(error);
        }
        let help = match role {
            _ if self.library.leaves_out(name) => {
                Some(format!("`{name}` is in the standard library, which this run leaves out"))
            }
            _ if self.diagnostics.len() > MOST_SUGGESTIONS => None,
            "variable" => self.meant_by_variable(name, span),
            "function" => {
                self.library.translate(name, Usage::Called).or_else(|| self.near_name(name, role))
            }
            _ => self.near_name(name, role),
        };
        let error = match role {
            "variable" => Diagnostic::error(format!("`{name}` is never given a value"), span),
            _ => Diagnostic::error(format!("there is no {role} called `{name}`"), span),
        };
        self.report(Box::new(Diagnostic { help, ..*error }))
    }

    fn meant_by_variable(&self, name: &str, span: Span) -> Option<String> {
        let (before, after) = self.sources.line_around(span);
        // Both of R's operators parse here: as two remainders, and as "less than minus".
        if name == "in" && before.ends_with('%') && after.starts_with('%') {
            return Some("for `x %in% choices`, write `is_in(x, choices)`".into());
        }
        if after.trim_start().starts_with("<-") && !self.could_be_column() {
            return Some(format!("assign with `=`, as in `{name} = ...`"));
        }
        // `is.na` and `np.mean` parse as fields.
        let length = after.find(|next: char| !next.is_ascii_alphanumeric() && !"._".contains(next));
        let (fields, after) = after.split_at(length.unwrap_or(after.len()));
        let whole = format!("{name}{fields}");
        let is_called = after.starts_with('(');
        let usage = if is_called { Usage::Called } else { Usage::Value };
        if let Some(help) = self.library.translate(&whole, usage) {
            return Some(help);
        }
        let near = self.near_name(name, "variable");
        if !self.could_be_column() || is_called {
            return near;
        }
        let column = match fields {
            "" => format!("to read the column, write `.{name}`"),
            _ => format!("to read a column called `{whole}`, write `.\"{whole}\"`"),
        };
        // A verb also takes a function by its name, as in `summarize(n: nrow)`.
        let is_whole_argument =
            before.trim_end().ends_with([':', ',']) && after.starts_with([',', ')']);
        let foreign = self.library.translate(name, Usage::Called).filter(|_| is_whole_argument);
        Some(match (near, foreign) {
            (_, Some(foreign)) => format!("{column}. If a function was meant, {foreign}"),
            (Some(near), None) => format!("{column}, or {near}"),
            (None, None) => column,
        })
    }

    fn near_name(&self, name: &str, role: &str) -> Option<String> {
        let mut variables: Vec<_> = self.scopes.iter().flat_map(|scope| scope.names()).collect();
        variables.extend(self.names.globals.keys().chain(self.names.script_variables.keys()));
        variables.sort_unstable();
        let (variables, functions) = (variables.into_iter(), self.function_names());
        match role {
            "function" => did_you_mean(name, functions.into_iter().chain(variables)),
            _ => did_you_mean(name, variables.chain(["true", "false", "null"]).chain(functions)),
        }
    }

    /// The help for a column that has no table, if it stands in a lambda such as `r => .x > 3`.
    pub(super) fn column_in_lambda(&self, column: Span) -> Option<String> {
        let [_, .., lambda] = &self.scopes[..] else { return None };
        let [parameter] = lambda.parameters else { return None };
        let (name, column) = (parameter.name.text, self.sources.text(column));
        (is_word(name) && column != ".").then(|| {
            format!("write `{name}{column}`, or leave out `{name} =>` if this is a verb's argument")
        })
    }
}
