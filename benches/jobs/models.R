# Usage: Rscript models.R JOB FILE. The twin of models.jme.
job <- commandArgs(TRUE)[1]
t <- read.csv(commandArgs(TRUE)[2])
suppressMessages(library(lme4))
library(survival)
m <- as.matrix(t)
set.seed(1)
start <- Sys.time()
figure <- switch(job,
  lmer_intercepts = sigma(lmer(y ~ x1 + (1 | g), t)),
  lmer_slopes = sigma(lmer(y ~ x1 + (x1 | g), t)),
  lmer_crossed = sigma(lmer(y ~ x1 + (1 | g) + (1 | h), t)),
  cox = sum(abs(coef(coxph(Surv(time, event) ~ ., t)))),
  kmeans = suppressWarnings(kmeans(m, 8))$totss,
  arima_long = arima(t$y, c(2, 0, 1))$sigma2,
  arima_seasonal = arima(t$y, c(0, 1, 1), list(order = c(0, 1, 1), period = 12))$sigma2,
  glm = deviance(glm(y ~ x1 + factor(g), poisson, t))
)
cat(as.numeric(Sys.time() - start, units = "secs"), sprintf("%.3e", figure), "\n")
