//! Groups a flat list of operands and operators into a tree, by precedence climbing.
//!
//! For `a + b * c - d`, the grammar gives seven pairs in a row. The climb reads `a` and `+`, and
//! then calls itself for a right operand that may hold only operators tighter than `+`. That call
//! takes `b * c` and stops at `-`, where the outer call goes on with `a + b * c` on its left.
//!
//! pest has such a parser too, but it needs a grammar rule for each level. This one looks each
//! symbol up in the table of operators. Assignments and lambdas take in all that follows them, so
//! they arrive here as operands.

use std::iter::Peekable;

use jme_base::{Edition, with_stack};
use jme_vm::operators::{Associativity, Precedence};

use super::{Builder, Children, Pair, Rule, inner};
use crate::language::diagnostics::{Diagnosed, Diagnostic, Span};
use crate::language::syntax::ast::{
    BinaryOperator, Expression, ExpressionKind, Literal, UnaryOperator,
};
use crate::language::syntax::editions::{associativity, operand_precedences};

/// What can stand between two operands.
#[derive(Clone, Copy)]
enum Infix {
    Binary(BinaryOperator),
    Pipe,
    /// All of `? then :`.
    Choice,
}

impl Infix {
    fn of(pair: &Pair) -> Option<Self> {
        match pair.as_rule() {
            Rule::operator | Rule::or => {
                let operator = BinaryOperator::from_symbol(pair.as_str());
                Some(Self::Binary(operator.expect("the table has each operator of the grammar")))
            }
            Rule::pipe => Some(Self::Pipe),
            Rule::choice => Some(Self::Choice),
            _ => None,
        }
    }

    /// Its own precedence, and the loosest that its right operand can have.
    fn precedences(self, edition: Edition) -> (Precedence, Precedence) {
        match self {
            Self::Binary(operator) => {
                (operator.precedence(), operand_precedences(operator, edition).1)
            }
            Self::Pipe => (Precedence::Pipe, Precedence::Pipe.tighter()),
            Self::Choice => (Precedence::Conditional, Precedence::Conditional),
        }
    }
}

fn prefix_operator(pair: &Pair) -> Option<UnaryOperator> {
    matches!(pair.as_rule(), Rule::negate | Rule::not).then(|| {
        UnaryOperator::from_symbol(pair.as_str()).expect("the table has each prefix of the grammar")
    })
}

/// An expression, and its span with any parentheses around it.
#[derive(Clone, Copy)]
pub struct Term<'a> {
    pub expression: Expression<'a>,
    pub outer: Span,
}

impl<'a> Term<'a> {
    pub fn new(kind: ExpressionKind<'a>, span: Span) -> Self {
        Self { expression: Expression { kind, span }, outer: span }
    }
}

impl<'a> Builder<'a> {
    pub(super) fn expression(&self, pair: Pair<'a>) -> Diagnosed<Expression<'a>> {
        Ok(self.term(pair)?.expression)
    }

    pub(super) fn term(&self, pair: Pair<'a>) -> Diagnosed<Term<'a>> {
        let place = self.span(&pair);
        let parts = pair.into_inner();
        if parts.len() == 1 {
            return self.nested(1, place, || self.operand(Children::new(parts).required()));
        }
        self.operations(parts, place)
    }

    pub(super) fn operations(
        &self,
        parts: impl Iterator<Item = Pair<'a>> + Clone,
        place: Span,
    ) -> Diagnosed<Term<'a>> {
        let levels = 1 + rightward_depth(parts.clone(), self.input.edition);
        self.nested(levels, place, || self.climb(&mut parts.peekable(), Precedence::Conditional))
    }

    /// Takes an operand, and then each operator that binds at least as tightly as `loosest`.
    fn climb(
        &self,
        parts: &mut Peekable<impl Iterator<Item = Pair<'a>>>,
        loosest: Precedence,
    ) -> Diagnosed<Term<'a>> {
        let first = parts.next().expect("the grammar requires an operand");
        let mut left = match prefix_operator(&first) {
            Some(operator) => {
                let operand = with_stack(|| self.climb(parts, Precedence::Unary))?;
                self.prefix(operator, self.span(&first), operand)
            }
            None => self.operand(first)?,
        };
        while let Some(infix) = parts.peek().and_then(Infix::of)
            && let (own, of_right) = infix.precedences(self.input.edition)
            && let Some(pair) = parts.next_if(|_| own >= loosest)
        {
            let right = with_stack(|| self.climb(parts, of_right))?;
            left = self.infix(left, infix, pair, right)?;
        }
        Ok(left)
    }

