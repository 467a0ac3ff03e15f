//! Calls, pipes and `_`.
//!
//! A call to a known function is matched to its parameters here, so named and default arguments
//! cost nothing at run time. That can move an argument, and arguments must still be evaluated in
//! the language's order, from right to left as they are written. Where a program could tell the
//! difference, they are hoisted: evaluated into temporary locals ahead of the call.

use jme_base::Edition;
use jme_vm::bytecode::{Binding, FunctionId};

use super::Resolver;
use super::functions::literal_default;
use super::tree::{Body, Dialect, Expression, Local, Place, ResolvedKind};
use crate::language::diagnostics::{Diagnosed, Diagnostic, Origin, Span};
use crate::language::syntax::ast;
use crate::language::syntax::ast::{Argument, ExpressionKind as Written, Literal, ParameterKind};

/// Values to evaluate, in order, before the expression that uses them.
pub(super) type Hoisted<'a> = Vec<(Local, Expression<'a>)>;

/// Starts the name of a parameter made for a `_`, so that no program can write that name.
pub(super) const PLACEHOLDER: char = '#';

pub(super) fn is_placeholder(argument: &Argument) -> bool {
    matches!(argument.value.kind, Written::Placeholder)
}

/// Reads `value |> call` as a call. Gives its callee and arguments, and the position of `value`
/// among those, which is that of the first `_` or else the front.
pub fn piped_arguments<'a>(
    value: &ast::Expression<'a>,
    call: &'a ast::Expression<'a>,
) -> (&'a ast::Expression<'a>, Vec<Argument<'a>>, usize) {
    let (callee, mut arguments) = match call.kind {
        Written::Call { callee, arguments } => (callee, arguments.to_vec()),
        _ => (call, Vec::new()),
    };
    let position = arguments.iter().position(is_placeholder);
    match position {
        Some(position) => arguments[position].value = *value,
        None => arguments.insert(0, Argument { name: None, value: *value }),
    }
    (callee, arguments, position.unwrap_or(0))
}

