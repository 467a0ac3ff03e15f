//! Help for mistakes that the resolver can suspect, but that only a failure proves.
//!
//! In `filter(t, year > 2000)`, `year` is the library's function. A function may well be meant in
//! such a place, as in `summarize(n: height)`, so nothing can be said yet. The resolver leaves a
//! [`Hint`] instead, which becomes the help if the code around it fails because of that value.

use jme_vm::bytecode::FunctionId;

use super::Resolver;
use super::column_expressions::is_column_type;
use crate::language::diagnostics::{Diagnostic, Origin, Span};

#[derive(Clone)]
pub struct Hint {
    /// The place of the suspect name.
    span: Span,
    /// The message of an error that the name has caused holds all of these.
    phrases: Vec<String>,
    help: String,
}

/// Gives an error the help of the hint that explains it, if one does.
pub fn apply(hints: &[Hint], error: &mut Diagnostic) {
    let explains = |hint: &&Hint| {
        error.span.is_some_and(|span| span.contains(hint.span))
            && hint.phrases.iter().all(|phrase| error.message.contains(phrase))
    };
    if let Some(hint) = hints.iter().find(explains) {
        error.help = Some(hint.help.clone());
    }
}

impl Resolver<'_, '_> {
    /// Notes a function that is named without being called.
    pub(super) fn hint_at_function(&mut self, id: FunctionId, span: Span) {
        let function = self.function(id);
        if self.origin == Origin::Library || function.origin == Origin::User {
            return;
        }
        match function.signature.clone().label() {
            "None" => self.hint(span, &["Option None"], "a missing value is written `null`"),
            name if self.could_be_column() => {
                let help = format!(
                    "`{name}` is a function; to read a column of that name, write `.{name}`"
                );
                // A run names the function, unless a verb has called it. The checker gives its type.
                self.hint(span, &[&format!("the function `{name}`")], &help);
                self.hint(span, &[&format!("in `{name}`: "), "a Table"], &help);
                self.hint(span, &["a function `("], &help);
            }
            _ => {}
        }
    }

    /// Notes a variable that is read, if it is a parameter that takes a column expression.
    pub(super) fn hint_at_variable(&mut self, name: &str, span: Span) {
        let mut parameters = self.scopes.first().into_iter().flat_map(|scope| scope.parameters);
        if self.origin == Origin::User
            && parameters.any(|parameter| {
                parameter.name.text == name && parameter.annotation.is_some_and(is_column_type)
            })
        {
            let help = format!(
                "`{name}` is a function of a table: write `{name}(.)` in a verb's argument, or \
                 `{name}(t)` for the table `t`"
            );
            self.hint(span, &["the column expression"], &help);
        }
    }

    fn hint(&mut self, span: Span, phrases: &[&str], help: &str) {
        let phrases = phrases.iter().map(|&phrase| phrase.to_owned()).collect();
        self.resolved.hints.push(Hint { span, phrases, help: help.into() });
    }
}
