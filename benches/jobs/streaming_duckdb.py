"""The twin of streaming.jme."""

import sys

import duckdb

job, file, copy = sys.argv[1:]
duckdb.execute("SET enable_progress_bar = false")
kept = f"FROM '{file}' WHERE v1 > 1"
if job == "summarize":
    summaries = "avg(v3 * v2) a, stddev(v3 * v2) s, max(v3 * v2) m"
    result = f"SELECT {summaries} {kept} GROUP BY id1"
    query = f"SELECT count(*), sum(a), sum(s), sum(m) FROM ({result})"
else:
    duckdb.execute(f"COPY ({kept}) TO '{copy}'")
    query = f"SELECT sum(v2) FROM '{copy}'"
print(*duckdb.execute(query).fetchall()[0])
