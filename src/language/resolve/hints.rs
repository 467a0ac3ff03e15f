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
    /// How an error's message describes the value of that name.
    description: String,
    help: String,
}

/// Gives an error the help of the hint that explains it, if one does.
pub fn apply(hints: &[Hint], error: &mut Diagnostic) {
    let explains = |hint: &&Hint| {
        error.span.is_some_and(|span| span.contains(hint.span))
            && error.message.contains(&hint.description)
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
        let (description, help) = match function.signature.label() {
            "None" => ("Option None".into(), "a missing value is written `null`".into()),
            name if self.could_be_column() => {
                (format!("the function `{name}`"), format!("to read the column, write `.{name}`"))
            }
            _ => return,
        };
        self.resolved.hints.push(Hint { span, description, help });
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
            let description = "the column expression".into();
            self.resolved.hints.push(Hint { span, description, help });
        }
    }
}
