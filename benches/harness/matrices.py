"""Correlations, a model and a decomposition beside R, timed inside each process."""

import random
from collections.abc import Callable, Sequence
from pathlib import Path

from .contest import Section, Settings, contest
from .process import GENERATED, JOBS
from .report import table
from .tools import R
from .vectors import measure_inside

# The rows and columns of each job's data.
SHAPES = {
    "cor": (200, 1000),
    "spearman": (1000, 300),
    "lm": (20_000, 3),
    "svd": (1000, 1000),
}
LEVELS = 500


def data_for(name: str) -> Path:
    """A CSV file of normal draws. For the model, the last column is a category."""
    (height, width), draws = SHAPES[name], random.Random(1)
    names = ["y", "x", "level"] if name == "lm" else [f"x{i}" for i in range(width)]

    def cell(column: str) -> str:
        return str(draws.randrange(LEVELS) if column == "level" else draws.gauss(0, 1))

    rows = [names, *([cell(column) for column in names] for _ in range(height))]
    GENERATED.mkdir(parents=True, exist_ok=True)
    file = GENERATED / f"matrix-{name}.csv"
    file.write_text("".join(",".join(row) + "\n" for row in rows))
    return file


def beside_r(
    settings: Settings, job: str, names: Sequence[str], data: Callable[[str], Path]
) -> str:
    """Times the twin scripts called `job`, which take a name and a file."""
    rows = []
    for name in names:
        file = data(name)
        entries = {
            settings.jme: settings.jme.command(JOBS / f"{job}.jme", name, file),
            R: R.command(JOBS / f"{job}.R", name, file),
        }
        runs = contest(name, entries, settings.rounds, measure_inside)
        jme, peer = (run.seconds * 1000 for run in runs)
        rows.append([name, f"{jme:,.0f}", f"{peer:,.0f}", f"{jme / peer:.2f}"])
    return table(
        "Each job is timed inside the process.",
        ["Job", "JME (ms)", "R (ms)", "Ratio"],
        rows,
    )


def report(settings: Settings, names: Sequence[str]) -> str:
    return beside_r(settings, "matrices", names, data_for)


SECTION = Section("Matrices", [R], list(SHAPES), report)
