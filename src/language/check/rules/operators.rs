//! The rules for operators and conditions.
//!
//! An operator works through vectors and matrices element by element, so its rule goes down through
//! the operands' types until it reaches single values, and wraps the result in the same layers.

use super::{Guess, Rules};
use crate::language::check::Mode;
use crate::language::check::constraints::Operand;
use crate::language::check::problems::{Checked, Problem};
use crate::language::check::types::{Head, Shape, Type};
use crate::language::syntax::ast::BinaryOperator as Operator;

/// How many layers of vectors an operator is followed through. There must be a limit, because in
/// `x = [x * 2]` the layers never end.
pub(super) const DEEPEST: usize = 8;

fn is_equality(operator: Operator) -> bool {
    matches!(operator, Operator::Equal | Operator::NotEqual)
}

fn is_ordering(operator: Operator) -> bool {
    matches!(
        operator,
        Operator::Less | Operator::LessEqual | Operator::Greater | Operator::GreaterEqual
    )
}

fn is_logic(operator: Operator) -> bool {
    matches!(operator, Operator::And | Operator::Or)
}

fn is_arithmetic(operator: Operator) -> bool {
    !is_equality(operator) && !is_ordering(operator) && !is_logic(operator)
}

fn gives_float(operator: Operator) -> bool {
    matches!(operator, Operator::Power | Operator::TrueDivide)
}

/// The operands do not suit the operator.
struct Unsuited;

