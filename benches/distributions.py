#!/usr/bin/env python3
"""Measure the error of the d, p and q functions against mpmath.

Usage: distributions.py PATH_TO_JME [FAMILY...]

Draws parameters, and tails from 0.5 down to 1e-300. JME finds each quantile, and
the density and the tail there; mpmath says how far off all three are. Prints a
Markdown table of the largest relative errors, and exits with 1 if one passes 1e-9.
The families that mpmath must sum or integrate get fewer cases, and take minutes.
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
mp.mp.dps = 60


def fraction(first: Real, level: Callable[[int], tuple[Real, Real]]) -> Real:
    """A continued fraction: mpmath's own functions give up on large shapes."""
    value, above, below = first, first, mp.inf
    for index in itertools.count(1):
        a, b = level(index)
        above, below = b + a / above, b + a / below
        value *= above / below
        if abs(above / below - 1) < mp.eps * 1e16:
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


def log_normal(x: Real, mean: Real, sd: Real) -> tuple[Real, Real, Real]:
    z = (mp.log(x) - mean) / sd
    return mp.npdf(z) / (x * sd), mp.ncdf(z), mp.ncdf(-z)


def weibull(x: Real, k: Real, scale: Real) -> tuple[Real, Real, Real]:
    hazard = (x / scale) ** k
    return k * hazard / x * mp.exp(-hazard), -mp.expm1(-hazard), mp.exp(-hazard)


def negative_binomial(k: Real, size: Real, p: Real) -> tuple[Real, Real, Real]:
    _, lower, upper = beta(p, 1 - p, size, k + 1)
    return mp.binomial(k + size - 1, k) * p**size * (1 - p) ** k, lower, upper


def hypergeometric(x: Real, m: Real, n: Real, k: Real) -> tuple[Real, Real, Real]:
    if x > k * m / (m + n):
        density, at_least, lower = hypergeometric(k - x, n, m, k)
        return density, lower + density, at_least - density
    density = mp.binomial(m, x) * mp.binomial(n, k - x) / mp.binomial(m + n, k)
    lower = term = density
    while term > lower * 1e-30:
        term *= x * (n - k + x) / ((m - x + 1) * (k - x + 1))
        lower, x = lower + term, x - 1
    return density, lower, 1 - lower


def summed(terms: Callable[[int], Any], indices: Any) -> Any:
    """Adds up tuples of terms, until each of them is falling and negligible."""
    totals, before = [0, 0, 0], [0, 0, 0]
    for index in indices:
        now = terms(index)
        totals = [total + term for total, term in zip(totals, now, strict=True)]
        parts = zip(now, before, totals, strict=True)
        if all(term <= min(last, total * 1e-22) for term, last, total in parts):
            break
        before = now
    return totals


def mixture(ncp: Real, central: Callable[[int], Any]) -> Any:
    def terms(j: int) -> list[Real]:
        weight = mp.exp(j * mp.log(ncp / 2) - ncp / 2 - mp.loggamma(j + 1))
        return [weight * each for each in central(j)]

    return summed(terms, itertools.count())


def noncentral_chisq(x: Real, df: Real, ncp: Real) -> tuple[Real, Real, Real]:
    density, lower, upper = mixture(ncp, lambda j: gamma(x / 2, df / 2 + j))
    return density / 2, lower, upper


def noncentral_fisher(x: Real, m: Real, n: Real, ncp: Real) -> tuple[Real, Real, Real]:
    total = m * x + n
    density, lower, upper = mixture(
        ncp, lambda j: beta(m * x / total, n / total, m / 2 + j, n / 2)
    )
    return density * m * n / total**2, lower, upper


def noncentral_student(t: Real, df: Real, ncp: Real) -> tuple[Real, Real, Real]:
    """The series in beta functions. Its terms may cancel, so it needs more digits."""
    if t < 0:
        density, upper, lower = noncentral_student(-t, df, -ncp)
        return density, lower, upper
    with mp.workdps(360 if ncp < 0 else 60):
        x, y = t * t / (t * t + df), df / (t * t + df)
        density, lower, upper = 0, mp.ncdf(-ncp), 0
        for j in itertools.count():
            a = mp.mpf(j + 1) / 2
            weight = mp.npdf(ncp) * (ncp * mp.sqrt(2)) ** j * mp.gamma(a)
            weight /= mp.sqrt(2) * mp.factorial(j)
            parts = [weight * each for each in beta(x, y, a, df / 2)]
            density, lower, upper = density + parts[0], lower + parts[1], upper + parts[2]
            if j > ncp**2 and abs(parts[2]) < abs(upper) * 1e-25:
                return density * 2 * x * y / t, lower, upper
    raise AssertionError


