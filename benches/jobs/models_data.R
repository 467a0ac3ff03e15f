# Usage: Rscript models_data.R JOB FILE. Writes the data of one job of models.jme.
job <- commandArgs(TRUE)[1]
set.seed(1)
draws <- function(n, width) as.data.frame(matrix(rnorm(n * width), n, dimnames = list(NULL, paste0("x", 1:width))))
effects <- function(groups, spread) rnorm(max(groups), sd = spread)[groups]
t <- switch(sub("_.*", "", job),
  lmer = within(draws(1e5, 1), {
    g <- sample(2000, 1e5, TRUE)
    h <- sample(100, 1e5, TRUE)
    y <- effects(g, 1) + (1 + effects(g, 0.5)) * x1 + effects(h, 0.3) + rnorm(1e5)
  }),
  cox = within(draws(1e5, 10), {
    time <- ceiling(365 * rexp(1e5, exp(0.5 * x1 - 0.3 * x2)))
    event <- rbinom(1e5, 1, 0.7)
  }),
  kmeans = draws(1e6, 5) + matrix(rnorm(8 * 5, sd = 3), 8)[sample(8, 1e6, TRUE), ],
  arima = data.frame(y = as.vector(if (job == "arima_long") {
    arima.sim(list(ar = c(0.6, -0.2), ma = 0.4), 1e5)
  } else {
    diffinv(diffinv(arima.sim(list(ma = c(-0.4, rep(0, 10), -0.6, 0.24)), 1200), 12))
  })),
  glm = within(draws(2e4, 1), {
    g <- sample(500, 2e4, TRUE)
    y <- rpois(2e4, exp(1 + 0.2 * x1 + effects(g, 0.3)))
  })
)
write.csv(t, commandArgs(TRUE)[2], row.names = FALSE)
