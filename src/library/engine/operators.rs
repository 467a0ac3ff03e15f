//! Plans the operators and `? :`.
//!
//! An operator treats a `null` element as unknown, but refuses a `null` that stands alone. A group's
//! summary stands alone in the function, and is an element here. So a missing summary is declined
//! wherever that would make a difference, which it does not if the resolver has guarded the operation.

use jme_base::Outcome;
use jme_columns::engine::{Binary, Comparison as Compare, Node, Unary};
use jme_columns::{ColumnType, parallel};
use jme_vm::operators::{
    self, Arithmetic, BinaryOperator, Comparison, Logic, Semantics, UnaryOperator,
};
use jme_vm::value::{DateKind, Elements, Nullable, Tree, Truth, Value};

use super::planner::{Caveats, Operand, Planned, Rows, WOULD_REPORT, Walk, failed, shared};
use crate::library::{dates, mixing, vectors};

impl Operand {
    pub(super) fn caveats(&self) -> Caveats {
        match self {
            Self::Groups(_, caveats) | Self::Rows(_, caveats) => *caveats,
            Self::Constant(_) | Self::Pending => Caveats::default(),
        }
    }

    pub(super) fn is_rows(&self) -> bool {
        matches!(self, Self::Rows(..))
    }

    pub(super) fn computed(node: Node, caveats: Caveats) -> Self {
        Self::Rows(Rows::Computed(node), caveats)
    }

    pub(super) fn check_plain(&self) -> Planned<()> {
        match self.caveats() == Caveats::default() {
            true => Ok(()),
            false => Err("it goes on with a choice between an Int and a Float, or between one value and many".into()),
        }
    }

    /// Where a factor is mixed with other text, each group may add levels of its own.
    pub(super) fn check_not_factor(&self) -> Planned<()> {
        match self {
            Self::Rows(Rows::Stored(elements), _) if elements.levels().is_some() => {
                Err("it chooses among the values of a factor".into())
            }
            _ => Ok(()),
        }
    }

    pub(super) fn check_present(&self) -> Planned<()> {
        match self {
            Self::Groups(values, _) if values.iter().any(|value| value.is_null()) => {
                Err("some group's summary is missing, and is used further".into())
            }
            _ => Ok(()),
        }
    }

    /// A vector that is not a column would be matched with each group's rows by position.
    pub(super) fn check_scalar(&self) -> Planned<()> {
        match self {
            Self::Constant(value) if value.as_datum().is_none() => {
                Err("it uses a vector that is not a column".into())
            }
            _ => Ok(()),
        }
    }
}

impl Walk<'_, '_> {
    pub(super) fn type_of(&self, operand: &Operand) -> ColumnType {
        match operand {
            Operand::Constant(value) => {
                value.as_datum().map_or(ColumnType::Any, |datum| datum.column_type())
            }
            Operand::Groups(elements, _) | Operand::Rows(Rows::Stored(elements), _) => {
                elements.as_column().map_or(ColumnType::Any, |column| column.column_type())
            }
            Operand::Rows(Rows::Computed(node), _) => self.planner.program.type_of(*node),
            Operand::Pending => ColumnType::Null,
        }
    }

    fn date_kind(&self, operand: &Operand) -> Option<DateKind> {
        match operand {
            Operand::Constant(value) => value.date_kind(),
            Operand::Groups(elements, _) | Operand::Rows(Rows::Stored(elements), _) => {
                elements.date_kind()
            }
            Operand::Rows(Rows::Computed(node), _) if self.type_of(operand) == ColumnType::Date => {
                self.planner.with_job(|job| Some(job.date_kind(*node))).ok()
            }
            _ => None,
        }
    }

    /// Has the language compute something that works element by element, on whole vectors. These
    /// have an element for each row if any operand has, and else one for each group.
    pub(super) fn on_whole_vectors(
        &mut self,
        operands: &[&Operand],
        caveats: Caveats,
        work: impl FnOnce(&mut Self, Vec<Value>) -> Outcome<Value>,
    ) -> Planned<Operand> {
        let by_row = operands.iter().any(|operand| operand.is_rows());
        let value = |operand: &&Operand| -> Planned<Value> {
            Ok(match operand {
                Operand::Groups(values, _) if by_row => self.planner.spread(values).into(),
                Operand::Groups(values, _) => values.clone().into(),
                Operand::Rows(rows, _) => self.planner.stored(rows)?.into(),
                Operand::Constant(value) => value.clone(),
                Operand::Pending => Value::Null,
            })
        };
        let values = operands.iter().map(value).collect::<Planned<_>>()?;
        let result = work(self, values).map_err(failed)?;
        if operands.iter().all(|operand| matches!(operand, Operand::Constant(_))) {
            return Ok(Operand::Constant(result));
        }
        let elements = shared(result.as_cells().ok_or(WOULD_REPORT)?.snapshot().narrowed());
        match (by_row, !elements.is_general()) {
            (true, true) => Ok(Operand::Rows(Rows::Stored(elements), caveats)),
            (false, _) if elements.iter().all(|value| value.as_datum().is_some()) => {
                Ok(Operand::Groups(elements, caveats))
            }
            _ => Err("its values are not all scalars of one type".into()),
        }
    }