def studentized_range(q: Real, k: Real, df: Real) -> tuple[Real, Real, Real]:
    """The trapezoid rule, over the largest value and the logarithm of the divisor."""
    z_step, step = mp.mpf(1) / 8, min(mp.mpf(1) / 16, 1 / mp.sqrt(8 * (df + k)))
    grid = [(i * z_step, mp.npdf(i * z_step), mp.ncdf(i * z_step)) for i in range(-72, 120)]

    def terms(index: int) -> list[Real]:
        s = mp.exp(index * step)
        density = lower = upper = 0
        for z, height, below in grid:
            within = below - mp.ncdf(z - q * s)
            density += height * (k - 1) * s * mp.npdf(z - q * s) * within ** (k - 2)
            lower += height * within ** (k - 1)
            upper += height * (below ** (k - 1) - within ** (k - 1))
        x = df * s * s / 2
        weight = 2 * mp.exp(df / 2 * mp.log(x) - x - mp.loggamma(df / 2))
        return [weight * k * z_step * step * each for each in (density, lower, upper)]

    left, right = summed(terms, itertools.count(-1, -1)), summed(terms, itertools.count())
    return left[0] + right[0], left[1] + right[1], left[2] + right[2]


def shape() -> float:
    return 10 ** random.uniform(-3, random.choice([2, 9]))


def between(low: float, high: float) -> float:
    """A number whose logarithm is uniform."""
    return float(low * (high / low) ** random.random())


def urn() -> list[float]:
    white, black = (between(1, 1e7) // 1 for _ in range(2))
    return [white, black, (random.random() * (white + black - 1)) // 1 + 1]


@dataclass
class Family:
    name: str
    parameters: Callable[[], list[float]]
    exact: Callable[..., tuple[Real, Real, Real]]
    counts: bool = False
    cases: int = 400
    # The last parameter is then `ncp`.
    noncentral: bool = False
    # The logarithm of how many zeros the smallest tail starts with.
    depth: float = 2.477
    has_density: bool = True


FAMILIES = [
    Family("norm", list, lambda z: (mp.npdf(z), mp.ncdf(z), mp.ncdf(-z))),
    Family("t", lambda: [shape()], student),
    Family("f", lambda: [shape(), shape()], fisher),
    Family("gamma", lambda: [shape()], gamma),
    Family("beta", lambda: [shape(), shape()], lambda x, a, b: beta(x, 1 - x, a, b)),
    Family("binom", lambda: [shape() // 1 + 1, random.random()], binomial, True),
    Family("pois", lambda: [shape()], poisson, True),
    Family("lnorm", lambda: [random.gauss(0, 3), between(0.01, 10)], log_normal),
    Family("weibull", lambda: [between(0.01, 1e4), shape()], weibull),
    Family("nbinom", lambda: [shape(), random.random()], negative_binomial, True),
    Family("hyper", urn, hypergeometric, True),
    Family(
        "t",
        lambda: [between(0.1, 1e6), random.choice([-1, 1]) * between(0.01, 8)],
        noncentral_student,
        cases=60,
        noncentral=True,
    ),
    Family(
        "chisq",
        lambda: [between(0.1, 1e4), between(0.01, 4000)],
        noncentral_chisq,
        cases=60,
        noncentral=True,
    ),
    Family(
        "f",
        lambda: [between(0.1, 1e4), between(0.1, 1e6), between(0.01, 4000)],
        noncentral_fisher,
        cases=60,
        noncentral=True,
    ),
    Family(
        "tukey",
        lambda: [between(3, 100) // 1, between(4, 1e4)],
        studentized_range,
        cases=16,
        depth=1.3,
        has_density=False,
    ),
]


def largest_errors(jme: str, family: Family) -> list[float]:
    cases = [
        (10 ** -(10 ** random.uniform(-0.52, family.depth)), family.parameters(), upper)
        for upper in [False, True] * (family.cases // 2)
    ]
    lines = []
    for p, parameters, upper in cases:
        name, words = family.name, [str(each) for each in parameters]
        if family.noncentral:
            words[-1] = "ncp: " + words[-1]
        rest = "".join(f", {word}" for word in words)
        side = f"{rest}, upper: {str(upper).lower()}"
        d = f"d{name}(x{rest})" if family.has_density else "0"
        lines.append(f"x = q{name}({p}{side});")
        lines.append(f"print(repr(x), repr({d}), repr(p{name}(x{side})));")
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
        if exact_density > 1e-300 and family.has_density:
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
    return [float(max(each, default=0)) for each in errors]


def main() -> int:
    if len(sys.argv) < 2:
        print(__doc__, file=sys.stderr)
        return 2
    random.seed(1)
    print("| Family | `d` | `p` | `q` |\n|---|---|---|---|")
    worst = 0.0
    for family in FAMILIES:
        if sys.argv[2:] and family.name not in sys.argv[2:]:
            continue
        errors = largest_errors(sys.argv[1], family)
        cells = [f"{error:.0e}" if error else "exact" for error in errors]
        if not family.has_density:
            cells[0] = ""
        title = f"`{family.name}`" + (" with `ncp`" if family.noncentral else "")
        print(f"| {title} | {' | '.join(cells)} |", flush=True)
        worst = max(worst, *errors)
    return int(worst > 1e-9)


if __name__ == "__main__":
    sys.exit(main())
