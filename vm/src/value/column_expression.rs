//! What a column expression says, kept beside the closure that computes it.
//!
//! The closure is the meaning of the expression, and can always be called. The tree lets a verb
//! look inside: `select(t, .price)` reads the column's name from it, and whatever can compute an
//! expression without a call for each group starts from it.

use std::fmt;

use jme_base::wording::as_key;

use super::{FunctionId, Text, Value};
use crate::operators::{BinaryOperator, UnaryOperator};

#[derive(Debug)]
pub struct ColumnExpression {
    /// The source, on one line.
    pub text: Text,
    pub tree: Tree,
}

/// The resolver bounds the size of a tree, so it can be walked and dropped by recursion.
#[derive(Clone, Debug)]
pub enum Tree {
    /// `.`, the table or the group that the closure is given.
    Table,
    /// `.name`
    Column(Text),
    Constant(Value),
    /// A variable of an enclosing function, by its position among the closure's captures.
    Capture(u32),
    /// A global variable, by its number.
    Global(u32),
    Vector(Vec<Tree>),
    Map(Vec<(Text, Tree)>),
    Unary(UnaryOperator, Box<Tree>),
    Binary(BinaryOperator, Box<[Tree; 2]>),
    /// A comparison that answers for each row even if one side is `null`, and that reads text
    /// beside a Date as a date.
    RowComparison(BinaryOperator, Box<[Tree; 2]>),
    /// `condition ? then : otherwise`, for each row.
    Choice(Box<[Tree; 3]>),
    /// A call to a function of the library, with an argument for each parameter. A user's function
    /// of the same name is never taken for it.
    Call {
        function: FunctionId,
        name: Text,
        arguments: Vec<Tree>,
    },
    /// A part that only the closure can compute, such as a call to a user's function.
    Opaque,
}

impl Value {
    pub fn column_expression(&self) -> Option<&ColumnExpression> {
        match self {
            Self::Function(closure) => closure.signature.column_expression.as_ref(),
            _ => None,
        }
    }
}

/// For `jme -b`, with every operation in parentheses.
impl fmt::Display for Tree {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let listed =
            |trees: &[Tree]| trees.iter().map(Tree::to_string).collect::<Vec<_>>().join(", ");
        match self {
            Self::Table => out.write_str("."),
            Self::Column(name) => write!(out, ".{}", as_key(name)),
            Self::Constant(value) => out.write_str(&value.repr()),
            Self::Capture(position) => write!(out, "<capture {position}>"),
            Self::Global(number) => write!(out, "<global {number}>"),
            Self::Vector(elements) => write!(out, "[{}]", listed(elements)),
            Self::Map(entries) => {
                let entries =
                    entries.iter().map(|(key, value)| format!("{}: {value}", as_key(key)));
                write!(out, "{{{}}}", entries.collect::<Vec<_>>().join(", "))
            }
            Self::Unary(operator, operand) => write!(out, "({}{operand})", operator.symbol()),
            Self::Binary(operator, sides) | Self::RowComparison(operator, sides) => {
                write!(out, "({} {} {})", sides[0], operator.symbol(), sides[1])
            }
            Self::Choice(parts) => write!(out, "({} ? {} : {})", parts[0], parts[1], parts[2]),
            Self::Call { name, arguments, .. } => write!(out, "{name}({})", listed(arguments)),
            Self::Opaque => out.write_str("<opaque>"),
        }
    }
}
