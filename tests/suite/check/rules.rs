//! The programs in tests/check, whose `// error: TEXT` and `// warning: TEXT` comments are all
//! that the checker may say of them.

use std::fs;
use std::path::Path;

use super::{findings, report};
use crate::support::{ROOT, check_all, files, run};

fn compare(path: &Path, options: &[&str]) -> Result<(), String> {
    let source = fs::read_to_string(path).unwrap();
    let (mut found, mut problems) = (findings(&report(options, &source)), Vec::new());
    for (line, text) in (1..).zip(source.lines()) {
        for (severity, part) in text.split(" // ").skip(1).filter_map(|mark| mark.split_once(": "))
        {
            let fits = |each: &super::Finding| {
                each.line == line && each.severity == severity && each.message.contains(part)
            };
            match found.iter().position(fits) {
                Some(position) => drop(found.remove(position)),
                None => problems.push(format!("line {line} lacks the {severity} `{part}`")),
            }
        }
    }
    problems.extend(found.iter().map(|each| format!("unexpected: {each:?}")));
    problems
        .is_empty()
        .then_some(())
        .ok_or_else(|| format!("{}:\n{}", path.display(), problems.join("\n")))
}

#[test]
fn the_default_mode() {
    check_all(&files("tests/check/default", "jme"), |path| compare(path, &[]));
}

#[test]
fn the_strict_mode() {
    check_all(&files("tests/check/strict", "jme"), |path| compare(path, &["--strict"]));
}

#[test]
fn annotations() {
    compare(&Path::new(ROOT).join("tests/check/annotations.jme"), &[])
        .unwrap_or_else(|problems| panic!("{problems}"));
}

/// Runs each function that has no parameters.
#[test]
fn what_the_default_mode_reports_fails_and_the_rest_does_not() {
    check_all(&files("tests/check/default", "jme"), |path| {
        let source = fs::read_to_string(path).unwrap();
        let (mut calls, mut expected) = (String::new(), Vec::new());
        for line in source.lines() {
            if let Some((name, _)) =
                line.split_once("() {").filter(|(name, _)| !name.contains([' ', '(']))
            {
                calls += &format!(
                    "match (try({name})) {{ Err(_) => print(\"fails: {name}\"), _ => print(\"runs\") }}\n"
                );
                expected.push((name, false));
            }
            if let Some((_, fails)) = expected.last_mut() {
                *fails |= line.contains("// error:");
            }
        }
        let output = run(&[], format!("{source}main() {{ {calls} }}")).stdout;
        let failed: Vec<_> =
            output.lines().filter_map(|line| line.strip_prefix("fails: ")).collect();
        expected.retain(|(name, fails)| failed.contains(name) != *fails);
        (expected.is_empty() && !output.is_empty())
            .then_some(())
            .ok_or_else(|| format!("{}: {expected:?}", path.display()))
    });
}

#[test]
fn reports() {
    let mut text = String::new();
    for program in
        fs::read_to_string(format!("{ROOT}/tests/check/reports.jme")).unwrap().split("\n---\n")
    {
        let options = program.starts_with("// --strict").then_some("--strict");
        let run = run(&[&["check", "-"], options.as_slice()].concat(), program);
        assert_eq!((run.status, run.stdout.as_str()), (Some(1), ""));
        text += &format!("{}---\n", run.stderr);
    }
    insta::with_settings!({ snapshot_path => "../../check", prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!("reports", text);
    });
}
