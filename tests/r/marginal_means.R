# Marginal means and Tukey's comparisons, against emmeans and TukeyHSD. The data are from R's
# `datasets`, from MASS (`quine`, `birthwt`, `Insurance`) and from carData (`Moore`).
source("cases.R")
source("model_helpers.R")
library(emmeans)
library(sandwich)
# JME sorts text by its characters' codes.
invisible(Sys.setlocale("LC_COLLATE", "C"))
emm_options(msg.interaction = FALSE)

real(
  cars = mtcars[c("mpg", "cyl", "gear", "am", "wt", "hp")], npk = npk, moore = carData::Moore, breaks = warpbreaks,
  feeds = chickwts, air = airquality[c("Ozone", "Wind", "Temp", "Month")], quine = MASS::quine,
  births = MASS::birthwt[c("low", "lwt", "race", "smoke", "ftv")], insurance = MASS::Insurance,
  chicks = subset(ChickWeight, Time %in% c(0, 6, 12, 21))
)

# R's `qtukey` stops at the fourth digit, so the critical value is found again from its `ptukey`. That
# is right to about the ninth decimal, which sets the tolerance and the floor of the p-values.
critical <- function(level, k, df) uniroot(function(q) ptukey(q, k, df) - level, c(0, 50), tol = 1e-12)$root
figures <- function(code, names) sprintf("flatten(fields(%s, %s))", code, literal(I(names)))

means_case <- function(options, grid, tolerance = 1e-9, ...) {
  rows <- as.data.frame(confint(grid, ...))
  last <- ncol(rows)
  code <- sprintf("marginal_means(m, %s)", options)
  case(figures(code, c("estimate", "std_error", "low", "high")), unlist(rows[last - c(4, 3, 1, 0)]), tolerance)
}

# emmeans takes the later level from the earlier one, and TukeyHSD the earlier from the later.
pairs_case <- function(options, grid, k, level = 0.95, tolerance = 1e-9) {
  rows <- summary(pairs(grid))
  margins <- rows$SE / sqrt(2) * vapply(rows$df, function(df) if (is.na(df)) NA else critical(level, k, df), 0)
  statements <<- c(statements, sprintf("a = tukey(m, %s);", options))
  case("a.estimate", I(-rows$estimate), tolerance)
  case("concat(a.high - a.estimate, a.estimate - a.low)", rep(margins, 2), max(tolerance, 1e-7))
  case("a.p", I(rows$p.value), max(tolerance, 1e-7), floor = 1e-8)
}

# One category with unequal groups, and a balanced design, in which the two agree.
hsd_case <- function(term, fit, k) {
  rows <- TukeyHSD(fit, term)[[1]]
  statements <<- c(statements, sprintf('a = tukey(m, "%s");', term))
  case("a.contrast", I(rownames(rows)))
  case("a.estimate", I(rows[, "diff"]))
  case("concat(a.low, a.high)", c(rows[, c("lwr", "upr")]), 1e-5)
  case("a.p", I(rows[, "p adj"]), 1e-7, floor = 1e-8)
}
fit_in_jme('lm(feeds, "weight ~ feed")')
hsd_case("feed", aov(weight ~ feed, feeds))
fit_in_jme('lm(breaks, "breaks ~ wool * tension")')
for (term in c("wool", "tension", "wool:tension")) hsd_case(term, aov(breaks ~ wool * tension, breaks))

fit_in_jme('lm(moore, "conformity ~ fcategory * partner.status + fscore", weights: "fscore", reference: {fcategory: "low"})')
fit <- lm(conformity ~ fcategory * partner.status + fscore, moore, weights = fscore)
means_case('"fcategory"', emmeans(fit, "fcategory"))
means_case('["partner.status", "fcategory"], level: 0.9', emmeans(fit, ~ partner.status * fcategory), level = 0.9)
means_case('"fcategory", by: "partner.status"', emmeans(fit, ~ fcategory | partner.status))
means_case('"partner.status", at: {fcategory: ["low", "high"], fscore: 50}',
  emmeans(fit, "partner.status", at = list(fcategory = c("high", "low"), fscore = 50)))
pairs_case('"fcategory", level: 0.99', emmeans(fit, "fcategory"), 3, 0.99)
pairs_case('"fcategory", by: "partner.status"', emmeans(fit, ~ fcategory | partner.status), 3)

