#!/usr/bin/env python3
"""Count the correct digits of `nls`, in JME and in R, on NIST's non-linear sets.

Prints the Markdown table of docs/manual/accuracy.md. Both use their defaults.
"""

import argparse
import re
import tempfile
from fractions import Fraction
from pathlib import Path

from accuracy import HEADER_LINES, answers, certified, digits
from harness.process import build_jme
from harness.tools import run_script


def formula(header: str) -> str:
    """The header's model, which is written as in Fortran and ends with an error term."""
    (model,) = re.findall(
        r"^ +((?:y|log\[y\]) += .*?)\+ +e\s", header, re.DOTALL | re.MULTILINE
    )
    spellings = {"=": "~", "**": "^", "[": "(", "]": ")", "arctan": "atan"}
    for theirs, ours in spellings.items():
        model = model.replace(theirs, ours)
    return " ".join(model.split())


def cells(path: Path, jme: str) -> list[str]:
    lines = path.read_text().splitlines()
    header = "\n".join(lines[:HEADER_LINES])
    rows = [line.split() for line in lines[HEADER_LINES - 1 :] if line.strip()]
    rows[0].remove("Data:")
    model, truth = formula(header), certified(header, r" b\d+ +=", 2)
    found = []
    with tempfile.TemporaryDirectory() as folder:
        csv = Path(folder, "data.csv").as_posix()
        Path(csv).write_text("".join(",".join(row) + "\n" for row in rows))
        for position in (0, 1):
            start = enumerate(certified(header, r" b\d+ +=", position), 1)
            named = ", ".join(f"b{i}: {float(value)!r}" for i, value in start)
            ours = answers(
                jme,
                "-E",
                f't = read_csv("{csv}", types: "Float", decimal: ".")\n'
                f'fit = try(() => nls(t, "{model.replace("pi", "pi()")}", {{{named}}}))\n'
                'match (fit) { Ok(m) => print(join_text(map(m.coefficients.estimate, repr), " ")),'
                " Err(_) => null }",
            )
            theirs = answers(
                "Rscript",
                "-e",
                f'try(cat(sprintf("%.17g", coef(nls({model}, read.csv("{csv}"),'
                f" list({named.replace(':', ' =')}))))), silent = TRUE)",
            )
            found.append(f"{score(ours, truth)} / {score(theirs, truth)}")
    return found


def score(lines: list[list[Fraction]], truth: list[Fraction]) -> str:
    """NIST gives 11 digits. A fit that failed has printed nothing."""
    return f"{min(11, digits(lines[0], truth)):.1f}" if lines else "error"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the .dat files")
    parser.add_argument("--jme", metavar="PATH", help="use this binary; do not build")
    options = parser.parse_args()
    paths = sorted(options.folder.glob("*.dat"))
    if not paths:
        parser.error(f"there are no .dat files in {options.folder}")
    jme = options.jme or build_jme()
    print("Correct digits: JME / R.\n\n| Set | Start 1 | Start 2 |\n|---|---|---|")
    for path in paths:
        print(f"| {path.stem} | {' | '.join(cells(path, jme))} |")


if __name__ == "__main__":
    run_script(main)
