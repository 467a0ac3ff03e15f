//! Calls every library function with an awkward value for each parameter in turn. A call may
//! fail, but only with an error that `try` can catch.
//!
//! The functions and their parameters come from the manual, so a new one is covered at once.

use regex::Regex;

use crate::support::{check_all, finish, jme, run};

/// `awkward()` makes its values anew, since a function may change one.
const PRELUDE: &str = r#"
numbers() { return [1, 2, 4, 3]; }
rows() { return table(a: numbers(), b: [1, 0, 3, 1], k: ["x", "y", "x", "y"]); }

awkward() {
  nan = 0.0 / 0;
  inf = 1.0 / 0;
  most = 9223372036854775807;
  itself = [1];
  push(itself, itself);
  return [
    null, true, 0, -1, most, -most - 1, -0.0, nan, inf, -inf, 1.7e308, 5e-324,
    "", "%ß\t👩‍👩‍👧", date(9999, 12, 31, 23, 59, 59.999999), (*values) => null, new | |,
    [], [null, null, null, null], [nan, inf, -inf, null], [most, -most - 1, most, 0],
    [1.7e308, -1.7e308, 1.7e308, 0.0], [5e-324, 0.0, -0.0, 0.0], [[1, 2], "", null, []], itself,
    eye(2), new [0][2], new [2][0], [1.7e308, 5e-324; 0, -1.7e308], [most, most; most, -most - 1],
    table(), group_by(head(rows(), 0), "k"), mutate(rows(), a: [most, null, 0, -most - 1]),
  ];
}

// Whether any of the calls gave a value.
sweep(calls) {
  has_worked = false;
  for (call in calls) {
    for (x in awkward()) match (try(() => call(x))) { Ok(_) => has_worked = true, _ => null };
  }
  return has_worked;
}
"#;

