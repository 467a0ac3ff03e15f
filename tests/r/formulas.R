# The data set is R's own.
source("cases.R")
given(air = with(airquality[1:70, ], data.frame(ozone = Ozone, Solar.R, wind = Wind, temp = Temp, month = Month)))
given(fresh = data.frame(Solar.R = c(100L, 250L), wind = c(3, 22), temp = c(60L, 95L), month = 5:6))
given(whole = air[complete.cases(air), ])

model <- function(formula, theirs = formula, data = "air", names = TRUE) {
  fit <- lm(as.formula(theirs), get(data))
  statements <<- c(statements, sprintf('m = lm(%s, "%s");', data, formula))
  if (names) case("m.coefficients.term", I(sub("TRUE$", "true", names(coef(fit)))))
  case('to_matrix(drop(m.coefficients, "term"))', coef(summary(fit)))
  case("predict(m, fresh)", predict(fit, fresh))
}

model("log(ozone + 1) ~ I(1 / temp) + I(wind*temp/10) + sqrt(Solar.R+1)")
model("I(ozone^(1/3)) ~ I(temp > 75) + I((wind - 10) * (wind > 10)) + sin(2 * pi() * month / 12)",
  "I(ozone^(1/3)) ~ I(temp > 75) + I((wind - 10) * (wind > 10)) + sin(2 * pi * month / 12)", names = FALSE)
model("ozone ~ poly(temp, 3) + poly(log(wind), 2)")
model("ozone ~ poly(temp, 2) * factor(month)", data = "whole")
model("ozone ~ factor(month) / wind + offset(temp / 2)")
model("ozone ~ poly(wind, 3, raw: true)", "ozone ~ poly(wind, 3, raw = TRUE)", names = FALSE)
model("ozone ~ factor(month % 2) + I(wind |> log)", "ozone ~ factor(month %% 2) + log(wind)", names = FALSE)
model("ozone ~ round(wind, digits: -1) + least(temp, 80)", "ozone ~ round(wind, -1) + pmin(temp, 80)", names = FALSE)
# R would centre new rows on their own mean, except with `scale`.
model("ozone ~ I(temp - mean(temp)) + zscore(wind)", "ozone ~ scale(temp, scale = FALSE) + scale(wind)", names = FALSE)
finish()
