# The data sets are those of the survival package, by Terry Therneau: lung, veteran, ovarian, aml,
# heart and kidney.
source("significance.R")
library(survival)

# Whole numbers are stored as integers, and factors as text, to keep the script short.
compact <- function(t) {
  data.frame(lapply(t, function(v) {
    if (is.factor(v)) as.character(v) else if (all(v == round(v), na.rm = TRUE)) as.integer(v) else v
  }))
}
given(
  lung = compact(with(survival::lung, data.frame(inst, time, status, age, sex, ecog = ph.ecog, loss = wt.loss))),
  veteran = compact(survival::veteran[c("trt", "celltype", "time", "status", "karno", "age")]),
  ovarian = compact(survival::ovarian),
  aml = compact(survival::aml),
  heart = compact(transform(survival::heart, age = round(age, 1), year = NULL)),
  kidney = compact(survival::kidney[c("id", "time", "status", "age", "sex", "disease")]),
  # The curve rests at a half, starts with a censored time, and has two times that differ by rounding.
  halves = data.frame(time = c(0, 0.3, 0.1 + 0.2, 2, 5, 1, 2, 3, 4), event = c(0L, 1L, 1L, 1L, 1L, 1L, 1L, 0L, 0L),
                      arm = rep(c("a", "b"), c(5, 4)))
)
# Names a JME result, so that it is computed once.
let <- function(name, code) statements <<- c(statements, sprintf("%s = %s;", name, code))
numbers <- function(x) I(as.double(x))

curve_case <- function(code, fit, whole = TRUE) {
  let("k", code)
  if (whole) {
    ours <- c(time = "time", at_risk = "n.risk", events = "n.event", survival = "surv", low = "lower", high = "upper")
    # R gives NaN for some of the limits where the curve is 0.
    for (name in names(ours)) case(paste0("k.curve.", name), numbers(replace(fit[[ours[name]]], is.nan(fit[[ours[name]]]), NA)))
  }
  medians <- rbind(summary(fit)$table)
  ours <- c(n = 1, events = 4, median = 7, low = 8, high = 9)
  for (name in names(ours)) case(paste0("k.groups.", name), numbers(medians[, ours[name]]))
}
curve_case("kaplan_meier(aml.time, aml.status)", survfit(Surv(time, status) ~ 1, aml))
for (scale in c("log", "log-log", "plain")) {
  curve_case(sprintf('kaplan_meier(aml.time, aml.status, by: aml.x, interval: "%s", level: 0.9)', scale),
             survfit(Surv(time, status) ~ x, aml, conf.type = scale, conf.int = 0.9))
  curve_case(sprintf('kaplan_meier(halves.time, halves.event, by: halves.arm, interval: "%s")', scale),
             survfit(Surv(time, event) ~ arm, halves, conf.type = scale))
}
curve_case("kaplan_meier(ovarian.futime, ovarian.fustat, by: ovarian.rx)", survfit(Surv(futime, fustat) ~ rx, ovarian))
curve_case("with(lung, kaplan_meier(.time, .status == 2, by: .ecog))", survfit(Surv(time, status) ~ ecog, lung), FALSE)
curve_case("with(veteran, kaplan_meier(.time, .status, by: .celltype))", survfit(Surv(time, status) ~ celltype, veteran), FALSE)

logrank_case <- function(code, test) {
  let("k", code)
  df <- sum(rowSums(cbind(test$exp)) > 0) - 1
  fields("k", list(statistic = test$chisq, df = df, p = pchisq(test$chisq, df, lower.tail = FALSE), n = sum(test$n)))
  case("k.groups.observed", numbers(rowSums(cbind(test$obs))))
  case("k.groups.expected", numbers(rowSums(cbind(test$exp))))
}
logrank_case("with(aml, logrank_test(.time, .status, .x))", survdiff(Surv(time, status) ~ x, aml))
logrank_case("with(lung, logrank_test(.time, .status == 2, .ecog))", survdiff(Surv(time, status) ~ ecog, lung))
logrank_case("with(lung, logrank_test(.time, .status == 2, .sex, strata: .inst))",
             survdiff(Surv(time, status) ~ sex + strata(inst), lung))
