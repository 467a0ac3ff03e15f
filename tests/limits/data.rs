//! Data files that expand hugely, or that claim more than they hold.

use std::collections::BTreeMap;
use std::fs;
use std::io::{Cursor, Read, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::{Expected, Prints, Refuses, capped};
use crate::support::{ROOT, check_all, finish};

const EXPANDS: Expected =
    Refuses("it expands more than 500 times, which is the limit past 256 MiB");

/// Each script finds its bytes in the file `data`.
#[track_caller]
fn check_files(cases: &[(&str, Vec<u8>, Expected)]) {
    check_all(cases, |(script, bytes, expected)| {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("data"), bytes).unwrap();
        expected.check(finish(capped(folder.path(), "").args(["-e", script]), ""), script)
    });
}

fn fixture(name: &str) -> Vec<u8> {
    fs::read(Path::new(ROOT).join("tests/fixtures/formats").join(name)).unwrap()
}

/// So many mebibytes of one byte, at about a thousandth of the size.
fn packed(byte: u8, mebibytes: usize) -> Vec<u8> {
    let mut member = GzEncoder::new(Vec::new(), Compression::best());
    member.write_all(&vec![byte; 1 << 20]).unwrap();
    member.finish().unwrap().repeat(mebibytes)
}

/// A workbook with one part changed or added.
fn edited(name: &str, part: &str, edit: impl Fn(String) -> String) -> Vec<u8> {
    let mut archive = ZipArchive::new(Cursor::new(fixture(name))).unwrap();
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    let mut parts = BTreeMap::from([(part.to_owned(), String::new())]);
    for position in 0..archive.len() {
        let mut file = archive.by_index(position).unwrap();
        let name = String::from_utf8(file.name_raw().to_vec()).unwrap();
        file.read_to_string(parts.entry(name).or_default()).unwrap();
    }
    for (name, text) in parts {
        writer.start_file(&name, options).unwrap();
        writer.write_all(if name == part { edit(text) } else { text }.as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

#[test]
fn gzip() {
    check_files(&[
        (r#"starts_with(read_text("data"), "aa")"#, packed(b'a', 256), Prints("true")),
        (r#"read_text("data")"#, packed(b'a', 257), EXPANDS),
        (r#"read_json("data")"#, packed(b' ', 20_000), EXPANDS),
        (r#"read_csv("data")"#, packed(b'a', 20_000), Refuses("256 MiB")),
    ]);
}

#[test]
fn other_compression() {
    let compressed = |name: &str| fixture(&format!("../compressed/{name}"));
    let zipped = |mebibytes: usize| {
        let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
        writer.start_file("a.txt", SimpleFileOptions::default()).unwrap();
        (0..mebibytes).for_each(|_| writer.write_all(&vec![b'a'; 1 << 20]).unwrap());
        writer.finish().unwrap().into_inner()
    };
    let (length, height) = (r#"text_length(read_text("data"))"#, r#"height(read_csv("data"))"#);
    let mut cases = vec![(length, zipped(2), Prints("2097152")), (length, zipped(257), EXPANDS)];
    for name in ["mebibyte.bz2", "mebibyte.xz", "mebibyte.zst"] {
        cases.push((length, compressed(name).repeat(2), Prints("2097152")));
        cases.push((length, compressed(name).repeat(257), EXPANDS));
    }
    for (allowed, refused) in
        [("window_128.xz", "window_192.xz"), ("window_128.zst", "window_256.zst")]
    {
        cases.push((height, compressed(allowed), Prints("3")));
        cases.push((height, compressed(refused), Refuses("a window of over 128 MiB")));
    }
    check_files(&cases);
}

#[test]
fn a_file_that_is_read_whole() {
    let folder = tempfile::tempdir().unwrap();
    fs::File::create(folder.path().join("data")).unwrap().set_len((2 << 30) + 1).unwrap();
    let run = finish(capped(folder.path(), "").args(["-e", r#"read_text("data")"#]), "");
    Refuses("2 GiB").check(run, "a sparse file").unwrap();
}

#[test]
fn json() {
    let nested = |depth| ["[".repeat(depth), "]".repeat(depth)].concat().into_bytes();
    let scattered =
        |count| (0..count).flat_map(|n| format!("{{\"k{n}\":1}}\n").into_bytes()).collect();
    let repeated = format!("[{{{}\"a\":1}}]", "\"a\":1,".repeat(30_000)).into_bytes();
    let (length, width) =
        (r#"len(repr(read_json("data", layout: "plain")))"#, r#"width(read_json("data"))"#);
    check_files(&[
        (length, nested(127), Prints("254")),
        (length, nested(128), Refuses("nested more than 127 deep")),
        (width, scattered(1000), Prints("1000")),
        (width, scattered(7100), Refuses("past 50000000 cells, one in 20 must be filled")),
        (width, repeated, Prints("30001")),
    ]);
}

#[test]
fn a_zip_archive() {
    let script = r#"height(read_excel("data"))"#;
    let whole = edited("cities.xlsx", "xl/sharedStrings.xml", |_| "<sst></sst>".into());
    // The directory gives each part's size 22 bytes before its name.
    let mut huge = whole.clone();
    let name = memchr::memmem::rfind(&huge, b"xl/worksheets/sheet1.xml").unwrap();
    huge[name - 22..name - 18].copy_from_slice(&(1_u32 << 30).to_le_bytes());
    let mut altered = whole.clone();
    let digit = memchr::memmem::find(&altered, b"</v>").unwrap() - 1;
    altered[digit] ^= 1;
    let claim = |_| r#"<sst uniqueCount="99999999999"></sst>"#.into();
    let strings = edited("cities.xlsx", "xl/sharedStrings.xml", claim);
    let damaged = Refuses("it is damaged");
    check_files(&[
        (script, whole, Prints("3")),
        (script, huge, EXPANDS),
        (script, altered, damaged),
        (script, strings, damaged),
    ]);
}

#[test]
fn repeats_in_an_open_document() {
    let with_rows = |rows: &str| {
        edited("cities.ods", "content.xml", |text| {
            let (start, end) =
                (text.find("<table:table-row").unwrap(), text.find("</table:table>").unwrap());
            [&text[..start], rows, &text[end..]].concat()
        })
    };
    let block = |rows: usize, columns: usize, contents: &str| {
        format!(
            r#"<table:table-row table:number-rows-repeated="{rows}"><table:table-cell
            table:number-columns-repeated="{columns}" {contents}</table:table-cell></table:table-row>"#
        )
    };
    let (one, empty) = (r#"office:value-type="float" office:value="1">"#, ">");
    let spaces = r#"office:value-type="string"><text:p>a<text:s text:c="2000000000"/></text:p>"#;
    let script = r#"t = read_excel("data", header: false); print(height(t), width(t));"#;
    check_files(&[
        (script, with_rows(&block(1000, 20, one)), Prints("1000 20")),
        // As a spreadsheet pads a sheet to its full size.
        (script, with_rows(&(block(2, 3, one) + &block(1_048_574, 16_384, empty))), Prints("2 3")),
        (script, with_rows(&block(1_000_000, 16_000, one)), EXPANDS),
        (script, with_rows(&block(1, 1, spaces)), EXPANDS),
        (script, with_rows(&block(1_048_577, 1, one)), Refuses("1048576 rows by 16384 columns")),
        (script, with_rows("<table:table-row><table:table-cell>"), Refuses("it is damaged")),
    ]);
}

#[test]
fn a_loop_of_sectors_in_an_old_workbook() {
    let mut bytes = fixture("cities.xls");
    let number = |at: usize| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap());
    // The directory's first sector becomes its own successor.
    let (links, directory) = (512 * (number(76) as usize + 1), number(48));
    let link = links + 4 * directory as usize;
    bytes[link..link + 4].copy_from_slice(&directory.to_le_bytes());
    check_files(&[(r#"read_excel("data")"#, bytes, Refuses("it is damaged"))]);
}

#[test]
fn parquet() {
    // In Thrift's compact form: a schema of groups, each inside the last, and no rows.
    let nested = |depth: usize| {
        let length =
            [(depth + 1) as u8 | 0x80, ((depth + 1) >> 7) as u8 | 0x80, ((depth + 1) >> 14) as u8];
        let (group, leaf) = (b"\x35\x00\x18\x01g\x15\x02\x00", b"\x15\x02\x25\x00\x18\x01x\x00");
        let footer =
            [b"\x15\x02\x19\xfc", &length[..], &group.repeat(depth), leaf, b"\x16\x00\x19\x0c\x00"]
                .concat();
        [b"PAR1", &footer[..], &(footer.len() as u32).to_le_bytes(), b"PAR1"].concat()
    };
    let script = r#"width(read_parquet("data"))"#;
    check_files(&[
        (script, nested(127), Prints("1")),
        (script, nested(128), Refuses("nested more than 127 deep")),
        (script, nested(500_000), Refuses("nested more than 127 deep")),
    ]);
}
