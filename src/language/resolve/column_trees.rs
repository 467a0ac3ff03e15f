//! Makes the [`Tree`] that a function of a table keeps beside its closure.
//!
//! Every column expression has one, and so has any other function of the user's that is one
//! expression and reads its only parameter as a table. One that reads it in some other way keeps
//! the tree as its [`Formula`]. The tree is read off the resolved body, in which every name has its
//! meaning. Hoisted values are put back where they are used, and the calls that `rows` inserts
//! become operators again. An operation that `missing_summaries` has guarded becomes the only
//! argument of a call to `_missing_by_row`.

use std::rc::Rc;

use indexmap::IndexSet;
use jme_vm::bytecode::{FunctionId, Global, Signature};
use jme_vm::value::{Formula, LibraryCall, TableFunction, Tree, Value};

use super::column_expressions::SUBJECT;
use super::tree::{
    Body, Dialect, Expression, Local, Place, Resolved, ResolvedKind, Routine, Statement,
};
use super::{Resolver, literal_value, missing_summaries, rows};
use crate::language::diagnostics::{Origin, Span};
use crate::language::syntax::ast::{BinaryOperator, Literal, ParameterKind};

/// Whatever lies deeper than this is opaque. That lets every user of a tree walk it by recursion.
const DEEPEST: usize = 64;

/// So is whatever follows this many nodes, since a hoisted value is copied to each of its uses.
const MOST_NODES: usize = 10_000;

impl Resolver<'_, '_> {
    /// Gives a tree to a function that has just been resolved, if it is a function of a table.
    pub(super) fn add_tree(&mut self, id: FunctionId) {
        let function = self.function(id);
        let (Body::Code(routine), [parameter]) = (&function.body, function.parameters) else {
            return;
        };
        let (is_column_expression, span) = (parameter.name.text == SUBJECT, function.span);
        // At the prompt, a value may outlive the definition of the named function that it stands for.
        let can_change = function.signature.name.is_some() && self.is_at_prompt();
        let could_take_table = self.origin == Origin::User
            && self.resolved.dialect != Dialect::Classic
            && parameter.kind == ParameterKind::Single;
        if !is_column_expression && (can_change || !could_take_table) {
            return;
        }
        let (resolved, hoisted, globals) = (&self.resolved, Vec::new(), IndexSet::new());
        let mut builder =
            TreeBuilder { resolved, routine, hoisted, globals, nodes: 0, reads_table: false };
        let tree = match *routine.statements {
            [Statement::Return(body)] => builder.tree(body, 0),
            _ => unknown(),
        };
        let TreeBuilder { globals, reads_table, .. } = builder;
        if is_column_expression || reads_table {
            let source = is_column_expression.then(|| self.text_on_one_line(span).into());
            let global_reader = (!globals.is_empty()).then(|| self.global_reader(globals, span));
            self.set_table_function(id, TableFunction { source, tree, global_reader });
        } else if globals.is_empty() {
            self.set_formula(id, Formula::Expression(tree));
        }
    }

    pub(super) fn set_table_function(&mut self, id: FunctionId, function: TableFunction) {
        if let Some(signature) = self.new_signature(id) {
            signature.table_function = Some(function);
        }
    }

    pub(super) fn set_formula(&mut self, id: FunctionId, formula: Formula) {
        if let Some(signature) = self.new_signature(id) {
            signature.formula = Some(formula);
        }
    }

    /// A signature can be changed while it is new, since nothing has had a chance to share it.
    fn new_signature(&mut self, id: FunctionId) -> Option<&mut Signature> {
        Rc::get_mut(&mut self.resolved.functions[id.0 as usize].signature)
    }

    fn global_reader(
        &mut self,
        globals: IndexSet<Global>,
        span: Span,
    ) -> (FunctionId, Rc<Signature>) {
        let read = |global| self.node(ResolvedKind::Variable(Place::Global(global)), span);
        let values = self.list(&globals.into_iter().map(read).collect::<Vec<_>>());
        let statements =
            self.list(&[Statement::Return(self.node(ResolvedKind::Vector(values), span))]);
        let (parameters, captures, locals) = Default::default();
        let routine = Routine { parameters, captures, locals, statements, fallback: Literal::Null };
        let id = self.add_function(None, &[], span, Body::GlobalReader(routine));
        (id, self.function(id).signature.clone())
    }
}

/// The tree of code that could do anything with the table.
fn unknown() -> Tree {
    Tree::Opaque {
        reason: "it has a form that the engine does not know".into(),
        parts: vec![Tree::Table],
    }
}

fn guarded(operation: Tree) -> Tree {
    let name = missing_summaries::MISSING.into();
    Tree::Call(LibraryCall { name, native: None, arguments: vec![operation] })
}

