"""The twin of vectors.jme."""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

name, n = sys.argv[1], int(sys.argv[2])


def scattered(multiplier: int) -> NDArray[np.float64]:
    x = np.arange(1, n + 1, dtype=np.int64) * multiplier % 2147483647
    return np.asarray(x * x % 2147483647 / 2147483647.0, dtype=np.float64)


def sort_in_place() -> NDArray[np.float64]:
    a.sort()
    return a


a = scattered(950706376)
if name == "multiply_add":
    b, c = scattered(742938285), scattered(1226874159)
operations: dict[str, Callable[[], Any]] = {
    "multiply_add": lambda: a * b + c,
    "sum": a.sum,
    "sd": lambda: a.std(ddof=1),
    "median": lambda: np.median(a),
    "sort_vector": sort_in_place,
}

# The first median imports a module, which is no part of the operation.
np.median(a[:2])

start = time.perf_counter()
result = operations[name]()
print(time.perf_counter() - start)
if isinstance(result, np.ndarray):
    print(result[0], result[n // 3], result[n - 1], result.sum())
else:
    print(result)
