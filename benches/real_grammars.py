#!/usr/bin/env python3
"""How long `check` and `fix` take on every grammar under a folder, such as a clone of antlr/grammars-v4.

Each may take a second, or 50 times as long as `sets`. Exits with 1 if one takes longer. Times are processor time.

Usage: python3 benches/real_grammars.py FOLDER [FLAG...]      (the flags go to `check`)
"""
import os
import re
import subprocess
import sys
from pathlib import Path
from statistics import median
from typing import NamedTuple

from common import LLSTEP, prepare, print_table

EXTENSIONS = {".g4", ".y", ".ebnf", ".bnf", ".atg"}


class Run(NamedTuple):
    status: int
    seconds: float
    megabytes: float


def run(*arguments: object) -> Run:
    command = [str(part) for part in (LLSTEP, *arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    return Run(os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000)


def grammars(folder: Path) -> list[Path]:
    """ANTLR's lexer grammars have no rules to check, and a folder of examples holds inputs."""
    files = [file for file in sorted(folder.rglob("*")) if file.suffix.lower() in EXTENSIONS and file.is_file()]
    return [file for file in files
            if "examples" not in file.relative_to(folder).parts and not re.search(rb"(?m)^\s*lexer\s+grammar\b", file.read_bytes())]


def main(folder: Path, flags: list[str]) -> bool:
    sets = {file: run("sets", file) for file in grammars(folder)}
    readable = [file for file, result in sets.items() if result.status == 0]
    rows, late = [], []
    for command in (["check", *flags], ["fix"]):
        runs = {file: run(command[0], file, *command[1:]) for file in readable}
        missed = [file for file in readable if runs[file].seconds > max(1, 50 * sets[file].seconds) or runs[file].status not in (0, 1)]
        late += [f"{command[0]} {file}: {runs[file].seconds:.2f} s, status {runs[file].status}" for file in missed]
        slowest = max(readable, key=lambda file: runs[file].seconds)
        rows.append([f"`{' '.join(command)}`", f"{median(result.seconds for result in runs.values()) * 1000:.0f} ms",
                     f"{runs[slowest].seconds:.2f} s ({slowest.stem})", f"{max(result.megabytes for result in runs.values()):.0f} MB",
                     str(len(missed))])
    print(f"{len(readable)} of {len(sets)} grammars could be read.\n")
    print_table(["command", "median", "slowest", "most memory", "over the goal"], rows)
    print("\n".join(late))
    return not late


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    prepare()
    sys.exit(0 if main(Path(sys.argv[1]), sys.argv[2:]) else 1)
