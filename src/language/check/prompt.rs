//! `:type` at the prompt, where the type of a variable is that of the value it holds.

use std::rc::Rc;

use bumpalo::Bump;
use foldhash::HashMap;
use jme_vm::bytecode::{FunctionId, Global};
use jme_vm::value::Value;

use super::inference::Inference;
use super::program::Program;
use super::survey::Survey;
use super::traversal::{Node, inside};
use super::{Enums, Mode};
use crate::language::diagnostics::{Diagnostic, Origin, Sources};
use crate::language::resolve::tree::{Body, Place, Resolved, ResolvedKind, Statement};

/// Gives the type of the entry that was resolved last, or the errors that leave it without one.
/// `values` holds the value of each global.
pub fn type_of_entry<'a>(
    resolved: &'a Resolved<'a>,
    sources: &'a Sources,
    enums: Enums<'a>,
    values: &[Value],
) -> Result<String, Vec<Diagnostic>> {
    let Body::Start { entry } = resolved.functions[0].body else { return Err(Vec::new()) };
    let globals = || (0..).map(|number| Place::Global(Global(number))).zip(values);
    let prompt_functions = globals().filter_map(|(place, value)| {
        let Value::Function(closure) = value else { return None };
        let position = resolved
            .functions
            .iter()
            .position(|each| Rc::ptr_eq(&each.signature, &closure.signature))?;
        Some((place, FunctionId(position as u32)))
    });
    let prompt_functions: HashMap<_, _> = prompt_functions.collect();
    let survey = Survey::of(resolved, &[entry], &prompt_functions);
    let program = Program {
        resolved,
        sources,
        enums,
        survey,
        prompt_functions,
        grouped_watches: Default::default(),
        unread_updates: Default::default(),
        has_resolver_errors: false,
    };

    let arena = Bump::new();
    let infer = |mode| {
        let mut inference = Inference::new(&arena, &program, mode);
        // A variable that the entry assigns is left unknown, because at the prompt its new value
        // need not have the type of its old one.
        for (place, value) in globals().filter(|&(place, _)| program.survey.assignments(place) == 0)
        {
            inference.bind(place, value);
        }
        let errors = inference.run();
        (inference, errors)
    };
    let start = resolved.functions[entry.0 as usize].span.start;
    let (_, mut errors) = infer(Mode::Default);
    errors.retain(|error| error.span.is_some_and(|span| span.start >= start));
    if !errors.is_empty() {
        return Err(errors);
    }
    let (mut inference, _) = infer(Mode::Describe);
    let (function_type, _) = inference.simplest_use(entry);
    let result = inference.result_of(function_type);
    Ok(match named_function(&program, entry) {
        Some((id, name)) => inference.printer().signature_text(id, name, result),
        None => inference.printer().type_name(result),
    })
}

/// The user's function and its name, if the entry consists of nothing but that name.
fn named_function<'a>(program: &Program<'a>, entry: FunctionId) -> Option<(FunctionId, &'a str)> {
    let functions = &program.resolved.functions;
    let [Node::Statement(Statement::Block([Statement::Return(value)]))] =
        inside(&functions[entry.0 as usize])[..]
    else {
        return None;
    };
    let ResolvedKind::Function(id) = *value.kind else { return None };
    let function = &functions[id.0 as usize];
    Some((id, function.signature.name.as_deref().filter(|_| function.origin == Origin::User)?))
}
