//! Which variable a name means, and which variables each lambda captures.
//!
//! There is one [`Scope`] for the function being resolved, and one for each lambda that is open
//! inside it. A lambda captures a variable by copying its value, unless the variable may change
//! afterwards. It then needs a cell that both share. That is so if an assignment comes after the
//! capture in the source, or is in the same statement or the same loop.

use foldhash::{HashMap, HashSet};
use indexmap::IndexSet;
use jme_base::wording::did_you_mean;

use super::Resolver;
use super::tree::{Expression, Local, Place, Spelling, Variable};
use crate::language::diagnostics::{Diagnostic, Origin, Span};
use crate::language::syntax::ast;

/// No near names are suggested after this many diagnostics, because each suggestion compares
/// against every name.
const MOST_SUGGESTIONS: usize = 100;

/// The variables of one function or lambda.
#[derive(Default)]
pub(super) struct Scope<'a> {
    visible: HashMap<&'a str, Local>,
    /// Each declaration in force, with the variable that it hides.
    declarations: Vec<(&'a str, Option<Local>)>,
    /// The names whose block has ended, which are kept to give a better message.
    ended: HashSet<&'a str>,
    /// The unknown names that have been reported already.
    reported: HashSet<&'a str>,
    /// The variable of a `var` whose value is being resolved. Only lambdas in it can see it.
    pub being_declared: Option<(&'a str, Local)>,
    /// While a default is being resolved, the parameters that it cannot see.
    pub later_parameters: &'a [ast::Parameter<'a>],
    pub captures: IndexSet<Local>,
    /// How many loops of this function enclose the current place.
    pub loops: u32,
    /// The number of the current statement, where a whole loop counts as one. Code of one step
    /// therefore never runs after code of a later step.
    pub step: u32,
}

impl Scope<'_> {
    pub fn declares(&self, name: &str) -> bool {
        self.visible.contains_key(name)
    }
}

