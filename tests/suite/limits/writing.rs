//! A write that cannot finish says why, and leaves the folder as it was.

use std::fs;
use std::process::Command;
use std::time::Duration;

use tempfile::{TempDir, tempdir};

use super::{Refuses, capped};
use crate::support::{Run, check_all, finish};

const WRITES: [(&str, &str); 6] = [
    ("write_csv(t, PATH)", "t.csv"),
    ("write_csv(t, PATH)", "t.csv.gz"),
    ("write_json(t, PATH)", "t.json"),
    ("write_parquet(t, PATH)", "t.parquet"),
    ("write_lines(t.n, PATH)", "t.txt"),
    ("scatter(head(t).n, head(t).n, file: PATH)", "t.png"),
];

fn script(write: &str, path: &str, rows: usize) -> String {
    format!("t = table(n: 0..{rows}); {};", write.replace("PATH", &format!("{path:?}")))
}

fn folder_with(name: &str) -> TempDir {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join(name), "earlier").unwrap();
    folder
}

#[track_caller]
fn assert_untouched(folder: &TempDir, name: &str) {
    assert_eq!(fs::read_to_string(folder.path().join(name)).unwrap(), "earlier");
    assert_eq!(fs::read_dir(folder).unwrap().count(), 1);
}

/// A limit on the size of files fails a write midway, as a full disk does.
#[test]
fn no_room() {
    check_all(&WRITES, |&(write, name)| {
        let (folder, script) = (folder_with(name), script(write, name, 20_000));
        let run = finish(capped(folder.path(), "ulimit -f 4").args(["-e", &script]), "");
        assert_untouched(&folder, name);
        Refuses(&format!("cannot write `{name}`: file too large")).check(run, &script)
    });
    let run = crate::support::script(r#"write_csv(table(n: [1]), "/dev/full")"#);
    Refuses("no space left on device").check(run, "/dev/full").unwrap();
}

#[test]
fn a_missing_folder() {
    check_all(&WRITES, |&(write, name)| {
        let (folder, script) = (folder_with(name), script(write, &format!("absent/{name}"), 10));
        let run = finish(capped(folder.path(), "").args(["-e", &script]), "");
        assert_untouched(&folder, name);
        Refuses("there is no folder `absent`").check(run, &script)
    });
}

#[test]
fn control_c_in_the_middle() {
    let (write, name) = WRITES[1];
    let folder = folder_with(name);
    let script = script(write, name, 50_000_000);
    let mut child = capped(folder.path(), "").args(["-e", &script]).spawn().unwrap();
    while fs::read_dir(&folder).unwrap().count() == 1 {
        assert_eq!(child.try_wait().unwrap(), None, "it ended before it was seen writing");
        std::thread::sleep(Duration::from_millis(5));
    }
    assert!(
        Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap().success()
    );
    let run = Run::from(child.wait_with_output().unwrap());
    assert!(run.status == Some(130) && run.stderr.contains("interrupted"), "{run:?}");
    assert_untouched(&folder, name);
}
