source("cases.R")
Sys.setenv(TZ = "UTC")
suppressMessages({library(lubridate); library(dplyr)})
set.seed(16)

# Dates pass between the two languages as text.
text <- function(d) I(format(d, "%Y-%m-%d %H:%M:%S"))
time_case <- function(code, answer) case(sprintf('format_date(%s, "%%F %%T")', code), text(answer))
count_case <- function(code, answer) case(code, I(as.integer(answer)))
zones <- c("America/New_York", "Europe/Dublin", "Australia/Lord_Howe", "America/Sao_Paulo", "Asia/Kathmandu", "Pacific/Apia")

# Each of these is near a change of the clocks in one of the zones, by its own time or by UTC.
changes <- ymd_hm(c(
  "2013-03-10 02:00", "2013-03-10 07:00", "2013-11-03 01:30", "2013-11-03 06:00", "2024-03-31 01:00",
  "2024-10-27 01:00", "2023-10-01 02:00", "2024-04-07 01:30", "2018-11-04 00:00", "1986-01-01 00:00",
  "2011-12-30 10:00", "2100-03-14 02:00", "1969-10-26 01:30"
))
given(near = text(c(rep(changes, each = 4) + c(-1, 0, 1800, 3600), NA)))
for (zone in zones) {
  times <- ymd_hms(near)
  time_case(sprintf('convert_zone(date(near), to: "%s")', zone), with_tz(times, zone))
  convert <- function(ambiguous) sprintf('convert_zone(date(near), from: "%s", ambiguous: %s)', zone, ambiguous)
  instants <- function(roll) with_tz(force_tz(times, zone, roll_dst = c(roll, roll)), "UTC")
  time_case(convert('"earlier"'), instants("pre"))
  time_case(convert('"later"'), instants("post"))
  time_case(convert("null"), instants("NA"))
}
given(places = sample(zones, 12, TRUE), noon = text(ymd_h("2024-01-01 12") + days(sample(365, 12))))
time_case('convert_zone(date(noon), from: places, to: "Asia/Tokyo")', force_tzs(ymd_hms(noon), places, "Asia/Tokyo"))

given(edges = text(c(ymd_hms(c(
  "2024-02-29 23:59:59", "2023-12-31 23:52:30", "2024-01-31 12:00:00", "1969-12-31 22:37:45",
  "2024-07-01 00:00:00", "2021-01-03 07:07:30"
)), ymd("2020-01-01", tz = "UTC") + sample(1e8, 8), NA)))
units <- c(
  "20 seconds", "7 seconds", "15 minutes", "7 minutes", "6 hours", "5 hours", "day", "10 days", "week",
  "month", "2 months", "5 months", "quarter", "6 months", "year", "10 years"
)
for (unit in units) {
  time_case(sprintf('floor_date(date(edges), "%s")', unit), floor_date(ymd_hms(edges), unit, week_start = 1))
}
for (unit in c("20 seconds", "15 minutes", "hour", "6 hours", "day", "week", "month", "quarter", "year")) {
  time_case(sprintf('round_date(date(edges), "%s")', unit), round_date(ymd_hms(edges), unit, week_start = 1))
}

given(turns = I(format(c(rep(make_date(c(1970, 2005, 2009, 2016, 2021, 2025)), each = 5) + c(-4, -2, -1, 0, 3), ymd(c("2024-03-31", "2024-04-01", NA))))))
count_case("iso_week(date(turns))", isoweek(ymd(turns)))
count_case("iso_year(date(turns))", isoyear(ymd(turns)))
count_case("quarter(date(turns))", quarter(ymd(turns)))
count_case("day_of_year(date(turns))", yday(ymd(turns)))
case("weekday_name(date(turns))", as.character(wday(ymd(turns), label = TRUE)))
case("levels(weekday_name(date(turns)))", levels(wday(ymd(turns), label = TRUE, week_start = 1)))
case("levels(month_name(date(turns)))", levels(month(ymd(turns), label = TRUE)))

ends <- c("2024-01-31", "2024-02-28", "2024-02-29", "2024-03-30", "2024-03-31", "2025-02-28", "2025-03-01")
for (start in ends[1:3]) {
  later <- ends[ends >= start]
  count_case(sprintf('months_between(date("%s"), date(%s))', start, literal(later)), floor(time_length(interval(ymd(start), ymd(later)), "month")))
}
time_case('date_range("2024-02-26", "2024-03-02")', seq(ymd("2024-02-26"), ymd("2024-03-02"), "day"))
time_case('date_range("2023-12-20", "2024-02-01", "2 weeks")', seq(ymd("2023-12-20"), ymd("2024-02-01"), "2 weeks"))
time_case('date_range("2024-03-09 23:10", "2024-03-10 00:10", "15 minutes")', seq(ymd_hm("2024-03-09 23:10"), ymd_hm("2024-03-10 00:10"), "15 min"))
time_case('date_range("2023-10-31", "2024-05-30", "month")', ymd("2023-10-31") %m+% months(0:6))
time_case('date_range("2024-02-29", "2028-02-29", "year")', ymd("2024-02-29") %m+% years(0:4))

given(visits = data.frame(
  site = sample(c("a", "b", "c"), 40, TRUE),
  day = format(ymd("2024-01-20") + sample(c(0:60, NA), 40, TRUE)),
  at = format(ymd_h("2024-01-20 00") + 3600 * sample(c(0:2000, NA), 40, TRUE), "%F %T"),
  n = sample(c(1:9, NA), 40, TRUE)
))
for (column in c("day", "at")) {
  dates <- if (column == "day") ymd(visits$day) else ymd_hms(visits$at)
  summaries <- list(
    "mean(.d)" = function(d) mean(d, na.rm = TRUE), "median(.d)" = function(d) median(d, na.rm = TRUE),
    "quantile(.d, 0.25)" = function(d) d[1] + quantile(as.numeric(d) - as.numeric(d[1]), 0.25)
  )
  for (code in names(summaries)) {
    answer <- tibble(site = visits$site, d = dates) |> filter(!is.na(d)) |> group_by(site) |> summarize(s = summaries[[code]](d))
    grouped <- sprintf('summarize(group_by(mutate(visits, d: date(visits.%s)), "site"), s: t => %s).s', column, sub(".d", "t.d", code, fixed = TRUE))
    time_case(grouped, if (column == "day") floor_date(answer$s, "day") else answer$s)
  }
  for (window in list(list("7 days", days(7)), list("month", months(1)))) for (f in c("sum", "median", "max")) {
    answer <- vapply(seq_along(dates), function(i) {
      inside <- which(dates > dates[i] %m-% window[[2]] & dates <= dates[i])
      if (is.na(dates[i]) || is.na(visits$n[i])) NA_real_ else as.double(get(f)(visits$n[inside], na.rm = TRUE))
    }, 0)
    case(sprintf('rolling(visits.n, "%s", %s, along: date(visits.%s))', window[[1]], f, column), answer)
  }
}
finish()
