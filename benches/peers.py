#!/usr/bin/env python3
"""Time JME beside its peers, and print the results as Markdown.

The contestants take turns within each round, so that a change in the machine's
load reaches all of them, and every run's answer is compared. Exits with 1 if an
answer differs or a run fails, and with 2 for a wrong command line or a missing
peer.
"""

import argparse
import math
import os
import platform

from harness import (
    checking,
    cleaning,
    compilation,
    matrices,
    models,
    programs,
    queries,
    scaling,
    startup,
    streaming,
    tables,
    vectors,
)
from harness.contest import Settings
from harness.process import build_jme, measure
from harness.report import processor
from harness.tools import jme_at, run_script

SECTIONS = {
    "programs": programs.SECTION,
    "startup": startup.SECTION,
    "queries": queries.SECTION,
    "cleaning": cleaning.SECTION,
    "streaming": streaming.SECTION,
    "tables": tables.SECTION,
    "vectors": vectors.SECTION,
    "matrices": matrices.SECTION,
    "models": models.SECTION,
    "compile": compilation.SECTION,
    "check": checking.SECTION,
    "scaling": scaling.SECTION,
}


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("section", nargs="?", choices=SECTIONS, help="what to run (default: all)")
    add("names", nargs="*", help="the section's rows to run (default: all)")
    add("--jme", metavar="PATH", help="time this binary; do not build")
    add("--runs", type=int, default=5, metavar="N", help="rounds (default: 5)")
    add(
        "--scale",
        type=float,
        default=1,
        metavar="X",
        help="multiply the sizes of the table, the vectors and the compiled program; "
        "0.01 is a quick try",
    )
    options = parser.parse_intermixed_args()
    if options.runs < 1:
        parser.error("--runs must be at least 1")
    if not 0.001 <= options.scale < math.inf:
        parser.error("--scale must be at least 0.001")
    for name in options.names:
        if name not in (known := SECTIONS[options.section].names):
            choices = ", ".join(known) or "none to choose from"
            parser.error(f"`{options.section}` has no row `{name}`; it has {choices}")
    return options


def main() -> None:
    options = parse_options()
    sections = (
        [SECTIONS[options.section]] if options.section else list(SECTIONS.values())
    )
    # Asking for the versions finds a missing peer before anything slow starts.
    versions = [peer.version() for section in sections for peer in section.peers]
    jme = jme_at(options.jme or build_jme())
    versions.insert(0, jme.version())

    settings = Settings(jme, options.runs, options.scale)
    for section in sections:
        report = section.report(settings, options.names or section.names)
        print(f"## {section.title}\n\n{report}\n", flush=True)
    print("## Conditions\n")
    print(f"- Rounds: {options.runs}; times are medians")
    floor = measure(["true"]).mebibytes
    print(
        f"- Memory: the highest resident peak, which never reads below {floor:.0f} MiB"
    )
    print(f"- Versions: {', '.join(dict.fromkeys(versions))}")
    print(f"- Machine: {processor()}, {os.cpu_count()} CPUs, {platform.system()}")


if __name__ == "__main__":
    run_script(main)
