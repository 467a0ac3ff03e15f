# The log-normal, Weibull, negative binomial, geometric and hypergeometric families, the noncentral
# ones and the studentized range. R computes the last two kinds to a fixed number of decimals, so
# their tails are checked against mpmath, in tests/language/library/distributions/beyond_r.jme.
source("cases.R")

# Calls a function in both languages. `upper` is the opposite of R's `lower.tail`.
both <- function(called, ..., upper = FALSE, log = FALSE, tolerance = 1e-9) {
  arguments <- list(...)
  labels <- if (is.null(names(arguments))) "" else sub("(.)$", "\\1: ", names(arguments))
  code <- c(paste0(labels, vapply(arguments, literal, "")), if (upper) "upper: true", if (log) "log: true")
  if (upper) arguments$lower.tail <- FALSE
  if (log) arguments[[if (startsWith(called, "d")) "log" else "log.p"]] <- TRUE
  answer <- suppressWarnings(do.call(called, arguments))
  case(sprintf("%s(%s)", called, paste(code, collapse = ", ")), answer, tolerance)
}

# One distribution at the points `x`, and at the probabilities `p`.
at <- function(family, x, ..., p = c(0, 1e-12, 0.025, 0.55, 0.9, 1)) {
  for (log in c(FALSE, TRUE)) {
    both(paste0("d", family), x, ..., log = log)
    for (upper in c(FALSE, TRUE)) {
      both(paste0("p", family), x, ..., upper = upper, log = log)
      # R's `qhyper` refuses the logarithm of 0.
      both(paste0("q", family), if (log) base::log(p[-1]) else p, ..., upper = upper, log = log)
    }
  }
}

at("lnorm", c(-1, 0, 1e-30, 0.2, 1, 7, 1e40, Inf, NaN))
at("lnorm", c(5, 20, 21), meanlog = 3, sdlog = 0.1)
at("lnorm", c(0.5, 1, 2), 0, 0)

for (shape in c(0.3, 1, 2.5)) at("weibull", c(-1, 0, 1e-20, 0.7, 3, 40, Inf), shape = shape, scale = 3)
at("weibull", c(0.5, 0.99, 1, 1.02), 200)

for (size in c(0.02, 1, 7.5)) at("nbinom", c(-1, 0, 1, 2.5, 12, 900, Inf), size, 0.3)
for (size in c(0.4, 30, Inf)) at("nbinom", c(0, 1, 6, 80), size = size, mu = 6.5)
at("nbinom", c(9e4, 1e5, 100500), 1e5, prob = 0.5)
at("nbinom", c(0, 1), 3, 1)
at("nbinom", c(0, 1), 0, 0.5)
at("nbinom", c(0, 1), 3, mu = 0)

for (prob in c(1e-7, 0.2, 0.999)) at("geom", c(-1, 0, 1, 2.5, 30, 1e6, Inf), prob = prob)

at("hyper", c(-1, 0, 1, 2.5, 4, 8, 9), m = 10, n = 7, k = 8)
at("hyper", c(0, 3, 30, 150), 200, 19800, 300)
inner <- c(0, 1e-6, 0.025, 0.55, 0.9, 1)
at("hyper", c(11000, 11950, 12000, 12200), 3e4, 7e4, 4e4, p = inner)
for (k in c(0, 12)) at("hyper", c(0, 5, 6), 5, 7, k)
both("dhyper", c(1, NA, 2), c(3, 4, 5), c(6, 7, 8), c(2, 3, 4))

inner <- c(0, 0.05, 0.55, 0.9, 1)
at("t", c(-Inf, -0.5, 0, 1, 3.5, Inf), 10, ncp = 1.5, p = inner)
at("t", c(-9, -2, 0.3), 2.5, ncp = -2, p = inner)
at("t", c(0, 2), Inf, ncp = 1, p = inner)
at("chisq", c(-1, 0, 0.5, 4, 15, Inf), 3, ncp = 2.5, p = inner)
at("chisq", c(0, 30, 60, 80), df = 2, ncp = 55, p = inner)
both("dchisq", 0, 1, ncp = 1)
both("pt", 1, 5, ncp = c(0, 1, NA))

# R stops its series for F, and its integrals for the range, near the ninth decimal.
for (df2 in c(4, 60, Inf)) {
  both("df", c(0, 0.4, 2, 5), 3, df2, ncp = 4)
  for (upper in c(FALSE, TRUE)) {
    both("pf", c(0, 0.4, 2, 5), 3, df2, ncp = 4, upper = upper, tolerance = 1e-7)
    both("qf", inner, 3, df2, ncp = 4, upper = upper, tolerance = 1e-7)
  }
}
for (nmeans in c(2, 3, 10)) for (df in c(10, 60, Inf)) {
  both("ptukey", c(-1, 0, 2, 3.5, 5, Inf), nmeans, df, tolerance = 1e-7)
  both("qtukey", c(0, 0.9, 0.95, 0.99, 1), nmeans = nmeans, df = df, tolerance = 1e-5)
}

finish()