    /// Declines an operator whose operands the function would not treat as elements.
    pub(super) fn check_operands(
        &self,
        tree: &Tree,
        operands: &[Operand],
        is_guarded: bool,
    ) -> Planned<()> {
        let may_skip_a_side = match tree {
            Tree::Binary(operator, _) => operator.short_circuits(),
            _ => matches!(tree, Tree::Choice(_)),
        };
        // The function would not count the unread cells of a side that it skips.
        if may_skip_a_side
            && (!operands[0].is_rows() || operands[0].caveats().has_repeats)
            && self.world.unread.count() > 0
        {
            return Err(WOULD_REPORT.into());
        }
        match tree {
            _ if is_guarded => Ok(()),
            // Beside a column, a missing summary gives `null` for each row, as an element does.
            Tree::RowComparison { asks_for_null: false, .. }
                if operands.iter().any(Operand::is_rows) =>
            {
                Ok(())
            }
            Tree::Unary(..) | Tree::Binary(..) | Tree::RowComparison { .. } | Tree::Index(_) => {
                operands.iter().try_for_each(Operand::check_present)
            }
            _ => Ok(()),
        }
    }

    /// Adds a step on the rows to the program, if the engine has a loop for it.
    pub(super) fn unary_step(&mut self, operation: Unary, operand: &Operand) -> Option<Operand> {
        let node = self.planner.node(Some(operand).filter(|operand| operand.is_rows())?)?;
        Some(Operand::computed(self.planner.program.unary(operation, node)?, operand.caveats()))
    }

    pub(super) fn binary_step(
        &mut self,
        operation: Binary,
        left: &Operand,
        right: &Operand,
    ) -> Option<Node> {
        (left.is_rows() || right.is_rows()).then_some(())?;
        let (left, right) = (self.planner.node(left)?, self.planner.node(right)?);
        self.planner.program.binary(operation, left, right)
    }

    pub(super) fn unary(&mut self, operator: UnaryOperator, operand: &Operand) -> Planned<Operand> {
        let (operation, plain): (_, fn(Value) -> Outcome<Value>) = match operator {
            UnaryOperator::Negate => (Unary::Negate, operators::negate),
            UnaryOperator::Not => (Unary::Not, operators::not),
        };
        if operand.caveats().has_widened_ints {
            operand.check_plain()?;
        }
        self.unary_step(operation, operand).map_or_else(
            || {
                self.on_whole_vectors(&[operand], operand.caveats(), |_, mut values| {
                    plain(values.remove(0))
                })
            },
            Ok,
        )
    }

    pub(super) fn binary(
        &mut self,
        operator: BinaryOperator,
        left: &Operand,
        right: &Operand,
    ) -> Planned<Operand> {
        let are_constant = matches!((left, right), (Operand::Constant(_), Operand::Constant(_)));
        if !are_constant {
            left.check_scalar().and(right.check_scalar())?;
            // Outside a column expression, this asks about the column as a whole.
            if [left, right].iter().any(|side| matches!(side, Operand::Constant(Value::Null))) {
                return Err("an operand is null".into());
            }
        }
        let caveats = self.caveats_of(operator.semantics(), left, right)?;
        if let Some(answers) = texts_equal(operator, left, right) {
            return Ok(Operand::Rows(Rows::Stored(shared(answers.into())), caveats));
        }
        let node = match operator.semantics() {
            Semantics::Logic(logic)
                if let Operand::Constant(value) = left
                    && logic.is_decided_by(value).map_err(failed)? =>
            {
                return Ok(Operand::Constant(logic.decisive().into()));
            }
            Semantics::Range => return Err("it makes a range".into()),
            Semantics::Comparison(Comparison::Greater) => {
                self.binary_step(Binary::Compare(Compare::Less), right, left)
            }
            Semantics::Comparison(Comparison::GreaterEqual) => {
                self.binary_step(Binary::Compare(Compare::LessEqual), right, left)
            }
            semantics => {
                let are_ints = [left, right].map(|side| self.type_of(side)) == [ColumnType::Int; 2];
                operation(semantics, are_ints)
                    .and_then(|operation| self.binary_step(operation, left, right))
            }
        };
        if let Some(node) = node {
            return Ok(Operand::computed(node, caveats));
        }
        let mut lost_remainder = false;
        let result = self.on_whole_vectors(&[left, right], caveats, |_, mut values| {
            let (right, left) = (values.remove(1), values.remove(0));
            match operator.semantics() {
                Semantics::Arithmetic(arithmetic) => {
                    arithmetic.apply_watching(left, right, &mut lost_remainder)
                }
                Semantics::Comparison(comparison) => comparison.apply(left, right),
                Semantics::Logic(logic) => logic.apply(left, right),
                Semantics::Range => operators::range(&left, &right),
            }
        });
        result.and_then(|result| if lost_remainder { Err(WOULD_REPORT.into()) } else { Ok(result) })
    }

