//! The column engine changes no table, no error and no warning.
//!
//! Each generated pipeline is run with the engine off, and then with it on, at sizes so small that
//! a few rows make many blocks, morsels and batches, and on several numbers of threads.

use std::fmt::Write;
use std::fs;

use fastrand::Rng;
use jme_columns::parallel::Tuning;
use jme_formats::delimited::Sizes;
use jme_system::System;

use crate::language::diagnostics::render;
use crate::language::load::{Input, LibraryChoice, Role};
use crate::library::EngineSettings;
use crate::session::Session;

/// The cells that each column is drawn from. The last of them is rare.
#[rustfmt::skip]
const COLUMNS: [(&str, &[&str]); 10] = [
    ("i", &["0", "1", "2", "-3", "7", "12", "40", "9223372036854775807"]),
    ("j", &["1", "2", "3", "5", "100000000000", "0"]),
    ("x", &["0.1", "2.5", "-1.25", "1e15", "3.0", "0.0", "7.75", "inf"]),
    ("y", &["1.5", "-0.3", "4.0", "1e-3", "-0.0", "1e308"]),
    ("k", &["a", "b", "c c", "long enough to be hashed", " a"]),
    ("c", &["DE", "ZA", "NA", "NA", "Peru"]),
    ("b", &["true", "false", "true"]),
    ("d", &["2024-01-31", "2023-12-01", "2024-02-29", "2024-03-01 00:00Z"]),
    ("p", &["1.234", "5.678", "12", "1.5"]),
    ("m", &["$12.50", "3 kg", "(4)", "7", "none", "2024-03-01", "tbd", "?", "1.2.3"]),
];

