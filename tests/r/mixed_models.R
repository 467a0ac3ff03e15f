# The data sets are those of the R package lme4, and `Orthodont` is nlme's. The degrees of freedom are
# lmerTest's. lme4's optimiser stops at about four digits by default, so its tolerance is tightened.
source("cases.R")
suppressMessages(library(lmerTest))
tight <- lmerControl(
  optimizer = "bobyqa", optCtrl = list(rhoend = 1e-13, maxfun = 1e5), calc.derivs = FALSE,
  check.conv.singular = "ignore", check.rankX = "silent.drop.cols", check.scaleX = "ignore"
)
plain <- function(data) {
  data.frame(lapply(data, function(x) if (is.factor(x)) as.character(x) else x))
}
set.seed(17)
given(sleep = plain(sleepstudy), penicillin = plain(Penicillin), pastes = plain(Pastes[1:3]))
given(dyestuff = plain(Dyestuff), dyestuff2 = plain(Dyestuff2), teeth = plain(nlme::Orthodont))
given(cake = plain(lme4::cake[c("replicate", "recipe", "temp", "angle")]))
given(uneven = within(sleep[sort(sample(180, 110)), ], {
  w <- round(runif(110, 0.2, 4), 1)
  phase <- c("early", "middle", "late")[Days %/% 4 + 1]
  Reaction[c(3, 40)] <- NA; Days[c(40, 77)] <- NA; Subject[9] <- NA; w[15] <- NA
}))
given(some_plates = sort(sample(0:143, 70)), some_casks = sort(sample(0:59, 44)))
given(fresh = data.frame(Days = c(0.5, 12, 3), Subject = c("372", "308", "999")))

near <- function(code, answer, ...) case(code, answer, tolerance = 1e-5, ...)

# Fits once in JME, and compares every field. `rows` puts lme4's variances in the formula's order.
model <- function(code, fit, rows = NULL) {
  statements <<- c(statements, sprintf("m = %s;", code))
  s <- coef(summary(fit))
  near('to_matrix(drop_missing(drop(m.coefficients, "term", "p")))', unname(s[, c(1, 2, 4), drop = FALSE]))
  near("drop_missing(table(df: m.coefficient_df)).df", I(s[, "df"]))
  # Far out in the tail, a p-value magnifies any error in its statistic, and its logarithm does not.
  near("log(drop_missing(m.coefficients).p)", I(log(s[, 5])))
  parts <- as.data.frame(VarCorr(fit))
  variances <- parts$vcov[is.na(parts$var2)]
  if (!is.null(rows)) variances <- variances[c(rows, length(variances))]
  near("m.variances.variance", ifelse(variances < 1e-10, 0, variances))
  if (any(!is.na(parts$var2))) near("m.correlations.correlation", I(parts$sdcor[!is.na(parts$var2)]), floor = 1e-6)
  near("m.sigma", sigma(fit))
  case("[m.log_likelihood, m.aic]", c(logLik(fit), AIC(fit)))
  case("[m.n, m.dropped]", c(nobs(fit), length(attr(fit@frame, "na.action"))))
  case("[m.singular, m.converged]", c(isSingular(fit), TRUE))
  near("concat(head(m.fitted, 3), tail(m.residuals, 3))", c(head(fitted(fit), 3), tail(residuals(fit), 3)))
  invisible(fit)
}
both <- function(data, formula, reml = TRUE, rows = NULL, source = deparse(substitute(data))) {
  fit <- eval(bquote(lmer(.(as.formula(formula)), data, REML = .(reml), control = tight)))
  model(sprintf('lmer(%s, "%s", reml: %s)', source, formula, tolower(reml)), fit, rows)
}

fit <- both(sleep, "Reaction ~ Days + (Days | Subject)")
near('to_matrix(drop(m.modes.Subject, "Subject"))', unname(as.matrix(ranef(fit)$Subject)), floor = 1e-5)
case("m.modes.Subject.Subject", rownames(ranef(fit)$Subject))
near("predict(m, fresh)", predict(fit, fresh, allow.new.levels = TRUE))
both(sleep, "Reaction ~ Days + (Days | Subject)", reml = FALSE)
both(sleep, "Reaction ~ Days + (Days || Subject)")
both(sleep, "log(Reaction) ~ poly(Days, 2) + (poly(Days, 2) | Subject)")
both(sleep, "Reaction ~ 1 + offset(10 * Days) + (0 + Days | Subject)")
both(sleep, "Reaction ~ Days + I(2 * Days) + I(Days^2) + (1 | Subject)")
case("is_missing(m.coefficients.estimate)", c(FALSE, FALSE, TRUE, FALSE))

