//! Signatures, and the bodies of named functions, lambdas and scripts.

use foldhash::HashSet;
use jme_base::Edition;
use jme_vm::bytecode::{self, FunctionId, Signature};
use jme_vm::value::Value;

use super::Resolver;
use super::assigned::assigned_names;
use super::calls::PLACEHOLDER;
use super::scope::Scope;
use super::script_variables::script_names;
use super::tree::{Body, Dialect, Expression, ResolvedKind, Routine};
use crate::language::diagnostics::{Diagnostic, Span};
use crate::language::load::Role;
use crate::language::syntax::ast;
use crate::language::syntax::ast::{ExpressionKind, Literal, ParameterKind, StatementKind};

pub fn literal_value(literal: Literal) -> Value {
    match literal {
        Literal::Null => Value::Null,
        Literal::Bool(truth) => truth.into(),
        Literal::Int(int) => int.into(),
        Literal::Float(float) => float.into(),
        Literal::String(text) => text.into(),
    }
}

/// The parameter's default, if it is a literal. The caller passes such a default, and the callee
/// computes any other.
pub(super) fn literal_default<'a>(parameter: &ast::Parameter<'a>) -> Option<Literal<'a>> {
    match parameter.default?.kind {
        ExpressionKind::Literal(literal) => Some(literal),
        _ => None,
    }
}

impl<'a> Resolver<'a, '_> {
    pub(super) fn signature(
        &mut self,
        name: Option<&str>,
        parameters: &[ast::Parameter],
    ) -> Signature {
        let mut seen = HashSet::default();
        let mut convert = |parameter: &ast::Parameter| {
            let ast::Name { text, span } = parameter.name;
            if text != "_" && !seen.insert(text.to_owned()) {
                self.report(Diagnostic::error(format!("the name `{text}` is used twice"), span));
            }
            if parameter.kind != ParameterKind::Single || parameter.default.is_some() {
                self.uses(Dialect::Extended);
            }
            let kind = match parameter.kind {
                ParameterKind::Single => bytecode::ParameterKind::Single,
                ParameterKind::Rest => bytecode::ParameterKind::Rest,
                ParameterKind::NamedRest => bytecode::ParameterKind::NamedRest,
            };
            let default = literal_default(parameter).map_or(Value::Absent, literal_value);
            bytecode::Parameter {
                name: if text.starts_with(PLACEHOLDER) { "_" } else { text }.into(),
                kind,
                default: parameter.default.map(|_| default),
            }
        };
        Signature {
            name: name.map(Into::into),
            parameters: parameters.iter().map(&mut convert).collect(),
            table_function: None,
            formula: None,
        }
    }

    pub(super) fn named_function(&mut self, id: FunctionId, statements: &'a [ast::Statement<'a>]) {
        let fallback = match self.edition {
            Edition::One => Literal::Int(0),
            Edition::Two => Literal::Null,
        };
        self.routine(id, statements, fallback);
    }

    /// Makes a function of a script's statements. If the last of a snippet is an expression other
    /// than an assignment, its value is the result.
    pub(super) fn script(
        &mut self,
        statements: &'a [ast::Statement<'a>],
        role: Role,
        start: Span,
    ) -> FunctionId {
        self.uses(Dialect::Extended);
        let id = self.add_function(None, &[], start, Body::Pending);
        let statements = match statements {
            [before @ .., ast::Statement { kind: StatementKind::Expression(last), .. }]
                if role == Role::Snippet && !matches!(last.kind, ExpressionKind::Assign { .. }) =>
            {
                self.list(&[before, &[yielding(last)]].concat())
            }
            _ => statements,
        };
        self.in_script = true;
        self.routine(id, statements, Literal::Null);
        self.in_script = false;
        id
    }

    pub(super) fn lambda(
        &mut self,
        parameters: &'a [ast::Parameter<'a>],
        body: ast::Body<'a>,
        span: Span,
    ) -> Expression<'a> {
        let id = self.add_function(None, parameters, span, Body::Pending);
        let statements = match body {
            ast::Body::Block(statements) => statements,
            ast::Body::Expression(value) => self.list(&[yielding(value)]),
        };
        self.routine(id, statements, Literal::Null);
        self.node(ResolvedKind::Function(id), span)
    }

    fn routine(
        &mut self,
        id: FunctionId,
        statements: &'a [ast::Statement<'a>],
        fallback: Literal<'a>,
    ) {
        if self.edition == Edition::Two {
            self.uses(Dialect::Extended);
        }
        self.scopes.push(Scope::default());
        let mut parameters = Vec::new();
        let written = self.function(id).parameters;
        self.scope().parameters = written;
        self.check_sorting_in_place(statements);
        for (position, parameter) in written.iter().enumerate() {
            // A default sees only the parameters before it, which have their values by then.
            let computed = parameter.default.filter(|_| literal_default(parameter).is_none());
            let default = computed.map(|default| {
                self.scope().later_parameters = &written[position..];
                self.expression(default)
            });
            parameters.push((self.declare(parameter.name.text), default));
        }
        self.scope().later_parameters = &[];
        let is_script = self.in_script && self.scopes.len() == 1;
        let mut assigned = match is_script {
            true => script_names(statements).into_iter().collect(),
            false => assigned_names(statements),
        };
        assigned.retain(|name| !self.is_assignable(name));
        let locals = assigned.into_iter().map(|name| self.declare(name)).collect();
        let statements = if is_script {
            self.script_statements(statements)
        } else {
            self.statements(statements)
        };
        for (&(local, _), parameter) in parameters.iter().zip(written) {
            let help = "maps and tables are passed as values: return the changed one";
            self.check_last_update(local, parameter.name.text, help);
        }
        let captures = self.scopes.pop().into_iter().flat_map(|scope| scope.captures).collect();
        self.resolved.functions[id.0 as usize].body =
            Body::Code(Routine { parameters, captures, locals, statements, fallback });
        self.add_tree(id);
    }
}

/// The statement that returns `value`. A `match` with a block for an arm has no value, and stays a
/// plain statement.
fn yielding<'a>(value: &'a ast::Expression<'a>) -> ast::Statement<'a> {
    let kind = match value.kind {
        ExpressionKind::Match { arms, .. } if super::patterns::block_arm(arms).is_some() => {
            StatementKind::Expression(value)
        }
        _ => StatementKind::Return(Some(value)),
    };
    ast::Statement { kind, span: value.span }
}