logrank_case("with(veteran, logrank_test(.time, .status, .celltype))", survdiff(Surv(time, status) ~ celltype, veteran))
logrank_case("with(ovarian, logrank_test(.futime, .fustat, .rx))", survdiff(Surv(futime, fustat) ~ rx, ovarian))
# The group 0 is never at risk at an event.
logrank_case("with(halves, logrank_test(.time, .event, [0, 1, 2, 1, 2, 1, 2, 1, 2]))",
             survdiff(Surv(time, event) ~ c(0, 1, 2, 1, 2, 1, 2, 1, 2), halves))

# R's tolerance is tightened, since by default it can stop with only six digits right.
tight <- coxph.control(eps = 1e-13, toler.chol = 1e-14, iter.max = 100)
cox_case <- function(data, formula, options = NULL, ..., unknown = NULL, tolerance = 1e-8) {
  let("m", sprintf("cox(%s)", paste(c(data, literal(sub("&", "&&", formula)), options), collapse = ", ")))
  fit <- eval(substitute(coxph(as.formula(formula), get(data), control = tight, model = TRUE, ...)))
  shown <- summary(fit)
  known <- function(v) numbers(replace(v, c(unknown, which(is.na(coef(fit)))), NA))
  case("m.coefficients.term", I(sub("TRUE", "true", names(coef(fit)))))
  case("m.coefficients.estimate", known(coef(fit)), tolerance)
  case("m.coefficients.std_error", known(sqrt(diag(vcov(fit)))), tolerance)
  case("m.coefficients.p", known(shown$coefficients[, "Pr(>|z|)"]), 100 * tolerance)
  case("m.hazard_ratios.high", known(shown$conf.int[, 4]), tolerance)
  # Where a coefficient runs away, R's count of the terms depends on how far it has run.
  df <- if (is.null(unknown)) shown$logtest[2] else length(coef(fit))
  fields("m", list(
    statistic = shown$logtest[1], df = df, log_likelihood = fit$loglik[2], n = fit$n, events = fit$nevent,
    concordance = shown$concordance[1], concordance_error = shown$concordance[2]
  ), tolerance)
  invisible(fit)
}
predict_case <- function(fit, data, rows) {
  new <- get(data)[rows, ]
  code <- sprintf("predict(m, %s[%s]", data, literal(I(rows - 1L)))
  case(paste0(code, ")"), numbers(predict(fit, new)), 1e-8)
  case(paste0(code, ', type: "response")'), numbers(predict(fit, new, type = "risk")), 1e-8)
  with_errors <- predict(fit, new, se.fit = TRUE)
  case(paste0(code, ', interval: "confidence").low'), numbers(with_errors$fit - qnorm(0.975) * with_errors$se.fit), 1e-8)
}

