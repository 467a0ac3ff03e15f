//! What a missing summary means inside a column expression.
//!
//! The `sd` of a group with one row is `null`. Operators and most functions refuse a `null` that
//! stands alone, but in `sd(.x) / 2` or `.x - mean(.x)` it is one cell among those of all the groups,
//! and so the result should be missing too. An operation whose operand may be such a summary is
//! therefore *guarded*:
//!
//! ```text
//! a = .x; b = mean(.x)
//! (a == null || b == null) && _has_columns(.) ? _missing_by_row(a, b) : a - b
//! ```
//!
//! Only operands that use a column are tested, so a variable that is `null` by mistake is still an
//! error. Other operations are left as they are, and cost nothing more.

use jme_base::with_stack;
use jme_vm::bytecode::{Binding, FunctionId};
use jme_vm::operators::{Comparison, Semantics};

use super::Resolver;
use super::calls::Hoisted;
use super::tree::{Expression, Function, ResolvedKind};
use super::verb_pitfalls::{as_call, as_name};
use crate::language::diagnostics::{Origin, Span};
use crate::language::syntax::ast;
use crate::language::syntax::ast::{
    Argument, BinaryOperator, ExpressionKind as Written, Literal, Type,
};

pub(super) const MISSING: &str = "_missing_by_row";
pub(super) const COMBINE: &str = "_combine_by_row";

const NEVER_MISSING: [&str; 7] =
    ["height", "len", "count", "count_distinct", "any", "all", "is_missing"];

/// These show a `null` as text.
const SHOW_MISSING: [&str; 3] = ["str", "_edition_2_str", "format"];

#[derive(Default)]
pub(super) struct Summaries<'a> {
    /// In an argument of `summarize`, the named arguments before it.
    pub earlier: Vec<(&'a str, ast::Expression<'a>)>,
    /// The operators that have been guarded, and so may give `null` themselves.
    guarded: foldhash::HashSet<Span>,
}

fn is_named(annotation: Option<&Type>, wanted: &str) -> bool {
    match annotation {
        Some(Type::Named { name, .. }) => name.text == wanted,
        Some(Type::Either(alternatives)) => {
            alternatives.iter().all(|it| is_named(Some(it), wanted))
        }
        _ => false,
    }
}

/// Whether a function works element by element, and gives `null` for an element that is `null`. One
/// that takes elements of any type, as `coalesce` does, has a meaning of its own for `null`.
fn passes_null_on(function: &Function) -> bool {
    let takes_any_type = |parameter: &ast::Parameter| match parameter.annotation {
        Some(Type::Named { name, arguments: [Type::Named { name: element, .. }] }) => {
            name.text == "Each" && element.text.len() == 1
        }
        _ => false,
    };
    function.origin == Origin::Library
        && is_named(function.result, "Each")
        && function.parameters.first().is_some_and(|first| is_named(first.annotation, "Each"))
        && !function.parameters.iter().any(takes_any_type)
        && !SHOW_MISSING.contains(&function.signature.label())
}

