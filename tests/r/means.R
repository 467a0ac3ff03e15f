source("significance.R")
set.seed(2)

given(
  a = round(rnorm(12, 10, 2), 2), b = round(rnorm(17, 12, 5), 2), after = round(rnorm(12, 11), 2),
  gaps = c(1.5, NA, 3, 8, 2, NA, 4), more_gaps = c(2, 5, NA, 9.5, 4, NA, 4),
  two = c(1L, 4L), one = I(9), far = round(rnorm(30, 100), 2),
  group = sample(c("new", "old", NA), 17, TRUE, c(4, 4, 1))
)
t_case <- function(arguments, ...) {
  on_each_side("t_test", arguments, function(side) {
    test <- t.test(..., alternative = side)
    estimate <- if (length(test$estimate) == 2) -diff(test$estimate) else test$estimate
    list(
      statistic = test$statistic, df = test$parameter, p = test$p.value, estimate = estimate,
      std_error = test$stderr, low = test$conf.int[1], high = test$conf.int[2]
    )
  })
}
t_case("a", a)
t_case("a, mu: 9.5, level: 0.9", a, mu = 9.5, conf.level = 0.9)
t_case("a, b", a, b)
t_case("a, b, mu: -1, level: 0.999", a, b, mu = -1, conf.level = 0.999)
t_case("a, b, equal_variance: true", a, b, var.equal = TRUE)
t_case("a, after, paired: true, mu: 0.5", a, after, paired = TRUE, mu = 0.5)
t_case("gaps, more_gaps", gaps, more_gaps)
t_case("gaps, more_gaps, paired: true", gaps, more_gaps, paired = TRUE)
t_case("two", two)
t_case("two, [3, 3]", two, c(3, 3))
t_case("two, one, equal_variance: true", two, one, var.equal = TRUE)
t_case("far, a", far, a)
t_case("b, by: group", b ~ group)

anova_case <- function(values, groups) {
  fit <- lm(values ~ factor(groups))
  result <- anova(fit)
  code <- sprintf("anova(%s, %s)", literal(values), literal(groups))
  fields(code, list(
    f = result$F[1], statistic = result$F[1], p = result$P[1], r2 = summary(fit)$r.squared,
    sigma = sigma(fit), n = nobs(fit)
  ))
  case(paste0(code, ".df"), result$Df)
  case(paste0(code, ".sum_squares"), result$`Sum Sq`)
}
anova_case(b, group)
anova_case(c(a, far[1:9]), rep(c(3L, 1L, 2L), c(5, 7, 9)))
anova_case(c(1, 2, NA, 7, 4), c("a", "a", "b", "c", "d"))
anova_case(c(1L, 2L, 4L), c(TRUE, TRUE, FALSE))

given(p = c(0.04, 0.001, NA, 0.04, 0.9, 0.012, 0.3, 0.02, 1, 0), many = round(runif(30)^3, 4))
for (method in p.adjust.methods) {
  for (name in c("p", "many")) {
    case(sprintf('p_adjust(%s, "%s")', name, method), p.adjust(get(name), method))
  }
  case(sprintf('p_adjust([0.04, 0.03], "%s")', method), p.adjust(c(0.04, 0.03), method))
  case(sprintf('p_adjust([0.2], "%s")', method), I(p.adjust(0.2, method)))
}
finish()
