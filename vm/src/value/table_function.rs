//! What a function of a table says, kept beside the closure that computes it.
//!
//! The closure is the meaning of the function, and can always be called. The tree lets a verb look
//! inside: `select(t, .price)` reads the column's name from it, and the column engine computes from
//! it what would otherwise take a call for each group.

use std::fmt;
use std::rc::Rc;

use jme_base::wording::as_key;

use super::{Closure, FunctionId, Signature, Text, Value};
use crate::operators::{BinaryOperator, UnaryOperator};

/// A column expression, or a function such as `g => mean(g.x)` that could have been written as one.
#[derive(Debug)]
pub struct TableFunction {
    /// For a column expression, its source on one line.
    pub source: Option<Text>,
    pub tree: Tree,
    /// If the tree uses globals, a function that gives their values as a vector.
    pub global_reader: Option<(FunctionId, Rc<Signature>)>,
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
    /// A global variable, by its position in the result of the global reader.
    Global(u32),
    Vector(Vec<Tree>),
    Map(Vec<(Text, Tree)>),
    Field(Box<Tree>, Text),
    Index(Box<[Tree; 2]>),
    Unary(UnaryOperator, Box<Tree>),
    Binary(BinaryOperator, Box<[Tree; 2]>),
    /// A comparison that answers for each row even if one side is `null`, and that reads text
    /// beside a Date as a date.
    RowComparison {
        operator: BinaryOperator,
        /// Whether a `null` on one side asks which rows are missing.
        asks_for_null: bool,
        sides: Box<[Tree; 2]>,
    },
    /// `condition ? then : otherwise`, for each row.
    Choice(Box<[Tree; 3]>),
    Call(LibraryCall),
    /// A part that only the closure can compute, such as a call to a user's function.
    Opaque {
        /// Why that is so, as the end of a sentence.
        reason: Text,
        /// What it is computed from. If that is not known, it is the whole table.
        parts: Vec<Tree>,
    },
}

/// A call to a function of the library. A user's function of the same name is never taken for it.
#[derive(Clone, Debug)]
pub struct LibraryCall {
    pub name: Text,
    /// The function's declaration, if it is a native.
    pub native: Option<Rc<Signature>>,
    /// One for each parameter.
    pub arguments: Vec<Tree>,
}

impl Tree {
    /// The tree of the library's `height`, as in `summarize(t, n: height)`.
    pub fn height() -> Self {
        Self::Call(LibraryCall {
            name: "height".into(),
            native: None,
            arguments: vec![Self::Table],
        })
    }

    /// The operands of an operator or a call.
    pub fn parts_mut(&mut self) -> &mut [Self] {
        match self {
            Self::Vector(parts) | Self::Call(LibraryCall { arguments: parts, .. }) => parts,
            Self::Field(only, _) | Self::Unary(_, only) => std::slice::from_mut(only),
            Self::Index(sides) | Self::Binary(_, sides) | Self::RowComparison { sides, .. } => {
                &mut sides[..]
            }
            Self::Choice(parts) => &mut parts[..],
            _ => &mut [],
        }
    }

    /// Adds the name of each column that it reads. Gives `None` if it may read others too.
    pub fn add_columns(&self, names: &mut Vec<Text>) -> Option<()> {
        let parts: &[Self] = match self {
            Self::Table => return None,
            Self::Column(name) => {
                names.push(name.clone());
                &[]
            }
            Self::Constant(_) | Self::Capture(_) | Self::Global(_) => &[],
            Self::Map(entries) => {
                return entries.iter().try_for_each(|(_, part)| part.add_columns(names));
            }
            Self::Call(LibraryCall { name, arguments, .. }) => {
                match (name.as_str(), &arguments[..]) {
                    ("height" | "_text_by_row", [others @ .., Self::Table]) => others,
                    (_, all) => all,
                }
            }
            Self::Vector(parts) | Self::Opaque { parts, .. } => parts,
            Self::Field(only, _) | Self::Unary(_, only) => std::slice::from_ref(only),
            Self::Index(sides) | Self::Binary(_, sides) | Self::RowComparison { sides, .. } => {
                &sides[..]
            }
            Self::Choice(parts) => &parts[..],
        };
        parts.iter().try_for_each(|part| part.add_columns(names))
    }
}

impl Signature {
    /// The source and the tree of a function that was written as a column expression.
    pub fn column_expression(&self) -> Option<(&Text, &Tree)> {
        let function = self.table_function.as_ref()?;
        Some((function.source.as_ref()?, &function.tree))
    }
}

impl Value {
    pub fn column_expression(&self) -> Option<(&Text, &Tree)> {
        if let Self::Function(closure) = self {
            closure.signature.column_expression()
        } else {
            None
        }
    }

    pub fn table_function(&self) -> Option<&TableFunction> {
        if let Self::Function(closure) = self {
            closure.signature.table_function.as_ref()
        } else {
            None
        }
    }

    /// A function that gives the globals of this one's tree, if that has any.
    pub fn global_reader(&self) -> Option<Value> {
        let (function, signature) = self.table_function()?.global_reader.clone()?;
        Some(Self::Function(Rc::new(Closure { function, signature, captures: Default::default() })))
    }

    /// What one of a closure's captured variables holds now.
    pub fn capture(&self, position: usize) -> Option<Value> {
        let Self::Function(closure) = self else { return None };
        Some(match closure.captures.get(position)? {
            Self::Cell(cell) => cell.borrow().clone(),
            value => value.clone(),
        })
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
            Self::Global(position) => write!(out, "<global {position}>"),
            Self::Vector(elements) => write!(out, "[{}]", listed(elements)),
            Self::Map(entries) => {
                let entries =
                    entries.iter().map(|(key, value)| format!("{}: {value}", as_key(key)));
                write!(out, "{{{}}}", entries.collect::<Vec<_>>().join(", "))
            }
            Self::Field(container, name) => write!(out, "{container}.{}", as_key(name)),
            Self::Index(sides) => write!(out, "{}[{}]", sides[0], sides[1]),
            Self::Unary(operator, operand) => write!(out, "({}{operand})", operator.symbol()),
            Self::Binary(operator, sides) | Self::RowComparison { operator, sides, .. } => {
                write!(out, "({} {} {})", sides[0], operator.symbol(), sides[1])
            }
            Self::Choice(parts) => write!(out, "({} ? {} : {})", parts[0], parts[1], parts[2]),
            Self::Call(call) => write!(out, "{}({})", call.name, listed(&call.arguments)),
            Self::Opaque { .. } => out.write_str("<opaque>"),
        }
    }
}
