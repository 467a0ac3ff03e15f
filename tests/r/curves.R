# The data sets are R's own. Its `nls` stops early by default, so each fit is run until it settles.
source("cases.R")
given(puromycin = transform(Puromycin, state = as.character(state)))
given(dnase = with(DNase[DNase$Run == 1, ], data.frame(conc, density)))
given(gaps = within(puromycin, { rate[3] <- NA; conc[7] <- NA; w <- c(0, 1 / sqrt(conc[-1])) }))
given(doses = data.frame(dose = c(0, 0, 1, 2, 4, 8, 16, 32), y = c(2, 3, 9, 21, 48, 77, 90, 97)))
given(fresh = data.frame(conc = c(0.1, NA, 2), state = "treated"))

curve <- function(code, formula, data, start, ...) {
  control <- nls.control(tol = 1e-9, maxiter = 200, nDcentral = TRUE, warnOnly = TRUE)
  fit <- suppressWarnings(do.call(nls, list(formula, data, start, control, ...)))
  statements <<- c(statements, sprintf("m = %s;", code))
  case("m.coefficients.term", I(names(start)))
  case('to_matrix(drop(m.coefficients, "term"))', coef(summary(fit)), 1e-5)
  case("[m.sigma, m.deviance, m.df]", c(sigma(fit), deviance(fit), df.residual(fit)), 1e-8)
  case("vcov(m)", vcov(fit), 1e-5)
  invisible(fit)
}

simple <- curve(
  'nls(puromycin, "rate ~ top * conc / (half + conc)", {top: 200, half: 0.1})',
  rate ~ top * conc / (half + conc), puromycin, list(top = 200, half = 0.1)
)
case("m.aic", AIC(simple))
case("head(m.residuals, 3)", head(as.vector(residuals(simple)), 3), 1e-5)
case("predict(m, fresh)", as.vector(predict(simple, fresh)), 1e-5)
case("predict(m, 2)", as.vector(predict(simple, list(conc = 2))), 1e-5)
at_two <- car::deltaMethod(simple, "top * 2 / (half + 2)")
case(
  'flatten(to_matrix(predict(m, [2], interval: "confidence")))',
  at_two$Estimate + c(0, -1, 1) * qt(0.975, 21) * at_two$SE, 1e-5
)
statements <- c(statements, "simple = m;")
richer <- curve(
  "nls(puromycin, \"rate ~ (top + more * (state == 'treated')) * conc / (half + conc)\", {top: 160, more: 40, half: 0.1})",
  rate ~ (top + more * (state == "treated")) * conc / (half + conc), puromycin,
  list(top = 160, more = 40, half = 0.1)
)
case("anova(simple, m).p", anova(simple, richer)[2, "Pr(>F)"], 1e-8)
case("predict(m, fresh)", as.vector(predict(richer, fresh)), 1e-5)
curve(
  "nls(puromycin, \"rate ~ (state == 'treated' ? a : b) * conc / (half + conc)\", {a: 160, b: 140, half: 0.1})",
  rate ~ ifelse(state == "treated", a, b) * conc / (half + conc), puromycin,
  list(a = 160, b = 140, half = 0.1)
)
curve(
  'nls(gaps, "rate ~ top * conc / (half + conc)", {top: 200, half: 0.1}, weights: "w")',
  rate ~ top * conc / (half + conc), gaps, list(top = 200, half = 0.1), weights = quote(w)
)
case("[m.n, m.dropped]", c(20L, 2L))
curve(
  'nls(dnase, "density ~ top / (1 + exp((mid - log(conc)) / scale))", {top: 3, mid: 0, scale: 1})',
  density ~ top / (1 + exp((mid - log(conc)) / scale)), dnase, list(top = 3, mid = 0, scale = 1)
)
curve(
  'nls(dnase, "sqrt(density) ~ top * pnorm(log(conc), mid, spread)", {top: 2, mid: 0, spread: 2})',
  sqrt(density) ~ top * pnorm(log(conc), mid, spread), dnase, list(top = 2, mid = 0, spread = 2)
)
curve(
  'nls(doses, "y ~ top + (low - top) / (1 + (dose / half)^hill)", {low: 1, top: 90, half: 3, hill: 0.9})',
  y ~ top + (low - top) / (1 + (dose / half)^hill), doses, list(low = 1, top = 90, half = 3, hill = 0.9)
)
# Each function's slope shows in the standard errors.
for (f in c("log2", "log10", "log1p", "expm1", "sqrt", "abs", "sin", "cos", "tan", "asin", "acos", "atan")) {
  x <- (1:8) / 10
  wave <- data.frame(x = x, y = 3 * get(f)(0.7 * x + 0.1) + c(1, -1, -1, 1, 1, -1, 1, -1) / 200)
  given(wave = wave)
  formula <- sprintf("y ~ a * %s(b * x + 0.1)", f)
  curve(sprintf('nls(wave, "%s", {a: 3, b: 0.7})', formula), as.formula(formula), wave, list(a = 3, b = 0.7))
}
finish()
