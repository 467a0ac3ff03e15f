//! What reading and writing do to the files and streams around a run.

use std::fs;

use tempfile::{TempDir, tempdir};

use crate::support::{Run, finish, jme, run};

fn script_in(folder: &TempDir, statements: &str) -> Run {
    finish(jme().current_dir(folder).args(["-e", statements]), "")
}

#[test]
fn compressed_text_reads_back_from_a_file_or_standard_input() {
    let folder = tempdir().unwrap();
    let written = script_in(&folder, r#"write_lines(["é", 2], "a.gz"); read_lines("a.gz")"#);
    assert_eq!(written.output(), "[é,2]\n");
    let bytes = fs::read(folder.path().join("a.gz")).unwrap();
    assert_eq!(bytes[..2], [0x1f, 0x8b]);
    let read = |bytes: &[u8]| run(&["-e", r#"read_lines("-")"#], bytes);
    assert_eq!(read(&bytes).output(), "[é,2]\n");
    assert!(read(&bytes[..bytes.len() - 3]).stderr.contains("compressed data is cut short"));
}

#[test]
fn the_environment_is_read_and_eprint_stays_out_of_the_output() {
    let run = finish(jme().env("CITY", "Łódź").args(["-e", r#"eprint(env("CITY"), 1)"#]), "");
    assert_eq!((run.stdout.as_str(), run.stderr.as_str()), ("", "Łódź 1\n"));
}

#[cfg(unix)]
#[test]
fn a_write_follows_links_and_keeps_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::write(path("private"), "a longer text").unwrap();
    fs::set_permissions(path("private"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("private", path("link")).unwrap();
    symlink("fresh", path("dangling")).unwrap();
    script_in(&folder, r#"write_text("new", "link"); write_text("too", "dangling")"#).output();
    assert_eq!(fs::read_to_string(path("private")).unwrap(), "new");
    assert_eq!(fs::read_to_string(path("fresh")).unwrap(), "too");
    assert_eq!(fs::metadata(path("private")).unwrap().permissions().mode() & 0o777, 0o640);
    assert!(path("link").is_symlink());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 4);
}

#[cfg(unix)]
#[test]
fn a_named_pipe_is_written_directly() {
    let folder = tempdir().unwrap();
    let pipe = folder.path().join("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let reader = std::thread::spawn(move || fs::read_to_string(pipe).unwrap());
    script_in(&folder, r#"write_text("through", "pipe")"#).output();
    assert!(!folder.path().join("pipe").is_file());
    assert_eq!(reader.join().unwrap(), "through");
}

#[cfg(unix)]
#[test]
fn another_name_for_redirected_output_keeps_its_place_in_it() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("output");
    let script = r#"print(1); write_lines(["two"], "/dev/stdout"); print(3)"#;
    let status = jme().args(["-e", script]).stdout(fs::File::create(&path).unwrap()).status();
    assert!(status.unwrap().success());
    assert_eq!(fs::read_to_string(path).unwrap(), "1\ntwo\n3\n");
}
