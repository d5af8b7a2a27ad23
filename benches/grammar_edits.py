"""Grammars as plain data, with the faults and the harmless rewrites that equivalence.py puts into them.

A grammar maps each nonterminal to its right sides. The first is the start symbol, and any other symbol is a terminal.
"""
from collections.abc import Callable
from itertools import count
from random import Random

Rhs = tuple[str, ...]
Grammar = dict[str, list[Rhs]]
# An edit changes a grammar in place, and says whether it found something to change.
Edit = Callable[[Grammar, Random], bool]

CONTEXT_DEPTH, INLINED_PLACES, MOST_PRODUCTIONS = 4, 12, 3000


def size(grammar: Grammar) -> int:
    return sum(map(len, grammar.values()))


def reduced(grammar: Grammar) -> Grammar:
    productive: set[str] = set()

    def is_productive(rhs: Rhs) -> bool:
        return all(symbol in productive or symbol not in grammar for symbol in rhs)

    while more := {name for name in grammar if name not in productive and any(map(is_productive, grammar[name]))}:
        productive |= more
    result: Grammar = {}
    pending = [name for name in list(grammar)[:1] if name in productive]
    while pending:
        if (name := pending.pop()) not in result:
            result[name] = list(dict.fromkeys(filter(is_productive, grammar[name])))
            pending += [symbol for rhs in result[name] for symbol in rhs if symbol in grammar]
    return result


def text(grammar: Grammar, random: Random) -> str:
    """With new names and in a new order, so that neither helps the comparison."""
    names = {name: f"R{number}" for name, number in zip(grammar, random.sample(range(10 * len(grammar)), len(grammar)))}
    lines = []
    for name, right_sides in grammar.items():
        alternatives = [" ".join(names.get(symbol, f'"{symbol}"') for symbol in rhs) or "ε" for rhs in right_sides]
        lines.append(f"{names[name]} -> {' | '.join(random.sample(alternatives, len(alternatives)))}\n")
    return f"%notation explicit\n%start {names[next(iter(grammar))]}\n" + "".join(random.sample(lines, len(lines)))


def accepts(grammar: Grammar, tokens: list[str]) -> bool:
    """Earley's algorithm, to check llstep's counterexamples independently."""
    start = next(iter(grammar))
    items: list[tuple[str, Rhs, int]] = [("", (start,), 0)]
    waiting: list[dict[str, list[tuple[str, Rhs, int]]]] = []
    for position in range(len(tokens) + 1):
        waiting.append({})
        seen, empty = set(items), set[str]()
        while items:
            lhs, rest, origin = items.pop()
            if rest:
                new = [(rest[0], rhs, position) for rhs in grammar.get(rest[0], []) if rest[0] not in waiting[position]]
                new += [(lhs, rest[1:], origin)] * (rest[0] in empty)
                waiting[position].setdefault(rest[0], []).append((lhs, rest[1:], origin))
            else:
                empty |= {lhs} if origin == position else set()
                new = waiting[origin].get(lhs, [])
            items += [item for item in dict.fromkeys(new) if item not in seen]
            seen.update(new)
        items = list(waiting[position].get(tokens[position], [])) if position < len(tokens) else []
    return ("", (), 0) in seen


def fresh(grammar: Grammar, right_sides: list[Rhs]) -> str:
    name = next(name for number in count(len(grammar)) if (name := f"new{number}") not in grammar)
    grammar[name] = right_sides
    return name


def places(grammar: Grammar, names: list[str]) -> list[tuple[str, int, int]]:
    return [(name, index, at) for name in names for index, rhs in enumerate(grammar[name]) for at in range(len(rhs))]


def splice(grammar: Grammar, place: tuple[str, int, int], length: int, symbols: Rhs) -> None:
    name, index, at = place
    grammar[name][index] = grammar[name][index][:at] + symbols + grammar[name][index][at + length:]


def symbol_fault(deleted: int, inserted: int) -> Edit:
    def edit(grammar: Grammar, random: Random) -> bool:
        everywhere = places(grammar, list(grammar))
        new = tuple(grammar[name][index][at] for name, index, at in random.sample(everywhere, inserted))
        splice(grammar, random.choice(everywhere), deleted, new)
        return True

    return edit


def drop_production(grammar: Grammar, random: Random) -> bool:
    choices = [(name, rhs) for name in grammar for rhs in grammar[name] if len(grammar[name]) > 1]
    name, rhs = random.choice(choices)
    grammar[name].remove(rhs)
    return True


