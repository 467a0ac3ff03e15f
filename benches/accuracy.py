#!/usr/bin/env python3
"""Count the correct digits of JME and of R on NIST's Statistical Reference Datasets.

Prints the Markdown tables of docs/manual/accuracy.md. The limit is what exact arithmetic
reaches once the data has been rounded to 64-bit floats.
"""

import argparse
import math
import re
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from harness.process import BenchmarkError, build_jme, run
from harness.tools import run_script

Rows = list[list[Fraction]]
MOST_DIGITS = 15.0
HEADER_LINES = 60


@dataclass(frozen=True)
class Problem:
    """The code prints one line of numbers for each measure, from a table `t`."""

    certified: list[list[Fraction]]
    exact: list[list[Fraction]]
    jme: str
    r: str


def certified(header: str, label: str, position: int = -1) -> list[Fraction]:
    """One of the numbers that follow the label, from each line that has it."""
    found = re.findall(rf"{label}((?: +-?\d[-+.\dE]*)+)", header)
    return [Fraction(numbers.split()[position]) for numbers in found]


def root(square: Fraction) -> Fraction:
    scale = 10**60
    return Fraction(math.isqrt(int(square * scale**2)), scale)


def mean(values: Sequence[Fraction]) -> Fraction:
    return sum(values, Fraction()) / len(values)


def dot(a: Sequence[Fraction], b: Sequence[Fraction]) -> Fraction:
    return sum((x * y for x, y in zip(a, b, strict=True)), Fraction())


def spread(values: Sequence[Fraction]) -> Fraction:
    """The sum of squares about the mean."""
    return dot(values, values) - len(values) * mean(values) ** 2


def inverse(matrix: Rows) -> Rows:
    """Gauss-Jordan, with no pivoting, which a positive definite matrix does not need."""
    size = len(matrix)
    rows = [
        row + [Fraction(i == j) for j in range(size)] for i, row in enumerate(matrix)
    ]
    for i in range(size):
        pivot = [cell / rows[i][i] for cell in rows[i]]
        rows = [[a - r[i] * b for a, b in zip(r, pivot, strict=True)] for r in rows]
        rows[i] = pivot
    return [row[size:] for row in rows]


def univariate(header: str, data: Rows) -> Problem:
    (y,) = data
    return Problem(
        [certified(header, "ybar:"), certified(header, " s:")],
        [[mean(y)], [root(spread(y) / (len(y) - 1))]],
        "[[mean(t.c1)], [sd(t.c1)]]",
        "list(mean(t$c1), sd(t$c1))",
    )


def anova(header: str, data: Rows) -> Problem:
    groups, y = data
    parts = [[v for g, v in zip(groups, y, strict=True) if g == k] for k in set(groups)]
    within = sum(map(spread, parts), Fraction())
    f = (spread(y) - within) / (len(parts) - 1) / within * (len(y) - len(parts))
    return Problem(
        [certified(header, r"Between \w+")],
        [[f]],
        "[[anova(t.c2, t.c1).f]]",
        "list(anova(lm(c2 ~ factor(c1), t))$F[1])",
    )


def linear(header: str, data: Rows) -> Problem:
    y, *predictors = data
    estimates = certified(header, r" B\d+", 0)
    has_intercept = bool(certified(header, " B0"))
    terms = [f"c{i + 2}" for i in range(len(predictors))]
    for power in range(2, len(estimates) - len(predictors) - has_intercept + 2):
        terms.append(f"I(c2^{power})")
        predictors.append([x**power for x in data[1]])
    formula = "c1 ~ " + " + ".join(terms) + ("" if has_intercept else " - 1")

    columns = [[Fraction(1)] * len(y)] * has_intercept + predictors
    unscaled = inverse([[dot(a, b) for b in columns] for a in columns])
    products = [dot(column, y) for column in columns]
    exact = [dot(row, products) for row in unscaled]
    left_over = dot(y, y) - dot(exact, products)
    variance = left_over / (len(y) - len(columns))
    return Problem(
        [
            estimates,
            certified(header, r" B\d+"),
            certified(header, "Standard Deviation"),
            certified(header, "R-Squared"),
        ],
        [
            exact,
            [root(variance * row[i]) for i, row in enumerate(unscaled)],
            [root(variance)],
            [1 - left_over / (spread(y) if has_intercept else dot(y, y))],
        ],
        f'(m => [m.coefficients.estimate, m.coefficients.std_error, [m.sigma], [m.r2]])(lm(t, "{formula}"))',
        f"with(summary(lm({formula}, t)), list(coefficients[, 1], coefficients[, 2], sigma, r.squared))",
    )


KINDS: dict[str, tuple[Callable[[str, Rows], Problem], list[str]]] = {
    "linear": (linear, ["Coefficients", "Standard errors", "`sigma`", "`r2`"]),
    "univariate": (univariate, ["`mean`", "`sd`"]),
    "anova": (anova, ["F"]),
}


def digits(found: Sequence[Fraction], truth: Sequence[Fraction]) -> float:
    """Of the worst number. A missing one has none, and for a true 0 the error is absolute."""
    if not truth:
        raise BenchmarkError("a file lacks its certified values")
    if len(found) != len(truth):
        return 0.0
    error = max(abs(a - b) / (abs(b) or 1) for a, b in zip(found, truth, strict=True))
    return MOST_DIGITS if error == 0 else max(0.0, min(MOST_DIGITS, -math.log10(error)))


def answers(*command: str) -> Rows:
    lines = run(command)[1].splitlines()
    return [[Fraction(float(word)) for word in line.split()] for line in lines]


def cells(path: Path, pose: Callable[[str, Rows], Problem], jme: str) -> list[str]:
    lines = path.read_text().splitlines()
    rows = [line.split() for line in lines[HEADER_LINES:] if line.strip()]
    data = [[Fraction(float(x)) for x in column] for column in zip(*rows, strict=True)]
    problem = pose("\n".join(lines[:HEADER_LINES]), data)
    with tempfile.TemporaryDirectory() as folder:
        csv = Path(folder, "data.csv").as_posix()
        names = [f"c{i + 1}" for i in range(len(data))]
        Path(csv).write_text("".join(",".join(row) + "\n" for row in [names, *rows]))
        ours = answers(
            jme,
            "-e",
            f't = read_csv("{csv}", types: "Float", decimal: ".");'
            f'for (v in {problem.jme}) print(join_text(map(v, repr), " "));',
        )
        theirs = answers(
            "Rscript",
            "-e",
            f't <- read.csv("{csv}");'
            f'for (v in {problem.r}) writeLines(paste(sprintf("%.17g", v), collapse = " "))',
        )
    return [
        " / ".join(f"{digits(answer, truth):.1f}" for answer in found)
        for truth, *found in zip(
            problem.certified, ours, theirs, problem.exact, strict=True
        )
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help=f"holds {', '.join(KINDS)}")
    parser.add_argument("--jme", metavar="PATH", help="use this binary; do not build")
    options = parser.parse_args()
    jme = options.jme or build_jme()
    print("Correct digits: JME / R / the limit.")
    for kind, (pose, measures) in KINDS.items():
        paths = sorted((options.folder / kind).glob("*.dat"))
        if not paths:
            parser.error(f"there are no .dat files in {options.folder / kind}")
        print(f"\n| Set | {' | '.join(measures)} |\n|---|{'---|' * len(measures)}")
        for path in paths:
            print(f"| {path.stem} | {' | '.join(cells(path, pose, jme))} |")


if __name__ == "__main__":
    run_script(main)
