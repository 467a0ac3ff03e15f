//! Finds the pipelines that start at a reader, so that the column engine can plan each as a whole.
//!
//! ```text
//! read_csv(path) |> filter(.x > 0) |> count_by(.k)
//! ```
//!
//! is compiled as if it were
//!
//! ```text
//! outcome = _run_pipeline([[read_csv, path, ...], [filter, .x > 0], [count_by, [.k], {}]])
//! is_Vector(outcome) ? outcome[0]
//!   : (is_Table(outcome) ? outcome : read_csv(path)) |> filter(.x > 0) |> count_by(.k)
//! ```
//!
//! So the engine may give the result, or a table with only the columns that matter, or nothing. No
//! program can see a table that has not been read yet. The arguments may be evaluated twice, and so
//! a pipeline ends before the first stage in which that could make a difference.

use super::Resolver;
use super::tree::{Body, Expression, Local, Place, ResolvedKind};
use crate::language::diagnostics::Origin;
use crate::language::syntax::ast::{BinaryOperator, Literal};

const READERS: [&str; 3] = ["read_csv", "read_parquet", "read_table"];

/// The verbs that can work on a batch of rows at a time.
const STEPS: [&str; 6] = ["filter", "mutate", "select", "drop", "drop_missing", "group_by"];

/// Those that make one result of all the batches, and so end a plan.
const ENDINGS: [&str; 6] = ["summarize", "count_by", "with", "height", "head", "write_parquet"];

/// The natives that are common in a path, and only compute.
const HARMLESS: [&str; 5] = ["args", "str", "_edition_2_str", "format", "_format_part"];

/// Each stage looks back at those before it, so this keeps a very long pipeline from taking long.
const MOST_STAGES: usize = 32;

/// An argument that is nested deeper than this is not looked into.
const DEEPEST: usize = 8;

