//! Expressions, apart from calls and assignments.

use jme_base::with_stack;

use super::Walk;
use crate::language::check::Mode;
use crate::language::check::annotations::{ANY, Annotation, Meaning, add_variables};
use crate::language::check::constraints::{Certainty, Holder, Operand, Rule};
use crate::language::check::environment::Binding;
use crate::language::check::pitfalls::may_lose_remainder;
use crate::language::check::traversal::chosen;
use crate::language::check::types::{Head, Type};
use crate::language::diagnostics::Span;
use crate::language::resolve::tree::{Expression, ResolvedKind};
use crate::language::syntax::ast::{BinaryOperator, Literal, UnaryOperator};

/// The annotation that an expression is expected to fit, if it has no type variables. It is pushed
/// down to the parts of the expression, which are checked one by one. That is how `[1, "a"]` can be
/// accepted as a `Vector<Any>`, and be refused as a `Vector<Int>`.
type Hint<'a> = Option<Annotation<'a>>;

/// The truth of a condition that is a literal.
pub(super) fn constant(condition: Expression) -> Option<bool> {
    match *condition.kind {
        ResolvedKind::Literal(Literal::Bool(truth)) => Some(truth),
        ResolvedKind::Literal(Literal::Int(int)) => Some(int != 0),
        ResolvedKind::Literal(Literal::Float(float)) => Some(float != 0.0),
        _ => None,
    }
}

