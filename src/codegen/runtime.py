"""A recursive-descent parser, made by llstep. It needs only the standard library.

Usage: python3 parser.py FILE
Exit status: 0 if FILE fits the grammar, 1 if it has a syntax error, 2 if it cannot be read.
"""
from __future__ import annotations

import bisect
import re
import sys
import unicodedata
from collections.abc import Collection
from typing import Any, NamedTuple

# ---- The parser: one function for each rule. Its conditions are FIRST sets.

@PROCEDURES@

# ---- What the functions above are made of.


class Token(NamedTuple):
    kind: str | None  # None for unknown text
    text: str
    offset: int


END = "$"
ERROR_DISTANCE = @DISTANCE@  # after an error, so many tokens must be matched before the next is reported
tokens: list[Token] = []
position = 0
tried: set[str] = set()  # the kinds that were looked for at this position
quiet = 0
errors: list[tuple[int, str]] = []  # (offset, message)


class ParseError(Exception):
    pass


def lookahead() -> str | None:
    return tokens[position].kind


def at(*kinds: str) -> bool:
    """Is the lookahead one of these?"""
    tried.update(kinds)
    return lookahead() in kinds


def advance() -> None:
    global position, quiet
    position, quiet = position + 1, max(quiet - 1, 0)
    tried.clear()


def skip_to(kinds: set[str]) -> None:
    global position
    while lookahead() not in kinds and lookahead() != END:
        position += 1


def report(wanted: Collection[str] = ()) -> None:
    """Note an error at the lookahead, unless it may be an echo of the last."""
    global quiet
    if quiet == 0:
        kind, found, offset = tokens[position]
        expected = [repr(k) for k in KINDS if k in tried or k in wanted] + ["end of input"] * (END in tried or END in wanted)
        found = "end of input" if kind == END else repr(found[:40])
        errors.append((offset, f"expected {' or '.join(expected) or 'nothing'}, found {found}"))
    quiet = ERROR_DISTANCE
    tried.clear()


@SUPPORT@

def find_errors(text: str) -> list[tuple[int, int, str]]:
    """Return (line, column, message) for each error."""
    global tokens, position, quiet
    tokens, position, quiet = scan(text), 0, 0
    tried.clear()
    errors.clear()
    try:
        @START@
        finish()
    except ParseError:
        pass
    starts = [0] + [match.end() for match in re.finditer("\n", text)]
    lines = [bisect.bisect(starts, offset) for offset, _ in errors]
    return [(line, offset - starts[line - 1] + 1, message) for line, (offset, message) in zip(lines, errors)]


def parse(text: str) -> tuple[int, int, str] | None:
    """Return None if the text fits, and else its first error."""
    return next(iter(find_errors(text)), None)


# ---- The scanner: a DFA for all rules at once. The longest match wins, and of two as long, the earlier rule.

SKIP, MORE, CHARACTER, STOP = object(), object(), object(), object()


class Dfa(NamedTuple):
    starts: list[int]  # by what stands before the token
    states: list[tuple[Any, dict[int, int]]]  # the rule that matches there, perhaps by what stands after it, and the next state by class
    classes: list[tuple[int, int, int]]  # (first code, last code, class), in order


class Scanner(NamedTuple):
    rules: list[Any]  # the kind, and then any changes of mode
    modes: list[Dfa]


def surroundings(character: str) -> int:
    """What `^`, `$` and `\\b` ask of a neighbour: a line break, part of a word, something else, or nothing."""
    if character in ("\n", ""):
        return 0 if character else 3
    return 1 if character.isalnum() or character == "_" or not character.isascii() else 2


