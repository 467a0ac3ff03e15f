source("cases.R")
suppressMessages({
  library(dplyr)
  library(tidyr)
})
options(dplyr.summarise.inform = FALSE)
set.seed(16)

# The JME pipeline `code` must give the table `answer`: the same names in order, and the same cells.
same <- function(code, answer) {
  answer <- as.data.frame(ungroup(answer))
  case_count <<- case_count + 1
  cells <- vapply(answer, function(column) literal(I(column)), "")
  expected <- paste(c(literal(I(names(answer))), cells), collapse = ", ")
  statements <<- c(statements, sprintf("agree(%d, () => contents(%s), [%s]);", case_count, code, expected))
}
gappy <- function(v, gaps) replace(v, sample(length(v), gaps), NA)

given(
  full = tibble(
    k = gappy(sample(c("a", "b", "c"), 14, TRUE), 2), day = sample(1:4, 14, TRUE),
    wk1 = gappy(sample(1:4, 14, TRUE), 4), wk2 = gappy(round(runif(14), 1), 5),
    code = gappy(sample(c("x-1", "y-2", "z", "-", "x-"), 14, TRUE), 3)
  ),
  wide = tibble(id = 1:2, low_a = c(1L, NA), high_a = c(2.5, 3.5), low_b = 5:6, high_c = c(NA, 0.5)),
  long = tibble(
    id = c(2L, 2L, 1L, 1L, 3L), site = c("q", "p", "p", "p", "q"), year = c(1L, 1L, 1L, 2L, 1L),
    n = c(4L, NA, 6L, 7L, 8L), note = c("u", "v", NA, "w", "x")
  ),
  trades = tibble(k = sample(c("a", "b", "z"), 16, TRUE), time = gappy(sample(0:20, 16, TRUE), 2)),
  quotes = tibble(k = sample(c("a", "b"), 10, TRUE), time = 2L * sample(1:9, 10, TRUE), row = 1:10)
)
statements <- c(statements, "none = full[0..0];")
none <- full[0, ]

for (name in c("full", "none")) {
  for (grouped in c(FALSE, TRUE)) {
    t <- if (grouped) group_by(get(name), k) else get(name)
    start <- if (grouped) sprintf("group_by(%s, .k)", name) else name
    check <- function(code, answer) same(paste(start, "|>", code), answer)

    check('select(.k, starts_with(_, "wk"), .day)', select(t, k, starts_with("wk"), day))
    check('select(.k, span(.wk2, .day), of_type("Num"))', select(t, k, wk2:day, where(is.numeric)))
    check('drop(except(.k, matches(_, "2$")))', select(t, k, matches("2$")))
    check("relocate(.code, .wk1)", relocate(t, code, wk1))
    check('relocate(.k, .code, after: starts_with(_, "wk"))', relocate(t, k, code, .after = starts_with("wk")))
    check("relocate(span(.wk1, .code), before: .wk2)", relocate(t, wk1:code, .before = wk2))
    check("rename_with(upper, .k, .wk2)", rename_with(t, toupper, c(k, wk2)))
    check('drop_missing(starts_with(_, "wk"))', drop_na(t, starts_with("wk")))
    check("distinct(span(.day, .wk1))", distinct(t, across(day:wk1), .keep_all = TRUE))

    check(
      'mutate(across(of_type("Num"), x => x - count(x)), later: .day + 1)',
      mutate(t, across(where(is.numeric), ~ .x - sum(!is.na(.x))), later = day + 1L)
    )
    check(
      "mutate(across(span(.day, .wk1), {share: x => x * 1.0 / .day, twice: x => 2 * x}))",
      mutate(t, across(day:wk1, list(share = ~ .x / day, twice = ~ 2L * .x)))
    )
    check(
      "summarize(across(except(.code, .k), {n: count, gaps: x => len(x) - count(x)}), rows: height)",
      summarise(t, across(day:wk2, list(n = ~ sum(!is.na(.x)), gaps = ~ sum(is.na(.x)))), rows = n())
    )
    check("mutate(place: row_number(.))", mutate(t, place = row_number()))
    case(sprintf("row_number(%s)", start), I(mutate(t, place = row_number())$place))
    case(sprintf("duplicated(%s, .wk1)", start), I(mutate(t, again = duplicated(wk1))$again))

    # dplyr fills up the count with rows whose key is missing, which JME leaves out.
    for (ties in c(FALSE, TRUE)) {
      known <- filter(t, !is.na(wk1))
      check(sprintf("top(2, .wk1, ties: %s)", literal(ties)), slice_max(known, wk1, n = 2, with_ties = ties))
      check(sprintf("bottom(3, .wk1, ties: %s)", literal(ties)), slice_min(known, wk1, n = 3, with_ties = ties))
    }
    check("top(2)", slice_head(t, n = 2))
    check("bottom(2)", slice_tail(t, n = 2))
    check("count_by(.wk1, sort: true)", count(t, wk1, sort = TRUE))
    check("count_by(.day, weights: .wk1, sort: true)", count(t, day, wt = wk1, sort = TRUE))

    check("fill_down(span(.wk1, .code))", fill(t, wk1:code))
    check("fill_up(.wk2, .code)", fill(t, wk2, code, .direction = "up"))
    check(
      'separate(.code, "-", into: ["letter", "digit"])',
      separate(t, code, c("letter", "digit"), "-", fill = "right")
    )
    check(
      'separate(.code, "[-y]", into: [null, "a", "b"], regex: true)',
      separate(t, code, c(NA, "a", "b"), "[-y]", fill = "right")
    )
    check(
      'separate(.code, "([a-z])-([0-9]*)", into: ["a", "b"], groups: true)',
      extract(t, code, c("a", "b"), "([a-z])-([0-9]*)")
    )
    pieces <- function(v) lapply(regmatches(v, gregexpr("\\w", v)), function(found) found[!is.na(found)])
    for (keep in c(FALSE, TRUE)) {
      check(
        sprintf('mutate(code: extract_all(.code, "\\\\w")) |> unnest(.code, keep_empty: %s)', literal(keep)),
        unnest(mutate(t, code = pieces(code)), code, keep_empty = keep)
      )
    }
    check(
      'pivot_longer(starts_with(_, "wk"), names_to: [null, "week"], names_sep: "k")',
      pivot_longer(t, starts_with("wk"), names_to = c(NA, "week"), names_sep = "k")
    )

    # tidyr cannot complete a table that has no groups at all.
    if (grouped && name == "none") next
    check("complete(.wk1, .day, fill: {wk2: 9.0})", complete(t, wk1, day, fill = list(wk2 = 9)))
    check(
      "complete(day: 0..6, fill: {wk1: 0}, explicit: false)",
      complete(t, day = 0:5, fill = list(wk1 = 0L), explicit = FALSE)
    )
  }
}

