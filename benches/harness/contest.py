"""Let contestants take turns at one piece of work, and compare their answers."""

import math
import re
import statistics
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from .process import BenchmarkError, Run
from .tools import Tool

RELATIVE_TOLERANCE = 1e-9
INTEGER = re.compile(r"-?\d+")

Work = TypeVar("Work")


@dataclass(frozen=True)
class Settings:
    jme: Tool
    rounds: int
    scale: float

    def scaled(self, size: int) -> int:
        return round(size * self.scale)


@dataclass(frozen=True)
class Section:
    title: str
    peers: Sequence[Tool]
    names: Sequence[str]
    report: Callable[[Settings, Sequence[str]], str]


def words_agree(left: str, right: str) -> bool:
    # Two integers must be equal: a tolerance would hide a wrong checksum.
    if left == right or (INTEGER.fullmatch(left) and INTEGER.fullmatch(right)):
        return left == right
    try:
        return math.isclose(float(left), float(right), rel_tol=RELATIVE_TOLERANCE)
    except ValueError:
        return False


def answers_agree(left: str, right: str) -> bool:
    ours, theirs = left.split(), right.split()
    return 0 < len(ours) == len(theirs) and all(map(words_agree, ours, theirs))


def contest(
    name: str,
    entries: Mapping[Tool, Work],
    rounds: int,
    perform: Callable[[Work], Run],
) -> list[Run]:
    """Each entry's median time and highest peak of memory, in the order given."""
    print(f"timing {name}", file=sys.stderr)
    first = next(iter(entries))
    runs: dict[Tool, list[Run]] = {tool: [] for tool in entries}
    for _ in range(rounds):
        for tool, work in entries.items():
            runs[tool].append(perform(work))
            ours, theirs = runs[first][0].answer, runs[tool][-1].answer
            if not answers_agree(ours, theirs):
                raise BenchmarkError(
                    f"the answers to `{name}` differ: "
                    f"{first.name} gave {ours!r}, {tool.name} gave {theirs!r}"
                )
    return [
        Run(
            statistics.median(run.seconds for run in own),
            max(run.mebibytes for run in own),
            own[0].answer,
        )
        for own in runs.values()
    ]
