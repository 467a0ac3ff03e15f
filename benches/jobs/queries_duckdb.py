"""The twin of queries.jme, on tables in memory whose text keys are enums."""

import sys
import time

import duckdb

folder = sys.argv[1]
database = duckdb.connect()
database.execute("SET enable_progress_bar = false")
database.execute("SET preserve_insertion_order = false")


def ask(name: str, compared: str, question: str) -> None:
    times = []
    for _ in range(2):
        database.execute("DROP TABLE IF EXISTS answer")
        start = time.perf_counter()
        database.execute(f"CREATE TEMP TABLE answer AS {question}")
        times.append(time.perf_counter() - start)
    sums = ", ".join(f"sum({column})::DOUBLE" for column in compared.split())
    [(height, *totals)] = database.sql(
        f"SELECT count(*), {sums} FROM answer"
    ).fetchall()
    print(name, min(times), height, *(f"{total:.12e}" for total in totals))


def load(names: list[str], keys: list[str]) -> None:
    files = {name: f"'{folder}/{name}.parquet'" for name in names}
    having = {
        name: [key for key in keys if key in database.sql(f"FROM {file}").columns]
        for name, file in files.items()
    }
    for key in keys:
        parts = (f"SELECT {key} FROM {files[n]}" for n in names if key in having[n])
        values = f"SELECT DISTINCT {key} FROM ({' UNION '.join(parts)})"
        database.execute(f"CREATE TYPE {key}s AS ENUM ({values} WHERE {key} NOT NULL)")
    for name, file in files.items():
        casts = ", ".join(f"{key}::{key}s AS {key}" for key in having[name])
        database.execute(
            f'CREATE TABLE "{name}" AS SELECT * REPLACE ({casts}) FROM {file}'
        )


def by(keys: str, summaries: str) -> str:
    return f"SELECT {keys}, {summaries} FROM grouped GROUP BY {keys}"


ask("read_csv", "v3", f"FROM '{folder}/grouped.csv'")
ask("read_parquet", "v3", f"FROM '{folder}/grouped.parquet'")
load(["grouped"], ["id1", "id2", "id3"])
ask("sum_by_text", "v1", by("id1", "sum(v1) v1"))
ask("sum_by_two", "v1", by("id1, id2", "sum(v1) v1"))
ask("by_many_texts", "v1 v3", by("id3", "sum(v1) v1, avg(v3) v3"))
ask("means_by_int", "v1 v2 v3", by("id4", "avg(v1) v1, avg(v2) v2, avg(v3) v3"))
ask("by_many_ints", "v1 v2 v3", by("id6", "sum(v1) v1, sum(v2) v2, sum(v3) v3"))
ask("median_and_sd", "m s", by("id4, id5", "median(v3) m, stddev(v3) s"))
ask("range", "r", by("id3", "max(v1) - min(v2) r"))
ask(
    "two_largest",
    "v3",
    f"SELECT id6, unnest(two) v3 FROM ({by('id6', 'max(v3, 2) two')})",
)
ask("correlation", "r2", by("id2, id4", "corr(v1, v2) ^ 2 r2"))
ask("by_six_keys", "v3 n", by("id1, id2, id3, id4, id5, id6", "sum(v3) v3, count(*) n"))
ask(
    "grouped_mutate",
    "d",
    "SELECT id6, v3, abs(v3 - avg(v3) OVER (PARTITION BY id6)) d FROM grouped",
)
database.execute("DROP TABLE grouped")

load(["left", "small", "medium", "big"], ["id4", "id5"])
ask("join_small", "v1 v2", 'FROM "left" JOIN small USING (id1)')
ask("join_medium", "v1 v2", 'FROM "left" JOIN medium USING (id2)')
ask("join_left", "v1 v2", 'FROM "left" LEFT JOIN medium USING (id2)')
ask("join_on_text", "v1 v2", 'FROM "left" JOIN medium USING (id5)')
ask("join_big", "v1 v2", 'FROM "left" JOIN big USING (id3)')
