# Power calculations, solving for each number in turn. R's root finder stops at the fourth digit by
# default, so its tolerance is tightened.
source("cases.R")

both <- function(called, ...) {
  arguments <- list(...)
  written <- vapply(arguments, function(value) {
    if (is.null(value)) "null" else literal(if (is.character(value)) chartr(".", "_", value) else value)
  }, "")
  answer <- do.call(called, c(arguments, tol = 1e-14))
  numbers <- intersect(c("n", "delta", "sd", "p1", "p2", "sig.level", "power"), names(answer))
  code <- paste0(chartr(".", "_", names(arguments)), ": ", written, collapse = ", ")
  case(
    sprintf("fields(%s(%s), %s)", chartr(".", "_", called), code, literal(chartr(".", "_", numbers))),
    unlist(answer[numbers])
  )
}

for (type in c("two.sample", "one.sample", "paired")) for (alternative in c("two.sided", "one.sided")) {
  t_test <- function(...) both("power.t.test", ..., type = type, alternative = alternative)
  t_test(n = 20L, delta = 1L, sd = 2L)
  t_test(n = 12, delta = -0.5)
  t_test(delta = 0.3, power = 0.8, sig.level = 0.01)
  t_test(n = 15, sd = 40, power = 0.9)
  t_test(n = 15, delta = 3, sd = NULL, power = 0.9)
  t_test(n = 15, delta = 0.7, sig.level = NULL, power = 0.6)
}
both("power.t.test", n = 5, delta = 0.2, strict = TRUE)
both("power.t.test", delta = -0.2, power = 0.1, strict = TRUE)
both("power.t.test", n = 8, delta = 0)
both("power.t.test", delta = 7, power = 0.8)
both("power.t.test", delta = 0.05, power = 0.99)

for (alternative in c("two.sided", "one.sided")) for (strict in c(FALSE, TRUE)) {
  prop_test <- function(...) both("power.prop.test", ..., alternative = alternative, strict = strict)
  prop_test(n = 50L, p1 = 0.5, p2 = 0.6)
  prop_test(p1 = 0.3, p2 = 0.1, power = 0.8)
  prop_test(n = 50, p1 = 0.5, power = 0.9)
  prop_test(n = 80, p2 = 0.4, power = 0.7, sig.level = 0.01)
  prop_test(n = 50, p1 = 0.5, p2 = 0.75, power = 0.9, sig.level = NULL)
}
both("power.prop.test", p1 = 0L, p2 = 0.05, power = 0.8)
both("power.prop.test", n = 40, p1 = 0.01, power = 0.8)
both("power.prop.test", p1 = 0.5, p2 = 0.501, power = 0.9, sig.level = 0.001)

finish()
