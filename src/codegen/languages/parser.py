"""A recursive-descent parser, made by llstep. It needs only the standard library.

As a program:  python3 @file@ [--tree] [--trace] FILE...
It exits with 0 if there is no syntax error, with 1 if there is one, and with 2 if it cannot read a file.

From your own code:
    tree, errors = build_tree(text)  # or find_errors(text), or parse(text) for only the first error
"""
@if notes
@notes@
@end
from __future__ import annotations

import bisect
import io
import re
import sys
from collections.abc import Collection, Iterator
from typing import NamedTuple

# ---- The parser for @grammar@: one function for each rule.


@procedures@


# ---- What those functions are made of.


class Token(NamedTuple):
    kind: str | None  # None for unknown text
    text: str
    offset: int


class Node(NamedTuple):
    type: str  # "rule" or "token"; error recovery also makes "skipped" and "missing"
    name: str  # of the rule or the terminal
    token: Token  # the token itself, or else the lookahead at which the node begins
    line: int
    column: int
    children: list[Node]
@if checks


class Followers(NamedTuple):
    """What can follow a symbol in its rule."""

    next: set[str]  # the tokens that can come next
    may_end: bool  # whether the rule can end here
@if anchor
    anchors: set[str]  # the tokens that the rest of the rule waits for
@end
@end


class ParseError(Exception):
    pass


END = "$"
ERROR_DISTANCE = @error_distance@  # after an error, this many tokens must be matched before the next is reported
# The most calls that may be open at once. Before Python 3.11, calls use the machine's stack, which is small.
MAX_DEPTH = 10_000_000 if sys.version_info >= (3, 11) else 10_000

tokens: list[Token] = []
position = 0
line_starts = [0]
tried: set[str] = set()  # the kinds that were looked for at this position
quiet = 0  # how many tokens must still be matched before errors are reported again
errors: list[tuple[int, str]] = []  # (offset, message)
open_nodes: list[list[Node]] = []  # for each open rule, where its children go; empty if no tree is built
@if checks
contexts: list[Followers] = []  # for each open rule, what follows it in all the rules around it
@end


def lookahead() -> str | None:
    return tokens[position].kind


def at(*kinds: str) -> bool:
    """Is the lookahead one of these? If not, an error message may later say that they were expected."""
    return at_any(kinds)


def at_any(kinds: Collection[str]) -> bool:
    if tokens[position].kind in kinds:
        return True
    tried.update(kinds)
    return False


def advance() -> None:
    """Take the lookahead."""
    global position, quiet
    add_node("token", lookahead() or "")
    position, quiet = position + 1, max(quiet - 1, 0)
    tried.clear()


@if anchor
def expect(kind: str, followers: Followers) -> None:
    """Take a token of this kind. If it is missing, skip to an anchor and go on without it."""
@else
def expect(kind: str) -> None:
    """Take a token of this kind, which must be there."""
@end
    if at(kind):
        advance()
        return
    report()
@if anchor
    skip_to(in_context(followers).anchors)
@end
@if recovers
    add_node("missing", kind)
@else


def fail(kinds: Collection[str] = ()) -> None:
    """No alternative fits. One of these kinds would have."""
    report(kinds)
@end
@if checks


def in_context(followers: Followers) -> Followers:
    """Join what follows in the innermost rule with what follows that rule."""
    if not contexts:
        return followers
    outer = contexts[-1]
    following = union(followers.next, outer.next) if followers.may_end else followers.next
@if anchor
    return Followers(following, False, union(followers.anchors, outer.anchors))
@else
    return Followers(following, False)
@end


def union(a: set[str], b: set[str]) -> set[str]:
    return b if a <= b else a | b


def can_come(name: str, followers: Followers) -> set[str]:
    """The tokens that can come before a nonterminal is parsed."""
    return FIRST[name] | in_context(followers).next if name in FOLLOW else FIRST[name]


def can_go_on(name: str) -> bool:
    """Does the LL(1) table have an entry for this nonterminal and the lookahead?"""
    if lookahead() in FIRST[name]:
        return True
    if lookahead() not in FOLLOW.get(name, ()):
        return False
    tried.update(FIRST[name])
    return True


def give_up(name: str) -> bool:
    if not (name in BRACKETS and name in FOLLOW):
        add_node("missing", name)
    return False


def check(name: str, followers: Followers) -> bool:
@if anchor
    """Can this nonterminal be parsed? If not, skip to an anchor and ask again."""
@else
    """Can this nonterminal be parsed? If not, that is an error."""
@end
    if can_go_on(name):
        return True
    report(can_come(name, followers))
@if anchor
    skip_to(FIRST[name] | in_context(followers).anchors)
    return can_go_on(name) or give_up(name)
@else
    return give_up(name)
@end
@end
@if synchronize


def synchronize(name: str, followers: Followers) -> bool:
    """Tokens are skipped only at a synchronisation point: up to one that can come at this very place."""
    kinds = can_come(name, followers)
    if lookahead() not in kinds:
        report(kinds)
        skip_to(kinds)
    return (lookahead() in kinds and can_go_on(name)) or give_up(name)
