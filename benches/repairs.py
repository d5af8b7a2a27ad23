#!/usr/bin/env python3
"""How often `repair` suggests the very edit that undoes the damage, in programs that other people wrote.

A damage deletes, inserts or replaces one token; the new token is drawn from the same file. Damage that leaves the program
valid is drawn again. It is undone if the suggested edits give back the original's kinds of tokens. Placement is judged as in
recovery.py, on three damages at least 25 tokens apart.

Usage: python3 benches/repairs.py GRAMMAR FOLDER EXTENSION [SEED [FLAG...]]
"""
import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

from common import LLSTEP, prepare, print_table
from recovery import is_right

TRIALS, FEWEST_TOKENS, GAP, GOAL = 600, 200, 25, 80


class Token(NamedTuple):
    kind: str
    text: str
    line: int


class Bench(NamedTuple):
    grammar: str
    flags: list[str]

    def run(self, command: str, text: str, *flags: str) -> list[Any]:
        with tempfile.NamedTemporaryFile("w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            words = [os.environ.get("LLSTEP", str(LLSTEP)), command, self.grammar, file.name, "--format=json"]
            printed = subprocess.run([*words, *flags, *self.flags], capture_output=True, check=False).stdout
        return [json.loads(line) for line in printed.splitlines()]

    def program(self, path: Path) -> list[Token]:
        """Its tokens, or none if the grammar does not take it."""
        text = path.read_text(encoding="utf-8", errors="replace")
        if not any(verdict["accepted"] for verdict in self.run("parse", text, "--recovery=none")):
            return []
        return [Token(own["terminal"], own["text"].replace("\n", " "), own["line"]) for own in self.run("tokens", text)]

    def errors(self, tokens: list[Token], recovery: str) -> list[Any]:
        return list(self.run("parse", lay_out(tokens)[0], f"--recovery={recovery}")[0]["errors"])

    def damaged(self, tokens: list[Token], at: int, rng: Random) -> list[Token] | None:
        """What takes the place of the token at `at`, unless the program is still valid with that."""
        new = rng.choice(tokens)._replace(line=tokens[at].line)
        change = rng.choice([[], [new, tokens[at]], [new]])
        return change if self.errors(tokens[:at] + change + tokens[at + 1:], "none") else None

    def is_undone(self, programs: list[list[Token]], rng: Random) -> bool:
        tokens, change = rng.choice(programs), None
        while change is None:
            at = rng.randrange(len(tokens))
            change = self.damaged(tokens, at, rng)
        mutant = tokens[:at] + change + tokens[at + 1:]
        places, kinds = lay_out(mutant)[1], [token.kind for token in mutant]
        edits = [edit for error in self.errors(mutant, "repair") for edit in error.get("fix", [])]
        for edit in reversed(edits):
            index = places.get((edit["line"], edit["column"]), len(mutant))
            kinds[index:index + (edit["edit"] != "insert")] = [edit["terminal"]] * (edit["edit"] != "delete")
        return kinds == [token.kind for token in tokens]

    def is_placed(self, programs: list[list[Token]], rng: Random) -> bool:
        tokens, changes = rng.choice(programs), dict[int, list[Token]]()
        while len(changes) < 3:
            at = rng.randrange(len(tokens))
            if all(abs(at - other) >= GAP for other in changes) and (change := self.damaged(tokens, at, rng)) is not None:
                changes[at] = change
        mutant = [new for at, token in enumerate(tokens) for new in changes.get(at, [token])]
        reported = [error["line"] for error in self.errors(mutant, "repair")]
        return is_right(reported, [tokens[at].line for at in sorted(changes)])


def lay_out(tokens: list[Token]) -> tuple[str, dict[tuple[int, int], int]]:
    """The text, with each token on its line and one space after it, so that no gap betrays the damage; and their places."""
    lines, places = [""] * tokens[-1].line, {}
    for index, token in enumerate(tokens):
        places[token.line, len(lines[token.line - 1]) + 1] = index
        lines[token.line - 1] += token.text + " "
    return "\n".join(lines) + "\n", places


def main() -> int:
    grammar, folder, extension, *rest = sys.argv[1:]
    bench, seed = Bench(grammar, rest[1:]), rest[0] if rest else "1"
    if "LLSTEP" not in os.environ:
        prepare()
    with ThreadPoolExecutor() as pool:
        read = pool.map(bench.program, sorted(Path(folder).rglob(f"*.{extension}")))
        programs = [tokens for tokens in read if len(tokens) >= FEWEST_TOKENS]
        undone = sum(pool.map(lambda trial: bench.is_undone(programs, Random(f"{seed} {trial}")), range(TRIALS)))
        placed = sum(pool.map(lambda trial: bench.is_placed(programs, Random(f"{seed} {trial}")), range(TRIALS)))
    shares = [f"{100 * count / TRIALS:.1f}%" for count in (undone, placed)]
    print_table(["programs", "damage undone", "three errors placed"], [[str(len(programs)), *shares]])
    return int(100 * undone < GOAL * TRIALS)


if __name__ == "__main__":
    sys.exit(main())
