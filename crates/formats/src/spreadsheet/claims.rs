//! Checks the sizes that a workbook claims. The decoder would allocate as much as they say, so this
//! comes first.

use std::io;

use jme_base::{Fault, Outcome, fail};

use super::archive::{Archive, Part};
use super::{compound, markup};
use crate::damage::{check_expansion, damaged, sparseness};

/// The decoder drops, and says nothing of, what lies beyond these in an ODS file.
const MOST_ROWS: usize = 1 << 20;
const MOST_COLUMNS: usize = 1 << 14;

/// Writers get the count of shared strings wrong, and up to this size a wrong count costs only
/// memory that is never touched.
const STRINGS_ALWAYS_ALLOWED: usize = 10_000_000;

#[derive(Clone, Copy)]
pub enum Container {
    /// An xlsx file with a password looks like this too, since it has the same wrapping.
    Xls {
        /// The code page to decode its text by, in place of the one that it names.
        code_page: Option<u16>,
    },
    Xlsx,
    Xlsb,
    Ods,
}

/// What the sheets claim in all. The decoder lays out every sheet of an xls or ODS file in full as
/// it opens the file.
#[derive(Default)]
pub struct Claims {
    /// The cells from the first of each sheet to its far corner.
    pub spanned: usize,
    /// The cells that are written out in the file and hold something.
    pub filled: usize,
    /// What repeated cells and spaces come to.
    bytes: usize,
    is_out_of_bounds: bool,
}

impl Claims {
    pub fn add_sheet(&mut self, height: usize, width: usize) {
        self.spanned = self.spanned.saturating_add(height.saturating_mul(width));
        self.is_out_of_bounds |= height > MOST_ROWS || width > MOST_COLUMNS;
    }

    pub fn add_bytes(&mut self, bytes: usize, copies: usize) {
        self.bytes = self.bytes.saturating_add(bytes.saturating_mul(copies));
    }
}

/// The contents decide the container, whatever the file is called.
pub fn check(bytes: &[u8], name: &str) -> Outcome<Container> {
    let (container, claims) = match bytes.starts_with(b"PK") {
        true => check_archive(bytes, name)?,
        false => {
            let stream = compound::workbook_stream(bytes).ok_or_else(|| damaged(name))?;
            let claims = compound::sheets(&stream).ok_or_else(|| damaged(name))?;
            (Container::Xls { code_page: compound::true_code_page(&stream) }, claims)
        }
    };
    if claims.is_out_of_bounds {
        fail!(
            "cannot read {name}: the limit for a sheet is {MOST_ROWS} rows by {MOST_COLUMNS} columns"
        );
    }
    check_expansion(claims.bytes, bytes.len(), name)?;
    check_scatter(claims.spanned, claims.filled, name).map(|()| container)
}

pub fn check_scatter(spanned: usize, filled: usize, name: &str) -> Outcome<()> {
    sparseness(spanned, filled).map_or(Ok(()), |limit| {
        let problem = format!("cannot read {name}: its cells are too scattered to be a table");
        Err(Fault::new(format!("{problem}: {limit}")).with_help(
            "delete the rows and columns beyond the table, even those that are only formatted",
        ))
    })
}

/// Whether a zip archive that has files of these names is a workbook.
pub fn is_workbook<'a>(names: impl Iterator<Item = &'a str> + Clone) -> bool {
    zipped_container(names).is_some()
}

fn zipped_container<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Option<Container> {
    let has = |end: &str| names.clone().any(|name| name.to_lowercase().ends_with(end));
    match () {
        () if has("xl/workbook.bin") => Some(Container::Xlsb),
        () if has(".rels") || has("workbook.xml") => Some(Container::Xlsx),
        () if has("content.xml") || has("mimetype") => Some(Container::Ods),
        () => None,
    }
}

fn check_archive(bytes: &[u8], name: &str) -> Outcome<(Container, Claims)> {
    let mut archive = Archive::open(bytes).ok_or_else(|| damaged(name))?;
    let mut parts = archive.parts().ok_or_else(|| damaged(name))?;
    let container =
        zipped_container(parts.iter().map(|part| part.name.as_str())).ok_or_else(|| {
            Fault::new(format!("cannot read {name}: it is a zip archive"))
                .with_help("unpack it, and read the file inside")
        })?;
    // Pictures and the like are never unpacked.
    parts.retain(|part| [".xml", ".rels", ".bin"].iter().any(|end| part.name.ends_with(end)));
    let size = parts.iter().fold(0, |size, part| part.size.saturating_add(size));
    check_expansion(size, bytes.len(), name)?;
    let mut claims = Claims::default();
    for part in &parts {
        let is_sound = match container {
            Container::Ods if part.name == "content.xml" => (archive.unpack(part, Vec::new()))
                .and_then(|xml| markup::ods_claims(&xml))
                .map(|found| claims = found)
                .is_some(),
            Container::Xlsx if part.name.ends_with("sharedstrings.xml") => {
                (archive.unpack(part, Vec::new())).is_some_and(|xml| {
                    markup::shared_strings(&xml) <= xml.len().max(STRINGS_ALWAYS_ALLOWED)
                })
            }
            _ => archive.unpack(part, io::sink()).is_some(),
        };
        if !is_sound {
            return Err(if is_locked(&mut archive, &parts) { locked(name) } else { damaged(name) });
        }
    }
    Ok((container, claims))
}

/// The parts of an ODS file with a password are not what their names say.
fn is_locked(archive: &mut Archive, parts: &[Part]) -> bool {
    let manifest = parts.iter().find(|part| part.name == "meta-inf/manifest.xml");
    let manifest = manifest.and_then(|part| archive.unpack(part, Vec::new()));
    manifest.is_some_and(|xml| memchr::memmem::find(&xml, b"manifest:encryption-data").is_some())
}

pub fn locked(name: &str) -> Fault {
    Fault::new(format!("cannot read {name}: it is protected by a password"))
        .with_help("save a copy without one")
}
