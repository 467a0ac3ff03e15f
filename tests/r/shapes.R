source("significance.R")
set.seed(4)

for (n in c(3, 4, 5, 6, 11, 12, 60)) {
  for (v in list(round(rnorm(n), 2), round(rexp(n)^2, 2))) {
    test <- shapiro.test(v)
    fields(sprintf("shapiro_test(%s)", literal(v)), list(statistic = test$statistic, p = test$p.value))
  }
}
test <- shapiro.test(c(sqrt(1:5000), NA))
fields("shapiro_test(concat(sqrt(1..5001), [null]))", list(statistic = test$statistic, p = test$p.value))

given(
  a = round(rnorm(12), 3), b = round(rnorm(20, 0.8, 2), 3), under = round(rnorm(99, 0.1), 5),
  over = round(rnorm(100, 0.2), 5), tied = sample(1:6, 25, TRUE), also_tied = sample(2:8, 15, TRUE),
  gaps = c(0.3, NA, 0.9, 0.55), group = sample(c("new", "old"), 20, TRUE)
)
# R takes each p-value from 1, which leaves it no digits below `floor`.
ks_case <- function(arguments, ..., tolerance = 1e-9) {
  on_each_side("ks_test", arguments, function(side) {
    test <- ks.test(..., alternative = side)
    list(statistic = test$statistic, p = test$p.value)
  }, tolerance = tolerance, floor = 1e-13)
}
ks_case("a, pnorm", a, pnorm)
ks_case("b, pnorm", b, pnorm)
ks_case("b, pnorm(_, 1, 2)", b, pnorm, 1, 2)
ks_case("under, pnorm", under, pnorm)
ks_case("under, pnorm(_, 0.7)", under, pnorm, 0.7)
ks_case("over, pnorm(_, -0.1)", over, pnorm, -0.1, tolerance = 1e-6)
ks_case("over, pnorm, exact: true", over, pnorm, exact = TRUE)
ks_case("tied, punif(_, 0, 6)", tied, punif, 0, 6, tolerance = 1e-6)
ks_case("gaps, punif", gaps, punif)
ks_case("[0.3], punif", 0.3, punif)
ks_case("a, b", a, b)
ks_case("b, a", b, a)
ks_case("tied, also_tied", tied, also_tied)
ks_case("under, over", under, over)
ks_case("over, over * 2 + 0.5", over, over * 2 + 0.5, tolerance = 1e-6)
ks_case("gaps, a", gaps, a)
ks_case("[1], [2]", 1, 2)
ks_case("a, a", a, a)
ks_case("b, by: group", b[group == "new"], b[group == "old"])

# Where sqrt(n) D is just under 1, R cuts Kolmogorov's series short. Here it is also summed in full.
ks_case("over, pnorm(_, 0.2)", over, pnorm, 0.2, tolerance = 1e-4)
ks_case("a, b, exact: false", a, b, exact = FALSE, tolerance = 1e-4)
z <- ks.test(a, b)$statistic * sqrt(12 * 20 / 32)
case("ks_test(a, b, exact: false).p", 2 * sum((-1)^(0:99) * exp(-2 * (1:100 * z)^2)))

# With ties, R 4.2's exact p-value for "less" can be wrong. This counts every deal.
pooled <- c(0, -1, 0, 1, 1, 0, 0, -1, -1)
distance <- function(first) max(ecdf(pooled[-first])(pooled) - ecdf(pooled[first])(pooled))
code <- sprintf('ks_test(%s, %s, alternative: "less").p', literal(pooled[1:6]), literal(pooled[7:9]))
case(code, mean(combn(9, 6, distance) >= distance(1:6) - 1e-9))
finish()
