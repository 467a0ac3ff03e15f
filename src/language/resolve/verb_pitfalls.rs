//! The [pitfalls](super::pitfalls) in a verb's arguments, where code that was meant for each row or
//! for each group works on a whole column.
//!
//! Each is a pitfall only if the verb is given a table: `filter(people, p => contains(p.tags, "x"))`
//! is sound for a vector of maps. So the arguments are searched as they are written, and it is the
//! verb's first argument, its *subject*, that is watched. That takes one look for each call, and
//! none for each row.

use std::iter::successors;

use jme_base::with_stack;

use super::Resolver;
use super::calls::piped_arguments;
use super::column_expressions::SUBJECT;
use super::pitfalls::{Sign, whole_null_test};
use super::tree::{Expression, ResolvedKind};
use crate::language::diagnostics::{Diagnostic, Origin, Span};
use crate::language::syntax::ast;
use crate::language::syntax::ast::{
    Argument, BinaryOperator, Body, ExpressionKind as Written, FormatPart, Literal, Type,
};
use crate::language::syntax::lexer::{TokenKind, code_tokens};

/// How many stages back a pipeline's source is looked for, so that a long one takes linear time.
const MOST_STAGES: usize = 50;

/// A lambda's body is shown whole in its right form if it has at most this many bytes.
const LONGEST_SHOWN: u32 = 120;

/// One argument of a verb, with its parts.
struct Definition<'a> {
    /// The name of its parameter, if it is a lambda.
    parameter: Option<&'a str>,
    /// The place of its body, if that is an expression short enough to show.
    body: Option<Span>,
    is_column_expression: bool,
    /// The expressions that work out its value. Those in an inner lambda or in the argument of an
    /// inner verb are left out, because they are about something else.
    parts: Vec<ast::Expression<'a>>,
}

impl Definition<'_> {
    /// The end of a sentence that shows the right form of one of its parts.
    fn without_lambda(&self) -> String {
        self.parameter.map_or(String::new(), |name| format!(", with no `{name} =>`"))
    }
}

/// The callee and the arguments of a call or a pipe.
pub(super) fn as_call<'a>(
    expression: &ast::Expression<'a>,
) -> Option<(&'a ast::Expression<'a>, Vec<Argument<'a>>)> {
    match expression.kind {
        Written::Call { callee, arguments } => Some((callee, arguments.to_vec())),
        Written::Pipe { value, call } => {
            let (callee, arguments, _) = piped_arguments(value, call);
            Some((callee, arguments))
        }
        _ => None,
    }
}

/// The name of the table in `t.x` or `t["x"]`, which for `.x` is [`SUBJECT`].
fn table_of<'a>(column: &ast::Expression<'a>) -> Option<&'a str> {
    let container = match column.kind {
        Written::Column(Some(_)) => return Some(SUBJECT),
        Written::Field { container, .. } => container,
        Written::Index { container, index }
            if matches!(index.kind, Written::Literal(Literal::String(_))) =>
        {
            container
        }
        _ => return None,
    };
    as_name(container)
}

pub(super) fn as_name<'a>(expression: &ast::Expression<'a>) -> Option<&'a str> {
    if let Written::Name(name) = expression.kind { Some(name) } else { None }
}

/// The variable that a pipeline, or a nest of calls, starts from.
fn source<'a>(subject: ast::Expression<'a>) -> Option<&'a str> {
    let stages = successors(Some(subject), |stage| Some(as_call(stage)?.1.first()?.value));
    as_name(&stages.take(MOST_STAGES).last()?)
}

fn holds(expression: &ast::Expression, is_wanted: &impl Fn(Written) -> bool) -> bool {
    is_wanted(expression.kind)
        || with_stack(|| expression.children().iter().any(|child| holds(child, is_wanted)))
}

