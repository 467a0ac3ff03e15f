# The d, p and q functions, in both tails and on both scales. Where R 4.2 is itself wrong, the
# cases are in tests/language/library/distributions/beyond_r.jme.
source("cases.R")

# Calls a function in both languages. `upper` is the opposite of R's `lower.tail`.
both <- function(name, ..., upper = FALSE, log = FALSE) {
  arguments <- list(...)
  labels <- if (is.null(names(arguments))) "" else sub("(.)$", "\\1: ", names(arguments))
  code <- c(paste0(labels, vapply(arguments, literal, "")), if (upper) "upper: true", if (log) "log: true")
  if (upper) arguments$lower.tail <- FALSE
  if (log) arguments[[if (startsWith(name, "d")) "log" else "log.p"]] <- TRUE
  answer <- suppressWarnings(do.call(name, arguments))
  case(sprintf("%s(%s)", name, paste(code, collapse = ", ")), answer)
}

p <- c(0, 1e-12, 0.025, 0.5, 0.9, 1)
log_p <- c(-Inf, -40, -2, -1e-5, 0)

# One distribution at the points `x`.
at <- function(family, x, ..., quantiles = TRUE) {
  for (log in c(FALSE, TRUE)) {
    both(paste0("d", family), x, ..., log = log)
    for (upper in c(FALSE, TRUE)) {
      both(paste0("p", family), x, ..., upper = upper, log = log)
      if (quantiles) both(paste0("q", family), if (log) log_p else p, ..., upper = upper, log = log)
    }
  }
}

at("norm", c(-Inf, -1e10, -40, -37.2, -5, -1e-9, 0, 0.3, 1.96, 20, 300, Inf, NaN))
at("norm", c(-3, 99, 130), mean = 100, sd = 15)
at("norm", c(0, 1, 2), 1, 0)
both("qnorm", c(1e-300, 0.24, 0.26, 0.5 - 1e-12, 1 - 1e-15))

at("t", c(-1e200, -3, 0, 0.01, 1e9), 1e-3, quantiles = FALSE)
for (df in c(1, 1.5, 4, 29.3, 1e9, Inf)) at("t", c(-Inf, -1e50, -12, -1e-8, 0, 0.7, 2.5, 45), df = df)
both("qt", c(1e-12, 0.3), 1.5)
both("qt", c(0.3, 0.9), 0.1)

for (df in c(1e-3, 1, 2, 7.5)) at("chisq", c(-1, 0, 1e-200, 0.4, 3.84, 60, 5000, Inf), df = df)
at("chisq", 1e9 + c(-2e6, -5e4, 0, 1e3, 4e5), 1e9)
at("chisq", c(0, 1), 0)

at("gamma", c(1e-30, 0.5, 1.04, 1.06, 900), 0.05)
at("gamma", c(0, 0.01, 1.5, 2.2, 700), shape = 3.3, rate = 2)
at("gamma", c(0, 1, 30, 36, 1e4), shape = 11, scale = 3)
for (shape in c(999, 1001)) at("gamma", c(1, 900, 999.5, 1001, 1200, 1e6), shape)

at("exp", c(-1, 0, 1e-20, 1, 800, Inf))
at("exp", c(0.001, 2), rate = 250)

for (shapes in list(c(1e-3, 0.02), c(0.05, 40), c(1, 1), c(0.5, 0.5), c(2, 3), c(30, 4.5))) {
  x <- c(-1, 0, 1e-100, 0.01, 0.5, 0.93, 1 - 1e-10, 1, 2)
  at("beta", x, shape1 = shapes[1], shape2 = shapes[2], quantiles = shapes[1] > 0.1)
}
at("beta", c(1e-12, 2e-9, 5e-8), 2.5, 1e9)
at("beta", c(0.01, 0.28, 0.3, 0.31, 0.9), 3000, 7000)
at("beta", c(0.4995, 0.49999, 0.50002), 1e9, 1e9)
both("qbeta", 0.025, 0, 11)
both("qbeta", 0.975, 11, 0)

for (df in list(c(1, 1), c(2, 9), c(3, 20), c(0.01, 5), c(2400, 3000), c(4, Inf), c(Inf, 6))) {
  at("f", c(-1, 0, 1e-5, 0.9, 1.1, 3.2, 1e7), df1 = df[1], df2 = df[2], quantiles = FALSE)
  both("qf", c(0, 0.001, 0.05, 1), df[1], df[2], upper = TRUE)
}
both("pf", c(0.1, 2, 30), 3, 1e9, upper = TRUE)

at("unif", c(-1, 0, 0.3, 0.75, 1, 2))
at("unif", c(-3, 0, 7), min = -3, max = 7.5)

at("binom", c(-1, 0, 1, 2.5, 0.1 * 30, 9, 10, 11), size = 10, prob = 0.3)
at("binom", c(0, 1, 4, 40), 1e9, 1e-9)
at("binom", c(1000, 2400, 2500, 2551, 4900), 5000, 0.5)
at("binom", 3e8 + c(-9e4, 0, 2e4), 1e9, 0.3)
for (prob in c(0, 1)) at("binom", c(0, 2, 5), 5, prob)
at("binom", c(0, 1), 0, 0.5)
both("qbinom", c(1, 6, 16, 26, 31) / 32, 5, 0.5)

for (lambda in c(0, 1e-3, 3, 250)) at("pois", c(-1, 0, 1, 2.5, 7, 240, 2000, Inf), lambda = lambda)
at("pois", 1e9 + c(-1e6, -3e4, 0, 5e4), 1e9)

both("pt", 2, c(1, 5, NA, NaN))
both("dbinom", c(1, NA, 3), c(2, 4, 6), c(0.1, 0.2, 0.3))
both("qnorm", matrix(c(0.1, 0.2, 0.3, 0.4), 2), sd = 2)

both("lgamma", c(-2.5, -1, 0, 1e-300, 0.5, 1, 1.000001, 2, 12.3, 1e9, Inf))
both("factorial", c(-0.5, 0, 1, 2.5, 20, 100, 170, 171, NA))
for (name in c("choose", "lchoose")) {
  for (n in c(0, 5, 60, 1000, 1e9, -7, 0.5, 700.5)) both(name, n, c(-1, 0, 1, 2, 5, 30, 500, 703))
}

finish()
