"""Markdown tables, and the machine's description."""

import platform
import re
from collections.abc import Iterable, Sequence
from pathlib import Path


def table(caption: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    rule = ["---"] + ["---:"] * (len(header) - 1)
    lines = (f"| {' | '.join(cells)} |" for cells in [header, rule, *rows])
    return "\n".join([caption, "", *lines])


def processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    text = cpuinfo.read_text() if cpuinfo.exists() else ""
    model = re.search(r"^model name\s*:\s*(.+)$", text, re.MULTILINE)
    return model[1] if model else platform.processor() or platform.machine()
