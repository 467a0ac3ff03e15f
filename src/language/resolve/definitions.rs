//! The top level of a program: its globals, functions, enums and entry point.
//!
//! Every function is declared before any body is resolved, so functions can call each other in any
//! order. A library definition is declared when it is first named, and its body joins the same
//! queue. The resolved program therefore holds only the part of the library that it can reach.

use std::rc::Rc;

use foldhash::HashMap;
use jme_base::Edition;
use jme_vm::bytecode::{FunctionId, Global};
use jme_vm::value::{Constructor, Formula, TableFunction, Tree};

use super::Resolver;
use super::script_variables::script_names;
use super::tree::{Body, Dialect, Expression, Function, ResolvedKind};
use crate::language::diagnostics::{Diagnostic, Origin, Span};
use crate::language::load::{LibraryDefinition, Loaded, Role, scope_of};
use crate::language::syntax::ast;
use crate::language::syntax::ast::{Item, Name, ParameterKind};

/// The built-in and library functions of the 2014 language.
#[rustfmt::skip]
const CLASSIC_FUNCTIONS: [&str; 18] = [
    "print", "width", "height", "sqrt", "sort", "mhas",
    "is_Int", "is_Float", "is_Bool", "is_String", "is_Vector", "is_Matrix", "is_Map",
    "mean", "median", "mode", "stdev", "transpose",
];

/// In edition 2, a function such as `print` means the library's `_edition_2_print`, if there is one.
/// Messages still call it `print`.
const EDITION_2: &str = "_edition_2_";

/// Where the name of a function is recorded.
#[derive(Clone, Copy)]
enum Namespace<'a> {
    User,
    /// Two folders may define the same private name, so a name is kept with the folder that sees it.
    Library {
        folder: &'a str,
    },
}

