# Usage: Rscript matrices.R JOB FILE. The twin of matrices.jme.
job <- commandArgs(TRUE)[1]
t <- read.csv(commandArgs(TRUE)[2])
m <- as.matrix(t)
start <- Sys.time()
figure <- switch(job,
  cor = sum(abs(cor(m))),
  spearman = sum(abs(cor(m, method = "spearman"))),
  lm = sum(coef(summary(lm(y ~ x + factor(level), t)))[, "Std. Error"]),
  svd = sum(svd(m)$d)
)
cat(as.numeric(Sys.time() - start, units = "secs"), sprintf("%.9e", figure), "\n")
