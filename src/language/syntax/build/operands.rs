//! What operators work on: a primary with its calls, indices and assignment, or a lambda.

use foldhash::HashMap;
use jme_base::with_stack;
use jme_base::wording::{as_key, escape_controls};

use super::operators::Term;
use super::{Builder, Children, Pair, Rule, inner};
use crate::language::diagnostics::{Diagnosed, Diagnostic, Span};
use crate::language::syntax::ast::{
    Argument, BinaryOperator, Body, Expression, ExpressionKind, Literal, Parameter, ParameterKind,
};
use crate::language::syntax::explain;

impl<'a> Builder<'a> {
    pub(super) fn operand(&self, pair: Pair<'a>) -> Diagnosed<Term<'a>> {
        match pair.as_rule() {
            Rule::lambda => return self.lambda(pair),
            Rule::match_expression => return self.primary(pair),
            _ => {}
        }
        let mut parts = Children::of(pair);
        let mut term = match parts.next_if(Rule::new_keyword) {
            Some(keyword) => self.new_collection(self.span(&keyword), &mut parts)?,
            None => self.primary(parts.required())?,
        };
        while let Some(suffix) = parts.next() {
            term = match suffix.as_rule() {
                Rule::assign => self.assignment(term, suffix.as_str(), parts.required())?,
                _ => self.postfix(term, suffix)?,
            };
        }
        Ok(term)
    }

    fn primary(&self, pair: Pair<'a>) -> Diagnosed<Term<'a>> {
        let span = self.span(&pair);
        let kind = match pair.as_rule() {
            Rule::group => return Ok(Term { outer: span, ..self.term(inner(pair))? }),
            Rule::name => ExpressionKind::Name(pair.as_str()),
            Rule::placeholder => ExpressionKind::Placeholder,
            Rule::vector => self.vector_or_matrix(pair)?,
            Rule::record => self.record(pair)?,
            Rule::column => {
                let name = Children::of(pair).next();
                ExpressionKind::Column(name.map(|name| self.word_or_string(&name).text))
            }
            Rule::format => {
                ExpressionKind::Format(self.list(Children::of(pair), Self::format_part)?)
            }
            Rule::match_expression => {
                let mut parts = Children::of(pair);
                let subject = self.bracketed(parts.required())?;
                ExpressionKind::Match { subject, arms: self.list(parts, Self::arm)? }
            }
            _ => ExpressionKind::Literal(self.literal(&pair)?),
        };
        Ok(Term::new(kind, span))
    }

    fn bracketed(&self, pair: Pair<'a>) -> Diagnosed<&'a Expression<'a>> {
        Ok(self.keep(self.expression(inner(pair))?))
    }

    fn record(&self, pair: Pair<'a>) -> Diagnosed<ExpressionKind<'a>> {
        let entries = self.list(Children::of(pair), |this, entry| {
            let mut parts = Children::of(entry);
            Ok((this.word_or_string(&parts.required()), this.expression(parts.required())?))
        })?;
        let mut seen = HashMap::default();
        for (key, _) in entries {
            if let Some(first) = seen.insert(key.text, key.span) {
                let message = format!("the key `{}` is given twice", escape_controls(key.text));
                return Err(
                    Diagnostic::error(message, key.span).with_related(first, "first given here")
                );
            }
        }
        Ok(ExpressionKind::Record(entries))
    }

    /// An expression, or the `..` that can stand in place of one between square brackets.
    fn element(&self, pair: Pair<'a>) -> Diagnosed<Expression<'a>> {
        match pair.as_rule() {
            Rule::rest => self.target(pair),
            _ => self.expression(pair),
        }
    }

    /// What a loop or a `var` declares.
    pub(super) fn target(&self, pair: Pair<'a>) -> Diagnosed<Expression<'a>> {
        let span = self.span(&pair);
        Ok(match pair.as_rule() {
            Rule::parts => {
                let targets =
                    self.nested(1, span, || self.list(Children::of(pair), Self::target))?;
                check_parts(targets)?;
                Expression { kind: ExpressionKind::Vector(targets), span }
            }
            Rule::rest => {
                let name = Children::of(pair).next().map(|name| self.name(&name));
                let end = name.map_or(span.start + 2, |name| name.span.end);
                let kind = ExpressionKind::Rest(name.filter(|name| name.text != "_"));
                Expression { kind, span: Span { end, ..span } }
            }
            _ => self.primary(pair)?.expression,
        })
    }

    fn new_collection(&self, keyword: Span, parts: &mut Children<'a>) -> Diagnosed<Term<'a>> {
        let first = parts.required();
        let span = keyword.to(self.span(&first));
        if first.as_rule() == Rule::map {
            let entries = self.list(Children::of(first), |this, entry| {
                let mut parts = Children::of(entry);
                Ok((this.expression(parts.required())?, this.expression(parts.required())?))
            })?;
            return Ok(Term::new(ExpressionKind::Map(entries), span));
        }
        let length = self.bracketed(first)?;
        let Some(second) = parts.next_if(Rule::index) else {
            return Ok(Term::new(ExpressionKind::NewVector { length }, span));
        };
        let span = span.to(self.span(&second));
        let (columns, None) = self.indices(second)? else {
            let error = Diagnostic::error("a matrix has only two sizes", span);
            return Err(error.with_help("write `new [rows][columns]`"));
        };
        Ok(Term::new(ExpressionKind::NewMatrix { rows: length, columns }, span))
    }

    fn vector_or_matrix(&self, pair: Pair<'a>) -> Diagnosed<ExpressionKind<'a>> {
        let mut parts = Children::of(pair);
        let mut next_row = || {
            let row = parts.by_ref().take_while(|part| part.as_rule() != Rule::semicolon);
            self.list(row, Self::element)
        };
        let first = next_row()?;
        let mut later = Vec::new();
        while let row @ [_, ..] = next_row()? {
            if row.len() != first.len() {
                return Err(ragged(first, row));
            }
            later.push(row);
        }
        if later.is_empty() {
            return Ok(ExpressionKind::Vector(first));
        }
        later.insert(0, first);
        Ok(ExpressionKind::Matrix(self.arena.alloc_slice_copy(&later)))
    }

    fn postfix(&self, base: Term<'a>, pair: Pair<'a>) -> Diagnosed<Term<'a>> {
        let span = base.outer.to(self.span(&pair));
        let container = self.keep(base.expression);
        let kind = match pair.as_rule() {
            Rule::index => match self.indices(pair)? {
                (index, None) => ExpressionKind::Index { container, index },
                (rows, Some(columns)) => ExpressionKind::Selection { container, rows, columns },
            },
            Rule::call => {
                ExpressionKind::Call { callee: container, arguments: self.arguments(pair)? }
            }
            _ if matches!(container.kind, ExpressionKind::Literal(Literal::Int(_)))
                && container.span == base.outer =>
            {
                return Err(explain::bare_point(span));
            }
            _ => ExpressionKind::Field { container, name: self.word_or_string(&inner(pair)) },
        };
        Ok(Term::new(kind, span))
    }

    fn indices(
        &self,
        pair: Pair<'a>,
    ) -> Diagnosed<(&'a Expression<'a>, Option<&'a Expression<'a>>)> {
        let mut parts = Children::of(pair);
        let first = self.keep(self.element(parts.required())?);
        Ok((first, self.optional(parts.next(), Self::element)?))
    }

    fn arguments(&self, pair: Pair<'a>) -> Diagnosed<&'a [Argument<'a>]> {
        let arguments = self.list(Children::of(pair), Self::argument)?;
        for neighbours in arguments.windows(2) {
            if let [Argument { name: Some(name), .. }, Argument { name: None, value }] = neighbours
            {
                let message = "an argument without a name cannot follow a named one";
                return Err(Diagnostic::error(message, value.span)
                    .with_related(name.span, "this one is named")
                    .with_help("name it too, or move it before the named arguments"));
            }
        }
        Ok(arguments)
    }

    fn argument(&self, pair: Pair<'a>) -> Diagnosed<Argument<'a>> {
        let mut parts = Children::of(pair);
        let name = parts.next_if(Rule::string).or_else(|| parts.next_if(Rule::word));
        let name = name.map(|name| self.word_or_string(&name));
        Ok(Argument { name, value: self.expression(parts.required())? })
    }

    fn assignment(&self, target: Term<'a>, symbol: &str, value: Pair<'a>) -> Diagnosed<Term<'a>> {
        let operator = BinaryOperator::from_compound_symbol(symbol);
        match (target.expression.kind, operator) {
            (ExpressionKind::Vector(targets), None) => check_parts(targets)?,
            (kind, _) if is_assignable(kind) => {}
            (ExpressionKind::Column(Some(name)), None) => {
                let help = format!(
                    "compare it with `==`, or define a column with a colon: `{}: ...`",
                    as_key(name)
                );
                return Err(not_assignable(target.outer).with_help(help));
            }
            (_, None) => {
                return Err(
                    not_assignable(target.outer).with_help("to compare two values, write `==`")
                );
            }
            _ => return Err(not_assignable(target.outer)),
        }
        let value = self.term(value)?;
        let kind = ExpressionKind::Assign {
            target: self.keep(target.expression),
            operator,
            value: self.keep(value.expression),
        };
        Ok(Term::new(kind, target.outer.to(value.outer)))
    }

    fn lambda(&self, pair: Pair<'a>) -> Diagnosed<Term<'a>> {
        let whole = self.span(&pair);
        let mut parts = Children::of(pair);
        let parameters = match parts.next_if(Rule::lambda_parameters) {
            Some(parameters) => self.parameters(parameters)?,
            None => std::slice::from_ref(self.keep(Parameter {
                name: self.name(&parts.required()),
                kind: ParameterKind::Single,
                annotation: None,
                default: None,
            })),
        };
        let (body, last) = self.body(parts.required())?;
        Ok(Term::new(ExpressionKind::Lambda { parameters, body }, whole.to(last)))
    }

    /// What follows `=>`, and its span.
    pub(super) fn body(&self, pair: Pair<'a>) -> Diagnosed<(Body<'a>, Span)> {
        if pair.as_rule() == Rule::block {
            let span = self.span(&pair);
            return Ok((Body::Block(self.block(pair)?), span));
        }
        let term = self.term(pair)?;
        Ok((Body::Expression(self.keep(term.expression)), term.outer))
    }
}

fn is_assignable(target: ExpressionKind) -> bool {
    use ExpressionKind::{Field, Index, Name, Selection};
    matches!(target, Name(_) | Index { .. } | Selection { .. } | Field { .. })
}

fn not_assignable(span: Span) -> Box<Diagnostic> {
    Diagnostic::error("only a variable, an element or a field can be assigned", span)
}

/// Checks the targets that a vector is taken apart into.
fn check_parts(targets: &[Expression]) -> Diagnosed<()> {
    for (position, target) in targets.iter().enumerate() {
        match target.kind {
            ExpressionKind::Vector(inner) => with_stack(|| check_parts(inner))?,
            ExpressionKind::Rest(_) if position + 1 < targets.len() => {
                return Err(Diagnostic::error("`..` must come last", target.span));
            }
            ExpressionKind::Rest(_) | ExpressionKind::Placeholder => {}
            kind if is_assignable(kind) => {}
            _ => return Err(not_assignable(target.span)),
        }
    }
    Ok(())
}

fn ragged(first: &[Expression], row: &[Expression]) -> Box<Diagnostic> {
    let span = |row: &[Expression]| row[0].span.to(row[row.len() - 1].span);
    let plural = if row.len() == 1 { "" } else { "s" };
    let message =
        format!("this row has {} element{plural}, but the first has {}", row.len(), first.len());
    Diagnostic::error(message, span(row))
        .with_related(span(first), "the first row")
        .with_help("give every row of a matrix the same length")
}