impl<'a> Resolver<'a, '_> {
    fn may_be_missing(&mut self, operand: &ast::Expression<'a>) -> bool {
        let parts = match (operand.kind, as_call(operand)) {
            (Written::Binary { .. } | Written::Unary { .. }, _) => {
                return self.summaries.guarded.contains(&operand.span);
            }
            (Written::Index { .. }, _) => return self.has_free_column(operand),
            _ if self.is_summary(operand) => return true,
            (_, Some((callee, arguments))) if self.has_result(callee, "Each") => {
                arguments.iter().map(|argument| argument.value).collect()
            }
            (Written::Conditional { .. } | Written::Field { .. }, _) => {
                operand.children().into_iter().copied().collect()
            }
            _ => Vec::new(),
        };
        with_stack(|| parts.iter().any(|part| self.may_be_missing(part)))
    }

    /// Whether it may make one value of a column, and that may be `null`.
    fn is_summary(&mut self, operand: &ast::Expression<'a>) -> bool {
        let Some((callee, _)) = as_call(operand) else {
            let Written::Column(Some(name)) = operand.kind else { return false };
            return self.summaries.earlier.iter().any(|&(earlier, _)| earlier == name);
        };
        let is_never_missing =
            |function: &Function| NEVER_MISSING.contains(&function.signature.label());
        !(self.library_callee(callee).is_some_and(is_never_missing)
            || self.has_result(callee, "Each")
            || self.has_result(callee, "Vector"))
            && self.has_free_column(operand)
    }

    fn has_result(&mut self, callee: &ast::Expression<'a>, wanted: &str) -> bool {
        self.library_callee(callee).is_some_and(|function| is_named(function.result, wanted))
    }

    pub(super) fn library_callee(&mut self, callee: &ast::Expression<'a>) -> Option<&Function<'a>> {
        let function = self.find_function(as_name(callee)?, callee.span)?;
        Some(self.function(function)).filter(|function| function.origin == Origin::Library)
    }

    /// Whether an operator that is written with these operands needs a guard.
    pub(super) fn needs_guard(&mut self, operands: &[&ast::Expression<'a>], span: Span) -> bool {
        let is_needed = self.is_in_column_expression()
            && operands.iter().any(|operand| self.may_be_missing(operand));
        self.summaries.guarded.extend(is_needed.then_some(span));
        is_needed
    }

    /// Guards the operation if it needs that. `==` and `!=` never do, since they take `null`.
    pub(super) fn guarded_operator(
        &mut self,
        operator: BinaryOperator,
        written: [&ast::Expression<'a>; 2],
        [left, right]: [Expression<'a>; 2],
        span: Span,
        operation: impl FnOnce(&mut Self, [Expression<'a>; 2]) -> Expression<'a>,
    ) -> Expression<'a> {
        match operator.semantics() {
            Semantics::Range | Semantics::Comparison(Comparison::Equal | Comparison::NotEqual) => {
                operation(self, [left, right])
            }
            _ if !self.needs_guard(&written, span) => operation(self, [left, right]),
            Semantics::Logic(_) => self.combine_by_row(operator, left, right, span),
            _ => self.guarded(written, [left, right], span, operation),
        }
    }

    /// Evaluates the operands in order, and then the operation unless one of them is missing.
    pub(super) fn guarded<const N: usize>(
        &mut self,
        written: [&ast::Expression<'a>; N],
        operands: [Expression<'a>; N],
        span: Span,
        operation: impl FnOnce(&mut Self, [Expression<'a>; N]) -> Expression<'a>,
    ) -> Expression<'a> {
        let mut hoisted = Hoisted::default();
        let operands = operands.map(|operand| self.hoist_unless_inert(&mut hoisted, operand));
        let operation = operation(self, operands);
        let guarded = self.unless_missing(written.into_iter().zip(operands), operation, span);
        self.after(hoisted, guarded)
    }

    /// Guards `.name[which_max(.x)]`.
    pub(super) fn guarded_index(
        &mut self,
        written: &ast::Expression<'a>,
        [container, index]: [Expression<'a>; 2],
        span: Span,
    ) -> Expression<'a> {
        if !self.is_in_column_expression() || !self.is_summary(written) {
            return self.node(ResolvedKind::Index { container, index }, span);
        }
        let mut hoisted = Hoisted::default();
        let [container, index] = [container, index].map(|part| self.hoist(&mut hoisted, part));
        let element = self.node(ResolvedKind::Index { container, index }, span);
        let guarded = self.unless_missing([(written, index)], element, span);
        self.after(hoisted, guarded)
    }

    /// `call` makes the call from its arguments, which are in the order that they are written.
    pub(super) fn guarded_call(
        &mut self,
        function: FunctionId,
        written: &[Argument<'a>],
        mut values: Vec<Expression<'a>>,
        span: Span,
        call: impl FnOnce(&mut Self, Vec<Expression<'a>>) -> Expression<'a>,
    ) -> Expression<'a> {
        let elements = self.arguments_with_elements(function, written);
        if !elements.iter().any(|&position| self.may_be_missing(&written[position].value)) {
            return call(self, values);
        }
        let mut hoisted = Hoisted::default();
        for value in values.iter_mut().rev() {
            *value = self.hoist_unless_inert(&mut hoisted, *value);
        }
        let operands: Vec<_> =
            elements.iter().map(|&at| (&written[at].value, values[at])).collect();
        let call = call(self, values);
        let guarded = self.unless_missing(operands, call, span);
        self.after(hoisted, guarded)
    }

    /// The positions of the arguments in which a `null` element would make the result `null`.
    fn arguments_with_elements(&self, function: FunctionId, written: &[Argument]) -> Vec<usize> {
        let function = self.function(function);
        if !self.is_in_column_expression() || !passes_null_on(function) {
            return Vec::new();
        }
        let names: Vec<_> =
            written.iter().filter_map(|argument| Some(argument.name?.text)).collect();
        let bindings = function.signature.bind(written.len() - names.len(), &names);
        let position = |(binding, parameter): (Binding, &ast::Parameter)| match binding {
            Binding::Argument(position) if is_named(parameter.annotation, "Each") => Some(position),
            _ => None,
        };
        bindings.into_iter().flatten().zip(function.parameters).filter_map(position).collect()
    }

    pub(super) fn hoist_unless_inert(
        &mut self,
        hoisted: &mut Hoisted<'a>,
        value: Expression<'a>,
    ) -> Expression<'a> {
        if value.is_inert() { value } else { self.hoist(hoisted, value) }
    }

    /// Each operand comes as it is written, and as a value that can be read more than once.
    fn unless_missing<'written>(
        &mut self,
        operands: impl IntoIterator<Item = (&'written ast::Expression<'a>, Expression<'a>)>,
        operation: Expression<'a>,
        span: Span,
    ) -> Expression<'a>
    where
        'a: 'written,
    {
        let (mut values, mut tests) = (Vec::new(), Vec::new());
        for (written, value) in operands {
            values.push(value);
            if self.summaries.guarded.contains(&written.span) || self.has_free_column(written) {
                tests.push(self.binary(
                    BinaryOperator::Equal,
                    value,
                    self.literal(Literal::Null, span),
                ));
            }
        }
        let either = |left, right| self.binary(BinaryOperator::Or, left, right);
        let Some(is_missing) = tests.into_iter().reduce(either) else { return operation };
        let subject = self.column(None, span);
        let has_columns = self.native_call("_has_columns", &[subject], span);
        let condition = self.binary(BinaryOperator::And, is_missing, has_columns);
        let then = self.native_call(MISSING, &values, span);
        self.node(ResolvedKind::Conditional { condition, then, otherwise: operation }, span)
    }

    fn binary(
        &self,
        operator: BinaryOperator,
        left: Expression<'a>,
        right: Expression<'a>,
    ) -> Expression<'a> {
        self.node(ResolvedKind::Binary { operator, left, right }, right.span)
    }

    /// `&&` and `||` may have an answer although a side is missing, so they are left to a native. The
    /// right side is still skipped if the left decides.
    fn combine_by_row(
        &mut self,
        operator: BinaryOperator,
        left: Expression<'a>,
        right: Expression<'a>,
        span: Span,
    ) -> Expression<'a> {
        let mut hoisted = Hoisted::default();
        let left = self.hoist(&mut hoisted, left);
        let symbol = self.literal(Literal::String(operator.symbol()), span);
        let condition = self.native_call("_is_decided", &[left, symbol], left.span);
        let then = self.literal(Literal::Null, span);
        let right =
            self.node(ResolvedKind::Conditional { condition, then, otherwise: right }, right.span);
        let arguments = [right, left, symbol, self.column(None, span)];
        let combined = self.native_call(COMBINE, &arguments, span);
        self.after(hoisted, combined)
    }
}
