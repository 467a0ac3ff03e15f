"""`jme check` on the long program, at three lengths."""

from collections.abc import Sequence

from .compilation import LINES, generate
from .contest import Section, Settings
from .process import measure
from .report import table

MODES: Sequence[Sequence[str]] = [[], ["--strict"], ["--types"]]


def row(settings: Settings, wanted: int) -> list[str]:
    path = generate(settings.scaled(wanted))
    with path.open() as file:
        cells = [f"{sum(1 for _ in file):,}"]
    for mode in MODES:
        command = settings.jme.command("check", *mode, path)
        times = sorted(measure(command).seconds for _ in range(settings.rounds))
        cells.append(f"{times[len(times) // 2] * 1000:.0f}")
    return cells


def report(settings: Settings, _names: Sequence[str]) -> str:
    return table(
        "The whole process, in milliseconds. It finds no error in any mode.",
        ["Lines", "Default", "`--strict`", "`--types`"],
        [row(settings, lines) for lines in [LINES // 10, LINES, LINES * 10]],
    )


SECTION = Section("Checking", [], [], report)
