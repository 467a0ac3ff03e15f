//! Moves times from the clocks of one zone to those of another.
//!
//! A zone's rules are consulted once, for the stretch of time that the column covers. That gives a
//! short list of the changes of its clocks, in which each row's offset is then found by bisection.

use jiff::Timestamp;
use jiff::tz::{Offset, TimeZone};

use crate::{Code, Date, DateKind, Nullable, WORTH_THREADS, parallel};

/// The zone of each row.
pub enum Zones<'a> {
    Same(TimeZone),
    /// Each code is a position in the list. A row whose code is `null` has no result.
    Each(&'a [Code], Vec<TimeZone>),
}

/// What to make of a time that the clocks skipped or repeated. It could be meant by the offset
/// before the change or by the one after, and so stands for one of two instants.
#[derive(Clone, Copy, PartialEq)]
pub enum Ambiguity {
    Refuse,
    Earlier,
    Later,
    Null,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    Skipped,
    Repeated,
    OutOfRange,
}

pub struct Conversion<'a> {
    pub from: Zones<'a>,
    pub to: Zones<'a>,
    pub ambiguity: Ambiguity,
    /// The kind of the results.
    pub kind: DateKind,
}

impl Conversion<'_> {
    /// Fails with the first row that has no result.
    pub fn apply(&self, dates: &[Date]) -> Result<Vec<Date>, (usize, Obstacle)> {
        let mut results = vec![Date::NULL; dates.len()];
        let Some(stretch) = stretch(dates) else { return Ok(results) };
        let [from, to] = [&self.from, &self.to].map(|zones| Clocks::new(zones, stretch));
        let convert = |row: usize| {
            let (Some(date), Some(from), Some(to)) =
                (dates[row].non_null(), from.at(row), to.at(row))
            else {
                return Ok(Date::NULL);
            };
            let Some(instant) = from.instant(date.microseconds(), self.ambiguity)? else {
                return Ok(Date::NULL);
            };
            Date::new(to.reading(instant), self.kind).ok_or(Obstacle::OutOfRange)
        };
        let outcomes = parallel::each_part(&mut results, WORTH_THREADS, |start, part| {
            (start..).zip(part).try_for_each(|(row, result)| {
                convert(row).map(|date| *result = date).map_err(|obstacle| (row, obstacle))
            })
        });
        outcomes.into_iter().collect::<Result<(), _>>().map(|()| results)
    }
}

/// Two instants between which all of the dates lie, whatever zone they are in.
fn stretch(dates: &[Date]) -> Option<[Timestamp; 2]> {
    let wider = |[a, b]: [i64; 2], [c, d]: [i64; 2]| [a.min(c), b.max(d)];
    let parts = parallel::each(dates.chunks(WORTH_THREADS), |part| {
        part.iter().filter_map(|date| Some([date.non_null()?.microseconds(); 2])).reduce(wider)
    });
    let [first, last] = parts.into_iter().flatten().reduce(wider)?;
    // No clock is this far from UTC, and none has been changed by as much.
    let margin = 3 * Date::DAY;
    let ends = [first - margin, last + margin];
    Some(ends.map(|end| Timestamp::from_microsecond(end).unwrap_or(Timestamp::MAX)))
}

struct Clocks<'a> {
    codes: Option<&'a [Code]>,
    clocks: Vec<Clock>,
}

impl<'a> Clocks<'a> {
    fn new(zones: &Zones<'a>, stretch: [Timestamp; 2]) -> Self {
        let (codes, zones) = match zones {
            Zones::Same(zone) => (None, std::slice::from_ref(zone)),
            Zones::Each(codes, zones) => (Some(*codes), &zones[..]),
        };
        Self { codes, clocks: zones.iter().map(|zone| Clock::new(zone, stretch)).collect() }
    }

    #[inline]
    fn at(&self, row: usize) -> Option<&Clock> {
        self.clocks.get(self.codes.map_or(0, |codes| codes[row].0 as usize))
    }
}

/// A zone's clock during some stretch of time. Everything is in microseconds.
struct Clock {
    /// How far ahead of UTC it is at first.
    first_offset: i64,
    changes: Vec<Change>,
}

struct Change {
    instant: i64,
    /// The offsets before it and after it.
    before: i64,
    after: i64,
    /// The first reading that is past those which the change skips or repeats.
    settled: i64,
}

impl Clock {
    fn new(zone: &TimeZone, [start, end]: [Timestamp; 2]) -> Self {
        let microseconds = |offset: Offset| i64::from(offset.seconds()) * Date::SECOND;
        let first_offset = microseconds(zone.to_offset(start));
        let transitions = zone.following(start).take_while(|it| it.timestamp() <= end);
        let changes = transitions.scan(first_offset, |offset, transition| {
            let (instant, after) =
                (transition.timestamp().as_microsecond(), microseconds(transition.offset()));
            let before = std::mem::replace(offset, after);
            Some(Change { instant, before, after, settled: instant + before.max(after) })
        });
        Self { first_offset, changes: changes.collect() }
    }

    #[inline]
    fn offset_after(&self, changes: usize) -> i64 {
        self.changes[..changes].last().map_or(self.first_offset, |change| change.after)
    }

    /// What it shows at an instant.
    #[inline]
    fn reading(&self, instant: i64) -> i64 {
        instant + self.offset_after(self.changes.partition_point(|it| it.instant <= instant))
    }

    /// The instant at which it shows a reading.
    #[inline]
    fn instant(&self, reading: i64, ambiguity: Ambiguity) -> Result<Option<i64>, Obstacle> {
        let past = self.changes.partition_point(|change| change.settled <= reading);
        let has_begun = |it: &&Change| reading >= it.instant + it.before.min(it.after);
        let Some(&Change { before, after, .. }) = self.changes.get(past).filter(has_begun) else {
            return Ok(Some(reading - self.offset_after(past)));
        };
        match ambiguity {
            Ambiguity::Refuse if before < after => Err(Obstacle::Skipped),
            Ambiguity::Refuse => Err(Obstacle::Repeated),
            Ambiguity::Earlier => Ok(Some(reading - before.max(after))),
            Ambiguity::Later => Ok(Some(reading - before.min(after))),
            Ambiguity::Null => Ok(None),
        }
    }
}
