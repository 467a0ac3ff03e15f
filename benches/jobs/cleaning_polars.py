"""The twin of cleaning.jme, as lazy queries."""

import sys
import warnings

import polars as pl
from asking_polars import ask

warnings.filterwarnings("ignore", "Sortedness of columns cannot be checked")
t, rates = (
    pl.read_parquet(f"{sys.argv[1]}/{name}.parquet").rechunk().lazy()
    for name in ("rows", "rates")
)
x, gappy, time = pl.col("x"), pl.col("gappy"), pl.col("time")
BANDS = pl.Enum(["low", "middle", "highest"])


def lengths(texts: pl.Series) -> pl.Series:
    return texts.cast(pl.String).str.len_chars()


def band() -> pl.Expr:
    low, middle, highest = (pl.lit(name, BANDS) for name in BANDS.categories)
    return pl.when(x < 20).then(low).when(x < 70).then(middle).otherwise(highest)


def price() -> pl.Expr:
    plain = pl.col("price").str.strip_prefix("$").str.replace(",", "", literal=True)
    return plain.cast(pl.Float64)


def pieces() -> pl.Expr:
    halves = pl.col("code").str.split_exact("-", 1)
    return halves.struct.rename_fields(["kind", "number"]).struct.unnest()


def nearest() -> pl.LazyFrame:
    """Polars needs both sides sorted. It is spared putting the rows back in order."""
    left = t.select("store", "time").sort("time")
    return left.join_asof(rates.sort("time"), on="time", by="store")


def wall_clock() -> pl.Expr:
    zoned = time.dt.convert_time_zone("America/New_York")
    return zoned.dt.replace_time_zone(None)


ask("top", ["x"], lambda: t.group_by("store").agg(x.top_k(3)).explode("x"))
ask("fill_down", ["gappy"], lambda: t.select(gappy.forward_fill()))
ask(
    "fill_down_by_group",
    ["gappy"],
    lambda: t.select("store", gappy.forward_fill().over("store")),
)
ask("cases", ["band"], lambda: t.select(x, band=band()), lengths)
fee = pl.when(x < 20).then(0.5).when(x < 70).then(x / 10).otherwise(x / 20)
ask("cases_of_numbers", ["fee"], lambda: t.select(x, fee=fee))
ask("parse_number", ["price"], lambda: t.select(price()))
ask("separate", ["kind", "number"], lambda: t.select(pieces()), lengths)
ask("unnest", ["items", "x"], lambda: t.select(x, "items").explode("items"))
ask("join_nearest", ["rate"], nearest)
ask(
    "convert_zone",
    ["time"],
    lambda: t.select(wall_clock()),
    lambda times: times.dt.hour(),
)
