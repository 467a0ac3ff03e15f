//! `jme check`.

mod columns;
mod command;
mod limits;
mod rules;
mod signatures;
mod silence;

use serde_json::Value;

use crate::support::run;

#[derive(Debug)]
struct Finding {
    line: usize,
    severity: String,
    message: String,
}

/// The JSON report on a program that comes from standard input.
fn report(options: &[&str], program: &str) -> Value {
    let run = run(&[&["check", "--format", "json", "-"], options].concat(), program);
    assert!(matches!(run.status, Some(0 | 1)) && run.stderr.is_empty(), "{run:?}");
    serde_json::from_str(&run.stdout).unwrap()
}

fn findings(report: &Value) -> Vec<Finding> {
    let finding = |each: &Value| Finding {
        line: each["line"].as_u64().unwrap() as usize,
        severity: each["severity"].as_str().unwrap().into(),
        message: each["message"].as_str().unwrap().into(),
    };
    report["diagnostics"].as_array().unwrap().iter().map(finding).collect()
}

fn signatures(report: &Value) -> Vec<&str> {
    let types = report["types"].as_array().unwrap();
    types.iter().map(|each| each["signature"].as_str().unwrap()).collect()
}
