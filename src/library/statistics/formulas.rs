//! Reads an expression of a model's formula with the language's own parser.
//!
//! The tree crosses to JME as maps of `kind`, `name`, `value` and `parts`, which
//! stdlib/models/expressions.jme describes and computes.

use bumpalo::Bump;
use jme_base::{Edition, Outcome, with_stack};
use jme_vm::value::{Map, Value};

use crate::language::resolve::{Shape, literal_value, piped_arguments};
use crate::language::syntax::ast::{Argument, Expression, ExpressionKind, Item, StatementKind};
use crate::language::syntax::{Form, parse};
use crate::library::{Call, Native};

pub const NATIVES: &[Native] = &[Native::new("_expression_tree", expression_tree)];

/// Gives the tree, or else a String that says what is wrong.
fn expression_tree(call: &mut Call) -> Outcome<Value> {
    let (source, arena) = (call.text("source")?, Bump::new());
    let tree = match parse(&arena, &format!("({source})"), 0, Form::Script, Edition::Two) {
        Ok(parsed) => match parsed.items {
            [Item::Statement(only)] if let StatementKind::Expression(whole) = only.kind => {
                tree(whole)
            }
            _ => Err("it is not one expression".into()),
        },
        Err(error) => Err(error.message),
    };
    Ok(tree.unwrap_or_else(|problem| problem.as_str().into()))
}

fn tree(expression: &Expression) -> Result<Value, String> {
    let (kind, name, value) = match expression.kind {
        ExpressionKind::Literal(literal) => ("constant", "", literal_value(literal)),
        ExpressionKind::Column(Some(name)) => ("column", name, Value::Null),
        ExpressionKind::Unary { operator, .. } => ("operator", operator.symbol(), Value::Null),
        ExpressionKind::Binary { operator, .. } => ("operator", operator.symbol(), Value::Null),
        ExpressionKind::Conditional { .. } => ("operator", "?", Value::Null),
        ExpressionKind::Index { .. } => ("operator", "[", Value::Null),
        ExpressionKind::Vector(_) => ("vector", "", Value::Null),
        ExpressionKind::Call { callee, arguments } => return call(callee, arguments),
        ExpressionKind::Pipe { value, call: stage } => {
            let (callee, arguments, _) = piped_arguments(value, stage);
            return call(callee, &arguments);
        }
        _ => return Err("it can hold only columns, constants, operators and calls".into()),
    };
    node(kind, name, value, expression.children())
}

fn call<'a>(callee: &Expression<'a>, arguments: &[Argument<'a>]) -> Result<Value, String> {
    let ExpressionKind::Name(function) = callee.kind else {
        return Err("only a function's name can come before `(`".into());
    };
    let names = arguments.iter().map(|argument| Some(argument.name?.text)).collect();
    let shape = Shape { function, arguments: names }.key();
    node("call", function, shape.as_str().into(), arguments.iter().map(|argument| &argument.value))
}

fn node<'a>(
    kind: &str,
    name: &str,
    value: Value,
    parts: impl IntoIterator<Item = &'a Expression<'a>>,
) -> Result<Value, String> {
    let parts = with_stack(|| parts.into_iter().map(tree).collect::<Result<Value, _>>())?;
    let fields = [("kind", kind.into()), ("name", name.into()), ("value", value), ("parts", parts)];
    Ok(fields.into_iter().collect::<Map>().into())
}
