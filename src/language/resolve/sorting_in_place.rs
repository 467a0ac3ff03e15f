//! Warns, in edition 2, of `s = sort(x)` where `x` is read again.
//!
//! `sort` changes its argument and gives it back. Someone who assigns the result expects a copy, as
//! in R, and then reads an `x` that has lost its order. This is one forward pass over a function's
//! statements, which carries along the variables that have been sorted in that way.

use foldhash::HashMap;
use indexmap::IndexMap;
use jme_base::{Edition, with_stack};

use super::Resolver;
use super::verb_pitfalls::{as_call, as_name};
use crate::language::diagnostics::{Diagnostic, Origin, Span};
use crate::language::syntax::ast::{Expression, ExpressionKind, Statement, StatementKind};

impl<'a> Resolver<'a, '_> {
    pub(super) fn check_sorting_in_place(&mut self, statements: &[Statement<'a>]) {
        if self.edition == Edition::One
            || self.origin == Origin::Library
            || self.names.user_functions.contains_key("sort")
        {
            return;
        }
        let mut search = Search::default();
        statements.iter().for_each(|statement| search.statement(statement));
        for (call, (name, read)) in search.found {
            let warning = Diagnostic::warning(format!("`sort` also changes `{name}` itself"), call)
                .with_related(read, format!("`{name}` is in sorted order here"))
                .with_help(format!("write `sorted({name})` for a sorted copy"));
            self.report(warning);
        }
    }
}

#[derive(Clone, Copy)]
struct Sorting {
    call: Span,
    /// The place of the variable in the call, which does not count as reading it again.
    argument: Span,
}

#[derive(Default)]
struct Search<'a> {
    /// The variables that an assignment may have sorted on the way to the current place.
    sorted: HashMap<&'a str, Sorting>,
    /// By the place of each call to warn of: its variable, and where that is next read.
    found: IndexMap<Span, (&'a str, Span)>,
    /// The loops inside a second pass get only one, or the passes would double with each level.
    is_repeating: bool,
}

impl<'a> Search<'a> {
    fn statement(&mut self, statement: &Statement<'a>) {
        with_stack(|| match statement.kind {
            StatementKind::Expression(&Expression {
                kind: ExpressionKind::Assign { target, operator: None, value },
                ..
            })
            | StatementKind::VarParts { target, value } => {
                self.assigned(value);
                target.bound_names().iter().for_each(|name| _ = self.sorted.remove(name.text));
            }
            StatementKind::Var { name, value, .. } => {
                value.into_iter().for_each(|value| self.assigned(value));
                self.sorted.remove(name.text);
            }
            StatementKind::Expression(value) => self.read(value),
            StatementKind::Return(value) => {
                value.into_iter().for_each(|value| self.read(value));
                self.sorted.clear();
            }
            StatementKind::Block(statements) => {
                statements.iter().for_each(|statement| self.statement(statement));
                for statement in statements {
                    if let StatementKind::Var { name, .. } = statement.kind {
                        self.sorted.remove(name.text);
                    }
                }
            }
            StatementKind::If { branches, otherwise } => {
                let mut after = HashMap::default();
                for (condition, body) in branches {
                    self.read(condition);
                    let before = self.sorted.clone();
                    self.statement(body);
                    after.extend(std::mem::replace(&mut self.sorted, before));
                }
                otherwise.into_iter().for_each(|body| self.statement(body));
                self.sorted.extend(after);
            }
            StatementKind::While { condition, body } => self.repeat(|search| {
                search.read(condition);
                search.statement(body);
            }),
            StatementKind::For { start, condition, step, body } => {
                start.into_iter().for_each(|start| self.read(start));
                self.repeat(|search| {
                    condition.into_iter().chain(step).for_each(|part| search.read(part));
                    search.statement(body);
                });
            }
            StatementKind::ForIn { target, collection, body } => {
                self.read(collection);
                let names = target.bound_names();
                let forget = |search: &mut Self| {
                    names.iter().for_each(|name| _ = search.sorted.remove(name.text))
                };
                forget(self);
                self.repeat(|search| {
                    search.statement(body);
                    forget(search);
                });
            }
            StatementKind::Break | StatementKind::Continue => {}
        });
    }

    /// A loop is followed a second time if it sorts, since its next pass may read the variable.
    fn repeat(&mut self, pass: impl Fn(&mut Self)) {
        let before = self.sorted.len();
        pass(self);
        if self.sorted.len() > before && !std::mem::replace(&mut self.is_repeating, true) {
            pass(self);
            self.is_repeating = false;
        }
    }

    fn assigned(&mut self, value: &Expression<'a>) {
        self.note_sortings(value);
        self.read(value);
    }

    fn note_sortings(&mut self, value: &Expression<'a>) {
        if let Some((name, argument)) = variable_passed_to("sort", value) {
            self.sorted.entry(name).or_insert(Sorting { call: value.span, argument });
        } else if let ExpressionKind::Pipe { value, call } = value.kind {
            // The stage is not a whole call: in `v |> sort(flag)`, it is not `flag` that is sorted.
            let parts = call.children().into_iter().chain([value]);
            with_stack(|| parts.for_each(|part| self.note_sortings(part)));
        } else if !matches!(value.kind, ExpressionKind::Lambda { .. }) {
            with_stack(|| value.children().iter().for_each(|child| self.note_sortings(child)));
        }
    }

    fn read(&mut self, value: &Expression<'a>) {
        // Sorting leaves the length as it was.
        if self.sorted.is_empty() || variable_passed_to("len", value).is_some() {
            return;
        }
        let mut hidden = Vec::new();
        match value.kind {
            ExpressionKind::Name(name) => {
                if let Some(sorting) =
                    self.sorted.get(name).filter(|sorting| sorting.argument != value.span)
                {
                    self.found.entry(sorting.call).or_insert((name, value.span));
                }
            }
            ExpressionKind::Lambda { parameters, .. } => {
                hidden.extend(
                    parameters.iter().filter_map(|each| self.sorted.remove_entry(each.name.text)),
                );
            }
            _ => {}
        }
        with_stack(|| value.children().iter().for_each(|child| self.read(child)));
        self.sorted.extend(hidden);
    }
}

/// The name and the place of `x`, if the expression is `function(x, ...)` or `x |> function`.
fn variable_passed_to<'a>(function: &str, call: &Expression<'a>) -> Option<(&'a str, Span)> {
    let (callee, arguments) = as_call(call)?;
    let variable = arguments.first().filter(|_| as_name(callee) == Some(function))?.value;
    Some((as_name(&variable)?, variable.span))
}
