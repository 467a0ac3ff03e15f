# Tables of variance and comparisons of models. The data are from R's `datasets`, from MASS (`quine`,
# `birthwt`, `Insurance`) and from carData (`Moore`).
source("cases.R")
source("model_helpers.R")
library(car)
library(sandwich)

real(
  cars = mtcars[c("mpg", "cyl", "gear", "am", "wt", "hp", "carb")], npk = npk, moore = Moore,
  air = airquality[c("Ozone", "Solar.R", "Wind", "Temp", "Month")], quine = MASS::quine,
  births = MASS::birthwt[c("low", "lwt", "race", "smoke", "ftv")],
  insurance = MASS::Insurance, chicks = subset(ChickWeight, Time %in% c(0, 6, 12, 21))
)

# Compares a table. `rows` has the columns df, sum_squares, statistic and p, and the terms as names.
table_case <- function(code, rows, ...) {
  rows <- rows[!rownames(rows) %in% c("(Intercept)", "NULL"), , drop = FALSE]
  statements <<- c(statements, sprintf("a = %s;", code))
  case("a.term", I(trimws(rownames(rows))))
  case('fields(a, ["df", "sum_squares", "statistic", "p"]) |> flatten', I(as.double(unlist(rows))), ...)
}

# Fits with contrasts that sum to zero, which type 3 needs and the other types do not notice.
sum_coded <- function(fit) {
  old <- options(contrasts = c("contr.sum", "contr.poly"))
  on.exit(options(old))
  fit
}

linear <- function(formula, data, options = "", types = 1:3, ...) {
  fit_in_jme(sprintf('lm(%s, "%s"%s)', data, formula, options))
  fit <- sum_coded(eval(bquote(lm(.(as.formula(formula)), .(as.name(data)), ..(list(...))), splice = TRUE)))
  for (type in types) {
    rows <- if (type == 1) anova(fit) else suppressMessages(Anova(fit, type = type))
    rows[rows$Df == 0, "Sum Sq"] <- 0
    table_case(sprintf("anova(m, type: %d)", type), rows[c("Df", "Sum Sq", "F value", "Pr(>F)")])
  }
}

linear("conformity ~ fcategory * partner.status", "moore")
linear("conformity ~ fcategory * partner.status", "moore", ', reference: {fcategory: "medium"}')
linear("conformity ~ fcategory * partner.status + fscore", "moore", ', weights: "fscore"', weights = quote(fscore))
linear("conformity ~ fcategory / fscore", "moore")
linear("conformity ~ partner.status / fcategory", "moore")
linear("conformity ~ 0 + fcategory", "moore")
linear("log(Days + 1) ~ Eth * Sex * Age", "quine")
linear("Ozone ~ poly(Temp, 2) + factor(Month) * Wind + Solar.R + offset(Wind)", "air")
linear("mpg ~ 1", "cars", types = 1)
# An empty cell, and an interaction that is confounded with the blocks.
linear("mpg ~ factor(cyl) * factor(gear) + wt", "cars", types = 1:2)
linear("yield ~ block + N * P * K", "npk", types = 1:2)

# With no intercept, R's test of type 2 for the first category depends on the baseline of the second.
fit_in_jme('lm(moore, "conformity ~ 0 + fcategory + partner.status")')
rows <- Anova(lm(conformity ~ fcategory + partner.status, moore))
table_case("anova(m, type: 2)", rows[c("Df", "Sum Sq", "F value", "Pr(>F)")])

# Absorbed effects come first, and have no row.
fit_in_jme('lm(chicks, "weight ~ factor(Time) + I(Time^2):Diet | Chick")')
fit <- lm(weight ~ Chick + factor(Time) + I(Time^2):Diet, chicks)
table_case("anova(m)", anova(fit)[-1, c("Df", "Sum Sq", "F value", "Pr(>F)")])
fit_in_jme('lm(quine, "Days ~ Eth * Sex | Age + Lrn")')
fit <- sum_coded(lm(Days ~ Age + Lrn + Eth * Sex, quine))
for (type in 2:3) {
  rows <- Anova(fit, type = type)[c("Df", "Sum Sq", "F value", "Pr(>F)")]
  table_case(sprintf("anova(m, type: %d)", type), rows[!rownames(rows) %in% c("Age", "Lrn"), ])
}

