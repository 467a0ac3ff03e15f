//! Goes through statements and expressions in the order of a run, and gives each value its shape.
//!
//! Every function is walked once. A lambda that is given to a verb is walked by that verb, with the
//! table for its parameter. Any other lambda waits until its statement ends, and is then walked
//! with unknown parameters, as a named function is when it is first called.

use std::mem;

use foldhash::{HashMap, HashSet};
use jme_base::with_stack;
use jme_vm::bytecode::FunctionId;
use jme_vm::operators::Semantics;

use super::arguments::Arguments;
use super::changes::Changes;
use super::mistakes::{Missing, Mistakes};
use super::names::Names;
use super::shape::Shape;
use super::variables::Variables;
use super::{CURSOR, FileColumns};
use crate::language::check::survey::Survey;
use crate::language::check::traversal::{Node, chosen};
use crate::language::diagnostics::{Origin, Span};
use crate::language::resolve::tree::{
    Body, Expression, Function, Match, Place, Resolved, ResolvedKind, Statement,
};
use crate::language::syntax::ast::{BinaryOperator, Literal, ParameterKind, UnaryOperator};

/// The functions by which a program can learn whether a column exists.
const QUESTIONS: [&str; 5] = ["columns", "keys", "mhas", "try", "width"];

pub struct Walk<'r, 'a> {
    pub resolved: &'r Resolved<'a>,
    survey: &'r Survey,
    pub files: FileColumns<'r>,
    /// The resolver leaves `null` in place of what it refuses, which may have been any value.
    pub has_resolver_errors: bool,
    pub variables: Variables<'r, 'a>,
    pub mistakes: Mistakes<'a>,
    pub at_cursor: Names,
    frame: Frame<'a>,
    /// The variables that may hold the answer to a question. To read one is to ask again.
    answers: HashSet<Place>,
    /// The lambdas that the current statements have made, each with how it was reached.
    waiting: Vec<(FunctionId, Reach)>,
    /// The functions that have been walked, or are being walked.
    summaries: HashMap<FunctionId, Summary<'a>>,
}

/// How the code being walked is reached.
#[derive(Clone, Copy, Default)]
struct Reach {
    /// A test of the table's columns may keep it from running.
    is_guarded: bool,
    is_tried: bool,
    /// The innermost function around it that may be called at any time, and not just at this point
    /// of the walk.
    detached: Option<FunctionId>,
}

/// The state of the function being walked.
#[derive(Default)]
struct Frame<'a> {
    reach: Reach,
    /// What its `return`s so far give.
    result: Option<Shape<'a>>,
    /// How many times its code so far has skipped what follows, by `return`, `break` and the like.
    exits: usize,
}

/// What a call to a function tells its caller.
#[derive(Clone, Default)]
struct Summary<'a> {
    result: Shape<'a>,
    asks_question: bool,
}

impl<'r, 'a> Walk<'r, 'a> {
    pub fn new(resolved: &'r Resolved<'a>, survey: &'r Survey, files: FileColumns<'r>) -> Self {
        let changes = Changes::in_functions(resolved, survey.groups.iter().flatten().copied());
        Self {
            resolved,
            survey,
            files,
            has_resolver_errors: false,
            variables: Variables::new(resolved, changes),
            mistakes: Mistakes::default(),
            at_cursor: Names::default(),
            frame: Frame::default(),
            answers: HashSet::default(),
            waiting: Vec::new(),
            summaries: HashMap::default(),
        }
    }

    pub fn function(&self, id: FunctionId) -> &'r Function<'a> {
        &self.resolved.functions[id.0 as usize]
    }