struct TreeBuilder<'a, 'tree> {
    resolved: &'tree Resolved<'a>,
    routine: &'tree Routine<'a>,
    hoisted: Vec<(Local, Expression<'a>)>,
    globals: IndexSet<Global>,
    nodes: usize,
    /// Whether a column or the height of the parameter has been read.
    reads_table: bool,
}

impl<'a> TreeBuilder<'a, '_> {
    fn tree(&mut self, expression: Expression<'a>, depth: usize) -> Tree {
        self.nodes += 1;
        if depth > DEEPEST || self.nodes > MOST_NODES {
            return unknown();
        }
        let functions = &self.resolved.functions;
        let mut below = |part| self.tree(part, depth + 1);
        match *expression.kind {
            ResolvedKind::Literal(literal) => Tree::Constant(literal_value(literal)),
            ResolvedKind::Variable(Place::Global(global)) => {
                Tree::Global(self.globals.insert_full(global).0 as u32)
            }
            ResolvedKind::Variable(Place::Local(local)) => self.variable(local, depth),
            ResolvedKind::Field { container, name } => match below(container) {
                Tree::Table => self.column(name),
                container => Tree::Field(container.into(), name.into()),
            },
            ResolvedKind::Index { container, index } => match (below(container), index.kind) {
                (Tree::Table, &ResolvedKind::Literal(Literal::String(name))) => self.column(name),
                (container, _) => Tree::Index([container, below(index)].into()),
            },
            ResolvedKind::Vector(elements) => {
                Tree::Vector(elements.iter().copied().map(below).collect())
            }
            ResolvedKind::Map(entries) => {
                let entry = |&[key, value]: &[Expression<'a>; 2]| match *key.kind {
                    ResolvedKind::Literal(Literal::String(key)) => Some((key.into(), below(value))),
                    _ => None,
                };
                entries
                    .as_chunks()
                    .0
                    .iter()
                    .map(entry)
                    .collect::<Option<_>>()
                    .map_or_else(unknown, Tree::Map)
            }
            ResolvedKind::Unary { operator, operand } => {
                Tree::Unary(operator, below(operand).into())
            }
            ResolvedKind::Binary { operator, left, right } => {
                Tree::Binary(operator, [left, right].map(below).into())
            }
            ResolvedKind::Watch { value, .. } => {
                Tree::Opaque { reason: "it may draw a warning".into(), parts: vec![below(value)] }
            }
            ResolvedKind::Absent => Tree::Constant(Value::Absent),
            ResolvedKind::Let { .. } => {
                let mut inner = expression;
                while let ResolvedKind::Let { local, value, body } = *inner.kind {
                    self.hoisted.push((local, value));
                    inner = body;
                }
                self.tree(inner, depth)
            }
            ResolvedKind::Conditional { then, otherwise, .. }
                if let ResolvedKind::Call { function, .. } = *then.kind
                    && let Body::Native(missing_summaries::MISSING) =
                        functions[function.0 as usize].body =>
            {
                guarded(self.tree(otherwise, depth))
            }
            ResolvedKind::Call { function, arguments } => self.call(function, arguments, depth),
            ResolvedKind::CallValue { callee, arguments, .. } => {
                let parts = arguments.iter().chain([&callee]).copied().map(below).collect();
                Tree::Opaque { reason: "it calls a function of the program's own".into(), parts }
            }
            ResolvedKind::Function(id) if !self.may_see_table(id) => {
                Tree::Opaque { reason: "it passes on a function".into(), parts: Vec::new() }
            }
            _ => unknown(),
        }
    }

    /// A function can see the table only by capturing it.
    fn may_see_table(&self, id: FunctionId) -> bool {
        let function = &self.resolved.functions[id.0 as usize];
        match &function.body {
            _ if function.signature.name.is_some() => false,
            Body::Code(inner) => {
                inner.captures.iter().any(|it| !self.routine.captures.contains(it))
            }
            _ => true,
        }
    }

    fn column(&mut self, name: &str) -> Tree {
        self.reads_table = true;
        Tree::Column(name.into())
    }

    fn variable(&mut self, local: Local, depth: usize) -> Tree {
        let Routine { parameters, captures, .. } = self.routine;
        if parameters.iter().any(|&(parameter, _)| parameter == local) {
            return Tree::Table;
        }
        if let Some(position) = captures.iter().position(|&captured| captured == local) {
            return Tree::Capture(position as u32);
        }
        match self.hoisted.iter().rfind(|&&(temporary, _)| temporary == local) {
            Some(&(_, value)) => self.tree(value, depth + 1),
            None => unknown(),
        }
    }

    fn call(&mut self, function: FunctionId, arguments: &[Expression<'a>], depth: usize) -> Tree {
        let callee = &self.resolved.functions[function.0 as usize];
        let (name, native) = match callee.body {
            Body::Native(name) => (name, Some(callee.signature.clone())),
            _ => (callee.signature.label(), None),
        };
        let below = |part| self.tree(part, depth + 1);
        match (name, arguments) {
            _ if callee.origin == Origin::User => Tree::Opaque {
                reason: format!("it calls the program's own `{name}`").into(),
                parts: arguments.iter().copied().map(below).collect(),
            },
            (rows::COMPARE, &[right, left, symbol, asks, ..])
                if let ResolvedKind::Literal(Literal::String(symbol)) = symbol.kind
                    && let ResolvedKind::Literal(Literal::Bool(asks_for_null)) = *asks.kind
                    && let Some(operator) = BinaryOperator::from_symbol(symbol) =>
            {
                Tree::RowComparison {
                    operator,
                    asks_for_null,
                    sides: [left, right].map(below).into(),
                }
            }
            (missing_summaries::COMBINE, &[right, left, symbol, _])
                if let ResolvedKind::Conditional { otherwise: right, .. } = *right.kind
                    && let ResolvedKind::Literal(Literal::String(symbol)) = symbol.kind
                    && let Some(operator) = BinaryOperator::from_symbol(symbol) =>
            {
                guarded(Tree::Binary(operator, [left, right].map(below).into()))
            }
            (rows::CHOOSE, &[otherwise, then, mask]) => {
                let chosen = |side: Expression<'a>| match *side.kind {
                    ResolvedKind::Conditional { then, .. } => then,
                    _ => side,
                };
                Tree::Choice([mask, chosen(then), chosen(otherwise)].map(below).into())
            }
            _ => {
                let arguments: Vec<_> = arguments.iter().copied().map(below).collect();
                self.reads_table |= matches!((name, &arguments[..]), ("height", [Tree::Table]));
                Tree::Call(LibraryCall { name: name.into(), native, arguments })
            }
        }
    }
}
