source("cases.R")
set.seed(7)
random <- function(rows, columns) matrix(round(rnorm(rows * columns), 2), rows)
given(a = random(4, 4), tall = random(6, 3), wide = random(2, 4), v = c(1.5, -2, 0.25, 3))
given(s = crossprod(random(7, 4)), indefinite = a + t(a), pair = matrix(c(1, 1e-9, 1e-9, 2), 2))
given(units = a * outer(10^c(-40, 0, 30, 5), 10^c(9, -20, 0, 3)))

# The signs that make the largest element of each column positive.
signs <- function(m) diag(apply(m, 2, function(x) sign(x[which.max(abs(x))])), ncol(m))

case("matmul(wide, a)", wide %*% a)
case("matmul(a, v)", c(a %*% v))
case("matmul(v, a)", c(v %*% a))
case("dot(v, v)", sum(v * v))
case("transpose(tall)", t(tall))
case("solve(a, v)", solve(a, v))
case("solve(a, s)", solve(a, s))
case("inverse(a)", solve(a))
case("inverse(units)", solve(a) / outer(10^c(9, -20, 0, 3), 10^c(-40, 0, 30, 5)))
case("[det(a), det(s), det(indefinite), det(units)]", c(det(a), det(s), det(indefinite), det(a) * 1e-13))
case("cholesky(s)", chol(s))

for (name in c("a", "tall", "wide", "pair")) {
  m <- get(name)
  flips <- diag(sign(diag(qr.R(qr(m)))))
  case(sprintf("qr(%s).q", name), qr.Q(qr(m)) %*% flips)
  case(sprintf("qr(%s).r", name), flips %*% qr.R(qr(m)))
  parts <- svd(m)
  case(sprintf("svd(%s).d", name), parts$d)
  case(sprintf("svd(%s).u", name), parts$u %*% signs(parts$v), floor = 1e-15)
  case(sprintf("svd(%s).v", name), parts$v %*% signs(parts$v), floor = 1e-15)
}

given(chain = matrix(c(0.9, 0.075, 0.025, 0.15, 0.8, 0.05, 0.25, 0.25, 0.5), 3), skew = matrix(c(1, 3, 2, -4), 2))
for (name in c("s", "indefinite", "pair", "chain", "skew")) {
  parts <- eigen(get(name))
  case(sprintf("eigen(%s).values", name), parts$values)
  case(sprintf("eigen(%s).vectors", name), parts$vectors %*% signs(parts$vectors), floor = 1e-15)
}

given(t = data.frame(a = c(round(rnorm(11), 2), NA), b = sample(100:200, 12), c = round(rexp(12), 3)))
for (scale in c(FALSE, TRUE)) {
  parts <- prcomp(na.omit(t), scale. = scale)
  code <- sprintf("pca(t, scale: %s)", tolower(scale))
  case(paste0(code, ".sd"), parts$sdev)
  case(paste0(code, ".share"), parts$sdev^2 / sum(parts$sdev^2))
  case(paste0(code, ".center"), parts$center)
  case(sprintf('to_matrix(drop(%s.loadings, "column"))', code), parts$rotation %*% signs(parts$rotation))
  case(sprintf("to_matrix(%s.scores)", code), parts$x %*% signs(parts$rotation))
}
case("pca(tall).sd", prcomp(tall)$sdev)
case("[pca(t).n, pca(t).dropped]", c(11L, 1L))

given(leslie = matrix(c(0, 0.6, 0, 0, 1.2, 0, 0.8, 0, 2.5, 0, 0, 0.5, 0.7, 0, 0, 0), 4), general = random(7, 7))
for (name in c("leslie", "general")) {
  parts <- eigen(get(name))
  vectors <- apply(parts$vectors, 2, function(x) x * Conj(x[which.max(Mod(x))]) / max(Mod(x)))
  case(sprintf("eigen(%s).values", name), Re(parts$values))
  case(sprintf("eigen(%s).imaginary", name), Im(parts$values))
  case(sprintf("eigen(%s).vectors", name), Re(vectors), floor = 1e-15)
  case(sprintf("eigen(%s).imaginary_vectors", name), Im(vectors), floor = 1e-15)
}
statements <- c(statements, "// notice: complex eigenvalues")
finish()
