# The data sets are from R's package datasets.
source("cases.R")
given(
  lh = c(lh), huron = c(LakeHuron), deaths = c(USAccDeaths), air = c(AirPassengers),
  approval = c(presidents), nile = c(Nile), carbon = c(co2), years = 1875:1972
)
given(patchy = replace(deaths, c(1, 3, 15, 30, 31, 50, 72), NA))

for (name in c("lh", "huron", "approval", "air")) {
  case(sprintf("acf(%s).estimate", name), c(acf(get(name), plot = FALSE, na.action = na.pass)$acf))
  case(sprintf("pacf(%s).estimate", name), c(pacf(get(name), plot = FALSE, na.action = na.pass)$acf))
}
case("acf(lh, 100).lag", 0:47)
case("pacf(lh, 3, level: 0.9).bound", rep(qnorm(0.95) / sqrt(48), 3))

bands <- function(estimate, error) unname(cbind(c(estimate), c(estimate - qnorm(0.9) * error), c(estimate + qnorm(0.9) * error)))

# R stops its search early, so its tolerance is tightened. Its standard errors pass through a forward
# difference of 1e-3, which spoils their fourth digit, so they are taken from its likelihood directly,
# by Richardson's extrapolation.
tight_arima <- function(x, order, seasonal, period, xreg, mean, ...) {
  fit <- function(...) arima(x, order, list(order = seasonal, period = period), xreg, mean, ...)
  size <- length(coef(fit(...)))
  best <- fit(optim.control = list(reltol = 1e-15, maxit = 5000, ndeps = rep(1e-4, size)), ...)
  if (size == 0) return(best)
  cost <- function(at) -fit(fixed = at, method = "ML", transform.pars = FALSE, ...)$loglik
  with_covariance(best, cost)
}

with_covariance <- function(fit, cost) {
  errors <- sqrt(diag(vcov(fit)))
  hessian <- function(share) optimHess(coef(fit), cost, control = list(ndeps = share * errors))
  fit$var.coef <- solve((4 * hessian(0.02) - hessian(0.04)) / 3)
  fit
}

# A large kappa makes R's likelihood too noisy to differentiate twice. This one needs no kappa and no
# filter: it is that of the contrasts of the observed values that the unknown start does not affect.
contrast_cost <- function(x, lags, ma) function(at) {
  n <- length(x) - sum(lags)
  sums <- diag(length(x))
  for (lag in lags) sums <- tail(diffinv(sums, lag), -lag)
  sums <- sums[!is.na(x), ]
  contrasts <- MASS::Null(sums[, 1:sum(lags), drop = FALSE])
  mixing <- crossprod(contrasts, sums[, -(1:sum(lags))])
  root <- chol(mixing %*% toeplitz(ARMAacf(ma = ma(at), lag.max = n - 1)) %*% t(mixing))
  errors <- backsolve(root, crossprod(contrasts, x[!is.na(x)]), transpose = TRUE)
  length(errors) / 2 * log(sum(errors^2)) + sum(log(diag(root)))
}

# Where JME assumes nothing about the start of a differenced series, R gives it a mean of 0 and a
# variance of kappa. So R gets a centred series and a larger kappa. With no gaps, it can do better
# still by fitting the differences themselves.
model <- function(name, order, seasonal = c(0, 0, 0), period = 1, options = "", xreg = NULL,
                  future = NULL, mean = order[2] + seasonal[2] == 0) {
  x <- eval(parse(text = name))
  season <- if (period > 1) sprintf(", seasonal: %s, period: %d", literal(as.integer(seasonal)), period) else ""
  statements <<- c(statements, sprintf("m = arima(%s, order: %s%s%s);", name, literal(as.integer(order)), season, options))
  centre <- if (order[2] + seasonal[2] > 0) mean(x, na.rm = TRUE) else 0
  if (anyNA(x)) {
    fit <- tight_arima(x - centre, order, seasonal, period, xreg, mean, kappa = 1e8)
    if (seasonal[2] > 0) {
      airline <- function(at) c(at[1], rep(0, period - 2), at[2], prod(at))
      fit <- with_covariance(fit, contrast_cost(x, c(1, period), airline))
    }
  } else {
    differenced <- function(v) {
      for (lag in c(rep(1, order[2]), rep(period, seasonal[2]))) if (!is.null(v)) v <- diff(v, lag)
      v
    }
    fit <- tight_arima(differenced(x), order * c(1, 0, 1), seasonal * c(1, 0, 1), period, differenced(xreg), mean)
  }
  if (length(coef(fit)) > 0) {
    case("m.coefficients.term", I(names(coef(fit))))
    case("m.coefficients.estimate", I(coef(fit)), 1e-5)
    case("m.coefficients.std_error", I(sqrt(diag(vcov(fit)))), 1e-5)
    case("flatten(vcov(m) / outer(m.coefficients.std_error, m.coefficients.std_error))", I(c(cov2cor(vcov(fit)))), 1e-5, 1e-5)
  }
  case("[m.sigma, m.log_likelihood, m.aic]", c(sqrt(fit$sigma2), fit$loglik, fit$aic), 1e-5)
  case("[m.n, m.dropped]", c(fit$nobs, sum(is.na(x))))
  case("m.converged", TRUE)
  case("tail(m.residuals, 4)", tail(c(residuals(fit)), 4), 1e-5, 1e-5 * sqrt(fit$sigma2))
  whole <- do.call(arima, list(x - centre, order, list(order = seasonal, period = period), xreg, mean,
    fixed = coef(fit), transform.pars = FALSE, kappa = 1e8))
  ahead <- predict(whole, 14, future)
  regressors <- if (is.null(future)) "" else sprintf(", regressors: %s", literal(as.data.frame(future)))
  case(sprintf("to_matrix(forecast(m, 14, level: 0.8%s))[[0, 1, 11, 13], ..]", regressors), bands(ahead$pred + centre, ahead$se)[c(1, 2, 12, 14), ], 1e-5)
}

