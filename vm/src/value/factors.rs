//! Factors: vectors of text whose dictionary is ordered, as [`jme_columns::Dictionary`] describes.
//!
//! The levels belong to the vector, and an element that is taken out is a plain String. This is the
//! one case in which a vector's storage shows, so a store never widens a factor: what is not a level
//! is refused.

use std::rc::Rc;

use jme_base::wording::quote;
use jme_base::{Fault, Outcome};

use super::{Code, Dictionary, Elements, Nullable, Texts, Value};

/// An ordered dictionary. Factors that share one can be combined by their codes alone.
pub type Levels = Rc<Dictionary>;

/// How many levels an error lists.
const MOST_LISTED: usize = 12;

impl Elements {
    /// The levels, if it is a factor.
    #[inline]
    pub fn levels(&self) -> Option<&Levels> {
        match self {
            Self::Texts(texts) if texts.dictionary.is_ordered() => Some(&texts.dictionary),
            _ => None,
        }
    }

    /// The elements over a dictionary, unless one is anything but a String or `null`.
    pub fn to_texts(&self) -> Option<Texts> {
        match self {
            Self::Texts(texts) => Some(texts.clone()),
            Self::Values(values) => Texts::from_values(values),
            _ => self.iter().all(|value| value.is_null()).then(|| Texts {
                codes: vec![Code::NULL; self.len()].into(),
                dictionary: Rc::default(),
            }),
        }
    }

    /// The same elements as a factor. Fails if one is not a level.
    pub fn with_levels(&self, levels: &Levels) -> Outcome<Self> {
        let codes = match self.to_texts() {
            Some(texts) if Rc::ptr_eq(&texts.dictionary, levels) => return Ok(Self::Texts(texts)),
            Some(texts) => texts.borrowed().codes_among(levels),
            None => Err(self.iter().take_while(|value| levels.code_of(value).is_some()).count()),
        };
        let codes = codes.map_err(|row| {
            levels.refusal(&self.get(row).unwrap_or_default()).at(format!("at index {row}"))
        })?;
        Ok(Self::Texts(Texts { codes: codes.into(), dictionary: levels.clone() }))
    }

    /// The same elements as plain text, if they are a factor.
    pub fn without_levels(self) -> Self {
        match self {
            Self::Texts(Texts { codes, dictionary }) if dictionary.is_ordered() => {
                Self::Texts(Texts { codes, dictionary: Rc::new(dictionary.unordered().into()) })
            }
            plain => plain,
        }
    }

    /// Fails if it is a factor, and the value is neither a level nor `null`.
    #[inline]
    pub fn check_level(&self, value: &Value) -> Outcome<()> {
        match self.levels() {
            Some(levels) if levels.code_of(value).is_none() => {
                Err(levels.refusal(value).with_help(
                    "add the level first, as in `factor(v, concat(levels(v), [\"new\"]))`, \
                     or make plain text with `str(v)`",
                ))
            }
            _ => Ok(()),
        }
    }
}

impl Value {
    /// The levels, if it is a factor.
    pub fn levels(&self) -> Option<Levels> {
        self.as_cells()?.elements().levels().cloned()
    }
}

/// The levels by which values are compared, if any is a factor. Fails unless one factor's levels
/// include those of the others, in the same order.
pub fn shared_order<'a>(values: impl IntoIterator<Item = &'a Value>) -> Outcome<Option<Levels>> {
    let factors = Vec::from_iter(values.into_iter().filter_map(Value::levels));
    let Some(longest) = factors.iter().max_by_key(|levels| levels.len()) else { return Ok(None) };
    if !factors.iter().all(|other| longest.includes_in_order(other)) {
        return Err(Fault::new("cannot put two factors in order, since their levels differ")
            .with_help("give one the levels of the other: `factor(b, levels(a))`"));
    }
    Ok(Some(longest.clone()))
}

impl Dictionary {
    /// The code of a level or of `null`.
    pub(crate) fn code_of(&self, value: &Value) -> Option<Code> {
        match value {
            Value::Null => Some(Code::NULL),
            Value::String(text) => self.find(text),
            _ => None,
        }
    }

    /// The error for a value that is not one of these levels.
    #[cold]
    pub(crate) fn refusal(&self, value: &Value) -> Fault {
        let mut listed: Vec<_> = self.texts().take(MOST_LISTED).map(quote).collect();
        listed.extend((self.len() > MOST_LISTED).then(|| "...".into()));
        Fault::new(format!("{} is not a level of the factor", value.excerpt()))
            .with_help(format!("its levels are [{}]", listed.join(", ")))
    }
}
