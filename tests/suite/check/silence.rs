//! The default mode has nothing to say of a program that works.

use std::fs;

use serde_json::Value;

use crate::support::{check_all, files, finish, jme};

#[test]
fn on_every_script_that_passes() {
    let all =
        ["tests", "examples", "benches", "stdlib"].map(|folder| files(folder, "jme")).concat();
    let is_meant_to_fail = |path: &std::path::PathBuf| {
        ["tests/errors", "tests/check"]
            .iter()
            .any(|folder| path.starts_with(format!("{}/{folder}", crate::support::ROOT)))
            || ["ping.jme", "pong.jme"].iter().any(|in_a_cycle| path.ends_with(in_a_cycle))
            || fs::read_to_string(path).unwrap().contains("// error:")
    };
    let passing: Vec<_> = all.into_iter().filter(|path| !is_meant_to_fail(path)).collect();
    check_all(&passing, |path| {
        let run = finish(jme().args(["check", "--format", "json"]).arg(path), "");
        let (source, report) = (
            fs::read_to_string(path).unwrap(),
            serde_json::from_str::<Value>(&run.stdout).unwrap(),
        );
        // A run gives some warnings too.
        let mut found = super::findings(&report);
        found.retain(|each| {
            !source.lines().nth(each.line - 1).is_some_and(|line| line.contains("// warning:"))
        });
        // A run warns only of a remainder that is lost, and the checker of any that could be.
        found.retain(|each| !each.message.starts_with("dividing Ints"));
        (found.is_empty() && run.status == Some(0))
            .then_some(())
            .ok_or_else(|| format!("{}: {found:#?}", path.display()))
    });
}
