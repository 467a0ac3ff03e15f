//! What a writer meant by a column, where Parquet's own schema does not say.

use super::levels::Order;

pub enum Remark {
    Zone(String),
    /// The name of the unit, in the plural.
    Duration(&'static str),
    /// Categories with an order of their own.
    Ordered(Order),
    /// The name of a library's own type that is stored as whole numbers, such as pandas' periods.
    Extension(String),
    /// Whole numbers of 128 bits, which Polars stores as bytes, the lowest first.
    Wide {
        is_signed: bool,
    },
}

impl Remark {
    /// The remark for a time zone. There is none for UTC, since no time is then moved.
    pub fn zone(name: &str) -> Option<Self> {
        let names_of_utc = ["", "UTC", "Etc/UTC", "GMT", "Etc/GMT", "Z", "+00:00"];
        let is_utc = names_of_utc.iter().any(|utc| utc.eq_ignore_ascii_case(name));
        (!is_utc).then(|| Self::Zone(name.into()))
    }

    /// The words that follow the column's name in a notice, if the table cannot show the meaning.
    pub fn notice(&self) -> Option<String> {
        Some(match self {
            Self::Zone(zone) => format!("is in the time zone {zone}, and was read in UTC"),
            Self::Duration(unit) => format!("holds durations, which were read as {unit}"),
            Self::Extension(name) => {
                format!("has the type `{name}`, and was read as the Ints that store it")
            }
            Self::Ordered(_) | Self::Wide { .. } => return None,
        })
    }
}
