//! Numbers, strings and f-strings.

use super::{Builder, Children, Pair, Rule};
use crate::language::diagnostics::{Diagnosed, Diagnostic, Span};
use crate::language::syntax::ast::{Expression, ExpressionKind, FormatPart, Literal};

impl<'a> Builder<'a> {
    pub(super) fn literal(&self, pair: &Pair<'a>) -> Diagnosed<Literal<'a>> {
        Ok(match (pair.as_rule(), pair.as_str()) {
            (Rule::integer, text) => Literal::Int(integer(text, self.span(pair))?),
            (Rule::float, text) => Literal::Float(float(text, self.span(pair))?),
            (Rule::string, _) => Literal::String(self.string(pair)),
            (_, "null") => Literal::Null,
            (_, text) => Literal::Bool(text == "true"),
        })
    }

    pub(super) fn string(&self, pair: &Pair<'a>) -> &'a str {
        let quoted = pair.as_str();
        self.unescape(&quoted[1..quoted.len() - 1], &['\\'])
    }

    pub(super) fn format_part(&self, pair: Pair<'a>) -> Diagnosed<FormatPart<'a>> {
        match pair.as_rule() {
            Rule::format_text => {
                return Ok(FormatPart::Text(self.unescape(pair.as_str(), &['\\', '{', '}'])));
            }
            Rule::format_options => return Ok(FormatPart::Text(pair.as_str())),
            _ => {}
        }
        let mut parts = Children::of(pair);
        let value = self.expression(parts.required())?;
        let specification = parts.next().map(|pair| self.specification(pair)).transpose()?;
        Ok(FormatPart::Value { value, specification })
    }

    fn specification(&self, pair: Pair<'a>) -> Diagnosed<Expression<'a>> {
        let with_colon = self.span(&pair);
        let span = Span { start: with_colon.start + 1, ..with_colon };
        let parts = self.nested(1, span, || self.list(Children::of(pair), Self::format_part))?;
        let kind = match *parts {
            [] => ExpressionKind::Literal(Literal::String("")),
            [FormatPart::Text(text)] => ExpressionKind::Literal(Literal::String(text)),
            _ => ExpressionKind::Format(parts),
        };
        Ok(Expression { kind, span })
    }

    /// Replaces escapes. Each character of `special` stands for itself when it is doubled, and an
    /// unknown escape is kept as it was typed.
    fn unescape(&self, text: &'a str, special: &[char]) -> &'a str {
        if !text.contains(special) {
            return text;
        }
        let mut plain = bumpalo::collections::String::with_capacity_in(text.len(), self.arena);
        let mut characters = text.chars().peekable();
        while let Some(character) = characters.next() {
            let escaped = match (character, characters.peek()) {
                ('\\', Some('n')) => Some('\n'),
                ('\\', Some('t')) => Some('\t'),
                ('\\', Some('r')) => Some('\r'),
                ('\\', Some('"')) => Some('"'),
                (_, Some(&next)) if next == character && special.contains(&next) => Some(next),
                _ => None,
            };
            if escaped.is_some() {
                characters.next();
            }
            plain.push(escaped.unwrap_or(character));
        }
        plain.into_bump_str()
    }
}

fn integer(text: &str, span: Span) -> Diagnosed<i64> {
    // There may be white space between the sign and the digits.
    let digits = text.rsplit(|character: char| !character.is_ascii_digit()).next().unwrap_or(text);
    let sign = if text.starts_with('-') { -1 } else { 1 };
    let value = digits.parse::<i128>().ok().and_then(|size| i64::try_from(sign * size).ok());
    value.ok_or_else(|| {
        let help = format!("an Int runs from {} to {}; add `.0` for a Float", i64::MIN, i64::MAX);
        Diagnostic::error("this number does not fit in an Int", span).with_help(help)
    })
}

fn float(text: &str, span: Span) -> Diagnosed<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(|| {
        Diagnostic::error("this number does not fit in a Float", span)
            .with_help("the largest Float is about `1.8e308`")
    })
}
