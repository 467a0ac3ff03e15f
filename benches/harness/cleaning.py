"""The verbs for cleaning, beside Polars, timed in each process."""

from collections.abc import Sequence

from .contest import Section, Settings
from .questions import compare, generated
from .tools import POLARS

ROWS = 5_000_000


def report(settings: Settings, _names: Sequence[str]) -> str:
    rows = settings.scaled(ROWS)
    folder = generated(f"cleaning-{rows}", "cleaning_data.py", str(rows))
    scripts = {settings.jme: "cleaning.jme", POLARS: "cleaning_polars.py"}
    return compare(f"{rows:,} rows", scripts, folder, settings.rounds)


SECTION = Section("Cleaning", [POLARS], [], report)
