"""The questions of db-benchmark, beside DuckDB and Polars, timed in each process."""

from collections.abc import Sequence
from pathlib import Path

from .contest import Section, Settings
from .questions import compare, generated
from .tools import DUCKDB, POLARS

ROWS = 10_000_000
VARIANTS = {
    "plain": "in random order, with nothing missing",
    "missing": "with 5% of the cells missing",
    "sorted": "sorted by their keys",
}
SCRIPTS = {DUCKDB: "queries_duckdb.py", POLARS: "queries_polars.py"}


def folder_with(rows: int, variant: str) -> Path:
    return generated(f"queries-{rows}-{variant}", "queries_data.py", str(rows), variant)


def report_variant(settings: Settings, variant: str) -> str:
    rows, scripts = settings.scaled(ROWS), {settings.jme: "queries.jme"} | SCRIPTS
    caption = f"{rows:,} rows, {VARIANTS[variant]}"
    return compare(caption, scripts, folder_with(rows, variant), settings.rounds)


def report(settings: Settings, names: Sequence[str]) -> str:
    return "\n\n".join(report_variant(settings, variant) for variant in names)


SECTION = Section("Queries", list(SCRIPTS), list(VARIANTS), report)