/// A value that a required parameter accepts, by the first pattern that its declaration matches.
const USUAL: &[(&str, &str)] = &[
    ("^formula:", r#""b ~ a""#),
    ("^family:", r#""poisson""#),
    ("^(model|result):", r#"lm(rows(), "b ~ a")"#),
    ("^nmeans:", "3"),
    ("^tree:", "hclust(numbers())"),
    ("^unit:", r#""week""#),
    ("^specification:", r#"">9""#),
    ("^(values_from|across):", r#""b""#),
    ("^name:", r#""k""#),
    ("^into:", r#"["p", "q"]"#),
    (r"^[\w*]+: Names", r#""a""#),
    ("^groups:", "rows().k"),
    ("^event:", "[1, 0, 1, 1]"),
    (r"^\w+: (\(|Function)", "(*values) => 1"),
    (r"^[\w*]+: (Each<)?String", r#""a""#),
    (r"^\w+: (Each<)?Date", "date(2024, 1, 31)"),
    (r"^\w+: Table", "rows()"),
    (r"^\w+: Matrix", "[2, 1; 1, 3]"),
    (r"^[\w*]+: Vector", "numbers()"),
    (r"^[\w*]+: Map", r#"new | "a" => 1 |"#),
    ("", "1"),
];

/// Most of these need a file of their own kind.
const ALWAYS_REFUSED: &[&str] =
    &["error", "of_type", "read_excel", "sheet_names", "read_json", "read_parquet"];

struct Function {
    name: String,
    /// Each as it is declared: `x: Int = 1`, `*values: Any`.
    parameters: Vec<String>,
}

fn functions() -> Vec<Function> {
    let manual = run(&["doc", "--markdown"], "").output();
    let signature = Regex::new(r"(?s)```text\n(\w+)\((.*?)\): [^\n]*\n>").unwrap();
    let name = Regex::new(r"\**\w+:").unwrap();
    let function = |found: regex::Captures| {
        let mut ends: Vec<_> = name.find_iter(&found[2]).map(|name| name.start()).collect();
        ends.push(found[2].len());
        let parameters = ends.windows(2).map(|ends| found[2][ends[0]..ends[1]].into()).collect();
        Function { name: found[1].into(), parameters }
    };
    let functions: Vec<_> = signature.captures_iter(&manual).map(function).collect();
    assert_eq!(
        functions.len(),
        manual.matches("\n### ").count() - manual.matches("\nenum ").count()
    );
    functions
}

impl Function {
    /// A lambda that passes its `x` to the chosen parameters.
    fn call(&self, chosen: &[usize], usual: &[(Regex, &str)]) -> String {
        let argument = |(position, parameter): (usize, &String)| {
            let (name, is_optional) = (parameter.split(':').next()?, parameter.contains(" = "));
            match chosen.contains(&position) {
                true if is_optional => Some(format!("{name}: x")),
                true if name.starts_with("**") => Some("a: x".into()),
                true if matches!(name, "*pairs" | "*choices") => Some("x, x".into()),
                true => Some("x".into()),
                false if name == "model" && self.name == "forecast" => {
                    Some("arima(numbers(), [0, 1, 0])".into())
                }
                // Only a cross join can do without this.
                false if name == "on" && is_optional => Some(r#"on: "a""#.into()),
                // The usual model has no category, so its number is given levels.
                false if parameter.starts_with("at: Map") => Some("at: {a: [1, 2]}".into()),
                // Only a vector of matrices can do without these.
                false if self.name == "mantelhaen_test" && matches!(name, "y" | "strata") => {
                    Some(format!("{name}: {}", if name == "y" { "rows().k" } else { "fill(1, 4)" }))
                }
                // A mixed model needs a random term.
                false if self.name == "lmer" && name == "formula" => {
                    Some(r#""b ~ 1 + (1 | k)""#.into())
                }
                false if self.name == "nls" && name == "formula" => {
                    Some(r#""b ~ slope * a""#.into())
                }
                false if self.name == "nls" && name == "start" => Some("{slope: 1}".into()),
                false if self.name == "find_root" && name == "f" => Some("x => x - 0.5".into()),
                false if self.name == "cox" && name == "formula" => {
                    Some(r#""Surv(a, b > 0) ~ k""#.into())
                }
                // A power calculation needs all but one of its numbers.
                false if name == "p1" => Some("p1: 0.5".into()),
                false if name == "p2" => Some("p2: 0.75".into()),
                false if is_optional || name == "*spread" || name.starts_with("**") => None,
                false => Some(usual.iter().find(|(kind, _)| kind.is_match(parameter))?.1.into()),
            }
        };
        let arguments: Vec<_> = self.parameters.iter().enumerate().filter_map(argument).collect();
        format!("x => {}({})", self.name, arguments.join(", "))
    }

    /// A statement that names the function, and says whether any call of it worked.
    fn sweep(&self, usual: &[(Regex, &str)]) -> String {
        let singly = (0..self.parameters.len()).map(|position| self.call(&[position], usual));
        // No awkward value is a model, so a function of a model alone is also given a sound one.
        let takes_only_model = matches!(&self.parameters[..], [only] if only.starts_with("model:") || only.starts_with("result:"));
        let sound = takes_only_model.then(|| self.call(&[], usual));
        let calls: Vec<_> = singly.chain([self.call(&[0, 1], usual)]).chain(sound).collect();
        let (name, calls) = (&self.name, calls.join(", "));
        format!("eprint(\"sweeping {name}\"); if (!sweep([{calls}])) eprint(\"none of {name}\");\n")
    }
}

#[test]
fn no_argument_brings_a_function_down() {
    let usual: Vec<_> =
        USUAL.iter().map(|&(kind, value)| (Regex::new(kind).unwrap(), value)).collect();
    let mut functions = functions();
    functions.retain(|function| function.name != "exit");
    check_all(&functions.chunks(20).collect::<Vec<_>>(), |functions| {
        let sweeps: String = functions.iter().map(|function| function.sweep(&usual)).collect();
        let program = format!(r#"{PRELUDE} main() {{ write_text("a\n1\n", "a"); {sweeps} }}"#);
        let folder = tempfile::tempdir().unwrap();
        let run = finish(jme().current_dir(&folder), program);
        if run.status != Some(0) {
            let last = run.stderr.rsplit("sweeping ").next().unwrap_or_default();
            return Err(format!("the status was {:?} in {last}", run.status));
        }
        // A function that refuses every call has had only its checks tested.
        let mut untested = run.stderr.lines().filter_map(|line| line.strip_prefix("none of "));
        match untested.find(|name| !ALWAYS_REFUSED.contains(name)) {
            Some(name) => Err(format!("no call of `{name}` worked: add to `USUAL`")),
            None => Ok(()),
        }
    });
}
