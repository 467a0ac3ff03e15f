"""The twin of asking.jme."""

import time
from collections.abc import Callable

import polars as pl


def ask(
    name: str,
    compared: list[str],
    question: Callable[[], pl.LazyFrame],
    as_numbers: Callable[[pl.Series], pl.Series] = lambda column: column,
) -> None:
    """Each of the two turns tries one of Polars' engines."""
    times = []
    for engine in ("in-memory", "streaming"):
        answer = pl.DataFrame()
        start = time.perf_counter()
        answer = question().collect(engine=engine)
        times.append(time.perf_counter() - start)
    totals = (f"{as_numbers(answer[column]).sum():.12e}" for column in compared)
    print(name, min(times), answer.height, *totals)
