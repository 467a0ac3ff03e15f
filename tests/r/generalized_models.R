source("cases.R")
set.seed(6)
n <- 48
x <- round(rnorm(n), 2)
trials <- sample(5:20, n, TRUE)
days <- sample(1:30, n, TRUE)
given(t = data.frame(
  x = x, g = rep(c("b", "c", "a"), 16), hit = as.integer(runif(n) < plogis(x)),
  answer = ifelse(runif(n) < plogis(-x), "yes", "no"), trials = trials,
  share = rbinom(n, trials, plogis(x / 2)) / trials, days = days,
  visits = rpois(n, days * exp(x / 3) / 8), large = rpois(n, 1e6 * exp(x / 1000))
))
given(gaps = within(t, { x[c(2, 9)] <- NA; hit[5] <- NA; hit <- hit == 1 }))
# One row far out in a tail, and a single overlap, neither of which is separation.
given(far = data.frame(x = c(1, 2, 3, 4, 5, 6, 5000), y = c(0L, 0L, 1L, 0L, 1L, 1L, 1L)))
given(narrow = data.frame(x = c(1:10, 10.01, 11:20), y = c(rep(0L, 9), 1L, 0L, rep(1L, 10))))
given(fresh = data.frame(x = c(-3, NA, 0.5), g = c("c", "a", "a"), days = c(1L, 2L, 70L)))

# R stops early by default, and takes its standard errors from the step before the last. Starting
# again from its answer lets it converge.
converged <- function(...) {
  call <- match.call()
  call[[1]] <- quote(glm)
  for (round in 1:3) call$start <- coef(fit <- suppressWarnings(eval(call, globalenv())))
  fit
}

model <- function(code, fit) {
  statements <<- c(statements, sprintf("m = %s;", code))
  case("m.coefficients.term", I(names(coef(fit))))
  case('to_matrix(drop(m.coefficients, "term"))', coef(summary(fit)), tolerance = 1e-8)
  case("[m.n, m.df, m.dropped]", c(nobs(fit), fit$df.residual, length(fit$na.action)))
  case("[m.deviance, m.null_deviance, m.aic, m.sigma]", c(fit$deviance, fit$null.deviance, fit$aic, sigma(fit)))
  case("head(m.residuals, 3)", head(residuals(fit), 3), floor = 1e-7)
  case("head(m.fitted, 3)", head(fitted(fit), 3), floor = 1e-15)
}

model('glm(t, "hit ~ x", "binomial")', converged(hit ~ x, binomial, t))
model('glm(t, "hit ~ 1", "binomial")', converged(hit ~ 1, binomial, t))
model('glm(t, "hit ~ x - 1", "binomial")', converged(hit ~ x - 1, binomial, t))
model('glm(t, "answer ~ x", "binomial")', converged(factor(answer) ~ x, binomial, t))
model('glm(gaps, "hit ~ x + g", "binomial")', converged(hit ~ x + g, binomial, gaps))
model('glm(t, "share ~ x", "binomial", weights: "trials")', converged(share ~ x, binomial, t, weights = trials))
model('glm(t, "hit ~ x", "binomial", weights: "trials")', converged(hit ~ x, binomial, t, weights = trials))
case('glm(far, "y ~ x", "binomial").coefficients.estimate', coef(converged(y ~ x, binomial, far)))
model('glm(narrow, "y ~ x", "binomial")', converged(y ~ x, binomial, narrow))
model('glm(t, "visits ~ x * g", "poisson")', converged(visits ~ x * g, poisson, t))
model('glm(t, "visits ~ g - 1", "poisson")', converged(visits ~ g - 1, poisson, t))
model('glm(t, "visits ~ x", "poisson", weights: "trials")', converged(visits ~ x, poisson, t, weights = trials))
model('glm(t, "large ~ x", "poisson")', converged(large ~ x, poisson, t))

predictions <- function(fit) {
  case("predict(m)", predict(fit))
  case("predict(m, fresh)", predict(fit, fresh))
  case('predict(m, fresh, type: "response")', predict(fit, fresh, type = "response"))
  link <- predict(fit, fresh, se.fit = TRUE)
  case(
    'to_matrix(predict(m, fresh, type: "response", interval: "confidence"))',
    matrix(family(fit)$linkinv(link$fit + outer(link$se.fit, qnorm(c(0.5, 0.025, 0.975)))), 3)
  )
  case('to_matrix(select(confint(m, 0.9), "low", "high"))', confint.default(fit, level = 0.9))
}
fit <- converged(hit ~ x * g, binomial, t)
model('glm(t, "hit ~ x * g", family: "binomial")', fit)
predictions(fit)
fit <- converged(visits ~ x + offset(log(days)), poisson, t)
model('glm(t, "visits ~ x + offset(log(days))", family: "poisson")', fit)
predictions(fit)
finish()
