//! The syntax tree: what was written, with no name resolved and nothing rewritten.
//!
//! Nodes live in one arena and are `Copy`, so dropping a tree of any depth is free.
//! A long chain of operators nests to the left; walk expressions under [`jme_base::with_stack`].

use jme_base::Edition;
pub use jme_vm::operators::{BinaryOperator, UnaryOperator};

use crate::language::diagnostics::Span;

#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Item<'a> {
    /// `edition 2;`, which can only open a file.
    Edition(Edition, Span),
    /// `var name;`
    Global(Name<'a>),
    Function(&'a Function<'a>),
    Enum(&'a Enum<'a>),
    Import {
        path: &'a str,
        span: Span,
    },
    /// Only a script has statements outside functions.
    Statement(Statement<'a>),
}

impl Item<'_> {
    pub fn is_statement(&self) -> bool {
        matches!(self, Self::Statement(_))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Function<'a> {
    pub name: Name<'a>,
    pub parameters: &'a [Parameter<'a>],
    pub result: Option<&'a Type<'a>>,
    /// `None` in the library's `native name(parameters);`.
    pub body: Option<&'a [Statement<'a>]>,
    /// That of its file. The files of one program may differ.
    pub edition: Edition,
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter<'a> {
    pub name: Name<'a>,
    pub kind: ParameterKind,
    pub annotation: Option<&'a Type<'a>>,
    pub default: Option<&'a Expression<'a>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParameterKind {
    Single,
    /// `*values`
    Rest,
    /// `**columns`
    NamedRest,
}

#[derive(Clone, Copy, Debug)]
pub struct Enum<'a> {
    pub name: Name<'a>,
    pub type_parameters: &'a [Name<'a>],
    pub constructors: &'a [Constructor<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct Constructor<'a> {
    pub name: Name<'a>,
    pub fields: &'a [Field<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct Field<'a> {
    pub name: Name<'a>,
    pub annotation: Option<&'a Type<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub enum Type<'a> {
    /// `Int`, `Vector<T>`, or a lower-case variable.
    Named { name: Name<'a>, arguments: &'a [Type<'a>] },
    /// `(A, B) -> C`
    Function { parameters: &'a [Type<'a>], result: &'a Type<'a> },
    /// `A | B`
    Either(&'a [Type<'a>]),
}

#[derive(Clone, Copy, Debug)]
pub struct Statement<'a> {
    pub kind: StatementKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum StatementKind<'a> {
    /// Also a `match` that stands alone.
    Expression(&'a Expression<'a>),
    /// `{ ... }`; a lone `;` is an empty block.
    Block(&'a [Statement<'a>]),
    /// `var name = value;`
    Var {
        name: Name<'a>,
        annotation: Option<&'a Type<'a>>,
        value: Option<&'a Expression<'a>>,
    },
    /// `var [a, b] = value;`. The target is a `Vector`, as in an `Assign`.
    VarParts {
        target: &'a Expression<'a>,
        value: &'a Expression<'a>,
    },
    Return(Option<&'a Expression<'a>>),
    /// The `if` and each `else if`, side by side.
    If {
        branches: &'a [(Expression<'a>, Statement<'a>)],
        otherwise: Option<&'a Statement<'a>>,
    },
    While {
        condition: &'a Expression<'a>,
        body: &'a Statement<'a>,
    },
    For {
        start: Option<&'a Expression<'a>>,
        condition: Option<&'a Expression<'a>>,
        step: Option<&'a Expression<'a>>,
        body: &'a Statement<'a>,
    },
    /// The target is a `Name`, a `Placeholder`, or a `Vector` of targets.
    ForIn {
        target: &'a Expression<'a>,
        collection: &'a Expression<'a>,
        body: &'a Statement<'a>,
    },
    Break,
    Continue,
}

#[derive(Clone, Copy, Debug)]
pub struct Expression<'a> {
    pub kind: ExpressionKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Literal<'a> {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    /// With its escapes replaced.
    String(&'a str),
}

