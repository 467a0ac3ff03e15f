"""The programs in benches/programs, beside their Lua and Python twins."""

import statistics
from collections.abc import Sequence
from pathlib import Path

from .contest import Section, Settings, contest
from .process import ROOT, measure
from .report import table
from .tools import CPYTHON, LUA, LUAJIT, LUAJIT_INTERPRETER, Tool

PROGRAMS = ROOT / "benches" / "programs"
NAMES = sorted(path.stem for path in PROGRAMS.glob("*.jme"))
# The first that exists is used: Lua 5.4 has syntax that LuaJIT lacks.
SUFFIXES = {
    LUA: ["lua54", "lua"],
    LUAJIT_INTERPRETER: ["lua"],
    LUAJIT: ["lua"],
    CPYTHON: ["py"],
}


def twin(name: str, peer: Tool) -> Path:
    paths = [PROGRAMS / f"{name}.{suffix}" for suffix in SUFFIXES[peer]]
    return next(filter(Path.exists, paths), paths[-1])


def report(settings: Settings, names: Sequence[str]) -> str:
    rows, ratios = [], []
    for name in names:
        entries = {settings.jme: settings.jme.command(PROGRAMS / f"{name}.jme")}
        entries |= {peer: peer.command(twin(name, peer)) for peer in SUFFIXES}
        jme, *peers = contest(name, entries, settings.rounds, measure)
        ratios.append([jme.seconds / peer.seconds for peer in peers])
        cells = (f"{ratio:.2f}" for ratio in ratios[-1])
        rows.append([name, f"{jme.seconds * 1000:.0f}", *cells])
    means = map(statistics.geometric_mean, zip(*ratios, strict=True))
    rows.append(["**Geometric mean**", "", *(f"{mean:.2f}" for mean in means)])
    return table(
        "JME's whole-process time, and its ratio to each peer's; lower is faster.",
        ["Program", "JME (ms)", *(peer.name for peer in SUFFIXES)],
        rows,
    )


SECTION = Section("Programs", list(SUFFIXES), NAMES, report)