impl<'a> Resolver<'a, '_> {
    pub(super) fn scope(&mut self) -> &mut Scope<'a> {
        let innermost = self.scopes.len() - 1;
        &mut self.scopes[innermost]
    }

    /// Makes a variable that has no name yet.
    pub(super) fn new_local(&mut self) -> Local {
        let loops = self.scope().loops;
        self.resolved.locals.push(Variable { loops, ..Variable::default() });
        self.resolved.spellings.push(Spelling::default());
        Local(self.resolved.locals.len() as u32 - 1)
    }

    pub(super) fn variable(&mut self, local: Local) -> &mut Variable {
        &mut self.resolved.locals[local.0 as usize]
    }

    /// Notes an assignment to the variable or to one of its elements. A map is a value, so changing
    /// one of its elements changes the variable too.
    pub(super) fn note_change(&mut self, local: Local, is_whole: bool) {
        let step = self.scope().step;
        let variable = self.variable(local);
        variable.is_reassigned |= is_whole;
        variable.changed_in = Some(step);
        variable.needs_cell |= variable.is_captured;
    }

    pub(super) fn name_local(&mut self, name: &'a str, local: Local) {
        self.resolved.spellings[local.0 as usize].name = name;
        let scope = self.scope();
        let hidden = scope.visible.insert(name, local);
        scope.declarations.push((name, hidden));
    }

    pub(super) fn declare(&mut self, name: &'a str) -> Local {
        let local = self.new_local();
        self.name_local(name, local);
        local
    }

    /// Calls `resolve`, and then ends the scope of whatever it has declared.
    pub(super) fn in_block<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope().declarations.len();
        let result = jme_base::with_stack(|| resolve(self));
        let scope = self.scope();
        for (name, hidden) in scope.declarations.drain(outer..).rev() {
            scope.ended.insert(name);
            match hidden {
                Some(local) => scope.visible.insert(name, local),
                None => scope.visible.remove(name),
            };
        }
        result
    }

    /// Finds the local of that name, with the position in `scopes` of the function that owns it.
    fn find_local(&self, name: &str) -> Option<(usize, Local)> {
        self.scopes.iter().enumerate().rev().find_map(|(depth, scope)| {
            let is_around_lambda = depth + 1 < self.scopes.len();
            let declared = scope.being_declared.filter(|&(new, _)| is_around_lambda && new == name);
            Some((depth, declared.map(|(_, local)| local).or(scope.visible.get(name).copied())?))
        })
    }

    /// Whether assigning to `name` would reach a variable that exists already.
    pub(super) fn is_assignable(&self, name: &str) -> bool {
        let shared_with_functions = matches!(self.names.script_variables.get(name), Some(Some(_)));
        self.find_local(name).is_some()
            || self.origin == Origin::User
                && (self.names.globals.contains_key(name)
                    || self.in_script && shared_with_functions)
    }

    pub(super) fn find_variable(&mut self, name: &'a str) -> Option<Place> {
        if let Some((depth, local)) = self.find_local(name) {
            self.variable(local).unread_update = None;
            let step = self.scopes[depth].step;
            if depth + 1 < self.scopes.len() {
                // Every lambda between here and the owner captures the variable. This stops at the
                // first that has it already, because then so have all those around it.
                let mut lambdas = self.scopes[depth + 1..].iter_mut().rev();
                lambdas.all(|lambda| lambda.captures.insert(local));
                let variable = &mut self.resolved.locals[local.0 as usize];
                variable.is_captured = true;
                variable.needs_cell |= variable.changed_in == Some(step);
            }
            return Some(Place::Local(local));
        }
        if self.origin == Origin::Library {
            return None;
        }
        if self.names.global(name).is_none() {
            self.names.script_variables.get(name)?;
            let global = self.add_global(name);
            self.names.script_variables.insert(name, Some(global));
        }
        let global = self.names.global(name)?;
        if !self.in_script {
            self.names.used_by_functions.insert(global);
        } else if self.scopes.len() > 1 {
            self.names.used_by_lambdas.insert(global);
        }
        Some(Place::Global(global))
    }

    /// Reports, once for each function, a name that means nothing. `role` is what was wanted.
    pub(super) fn unknown(&mut self, name: &'a str, role: &str, span: Span) -> Expression<'a> {
        if !self.scope().reported.insert(name) {
            return self.literal(ast::Literal::Null, span);
        }
        if self.scopes.iter().any(|scope| scope.ended.contains(name)) {
            let error = Diagnostic::error(format!("`{name}` no longer exists here"), span);
            let help = "a variable made by `var`, `for ... in` or a pattern ends with its block";
            return self.report(error.with_help(help));
        }
        if self.scope().later_parameters.iter().any(|later| later.name.text == name) {
            let error = Diagnostic::error(format!("`{name}` has no value yet"), span);
            return self.report(error.with_help("a default can use only the parameters before it"));
        }
        if let Some(error) = self.library.privacy_error(self.sources, name, span) {
            return self.report(error);
        }
        let help = if self.library.leaves_out(name) {
            Some(format!("`{name}` is in the standard library, which this run leaves out"))
        } else {
            self.near_name(name, role)
        };
        let error = match role {
            "variable" => Diagnostic::error(format!("`{name}` is never given a value"), span),
            _ => Diagnostic::error(format!("there is no {role} called `{name}`"), span),
        };
        self.report(Box::new(Diagnostic { help, ..*error }))
    }

    fn near_name(&self, name: &str, role: &str) -> Option<String> {
        if self.diagnostics.len() > MOST_SUGGESTIONS {
            return None;
        }
        let mut variables: Vec<_> =
            self.scopes.iter().flat_map(|scope| scope.visible.keys()).collect();
        variables.extend(self.names.globals.keys().chain(self.names.script_variables.keys()));
        variables.sort_unstable();
        let (variables, functions) = (variables.into_iter().copied(), self.function_names());
        match role {
            "function" => did_you_mean(name, functions.into_iter().chain(variables)),
            _ => did_you_mean(name, variables.chain(["true", "false", "null"]).chain(functions)),
        }
    }
}
