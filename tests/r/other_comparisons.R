# Comparisons of mixed models and of Cox models, and the marginal means of mixed models. The data are
# from lme4 (`sleepstudy`), MASS (`oats`) and survival (`veteran`).
source("cases.R")
source("model_helpers.R")
library(lme4)
library(survival)
library(emmeans)
emm_options(msg.interaction = FALSE, lmer.df = "satterthwaite")

# Some plots are left out, to unbalance the design.
real(
  sleep = sleepstudy, oats = MASS::oats[-c(2, 7, 8, 30, 41, 42, 43, 66), ],
  veteran = veteran[c("time", "status", "trt", "celltype", "karno", "age")]
)

# lme4 stops early by default.
tight <- lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-11))
compared <- function(smaller, larger, answer) {
  case(sprintf('fields(anova(%s, %s), ["df", "statistic", "p"])', smaller, larger), as.double(answer), 1e-5)
}
two_mixed <- function(data, smaller, larger) {
  formulas <- c(smaller, larger)
  is_mixed <- grepl("|", formulas, fixed = TRUE)
  fits <- lapply(1:2, function(i) {
    formula <- as.formula(formulas[i])
    if (is_mixed[i]) lmer(formula, get(data), REML = FALSE, control = tight) else lm(formula, get(data))
  })
  codes <- sprintf('%s(%s, "%s")', ifelse(is_mixed, "lmer", "lm"), data, formulas)
  compared(codes[1], codes[2], anova(fits[[2]], fits[[1]])[2, c("Df", "Chisq", "Pr(>Chisq)")])
}
two_mixed("sleep", "Reaction ~ 1 + (Days | Subject)", "Reaction ~ Days + (Days | Subject)")
two_mixed("sleep", "Reaction ~ Days + (1 | Subject)", "Reaction ~ Days + (Days | Subject)")
two_mixed("sleep", "Reaction ~ Days + (Days || Subject)", "Reaction ~ Days + (Days | Subject)")
two_mixed("oats", "Y ~ N + (1 | B)", "Y ~ N * V + (1 | B / V)")
two_mixed("oats", "Y ~ N", "Y ~ N + (1 | B)")

two_cox <- function(smaller, larger) {
  formulas <- paste("Surv(time, status) ~", c(smaller, larger))
  fits <- lapply(formulas, function(formula) coxph(as.formula(formula), veteran))
  codes <- sprintf('cox(veteran, "%s")', formulas)
  compared(codes[1], codes[2], anova(fits[[1]], fits[[2]])[2, c(3, 2, 4)])
}
two_cox("karno", "karno + celltype")
two_cox("age + strata(trt)", "poly(age, 3) + karno + strata(trt)")

statements <- c(statements, 'm = lmer(oats, "Y ~ N + V + (1 | B / V)");')
fit <- lmer(Y ~ N + V + (1 | B / V), oats, control = tight)
for (term in c("V", "N")) {
  grid <- emmeans(fit, term)
  code <- sprintf('flatten(fields(marginal_means(m, "%s"), ["estimate", "std_error", "low", "high"]))', term)
  case(code, unlist(as.data.frame(grid)[c(2, 3, 5, 6)]), 1e-5)
  # emmeans takes the later level from the earlier one.
  rows <- summary(pairs(grid), infer = TRUE)
  code <- sprintf('flatten(fields(tukey(m, "%s"), ["estimate", "low", "high", "p"]))', term)
  case(code, with(rows, c(-estimate, -upper.CL, -lower.CL, p.value)), 1e-5, floor = 1e-8)
}

# Each fixed term of an unbalanced split plot.
split_plot <- lmerTest::lmer(Y ~ N * V + (1 | B / V), oats, control = tight)
code <- 'anova(lmer(oats, "Y ~ N * V + (1 | B / V)"), type: %d)'
third <- anova(split_plot, type = 3)
case(sprintf('to_matrix(drop(%s, "term"))', sprintf(code, 3)), as.matrix(third[c("NumDF", "DenDF", "F value", "Pr(>F)")]), 1e-5)
second <- car::Anova(split_plot)
case(paste0(sprintf(code, 2), ".statistic"), second$Chisq / second$Df, 1e-5)
case(paste0(sprintf(code, 1), ".statistic"), anova(as(split_plot, "lmerMod"))[["F value"]], 1e-5)
finish()
