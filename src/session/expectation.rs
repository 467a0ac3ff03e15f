//! What a library function's annotations say of its arguments.
//!
//! They are never checked on the way in. But once a call has failed, an argument of the wrong
//! type explains it better than whatever it broke further down.

use jme_base::wording::with_article;
use jme_vm::value::{Elements, Value};

use crate::language::syntax::ast::{ExpressionKind, Literal, Parameter, ParameterKind, Type};

#[derive(Default)]
pub(super) struct Expectation {
    /// A type's name; `None` allows anything.
    kind: Option<String>,
    element: Option<String>,
    allows_null: bool,
    allows_column_expression: bool,
}

fn is_column(annotation: &Type) -> bool {
    matches!(annotation, Type::Named { name, .. } if name.text == "Column")
}

fn kind_of(annotation: &Type) -> Option<String> {
    match annotation {
        Type::Function { .. } => Some("Function".into()),
        Type::Either([Type::Named { name, .. }, other]) if name.text == "Null" => kind_of(other),
        Type::Either([Type::Function { .. }, Type::Named { name, .. }])
            if name.text == "Column" =>
        {
            Some("Function".into())
        }
        // A function that takes several kinds words its own complaints. `Column<T>` does not count
        // as a kind, because it is a way of writing an argument.
        Type::Either(alternatives) => alternatives
            .iter()
            .filter(|alternative| !is_column(alternative))
            .map(kind_of)
            .reduce(|first, next| first.filter(|kind| Some(kind) == next.as_ref()))?,
        Type::Named { name, .. } if name.text == "number" => Some("Num".into()),
        Type::Named { name, .. }
            if matches!(name.text, "Any" | "Each" | "Column" | "Names")
                || name.text.starts_with(char::is_lowercase) =>
        {
            None
        }
        Type::Named { name, .. } => Some(name.text.into()),
    }
}

fn is_a(value: &Value, kind: &str) -> bool {
    match kind {
        "Num" | "Float" => value.as_number().is_some(),
        _ => value.type_name() == kind,
    }
}

fn noun(kind: &str) -> &str {
    match kind {
        "Num" | "Float" => "number",
        "Function" => "function",
        _ => kind,
    }
}

impl Expectation {
    pub fn of(parameter: &Parameter) -> Self {
        let Some(annotation) = parameter.annotation else { return Self::default() };
        let (kind, element) = match (parameter.kind, annotation) {
            (ParameterKind::NamedRest, _) => (None, None),
            (ParameterKind::Rest, _) => (None, kind_of(annotation)),
            (_, Type::Named { name, arguments: [element] })
                if !matches!(name.text, "Each" | "Column") =>
            {
                (kind_of(annotation), kind_of(element))
            }
            _ => (kind_of(annotation), None),
        };
        let default = parameter.default.map(|default| default.kind);
        let allows_null = matches!(default, Some(ExpressionKind::Literal(Literal::Null)));
        let allows_column_expression =
            matches!(annotation, Type::Either(alternatives) if alternatives.iter().any(is_column));
        Self { kind, element, allows_null, allows_column_expression }
    }

    /// What is wrong with an argument, as the rest of a sentence about its parameter.
    pub fn complaint(&self, argument: &Value) -> Option<String> {
        match argument {
            Value::Cell(cell) => return self.complaint(&cell.borrow()),
            Value::Absent => return None,
            Value::Null if self.allows_null => return None,
            _ if self.allows_column_expression && argument.column_expression().is_some() => {
                return None;
            }
            _ => {}
        }
        if let Some(kind) = self.kind.as_deref().filter(|kind| !is_a(argument, kind)) {
            return Some(format!(
                "must be {}, but it is {}",
                with_article(noun(kind)),
                argument.describe()
            ));
        }
        let (kind, elements) = (self.element.as_deref()?, argument.as_cells()?.elements());
        let mut present = elements.iter().enumerate().filter(|(_, element)| !element.is_null());
        let (position, odd) = match *elements {
            Elements::Values(_) => present.find(|(_, element)| !is_a(element, kind)),
            _ => present.next().filter(|(_, element)| !is_a(element, kind)),
        }?;
        Some(format!("must hold {}s, but has {} at index {position}", noun(kind), odd.describe()))
    }
}
