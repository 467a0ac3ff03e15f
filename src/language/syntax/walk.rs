//! The parts of a node, for passes over the syntax tree that treat most nodes alike.

use smallvec::{SmallVec, smallvec};

use super::ast::{Body, Expression, ExpressionKind, FormatPart, Name, Statement, StatementKind};

type Expressions<'a> = SmallVec<[&'a Expression<'a>; 4]>;

impl<'a> Expression<'a> {
    /// The expressions directly inside this one, in the order that they are written. Those in the
    /// statements of a lambda or of an arm count as directly inside it.
    pub fn children(&self) -> Expressions<'a> {
        use ExpressionKind::*;
        match self.kind {
            Literal(_) | Name(_) | Placeholder | Column(_) | Rest(_) => SmallVec::new(),
            Format(parts) => parts.iter().flat_map(FormatPart::expressions).collect(),
            Vector(elements) => elements.iter().collect(),
            Matrix(rows) => rows.iter().copied().flatten().collect(),
            Map(entries) => entries.iter().flat_map(|(key, value)| [key, value]).collect(),
            Record(entries) => entries.iter().map(|(_, value)| value).collect(),
            NewVector { length: only }
            | Unary { operand: only, .. }
            | Field { container: only, .. } => smallvec![only],
            NewMatrix { rows: first, columns: second }
            | Binary { left: first, right: second, .. }
            | Pipe { value: first, call: second }
            | Assign { target: first, value: second, .. }
            | Index { container: first, index: second } => smallvec![first, second],
            Conditional { condition: first, then: second, otherwise: third }
            | Selection { container: first, rows: second, columns: third } => {
                smallvec![first, second, third]
            }
            Call { callee, arguments } => {
                [callee].into_iter().chain(arguments.iter().map(|each| &each.value)).collect()
            }
            Lambda { body, .. } => body.expressions(),
            Match { subject, arms } => {
                let arms =
                    arms.iter().flat_map(|arm| arm.guard.into_iter().chain(arm.body.expressions()));
                [subject].into_iter().chain(arms).collect()
            }
        }
    }

    /// The variables that get a value if this is the target of an assignment or a declaration.
    pub fn bound_names(&self) -> SmallVec<[Name<'a>; 2]> {
        match self.kind {
            ExpressionKind::Name(text) => smallvec![Name { text, span: self.span }],
            ExpressionKind::Rest(name) => name.into_iter().collect(),
            ExpressionKind::Vector(targets) => {
                jme_base::with_stack(|| targets.iter().flat_map(Self::bound_names).collect())
            }
            _ => SmallVec::new(),
        }
    }
}

impl<'a> FormatPart<'a> {
    fn expressions(&'a self) -> Expressions<'a> {
        match self {
            Self::Text(_) => SmallVec::new(),
            Self::Value { value, specification } => {
                [value].into_iter().chain(specification).collect()
            }
        }
    }
}

impl<'a> Body<'a> {
    fn expressions(self) -> Expressions<'a> {
        let mut found = SmallVec::new();
        match self {
            Self::Expression(value) => found.push(value),
            Self::Block(statements) => statements.iter().for_each(|each| each.gather(&mut found)),
        }
        found
    }
}

impl<'a> Statement<'a> {
    /// Adds the outermost expressions of this statement, and of those inside it.
    fn gather(&self, found: &mut Expressions<'a>) {
        use StatementKind::*;
        jme_base::with_stack(|| match self.kind {
            Expression(value) | VarParts { value, .. } => found.push(value),
            Var { value, .. } | Return(value) => found.extend(value),
            Block(statements) => statements.iter().for_each(|each| each.gather(found)),
            If { branches, otherwise } => {
                for (condition, body) in branches {
                    found.push(condition);
                    body.gather(found);
                }
                otherwise.into_iter().for_each(|body| body.gather(found));
            }
            While { condition: value, body } | ForIn { collection: value, body, .. } => {
                found.push(value);
                body.gather(found);
            }
            For { start, condition, step, body } => {
                found.extend([start, condition, step].into_iter().flatten());
                body.gather(found);
            }
            Break | Continue => {}
        });
    }
}
