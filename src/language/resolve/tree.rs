//! The resolved tree, which the compiler and the checker both read.
//!
//! Every name has become a variable or a function, and each call to a known function has its
//! arguments in the order of the parameters. Pipes, `_`, `+=`, f-strings, column expressions and
//! the rules of each edition are spelt out in simpler forms. The nodes live in an arena, so they are cheap to copy.

use std::rc::Rc;

use jme_base::Edition;
use jme_vm::bytecode::{FunctionId, Global, Signature};
use jme_vm::value::Constructor;

use super::decision::{DecisionTree, Pattern};
use super::hints::Hint;
use super::pitfalls::Pitfall;
use crate::language::diagnostics::{Origin, Span};
use crate::language::syntax::ast;
use crate::language::syntax::ast::{BinaryOperator, Literal, UnaryOperator};

#[derive(Clone, Default)]
pub struct Resolved<'a> {
    /// Indexed by [`FunctionId`]. The first function calls the entry point and halts.
    pub functions: Vec<Function<'a>>,
    /// How each local is used, indexed by [`Local`].
    pub locals: Vec<Variable>,
    /// How each local was written, indexed by [`Local`].
    pub spellings: Vec<Spelling<'a>>,
    /// The name of each global.
    pub globals: Vec<&'a str>,
    /// The annotation of every [`Statement::Annotate`].
    pub script_annotations: Vec<&'a ast::Type<'a>>,
    /// The statements of a one-liner once its reader has been joined to them, for `jme -a`.
    pub one_liner: &'a [ast::Statement<'a>],
    pub dialect: Dialect,
    /// Indexed by the number in a [`ResolvedKind::Watch`].
    pub pitfalls: Vec<Pitfall>,
    pub hints: Vec<Hint>,
}

/// How much of the language the user's own code draws on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dialect {
    /// The code uses nothing that the language of 2014 lacked, so no variable can hold a function.
    #[default]
    Classic,
    /// The code uses some newer syntax or function.
    Extended,
    /// The code uses the library's functions on tables.
    Tables,
}

#[derive(Clone)]
pub struct Function<'a> {
    pub signature: Rc<Signature>,
    pub parameters: &'a [ast::Parameter<'a>],
    pub result: Option<&'a ast::Type<'a>>,
    pub span: Span,
    pub origin: Origin,
    pub body: Body<'a>,
}

