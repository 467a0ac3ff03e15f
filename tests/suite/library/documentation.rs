//! Runs the examples in the library's doc comments.
//!
//! In a doc comment, consecutive lines that start with `> ` are run with `-E`, and the lines after
//! them are what it prints.

use std::fs;

use crate::support::{check_all, files, finish, jme};

pub struct Example {
    /// Of the function that it shows.
    pub name: String,
    place: String,
    pub script: String,
    output: String,
}

fn examples_in(comment: &[&str], name: &str, place: &str) -> Vec<Example> {
    let mut examples: Vec<Example> = Vec::new();
    for line in comment {
        match (line.strip_prefix("> "), examples.last_mut()) {
            (Some(code), Some(example)) if example.output.is_empty() => {
                example.script += &format!("\n{code}")
            }
            (Some(code), _) => {
                examples.push(Example {
                    name: name.into(),
                    place: place.into(),
                    script: code.into(),
                    output: String::new(),
                });
            }
            (None, Some(example)) => example.output += &format!("{line}\n"),
            (None, None) => {}
        }
    }
    examples
}

pub fn library_examples() -> Vec<Example> {
    let mut examples = Vec::new();
    for path in files("stdlib", "jme") {
        let text = fs::read_to_string(&path).unwrap();
        let mut comment = Vec::new();
        for line in text.lines() {
            if let Some(line) = line.strip_prefix("///") {
                comment.push(line.strip_prefix(' ').unwrap_or(line));
                continue;
            }
            let definition = line.strip_prefix("native ").unwrap_or(line);
            if definition.starts_with(|first: char| first.is_ascii_alphabetic()) {
                let place = format!("{}: {line}", path.display());
                let name = definition.split('(').next().unwrap();
                let found = examples_in(&comment, name, &place);
                assert!(
                    !found.is_empty() && !comment[0].starts_with('>'),
                    "{place} needs a description and an example"
                );
                examples.extend(found);
            }
            comment.clear();
        }
    }
    examples
}

#[test]
fn every_library_function_has_an_example_that_runs() {
    check_all(&library_examples(), |Example { place, script, output, .. }| {
        // Its own folder, since an example may write files.
        let folder = tempfile::tempdir().unwrap();
        let run = finish(jme().current_dir(&folder).args(["-E", script]), "");
        let is_right = run.status == Some(0) && format!("{}{}", run.stderr, run.stdout) == *output;
        is_right.then_some(()).ok_or_else(|| {
            format!(
                "{place}\n{script}\nshould give\n{output}but gave\n{}{}",
                run.stderr, run.stdout
            )
        })
    });
}
