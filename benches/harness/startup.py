"""A one-line program that reaches the library, beside Lua's smallest."""

from collections.abc import Sequence

from .contest import Section, Settings, contest
from .process import JOBS, measure
from .report import table
from .tools import LUA

# A start takes about a millisecond, so its median needs many more samples.
STARTS_PER_ROUND = 200


def report(settings: Settings, _names: Sequence[str]) -> str:
    entries = {
        settings.jme: settings.jme.command(JOBS / "startup.jme"),
        LUA: LUA.command("-e", "print(1)"),
    }
    starts = settings.rounds * STARTS_PER_ROUND
    jme, lua = (run.seconds for run in contest("startup", entries, starts, measure))
    return table(
        "From spawning to exit: JME calls `stdev`, and Lua runs `print(1)`.",
        ["Starts", "JME (ms)", f"{LUA.name} (ms)", "Ratio"],
        [[f"{starts:,}", f"{jme * 1000:.2f}", f"{lua * 1000:.2f}", f"{jme / lua:.2f}"]],
    )


SECTION = Section("Start-up", [LUA], [], report)
