# The data sets are R's own, but for aSAH, which is from the pROC package, and Pima.tr, from MASS.
source("significance.R")

text <- function(t) data.frame(lapply(t, function(v) if (is.factor(v)) as.character(v) else v))
given(
  air = airquality[c("Ozone", "Month")], sprays = text(InsectSprays), chicks = text(chickwts),
  cars = mtcars[c("mpg", "cyl", "am", "vs", "gear", "carb")], naps = text(sleep), teeth = text(ToothGrowth),
  admissions = text(as.data.frame(UCBAdmissions)), students = text(as.data.frame(HairEyeColor)),
  orchard = text(OrchardSprays), pima = text(MASS::Pima.tr[c("type", "glu")]),
  sah = with(pROC::aSAH, data.frame(outcome = as.character(outcome), s100b, wfns = as.integer(wfns)))
)
chi_squared <- function(test) list(statistic = test$statistic, df = test$parameter, p = test$p.value)
ends <- function(test) list(low = test$conf.int[1], high = test$conf.int[2])

prop_answers <- function(...) function(side) {
  test <- prop.test(..., alternative = side)
  estimate <- if (length(test$estimate) == 1) test$estimate else -diff(test$estimate)
  c(chi_squared(test), estimate = unname(estimate), ends(test))
}
for (counts in list(c(42, 100), c(0, 12), c(12, 12), c(5, 10), c(1, 3))) {
  arguments <- sprintf("%d, %d", counts[1], counts[2])
  on_each_side("prop_test", arguments, prop_answers(counts[1], counts[2]), floor = 1e-15)
}
on_each_side("prop_test", "7, 31, p: 0.23, level: 0.9", prop_answers(7, 31, p = 0.23, conf.level = 0.9), floor = 1e-15)
on_each_side("prop_test", "7, 31, p: 0.1, correct: false", prop_answers(7, 31, p = 0.1, correct = FALSE))
on_each_side("prop_test", "[15, 25], [50, 48]", prop_answers(c(15, 25), c(50, 48)))
on_each_side("prop_test", "[5, 6], [10, 13]", prop_answers(c(5, 6), c(10, 13)), floor = 1e-14)
on_each_side("prop_test", "[9, 0], 9, correct: false", prop_answers(c(9, 0), c(9, 9), correct = FALSE))
on_each_side("prop_test", "[15, 35; 25, 23]", prop_answers(rbind(c(15, 35), c(25, 23))))
on_each_side("prop_test", "cars.am, by: cars.vs", prop_answers(table(cars$vs, 1 - cars$am)))
fields("prop_test(air.Ozone > 40, by: air.Month)", chi_squared(prop.test(table(air$Month, air$Ozone <= 40))))
fields("prop_test([83, 90, null, 70], [86, 93, 136, 82])", chi_squared(prop.test(c(83, 90, NA, 70), c(86, 93, 136, 82))))
fields("prop_test([15, 25], [50, 48], p: [0.4, 0.3])", chi_squared(prop.test(c(15, 25), c(50, 48), c(0.4, 0.3))))
fields('with(admissions, prop_test(.Freq * int(.Admit == "Admitted"), .Freq, by: .Dept))',
       chi_squared(prop.test(xtabs(Freq ~ Dept + Admit, admissions))))

binom_answers <- function(...) function(side) {
  test <- binom.test(..., alternative = side)
  c(list(statistic = test$statistic, p = test$p.value, estimate = test$estimate), ends(test))
}
for (given_as in list(c(682, 925, 0.75), c(0, 10, 0.5), c(10, 10, 0.2), c(5, 10, 0.5), c(3, 10, 0.5), c(3, 7, 0.5),
                      c(2, 40, 0.01), c(1, 9, 0.2), c(0, 5, 0), c(4, 5, 1), c(499000, 1000000, 0.5))) {
  on_each_side("binom_test", do.call(sprintf, c("%d, %d, p: %g", as.list(given_as))),
               binom_answers(given_as[1], given_as[2], given_as[3]))
}
on_each_side("binom_test", "air.Ozone > 40, level: 0.8", binom_answers(rev(table(air$Ozone > 40)), conf.level = 0.8))

fields("with(air, kruskal_test(.Ozone, .Month))", chi_squared(kruskal.test(Ozone ~ Month, air)))
fields("with(sprays, kruskal_test(.count, .spray))", chi_squared(kruskal.test(count ~ spray, sprays)))
fields("kruskal_test([[2.9, 3, 2.5], [3.8, 2.7], [1 / 0.0, 3.4, 3.7]])",
       chi_squared(kruskal.test(list(c(2.9, 3, 2.5), c(3.8, 2.7), c(Inf, 3.4, 3.7)))))

levene_case <- function(data, values, groups, center = "median") {
  test <- car::leveneTest(get(data)[[values]], factor(get(data)[[groups]]), center = center)
  code <- sprintf('with(%s, levene_test(.%s, .%s, center: "%s"))', data, values, groups, center)
  fields(code, list(statistic = test[1, 2], p = test[1, 3]))
  case(paste0(code, ".df"), I(test$Df))
}
levene_case("air", "Ozone", "Month")
levene_case("chicks", "weight", "feed")
levene_case("sprays", "count", "spray", "mean")
levene_case("cars", "mpg", "carb")

fields("with(orchard, friedman_test(.decrease, .treatment, .rowpos))",
       chi_squared(friedman.test(decrease ~ treatment | rowpos, orchard)))
