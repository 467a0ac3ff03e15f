//! The formats that JME knows of, each declared once.
//!
//! Three things are derived from these declarations: which format a file's first bytes show, what
//! a file's name promises, and which function an error recommends when a file meets the wrong
//! reader or writer. So a format is listed even if JME can neither read nor write it.

use jme_base::{Fault, Outcome, fail};

/// How many of a file's first bytes are looked at to tell its format.
pub const SIGNATURE_LENGTH: usize = 1024;

pub struct Format {
    /// As in "JME writes Parquet".
    pub name: &'static str,
    /// As in "it is a Parquet file".
    pub noun: &'static str,
    /// In lower case, each with what it says beyond the format.
    extensions: &'static [(&'static str, Hint)],
    signature: Signature,
    /// Whether every file of this format is text, which a program might compose for itself.
    pub(crate) is_text: bool,
    /// The function that reads it as a table.
    pub reader: Option<&'static str>,
    pub writer: Writer,
}

/// What an extension says about a file besides its format.
#[derive(Clone, Copy, PartialEq)]
pub enum Hint {
    None,
    TabSeparated,
    /// There is one document on each line.
    Lines,
    /// Files of this name are often text, though the format as a whole is not.
    MayBeText,
}

/// How a format's first bytes give it away.
enum Signature {
    None,
    /// A test for a binary format.
    Magic(fn(&[u8]) -> bool),
    /// It is text, and the first character that is not white space is one of these.
    Opening(&'static [u8]),
}

pub enum Writer {
    None,
    /// The name of the function that writes it.
    Function(&'static str),
    /// No function does, and this says what to do instead.
    Advice(&'static str),
}

pub static FORMATS: &[&Format] =
    &[&TEXT, &DELIMITED, &JSON, &PARQUET, &WORKBOOK, &ARCHIVE, &MARKUP, &PICTURE, &OTHER];

/// A program's own text, which may be in any format that is text.
pub static TEXT: Format = Format {
    name: "text",
    noun: "plain text",
    extensions: &[("txt", Hint::None)],
    signature: Signature::None,
    is_text: true,
    reader: None,
    writer: Writer::Function("write_text"),
};

/// Text that has no other format's signature is taken for this.
pub static DELIMITED: Format = Format {
    name: "delimited text",
    noun: "delimited text",
    extensions: &[("csv", Hint::None), ("tsv", Hint::TabSeparated), ("tab", Hint::TabSeparated)],
    signature: Signature::None,
    is_text: true,
    reader: Some("read_csv"),
    writer: Writer::Function("write_csv"),
};

pub static JSON: Format = Format {
    name: "JSON",
    noun: "JSON",
    extensions: &[("json", Hint::None), ("jsonl", Hint::Lines), ("ndjson", Hint::Lines)],
    signature: Signature::Opening(b"{["),
    is_text: true,
    reader: Some("read_json"),
    writer: Writer::Function("write_json"),
};

pub static PARQUET: Format = Format {
    name: "Parquet",
    noun: "a Parquet file",
    extensions: &[("parquet", Hint::None)],
    // Text could start with `PAR1` too, but would not hold the bytes that open a page's header.
    signature: Signature::Magic(|start| {
        start.starts_with(crate::parquet::MAGIC)
            && start.iter().any(|byte| matches!(byte, 0 | 0x15))
    }),
    is_text: false,
    reader: Some("read_parquet"),
    writer: Writer::Function("write_parquet"),
};

pub static WORKBOOK: Format = Format {
    name: "workbooks",
    noun: "a workbook",
    extensions: &[
        ("xlsx", Hint::None),
        ("xlsm", Hint::None),
        ("xls", Hint::MayBeText),
        ("xlsb", Hint::None),
        ("ods", Hint::None),
    ],
    // A workbook is a zip archive, or the compound file that older versions of Excel write.
    signature: Signature::Magic(|start| {
        matches!(start, [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..])
    }),
    is_text: false,
    reader: Some("read_excel"),
    writer: Writer::Advice("spreadsheets open a `.csv` file written with `bom: true`"),
};

/// What is left packed when `files` has undone all that it can.
pub(crate) static ARCHIVE: Format = Format {
    name: "archives",
    noun: "an archive",
    extensions: &[],
    // These are tar, 7z, RAR and LZ4, and then compression inside compression.
    signature: Signature::Magic(|start| {
        let tar_marks: [&[u8]; 2] = [b"ustar\0", b"ustar  \0"];
        let marks: [&[u8]; 3] = [b"7z\xbc\xaf", b"Rar!\x1a", b"\x04\x22\x4d\x18"];
        start.get(257..).is_some_and(|rest| tar_marks.iter().any(|mark| rest.starts_with(mark)))
            || marks.iter().any(|mark| start.starts_with(mark))
            || crate::files::is_compressed(start)
    }),
    is_text: false,
    reader: None,
    writer: Writer::None,
};

pub(crate) static MARKUP: Format = Format {
    name: "HTML and XML",
    noun: "HTML or XML",
    extensions: &[("html", Hint::None), ("xml", Hint::None)],
    signature: Signature::Opening(b"<"),
    is_text: true,
    reader: None,
    writer: Writer::None,
};

static PICTURE: Format = Format {
    name: "pictures",
    noun: "a picture",
    extensions: &[("png", Hint::None), ("svg", Hint::MayBeText)],
    signature: Signature::None,
    is_text: false,
    reader: None,
    writer: Writer::Advice("a plot is saved with its option `file:`"),
};

/// Binary data that has no other format's signature is taken for this.
pub static OTHER: Format = Format {
    name: "other formats",
    noun: "some other kind of file",
    extensions: &[
        ("arrow", Hint::None),
        ("avro", Hint::None),
        ("docx", Hint::None),
        ("dta", Hint::None),
        ("duckdb", Hint::None),
        ("feather", Hint::None),
        ("gif", Hint::None),
        ("h5", Hint::None),
        ("hdf5", Hint::None),
        ("jpeg", Hint::None),
        ("jpg", Hint::None),
        ("orc", Hint::None),
        ("pdf", Hint::MayBeText),
        ("rdata", Hint::None),
        ("rds", Hint::None),
        ("sas7bdat", Hint::None),
        ("sav", Hint::None),
        ("sqlite", Hint::None),
    ],
    signature: Signature::None,
    is_text: false,
    reader: None,
    writer: Writer::None,
};

impl PartialEq for Format {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Format {
    /// The format that a file's first bytes show.
    pub fn of(start: &[u8]) -> &'static Self {
        let start = &start[..start.len().min(SIGNATURE_LENGTH)];
        let find = |fits: &dyn Fn(&Signature) -> bool| {
            FORMATS.iter().copied().find(|format| fits(&format.signature))
        };
        if let Some(binary) = find(&|it| matches!(it, Signature::Magic(test) if test(start))) {
            return binary;
        }
        match start {
            // After the byte-order mark of UTF-16, dropping the zeros leaves ASCII readable.
            [0xff, 0xfe, rest @ ..] | [0xfe, 0xff, rest @ ..] => {
                Self::of(&rest.iter().copied().filter(|&byte| byte != 0).collect::<Vec<_>>())
            }
            // These are the byte-order marks of UTF-8 and GB 18030.
            [0xef, 0xbb, 0xbf, rest @ ..] | [0x84, 0x31, 0x95, 0x33, rest @ ..] => Self::of(rest),
            _ if start.contains(&0) => &OTHER,
            _ => (start.trim_ascii_start().first())
                .and_then(|first| {
                    find(&|it| matches!(it, Signature::Opening(firsts) if firsts.contains(first)))
                })
                .unwrap_or(&DELIMITED),
        }
    }

    /// The format that an extension in lower case stands for, and what more it says.
    pub fn with_extension(extension: &str) -> Option<(&'static Self, Hint)> {
        FORMATS.iter().find_map(|&format| {
            let &(_, hint) = format.extensions.iter().find(|(each, _)| *each == extension)?;
            Some((format, hint))
        })
    }

    /// Fails unless a file that starts with these bytes is in this format. `name` is the file's,
    /// as messages give it.
    pub(crate) fn check_signature(&self, start: &[u8], name: &str) -> Outcome<()> {
        match Self::of(start) {
            _ if start.is_empty() => fail!("cannot read {name}: it is empty"),
            found if found == self => Ok(()),
            found => Err(found.mistaken_for(self, name)),
        }
    }

    /// Fails only if the file has the signature of another format. This is for a reader of text,
    /// whose parser can say more about a file that has no signature at all.
    pub fn check_not_another(&self, start: &[u8], name: &str) -> Outcome<()> {
        match Self::of(start) {
            found if found == self || matches!(found.signature, Signature::None) => Ok(()),
            found => Err(found.mistaken_for(self, name)),
        }
    }

    /// The error for a file in this format that was given to the reader of another.
    pub(crate) fn mistaken_for(&self, wanted: &Self, name: &str) -> Fault {
        // Nothing has shown that text without a signature is really delimited.
        let found = if *self == DELIMITED { TEXT.noun } else { self.noun };
        Fault::new(format!("cannot read {name}: it is {found}, not {}", wanted.noun))
            .with_help(self.reading_advice())
    }

    /// A clause such as "`read_excel` reads a workbook".
    pub(crate) fn who_reads(&self) -> Option<String> {
        Some(format!("`{}` reads {}", self.reader?, self.noun))
    }

    /// What to tell someone who gave a file in this format to the reader of another.
    pub(crate) fn reading_advice(&self) -> String {
        match self.reader {
            Some(reader) => format!("read it with `{reader}`"),
            None if *self == ARCHIVE => "unpack it, and read what is inside".into(),
            None => "save it as CSV from a program that opens it".into(),
        }
    }

    /// What to tell someone who gave this format's extension to the writer of another.
    pub(crate) fn writing_advice(&self) -> String {
        match self.writer {
            // Whoever named the file had a table to write, and `write_text` takes none.
            _ if *self == TEXT => DELIMITED.writing_advice(),
            Writer::Function(writer) => format!("use `{writer}`"),
            Writer::Advice(advice) => advice.into(),
            Writer::None => {
                let written = FORMATS.iter().filter(|it| matches!(it.writer, Writer::Function(_)));
                let mut names: Vec<_> = written.map(|format| format.name).collect();
                let last = names.pop().unwrap_or_default();
                format!("JME writes {} and {last}", names.join(", "))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_formats_share_a_name_or_an_extension() {
        for &format in FORMATS {
            assert_eq!(FORMATS.iter().filter(|other| **other == format).count(), 1);
            for &(extension, hint) in format.extensions {
                assert!(Format::with_extension(extension) == Some((format, hint)), "{extension}");
            }
        }
    }
}
