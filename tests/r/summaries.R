source("cases.R")
set.seed(1)

given(
  even = round(rnorm(40, 50, 12), 1), odd = round(rexp(25), 3), tied = sample(1:6, 30, TRUE),
  gaps = c(4.5, NA, -2, 9, NA, 9, 0.25, 7), two = c(3, 8), one = I(7.5)
)
shares <- c(0, 0.01, 0.25, 1 / 3, 0.5, 0.9, 0.999, 1)
for (name in c("even", "odd", "tied", "gaps", "two", "one")) {
  v <- as.vector(na.omit(get(name)))
  check <- function(f, answer, more = "", ...) case(sprintf("%s(%s%s)", f, name, more), answer, ...)
  check("mean", mean(v))
  check("median", median(v))
  check("variance", var(v))
  check("sd", sd(v))
  check("stdev", sqrt(mean((v - mean(v))^2)))
  check("quantile", quantile(v))
  check("quantile", quantile(v, shares), paste(",", literal(shares)))
  check("quantile", quantile(v, 0.95), ", 0.95")
  check("iqr", IQR(v))
  check("mad", mad(v))
  if (all(v > 0)) check("geomean", exp(mean(log(v))))
  n <- length(v)
  if (n < 4) next
  moment <- function(k) mean((v - mean(v))^k)
  check("skewness", moment(3) / moment(2)^1.5)
  check("kurtosis", moment(4) / moment(2)^2 - 3)
  # Excel's formulas.
  z <- (v - mean(v)) / sd(v)
  check("skewness", n / (n - 1) / (n - 2) * sum(z^3), ", adjusted: true")
  excess <- (n * (n + 1) / (n - 1) * sum(z^4) - 3 * (n - 1)^2) / (n - 2) / (n - 3)
  check("kurtosis", excess, ", adjusted: true")

  v <- get(name)
  check("zscore", as.vector(scale(v)), floor = 1e-15)
  for (ties in c("average", "min", "max", "first")) {
    check("rank", rank(v, "keep", ties), sprintf(', ties: "%s"', ties))
  }
  check("rank", rank(-v, "keep"), ", desc: true")
  check("diff", c(NA, NA, diff(v, 2)), ", 2")
  check("autocorrelation", as.vector(acf(v, 4, plot = FALSE, na.action = na.pass)$acf), ", 0..5")
  check("cut", as.character(cut(v, 4)), ", 4")
  for (right in c(TRUE, FALSE)) for (ends in c(TRUE, FALSE)) {
    options <- sprintf(", [9, 1, 2.5, 6], right: %s, include_ends: %s", literal(right), literal(ends))
    check("cut", as.character(cut(v, c(9, 1, 2.5, 6), right = right, include.lowest = ends)), options)
  }
  if (anyNA(v)) next
  for (f in c("cumsum", "cumprod", "cummin", "cummax")) check(f, get(f)(as.double(v)))
  check("rolling", c(NA, NA, apply(embed(v, 3), 1, sd)), ", 3, sd")
}
case("cut([5, 5], 3)", as.character(cut(c(5, 5), 3)))
case("quantile([1, 2, 1.0 / 0], [0.5, 0.75, 1])", quantile(c(1, 2, Inf), c(0.5, 0.75, 1)))

given(
  partner = round(even + rnorm(40, 0, 9), 1), also_tied = tied %/% 2L + sample(1:3, 30, TRUE),
  other_gaps = c(1, 2, NA, 8, NA, 3, 0, 3)
)
for (names in list(c("even", "partner"), c("tied", "also_tied"), c("gaps", "other_gaps"))) {
  x <- get(names[1])
  y <- get(names[2])
  both <- paste(names, collapse = ", ")
  case(sprintf("cov(%s)", both), cov(x, y, "complete.obs"))
  case(sprintf("weighted_mean(%s)", both), weighted.mean(x[!is.na(y)], y[!is.na(y)], na.rm = TRUE))
  for (method in c("pearson", "spearman", "kendall")) {
    case(sprintf('cor(%s, method: "%s")', both, method), cor(x, y, "complete.obs", method))
  }
}
given(m = cbind(gaps, other_gaps, c(8, 1, 4, 4, 2, 6, 5, 3)))
case("cov(m)", cov(m, use = "pairwise.complete.obs"))
case('cor(m, method: "spearman")', cor(m, use = "pairwise.complete.obs", method = "spearman"))
finish()
