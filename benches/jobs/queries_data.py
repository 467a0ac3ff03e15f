"""Write the tables of the query benchmarks, in the shapes of db-benchmark's.

Usage: queries_data.py FOLDER ROWS VARIANT
"""

import sys
from pathlib import Path

import numpy as np
import polars as pl

folder, rows, variant = Path(sys.argv[1]), int(sys.argv[2]), sys.argv[3]
random = np.random.default_rng(1)


def draws(count: int, height: int = rows) -> pl.Series:
    return pl.Series(random.integers(1, count + 1, height))


def amounts(height: int) -> pl.Series:
    return pl.Series(random.uniform(0, 100, height).round(6))


def label(column: str, width: int = 0) -> pl.Expr:
    return "id" + pl.col(column).cast(pl.String).str.zfill(width)


def varied(table: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    if variant == "missing":
        return table.select(
            pl.when(pl.Series(random.random(table.height) >= 0.05))
            .then(name)
            .alias(name)
            for name in table.columns
        )
    return table.sort(keys) if variant == "sorted" else table


# In a smaller table, each pair of keys still has enough rows for a correlation.
few, many = min(100, round((rows / 1000) ** 0.5)), rows // 100
counts = {"id1": few, "id2": few, "id3": many, "id4": few, "id5": few, "id6": many}
grouped = pl.DataFrame(
    {name: draws(count) for name, count in counts.items()}
    | {"v1": draws(5), "v2": draws(15), "v3": amounts(rows)}
).with_columns(id1=label("id1", 3), id2=label("id2", 3), id3=label("id3", 10))
grouped = varied(grouped, list(counts))
grouped.write_csv(folder / "grouped.csv")
grouped.write_parquet(folder / "grouped.parquet", compression="snappy")

# Nine in ten of the left table's keys are on the right, where no key repeats.
sizes = {"id1": 10, "id2": max(rows // 1000, 10), "id3": rows}
labels = {"id1": "id4", "id2": "id5", "id3": "id6"}
left = pl.DataFrame(
    {
        name: pl.Series(random.permutation(rows) % size + 1)
        for name, size in sizes.items()
    }
).with_columns(**{text: label(key) for key, text in labels.items()}, v1=amounts(rows))
varied(left, list(sizes)).write_parquet(folder / "left.parquet")
for count, name in enumerate(["small", "medium", "big"], 1):
    *others, key = keys = list(sizes)[:count]
    height = sizes[key]
    right = pl.DataFrame(
        {other: draws(sizes[other], height) for other in others}
        | {key: pl.Series(random.permutation(height) + 1 + height // 10)}
    ).with_columns(**{labels[each]: label(each) for each in keys}, v2=amounts(height))
    right = right.sort(key) if variant == "sorted" else right
    right.write_parquet(folder / f"{name}.parquet")
