//! Joins the reader of `jme -t` to the pipeline that the user wrote.
//!
//! ```text
//! head(3) |> describe    read_table(...) |> head(3) |> describe
//! .mass / 1000 |> mean   read_table(...) |> with(.mass / 1000) |> mean
//! ```
//!
//! The result is an ordinary syntax tree. It is made here, and not by the loader, because only the
//! declarations of functions show whether the first stage leaves a column free.

use super::Resolver;
use super::calls::piped_arguments;
use crate::language::diagnostics::{Diagnostic, Span};
use crate::language::load::Reader;
use crate::language::syntax::ast::{
    Argument, Expression, ExpressionKind as Written, Statement, StatementKind,
};

impl<'a> Resolver<'a, '_> {
    /// Pipes the reader's table into the last statement. With no statement, it is the result.
    pub(super) fn join_reader(&mut self, reader: Reader<'a>, statements: &mut Vec<Statement<'a>>) {
        let table = self.reading(reader);
        statements.pop_if(|last| matches!(last.kind, StatementKind::Block([])));
        let pipeline = match statements.last() {
            None => table,
            Some(&Statement { kind: StatementKind::Expression(last), .. })
                if !matches!(last.kind, Written::Assign { .. }) =>
            {
                statements.pop();
                self.fed(table, last)
            }
            Some(last) => {
                let error = Diagnostic::error("a one-liner must end in a pipeline", last.span);
                self.report(error.with_help(
                    "statements may come before it, as in `least = 4000; filter(.mass > least)`",
                ));
                return;
            }
        };
        let kind = StatementKind::Expression(pipeline);
        statements.push(Statement { kind, span: pipeline.span });
        self.resolved.one_liner = self.list(statements);
    }

    fn written(&self, kind: Written<'a>, span: Span) -> &'a Expression<'a> {
        self.arena.alloc(Expression { kind, span })
    }

    fn written_call(
        &self,
        callee: &'a Expression<'a>,
        arguments: &[Argument<'a>],
        span: Span,
    ) -> &'a Expression<'a> {
        self.written(Written::Call { callee, arguments: self.list(arguments) }, span)
    }

    /// Each option is checked here, so that an error points at it and not at the whole call.
    fn reading(&mut self, Reader { paths, options, span }: Reader<'a>) -> &'a Expression<'a> {
        let function = self.find_function(Reader::FUNCTION, span);
        let (mut arguments, mut names) = (vec![Argument { name: None, value: paths }], Vec::new());
        for (option, name) in options.iter().filter_map(|option| Some((option, option.name?))) {
            names.push(name.text);
            match function.and_then(|id| self.function(id).signature.bind(1, &names).err()) {
                None => arguments.push(*option),
                Some(fault) => {
                    names.pop();
                    self.report(Diagnostic::from_fault(&fault, Some(name.span)));
                }
            }
        }
        self.written_call(self.written(Written::Name(Reader::FUNCTION), span), &arguments, span)
    }

    /// The pipeline, with `table` as the value that goes into its first stage.
    fn fed(
        &mut self,
        table: &'a Expression<'a>,
        pipeline: &'a Expression<'a>,
    ) -> &'a Expression<'a> {
        let span = pipeline.span;
        let call = match pipeline.kind {
            Written::Pipe { value, call } => {
                let value = jme_base::with_stack(|| self.fed(table, value));
                return self.written(Written::Pipe { value, call }, span);
            }
            Written::Column(None) => return table,
            _ if self.is_column_stage(table, pipeline) => {
                let with = self.written(Written::Name("with"), span);
                self.written_call(with, &[Argument { name: None, value: *pipeline }], span)
            }
            Written::Call { .. } | Written::Name(_) => pipeline,
            Written::Lambda { .. } => self.written_call(pipeline, &[], span),
            _ => {
                let error = Diagnostic::error("the first stage does not use the table", span);
                self.report(error.with_help(
                    "start with a call such as `head(3)`, or use a column, as in `mean(.x)`; \
                     `.` is the table itself, as in `height(.) / 2`",
                ));
                return table;
            }
        };
        self.written(Written::Pipe { value: table, call }, span)
    }

    /// Whether the stage has a column that is free even when the table is piped in. The table
    /// matters because it moves the arguments: `.x` in `count_by(.x)` is not the first.
    fn is_column_stage(&mut self, table: &'a Expression<'a>, stage: &'a Expression<'a>) -> bool {
        let Written::Call { callee, arguments } = stage.kind else {
            return self.has_free_column(stage);
        };
        if self
            .has_free_column(self.written(Written::Pipe { value: table, call: stage }, stage.span))
        {
            return true;
        }
        // A call that has no room for the table claims all its columns, but it may have been given
        // its data already, as `map(.name, upper)` and `filter(., .x > 0)` have.
        let Some((data, others)) = arguments.split_first() else { return false };
        matches!(data.value.kind, Written::Column(None))
            || self.has_no_room(table, callee, stage)
                && self.has_free_column(stage)
                && !others.iter().any(|other| self.has_free_column(&other.value))
    }

    fn has_no_room(
        &mut self,
        table: &Expression<'a>,
        callee: &Expression<'a>,
        stage: &'a Expression<'a>,
    ) -> bool {
        let Written::Name(name) = callee.kind else { return false };
        let (_, arguments, _) = piped_arguments(table, stage);
        let names: Vec<_> = arguments.iter().filter_map(|each| Some(each.name?.text)).collect();
        self.find_function(name, callee.span).is_some_and(|id| {
            self.function(id).signature.bind(arguments.len() - names.len(), &names).is_err()
        })
    }
}
