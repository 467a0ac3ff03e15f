//! A second implementation of the core of JME, as plain as it can be, for tests to compare with.
//!
//! It walks the syntax tree, and shares nothing with the resolver, the compiler or the machine.
//! Every variable is a cell, a map is copied whenever it is read, and nothing is ever reused.
//! It knows only what [`super::sharing`] generates, and panics on anything else.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt;
use std::rc::Rc;

use bumpalo::Bump;

use crate::language::syntax;
use crate::language::syntax::Form;
use crate::language::syntax::ast::{
    BinaryOperator, Body, Expression, ExpressionKind, FormatPart, Item, Literal, Parameter,
    Statement, StatementKind,
};

#[derive(Clone)]
enum Value<'a> {
    Null,
    Bool(bool),
    Int(i64),
    String(String),
    Vector(Rc<RefCell<Vec<Value<'a>>>>),
    Map(BTreeMap<String, Value<'a>>),
    Function(&'a [Parameter<'a>], Body<'a>, Scope<'a>),
}

/// The variables in sight, innermost last.
type Scope<'a> = Vec<(&'a str, Rc<RefCell<Value<'a>>>)>;

/// Why evaluation stops early. All errors are alike here: their wording is tested elsewhere.
enum Exit<'a> {
    Error,
    Return(Value<'a>),
    Break,
    Continue,
}

type Outcome<'a, T = Value<'a>> = Result<T, Exit<'a>>;

/// What a script prints, or a program whose `main` comes last. `attempt` is built in here, since
/// its definition needs enums.
pub fn output_of(source: &str) -> String {
    let arena = Bump::new();
    let items = syntax::parse(&arena, source, 0, Form::Script, jme_base::Edition::One)
        .expect("it should parse")
        .items;
    let (mut evaluator, mut scope) = (Evaluator::default(), Scope::new());
    for item in items {
        let outcome = match *item {
            Item::Function(function) if function.name.text == "attempt" => continue,
            Item::Global(name) => {
                declare(&mut scope, name.text, Value::Null);
                continue;
            }
            Item::Function(function) if function.name.text == "main" => {
                evaluator.block(function.body.unwrap(), &scope)
            }
            Item::Function(function) => {
                let body = Body::Block(function.body.unwrap());
                let value = Value::Function(function.parameters, body, scope.clone());
                declare(&mut scope, function.name.text, value);
                continue;
            }
            Item::Statement(statement) => evaluator.statement(&statement, &mut scope),
            _ => unreachable!("no generated program has {item:?}"),
        };
        assert!(!matches!(outcome, Err(Exit::Error)), "an error was not caught in\n{source}");
    }
    evaluator.output
}

fn declare<'a>(scope: &mut Scope<'a>, name: &'a str, value: Value<'a>) {
    scope.push((name, Rc::new(RefCell::new(value))));
}

fn find<'s, 'a>(scope: &'s Scope<'a>, name: &str) -> Option<&'s RefCell<Value<'a>>> {
    scope.iter().rfind(|variable| variable.0 == name).map(|variable| &*variable.1)
}

fn vector(elements: Vec<Value>) -> Value {
    Value::Vector(Rc::new(RefCell::new(elements)))
}

#[derive(Default)]
struct Evaluator {
    output: String,
}

