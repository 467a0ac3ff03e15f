//! Writes a tree as tidy source that parses back to the same tree.
//!
//! The tree does not record parentheses. Each operand is printed with the loosest [`Precedence`]
//! that its position allows, and is enclosed if its own is looser than that. What is printed has
//! the same tree in both editions: every statement has its `;`, and a chain of `^` its parentheses.

use jme_base::wording::as_key;
use jme_base::{Edition, with_stack};
use jme_vm::operators::Precedence;

use super::ast::{
    Argument, Arm, BinaryOperator, Body, Enum, Expression, ExpressionKind, FormatPart, Function,
    Item, Literal, Parameter, ParameterKind, Pattern, PatternKind, Statement, StatementKind, Type,
    UnaryOperator,
};
use super::editions::operand_precedences;

pub fn print(items: &[Item]) -> String {
    let is_long = |item: &Item| {
        matches!(item, Item::Enum(_) | Item::Function(Function { body: Some(_), .. }))
    };
    let mut printer = Printer::default();
    for (index, item) in items.iter().enumerate() {
        if index > 0 && (is_long(item) || is_long(&items[index - 1])) {
            printer.write("\n");
        }
        printer.item(item);
        printer.write("\n");
    }
    printer.text
}

/// A function without its body, or an enum, on one line.
pub fn heading(item: &Item) -> String {
    let mut printer = Printer::default();
    match item {
        Item::Function(function) => printer.signature(function),
        _ => printer.item(item),
    }
    let lines: Vec<_> = printer.text.lines().map(str::trim).collect();
    lines.join(" ").replace(", }", " }")
}

pub fn type_text(annotation: &Type) -> String {
    let mut printer = Printer::default();
    printer.any_type(annotation);
    printer.text
}

#[derive(Default)]
struct Printer {
    text: String,
    indentation: usize,
}

// Items, types and statements.
impl Printer {
    fn write(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    fn new_line(&mut self) -> &mut Self {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n("  ", self.indentation));
        self
    }

    fn separated<T>(&mut self, nodes: &[T], separator: &str, each: impl Fn(&mut Self, &T)) {
        for (index, node) in nodes.iter().enumerate() {
            if index > 0 {
                self.write(separator);
            }
            with_stack(|| each(self, node));
        }
    }

    fn list<T>(&mut self, [open, close]: [&str; 2], nodes: &[T], each: impl Fn(&mut Self, &T)) {
        self.write(open).separated(nodes, ", ", each);
        self.write(close);
    }

