//! The editions of the language.

/// Which rules a source text is read by. Edition 1 keeps the rules of 2014, on which released
/// programs rely. Edition 2 changes the few that give an analyst wrong answers.
///
/// The parser and the resolver lower the differences away. All that is left at run time is how a
/// value is written as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edition {
    One = 1,
    Two = 2,
}

impl Edition {
    pub fn numbered(number: &str) -> Option<Self> {
        match number {
            "1" => Some(Self::One),
            "2" => Some(Self::Two),
            _ => None,
        }
    }

    pub fn number(self) -> u8 {
        self as u8
    }
}
