#!/usr/bin/env python3
"""Measure the error of the d, p and q functions against mpmath.

Usage: distributions.py PATH_TO_JME

Draws parameters, and tails from 0.5 down to 1e-300. JME finds each quantile, and
the density and the tail there; mpmath says how far off all three are. Prints a
Markdown table of the largest relative errors, and exits with 1 if one passes 1e-9.
"""

import itertools
import random
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import mpmath as mp

Real = Any
CASES = 400
mp.mp.dps = 60


def fraction(first: Real, level: Callable[[int], tuple[Real, Real]]) -> Real:
    """A continued fraction: mpmath's own functions give up on large shapes."""
    value, above, below = first, first, mp.inf
    for index in itertools.count(1):
        a, b = level(index)
        above, below = b + a / above, b + a / below
        value *= above / below
        if abs(above / below - 1) < 1e-45:
            break
    return value


def gamma(x: Real, a: Real) -> tuple[Real, Real, Real]:
    """The density, the lower tail and the upper tail, as in the functions below."""
    kernel = mp.exp(a * mp.log(x) - x - mp.loggamma(a))
    if x > a + 1:
        upper = kernel / fraction(x - a + 1, lambda m: (m * (a - m), x - a + 1 + 2 * m))
        return kernel / x, 1 - upper, upper
    lower = kernel / fraction(
        a, lambda m: (-(a + m // 2) * x if m % 2 else m // 2 * x, a + m)
    )
    return kernel / x, lower, 1 - lower


def beta(x: Real, y: Real, a: Real, b: Real) -> tuple[Real, Real, Real]:
    """`y` is `1 - x`, which even 60 digits cannot always recover."""
    if x * (b + 1) > y * (a + 1):
        density, upper, lower = beta(y, x, b, a)
        return density, lower, upper

    def level(index: int) -> tuple[Real, Real]:
        m = index // 2
        top = -(a + m) * (a + b + m) if index % 2 else m * (b - m)
        return top * x / ((a + index - 1) * (a + index)), 1

    kernel = x**a * y**b / mp.beta(a, b)
    lower = kernel / a / fraction(mp.mpf(1), level)
    return kernel / (x * y), lower, 1 - lower


def fisher(x: Real, m: Real, n: Real) -> tuple[Real, Real, Real]:
    total = m * x + n
    density, lower, upper = beta(m * x / total, n / total, m / 2, n / 2)
    return density * m * n / total**2, lower, upper


def student(t: Real, df: Real) -> tuple[Real, Real, Real]:
    density, _, outside = fisher(t * t, mp.mpf(1), df)
    tails = outside / 2, 1 - outside / 2
    return density * abs(t), tails[t > 0], tails[t < 0]


def binomial(k: Real, n: Real, p: Real) -> tuple[Real, Real, Real]:
    _, upper, lower = beta(p, 1 - p, k + 1, n - k)
    return mp.binomial(n, k) * p**k * (1 - p) ** (n - k), lower, upper


def poisson(k: Real, mean: Real) -> tuple[Real, Real, Real]:
    density, upper, lower = gamma(mean, k + 1)
    return density, lower, upper


def shape() -> float:
    return 10 ** random.uniform(-3, random.choice([2, 9]))


@dataclass
class Family:
    name: str
    parameters: Callable[[], list[float]]
    exact: Callable[..., tuple[Real, Real, Real]]
    counts: bool = False


FAMILIES = [
    Family("norm", list, lambda z: (mp.npdf(z), mp.ncdf(z), mp.ncdf(-z))),
    Family("t", lambda: [shape()], student),
    Family("f", lambda: [shape(), shape()], fisher),
    Family("gamma", lambda: [shape()], gamma),
    Family("beta", lambda: [shape(), shape()], lambda x, a, b: beta(x, 1 - x, a, b)),
    Family("binom", lambda: [shape() // 1 + 1, random.random()], binomial, True),
    Family("pois", lambda: [shape()], poisson, True),
]


def largest_errors(jme: str, family: Family) -> list[float]:
    cases = [
        (10 ** -(10 ** random.uniform(-0.52, 2.477)), family.parameters(), upper)
        for upper in [False, True] * (CASES // 2)
    ]
    lines = []
    for p, parameters, upper in cases:
        name, rest = family.name, "".join(f", {each}" for each in parameters)
        side = f"{rest}, upper: {str(upper).lower()}"
        lines.append(f"x = q{name}({p}{side});")
        lines.append(f"print(repr(x), repr(d{name}(x{rest})), repr(p{name}(x{side})));")
    program = "main() {\n" + "\n".join(lines) + "\n}"
    output = subprocess.check_output([jme], input=program, text=True)

    errors: list[list[Real]] = [[], [], []]
    for (p, parameters, upper), line in zip(cases, output.splitlines(), strict=True):
        x, density, tail = (mp.mpf(float(word)) for word in line.split())
        assert not mp.isnan(x + density + tail), (family.name, p, parameters, upper)
        # The quantile is an end of the support, or nearer to one than a Float can be.
        if not 1e-300 < abs(x) < 1e300 or tail in (0, 1):
            continue
        exact_density, *tails = family.exact(x, *map(mp.mpf, parameters))
        exact_tail = tails[upper]
        if exact_density > 1e-300:
            errors[0].append(abs(density / exact_density - 1))
        if exact_tail > 1e-300:
            errors[1].append(abs(tail / exact_tail - 1))
        if family.counts:
            before = exact_tail + (exact_density if upper else -exact_density)
            errors[2].append(
                not min(before, exact_tail) <= p <= max(before, exact_tail)
            )
        else:
            errors[2].append(
                abs(mp.log(exact_tail / p) * exact_tail / exact_density / x)
            )
    return [float(max(each)) for each in errors]


def main() -> int:
    if len(sys.argv) != 2:
        print(__doc__, file=sys.stderr)
        return 2
    random.seed(1)
    print("| Family | `d` | `p` | `q` |\n|---|---|---|---|")
    worst = 0.0
    for family in FAMILIES:
        errors = largest_errors(sys.argv[1], family)
        cells = [f"{error:.0e}" if error else "exact" for error in errors]
        print(f"| `{family.name}` | {' | '.join(cells)} |", flush=True)
        worst = max(worst, *errors)
    return int(worst > 1e-9)


if __name__ == "__main__":
    sys.exit(main())