/// `#n` stands for a number in each row, `#b` for a Bool, `#t` for a text and `#s` for a summary.
/// The first list of each has the forms that hold no further `#`.
#[rustfmt::skip]
const FORMS: [(char, &[&str], &[&str]); 4] = [
    ('n', &[".i", ".j", ".x", ".y", ".j", ".x", ".p", "year(.d)", "text_length(.k)", "parse_number(.m)"], &[
        "(#n + #n)", "(#n - 1)", "(#n * #n)", "(#n * 2.5)", "(#n / #n)", "(#n % 3)", "(#n ^ 2)", "(-#n)",
        "div(.i, .j)", "abs(#n)", "sqrt(#n)", "log(#n)", "round(#n)", "round(#n, 1)", "floor(#n)",
        "(#n + offset)", "(#n * settings.scale)", "(#b ? #n : #n)", "(#b ? #n : 0)", "where(#b, #n, null)",
        "(#n - #s)", "(#n / #s)", "own(#n)", "int(#b)", "cumsum(#n)",
        "(quarter(.d) + iso_week(.d) - iso_year(.d))", "day_of_year(round_date(.d, \"2 months\"))",
        "hour(convert_zone(.d, to: #b ? \"Asia/Tokyo\" : \"UTC\"))", "months_between(min(.d), .d)",
        "minute(floor_date(convert_zone(.d, from: \"+05:45\", ambiguous: null), \"10 minutes\"))",
        "cases(#b, #n, #b, #n, otherwise: #n)", "cases(#b, 1, otherwise: #n)", "cases(#b, #s)",
        "coalesce(#n, 0)", "coalesce(#n, #n, #s)", "least(#n, #n)", "greatest(#n, #s, 2)", "null_if(#n, 2)",
        "null_if(#n, #s)", "recode(.j, {\"1\": 0.5, \"2\": 4})", "recode(#t, {a: 1, b: 2}, otherwise: #n)",
        "parse_number(#t, decimal: \",\")", "int(.m, invalid: null)", "float(#t, invalid: null)",
        "count_matches(#t, \"[a-e]\")", "ntile(#n, 3)", "ntile(#t, 2)", "interpolate(#n)", "run_number(#t)",
        "run_number(#b)", "lag(#n)", "lead(#n)", "lag(#n, 2, fill: 0)", "lead(#n, 2)", "diff(#n)", "cummax(#n)",
        "cummin(#n)", "rank(#n)", "rank(#t, ties: \"dense\", desc: true)", "rank(#n, ties: \"first\")",
        "year(lag(.d))", "row_number(.)", "fill_missing(#n, 0)", "fill_missing(#n, #s)", "(.[chosen] * pi())",
    ]),
    ('b', &[".b", "(.k == \"a\")", "(.x != null)", "(.d >= \"2024-01-31\")", "is_in(.j, [1, 5])", "(.j > 1)"], &[
        "(#n > #n)", "(#n <= 2)", "(#n == #n)", "(#n == null)", "(#b && #b)", "(#b || #b)", "(!#b)",
        "is_missing(#n)", "(#n >= #s)", "(#s > 2 && #b)", "starts_with(#t, \"a\")",
        "between(#n, 0, #n)", "between(#n, #s, 5)", "(#t != \"b\")", "matches(#t, \"(.) \\1|^(?!a)..$\")",
        "(#b || #s < 1)", "(!(#s > #s))", "is_in(#t, [\"a\", \"DE\", null])", "coalesce(#b, false)",
        "(date(.m, invalid: null) > .d)",
    ]),
    ('t', &[".k", ".c", ".m"], &[
        "upper(#t)", "f\"{.j}-{.k}\"", "str(#n)", "(#b ? #t : \"other\")", "squish(#t)", "title_case(#t)",
        "substring(#t, -2)", "cases(#b, \"a\", #b, null, #b, \"b\")", "cases(#b, \"a\", otherwise: \"z\")",
        "cases(#b, \"yes\", #b, #t)", "coalesce(#t, #t, \"none\")", "least(#t, #t)",
        "recode(#t, {a: \"DE\", ZA: null})", "null_if(#t, \"a\")", "coalesce(#t, nth(#t, 1))",
        "extract(#t, \"(.)(.)\", group: 2)", "str(coalesce(#n, 1))", "lag(#t)",
    ]),
    ('s', &["height(.)", "max(.j)", "mean(.x)", "count(.k)", "median(.i)"], &[
        "sum(#n)", "mean(#n)", "min(#n)", "max(#n)", "sd(#n)", "variance(#n)", "stdev(#n)", "median(#n)",
        "quantile(#n, 0.3)", "count(#n)", "cor(#n, #n)", "cov(#n, #n)", "sum(#b)", "mean(#b)", "first(#n)",
        "last(#n)", "sum(.j[#b])", "mean(.x[#b])", "len(.k[#b])", "(#s - #s)", "(#s / #s)", "(#s * offset)",
        "mad(#n)", "(any(#b) ? 1 : 0.5)", "int(all(#b))", "seconds_between(mean(.d), median(.d[#b]))",
        "seconds_between(min(.d), quantile(.d, 0.3))",
        "count_distinct(#n)", "count_distinct(#t)", "count_distinct(.k[#b])", "count_distinct(#b)",
        "count_distinct(.d)", "which_min(#n)", "which_max(#n)", "which_max(.d)", "nth(#n, 1)", "nth(#n, -2)",
        "nth(#n, which_min(#n))", ".x[which_max(#n)]", "round(#s, 1)", "(-#s)", "coalesce(#s, 0)",
        "greatest(#s, #s)", "parse_number(first(.m))", "(#s > 1 ? #s : 0)",
    ]),
];

/// `#k` is a key.
#[rustfmt::skip]
const STEPS: [&str; 21] = [
    "filter(.j > 3 && .k <= \"b\" || 7.75 == .x)", "filter(.i == 40 && #b)", "filter(g => offset * 9 < g.i)",
    "filter(#b)", "filter(#b)", "filter(g => g.j > offset)", "mutate(x: #n)", "mutate(z: #n, i: #n)",
    "mutate(k: #t, b: #b)", "mutate(z: #s)", "mutate(z: g => g.i / 2)", "group_by(#k)", "group_by(#k, #k)",
    "group_by(key: #n)", "drop_missing(.x)", "drop(.p)", "select(.j, .x, .k, .b, .i, .y, .m)",
    "mutate(d: #b ? .d : add_seconds(.d, .j))", "mutate(d: #s > 2 ? .d : date(2024, 1, 1, 0))",
    "filter(.c > \"NA\")", "mutate(k: factor(.k))",
];

#[rustfmt::skip]
const ENDINGS: [&str; 22] = [
    "group_by(#k) |> mutate(z: #n)", "height", "head(3)", "head(0)", "filter(.d > \"2024-02-01\" && .y < 0) |> head",
    "summarize(s: #s)", "group_by(#k) |> summarize(n: height, s: #s, u: #s)",
    "group_by(#k) |> summarize(s: #s, u: .s * 2)", "group_by(#k, #k) |> summarize(s: #s, t: first(#t))",
    "group_by(#k) |> summarize(s: g => mean(g.x * offset), t: total, e: max(.d))",
    "group_by(#k) |> summarize(s: #s)", "group_by(#k) |> summarize(s: sum(#n), u: f\"{.s}\", m: mad(.x))",
    "count_by(#k)", "count_by(#k, sort: true)", "count_by(#b, name: \"rows\")", "with(#s)", "select(.x, .k)", "filter(#b)",
    "group_by(#k) |> top(2, .x)", "write_parquet(written)", "group_by(#k) |> mutate(z: #n, w: #t)",
    "group_by(#k) |> summarize(s: g => sd(g.x) / 2)",
];

