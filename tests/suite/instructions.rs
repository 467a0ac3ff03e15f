//! Pins the code for small functions, so that a lost optimisation fails a test.

use crate::support::run;

/// The fused operations of the function `f`, which is the first in the program.
pub fn fused(definitions: &str) -> Vec<String> {
    let listing = run(&["-b", "--fused"], format!("{definitions} main() {{}}")).output();
    let lines = listing.lines().skip_while(|&line| line != "// f").skip(1);
    lines.take_while(|line| !line.starts_with("//")).map(str::to_owned).collect()
}

#[test]
fn stack_code_has_the_classic_form() {
    let program = "var g; twice(a, b) { return a * 2; } main() { x = 1; while (x < 3) x = twice(x, g); print(x); }";
    let expected = "1 global variables
        0 Jsr 9; 1 Hlt
        2 Ent 0 // twice; 3 Lfp -2; 4 Lit 2; 5 Mul; 6 Rts 2; 7 Lit 0; 8 Rts 2
        9 Ent 1 // main; 10 Lit 1; 11 Sfp 1; 12 Drp
        13 Bra 6; 14 Lod 0; 15 Lfp 1; 16 Jsr 2; 17 Sfp 1; 18 Drp; 19 Lfp 1; 20 Lit 3; 21 Lt; 22 Bne -8
        23 Lfp 1; 24 Jsr -1; 25 Drp; 26 Lit 0; 27 Rts 0";
    let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    let listing: Vec<_> = run(&["-b"], program).output().lines().map(words).collect();
    assert_eq!(listing, expected.split([';', '\n']).map(words).collect::<Vec<_>>());
}

#[test]
fn an_assignment_of_a_sum_is_one_operation() {
    assert_eq!(fused("f(a, b) { c = a + b; return c; }"), ["2 Add r2 r1 r0", "3 Return r2! 3"]);
}

#[test]
fn globals_and_literals_are_read_in_place() {
    assert_eq!(fused("f() { g = g * 0.5; } var g;"), ["2 Multiply @g @g 0.5", "3 Return 0 0"]);
}

#[test]
fn a_counted_loop_takes_one_operation_for_each_pass() {
    let expected = [
        "2 Move r2 0",
        "3 Jump -> 6",
        "4 Update r1 r2 r2",
        "5 CountLess r2 +1 r0 -> 4",
        "6 JumpLess r2 r0 true -> 4",
        "7 Return 0 3",
    ];
    assert_eq!(fused("f(v, n) { for (i = 0; i < n; i = i + 1) v[i] = i; }"), expected);
}