@end


@if recovers
def report(wanted: Collection[str] = ()) -> None:
    """Report an error at the lookahead, unless it comes so soon after the last that it may be caused by that."""
    global quiet
    if quiet == 0:
        errors.append((tokens[position].offset, error_message(tried.union(wanted))))
    quiet = ERROR_DISTANCE
    tried.clear()


def skip_to(kinds: set[str]) -> None:
    global position
    while lookahead() not in kinds and lookahead() != END:
        add_node("skipped", lookahead() or "unknown text")
        position += 1
@else
def report(wanted: Collection[str] = ()) -> None:
    """Report an error at the lookahead, and end the parse."""
    errors.append((tokens[position].offset, error_message(tried.union(wanted))))
    raise ParseError
@end


def error_message(expected: set[str]) -> str:
@if messages
    # The messages of the grammar's %on lines, the most specific first.
@each messages
    if @condition@:
        return @text@
@end
@end
@if general_message
    return @general_message@
@else
    wanted = [description for kind, description in DESCRIPTIONS.items() if kind in expected]
    token = tokens[position]
    found = DESCRIPTIONS.get(token.kind, "unknown text")
    if is_class(token.kind) and show(token) != found:
        found += f" `{show(token)}`"
    if not wanted:
        return f"no token can come here; found {found}"
    others = ", ".join(wanted[:-1]) + " or " if len(wanted) > 1 else ""
    return f"expected {others}{wanted[-1]}, found {found}"
@end


@if checks
def enter(name: str, followers: Followers) -> None:
    contexts.append(in_context(followers))
@else
def enter(name: str) -> None:
@end
    if open_nodes:
        open_nodes.append(add_node("rule", name))
@if enter_again


def enter_again(name: str) -> None:
    """Stands for the call with which a list rule ends, so that a long list needs no deep stack."""
    if open_nodes:
        open_nodes[-1] = add_node("rule", name)
@end


def leave() -> None:
@if checks
    contexts.pop()
@end
    if open_nodes:
        open_nodes.pop()


def add_node(node_type: str, name: str) -> list[Node]:
    """Return the list for its children."""
    children: list[Node] = []
    if open_nodes:
        token = tokens[position]
        open_nodes[-1].append(Node(node_type, name, token, *locate(token.offset), children))
    return children


def locate(offset: int) -> tuple[int, int]:
    line = bisect.bisect(line_starts, offset)
    return line, offset - line_starts[line - 1] + 1


def run(text: str, roots: list[Node] | None) -> list[tuple[int, int, str]]:
    """Return (line, column, message) for each error. `roots` gets the tree, and the tokens skipped around it."""
    global tokens, position, quiet, line_starts, open_nodes
@if !keeps_returns
    text = re.sub(r"\r\n?", "\n", text)
@end
    tokens, position, quiet = scan(text), 0, 0
    line_starts = [0] + [match.end() for match in re.finditer("\n", text)]
    open_nodes = [] if roots is None else [roots]
    tried.clear()
    errors.clear()
@if checks
    contexts.clear()
@end
    usual_limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(MAX_DEPTH, usual_limit))
    try:
        @start@
        if not at(END):
            report()
@if recovers
            skip_to({END})
@end
    except ParseError:
        pass
    except RecursionError:
        errors.append((tokens[position].offset, "the input is nested too deeply"))
    finally:
        sys.setrecursionlimit(usual_limit)
    return [(*locate(offset), message) for offset, message in errors]


# ---- What your own code can use.


def find_errors(text: str) -> list[tuple[int, int, str]]:
    """Return (line, column, message) for each error."""
    return run(text, None)


def parse(text: str) -> tuple[int, int, str] | None:
    """Return None if the text has no error, and else its first."""
    return next(iter(find_errors(text)), None)


def build_tree(text: str) -> tuple[Node | None, list[tuple[int, int, str]]]:
    """Return the node of the start rule, and the errors."""
    roots: list[Node] = []
    found = run(text, roots)
    return next((node for node in roots if node.type == "rule"), None), found


def tree_lines(roots: list[Node], as_trace: bool = False) -> Iterator[str]:
    """This is a loop, because the tree of a long list may be too deep for recursion."""
    pending = [(0, node, False) for node in reversed(roots)]
    while pending:
        depth, node, is_exit = pending.pop()
        indent = "  " * depth if depth <= 40 else f"[depth {depth}] "
        text = show(node.token) if node.type in ("token", "skipped") else escape(node.name)
        if is_exit:
            yield f"{indent}Exit {text}"
            continue
        if as_trace:
            event = {"rule": "Enter", "token": "match", "skipped": "skip", "missing": "missing"}[node.type]
            yield f"{indent}{event} {text}"
        elif node.type == "token" and is_class(node.token.kind):
            yield f"{indent}{escape(node.name)} {text}"
        else:
            yield indent + text + (f" ({node.type})" if node.type in ("skipped", "missing") else "")
        if as_trace and node.type == "rule":
            pending.append((depth, node, True))
        pending.extend((depth + 1, child, False) for child in reversed(node.children))


