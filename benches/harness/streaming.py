"""Pipelines from a CSV file that need not fit in memory, beside DuckDB and Polars."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from . import queries
from .contest import Section, Settings, contest
from .process import JOBS, measure
from .report import table
from .tools import DUCKDB, POLARS

NAMES = ["summarize", "to_parquet", "summarize_10x", "to_parquet_10x"]
SCRIPTS = {DUCKDB: "streaming_duckdb.py", POLARS: "streaming_polars.py"}


def repeated(file: Path, times: int) -> Path:
    """A file with the same header, and the rows so many times over."""
    longer = file.with_stem(f"{file.stem}-{times}x")
    if not longer.exists():
        partial = longer.with_suffix(".partial")
        with partial.open("wb") as output:
            for turn in range(times):
                with file.open("rb") as rows:
                    header = rows.readline()
                    output.write(header if turn == 0 else b"")
                    shutil.copyfileobj(rows, output)
        partial.rename(longer)
    return longer


def report(settings: Settings, names: Sequence[str]) -> str:
    folder = queries.folder_with(settings.scaled(queries.ROWS), "plain")
    original, copy = folder / "grouped.csv", folder / "copy.parquet"
    scripts = {settings.jme: "streaming.jme"} | SCRIPTS
    rows = []
    for name in names:
        job = name.removesuffix("_10x")
        file = original if job == name else repeated(original, 10)
        entries = {
            tool: tool.command(JOBS / script, job, file, copy)
            for tool, script in scripts.items()
        }
        jme, *peers = runs = contest(name, entries, settings.rounds, measure)
        copy.unlink(missing_ok=True)
        cells = (f"{run.seconds:.2f} s, {run.mebibytes:.0f} MiB" for run in runs)
        ratio = jme.seconds / min(peer.seconds for peer in peers)
        rows.append([name, *cells, f"{ratio:.2f}"])
    return table(
        f"The file has {original.stat().st_size / 1e6:.0f} MB, or ten times that. Time "
        "and peak memory are the whole process's, so the peers' include starting Python.",
        ["Job", "JME", *(peer.name for peer in SCRIPTS), "JME / faster peer"],
        rows,
    )


SECTION = Section("Streaming", list(SCRIPTS), NAMES, report)
