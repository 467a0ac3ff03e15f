# Aliased terms, separation, and the functions that look inside a model.
# mtcars and npk are from R's datasets, birthwt from MASS, Pastes from lme4, and Prestige from carData.
source("cases.R")
source("model_helpers.R")
real(
  cars = mtcars[c("mpg", "cyl", "gear", "wt", "hp", "am", "carb")], peas = npk,
  births = MASS::birthwt[c("low", "lwt", "ftv", "race")], pastes = lme4::Pastes,
  jobs = carData::Prestige[c("prestige", "education", "income", "women", "type")]
)

linear <- function(code, fit) {
  fit_in_jme(code)
  s <- summary(fit)
  case("which(is_missing(m.coefficients.estimate))", I(unname(which(is.na(coef(fit)))) - 1L))
  coefficients_case(all_coefficients(fit), floor = 1e-13)
  case("[m.df, m.sigma, m.r2, m.adjusted_r2, m.f, m.aic]",
    c(fit$df.residual, s$sigma, s$r.squared, s$adj.r.squared, s$fstatistic[1], AIC(fit)))
}
linear('lm(peas, "yield ~ block + N * P * K")', lm(yield ~ block + N * P * K, peas))
linear('lm(cars, "mpg ~ wt + I(2 * wt + 1) + hp", weights: "carb")',
  lm(mpg ~ wt + I(2 * wt + 1) + hp, cars, weights = carb))
linear('lm(cars, "mpg ~ factor(cyl):factor(am)")', lm(mpg ~ factor(cyl):factor(am), cars))
fit <- lm(mpg ~ factor(cyl) * factor(gear), cars)
linear('lm(cars, "mpg ~ factor(cyl) * factor(gear)")', fit)
case("vcov(m)", vcov(fit), floor = 1e-13)
case("model_matrix(m)", model.matrix(fit))
case("confint(m).low", confint(fit)[, 1])
# No car has 8 cylinders and 4 gears. R predicts for one all the same, with a warning.
given(cells = data.frame(cyl = c(8, 8, 6, 4), gear = c(5, 4, 4, 3)))
answer <- suppressWarnings(predict(fit, cells, interval = "prediction"))
answer[2, ] <- NA
case('to_matrix(predict(m, cells, interval: "prediction"))', answer)

# There are more columns than rows, but most are empty.
fit <- lm(strength ~ batch / sample, pastes)
fit_in_jme('lm(pastes, "strength ~ batch / sample")')
case("[m.df, m.sigma]", c(fit$df.residual, sigma(fit)))
case("m.coefficients.estimate", coef(fit))
case("predict(m, pastes)", fitted(fit))

fit <- converged(carb ~ factor(cyl) * factor(gear), poisson, cars)
fit_in_jme('glm(cars, "carb ~ factor(cyl) * factor(gear)", "poisson")')
case("m.coefficients.estimate", coef(fit), floor = 1e-13)
case("m.coefficients.std_error", all_coefficients(fit)[, 2])
case("[m.df, m.deviance, m.aic]", c(fit$df.residual, fit$deviance, fit$aic))

# R gives a huge estimate where there is no finite one. The others tend to a limit as it goes on.
separated <- function(code, formula, family, t) {
  fit <- suppressWarnings(glm(formula, family, t, epsilon = 1e-13, maxit = 200))
  answer <- coef(summary(fit))
  answer[answer[, 2] > 1000, ] <- NA
  fit_in_jme(code)
  coefficients_case(answer, tolerance = 1e-5)
  case("[m.n, m.df, m.deviance, m.null_deviance, m.aic]",
    c(nobs(fit), fit$df.residual, fit$deviance, fit$null.deviance, fit$aic))
  case("tail(m.fitted, 10)", tail(fitted(fit), 10), tolerance = 1e-5, floor = 1e-9)
}
separated('glm(births, "low ~ lwt + factor(ftv)", "binomial")', low ~ lwt + factor(ftv), binomial, births)
separated('glm(births, "low ~ lwt + factor(ftv)", "binomial", reference: new | "ftv" => 6 |)',
  low ~ lwt + factor(ftv, c(6, 0:4)), binomial, births)
separated('glm(births, "low ~ lwt + factor(ftv)", "poisson")', low ~ lwt + factor(ftv), poisson, births)
for (link in c("logit", "probit", "cloglog")) {
  for (response in c("low", "I(1 - low)")) {
    formula <- paste(response, "~ lwt + I((ftv == 6) * 1)")
    separated(sprintf('glm(births, "%s", "binomial", link: "%s")', formula, link), formula, binomial(link), births)
  }
}
separated('glm(births, "low ~ lwt + factor(race) * I(ftv > 2)", "binomial")',
  low ~ lwt + factor(race) * I(ftv > 2), binomial, births)

inside <- function(code, fit) {
  fit_in_jme(code)
  inflation <- car::vif(fit)
  if (!is.matrix(inflation)) inflation <- cbind(inflation, 1, sqrt(inflation))
  case("vif(m).term", sub(" = TRUE", ": true", rownames(inflation)))
  case('to_matrix(drop(vif(m), "term"))', inflation)
  case("vcov(m)", vcov(fit))
  residual <- residuals(fit)
  rows <- cbind(fitted(fit), residual, hatvalues(fit), cooks.distance(fit))
  rows[is.na(residual), ] <- NA
  case('to_matrix(select(augment(m), "fitted", "residual", "leverage", "cooks")[28..36])', rows[29:36, ])
}
inside('lm(jobs, "prestige ~ education + income + women")', lm(prestige ~ education + income + women, jobs))
inside('lm(jobs, "prestige ~ poly(education, 2, raw: true) + income + type", weights: t => t.women + 1)',
  lm(prestige ~ poly(education, 2, raw = TRUE) + income + type, jobs, weights = women + 1, na.action = na.exclude))
inside('glm(births, "low ~ lwt + factor(race) + ftv", "binomial")',
  converged(low ~ lwt + factor(race) + ftv, binomial, births))
inside('glm(jobs, "income ~ education + type", "gamma", link: "log")',
  converged(income ~ education + type, Gamma("log"), jobs, na.action = na.exclude))
notices(
  "`N1:P1:K1` is collinear with `block2`",
  "`I(2 * wt + 1)` is collinear with the intercept and `wt`, so its coefficient is null",
  "is collinear with the intercept, `factor(cyl)4",
  "is 0 in every row that counts, so its coefficient is null",
  "the prediction is null in 1 row",
  "270 terms are collinear with others, or 0 in every row",
  "`low` is predicted perfectly in 1 row, so there is no finite estimate for `factor(ftv)6`",
  "another `reference:` may leave more",
  "`low` is predicted perfectly in 1 row, so there is no finite estimate for `I((ftv == 6) * 1)`",
  "`I(1 - low)` is predicted perfectly in 1 row"
)
finish()
