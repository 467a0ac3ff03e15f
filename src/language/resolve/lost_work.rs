//! Finds statements whose work is lost.
//!
//! Some look like changes to a table but change nothing. Tables are values and their rows and
//! columns are handed out as copies, which people who come from R or pandas do not expect. Others
//! come with edition 2: a script does not show the result of a pipeline as the prompt does, and a
//! line that starts with `-` does not go on with the line before.

use jme_base::{Edition, with_stack};
use jme_vm::bytecode::FunctionId;

use super::Resolver;
use super::tree::{
    Body, Dialect, Expression, Local, Place, Resolved, ResolvedKind, Routine, Statement,
};
use crate::language::diagnostics::{Diagnostic, Origin, Span};
use crate::language::syntax::ast;
use crate::language::syntax::ast::{Literal, Type};

/// The library's functions that change their first argument, and give a value as well.
const CHANGING: [&str; 3] = ["sort", "push", "pop"];

/// Those that give a value, but are also called only to stop, or to run what they are given.
const RUNNING: [&str; 6] = ["error", "exit", "try", "apply", "force", "each_chunk"];

/// How many calls deep a function's result is followed. Beyond that, it may be there for its effect.
const DEEPEST_CALL: u32 = 4;

/// Whether a result is declared as `Table`, or with that as its last alternative, as in
/// `Vector<a> | Table`.
fn may_be_table(result: &Type) -> bool {
    match result {
        Type::Named { name, .. } => name.text == "Table",
        Type::Either(alternatives) => alternatives.last().is_some_and(may_be_table),
        Type::Function { .. } => false,
    }
}

fn without_hoisting(mut value: Expression) -> Expression {
    while let ResolvedKind::Let { body, .. } | ResolvedKind::Pipeline { plain: body, .. } =
        *value.kind
    {
        value = body;
    }
    value
}

/// The function and the arguments of a call, if the function is known.
fn known_call<'a>(call: Expression<'a>) -> Option<(FunctionId, &'a [Expression<'a>])> {
    match *without_hoisting(call).kind {
        ResolvedKind::Call { function, arguments }
        | ResolvedKind::CallValue { fallback: Some(function), arguments, .. }
        | ResolvedKind::CallValue {
            callee: Expression { kind: &ResolvedKind::Function(function), .. },
            arguments,
            ..
        } => Some((function, arguments)),
        ResolvedKind::ByDialect { extended, .. } => known_call(extended),
        _ => None,
    }
}

impl<'a> Resolver<'a, '_> {
    /// Checks an expression whose value is thrown away.
    pub(super) fn discarded(
        &mut self,
        written: &ast::Expression,
        value: Expression<'a>,
    ) -> Expression<'a> {
        let is_current = self.edition == Edition::Two && self.origin == Origin::User;
        let is_pipeline = is_current && matches!(written.kind, ast::ExpressionKind::Pipe { .. });
        if is_pipeline {
            self.discarded_pipelines.push(value);
        } else if is_current {
            self.check_leading_minus(written.span);
        }
        let inner = without_hoisting(value);
        let ResolvedKind::Call { function, arguments } = *inner.kind else { return value };
        let callee = self.function(function);
        if self.origin == Origin::Library || callee.origin == Origin::User {
            return value;
        }
        let name = callee.signature.label().to_owned();
        if callee.result.is_some_and(may_be_table) && !is_pipeline {
            let problem = format!("the result of `{name}` is thrown away");
            let help = "it leaves its argument as it was: assign the result, or print it";
            self.warn_if_tables(Diagnostic::warning(problem, inner.span).with_help(help));
        }
        // In `sort(x.name)`, the argument is a copy if `x` is a table, but is shared if `x` is a
        // map. Which it is shows only at run time, so the library's `_held` checks it then.
        if let [part, others @ ..] = arguments
            && CHANGING.contains(&name.as_str())
            && matches!(part.kind, ResolvedKind::Field { .. } | ResolvedKind::Index { .. })
            && std::ptr::eq(inner.kind, value.kind)
        {
            let Some(check) = self.library_function("_held") else { return value };
            let held = self.node(
                ResolvedKind::Call { function: check, arguments: self.list(&[*part]) },
                value.span,
            );
            let arguments = self.list(&[&[held], others].concat());
            let extended = self.node(ResolvedKind::Call { function, arguments }, value.span);
            return self.node(ResolvedKind::ByDialect { classic: value, extended }, value.span);
        }
        value
    }

    fn check_leading_minus(&mut self, span: Span) {
        let text = self.sources.text(span);
        // The parser has its own warning for `--i`.
        if text.starts_with('-')
            && !text.starts_with("--")
            && self.sources.line_around(span).0.trim().is_empty()
        {
            let problem =
                "a line that starts with `-` is a new statement, and its value is thrown away";
            let help = "to subtract, put the `-` at the end of the line before";
            self.report(Diagnostic::warning(problem, span).with_help(help));
        }
    }

    pub(super) fn check_discarded_pipelines(&mut self) {
        for pipeline in std::mem::take(&mut self.discarded_pipelines) {
            if let Some((last, _)) = known_call(pipeline)
                && is_only_a_value(&self.resolved, pipeline, DEEPEST_CALL)
            {
                let problem = format!(
                    "the result of `{}` is thrown away",
                    self.function(last).signature.label()
                );
                let help = "end the pipeline with `|> print`, or assign it to a variable";
                self.report(Diagnostic::warning(problem, pipeline.span).with_help(help));
            }
        }
    }

    /// Warns if the last thing done with a parameter or a loop's variable was to update it. This is
    /// called when its scope has ended.
    pub(super) fn check_last_update(&mut self, local: Local, name: &str, help: &str) {
        if let Some(span) = self.variable(local).unread_update {
            let problem = format!("this changes only a copy, and `{name}` is not used afterwards");
            self.warn_if_tables(Diagnostic::warning(problem, span).with_help(help));
        }
    }

    #[allow(clippy::boxed_local)]
    fn warn_if_tables(&mut self, warning: Box<Diagnostic>) {
        if self.origin == Origin::User {
            self.by_dialect.push((Dialect::Tables, *warning));
        }
    }
}

