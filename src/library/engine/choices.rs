//! Plans `cases`, `coalesce`, `fill_missing`, `least`, `greatest` and `recode`, mostly by running their
//! kernel on whole columns.
//!
//! The type of their result follows from the types of the choices. The engine sees those for the
//! whole table, but the function sees them for one group, where a choice may be all `null` and so
//! have no type. Then `coalesce(sd(.x), 0)` is an Int in that group, and a Float here.

use jme_columns::choice::Rule;
use jme_columns::engine::{Binary, Node, Unary};
use jme_columns::{Code, ColumnType, Dictionary, Nullable, Texts};
use jme_vm::value::{Elements, LibraryCall, Tree, Value};

use super::planner::{Caveats, Operand, Planned, Rows, WOULD_REPORT, Walk, shared};
use crate::library::choices;

impl Walk<'_, '_> {
    /// Gives `None` if the function is none of these.
    pub(super) fn choices(&mut self, call: &LibraryCall) -> Option<Planned<Operand>> {
        let name = call.name.as_str();
        let trees = match (name, &call.arguments[..]) {
            ("cases", [Tree::Vector(pairs), otherwise]) => {
                pairs.iter().chain([otherwise]).collect()
            }
            ("recode", [of, replacements, Tree::Constant(Value::Absent)]) => {
                vec![of, replacements, of]
            }
            ("fill_missing", [of, filler, Tree::Map(named)]) if named.is_empty() => {
                return Some(self.fill_missing([of, filler]));
            }
            ("recode" | "coalesce" | "least" | "greatest", arguments) => Vec::from_iter(arguments),
            _ => return None,
        };
        Some(self.choose_among(name, &trees))
    }

    /// It is `coalesce`, as long as the filler is sure to be there and has the column's type.
    fn fill_missing(&mut self, trees: [&Tree; 2]) -> Planned<Operand> {
        let Some(operands) = self.operands(trees)? else { return Ok(Operand::Pending) };
        let (column, filler) = (&operands[0], &operands[1]);
        filler.check_present()?;
        match (self.type_of(column), self.type_of(filler)) {
            (ColumnType::Int, ColumnType::Int) | (ColumnType::Float, ColumnType::Float)
                if column.is_rows() =>
            {
                self.choose_among("coalesce", &trees)
            }
            (ColumnType::Float, ColumnType::Int) if column.is_rows() => {
                let Operand::Rows(rows, _) = self.choose_among("coalesce", &trees)? else {
                    return Err(WOULD_REPORT.into());
                };
                Ok(Operand::Rows(rows, Caveats { has_widened_ints: true, has_repeats: false }))
            }
            _ => Err("the engine fills in only numbers".into()),
        }
    }

    /// Numbers of one type are chosen by steps of the program, so that no choice is made into a column.
    fn cases_steps(&mut self, operands: &[Operand]) -> Option<Node> {
        let (pairs @ [[first_condition, first], ..], [otherwise]) = operands.as_chunks::<2>()
        else {
            return None;
        };
        (first_condition.is_rows() && self.type_of(first).is_number()).then_some(())?;
        let mut chosen = match otherwise {
            Operand::Constant(Value::Null) => {
                let first = self.planner.node(first)?;
                self.planner.program.null_like(first)?
            }
            _ => self.planner.node(otherwise)?,
        };
        for [condition, value] in pairs.iter().rev() {
            let (condition, value) = (self.planner.node(condition)?, self.planner.node(value)?);
            let program = &mut self.planner.program;
            // A missing condition is not true, whereas a step would give `null` for it.
            let is_missing = program.unary(Unary::IsMissing, condition)?;
            let is_present = program.unary(Unary::Not, is_missing)?;
            let is_true = program.binary(Binary::And, condition, is_present)?;
            chosen = program.choice(is_true, value, chosen)?;
        }
        Some(chosen)
    }

    /// Labels are chosen by their codes as the program runs, so that no condition is made into a column.
    fn cases_of_labels(&mut self, operands: &[Operand]) -> Option<Elements> {
        let (pairs @ [[first_condition, _], ..], [otherwise]) = operands.as_chunks::<2>() else {
            return None;
        };
        first_condition.is_rows().then_some(())?;
        let mut labels = Dictionary::default();
        let mut code = |choice: &Operand| match choice {
            Operand::Constant(Value::String(label)) => Some(labels.intern(label)),
            Operand::Constant(Value::Null) => Some(Code::NULL),
            _ => None,
        };
        let mut cases = Vec::new();
        for [condition, choice] in pairs {
            (self.type_of(condition) == ColumnType::Bool).then_some(())?;
            let code = code(choice)?;
            cases.push((self.planner.node(condition)?, code));
        }
        let (otherwise, groups) = (code(otherwise)?, self.planner.groups.as_deref());
        (!labels.is_empty()).then_some(())?;
        let codes = self.planner.with_job(|job| job.first_true(&cases, otherwise, groups)).ok()?;
        Some(shared(Elements::Texts(Texts::new(codes, labels).into())))
    }

