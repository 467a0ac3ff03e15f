//! Compressed files and zip archives. Their limits are tested in tests/limits/data.rs.

use std::fs;
use std::io::{Cursor, Write};
use std::path::Path;

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::support::{Folder, ROOT, assert_fails, run};

const BIRDS: &str = "kind,mass\nowl,1500\ntit,20\nowl,2500\n";
const STREAMS: [&str; 4] =
    ["birds.csv.bz2", "birds.csv.xz", "birds.csv.zst", "birds_parallel.csv.zst"];
const ARCHIVES: [&str; 3] = ["birds_stored.zip", "birds_deflate.zip", "birds_bzip2.zip"];

fn fixture(path: &str) -> Vec<u8> {
    fs::read(Path::new(ROOT).join("tests/fixtures").join(path)).unwrap()
}

fn packed(name: &str) -> Vec<u8> {
    fixture(&format!("compressed/{name}"))
}

fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer.start_file(*name, SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// Sets a byte in the header of an archive's only file, and in its copy in the directory.
fn with_header_byte(mut archive: Vec<u8>, offset: usize, byte: u8) -> Vec<u8> {
    let directory = archive.windows(4).rposition(|mark| mark == b"PK\x01\x02").unwrap();
    (archive[offset], archive[directory + 2 + offset]) = (byte, byte);
    archive
}

#[test]
fn the_contents_show_the_method_to_every_reader() {
    let folder = Folder::with(&[]);
    // Deflate64 differs from deflate only in repeats that are longer than any here.
    let deflate64 = with_header_byte(packed("birds_deflate.zip"), 8, 9);
    for bytes in STREAMS.into_iter().chain(ARCHIVES).map(packed).chain([deflate64]) {
        folder.write("data", &bytes);
        assert_eq!(folder.pipe(&["-t", ""], &bytes).output(), BIRDS);
        let script = r#"write_text(read_text("data"), "-"); write_csv(read_csv("data"), "-")
            each_chunk("data", t => write_csv(t, "-"))"#;
        assert_eq!(folder.run(&["-E", script]).output(), BIRDS.repeat(3));
    }
    assert_eq!(run(&["-t", ""], "BZh9,x\n1,2\n").output(), "BZh9,x\n1,2\n");
}

#[test]
fn streams_may_follow_one_another() {
    for name in STREAMS {
        let run = run(&["-E", r#"write_text(read_text("-"), "-")"#], packed(name).repeat(3));
        assert_eq!(run.output(), BIRDS.repeat(3), "{name}");
    }
}

#[test]
fn a_file_that_is_cut_or_changed_never_gives_another_table() {
    for name in STREAMS[..3].iter().chain(&ARCHIVES) {
        let (folder, bytes) = (Folder::with(&[]), packed(name));
        for length in 0..bytes.len() {
            folder.write(&format!("cut/{length}_{name}"), &bytes[..length]);
        }
        // The first ten bytes are what shows that a file is compressed at all.
        for position in 10..bytes.len() {
            let mut changed = bytes.clone();
            changed[position] ^= 0x10;
            folder.write(&format!("changed/{position}"), changed);
        }
        folder.write("sound", BIRDS);
        let script = r#"sound = read_csv("sound")
            for (path in list_files("c*/*")) match (try(() => read_csv(path))) {
              Ok(t) if starts_with(path, "cut") || !equal(t, sound) => print(path)
              _ => null
            }"#;
        assert_eq!(folder.run(&["-E", script]).output(), "", "{name}");
    }
    for name in STREAMS {
        let bytes = packed(name);
        assert_fails(run(&["-t", ""], &bytes[..bytes.len() - 2]), 1, "is cut short");
        let followed = [&bytes[..], b"owl,1\ntit,2\nowl,3\n"].concat();
        assert_fails(run(&["-t", ""], followed), 1, "its compressed data is damaged");
    }
}

#[test]
fn the_checksum_is_reached_when_only_the_first_table_is_read() {
    let text = format!("a,b\n1,2\n3,4\n\nc,d,e\n{}", "5,6,7\n".repeat(200_000));
    let sound = zipped(&[("two.csv", text.as_bytes())]);
    assert_eq!(run(&["-t", ""], &sound).stdout, "a,b\n1,2\n3,4\n");
    let other_checksum = sound[14] ^ 1;
    assert_fails(run(&["-t", ""], with_header_byte(sound, 14, other_checksum)), 1, "is damaged");
}

#[test]
fn a_zip_archive_must_hold_one_data_file() {
    let read = |names: &[&str]| {
        let contents = |name: &str| if name.ends_with("/b.csv") { BIRDS } else { "x\n1\n" };
        let files: Vec<_> = names.iter().map(|&name| (name, contents(name).as_bytes())).collect();
        run(&["-t", ""], zipped(&files))
    };
    let cluttered = ["__MACOSX/d/._b.csv", "d/.DS_Store", "README.md", "d/b.csv", "d\\Thumbs.db"];
    assert_eq!(read(&cluttered).output(), BIRDS);
    assert_eq!(read(&["README.txt"]).output(), "x\n1\n");
    assert_fails(read(&["a.csv", "._a.csv", "d/b.csv"]), 1, "of 2 files: `a.csv`, `d/b.csv`");
    assert_fails(read(&[".DS_Store"]), 1, "a zip archive with no file in it");
    assert_fails(read(&[]), 1, "a zip archive with no file in it");
    assert_fails(run(&["-t", ""], packed("birds_lzma.zip")), 1, "a method that JME cannot undo");
    let locked = with_header_byte(packed("birds_stored.zip"), 6, 1);
    assert_fails(run(&["-t", ""], locked), 1, "`birds.csv` in it is protected by a password");
    let nested = zipped(&[("b.csv.xz", &packed("birds.csv.xz"))]);
    assert_fails(run(&["-t", ""], nested), 1, "it is an archive, not a table");
}

#[test]
fn any_format_may_be_zipped_and_the_name_inside_counts() {
    let folder = Folder::with(&[]);
    for name in ["cities.xlsx", "cities_snappy.parquet", "cities.jsonl"] {
        let bytes = fixture(&format!("formats/{name}"));
        folder.write("data.zip", zipped(&[(name, &bytes)]));
        assert_eq!(folder.run(&["-t", "", "data.zip"]).output(), run(&["-t", ""], bytes).output());
    }
    folder.write("data.zip", zipped(&[("one.jsonl", b"{\"a\": 1}")]));
    assert_eq!(folder.run(&["-E", r#"read_json("data.zip").a"#]).output(), "[1]\n");
}
