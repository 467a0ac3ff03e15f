//! What the [pitfalls](crate::language::resolve::pitfalls) need to know that types do not say:
//! which tables are grouped, and which divisions are sure to come out even.

use foldhash::HashSet;
use jme_base::with_stack;
use jme_vm::bytecode::FunctionId;

use super::program::Program;
use super::survey::Survey;
use super::traversal::{Node, inside};
use crate::language::diagnostics::{Origin, Span};
use crate::language::resolve::tree::{
    Dialect, Expression, Place, Resolved, ResolvedKind, Statement,
};
use crate::language::syntax::ast::Literal;

/// The verbs whose result has the groups of their first argument.
#[rustfmt::skip]
const KEEPING_GROUPS: [&str; 19] = [
    "filter", "mutate", "select", "drop", "rename", "sort_by", "distinct", "top", "bottom",
    "drop_missing", "fill_missing", "fill_down", "fill_up", "relocate", "rename_with",
    "clean_names", "complete", "separate", "unnest",
];

/// Whether edition 1's `/` at that place deserves a warning if its sides turn out to be Ints.
pub fn may_lose_remainder(program: &Program, sides: [Expression; 2], span: Span) -> bool {
    let is_even = match sides.map(|side| *side.kind) {
        [ResolvedKind::Literal(Literal::Int(left)), ResolvedKind::Literal(Literal::Int(right))] => {
            left.checked_rem(right).is_none_or(|remainder| remainder == 0)
        }
        _ => false,
    };
    !is_even && program.resolved.dialect != Dialect::Classic && !program.sources.is_library(span)
}

/// The numbers of the pitfalls whose watched value comes from `group_by`, through verbs that keep
/// the groups and variables that are assigned once.
pub fn grouped_watches(resolved: &Resolved, roots: &[FunctionId], survey: &Survey) -> HashSet<u32> {
    let mut search =
        Search { resolved, survey, variables: HashSet::default(), watches: HashSet::default() };
    if resolved.dialect == Dialect::Tables {
        let bodies = roots.iter().flat_map(|root| inside(&resolved.functions[root.0 as usize]));
        bodies.for_each(|node| _ = search.is_grouped(node));
    }
    search.watches
}

struct Search<'s, 'a> {
    resolved: &'s Resolved<'a>,
    survey: &'s Survey,
    /// The variables that hold a grouped table.
    variables: HashSet<Place>,
    watches: HashSet<u32>,
}

impl<'a> Search<'_, 'a> {
    /// Visits a node and all that is inside it, and gives whether its value is a grouped table.
    fn is_grouped(&mut self, node: Node<'a>) -> bool {
        let kind = match node {
            Node::Expression(expression) => Some(*expression.kind),
            Node::Statement(_) => None,
        };
        let assigned = match (node, kind) {
            (_, Some(ResolvedKind::Assign { place, .. })) => Some(place),
            (Node::Statement(Statement::Declare { local, .. }), _)
            | (_, Some(ResolvedKind::Let { local, .. })) => Some(Place::Local(local)),
            _ => None,
        };
        let mut children = node.children(self.resolved).into_iter();
        let mut visit = |search: &mut Self| {
            children.next().map(|child| with_stack(|| search.is_grouped(child)))
        };
        let first = visit(self).unwrap_or(false);
        self.variables
            .extend(assigned.filter(|&place| first && self.survey.assignments(place) <= 1));
        let last = std::iter::from_fn(|| visit(self)).last().unwrap_or(first);
        match kind {
            Some(ResolvedKind::Variable(place)) => self.variables.contains(&place),
            Some(ResolvedKind::Let { .. }) => last,
            Some(ResolvedKind::Watch { pitfall, .. }) => {
                self.watches.extend(first.then_some(pitfall));
                first
            }
            Some(ResolvedKind::Call { function, .. }) => {
                let function = &self.resolved.functions[function.0 as usize];
                let name = function.signature.label();
                function.origin == Origin::Library
                    && (name == "group_by" || first && KEEPING_GROUPS.contains(&name))
            }
            _ => false,
        }
    }
}
