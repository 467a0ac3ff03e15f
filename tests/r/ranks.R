source("significance.R")
set.seed(3)

given(
  a = round(rnorm(9), 3), b = round(rnorm(14, 1), 3), after = round(rnorm(9, 0.5), 3),
  under = round(rnorm(49, 0.3), 5), also_under = round(rnorm(49), 5),
  over = round(rnorm(50, 0.3), 5), also_over = round(rnorm(50), 5),
  tied = sample(-2:5, 20, TRUE), also_tied = sample(0:4, 20, TRUE),
  gaps = c(1.5, NA, 3, 8, -2, NA, 4.25), more_gaps = c(2, 5, NA, 9.5, 4, NA, 0.5),
  group = sample(c("new", "old"), 14, TRUE)
)
wilcox_case <- function(arguments, ...) {
  on_each_side("wilcox_test", arguments, function(side) {
    test <- wilcox.test(..., alternative = side)
    list(statistic = test$statistic, p = test$p.value)
  })
}
wilcox_case("a", a)
wilcox_case("a, mu: -0.75", a, mu = -0.75)
wilcox_case("a, exact: false", a, exact = FALSE)
wilcox_case("a, after, paired: true", a, after, paired = TRUE)
wilcox_case("under", under)
wilcox_case("under, mu: -9", under, mu = -9)
wilcox_case("over", over)
wilcox_case("over, exact: true", over, exact = TRUE)
wilcox_case("tied", tied)
wilcox_case("[0, 1, -2, 3, 4]", c(0, 1, -2, 3, 4))
wilcox_case("[1, 2, -3]", c(1, 2, -3))
wilcox_case("[1, -1]", c(1, -1))
wilcox_case("[3]", 3)
wilcox_case("tied, also_tied, paired: true, correct: false", tied, also_tied, paired = TRUE, correct = FALSE)
wilcox_case("gaps, more_gaps, paired: true", gaps, more_gaps, paired = TRUE)
wilcox_case("a, b", a, b)
wilcox_case("b, a, mu: 0.4", b, a, mu = 0.4)
wilcox_case("under, also_under", under, also_under)
wilcox_case("under + 9, also_under", under + 9, also_under)
wilcox_case("over, a", over, a)
wilcox_case("over, a, exact: true", over, a, exact = TRUE)
wilcox_case("tied, also_tied", tied, also_tied)
wilcox_case("tied, also_tied, correct: false", tied, also_tied, correct = FALSE)
wilcox_case("gaps, more_gaps", gaps, more_gaps)
wilcox_case("[1], [2]", 1, 2)
wilcox_case("[1, 4], [2, 3]", c(1, 4), c(2, 3))
wilcox_case("b, by: group", b ~ group)

cor_case <- function(arguments, x, y, method, ..., floor = 0) {
  on_each_side("cor_test", sprintf('%s, method: "%s"', arguments, method), function(side) {
    test <- cor.test(x, y, method = method, alternative = side, ...)
    answers <- list(estimate = test$estimate, statistic = test$statistic, p = test$p.value)
    c(answers, df = unname(test$parameter), low = test$conf.int[1], high = test$conf.int[2])
  }, floor = floor)
}
for (method in c("pearson", "spearman", "kendall")) {
  cor_case("a, after", a, after, method)
  cor_case("b, take(over, 14)", b, over[1:14], method)
  cor_case("under, also_under - under / 2", under, also_under - under / 2, method, floor = 1e-15)
  cor_case("over, also_over + over", over, also_over + over, method)
  cor_case("tied, also_tied", tied, also_tied, method)
  cor_case("gaps, more_gaps", gaps, more_gaps, method)
  cor_case("[1, 2, 3], [5, 9, 6]", 1:3, c(5, 9, 6), method)
  cor_case("0..1300, (0..1300) * 37 % 1301", 0:1299, (0:1299 * 37) %% 1301, method)
}
for (n in 1290:1291) {
  arguments <- sprintf("0..%d, (0..%d) * 37 %% 1301", n, n)
  cor_case(arguments, 1:n, (0:(n - 1) * 37) %% 1301, "spearman")
}
cor_case("a, after, level: 0.8", a, after, "pearson", conf.level = 0.8)
cor_case("over, also_over, exact: true", over, also_over, "kendall", exact = TRUE)
for (method in c("spearman", "kendall")) {
  cor_case("a, after, exact: false", a, after, method, exact = FALSE)
  cor_case("1..7, 1..7", 1:6, 1:6, method, floor = 1e-14)
  cor_case("[1, 2], [4, 3]", 1:2, 4:3, method)
}
finish()
