"""Mixed, survival, count and series models, and clusters, beside R."""

from collections.abc import Sequence
from pathlib import Path

from .contest import Section, Settings
from .matrices import beside_r
from .process import GENERATED, JOBS, run
from .tools import R

NAMES = [
    "lmer_intercepts",
    "lmer_slopes",
    "lmer_crossed",
    "cox",
    "kmeans",
    "arima_long",
    "arima_seasonal",
    "glm",
]


def data_for(name: str) -> Path:
    GENERATED.mkdir(parents=True, exist_ok=True)
    file = GENERATED / f"model-{name}.csv"
    run(R.command(JOBS / "models_data.R", name, file))
    return file


def report(settings: Settings, names: Sequence[str]) -> str:
    return beside_r(settings, "models", names, data_for)


SECTION = Section("Models", [R], NAMES, report)
