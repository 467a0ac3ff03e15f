//! What a function of one value says, so that it can be applied to a column without a call.
//!
//! `across(.x, mean)` must do what `mean(.x)` does, but it is given `mean` as a value, when the
//! program runs. The function's formula then supplies the [`Tree`] that the resolver would have made
//! of `mean(.x)`, and with that the column engine can take the work.

use std::rc::Rc;

use super::{Closure, LibraryCall, ParameterKind, Signature, TableFunction, Text, Tree, Value};

#[derive(Debug)]
pub enum Formula {
    /// It is the library's function of that name.
    Library { name: Text, is_native: bool },
    /// It is one expression that uses no global. [`Tree::Table`] stands for its parameter.
    Expression(Tree),
}

impl Value {
    /// The tree of a call of this function on a column, if it has a formula.
    pub fn tree_for_column(&self, column: &Text) -> Option<Tree> {
        let Self::Function(closure) = self else { return None };
        let (signature, column) = (&closure.signature, Tree::Column(column.clone()));
        let (name, is_native) = match signature.formula.as_ref()? {
            Formula::Library { name, is_native } => (name.clone(), *is_native),
            Formula::Expression(tree) => {
                let mut tree = tree.clone();
                return self.substitute(&mut tree, &column).map(|()| tree);
            }
        };
        let (first, others) = signature.parameters.split_first()?;
        // Only a native takes the arguments of `*values` one by one, as in `min(.x)`.
        if first.kind != ParameterKind::Single && !(is_native && first.kind == ParameterKind::Rest)
        {
            return None;
        }
        let mut arguments = vec![column];
        for parameter in others {
            let default = parameter.default.clone().filter(|it| !matches!(it, Self::Absent))?;
            arguments.push(Tree::Constant(default));
        }
        let native = is_native.then(|| signature.clone());
        Some(Tree::Call(LibraryCall { name, native, arguments }))
    }

    /// Puts `column` in place of this function's parameter, and its captures' values in theirs.
    fn substitute(&self, tree: &mut Tree, column: &Tree) -> Option<()> {
        let parts: &mut [Tree] = match tree {
            Tree::Table => {
                *tree = column.clone();
                &mut []
            }
            Tree::Capture(position) => {
                *tree = Tree::Constant(self.capture(*position as usize)?);
                &mut []
            }
            Tree::Column(_) | Tree::Constant(_) => &mut [],
            Tree::Global(_) | Tree::Map(_) | Tree::Opaque { .. } => return None,
            Tree::Vector(parts) | Tree::Call(LibraryCall { arguments: parts, .. }) => parts,
            Tree::Field(only, _) | Tree::Unary(_, only) => std::slice::from_mut(only),
            Tree::Index(sides) | Tree::Binary(_, sides) | Tree::RowComparison { sides, .. } => {
                &mut sides[..]
            }
            Tree::Choice(parts) => &mut parts[..],
        };
        parts.iter_mut().try_for_each(|part| self.substitute(part, column))
    }

    /// The same function of a table, which now says that it computes `tree`.
    pub fn with_tree(&self, tree: Tree) -> Option<Self> {
        let Self::Function(closure) = self else { return None };
        let signature = Rc::new(Signature {
            parameters: closure.signature.parameters.clone(),
            table_function: Some(TableFunction { source: None, tree, global_reader: None }),
            ..Signature::default()
        });
        let (function, captures) = (closure.function, closure.captures.clone());
        Some(Self::Function(Rc::new(Closure { function, signature, captures })))
    }
}