    fn caveats_of(
        &self,
        semantics: Semantics,
        left: &Operand,
        right: &Operand,
    ) -> Planned<Caveats> {
        let [first, second] = [left, right].map(Operand::caveats);
        if let Semantics::Logic(_) = semantics {
            // A summary on the left may decide the result, which is then one value for the group.
            let may_decide = matches!(left, Operand::Groups(..)) && right.is_rows();
            let has_repeats = may_decide || first.has_repeats || second.has_repeats;
            return Ok(Caveats { has_repeats, has_widened_ints: false });
        }
        // Widening changes nothing where the Ints would have become Floats anyway.
        let is_float = |side: &Operand| {
            self.type_of(side) == ColumnType::Float && !side.caveats().has_widened_ints
        };
        let makes_floats = match semantics {
            Semantics::Arithmetic(arithmetic) => {
                arithmetic.always_gives_float() || is_float(left) || is_float(right)
            }
            _ => left.is_rows() || right.is_rows(),
        };
        if first.has_repeats || second.has_repeats || !makes_floats {
            left.check_plain().and(right.check_plain())?;
        }
        Ok(Caveats::default())
    }

    /// Mirrors the native `_compare_by_row`.
    pub(super) fn compare_by_row(
        &mut self,
        operator: BinaryOperator,
        asks_for_null: bool,
        left: &Operand,
        right: &Operand,
    ) -> Planned<Operand> {
        use Operand::Constant;
        let is_text_summary = |side: &&Operand| {
            matches!(side, Operand::Groups(..))
                && matches!(self.type_of(side), ColumnType::String | ColumnType::Any)
        };
        if !matches!(operator, BinaryOperator::Equal | BinaryOperator::NotEqual)
            && [left, right].iter().any(is_text_summary)
            && self.planner.table.columns().any(|(_, column)| column.levels().is_some())
        {
            return Err("it may compare a summary of a factor, which has lost its levels".into());
        }
        match (left, right) {
            (rows, Constant(Value::Null)) | (Constant(Value::Null), rows)
                if asks_for_null && rows.is_rows() =>
            {
                let missing = self.missing(rows)?;
                match operator {
                    BinaryOperator::Equal => Ok(missing),
                    BinaryOperator::NotEqual => self.unary(UnaryOperator::Not, &missing),
                    _ => Err("an operand is null".into()),
                }
            }
            (dates, Constant(text @ Value::String(_)))
                if self.type_of(dates) == ColumnType::Date =>
            {
                self.binary(
                    operator,
                    left,
                    &Constant(dates::from_text(text, None).map_err(failed)?),
                )
            }
            (Constant(text @ Value::String(_)), dates)
                if self.type_of(dates) == ColumnType::Date =>
            {
                self.binary(
                    operator,
                    &Constant(dates::from_text(text, None).map_err(failed)?),
                    right,
                )
            }
            _ => self.binary(operator, left, right),
        }
    }

    /// Which rows or groups have no value.
    pub(super) fn missing(&mut self, operand: &Operand) -> Planned<Operand> {
        operand.check_plain().and(operand.check_scalar())?;
        self.unary_step(Unary::IsMissing, operand).map_or_else(
            || {
                self.on_whole_vectors(&[operand], Caveats::default(), |_, values| {
                    let each = values[0]
                        .as_cells()
                        .map(|cells| Elements::Bools(cells.elements().missing()).into());
                    Ok(each.unwrap_or(values[0].is_null().into()))
                })
            },
            Ok,
        )
    }

    pub(super) fn choice(
        &mut self,
        condition: &Operand,
        then: &Operand,
        otherwise: &Operand,
    ) -> Planned<Operand> {
        match condition {
            Operand::Constant(value) => {
                let truth = operators::condition(value).map_err(failed)?;
                Ok(if truth { then.clone() } else { otherwise.clone() })
            }
            _ => {
                // One condition for a group takes a side as it is, and that may be one value.
                let is_ragged = !condition.is_rows() && (then.is_rows() || otherwise.is_rows());
                let kinds = self.date_kind(then).zip(self.date_kind(otherwise));
                if !condition.is_rows() && kinds.is_some_and(|(first, second)| first != second) {
                    return Err("it chooses between Dates of two kinds".into());
                }
                self.choose_each([condition, then, otherwise], is_ragged)
            }
        }
    }

