"""The questions of db-benchmark, beside DuckDB and Polars, timed in each process."""

import statistics
import sys
from collections.abc import Sequence
from pathlib import Path

from .contest import Section, Settings, answers_agree
from .process import GENERATED, JOBS, BenchmarkError, measure
from .report import table
from .tools import DUCKDB, POLARS, Tool

ROWS = 10_000_000
VARIANTS = {
    "plain": "in random order, with nothing missing",
    "missing": "with 5% of the cells missing",
    "sorted": "sorted by their keys",
}
SCRIPTS = {DUCKDB: "queries_duckdb.py", POLARS: "queries_polars.py"}


def folder_with(rows: int, variant: str) -> Path:
    """The generated tables; the folder appears only when it is whole."""
    folder = GENERATED / f"queries-{rows}-{variant}"
    if not folder.exists():
        print(f"generating {folder}", file=sys.stderr)
        partial = folder.with_suffix(".partial")
        partial.mkdir(parents=True, exist_ok=True)
        measure(POLARS.command(JOBS / "queries_data.py", partial, str(rows), variant))
        partial.rename(folder)
    return folder


def time_questions(settings: Settings, variant: str) -> dict[str, list[float]]:
    """For each question, the median time of JME and then of each peer."""
    folder = folder_with(settings.scaled(ROWS), variant)
    scripts = {settings.jme: "queries.jme"} | SCRIPTS
    times: dict[str, dict[Tool, list[float]]] = {}
    answers: dict[str, str] = {}
    for _ in range(settings.rounds):
        for tool, script in scripts.items():
            print(f"timing {tool.name} on {variant}", file=sys.stderr)
            for line in measure(
                tool.command(JOBS / script, folder)
            ).answer.splitlines():
                name, seconds, answer = line.split(maxsplit=2)
                times.setdefault(name, {}).setdefault(tool, []).append(float(seconds))
                if not answers_agree(answers.setdefault(name, answer), answer):
                    raise BenchmarkError(
                        f"the answers to `{name}` differ: "
                        f"JME gave {answers[name]!r}, {tool.name} gave {answer!r}"
                    )
    return {
        name: [statistics.median(by_tool[tool]) for tool in scripts]
        for name, by_tool in times.items()
    }


def report_variant(settings: Settings, variant: str) -> str:
    rows, ratios = [], []
    for name, times in time_questions(settings, variant).items():
        ratios.append(times[0] / min(times[1:]))
        milliseconds = (f"{seconds * 1000:,.0f}" for seconds in times)
        rows.append([name, *milliseconds, f"{ratios[-1]:.2f}"])
    mean = statistics.geometric_mean(ratios)
    return table(
        f"{settings.scaled(ROWS):,} rows, {VARIANTS[variant]}. Times are in milliseconds.",
        ["Question", "JME", *(peer.name for peer in SCRIPTS), "JME / faster peer"],
        [*rows, ["**Geometric mean**", "", "", "", f"{mean:.2f}"]],
    )


def report(settings: Settings, names: Sequence[str]) -> str:
    return "\n\n".join(report_variant(settings, variant) for variant in names)


SECTION = Section("Queries", list(SCRIPTS), list(VARIANTS), report)
