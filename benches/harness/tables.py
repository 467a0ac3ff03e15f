"""One-off jobs on a large CSV file, beside DuckDB, Polars and data.table."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from . import sales
from .contest import Section, Settings, contest
from .process import JOBS, BenchmarkError, Command, Run, measure
from .report import table
from .tools import DATA_TABLE, DUCKDB, POLARS, Tool

ROWS = 5_000_000
NAMES = ["by_store", "by_customer", "sort", "join", "write"]
SCRIPTS = {
    DUCKDB: "tables_duckdb.py",
    POLARS: "tables_polars.py",
    DATA_TABLE: "tables.R",
}


def measure_writing(written: Path, command: Command) -> Run:
    """The answer is the digest of the file written, taken after the clock stops."""
    try:
        run = measure(command)
        if not written.exists():
            raise BenchmarkError(f"`{command[0]}` did not write {written}")
        with written.open("rb") as file:
            return replace(run, answer=hashlib.file_digest(file, "sha256").hexdigest())
    finally:
        written.unlink(missing_ok=True)


def time_job(settings: Settings, name: str, peers: Sequence[Tool] = ()) -> list[Run]:
    folder = sales.folder_with(settings.scaled(ROWS))
    scripts = {settings.jme: "tables.jme"} | {peer: SCRIPTS[peer] for peer in peers}
    entries = {
        tool: tool.command(JOBS / script, name, folder)
        for tool, script in scripts.items()
    }
    writing = partial(measure_writing, folder / "written.csv")
    return contest(
        name, entries, settings.rounds, writing if name == "write" else measure
    )


def report(settings: Settings, names: Sequence[str]) -> str:
    rows = []
    for name in names:
        jme, *peers = runs = time_job(settings, name, list(SCRIPTS))
        cells = (f"{run.seconds:.2f} s, {run.mebibytes:.0f} MiB" for run in runs)
        ratio = jme.seconds / min(peer.seconds for peer in peers)
        rows.append([name, *cells, f"{ratio:.2f}"])
    height = settings.scaled(ROWS)
    size = (sales.folder_with(height) / "sales.csv").stat().st_size
    return table(
        f"Each job reads {height:,} rows ({size / 1e6:.1f} MB), with {sales.STORES} "
        f"stores and {height // sales.ROWS_PER_CUSTOMER:,} customers. Time and peak "
        "memory are the whole process's, so the peers' include starting Python or R.",
        ["Job", "JME", *(peer.name for peer in SCRIPTS), "JME / fastest peer"],
        rows,
    )


SECTION = Section("Tables", list(SCRIPTS), NAMES, report)
