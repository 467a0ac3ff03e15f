//! Which variable a name means, and which variables each lambda captures.
//!
//! There is one [`Scope`] for the function being resolved, and one for each lambda that is open
//! inside it. A lambda captures a variable by copying its value, unless the variable may change
//! afterwards. It then needs a cell that both share. That is so if an assignment comes after the
//! capture in the source, or is in the same statement or the same loop.

use foldhash::{HashMap, HashSet};
use indexmap::IndexSet;

use super::Resolver;
use super::tree::{Local, Place, Spelling, Variable};
use crate::language::diagnostics::Origin;
use crate::language::syntax::ast;

/// The variables of one function or lambda.
#[derive(Default)]
pub(super) struct Scope<'a> {
    visible: HashMap<&'a str, Local>,
    /// Each declaration in force, with the variable that it hides.
    declarations: Vec<(&'a str, Option<Local>)>,
    /// The names whose block has ended, which are kept to give a better message.
    pub ended: HashSet<&'a str>,
    /// The unknown names that have been reported already.
    pub reported: HashSet<&'a str>,
    /// The variable of a `var` whose value is being resolved. Only lambdas in it can see it.
    pub being_declared: Option<(&'a str, Local)>,
    pub parameters: &'a [ast::Parameter<'a>],
    /// While a default is being resolved, the parameters that it cannot see.
    pub later_parameters: &'a [ast::Parameter<'a>],
    pub captures: IndexSet<Local>,
    /// Whether the current place is in an argument that could have held columns, but holds none.
    is_in_column_argument: bool,
    /// How many loops of this function enclose the current place.
    pub loops: u32,
    /// The number of the current statement, where a whole loop counts as one. Code of one step
    /// therefore never runs after code of a later step.
    pub step: u32,
}

impl<'a> Scope<'a> {
    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.visible.keys().copied()
    }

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

    /// Calls `resolve` for an argument whose parameter takes columns.
    pub(super) fn in_column_argument<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope().is_in_column_argument, true);
        let result = resolve(self);
        self.scope().is_in_column_argument = outer;
        result
    }

    /// Whether a column could have been written at the current place.
    pub(super) fn could_be_column(&self) -> bool {
        self.scopes.last().is_some_and(|scope| scope.is_in_column_argument)
            || self.is_in_column_expression()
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
}
