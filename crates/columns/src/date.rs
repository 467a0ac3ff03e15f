//! Dates. A Date is a reading of a calendar and a clock, so every day has 24 hours and dates
//! compare as plain numbers.
//!
//! A Date also has a [`DateKind`], which comes from how it was made and never from its value. The
//! kind lies in two spare bits of the same word, so it goes wherever the Date goes. It plays no
//! part in comparing or hashing: a day equals the local time that is its midnight.
//!
//! All the Dates of a column are of one kind. The column records that kind too, so that it is still
//! known when there are no rows, or only missing ones.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use jiff::SignedDuration;
use jiff::civil::{self, DateTime, Time};

use crate::Nullable;

/// What a Date stands for. They are in the order in which a mixed column gives way: a day can be
/// its midnight on any clock, and times are only known to be in UTC if all of them are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum DateKind {
    /// A whole day. Its time is always midnight.
    #[default]
    Day,
    /// An instant, as a clock in UTC shows it.
    Utc,
    /// What a clock shows in a zone that is not recorded.
    Local,
}

impl DateKind {
    /// The kind of a column that holds both.
    #[inline]
    pub fn common(self, other: Self) -> Self {
        self.max(other)
    }

    /// The kind of a column that holds all of these.
    pub fn of(dates: &[Date]) -> Self {
        dates.iter().map(|date| date.kind()).max().unwrap_or_default()
    }

    /// The kind once a time of day has been added.
    pub fn with_time(self) -> Self {
        if self == Self::Day { Self::Local } else { self }
    }
}

/// Microseconds since the start of 1970, within the years 1 to 9999, and below them the kind.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Date(i64);

const KIND_BITS: u32 = 2;

const EPOCH: DateTime = civil::datetime(1970, 1, 1, 0, 0, 0, 0);

impl Date {
    /// In microseconds.
    pub const SECOND: i64 = 1_000_000;
    pub const DAY: i64 = 86_400 * Self::SECOND;

    const START_OF_YEAR_1: i64 = -719_162 * Self::DAY;
    const START_OF_YEAR_10000: i64 = 2_932_897 * Self::DAY;

    /// `None` outside the years 1 to 9999, and so for the Int that stands for `null`. A day is the
    /// one that the time falls in.
    #[inline]
    pub fn new(microseconds: i64, kind: DateKind) -> Option<Self> {
        (Self::START_OF_YEAR_1..Self::START_OF_YEAR_10000).contains(&microseconds).then(|| {
            let time = if kind == DateKind::Day { microseconds.rem_euclid(Self::DAY) } else { 0 };
            Self((microseconds - time) << KIND_BITS | kind as i64)
        })
    }

    /// A local time, or `None` outside the years 1 to 9999.
    #[inline]
    pub fn from_microseconds(microseconds: i64) -> Option<Self> {
        Self::new(microseconds, DateKind::Local)
    }

    /// For `null`, this is the Int that stands for `null`.
    #[inline]
    pub fn microseconds(self) -> i64 {
        if self.is_null() { i64::NULL } else { self.moment() }
    }

    #[inline(always)]
    fn moment(self) -> i64 {
        self.0 >> KIND_BITS
    }

    /// For `null`, this is the kind that gives way to every other.
    #[inline]
    pub fn kind(self) -> DateKind {
        match self.0 & ((1 << KIND_BITS) - 1) {
            0 => DateKind::Day,
            1 => DateKind::Utc,
            _ => DateKind::Local,
        }
    }

    /// The same reading of the clock as another kind, which for a day drops the time. `null` stays.
    #[inline]
    pub fn with_kind(self, kind: DateKind) -> Self {
        Self::new(self.moment(), kind).unwrap_or(Self::NULL)
    }

    /// A local time, or `None` before the year 1. Drops what is finer than a microsecond.
    #[inline]
    pub fn from_civil(civil: DateTime) -> Option<Self> {
        let nanoseconds = civil.subsec_nanosecond();
        let elapsed =
            civil.duration_since(EPOCH) - SignedDuration::from_nanos(i64::from(nanoseconds));
        Self::from_microseconds(elapsed.as_secs() * Self::SECOND + i64::from(nanoseconds / 1000))
    }

    #[inline]
    pub fn civil(self) -> DateTime {
        EPOCH.saturating_add(SignedDuration::from_micros(self.moment()))
    }

    /// A later time, or `None` outside the years 1 to 9999. A day becomes a local time.
    #[inline]
    pub fn plus(self, microseconds: i64) -> Option<Self> {
        Self::new(self.moment().checked_add(microseconds)?, self.kind().with_time())
    }
}

impl PartialEq for Date {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.moment() == other.moment()
    }
}

impl Eq for Date {}

impl PartialOrd for Date {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Date {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        self.moment().cmp(&other.moment())
    }
}

impl Hash for Date {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.moment().hash(state);
    }
}

/// ISO 8601, without the parts that are zero: a time of midnight, or a fraction of a second.
impl fmt::Display for Date {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.civil() {
            civil if civil.time() == Time::midnight() => write!(formatter, "{}", civil.date()),
            civil => write!(formatter, "{civil}"),
        }
    }
}

impl Nullable for Date {
    const NULL: Self = Self(i64::NULL);

    #[inline(always)]
    fn is_null(&self) -> bool {
        self.0.is_null()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_range_is_the_years_1_to_9999() {
        let first = Date::from_civil(civil::datetime(1, 1, 1, 0, 0, 0, 0)).unwrap();
        let last = Date::from_civil(DateTime::MAX).unwrap();
        assert_eq!(first.to_string(), "0001-01-01");
        assert_eq!(last.to_string(), "9999-12-31T23:59:59.999999");
        assert_eq!((first.plus(-1), last.plus(1), last.plus(i64::MAX)), (None, None, None));
    }

    #[test]
    fn a_kind_is_kept_and_plays_no_part_in_comparing() {
        let kinds = [DateKind::Day, DateKind::Utc, DateKind::Local];
        for kind in kinds {
            let date = Date::new(-Date::DAY, kind).unwrap();
            assert_eq!((date.microseconds(), date.kind()), (-Date::DAY, kind));
            assert!(kinds.iter().all(|&other| date == date.with_kind(other)));
            assert!(date < date.plus(1).unwrap().with_kind(DateKind::Utc));
            assert!(Date::NULL.with_kind(kind).is_null());
        }
    }

    #[test]
    fn a_day_has_no_time() {
        let day = Date::new(-1, DateKind::Day).unwrap();
        assert_eq!(day.to_string(), "1969-12-31");
        assert_eq!(day.plus(1).map(Date::kind), Some(DateKind::Local));
    }

    #[test]
    fn a_fraction_is_cut_towards_the_past_before_1970_too() {
        let date = Date::from_civil(civil::datetime(1969, 12, 31, 23, 59, 59, 999_999_900));
        assert_eq!(date.map(Date::microseconds), Some(-1));
    }
}
