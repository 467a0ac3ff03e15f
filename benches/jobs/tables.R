# The twin of tables.jme.
library(data.table)
setDTthreads(percent = 100)
options(datatable.showProgress = FALSE, digits = 15, scipen = 100)

arguments <- commandArgs(trailingOnly = TRUE)
setwd(arguments[2])

summary_by <- function(key) {
  sales <- fread("sales.csv", select = c(key, "units", "price"))
  result <- sales[units > 10, .(mean = mean(price), sd = sd(price), median = median(price)), by = key]
  cat(nrow(result), sum(result$mean), sum(result$sd), sum(result$median))
}

switch(arguments[1],
  by_store = summary_by("store"),
  by_customer = summary_by("customer"),
  sort = {
    result <- setorder(fread("sales.csv"), store, price)
    n <- nrow(result)
    for (i in c(1, n %/% 3 + 1, n)) cat(result$store[i], result$price[i], "\n")
  },
  join = {
    result <- fread("customers.csv")[fread("sales.csv"), on = "customer", nomatch = NULL]
    cat(nrow(result), ncol(result), sum(as.numeric(result$credit)))
  },
  write = fwrite(fread("sales.csv"), "written.csv")
)