model("lh", c(0, 0, 0))
model("lh", c(1, 0, 0))
model("lh", c(3, 0, 0))
model("lh", c(1, 0, 1))
model("lh", c(0, 0, 2))
model("lh - 2", c(1, 0, 1), options = ", mean: false", mean = FALSE)
model("huron", c(2, 0, 0))
model("huron", c(1, 0, 1))
model("huron", c(2, 0, 0), options = ", regressors: table(year: years - 1920)",
  xreg = cbind(year = years - 1920), future = cbind(year = 53:66))
model("huron", c(0, 1, 1), options = ", regressors: table(year: years)",
  xreg = cbind(year = years), future = cbind(year = 1973:1986))
model("nile", c(0, 1, 0))
model("nile", c(0, 1, 1))
model("nile", c(1, 1, 1))
model("nile", c(2, 2, 0))
model("deaths", c(0, 1, 1), c(0, 1, 1), 12)
model("log(air)", c(0, 1, 1), c(0, 1, 1), 12)
model("air", c(2, 1, 0), c(1, 1, 0), 12)
model("carbon", c(1, 1, 1), c(0, 1, 1), 12)
model("approval", c(1, 0, 0))
model("approval", c(3, 0, 0))
model("approval", c(1, 0, 0), c(1, 0, 0), 4)
model("approval", c(0, 1, 1))
model("patchy", c(0, 1, 1), c(0, 1, 1), 12)

# R's searches stop early here too. With one rate it has no setting for that, so it is given the rate.
smoothing <- function(options, name, period, ...) {
  x <- ts(get(name), frequency = period)
  statements <<- c(statements, sprintf("m = holt_winters(%s%s);", name, options))
  fit <- suppressWarnings(HoltWinters(x, ..., optim.control = list(factr = 1, ndeps = rep(1e-6, 3 - sum(names(list(...)) %in% c("alpha", "beta", "gamma"))))))
  tolerance <- if (grepl("alpha", options)) 1e-9 else 1e-5
  rate <- function(value) if (is.logical(value)) NA else unname(value)
  case("[m.alpha, m.beta, m.gamma]", c(rate(fit$alpha), rate(fit$beta), rate(fit$gamma)), tolerance)
  case("[m.sse, m.sigma]", c(fit$SSE, sd(residuals(fit))), tolerance)
  case("filter(flatten([m.level, m.trend, m.season]), x => x != null)", I(coef(fit)), tolerance)
  case("head(filter(m.fitted, x => x != null), 3)", head(c(fit$fitted[, "xhat"]), 3), tolerance)
  ahead <- predict(fit, 26, prediction.interval = TRUE, level = 0.8)[c(1, 2, 13, 26), c("fit", "lwr", "upr")]
  # R's multiplicative intervals are not those of the model: see the manual.
  if (fit$seasonal == "additive") case("to_matrix(forecast(m, 26, level: 0.8))[[0, 1, 12, 25], ..]", ahead, tolerance)
  else case("forecast(m, 26).estimate[[0, 1, 12, 25]]", ahead[, "fit"], tolerance)
}

smoothing(", period: 12", "carbon", 12)
smoothing(", period: 12", "deaths", 12)
smoothing(', period: 12, seasonal: "multiplicative"', "air", 12, seasonal = "multiplicative")
smoothing(", period: 12, trend: false", "deaths", 12, beta = FALSE)
smoothing(', period: 12, seasonal: "multiplicative", trend: false', "air", 12, seasonal = "multiplicative", beta = FALSE)
smoothing(", period: 12, beta: 0.2", "carbon", 12, beta = 0.2)
smoothing(", period: 7, alpha: 0.4, beta: 0.1, gamma: 0.3", "nile", 7, alpha = 0.4, beta = 0.1, gamma = 0.3)
smoothing("", "nile", 1, gamma = FALSE)
smoothing("", "huron", 1, gamma = FALSE)
simple <- function(alpha) HoltWinters(nile, alpha, FALSE, FALSE)$SSE
smoothing(", trend: false", "nile", 1, alpha = optimize(simple, 0:1, tol = 1e-10)$minimum, beta = FALSE, gamma = FALSE)
finish()