const KEYS: [&str; 9] = [".k", ".k", ".j", ".j", ".x", ".b", ".d", ".c", "\"i\""];

fn expanded(form: &str, depth: u32, random: &mut Rng) -> String {
    let mut parts = form.split('#');
    let mut text = parts.next().unwrap().to_owned();
    for part in parts {
        let choices = match FORMS.iter().find(|(kind, ..)| part.starts_with(*kind)) {
            None => &KEYS[..],
            Some((_, leaves, _)) if random.u32(..4) < depth + u32::from(!part.starts_with('s')) => {
                leaves
            }
            Some((.., others)) => others,
        };
        text += &expanded(choices[random.usize(..choices.len())], depth + 1, random);
        text += &part[1..];
    }
    text
}

/// A column may have gaps, may be empty at first, and may change its type in the last row.
fn file(random: &mut Rng) -> String {
    let (height, is_quoted) = (random.usize(1..70), random.u8(..3) == 0);
    let habits = COLUMNS.map(|_| {
        [random.u8(..3) == 0, random.u8(..6) == 0, random.u8(..20) == 0, random.u8(..40) == 0]
    });
    let mut text = COLUMNS
        .map(|(name, _)| if is_quoted { format!("{name:?}") } else { name.into() })
        .join(",");
    for row in 0..height {
        let cells = COLUMNS.iter().zip(habits).map(
            |(&(name, cells), [has_gaps, has_rare, starts_late, changes])| {
                let cell = cells[random.usize(..cells.len() - usize::from(!has_rare))];
                match () {
                    () if changes && row + 1 == height => ["0.5", "odd"][random.usize(..2)].into(),
                    () if starts_late && 2 * row < height || has_gaps && random.u8(..5) == 0 => {
                        String::new()
                    }
                    () if is_quoted && "kc".contains(name) && cell != "NA" => format!("{cell:?}"),
                    () => cell.into(),
                }
            },
        );
        write!(text, "\n{}", cells.collect::<Vec<_>>().join(",")).unwrap();
    }
    text
}

