//! What the command says of machine code, and the memory that it is kept in.
#![cfg(all(feature = "jit", target_arch = "x86_64"))]

use crate::support::run;

const HOT: &str =
    "half(x) { return x / 2 }\nsum = 0.0\nfor (i in 0..100000) sum += half(i)\nprint(sum)\n";

#[test]
fn the_listing_names_the_loop_its_types_and_what_was_inlined() {
    let listing = run(&["-b", "--native"], HOT).output();
    for part in ["2499975000.0\n", "// a loop, at <stdin>:3:", ": Float", "inlined: half\n"] {
        assert!(listing.contains(part), "{part:?} in\n{listing}");
    }
    assert_eq!(run(&["--no-jit"], HOT).output(), "2499975000.0\n");
}

#[test]
fn nothing_is_compiled_unless_it_is_hot() {
    let listing = run(&["-b", "--native"], "for (i in 0..100) i * 2").stdout;
    assert_eq!(listing, "// Nothing was compiled to machine code.\n");
}

#[test]
fn the_listing_says_why_code_was_left() {
    let listing = run(&["-b", "--native"], "for (i in 0..100000) try(() => i)").stdout;
    assert!(listing.contains("it called a function that cannot be compiled"), "{listing}");
}

#[test]
#[cfg(target_os = "linux")]
fn no_page_is_both_writable_and_executable() {
    let program = format!("{HOT}print(read_text(\"/proc/self/maps\"))");
    let unnamed_code = |arguments| {
        let maps = run(arguments, &program).output();
        assert!(!maps.contains(" rwx"), "{maps}");
        maps.lines()
            .filter(|line| line.contains(" r-xp ") && line.trim_end().ends_with(" 0"))
            .count()
    };
    assert!(unnamed_code(&[]) > unnamed_code(&["--no-jit"]));
}
