//! Every operator of the language, declared once.
//!
//! The scanner, the parser, the printer, the compiler, the listings and the error messages all
//! read this table. It is in this crate because the machine needs the symbols and the mnemonics
//! too, and cannot depend on the front end.
//!
//! Two files cannot read it and so repeat the symbols: `grammar.pest` and the TextMate grammar.
//! The tests in `src/language/syntax/tests/operators.rs` fail if either disagrees with it.
//!
//! `/` has two rows. The parser always makes `Divide`, which rounds Ints down, and the resolver
//! turns that into `TrueDivide` in edition 2 and in column expressions.
//!
//! To add a binary operator, add its row here, and follow the compiler's errors and then those
//! tests. Its typing rule is in `src/language/check/rules/operators.rs`.

/// How tightly an expression holds together, loosest first. The levels that no row of the table
/// uses belong to constructs that have syntax of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Lambda,
    /// This is the loosest that a map's key or a guard can be.
    Assignment,
    Conditional,
    Pipe,
    Or,
    And,
    Equality,
    Comparison,
    Range,
    Sum,
    Product,
    Unary,
    Power,
    Primary,
}

impl Precedence {
    /// The next level up.
    pub fn tighter(self) -> Self {
        match self {
            Self::Lambda => Self::Assignment,
            Self::Assignment => Self::Conditional,
            Self::Conditional => Self::Pipe,
            Self::Pipe => Self::Or,
            Self::Or => Self::And,
            Self::And => Self::Equality,
            Self::Equality => Self::Comparison,
            Self::Comparison => Self::Range,
            Self::Range => Self::Sum,
            Self::Sum => Self::Product,
            Self::Product => Self::Unary,
            Self::Unary => Self::Power,
            Self::Power | Self::Primary => Self::Primary,
        }
    }
}

/// Whether `a - b - c` groups as `(a - b) - c`, which is to the left, or as `a - (b - c)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
}

/// Makes [`BinaryOperator`] from all the rows, and a smaller enum from each family of them.
///
/// The members of a family share one instruction, which carries the smaller enum as its operand.
/// A row outside any family has an instruction to itself.
macro_rules! binary_operators {
    (
        $($family:ident { $($member:ident: [$($column:tt)*];)* })*
        _ { $($single:ident: [$($single_column:tt)*];)* }
    ) => {
        binary_operators! { @rows $($($member [$($column)*])*)* $($single [$($single_column)*])* }

        $(
            #[derive(Clone, Copy, Debug, PartialEq, Eq)]
            pub enum $family {
                $($member,)*
            }

            impl $family {
                pub fn operator(self) -> BinaryOperator {
                    match self { $(Self::$member => BinaryOperator::$member,)* }
                }

                pub fn symbol(self) -> &'static str {
                    self.operator().symbol()
                }
            }
        )*

        /// What the machine does for a binary operator.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Semantics {
            $($family($family),)*
            $($single,)*
        }

        impl BinaryOperator {
            pub fn semantics(self) -> Semantics {
                match self {
                    $($(Self::$member => Semantics::$family($family::$member),)*)*
                    $(Self::$single => Semantics::$single,)*
                }
            }
        }
    };
    (@rows $($name:ident [
        $symbol:literal, $precedence:ident, $associativity:ident, $mnemonic:literal
        $(, $compound:literal)?
    ])*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum BinaryOperator {
            $($name,)*
        }

        impl BinaryOperator {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// If two rows have the symbol, this gives the first.
            #[allow(unreachable_patterns)]
            pub fn from_symbol(symbol: &str) -> Option<Self> {
                match symbol { $($symbol => Some(Self::$name),)* _ => None }
            }

            /// The operator that a compound assignment such as `+=` applies.
            #[allow(unreachable_patterns)]
            pub fn from_compound_symbol(symbol: &str) -> Option<Self> {
                match symbol { $($($compound => Some(Self::$name),)?)* _ => None }
            }

            pub fn symbol(self) -> &'static str {
                match self { $(Self::$name => $symbol,)* }
            }

            pub fn compound_symbol(self) -> Option<&'static str> {
                match self { $(Self::$name => None$(.or(Some($compound)))?,)* }
            }

            pub fn precedence(self) -> Precedence {
                match self { $(Self::$name => Precedence::$precedence,)* }
            }

            pub fn associativity(self) -> Associativity {
                match self { $(Self::$name => Associativity::$associativity,)* }
            }

            /// Its name in the listing of `jme -b`.
            pub fn mnemonic(self) -> &'static str {
                match self { $(Self::$name => $mnemonic,)* }
            }
        }
    };
}

binary_operators! {
    //                symbol, precedence, associativity, mnemonic, compound assignment
    Arithmetic {
        Add:          ["+",   Sum,        Left,          "Add",    "+="];
        Subtract:     ["-",   Sum,        Left,          "Sub",    "-="];
        Multiply:     ["*",   Product,    Left,          "Mul",    "*="];
        Divide:       ["/",   Product,    Left,          "Div",    "/="];
        TrueDivide:   ["/",   Product,    Left,          "Fdiv",   "/="];
        Remainder:    ["%",   Product,    Left,          "Mod",    "%="];
        Power:        ["^",   Power,      Right,         "Exponent"];
    }
    Comparison {
        Equal:        ["==",  Equality,   Left,          "Eql"];
        NotEqual:     ["!=",  Equality,   Left,          "Neq"];
        Less:         ["<",   Comparison, Left,          "Lt"];
        LessEqual:    ["<=",  Comparison, Left,          "Leq"];
        Greater:      [">",   Comparison, Left,          "Gt"];
        GreaterEqual: [">=",  Comparison, Left,          "Geq"];
    }
    Logic {
        And:          ["&&",  And,        Left,          "And"];
        Or:           ["||",  Or,         Left,          "Or"];
    }
    _ {
        Range:        ["..",  Range,      Left,          "Rng"];
    }
}

impl BinaryOperator {
    /// Whether the left side can decide the result, so that the right is never evaluated.
    pub fn short_circuits(self) -> bool {
        matches!(self.semantics(), Semantics::Logic(_))
    }
}

macro_rules! unary_operators {
    ($($name:ident: [$symbol:literal, $mnemonic:literal];)*) => {
        /// Each is a prefix, with the precedence [`Precedence::Unary`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum UnaryOperator {
            $($name,)*
        }

        impl UnaryOperator {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            pub fn from_symbol(symbol: &str) -> Option<Self> {
                match symbol { $($symbol => Some(Self::$name),)* _ => None }
            }

            pub fn symbol(self) -> &'static str {
                match self { $(Self::$name => $symbol,)* }
            }

            /// Its name in the listing of `jme -b`.
            pub fn mnemonic(self) -> &'static str {
                match self { $(Self::$name => $mnemonic,)* }
            }
        }
    };
}

unary_operators! {
    //       symbol, mnemonic
    Negate: ["-",    "Neg"];
    Not:    ["!",    "Not"];
}
