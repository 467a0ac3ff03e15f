# The data sets are R's own. `optim` and `uniroot` stop early by default, so their tolerances are tightened.
source("cases.R")
given(rain = as.vector(precip), waits = faithful$waiting)
tight <- list(reltol = 1e-15, maxit = 5000)

best <- optim(c(4, 0.1), function(p) -sum(dgamma(rain, p[1], p[2], log = TRUE)), control = tight)
statements <- c(statements, "best = minimize(p => -sum(dgamma(rain, p[0], p[1], log: true)), [1, 1]);")
case("best.x", best$par, 1e-5)
case("best.value", best$value)
case("best.hessian", 70 * matrix(c(trigamma(best$par[1]), rep(-1 / best$par[2], 2), best$par[1] / best$par[2]^2), 2), 1e-5)

mixture <- function(p) -sum(log(p[1] * dnorm(waits, p[2], p[3]) + (1 - p[1]) * dnorm(waits, p[4], p[5])))
best <- optim(c(0.5, 50, 5, 80, 5), mixture, control = tight)
best <- optim(best$par, mixture, method = "BFGS", control = c(tight, list(ndeps = rep(1e-6, 5))))
case(
  "minimize(p => -sum(log(p[0] * dnorm(waits, p[1], p[2]) + (1 - p[0]) * dnorm(waits, p[3], p[4]))), [0.5, 50, 5, 80, 5], lower: [0, 0, 0.1, 0, 0.1], upper: [1, null, null, null, null]).x",
  best$par, 1e-5
)
case("find_root(k => mean(rain ^ k * log(rain)) / mean(rain ^ k) - 1 / k - mean(log(rain)), 1, 9)",
  uniroot(function(k) mean(rain^k * log(rain)) / mean(rain^k) - 1 / k - mean(log(rain)), c(1, 9), tol = 1e-14)$root)
case("integrate(x => dt(x, 3) * pnorm(x - 1), -inf(), inf())",
  integrate(function(x) dt(x, 3) * pnorm(x - 1), -Inf, Inf, rel.tol = 1e-12)$value)
finish()
