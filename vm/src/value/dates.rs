//! The kind of a vector's Dates.
//!
//! Kinds mix as Ints and Floats do. In a vector each Date keeps its own kind, so a mixture needs
//! general storage. In a column of a table they all take the kind that they have in common.

use super::{Date, DateKind, Elements, Nullable, Unboxed, Value};

impl Elements {
    /// The kind that a column of these elements would have, unless they are not Dates.
    pub fn date_kind(&self) -> Option<DateKind> {
        match self {
            Self::Dates(_, kind) => Some(*kind),
            Self::Values(values) => {
                let mut present = values.iter().filter(|value| !value.is_null());
                let kind = |value| Date::from_present(value).map(Date::kind);
                let first = kind(present.next()?)?;
                present.try_fold(first, |common, value| Some(common.common(kind(value)?)))
            }
            _ => None,
        }
    }

    /// The same readings of the clock as Dates of one kind, even if all are missing. Gives `None`
    /// if an element is anything but a Date or `null`.
    pub fn with_date_kind(&self, kind: DateKind) -> Option<Self> {
        let dates = match self {
            Self::Dates(_, own) if *own == kind => return Some(self.clone()),
            Self::Dates(dates, _) => dates.iter().map(|date| date.with_kind(kind)).collect(),
            Self::Nulls(length) => vec![Date::NULL; *length].into(),
            Self::Values(values) => (values.iter())
                .map(|value| Some(Date::from_value(value)?.with_kind(kind)))
                .collect::<Option<_>>()?,
            _ => return None,
        };
        Some(Self::Dates(dates, kind))
    }

    /// Whether these are unboxed Dates, and the value is a Date of another kind.
    #[inline]
    pub(super) fn differs_in_kind(&self, value: &Value) -> bool {
        matches!((value, self), (Value::Date(date), Self::Dates(_, kind)) if date.kind() != *kind)
    }
}

impl Value {
    /// The kind of a Date, or that of a vector or a matrix of Dates.
    pub fn date_kind(&self) -> Option<DateKind> {
        match self {
            Self::Date(date) => Some(date.kind()),
            _ => self.as_cells()?.elements().date_kind(),
        }
    }

    /// A Date, or a vector or a matrix of Dates, as that kind. Any other value stays as it is.
    pub fn with_date_kind(self, kind: DateKind) -> Self {
        if let Self::Date(date) = self {
            return date.with_kind(kind).into();
        }
        match self.as_cells().and_then(|cells| cells.snapshot().with_date_kind(kind)) {
            Some(dates) => self.shaped_alike(dates),
            None => self,
        }
    }
}
