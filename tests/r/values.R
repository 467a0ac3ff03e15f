source("cases.R")
suppressPackageStartupMessages({ library(dplyr); library(stringr); library(forcats) })
set.seed(16)

gappy <- function(v) replace(v, sample(length(v), length(v) %/% 4), NA)
given(t = data.frame(
  k = c(sample(c("a", "b", "c"), 27, TRUE), "alone", "gaps", "gaps"),
  i = c(gappy(sample(1:6, 28, TRUE)), NA, NA),
  x = c(gappy(round(rnorm(27, 3, 2), 1)), 2.5, NA, NA),
  s = c(gappy(sample(c("N", "S", "E", "W"), 28, TRUE)), NA, NA)
))
tables <- list("t" = t, "group_by(t, .k)" = group_by(t, k), "head(t, 0)" = head(t, 0))

each_row <- function(code, expression) for (name in names(tables)) {
  answer <- mutate(tables[[name]], z = {{ expression }})$z
  case(sprintf("mutate(%s, z: %s).z", name, code), I(answer))
}
each_row('cases(.x < 2, "low", .i > 3, .s, otherwise: "other")', case_when(x < 2 ~ "low", i > 3 ~ s, TRUE ~ "other"))
each_row("cases(.x > mean(.x), .x, .i == null, 0)", case_when(x > mean(x, na.rm = TRUE) ~ x, is.na(i) ~ 0))
each_row('recode(.s, {N: "north", S: "N"})', recode(s, N = "north", S = "N"))
each_row("recode(.s, {N: 1, S: -1}, otherwise: 0)", recode(s, N = 1, S = -1, .default = 0))
each_row('recode(.i, {"1": "one", "6": "six"}, otherwise: null)', recode(i, `1` = "one", `6` = "six", .default = NA_character_))
each_row("coalesce(.x, .i, 0)", coalesce(x, as.double(i), 0))
each_row("coalesce(.s, .k)", coalesce(s, k))
each_row("null_if(.i, 3)", na_if(i, 3L))
each_row('null_if(.s, "W")', na_if(s, "W"))
each_row("least(.x, .i)", pmin(x, i, na.rm = TRUE))
each_row("greatest(.x, .i, 2)", pmax(x, i, 2, na.rm = TRUE))
each_row("between(.i, 2, 4)", between(i, 2, 4))
for (n in c(1, 3, 4, 50)) each_row(sprintf("ntile(.i, %d)", n), ntile(i, n))
each_row("ntile(.s, 3)", ntile(s, 3))
# A value with no others has NaN in dplyr, and 0 in SQL.
share_before <- function(v) { shares <- percent_rank(v); replace(shares, !is.na(v) & is.nan(shares), 0) }
each_row("percent_rank(.i)", share_before(i))
each_row("percent_rank(.x, desc: true)", share_before(desc(x)))
line <- function(v) if (sum(!is.na(v)) < 2) v else approx(seq_along(v), v, seq_along(v))$y
each_row("interpolate(.x)", line(x))
runs <- function(v) with(rle(paste(v)), rep(seq_along(lengths), lengths))
each_row("run_number(.i > 3)", runs(i > 3))
each_row("(.x - mean(.x)) / sd(.x)", (x - mean(x, na.rm = TRUE)) / sd(x, na.rm = TRUE))
each_row("sd(.x) > 2 || .i > 3", sd(x, na.rm = TRUE) > 2 | i > 3)

each_group <- function(code, expression) for (name in names(tables)) {
  answer <- summarize(tables[[name]], z = {{ expression }})$z
  case(sprintf("summarize(%s, z: %s).z", name, code), I(answer))
}
each_group("count_distinct(.i)", n_distinct(i, na.rm = TRUE))
each_group("count_distinct(.s)", n_distinct(s, na.rm = TRUE))
each_group("count_distinct(.x)", n_distinct(x, na.rm = TRUE))
each_group("nth(.x, 1)", nth(x, 2))
each_group("nth(.s, -3)", nth(s, -3))
each_group("which_min(.i)", which.min(i)[1] - 1L)
each_group("which_max(.x)", which.max(x)[1] - 1L)
each_group(".s[which_max(.i)]", s[which.max(i)[1]])
each_group("round(sd(.x) / 2, 2)", round(sd(x, na.rm = TRUE) / 2, 2))

given(sizes = c("L", NA, "S", "M", "XL"), order = c("S", "M", "L", "XL"))
with_levels <- function(code, answer) {
  case(code, as.character(answer))
  case(sprintf("levels(%s)", code), levels(answer))
}
with_levels('recode(factor(sizes, order), {S: "small", XL: "L"})', fct_recode(factor(sizes, order), small = "S", L = "XL"))
with_levels('coalesce(factor(sizes, order), "unknown")', fct_na_value_to_level(factor(sizes, order), "unknown"))
with_levels('least(factor(sizes, order), "M")', pmin(ordered(sizes, order), "M", na.rm = TRUE))

given(amounts = c(
  "$1,234.50", "12 kg", "41%", "-3.5e2", "about 7 or 8", "10-20", "€.5", "1,000,000", "x-5", "007", "n/a", NA
))
case("parse_number(amounts)", suppressWarnings(readr::parse_number(amounts)))
given(amounts = c("1.234,5 €", "0,25", "-12", "3.000"))
case('parse_number(amounts, decimal: ",")', readr::parse_number(amounts, locale = readr::locale(decimal_mark = ",")))
given(cells = c("12", " 7 ", "1.5", "x", NA))
case("int(cells, invalid: null)", suppressWarnings(readr::parse_integer(cells)))
case("float(cells, invalid: null)", suppressWarnings(as.numeric(cells)))

given(words = c("  banana   split ", "o'NEIL mc-donald", "ÉCOLE 1st a_b", "ΟΔΟΣ abba", "12 kg, $30", "", NA))
case("squish(words)", str_squish(words))
case("title_case(words)", str_to_title(words))
case('has_text(words, "an")', str_detect(words, fixed("an")))
case("substring(words, -3)", str_sub(words, -3))
case("substring(words, -50, -2)", str_sub(words, -50, -3))
for (pattern in c("an", "[aeiou]", "\\p{Greek}+", "(.)\\1", "(..)\\1", "(?<=\\$)\\d+", "\\d+(?! kg|\\d)", "\\b(?=\\w{4}\\b)\\w", "(?<a>.)(?<b>.)\\k<b>\\k<a>")) {
  call <- function(f, more = "") sprintf("%s(words, %s%s)", f, literal(pattern), more)
  case(call("matches"), str_detect(words, pattern))
  case(call("count_matches"), str_count(words, pattern))
  case(call("extract", ", group: 0"), str_extract(words, pattern))
  case(call("replace", ', "<$0>", regex: true'), str_replace_all(words, pattern, "<\\0>"))
  case(sprintf('join_text(%s, "|")', call("split", ", regex: true")), ifelse(is.na(words), NA, vapply(str_split(words, pattern), paste, "", collapse = "|")))
}
case('extract(words, "(\\\\d+) (\\\\w+)", group: 2)', str_match(words, "(\\d+) (\\w+)")[, 3])

finish()
cat("// notice: text that is not a level\n")
cat("// notice: `parse_number` found no number in 1 cell\n")
cat("// notice: `int` found no Int in 2 cells\n// notice: `float` found no Float in 1 cell\n")