#[derive(Clone)]
pub enum Body<'a> {
    /// The body is waiting to be resolved or, at the prompt, to be defined.
    Pending,
    Start {
        entry: FunctionId,
    },
    Code(Routine<'a>),
    /// Reads the globals of some function's tree. Nobody wrote it, so the checker leaves it out.
    GlobalReader(Routine<'a>),
    /// The library declares it, and it is bound by this name when the program is assembled.
    Native(&'a str),
    Constructor {
        constructor: Rc<Constructor>,
        siblings: &'a [FunctionId],
    },
}

#[derive(Clone)]
pub struct Routine<'a> {
    /// The local of each parameter, with its default if that is not a literal.
    pub parameters: Vec<(Local, Option<Expression<'a>>)>,
    /// The variables of enclosing functions that it uses.
    pub captures: Vec<Local>,
    /// The locals that exist because the function assigns them. One that is made by `var`, a loop
    /// or a pattern belongs to its block instead.
    pub locals: Vec<Local>,
    pub statements: &'a [Statement<'a>],
    /// What the function gives if it reaches its end.
    pub fallback: Literal<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Local(pub u32);

#[derive(Clone, Copy, Default)]
pub struct Variable {
    pub is_captured: bool,
    /// It is assigned again after it gets its first value.
    pub is_reassigned: bool,
    /// The last step of its function that assigns it or one of its elements. A step is a statement,
    /// or a whole loop.
    pub changed_in: Option<u32>,
    /// It may change after a lambda has captured it, so the two must share a cell. A lambda
    /// captures any other variable by copying its value.
    pub needs_cell: bool,
    /// How many loops its declaration is inside.
    pub loops: u32,
    /// An update of one of its keys, if that is the last mention of it.
    pub unread_update: Option<Span>,
}

/// How a variable was written, for the checker.
#[derive(Clone, Copy, Default)]
pub struct Spelling<'a> {
    /// The name is empty for a temporary that holds a hoisted value.
    pub name: &'a str,
    /// The place of the name in its `var`, if it has one.
    pub declared: Option<Span>,
    pub annotation: Option<&'a ast::Type<'a>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Local(Local),
    Global(Global),
}

#[derive(Clone, Copy)]
pub enum Statement<'a> {
    Expression(Expression<'a>),
    Block(&'a [Statement<'a>]),
    /// `var x = value;`. It is recursive if a lambda in the value refers to the new variable.
    Declare {
        local: Local,
        value: Expression<'a>,
        is_recursive: bool,
    },
    /// `var x: T = value;` for a variable of the script, which exists already.
    Annotate {
        place: Place,
        annotation: &'a ast::Type<'a>,
        assignment: Expression<'a>,
    },
    Return(Expression<'a>),
    If {
        branches: &'a [(Expression<'a>, Statement<'a>)],
        otherwise: Option<&'a Statement<'a>>,
    },
    Loop {
        condition: Option<&'a Expression<'a>>,
        step: Option<&'a Expression<'a>>,
        body: &'a Statement<'a>,
    },
    ForIn {
        local: Local,
        collection: Expression<'a>,
        body: &'a Statement<'a>,
    },
    Match(&'a Match<'a, Statement<'a>>),
    Break,
    Continue,
}

#[derive(Clone, Copy)]
pub struct Expression<'a> {
    pub kind: &'a ResolvedKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum ResolvedKind<'a> {
    Literal(Literal<'a>),
    /// An argument left out, whose default the callee computes.
    Absent,
    Variable(Place),
    /// A named function or a lambda, as a value.
    Function(FunctionId),
    /// Joins the parts, as that edition's `print` shows them.
    Concatenate(&'a [Expression<'a>], Edition),
    Vector(&'a [Expression<'a>]),
    Matrix {
        columns: usize,
        cells: &'a [Expression<'a>],
    },
    /// A map literal, whose keys and values alternate.
    Map(&'a [Expression<'a>]),
    NewVector {
        length: Expression<'a>,
    },
    NewMatrix {
        rows: Expression<'a>,
        columns: Expression<'a>,
    },
    Unary {
        operator: UnaryOperator,
        operand: Expression<'a>,
    },
    Binary {
        operator: BinaryOperator,
        left: Expression<'a>,
        right: Expression<'a>,
    },
    Conditional {
        condition: Expression<'a>,
        then: Expression<'a>,
        otherwise: Expression<'a>,
    },
    Assign {
        place: Place,
        value: Expression<'a>,
    },
    Update {
        root: Expression<'a>,
        path: &'a [Expression<'a>],
        value: Expression<'a>,
    },
    Index {
        container: Expression<'a>,
        index: Expression<'a>,
    },
    Field {
        container: Expression<'a>,
        name: &'a str,
    },
    /// A call to a known function. There is one argument for each parameter, except that the
    /// `*values` of a native are spread out.
    Call {
        function: FunctionId,
        arguments: &'a [Expression<'a>],
    },
    /// A call to a value. `names` are those of the last arguments. `fallback` is called instead if
    /// the callee is not a function.
    CallValue {
        callee: Expression<'a>,
        fallback: Option<FunctionId>,
        arguments: &'a [Expression<'a>],
        names: &'a [&'a str],
    },
    /// A call that has two meanings, of which the program's dialect picks one. The extended one
    /// makes a check at run time that a classic program does not need.
    ByDialect {
        classic: Expression<'a>,
        extended: Expression<'a>,
    },
    /// A pipeline that starts at a reader. `planned` offers it to the column engine first, and has
    /// the same value as `plain`, so a back end may take either.
    Pipeline {
        plain: Expression<'a>,
        planned: Expression<'a>,
    },
    /// Gives `value`, and warns if it and `others` show the signs of a pitfall. Evaluating `others`
    /// can neither fail nor change anything, so a back end may leave them out.
    Watch {
        pitfall: u32,
        value: Expression<'a>,
        others: &'a [Expression<'a>],
    },
    /// Evaluates `value` into `local`, and then gives `body`. This is how a value is hoisted.
    Let {
        local: Local,
        value: Expression<'a>,
        body: Expression<'a>,
    },
    Match(&'a Match<'a, Expression<'a>>),
    /// The library's `_apply(function, arguments)`.
    Apply {
        callee: Expression<'a>,
        arguments: Expression<'a>,
    },
    /// The library's `_attempt(value, handler)`: `value`, or `handler(message)` if it fails.
    Attempt {
        value: Expression<'a>,
        handler: Expression<'a>,
    },
}

pub struct Match<'a, B> {
    pub subject: Expression<'a>,
    pub arms: &'a [Arm<'a, B>],
    pub tree: DecisionTree<'a>,
    /// The place of the word `match`.
    pub header: Span,
    /// An example of a value of the tested type that no arm fits, if there is one.
    pub missing: Option<&'a str>,
}

#[derive(Clone, Copy)]
pub struct Arm<'a, B> {
    pub pattern: Pattern<'a>,
    /// The place of the pattern.
    pub span: Span,
    pub locals: &'a [Local],
    pub guard: Option<Expression<'a>>,
    pub body: B,
}

impl<'a> Resolved<'a> {
    /// Whether this program could fall into the pitfall with that number.
    pub fn watches_for(&self, pitfall: u32) -> bool {
        self.dialect == Dialect::Tables || !self.pitfalls[pitfall as usize].needs_tables
    }

    pub fn add_global(&mut self, name: &'a str) -> Global {
        self.globals.push(name);
        Global(self.globals.len() as u32 - 1)
    }

    /// Gives the global of that name, which is added if there is none. At the prompt, a name that
    /// was forgotten gets its old global back in this way.
    pub fn lasting_global(&mut self, name: &'a str) -> Global {
        match self.globals.iter().position(|&known| known == name) {
            Some(position) => Global(position as u32),
            None => self.add_global(name),
        }
    }
}

impl Function<'_> {
    pub fn is_constructor(&self) -> bool {
        matches!(self.body, Body::Constructor { .. })
    }
}

impl Expression<'_> {
    /// Whether it can be evaluated at any time, or twice, with the same result.
    pub fn is_inert(self) -> bool {
        matches!(
            self.kind,
            ResolvedKind::Literal(_) | ResolvedKind::Absent | ResolvedKind::Function(_)
        )
    }

    /// Whether evaluating it can neither change anything nor print.
    pub fn only_reads(self) -> bool {
        self.is_inert() || matches!(self.kind, ResolvedKind::Variable(_))
    }
}