fn program(folder: &str, random: &mut Rng) -> String {
    let readers = [r#"read_csv(folder + "/t.csv")"#, r#"read_csv(folder + "/*t.csv")"#];
    let source = [readers[0], readers[1], "read_table(copied)", "read_parquet(copied)", "t"]
        [random.usize(..5)];
    let mut stages = vec![source];
    stages.extend((0..random.usize(..3)).map(|_| STEPS[random.usize(..STEPS.len())]));
    stages.push(ENDINGS[random.usize(..ENDINGS.len())]);
    let pipeline = expanded(&stages.join(" |> "), 0, random);
    let preparation = match source {
        "t" => {
            r#"t = mutate(read_csv(folder + "/t.csv"), y: where(is_missing(.y) && .b, 0.0 / 0, .y));"#
        }
        "read_table(copied)" => r#"write_parquet(read_csv(folder + "/t.csv"), copied);"#,
        "read_parquet(copied)" => {
            r#"write_parquet(mutate(read_csv(folder + "/t.csv"), c: factor(.c, concat(["ZA", "NA"], .c))), copied);"#
        }
        _ => "",
    };
    let edition = random.u8(1..=2);
    format!(
        r#"edition {edition};
        var offset;
        own(v) {{ return v + 1; }}
        total(g) {{ return sum(g.j) + offset; }}
        main() {{
          offset = 2; chosen = "x"; settings = {{scale: 0.5}}; folder = {folder:?};
          copied = folder + "/t.parquet"; written = folder + "/written.parquet";
          {preparation}
          result = {pipeline};
          if ({}) result = read_parquet(written);
          if (type_of(result) != "Table") return print(repr(result));
          print(group_keys(result));
          for (name in columns(result)) {{
            exact = x => is_Float(x) ? format(x, ".17e") : repr(x);
            if (column_type(result, name) == "Date") write_json(result[name], "-");
            print(name, column_type(result, name), levels(result[name]), join_text(map(result[name], exact), " "));
          }}
        }}"#,
        pipeline.contains("write_parquet")
    )
}

/// What the program prints, and its messages.
fn outcome(source: &str, engine: EngineSettings) -> (String, String) {
    let (mut output, mut messages) = (Vec::new(), String::new());
    let mut system = System::recording(&mut output, &mut messages);
    let mut session = Session::new(&mut system, &LibraryChoice::Embedded);
    session.world.engine = engine;
    let stop = session.evaluate(Input::new("test", source.into(), Role::File), None).err();
    let errors = stop.iter().flat_map(|stop| stop.diagnostics());
    let errors: String = errors.map(|error| render(error, &session.sources, false)).collect();
    session.world.console.flush().unwrap();
    drop(system);
    (String::from_utf8(output).unwrap(), messages + &errors)
}

/// The messages without the explanations. A column that is not parsed draws no notice, so those
/// about the others are left out too. The notices of one step's unread cells may come in any order.
fn comparable(messages: &str, parsed: Option<&str>) -> String {
    let is_unparsed =
        |name: &str| parsed.is_some_and(|parsed| !parsed.contains(&format!("`{name}`")));
    let is_about = |line: &str, name: &str| {
        line.contains("t.csv`, ") && line.contains(&format!("column `{name}`"))
    };
    let is_compared = |line: &&str| {
        !line.starts_with("explain:")
            && !COLUMNS.iter().any(|(name, _)| is_about(line, name) && is_unparsed(name))
    };
    let (mut unread, others): (Vec<_>, Vec<_>) =
        messages.lines().filter(is_compared).partition(|line| line.contains("` found no "));
    unread.sort_unstable();
    [others, unread].concat().join("\n")
}

#[test]
fn the_engine_changes_nothing() {
    let pools = [1, 2, 5]
        .map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    let folder = tempfile::tempdir().unwrap();
    let seeds = std::env::var("JME_SEEDS").map_or(600, |count| count.parse().unwrap());
    let (mut explained, mut errors, mut differences) = (String::new(), 0, Vec::new());
    for seed in 0..seeds {
        let random = &mut Rng::with_seed(seed);
        let (data, source) = (file(random), program(folder.path().to_str().unwrap(), random));
        fs::write(folder.path().join("t.csv"), &data).unwrap();
        fs::write(folder.path().join("next.csv"), file(&mut Rng::with_seed(!seed))).unwrap();
        let expected =
            outcome(&source, EngineSettings { is_on: false, ..EngineSettings::default() });
        errors += u64::from(expected.1.contains("error: "));
        for pool in &pools {
            let (most_slots, most_hashed) =
                [(1 << 20, 1 << 20), (0, 1 << 20), (0, 0)][random.usize(..3)];
            let engine = EngineSettings {
                is_on: true,
                explains: true,
                fewest_rows: 0,
                fewest_bytes: 0,
                batch_height: [1, 1, 2, 5, 19][random.usize(..5)],
                sizes: Sizes { block: random.usize(40..300), tail: 400, ..Sizes::default() },
                tuning: Tuning {
                    block: random.usize(1..9),
                    morsel: random.usize(1..30),
                    most_slots,
                    most_hashed,
                },
            };
            let found = pool.install(|| outcome(&source, engine));
            let parsed = found
                .1
                .lines()
                .find(|line| line.contains(" columns of "))
                .and_then(|line| line.split(" are read ").next());
            if (&found.0, comparable(&found.1, parsed))
                != (&expected.0, comparable(&expected.1, parsed))
            {
                let pipeline = source.lines().find(|line| line.contains(" result = ")).unwrap();
                differences.push(format!(
                    "seed {seed}:{pipeline}\nexpected\n{}{}found\n{}{}",
                    expected.0, expected.1, found.0, found.1
                ));
                break;
            }
            explained += &found.1;
        }
    }
    assert!(
        differences.is_empty(),
        "{} differ:\n{}",
        differences.len(),
        differences[..differences.len().min(12)].join("\n")
    );
    // The test means something only if the engine did much of the work, in each of its ways.
    let ways = [
        "` runs in the engine",
        "a batch at a time",
        "columns of 2 files",
        "read again",
        "read whole, because",
        "is called",
        "` found no ",
        "the filter rules out",
        "reading stops",
    ];
    let counts = ways.map(|words| explained.matches(words).count() as u64);
    assert!(
        counts.iter().all(|&count| count > seeds / 100) && errors < seeds / 2,
        "{counts:?}, and {errors} errors"
    );
}
