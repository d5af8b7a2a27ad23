#!/usr/bin/env python3
"""How often each recovery strategy places all three errors of a file with three random edits.

A file is right if exactly three errors are reported, each from its edit's line up to the next edit's.
Exits with 1 if `repair` gets less than 92% of the PL/0 files of any seed right.

Usage: python3 benches/recovery.py [SEED...]
"""
import json
import re
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random

import workload
from common import BENCHES, LLSTEP, ROOT, WORK, build_peer, prepare, print_table

FILES, EDITS, GOAL = 300, 3, 92
KEYWORDS = "const var procedure call read write end if then while do odd".split()
PL0_Y_TOKENS = [f"{word.upper()}={word}" for word in KEYWORDS] + [
    "KBEGIN=begin", "BECOMES=:=", "LE=<=", "GE=>=", "IDENT=[a-z][a-z0-9]*", "NUMBER=[0-9]+"]
PL0_Y = [BENCHES / "peers" / "pl0.y", *(f"--token={token}" for token in PL0_Y_TOKENS)]
JSON_ERRORS = [BENCHES / "peers" / "json-errors.ebnf"]
# Each language's grammar, and those with error productions for `yacc`, top-down and bottom-up.
LANGUAGES = {
    "PL/0": ([BENCHES / "peers" / "pl0.ebnf"], [BENCHES / "peers" / "pl0-errors.ebnf"], PL0_Y),
    "JSON": ([ROOT / "grammars" / "json.ebnf"], JSON_ERRORS, JSON_ERRORS),
}
ROWS = [("ll1", name) for name in "none panic anchor sync phrase yacc repair".split()]
ROWS += [("lalr", name) for name in "panic phrase yacc repair".split()]


def is_json(text: str) -> bool:
    try:
        json.loads(text)
    except ValueError:
        return False
    return True


def write_json_mutants(folder: Path, rng: Random) -> None:
    """As workload.write_mutants does for PL/0; Python's json module decides what is an error."""
    folder.mkdir(exist_ok=True)
    log: list[str] = []
    while len(log) < FILES * EDITS:
        document = json.dumps(json.loads(workload.json_document(800, rng)), indent=2)
        tokens = re.findall(r'\s*(?:"(?:[^"\\]|\\.)*"|[-+.\w]+|\S)', document)
        name, mutant, rows = f"{len(log) // EDITS:04}.json", tokens.copy(), []
        spots = sorted(rng.sample(range(len(tokens) - (workload.GAP - 1) * (EDITS - 1)), EDITS))
        for at in (spot + (workload.GAP - 1) * k for k, spot in enumerate(spots)):
            kind = rng.choice(["delete", "insert", "replace"])
            old, new = tokens[at].strip(), rng.choice([*"{}[],:", '"text"', "7", "true", "false", "null"])
            mutant[at] = f"{tokens[at].removesuffix(old) or ' '}{new * (kind != 'delete')} {old * (kind == 'insert')}"
            if not is_json("".join(tokens[:at] + [mutant[at]] + tokens[at + 1:])):
                rows.append(f"{name}\t{''.join(tokens[:at + 1]).count(chr(10)) + 1}\n")
        if len(rows) == EDITS and not is_json("".join(mutant)):
            (folder / name).write_text("".join(mutant) + "\n")
            log += rows
    (folder / "edits.tsv").write_text("".join(log))


def mutants(language: str, seed: int) -> dict[Path, list[int]]:
    """Each file, with the lines of its edits."""
    folder = WORK / f"mutants-{language.replace('/', '')}-{seed}"
    if not (folder / "edits.tsv").exists() and language == "JSON":
        write_json_mutants(folder, Random(seed))
    elif not (folder / "edits.tsv").exists():
        workload.write_mutants(folder, FILES, EDITS, Random(seed))
    edits = defaultdict(list)
    for row in (folder / "edits.tsv").read_text().splitlines():
        name, line, *_ = row.split("\t")
        edits[folder / name].append(int(line))
    return edits


def is_right(reported: list[int], edited: list[int]) -> bool:
    limits = edited[1:] + [sys.maxsize]
    return len(reported) == len(edited) and all(a <= line < max(b, a + 1) for line, a, b in zip(reported, edited, limits))


def percent(files: dict[Path, list[int]], error_lines) -> float:
    with ThreadPoolExecutor() as pool:
        return 100 * sum(map(is_right, pool.map(error_lines, files), files.values())) / len(files)


def score(language: str, engine: str, strategy: str, seed: int) -> float:
    plain, top_down, bottom_up = LANGUAGES[language]
    grammar, *flags = plain if strategy != "yacc" else top_down if engine == "ll1" else bottom_up

    def error_lines(file: Path) -> list[int]:
        command = [LLSTEP, "parse", grammar, file, *flags, "--engine", engine, "--recovery", strategy, "--format=json"]
        return [error["line"] for error in json.loads(subprocess.run(command, capture_output=True).stdout)["errors"]]

    return percent(mutants(language, seed), error_lines)


def main() -> int:
    seeds = [int(seed) for seed in sys.argv[1:]] or [1, 2, 3, 4, 5]
    prepare()
    scores = {(language, *row): [score(language, *row, seed) for seed in seeds] for row in ROWS for language in LANGUAGES}
    bison = build_peer("pl0")

    def bison_lines(file: Path) -> list[int]:
        output = subprocess.run([bison, file], capture_output=True, text=True).stdout
        return [int(line) for line in re.findall(r"line (\d+)", output)]

    def spread(values: list[float]) -> str:
        return f"{sum(values) / len(values):.1f}% ({min(values):.1f} to {max(values):.1f})"

    rows = [[f"`{row[1]}`", row[0], *(spread(scores[language, *row]) for language in LANGUAGES)] for row in ROWS]
    rows.append(["Bison itself", "lalr", spread([percent(mutants("PL/0", seed), bison_lines) for seed in seeds]), ""])
    print(f"{FILES} files a seed; the mean over the seeds {seeds}, and the range.\n")
    print_table(["strategy", "engine", *LANGUAGES], rows)
    return int(min(scores["PL/0", "ll1", "repair"]) < GOAL)


if __name__ == "__main__":
    sys.exit(main())
