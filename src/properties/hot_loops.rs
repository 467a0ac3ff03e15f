//! Generates loops that run long enough to be compiled, and that do what the native tier must be careful of:
//! variables that change their type, vectors and records with several holders, short vectors that need not be
//! allocated, calls that are inlined or recursive, and cases that come up only in a late pass.
//!
//! The templates are written as in [`super::programs`]. Numbers are kept small, so that few loops fail.

use fastrand::Rng;

use super::programs::{Templates, Vocabulary};

const TYPES: [(char, &str); 9] = [
    ('i', "3"),
    ('f', "0"),
    ('a', "null"),
    ('w', "[1.5, 2.0, -0.25]"),
    ('v', "[4, -1, 7]"),
    ('g', "[[1, 2, 3], [4, 5, 6], [7, 8, 9]]"),
    ('m', r#"{x: 1, "long enough": 2.5, inner: [1, 2, 3]}"#),
    ('r', r#"map(0..3, n => ({x: n, "long enough": 0.5, inner: [n, n, n]}))"#),
    ('c', "adder(2)"),
];

const FUNCTIONS: &str = r#"
enum Tree { Leaf, Node(left, key, right) }
adder(n) { return x => (x + n) % 100; }
counter(v) { n = 0; return x => { n += 1; v[n % 3] = x; return n % 50; }; }
first_of(a, b) { return a; }
second_of(a, b) { a = null; return b; }
scaled(w, k = 0.5) { return [w[0] * k, w[1] * k, w[2] + 1]; }
poked(v, n) { v[n] = n; return v; }
renamed(m, x) { m.x = x; return m; }
swap_global(v) { old = v_global; v_global = v; i_global = (i_global + 1) % 9; return old; }
descend(n, v) { if (n <= 0) return v[0]; v[1] = n; return descend(n - 1, n % 2 == 0 ? v : [n, n, n]) + 1; }
grown(t, x) {
  return match (t) {
    Node(left, key, right) => x < key ? Node(grown(left, x), key, right) : Node(left, x, Leaf),
    _ => Node(Leaf, x, Leaf),
  };
}
"#;

#[rustfmt::skip]
fn templates(kind: char) -> Templates {
    match kind {
        'i' => (&["@i", "pass", "2", "-7"], &[
            "(($i + $i) % 97)", "($i * $i % 11)", "($i % 4)", "div($i, 3)", "div($i, pass % 5 - 7)", "($i % ($n + 1))",
            "@v[$n]", "$v[$n]", "@g[$n][$n]", "@m.x", "$m.x", "@r[$n].x", "@r[$n].inner[$n]", "len($w)",
            "@c($i)", "$c($i)", "descend($n, $v)", "($b ? $i : $i)", "min($i, $i)", "abs($i)", "floor(sin($f) * 9)",
            "round(cos($f) * 2.5)", "first_of($i, $a)", "fold($v, 0, (sum, x) => (sum + x + @i) % 31)",
            "match ($n) { 0 => $i, 1 => 5, n => n }", "(pass == 37 ? 9223372036854775807 - $n + 1 - 9223372036854775800 : 1)",
        ]),
        'f' => (&["@f", "@i", "0.5", "-2.5"], &[
            "($f + $f)", "sin($f * $f)", "($f / 4.0)", "($f - 0)", "-($f)", "@w[$n]", "$w[1]", "$w[$n]", "sqrt(abs($f))",
            "max($f, $f)", r#"@m["long enough"]"#, "($f % 2)", "(cos($f) ^ 2)", "($b ? $i : $f)",
        ]),
        'b' => (&["pass > 20", "pass % 3 == 0", "pass == 33"], &[
            "($i $o $i)", "($f $o $f)", "($i $o $f)", "($b && $b)", "($b || $b)", "!($b)", "(@a == null)", "is_Int($f)",
            r#"(["a", "long enough", "b"][$n] == "a")"#,
        ]),
        'a' => (&["@a", "null", r#""a long text""#, "true"], &[
            "$i", "$f", "$v", "$w", "$m", "$c", "[$v, $w]", "[$i, $f]", "grown(@a, $i)", "second_of($a, $a)", r#"f"text {$i} long""#,
        ]),
        'v' => (&["@v"], &[
            "[$i, $i, $i]", "@g[$n]", "@m.inner", "$m.inner", "first_of($v, $a)", "second_of($a, $v)", "poked($v, $n)",
            "swap_global($v)", "copy($v)", "($b ? $v : $v)", "map($v, $c)", "table(k: $v).k", "(@v = $v)",
        ]),
        'w' => (&["@w"], &["[$f, $f, $f]", "[0.5, float($f), 1.0]", "($w * 0.5)", "(($w + $w) / 4.0)", "scaled($w)", "scaled($w, 0.25)", "(1 - $w)"]),
        'm' => (&["@m"], &["@r[$n]", "renamed($m, $i)", "first_of($m, $a)", r#"({inner: $v, x: $i, "long enough": $f})"#]),
        'c' => (&["@c"], &["adder($i)", "counter($v)", "abs", "(x => (x + @i) % 13)"]),
        'n' => (&["0", "1", "2", "pass % 3"], &["$i % 3"]),
        'o' => (&["==", "!=", "<", "<=", ">", ">="], &[]),
        _ => (&["@f += 0.25;", "@i = (@i + 1) % 50;"], &[
            "@i = $i;", "@f = $f;", "@a = $a;", "@v = $v;", "@v = $v;", "@w = $w;", "@w = $w;", "@m = $m;", "@c = $c;",
            "@v[$n] = $i;", "@w[$n] = $f;", "@g[$n][$n] = $i;", "@g[$n] = $v;", "@m.x = $i;", "@m.inner = $v;",
            "@r[$n].x = $i;", "@r[$n] = $m;", "[@i, @f] = [$i, $f];", "[v_local, v_global] = [$v, $v];",
            "push(@v, $i); @i = pop(@v);", "push(@w, $f); @f = pop(@w);", "if ($b) { $x }", "if ($b) { $x } else { $x }",
            "for (at in 0..$n) { $x $x }", "for (item in $v) { @i = item; if ($b) continue; $x }",
            "for (row in @g) { @v = row; $x if ($b) break; }", "{ var held = @r[$n]; $x @i = held.x; }",
            "{ var held = $v; $x @i = held[$n]; }", "{ var held = $w; var twin = held; twin[0] = $f; @f = held[0]; }",
            "if ($b) print(@i, @f, @v, @w, @m);", "if (pass == 38) { @v[$n] = null; }",
        ]),
    }
}

const VOCABULARY: Vocabulary = Vocabulary {
    templates,
    scopes: &["local", "local", "local", "global", "shared"],
    mistakes: &[],
};

pub fn generate(seed: u64) -> String {
    let mut dice = Rng::with_seed(seed);
    let each = |show: &dyn Fn(char, &str) -> String| {
        String::from_iter(TYPES.map(|(kind, value)| show(kind, value)))
    };
    let start = |scope: &str| each(&|kind, value| format!("{kind}_{scope} = {value}; "));
    let list = |scope: &str| each(&|kind, _| format!("{kind}_{scope}, "));
    let body = String::from_iter((0..4).map(|_| VOCABULARY.expand(&mut dice, "$x", 3) + "\n"));
    let (globals, locals, shared) =
        (each(&|kind, _| format!("var {kind}_global; ")), start("local"), start("shared"));
    format!(
        "edition 2;\n{globals}{FUNCTIONS}work() {{\n{locals}\n{shared}\nshow = () => [{}];\n\
         for (pass in 0..40) {{\n{body}}}\nreturn repr([{}show()]);\n}}\n\
         main() {{\n{}\nprint(try(work), [{}]);\nprint(work());\n}}\n",
        list("shared"),
        list("local"),
        start("global"),
        list("global"),
    )
}