def drop_in_one_context(grammar: Grammar, random: Random) -> bool:
    """Copies a chain of four rules for one place. The last copy lacks a production that its original keeps elsewhere."""
    for _ in range(200):
        copy = {name: list(right_sides) for name, right_sides in grammar.items()}
        current, original = random.choice(list(grammar)), ""
        for _ in range(CONTEXT_DEPTH):
            calls = [(name, index, at) for name, index, at in places(copy, [current]) if copy[name][index][at] in grammar]
            if not calls:
                break
            name, index, at = random.choice(calls)
            original = copy[name][index][at]
            current = fresh(copy, list(grammar[original]))
            splice(copy, (name, index, at), 1, (current,))
        else:
            if len(copy[current]) > 1 and original in reduced(copy):
                copy[current].remove(random.choice(copy[current]))
                grammar.update(copy)
                return True
    return False


def inline(grammar: Grammar, random: Random) -> bool:
    for _ in range(INLINED_PLACES):
        calls = [(name, index, at) for name, index, at in places(grammar, list(grammar)) if grammar[name][index][at] in grammar]
        if calls:
            name, index, at = random.choice(calls)
            rhs = grammar[name][index]
            if size(grammar) + len(grammar[rhs[at]]) < MOST_PRODUCTIONS:
                grammar[name][index:index + 1] = [rhs[:at] + body + rhs[at + 1:] for body in grammar[rhs[at]]]
    return True


def left_factor(grammar: Grammar, _: Random) -> bool:
    before, pending = len(grammar), list(grammar)
    while pending:
        name = pending.pop()
        groups: dict[Rhs, list[Rhs]] = {}
        for rhs in dict.fromkeys(grammar[name]):
            groups.setdefault(rhs[:1], []).append(rhs)
        grammar[name] = [group[0] for group in groups.values() if len(group) == 1]
        for first, group in groups.items():
            if len(group) > 1:
                pending.append(fresh(grammar, [rhs[1:] for rhs in group]))
                grammar[name].append((*first, pending[-1]))
    return len(grammar) > before


def remove_left_recursion(grammar: Grammar, random: Random) -> bool:
    """The textbook's algorithm, with substitutions only where they lead back to the rule."""

    def leads_to(start: str, goal: str) -> bool:
        seen, pending = set[str](), [start]
        while pending:
            firsts = {rhs[0] for rhs in grammar.get(pending.pop(), []) if rhs} - seen
            seen |= firsts
            pending += firsts
        return goal in seen

    before, order = len(grammar), random.sample(list(grammar), len(grammar))
    order = [name for name in order if leads_to(name, name)]
    for position, name in enumerate(order):
        for earlier in order[:position]:
            if size(grammar) < MOST_PRODUCTIONS and leads_to(earlier, name):
                grammar[name] = [new for rhs in grammar[name]
                                 for new in ([body + rhs[1:] for body in grammar[earlier]] if rhs[:1] == (earlier,) else [rhs])]
        if rounds := [rhs[1:] for rhs in grammar[name] if rhs[:1] == (name,)]:
            tail = fresh(grammar, [()])
            grammar[tail] += [(*rest, tail) for rest in rounds if rest]
            grammar[name] = [(*rhs, tail) for rhs in grammar[name] if rhs[:1] != (name,)]
    return len(grammar) > before


def layer_precedence(grammar: Grammar, random: Random) -> bool:
    """Gives each infix operator a level and an associativity. Prefix and postfix operators bind tightest."""
    before = len(grammar)
    for name, right_sides in list(grammar.items()):
        infix = [rhs for rhs in right_sides if len(rhs) > 1 and rhs[0] == rhs[-1] == name]
        if not infix:
            continue
        others = [rhs for rhs in right_sides if rhs not in infix and rhs != (name,)]
        postfixed = fresh(grammar, [rhs for rhs in others if name not in rhs[:1] + rhs[-1:]])
        grammar[postfixed] += [(postfixed, *rhs[1:]) for rhs in others if rhs[:1] == (name,)]
        lower = fresh(grammar, [(postfixed,)])
        grammar[lower] += [(*rhs[:-1], lower) for rhs in others if rhs[-1:] == (name,)]
        for rhs in infix:
            level = fresh(grammar, [(lower,)])
            left, right = random.choice([(level, lower), (level, lower), (lower, level)])
            grammar[level].append((left, *rhs[1:-1], right))
            lower = level
        grammar[name] = [(lower,)]
    return len(grammar) > before


def all_rewrites(grammar: Grammar, random: Random) -> bool:
    for edit in (layer_precedence, inline, remove_left_recursion, left_factor):
        edit(grammar, random)
    return True


FAULTS: dict[str, Edit] = {
    "a production dropped": drop_production,
    "a symbol dropped": symbol_fault(1, 0),
    "a symbol added": symbol_fault(0, 1),
    "a symbol changed": symbol_fault(1, 1),
    "a production dropped in one context, four rules deep": drop_in_one_context,
}
REWRITES: dict[str, Edit] = {
    "renaming and reordering": lambda _grammar, _random: True,
    "inlining": inline,
    "left factoring": left_factor,
    "removing left recursion": remove_left_recursion,
    "precedence layering": layer_precedence,
    "all of these at once": all_rewrites,
}