impl<'a> Evaluator {
    fn block(&mut self, statements: &[Statement<'a>], outer: &Scope<'a>) -> Outcome<'a, ()> {
        let mut scope = outer.clone();
        statements.iter().try_for_each(|statement| self.statement(statement, &mut scope))
    }

    fn statement(&mut self, statement: &Statement<'a>, scope: &mut Scope<'a>) -> Outcome<'a, ()> {
        match statement.kind {
            // Generated programs start each variable in the outermost block of its function.
            StatementKind::Expression(&Expression {
                kind:
                    ExpressionKind::Assign {
                        target: &Expression { kind: ExpressionKind::Name(name), .. },
                        value,
                        ..
                    },
                ..
            }) if find(scope, name).is_none() => {
                let value = self.expression(value, scope)?;
                declare(scope, name, value);
            }
            StatementKind::Expression(value) => drop(self.expression(value, scope)?),
            StatementKind::Block(statements) => self.block(statements, scope)?,
            StatementKind::Var { name, value: Some(value), .. } => {
                if let ExpressionKind::Lambda { .. } = value.kind {
                    declare(scope, name.text, Value::Null);
                    find(scope, name.text).unwrap().replace(self.expression(value, scope)?);
                } else {
                    let value = self.expression(value, scope)?;
                    declare(scope, name.text, value);
                }
            }
            StatementKind::Return(Some(value)) => {
                return Err(Exit::Return(self.expression(value, scope)?));
            }
            StatementKind::If { branches: [(condition, then)], otherwise } => {
                let body = if self.passes(condition, scope)? { Some(then) } else { otherwise };
                self.block(body.copied().as_slice(), scope)?;
            }
            StatementKind::ForIn { target, collection, body } => {
                let Value::Vector(items) = self.expression(collection, scope)? else { panic!() };
                for item in items.take() {
                    let mut scope = scope.clone();
                    declare(&mut scope, target.bound_names()[0].text, item);
                    match self.statement(body, &mut scope) {
                        Ok(()) | Err(Exit::Continue) => {}
                        Err(Exit::Break) => break,
                        Err(exit) => return Err(exit),
                    }
                }
            }
            StatementKind::Break => return Err(Exit::Break),
            StatementKind::Continue => return Err(Exit::Continue),
            _ => unreachable!("no generated program has {statement:?}"),
        }
        Ok(())
    }

    fn passes(&mut self, condition: &Expression<'a>, scope: &Scope<'a>) -> Outcome<'a, bool> {
        Ok(matches!(self.expression(condition, scope)?, Value::Bool(true)))
    }

    fn expression(&mut self, expression: &Expression<'a>, scope: &Scope<'a>) -> Outcome<'a> {
        let mut evaluate = |part: &Expression<'a>| self.expression(part, scope);
        Ok(match expression.kind {
            ExpressionKind::Literal(Literal::Null) => Value::Null,
            ExpressionKind::Literal(Literal::Int(int)) => Value::Int(int),
            ExpressionKind::Literal(Literal::String(text)) => Value::String(text.into()),
            ExpressionKind::Name(name) => find(scope, name).unwrap().borrow().clone(),
            ExpressionKind::Format(parts) => {
                let text = |part: &FormatPart<'a>| match part {
                    FormatPart::Text(text) => Ok(text.to_string()),
                    FormatPart::Value { value, .. } => Ok(evaluate(value)?.to_string()),
                };
                Value::String(parts.iter().map(text).collect::<Outcome<_>>()?)
            }
            ExpressionKind::Vector(parts) => {
                vector(parts.iter().map(evaluate).collect::<Outcome<_>>()?)
            }
            ExpressionKind::Map(entries) => {
                let entry = |(key, value): &_| Ok((evaluate(key)?.to_string(), evaluate(value)?));
                Value::Map(entries.iter().map(entry).collect::<Outcome<_>>()?)
            }
            ExpressionKind::Binary { operator, left, right } => {
                binary(operator, evaluate(left)?, evaluate(right)?)?
            }
            ExpressionKind::Conditional { condition, then, otherwise } => {
                let chosen = if self.passes(condition, scope)? { then } else { otherwise };
                self.expression(chosen, scope)?
            }
            ExpressionKind::Index { container, index: at } => {
                index(&evaluate(container)?, &evaluate(at)?)?
            }
            ExpressionKind::Assign { target, operator, value } => {
                let value = match operator {
                    Some(operator) => binary(operator, evaluate(target)?, evaluate(value)?)?,
                    None => evaluate(value)?,
                };
                let (mut root, mut path) = (target, Vec::new());
                while let ExpressionKind::Index { container, index } = root.kind {
                    path.insert(0, evaluate(index)?);
                    root = container;
                }
                let ExpressionKind::Name(name) = root.kind else { panic!() };
                let updated = updated(evaluate(root)?, &path, value.clone())?;
                find(scope, name).unwrap().replace(updated);
                value
            }
            ExpressionKind::Lambda { parameters, body } => {
                Value::Function(parameters, body, scope.clone())
            }
            ExpressionKind::Pipe { value, call } => {
                let first = evaluate(value)?;
                self.call(call, Some(first), scope)?
            }
            ExpressionKind::Call { .. } => self.call(expression, None, scope)?,
            _ => unreachable!("no generated program has {expression:?}"),
        })
    }

    fn call(
        &mut self,
        call: &Expression<'a>,
        piped: Option<Value<'a>>,
        scope: &Scope<'a>,
    ) -> Outcome<'a> {
        let ExpressionKind::Call { callee, arguments } = call.kind else { panic!() };
        let last_first = arguments.iter().rev().map(|each| self.expression(&each.value, scope));
        let mut values = last_first.chain(piped.map(Ok)).collect::<Outcome<Vec<_>>>()?;
        values.reverse();
        match callee.kind {
            ExpressionKind::Name(name) if find(scope, name).is_none() => {
                self.library(name, &values)
            }
            _ => self.expression(callee, scope).and_then(|function| self.apply(&function, values)),
        }
    }

    fn apply(&mut self, function: &Value<'a>, arguments: Vec<Value<'a>>) -> Outcome<'a> {
        let Value::Function(parameters, body, mut scope) = function.clone() else { panic!() };
        for (parameter, argument) in parameters.iter().zip(arguments) {
            declare(&mut scope, parameter.name.text, argument);
        }
        match body {
            Body::Expression(value) => self.expression(value, &scope),
            Body::Block(statements) => match self.block(statements, &scope) {
                Ok(()) => Ok(Value::Null),
                Err(Exit::Return(value)) => Ok(value),
                Err(exit) => Err(exit),
            },
        }
    }

    fn library(&mut self, name: &str, arguments: &[Value<'a>]) -> Outcome<'a> {
        use Value::{Bool, Int, Map, Null, String, Vector};
        Ok(match (name, arguments) {
            ("print", _) => {
                let words: Vec<_> = arguments.iter().map(Value::to_string).collect();
                self.output += &(words.join(" ") + "\n");
                Null
            }
            ("attempt", [function]) => {
                self.apply(function, Vec::new()).unwrap_or(String("failed".into()))
            }
            ("len", [Vector(elements)]) => Int(elements.borrow().len() as i64),
            ("len", [Map(entries)]) => Int(entries.len() as i64),
            ("mhas", [Map(entries), String(key)]) => Bool(entries.contains_key(key)),
            ("copy", [Vector(elements)]) => vector(elements.borrow().clone()),
            ("rest", [Vector(elements)]) => {
                vector(elements.borrow().iter().skip(1).cloned().collect())
            }
            ("pop", [Vector(elements)]) => elements.borrow_mut().pop().ok_or(Exit::Error)?,
            ("push", [whole @ Vector(elements), element]) => {
                elements.borrow_mut().push(element.clone());
                whole.clone()
            }
            ("concat", [Vector(first), Vector(second)]) => {
                vector([first.borrow().clone(), second.borrow().clone()].concat())
            }
            ("get", [Map(entries), String(key), default]) => {
                entries.get(key).unwrap_or(default).clone()
            }
            ("put", [map @ Map(_), key @ String(_), value]) => {
                updated(map.clone(), std::slice::from_ref(key), value.clone())?
            }
            ("remove", [Map(entries), String(key)]) => {
                Map(entries.clone().into_iter().filter(|entry| entry.0 != *key).collect())
            }
            ("merge", [Map(first), Map(second)]) => {
                Map(first.clone().into_iter().chain(second.clone()).collect())
            }
            ("error" | "concat" | "put" | "merge", _) => return Err(Exit::Error),
            _ => unreachable!("no generated program has {name}"),
        })
    }
}

fn binary<'a>(operator: BinaryOperator, left: Value<'a>, right: Value<'a>) -> Outcome<'a> {
    Ok(match (operator, left, right) {
        (BinaryOperator::Add, Value::String(a), Value::String(b)) => Value::String(a + &b),
        (BinaryOperator::Add, Value::Int(a), Value::Int(b)) => Value::Int(a + b),
        (BinaryOperator::Subtract, Value::Int(a), Value::Int(b)) => Value::Int(a - b),
        (BinaryOperator::Remainder, Value::Int(a), Value::Int(b)) => Value::Int(a.rem_euclid(b)),
        (BinaryOperator::Less, Value::Int(a), Value::Int(b)) => Value::Bool(a < b),
        (BinaryOperator::Range, Value::Int(a), Value::Int(b)) => {
            vector((a..b).map(Value::Int).collect())
        }
        _ => return Err(Exit::Error),
    })
}

fn index<'a>(container: &Value<'a>, at: &Value<'a>) -> Outcome<'a> {
    match (container, at) {
        (Value::Map(entries), Value::String(key)) => {
            Ok(entries.get(key).cloned().unwrap_or(Value::Null))
        }
        (Value::Vector(elements), &Value::Int(at)) => {
            elements.borrow().get(at as usize).cloned().ok_or(Exit::Error)
        }
        (Value::Vector(_), Value::Vector(all)) => {
            Ok(vector(all.borrow().iter().map(|at| index(container, at)).collect::<Outcome<_>>()?))
        }
        _ => Err(Exit::Error),
    }
}

/// `whole` after `whole[path] = value`: a changed copy of a map, or the same vector.
fn updated<'a>(mut whole: Value<'a>, path: &[Value<'a>], value: Value<'a>) -> Outcome<'a> {
    let [step, rest @ ..] = path else { return Ok(value) };
    let part = updated(index(&whole, step)?, rest, value)?;
    match (&mut whole, step) {
        (Value::Map(entries), Value::String(key)) => drop(entries.insert(key.clone(), part)),
        (Value::Vector(elements), &Value::Int(at)) => elements.borrow_mut()[at as usize] = part,
        _ => return Err(Exit::Error),
    }
    Ok(whole)
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Null => write!(formatter, "null"),
            Self::Bool(truth) => write!(formatter, "{truth}"),
            Self::Int(int) => write!(formatter, "{int}"),
            Self::String(text) => write!(formatter, "{text}"),
            Self::Vector(elements) => {
                let shown: Vec<_> = elements.borrow().iter().map(Self::to_string).collect();
                write!(formatter, "[{}]", shown.join(","))
            }
            Self::Map(entries) => {
                let shown: Vec<_> =
                    entries.iter().rev().map(|(key, value)| format!("{key}=>{value}")).collect();
                write!(formatter, "|{}|", shown.join(", "))
            }
            Self::Function(..) => unreachable!("no generated program prints a function"),
        }
    }
}