    /// One node to a line, in braces.
    fn braced<T>(&mut self, nodes: &[T], each: impl Fn(&mut Self, &T)) {
        self.write("{").indentation += 1;
        nodes.iter().for_each(|node| each(self.new_line(), node));
        self.indentation -= 1;
        if !nodes.is_empty() {
            self.new_line();
        }
        self.write("}");
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Edition(edition, _) => _ = self.write(&format!("edition {};", edition.number())),
            Item::Global(name) => _ = self.write("var ").write(name.text).write(";"),
            Item::Function(function) => self.function(function),
            Item::Enum(definition) => self.enumeration(definition),
            Item::Import { path, .. } => _ = self.write("import ").string(path).write(";"),
            Item::Statement(statement) => self.statement(statement),
        }
    }

    fn function(&mut self, function: &Function) {
        self.write(if function.body.is_none() { "native " } else { "" }).signature(function);
        match function.body {
            Some(body) => self.write(" ").block(body),
            None => _ = self.write(";"),
        }
    }

    fn signature(&mut self, function: &Function) {
        self.write(function.name.text).list(["(", ")"], function.parameters, Self::parameter);
        self.annotation(function.result);
    }

    fn parameter(&mut self, parameter: &Parameter) {
        self.write(match parameter.kind {
            ParameterKind::Single => "",
            ParameterKind::Rest => "*",
            ParameterKind::NamedRest => "**",
        });
        self.write(parameter.name.text).annotation(parameter.annotation);
        self.optional(" = ", parameter.default);
    }

    fn enumeration(&mut self, definition: &Enum) {
        self.write("enum ").write(definition.name.text);
        if !definition.type_parameters.is_empty() {
            self.list(["<", ">"], definition.type_parameters, |this, name| {
                this.write(name.text);
            });
        }
        self.write(" ").braced(definition.constructors, |this, constructor| {
            this.write(constructor.name.text);
            if !constructor.fields.is_empty() {
                this.list(["(", ")"], constructor.fields, |this, field| {
                    this.write(field.name.text).annotation(field.annotation);
                });
            }
            this.write(",");
        });
    }

    fn annotation(&mut self, annotation: Option<&Type>) {
        if let Some(annotation) = annotation {
            self.write(": ").any_type(annotation);
        }
    }

    fn any_type(&mut self, annotation: &Type) {
        match annotation {
            Type::Named { name, arguments: [] } => _ = self.write(name.text),
            Type::Named { name, arguments } => {
                self.write(name.text).list(["<", ">"], arguments, Self::any_type);
            }
            Type::Function { parameters, result } => {
                self.list(["(", ") -> "], parameters, Self::any_type);
                with_stack(|| self.any_type(result));
            }
            Type::Either(alternatives) => self.separated(alternatives, " | ", Self::any_type),
        }
    }

    fn optional(&mut self, before: &str, expression: Option<&Expression>) -> &mut Self {
        if let Some(expression) = expression {
            self.write(before).expression(expression);
        }
        self
    }

    fn block(&mut self, statements: &[Statement]) {
        self.braced(statements, Self::statement);
    }

    fn statement(&mut self, statement: &Statement) {
        with_stack(|| match statement.kind {
            StatementKind::Expression(expression) => {
                self.enclosed_if(is_misread_as_statement(expression), expression);
                self.write(";");
            }
            StatementKind::Block(statements) => self.block(statements),
            StatementKind::Var { name, annotation, value } => {
                self.write("var ").write(name.text).annotation(annotation);
                self.optional(" = ", value).write(";");
            }
            StatementKind::VarParts { target, value } => {
                self.optional("var ", Some(target)).optional(" = ", Some(value)).write(";");
            }
            StatementKind::Return(value) => {
                _ = self.write("return").optional(" ", value).write(";")
            }
            StatementKind::If { branches, otherwise } => self.if_statement(branches, otherwise),
            StatementKind::While { condition, body } => {
                self.write("while (").expression(condition);
                self.write(") ").statement(body);
            }
            StatementKind::For { start, condition, step, body } => {
                self.write("for (").optional("", start).write(";").optional(" ", condition);
                self.write(";").optional(" ", step).write(") ").statement(body);
            }
            StatementKind::ForIn { target, collection, body } => {
                self.optional("for (", Some(target)).write(" in ").expression(collection);
                self.write(") ").statement(body);
            }
            StatementKind::Break => _ = self.write("break;"),
            StatementKind::Continue => _ = self.write("continue;"),
        });
    }

    fn if_statement(&mut self, branches: &[(Expression, Statement)], last: Option<&Statement>) {
        for (index, (condition, body)) in branches.iter().enumerate() {
            self.write("if (").expression(condition);
            self.write(") ");
            if index + 1 == branches.len() && last.is_none() {
                self.statement(body);
            } else if matches!(body.kind, StatementKind::Block(_)) {
                self.statement(body);
                self.write(" else ");
            } else if would_take_else(body) {
                self.block(&[*body]);
                self.write(" else ");
            } else {
                self.statement(body);
                self.new_line().write("else ");
            }
        }
        if let Some(last) = last {
            self.statement(last);
        }
    }
}

fn would_take_else(mut statement: &Statement) -> bool {
    loop {
        statement = match statement.kind {
            StatementKind::If { otherwise: None, .. } => return true,
            StatementKind::If { otherwise: Some(body), .. }
            | StatementKind::While { body, .. }
            | StatementKind::For { body, .. }
            | StatementKind::ForIn { body, .. } => body,
            _ => return false,
        };
    }
}

/// Whether an expression needs parentheses to stand as a statement. A variable may be called
/// `break`, and a `match` at the start of a statement cannot be followed by a call or an index.
fn is_misread_as_statement(expression: &Expression) -> bool {
    match expression.kind {
        ExpressionKind::Name(name) => matches!(name, "break" | "continue"),
        ExpressionKind::Match { .. } => false,
        _ => {
            matches!(leftmost(expression).kind, ExpressionKind::Match { .. })
                || is_misread_as_block(expression)
        }
    }
}

