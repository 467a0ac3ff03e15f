//! Taking a vector apart: `[a, b] = pair`, `var [a, b] = pair` and `for ([k, v] in pairs)`.
//!
//! Every part is read before any target is given its value, so `[v[0], v[1]] = [v[1], v[0]]` swaps.
//! A vector of the wrong length is an error, which the library's `_unpack` raises.

use foldhash::HashSet;
use jme_base::with_stack;

use super::Resolver;
use super::calls::Hoisted;
use super::tree::{Dialect, Expression, Place, ResolvedKind, Statement};
use crate::language::diagnostics::{Diagnostic, Span};
use crate::language::syntax::ast;
use crate::language::syntax::ast::{ExpressionKind as Written, Literal};

/// The targets that are no vectors themselves, each with the temporary that holds its value.
type Parts<'a> = Vec<(ast::Expression<'a>, Expression<'a>)>;

impl<'a> Resolver<'a, '_> {
    /// An assignment as an expression, whose value is the whole vector.
    pub(super) fn assign_parts(
        &mut self,
        target: &ast::Expression<'a>,
        value: Expression<'a>,
        span: Span,
    ) -> Expression<'a> {
        let mut hoisted = Hoisted::default();
        let whole = self.hoist(&mut hoisted, value);
        for assignment in self.assignments(target, whole, &mut hoisted, span) {
            self.hoist(&mut hoisted, assignment);
        }
        self.after(hoisted, whole)
    }

    /// An assignment as a statement. If the value is written as a vector, that need never be made.
    pub(super) fn assign_parts_only(
        &mut self,
        target: &ast::Expression<'a>,
        value: &ast::Expression<'a>,
        span: Span,
    ) -> Statement<'a> {
        let (mut hoisted, value) = (Hoisted::default(), self.expression(value));
        let assignments = self.assignments(target, value, &mut hoisted, span);
        self.declare_then(hoisted, assignments.into_iter().map(Statement::Expression))
    }

    fn declare_then(
        &self,
        hoisted: Hoisted<'a>,
        statements: impl Iterator<Item = Statement<'a>>,
    ) -> Statement<'a> {
        let all: Vec<_> = declarations(hoisted).chain(statements).collect();
        Statement::Block(self.list(&all))
    }

    fn assignments(
        &mut self,
        target: &ast::Expression<'a>,
        value: Expression<'a>,
        hoisted: &mut Hoisted<'a>,
        span: Span,
    ) -> Vec<Expression<'a>> {
        let parts = self.parts(target, value, hoisted);
        parts.into_iter().map(|(target, part)| self.store(&target, None, part, span)).collect()
    }

    /// Adds the statements that declare each variable of `target`.
    pub(super) fn declare_parts(
        &mut self,
        target: &ast::Expression<'a>,
        value: Expression<'a>,
        statements: &mut Vec<Statement<'a>>,
    ) {
        let mut hoisted = Hoisted::default();
        for (target, part) in self.parts(target, value, &mut hoisted) {
            // The temporary that holds a part simply takes the variable's name.
            if let (Written::Name(name), &ResolvedKind::Variable(Place::Local(local))) =
                (target.kind, part.kind)
            {
                self.name_local(name, local);
                self.resolved.spellings[local.0 as usize].declared = Some(target.span);
            }
        }
        statements.extend(declarations(hoisted));
    }

    pub(super) fn loop_over_parts(
        &mut self,
        target: &ast::Expression<'a>,
        collection: Expression<'a>,
        body: &ast::Statement<'a>,
    ) -> Statement<'a> {
        let collection = self.native_call("_entries_if_map", &[collection], collection.span);
        self.in_block(|resolver| {
            resolver.scope().loops += 1;
            let (local, mut statements) = (resolver.new_local(), Vec::new());
            let item = resolver.node(ResolvedKind::Variable(Place::Local(local)), target.span);
            resolver.declare_parts(target, item, &mut statements);
            statements.push(*resolver.body(body));
            resolver.scope().loops -= 1;
            let body = resolver.arena.alloc(Statement::Block(resolver.list(&statements)));
            Statement::ForIn { local, collection, body }
        })
    }

    /// Hoists each part of `value` that `target` has a place for.
    fn parts(
        &mut self,
        target: &ast::Expression<'a>,
        value: Expression<'a>,
        hoisted: &mut Hoisted<'a>,
    ) -> Parts<'a> {
        self.uses(Dialect::Extended);
        let mut seen = HashSet::default();
        for name in target.bound_names().into_iter().filter(|name| !seen.insert(name.text)) {
            let error =
                Diagnostic::error(format!("`{}` is given two values", name.text), name.span);
            self.report(error.with_help("write `_` for a part that does not matter"));
        }
        let mut parts = Parts::new();
        self.add_parts(*target, value, hoisted, &mut parts);
        parts
    }

    fn add_parts(
        &mut self,
        target: ast::Expression<'a>,
        value: Expression<'a>,
        hoisted: &mut Hoisted<'a>,
        parts: &mut Parts<'a>,
    ) {
        let targets = match target.kind {
            Written::Vector(targets) => targets,
            Written::Placeholder | Written::Rest(None) => {
                self.hoist(hoisted, value);
                return;
            }
            Written::Rest(Some(ast::Name { text, span })) => {
                let target = ast::Expression { kind: Written::Name(text), span };
                return parts.push((target, self.hoist(hoisted, value)));
            }
            _ => return parts.push((target, self.hoist(hoisted, value))),
        };
        let has_rest = targets.last().is_some_and(|last| matches!(last.kind, Written::Rest(_)));
        let values = match *value.kind {
            ResolvedKind::Vector(values) if values.len() == targets.len() && !has_rest => {
                values.to_vec()
            }
            _ => self.elements(
                value,
                targets.len() - usize::from(has_rest),
                has_rest,
                target.span,
                hoisted,
            ),
        };
        for (&target, value) in targets.iter().zip(values) {
            with_stack(|| self.add_parts(target, value, hoisted, parts));
        }
    }

    /// The first `count` elements of a vector, and then the others as one vector if `has_rest`.
    fn elements(
        &mut self,
        vector: Expression<'a>,
        count: usize,
        has_rest: bool,
        span: Span,
        hoisted: &mut Hoisted<'a>,
    ) -> Vec<Expression<'a>> {
        let number =
            |resolver: &Self, number: usize| resolver.literal(Literal::Int(number as i64), span);
        let arguments = [vector, number(self, count), self.literal(Literal::Bool(has_rest), span)];
        let checked = self.native_call("_unpack", &arguments, span);
        let container = self.hoist(hoisted, checked);
        let element = |position| {
            self.node(ResolvedKind::Index { container, index: number(self, position) }, span)
        };
        let mut values: Vec<_> = (0..count).map(element).collect();
        if has_rest {
            values.push(self.native_call(
                "_elements_from",
                &[container, number(self, count)],
                span,
            ));
        }
        values
    }
}

fn declarations(hoisted: Hoisted<'_>) -> impl Iterator<Item = Statement<'_>> {
    hoisted.into_iter().map(|(local, value)| Statement::Declare {
        local,
        value,
        is_recursive: false,
    })
}
