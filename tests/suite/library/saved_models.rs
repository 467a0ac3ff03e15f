//! A model that is written as JSON still predicts, and does not take its table with it.

use crate::support::{Folder, assert_fails};

const FIT: &str = r#"
t = table(x: [1, 2, 3, 4, 6], g: ["a", "a", "b", "b", "b"], y: [2, 3, 5, 6, 7], name: "Ada")
saved(model) { write_json(model, "model.json"); return read_json("model.json") }
"#;

fn program(statements: &str) -> Folder {
    Folder::with(&[("a.jme", &format!("{FIT}{statements}"))])
}

#[test]
fn it_predicts_as_before_and_holds_no_table() {
    let folder = program(
        r#"within = glm(t, "y ~ x | g", "gamma", link: "log")
        print(equal(predict(saved(within), t, "response"), predict(within, t, "response")))
        robust = lm(t, "y ~ log(x) + g", errors: "HC1")
        interval = model => predict(model, t, interval: "confidence")
        print(equal(interval(saved(robust)), interval(robust)))"#,
    );
    assert_eq!(folder.run(&["a.jme"]).output(), "true\ntrue\n");
    assert!(!String::from_utf8(folder.bytes("model.json")).unwrap().contains("Ada"));
}

#[test]
fn what_needs_the_table_says_so() {
    let run = program(r#"augment(saved(lm(t, "y ~ x")))"#).run(&["a.jme"]);
    assert_fails(run, 1, "needs the model's data, which is not saved with it");
}

#[test]
fn one_from_the_first_release_still_predicts() {
    let folder = program(r#"print(predict(read_json("old.json"), [10]))"#);
    let design = r#"{"variables": [{"column": "x", "name": "x", "function": null, "power": 1}],
        "terms": [[0]], "offsets": [], "intercept": true, "levels": [null], "is_date": [false]}"#;
    let fit =
        r#""estimates": [0.5, 0.0, 1.5, 0.0], "inverse": [[0.5, 0.0], [-1.0, 0.0, 0.5, 0.0]]"#;
    folder.write(
        "old.json",
        format!(r#"{{"df": 2, "sigma": 0.3, "_predictor": {{"design": {design}, {fit}}}}}"#),
    );
    assert_eq!(folder.run(&["a.jme"]).output(), "[15.5]\n");
}
