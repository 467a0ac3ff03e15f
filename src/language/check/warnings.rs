//! Warns of work that can have no effect: a local that is never read, code after `return`, and an
//! update to a parameter that nothing reads. This is one pass over the tree, and needs no types.

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;
use jme_base::with_stack;
use jme_vm::bytecode::FunctionId;

use super::traversal::{Node, inside};
use crate::language::diagnostics::{Diagnostic, Span};
use crate::language::resolve::tree::{
    Body, Expression, Function, Local, Place, Resolved, ResolvedKind, Statement,
};

#[derive(Default)]
pub struct Findings {
    pub unread_locals: Vec<Diagnostic>,
    pub dead_code: Vec<Diagnostic>,
    /// The updates to a parameter that nothing reads afterwards. Inference decides which of them
    /// are lost, which is so if the parameter is a map or a table.
    pub unread_updates: HashSet<Span>,
}

pub fn find(resolved: &Resolved, roots: &[FunctionId]) -> Findings {
    let mut liveness = Liveness {
        resolved,
        findings: Findings::default(),
        assigned: IndexMap::new(),
        read: HashSet::default(),
        updates: HashMap::default(),
        loop_reads: None,
        updating: None,
    };
    roots.iter().for_each(|&root| liveness.function(&resolved.functions[root.0 as usize]));
    for (local, span) in liveness.assigned {
        let spelling = resolved.spellings[local.0 as usize];
        let is_meant = spelling.name.is_empty() || spelling.name.starts_with('_');
        if !liveness.read.contains(&local) && !is_meant {
            let message = format!("`{}` is given a value, but is never read", spelling.name);
            let warning = Diagnostic::warning(message, spelling.declared.unwrap_or(span));
            liveness
                .findings
                .unread_locals
                .push(*warning.with_help("remove it, or start its name with `_`"));
        }
    }
    liveness.findings
}

struct Liveness<'r, 'a> {
    resolved: &'r Resolved<'a>,
    findings: Findings,
    /// The locals that are assigned, each with the place of its first assignment.
    assigned: IndexMap<Local, Span>,
    read: HashSet<Local>,
    /// The last update of each variable, while nothing has read it since.
    updates: HashMap<Local, Span>,
    /// The locals that the outermost enclosing loop reads. Its next pass may read them after any
    /// update in this one.
    loop_reads: Option<HashSet<Local>>,
    /// The variable that the current statement does nothing but update. A read of it there, as in
    /// `m[k] += 1`, does not count as a use of an earlier update.
    updating: Option<Local>,
}

