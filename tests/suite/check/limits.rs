//! Programs that are deep, long, or made to blow up a type checker. Each must merely be answered.

use super::{findings, report};
use crate::support::check_all;

fn lines(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (1..=count).map(|number| line(number, number - 1) + "\n").collect()
}

#[test]
fn pathological_programs() {
    let pair = "enum Pair<a, b> { Pair(left: a, right: b) }\n";
    let programs = [
        // Types that double, and types whose size squares.
        format!(
            "{pair}f(x0) {{ {} return x300; }}",
            lines(300, |n, m| format!("x{n} = Pair(x{m}, x{m});"))
        ),
        format!(
            "{pair}f0(x) {{ return Pair(x, x); }}\n{}",
            lines(100, |n, m| format!("f{n}(x) {{ return f{m}(f{m}(x)); }}"))
        ),
        format!(
            "main() {{ f0 = x => g => g(x, x); {} print(f60); }}",
            lines(60, |n, m| format!("f{n} = x => f{m}(f{m}(x));"))
        ),
        // Constraints that double.
        format!(
            "f0(x) {{ return x + x; }}\n{}",
            lines(100, |n, m| format!("f{n}(x) {{ return f{m}(x) * f{m}(-x); }}"))
        ),
        // Long chains and cycles.
        format!("f(x0) {{ {} return x2000; }}", lines(2000, |n, m| format!("x{n} = [x{m}];"))),
        format!("f(x0) {{ {} return x2000; }}", lines(2000, |n, m| format!("x{n} = x{m}[0];"))),
        format!(
            "f0(x) {{ return f2000(x); }}\n{}",
            lines(2000, |n, m| format!("f{n}(x) {{ return f{m}(x + 1); }}"))
        ),
        format!("f(x) {{ return x{}; }}", " + x".repeat(20_000)),
        format!("f(x) {{ return x{}; }}", "(1)".repeat(5000)),
        // Deep nesting.
        format!("f() {{ return {}1{}; }}", "[".repeat(900), "]".repeat(900)),
        format!("f() {{ return {}x; }}", "x => ".repeat(900)),
        format!("f(x) {{ {} return x; }}", "if (x > 0) ".repeat(900)),
        format!("f(x: {}Int{}) {{ return f(x) + x; }}", "Vector<".repeat(900), ">".repeat(900)),
        // Tables whose columns grow with each step, or double.
        format!("t = table(c0: 1)\n{}", lines(5000, |n, m| format!("t.c{n} = t.c{m}"))),
        format!("t = table(k: 1, x: 1)\n{}", "t = join(t, t, on: .k)\n".repeat(40)),
        format!("t = table(k: 1)\nprint(t{})", " |> mutate(k: .k)".repeat(900)),
        format!("t = table(k: 1)\n{} t.x = t.k", "for (_ in t) ".repeat(900)),
        // Types with no end.
        "f() { x = [1]; while (true) x = [x * 2, -x, sqrt(x)]; }".into(),
        "w(f) { return f(f); } main() { print(w(w), (x => x(x))(x => x(x))); }".into(),
        "f(x) { return f([x]); } g() { return g; } h(x) { return h(y => x); }".into(),
    ];
    check_all(&programs, |program| {
        report(&["--strict", "--types"], program);
        let found = findings(&report(&[], program));
        found.is_empty().then_some(()).ok_or_else(|| format!("{program:.80}: {:?}", found[0]))
    });
}

#[test]
fn a_long_chain_of_calls_stays_polymorphic() {
    let chain = lines(100, |n, m| format!("f{n}(x) {{ return f{m}(x); }}"));
    let program = format!(
        "f0(x) {{ return x; }}\n{chain}main() {{ print(f100(1) + 1, f100(\"a\") + \"b\"); }}"
    );
    assert!(findings(&report(&["--strict"], &program)).is_empty());
}

#[test]
fn a_mistake_is_found_after_a_long_chain_of_calls() {
    let chain = lines(150, |n, m| format!("f{n}(x) {{ f{m}(1); return x * 2; }}"));
    let found = findings(&report(&[], &format!("f0(x) {{}}\n{chain}main() {{ f150(\"a\"); }}")));
    assert_eq!(found.iter().map(|each| each.line).collect::<Vec<_>>(), [152]);
}
