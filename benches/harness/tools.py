"""JME and its peers: how to start each, and how to get one that is missing."""

import os
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from .process import BenchmarkError, Command, measure


class MissingTool(BenchmarkError):
    """JME or a peer is not installed."""


@dataclass(frozen=True, eq=False)
class Tool:
    name: str
    program: str
    version_arguments: Command
    remedy: str
    flags: Command = ()

    def command(self, *arguments: str | Path) -> Command:
        # A full path, so that searching PATH is no part of the time.
        program = shutil.which(self.program) or self.program
        return [program, *self.flags, *arguments]

    def version(self) -> str:
        """The name and number that open the tool's version banner."""
        try:
            banner = measure(self.command(*self.version_arguments)).answer
        except BenchmarkError as error:
            reason = str(error).splitlines()[-1]
            raise MissingTool(
                f"{self.name} is missing ({reason}); {self.remedy}"
            ) from None
        return " ".join(banner.split()[:2])


def jme_at(path: str) -> Tool:
    remedy = "--jme takes a built binary"
    return Tool("JME", os.path.abspath(path), ["--version"], remedy)


def lua(name: str, program: str, *flags: str) -> Tool:
    return Tool(name, program, ["-v"], f"on Debian, run `apt install {program}`", flags)


def python_package(name: str) -> Tool:
    package = name.lower()
    banner = f"import {package}; print('{name}', {package}.__version__)"
    return Tool(name, sys.executable, ["-c", banner], f"run `pip install {package}`")


LUA = lua("Lua 5.4", "lua5.4")
LUAJIT_INTERPRETER = lua("LuaJIT -joff", "luajit", "-joff")
LUAJIT = lua("LuaJIT", "luajit")
# -S skips the search for installed packages, which the programs do not use.
CPYTHON = Tool("CPython", sys.executable, ["-V"], "install Python", ["-S"])
DUCKDB = python_package("DuckDB")
POLARS = python_package("Polars")
NUMPY = python_package("NumPy")
R = Tool(
    "R",
    "Rscript",
    ["-e", "cat('R', format(getRversion()))"],
    "on Debian, run `apt install r-base-core`",
)
DATA_TABLE = Tool(
    "data.table",
    "Rscript",
    ["-e", "cat('data.table', format(packageVersion('data.table')))"],
    "on Debian, run `apt install r-cran-data.table`",
)


def run_script(main: Callable[[], None]) -> None:
    """Exit with 1 if a run fails, 2 if a tool is missing, and 130 on Ctrl-C."""
    try:
        main()
    except BenchmarkError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, MissingTool) else 1)
    except KeyboardInterrupt:
        sys.exit(130)