impl<'a> Walk<'_, 'a> {
    pub(super) fn operand(&mut self, expression: Expression<'a>) -> Operand {
        self.operand_for(expression, None)
    }

    pub(super) fn operand_for(
        &mut self,
        expression: Expression<'a>,
        annotation: Option<Annotation<'a>>,
    ) -> Operand {
        let hint = annotation.filter(|annotation| {
            let mut variables = Vec::new();
            add_variables(annotation, &mut variables);
            variables.is_empty()
        });
        Operand { of: with_stack(|| self.expression(expression, hint)), span: expression.span }
    }

    pub(super) fn annotated(
        &mut self,
        value: Expression<'a>,
        annotation: Annotation<'a>,
        holder: Holder<'a>,
    ) {
        let value = self.operand_for(value, Some(annotation));
        self.hold_to(value, annotation, holder, value.span);
    }

    /// Walks one of several values that share `place`, such as the elements of a vector. With a
    /// hint, the value is checked against that instead.
    pub(super) fn contribute(
        &mut self,
        value: Expression<'a>,
        place: Type,
        hint: Hint<'a>,
        holder: Holder<'a>,
    ) {
        match hint {
            Some(annotation) => self.annotated(value, annotation, holder),
            None => {
                let value = self.operand(value);
                self.put(value, place, holder);
            }
        }
    }

    fn place_for(&mut self, hint: Hint<'a>) -> Type {
        match hint {
            Some(annotation) => self.declared_type(annotation),
            None => self.solver.types.unknown(),
        }
    }

    fn expression(&mut self, Expression { kind, span }: Expression<'a>, hint: Hint<'a>) -> Type {
        match *kind {
            // This `null` may stand in for something that the resolver has refused.
            ResolvedKind::Literal(Literal::Null) if self.program.has_resolver_errors => {
                self.solver.types.plain(Head::Any, span)
            }
            ResolvedKind::Literal(literal) => {
                self.solver.types.plain(Head::of_literal(literal), span)
            }
            ResolvedKind::Absent => self.solver.types.plain(Head::Any, span),
            ResolvedKind::Variable(place) => self.read(place, span),
            ResolvedKind::Function(function) => self.function_expression(function, span),
            ResolvedKind::Concatenate(parts, _) => {
                parts.iter().for_each(|&part| _ = self.operand(part));
                self.solver.types.plain(Head::String, span)
            }
            ResolvedKind::Vector(elements) => self.collection(Head::Vector, elements, hint, span),
            ResolvedKind::Matrix { cells, .. } => self.collection(Head::Matrix, cells, hint, span),
            ResolvedKind::Map(entries) => self.collection(Head::Map, entries, hint, span),
            ResolvedKind::NewVector { length } => self.sized(Head::Vector, &[length], span),
            ResolvedKind::NewMatrix { rows, columns } => {
                self.sized(Head::Matrix, &[rows, columns], span)
            }
            ResolvedKind::Unary { operator, operand } => {
                let (symbol, operand) =
                    (if operator == UnaryOperator::Not { "!" } else { "-" }, self.operand(operand));
                self.derive(Rule::Unary(symbol), &[operand], span)
            }
            ResolvedKind::Binary { operator, left, right } => {
                self.operation(operator, left, right, span)
            }
            ResolvedKind::Conditional { condition, then, otherwise } => {
                let (answer, result) = (self.test(condition), self.place_for(hint));
                let [first, second] =
                    [(then, false), (otherwise, true)].map(|(value, skipped_by)| {
                        let walk = |this: &mut Self| {
                            this.contribute(value, result, hint, Holder::Branches)
                        };
                        self.branch(Certainty::Doubtful, answer == Some(skipped_by), walk)
                    });
                self.path.is_live = first || second;
                result
            }
            ResolvedKind::Assign { place, value } => self.assign(place, value),
            ResolvedKind::Update { root, path, value } => self.update(root, path, value, span),
            ResolvedKind::Index { container, index } => {
                let operands = [self.operand(container), self.operand(index)];
                self.derive(Rule::Index, &operands, span)
            }
            ResolvedKind::Field { container, name } => {
                let container = self.operand(container);
                self.derive(Rule::Field(name), &[container], span)
            }
            ResolvedKind::Call { function, arguments } => {
                self.direct_call(function, arguments, span)
            }
            ResolvedKind::CallValue { callee, fallback, arguments, names } => {
                self.value_call(callee, fallback, arguments, names, span)
            }
            ResolvedKind::ByDialect { classic, extended } => {
                self.expression(chosen(self.program.resolved, classic, extended), hint)
            }
            ResolvedKind::Pipeline { plain, .. } => self.expression(plain, hint),
            ResolvedKind::Watch { pitfall, value, others } => {
                let value = self.operand_for(value, hint);
                if self.mode() == Mode::Default && self.program.resolved.watches_for(pitfall) {
                    let mut watched = vec![value];
                    watched.extend(others.iter().map(|&other| self.operand(other)));
                    let place = self.program.resolved.pitfalls[pitfall as usize].warning.span;
                    self.require(Rule::Pitfall(pitfall), &watched, &[], place.unwrap_or(span));
                }
                value.of
            }
            ResolvedKind::Let { local, value, body } => {
                let value = self.operand(value);
                self.bind_local(local, Binding::Monomorphic(value.of));
                self.operand_for(body, hint).of
            }
            ResolvedKind::Match(matching) => {
                let result = self.place_for(hint);
                self.matching(matching, |this, body| {
                    this.contribute(body, result, hint, Holder::Branches)
                });
                result
            }
            ResolvedKind::Apply { callee: first, arguments: second }
            | ResolvedKind::Attempt { value: first, handler: second } => {
                let (any, operands) = (
                    self.solver.types.plain(Head::Any, span),
                    [self.operand(first), self.operand(second)],
                );
                operands.into_iter().for_each(|operand| self.put(operand, any, Holder::Branches));
                any
            }
        }
    }

    /// Checks a condition, and gives its answer if that is always the same.
    pub(super) fn test(&mut self, condition: Expression<'a>) -> Option<bool> {
        let outer = std::mem::replace(&mut self.frame.is_in_condition, true);
        let operand = self.operand(condition);
        self.frame.is_in_condition = outer;
        self.require(Rule::Condition, &[operand], &[], condition.span);
        constant(condition)
    }

    fn expect_of(&mut self, value: Expression<'a>, role: &'static str, head: Head) {
        let operand = self.operand(value);
        self.require(Rule::Expect(role, head), &[operand], &[], value.span);
    }

    fn collection(
        &mut self,
        head: Head,
        items: &[Expression<'a>],
        hint: Hint<'a>,
        span: Span,
    ) -> Type {
        let hint = hint.and_then(|hint| match self.program.meaning(hint) {
            Meaning::Shaped(wanted, inside) if wanted == head => {
                Some(inside.first().unwrap_or(ANY))
            }
            Meaning::Any => Some(ANY),
            _ => None,
        });
        let element = self.place_for(hint);
        for (position, &item) in items.iter().enumerate() {
            match head {
                Head::Map if position % 2 == 0 => self.expect_of(item, "a map's key", Head::String),
                Head::Map => self.contribute(item, element, hint, Holder::Values),
                _ => self.contribute(item, element, hint, Holder::Elements),
            }
        }
        self.solver.types.compound(head, &[element], span)
    }

    fn sized(&mut self, head: Head, sizes: &[Expression<'a>], span: Span) -> Type {
        sizes.iter().for_each(|&size| self.expect_of(size, "a size", Head::Int));
        let element = self.solver.types.unknown();
        self.solver.types.compound(head, &[element], span)
    }

    fn operation(
        &mut self,
        operator: BinaryOperator,
        left: Expression<'a>,
        right: Expression<'a>,
        span: Span,
    ) -> Type {
        let is_null = |side: Expression| matches!(side.kind, ResolvedKind::Literal(Literal::Null));
        let operands = match operator {
            BinaryOperator::Range => {
                [left, right]
                    .into_iter()
                    .for_each(|end| self.expect_of(end, "the end of a range", Head::Int));
                let element = self.solver.types.plain(Head::Int, span);
                return self.solver.types.compound(Head::Vector, &[element], span);
            }
            BinaryOperator::Equal | BinaryOperator::NotEqual
                if (is_null(left) || is_null(right)) && !self.program.has_resolver_errors =>
            {
                [left, right].into_iter().for_each(|side| _ = self.operand(side));
                return self.solver.types.plain(Head::Bool, span);
            }
            BinaryOperator::And | BinaryOperator::Or => {
                let truths = |this: &mut Self, side: Expression<'a>| {
                    let operand = this.operand(side);
                    Operand {
                        of: this.derive(Rule::Unary(operator.symbol()), &[operand], side.span),
                        ..operand
                    }
                };
                let mut operands = [truths(self, left); 2];
                let is_skipped = constant(left) == Some(operator == BinaryOperator::Or);
                self.branch(Certainty::Doubtful, is_skipped, |this| {
                    operands[1] = truths(this, right)
                });
                operands
            }
            _ => [self.operand(left), self.operand(right)],
        };
        if operator == BinaryOperator::Divide
            && self.mode() == Mode::Default
            && may_lose_remainder(self.program, [left, right], span)
        {
            self.require(Rule::RoundedDivision, &operands, &[], span);
        }
        self.derive(Rule::Binary(operator), &operands, span)
    }
}