    /// Gives the shape of the function's result.
    pub fn named_function(&mut self, id: FunctionId) -> Shape<'a> {
        let detached = (super::entry_point(self.resolved) != Some(id)).then_some(id);
        self.body(id, Shape::Unknown, Reach { detached, ..Reach::default() })
    }

    /// Calls `function` here and now, if it is a lambda, and gives the shape of its result.
    pub fn apply(&mut self, function: &Shape<'a>, argument: Shape<'a>) -> Shape<'a> {
        match *function {
            Shape::Lambda(id) => self.body(id, argument, self.frame.reach),
            _ => Shape::Unknown,
        }
    }

    /// Notes that the code takes the column `name`, and gives whether that may exist.
    pub fn take_column(&mut self, from: &Shape<'a>, name: &str, span: Span) -> bool {
        self.mistakes.loose_texts.remove(&span);
        let (columns, holder) = match from {
            Shape::Table(table) => (&table.columns, Some("table")),
            Shape::Record(record) => (&record.fields, record.is_row.then_some("row")),
            _ => return true,
        };
        if name == CURSOR {
            self.at_cursor = columns.clone();
        }
        let Some(holder) = holder.filter(|_| !columns.allows(name)) else { return true };
        let (name, columns) = (name.to_owned(), columns.clone());
        match self.frame.reach {
            Reach { is_tried: true, .. } => _ = self.mistakes.tried.insert(name),
            Reach { is_guarded: true, .. } => {}
            _ => self.mistakes.missing.push(Missing { name, span, holder, columns }),
        }
        false
    }

    fn body(&mut self, id: FunctionId, first_argument: Shape<'a>, mut reach: Reach) -> Shape<'a> {
        if let Some(summary) = self.summaries.get(&id) {
            self.mistakes.questions += usize::from(summary.asks_question);
            return summary.result.clone();
        }
        let function = self.function(id);
        let Body::Code(routine) = &function.body else { return Shape::Unknown };
        // A recursive call finds this, and so gives an unknown value.
        self.summaries.insert(id, Summary::default());
        reach.is_tried |= self.survey.may_be_tried(id, function);
        let caller = mem::replace(&mut self.frame, Frame { reach, ..Frame::default() });
        let questions = self.mistakes.questions;

        if let (Some(&(local, _)), Some(written)) =
            (routine.parameters.first(), function.parameters.first())
            && written.kind == ParameterKind::Single
        {
            self.variables.hold(Place::Local(local), first_argument);
        }
        for &local in &routine.locals {
            self.variables.hold(Place::Local(local), Shape::Null);
        }
        for default in routine.parameters.iter().filter_map(|&(_, default)| default) {
            self.branch(|walk| walk.statement(Statement::Expression(default)));
        }
        self.statement(Statement::Block(routine.statements));

        let result = mem::replace(&mut self.frame, caller).result.unwrap_or_default();
        // A function that may reach its end gives 0 or `null` there, which has no columns either.
        let result = match result {
            Shape::Table(_) | Shape::Record(_) => result,
            _ => Shape::Unknown,
        };
        let asks_question = self.mistakes.questions > questions;
        self.summaries.insert(id, Summary { result: result.clone(), asks_question });
        result
    }

    fn statement(&mut self, statement: Statement<'a>) {
        with_stack(|| match statement {
            Statement::Expression(value) | Statement::Annotate { assignment: value, .. } => {
                self.whole_expression(value);
            }
            Statement::Block(statements) => {
                statements.iter().for_each(|&each| self.statement(each))
            }
            Statement::Declare { local, value, .. } => {
                let shape = self.value_for(Place::Local(local), value, Self::whole_expression);
                self.variables.hold(Place::Local(local), shape.lasting());
            }
            Statement::Return(value) => {
                let shape = self.whole_expression(value).lasting();
                let earlier = self.frame.result.take();
                self.frame.result = Some(earlier.into_iter().fold(shape, Shape::join));
                self.frame.exits += 1;
            }
            Statement::Break | Statement::Continue => self.frame.exits += 1,
            Statement::If { branches, otherwise } => self.choice(|walk| {
                for &(condition, body) in branches {
                    walk.branch(|walk| walk.test(condition));
                    walk.branch(|walk| walk.statement(body));
                }
                if let Some(&body) = otherwise {
                    walk.branch(|walk| walk.statement(body));
                }
            }),
            Statement::Loop { condition, step, body } => self.choice(|walk| {
                walk.variables.widen_for_loop(body);
                walk.branch(|walk| {
                    if let Some(&condition) = condition {
                        walk.test(condition);
                    }
                    walk.statement(*body);
                });
                if let Some(&step) = step {
                    walk.branch(|walk| walk.whole_expression(step));
                }
            }),
            Statement::ForIn { local, collection, body } => self.choice(|walk| {
                let element = walk.test(collection).element();
                walk.variables.widen_for_loop(body);
                walk.variables.hold(Place::Local(local), element);
                walk.branch(|walk| walk.statement(*body));
            }),
            Statement::Match(matching) => _ = self.arms(matching, Self::statement),
        })
    }

    /// Walks code that may not run.
    fn branch<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        self.variables.open_branch();
        let result = walk(self);
        self.variables.close_branch();
        result
    }

    /// Walks a construct in which a [`Self::test`] decides what runs. If the construct can skip the
    /// code after it, its tests guard that code too.
    fn choice<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        let (was_guarded, exits) = (self.frame.reach.is_guarded, self.frame.exits);
        let result = walk(self);
        if self.frame.exits == exits {
            self.frame.reach.is_guarded = was_guarded;
        }
        result
    }

    fn test(&mut self, condition: Expression<'a>) -> Shape<'a> {
        let questions = self.mistakes.questions;
        let shape = self.whole_expression(condition);
        let is_never = matches!(condition.kind, ResolvedKind::Literal(Literal::Bool(false)));
        self.frame.reach.is_guarded |= is_never || self.mistakes.questions > questions;
        shape
    }

    fn arms<B: Copy, T>(&mut self, matching: &Match<'a, B>, body: fn(&mut Self, B) -> T) -> Vec<T> {
        self.choice(|walk| {
            walk.test(matching.subject);
            let results = matching.arms.iter().map(|arm| {
                if let Some(guard) = arm.guard {
                    walk.branch(|walk| walk.test(guard));
                }
                walk.branch(|walk| body(walk, arm.body))
            });
            results.collect()
        })
    }

    /// Walks an expression, and then those of its lambdas that no verb has called.
    fn whole_expression(&mut self, expression: Expression<'a>) -> Shape<'a> {
        let earlier = self.waiting.len();
        let shape = self.expression(expression);
        for (id, reach) in self.waiting.split_off(earlier) {
            self.body(id, Shape::Unknown, Reach { detached: Some(id), ..reach });
        }
        shape
    }

    fn expression(&mut self, expression: Expression<'a>) -> Shape<'a> {
        with_stack(|| self.shape_of(expression))
    }

    fn shape_of(&mut self, expression: Expression<'a>) -> Shape<'a> {
        let span = expression.span;
        match *expression.kind {
            ResolvedKind::Literal(Literal::Null) if !self.has_resolver_errors => Shape::Null,
            ResolvedKind::Literal(Literal::Int(_)) => Shape::Position,
            ResolvedKind::Literal(Literal::String(text)) => {
                self.mistakes.loose_texts.insert(span, text);
                Shape::Text(text, span)
            }
            ResolvedKind::Variable(place) => self.read(place),
            ResolvedKind::Function(id) if self.function(id).signature.name.is_none() => {
                self.waiting.push((id, self.frame.reach));
                Shape::Lambda(id)
            }
            ResolvedKind::Function(id) => {
                self.mention(id);
                Shape::Unknown
            }
            ResolvedKind::Vector(elements) => {
                Shape::List(elements.iter().map(|&element| self.expression(element)).collect())
            }
            ResolvedKind::Map(entries) => {
                let entry = |&[key, value]: &[_; 2]| (self.key(key), self.expression(value));
                Shape::Entries(entries.as_chunks().0.iter().map(entry).collect())
            }
            ResolvedKind::Unary { operator: UnaryOperator::Not, operand } => {
                self.expression(operand);
                Shape::Selection
            }
            ResolvedKind::Binary { operator, left, right } => self.binary(operator, left, right),
            ResolvedKind::Conditional { condition, then, otherwise } => self.choice(|walk| {
                walk.test(condition);
                let then = walk.branch(|walk| walk.expression(then));
                then.join(walk.branch(|walk| walk.expression(otherwise)))
            }),
            ResolvedKind::Match(matching) => {
                let arms = self.arms(matching, Self::expression);
                arms.into_iter().map(Shape::lasting).reduce(Shape::join).unwrap_or_default()
            }
            ResolvedKind::Assign { place, value } => {
                let shape = self.value_for(place, value, Self::expression).lasting();
                self.variables.assign(place, shape.clone());
                shape
            }
            ResolvedKind::Update { root, path, value } => {
                self.update(root, path, value);
                Shape::Unknown
            }
            ResolvedKind::Field { container, name } => {
                let container = self.expression(container);
                self.take_column(&container, name, span);
                if matches!(container, Shape::Table(_)) { Shape::Selection } else { Shape::Unknown }
            }
            ResolvedKind::Index { container, index } => self.index(container, index),
            ResolvedKind::Watch { value, .. } => self.expression(value),
            ResolvedKind::Let { local, value, body } => {
                let shape = self.value_for(Place::Local(local), value, Self::expression);
                self.variables.hold(Place::Local(local), shape);
                self.expression(body)
            }
            ResolvedKind::Call { function, arguments } => self.call(function, arguments, span),
            ResolvedKind::CallValue { callee, fallback, arguments, .. } => {
                arguments.iter().rev().for_each(|&argument| _ = self.expression(argument));
                if let Some(id) = fallback {
                    self.mention(id);
                }
                match *callee.kind {
                    // This is how the prompt calls a user's function.
                    ResolvedKind::Function(id) if self.function(id).signature.name.is_some() => {
                        self.mention(id)
                    }
                    _ => {
                        self.expression(callee);
                        Shape::Unknown
                    }
                }
            }
            ResolvedKind::Pipeline { plain, .. } => self.expression(plain),
            ResolvedKind::ByDialect { classic, extended } => {
                self.expression(chosen(self.resolved, classic, extended))
            }
            _ => {
                for child in Node::Expression(expression).children(self.resolved) {
                    if let Node::Expression(child) = child {
                        self.expression(child);
                    }
                }
                Shape::Unknown
            }
        }
    }

    fn read(&mut self, place: Place) -> Shape<'a> {
        self.mistakes.questions += usize::from(self.answers.contains(&place));
        match self.frame.reach.detached {
            Some(function) => self.variables.read_within(function, place),
            None => self.variables.read(place),
        }
    }

    /// Walks the value that a variable is given, and notes whether it depends on a question.
    fn value_for(
        &mut self,
        place: Place,
        value: Expression<'a>,
        walk: fn(&mut Self, Expression<'a>) -> Shape<'a>,
    ) -> Shape<'a> {
        let questions = self.mistakes.questions;
        let shape = walk(self, value);
        let is_answer = self.mistakes.questions > questions || self.frame.reach.is_guarded;
        if is_answer && !matches!(shape, Shape::Table(_)) {
            self.answers.insert(place);
        }
        shape
    }

    /// Walks an expression that gives a column or a field its name.
    fn key(&mut self, key: Expression<'a>) -> Shape<'a> {
        let shape = self.expression(key);
        self.mistakes.loose_texts.remove(&key.span);
        shape
    }

    fn binary(
        &mut self,
        operator: BinaryOperator,
        left: Expression<'a>,
        right: Expression<'a>,
    ) -> Shape<'a> {
        if matches!(operator, BinaryOperator::And | BinaryOperator::Or) {
            self.choice(|walk| {
                walk.test(left);
                walk.branch(|walk| walk.expression(right));
            });
            return Shape::Selection;
        }
        match (self.expression(left), self.expression(right)) {
            _ if operator == BinaryOperator::Range => Shape::Range,
            _ if matches!(operator.semantics(), Semantics::Comparison(_)) => Shape::Selection,
            (Shape::Position, Shape::Position) => Shape::Position,
            _ => Shape::Unknown,
        }
    }

    fn index(&mut self, container: Expression<'a>, index: Expression<'a>) -> Shape<'a> {
        match (self.expression(container), self.expression(index)) {
            // A map is not checked here, since it gives `null` for a key that it lacks.
            (table @ Shape::Table(_), Shape::Text(name, span)) => {
                self.take_column(&table, name, span);
                Shape::Selection
            }
            (container, Shape::Position) => container.element(),
            (container, Shape::Range | Shape::Selection | Shape::List(_) | Shape::Records(_)) => {
                container.subset()
            }
            _ => Shape::Unknown,
        }
    }

    fn update(&mut self, root: Expression<'a>, path: &[Expression<'a>], value: Expression<'a>) {
        self.expression(value);
        let path: Vec<_> = path.iter().map(|&key| self.key(key)).collect();
        let before = self.expression(root);
        if let (
            Shape::Table(_),
            [Shape::Text(name, span), _, ..] | [_, Shape::Text(name, span), ..],
        ) = (&before, &path[..])
        {
            self.take_column(&before, name, *span);
        }
        if let (&ResolvedKind::Variable(place), [key, deeper @ ..]) = (root.kind, &path[..]) {
            self.variables.assign(place, before.updated(key.text(), !deeper.is_empty()));
        }
    }

    fn call(&mut self, id: FunctionId, written: &'a [Expression<'a>], span: Span) -> Shape<'a> {
        let mut shapes: Vec<_> = written.iter().rev().map(|&each| self.expression(each)).collect();
        shapes.reverse();
        // The defaults that the resolver has filled in are no strings of the program's.
        self.mistakes.loose_texts.remove(&span);
        let (function, result) = (self.function(id), self.mention(id));
        match function.origin {
            Origin::User => result,
            Origin::Library => self.library_call(&Arguments { function, written, shapes, span }),
        }
    }

    /// Allows for a call to a named function, and gives the shape of its result if it is the
    /// user's.
    fn mention(&mut self, id: FunctionId) -> Shape<'a> {
        let function = self.function(id);
        match (function.origin, function.signature.label()) {
            (Origin::User, _) => return self.named_function(id),
            (_, "error" | "exit") => self.frame.exits += 1,
            (_, name) => self.mistakes.questions += usize::from(QUESTIONS.contains(&name)),
        }
        Shape::Unknown
    }
}
