"""Write the tables of the cleaning benchmark.

Usage: cleaning_data.py FOLDER ROWS
"""

import sys
from pathlib import Path

import numpy as np
import polars as pl

folder, rows = Path(sys.argv[1]), int(sys.argv[2])
random = np.random.default_rng(1)
START_OF_2020, FIVE_YEARS = 1_577_836_800_000_000, 5 * 365 * 86_400_000_000


def times(height: int) -> pl.Series:
    microseconds = START_OF_2020 + random.integers(0, FIVE_YEARS, height)
    return pl.Series(microseconds).cast(pl.Datetime("us"))


def digits(count: int) -> pl.Series:
    return pl.Series(random.integers(10 ** (count - 1), 10**count, rows)).cast(pl.String)


# Most prices and codes differ from all the others, so a dictionary saves little work.
x = pl.Series(random.uniform(0, 100, rows))
pl.DataFrame(
    {
        "store": random.integers(0, 1000, rows),
        "x": x,
        "gappy": x.set(pl.Series(random.random(rows) < 0.3), None),
        "price": "$" + digits(2) + "," + digits(3) + "." + digits(2),
        "code": "a" + digits(3) + "-" + digits(4),
        "time": times(rows),
        "lengths": random.integers(1, 4, rows),
    }
).with_columns(items=pl.int_ranges("lengths")).write_parquet(folder / "rows.parquet")

height = rows // 5
pl.DataFrame(
    {
        "store": random.integers(0, 1000, height),
        "time": times(height),
        "rate": random.uniform(0, 1, height),
    }
).write_parquet(folder / "rates.parquet")
