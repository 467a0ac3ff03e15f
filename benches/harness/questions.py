"""Scripts that ask many questions of the same tables, and time each in their process."""

import statistics
import sys
from collections.abc import Mapping
from pathlib import Path

from .contest import answers_agree
from .process import GENERATED, JOBS, BenchmarkError, measure
from .report import table
from .tools import POLARS, Tool


def generated(name: str, script: str, *arguments: str) -> Path:
    """The folder of tables that a script writes; it appears only when it is whole."""
    folder = GENERATED / name
    if not folder.exists():
        print(f"generating {folder}", file=sys.stderr)
        partial = folder.with_suffix(".partial")
        partial.mkdir(parents=True, exist_ok=True)
        measure(POLARS.command(JOBS / script, partial, *arguments))
        partial.rename(folder)
    return folder


def time_questions(
    scripts: Mapping[Tool, str], folder: Path, rounds: int
) -> dict[str, list[float]]:
    """For each question, the median time of each tool."""
    times: dict[str, dict[Tool, list[float]]] = {}
    answers: dict[str, str] = {}
    for _ in range(rounds):
        for tool, script in scripts.items():
            print(f"timing {tool.name} on {folder.name}", file=sys.stderr)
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


def compare(
    caption: str, scripts: Mapping[Tool, str], folder: Path, rounds: int
) -> str:
    """JME is the first of the tools."""
    rows, ratios = [], []
    for name, times in time_questions(scripts, folder, rounds).items():
        ratios.append(times[0] / min(times[1:]))
        milliseconds = (f"{seconds * 1000:,.0f}" for seconds in times)
        rows.append([name, *milliseconds, f"{ratios[-1]:.2f}"])
    mean = statistics.geometric_mean(ratios)
    return table(
        f"{caption}. Times are in milliseconds.",
        ["Question", *(tool.name for tool in scripts), "JME / faster peer"],
        [*rows, ["**Geometric mean**", *("" for _ in scripts), f"{mean:.2f}"]],
    )
