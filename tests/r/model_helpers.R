# What the scripts on models share.

# Gives JME one of R's tables, with its factors as text. R then orders their levels as JME does.
real <- function(...) {
  plain <- function(column) if (is.factor(column)) as.character(column) else column
  do.call(given, lapply(list(...), function(t) data.frame(lapply(t, plain))))
}

fit_in_jme <- function(code) statements <<- c(statements, sprintf("m = %s;", code))

# R stops early by default, and takes its standard errors from the step before the last. Starting
# again from its answer lets it converge. Tightening `epsilon` instead would also tighten its test
# for aliased columns.
converged <- function(...) {
  call <- match.call()
  call[[1]] <- quote(glm)
  for (round in 1:40) {
    fit <- suppressWarnings(eval(call, globalenv()))
    call$start <- replace(coef(fit), is.na(coef(fit)), 0)
  }
  fit
}

# The table of coefficients, with a row of NA for each that is aliased.
all_coefficients <- function(fit) {
  known <- coef(summary(fit))
  known[match(names(coef(fit)), rownames(known)), , drop = FALSE]
}

coefficients_case <- function(answer, ...) {
  figures <- unname(unclass(answer)[, , drop = FALSE])
  case('flatten(to_matrix(drop(m.coefficients, "term")))', I(c(t(figures))), ...)
}

notices <- function(...) statements <<- c(statements, paste("// notice:", c(...)))
