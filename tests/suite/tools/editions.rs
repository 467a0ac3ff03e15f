//! How the edition of a source is settled, and what a script is.

use std::fs;

use crate::support::{finish, jme, run};

/// Prints `3.` in edition 1 and `3.0` in edition 2.
const PROBE: &str = "print(3.0);";

#[test]
fn the_edition_follows_the_source() {
    let [program, declared_1, declared_2] =
        ["main() { PROBE }", "edition 1; PROBE", "edition 2; main() { PROBE }"]
            .map(|text| text.replace("PROBE", PROBE));
    for (arguments, input, expected) in [
        (&[][..], &*program, "3.\n"),
        (&[], PROBE, "3.0\n"),
        (&[], &declared_1, "3.\n"),
        (&[], &declared_2, "3.0\n"),
        (&["-e", PROBE], "", "3.\n"),
        (&["-E", PROBE], "", "3.0\n"),
        (&["-e", "edition 2; 3.0"], "", "3.0\n"),
        (&["-i"], PROBE, "3.\n"),
        (&["--edition", "2", "-i"], PROBE, "3.0\n"),
        (&["--edition", "2", "-e", "3.0"], "", "3.0\n"),
        (&["--edition", "2"], &program, "3.0\n"),
        (&["--edition", "1"], PROBE, "3.\n"),
        (&["--edition", "1"], &declared_2, "3.0\n"),
        (&[], "main = {main: 3.0}; print(main.main) // main() {", "3.0\n"),
        (&["-wo"], "[a] = [[3.0, 0; 0, 0][.., 0][0]]; print(f\"{a:>3}\")", "3.0\n"),
    ] {
        assert_eq!(run(arguments, input).output(), expected, "{arguments:?} {input}");
    }
}

#[test]
fn a_script_prints_only_what_it_prints() {
    assert_eq!(run(&[], "x = 2\nprint(x)\nx + 1\n").output(), "2\n");
    assert_eq!(run(&["-E", "x = 2\nx + 1"], "").output(), "3\n");
}

#[test]
fn what_is_neither_a_script_nor_a_program_is_explained() {
    for (source, expected) in [
        ("main() {}\nmain();", "`main` runs by itself"),
        ("print(1);\nmain() {}", "remove `main` to make this file a script"),
        ("f(x) { return x }", "has no `main`"),
        ("main() { print(1) }", "expected `;`"),
        ("edition 3;\nprint(1)", "there is no edition 3"),
        ("print(1)\nedition 1;", "must be the first thing"),
        ("print(1)\u{1e}print(2)", "control character"),
    ] {
        let run = run(&[], source);
        assert!(
            run.status == Some(1) && run.stdout.is_empty() && run.stderr.contains(expected),
            "{run:?}"
        );
    }
    assert_eq!(run(&["--edition", "3"], PROBE).status, Some(2));
}

#[test]
fn a_file_of_definitions_is_checked_as_edition_1_if_it_can_be() {
    let middle = "middle(v: Vector<Num>) { return v[len(v) - 1 / 1]; }";
    assert_eq!(run(&["check", "-"], middle).status, Some(0));
    assert_eq!(run(&["check", "-"], middle.replace(';', "")).status, Some(1));
}

#[test]
fn a_file_that_both_editions_import_draws_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("shared.jme"), "one() { return 1; }").unwrap();
    fs::write(folder.path().join("old.jme"), "edition 1; import \"shared.jme\";").unwrap();
    let script = "import \"old.jme\"\nimport \"shared.jme\"\nprint(one())";
    let run = finish(jme().current_dir(&folder), script);
    assert!(run.stdout == "1\n" && run.stderr.contains("imported as edition 1"), "{run:?}");
}

#[test]
fn the_listing_shows_the_tree_of_a_column_expression() {
    let tree_of = |expression: &str| {
        let source = format!("k = 2; own(x) {{ return x }}; mutate(table(), y: {expression})");
        let listing = run(&["-b", "-E", &source], "").output();
        let mut comments = listing.lines().filter_map(|line| Some(line.split_once("// ")?.1));
        comments.find(|comment| comment.contains('.')).unwrap().to_owned()
    };
    assert_eq!(tree_of(".a / k + -.\"b c\""), "((.a / <capture 0>) + (-.\"b c\"))");
    assert_eq!(tree_of(".a == null ? 0 : .a |> abs"), "((.a == null) ? 0 : abs(.a))");
    assert_eq!(tree_of("own(.a) * height(.)"), "_missing_by_row((<opaque> * height(.)))");
}
