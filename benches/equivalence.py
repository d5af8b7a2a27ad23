#!/usr/bin/env python3
"""How often `llstep equiv` finds a fault, proves a harmless rewrite, and proves two right answers to an exercise equal.

Real grammars come from the folders that you name, in a fixed random order. Every counterexample is checked by a parser in this
script. So are generated sentences of a fault that is proved harmless. The run stops at a wrong verdict. Times are CPU times.
"""
import argparse
import json
import os
import resource
import subprocess
from collections import Counter
from itertools import combinations
from pathlib import Path
from random import Random
from statistics import median
from typing import Any

from common import BENCHES, LLSTEP, WORK, prepare, print_table
from grammar_edits import FAULTS, REWRITES, Edit, Grammar, accepts, reduced, size, text

FEWEST_PRODUCTIONS, MOST_PRODUCTIONS, LARGEST_FILE, CLASS_SIZE = 50, 600, 60_000, 30
EXTENSIONS = {".g4", ".y", ".ebnf", ".bnf", ".pgen", ".txt"}
FOLDER = WORK / "equivalence"


def llstep(*words: object) -> tuple[list[Any], float]:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [os.environ.get("LLSTEP", str(LLSTEP)), *map(str, words), "--format=json"]
    done = subprocess.run(command, capture_output=True, check=False)
    assert done.returncode in (0, 1, 2), (command, done.stderr)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return [json.loads(line) for line in done.stdout.splitlines()], seconds


def read(path: Path) -> Grammar:
    """The file in plain BNF, without error productions. Its terminals become t0, t1 and so on."""
    lines, _ = llstep("read", path)
    if not lines or "productions" not in lines[0]:
        return {}
    terminals = {terminal["name"]: f"t{number}" for number, terminal in enumerate(lines[0]["terminals"])}
    grammar: Grammar = {f"<{lines[0]['start']}>": []}
    for production in lines[0]["productions"]:
        rhs = tuple(terminals.get(symbol, f"<{symbol}>") for symbol in production["rhs"])
        grammar.setdefault(f"<{production['lhs']}>", []).extend([rhs] * ("error" not in production["rhs"]))
    return reduced(grammar)


def real_grammars(folders: list[Path], skip: int, wanted: int) -> list[tuple[str, Grammar]]:
    def is_candidate(path: Path) -> bool:
        is_grammar = path.suffix in EXTENSIONS and "examples" not in path.parts and "Lexer" not in path.name
        return is_grammar and (path.suffix != ".txt" or path.parent in folders) and path.stat().st_size < LARGEST_FILE

    paths = sorted(path for folder in folders for path in folder.rglob("*") if is_candidate(path))
    Random(0).shuffle(paths)
    found: list[tuple[str, Grammar]] = []
    for path in paths:
        if len(found) < skip + wanted and FEWEST_PRODUCTIONS <= size(grammar := read(path)) <= MOST_PRODUCTIONS:
            found += [(path.stem, grammar)] * all(grammar != known for _, known in found)
    return found[skip:]


class Tally:
    """The verdicts and times for one kind of case."""

    def __init__(self) -> None:
        self.verdicts: Counter[str] = Counter()
        self.seconds: list[float] = []

    def compare(self, name: str, first: Grammar, second: Grammar, *, is_harmless: bool) -> None:
        """The files of an undecided case are kept."""
        paths = [FOLDER / f"{name}.{side}".replace(" ", "-") for side in ("first", "second")]
        for path, grammar in zip(paths, (first, second)):
            path.write_text(text(grammar, Random(path.name)), encoding="utf-8")
        [result], seconds = llstep("equiv", *paths)
        assert result["verdict"] not in ["unreadable", "different"][:1 + is_harmless], (paths, result)
        for found in result.get("counterexamples", []):
            expected = [found["only_in"] == side for side in ("first", "second")]
            assert [accepts(grammar, found["tokens"]) for grammar in (first, second)] == expected, (paths, found)
        if result["verdict"] == "equivalent" and not is_harmless:
            for path, other in zip(paths, (second, first)):
                sentences = llstep("sentences", path, "--cover")[0] + llstep("sentences", path, "--random=1", "--count=50")[0]
                assert all(accepts(other, sentence["tokens"]) for sentence in sentences), path
        self.verdicts[result["verdict"]] += 1
        self.seconds.append(seconds)
        for path in paths * (result["verdict"] != "undecided"):
            path.unlink()