    fn choose_among(&mut self, name: &str, trees: &[&Tree]) -> Planned<Operand> {
        let Some(operands) = self.operands(trees.iter().copied())? else {
            return Ok(Operand::Pending);
        };
        for (position, operand) in operands.iter().enumerate() {
            operand.check_plain()?;
            if (name, position) != ("recode", 1) {
                operand.check_scalar()?;
            }
        }
        if name == "cases"
            && let Some(node) = self.cases_steps(&operands)
        {
            return Ok(Operand::computed(node, Caveats::default()));
        }
        if name == "cases"
            && let Some(labels) = self.cases_of_labels(&operands)
        {
            return Ok(Operand::Rows(Rows::Stored(labels), Caveats::default()));
        }
        // Each group would add its own texts to the levels.
        let is_factor = |it: &Operand| matches!(it, Operand::Rows(Rows::Stored(it), _) if it.levels().is_some());
        let is_other_text = |it: &Operand| match it {
            Operand::Rows(..) => !is_factor(it) && self.type_of(it) == ColumnType::String,
            _ => matches!(it, Operand::Groups(..)),
        };
        if operands.iter().any(is_factor) && operands.iter().any(is_other_text) {
            return Err("it chooses between a factor and other text".into());
        }
        let result = self.on_whole_vectors(
            &Vec::from_iter(&operands),
            Caveats::default(),
            |walk, values| match (name, &values[..]) {
                ("cases", [pairs @ .., otherwise]) => {
                    choices::cases(&mut walk.world.console, pairs, otherwise)
                }
                ("recode", [of, Value::Map(map), otherwise]) => choices::recode(of, map, otherwise),
                ("coalesce", _) => {
                    choices::among(&mut walk.world.console, &values, Rule::FirstPresent)
                }
                ("least", _) => choices::among(&mut walk.world.console, &values, Rule::Least),
                ("greatest", _) => choices::among(&mut walk.world.console, &values, Rule::Greatest),
                _ => jme_base::fail!("{WOULD_REPORT}"),
            },
        )?;
        // The first argument of `recode` is a choice only by being its last too.
        let offered: Vec<_> =
            trees.iter().zip(&operands).skip(usize::from(name == "recode")).collect();
        let has_untyped_column = (offered.iter())
            .any(|(_, choice)| choice.is_rows() && self.type_of(choice) == ColumnType::Null);
        if self.planner.is_partial && has_untyped_column {
            return Err("a column has no values in some batch, and so no type".into());
        }
        let is_float = |choice: &Operand| match choice {
            Operand::Constant(Value::Map(map)) => {
                map.iter().any(|(_, each)| matches!(each, Value::Float(_)))
            }
            _ => self.type_of(choice) == ColumnType::Float,
        };
        let may_have_ints =
            |choice: &Operand| matches!(self.type_of(choice), ColumnType::Int | ColumnType::Any);
        let has_widened_ints = self.type_of(&result) == ColumnType::Float
            && offered.iter().any(|(_, choice)| may_have_ints(choice))
            && !offered.iter().any(|(tree, choice)| is_float(choice) && keeps_type(tree, choice));
        let caveats = Caveats { has_widened_ints, has_repeats: false };
        Ok(match result {
            Operand::Rows(rows, _) => Operand::Rows(rows, caveats),
            Operand::Groups(values, _) => Operand::Groups(values, caveats),
            constant => constant,
        })
    }
}

/// Whether a choice is sure to have its type in every group, even in one where it has no values.
fn keeps_type(tree: &Tree, choice: &Operand) -> bool {
    fn is_typed(tree: &Tree) -> bool {
        match tree {
            Tree::Column(_) | Tree::Constant(_) | Tree::Capture(_) | Tree::Global(_) => true,
            Tree::Unary(_, operand) => is_typed(operand),
            Tree::Binary(_, sides) => sides.iter().all(is_typed),
            Tree::Call(call) if call.name.as_str() == "null_if" => {
                call.arguments.iter().take(1).all(is_typed)
            }
            Tree::Call(call) => matches!(call.name.as_str(), "parse_number" | "interpolate"),
            _ => false,
        }
    }
    matches!(choice, Operand::Constant(_)) || choice.is_rows() && is_typed(tree)
}
