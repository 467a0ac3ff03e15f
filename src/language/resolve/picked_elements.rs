//! Lets `max(.size) >= "medium"` follow the levels of a factor, inside a column expression.
//!
//! An element of a factor is a plain String. So if a side of `<` or its like is written as one element
//! of a vector, the comparison is also given that vector, the side's *source*. Whether it is a factor
//! shows only at run time.

use jme_vm::operators::BinaryOperator;

use super::Resolver;
use super::calls::Hoisted;
use super::tree::{Expression, ResolvedKind};
use super::verb_pitfalls::as_call;
use crate::language::syntax::ast;
use crate::language::syntax::ast::ExpressionKind as Written;

/// Whether a call to the library gives one of the elements of its first argument.
fn picks(function: &str, arguments: usize) -> bool {
    matches!((function, arguments), ("min" | "max" | "mode" | "first" | "last", 1) | ("nth", 2))
}

impl<'a> Resolver<'a, '_> {
    /// Gives the sides of a comparison, and their sources. `hoisted` must be evaluated first.
    pub(super) fn with_sources(
        &mut self,
        hoisted: &mut Hoisted<'a>,
        operator: BinaryOperator,
        written: [&ast::Expression<'a>; 2],
        mut sides: [Expression<'a>; 2],
    ) -> ([Expression<'a>; 2], [Option<Expression<'a>>; 2]) {
        let mut sources = [None; 2];
        if matches!(operator, BinaryOperator::Equal | BinaryOperator::NotEqual) {
            return (sides, sources);
        }
        for at in 0..2 {
            let span = sides[at].span;
            if let Some(name) = self.picked_column(*written[at]) {
                sources[at] = Some(self.column(Some(name), span));
            } else if self.picked_from(written[at]).is_some()
                && let ResolvedKind::Call { function, arguments } = *sides[at].kind
            {
                // The source is computed, which must happen once, and after the left side.
                if at == 1 {
                    sides[0] = self.hoist_unless_inert(hoisted, sides[0]);
                }
                let mut arguments = arguments.to_vec();
                let Some(source) = arguments.first_mut() else { continue };
                *source = self.hoist(hoisted, *source);
                sources[at] = Some(*source);
                let arguments = self.list(&arguments);
                sides[at] = self.node(ResolvedKind::Call { function, arguments }, span);
            }
        }
        (sides, sources)
    }

    /// The `v` of `max(v)`.
    fn picked_from(&mut self, side: &ast::Expression<'a>) -> Option<ast::Expression<'a>> {
        let (callee, arguments) = as_call(side)?;
        let name = self.library_callee(callee)?.signature.label();
        picks(name, arguments.len()).then(|| arguments[0].value)
    }

    /// The `x` of `max(.x)`, of `first(.x[.y > 0])`, of `.x[0]`, or of an earlier summary like those.
    fn picked_column(&mut self, mut side: ast::Expression<'a>) -> Option<&'a str> {
        for &(name, definition) in self.summaries.earlier.iter().rev() {
            if matches!(side.kind, Written::Column(Some(column)) if column == name) {
                side = definition;
            }
        }
        let source = match side.kind {
            Written::Index { .. } => side,
            _ => self.picked_from(&side)?,
        };
        let whole =
            if let Written::Index { container, .. } = source.kind { *container } else { source };
        let Written::Column(name) = whole.kind else { return None };
        name
    }
}
