//! The time zones by name, from a copy of the IANA database that is part of the program.
//!
//! The copy is the one that jiff bundles. Its own index has a pointer for each of 600 names, all of
//! which would be relocated whenever JME starts. So build.rs writes it again with no pointers, and a
//! run that names no zone touches none of it.

use jiff::tz::{Offset, TimeZone};
use jme_base::Fault;
use jme_base::wording::nearest;

/// The rules of all the zones, one TZif file after another.
static RULES: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/zone_rules.bin"));

/// A line for each name, with where its rules start and end. The lines are equally long, and are
/// sorted as if in lower case.
static INDEX: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/zone_index.txt"));

type Line = [u8; 48];

fn lines() -> &'static [Line] {
    INDEX.as_chunks().0
}

fn fields(line: &Line) -> impl Iterator<Item = &str> {
    str::from_utf8(line).unwrap_or_default().split_whitespace()
}

fn name_on(line: &Line) -> &str {
    fields(line).next().unwrap_or_default()
}

pub fn names() -> impl Iterator<Item = &'static str> {
    lines().iter().map(name_on)
}

/// Takes a name in any letter case, or an offset such as `+05:30`.
pub fn zone_named(name: &str) -> Result<TimeZone, Fault> {
    listed(name).or_else(|| fixed(name)).ok_or_else(|| {
        let usual =
            r#"a zone has a name such as "Europe/Oslo" or "UTC", or is an offset such as "+05:30""#;
        Fault::new(format!("there is no time zone `{name}`"))
            .with_help(suggestion(name).unwrap_or_else(|| usual.into()))
    })
}

fn listed(name: &str) -> Option<TimeZone> {
    let wanted = name.to_ascii_lowercase();
    let found = lines().binary_search_by_key(&wanted, |line| name_on(line).to_ascii_lowercase());
    let mut ends = fields(&lines()[found.ok()?]).filter_map(|field| field.parse::<usize>().ok());
    TimeZone::tzif(name, RULES.get(ends.next()?..ends.next()?)?).ok()
}

fn fixed(text: &str) -> Option<TimeZone> {
    let [sign @ (b'+' | b'-'), h1, h2, b':', m1, m2] = *text.as_bytes() else { return None };
    let number = |tens: u8, ones: u8| {
        Some(char::from(tens).to_digit(10)? * 10 + char::from(ones).to_digit(10)?)
    };
    let (hours, minutes) =
        (number(h1, h2).filter(|&it| it < 24)?, number(m1, m2).filter(|&it| it < 60)?);
    let seconds = (hours * 3600 + minutes * 60).cast_signed();
    Offset::from_seconds(if sign == b'-' { -seconds } else { seconds }).ok().map(TimeZone::fixed)
}

/// The city is what tells zones apart, and people often give no more than that.
fn suggestion(name: &str) -> Option<String> {
    fn city(name: &str) -> &str {
        name.rsplit('/').next().unwrap_or(name)
    }
    let wanted = city(name.trim()).replace(' ', "_");
    // Abbreviations are all near to each other, and a near one is another zone altogether.
    if wanted.len() <= 4 && !wanted.contains(char::is_lowercase) {
        return None;
    }
    let nearest = nearest(&wanted, names().map(city))?;
    let whole = names().find(|name| city(name) == nearest)?;
    Some(format!("did you mean `{whole}`?"))
}
