//! Plans calls to the library's functions that work element by element.

use jme_columns::ColumnType;
use jme_columns::engine::{Binary, Unary};
use jme_vm::value::{LibraryCall, Tree, Value};

use super::planner::{Caveats, Operand, Planned, Walk};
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
];

impl Walk<'_, '_> {
    pub(super) fn call(&mut self, call: &LibraryCall) -> Planned<Operand> {
        if let Some(summary) = self.summary(call) {
            return summary;
        }
        let name = call.name.as_str();
        let trees = match (name, &call.arguments[..]) {
            ("_text_by_row", [Tree::Vector(pieces), edition, _]) => {
                pieces.iter().chain([edition]).collect()
            }
            ("where" | "is_missing", arguments) => Vec::from_iter(arguments),
            (_, arguments) if ELEMENT_BY_ELEMENT.contains(&name) => Vec::from_iter(arguments),
            _ => return Err(format!("it calls `{name}`, which the engine does not know")),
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
                ("_text_by_row", ..) => operand.check_scalar()?,
                _ => operand.check_scalar().and(operand.check_present())?,
            }
        }
        if let Some(operand) = self.call_step(name, &operands) {
            return Ok(operand);
        }
        let native = call.native.as_ref().and_then(|signature| library::bind(name, signature));
        let (native, _) = native.ok_or_else(|| format!("`{name}` is not a native"))?;
        self.on_whole_vectors(&Vec::from_iter(&operands), Caveats::default(), |walk, mut values| {
            if name == "_text_by_row" {
                let edition = values.pop().unwrap_or_default();
                values = vec![
                    values.into_iter().collect(),
                    edition,
                    Value::Table(walk.planner.table.clone()),
                ];
            }
            native.call(walk.world, &mut values)
        })
    }

    /// Adds a step to the program, if the engine has a loop for the function and its operands.
    fn call_step(&mut self, name: &str, operands: &[Operand]) -> Option<Operand> {
        let (operand, has_options) = match operands {
            [left, right] if name == "div" => {
                let are_ints = [left, right].map(|side| self.type_of(side)) == [ColumnType::Int; 2];
                let node = are_ints.then(|| self.binary_step(Binary::Quotient, left, right))??;
                return Some(Operand::computed(node, Caveats::default()));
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
