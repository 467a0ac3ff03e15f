//! Builds what stands outside functions, and also parameters and type annotations.

use jme_base::Edition;

use super::{Builder, Children, Pair, Rule, inner, is_capitalised};
use crate::language::diagnostics::{Diagnosed, Diagnostic, Span};
use crate::language::syntax::ast::{
    Constructor, Enum, Field, Function, Item, Name, Parameter, ParameterKind, Statement,
    StatementKind, Type,
};
use crate::language::syntax::lexer::code_tokens;
use crate::language::syntax::{Form, defines_main};

impl<'a> Builder<'a> {
    pub(super) fn item(&self, pair: Pair<'a>) -> Diagnosed<Item<'a>> {
        let (rule, span) = (pair.as_rule(), self.span(&pair));
        if matches!(rule, Rule::import | Rule::native | Rule::var_statement) {
            self.check_semicolon(&pair)?;
        }
        Ok(match rule {
            Rule::native if self.input.form != Form::Library => {
                return Err(Diagnostic::error("only the library has `native` functions", span)
                    .with_help("remove `native`, and give the function a body in `{ }`"));
            }
            Rule::function | Rule::native => Item::Function(self.keep(self.function(pair)?)),
            Rule::enumeration => Item::Enum(self.keep(self.enumeration(pair)?)),
            Rule::edition => self.edition(pair)?,
            Rule::import => {
                let path = inner(pair);
                Item::Import { path: self.string(&path), span: self.span(&path) }
            }
            _ => match self.statement(pair)? {
                Statement {
                    kind: StatementKind::Var { name, annotation: None, value: None },
                    ..
                } => Item::Global(name),
                statement if self.input.form == Form::Script => Item::Statement(statement),
                statement => return Err(self.outside_function(statement)),
            },
        })
    }

    fn edition(&self, pair: Pair<'a>) -> Diagnosed<Item<'a>> {
        let (whole, is_first) = (self.span(&pair), self.is_first_token(&pair));
        let number = self.name(&inner(pair));
        let span = whole.to(number.span);
        let Some(edition) = Edition::numbered(number.text) else {
            let error = Diagnostic::error(format!("there is no edition {}", number.text), span);
            return Err(error.with_help("this version of JME has the editions 1 and 2"));
        };
        if !is_first {
            let error = Diagnostic::error("the edition must be the first thing in its file", span);
            return Err(error.with_help("move it to the top: only comments can come before it"));
        }
        Ok(Item::Edition(edition, span))
    }

    fn is_first_token(&self, pair: &Pair) -> bool {
        code_tokens(self.input.text)
            .next()
            .is_some_and(|first| first.start == pair.as_span().start())
    }

    /// The grammar lets the end of any text stand for a `;`, but a program in edition 1 may not
    /// use that.
    fn check_semicolon(&self, pair: &Pair<'a>) -> Diagnosed<()> {
        let is_needed = self.input.form != Form::Script && self.input.edition == Edition::One;
        match Children::of(pair.clone()).last() {
            Some(last) if last.as_rule() != Rule::semicolon && is_needed => {
                let end = self.span(&last).end;
                let span = Span { start: end, end };
                Err(Diagnostic::error("expected `;`, found the end of the program", span))
            }
            _ => Ok(()),
        }
    }

    fn outside_function(&self, Statement { kind, span }: Statement) -> Box<Diagnostic> {
        match kind {
            StatementKind::Var { name: Name { text, .. }, value: Some(value), .. } => {
                Diagnostic::error("a global cannot be given a value here", value.span)
                    .with_help(format!("write `var {text};`, and assign `{text}` in `main()`"))
            }
            StatementKind::Var { name, .. } => {
                Diagnostic::error("a global cannot have a type annotation", span)
                    .with_help(format!("write `var {};`", name.text))
            }
            _ if self.text_from(span).starts_with(';') => {
                Diagnostic::error("this `;` ends nothing", span).with_help("remove it")
            }
            _ => {
                let help = match defines_main(self.input.text) {
                    true if self.text_from(span).starts_with("main(") => {
                        "remove it: `main` runs by itself"
                    }
                    true => "put it inside `main`, or remove `main` to make this file a script",
                    false => "a file that is imported holds only definitions",
                };
                Diagnostic::error("this statement is outside any function", span).with_help(help)
            }
        }
    }

    fn function(&self, pair: Pair<'a>) -> Diagnosed<Function<'a>> {
        let mut parts = Children::of(pair);
        Ok(Function {
            name: self.name(&parts.required()),
            parameters: self.parameters(parts.required())?,
            result: self.annotation(&mut parts)?,
            body: parts.next_if(Rule::block).map(|body| self.block(body)).transpose()?,
            edition: self.input.edition,
        })
    }

    pub(super) fn parameters(&self, pair: Pair<'a>) -> Diagnosed<&'a [Parameter<'a>]> {
        let parameters = self.list(Children::of(pair), Self::parameter)?;
        let mut rests = parameters.iter().filter(|each| each.kind == ParameterKind::Rest);
        if let (Some(first), Some(second)) = (rests.next(), rests.next()) {
            return Err(Diagnostic::error("only one parameter can have a `*`", second.name.span)
                .with_related(first.name.span, "this one collects the extra arguments"));
        }
        let mut before_last = parameters.iter().rev().skip(1);
        if let Some(early) = before_last.find(|each| each.kind == ParameterKind::NamedRest) {
            let message = format!("`**{}` must be the last parameter", early.name.text);
            return Err(Diagnostic::error(message, early.name.span));
        }
        Ok(parameters)
    }

    fn parameter(&self, pair: Pair<'a>) -> Diagnosed<Parameter<'a>> {
        let mut parts = Children::of(pair);
        let stars = parts.next_if(Rule::stars).map_or("", |stars| stars.as_str());
        let kind = match stars {
            "" => ParameterKind::Single,
            "*" => ParameterKind::Rest,
            _ => ParameterKind::NamedRest,
        };
        let name = self.name(&parts.required());
        let annotation = self.annotation(&mut parts)?;
        let default = self.optional(parts.next().map(inner), Self::expression)?;
        if let (Some(default), false) = (default, kind == ParameterKind::Single) {
            let message = format!("`{stars}{}` cannot have a default", name.text);
            return Err(Diagnostic::error(message, default.span)
                .with_help("remove the default: with no extra arguments, it is empty"));
        }
        Ok(Parameter { name, kind, annotation, default })
    }

    fn enumeration(&self, pair: Pair<'a>) -> Diagnosed<Enum<'a>> {
        let mut parts = Children::of(pair);
        let name = self.capitalised(&parts.required(), "an enum")?;
        let type_parameters = parts.next_if(Rule::type_parameters).into_iter();
        Ok(Enum {
            name,
            type_parameters: self
                .list(type_parameters.flat_map(Children::of), |this, name| Ok(this.name(&name)))?,
            constructors: self.list(Children::of(parts.required()), Self::constructor)?,
        })
    }

    fn constructor(&self, pair: Pair<'a>) -> Diagnosed<Constructor<'a>> {
        let mut parts = Children::of(pair);
        let name = self.capitalised(&parts.required(), "a constructor")?;
        Ok(Constructor { name, fields: self.list(parts, Self::field)? })
    }

    fn field(&self, pair: Pair<'a>) -> Diagnosed<Field<'a>> {
        let mut parts = Children::of(pair);
        Ok(Field { name: self.name(&parts.required()), annotation: self.annotation(&mut parts)? })
    }

    /// Gives a name that must start with a capital, because patterns and types tell constructors
    /// and enums from variables by the first letter.
    pub(super) fn capitalised(&self, pair: &Pair<'a>, what: &str) -> Diagnosed<Name<'a>> {
        let name = self.name(pair);
        if is_capitalised(name) {
            return Ok(name);
        }
        let message = format!("the name of {what} must start with a capital letter");
        Err(Diagnostic::error(message, name.span))
    }

    pub(super) fn annotation(&self, parts: &mut Children<'a>) -> Diagnosed<Option<&'a Type<'a>>> {
        self.optional(parts.next_if(Rule::annotation).map(inner), |this, pair| {
            Ok(this.any_type(pair)?.0)
        })
    }

    /// Also gives the type's span, which a named type does not carry.
    fn any_type(&self, pair: Pair<'a>) -> Diagnosed<(Type<'a>, Span)> {
        let (rule, whole) = (pair.as_rule(), self.span(&pair));
        let types = |pairs| self.list(pairs, |this, pair| Ok(this.any_type(pair)?.0));
        let mut parts = Children::of(pair);
        if rule == Rule::any_type {
            return Ok(match self.list(parts, Self::any_type)? {
                &[only] => only,
                several => {
                    let alternatives = several.iter().map(|&(alternative, _)| alternative);
                    (Type::Either(self.arena.alloc_slice_fill_iter(alternatives)), whole)
                }
            });
        }
        self.nested(1, whole, || {
            if rule == Rule::named_type {
                let name = self.name(&parts.required());
                let arguments = types(parts)?;
                let span = if arguments.is_empty() { name.span } else { whole };
                return Ok((Type::Named { name, arguments }, span));
            }
            let parameters = types(Children::of(parts.required()))?;
            let (result, last) = self.any_type(parts.required())?;
            let span = whole.to(last);
            Ok((Type::Function { parameters, result: self.keep(result) }, span))
        })
    }
}
