//! Generates programs that end, and that mostly but not always give each operator what it wants.
//!
//! In a template, `$` and a letter stand for an expression of that letter's type, and `@` and a
//! letter for a variable of it: a local, a global, or one that a closure shares. `$k` is a key,
//! `$n` an index, `$o` a comparison, and `$x` a statement.

use fastrand::Rng;

const TYPES: [(char, &str); 10] = [
    ('i', "3"),
    ('f', "0.5"),
    ('s', r#""abc""#),
    ('b', "true"),
    ('v', "[4, -1, 7, 0]"),
    ('w', "[1.5, 2.0, -0.25, 8.0]"),
    ('g', "[1, 2, 3; 4, 5, 6; 7, 8, 9]"),
    ('m', r#"new |"a" => 1, "long enough" => 2, "b" => 3|"#),
    (
        'p',
        r#"new |"a" => new |"a" => [1, 2, 3], "b" => [4, 5, 6]|, "b" => new |"a" => [7, 8, 9]| |"#,
    ),
    ('r', r#"map(0..3, n => new |"b" => n, "long enough" => 0, "a" => 5|)"#),
];

/// Those that end the nesting, and the others.
pub type Templates = (&'static [&'static str], &'static [&'static str]);

#[rustfmt::skip]
fn templates(kind: char) -> Templates {
    match kind {
        'i' => (&["@i", "@i", "@i", "0", "1", "-7", "12"], &[
            "($i + $i)", "($i - $i)", "($i + 1)", "($i - 2)", "($i * $i + $i)", "($i - $i * $i)",
            "($i % 3)", "($i % $i)", "int(len(@v) / 2)", "int(int($i) / 7)", "-($i)", "@v[$n]", "@g[$n][$n]", "@g[$n, $n]",
            "@m[$k]", "@m.a", "@r[$n].b", "@r[$n][$k]", "len(@v)", "abs($i)", "min($i, $i)", "floor($f)",
            "int($f)", "round($f)", "div($i, $i)", "len($s)", "get($m, $k, 0)", "@p[$k][$k][$n]", "($b ? $i : $i)", "(@i = $i)", "(@i += 1)", "twist($i)", "step($i)",
            "match ($i) { 0 => $i, 1 | 3 => 5, n => n }", "(4611686018427387904 + $i)",
        ]),
        'f' => (&["@f", "@f", "@i", "0.0", "-2.5", "1e300"], &[
            "($f + $f)", "($f * $f + $f)", "($i + $f * $i)", "($f - $f * $f)", "(float($f) / 4)",
            "(float($i) / $i)", "($f % 2)", "($f - 0)", "($f ^ 2)", "-($f)", "@w[$n]", "sqrt($f)", "max($f, $f)",
            "min($f, $f)", "float($i)", "log($f)", "exp($f)", "sin($f)", "cos($f)",
        ]),
        's' => (&["@s", "@s", r#""""#, r#""seven 7""#], &[
            r#"($s + "é")"#, r#"($s + "," + str($i))"#, r#"f"{$i}:{$s}""#, r#"(@s = $s + "x")"#,
            r#"pad($s, 300)"#,
        ]),
        'b' => (&["@b", "true", "false"], &[
            "($i $o $i)", "($f $o $f)", "($s $o $s)", "(@v[$n] $o $i)", "(@f $o @w[$n])",
            "(@i $o @v[$n])", "($i % 2 $o 0)", "($b && $b)", "($b || $b)", "!$b", "mhas(@m, $k)",
            "is_Int($f)", "(@v[$n] == null)",
        ]),
        'v' => (&["@v"], &["[$i, $i, $i]", "($v * 2)", "[$i, null, $f]", "new [3]", "@g[.., $n]"]),
        'w' => (&["@w"], &["[$f, $f, $f]", "($w * $f + $f)", "($w - $w)", "($f * $w)"]),
        'm' => (&["@m"], &["put($m, $k, $i)", "remove($m, \"b\")", "@r[$n]", "({a: $i, b: $i})"]),
        'k' => (&[r#""a""#, r#""b""#, r#""long enough""#], &[r#"("long " + "enough")"#, "$s"]),
        'n' => (&["0", "1", "2", "at"], &["at + 1", "2 - at", "$i % 3", "(at = $i % 2) + 1"]),
        'o' => (&["==", "!=", "<", "<=", ">", ">="], &[]),
        _ => (&["@i = @i + 1;", "@s += \"ab\";", "print(@i, @f);"], &[
            "@i = $i;", "@i = $i;", "@f = $f;", "@f += $f * $f;", "@s = $s;", "@b = $b;", "@v = $v;",
            "@w = $w;", "@m = $m;", "@v[$n] = $i;", "@v[$n] += $i;", "@w[$n] = $f;", "@g[$n][$n] = $i;",
            "[@i, @f] = [$i, $f];", "[@i, _, ..] = $v;", "@g[$n, $n] += $i;",
            "@m[$k] = $i;", "@m.a -= $i;", "@r[$n].a = $i;", "@r[$n][$k] = $i;", "@r[$n] = $m;",
            "@p.a[$k][$n] = $i;", "@p[$k].b = $v;", "@p = @p;", "@p.b.a[$n] += 1;", "@m.inner = @m;", "@m.inner = $m; print(@m);", "@m = put(@m, $k, $i);", "print($i, $b);",
            "push(@w, $f);", "push(@w, $f); @f = pop(@w);", "if ($b) { $x }", "if ($b) { $x } else { $x }",
            "if (@v[$n] $o $i) { $x }", "if ($i % 4 $o 0) { $x }", "for (at in 0..2) { $x $x }",
            "for (item in @v) { @i = item; if ($b) continue; $x }",
            "{ var n = 0; while (n < len(@v)) { $x if ($b) break; n = n + 1; } }",
            "{ var n = 0; for (; n < width(@g); n += 1) { $x } }",
            "{ var n = 2.0; for (; n >= 0; n -= 1) { $x } }",
        ]),
    }
}

pub fn generate(seed: u64) -> String {
    let mut dice = Rng::with_seed(seed);
    let each = |show: &dyn Fn(char, &str) -> String| -> String {
        TYPES.iter().map(|&(kind, value)| show(kind, value)).collect()
    };
    let start = |scope: &str| each(&|kind, value| format!("{kind}_{scope} = {value}; "));
    let list = |scope: &str| each(&|kind, _| format!("{kind}_{scope}, "));

    let mut source = format!("edition {};\n", 1 + seed % 2);
    source += &each(&|kind, _| format!("var {kind}_global; "));
    source += "\ntwist(n) { i_global = n; return 2; }\n";
    for function in 0..4 {
        source += &format!("f{function}() {{\n{}\n{}\n", start("local"), start("shared"));
        source += &format!(
            "at = 0; step = n => {{ i_shared = n; return len([{}]); }};\n",
            list("shared")
        );
        for _ in 0..6 {
            source += &(VOCABULARY.expand(&mut dice, "$x", 4) + "\n");
        }
        source += &format!("return repr([{}{}]);\n}}\n", list("local"), list("shared"));
    }
    source += "main() {\nfor (f in [f0, f1, f2]) {\n";
    source
        + &format!(
            "{}\nprint(try(f), [{}]);\n}}\nprint(f3());\n}}\n",
            start("global"),
            list("global")
        )
}

const VOCABULARY: Vocabulary = Vocabulary {
    templates,
    scopes: &["local", "local", "global", "shared"],
    mistakes: &['i', 'f', 's', 'b', 'v', 'm'],
};

pub struct Vocabulary {
    pub templates: fn(char) -> Templates,
    /// How the names of variables end.
    pub scopes: &'static [&'static str],
    /// The kinds that now and then stand where another was wanted.
    pub mistakes: &'static [char],
}

impl Vocabulary {
    pub fn expand(&self, dice: &mut Rng, template: &str, depth: usize) -> String {
        let (mut text, mut characters) = (String::new(), template.chars().peekable());
        let repeated = dice.choice(self.scopes).unwrap();
        let hidden = dice.choice(&self.scopes[..self.scopes.len() - 1]).unwrap();
        while let Some(sign) = characters.next() {
            let kind = characters.next_if(|kind| "@#%$".contains(sign) && kind.is_alphabetic());
            match (sign, kind) {
                (_, None) => text.push(sign),
                ('@', Some(kind)) => {
                    text += &format!("{kind}_{}", dice.choice(self.scopes).unwrap())
                }
                ('#', Some(kind)) => text += &format!("{kind}_{repeated}"),
                ('%', Some(kind)) => text += &format!("{kind}_{hidden}"),
                (_, Some(mut kind)) => {
                    if !"ox".contains(kind) && dice.usize(..60) == 0 {
                        kind = *dice.choice(self.mistakes).unwrap_or(&kind);
                    }
                    let (simple, nested) = (self.templates)(kind);
                    let is_simple = nested.is_empty() || dice.usize(..4) >= depth;
                    let template = dice.choice(if is_simple { simple } else { nested }).unwrap();
                    text += &self.expand(dice, template, depth.saturating_sub(1));
                }
            }
        }
        text
    }
}