/// Whether an expression starts with `{}`, which is a block wherever one can stand.
fn is_misread_as_block(expression: &Expression) -> bool {
    matches!(leftmost(expression).kind, ExpressionKind::Record([]))
}

fn precedence(expression: &Expression) -> Precedence {
    match expression.kind {
        ExpressionKind::Lambda { .. } => Precedence::Lambda,
        ExpressionKind::Assign { .. } => Precedence::Assignment,
        ExpressionKind::Conditional { .. } => Precedence::Conditional,
        ExpressionKind::Pipe { .. } => Precedence::Pipe,
        ExpressionKind::Binary { operator, .. } => operator.precedence(),
        ExpressionKind::Unary { .. } | ExpressionKind::Literal(Literal::Int(..0)) => {
            Precedence::Unary
        }
        ExpressionKind::Literal(Literal::Float(value)) if value.is_sign_negative() => {
            Precedence::Unary
        }
        _ => Precedence::Primary,
    }
}

/// Gives the innermost expression that `expression` starts with, stopping at one in parentheses.
fn leftmost<'a>(mut expression: &'a Expression<'a>) -> &'a Expression<'a> {
    loop {
        match expression.kind {
            ExpressionKind::Binary { left: first, .. }
            | ExpressionKind::Pipe { value: first, .. }
            | ExpressionKind::Conditional { condition: first, .. }
            | ExpressionKind::Assign { target: first, .. }
            | ExpressionKind::Index { container: first, .. }
            | ExpressionKind::Selection { container: first, .. }
            | ExpressionKind::Field { container: first, .. }
            | ExpressionKind::Call { callee: first, .. }
                if precedence(first) >= precedence(expression) =>
            {
                expression = first;
            }
            _ => return expression,
        }
    }
}

/// Whether a minus sign written before `operand` would join a number, or read as `--`.
fn absorbs_minus(operand: &Expression) -> bool {
    match leftmost(operand).kind {
        ExpressionKind::Literal(Literal::Int(_)) => !matches!(
            operand.kind,
            ExpressionKind::Binary {
                left: Expression { kind: ExpressionKind::Literal(_), .. },
                ..
            }
        ),
        ExpressionKind::Literal(Literal::Float(_))
        | ExpressionKind::Unary { operator: UnaryOperator::Negate, .. } => true,
        _ => false,
    }
}

// Expressions and patterns.
impl Printer {
    fn expression(&mut self, expression: &Expression) {
        self.at_least(Precedence::Lambda, expression);
    }

    fn enclosed_if(&mut self, needed: bool, expression: &Expression) {
        self.write(if needed { "(" } else { "" }).expression(expression);
        self.write(if needed { ")" } else { "" });
    }

    fn at_least(&mut self, needed: Precedence, expression: &Expression) {
        if precedence(expression) < needed {
            self.enclosed_if(true, expression);
        } else {
            with_stack(|| self.bare(needed, expression));
        }
    }

