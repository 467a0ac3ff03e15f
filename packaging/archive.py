#!/usr/bin/env python3
"""Builds the release archive in target/, laid out to be unpacked over a prefix such as ~/.local."""

import json
import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent

GENERATED = {
    "share/man/man1/jme.1": ["--man"],
    "share/bash-completion/completions/jme": ["--completions", "bash"],
    "share/zsh/site-functions/_jme": ["--completions", "zsh"],
    "share/fish/vendor_completions.d/jme.fish": ["--completions", "fish"],
}
DOCUMENTS = ["README.md", "docs", "examples", "editors"]
LICENCE_NAMES = ("licen", "copying", "copyright", "notice", "unlicense")


def output(*command: str | Path) -> str:
    return subprocess.run(
        command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def notices(packages: list[dict[str, Any]]) -> str:
    """The licences of the crates, C libraries and font inside the binary. Each text stands once."""
    tree = output(
        "cargo", "tree", "--locked", "--edges=normal,no-proc-macro", "--prefix=none"
    )
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    users: dict[str, list[str]] = {}
    for package in packages:
        if package["source"] and (package["name"], f"v{package['version']}") in linked:
            files = sorted(Path(package["manifest_path"]).parent.rglob("*"))
            texts = [
                file.read_text(errors="replace").strip()
                for file in files
                if file.is_file()
                and file.name.lower().startswith(LICENCE_NAMES)
                and file.suffix != ".rs"
            ]
            for text in dict.fromkeys(
                texts or [f"Licensed under {package['license']}."]
            ):
                users.setdefault(text, []).append(
                    f"{package['name']} {package['version']}"
                )
    return "".join(
        f"==== {', '.join(names)}\n\n{text}\n\n" for text, names in users.items()
    )


def without_owner(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    return member


def build() -> Path:
    output("cargo", "build", "--release", "--locked")
    host = output("rustc", "--print", "host-tuple").strip()
    metadata = json.loads(
        output(
            "cargo",
            "metadata",
            "--locked",
            "--format-version=1",
            "--filter-platform",
            host,
        )
    )
    target = Path(metadata["target_directory"])
    binary = target / "release" / "jme"
    name = "-".join([*output(binary, "--version").split(), host])
    texts = {path: output(binary, *flags) for path, flags in GENERATED.items()}
    texts["share/doc/jme/third-party.txt"] = notices(metadata["packages"])
    copies = {"bin/jme": binary} | {
        f"share/doc/jme/{path}": ROOT / path
        for path in output("git", "ls-files", *DOCUMENTS).splitlines()
    }
    archive = target / f"{name}.tar.gz"
    with tempfile.TemporaryDirectory() as scratch, tarfile.open(archive, "w:gz") as tar:
        top = Path(scratch, name)
        for path in [*texts, *copies]:
            (top / path).parent.mkdir(parents=True, exist_ok=True)
        for path, text in texts.items():
            (top / path).write_text(text)
        for path, source in copies.items():
            shutil.copy(source, top / path)
        tar.add(top, name, filter=without_owner)
    return archive


if __name__ == "__main__":
    print(build())