impl<'a> Resolver<'a, '_> {
    /// Has `value` evaluated early, and gives the temporary variable to use in its place.
    pub(super) fn hoist(
        &mut self,
        hoisted: &mut Hoisted<'a>,
        value: Expression<'a>,
    ) -> Expression<'a> {
        let local = self.new_local();
        hoisted.push((local, value));
        self.node(ResolvedKind::Variable(Place::Local(local)), value.span)
    }

    /// Wraps `body` so that the hoisted values are evaluated before it.
    pub(super) fn after(&self, hoisted: Hoisted<'a>, body: Expression<'a>) -> Expression<'a> {
        let wrap = |body: Expression<'a>, (local, value)| {
            self.node(ResolvedKind::Let { local, value, body }, body.span)
        };
        hoisted.into_iter().rev().fold(body, wrap)
    }

    /// Finds the function of that name, and reports an error if it is `main`.
    pub(super) fn callable(&mut self, name: &str, span: Span) -> Option<FunctionId> {
        let function = self.find_function(name, span)?;
        self.note_mention(name, span, function);
        if name == "main" && !self.in_script {
            let error =
                Diagnostic::error("`main` cannot be called: it is where the program starts", span);
            self.report(error.with_help("move its body to another function, and call that"));
        }
        Some(function)
    }

    pub(super) fn call(
        &mut self,
        callee: &'a ast::Expression<'a>,
        arguments: &[Argument<'a>],
        span: Span,
    ) -> Expression<'a> {
        if arguments.iter().any(is_placeholder) {
            return self.partial_call(callee, arguments, span);
        }
        let values = self.arguments(callee, arguments);
        let call = self.call_with(callee, values, arguments, span);
        self.offered_to_engine(call)
    }

    /// `f(1, _)` is `x => f(1, x)`.
    pub(super) fn partial_call(
        &mut self,
        callee: &'a ast::Expression<'a>,
        arguments: &[Argument<'a>],
        span: Span,
    ) -> Expression<'a> {
        self.uses(Dialect::Extended);
        let arguments = self.arena.alloc_slice_copy(arguments);
        let mut parameters = Vec::new();
        for argument in arguments.iter_mut().filter(|argument| is_placeholder(argument)) {
            let text = self.arena.alloc_str(&format!("{PLACEHOLDER}{}", parameters.len() + 1));
            let name = ast::Name { text, span: argument.value.span };
            argument.value.kind = Written::Name(text);
            parameters.push(ast::Parameter {
                name,
                kind: ParameterKind::Single,
                annotation: None,
                default: None,
            });
        }
        let call =
            self.arena.alloc(ast::Expression { kind: Written::Call { callee, arguments }, span });
        self.lambda(self.list(&parameters), ast::Body::Expression(call), span)
    }

    /// `x |> f(y)` is `f(x, y)`, with `x` evaluated first. The call keeps its own span, so that an
    /// error points at one stage of a long pipe.
    pub(super) fn pipe(
        &mut self,
        value: &ast::Expression<'a>,
        call: &'a ast::Expression<'a>,
    ) -> Expression<'a> {
        let (callee, arguments, position) = piped_arguments(value, call);
        if arguments
            .iter()
            .enumerate()
            .any(|(at, argument)| at != position && is_placeholder(argument))
        {
            return self
                .report(Diagnostic::error("a call after `|>` can hold only one `_`", call.span));
        }
        let (mut values, mut hoisted) = (self.arguments(callee, &arguments), Hoisted::default());
        let mut others = values.iter().enumerate().filter(|&(at, _)| at != position);
        let order_is_moot = others.all(|(_, value)| value.is_inert())
            || values.iter().all(|value| value.only_reads());
        if !order_is_moot {
            values[position] = self.hoist(&mut hoisted, values[position]);
        }
        let call = self.call_with(callee, values, &arguments, call.span);
        self.offered_to_engine(self.after(hoisted, call))
    }

    /// Resolves a call whose arguments are `values`. `written` are the same arguments as they appear
    /// in the source.
    fn call_with(
        &mut self,
        callee: &ast::Expression<'a>,
        mut values: Vec<Expression<'a>>,
        written: &[Argument<'a>],
        span: Span,
    ) -> Expression<'a> {
        let names: Vec<_> =
            written.iter().filter_map(|argument| Some(argument.name?.text)).collect();
        let (names, arguments) = (self.list(&names), self.list(&values));
        let dynamic =
            |callee, fallback| ResolvedKind::CallValue { callee, fallback, arguments, names };
        let Written::Name(name) = callee.kind else {
            let callee = self.expression(callee);
            return self.node(dynamic(callee, None), span);
        };
        match (self.origin, name, arguments) {
            (Origin::Library, "_apply", &[callee, arguments]) => {
                return self.node(ResolvedKind::Apply { callee, arguments }, span);
            }
            (Origin::Library, "_attempt", &[value, handler]) => {
                return self.node(ResolvedKind::Attempt { value, handler }, span);
            }
            _ => {}
        }
        let variable = self
            .find_variable(name)
            .map(|place| self.node(ResolvedKind::Variable(place), callee.span));
        let mut function = self.callable(name, callee.span);
        if variable.is_none() && (function.is_none() || self.is_awaited(name)) {
            function = self.awaited_function(name, callee.span);
        }
        if let (None, Some(function)) = (variable, function) {
            self.check_assignments(function, written);
            self.watch_call(function, written, &mut values, span);
        }
        match (variable, function) {
            (None, None) => self.unknown(name, "function", callee.span),
            (None, Some(function)) => {
                self.guarded_call(function, written, values, span, |resolver, values| {
                    let call = resolver.known_call(function, values, names, span);
                    call.unwrap_or_else(|error| resolver.report(error))
                })
            }
            // The name is a variable's, and perhaps a function's too. In a classic program no
            // variable can hold a function, so the function is meant. In any other, that is decided
            // at run time.
            (Some(variable), function) => {
                let extended = self.node(dynamic(variable, function), span);
                let classic = match function {
                    _ if self.origin == Origin::Library => return extended,
                    Some(function) => self.known_call(function, values, names, span),
                    None => return extended,
                };
                match classic {
                    Ok(classic) => self.node(ResolvedKind::ByDialect { classic, extended }, span),
                    Err(error) => {
                        self.by_dialect.push((Dialect::Classic, *error));
                        extended
                    }
                }
            }
        }
    }

    /// Looks for `clamp(x, high = 2)`. That names an argument in R and Python, but here it assigns a
    /// variable and passes 2 for `low`. It is an error in edition 2. Edition 1 warns, and spares the
    /// required arguments, because a classic call has only those, and may assign in them.
    fn check_assignments(&mut self, function: FunctionId, written: &[Argument]) {
        let parameters = self.function(function).parameters;
        let is_required = |parameter: &&ast::Parameter| {
            parameter.kind == ParameterKind::Single && parameter.default.is_none()
        };
        let required = parameters.iter().take_while(is_required).count();
        let spared = if self.edition == Edition::One { required } else { 0 };
        for (position, argument) in written.iter().enumerate().skip(spared) {
            if let Written::Assign { target, operator: None, .. } = argument.value.kind
                && let (Written::Name(name), None) = (target.kind, argument.name)
                && parameters[spared..].iter().any(|parameter| match parameter.kind {
                    ParameterKind::Single => parameter.name.text == name,
                    kind => kind == ParameterKind::NamedRest && position >= required,
                })
            {
                let problem = format!("`{name} = ...` assigns a variable, and names no argument");
                let help = format!("name an argument with a colon: `{name}: ...`");
                let diagnostic = match self.edition {
                    Edition::One => Diagnostic::warning(problem, argument.value.span),
                    Edition::Two => Diagnostic::error(problem, argument.value.span),
                };
                self.report(diagnostic.with_help(help));
            }
        }
    }

    fn known_call(
        &mut self,
        function: FunctionId,
        mut values: Vec<Expression<'a>>,
        names: &[&'a str],
        span: Span,
    ) -> Diagnosed<Expression<'a>> {
        let callee = self.function(function);
        let positional = values.len() - names.len();
        let bindings = callee.signature.bind(positional, names).map_err(|fault| {
            let error = Diagnostic::from_fault(&fault, Some(span));
            match callee.origin {
                Origin::User => error.with_related(callee.span, "defined here"),
                Origin::Library => error,
            }
        })?;
        if self.is_at_prompt() && callee.origin == Origin::User && !callee.is_constructor() {
            // A later entry may redefine the function with other parameters, so the arguments are
            // matched to them at run time.
            let callee = self.node(ResolvedKind::Function(function), span);
            let (arguments, names) = (self.list(&values), self.list(names));
            return Ok(self
                .node(ResolvedKind::CallValue { callee, fallback: None, arguments, names }, span));
        }
        let (parameters, spreads_rest) =
            (callee.parameters, matches!(callee.body, Body::Native(_)));
        let is_library = callee.origin == Origin::Library;

        let formula = (bindings.iter().zip(parameters))
            .filter(|(_, parameter)| is_library && parameter.name.text == "formula")
            .find_map(|(binding, _)| match *binding {
                Binding::Argument(argument) => Some(values[argument]),
                _ => None,
            });

        let mut hoisted = Hoisted::default();
        if !keeps_order(&bindings, &values, spreads_rest) {
            for value in values.iter_mut().rev().filter(|value| !value.is_inert()) {
                *value = self.hoist(&mut hoisted, *value);
            }
        }
        let mut arguments = Vec::new();
        for (binding, parameter) in bindings.into_iter().zip(parameters) {
            let kind = match binding {
                Binding::Argument(argument) => {
                    arguments.push(values[argument]);
                    continue;
                }
                Binding::Rest(rest) if spreads_rest => {
                    arguments.extend(&values[rest]);
                    continue;
                }
                Binding::Default(_)
                    if parameter.name.text == "functions"
                        && let Some(Expression { kind, span }) = formula
                        && let ResolvedKind::Literal(Literal::String(formula)) = *kind =>
                {
                    arguments.push(self.functions_of_formula(formula, span));
                    continue;
                }
                Binding::Default(_) => {
                    literal_default(parameter).map_or(ResolvedKind::Absent, ResolvedKind::Literal)
                }
                Binding::Rest(rest) => ResolvedKind::Vector(self.list(&values[rest])),
                Binding::NamedRest(rest) => {
                    let name = |argument: usize| Literal::String(names[argument - positional]);
                    let entry = |argument| [self.literal(name(argument), span), values[argument]];
                    ResolvedKind::Map(
                        self.list(&rest.into_iter().flat_map(entry).collect::<Vec<_>>()),
                    )
                }
            };
            arguments.push(self.node(kind, span));
        }
        let call =
            self.node(ResolvedKind::Call { function, arguments: self.list(&arguments) }, span);
        Ok(self.after(hoisted, call))
    }
}

/// The compiler evaluates arguments from the last parameter to the first. This gives whether that
/// is also from right to left as they are written, as far as a program could tell.
fn keeps_order(bindings: &[Binding], values: &[Expression], spreads_rest: bool) -> bool {
    let evaluated = bindings.iter().rev().flat_map(|binding| match binding {
        Binding::Argument(argument) => vec![*argument],
        Binding::Default(_) => Vec::new(),
        Binding::Rest(rest) if spreads_rest => rest.clone().rev().collect(),
        Binding::Rest(rest) => rest.clone().collect(),
        Binding::NamedRest(rest) => rest.clone(),
    });
    evaluated
        .filter(|&argument| !values[argument].is_inert())
        .is_sorted_by(|earlier, later| earlier > later)
        || values.iter().all(|value| value.only_reads())
}