def longest_match(dfa: Dfa, text: str, start: int, hopeless: set[tuple[int, int]]) -> tuple[int, int | None]:
    """Return its end and its rule. Remembering in `hopeless` where no match lies ahead keeps scanning linear."""
    state, best = dfa.starts[surroundings(text[start - 1]) if start else 0], (start, None)
    passed: list[tuple[int, int]] = []
    for end in range(start, len(text) + 1):
        rule, moves = dfa.states[state]
        if isinstance(rule, tuple):
            rule = rule[surroundings(text[end:end + 1])]
        if rule is not None:
            best, passed = (end, rule), []
        if end == len(text) or (end, state) in hopeless:
            break
        if rule is None:
            passed.append((end, state))
        code = ord(text[end])
        index = bisect.bisect(dfa.classes, (code + 1,)) - 1
        if index < 0 or code > dfa.classes[index][1] or dfa.classes[index][2] not in moves:
            break
        state = moves[dfa.classes[index][2]]
    hopeless.update(passed if len(passed) > 30 else ())
    return best


def unknown_end(text: str, start: int) -> int:
    """Text that nothing matches is one word, or else one character."""
    end = start
    while end < len(text) and (text[end].isalnum() or text[end] == "_" or unicodedata.category(text[end])[0] == "M"):
        end += 1
    return max(end, start + 1)


def scan_with(scanner: Scanner, text: str) -> list[Token]:
    found: list[Token] = []
    begun: int | None = None
    start, modes, idle = 0, [0], 0
    hopeless: list[set[tuple[int, int]]] = [set() for _ in scanner.modes]
    while start < len(text):
        end, rule = longest_match(scanner.modes[modes[-1]], text, start, hopeless[modes[-1]])
        action: Any = [None] if rule is None else scanner.rules[rule]
        kind, *switches = action
        idle = idle + 1 if end == start else 0
        if end == start and (not switches or idle > 50):
            kind, switches, end, idle = None, [], unknown_end(text, start), 0
        for switch, mode in switches:
            modes = modes + [mode] if switch == "push" else modes[:-1] + [mode] * (switch == "begin") or [0]
        first, begun, start = start if begun is None else begun, None, end
        if kind is STOP:
            return found
        if kind is CHARACTER:
            kind = text[first] if text[first] in KINDS else None
        if kind is MORE:
            begun = first
        elif kind is not SKIP:
            found.append(Token(kind, text[first:end], first))
    found += [] if begun is None else [Token(None, text[begun:], begun)]
    while found and END_MARKERS and is_end_marker(found[-1].kind, text[found[-1].offset:].rstrip()):
        found.pop()
    return found


def is_end_marker(kind: str | None, rest: str) -> bool:
    if kind is None:
        return rest in END_MARKERS or rest in ("EOF", "eof")
    return rest in END_MARKERS and rest[0].isalpha() and rest not in KINDS


def scan(text: str) -> list[Token]:
    # An input that is made only of terminal names, such as id+id, is read as names.
    found = scan_with(NAMES, text) if any(name in text[:16384] for name in CLASS_NAMES) else []
    if not found or any(token.kind is None for token in found):
        found = scan_with(TEXT, text)
@LINE_BREAKS@    _, last, offset = found[-1] if found else (None, "", 0)
    return found + [Token(END, "", max(offset, min(offset + len(last), len(text.rstrip()))))]


def main() -> int:
    if len(sys.argv) != 2:
        print("usage: python3 parser.py FILE", file=sys.stderr)
        return 2
    try:
        with open(0 if sys.argv[1] == "-" else sys.argv[1], "rb") as file:
            data = file.read()
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except (OSError, UnicodeError) as problem:
        print(f"cannot read {sys.argv[1]}: {problem}", file=sys.stderr)
        return 2
    sys.setrecursionlimit(10**7)
    found = find_errors(@TEXT@)
    for line, column, message in found:
        print(f"{sys.argv[1]}:{line}:{column}: {message}", file=sys.stderr)
    if not found:
        print("accepted")
    return 1 if found else 0


# ---- The tables.
@SETS@
@SCANNER@
if __name__ == "__main__":
    sys.exit(main())
