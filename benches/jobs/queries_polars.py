"""The twin of queries.jme, as lazy queries on categorical keys."""

import sys

import polars as pl
from asking_polars import ask

folder = sys.argv[1]
v1, v2, v3 = (pl.col(name) for name in ("v1", "v2", "v3"))


def loaded(name: str, keys: list[str]) -> pl.LazyFrame:
    table = pl.read_parquet(f"{folder}/{name}.parquet")
    categories = (pl.col(key).cast(pl.Categorical) for key in keys if key in table)
    return table.with_columns(categories).rechunk().lazy()


def group_questions() -> None:
    ask("read_csv", ["v3"], lambda: pl.scan_csv(f"{folder}/grouped.csv"))
    ask("read_parquet", ["v3"], lambda: pl.scan_parquet(f"{folder}/grouped.parquet"))
    x = loaded("grouped", ["id1", "id2", "id3"])
    by = x.group_by
    ask("sum_by_text", ["v1"], lambda: by("id1").agg(v1.sum()))
    ask("sum_by_two", ["v1"], lambda: by("id1", "id2").agg(v1.sum()))
    ask("by_many_texts", ["v1", "v3"], lambda: by("id3").agg(v1.sum(), v3.mean()))
    values = ["v1", "v2", "v3"]
    ask("means_by_int", values, lambda: by("id4").agg(pl.mean(*values)))
    ask("by_many_ints", values, lambda: by("id6").agg(pl.sum(*values)))
    ask(
        "median_and_sd",
        ["m", "s"],
        lambda: by("id4", "id5").agg(m=v3.median(), s=v3.std()),
    )
    ask("range", ["r"], lambda: by("id3").agg(r=v1.max() - v2.min()))
    ask(
        "two_largest",
        ["v3"],
        lambda: x.drop_nulls("v3").group_by("id6").agg(v3.top_k(2)).explode("v3"),
    )
    ask("correlation", ["r2"], lambda: by("id2", "id4").agg(r2=pl.corr(v1, v2) ** 2))
    keys = [f"id{number}" for number in range(1, 7)]
    ask("by_six_keys", ["v3", "n"], lambda: by(keys).agg(v3.sum(), n=pl.len()))
    ask(
        "grouped_mutate",
        ["d"],
        lambda: x.select("id6", v3, d=(v3 - v3.mean().over("id6")).abs()),
    )


def join_questions() -> None:
    x, small, medium, big = (
        loaded(name, ["id4", "id5"]) for name in ("left", "small", "medium", "big")
    )
    values = ["v1", "v2"]
    ask("join_small", values, lambda: x.join(small, on="id1"))
    ask("join_medium", values, lambda: x.join(medium, on="id2"))
    ask("join_left", values, lambda: x.join(medium, on="id2", how="left"))
    ask("join_on_text", values, lambda: x.join(medium, on="id5"))
    ask("join_big", values, lambda: x.join(big, on="id3"))


group_questions()
join_questions()
