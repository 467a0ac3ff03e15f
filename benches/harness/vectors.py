"""Whole-vector operations beside NumPy, timed inside each process."""

from collections.abc import Sequence

from .contest import Section, Settings, contest
from .process import JOBS, Command, Run, measure
from .report import table
from .tools import NUMPY, Tool

LENGTH = 10_000_000
NAMES = ["multiply_add", "sum", "sd", "median", "sort_vector"]


def measure_inside(command: Command) -> Run:
    """The process prints the seconds that it measured, and then its answer."""
    run = measure(command)
    seconds, answer = run.answer.split(maxsplit=1)
    return Run(float(seconds), run.mebibytes, answer)


def time_job(settings: Settings, name: str, peers: Sequence[Tool] = ()) -> list[Run]:
    scripts = {settings.jme: "vectors.jme"} | dict.fromkeys(peers, "vectors_numpy.py")
    entries = {
        tool: tool.command(JOBS / script, name, str(settings.scaled(LENGTH)))
        for tool, script in scripts.items()
    }
    return contest(name, entries, settings.rounds, measure_inside)


def report(settings: Settings, names: Sequence[str]) -> str:
    rows = []
    for name in names:
        jme, numpy = (run.seconds * 1000 for run in time_job(settings, name, [NUMPY]))
        rows.append([name, f"{jme:.1f}", f"{numpy:.1f}", f"{jme / numpy:.2f}"])
    return table(
        f"One operation on {settings.scaled(LENGTH):,} Floats, timed inside the "
        "process. `multiply_add` is `a * b + c`, and both sort in place.",
        ["Operation", "JME (ms)", "NumPy (ms)", "Ratio"],
        rows,
    )


SECTION = Section("Vectors", [NUMPY], NAMES, report)