    fn bare(&mut self, needed: Precedence, expression: &Expression) {
        match expression.kind {
            ExpressionKind::Literal(literal) => self.literal(literal),
            ExpressionKind::Format(parts) => self.format(parts),
            ExpressionKind::Name(name) => _ = self.write(name),
            ExpressionKind::Placeholder => _ = self.write("_"),
            ExpressionKind::Column(name) => {
                _ = self.write(".").write(&name.map(as_key).unwrap_or_default())
            }
            ExpressionKind::Rest(name) => {
                _ = self.write("..").write(name.map_or("", |name| name.text))
            }
            ExpressionKind::Record(entries) => {
                self.list(["{", "}"], entries, |this, (key, value)| {
                    this.write(&as_key(key.text)).write(": ").expression(value);
                })
            }
            ExpressionKind::Vector(elements) => self.list(["[", "]"], elements, Self::expression),
            ExpressionKind::Matrix(rows) => {
                self.write("[")
                    .separated(rows, "; ", |this, row| this.separated(row, ", ", Self::expression));
                self.write("]");
            }
            ExpressionKind::Map([]) => _ = self.write("new | |"),
            ExpressionKind::Map(entries) => {
                self.list(["new | ", " |"], entries, |this, (key, value)| {
                    this.at_least(Precedence::Assignment, key);
                    this.write(" => ").expression(value);
                });
            }
            ExpressionKind::NewVector { length } => _ = self.write("new ").index(length),
            ExpressionKind::NewMatrix { rows, columns } => {
                self.write("new ").index(rows).index(columns);
            }
            ExpressionKind::Unary { operator: operator @ UnaryOperator::Negate, operand } => {
                let needed = precedence(operand) < Precedence::Unary || absorbs_minus(operand);
                self.write(operator.symbol()).enclosed_if(needed, operand);
            }
            ExpressionKind::Unary { operator, operand } => {
                self.write(operator.symbol()).at_least(Precedence::Unary, operand);
            }
            ExpressionKind::Binary { operator, left, right } => {
                self.binary(operator, left, right);
            }
            ExpressionKind::Pipe { value, call } => {
                self.at_least(Precedence::Pipe, value);
                self.write(" |> ").expression(call);
            }
            ExpressionKind::Conditional { condition, then, otherwise } => {
                self.at_least(Precedence::Pipe, condition);
                self.write(" ? ").expression(then);
                self.write(" : ").at_least(Precedence::Conditional, otherwise);
            }
            ExpressionKind::Assign { target, operator, value } => {
                self.expression(target);
                self.write(" ").write(operator.map_or("", BinaryOperator::symbol));
                self.write("= ").at_least(needed, value);
            }
            ExpressionKind::Index { container, index } => _ = self.indexed(container).index(index),
            ExpressionKind::Selection { container, rows, columns } => {
                self.indexed(container).list(["[", "]"], &[*rows, *columns], Self::expression);
            }
            ExpressionKind::Field { container, name } => {
                let takes_point = matches!(
                    container.kind,
                    ExpressionKind::Literal(Literal::Int(_)) | ExpressionKind::Column(None)
                );
                self.enclosed_if(
                    takes_point || precedence(container) < Precedence::Primary,
                    container,
                );
                self.write(".").write(&as_key(name.text));
            }
            ExpressionKind::Call { callee, arguments } => {
                self.at_least(Precedence::Primary, callee);
                self.list(["(", ")"], arguments, Self::argument);
            }
            ExpressionKind::Lambda { parameters, body } => self.lambda(parameters, body),
            ExpressionKind::Match { subject, arms } => {
                self.write("match (").expression(subject);
                self.write(") ").braced(arms, Self::arm);
            }
        }
    }

    fn binary(&mut self, operator: BinaryOperator, left: &Expression, right: &Expression) {
        let [first, second] =
            [Edition::One, Edition::Two].map(|each| operand_precedences(operator, each));
        let (of_left, mut of_right) = (first.0.max(second.0), first.1.max(second.1));
        // `a ^ -b` needs no parentheses.
        if operator == BinaryOperator::Power && precedence(right) == Precedence::Unary {
            of_right = Precedence::Unary;
        }
        self.at_least(of_left, left);
        // Without a space, the `.` of a whole table would run into the `..` after it.
        let is_tight = operator == BinaryOperator::Range && !self.text.ends_with('.');
        let space = if is_tight { "" } else { " " };
        self.write(space).write(operator.symbol()).write(space).at_least(of_right, right);
    }

    fn indexed(&mut self, container: &Expression) -> &mut Self {
        let takes_index = matches!(container.kind, ExpressionKind::NewVector { .. });
        self.enclosed_if(takes_index || precedence(container) < Precedence::Primary, container);
        self
    }

    fn index(&mut self, index: &Expression) -> &mut Self {
        self.write("[").expression(index);
        self.write("]")
    }

    fn argument(&mut self, argument: &Argument) {
        if let Some(name) = argument.name {
            self.write(&as_key(name.text)).write(": ");
        }
        self.expression(&argument.value);
    }

