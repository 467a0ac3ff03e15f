//! Calls, and named functions as values.

use jme_vm::bytecode::FunctionId;

use super::Walk;
use crate::language::check::annotations::{ANY, Meaning, add_variables};
use crate::language::check::constraints::{Certainty, Holder, Operand, Rule};
use crate::language::check::types::{Callee, Head, Type};
use crate::language::diagnostics::{Origin, Span};
use crate::language::load::is_private;
use crate::language::resolve::tree::{Body, Expression, ResolvedKind};
use crate::language::syntax::ast::ParameterKind;

/// A call's arguments, each with the position of the parameter that takes it.
type Arguments = [(usize, Operand)];

/// Whether a library function asks for the type of its argument, as `is_Int` does.
fn is_type_test(name: &str) -> bool {
    name == "type_of"
        || name.strip_prefix("is_").is_some_and(|rest| rest.starts_with(char::is_uppercase))
}

impl<'a> Walk<'_, 'a> {
    pub(super) fn direct_call(
        &mut self,
        id: FunctionId,
        written: &[Expression<'a>],
        span: Span,
    ) -> Type {
        let function = self.program.function(id);
        let library_name = (function.origin == Origin::Library).then(|| function.signature.label());
        let mut arguments = Vec::new();
        for (position, argument) in written.iter().enumerate() {
            let position = position.min(function.parameters.len() - 1);
            let (parameter, is_native) =
                (&function.parameters[position], matches!(function.body, Body::Native(_)));
            // The resolver has gathered the arguments for `*values` into a vector, and those for
            // `**options` into a map. They need not share a type, so they are taken apart again.
            let values: Vec<_> = match (parameter.kind, *argument.kind) {
                (ParameterKind::Rest, ResolvedKind::Vector(values)) if !is_native => values.into(),
                (ParameterKind::NamedRest, ResolvedKind::Map(entries)) => {
                    entries.iter().skip(1).step_by(2).copied().collect()
                }
                (_, ResolvedKind::Absent) if library_name.is_none() => Vec::new(),
                _ => vec![*argument],
            };
            let hint = parameter.annotation.filter(|_| library_name.is_none_or(is_private));
            arguments
                .extend(values.into_iter().map(|value| (position, self.operand_for(value, hint))));
        }
        if let (Some("push"), &[vector, _], &[_, (_, value)]) =
            (library_name, written, &arguments[..])
            && let Some(annotation) = self.declared_part(vector, 1)
        {
            self.hold_to(value, annotation, Holder::Elements, span);
        }
        if library_name.is_some_and(is_type_test)
            || self.frame.is_in_condition && self.environment.testing_functions.contains(&id)
        {
            written.iter().for_each(|&argument| self.note_type_test(argument));
            self.environment.testing_functions.extend(self.enclosing);
        }
        let result = self.known_call(id, &arguments, span);
        let may_exit = library_name == Some("exit") || self.environment.diverging.contains(&id);
        self.frame.exits += u32::from(may_exit);
        self.path.is_live &= !may_exit && library_name != Some("error");
        result
    }

    fn known_call(&mut self, id: FunctionId, arguments: &Arguments, span: Span) -> Type {
        let function = self.program.function(id);
        if let Some((which, case)) = self.program.case_of(id) {
            let type_arguments = self.check_signature(
                id,
                arguments,
                self.program.enums.variables(which),
                false,
                span,
            );
            for &(position, argument) in arguments {
                let field = function.parameters[position];
                if field.annotation.is_none() {
                    let shared =
                        self.solver.declarations.bare_field(&mut self.solver.types, field.name);
                    self.put(argument, shared, Holder::Named(field.name.text));
                }
            }
            return self.solver.types.compound(
                Head::Enum { which, case: Some(case) },
                &type_arguments,
                span,
            );
        }
        let mut variables = Vec::new();
        let annotations = function.parameters.iter().filter_map(|parameter| parameter.annotation);
        annotations
            .chain(function.result)
            .for_each(|annotation| add_variables(annotation, &mut variables));
        let variables = self.solver.types.arena.alloc_slice_copy(&variables);
        if self.program.is_signature_only(id) {
            return self.check_signature(id, arguments, variables, true, span)[variables.len()];
        }
        if function.parameters.iter().any(|parameter| parameter.annotation.is_some()) {
            // A default has the call's own span, and is checked where it is written.
            let given: Vec<_> =
                arguments.iter().copied().filter(|(_, argument)| argument.span != span).collect();
            self.check_signature(id, &given, variables, false, span);
        }
        let function_type = self.function_value(id, span);
        let Some((&result, parameters)) = self.solver.types.peek(function_type).parts.split_last()
        else {
            let any = self.solver.types.plain(Head::Any, span);
            arguments.iter().for_each(|&(_, argument)| self.put(argument, any, Holder::Branches));
            return any;
        };
        for &(position, argument) in arguments {
            let holder = Holder::Argument {
                function: function.signature.label(),
                name: function.parameters[position].name.text,
            };
            self.require(Rule::Flow(holder), &[argument], &[parameters[position]], span);
        }
        result
    }

    /// Adds the constraint that the arguments fit the function's signature. Gives the types of the
    /// signature's variables, followed by that of the result if `gives_result`.
    fn check_signature(
        &mut self,
        function: FunctionId,
        arguments: &Arguments,
        variables: &'a [&'a str],
        gives_result: bool,
        span: Span,
    ) -> Vec<Type> {
        let positions = self
            .solver
            .types
            .arena
            .alloc_slice_fill_iter(arguments.iter().map(|&(position, _)| position));
        let inputs: Vec<_> = arguments.iter().map(|&(_, argument)| argument).collect();
        let outputs: Vec<_> = (0..variables.len() + usize::from(gives_result))
            .map(|_| self.solver.types.unknown())
            .collect();
        self.require(Rule::Signature { function, positions, variables }, &inputs, &outputs, span);
        outputs
    }

    /// Gives the type of a named function, for one use of it at `span`.
    pub fn function_value(&mut self, id: FunctionId, span: Span) -> Type {
        let function = self.program.function(id);
        if !self.program.is_signature_only(id) && self.program.case_of(id).is_none() {
            return match self.environment.schemes.get(&id).cloned() {
                Some(scheme) => self.instantiate(&scheme, function.signature.label(), span),
                None => self.solver.types.plain(Head::Any, span),
            };
        }
        // A constructor or a library function has no scheme, so it is treated as the lambda
        // `(x, y) => f(x, y)`.
        let mut parts = Vec::new();
        for parameter in function.parameters {
            let takes_anything = parameter.kind != ParameterKind::Single
                && matches!(
                    self.program.meaning(parameter.annotation.unwrap_or(ANY)),
                    Meaning::Any
                );
            parts.push(
                self.solver
                    .types
                    .plain(if takes_anything { Head::Any } else { Head::Unknown }, span),
            );
        }
        let arguments: Vec<_> = parts.iter().map(|&of| Operand { of, span }).enumerate().collect();
        let before = self.path;
        self.path.reached = before
            .reached
            .and(parts.first().map_or(Certainty::Doubtful, |&first| Certainty::Given(first)));
        let (given, result) = (self.known_call(id, &arguments, span), self.solver.types.unknown());
        self.put(Operand { of: given, span }, result, Holder::Results);
        self.path = before;
        parts.push(result);
        self.solver.types.compound(Head::Function(Callee::Known(id)), &parts, span)
    }

    pub(super) fn value_call(
        &mut self,
        callee: Expression<'a>,
        fallback: Option<FunctionId>,
        written: &[Expression<'a>],
        names: &'a [&'a str],
        span: Span,
    ) -> Type {
        let arguments: Vec<_> = written.iter().map(|&argument| self.operand(argument)).collect();
        if self.frame.is_in_condition {
            written.iter().for_each(|&argument| self.note_type_test(argument));
        }
        let of = match *callee.kind {
            ResolvedKind::Variable(place) => self.read(place, span),
            _ => self.operand(callee).of,
        };
        let inputs: Vec<_> = [Operand { of, span: callee.span }]
            .into_iter()
            .chain(arguments.iter().copied())
            .collect();
        let fallback = fallback.and_then(|id| {
            Some((id, self.solver.rules(span).bind(id, &arguments, names, span).ok()?))
        });
        let call = |this: &mut Self, has_fallback| {
            this.derive(Rule::Call { names, has_fallback }, &inputs, span)
        };
        // The variable may share its name with a function, as in `mean = mean(v)`. That function is
        // the fallback, and is called if the variable does not hold one.
        match (fallback, self.solver.types.peek(of).head) {
            (None, _) => call(self, false),
            (Some((id, arguments)), _) if !self.mode().unifies() => {
                let (result, first) = (call(self, true), self.solver.count());
                let named = self.known_call(id, &arguments, span);
                for constraint in self.solver.constraints_from(first) {
                    constraint.applies = constraint.applies.and(Certainty::Unless(of));
                }
                self.put(Operand { of: named, span }, result, Holder::Results);
                result
            }
            (_, Head::Function(_)) => call(self, false),
            (_, Head::Unknown) if self.is_parameter(callee) => call(self, false),
            (Some((id, arguments)), _) => self.known_call(id, &arguments, span),
        }
    }

    fn is_parameter(&self, variable: Expression) -> bool {
        let ResolvedKind::Variable(place) = *variable.kind else { return false };
        self.program.survey.assignments(place) == 0
    }
}