impl<'a> Resolver<'a, '_> {
    /// `also` names library functions to resolve even if the program does not reach them.
    pub(super) fn program(&mut self, loaded: &Loaded<'a>, also: &[&str]) {
        let Loaded { ref items, role, start, .. } = *loaded;
        if self.resolved.functions.is_empty() {
            self.add_function(None, &[], start, Body::Pending);
        }
        self.drop_last_entry();
        let mut statements = Vec::new();
        let mut enums = HashMap::default();
        for &item in items {
            match item {
                Item::Global(name) if !self.names.globals.contains_key(name.text) => {
                    let global = self.add_global(name.text);
                    self.names.globals.insert(name.text, global);
                }
                Item::Global(_) => {}
                Item::Enum(ast::Enum { name, .. }) => {
                    if let Some(first) = enums.insert(name.text, name.span) {
                        self.defined_twice(*name, first);
                    }
                    self.define(item, Namespace::User);
                }
                Item::Function(_) => self.define(item, Namespace::User),
                Item::Import { .. } | Item::Edition(..) => self.uses(Dialect::Extended),
                Item::Statement(statement) => statements.push(statement),
            }
        }
        if let Some(reader) = loaded.reader {
            self.join_reader(reader, &mut statements);
        }
        let statements = self.list(&statements);
        for name in script_names(statements) {
            let global = self.is_at_prompt().then(|| self.add_global(name));
            self.names.script_variables.insert(name, global);
        }

        let also: Vec<_> = also.iter().flat_map(|name| self.library.definitions(name)).collect();
        also.into_iter().for_each(|definition| _ = self.declare_from_library(definition));

        // Functions come before the script, since they decide which of its variables are globals.
        self.resolve_waiting();
        let entry = match self.names.user_functions.get("main") {
            _ if role == Role::Snippet && self.is_at_prompt() => {
                self.script(statements, role, start)
            }
            Some(&main) if statements.is_empty() => self.check_main(main),
            _ if role == Role::Snippet || self.is_at_prompt() || !statements.is_empty() => {
                self.script(statements, role, start)
            }
            _ => self.missing_main(start),
        };
        self.resolve_waiting();
        self.resolved.functions[0].body = Body::Start { entry };
    }

    fn resolve_waiting(&mut self) {
        let edition = self.edition;
        while let Some((id, function)) = self.waiting.pop_front() {
            (self.origin, self.edition) = (self.function(id).origin, function.edition);
            self.named_function(id, function.body.unwrap_or_default());
        }
        (self.origin, self.edition) = (Origin::User, edition);
    }

    fn check_main(&mut self, main: FunctionId) -> FunctionId {
        if let Some(parameter) = self.function(main).parameters.first() {
            let error = Diagnostic::error("`main` cannot have parameters", parameter.name.span);
            self.report(error.with_help("`args()` gives the command line's arguments"));
        }
        main
    }

    fn missing_main(&mut self, start: Span) -> FunctionId {
        let near =
            self.names.user_functions.iter().find(|(name, _)| name.eq_ignore_ascii_case("main"));
        let span = near.map_or(start, |(_, &near)| self.function(near).span);
        let error = Diagnostic::error("the program has no `main` function", span);
        self.report(error.with_help("a program starts at `main() { ... }`, or else is a script, with statements outside its functions"));
        FunctionId(0)
    }

    pub(super) fn function(&self, id: FunctionId) -> &Function<'a> {
        &self.resolved.functions[id.0 as usize]
    }

    pub(super) fn add_global(&mut self, name: &'a str) -> Global {
        match self.is_at_prompt() {
            true => self.names.global(name).unwrap_or_else(|| self.resolved.lasting_global(name)),
            false => self.resolved.add_global(name),
        }
    }

    pub(super) fn add_function(
        &mut self,
        name: Option<&str>,
        parameters: &'a [ast::Parameter<'a>],
        span: Span,
        body: Body<'a>,
    ) -> FunctionId {
        let signature = Rc::new(self.signature(name, parameters));
        self.resolved.functions.push(Function {
            signature,
            parameters,
            result: None,
            span,
            origin: self.origin,
            body,
        });
        FunctionId(self.resolved.functions.len() as u32 - 1)
    }

    fn define(&mut self, item: Item<'a>, namespace: Namespace<'a>) {
        match item {
            Item::Function(function) => self.define_function(function, namespace),
            Item::Enum(enumeration) => self.define_enum(enumeration, namespace),
            _ => {}
        }
    }

    fn define_function(&mut self, function: &'a ast::Function<'a>, namespace: Namespace<'a>) {
        let Name { text, span } = function.name;
        let body = if function.body.is_none() { Body::Native(text) } else { Body::Pending };
        let shown = match namespace {
            Namespace::Library { .. } => text.strip_prefix(EDITION_2).unwrap_or(text),
            Namespace::User => text,
        };
        let id = self.add_function(Some(shown), function.parameters, span, body);
        self.resolved.functions[id.0 as usize].result = function.result;
        if let Namespace::Library { .. } = namespace {
            let is_native = function.body.is_none();
            let name = if is_native { text } else { shown }.into();
            self.set_formula(id, Formula::Library { name, is_native });
        }
        if let (Namespace::Library { .. }, "height") = (namespace, text) {
            self.set_table_function(
                id,
                TableFunction { source: None, tree: Tree::height(), global_reader: None },
            );
        }
        let id = self.name_function(function.name, id, namespace);
        self.waiting.extend(function.body.map(|_| (id, function)));
    }

    fn define_enum(&mut self, enumeration: &'a ast::Enum<'a>, namespace: Namespace<'a>) {
        self.uses(Dialect::Extended);
        let mut ids = Vec::new();
        for case in enumeration.constructors {
            let parameters = self.arena.alloc_slice_fill_iter(case.fields.iter().map(|field| {
                let ast::Field { name, annotation } = *field;
                ast::Parameter { name, kind: ParameterKind::Single, annotation, default: None }
            }));
            let constructor = Rc::new(Constructor {
                enum_name: enumeration.name.text.into(),
                name: case.name.text.into(),
                fields: case.fields.iter().map(|field| field.name.text.into()).collect(),
            });
            let body = Body::Constructor { constructor, siblings: &[] };
            let id = self.add_function(Some(case.name.text), parameters, case.name.span, body);
            ids.push(self.name_function(case.name, id, namespace));
        }
        let ids = self.list(&ids);
        for id in ids {
            if let Body::Constructor { siblings, .. } =
                &mut self.resolved.functions[id.0 as usize].body
            {
                *siblings = ids;
            }
        }
    }

    /// Names the function that was added last, and gives its final id. At the prompt, a function
    /// that replaces an earlier one takes over that one's id.
    fn name_function(
        &mut self,
        name: Name<'a>,
        id: FunctionId,
        namespace: Namespace<'a>,
    ) -> FunctionId {
        let id = self.replace_earlier(name).unwrap_or(id);
        let first = match namespace {
            Namespace::User => *self.names.user_functions.entry(name.text).or_insert(id),
            Namespace::Library { folder } => {
                let scope = scope_of(name.text, folder);
                *self.names.library_functions.entry((scope, name.text)).or_insert(id)
            }
        };
        if first != id {
            self.defined_twice(name, self.function(first).span);
        }
        id
    }

    fn defined_twice(&mut self, name: Name, first: Span) {
        let error = Diagnostic::error(format!("`{}` is defined twice", name.text), name.span);
        self.report(error.with_related(first, "first defined here"));
    }

    /// The function or constructor that `name` means where it is written.
    pub(super) fn find_function(&mut self, name: &str, span: Span) -> Option<FunctionId> {
        if self.origin == Origin::User
            && let Some(&function) = self.names.user_functions.get(name)
        {
            return Some(function);
        }
        let definition = self.library.look_up(self.sources, name, span)?;
        let newer = match self.edition {
            Edition::One => None,
            Edition::Two => self.library.look_up_at_top(&format!("{EDITION_2}{name}")),
        };
        let function = self.declare_from_library(newer.unwrap_or(definition))?;
        self.uses(match name {
            _ if CLASSIC_FUNCTIONS.contains(&name) => Dialect::Classic,
            _ if definition.is_about_tables => Dialect::Tables,
            _ => Dialect::Extended,
        });
        Some(function)
    }

    /// A function that the resolver itself inserts a call to, such as `format` for an f-string.
    pub(super) fn library_function(&mut self, name: &str) -> Option<FunctionId> {
        self.declare_from_library(self.library.look_up_at_top(name)?)
    }

    /// A call to such a function, with an argument for each parameter. Those that stand for syntax are
    /// natives, which even a run without the library has.
    pub(super) fn native_call(
        &mut self,
        name: &str,
        arguments: &[Expression<'a>],
        span: Span,
    ) -> Expression<'a> {
        match self.library_function(name) {
            Some(function) => {
                self.node(ResolvedKind::Call { function, arguments: self.list(arguments) }, span)
            }
            None => self.report(Diagnostic::error(format!("the library lacks `{name}`"), span)),
        }
    }

    /// Parses and declares a definition, unless that has been done already.
    fn declare_from_library(&mut self, definition: LibraryDefinition<'a>) -> Option<FunctionId> {
        let LibraryDefinition { name, folder, .. } = definition;
        let key = (definition.scope(), name);
        if !self.names.library_functions.contains_key(&key) {
            let parsed = self.library.parse(self.sources, definition);
            let item = parsed.map_err(|error| self.report(error)).ok()??;
            let origin = std::mem::replace(&mut self.origin, Origin::Library);
            self.define(item, Namespace::Library { folder });
            self.origin = origin;
        }
        self.names.library_functions.get(&key).copied()
    }

    /// The names to suggest in place of a misspelt one, with the user's own first.
    pub(super) fn function_names(&self) -> Vec<&'a str> {
        let mut own: Vec<_> = self.names.user_functions.keys().copied().collect();
        own.sort_unstable();
        own.extend(self.library.public_names());
        own
    }
}
