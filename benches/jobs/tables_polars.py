"""The twin of tables.jme, as lazy queries."""

import sys

import polars as pl

job, folder = sys.argv[1:]
sales = pl.scan_csv(f"{folder}/sales.csv")

match job:
    case "by_store" | "by_customer":
        price = pl.col("price")
        result = (
            sales.filter(pl.col("units") > 10)
            .group_by(job.removeprefix("by_"))
            .agg(mean=price.mean(), sd=price.std(), median=price.median())
            .collect()
        )
        print(result.height, *result.select("mean", "sd", "median").sum().row(0))
    case "sort":
        result = sales.sort("store", "price").collect()
        for i in (0, result.height // 3, result.height - 1):
            print(result["store"][i], result["price"][i])
    case "join":
        customers = pl.scan_csv(f"{folder}/customers.csv")
        result = sales.join(customers, on="customer").collect()
        print(result.height, result.width, result["credit"].sum())
    case "write":
        sales.sink_csv(f"{folder}/written.csv")
