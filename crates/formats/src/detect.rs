//! Tells which reader a file needs, from its first bytes and its name.
//!
//! The bytes come first, because a pipe has no name and a name can be wrong: many an `.xls` is
//! delimited text. The name settles only what they leave open, such as whether a first line of
//! `[1]` is a JSON array or the name of a column.

use jme_base::Outcome;
use serde::de::IgnoredAny;

use crate::delimited::opens_json_record;
use crate::files::{Opened, extension};
use crate::origin::Origin;
use crate::registry::{
    ARCHIVE, DELIMITED, Format, Hint, JSON, MARKUP, OTHER, PARQUET, SIGNATURE_LENGTH, TEXT,
    WORKBOOK,
};

/// The formats that can be read as a table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Readable {
    Delimited,
    Json,
    Parquet,
    Workbook,
}

impl Readable {
    pub fn format(self) -> &'static Format {
        match self {
            Self::Delimited => &DELIMITED,
            Self::Json => &JSON,
            Self::Parquet => &PARQUET,
            Self::Workbook => &WORKBOOK,
        }
    }
}

/// The format of the file. Nothing of it is used up.
pub fn detect(file: &mut Opened, origin: &mut Origin) -> Outcome<Readable> {
    let start = file.peek(SIGNATURE_LENGTH)?;
    let (named, hint) =
        Format::with_extension(&extension(&file.inner_name)).unwrap_or((&TEXT, Hint::None));
    let found = Format::of(&start);
    // Markers of byte order and the zeros of UTF-16 say nothing about the format.
    let text: String = (start.iter().skip_while(|byte| !byte.is_ascii()))
        .filter(|&&byte| byte != 0)
        .map(|&byte| char::from(byte))
        .collect();
    let is_json = || opens_json_record(&text) || *named != DELIMITED && could_start_json(&text);
    let unreadable = |format: &Format| {
        let fault = origin.fault(format!("it is {}, not a table", format.noun));
        Err(fault.with_help(format.reading_advice()))
    };
    match () {
        () if *found == PARQUET => Ok(Readable::Parquet),
        () if *found == WORKBOOK => Ok(Readable::Workbook),
        () if *found == ARCHIVE => unreadable(found),
        () if *named == JSON && (*found == JSON || start.trim_ascii().is_empty()) => {
            Ok(Readable::Json)
        }
        () if start.is_empty() => Err(origin.fault("it is empty")),
        () if *found == JSON && is_json() => Ok(Readable::Json),
        // What stands above the records is an error in JSON, and does not make them delimited text.
        () if *named == JSON && text.lines().any(opens_json_record) => Ok(Readable::Json),
        () if *found == MARKUP && (*named == MARKUP || opens_markup(&text)) => unreadable(&MARKUP),
        () if *found == OTHER && named.reader.is_none() && !named.is_text => unreadable(named),
        () => {
            if *named != DELIMITED && *named != TEXT && hint != Hint::MayBeText {
                let promised = named.noun;
                origin.notice(format!("the contents are not {promised}, and were read as text"));
            }
            Ok(Readable::Delimited)
        }
    }
}

/// Whether the text is JSON as far as it goes.
fn could_start_json(text: &str) -> bool {
    let mut documents = serde_json::Deserializer::from_str(text).into_iter::<IgnoredAny>();
    documents.find_map(Result::err).is_none_or(|error| error.is_eof())
}

/// A `<` alone shows nothing, since some exports of prices name their columns `<DATE>,<OPEN>`.
fn opens_markup(text: &str) -> bool {
    let text = text.trim_start().to_lowercase();
    text.contains("</") || ["<!", "<?xml", "<html"].iter().any(|start| text.starts_with(start))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bytes_decide_and_the_name_breaks_ties() {
        use Readable::*;
        let cases: [(&str, &[u8], _); 13] = [
            ("-", b"a,b\n1,2\n", Some(Delimited)),
            ("-", b"[id],[name]\n1,x\n", Some(Delimited)),
            ("-", b"<DATE>,<OPEN>\n1,2\n", Some(Delimited)),
            ("-", b"[[1, 2], [3, ", Some(Json)),
            ("-", b"\xef\xbb\xbf{\"a\": NaN}", Some(Json)),
            ("x.csv", b"[1]\n2\n", Some(Delimited)),
            ("x.csv", b"[{\"a\": 1}]", Some(Json)),
            ("x.json", b"[oops", Some(Json)),
            ("x.jsonl", b"// rows\n{\"a\": 1}\n", Some(Json)),
            ("x.xls", b"a\tb\n", Some(Delimited)),
            ("x.csv", b"PK\x03\x04", Some(Workbook)),
            ("x.csv", b"<!DOCTYPE html>", None),
            ("x.png", b"\x89PNG\0", None),
        ];
        for (path, bytes, expected) in cases {
            let mut file = Opened::in_memory(path.into(), bytes.into());
            file.inner_name = path.into();
            let found = detect(&mut file, &mut Origin::new(path, "row"));
            assert_eq!(found.ok(), expected, "{path}: {}", bytes.escape_ascii());
            assert_eq!(file.read_all().unwrap(), bytes);
        }
    }
}
