//! F-strings, which become a concatenation, with a call for each value that has a format.

use jme_base::Edition;

use super::Resolver;
use super::tree::{Expression, ResolvedKind};
use crate::language::diagnostics::{Diagnostic, Span};
use crate::language::syntax::ast::{ExpressionKind as Written, FormatPart, Literal};
use crate::language::syntax::{Specification, ast};

impl<'a> Resolver<'a, '_> {
    pub(super) fn format(&mut self, parts: &[FormatPart<'a>], span: Span) -> Expression<'a> {
        let formatter = match self.edition {
            Edition::One => "format",
            Edition::Two => "_format_part",
        };
        let arena = self.arena;
        let parts = parts.iter().map(|part| match self.format_part(part, span) {
            (value, Some(specification)) => self.native_call(
                formatter,
                &[value, specification],
                value.span.to(specification.span),
            ),
            (value, None) => value,
        });
        let parts = arena.alloc_slice_fill_iter(parts);
        self.node(ResolvedKind::Concatenate(parts, self.edition), span)
    }

    /// Gives the part's value, and its specification if it has one.
    pub(super) fn format_part(
        &mut self,
        part: &FormatPart<'a>,
        span: Span,
    ) -> (Expression<'a>, Option<Expression<'a>>) {
        match *part {
            FormatPart::Text(text) => (self.literal(Literal::String(text), span), None),
            FormatPart::Value { value, specification } => {
                (self.expression(&value), specification.map(|each| self.specification(&each)))
            }
        }
    }

    /// One that is written out is checked now. One with values in it is checked when it is used.
    fn specification(&mut self, written: &ast::Expression<'a>) -> Expression<'a> {
        match written.kind {
            Written::Format(parts) => jme_base::with_stack(|| self.format(parts, written.span)),
            Written::Literal(Literal::String(text))
                if let Err(fault) = Specification::parse(text) =>
            {
                self.report(Diagnostic::from_fault(&fault, Some(written.span)))
            }
            _ => self.expression(written),
        }
    }
}
