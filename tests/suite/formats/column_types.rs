//! The kinds of Date and the levels of factors, on their way through programs and files.

use std::fs;

use tempfile::tempdir;

use crate::support::{Run, check_all, finish, jme, run};

const DAY: &str = r#""2024-03-09""#;
const LOCAL: &str = r#""2024-03-09T00:00:00""#;
const UTC: &str = r#""2024-03-09T00:00:00Z""#;

/// Runs statements with the same midnight in each kind, in a new folder.
fn with_dates(statements: &str) -> Run {
    let folder = tempdir().unwrap();
    let script = format!(
        "d = date({DAY}); l = date({LOCAL}); u = date({UTC}); t = table(k: [1, 2], d: d, l: l, u: u)
        {statements}"
    );
    finish(jme().current_dir(&folder).args(["-E", &script]), "")
}

#[test]
fn a_date_has_its_kind_from_how_it_was_made() {
    let cases = [
        ("date(2024, 3, 9)", DAY),
        ("date(2024, 3, 9, 0)", LOCAL),
        ("date(2024, 3, [9], second: 0)[0]", LOCAL),
        (r#"date("2024-03-08 19:00-05:00")"#, UTC),
        (r#"date(["2024-03-09", "2024-03-10 12:00"])[0]"#, LOCAL),
        (r#"date("9/3/2024", format: "%d/%m/%Y")"#, DAY),
        (r#"date("9/3/2024 0", format: "%d/%m/%Y %-H")"#, LOCAL),
        (r#"date("2024-03-09T00:00:00Z", format: "%FT%TZ")"#, UTC),
        (r#"date("1709942400", format: "%s")"#, UTC),
        ("add_days(d, 0)", DAY),
        ("add_days(d, 0.0)", LOCAL),
        ("add_days([u], [0])[0]", UTC),
        ("add_months(d, 0)", DAY),
        ("add_months(u, 0)", UTC),
        ("add_seconds(d, 0)", LOCAL),
        (r#"floor_date(u, "day")"#, DAY),
        (r#"floor_date(u, "hour")"#, UTC),
        ("[l, u, d][1]", UTC),
        ("concat(t.l, t.d)[2]", DAY),
        ("map(t.u, x => x)[0]", UTC),
        ("max(t.u)", UTC),
        ("where([true], d, u)[0]", UTC),
        ("fill_missing([d], l)[0]", LOCAL),
        ("coalesce(t.d, u)[0]", UTC),
        ("cases([true, false], t.d, otherwise: l)[0]", LOCAL),
        ("mutate(t, x: .k > 0 ? .d : .l).x[0]", LOCAL),
        ("summarize(group_by(t, .k), x: min(.u)).x[0]", UTC),
        ("join(table(k: 1), t, on: .k).u[0]", UTC),
        ("table(x: [d, u]).x[0]", UTC),
        ("table(x: [u, l]).x[0]", LOCAL),
        ("concat(table(x: d), table(x: l)[0..0]).x[0]", LOCAL),
        ("concat(table(x: u), table(x: d)).x[1]", UTC),
        ("(() => { s = t; s.d[1] = l; return s.d[0] })()", LOCAL),
    ];
    check_all(&cases, |(expression, written)| {
        let run = with_dates(&format!(r#"write_json({expression}, "-")"#));
        (run.stdout.trim_end() == *written).then_some(()).ok_or(format!("{expression}: {run:?}"))
    });
}

#[test]
fn equal_moments_are_equal_whatever_their_kinds() {
    let run = with_dates(
        "print(d == l, t.u == l, len(unique([d, l, u])), is_in(u, [d]), height(count_by(table(x: [d, u]), .x)))
        print(height(join(table(x: d), table(x: u), on: .x)), [d, l, u])",
    );
    assert_eq!(
        run.output(),
        "true [true, true] 1 true 1\n1 [2024-03-09, 2024-03-09, 2024-03-09]\n"
    );
}

#[test]
fn subtracting_a_local_time_from_an_instant_warns_once() {
    with_dates("seconds_between(d, t.u); days_between(l, d); seconds_between(u, u); null").output();
    let run = with_dates("for (i in 0..3) seconds_between(t.l, u)");
    assert_eq!(run.stderr.matches("warning: `seconds_between` was given a local time").count(), 1);
}

#[test]
fn every_format_gives_back_the_kinds() {
    check_all(&["t.csv", "t.json", "t.parquet"], |path| {
        let run = with_dates(&format!(
            r#"write_table(t, "{path}"); write_json(read_table("{path}")[0], "-")"#
        ));
        let wanted = format!(r#"{{"k":1,"d":{DAY},"l":{LOCAL},"u":{UTC}}}"#);
        (run.stdout.trim_end() == wanted).then_some(()).ok_or(format!("{path}: {run:?}"))
    });
}

/// A day that is stacked on a column takes its kind, which shows that of a column with no values.
#[test]
fn a_column_with_no_values_keeps_its_kind() {
    let tables = [
        "filter(t, .k > 2)",
        "mutate(t[0..0], l: add_seconds(.d, 1), u: add_months(.u, 1))",
        r#"join(table(k: 3), t, on: .k, how: "left")"#,
        "mutate(t, l: where(.k > 2, .l, null), u: add_days(.u, [null, null]))",
    ];
    check_all(&tables, |table| {
        let run = with_dates(&format!(
            r#"write_parquet({table}, "t.parquet")
            write_json(concat(table(k: 1, d: d, l: d, u: d), read_parquet("t.parquet"))[0], "-")"#
        ));
        let wanted = format!(r#"{{"k":1,"d":{DAY},"l":{LOCAL},"u":{UTC}}}"#);
        (run.stdout.trim_end() == wanted).then_some(()).ok_or(format!("{table}: {run:?}"))
    });
}

#[test]
fn a_late_time_decides_the_kind_of_a_whole_column() {
    let folder = tempdir().unwrap();
    let rows = "1,9 Mar 2024\n".repeat(400_000);
    fs::write(folder.path().join("t.csv"), format!("k,at\n{rows}2,9 Mar 2024 0:00 UTC\n")).unwrap();
    let script = r#"read_csv("t.csv") |> filter(.k == 1) |> write_parquet("t.parquet")
        write_json([read_parquet("t.parquet").at[0], read_csv("t.csv").at[0]], "-")"#;
    let run = finish(jme().current_dir(&folder).args(["-E", script]), "");
    assert_eq!(run.output(), format!("[{UTC},{UTC}]\n"));
}

fn on_fixtures(script: &str) -> Run {
    let script = script.replace('@', "tests/fixtures/formats/");
    run(&["-E", &script], "")
}

#[test]
fn a_sheet_has_times_where_its_format_shows_them() {
    let run = on_fixtures(r#"write_json(read_excel("@midnights.xlsx")[0], "-")"#);
    assert_eq!(run.output(), format!("{{\"day\":{DAY},\"time\":{LOCAL}}}\n"));
}

#[test]
fn a_file_from_the_first_release_reads_the_same() {
    let run = on_fixtures(r#"write_csv(read_parquet("@release_0_1.parquet"), "-")"#);
    assert_eq!(
        run.output(),
        "day,midnight,time,size\n2024-03-09,2024-03-09,2024-03-09T14:30:00,small\n,2024-03-10,,large\n"
    );
}

#[test]
fn ordered_categories_are_read_as_factors() {
    let run = on_fixtures(
        r#"t = read_parquet("@categories.parquet")
        print(t.size, levels(t.size), levels(t.unordered), t.numbered)
        print(levels(read_parquet("@polars.parquet", columns: "size").size))
        print(levels(read_parquet("@categories_plain.parquet", columns: "size").size))"#,
    );
    let wanted = r#"["high", null, "low"] ["low", "unused", "high"] null [1, 2, 1]"#;
    assert_eq!(run.stdout, format!("{wanted}\n[\"low\", \"high\"]\nnull\n"));
    let notices = Vec::from_iter(run.stderr.lines());
    assert!(notices.iter().all(|notice| notice.ends_with("read without their order")), "{run:?}");
    assert!(notices.len() == 2 && notices[0].contains("`numbered`"), "{run:?}");
}

#[test]
fn parquet_keeps_every_level_of_a_factor() {
    let run = with_dates(
        r#"t.f = factor(["a", null], ["z;", "", "é", "a"]); t.g = factor([2, 1])
        for (part in [t, t[1..2], t[0..0]]) {
          write_parquet(part, "t.parquet")
          back = read_parquet("t.parquet")
          print(equal(back, part), levels(back.f), levels(back.g))
        }"#,
    );
    assert_eq!(run.output(), "true [\"z;\", \"\", \"é\", \"a\"] [\"2\", \"1\"]\n".repeat(3));
}

#[test]
fn a_utc_instant_that_is_said_to_be_in_another_zone_draws_a_warning() {
    let statements = r#"convert_zone(date("2024-07-01T12:00Z"), "Asia/Tokyo")"#;
    let run = crate::support::run(&["-E", statements], "");
    assert_eq!(run.stdout, "2024-07-01T03:00:00\n");
    assert!(run.stderr.starts_with("warning: `convert_zone` was given a UTC instant"), "{run:?}");
}