impl<'a> Resolver<'a, '_> {
    /// Watches the subject of a verb whose arguments should give a value for each row.
    pub(super) fn watch_row_arguments(
        &mut self,
        mut subject: Expression<'a>,
        written: &[Argument<'a>],
    ) -> Expression<'a> {
        let source = source(written[0].value);
        for argument in &written[1..] {
            let Some(definition) = self.definition(argument.value) else { continue };
            for part in &definition.parts {
                let found = self
                    .null_test_of_column(part, &definition)
                    .or_else(|| self.search_of_column(part, &definition, source))
                    .or_else(|| self.text_of_column(part, &definition));
                let Some((table, warning)) = found else { continue };
                let mut watched = vec![(subject, Sign::Table)];
                if table != SUBJECT && Some(table) != definition.parameter {
                    let Some(table) = self.variable_named(table, part.span) else { continue };
                    watched.push((table, Sign::Table));
                }
                subject = self.watch(&watched, warning, true);
            }
        }
        subject
    }

    /// Watches for a summary that reads a table, and never looks at its group.
    pub(super) fn watch_summaries(
        &mut self,
        mut subject: Expression<'a>,
        written: &[Argument<'a>],
    ) -> Expression<'a> {
        for (position, summary) in written.iter().enumerate().skip(1) {
            let Some(definition) = self.definition(summary.value) else { continue };
            let Some(table) = definition.parts.iter().find_map(table_read_by) else { continue };
            let is_group = |kind: Written| matches!(kind, Written::Name(name) if Some(name) == definition.parameter);
            // In `total: sum(t.x), share: sum(.x) / .total`, the total is meant to be the whole's.
            let name = summary.name.map(|name| name.text);
            let is_this_summary =
                |kind: Written| matches!(kind, Written::Column(column) if column == name);
            if definition.is_column_expression
                || holds(&summary.value, &is_group)
                || written[position + 1..].iter().any(|later| holds(&later.value, &is_this_summary))
            {
                continue;
            }
            let span = summary.value.span;
            let Some(variable) = self.variable_named(table, span) else { continue };
            // A plain value may well come from another table, but a lambda is meant to vary.
            let is_suspect =
                definition.parameter.is_some() || source(written[0].value) == Some(table);
            let sign = if is_suspect { Sign::Table } else { Sign::SameTable };
            let problem =
                format!("this reads the whole of `{table}`, so every group gets the same value");
            let help = match definition.body {
                Some(body) => {
                    format!("to read the group, write `{}`", self.with_columns(body, table))
                }
                None => format!("to read the group, write `.x` for each `{table}.x`"),
            };
            let warning =
                Diagnostic::warning(problem, span).with_help(help + &definition.without_lambda());
            subject = self.watch(&[(subject, Sign::GroupedTable), (variable, sign)], warning, true);
        }
        subject
    }

    /// Gives `None` for an argument whose columns belong to a verb further out.
    fn definition(&mut self, argument: ast::Expression<'a>) -> Option<Definition<'a>> {
        let is_column_expression = self.has_free_column(&argument);
        let (parameter, body, mut pending) = match argument.kind {
            Written::Lambda { parameters: [parameter], body } if !is_column_expression => {
                let body = if let Body::Expression(body) = body { Some(body.span) } else { None };
                (
                    Some(parameter.name.text),
                    body,
                    argument.children().into_iter().rev().copied().collect(),
                )
            }
            _ if !is_column_expression && self.scope().declares(SUBJECT) => return None,
            _ => (None, Some(argument.span), vec![argument]),
        };
        let mut parts = Vec::new();
        while let Some(part) = pending.pop() {
            match as_call(&part) {
                // What these are given is a message, and no part of the value.
                Some((callee, _))
                    if matches!(as_name(callee), Some("print" | "eprint" | "error" | "assert")) => {
                }
                Some((callee, arguments)) => {
                    let claims = self.claims(callee, &arguments);
                    let own = arguments
                        .iter()
                        .enumerate()
                        .filter(|(position, _)| !claims.contains(position));
                    pending.extend(own.rev().map(|(_, argument)| argument.value));
                }
                None if matches!(part.kind, Written::Lambda { .. }) => {}
                None => pending.extend(part.children().into_iter().rev()),
            }
            parts.push(part);
        }
        let body = body.filter(|body| body.end - body.start <= LONGEST_SHOWN);
        Some(Definition { parameter, body, is_column_expression, parts })
    }

    /// `t => t.x != null`. The test is watched by itself as well, but this warning comes first, and
    /// can show the whole argument in its right form.
    fn null_test_of_column(
        &self,
        test: &ast::Expression<'a>,
        definition: &Definition<'a>,
    ) -> Option<(&'a str, Box<Diagnostic>)> {
        use BinaryOperator::{Equal, NotEqual};
        let Written::Binary { operator: operator @ (Equal | NotEqual), left, right } = test.kind
        else {
            return None;
        };
        let is_null = matches!(right.kind, Written::Literal(Literal::Null));
        let table =
            table_of(left).filter(|&table| is_null && Some(table) == definition.parameter)?;
        let right_form = self.with_columns(definition.body?, table);
        let help = format!("to ask each row, write `{right_form}`{}", definition.without_lambda());
        let warning = whole_null_test(operator, &self.text_on_one_line(left.span), test.span);
        Some((table, warning.with_help(help)))
    }

    /// `contains(.name, "Intl")`, or `contains(choices, .name)`.
    fn search_of_column(
        &mut self,
        call: &ast::Expression<'a>,
        definition: &Definition<'a>,
        source: Option<&'a str>,
    ) -> Option<(&'a str, Box<Diagnostic>)> {
        let (callee, arguments) = as_call(call)?;
        let [searched, sought] = arguments[..] else { return None };
        if as_name(callee)? != "contains" || self.names.user_functions.contains_key("contains") {
            return None;
        }
        let own_table = |argument: Argument<'a>| {
            table_of(&argument.value)
                .filter(|&table| table == SUBJECT || Some(table) == definition.parameter.or(source))
        };
        let table = own_table(searched).or(own_table(sought))?;
        let [column, wanted] =
            [searched, sought].map(|each| self.with_columns(each.value.span, table));
        let right_form = match sought.value.kind {
            _ if own_table(searched).is_none() => format!("is_in({wanted}, {column})"),
            Written::Literal(
                Literal::Int(_) | Literal::Float(_) | Literal::Bool(_) | Literal::Null,
            ) => {
                format!("{column} == {wanted}")
            }
            _ => format!("has_text({column}, {wanted})"),
        };
        let mut help =
            format!("to ask each row, write `{right_form}`{}", definition.without_lambda());
        if own_table(sought).is_none() {
            help += &format!(". If one answer is meant, write `any({column} == {wanted})`");
        }
        let problem = "`contains` gives one answer for all the rows";
        Some((table, Diagnostic::warning(problem, call.span).with_help(help)))
    }

    /// `f"{t.name}"`
    fn text_of_column(
        &mut self,
        text: &ast::Expression<'a>,
        definition: &Definition<'a>,
    ) -> Option<(&'a str, Box<Diagnostic>)> {
        let (Written::Format(parts), false) = (text.kind, definition.is_column_expression) else {
            return None;
        };
        let table = parts.iter().find_map(|part| match part {
            FormatPart::Value { value, .. } => self.table_behind(value),
            FormatPart::Text(_) => None,
        })?;
        let right_form = self.with_columns(definition.body.unwrap_or(text.span), table);
        let help =
            format!("for a text for each row, write `{right_form}`{}", definition.without_lambda());
        let problem = "this puts the whole column into one text, which every row gets";
        Some((table, Diagnostic::warning(problem, text.span).with_help(help)))
    }

    /// The table for each of whose rows the expression has a value, as `round(t.x * 2)` has for `t`.
    fn table_behind(&mut self, value: &ast::Expression<'a>) -> Option<&'a str> {
        let operands: Vec<_> = match as_call(value) {
            Some((callee, arguments)) if self.works_on_each(callee) => {
                arguments.iter().map(|argument| argument.value).collect()
            }
            None if matches!(value.kind, Written::Unary { .. } | Written::Binary { .. }) => {
                value.children().into_iter().copied().collect()
            }
            _ => return table_of(value),
        };
        with_stack(|| operands.iter().find_map(|operand| self.table_behind(operand)))
    }

    /// Whether it names a function of the library whose result is declared `Each<T>`.
    fn works_on_each(&mut self, callee: &ast::Expression<'a>) -> bool {
        let Some(id) = as_name(callee).and_then(|name| self.find_function(name, callee.span))
        else {
            return false;
        };
        let function = self.function(id);
        function.origin == Origin::Library
            && matches!(
                function.result,
                Some(Type::Named { name, .. } | Type::Either([.., Type::Named { name, .. }])) if name.text == "Each"
            )
    }

    fn variable_named(&mut self, name: &'a str, span: Span) -> Option<Expression<'a>> {
        let place = self.find_variable(name)?;
        Some(self.node(ResolvedKind::Variable(place), span))
    }

    /// The source of a span as a column expression: with `.x` for `t.x` and `t["x"]`, and `.` for `t`.
    fn with_columns(&self, span: Span, table: &str) -> String {
        let source = self.text_on_one_line(span);
        let tokens: Vec<_> = code_tokens(&source).collect();
        let (mut text, mut copied) = (String::new(), 0);
        for (position, token) in tokens.iter().enumerate() {
            let is_field = position > 0 && tokens[position - 1].text == ".";
            if token.kind != TokenKind::Word || token.text != table || is_field {
                continue;
            }
            let (column, last) = match tokens[position + 1..] {
                [next, ..] if next.text == ":" => continue,
                [dot, ..] if dot.text == "." => ("", dot),
                [open, name, close, ..]
                    if open.text == "[" && name.kind == TokenKind::Text && close.text == "]" =>
                {
                    (name.text, close)
                }
                _ => ("", *token),
            };
            text.extend([&source[copied..token.start], ".", column]);
            copied = last.end();
        }
        text + &source[copied..]
    }
}

/// The variable in `t.x` or in `height(t)`.
fn table_read_by<'a>(part: &ast::Expression<'a>) -> Option<&'a str> {
    match as_call(part) {
        Some((callee, arguments)) if as_name(callee) == Some("height") => {
            as_name(&arguments.first()?.value)
        }
        _ => table_of(part),
    }
}