# R's refits stop early unless they are told otherwise, and both sides iterate.
tight <- glm.control(epsilon = 1e-12, maxit = 100)
generalized <- function(code, fit, is_estimated = FALSE, types = 1:3) {
  fit_in_jme(code)
  for (type in types) {
    rows <- suppressWarnings(
      if (type == 1) anova(fit, test = if (is_estimated) "F" else "Chisq")
      else Anova(fit, type = type, test.statistic = if (is_estimated) "F" else "LR")
    )
    rows <- rows[rownames(rows) != "Residuals", ]
    size <- rows[[intersect(c("Deviance", "Sum Sq", "LR Chisq"), names(rows))]]
    statistic <- if (is_estimated) rows[[intersect(c("F", "F value", "F values"), names(rows))]] else size
    rows <- data.frame(rows$Df, size, statistic, rows[[ncol(rows)]], row.names = rownames(rows))
    rows["Residuals", ] <- c(df.residual(fit), deviance(fit), NA, NA)
    table_case(sprintf("anova(m, type: %d)", type), rows, tolerance = 1e-6)
  }
}

generalized(
  'glm(births, "low ~ lwt + factor(race) * factor(smoke)", "binomial")',
  sum_coded(glm(low ~ lwt + factor(race) * factor(smoke), binomial, births, control = tight))
)
# One level separates.
generalized(
  'glm(births, "low ~ lwt + factor(ftv)", "binomial")',
  suppressWarnings(glm(low ~ lwt + factor(ftv), binomial, births, control = tight))
)
generalized(
  'glm(insurance, "Claims ~ District + Group * Age + offset(log(Holders))", "poisson")',
  sum_coded(glm(Claims ~ District + Group * Age + offset(log(Holders)), poisson, insurance, control = tight))
)
generalized(
  'glm(insurance, "cbind(Claims, Holders - Claims) ~ District + Age", "quasibinomial")',
  glm(cbind(Claims, Holders - Claims) ~ District + Age, quasibinomial, insurance, control = tight), TRUE
)
generalized(
  'glm(quine, "Days ~ Eth * Age + Sex", "quasipoisson")',
  sum_coded(glm(Days ~ Eth * Age + Sex, quasipoisson, quine, control = tight)), TRUE
)
generalized(
  'glm(air, "Ozone ~ Wind * Temp", "gamma", link: "log")',
  glm(Ozone ~ Wind * Temp, Gamma("log"), air, control = glm.control(1e-15, 100)), TRUE
)
generalized(
  'glm(cars, "carb ~ factor(cyl) * factor(gear)", "poisson")',
  glm(carb ~ factor(cyl) * factor(gear), poisson, cars, control = glm.control(1e-10)), types = 1:2
)
generalized(
  'glm(quine, "Days ~ Eth * Age + Sex", "negative_binomial")',
  sum_coded(MASS::glm.nb(Days ~ Eth * Age + Sex, quine, control = tight))
)

# Robust errors give Wald tests. Only the terms are compared, since the last row has no sum.
robust <- function(code, fit, covariance, types = 2:3) {
  df <- df.residual(fit)
  fit_in_jme(code)
  for (type in types) {
    rows <- suppressMessages(Anova(fit, type = type, vcov. = covariance(fit)))
    rows <- rows[rownames(rows) != "Residuals", ]
    rows <- data.frame(rows$Df, NA, rows$F, pf(rows$F, rows$Df, df, lower.tail = FALSE), row.names = rownames(rows))
    rows["Residuals", ] <- c(df, NA, NA, NA)
    table_case(sprintf("anova(m, type: %d)", type), rows)
  }
}
for (formula in c("Eth * Sex * Age", "Eth / Age + Lrn", "0 + Eth * Age")) {
  robust(
    sprintf('lm(quine, "Days ~ %s", errors: "HC3", reference: {Age: "F2"})', formula),
    sum_coded(lm(as.formula(paste("Days ~", formula)), quine)), vcovHC, types = if (startsWith(formula, "0")) 3 else 2:3
  )
}
robust(
  'lm(chicks, "weight ~ Diet * poly(Time, 2)", cluster: "Chick")',
  sum_coded(lm(weight ~ Diet * poly(Time, 2), chicks)), function(fit) vcovCL(fit, chicks$Chick)
)
# The last term of a sequence is tested after all the others, as it is by type 2.
case("anova(m).p[2]", local({
  fit <- lm(weight ~ Diet * poly(Time, 2), chicks)
  pf(suppressMessages(Anova(fit, vcov. = vcovCL(fit, chicks$Chick)))$F[3], 6, df.residual(fit), lower.tail = FALSE)
}))
fit <- converged(Days ~ Eth * Age, poisson, quine)
rows <- suppressMessages(Anova(fit, vcov. = sandwich(fit), test.statistic = "Wald"))
case('take(anova(glm(quine, "Days ~ Eth * Age", "poisson", errors: "HC0"), type: 2).p, 3)', rows[[3]], 1e-7)