def report(heading: str, tallies: dict[str, Tally], goal: str) -> None:
    total = Tally()
    for tally in tallies.values():
        total.verdicts += tally.verdicts
        total.seconds += tally.seconds
    rows = []
    for name, tally in [*tallies.items(), ("all", total)]:
        if tally.seconds:
            verdicts = tally.verdicts
            share = 100 * verdicts[goal] / max(1, verdicts[goal] + verdicts["undecided"])
            rows.append([name, *(str(verdicts[verdict]) for verdict in ("different", "equivalent", "undecided")),
                         f"{share:.1f}%", f"{1000 * median(tally.seconds):.0f}", f"{1000 * max(tally.seconds):.0f}"])
    print_table([heading, "different", "equivalent", "undecided", "share", "median ms", "slowest ms"], rows)


def edited(grammar: Grammar, edit: Edit, random: Random) -> Grammar | None:
    copy = {name: list(right_sides) for name, right_sides in grammar.items()}
    return reduced(copy) or None if edit(copy, random) else None


def faults(grammars: list[tuple[str, Grammar]], seed: int) -> None:
    tallies = {kind: Tally() for kind in FAULTS}
    for number, (name, grammar) in enumerate(grammars):
        for kind, edit in FAULTS.items():
            faulty = edited(grammar, edit, Random(f"{seed} {name} {kind}"))
            if faulty and faulty != grammar:
                tallies[kind].compare(f"{number} {name} {kind}", grammar, faulty, is_harmless=False)
    report("fault", tallies, "different")


def rewrites(grammars: list[tuple[str, Grammar]], seed: int) -> None:
    tallies = {kind: Tally() for kind in REWRITES}
    for number, (name, grammar) in enumerate(grammars):
        for kind, edit in REWRITES.items():
            if rewritten := edited(grammar, edit, Random(f"{seed} {name} {kind}")):
                tallies[kind].compare(f"{number} {name} {kind}", grammar, rewritten, is_harmless=True)
    report("rewrite", tallies, "equivalent")


def read_exercises(path: Path) -> dict[str, list[Grammar]]:
    exercises: dict[str, list[Grammar]] = {}
    for block in path.read_text(encoding="utf-8").split("\n\n")[1:]:
        title, *answers = block.splitlines()
        rules = [[rule.split(" -> ") for rule in answer.split("; ")] for answer in answers]
        exercises[title] = [{lhs: [tuple(rhs.replace("ε", "").split()) for rhs in right.split("|")] for lhs, right in answer}
                            for answer in rules]
    return exercises


def exercises(path: Path) -> None:
    tallies: dict[str, Tally] = {}
    for number, (title, answers) in enumerate(read_exercises(path).items()):
        for (i, first), (j, second) in combinations(enumerate(answers), 2):
            tallies.setdefault(title, Tally()).compare(f"{path.stem} {number} {i} {j}", first, second, is_harmless=True)
    report("exercise", tallies, "equivalent")


def classes(path: Path, seed: int) -> None:
    """For each exercise, one run on 30 answers, of which every second one has a random fault."""
    seconds, verdicts = [], Counter[str]()
    for title, (solution, *answers) in read_exercises(path).items():
        random = Random(f"{seed} {title}")
        files = [FOLDER / f"class-{number}" for number in range(CLASS_SIZE + 1)]
        for number, file in enumerate(files):
            answer = random.choice(answers) if number else solution
            fault = random.choice(list(FAULTS.values())[:-1])
            file.write_text(text((number % 2 and edited(answer, fault, random)) or answer, random), encoding="utf-8")
        lines, time = llstep("equiv", *files)
        seconds.append(time)
        verdicts.update(line["verdict"] for line in lines)
    decided = 100 * (verdicts["equivalent"] + verdicts["different"]) / verdicts.total()
    print_table(["classes of 30", "answers decided", "median ms", "slowest ms"],
                [[str(len(seconds)), f"{decided:.1f}%", f"{1000 * median(seconds):.0f}", f"{1000 * max(seconds):.0f}"]])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="of real grammars, such as a clone of antlr/grammars-v4")
    parser.add_argument("--only", choices=["faults", "rewrites", "exercises", "classes"])
    parser.add_argument("--grammars", type=int, default=60, help="how many real grammars to use")
    parser.add_argument("--skip", type=int, default=0, help="how many to leave out before those")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--exercises", type=Path, default=BENCHES / "exercises" / "held-out.txt")
    options = parser.parse_args()
    if "LLSTEP" not in os.environ:
        prepare()
    FOLDER.mkdir(parents=True, exist_ok=True)
    grammars = real_grammars(options.folders, options.skip, options.grammars)
    if grammars and options.only in (None, "faults"):
        faults(grammars, options.seed)
    if grammars and options.only in (None, "rewrites"):
        rewrites(grammars, options.seed)
    if options.only in (None, "exercises"):
        exercises(options.exercises)
    if options.only in (None, "classes"):
        classes(options.exercises, options.seed)


if __name__ == "__main__":
    main()