both(dyestuff, "Yield ~ 1 + (1 | Batch)")
both(dyestuff, "Yield ~ 1 + (1 | Batch)", reml = FALSE)
both(dyestuff2, "Yield ~ 1 + (1 | Batch)")
both(dyestuff2, "Yield ~ 1 + (1 | Batch)", reml = FALSE)
both(penicillin, "diameter ~ 1 + (1 | plate) + (1 | sample)")
fit <- both(penicillin[some_plates + 1, ], "diameter ~ 1 + (1 | sample) + (1 | plate)", rows = 2:1, source = "penicillin[some_plates]")
near('m.modes.sample["(Intercept)"]', ranef(fit)$sample[[1]])
both(pastes, "strength ~ 1 + (1 | batch / cask)", rows = 2:1)
both(pastes[some_casks + 1, ], "strength ~ 1 + (1 | batch / cask)", reml = FALSE, rows = 2:1, source = "pastes[some_casks]")
both(cake, "angle ~ recipe * factor(temp) + (1 | recipe:replicate)")
both(cake, "angle ~ recipe + temp + (1 | recipe:replicate) + (1 | replicate) + (1 | temp)")
both(teeth, "distance ~ age * Sex + (age | Subject)")

fit <- both(uneven, "Reaction ~ Days + (Days | Subject)")
near("vcov(m)", unname(as.matrix(vcov(fit))))
near('to_matrix(select(confint(m, level: 0.9), "low", "high"))', unname(as.matrix(
  contest(fit, diag(2), joint = FALSE, level = 0.9)[c("lower", "upper")])))
near('to_matrix(predict(m, fresh, type: "population", interval: "confidence"))', unname(as.matrix(
  contest(fit, cbind(1, fresh$Days), joint = FALSE)[c("Estimate", "lower", "upper")])))
for (reml in c(TRUE, FALSE)) model(
  sprintf('lmer(uneven, "Reaction ~ Days + (Days | Subject)", weights: .w, reml: %s)', tolower(reml)),
  lmer(Reaction ~ Days + (Days | Subject), uneven, weights = w, REML = reml, control = tight)
)
releveled <- transform(uneven, phase = relevel(factor(phase), "middle"))
model(
  'lmer(uneven, "Reaction ~ phase + (phase | Subject)", reference: {phase: "middle"})',
  lmer(Reaction ~ phase + (phase | Subject), releveled, control = tight)
)

fit <- lmer(Reaction ~ phase + (1 | Subject), uneven, control = tight)
statements <- c(statements, 'm = lmer(uneven, "Reaction ~ phase + (1 | Subject)");')
means <- emmeans::emmeans(fit, "phase", lmer.df = "satterthwaite")
near('to_matrix(select(marginal_means(m, "phase"), "estimate", "std_error", "low", "high"))',
  unname(as.matrix(summary(means)[c("emmean", "SE", "lower.CL", "upper.CL")])))
near('tukey(m, "phase").estimate', -summary(pairs(means))$estimate)

# `anova` refits both by maximum likelihood.
formulas <- c("Reaction ~ 1 + (1 | Subject)", "Reaction ~ Days + (Days | Subject)")
test <- anova(
  lmer(formulas[1], sleep, REML = FALSE, control = tight), lmer(formulas[2], sleep, REML = FALSE, control = tight)
)
code <- sprintf('anova(lmer(sleep, "%s"), lmer(sleep, "%s"))', formulas[1], formulas[2])
case(sprintf('fields(%s, ["statistic", "df"])', code), c(test$Chisq[2], test$Df[2]))

statements <- c(statements, "// notice: has not seen", "// notice: `I(2 * Days)` is collinear with `Days`")
finish()
