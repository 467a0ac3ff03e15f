//! `jme doc`, and completions for shells.

use std::fs;

use crate::support::{ROOT, run};

fn doc(words: &[&str]) -> String {
    run(&[&["doc"], words].concat(), "").output()
}

#[test]
fn the_reference_is_up_to_date() {
    let committed = fs::read_to_string(format!("{ROOT}/docs/manual/library.md")).unwrap();
    assert!(committed == doc(&["--markdown"]), "run `jme doc --markdown > docs/manual/library.md`");
}

#[test]
fn the_contents_list_public_names_by_topic() {
    let contents = doc(&[]);
    assert!(contents.starts_with("General\n"));
    assert!(contents.contains("\n  Sorting: sort sorted order sorted_by desc\n"));
    assert!(!contents.contains(" _"));
}

#[test]
fn a_name_shows_its_signature_description_and_example() {
    let expected = "\
order(v: Vector<a>, desc: Bool = false): Vector<Int>

  The indices that would sort a vector. Equal elements keep their order.

  > order([30, 10, 20])
  [1, 2, 0]

  Topic: Sorting
";
    assert_eq!(doc(&["order"]), expected);
    assert!(doc(&["Some"]).starts_with("enum Option<a> { Some(value: a), None }\n"));
}

#[test]
fn a_name_from_another_language_leads_to_the_function() {
    assert_eq!(doc(&["read.csv"]), doc(&["read_csv"]));
    assert_eq!(doc(&["nrow"]), doc(&["height"]));
    assert_eq!(doc(&["ORDER", "BY"]), doc(&["sort_by"]));
    let advice = "For `left_join`, write `join(a, b, on: \"key\", how: \"left\")`.";
    assert_eq!(doc(&["left_join"]), format!("{advice}\n\n{}", doc(&["join"])));
    assert_eq!(doc(&["NA"]), "For `NA`, write `null` for a missing value.\n");
}

#[test]
fn other_words_are_searched_for() {
    let found = doc(&["NORMAL", "density"]);
    assert!(found.starts_with("dnorm ") && !found.contains("qnorm"), "{found}");
    assert!(doc(&["sorting"]).contains("NaN follows all numbers"));
    let missed = run(&["doc", "transpoze"], "");
    assert_eq!(missed.status, Some(1));
    assert!(missed.stderr.contains("did you mean `transpose`?"));
}

#[test]
fn a_program_may_be_given_the_name_of_a_command() {
    assert_eq!(run(&["-e", "args()", "doc"], "").output(), "[doc]\n");
    assert_eq!(run(&["-", "doc"], "main() { print(args()); }").output(), "[doc]\n");
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(run(&["--completions", shell], "").output().contains("interactive"));
    }
    assert_eq!(run(&["--completions", "dos"], "").status, Some(2));
}