by_k <- group_by(full, k)
same("group_by(full, .k) |> complete(day: min(.day)..max(.day) + 1)", complete(by_k, day = min(day):max(day)))
same(
  'group_by(full, of_type("String")) |> summarize(across(of_type("Int"), count))',
  summarise(group_by(full, across(where(is.character))), across(where(is.integer), ~ sum(!is.na(.x))))
)
same(
  "group_by(full, .k) |> summarize(across([.day, .wk1], {mean: mean, sd: sd}))",
  summarise(by_k, across(c(day, wk1), list(mean = ~ mean(.x, na.rm = TRUE), sd = ~ sd(.x, na.rm = TRUE))))
)
same("group_by(full, .k) |> summarize(day: [.day]) |> unnest(.day)", unnest(summarise(by_k, day = list(day)), day))
ordered_code <- 'mutate(full, code: factor(.code, ["z", "unused", "y-2", "x-", "-"]))'
with_levels <- mutate(full, code = factor(code, c("z", "unused", "y-2", "x-", "-")))
same(paste(ordered_code, "|> complete(.code, .day)"), complete(with_levels, code, day))
same(paste(ordered_code, "|> group_by(.k) |> complete(.code)"), complete(group_by(with_levels, k), code))
same(
  paste(ordered_code, "|> drop_missing(.code) |> select(.k, .code, .day) |> pivot_wider(.code, .day, f: sum)"),
  pivot_wider(
    select(drop_na(with_levels, code), k, code, day),
    names_from = code, values_from = day, values_fn = sum, names_sort = TRUE
  )
)
case("duplicated(full.wk1)", duplicated(full$wk1))

# With nothing to add, R gives 0 or NaN, and JME gives null.
weeks <- select(full, wk1, wk2)
unless_empty <- function(v) ifelse(rowSums(!is.na(weeks)) == 0, NA, v)
case("row_sums(full, .wk1, .wk2)", unless_empty(rowSums(weeks, na.rm = TRUE)))
case("row_means(full, .wk1, .wk2)", unless_empty(rowMeans(weeks, na.rm = TRUE)))

for (roles in list(c("end", "site"), c(".value", "site"), c("end", ".value"))) {
  same(
    sprintf('pivot_longer(wide, except(.id), names_to: %s, names_sep: "_")', literal(roles)),
    pivot_longer(wide, !id, names_to = roles, names_sep = "_")
  )
}
same(
  'pivot_longer(drop(wide, .high_c), except(.id), names_to: [".value", null], names_sep: "_")',
  pivot_longer(select(wide, !high_c), !id, names_to = c(".value", NA), names_sep = "_")
)
same("pivot_wider(long, .site, [.n, .note])", pivot_wider(long, names_from = site, values_from = c(n, note)))
same(
  'pivot_wider(long, [.site, .year], span(.n, .note), fill: {n: 0}, names_sep: ".")',
  pivot_wider(long, names_from = c(site, year), values_from = n:note, values_fill = list(n = 0L), names_sep = ".")
)
same(
  "pivot_wider(drop(long, .year), .site, [.n, .note], f: len, fill: 0)",
  pivot_wider(select(long, !year), names_from = site, values_from = c(n, note), values_fn = length, values_fill = 0L)
)
same('join(wide, long, how: "cross")', full_join(wide, long, by = character(), suffix = c("", "_right")))
same('join(wide, none, how: "cross")', inner_join(wide, none, by = character()))

# This version of dplyr has no as-of join, so each is spelt out as a join and a choice among its pairs.
as_of <- function(by, direction, within) {
  numbered <- mutate(trades, trade = row_number())
  nearest <- inner_join(numbered, quotes, by = by, suffix = c("", "_right")) |>
    mutate(gap = time_right - time, is_ahead = gap > 0 | direction == "forward") |>
    filter(abs(gap) <= within, switch(direction, backward = gap <= 0, forward = gap >= 0, TRUE)) |>
    arrange(abs(gap), is_ahead, ifelse(is_ahead, row, -row)) |>
    distinct(trade, .keep_all = TRUE)
  left_join(numbered, select(nearest, trade, row), by = "trade")$row
}
for (direction in c("backward", "forward", "nearest")) {
  code <- function(options) sprintf('join_nearest(trades, quotes, on: .time, direction: "%s"%s).row', direction, options)
  case(code(""), as_of(character(), direction, Inf))
  case(code(", by: .k"), as_of("k", direction, Inf))
  case(code(", by: .k, within: 2"), as_of("k", direction, 2))
}
finish()
