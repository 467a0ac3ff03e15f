//! Plans calls to the library's functions that give a value for each row.

use jme_columns::ColumnType;
use jme_columns::engine::{Binary, Unary};
use jme_vm::value::{LibraryCall, Tree, Value};

use super::planner::{Caveats, Operand, Planned, WOULD_REPORT, Walk};
use crate::library;

/// The natives for which each element of the result depends only on the elements in its place. So
/// one call on whole columns gives what a call for each group would.
#[rustfmt::skip]
const ELEMENT_BY_ELEMENT: &[&str] = &[
    "sqrt", "abs", "sign", "floor", "ceil", "round", "div", "is_nan", "is_finite", "exp", "expm1",
    "log", "log1p", "log2", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "atan2",
    "str", "_edition_2_str", "int", "float", "format", "upper", "lower", "trim", "text_length",
    "starts_with", "ends_with", "has_text", "substring", "pad", "replace", "matches", "extract",
    "date", "year", "month", "day", "weekday", "hour", "minute", "second", "format_date",
    "floor_date", "add_days", "add_months", "add_seconds", "days_between", "seconds_between",
    "quarter", "day_of_year", "iso_week", "iso_year", "round_date", "months_between", "convert_zone",
    "is_in", "dnorm", "pnorm", "qnorm", "pt", "qt", "lgamma", "factorial", "choose", "lchoose",
    "parse_number", "count_matches", "squish", "title_case", "null_if", "between",
];

/// Those of them that treat a `null` which stands alone as they do an element.
const TAKE_MISSING: &[&str] = &["_text_by_row", "null_if", "between"];

impl Walk<'_, '_> {
    pub(super) fn call(&mut self, call: &LibraryCall, is_guarded: bool) -> Planned<Operand> {
        if let Some(planned) =
            self.summary(call).or_else(|| self.window(call)).or_else(|| self.choices(call))
        {
            return planned;
        }
        let name = call.name.as_str();
        let trees = match (name, &call.arguments[..]) {
            ("_missing_by_row", [operation]) => return self.convert(operation, true),
            ("pi", []) => return Ok(Operand::Constant(std::f64::consts::PI.into())),
            ("_text_by_row", [Tree::Vector(pieces), edition, _]) => {
                pieces.iter().chain([edition]).collect()
            }
            ("where" | "is_missing", arguments) => Vec::from_iter(arguments),
            (_, arguments) if ELEMENT_BY_ELEMENT.contains(&name) => Vec::from_iter(arguments),
            _ => return Err(format!("the engine does not know this call of `{name}`")),
        };
        let Some(operands) = self.operands(trees)? else { return Ok(Operand::Pending) };
        match (name, &operands[..]) {
            ("where", [mask, then, otherwise]) => {
                return self.choose_each([mask, then, otherwise], false);
            }
            ("is_missing", [operand]) => return self.missing(operand),
            _ => {}
        }
        for (position, operand) in operands.iter().enumerate() {
            operand.check_plain()?;
            match (name, position, operand) {
                ("is_in", 1, Operand::Constant(_)) => {}
                ("is_in", 1, _) => {
                    return Err("the choices of `is_in` differ from group to group".into());
                }
                // One name can make the results UTC instants, which a vector of names never does.
                ("convert_zone", 2, Operand::Groups(..)) => {
                    return Err("the zone of `convert_zone` differs from group to group".into());
                }
                _ if is_guarded || TAKE_MISSING.contains(&name) => operand.check_scalar()?,
                _ => operand.check_scalar().and(operand.check_present())?,
            }
        }
        if let Some(operand) = self.call_step(name, &operands) {
            return Ok(operand);
        }
        let native = call.native.as_ref().and_then(|signature| library::bind(name, signature));
        let (native, _) = native.ok_or_else(|| format!("`{name}` is not a native"))?;
        let unread = self.world.unread.count();
        let result = self.on_whole_vectors(
            &Vec::from_iter(&operands),
            Caveats::default(),
            |walk, mut values| {
                if name == "_text_by_row" {
                    let edition = values.pop().unwrap_or_default();
                    values = vec![
                        values.into_iter().collect(),
                        edition,
                        Value::Table(walk.planner.table.clone()),
                    ];
                }
                native.call(walk.world, &mut values)
            },
        );
        // Only the cells of a column are counted the same number of times here as in the function.
        let counts_others = self.world.unread.count() > unread && !operands[0].is_rows();
        if counts_others { Err(WOULD_REPORT.into()) } else { result }
    }

    /// Adds a step to the program, if the engine has a loop for the function and its operands.
    fn call_step(&mut self, name: &str, operands: &[Operand]) -> Option<Operand> {
        let (operand, has_options) = match operands {
            [left, right] if name == "div" => {
                let are_ints = [left, right].map(|side| self.type_of(side)) == [ColumnType::Int; 2];
                let node = are_ints.then(|| self.binary_step(Binary::Quotient, left, right))??;
                return Some(Operand::computed(node, Caveats::default()));
            }
            [operand, Operand::Constant(Value::String(invalid))]
                if matches!(name, "int" | "float") && invalid.as_str() == "error" =>
            {
                (operand, false)
            }
            [operand, options @ ..] => (
                operand,
                options.iter().any(|option| !matches!(option, Operand::Constant(Value::Null))),
            ),
            [] => return None,
        };
        let operation = match name {
            _ if has_options => return None,
            "abs" => Unary::Absolute,
            "float" => Unary::ToFloat,
            "int" => Unary::ToInt,
            "floor" => Unary::Floor,
            "ceil" => Unary::Ceiling,
            "round" => Unary::Round,
            "sqrt" => Unary::SquareRoot,
            "exp" => Unary::Exponential,
            "log" => Unary::Logarithm,
            "log2" => Unary::Logarithm2,
            "log10" => Unary::Logarithm10,
            "sin" => Unary::Sine,
            "cos" => Unary::Cosine,
            _ => return None,
        };
        self.unary_step(operation, operand)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_function_that_works_element_by_element_is_a_native() {
        let is_native = |name: &str| crate::library::all().any(|native| native.name == name);
        let others: Vec<_> =
            super::ELEMENT_BY_ELEMENT.iter().filter(|name| !is_native(name)).collect();
        assert!(others.is_empty(), "{others:?}");
    }
}
