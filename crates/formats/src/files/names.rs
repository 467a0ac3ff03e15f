//! What a file's name promises of its contents. Other programs choose how to open a file by its
//! name, so a writer refuses a name that promises something else.

use jme_base::{Fault, Outcome};

use crate::registry::{Format, Hint, PARQUET, TEXT};

/// These extensions stand for compression or an archive.
const PACKED: &[&str] = &[
    "7z", "bgz", "brotli", "bz2", "bzip2", "gz", "gzip", "lz4", "lzma", "lzo", "rar", "snappy",
    "tar", "tbz", "tbz2", "tgz", "txz", "tzst", "xz", "zip", "zipx", "zlib", "zst", "zstd",
];

/// These stand for compression only after a format, as in `x.csv.br`, and not in `shop.com.br`.
const SOMETIMES_PACKED: [&str; 4] = ["br", "lz", "sz", "z"];

/// The name before its last extension, and that extension.
fn split(name: &str) -> (&str, &str) {
    let parts = name.rsplit_once('.');
    parts.filter(|(_, end)| !end.contains(std::path::is_separator)).unwrap_or((name, ""))
}

/// Whether what is written to the path is compressed with gzip.
pub fn is_gzip(path: &str) -> bool {
    split(path).1.eq_ignore_ascii_case("gz")
}

/// The name that a file would have if its compression were undone.
pub fn unpacked(path: &str) -> &str {
    let (stem, extension) = split(path);
    if PACKED.contains(&&*extension.to_lowercase()) { stem } else { path }
}

fn without_gzip(path: &str) -> String {
    if is_gzip(path) { split(path).0 } else { path }.to_lowercase()
}

/// The path's extension in lower case, not counting a last `.gz`. It is empty if there is none.
pub fn extension(path: &str) -> String {
    split(&without_gzip(path)).1.to_owned()
}

/// What the path's extension says about a file in that format. Case and a last `.gz` are ignored.
pub fn hint(path: &str, format: &Format) -> Hint {
    match Format::with_extension(&extension(path)) {
        Some((named, hint)) if named == format => hint,
        _ => Hint::None,
    }
}

/// Fails if the path's name promises something other than the format that is to be `written`.
pub fn check_name(path: &str, written: &Format) -> Outcome<()> {
    let refuse = |what: &str, help: &str| {
        let problem = format!("cannot write `{path}`: its name would promise {what}");
        Err(Fault::new(problem).with_help(help))
    };
    let name = without_gzip(path);
    let (stem, extension) = split(&name);
    let is_known = |end: &str| PACKED.contains(&end) || Format::with_extension(end).is_some();
    let is_packed = PACKED.contains(&extension)
        || SOMETIMES_PACKED.contains(&extension) && is_known(split(stem).1);
    // Snappy is what a Parquet file holds, and some tools put that in its name.
    if *written == PARQUET && (is_gzip(path) || is_packed && extension != "snappy") {
        return refuse(
            "compression that it would not have",
            "a Parquet file is compressed inside, with Snappy; end the name in `.parquet`",
        );
    }
    if is_packed && *written != PARQUET {
        return refuse(
            "compression or an archive that JME does not write",
            "a name such as `out.csv.gz` is compressed with gzip",
        );
    }
    let Some((promised, hint)) = Format::with_extension(extension) else { return Ok(()) };
    let is_kept = promised == written
        || *promised == TEXT && written.is_text
        || *written == TEXT && (promised.is_text || hint == Hint::MayBeText);
    if is_kept { Ok(()) } else { refuse("another format", &promised.writing_advice()) }
}
