# What the scripts about tests share.
source("cases.R")
options(warn = -1)

sides <- c(two_sided = "two.sided", less = "less", greater = "greater")

# The JME call `code` must give a record with these fields.
fields <- function(code, answers, ...) {
  names <- literal(I(names(answers)))
  case(sprintf("fields(%s, %s)", code, names), I(as.double(unlist(answers))), ...)
}

# Checks the JME call `name(arguments)` on each side, against what `answers(alternative)` gives.
on_each_side <- function(name, arguments, answers, ...) {
  for (side in names(sides)) {
    option <- if (side == "two_sided") "" else sprintf(', alternative: "%s"', side)
    fields(sprintf("%s(%s%s)", name, arguments, option), answers(sides[[side]]), ...)
  }
}
