#!/usr/bin/env python3
"""Time the programs in benches/programs beside their Lua twins.

Prints a Markdown table of JME's median whole-process time as a ratio to each
peer's. The interpreters take turns within each round, so that a change in the
machine's load reaches all of them. Exits with 1 if an answer differs or a run
fails, and with 2 for a wrong command line or a missing interpreter.
"""

import argparse
import json
import math
import os
import platform
import re
import shlex
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROGRAMS = ROOT / "benches" / "programs"
PEERS = {
    "Lua 5.4": ["lua5.4"],
    "LuaJIT -joff": ["luajit", "-joff"],
    "LuaJIT": ["luajit"],
}
STARTUP = "startup"
# A start takes about a millisecond, so its median needs many more samples.
STARTUP_RUNS_PER_ROUND = 60
RELATIVE_TOLERANCE = 1e-9
INTEGER = re.compile(r"-?\d+")


class BenchmarkError(Exception):
    """A build or a run failed, or two answers differ."""


@dataclass(frozen=True)
class Timing:
    """One program's median times, in seconds."""

    name: str
    jme: float
    peers: list[float]

    @property
    def ratios(self) -> list[float]:
        return [self.jme / peer for peer in self.peers]


def run(command: Sequence[str]) -> tuple[float, str]:
    """Run a command to its end; give its wall time and standard output."""
    start = time.perf_counter()
    try:
        result = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, check=False
        )
    except OSError as error:
        raise BenchmarkError(f"cannot run `{command[0]}`: {error.strerror}") from error
    elapsed = time.perf_counter() - start
    if result.returncode != 0:
        raise BenchmarkError(
            f"`{shlex.join(command)}` exited with {result.returncode}\n"
            + result.stderr.decode(errors="replace")
        )
    return elapsed, result.stdout.decode(errors="replace")


def build_jme() -> str:
    """Build the release binary; cargo says where it is, wherever `target` lives."""
    result = subprocess.run(
        [
            "cargo",
            "build",
            "--release",
            "--bin=jme",
            "--message-format=json-render-diagnostics",
        ],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        text=True,
        check=False,
    )
    if result.returncode == 0:
        for line in result.stdout.splitlines():
            if executable := json.loads(line).get("executable"):
                return str(executable)
    raise BenchmarkError("cargo could not build `jme`")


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


def measure(name: str, jme: str, peers: list[list[str]], runs: int) -> Timing:
    """Time one program on every interpreter, checking each run's answer."""
    if name == STARTUP:
        twin, runs = ["-e", "print(1)"], runs * STARTUP_RUNS_PER_ROUND
    else:
        twin = [str(PROGRAMS / f"{name}.lua")]
    commands = [[jme, str(PROGRAMS / f"{name}.jme")], *(peer + twin for peer in peers)]
    # Lua 5.4, the first peer, gets its own twin where it has syntax that LuaJIT lacks.
    if (own_twin := PROGRAMS / f"{name}.lua54").exists():
        commands[1] = [*peers[0], str(own_twin)]

    print(f"timing {name}", file=sys.stderr)
    rounds = []
    for _ in range(runs):
        times, answers = zip(*map(run, commands), strict=True)
        for peer, answer in zip(PEERS, answers[1:], strict=True):
            if not answers_agree(answers[0], answer):
                raise BenchmarkError(
                    f"the answers to `{name}` differ: "
                    f"JME printed {answers[0]!r}, {peer} printed {answer!r}"
                )
        rounds.append(times)
    medians = [statistics.median(times) for times in zip(*rounds, strict=True)]
    return Timing(name, medians[0], medians[1:])


def table(timings: list[Timing]) -> str:
    def row(label: str, milliseconds: str, ratios: Sequence[float]) -> list[str]:
        return [label, milliseconds, *(f"{ratio:.2f}" for ratio in ratios)]

    programs = [timing for timing in timings if timing.name != STARTUP]
    rows = [["Program", "JME (ms)", *PEERS], ["---"] + ["---:"] * (len(PEERS) + 1)]
    rows += [row(t.name, f"{t.jme * 1000:.0f}", t.ratios) for t in programs]
    if programs:
        columns = zip(*(timing.ratios for timing in programs), strict=True)
        means = [statistics.geometric_mean(column) for column in columns]
        rows.append(row("**Geometric mean**", "", means))
    rows += [
        row("Start-up (not in the mean)", f"{t.jme * 1000:.2f}", t.ratios)
        for t in timings
        if t.name == STARTUP
    ]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in rows)


def version(*command: str) -> str:
    """The name and number that open an interpreter's version banner."""
    return " ".join(run(command)[1].split()[:2])


def processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    text = cpuinfo.read_text() if cpuinfo.exists() else ""
    model = re.search(r"^model name\s*:\s*(.+)$", text, re.MULTILINE)
    return model[1] if model else platform.processor() or platform.machine()


def locate(parser: argparse.ArgumentParser, program: str, remedy: str) -> str:
    """A program's full path, so that searching PATH is no part of its time."""
    return shutil.which(program) or parser.error(f"cannot find `{program}`; {remedy}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="programs to run (default: all)")
    parser.add_argument("--jme", metavar="PATH", help="time this binary; do not build")
    parser.add_argument(
        "--runs", type=int, default=5, metavar="N", help="rounds (default: 5)"
    )
    options = parser.parse_args()
    if options.runs < 1:
        parser.error("--runs must be at least 1")
    known = sorted(path.stem for path in PROGRAMS.glob("*.jme"))
    for name in options.names:
        if name not in known:
            parser.error(f"no program is named `{name}`; there are: {', '.join(known)}")

    peers = [
        [locate(parser, program, f"on Debian, run `apt install {program}`"), *flags]
        for program, *flags in PEERS.values()
    ]
    if options.jme:
        jme = locate(parser, os.path.abspath(options.jme), "--jme takes a built binary")
    else:
        locate(parser, "cargo", "install Rust, or name a built binary with --jme")
        jme = build_jme()
    versions = [version(jme, "--version"), *(version(peer[0], "-v") for peer in peers)]

    timings = [
        measure(name, jme, peers, options.runs)
        for name in known
        if name in options.names or not options.names
    ]
    print("JME's median whole-process time as a ratio to each peer's; lower is faster.")
    print(f"\n{table(timings)}\n")
    print(f"- Rounds: {options.runs}, each with {STARTUP_RUNS_PER_ROUND} start-up runs")
    print(f"- Versions: {', '.join(dict.fromkeys(versions))}")
    print(f"- Machine: {processor()}, {os.cpu_count()} CPUs, {platform.system()}")


if __name__ == "__main__":
    try:
        main()
    except BenchmarkError as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