    fn prefix(&self, operator: UnaryOperator, symbol: Span, operand: Term<'a>) -> Term<'a> {
        let span = symbol.to(operand.outer);
        if self.text_from(span).starts_with("--") {
            let help = "subtract one with `-= 1`";
            self.warn("`--` negates twice, and changes nothing", span, help);
        }
        Term::new(ExpressionKind::Unary { operator, operand: self.keep(operand.expression) }, span)
    }

    fn infix(
        &self,
        first: Term<'a>,
        infix: Infix,
        pair: Pair<'a>,
        second: Term<'a>,
    ) -> Diagnosed<Term<'a>> {
        let (left, right) = (self.keep(first.expression), self.keep(second.expression));
        let kind = match infix {
            Infix::Choice => {
                let then = self.keep(self.expression(inner(pair))?);
                ExpressionKind::Conditional { condition: left, then, otherwise: right }
            }
            Infix::Pipe => ExpressionKind::Pipe { value: left, call: piped_call(right)? },
            Infix::Binary(operator) => {
                if operator == BinaryOperator::Power {
                    self.warn_of_signed_base(first);
                }
                ExpressionKind::Binary { operator, left, right }
            }
        };
        Ok(Term::new(kind, first.outer.to(second.outer)))
    }

    fn warn_of_signed_base(&self, Term { expression, outer }: Term) {
        if let ExpressionKind::Literal(Literal::Float(base)) = expression.kind
            && base.is_sign_negative()
            && outer == expression.span
        {
            let size = -base;
            let help = format!("add parentheses: `({base:?}) ^ ...` or `-({size:?} ^ ...)`");
            self.warn("this minus sign is applied before `^`", outer, help);
        }
    }
}

/// How many levels these parts add to the tree's depth, for the limit on nesting. Only prefixes
/// and operators that group to the right count, since a chain to the left is built in a loop.
fn rightward_depth<'a>(parts: impl Iterator<Item = Pair<'a>>, edition: Edition) -> usize {
    let (mut chained, mut prefixes, mut deepest) = (0, 0, 0);
    for part in parts {
        match Infix::of(&part) {
            Some(Infix::Binary(operator)) => {
                chained += usize::from(associativity(operator, edition) == Associativity::Right);
                // A looser operator ends the operand of each prefix before it.
                if operator.precedence() < Precedence::Unary {
                    prefixes = 0;
                }
            }
            Some(Infix::Choice) => (chained, prefixes) = (chained + 1, 0),
            Some(Infix::Pipe) => prefixes = 0,
            None if prefix_operator(&part).is_some() => prefixes += 1,
            None if part.as_rule() == Rule::lambda => prefixes = 0,
            None => {}
        }
        deepest = deepest.max(chained + prefixes);
    }
    deepest
}

fn piped_call<'a>(call: &'a Expression<'a>) -> Diagnosed<&'a Expression<'a>> {
    let help = match call.kind {
        ExpressionKind::Call { .. } | ExpressionKind::Name(_) => return Ok(call),
        ExpressionKind::Lambda { .. } => "call the lambda, as in `x |> (v => v + 1)()`",
        ExpressionKind::Binary { .. }
        | ExpressionKind::Index { .. }
        | ExpressionKind::Field { .. } => {
            "to go on with the result, put the pipe in parentheses, as in `(x |> f()) + 1`"
        }
        _ => "`x |> f(y)` means `f(x, y)`",
    };
    let message = "the right side of `|>` must be a call or a function's name";
    Err(Diagnostic::error(message, call.span).with_help(help))
}
