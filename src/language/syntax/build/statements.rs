//! Builds statements.

use super::{Builder, Children, Pair, Rule, inner};
use crate::language::diagnostics::{Diagnosed, Span};
use crate::language::syntax::ast::{
    BinaryOperator, Expression, ExpressionKind, Statement, StatementKind,
};

/// A statement's kind, and the span of its last part.
type Built<'a> = Diagnosed<(StatementKind<'a>, Span)>;

impl<'a> Builder<'a> {
    pub(super) fn block(&self, pair: Pair<'a>) -> Diagnosed<&'a [Statement<'a>]> {
        self.list(Children::of(pair), Self::statement)
    }

    pub(super) fn statement(&self, pair: Pair<'a>) -> Diagnosed<Statement<'a>> {
        self.statement_below(1, pair)
    }

    /// Builds the body of a branch or a loop. Its braces do not count towards the limit on nesting.
    fn branch(&self, pair: Pair<'a>) -> Diagnosed<Statement<'a>> {
        self.statement_below(usize::from(pair.as_rule() != Rule::block), pair)
    }

    fn statement_below(&self, levels: usize, pair: Pair<'a>) -> Diagnosed<Statement<'a>> {
        let (rule, whole) = (pair.as_rule(), self.span(&pair));
        let mut parts = Children::of(pair);
        let (kind, last) = self.nested(levels, whole, || match rule {
            Rule::block | Rule::empty_statement => {
                Ok((StatementKind::Block(self.list(parts, Self::statement)?), whole))
            }
            Rule::if_statement => self.if_statement(parts, whole),
            Rule::while_statement => self.while_statement(parts),
            Rule::for_statement => self.for_statement(parts),
            Rule::match_statement => self.match_statement(parts, whole),
            _ => {
                let (kind, last) = self.simple_statement(rule, &mut parts, whole)?;
                Ok((kind, parts.next().map_or(last, |semicolon| self.span(&semicolon))))
            }
        })?;
        Ok(Statement { kind, span: whole.to(last) })
    }

    /// A statement that ends in `;`, up to that `;`.
    fn simple_statement(&self, rule: Rule, parts: &mut Children<'a>, whole: Span) -> Built<'a> {
        let keyword = |word: &str| Span { end: whole.start + word.len() as u32, ..whole };
        Ok(match rule {
            Rule::break_statement => (StatementKind::Break, keyword("break")),
            Rule::continue_statement => (StatementKind::Continue, keyword("continue")),
            Rule::return_statement => {
                let value = self.optional(parts.next_if(Rule::expression), Self::term)?;
                let last = value.map_or(keyword("return"), |value| value.outer);
                (StatementKind::Return(value.map(|value| &value.expression)), last)
            }
            Rule::var_statement if parts.peek() == Some(Rule::parts) => {
                let target = self.keep(self.target(parts.required())?);
                let value = self.term(inner(parts.required()))?;
                (
                    StatementKind::VarParts { target, value: self.keep(value.expression) },
                    value.outer,
                )
            }
            Rule::var_statement => {
                let name = self.name(&parts.required());
                let annotation = self.annotation(parts)?;
                let value =
                    self.optional(parts.next_if(Rule::initialiser).map(inner), Self::term)?;
                let last = value.map_or(name.span, |value| value.outer);
                let value = value.map(|value| &value.expression);
                (StatementKind::Var { name, annotation, value }, last)
            }
            _ => {
                let term = self.term(parts.required())?;
                self.warn_of_arrow_assignment(&term.expression);
                (StatementKind::Expression(self.keep(term.expression)), term.outer)
            }
        })
    }

    /// Warns of R's `x <- 1`, which parses here as `x < -1` and would silently assign nothing.
    fn warn_of_arrow_assignment(&self, statement: &Expression) {
        if let ExpressionKind::Binary { operator: BinaryOperator::Less, left, .. } = statement.kind
            && let after = self.text_from(Span { start: left.span.end, ..left.span })
            && after.trim_start().starts_with("<- ")
        {
            let message = "`<-` compares with a negative value, and assigns nothing";
            self.warn(message, statement.span, "assign with `=`");
        }
    }

    fn match_statement(&self, parts: Children<'a>, whole: Span) -> Built<'a> {
        let is_semicolon = |pair: &Pair| pair.as_rule() == Rule::semicolon;
        let term = self.operations(parts.clone().filter(|pair| !is_semicolon(pair)), whole)?;
        let last = parts.last().filter(is_semicolon).map_or(term.outer, |last| self.span(&last));
        Ok((StatementKind::Expression(self.keep(term.expression)), last))
    }

    fn if_statement(&self, mut parts: Children<'a>, whole: Span) -> Built<'a> {
        let mut branches = Vec::new();
        while let Some(condition) = parts.next_if(Rule::condition) {
            branches.push((self.expression(inner(condition))?, self.branch(parts.required())?));
        }
        let branches = &*self.arena.alloc_slice_copy(&branches);
        let otherwise = self.optional(parts.next(), Self::branch)?;
        let last = otherwise.or(branches.last().map(|(_, body)| body));
        Ok((StatementKind::If { branches, otherwise }, last.map_or(whole, |last| last.span)))
    }

    fn while_statement(&self, mut parts: Children<'a>) -> Built<'a> {
        let condition = self.keep(self.expression(inner(parts.required()))?);
        let body = self.keep(self.branch(parts.required())?);
        Ok((StatementKind::While { condition, body }, body.span))
    }

    fn for_statement(&self, mut parts: Children<'a>) -> Built<'a> {
        let is_each = parts.peek() == Some(Rule::for_each);
        let mut header = Children::of(parts.required());
        if is_each {
            let target = self.keep(self.target(header.required())?);
            let collection = self.keep(self.expression(header.required())?);
            let body = self.keep(self.branch(parts.required())?);
            return Ok((StatementKind::ForIn { target, collection, body }, body.span));
        }
        let mut clause = || {
            let clause = header.next_if(Rule::expression);
            header.next_if(Rule::semicolon);
            self.optional(clause, Self::expression)
        };
        let (start, condition, step) = (clause()?, clause()?, clause()?);
        let body = self.keep(self.branch(parts.required())?);
        Ok((StatementKind::For { start, condition, step, body }, body.span))
    }
}