fit <- cox_case("lung", "Surv(time, status == 2) ~ age + sex + ecog + loss")
case("vcov(m)", unname(vcov(fit)), 1e-8)
case("confint(m, level: 0.9).low", numbers(confint(fit, level = 0.9)[, 1]), 1e-8)
case("m.aic", AIC(fit))
case("take(predict(m), 5)", numbers(predict(fit)[1:5]), 1e-8)
predict_case(fit, "lung", 1:6)
cox_case("lung", "Surv(time, status) ~ age * factor(sex)", 'ties: "breslow"', ties = "breslow")
fit <- cox_case("lung", "Surv(time, status == 2) ~ log(age) + factor(sex) + strata(inst)")
predict_case(fit, "lung", c(1:4, 156L))
cox_case("lung", "Surv(time / 365.25, status == 2) ~ age + I(age^2) + strata(sex, ecog)")
cox_case("lung", "Surv(time, status == 2) ~ age + sex", "cluster: .inst", cluster = inst)
fit <- cox_case("veteran", "Surv(time, status) ~ trt + celltype + karno")
predict_case(fit, "veteran", c(1L, 20L, 50L, 60L))
fit <- cox_case("veteran", "Surv(time, status) ~ celltype + offset(-karno / 30)")
# R centres the offset of the fitted rows, but that of new rows only if it is asked for their errors.
case("predict(m, head(veteran, 20))", numbers(predict(fit)[1:20]), 1e-8)
for (ties in c("efron", "breslow")) {
  option <- sprintf('ties: "%s"', ties)
  fit <- cox_case("veteran", "Surv(time, status) ~ karno + celltype", c("weights: veteran.age % 3 + 1", option),
                  weights = age %% 3 + 1, ties = ties)
  predict_case(fit, "veteran", c(1L, 20L))
  fit <- cox_case("veteran", "Surv(time, status) ~ karno + strata(trt)", c("weights: veteran.age / 50.0", option),
                  weights = age / 50, ties = ties)
  predict_case(fit, "veteran", c(1L, 120L))
  cox_case("heart", "Surv(start, stop, event) ~ age + surgery + transplant", option, ties = ties)
}
cox_case("heart", "Surv(start, stop, event) ~ age * transplant + strata(surgery)", c("weights: heart.id % 4 + 1", 'cluster: "id"'),
         weights = id %% 4 + 1, cluster = id)
cox_case("ovarian", "Surv(futime, fustat) ~ age + resid.ds + rx + ecog.ps")
compared <- anova(coxph(Surv(futime, fustat) ~ age, ovarian), coxph(Surv(futime, fustat) ~ age + resid.ds + rx + ecog.ps, ovarian))
fields('anova(cox(ovarian, "Surv(futime, fustat) ~ age"), m)', list(statistic = compared[2, 2], p = compared[2, 4]), 1e-8)
cox_case("aml", "Surv(time, status) ~ x")
cox_case("aml", "Surv(time, status) ~ x - 1")
case('cox(aml, "Surv(time, status) ~ x", reference: {x: "Nonmaintained"}).coefficients.estimate',
     numbers(coef(coxph(Surv(time, status) ~ relevel(factor(x), 2), aml, control = tight))), 1e-8)
case('cox(aml, "Surv(time, status) ~ 1").log_likelihood', coxph(Surv(time, status) ~ 1, aml)$loglik)
cox_case("kidney", "Surv(time, status) ~ age + sex + disease", "cluster: .id", cluster = id)

# Aliased terms: a combination of others, and one that is constant in each stratum.
cox_case("veteran", "Surv(time, status) ~ age + karno + I(age - karno) + trt")
cox_case("veteran", "Surv(time, status) ~ trt + karno + strata(trt)")

# Terms with no finite estimate. R follows them far enough for the others to reach their limits.
cox_case("ovarian", "Surv(futime, fustat) ~ I(futime > 700) + age + rx", unknown = 1, tolerance = 1e-6)
cox_case("veteran", 'Surv(time, status == 1 & celltype != "large") ~ karno + celltype', unknown = 2, tolerance = 1e-6)
cox_case("veteran", 'Surv(time, status == 1 & celltype != "adeno") ~ karno + celltype', unknown = 2:4, tolerance = 1e-6)
cox_case("veteran", "Surv(time, status) ~ karno + I(time < 5)", unknown = 2, tolerance = 1e-6)
statements <- c(statements, paste("// notice:", c(
  "took 2 in `status` as the event", "no estimate for `I(age - karno)`", "no estimate for `trt`",
  "no finite estimate for `I(futime > 700)true`", "no finite estimate for `celltypelarge`:",
  "no finite estimate for `celltypelarge`, `celltypesmallcell` and `celltypesquamous`",
  "no finite estimate for `I(time < 5)true`"
)))
finish()
