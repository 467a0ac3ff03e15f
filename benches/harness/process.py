"""Run a process, and measure its time and memory."""

import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
JOBS = ROOT / "benches" / "jobs"
GENERATED = ROOT / "target" / "benchmark-data"
# Decoding `os.environ` for each run would add to the time of a start-up.
ENVIRONMENT = dict(os.environb)
PEAK_UNITS_PER_MEBIBYTE = 2**20 if sys.platform == "darwin" else 2**10

Command = Sequence[str | Path]


class BenchmarkError(Exception):
    """A build or a run failed, or two answers differ."""


@dataclass(frozen=True)
class Run:
    seconds: float
    mebibytes: float
    answer: str


def measure(command: Command) -> Run:
    """Run a command to its end.

    Linux starts a child's peak memory at its parent's, so the harness stays small:
    it imports no peer and holds no data.
    """
    words = [str(word) for word in command]
    reader, writer = os.pipe()
    with open(reader, "rb") as output, tempfile.TemporaryFile() as errors:
        streams = [
            (os.POSIX_SPAWN_DUP2, writer, 1),
            (os.POSIX_SPAWN_DUP2, errors.fileno(), 2),
        ]
        start = time.perf_counter()
        try:
            child = os.posix_spawnp(words[0], words, ENVIRONMENT, file_actions=streams)
        except OSError as error:
            raise BenchmarkError(f"cannot run `{words[0]}`: {error.strerror}") from None
        finally:
            os.close(writer)
        answer = output.read()
        _, status, usage = os.wait4(child, 0)
        seconds = time.perf_counter() - start

        if code := os.waitstatus_to_exitcode(status):
            ending = f"exited with {code}" if code > 0 else f"died of signal {-code}"
            errors.seek(0)
            message = errors.read().decode(errors="replace")
            raise BenchmarkError(f"`{shlex.join(words)}` {ending}\n{message}".strip())
    peak = usage.ru_maxrss / PEAK_UNITS_PER_MEBIBYTE
    return Run(seconds, peak, answer.decode(errors="replace"))


def run(command: Command) -> tuple[float, str]:
    """A command's wall time and standard output."""
    result = measure(command)
    return result.seconds, result.answer


def build_jme() -> str:
    """Build the release binary; cargo says where it is, wherever `target` lives."""
    command = "cargo build --release --bin=jme --message-format=json-render-diagnostics"
    try:
        result = subprocess.run(
            command.split(), cwd=ROOT, stdout=subprocess.PIPE, text=True, check=False
        )
    except FileNotFoundError:
        raise BenchmarkError(
            "cannot find `cargo`; install Rust, or name a built binary with --jme"
        ) from None
    if result.returncode == 0:
        for line in result.stdout.splitlines():
            if executable := json.loads(line).get("executable"):
                return str(executable)
    raise BenchmarkError("cargo could not build `jme`")
