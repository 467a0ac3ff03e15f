"""A long program, made of numbered copies of benches/jobs/chapter.jme."""

from collections.abc import Sequence
from pathlib import Path

from .contest import Section, Settings, contest
from .process import GENERATED, JOBS, Run, measure
from .report import table

LINES = 10_000


def generate(lines: int) -> Path:
    chapter = (JOBS / "chapter.jme").read_text()
    # A chapter takes one more line in `main`, so that none is dead code.
    numbers = range(1, 1 + max(1, round(lines / (chapter.count("\n") + 1))))
    GENERATED.mkdir(parents=True, exist_ok=True)
    path = GENERATED / f"program-{lines}.jme"
    with path.open("w") as file:
        file.writelines(chapter.replace("9999", str(number)) for number in numbers)
        file.write("main() {\n  total = 0;\n")
        file.writelines(f"  total += chapter_{number}();\n" for number in numbers)
        file.write(f'  assert(total == {sum(numbers)}, "a chapter went wrong");\n')
        file.write("  print(total);\n}\n")
    return path


def time_job(settings: Settings, name: str) -> list[Run]:
    command = settings.jme.command(generate(settings.scaled(LINES)))
    return contest(name, {settings.jme: command}, settings.rounds, measure)


def report(settings: Settings, _names: Sequence[str]) -> str:
    [run] = time_job(settings, "compile")
    with generate(settings.scaled(LINES)).open() as file:
        lines = sum(1 for _ in file)
    return table(
        "The whole process: it compiles the program, and runs each part once on a few "
        "values.",
        ["Lines", "Time (ms)", "Peak memory (MiB)"],
        [[f"{lines:,}", f"{run.seconds * 1000:.0f}", f"{run.mebibytes:.0f}"]],
    )


SECTION = Section("Compiling", [], [], report)