impl<'a> Liveness<'_, 'a> {
    fn function(&mut self, function: &Function<'a>) {
        let Body::Code(routine) = &function.body else { return };
        let outer = (self.loop_reads.take(), self.updating.take());
        inside(function).into_iter().for_each(|node| _ = self.visit(node));
        (self.loop_reads, self.updating) = outer;
        for (local, _) in &routine.parameters {
            let is_private = !self.resolved.locals[local.0 as usize].is_captured;
            self.findings.unread_updates.extend(self.updates.remove(local).filter(|_| is_private));
        }
    }

    /// Gives whether what follows the node can be reached.
    fn visit(&mut self, node: Node<'a>) -> bool {
        with_stack(|| match node {
            Node::Expression(expression) => {
                self.expression(expression);
                true
            }
            Node::Statement(statement) => {
                let outer = self.updating;
                self.updating = outer.or_else(|| only_update(statement, UPDATE_DEPTH));
                let goes_on = self.statement(statement);
                self.updating = outer;
                goes_on
            }
        })
    }

    fn expression(&mut self, expression: Expression<'a>) {
        let mut children = Node::Expression(expression).children(self.resolved);
        match *expression.kind {
            ResolvedKind::Function(id) if !children.is_empty() => {
                return self.function(&self.resolved.functions[id.0 as usize]);
            }
            ResolvedKind::Variable(Place::Local(local)) => {
                self.read.insert(local);
                if self.updating != Some(local) {
                    self.updates.remove(&local);
                    self.loop_reads.iter_mut().for_each(|reads| _ = reads.insert(local));
                }
            }
            ResolvedKind::Assign { place: Place::Local(local), .. } => {
                _ = self.assigned.entry(local).or_insert(expression.span)
            }
            ResolvedKind::Update {
                root: Expression { kind: &ResolvedKind::Variable(Place::Local(local)), .. },
                ..
            } => {
                // An update counts as a read, because the variable may share its vector with one
                // that is read.
                self.read.insert(local);
                children.drain(1..).for_each(|child| _ = self.visit(child));
                self.updates.insert(local, expression.span);
                return;
            }
            _ => {}
        }
        children.into_iter().for_each(|child| _ = self.visit(child));
    }

    fn statement(&mut self, statement: Statement<'a>) -> bool {
        let mut children = Node::Statement(statement).children(self.resolved).into_iter();
        match statement {
            Statement::Block(statements) => return self.block(statements),
            Statement::Declare { local, value, .. } => _ = self.assigned.insert(local, value.span),
            // The collection is read once, before the first pass.
            Statement::ForIn { .. } => {
                children.next().into_iter().for_each(|collection| _ = self.visit(collection))
            }
            _ => {}
        }
        let starts_loop = self.loop_reads.is_none()
            && matches!(statement, Statement::Loop { .. } | Statement::ForIn { .. });
        if starts_loop {
            self.loop_reads = Some(HashSet::default());
        }
        let mut a_body_goes_on = false;
        for child in children {
            a_body_goes_on |= self.visit(child) && matches!(child, Node::Statement(_));
        }
        for local in self.loop_reads.take_if(|_| starts_loop).into_iter().flatten() {
            self.updates.remove(&local);
        }
        match statement {
            Statement::Return(_) | Statement::Break | Statement::Continue => false,
            Statement::If { otherwise: Some(_), .. } | Statement::Match(_) => a_body_goes_on,
            _ => true,
        }
    }

    fn block(&mut self, statements: &[Statement<'a>]) -> bool {
        let (mut jump, mut has_warned) = (None, false);
        for &statement in statements {
            if let (Some(jump), false) = (jump, has_warned)
                && let Some(span) = self.start_of(statement)
            {
                let after = match jump {
                    Statement::Return(_) => "`return`",
                    Statement::Break => "`break`",
                    Statement::Continue => "`continue`",
                    _ => "a statement that always leaves",
                };
                self.findings.dead_code.push(*Diagnostic::warning(
                    format!("this never runs: it comes after {after}"),
                    span,
                ));
                has_warned = true;
            }
            if !self.visit(Node::Statement(statement)) {
                jump = jump.or(Some(statement));
            }
        }
        jump.is_none()
    }

    /// The place of a statement's first expression.
    fn start_of(&self, statement: Statement<'a>) -> Option<Span> {
        Node::Statement(statement).children(self.resolved).into_iter().find_map(|child| match child
        {
            Node::Expression(first) => Some(first.span),
            Node::Statement(inner) => with_stack(|| self.start_of(inner)),
        })
    }
}

/// How many statements deep to look for one that only updates.
const UPDATE_DEPTH: u32 = 10;

/// Gives the variable, if all that a statement does is to update one, as in
/// `if (mhas(m, k)) m[k] += 1; else m[k] = 1;`.
fn only_update(statement: Statement, depth: u32) -> Option<Local> {
    let same = |statements: &mut dyn Iterator<Item = &Statement>| {
        let mut each = statements.map(|&inner| only_update(inner, depth.checked_sub(1)?));
        let first = each.next()??;
        each.all(|other| other == Some(first)).then_some(first)
    };
    match statement {
        Statement::Expression(mut value) => {
            while let ResolvedKind::Let { body, .. } = *value.kind {
                value = body;
            }
            match *value.kind {
                ResolvedKind::Update {
                    root: Expression { kind: &ResolvedKind::Variable(Place::Local(local)), .. },
                    ..
                } => Some(local),
                _ => None,
            }
        }
        Statement::Block(statements) => same(&mut statements.iter()),
        Statement::If { branches, otherwise } => {
            same(&mut branches.iter().map(|(_, body)| body).chain(otherwise))
        }
        Statement::Loop { body, .. } | Statement::ForIn { body, .. } => {
            same(&mut [body].into_iter())
        }
        _ => None,
    }
}
