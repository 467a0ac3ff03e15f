# The data sets are from R's package datasets.
source("cases.R")
set.seed(17)
given(flowers = iris[1:4], arrests = USArrests, geyser = faithful, air = airquality[1:25, 1:4])
# Small whole numbers, whose distances are full of ties and zeros.
given(grid = as.data.frame(matrix(sample(0:3, 120, TRUE), 40)))

partition <- function(code, fit, numbers = seq_along(fit$size)) {
  statements <<- c(statements, sprintf("m = %s;", code))
  case("join_text(m.cluster)", paste(match(fit$cluster, numbers), collapse = ""))
  case("m.within", I(fit$withinss[numbers]))
  case("m.sizes", I(fit$size[numbers]))
  case("[m.total_within, m.between, m.total]", c(fit$tot.withinss, fit$betweenss, fit$totss))
}

for (name in c("flowers", "arrests", "geyser")) {
  data <- get(name)
  for (k in c(2, 3, 4, 6, 9)) {
    rows <- sample(which(!duplicated(data)), k)
    fit <- kmeans(data, data[rows, ], iter.max = 100)
    partition(sprintf("kmeans(%s, %s[%s])", name, name, literal(rows - 1L)), fit)
    if (k == 3) case("to_matrix(m.centers)", fit$centers)
  }
  statements <- c(statements, "seed(1);")
  for (k in 2:4) {
    fit <- kmeans(data, k, iter.max = 100, nstart = 200)
    partition(sprintf("kmeans(%s, %d)", name, k), fit, unique(fit$cluster))
  }
}
fit <- kmeans(scale(arrests), 4, nstart = 200)
partition("kmeans(arrests, 4, scale: true)", fit, unique(fit$cluster))
case("m.centers.Murder", c(tapply(arrests$Murder, fit$cluster, mean)[unique(fit$cluster)]))

for (method in c("euclidean", "manhattan", "maximum", "canberra", "binary", "minkowski")) {
  options <- sprintf('"%s"%s', method, if (method == "minkowski") ", p: 3" else "")
  for (name in c("air", "grid")) {
    rows <- c(1, 5, 6, 10, 11)
    code <- sprintf("distances(%s[%s], %s)", name, literal(as.integer(rows - 1)), options)
    case(code, as.matrix(dist(get(name)[rows, ], method, p = 3)))
  }
}
case("distances(to_matrix(arrests), scale: true)[0..3, 0..3]", as.matrix(dist(scale(arrests)))[1:3, 1:3])

# R numbers a row -1, -2, ... and a merge 1, 2, ...
tree <- function(code, fit) {
  statements <<- c(statements, sprintf("m = %s;", code))
  n <- length(fit$order)
  nodes <- ifelse(fit$merge < 0, -fit$merge, n + fit$merge) - 1L
  case('join_text(concat(m.merges.left, m.merges.right), " ")', paste(nodes, collapse = " "))
  case('join_text(m.order, " ")', paste(fit$order - 1, collapse = " "))
  case("concat([sum(m.heights)], tail(m.heights, 3))", c(sum(fit$height), tail(fit$height, 3)))
  case("join_text(cut_tree(m, 5))", paste(cutree(fit, 5), collapse = ""))
}
for (method in c("complete", "single", "average", "ward.D2", "ward.D", "mcquitty", "median", "centroid")) {
  tree(sprintf('hclust(flowers, method: "%s")', method), hclust(dist(flowers), method))
  tree(sprintf('hclust(grid, "%s", distance: "manhattan")', method), hclust(dist(grid, "manhattan"), method))
}
tree('hclust(geyser, "single")', hclust(dist(geyser), "single"))
tree('hclust(air, "average")', hclust(dist(air), "average"))
tree('hclust(arrests, "ward.D2", scale: true)', hclust(dist(scale(arrests)), "ward.D2"))
tree('hclust(distances(arrests) ^ 2, "centroid")', hclust(dist(arrests)^2, "centroid"))
fit <- hclust(dist(arrests))
tree("hclust(arrests)", fit)
for (height in c(0, 30, 100, 1000)) {
  case(sprintf("cut_tree(m, height: %s)", literal(height)), cutree(fit, h = height))
}
case("cut_tree(hclust(grid, distance: \"manhattan\"), height: 3)", cutree(hclust(dist(grid, "manhattan")), h = 3))
finish()