#[derive(Clone, Copy, Debug)]
pub enum ExpressionKind<'a> {
    Literal(Literal<'a>),
    /// `f"..."`
    Format(&'a [FormatPart<'a>]),
    Name(&'a str),
    /// `_`
    Placeholder,
    /// `.name` or `."name"`; with no name, `.` alone.
    Column(Option<&'a str>),
    /// `..` or `..name`, which can stand only in a `Selection` or in a target.
    Rest(Option<Name<'a>>),
    Vector(&'a [Expression<'a>]),
    /// Two or more rows of equal length.
    Matrix(&'a [&'a [Expression<'a>]]),
    /// `new | key => value |`
    Map(&'a [(Expression<'a>, Expression<'a>)]),
    /// `{key: value}`
    Record(&'a [(Name<'a>, Expression<'a>)]),
    NewVector {
        length: &'a Expression<'a>,
    },
    NewMatrix {
        rows: &'a Expression<'a>,
        columns: &'a Expression<'a>,
    },
    Unary {
        operator: UnaryOperator,
        operand: &'a Expression<'a>,
    },
    Binary {
        operator: BinaryOperator,
        left: &'a Expression<'a>,
        right: &'a Expression<'a>,
    },
    /// `value |> call`, where `call` is a `Call` or a `Name`.
    Pipe {
        value: &'a Expression<'a>,
        call: &'a Expression<'a>,
    },
    Conditional {
        condition: &'a Expression<'a>,
        then: &'a Expression<'a>,
        otherwise: &'a Expression<'a>,
    },
    /// `target` is a `Name`, an `Index`, a `Selection`, a `Field`, or a `Vector` of targets, among
    /// which may be a `Placeholder` and a last `Rest`. `+=` carries its operator.
    Assign {
        target: &'a Expression<'a>,
        operator: Option<BinaryOperator>,
        value: &'a Expression<'a>,
    },
    Index {
        container: &'a Expression<'a>,
        index: &'a Expression<'a>,
    },
    /// `container[rows, columns]`
    Selection {
        container: &'a Expression<'a>,
        rows: &'a Expression<'a>,
        columns: &'a Expression<'a>,
    },
    Field {
        container: &'a Expression<'a>,
        name: Name<'a>,
    },
    /// Named arguments follow the others.
    Call {
        callee: &'a Expression<'a>,
        arguments: &'a [Argument<'a>],
    },
    Lambda {
        parameters: &'a [Parameter<'a>],
        body: Body<'a>,
    },
    Match {
        subject: &'a Expression<'a>,
        arms: &'a [Arm<'a>],
    },
}

#[derive(Clone, Copy, Debug)]
pub enum FormatPart<'a> {
    Text(&'a str),
    /// `{value:specification}`. The specification is a String literal, or a `Format` if it has
    /// values of its own.
    Value {
        value: Expression<'a>,
        specification: Option<Expression<'a>>,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Argument<'a> {
    /// `name: value`, or `"any text": value`.
    pub name: Option<Name<'a>>,
    pub value: Expression<'a>,
}

/// What follows `=>` in a lambda or an arm.
#[derive(Clone, Copy, Debug)]
pub enum Body<'a> {
    Expression(&'a Expression<'a>),
    Block(&'a [Statement<'a>]),
}

#[derive(Clone, Copy, Debug)]
pub struct Arm<'a> {
    pub pattern: Pattern<'a>,
    pub guard: Option<&'a Expression<'a>>,
    pub body: Body<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Pattern<'a> {
    pub kind: PatternKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum PatternKind<'a> {
    Wildcard,
    /// A name that does not start with a capital.
    Binding(&'a str),
    Literal(Literal<'a>),
    Constructor {
        name: Name<'a>,
        fields: &'a [Pattern<'a>],
    },
    /// `[first, ..rest]`, where `rest` is a `Binding`, or a `Wildcard` for a bare `..`.
    Vector {
        elements: &'a [Pattern<'a>],
        rest: Option<&'a Pattern<'a>>,
    },
    /// `p | q`
    Alternatives(&'a [Pattern<'a>]),
}
