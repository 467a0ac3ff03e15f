#!/usr/bin/env python3
"""Rewrite startup.ld, which puts the functions of a short run side by side.

Usage: order_startup.py JME, a release binary for Linux. Needs valgrind.
A list that has gone stale costs a little time at start-up, and nothing else.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RUNS = [
    [str(ROOT / "benches/jobs/startup.jme")],
    [
        "-e",
        'v = map(0..3, x => x * 0.5); for (x in v) if (x > 0) print(f"{x}", mean(v))',
    ],
]


def functions_run(command: list[str]) -> set[str]:
    with tempfile.NamedTemporaryFile("r") as profile:
        options = ["--demangle=no", "--compress-strings=no", "--separate-recs=1"]
        valgrind = [
            "valgrind",
            "--tool=callgrind",
            f"--callgrind-out-file={profile.name}",
        ]
        subprocess.run([*valgrind, *options, *command], check=True, capture_output=True)
        return set(re.findall(r"^fn=(\S+)", profile.read(), re.MULTILINE))


def pattern(symbol: str) -> str:
    """Without the hashes, which change from build to build."""
    symbol = re.sub(r"17h[0-9a-f]{16}E.*|\.llvm\..*", "", symbol)
    return re.sub(r"Cs[0-9A-Za-z]+_", "Cs*_", symbol)


def main() -> None:
    run = set().union(*(functions_run([sys.argv[1], *arguments]) for arguments in RUNS))
    names = sorted(
        {pattern(symbol) for symbol in run if symbol.startswith(("_ZN", "_RN", "_RI"))}
    )
    lines = [f"  *(.text.*{name}*)" for name in names]
    heading = "/* Written by benches/order_startup.py. */\nSECTIONS { .text.startup : {"
    ending = "  *libmimalloc*:*(.text .text.*)\n} } INSERT BEFORE .text;\n"
    (ROOT / "startup.ld").write_text("\n".join([heading, *lines, ending]))


if __name__ == "__main__":
    main()
