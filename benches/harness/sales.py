"""The seeded CSV files that the table jobs read."""

import random
import sys
from collections.abc import Iterator
from pathlib import Path

from .process import GENERATED

STORES = 100
ROWS_PER_CUSTOMER = 100


def sales_lines(rows: int) -> Iterator[str]:
    # Python promises the same numbers on every release only for `random` itself.
    uniform = random.Random(1).random
    customers = rows // ROWS_PER_CUSTOMER
    yield "store,customer,units,price,discount\n"
    for _ in range(rows):
        store = int(uniform() * STORES)
        customer = int(uniform() * customers)
        units = 1 + int(uniform() * 99)
        # No Float is whole, so every writer spells them as they are here.
        cents = 100 * int(uniform() * 1000) + 1 + int(uniform() * 99)
        discount = 1 + int(uniform() * 499)
        yield f"s{store:02},{customer},{units},{cents / 100},{discount / 1000}\n"


def customer_lines(rows: int) -> Iterator[str]:
    uniform = random.Random(2).random
    yield "customer,segment,credit\n"
    for customer in sorted(range(rows // ROWS_PER_CUSTOMER), key=lambda _: uniform()):
        yield f"{customer},group{int(uniform() * 8)},{int(uniform() * 10000)}\n"


def generate(folder: Path, rows: int) -> None:
    """Write sales.csv and customers.csv; the folder appears only when it is whole."""
    print(f"generating {folder}", file=sys.stderr)
    partial = folder.with_suffix(".partial")
    partial.mkdir(parents=True, exist_ok=True)
    for name, lines in [("sales", sales_lines), ("customers", customer_lines)]:
        with (partial / f"{name}.csv").open("w") as file:
            file.writelines(lines(rows))
    partial.rename(folder)


def folder_with(rows: int) -> Path:
    folder = GENERATED / f"sales-{rows}"
    if not folder.exists():
        generate(folder, rows)
    return folder