    /// `where(condition, then, otherwise)`
    pub(super) fn choose_each(
        &mut self,
        operands: [&Operand; 3],
        has_repeats: bool,
    ) -> Planned<Operand> {
        operands
            .iter()
            .try_for_each(|operand| operand.check_scalar().and(operand.check_not_factor()))?;
        let caveats = Caveats {
            has_repeats: has_repeats
                || operands.iter().any(|operand| operand.caveats().has_repeats),
            has_widened_ints: operands.iter().any(|operand| operand.caveats().has_widened_ints),
        };
        if operands.iter().any(|operand| operand.is_rows())
            && let Some((node, has_widened)) = self.choice_step(operands)
        {
            let has_widened_ints = caveats.has_widened_ints || has_widened;
            return Ok(Operand::computed(node, Caveats { has_widened_ints, ..caveats }));
        }
        self.on_whole_vectors(&operands, caveats, |_, values| {
            let chosen = vectors::choose_each([&values[0], &values[1], &values[2]])?;
            Ok(mixing::with_common_kind(chosen, &[&values[1], &values[2]]))
        })
    }

    /// Also gives whether a side of Ints had to become Floats.
    fn choice_step(&mut self, [condition, then, otherwise]: [&Operand; 3]) -> Option<(Node, bool)> {
        let is_null = |side: &Operand| matches!(side, Operand::Constant(Value::Null));
        let [condition, first, second] =
            [condition, then, otherwise].map(|operand| self.planner.node(operand));
        let program = &mut self.planner.program;
        let (mut first, mut second) = match (first, second) {
            (Some(first), None) if is_null(otherwise) => (first, program.null_like(first)?),
            (None, Some(second)) if is_null(then) => (program.null_like(second)?, second),
            _ => (first?, second?),
        };
        let widens = program.type_of(first) != program.type_of(second);
        if widens {
            (first, second) = (
                program.unary(Unary::ToExactFloat, first)?,
                program.unary(Unary::ToExactFloat, second)?,
            );
        }
        Some((program.choice(condition?, first, second)?, widens))
    }
}

/// `==` or `!=` of a column of text and one text, which needs to look only at the codes.
fn texts_equal(operator: BinaryOperator, left: &Operand, right: &Operand) -> Option<Vec<Truth>> {
    let (
        Operand::Rows(Rows::Stored(Elements::Texts(texts)), _),
        Operand::Constant(Value::String(text)),
    ) = (left, right)
    else {
        return None;
    };
    let wants_equal = match operator {
        BinaryOperator::Equal => true,
        BinaryOperator::NotEqual => false,
        _ => return None,
    };
    let (codes, wanted) = (&texts.codes[..], texts.dictionary.find(text));
    let answer = |code| Truth::from((Some(code) == wanted) == wants_equal);
    Some(parallel::map(codes.len(), |row| codes[row].non_null().map_or(Truth::Null, answer)))
}

fn operation(semantics: Semantics, are_ints: bool) -> Option<Binary> {
    Some(match semantics {
        Semantics::Arithmetic(Arithmetic::Add) => Binary::Add,
        Semantics::Arithmetic(Arithmetic::Subtract) => Binary::Subtract,
        Semantics::Arithmetic(Arithmetic::Multiply) => Binary::Multiply,
        // A lost remainder draws a warning, which only the function can place.
        Semantics::Arithmetic(Arithmetic::Divide) if are_ints => Binary::ExactQuotient,
        Semantics::Arithmetic(Arithmetic::Divide | Arithmetic::TrueDivide) => Binary::Divide,
        Semantics::Arithmetic(Arithmetic::Remainder) => Binary::Remainder,
        Semantics::Arithmetic(Arithmetic::Power) => Binary::Power,
        Semantics::Comparison(Comparison::Equal) => Binary::Compare(Compare::Equal),
        Semantics::Comparison(Comparison::NotEqual) => Binary::Compare(Compare::NotEqual),
        Semantics::Comparison(Comparison::Less) => Binary::Compare(Compare::Less),
        Semantics::Comparison(Comparison::LessEqual) => Binary::Compare(Compare::LessEqual),
        Semantics::Logic(Logic::And) => Binary::And,
        Semantics::Logic(Logic::Or) => Binary::Or,
        Semantics::Comparison(Comparison::Greater | Comparison::GreaterEqual)
        | Semantics::Range => return None,
    })
}
