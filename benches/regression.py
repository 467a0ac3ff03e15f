#!/usr/bin/env python3
"""Time `lm` beside R's, on a million rows and ten predictors.

Each side makes the same table and times only the fit. JME's includes standard
errors and the report; R's is `lm` alone, without `summary`.
"""

import argparse
import os
import statistics

from harness.contest import answers_agree
from harness.process import BenchmarkError, build_jme, run
from harness.report import processor
from harness.tools import run_script

# Both use arithmetic on whole numbers, so that the tables are the same to the bit.
JME = """
i = 1..1000001;
t = table(y: (i * i % 1009) / 1009.0);
for (k in 1..11) {
  t[f"x{k}"] = ((i * i % 999983) * (7919 * k * k + 1) % (10007 + 2 * k)) / 10007.0;
  t.y += k * t[f"x{k}"];
}
start = clock();
model = lm(t, "y ~ .");
print(clock() - start, join_text(model.coefficients.estimate, " "));
"""
R = """
i <- as.numeric(1:1000000)
t <- data.frame(y = (i * i) %% 1009 / 1009)
for (k in 1:10) {
  t[[paste0("x", k)]] <- ((i * i) %% 999983 * (7919 * k * k + 1)) %% (10007 + 2 * k) / 10007
  t$y <- t$y + k * t[[paste0("x", k)]]
}
seconds <- system.time(model <- lm(y ~ ., t))[["elapsed"]]
cat(seconds, sprintf("%.12g", coef(model)))
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jme", metavar="PATH", help="time this binary; do not build")
    parser.add_argument(
        "--runs", type=int, default=5, metavar="N", help="rounds (default: 5)"
    )
    options = parser.parse_args()
    if options.runs < 1:
        parser.error("--runs must be at least 1")
    commands = [[options.jme or build_jme(), "-e", JME], ["Rscript", "-e", R]]

    rounds = []
    for _ in range(options.runs):
        outputs = [run(command)[1].split(maxsplit=1) for command in commands]
        times, estimates = zip(*outputs, strict=True)
        if not answers_agree(*estimates):
            raise BenchmarkError(f"the coefficients differ: {estimates}")
        rounds.append([float(time) for time in times])
    ours, theirs = (statistics.median(times) for times in zip(*rounds, strict=True))
    print(f"JME {ours:.3f} s, R {theirs:.3f} s: a ratio of {ours / theirs:.2f}")
    print(f"Median of {options.runs} on {processor()}, {os.cpu_count()} CPUs")


if __name__ == "__main__":
    run_script(main)