impl<'a> Resolver<'a, '_> {
    /// Gives `call`, with a plan beside it if it is the last stage of such a pipeline.
    pub(super) fn offered_to_engine(&mut self, call: Expression<'a>) -> Expression<'a> {
        let Some((stages, reader)) = self.stages(call) else { return call };
        let span = call.span;
        let mut hoisted = Vec::new();
        let plan = self.node(ResolvedKind::Vector(self.list(&stages)), span);
        let outcome = self.native_call("_run_pipeline", &[plan], span);
        let outcome = self.hoist(&mut hoisted, outcome);
        let condition = self.native_call("is_Table", &[outcome], span);
        let source = ResolvedKind::Conditional { condition, then: outcome, otherwise: reader };
        let otherwise = self.replaced(call, reader, self.node(source, reader.span));
        let index = self.literal(Literal::Int(0), span);
        let then = self.node(ResolvedKind::Index { container: outcome, index }, span);
        let condition = self.native_call("is_Vector", &[outcome], span);
        let planned = self.after(
            hoisted,
            self.node(ResolvedKind::Conditional { condition, then, otherwise }, span),
        );
        self.node(ResolvedKind::Pipeline { plain: call, planned }, span)
    }

    /// A vector for each stage, of its function and its other arguments, and the call of the reader.
    fn stages(&self, last: Expression<'a>) -> Option<(Vec<Expression<'a>>, Expression<'a>)> {
        let (mut stages, mut hoisted, mut stage) = (Vec::new(), Vec::new(), last);
        while self.origin == Origin::User && stages.len() < MOST_STAGES {
            let (function, arguments) = match *stage.kind {
                ResolvedKind::Call { function, arguments } => (function, arguments),
                _ => {
                    stage = inner(stage, &mut hoisted)?;
                    continue;
                }
            };
            let callee =
                Some(self.function(function)).filter(|callee| callee.origin == Origin::Library)?;
            let name = callee.signature.label();
            let is_reader = READERS.contains(&name) && !stages.is_empty();
            (is_reader || STEPS.contains(&name) || ENDINGS.contains(&name) && stages.is_empty())
                .then_some(())?;
            let mut parts = vec![self.node(ResolvedKind::Function(function), stage.span)];
            parts.extend(self.all_repeatable(
                arguments.get(usize::from(!is_reader)..)?,
                &hoisted,
                0,
            )?);
            stages.insert(0, self.node(ResolvedKind::Vector(self.list(&parts)), stage.span));
            if is_reader {
                return Some((stages, stage));
            }
            stage = match (name, arguments.first()?.kind) {
                // It warns of a grouped table, for which the engine makes no plan.
                ("head", &ResolvedKind::Watch { value, others: [], .. }) => value,
                _ => *arguments.first()?,
            };
        }
        None
    }

    fn all_repeatable(
        &self,
        values: &[Expression<'a>],
        hoisted: &[(Local, Expression<'a>)],
        depth: usize,
    ) -> Option<&'a [Expression<'a>]> {
        let values = values.iter().map(|&value| self.repeatable(value, hoisted, depth + 1));
        Some(self.list(&values.collect::<Option<Vec<_>>>()?))
    }

    /// The value without its temporaries, if evaluating it changes nothing and prints nothing.
    fn repeatable(
        &self,
        value: Expression<'a>,
        hoisted: &[(Local, Expression<'a>)],
        depth: usize,
    ) -> Option<Expression<'a>> {
        let all = |parts: &[Expression<'a>]| self.all_repeatable(parts, hoisted, depth);
        let one = |part| self.repeatable(part, hoisted, depth + 1);
        let kind = match *value.kind {
            _ if depth > DEEPEST => return None,
            ResolvedKind::Variable(_) => {
                return hoisted_value(value, hoisted).map_or(Some(value), one);
            }
            ResolvedKind::Literal(_) | ResolvedKind::Function(_) => return Some(value),
            ResolvedKind::Vector(parts) => ResolvedKind::Vector(all(parts)?),
            ResolvedKind::Map(parts) => ResolvedKind::Map(all(parts)?),
            ResolvedKind::Concatenate(parts, edition) => {
                ResolvedKind::Concatenate(all(parts)?, edition)
            }
            ResolvedKind::Field { container, name } => {
                ResolvedKind::Field { container: one(container)?, name }
            }
            ResolvedKind::Index { container, index } => {
                ResolvedKind::Index { container: one(container)?, index: one(index)? }
            }
            ResolvedKind::Binary { operator: operator @ BinaryOperator::Add, left, right } => {
                ResolvedKind::Binary { operator, left: one(left)?, right: one(right)? }
            }
            ResolvedKind::Call { function, arguments } if matches!(self.function(function).body, Body::Native(name) if HARMLESS.contains(&name)) => {
                ResolvedKind::Call { function, arguments: all(arguments)? }
            }
            _ => return None,
        };
        Some(self.node(kind, value.span))
    }

    /// The plain form of a pipeline, with `source` in place of its reader.
    fn replaced(
        &self,
        stage: Expression<'a>,
        reader: Expression<'a>,
        source: Expression<'a>,
    ) -> Expression<'a> {
        let inside = |part| jme_base::with_stack(|| self.replaced(part, reader, source));
        let kind = match *stage.kind {
            _ if std::ptr::eq(stage.kind, reader.kind) => return source,
            ResolvedKind::Pipeline { plain, .. } => return inside(plain),
            ResolvedKind::Watch { pitfall, value, others } => {
                ResolvedKind::Watch { pitfall, value: inside(value), others }
            }
            ResolvedKind::Let { local, value, body } => {
                ResolvedKind::Let { local, value: inside(value), body: inside(body) }
            }
            ResolvedKind::Call { function, arguments: [subject, others @ ..] } => {
                ResolvedKind::Call {
                    function,
                    arguments: self.list(&[&[inside(*subject)], others].concat()),
                }
            }
            _ => return stage,
        };
        self.node(kind, stage.span)
    }
}

/// Takes one step from the wrapping of a stage towards its call, and notes any value that is hoisted.
fn inner<'a>(
    stage: Expression<'a>,
    hoisted: &mut Vec<(Local, Expression<'a>)>,
) -> Option<Expression<'a>> {
    match *stage.kind {
        ResolvedKind::Pipeline { plain, .. } => Some(plain),
        ResolvedKind::Let { local, value, body } => {
            hoisted.push((local, value));
            Some(body)
        }
        _ => hoisted_value(stage, hoisted),
    }
}

fn hoisted_value<'a>(
    variable: Expression<'a>,
    hoisted: &[(Local, Expression<'a>)],
) -> Option<Expression<'a>> {
    let ResolvedKind::Variable(Place::Local(local)) = *variable.kind else { return None };
    hoisted.iter().find(|&&(temporary, _)| temporary == local).map(|&(_, value)| value)
}