impl<'a> Rules<'_, 'a> {
    fn is_truth(&self, head: Head) -> bool {
        head == Head::Bool || head.is_number() && self.types.mode != Mode::Strict
    }

    pub(super) fn condition(&mut self, value: Type) -> Checked<()> {
        let help = match self.types.look(value).head {
            Head::Unknown => return self.assume(Guess::Truth, value, Head::Bool).map(drop),
            head if head == Head::Any || self.is_truth(head) => return Ok(()),
            head if head.has_cells() => {
                "`all(...)` or `any(...)` gives one answer, and `where(mask, a, b)` chooses element by element"
            }
            Head::Null => "to ask whether a value is there, write `x != null`",
            _ => "compare it with something, as in `x == y`",
        };
        let wanted = if self.types.mode == Mode::Strict { "a Bool" } else { "a Bool or a number" };
        let message = format!("a condition must be {wanted}, but this is {}", self.noun(value));
        Err(self.problem(message, self.here, &[value]).with_help(help))
    }

    /// Whether a value with that head may stand where an Int must.
    pub(super) fn is_whole(&self, head: Head) -> bool {
        head == Head::Int || head == Head::Num && self.accepts_num_as_int
    }

    pub(super) fn expect(&mut self, value: Operand, role: &str, wanted: Head) -> Checked<()> {
        if wanted == Head::Int {
            self.note_whole(value.of);
        }
        match self.types.look(value.of).head {
            Head::Unknown => self.improve(value.of, wanted),
            head if head == Head::Any || head == wanted => {}
            head if wanted == Head::Int && self.is_whole(head) => {}
            _ => {
                let wanted = self.plain(wanted);
                let message = format!(
                    "{role} must be {}, but this is {}",
                    self.noun(wanted),
                    self.noun(value.of)
                );
                return Err(self.problem(message, value.span, &[value.of]));
            }
        }
        Ok(())
    }

    pub(super) fn unary(
        &mut self,
        symbol: &str,
        operand: Type,
        output: Type,
    ) -> Checked<Option<Type>> {
        if self.types.look(operand).head == Head::Unknown {
            self.guess_shape_of(operand, output);
        }
        self.unary_at(symbol, operand, 0).map_err(|Unsuited| {
            let message = format!("cannot use `{symbol}` on {}", self.noun(operand));
            self.problem(message, self.here, &[operand])
        })
    }

    fn unary_at(
        &mut self,
        symbol: &str,
        operand: Type,
        depth: usize,
    ) -> Result<Option<Type>, Unsuited> {
        let (Shape { head, parts }, negates) = (self.types.look(operand), symbol == "-");
        let result = match head {
            Head::Unknown => {
                let (guess, head) =
                    if negates { (Guess::Scalar, Head::Num) } else { (Guess::Truth, Head::Bool) };
                return self.assume(guess, operand, head).map_err(|_| Unsuited);
            }
            _ if head == Head::Any || depth == DEEPEST => Head::Any,
            Head::Null if depth > 0 => Head::Null,
            // `&&` and `||` do not reach into vectors of vectors.
            _ if head.has_cells() && (depth == 0 || symbol.len() == 1) => {
                let element = self.unary_at(symbol, parts[0], depth + 1)?;
                return Ok(Some(self.filled_with(head, element)));
            }
            _ if negates && head.is_number() => head,
            _ if !negates && self.is_truth(head) => Head::Bool,
            _ => return Err(Unsuited),
        };
        Ok(Some(self.plain(result)))
    }

    /// Makes the type of a container whose elements may not be known yet.
    pub(super) fn filled_with(&mut self, head: Head, element: Option<Type>) -> Type {
        let element = element.unwrap_or_else(|| self.types.unknown());
        self.container_of(head, element)
    }

    pub(super) fn binary(
        &mut self,
        operator: Operator,
        sides: [Type; 2],
        output: Type,
    ) -> Checked<Option<Type>> {
        let heads = sides.map(|side| self.types.look(side).head);
        if is_logic(operator) && heads[0] == Head::Bool {
            // A single Bool on the left may short-circuit, and then the result is a single Bool.
            let settled = self.plain(Head::Bool);
            self.flow_result(settled, output)?;
        }
        if !heads.iter().any(|head| head.has_cells())
            && let Some(unknown) = heads.iter().position(|&head| head == Head::Unknown)
        {
            self.guess_shape_of(sides[unknown], output);
        }
        if is_arithmetic(operator) && !gives_float(operator) && self.must_be_whole(output) {
            sides.into_iter().for_each(|side| self.guess_whole(side));
        }
        self.binary_at(operator, sides, 0).map_err(|Unsuited| self.unsuited(operator, sides))
    }

    fn binary_at(
        &mut self,
        operator: Operator,
        sides: [Type; 2],
        depth: usize,
    ) -> Result<Option<Type>, Unsuited> {
        let [left, right] = sides.map(|side| self.types.look(side));
        let either = |head| left.head == head || right.head == head;
        let result = if either(Head::Null) && depth > 0 {
            if is_logic(operator) { Head::Bool } else { Head::Null }
        } else if either(Head::Null) {
            is_equality(operator).then_some(Head::Bool).ok_or(Unsuited)?
        } else if either(Head::Unknown) {
            return Ok(self.guess_operands(operator, sides));
        } else if depth == DEEPEST {
            Head::Any
        } else if let Some(cells) =
            [left.head, right.head].into_iter().find(|head| head.has_cells())
        {
            if either(Head::Vector) && either(Head::Matrix) {
                return Err(Unsuited);
            }
            let inside =
                |shape: Shape, side| if shape.head.has_cells() { shape.parts[0] } else { side };
            let element = self.binary_at(
                operator,
                [inside(left, sides[0]), inside(right, sides[1])],
                depth + 1,
            )?;
            // The result may be a single Bool after all. `Any` may be `null`, which `==` compares
            // with the whole vector, or a Bool on the left of `&&`, which short-circuits.
            let may_be_one = is_equality(operator) && either(Head::Any)
                || is_logic(operator) && left.head == Head::Any;
            if !may_be_one {
                return Ok(Some(self.filled_with(cells, element)));
            }
            Head::Any
        } else {
            self.on_scalars(operator, sides, [left.head, right.head], depth).ok_or(Unsuited)?
        };
        Ok(Some(self.plain(result)))
    }

    fn on_scalars(
        &mut self,
        operator: Operator,
        sides: [Type; 2],
        heads: [Head; 2],
        depth: usize,
    ) -> Option<Head> {
        let suits = |head: Head| match head {
            _ if head == Head::Any || head.is_number() || is_equality(operator) => true,
            Head::String => operator == Operator::Add || is_ordering(operator),
            Head::Bool => !is_arithmetic(operator),
            Head::Date => is_ordering(operator),
            _ => false,
        };
        if !heads.into_iter().all(suits) {
            return None;
        }
        let joined = heads[0].joined(heads[1]);
        match heads {
            // `Any` may be a vector, and then so is the result.
            [Head::Any, _] | [_, Head::Any] => Some(Head::Any),
            _ if is_equality(operator) => {
                let is_allowed = match heads {
                    _ if self.types.mode == Mode::Strict => {
                        let both = self.types.unknown();
                        sides.into_iter().all(|side| self.types.flow(side, both).is_ok())
                    }
                    [Head::Date, Head::String] | [Head::String, Head::Date] => false,
                    [Head::Function(_), Head::Function(_)] => true,
                    _ => depth == 0 || joined.is_some(),
                };
                is_allowed.then_some(Head::Bool)
            }
            _ if !is_arithmetic(operator) => joined.map(|_| Head::Bool),
            _ if gives_float(operator) || heads.contains(&Head::Float) => {
                joined.map(|_| Head::Float)
            }
            _ => joined,
        }
    }

    /// An operand that is still unknown is taken to be like the other, or else a number.
    fn guess_operands(&mut self, operator: Operator, sides: [Type; 2]) -> Option<Type> {
        let heads = sides.map(|side| self.types.look(side).head);
        let (unknown, other) = if heads[0] == Head::Unknown { (0, 1) } else { (1, 0) };
        match (self.guess()?, heads[other]) {
            (_, Head::String) if operator == Operator::Add => {
                self.improve(sides[unknown], Head::String)
            }
            (Guess::Truth, _) if is_logic(operator) => self.improve(sides[unknown], Head::Bool),
            (Guess::Scalar, Head::Any) if !is_arithmetic(operator) => {
                return Some(self.plain(Head::Any));
            }
            (Guess::Scalar, Head::Unknown) if is_equality(operator) => {
                self.types.unify(sides[0], sides[1]).ok()?;
                return Some(self.plain(Head::Bool));
            }
            (Guess::Scalar, _) if is_logic(operator) => {}
            (Guess::Scalar, head) if head.has_cells() => {
                let element = self.types.look(sides[other]).parts[0];
                return self.guess_operands(operator, [sides[unknown], element]).and(None);
            }
            (Guess::Scalar, head)
                if is_arithmetic(operator) || head.is_number() || head == Head::Unknown =>
            {
                self.improve(sides[unknown], Head::Num);
            }
            (Guess::Scalar, _) => self.types.flow(sides[other], sides[unknown]).ok()?,
            _ => {}
        }
        None
    }

    fn unsuited(&mut self, operator: Operator, sides: [Type; 2]) -> Problem {
        let (symbol, [left, right]) = (operator.symbol(), sides.map(|side| self.noun(side)));
        let message = match is_equality(operator) || is_ordering(operator) {
            true => format!("cannot compare {left} and {right} with `{symbol}`"),
            false => format!("cannot use `{symbol}` on {left} and {right}"),
        };
        let problem = self.problem(message, self.here, &sides);
        match sides.map(|side| self.types.peek(side).head) {
            [Head::String, Head::Date] | [Head::Date, Head::String] if !is_arithmetic(operator) => {
                problem.with_help("`date(s)` makes a Date of text")
            }
            [Head::String, other] | [other, Head::String] if other.is_number() => {
                problem.with_help("`str(x)` makes text of a value, and `float(s)` a number of text")
            }
            [Head::Date, _] | [_, Head::Date] if is_arithmetic(operator) => problem.with_help(
                "`add_days(d, n)` moves a Date, and `days_between(start, end)` subtracts two",
            ),
            _ => problem,
        }
    }
}
