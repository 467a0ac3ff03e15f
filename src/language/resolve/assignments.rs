//! Assignments: `x = e`, `x[i].name = e`, and their compound forms such as `+=`.
//!
//! A target is taken apart into a root and a path of keys, so that `x[i].name` has the root `x` and
//! the path `i`, `"name"`. An empty path makes an `Assign`, and any other an `Update`.

use super::Resolver;
use super::calls::Hoisted;
use super::tree::{Expression, Place, ResolvedKind};
use crate::language::diagnostics::{Diagnostic, Span};
use crate::language::syntax::ast;
use crate::language::syntax::ast::{BinaryOperator, ExpressionKind as Written, Literal};

impl<'a> Resolver<'a, '_> {
    pub(super) fn assignment(
        &mut self,
        target: &ast::Expression<'a>,
        operator: Option<BinaryOperator>,
        value: &ast::Expression<'a>,
        span: Span,
    ) -> Expression<'a> {
        let (operator, value) = (operator.map(|each| self.meaning(each)), self.expression(value));
        self.store(target, operator, value, span)
    }

    /// The assignment of a value that is resolved already.
    pub(super) fn store(
        &mut self,
        target: &ast::Expression<'a>,
        operator: Option<BinaryOperator>,
        mut value: Expression<'a>,
        span: Span,
    ) -> Expression<'a> {
        match target.kind {
            Written::Vector(_) => return self.assign_parts(target, value, span),
            Written::Selection { container, rows, columns } => {
                return self.assign_selection([container, rows, columns], operator, value, span);
            }
            _ => {}
        }
        let mut steps = Vec::new();
        let mut root = target;
        while let Written::Index { container, .. } | Written::Field { container, .. } = root.kind {
            steps.push(root);
            root = container;
        }
        steps.reverse();
        let Some(root) = self.root(root, steps.is_empty()) else { return value };
        if let (&ResolvedKind::Variable(place), []) = (root.kind, &*steps) {
            if let Some(operator) = operator {
                value =
                    self.node(ResolvedKind::Binary { operator, left: root, right: value }, span);
            }
            return self.node(ResolvedKind::Assign { place, value }, span);
        }
        let path: Vec<_> = steps.iter().map(|step| self.key(step)).collect();
        if let (&ResolvedKind::Variable(Place::Local(local)), [key]) = (root.kind, &*path)
            && matches!(key.kind, ResolvedKind::Literal(Literal::String(_)))
        {
            // This update is unread until the variable is next mentioned. That cannot be told
            // inside a deeper loop than the variable's own, or if a lambda has captured it, since
            // an earlier mention may then run later.
            let loops = self.scope().loops;
            let variable = self.variable(local);
            variable.unread_update =
                (variable.loops == loops && !variable.is_captured).then_some(span);
        }
        match operator {
            None => self.node(ResolvedKind::Update { root, path: self.list(&path), value }, span),
            Some(operator) => self.compound_update(root, &steps, path, operator, value, span),
        }
    }

    /// Resolves the root of an assignment's target. If that is a variable, this notes that it
    /// changes, either as a whole or in one element.
    fn root(&mut self, root: &ast::Expression<'a>, is_whole: bool) -> Option<Expression<'a>> {
        let Written::Name(name) = root.kind else { return Some(self.expression(root)) };
        let Some(place) = self.find_variable(name) else {
            let reported = self.diagnostics.len();
            self.unknown(name, "variable", root.span);
            if is_whole && let Some(error) = self.diagnostics.get_mut(reported) {
                error.help.get_or_insert(format!("start it off first, as in `{name} = 0;`"));
            }
            return None;
        };
        match place {
            Place::Local(local) => self.note_change(local, is_whole),
            Place::Global(_) if is_whole && !self.is_assignable(name) => {
                let problem = format!("a function cannot change the script's variable `{name}`");
                let help = format!("declare it first, with `var {name};`, to share it");
                self.report(Diagnostic::error(problem, root.span).with_help(help));
            }
            Place::Global(_) => {}
        }
        Some(self.node(ResolvedKind::Variable(place), root.span))
    }

    fn key(&mut self, step: &ast::Expression<'a>) -> Expression<'a> {
        match step.kind {
            Written::Field { name, .. } => self.literal(Literal::String(name.text), name.span),
            Written::Index { index, .. } => self.expression(index),
            _ => self.literal(Literal::Null, step.span),
        }
    }

    /// `v[i] += e` is `v[i] = v[i] + e`, with `i` evaluated once.
    fn compound_update(
        &mut self,
        mut root: Expression<'a>,
        steps: &[&ast::Expression<'a>],
        mut path: Vec<Expression<'a>>,
        operator: BinaryOperator,
        right: Expression<'a>,
        span: Span,
    ) -> Expression<'a> {
        let mut hoisted = Hoisted::default();
        let is_temporary = !matches!(root.kind, ResolvedKind::Variable(_));
        if is_temporary {
            root = self.hoist(&mut hoisted, root);
        }
        let may_change = |each: &Expression| !cannot_assign(*each, 8);
        let is_stable = !path.iter().chain([&right]).any(may_change);
        for key in &mut path {
            if !(key.is_inert() || is_stable && key.only_reads()) {
                *key = self.hoist(&mut hoisted, *key);
            }
        }
        let left =
            steps.iter().zip(&path).fold(root, |container, (step, &index)| match step.kind {
                Written::Field { name, .. } => {
                    self.node(ResolvedKind::Field { container, name: name.text }, step.span)
                }
                _ => self.node(ResolvedKind::Index { container, index }, step.span),
            });
        let value = self.node(ResolvedKind::Binary { operator, left, right }, span);
        if is_temporary {
            // The hoisted root is wrapped, so that it does not look like a variable of the
            // program's. An update to a temporary value is then still refused as one that would be
            // lost.
            let local = self.new_local();
            let body = self.node(ResolvedKind::Variable(Place::Local(local)), root.span);
            root = self.node(ResolvedKind::Let { local, value: root, body }, root.span);
        }
        let update = self.node(ResolvedKind::Update { root, path: self.list(&path), value }, span);
        self.after(hoisted, update)
    }
}

/// Whether evaluating the expression surely assigns no variable. It looks only `depth` levels down,
/// and says no for anything deeper.
pub(super) fn cannot_assign(expression: Expression, depth: u32) -> bool {
    match *expression.kind {
        _ if depth == 0 => false,
        ResolvedKind::Binary { left, right, .. }
        | ResolvedKind::Index { container: left, index: right } => {
            cannot_assign(left, depth - 1) && cannot_assign(right, depth - 1)
        }
        ResolvedKind::Unary { operand, .. } | ResolvedKind::Field { container: operand, .. } => {
            cannot_assign(operand, depth - 1)
        }
        _ => expression.only_reads(),
    }
}
