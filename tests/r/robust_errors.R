# Robust and clustered standard errors, and absorbed effects.
# ChickWeight is from R's datasets, epil from MASS, and PetersenCL from sandwich.
source("cases.R")
source("model_helpers.R")
library(sandwich)
suppressMessages(library(lmtest))
data(PetersenCL)
chicks <- subset(ChickWeight, Time %% 6 == 0 & as.integer(as.character(Chick)) %% 2 == 1)
chicks$weight[c(4, 30)] <- NA
chicks$w <- 1 + seq_len(nrow(chicks)) %% 4
chicks$x <- round(sin(seq_len(nrow(chicks))^2), 2)
firms <- subset(PetersenCL, firm <= 16 & (firm + year) %% 7 != 0)
firms[c("x", "y")] <- round(firms[c("x", "y")], 3)
firms$z <- round(cos(seq_len(nrow(firms))^2), 2)
firms$age <- firms$year + firms$firm %% 4
firms$cohort <- firms$firm %% 4
real(chicks = chicks, firms = firms, fits = subset(MASS::epil, subject %% 3 == 1)[c("y", "trt", "lbase", "period", "subject", "V4")])
given(apart = subset(firms, (firm <= 8) == (year <= 5)), fresh = data.frame(Time = c(3, 30), Diet = c("2", "4")))

tested <- function(code, fit, covariance) {
  fit_in_jme(code)
  coefficients_case(coeftest(fit, covariance), tolerance = 1e-8, floor = 1e-100)
  case("vcov(m)[1]", covariance[2, ])
  case("confint(m).high", coefci(fit, vcov. = covariance)[, 2])
  if (!inherits(fit, "glm")) {
    b <- coef(fit)[-1]
    case("m.f", drop(b %*% solve(covariance[-1, -1], b)) / length(b))
  }
}
plain <- lm(weight ~ Time + Diet, chicks)
weighted <- lm(weight ~ Time + Diet, chicks, weights = w)
counts <- converged(y ~ trt + lbase, poisson, fits)
amounts <- converged(weight ~ Time + x, Gamma("log"), chicks)
for (type in c("HC0", "HC1", "HC2", "HC3")) {
  with_type <- function(code) sprintf(code, sprintf('errors: "%s"', type))
  tested(with_type('lm(chicks, "weight ~ Time + Diet", %s)'), plain, vcovHC(plain, type))
  tested(with_type('lm(chicks, "weight ~ Time + Diet", weights: "w", %s)'), weighted, vcovHC(weighted, type))
  tested(with_type('glm(fits, "y ~ trt + lbase", "poisson", %s)'), counts, vcovHC(counts, type))
  tested(with_type('glm(chicks, "weight ~ Time + x", "gamma", link: "log", %s)'), amounts, vcovHC(amounts, type))
  tested(with_type('lm(chicks, "weight ~ Time + Diet", cluster: "Chick", %s)'), plain, vcovCL(plain, chicks$Chick, type = type))
}
tested('glm(fits, "y ~ trt + lbase", "poisson", cluster: fits.subject)', counts, vcovCL(counts, fits$subject))
covariance <- vcovCL(weighted, chicks$Chick)
tested('lm(chicks, "weight ~ Time + Diet", weights: "w", cluster: t => t.Chick)', weighted, covariance)
rows <- model.matrix(~ Time + factor(Diet, 1:4), fresh)
case('predict(m, fresh, interval: "confidence").high',
  predict(weighted, fresh) + qt(0.975, weighted$df.residual) * sqrt(rowSums(rows %*% covariance * rows)))
fit <- lm(y ~ x + z, firms)
tested('lm(firms, "y ~ x + z", cluster: ["firm", "year"])', fit, vcovCL(fit, ~ firm + year))

# Clustered HC3 is the jackknife, which vouches for it where rows differ in weight.
refit <- function(chick) coef(lm(weight ~ Time + Diet, chicks, Chick != chick, w)) - coef(weighted)
tested('lm(chicks, "weight ~ Time + Diet", weights: "w", cluster: "Chick", errors: "HC3")',
  weighted, tcrossprod(sapply(unique(chicks$Chick), refit)))

# `fit` has a column for each level, ahead of its last `k` coefficients.
absorbed <- function(call, fit, k, cluster) {
  own <- tail(names(coef(fit)), k)
  fit_in_jme(sprintf(call, ""))
  coefficients_case(all_coefficients(fit)[match(own, names(coef(fit))), , drop = FALSE], floor = 1e-100)
  case("[m.df, m.aic]", c(fit$df.residual, AIC(fit)))
  case("tail(m.fitted, 3)", tail(fitted(fit), 3))
  case("tail(augment(m).cooks, 3)", tail(cooks.distance(fit), 3))
  if (inherits(fit, "glm")) {
    case("[m.deviance, m.null_deviance]", c(fit$deviance, fit$null.deviance))
  } else {
    case("[m.sigma, m.r2, m.adjusted_r2]", unlist(summary(fit)[c("sigma", "r.squared", "adj.r.squared")]))
  }
  errors <- function(option, covariance) {
    case(paste0(sprintf(call, option), ".coefficients.std_error"), I(unname(sqrt(diag(covariance))[own])))
  }
  for (type in c("HC1", "HC3")) errors(sprintf(', errors: "%s"', type), vcovHC(fit, type))
  errors(sprintf(', cluster: "%s"', cluster), vcovCL(fit, fit$model[[sprintf("factor(%s)", cluster)]]))
}
absorbed('lm(firms, "y ~ x + z | firm"%s)', lm(y ~ factor(firm) + x + z, firms), 2, "firm")
absorbed('lm(firms, "y ~ x + age + z | firm + year"%s)', lm(y ~ factor(firm) + factor(year) + x + age + z, firms), 3, "firm")
absorbed('lm(apart, "y ~ x | firm + year"%s)', lm(y ~ factor(firm) + factor(year) + x, apart), 1, "year")
# Firm 1 and year 9 are in different components, so the sum of their effects is unknown.
case("predict(m, table(x: 1, firm: 1, year: [2, 9]))",
  c(suppressWarnings(predict(lm(y ~ factor(firm) + factor(year) + x, apart), data.frame(x = 1, firm = 1, year = 2))), NA))
absorbed('lm(firms, "y ~ x | cohort + year + age"%s)', lm(y ~ factor(cohort) + factor(year) + factor(age) + x, firms), 1, "year")
fit <- lm(weight ~ factor(Chick) + paste(Diet, Time) + x, chicks, weights = w)
absorbed('lm(chicks, "weight ~ x | Chick + Diet:Time", weights: "w"%s)', fit, 1, "Chick")
case("predict(m, tail(chicks, 3))", tail(fitted(fit), 3))
case("m.f", anova(fit)["x", "F value"])
given(some = subset(fits, subject != 58))
absorbed('glm(some, "y ~ lbase:V4 | subject + period", "poisson"%s)',
  converged(y ~ factor(subject) + factor(period) + lbase:V4, poisson, some), 1, "subject")
# Subject 58 had no seizures, so has no finite effect, and changes no estimate.
case('glm(fits, "y ~ lbase:V4 | subject + period", "poisson").coefficients.std_error',
  I(tail(coef(summary(converged(y ~ factor(subject) + factor(period) + lbase:V4, poisson, some)))[, 2], 1)))
notices("`age` is collinear with the absorbed effects", "the prediction is null in 1 row")
finish()