# Two models. Each is tried in both orders.
compared <- function(smaller, larger, answer, ...) {
  for (pair in list(c(smaller, larger), c(larger, smaller))) {
    case(sprintf('fields(anova(%s, %s), ["df", "statistic", "p"])', pair[1], pair[2]), as.double(answer), ...)
  }
}
two_linear <- function(data, smaller, larger, in_r = c(smaller, larger)) {
  fits <- lapply(in_r, function(formula) lm(as.formula(formula), get(data)))
  codes <- sprintf('lm(%s, "%s")', data, c(smaller, larger))
  compared(codes[1], codes[2], anova(fits[[1]], fits[[2]])[2, c("Df", "F", "Pr(>F)")])
}
two_linear("cars", "mpg ~ wt", "mpg ~ wt * factor(cyl)")
two_linear("cars", "mpg ~ hp + cyl", "mpg ~ poly(hp, 3) + factor(cyl)")
two_linear("cars", "mpg ~ I(wt + hp / 100)", "mpg ~ wt + hp")
two_linear("cars", "mpg ~ hp + offset(-3 * wt)", "mpg ~ hp + wt")
two_linear("cars", "mpg ~ 0 + wt", "mpg ~ wt + factor(cyl) * factor(gear)")
two_linear("air", "Ozone ~ Wind", "Ozone ~ Wind + Temp")
two_linear("chicks", "weight ~ Time + Diet", "weight ~ Time | Chick", c("weight ~ Time + Diet", "weight ~ Time + Chick"))
two_linear("chicks", "weight ~ Time | Diet", "weight ~ Time:Diet | Chick", c("weight ~ Time + Diet", "weight ~ Time:Diet + Chick"))
compared(
  'lm(cars, "mpg ~ wt", weights: "hp")', 'lm(cars, "mpg ~ wt + am", weights: "hp")',
  anova(lm(mpg ~ wt, cars, weights = hp), lm(mpg ~ wt + am, cars, weights = hp))[2, c("Df", "F", "Pr(>F)")]
)
for (family in c("poisson", "quasipoisson")) {
  codes <- sprintf('glm(quine, "Days ~ %s", "%s")', c("Eth", "Eth + Sex + Lrn"), family)
  fits <- lapply(c(Days ~ Eth, Days ~ Eth + Sex + Lrn), glm, family, quine, control = tight)
  rows <- anova(fits[[1]], fits[[2]], test = if (family == "poisson") "Chisq" else "F")
  compared(codes[1], codes[2], rows[2, c(3, ncol(rows) - 1, ncol(rows))], 1e-6)
}
fits <- lapply(c(Days ~ Eth, Days ~ Eth + Age), function(formula) MASS::glm.nb(formula, quine, control = tight))
compared(
  'glm(quine, "Days ~ Eth", "negative_binomial")', 'glm(quine, "Days ~ Eth + Age", "negative_binomial")',
  anova(fits[[1]], fits[[2]])[2, 6:8], 1e-6
)
rows <- lmtest::waldtest(lm(mpg ~ wt, cars), lm(mpg ~ wt + factor(cyl), cars), vcov = vcovHC)
compared('lm(cars, "mpg ~ wt")', 'lm(cars, "mpg ~ wt + factor(cyl)", errors: "HC3")', rows[2, 2:4])

curve <- function(formula, start) nls(formula, cars, start, nls.control(tol = 1e-7))
larger <- curve(mpg ~ a * wt^b + c * hp, list(a = 40, b = -0.7, c = 0))
code <- 'nls(cars, "mpg ~ a * wt^b + c * hp", start: {a: 40, b: -0.7, c: 0})'
compared(
  'nls(cars, "mpg ~ a * wt^b", start: {a: 40, b: -0.7})', code,
  anova(curve(mpg ~ a * wt^b, list(a = 40, b = -0.7)), larger)[2, c(3, 5, 6)], 1e-7
)
compared('lm(cars, "mpg ~ I(1 / wt) + hp - 1")', code, anova(curve(mpg ~ a / wt + c * hp, list(a = 40, c = 0)), larger)[2, c(3, 5, 6)], 1e-7)

statements <- c(statements, paste("// notice:", c(
  "is 0 in every row", "`N1:P1:K1` is collinear", "`I(Time^2):Diet4` is collinear", "predicted perfectly",
  "gives Wald tests"
)))
finish()
