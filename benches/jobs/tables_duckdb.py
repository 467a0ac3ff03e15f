"""The twin of tables.jme. A result goes into a table, so that all of it is made."""

import os
import sys

import duckdb

job, folder = sys.argv[1:]
os.chdir(folder)
database = duckdb.connect()
database.execute("SET enable_progress_bar = false")


def make_result(query: str) -> None:
    database.execute(f"CREATE TEMP TABLE result AS {query}")


def show(query: str) -> None:
    for row in database.execute(query).fetchall():
        print(*row)


match job:
    case "by_store" | "by_customer":
        make_result(f"""
            SELECT {job.removeprefix("by_")},
                avg(price) AS mean, stddev(price) AS sd, median(price) AS median
            FROM 'sales.csv' WHERE units > 10 GROUP BY ALL
        """)
        show("SELECT count(*), sum(mean), sum(sd), sum(median) FROM result")
    case "sort":
        make_result("FROM 'sales.csv' ORDER BY store, price")
        [(n,)] = database.execute("SELECT count(*) FROM result").fetchall()
        for i in (0, n // 3, n - 1):
            show(f"SELECT store, price FROM result WHERE rowid = {i}")
    case "join":
        database.execute("SET preserve_insertion_order = false")
        make_result("FROM 'sales.csv' JOIN 'customers.csv' USING (customer)")
        width = len(database.table("result").columns)
        show(f"SELECT count(*), {width}, sum(credit) FROM result")
    case "write":
        database.execute("COPY (FROM 'sales.csv') TO 'written.csv'")
