source("cases.R")
library(forcats)

# A factor must have R's values and R's levels.
check <- function(code, answer) {
  case(code, I(as.character(answer)))
  case(sprintf("levels(%s)", code), I(levels(answer)))
}

set.seed(16)
given(
  v = c("pear", "fig", NA, "plum", "fig", "apple", "pear", "kiwi", "fig", "plum", "Other"),
  x = c(4, 9, 1, 2.5, NA, 5, 6, NA, 1, 2.5, 7),
  fruits = c("plum", "unused", "pear", "kiwi", "fig", "apple", "Other"),
  g = sample(c("low", "middle", "high"), 30, replace = TRUE),
  y = round(rnorm(30), 2)
)
f <- factor(v, fruits)
# JME sorts text by its code points.
plain <- factor(v, sort(unique(v), method = "radix"))
statements <- c(statements, "f = factor(v, fruits);")

check("f", f)
check("factor(v)", fct_inorder(v))
check("factor([3, 1, null, 3])", fct_inorder(c("3", "1", NA, "3")))
check("factor(f[0..0], fruits)", f[0])
check("factor(f, reverse(levels(f)))", fct_rev(f))
check("relevel(factor([2.0, 1.5]), 1.5)", fct_relevel(fct_inorder(c("2.0", "1.5")), "1.5"))
check("factor(f, sorted(unique(f)))", fct_drop(f))
check("reorder(f, f, f: len, desc: true)", fct_infreq(f))
check("sorted(f)", sort(f, na.last = TRUE))
check('concat(f, factor(["fig"], ["plum", "fig"]))', fct_c(f, factor("fig", c("plum", "fig"))))
case('f < "kiwi"', as.ordered(f) < "kiwi")
case("[min(f), max(f)]", as.character(range(as.ordered(f), na.rm = TRUE)))

for (name in c("f", "v")) {
  input <- if (name == "f") f else plain
  check(sprintf("reorder(%s, x)", name), fct_reorder(input, x, .na_rm = TRUE))
  check(sprintf("reorder(%s, x, f: max)", name), fct_reorder(input, x, max, .na_rm = TRUE))
  check(
    sprintf("reorder(%s, x, desc: true)", name),
    fct_reorder(input, x, .na_rm = TRUE, .default = -Inf, .desc = TRUE)
  )
  check(sprintf('relevel(%s, "fig")', name), fct_relevel(input, "fig"))
  check(sprintf('relevel(%s, ["plum", "kiwi"])', name), fct_relevel(input, "plum", "kiwi"))
  for (n in 0:7) check(sprintf("lump(%s, %d)", name, n), fct_lump_n(input, n))
  check(sprintf('lump(%s, 1, other: "rest")', name), fct_lump_n(input, 1, other_level = "rest"))
}
check("lump(f[0..0], 2)", fct_lump_n(f[0], 2))

dose <- factor(g, c("middle", "low", "high"))
statements <- c(statements, 't = table(dose: factor(g, ["middle", "low", "high"]), y: y);')
case('lm(t, "y ~ dose").coefficients.term', names(coef(lm(y ~ dose))))
case('lm(t, "y ~ dose").coefficients.estimate', unname(coef(lm(y ~ dose))))
case('summarize(group_by(t, "dose"), m: g => mean(g.y)).m', as.vector(tapply(y, dose, mean)))

finish()
