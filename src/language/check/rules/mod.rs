//! The typing rules: what each kind of constraint demands of its inputs, and what it gives.
//!
//! The rules for operators mirror those of the machine, and `tests/suite/check/signatures.rs`
//! compares the two. A rule keeps nothing from one application to the next. When it knows too
//! little of its operands it gives `None`, and the solver applies it again once they are widened.

mod calls;
mod containers;
mod enums;
mod fitting;
mod flow;
mod guessing;
mod operators;
mod pitfalls;
mod signatures;
mod values;

pub use guessing::{GUESS_ORDERS, Guess, Guessing};

use super::annotations::Annotation;
use super::constraints::{Constraint, Rule};
use super::declarations::{Blame, Declarations, Substitution};
use super::problems::{Checked, Problem};
use super::program::Program;
use super::types::{Head, Printer, Type, Types};
use crate::language::diagnostics::{Diagnostic, Span};

/// All that a rule may use while it is applied to one constraint. It can neither see nor add
/// other constraints, and affects them only by widening types.
pub struct Rules<'s, 'a> {
    pub program: &'a Program<'a>,
    pub types: &'s mut Types<'a>,
    pub declarations: &'s mut Declarations<'a>,
    /// The place of the constraint.
    pub here: Span,
    /// The code that the constraint stands for may never run.
    pub is_in_doubt: bool,
    /// Whether a `Num` may stand where an `Int` must.
    pub accepts_num_as_int: bool,
    /// What may be assumed of an unknown operand, if the solver is guessing.
    pub guessing: Option<&'s mut Guessing>,
}

impl<'a> Rules<'_, 'a> {
    /// Widens the constraint's outputs to suit its inputs, and gives what is wrong with it.
    pub fn apply(&mut self, constraint: Constraint<'a>) -> Vec<Problem> {
        let mut problems = Vec::new();
        if let Err(problem) = self.dispatch(constraint, &mut problems) {
            problems.push(problem);
        }
        problems
    }

    /// Most rules stop at their first problem. That for a signature adds one to `problems` for each
    /// argument that does not fit.
    fn dispatch(&mut self, constraint: Constraint<'a>, problems: &mut Vec<Problem>) -> Checked<()> {
        let Constraint { rule, inputs, outputs, .. } = constraint;
        let result = match rule {
            Rule::Flow(holder) => return self.flow_into(inputs[0], outputs[0], holder),
            Rule::Unary(symbol) => self.unary(symbol, inputs[0].of, outputs[0])?,
            Rule::Binary(operator) => {
                self.binary(operator, [inputs[0].of, inputs[1].of], outputs[0])?
            }
            Rule::Condition => return self.condition(inputs[0].of),
            Rule::Expect(role, head) => return self.expect(inputs[0], role, head),
            Rule::Index => self.index(inputs[0].of, inputs[1])?,
            Rule::Field(name) => self.field(inputs[0].of, name)?,
            Rule::Store => return self.store(inputs[0].of, inputs[1], inputs[2]),
            Rule::Iterate => self.iterate(inputs[0].of)?,
            Rule::LostUpdate(name) => return self.lost_update(name, inputs[0].of, &inputs[1..]),
            Rule::Pitfall(pitfall) => return self.pitfall(pitfall, inputs),
            Rule::RoundedDivision => return self.rounded_division(inputs),
            Rule::Call { names, has_fallback } => {
                self.call(inputs[0], &inputs[1..], names, has_fallback)?
            }
            Rule::Signature { function, positions, variables } => {
                self.signature(function, positions, variables, constraint, problems)
            }
            Rule::Annotation { annotation, holder, variables } => {
                let substitution = Substitution { names: variables, types: outputs };
                return self.annotation(inputs[0], annotation, holder, substitution);
            }
            Rule::Unpack(test) => return self.unpack(inputs[0].of, test, outputs),
            Rule::Cover(patterns) => return self.cover(inputs[0].of, patterns),
        };
        match (result, outputs.last()) {
            (Some(result), Some(&output)) => self.flow_result(result, output),
            _ => Ok(()),
        }
    }

    /// Makes a type that has no parts.
    fn plain(&mut self, head: Head) -> Type {
        self.types.plain(head, self.here)
    }

    /// Makes the type of a vector, a matrix or a map with those elements.
    fn container_of(&mut self, head: Head, element: Type) -> Type {
        self.types.compound(head, &[element], self.here)
    }

    /// Makes a type whose parts are all unknown.
    fn blank(&mut self, head: Head) -> Type {
        let parts: Vec<_> = (0..self.program.arity(head)).map(|_| self.types.unknown()).collect();
        self.types.compound(head, &parts, self.here)
    }

    /// Makes the type that an annotation stands for.
    fn declared_type(&mut self, annotation: Annotation<'a>, substitution: Substitution) -> Type {
        let blame = Blame::Annotation { otherwise: self.here };
        self.declarations.build(self.types, annotation, substitution, blame)
    }

    /// Gives a type that is still unknown the head that its use calls for. The default mode learns
    /// only from values, so there this does nothing.
    pub fn improve(&mut self, unknown: Type, head: Head) {
        if self.types.mode.unifies() && self.types.peek(unknown).head.is_open() {
            let blank = self.blank(head);
            let shape = self.types.peek(blank);
            self.types.reshape(unknown, shape, self.here);
        }
    }

    fn noun(&mut self, of: Type) -> String {
        Printer { program: self.program, types: self.types }.noun(of)
    }

    /// Makes an error that also shows where each of the `culprits` got its type.
    fn problem(&mut self, message: String, span: Span, culprits: &[Type]) -> Problem {
        let mut problem = Problem::from(Diagnostic::error(message, span));
        for &culprit in culprits {
            let (head, origin) = (self.types.peek(culprit).head, self.types.origin(culprit));
            problem.is_easily_guarded |= head == Head::Null;
            let is_shown =
                origin == span || problem.diagnostic.related.iter().any(|&(at, _)| at == origin);
            if !is_shown && !matches!(head, Head::Unknown | Head::Any) && origin != Span::default()
            {
                problem = problem.with_related(origin, format!("this is {}", self.noun(culprit)));
            }
        }
        problem
    }
}
