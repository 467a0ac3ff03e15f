# The data sets are from R's package datasets, and mcycle is from MASS.
source("cases.R")
given(
  cars = cars, cycle = MASS::mcycle, air = airquality[c("Ozone", "Temp", "Wind")],
  geyser = faithful[1:150, ], river = data.frame(year = 1871:1970, flow = as.numeric(Nile))
)
given(weighed = within(cars, w <- rep(c(1, 2.5, 0.4, 3, 1), 10)))

# By default R takes its degrees of freedom from an approximation, so it is asked for exact ones.
smooth <- function(code, at, ...) {
  fit <- do.call(loess, list(..., statistics = "exact"))
  statements <<- c(statements, sprintf("m = %s;", code))
  rows <- round(seq(1, fit$n, length.out = 12))
  case(sprintf("m.fitted[%s]", literal(as.integer(rows - 1))), fitted(fit)[rows])
  case("[m.n, m.dropped]", c(fit$n, length(fit$na.action)))
  ahead <- predict(fit, at, se = TRUE)
  case("[m.sigma, m.df, m.parameters]", c(fit$s, ahead$df, fit$enp))
  margins <- qt(0.95, ahead$df) * ahead$se.fit
  case(
    sprintf('to_matrix(predict(m, %s, interval: "confidence", level: 0.9))', literal(at)),
    cbind(ahead$fit, ahead$fit - margins, ahead$fit + margins)
  )
}

speeds <- data.frame(speed = c(4, 10.5, NA, 15, 25))
smooth('loess(cars, "dist ~ speed")', speeds, dist ~ speed, cars)
for (span in c(0.4, 1, 2.5)) for (degree in 1:2) smooth(
  sprintf('loess(cars, "dist ~ speed", span: %s, degree: %d)', literal(span), degree),
  speeds, dist ~ speed, cars, span = span, degree = degree
)
smooth('loess(cars, "dist ~ speed", degree: 0)', speeds, dist ~ speed, cars, degree = 0)
smooth('loess(cars, "sqrt(dist) ~ log(speed)")', speeds, sqrt(dist) ~ log(speed), cars)
smooth('loess(weighed, "dist ~ speed", weights: "w")', speeds, dist ~ speed, weighed, weights = weighed$w)
smooth('loess(cars, "dist ~ speed", robust: true)', speeds, dist ~ speed, cars, family = "symmetric")
times <- data.frame(times = c(3, 14.6, 21, 57))
smooth('loess(cycle, "accel ~ times", span: 0.2)', times, accel ~ times, cycle, span = 0.2)
smooth('loess(air, "Ozone ~ Temp")', data.frame(Temp = c(60, 80)), Ozone ~ Temp, air)
smooth(
  'loess(air, "Ozone ~ Wind", robust: true, degree: 1)', data.frame(Wind = c(5, 12)),
  Ozone ~ Wind, air, family = "symmetric", degree = 1
)
smooth('loess(geyser, "eruptions ~ waiting")', data.frame(waiting = c(50, 66)), eruptions ~ waiting, geyser)
smooth('loess(river, "flow ~ year", span: 0.15)', data.frame(year = c(1880, 1913)), flow ~ year, river, span = 0.15)
case('predict(loess(cars, "dist ~ speed"))', fitted(loess(dist ~ speed, cars)))
finish()