/// Whether an expression is there for its value, and not for an effect. In doubt, it is not.
fn is_only_a_value(resolved: &Resolved, value: Expression, depth: u32) -> bool {
    let Some((id, arguments)) = known_call(value) else {
        return !matches!(
            without_hoisting(value).kind,
            ResolvedKind::Literal(Literal::Null)
                | ResolvedKind::CallValue { .. }
                | ResolvedKind::Assign { .. }
                | ResolvedKind::Update { .. }
        );
    };
    let function = &resolved.functions[id.0 as usize];
    let name = function.signature.label();
    // These give what their function does, as in `t |> with(histogram(.x))`.
    if let (Origin::Library, "with" | "map", [_, action]) = (function.origin, name, arguments)
        && let ResolvedKind::Function(action) = *action.kind
    {
        return only_gives_a_value(resolved, action, depth);
    }
    only_gives_a_value(resolved, id, depth)
}

fn only_gives_a_value(resolved: &Resolved, id: FunctionId, depth: u32) -> bool {
    let function = &resolved.functions[id.0 as usize];
    let name = function.signature.label();
    match (&function.body, function.origin) {
        (_, Origin::Library) => {
            !matches!(function.result, Some(Type::Named { name, .. }) if name.text == "Null")
                && !CHANGING.contains(&name)
                && !RUNNING.contains(&name)
        }
        (Body::Code(routine), _) if depth > 0 => {
            let mut purpose = Purpose {
                resolved,
                routine,
                depth: depth - 1,
                gives_value: false,
                has_effect: false,
            };
            purpose.statement(&Statement::Block(routine.statements));
            purpose.gives_value && !purpose.has_effect
        }
        _ => function.is_constructor(),
    }
}

/// What a user's function is there for, as far as its statements show.
struct Purpose<'r, 'a> {
    resolved: &'r Resolved<'a>,
    routine: &'r Routine<'a>,
    depth: u32,
    gives_value: bool,
    has_effect: bool,
}

impl Purpose<'_, '_> {
    fn statement(&mut self, statement: &Statement) {
        with_stack(|| match *statement {
            Statement::Return(value) => {
                self.gives_value |= is_only_a_value(self.resolved, value, self.depth)
            }
            Statement::Expression(value) => self.has_effect |= self.reaches_outside(value),
            Statement::Block(statements) => statements.iter().for_each(|each| self.statement(each)),
            Statement::If { branches, otherwise } => {
                branches
                    .iter()
                    .map(|(_, body)| body)
                    .chain(otherwise)
                    .for_each(|body| self.statement(body));
            }
            Statement::Loop { body, .. } | Statement::ForIn { body, .. } => self.statement(body),
            Statement::Match(matching) => {
                matching.arms.iter().for_each(|arm| self.statement(&arm.body))
            }
            _ => {}
        });
    }

    /// Whether a statement may do more than change the function's own variables, or stop it.
    fn reaches_outside(&self, statement: Expression) -> bool {
        let name = |id: FunctionId| self.resolved.functions[id.0 as usize].signature.label();
        let changed = match (*without_hoisting(statement).kind, known_call(statement)) {
            (ResolvedKind::Assign { place, .. }, _) => return matches!(place, Place::Global(_)),
            (ResolvedKind::Update { root, .. }, _) => root,
            (_, Some((id, &[first, ..]))) if CHANGING.contains(&name(id)) => first,
            (_, call) => {
                return !call.is_some_and(|(id, _)| matches!(name(id), "assert" | "error"));
            }
        };
        let is_parameter =
            |local| self.routine.parameters.iter().any(|&(parameter, _)| parameter == local);
        !matches!(*changed.kind, ResolvedKind::Variable(Place::Local(local)) if !is_parameter(local))
    }
}