    fn lambda(&mut self, parameters: &[Parameter], body: Body) {
        match parameters {
            [only @ Parameter { kind: ParameterKind::Single, annotation: None, .. }] => {
                self.parameter(only);
            }
            _ => self.list(["(", ")"], parameters, Self::parameter),
        }
        self.body(body);
    }

    fn body(&mut self, body: Body) {
        match body {
            Body::Expression(expression) => {
                self.write(" => ").enclosed_if(is_misread_as_block(expression), expression)
            }
            Body::Block(statements) => self.write(" => ").block(statements),
        }
    }

    fn arm(&mut self, arm: &Arm) {
        self.pattern(&arm.pattern);
        if let Some(guard) = arm.guard {
            self.write(" if ").at_least(Precedence::Assignment, guard);
        }
        self.body(arm.body);
        if matches!(arm.body, Body::Expression(_)) {
            self.write(",");
        }
    }

    fn pattern(&mut self, pattern: &Pattern) {
        match pattern.kind {
            PatternKind::Wildcard => _ = self.write("_"),
            PatternKind::Binding(name) => _ = self.write(name),
            PatternKind::Literal(literal) => self.literal(literal),
            PatternKind::Constructor { name, fields: [] } => _ = self.write(name.text),
            PatternKind::Constructor { name, fields } => {
                self.write(name.text).list(["(", ")"], fields, Self::pattern);
            }
            PatternKind::Vector { elements, rest } => {
                self.write("[").separated(elements, ", ", Self::pattern);
                if let Some(rest) = rest {
                    self.write(if elements.is_empty() { ".." } else { ", .." });
                    if let PatternKind::Binding(name) = rest.kind {
                        self.write(name);
                    }
                }
                self.write("]");
            }
            PatternKind::Alternatives(choices) => self.separated(choices, " | ", |this, choice| {
                if matches!(choice.kind, PatternKind::Alternatives(_)) {
                    this.list(["(", ")"], &[*choice], Self::pattern);
                } else {
                    this.pattern(choice);
                }
            }),
        }
    }
}

// Numbers, strings and f-strings.
impl Printer {
    fn literal(&mut self, literal: Literal) {
        match literal {
            Literal::Null => self.write("null"),
            Literal::Bool(value) => self.write(&value.to_string()),
            Literal::Int(value) => self.write(&value.to_string()),
            // The fewest digits that read back exactly, always with a point or an exponent.
            Literal::Float(value) => self.write(&format!("{value:?}")),
            Literal::String(text) => self.string(text),
        };
    }

    fn string(&mut self, text: &str) -> &mut Self {
        self.write("\"").escaped(text).write("\"")
    }

    fn format(&mut self, parts: &[FormatPart]) {
        self.write("f\"");
        for part in parts {
            match part {
                FormatPart::Text(text) => self.escaped(&text.replace('{', "{{").replace('}', "}}")),
                FormatPart::Value { value, specification } => {
                    self.format_value(value, specification)
                }
            };
        }
        self.write("\"");
    }

    fn format_value(
        &mut self,
        value: &Expression,
        specification: &Option<Expression>,
    ) -> &mut Self {
        // `{{` would be a brace in the text.
        let starts_with_brace = matches!(leftmost(value).kind, ExpressionKind::Record(_));
        self.write("{").enclosed_if(starts_with_brace, value);
        match specification.map(|specification| specification.kind) {
            Some(ExpressionKind::Literal(Literal::String(text))) => _ = self.write(":").write(text),
            Some(ExpressionKind::Format(parts)) => {
                self.write(":").separated(parts, "", |this, part| match part {
                    FormatPart::Text(text) => _ = this.write(text),
                    FormatPart::Value { value, specification } => {
                        _ = this.format_value(value, specification)
                    }
                });
            }
            _ => {}
        }
        self.write("}")
    }

    fn escaped(&mut self, text: &str) -> &mut Self {
        for character in text.chars() {
            match character {
                '\n' => self.text.push_str("\\n"),
                '\t' => self.text.push_str("\\t"),
                '\r' => self.text.push_str("\\r"),
                '\\' | '"' => self.text.extend(['\\', character]),
                _ => self.text.push(character),
            }
        }
        self
    }
}
