//! Plots: what they count, where they put it, and that their output stays in bounds.

use std::fs;

use tiny_skia::Pixmap;
use unicode_width::UnicodeWidthStr;

use crate::support::{ROOT, Run, check_all, finish, jme, script};

/// Runs statements that write a file called `name`.
fn saved(statements: &str, name: &str) -> (Run, Vec<u8>) {
    let folder = tempfile::tempdir().unwrap();
    let run = finish(jme().current_dir(&folder).args(["-e", statements]), "");
    assert_eq!((run.status, run.stdout.as_str()), (Some(0), ""), "{statements}\n{}", run.stderr);
    (run, fs::read(folder.path().join(name)).unwrap())
}

/// `call` lacks its closing parenthesis.
fn svg(call: &str) -> String {
    String::from_utf8(saved(&format!(r#"{call}, file: "a.svg")"#), "a.svg").1).unwrap()
}

fn texts(svg: &str) -> Vec<&str> {
    svg.lines().filter_map(|line| Some(line.strip_suffix("</text>")?.split_once('>')?.1)).collect()
}

/// Each row of a histogram or a bar plot, without its bar.
fn rows(statements: &str) -> String {
    let output = script(statements).output();
    let row = |line: &str| {
        let (label, bar) = line.split_once('┤')?;
        Some(format!("{} {}", label.trim(), bar.rsplit(' ').next()?))
    };
    output.lines().filter_map(row).collect::<Vec<_>>().join("; ")
}

#[test]
fn default_bins_are_those_of_r() {
    // hist(sqrt(1:50)): the bin above k holds the 2k + 1 numbers up to the next square.
    assert_eq!(
        rows("histogram(sqrt(1..51))"),
        "[1, 2] 4; (2, 3] 5; (3, 4] 7; (4, 5] 9; (5, 6] 11; (6, 7] 13; (7, 8] 1"
    );
}

#[test]
fn bins_follow_the_data_or_the_option() {
    for (arguments, expected) in [
        ("[-1, 1, 1]", "-1 1; 0 0; 1 2"),
        ("[1e15, 1e15 + 1, 1e15 + 1]", "1000000000000000 1; 1000000000000001 2"),
        ("[1e15, 1e15 + 0.125, 1e15 + 2.5]", "[1000000000000000, 1000000000000005] 3"),
        ("0..10, bins: 3", "[0, 3] 4; (3, 6] 3; (6, 9] 3"),
        ("[0.1 + 0.2, 0.31], bins: [0, 0.3, 1]", "[0.0, 0.3] 1; (0.3, 1.0] 1"),
        ("[7, 7], bins: 5", "7 2"),
        (
            "add_days(date(2024, 3, 1), 0..10), bins: 2",
            "[2024-03-01, 2024-03-06) 5; [2024-03-06, 2024-03-11) 5",
        ),
        (
            "add_days(date(2024, 1, 1), 0..61), bins: date(2024, 1..4, 1)",
            "[2024-01, 2024-02) 31; [2024-02, 2024-03) 29",
        ),
    ] {
        assert_eq!(rows(&format!("histogram({arguments})")), expected);
    }
}

#[test]
fn bars_count_or_add_up() {
    assert_eq!(rows(r#"bar_plot(["b", "a", "b"])"#), "a 1; b 2");
    let sums = r#"bar_plot(["b", "a", "b"], [1.5, 4, 1])"#;
    assert_eq!(rows(sums), "b 2.5; a 4");
    assert!(script(sums).output().contains("is the sum"));
}

#[test]
fn what_is_left_out_is_counted() {
    let call = "histogram([1, 2, 9, null, null, 0.0 / 0, 1.0 / 0, -1.0 / 0], bins: [0, 5]";
    let counts = [
        "2 rows dropped for missing values",
        "3 rows dropped for NaN or infinite values",
        "1 value outside the bins",
    ];
    assert!(script(&format!("{call})")).output().ends_with(&(counts.join("\n") + "\n")));
    let (run, file) = saved(&format!(r#"{call}, file: "a.svg")"#), "a.svg");
    assert_eq!(run.stderr, counts.map(|count| format!("notice: a.svg: {count}\n")).concat());
    assert!(texts(str::from_utf8(&file).unwrap()).ends_with(&counts));
}

#[test]
fn a_fit_is_the_least_squares_line() {
    for (arguments, expected) in [
        // Sxy = 3, Sxx = Syy = 5.
        ("[1, 2, 3, 4], [2, 1, 4, 3]", "y = 1 + 0.6 x, r² = 0.360"),
        ("[1, 2, 3, 4] * 1e200, [2, 1, 4, 3] * -1e200", "y = -1e+200 - 0.6 x, r² = 0.360"),
        ("[0.1, 0.2, 0.7], [0.3, 0.6, 2.1]", "y = 0 + 3 x, r² = 1.000"),
        ("date(2024, 3, [1, 3]), [0, 5]", "+2.5 per day, r² = 1.000"),
        ("[1, 2], [4, 4]", "y = 4 + 0 x\n"),
        (r#"[1, 2, 3], [1, 3, 5], by: ["a", "a", "b"]"#, "No line for b"),
    ] {
        let output = script(&format!("scatter({arguments}, fit: true)")).output();
        assert!(output.contains(expected), "{output}");
    }
}

#[test]
fn of_many_groups_the_largest_keep_their_names() {
    let picture = svg("by = concat(0..30, 21..30); scatter(by, by, by: by + 100");
    let legend = ["121", "122", "123", "124", "125", "126", "127", "128", "129", "21 others"];
    assert!(texts(&picture).starts_with(&legend), "{picture}");
}

#[test]
fn drawings() {
    let calls = [
        r#"histogram([1, 1, 2, 2, 2, 3], by: ["a", "b", "a", "a", "b", null], width: 40)"#,
        r#"bar_plot(["up", "down", "東京"], [4, -2, 0], title: "Change", y_label: "%", width: 40)"#,
        r#"bar_plot(["a", "a", "b"], [1, 2, 4], by: ["x", "y", "y"], width: 40)"#,
        r#"box_plot(concat(0..9, [20], 10..15), by: concat(fill("a", 10), fill("b", 5)), width: 44)"#,
        r#"scatter([0, 2, 4, 0, 4], [0, 2, 4, 4, 4], by: [1, 1, 1, 2, 2], fit: true, width: 40, height: 5)"#,
        r#"scatter([1, 2, 3], ["low", "high", "low"], width: 40)"#,
        r#"line_plot(date(2024, [5, 1, 2, 3, 4], 1), [0, 0, 2, null, 4], width: 50, height: 5)"#,
        r#"line_plot([0, 1, 0, 1], [0, 2, 2, 0], by: ["a", "a", "b", "b"], width: 30, height: 5)"#,
    ];
    let drawings = calls.map(|call| format!("{call}\n{}", script(call).output())).join("\n");
    insta::assert_snapshot!(drawings);
}

#[test]
fn awkward_data_stays_within_the_terminal_and_the_picture() {
    let vectors = [
        "[0]",
        "[2.5, 2.5]",
        "[-1.7e308, 1.7e308, 1.7e308]",
        "[5e-324, 1e-323]",
        "[1, 1 + 3e-16]",
        "[9223372036854775807, 9223372036854775806]",
        "[true, false]",
        "[date(1, 1, 1), date(9999, 12, 31, 23, 59, 59)]",
        "add_seconds(date(2024, 3, 9), [0, 0.000002])",
    ];
    let plots = [
        "histogram(v",
        "histogram(v, 3",
        "scatter(v, v",
        "line_plot(v, v",
        "box_plot(v",
        "bar_plot(v",
    ];
    check_all(&vectors, |vector| {
        for plot in plots {
            let call = format!(
                r#"v = {vector}; long = join_text(fill("東京 x", 40));
                {plot}, by: map(0..len(v), i => long + str(i)), title: long, x_label: long, y_label: long"#
            );
            let output = script(&format!("{call}, width: 30)")).output();
            let picture = svg(&call);
            if output.lines().any(|line| line.width() > 30)
                || picture.contains("NaN")
                || picture.contains("inf")
            {
                return Err(format!("{call}\n{output}\n{picture}"));
            }
        }
        Ok(())
    });
}

#[test]
fn labels_cannot_act_as_markup_or_control_the_terminal() {
    let call = "bar_plot([\"<b>&\", \"\x1b[2J\", \"\u{ffff}\"], title: \"a\\nb\"";
    let output = script(&format!("{call})")).output();
    assert!(
        output.starts_with("a\\nb\n") && output.contains(r"\u{1b}[2J") && !output.contains('\x1b')
    );
    let picture = svg(call);
    for label in ["&lt;b&gt;&amp;", r"\u{1b}[2J", "\u{fffd}", r"a\nb"] {
        assert!(texts(&picture).contains(&label), "{picture}");
    }
}

#[test]
fn a_png_has_the_size_asked_for_and_bars_in_proportion() {
    let call = r#"bar_plot(["a", "東"], [1, 3], file: "a.PNG", width: 300, height: 200)"#;
    let (run, file) = saved(call, "a.PNG");
    assert!(run.stderr.contains("the font lacks, such as `東`"), "{}", run.stderr);
    let image = Pixmap::decode_png(&file).unwrap();
    assert_eq!((image.width(), image.height()), (300, 200));
    let is_bar =
        |x, y| image.pixel(x, y).is_some_and(|pixel| (pixel.red(), pixel.blue()) == (0, 0xb2));
    let heights = (0..300).map(|x| (0..200).filter(|&y| is_bar(x, y)).count());
    let mut heights: Vec<_> = heights.filter(|&height| height > 0).collect();
    heights.dedup();
    assert!(matches!(heights[..], [short, tall] if tall.abs_diff(3 * short) <= 4), "{heights:?}");
    // Nothing but the labels is drawn below the ticks.
    assert!(
        (0..300)
            .any(|x| (178..190).any(|y| image.pixel(x, y).is_some_and(|pixel| pixel.red() < 160)))
    );
}

#[test]
fn many_points_make_a_small_file() {
    check_all(&["scatter(x, y", "line_plot(x, y", "box_plot(y", "histogram(y"], |plot| {
        let size = svg(&format!("seed(1); x = runif(200000); y = rt(200000, 5); {plot}")).len();
        (size < 200_000).then_some(()).ok_or(format!("{plot}: {size} bytes"))
    });
}

#[test]
#[cfg(unix)]
fn a_terminal_gets_its_width_and_colour_unless_that_is_refused() {
    let draw = |no_colour: &str| {
        let mut command = std::process::Command::new("sh");
        command.args([
            "-c",
            r#"stty cols 41 rows 24; "$0" -e 'box_plot(0..11)'"#,
            env!("CARGO_BIN_EXE_jme"),
        ]);
        command.env("NO_COLOR", no_colour);
        let mut terminal = rexpect::session::spawn_command(command, Some(120_000)).unwrap();
        // It takes each byte for a character.
        String::from_utf8(terminal.exp_eof().unwrap().chars().map(|byte| byte as u8).collect())
            .unwrap()
    };
    assert!(draw("").contains("\x1b[34m"));
    assert_eq!(draw("1").replace('\r', ""), script("box_plot(0..11, width: 41)").output());
}

#[test]
fn the_picture_in_the_readme_is_up_to_date() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sales.svg");
    finish(jme().current_dir(format!("{ROOT}/examples")).arg("sales_plot.jme").arg(&path), "")
        .output();
    let committed = fs::read(format!("{ROOT}/docs/manual/sales.svg")).unwrap();
    assert!(committed == fs::read(path).unwrap(), "examples/sales_plot.jme says how to remake it");
}
