"""The twin of streaming.jme, on the streaming engine."""

import sys

import polars as pl

job, file, copy = sys.argv[1:]
kept = pl.scan_csv(file).filter(pl.col("v1") > 1)
if job == "summarize":
    x = pl.col("v3") * pl.col("v2")
    summaries = kept.group_by("id1").agg(mean=x.mean(), sd=x.std(), max=x.max())
    result = summaries.collect(engine="streaming")
    print(result.height, *result.drop("id1").sum().row(0))
else:
    kept.sink_parquet(copy, compression="snappy")
    print(pl.scan_parquet(copy).select(pl.sum("v2")).collect().item())
