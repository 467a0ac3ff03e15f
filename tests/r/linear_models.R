source("cases.R")
set.seed(5)
n <- 36
given(t = data.frame(
  x = round(runif(n, 1, 9), 2), z = round(rnorm(n), 2), k = sample(c(4L, 6L, 10L), n, TRUE),
  g = rep(c("b", "c", "a"), 12), h = rep(c("u", "u", "v", "v"), 9), flag = runif(n) > 0.5,
  w = round(runif(n, 0.2, 3), 1), y = round(rexp(n) + seq_len(n) / 9, 2)
))
given(gaps = within(t, { x[c(2, 9)] <- NA; g[5] <- NA; y[c(9, 30)] <- NA; w[11] <- NA; w[12] <- 0 }))
given(fresh = data.frame(x = c(0.5, NA, 20), z = c(0, 1, -1), k = c(10L, 4L, 6L), g = c("c", "a", "a")))

# Fits once in JME, and compares every field.
model <- function(code, fit) {
  statements <<- c(statements, sprintf("m = %s;", code))
  s <- summary(fit)
  counted <- if (is.null(weights(fit))) TRUE else weights(fit) > 0
  case("m.coefficients.term", I(sub("flag(TRUE|FALSE)", "flag\\L\\1", names(coef(fit)), perl = TRUE)))
  case('to_matrix(drop(m.coefficients, "term"))', coef(s))
  case("[m.n, m.df, m.dropped]", c(nobs(fit), fit$df.residual, length(fit$na.action)))
  case("[m.sigma, m.r2, m.adjusted_r2, m.aic]", c(s$sigma, s$r.squared, s$adj.r.squared, AIC(fit)))
  f <- s$fstatistic
  case("[m.f, m.p]", if (is.null(f)) c(NA, NA) else c(f[1], pf(f[1], f[2], f[3], lower.tail = FALSE)))
  case("tail(m.residuals, 3)", tail(residuals(fit)[counted], 3))
  case("head(m.fitted, 3)", head(fitted(fit)[counted], 3))
}

for (formula in c(
  "y ~ x", "y ~ 1", "y ~ x - 1", "y ~ 0 + x + z", "y ~ x + g", "y ~ g - 1", "y ~ x + g + h - 1",
  "y ~ x * g", "y ~ g * h", "y ~ x:g", "y ~ g + x:g", "y ~ g + g:h", "y ~ g:h - 1", "y ~ z:x + x",
  "y ~ x * z * h", "y ~ (x + z) * h - z:h", "y ~ (x + z + h)^2", "y ~ flag * x", "y ~ flag - 1",
  "y ~ factor(k) + x", "log(y) ~ sqrt(x) + abs(z)", "y ~ x + I(x^2) + I(x^3)", "I(y^2) ~ log10(x)",
  "y ~ .", "y ~ . - w - g", "flag ~ x", "y ~ x + x + 1", "y ~ -1 + x:h"
)) model(sprintf('lm(t, "%s")', formula), lm(as.formula(formula), t))

model('lm(gaps, "y ~ x + g")', lm(y ~ x + g, gaps))
model('lm(t, "y ~ x + g", weights: "w")', lm(y ~ x + g, t, weights = w))
model('lm(t, "y ~ x - 1", weights: t.w)', lm(y ~ x - 1, t, weights = w))
model('lm(gaps, "y ~ x * h", weights: "w")', lm(y ~ x * h, gaps, weights = w))
model('lm(t[0..3], "y ~ x")', lm(y ~ x, t[1:3, ]))
model('lm(t[t.g != "a"], "y ~ g")', lm(y ~ g, t[t$g != "a", ]))
model(
  'lm(t, "y ~ x + g", reference: new | "g" => "c" |)',
  lm(y ~ x + g, within(t, g <- relevel(factor(g), "c")))
)
case('lm(t, "y ~ x + offset(z)").fitted', fitted(lm(y ~ x + offset(z), t)))

intervals <- function(code) sprintf("to_matrix(%s)", code)
fit <- lm(y ~ log(x) * g + factor(k) + z, t)
model('lm(t, "y ~ log(x) * g + factor(k) + z")', fit)
case("predict(m, fresh)", predict(fit, fresh))
case("predict(m)", predict(fit))
for (kind in c("confidence", "prediction")) case(
  intervals(sprintf('predict(m, fresh, interval: "%s", level: 0.9)', kind)),
  predict(fit, fresh, interval = kind, level = 0.9)
)
case(intervals('select(confint(m), "low", "high")'), confint(fit))
case(
  intervals('predict(lm(t, "y ~ x", weights: "w"), fresh, interval: "confidence")'),
  predict(lm(y ~ x, t, weights = w), fresh, interval = "confidence")
)

for (degree in 1:4) {
  fit <- lm(y ~ poly(x, degree, raw = TRUE), gaps)
  code <- sprintf("polyfit(gaps.x, gaps.y, %d)", degree)
  case(sprintf('to_matrix(drop(%s.coefficients, "term"))', code), coef(summary(fit)))
  case(sprintf("predict(%s, fresh.x)", code), predict(fit, fresh))
}
case("polyfit(t.x, t.y, 0).coefficients.estimate", I(mean(t$y)))
finish()
