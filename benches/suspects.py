#!/usr/bin/env python3
"""How often `llstep test` names the faulty rule.

Real grammars come from the folders that you name, in a fixed random order. Each gets a shortest sample for every production,
and then one symbol of its text dropped, added or changed. A fault that makes no sample fail is not counted. Times are CPU times.
"""
import argparse
import json
import os
import re
import resource
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from random import Random
from statistics import median
from typing import Any

from common import LLSTEP, WORK, prepare, print_table

FEWEST_PRODUCTIONS, MOST_PRODUCTIONS, LARGEST_FILE = 50, 600, 60_000
FOLDER = WORK / "suspects"
SYMBOL = re.compile(r'''"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|<[^<>]+>|%prec \S+|%?\w[\w'-]*''')
FAULTS = ("dropped", "added", "changed")


def llstep(*words: object) -> tuple[dict[str, Any], float]:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [os.environ.get("LLSTEP", str(LLSTEP)), *map(str, words), "--format=json"]
    done = subprocess.run(command, capture_output=True, check=False)
    assert done.returncode in (0, 1, 2), (command, done.stderr)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return json.loads(done.stdout or "{}"), after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def write_samples(text: str, folder: Path) -> bool:
    """Whether the grammar accepts a sample for at least nine tenths of its productions."""
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "samples").mkdir(parents=True)
    (folder / "right").write_text(text, encoding="utf-8")
    unused = llstep("test", folder / "right", "--reject", "text:\x01")[0].get("uncovered", [])
    sentences = [production["sentence"] for production in unused if production["sentence"] is not None]
    for number, sentence in enumerate(dict.fromkeys(sentences)):
        (folder / "samples" / f"{number:03}").write_text(sentence, encoding="utf-8")
    return len(sentences) > 0.9 * len(unused) and llstep("test", folder / "right", folder / "samples")[0].get("failed") == 0


def real_grammars(folders: list[Path]) -> Iterator[tuple[str, str]]:
    """Each in explicit notation."""
    paths = sorted(path for folder in folders for path in folder.rglob("*") if path.suffix in (".g4", ".y", ".ebnf", ".bnf"))
    Random(0).shuffle(paths)
    for path in paths:
        if "Lexer" not in path.name and "examples" not in path.parts and path.stat().st_size < LARGEST_FILE:
            reading = llstep("read", path)[0]
            if FEWEST_PRODUCTIONS <= len(reading.get("productions", [])) <= MOST_PRODUCTIONS:
                yield path.stem, reading["grammar"]


def with_fault(text: str, fault: str, random: Random) -> tuple[str, str]:
    """The faulty text, and the name of the rule."""
    lines, rule, places = text.split("\n"), "", []
    for number, line in enumerate(lines):
        if head := re.match(r"(?:([^%#\s].*?) +->|\s+\|) ", line):
            rule = (head[1] or rule).strip("<>")
            places += [(rule, number, found) for found in SYMBOL.finditer(line, head.end()) if found[0][0] not in "%ε"]
    (rule, number, place), other = random.choice(places), random.choice(places)[2][0]
    line = lines[number]
    new = {"dropped": "", "added": f"{other} {place[0]}", "changed": other}[fault]
    rest = line[place.end():].lstrip("?*+") if fault == "dropped" else line[place.end():]
    lines[number] = line[:place.start()] + new + rest
    return "\n".join(lines), rule


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--grammars", type=int, default=40)
    parser.add_argument("--skip", type=int, default=0, help="leave out this many grammars first")
    parser.add_argument("--faults", type=int, default=3, help="of each kind, in each grammar")
    arguments = parser.parse_args()
    if "LLSTEP" not in os.environ:
        prepare()
    results: dict[str, list[tuple[int, bool, float]]] = {fault: [] for fault in FAULTS}
    usable = ((name, text) for name, text in real_grammars(arguments.folders) if write_samples(text, FOLDER / name))
    for _, (name, text) in list(zip(range(arguments.skip + arguments.grammars), usable))[arguments.skip:]:
        for number, fault in enumerate(FAULTS * arguments.faults):
            wrong, rule = with_fault(text, fault, Random(f"{name}{number}"))
            path = FOLDER / name / f"{number}-{fault}-in-{rule}"
            path.write_text(wrong, encoding="utf-8")
            report, seconds = llstep("test", path, FOLDER / name / "samples")
            if report.get("failed"):
                rules = [suspect["rule"] for suspect in report["suspects"]]
                is_repaired = any(suspect["passed"] == report["passed"] + report["failed"] for suspect in report["suspects"])
                results[fault].append((rules.index(rule) + 1 if rule in rules else MOST_PRODUCTIONS, is_repaired, seconds))
            # The faults that were not found stay, to be looked at.
            if not report.get("failed") or results[fault][-1][0] <= 3:
                path.unlink()
    rows = []
    for fault, cases in [*results.items(), ("all", [case for found in results.values() for case in found])]:
        ranks, repairs, times = zip(*cases)
        shares = [ranks.count(1), sum(rank <= 3 for rank in ranks), sum(repairs)]
        rows.append([fault, str(len(cases)), *(f"{100 * share / len(cases):.1f}%" for share in shares),
                     f"{1000 * median(times):.0f}", f"{1000 * max(times):.0f}"])
    print_table(["symbol", "faults", "first suspect", "among the first three", "an edit passes all", "median ms", "slowest ms"], rows)


if __name__ == "__main__":
    main()
