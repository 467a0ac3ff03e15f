//! What differs between a script, given with `-e`, and a program.

use crate::support::{run, script};

#[test]
fn a_scalar_division_warns_once_for_each_place_that_loses_a_remainder() {
    for (statements, warnings) in [
        ("7 / 2", 1),
        ("8 / 2", 0),
        ("d = 2; -8 / d + -7 / d + 8 / -d + 7 / -d", 2),
        ("7 / 2.0 + div(7, 2) + 7 % 2", 0),
        ("for (i in 0..9) x = i / 2;", 1),
        ("half(n) { return n / 2; } half(3) + half(5) + 1 / 3", 2),
        ("map([1, 3], n => n / 2)", 1),
        ("median([1, 2, 4])", 0),
    ] {
        let run = script(statements);
        let found = run.stderr.matches("warning: dividing Ints").count();
        assert_eq!((run.status, found), (Some(0), warnings), "{statements}");
    }
    let extended = run(&[], "main() { for (i in 7..8) print(i / 2); }");
    assert!(extended.stdout == "3\n" && extended.stderr.contains("edition 2"), "{extended:?}");
    assert_eq!(run(&[], "main() { i = 7; print(i / 2); }").output(), "3\n");
}

#[test]
fn a_function_reads_the_scripts_variables_but_assigns_its_own() {
    let functions = "own() { n = 2; return n; } read() { return n; }";
    let statements = "n = 1; own(); print(read()); (() => n = 5)(); read()";
    assert_eq!(script(&format!("{functions} {statements}")).output(), "1\n5\n");

    let refused = script("n = 1; bump() { n += 1; } bump()");
    assert!(refused.stderr.contains("cannot change the script's variable `n`"), "{refused:?}");
    assert_eq!(script("var n; n = 1; bump() { n += 1; } bump(); n").output(), "2\n");
}

#[test]
fn a_final_match_gives_its_value() {
    assert_eq!(script("match (Some(2)) { Some(n) => n * n, None => 0 }").output(), "4\n");
    assert_eq!(script("match (1) { n => { n + 1; } }").output(), "");
}

#[test]
fn try_does_not_catch_an_exit() {
    let run = script("print(1); try(() => exit(3)); print(2)");
    assert_eq!((run.status, run.stdout.as_str(), run.stderr.as_str()), (Some(3), "1\n", ""));
}

#[test]
fn a_second_var_makes_a_new_variable() {
    assert_eq!(script("var x = 1; f = y => x + y; var x = 2; [f(3), x]").output(), "[4,2]\n");
    assert_eq!(script("x = 1; f = () => x += 1; var x = x + 9; [f(), x]").output(), "[2,10]\n");
    let mutual = "var even = n => n == 0 || odd(n - 1); var odd = n => n != 0 && even(n - 1);";
    assert_eq!(script(&format!("{mutual} even(6)")).output(), "true\n");

    // A named function reads whichever variable has the name when it is called.
    let named = "var x = 1; g() { return x; } print(g());";
    assert_eq!(script(&format!("{named} var x = 2; g()")).output(), "1\n2\n");
    let both = script(&format!("{named} f = () => x; var x = 2; [f(), g()]"));
    assert!(both.stderr.contains("changes it for earlier lambdas as well"), "{both:?}");
    assert_eq!(both.stdout, "1\n[2,2]\n");
}

#[test]
fn the_annotation_of_a_top_level_var_is_checked() {
    let check = |statements| run(&["check", "--strict", "-e", statements], "");
    for wrong in [
        "var u: String = 1; u",
        "var u: String = \"a\"; u = 1; u",
        "var u: String = 1; f() { return u; } f()",
        "var u = 1; print(u); var u: String = 2; u",
    ] {
        let run = check(wrong);
        assert!(run.status == Some(1) && run.stderr.contains("String"), "{wrong}: {run:?}");
    }
    assert!(check("var u: Strung = 1; u").stderr.contains("no type called `Strung`"));
    check("var u: Int = 1; print(u); var u: String = \"a\"; u").output();
}