fields("with(naps, friedman_test(.extra, .group, .ID))", chi_squared(friedman.test(extra ~ group | ID, naps)))
given(judges = unname(round(as.matrix(USJudgeRatings[1:12, 2:6]))))
fields("friedman_test(judges)", chi_squared(friedman.test(judges)))
# R drops a block with a gap only if it is given a matrix.
wide <- replace(with(orchard, tapply(decrease, list(rowpos, treatment), c)), cbind(1, 4), NA)
fields("with(orchard[1..64], friedman_test(.decrease, .treatment, .rowpos))", chi_squared(friedman.test(wide)))

for (m in list(rbind(c(794, 150), c(86, 570)), rbind(c(5, 3), c(3, 9)), rbind(c(5, 0), c(1, 9)), unclass(occupationalStatus)[2:6, 2:6])) {
  fields(sprintf("mcnemar_test(%s)", literal(m)), chi_squared(mcnemar.test(m)))
  fields(sprintf("mcnemar_test(%s, correct: false)", literal(m)), chi_squared(mcnemar.test(m, correct = FALSE)))
}
fields("with(cars, mcnemar_test(.am, .vs))", chi_squared(mcnemar.test(cars$am, cars$vs)))
fields("mcnemar_test(air.Ozone > 30, air.Month > 6)", chi_squared(mcnemar.test(air$Ozone > 30, air$Month > 6)))
fields('mcnemar_test(crosstab(table(a: air.Ozone > 30, b: air.Month > 6), "a", "b"))',
       chi_squared(mcnemar.test(air$Ozone > 30, air$Month > 6)))
case("mcnemar_test([30, 12; 3, 25], exact: true).p", binom.test(3, 15)$p.value)

mantel_answers <- function(...) function(side) {
  test <- mantelhaen.test(..., alternative = side)
  c(chi_squared(test), estimate = unname(test$estimate), ends(test))
}
admitted <- xtabs(Freq ~ Admit + Gender + Dept, admissions)
by_columns <- "admissions.Admit, admissions.Gender, admissions.Dept, counts: admissions.Freq"
on_each_side("mantelhaen_test", by_columns, mantel_answers(admitted))
on_each_side("mantelhaen_test", sprintf("[%s], correct: false, level: 0.9", toString(apply(admitted, 3, literal))),
             mantel_answers(admitted, correct = FALSE, conf.level = 0.9))
on_each_side("mantelhaen_test", "pima.type, pima.glu % 3 == 0, pima.glu > 120",
             mantel_answers(pima$type, pima$glu %% 3 == 0, pima$glu > 120))
fields("with(students, mantelhaen_test(.Hair, .Eye, .Sex, counts: .Freq))", chi_squared(mantelhaen.test(HairEyeColor)))
fields("with(cars, mantelhaen_test(.cyl, .am, .vs))", chi_squared(with(cars, mantelhaen.test(cyl, am, vs))))
fields("mantelhaen_test(air.Ozone > 30, (0..153) % 3, air.Month)",
       chi_squared(mantelhaen.test(air$Ozone > 30, 0:152 %% 3, air$Month)))

# R has no function for Cohen's d. Its interval inverts the noncentral t distribution.
d_case <- function(arguments, test, unit, level = 0.95) {
  t <- unname(test$statistic)
  df <- unname(test$parameter)
  end <- function(p) unit * uniroot(function(ncp) pt(t, df, ncp) - p, t + c(-6, 6), tol = 1e-13)$root
  fields(sprintf("cohens_d(%s)", arguments), list(
    estimate = t * unit, low = end((1 + level) / 2), high = end((1 - level) / 2),
    hedges_g = t * unit * gamma(df / 2) / gamma((df - 1) / 2) / sqrt(df / 2)
  ))
}
d_case("cars.mpg, by: cars.am", t.test(mpg ~ am, cars, var.equal = TRUE), sqrt(1 / 19 + 1 / 13))
d_case("teeth.len, by: teeth.supp, mu: 1, level: 0.9", t.test(len ~ supp, teeth, var.equal = TRUE, mu = 1), sqrt(2 / 30), 0.9)
d_case("naps.extra[0..10], naps.extra[10..20], paired: true", t.test(naps$extra[1:10] - naps$extra[11:20]), sqrt(1 / 10))
d_case("air.Ozone, mu: 30", t.test(air$Ozone, mu = 30), sqrt(1 / 116))

roc_case <- function(arguments, ..., level = 0.95) {
  curve <- pROC::roc(..., quiet = TRUE)
  interval <- pROC::ci.auc(curve, conf.level = level)
  code <- sprintf("roc(%s)", arguments)
  fields(code, list(auc = interval[2], low = interval[1], high = interval[3], std_error = sqrt(pROC::var(curve))))
  case(paste0(code, ".curve.threshold"), curve$thresholds)
  case(paste0(code, ".curve.sensitivity"), curve$sensitivities)
  case(paste0(code, ".curve.specificity"), curve$specificities)
}
roc_case("sah.outcome, sah.s100b", sah$outcome, sah$s100b)
roc_case("sah.outcome, sah.wfns, level: 0.9", sah$outcome, sah$wfns, level = 0.9)
roc_case('sah.outcome, sah.wfns, positive: "Good"', sah$outcome, sah$wfns, levels = c("Poor", "Good"))
roc_case('cars.vs, cars.cyl, direction: "higher"', cars$vs, cars$cyl, direction = "<")
roc_case("air.Ozone > 40, air.Month", air$Ozone > 40, air$Month)
statements <- c(statements, "// notice: took a lower score to point to a case")
finish()
