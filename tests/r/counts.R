source("significance.R")
set.seed(5)

given(
  sex = sample(c("f", "m", NA), 60, TRUE, c(5, 5, 1)), smokes = sample(c(TRUE, FALSE), 60, TRUE),
  town = sample(c("Lima", "Oslo", "Pune", NA), 60, TRUE, c(3, 3, 3, 1))
)
grid <- function(rows, ...) matrix(as.integer(c(...)), rows, byrow = TRUE)
small <- list(
  grid(2, 3, 1, 1, 3), grid(2, 8, 2, 1, 5), grid(2, 0, 5, 4, 2), grid(2, 6, 0, 0, 7),
  grid(2, 5, 5, 5, 5), grid(2, 10, 11, 11, 11), grid(2, 1, 0, 0, 1), grid(2, 300, 20, 15, 250),
  grid(2, 21000, 19000, 20500, 19400)
)
large <- list(
  grid(2, 4, 1, 7, 2, 9, 3), grid(3, 10, 2, 3, 1, 12, 4, 0, 3, 9), grid(3, 2, 2, 2, 2, 2, 2),
  grid(4, 1, 3, 10, 6, 2, 3, 10, 7, 1, 6, 14, 12, 0, 1, 9, 11), grid(3, 9, 0, 0, 0, 9, 0, 0, 0, 9),
  grid(2, 30, 12, 25, 8, 17, 14, 28, 20, 19, 9)
)

chisq_case <- function(arguments, ...) {
  test <- chisq.test(...)
  code <- sprintf("chisq_test(%s)", arguments)
  fields(code, list(statistic = test$statistic, df = test$parameter, p = test$p.value), floor = 1e-25)
  case(paste0(code, ".expected"), test$expected)
}
for (m in c(small, large)) chisq_case(literal(m), m)
for (m in small[1:3]) chisq_case(paste0(literal(m), ", correct: false"), m, correct = FALSE)
chisq_case("sex, smokes", sex, smokes)
chisq_case("sex, town", sex, town)
chisq_case('crosstab(table(sex: sex, town: town), "sex", "town")', sex, town)
chisq_case("[12, 0, 7, 9]", c(12, 0, 7, 9))
chisq_case("[12; 7]", c(12, 7))
chisq_case("[89, 37, 30.5], p: [0.5, 0.3, 0.2]", c(89, 37, 30.5), p = c(0.5, 0.3, 0.2))

# R finds the odds ratio and its limits to about four digits. These are the same roots, in full.
odds_ratios <- function(m, side, level) {
  test <- fisher.test(m, alternative = side, conf.level = level)
  cells <- max(0, sum(m[1, ]) - sum(m[, 2])):min(sum(m[1, ]), sum(m[, 1]))
  logs <- dhyper(cells, sum(m[, 1]), sum(m[, 2]), sum(m[1, ]), log = TRUE)
  refine <- function(rough, values, target) {
    if (rough == 0 || rough == Inf) return(rough)
    miss <- function(x) {
      tilted <- logs + (cells - m[1, 1]) * x
      weighted.mean(values, exp(tilted - max(tilted))) - target
    }
    exp(uniroot(miss, log(rough) + c(-0.5, 0.5), tol = 1e-14)$root)
  }
  tail <- (1 - level) / if (side == "two.sided") 2 else 1
  list(
    p = test$p.value, statistic = exp(logs[cells == m[1, 1]]),
    estimate = refine(test$estimate, cells - m[1, 1], 0),
    low = refine(test$conf.int[1], cells >= m[1, 1], tail),
    high = refine(test$conf.int[2], cells <= m[1, 1], tail)
  )
}
for (m in small) on_each_side("fisher_test", literal(m), function(side) odds_ratios(m, side, 0.95))
on_each_side("fisher_test", "sex, smokes, level: 0.8", function(side) {
  odds_ratios(table(sex, smokes), side, 0.8)
})
for (m in c(large, list(grid(3, 1, 4, 0, 0, 5, 2), grid(2, 0, 0, 3, 4)))) {
  case(sprintf("fisher_test(%s).p", literal(m)), fisher.test(m, workspace = 2e7)$p.value)
}
case("fisher_test(sex, town).p", fisher.test(sex, town)$p.value)
finish()
