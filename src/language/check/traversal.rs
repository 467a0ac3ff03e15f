//! A uniform view of the resolved tree, for the passes that treat most nodes alike.

use crate::language::resolve::tree::{
    Body, Dialect, Expression, Function, Resolved, ResolvedKind, Statement,
};

#[derive(Clone, Copy)]
pub enum Node<'a> {
    Statement(Statement<'a>),
    Expression(Expression<'a>),
}

/// Which side of a [`ResolvedKind::ByDialect`] to look at. That is the side that runs, except where the
/// extended side only wraps an argument in a run-time check, which changes no type.
pub fn chosen<'a>(
    resolved: &Resolved,
    classic: Expression<'a>,
    extended: Expression<'a>,
) -> Expression<'a> {
    let is_wrapped = matches!(extended.kind, ResolvedKind::Call { .. });
    if resolved.dialect == Dialect::Classic || is_wrapped { classic } else { extended }
}

/// A function's defaults and statements.
pub fn inside<'a>(function: &Function<'a>) -> Vec<Node<'a>> {
    let Body::Code(routine) = &function.body else { return Vec::new() };
    let defaults =
        routine.parameters.iter().filter_map(|&(_, default)| default).map(Node::Expression);
    defaults.chain([Node::Statement(Statement::Block(routine.statements))]).collect()
}

impl<'a> Node<'a> {
    /// The nodes directly inside this one, in the order that they are written. The body of a lambda
    /// counts as being inside it.
    pub fn children(self, resolved: &Resolved<'a>) -> Vec<Self> {
        let all = |expressions: &[Expression<'a>]| {
            expressions.iter().copied().map(Self::Expression).collect::<Vec<_>>()
        };
        let kind = match self {
            Self::Statement(statement) => return Self::within(statement),
            Self::Expression(expression) => *expression.kind,
        };
        match kind {
            ResolvedKind::Function(id)
                if resolved.functions[id.0 as usize].signature.name.is_none() =>
            {
                inside(&resolved.functions[id.0 as usize])
            }
            ResolvedKind::Literal(_)
            | ResolvedKind::Absent
            | ResolvedKind::Variable(_)
            | ResolvedKind::Function(_) => Vec::new(),
            ResolvedKind::Concatenate(parts, _)
            | ResolvedKind::Vector(parts)
            | ResolvedKind::Map(parts) => all(parts),
            ResolvedKind::Matrix { cells: parts, .. }
            | ResolvedKind::Call { arguments: parts, .. } => all(parts),
            ResolvedKind::NewVector { length: only }
            | ResolvedKind::Unary { operand: only, .. }
            | ResolvedKind::Assign { value: only, .. }
            | ResolvedKind::Watch { value: only, .. }
            | ResolvedKind::Pipeline { plain: only, .. }
            | ResolvedKind::Field { container: only, .. } => all(&[only]),
            ResolvedKind::NewMatrix { rows: first, columns: second }
            | ResolvedKind::Binary { left: first, right: second, .. }
            | ResolvedKind::Index { container: first, index: second }
            | ResolvedKind::Let { value: first, body: second, .. }
            | ResolvedKind::Apply { callee: first, arguments: second }
            | ResolvedKind::Attempt { value: first, handler: second } => all(&[first, second]),
            ResolvedKind::Conditional { condition, then, otherwise } => {
                all(&[condition, then, otherwise])
            }
            ResolvedKind::Update { root, path, value } => all(&[&[root], path, &[value]].concat()),
            ResolvedKind::CallValue { callee, arguments, .. } => {
                all(&[&[callee], arguments].concat())
            }
            ResolvedKind::ByDialect { classic, extended } => {
                all(&[chosen(resolved, classic, extended)])
            }
            ResolvedKind::Match(matching) => {
                let arms =
                    matching.arms.iter().flat_map(|arm| arm.guard.into_iter().chain([arm.body]));
                [matching.subject].into_iter().chain(arms).map(Self::Expression).collect()
            }
        }
    }

    fn within(statement: Statement<'a>) -> Vec<Self> {
        match statement {
            Statement::Expression(value)
            | Statement::Return(value)
            | Statement::Annotate { assignment: value, .. }
            | Statement::Declare { value, .. } => {
                vec![Self::Expression(value)]
            }
            Statement::Block(statements) => {
                statements.iter().copied().map(Self::Statement).collect()
            }
            Statement::If { branches, otherwise } => {
                let branches = branches
                    .iter()
                    .flat_map(|&(test, body)| [Self::Expression(test), Self::Statement(body)]);
                branches.chain(otherwise.copied().map(Self::Statement)).collect()
            }
            Statement::Loop { condition, step, body } => {
                let header = condition.into_iter().chain(step).copied().map(Self::Expression);
                header.chain([Self::Statement(*body)]).collect()
            }
            Statement::ForIn { collection, body, .. } => {
                vec![Self::Expression(collection), Self::Statement(*body)]
            }
            Statement::Match(matching) => {
                let arms = matching.arms.iter();
                let arms = arms.flat_map(|arm| {
                    arm.guard.map(Self::Expression).into_iter().chain([Self::Statement(arm.body)])
                });
                [Self::Expression(matching.subject)].into_iter().chain(arms).collect()
            }
            Statement::Break | Statement::Continue => Vec::new(),
        }
    }
}