# Gaps, functions of numbers, and a response that can be undone.
fit_in_jme('lm(air, "log(Ozone) ~ factor(Month) * log(Wind) + poly(Temp, 2)")')
whole <- na.omit(air)
fit <- lm(log(Ozone) ~ factor(Month) * log(Wind) + poly(Temp, 2), whole)
means_case('"Month"', emmeans(fit, "Month"))
means_case('"factor(Month)", type: "response"', emmeans(fit, "Month"), type = "response")
means_case('"Temp", by: "Month", at: {Temp: [60, 90]}', emmeans(fit, ~ Temp | Month, at = list(Temp = c(60, 90))))
pairs_case('"Month", by: "Wind", at: {Wind: [5, 15]}', emmeans(fit, ~ Month | Wind, at = list(Wind = c(5, 15))), 5)

# A number with two values counts as a category.
fit_in_jme('lm(cars, "sqrt(mpg) ~ 0 + factor(cyl) + am * wt + I(wt^2)")')
fit <- lm(sqrt(mpg) ~ 0 + factor(cyl) + am * wt + I(wt^2), cars)
means_case('"cyl", type: "response"', emmeans(fit, "cyl"), type = "response")
means_case('"am"', emmeans(fit, "am"))

# An empty cell, and an interaction that is confounded with the blocks.
fit_in_jme('lm(cars, "mpg ~ factor(cyl) * factor(gear) + wt")')
fit <- lm(mpg ~ factor(cyl) * factor(gear) + wt, cars)
means_case('"cyl"', emmeans(fit, "cyl"))
means_case('"cyl:gear"', emmeans(fit, ~ cyl * gear))
pairs_case('"gear"', emmeans(fit, "gear"), 3)
pairs_case('"cyl", by: "gear"', emmeans(fit, ~ cyl | gear), 3)
fit_in_jme('lm(npk, "yield ~ block + N * P * K")')
fit <- lm(yield ~ block + N * P * K, npk)
for (terms in list("N", "block", c("N", "P"), c("N", "P", "K"))) means_case(literal(terms), emmeans(fit, terms, nesting = NULL))
pairs_case('["N", "P", "K"]', emmeans(fit, ~ N * P * K, nesting = NULL), 8)

# Robust errors, and absorbed effects.
fit_in_jme('lm(quine, "Days ~ Age + Eth", errors: "HC3")')
grid <- emmeans(lm(Days ~ Age + Eth, quine), "Age", vcov. = vcovHC)
means_case('"Age"', grid)
pairs_case('"Age"', grid, 4)
fit_in_jme('lm(chicks, "weight ~ factor(Time) * Diet | Chick")')
fit <- lm(weight ~ Chick + factor(Time) * Diet, chicks)
pairs_case('"Time", by: "Diet"', emmeans(fit, ~ Time | Diet, nesting = NULL), 4)
case('tukey(m, "Diet").estimate', rep(NA, 6))

fit_in_jme('glm(births, "low ~ lwt + factor(race) * smoke", "binomial")')
fit <- converged(low ~ lwt + factor(race) * smoke, binomial, births)
means_case('"race"', emmeans(fit, "race"), 1e-7)
means_case('"race", by: "smoke", type: "response"', emmeans(fit, ~ race | smoke), 1e-7, type = "response")
pairs_case('"race"', emmeans(fit, "race"), 3, tolerance = 1e-7)

fit_in_jme('glm(insurance, "Claims ~ Group + Age + offset(log(Holders))", "poisson")')
fit <- converged(Claims ~ Group + Age + offset(log(Holders)), poisson, insurance)
means_case('"Age", type: "response"', emmeans(fit, "Age", offset = mean(log(insurance$Holders))), 1e-7, type = "response")
means_case('"Age", type: "response", at: {Holders: 100}', emmeans(fit, "Age", offset = log(100)), 1e-7, type = "response")

# An estimated dispersion has degrees of freedom. The inverse link turns an interval round.
fit_in_jme('glm(air, "Ozone ~ factor(Month) + Wind", "gamma")')
fit <- converged(Ozone ~ factor(Month) + Wind, Gamma, whole)
means_case('"Month", type: "response"', emmeans(fit, "Month", df = df.residual(fit)), 1e-7, type = "response")

# A level that separates has no finite mean, and the others are those of a fit without it.
fit_in_jme('glm(births, "low ~ lwt + factor(ftv)", "binomial")')
rows <- summary(emmeans(converged(low ~ lwt + factor(ftv), binomial, subset(births, ftv != 6)), "ftv", at = list(lwt = mean(births$lwt))))
case(figures('marginal_means(m, "ftv")', c("estimate", "std_error")), c(rows$emmean, NA, rows$SE, NA), 1e-7)

statements <- c(statements, paste("// notice:", c(
  sprintf("the effect of `%s` depends on", c("wool", "tension", "fcategory", "partner.status", "cyl", "gear")),
  "is 0 in every row", "1 mean cannot be estimated", "2 differences cannot", "`N1:P1:K1` is collinear"
)))
finish()
