# The families and links of glm.
# warpbreaks, trees, airquality and esoph are from R's datasets; quine, menarche, ships and birthwt from MASS.
source("cases.R")
source("model_helpers.R")
real(
  looms = warpbreaks, cherries = trees, air = airquality[1:60, c("Ozone", "Wind", "Temp")],
  cancer = esoph[c("alcgp", "ncases", "ncontrols")], school = MASS::quine, girls = MASS::menarche,
  boats = subset(MASS::ships, service > 0), births = MASS::birthwt[c("low", "smoke", "ui")]
)
given(sparse = within(girls, { Total[3] <- 0; Menarche[7] <- NA; w <- rep(1:5, 5) }))

model <- function(code, fit, aic = fit$aic) {
  fit_in_jme(code)
  coefficients_case(coef(summary(fit)), tolerance = 1e-7, floor = 1e-100)
  case("[m.n, m.df, m.dropped]", c(sum(fit$prior.weights > 0), fit$df.residual, length(fit$na.action)))
  case("[m.deviance, m.null_deviance, m.aic, m.dispersion]",
    c(fit$deviance, fit$null.deviance, aic, summary(fit)$dispersion))
  case("tail(m.residuals, 2)", tail(residuals(fit), 2), tolerance = 1e-7)
  case("head(m.fitted, 2)", head(fitted(fit), 2), tolerance = 1e-7)
}
each_link <- function(table, formula, family, links, in_r = family) {
  for (link in links) {
    rules <- do.call(in_r, list(link = link))
    fit <- do.call(converged, list(as.formula(formula), rules, as.name(table)))
    model(sprintf('glm(%s, "%s", "%s", link: "%s")', table, formula, family, link), fit)
  }
}
each_link("girls", "cbind(Menarche, Total - Menarche) ~ Age", "binomial", c("logit", "probit"))
each_link("cancer", "cbind(ncases, ncontrols) ~ alcgp", "binomial", "cloglog")
each_link("cancer", "cbind(ncases, ncontrols) ~ alcgp", "quasibinomial", c("logit", "probit"))
each_link("births", "low ~ smoke + ui", "binomial", c("cloglog", "identity"))
each_link("looms", "breaks ~ wool + tension", "poisson", c("identity", "sqrt"))
each_link("looms", "breaks ~ wool * tension", "quasipoisson", "log")
each_link("cherries", "Volume ~ Girth", "quasipoisson", "log")
each_link("cherries", "Volume ~ Girth + Height", "gamma", c("inverse", "log", "identity", "sqrt"), "Gamma")
each_link("air", "Ozone ~ Wind + Temp", "gamma", c("inverse", "log"), "Gamma")
each_link("cherries", "Volume ~ Girth + Height", "gaussian", c("identity", "log", "inverse"))

# R needs to be told where to start this one.
model('glm(cancer, "cbind(ncontrols, ncases) ~ I(ncases > 2)", "binomial", link: "log")',
  converged(cbind(ncontrols, ncases) ~ I(ncases > 2), binomial("log"), cancer, start = c(-0.5, 0)))
model('glm(births, "low ~ smoke + ui", "binomial", link: "log")',
  converged(low ~ smoke + ui, binomial("log"), births, start = c(-1, 0, 0)))
model('glm(sparse, "cbind(Menarche, Total - Menarche) ~ Age", "binomial", weights: "w")',
  converged(cbind(Menarche, Total - Menarche) ~ Age, binomial, sparse, weights = w))
model('glm(boats, "incidents ~ type + offset(log(service))", "quasipoisson")',
  converged(incidents ~ type + offset(log(service)), quasipoisson, boats))

fit <- converged(Volume ~ Girth, Gamma, cherries, weights = Height)
model('glm(cherries, "Volume ~ Girth", "gamma", weights: "Height")', fit)
link <- predict(fit, data.frame(Girth = c(9, 15)), se.fit = TRUE)
case('to_matrix(predict(m, [9, 15], type: "response", interval: "confidence"))',
  1 / (link$fit + outer(link$se.fit, qt(c(0.5, 0.975, 0.025), fit$df.residual))))

# glm.nb stops early too, so its tolerance is tightened.
negative_binomial <- function(code, ...) {
  call <- match.call()[-2]
  call[[1]] <- quote(MASS::glm.nb)
  call$control <- glm.control(epsilon = 1e-14, maxit = 200)
  fit <- suppressWarnings(eval(call, globalenv()))
  fit_in_jme(code)
  coefficients_case(coef(summary(fit)), tolerance = 1e-5)
  case("[m.theta, m.deviance, m.null_deviance, m.aic]",
    c(fit$theta, fit$deviance, fit$null.deviance, fit$aic), tolerance = 1e-6)
  # Its error for theta is from the step before the last, unless that function is told to go on.
  theta <- MASS::theta.ml(fit$y, fitted(fit), weights = fit$prior.weights, limit = 100, eps = 1e-10)
  case("m.theta_error", attr(theta, "SE"), tolerance = 1e-6)
}
negative_binomial('glm(school, "Days ~ Eth + Sex + Age + Lrn", "negative_binomial")', Days ~ Eth + Sex + Age + Lrn, school)
negative_binomial('glm(school, "Days ~ Eth + Age", "negative_binomial", link: "sqrt")', Days ~ Eth + Age, school, link = sqrt)
negative_binomial('glm(looms, "breaks ~ tension", "negative_binomial", weights: t => 1 + t.breaks % 3)',
  breaks ~ tension, looms, weights = 1 + breaks %% 3)
negative_binomial('glm(boats, "incidents ~ period + offset(log(service))", "negative_binomial")',
  incidents ~ period + offset(log(service)), boats)
finish()
