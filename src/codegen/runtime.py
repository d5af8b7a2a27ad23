"""A recursive-descent parser, made by llstep. It needs only the standard library.

Usage: python3 parser.py FILE
Exit status: 0 if FILE fits the grammar, 1 if it has a syntax error, 2 if it cannot be read.
"""
import re
import sys

# ---- The parser: one function for each rule. Its conditions are FIRST sets.

@PROCEDURES@

# ---- What the functions above are made of.

END = "$"
tokens = []  # (kind, text, offset); the kind of unknown text is None
position = 0
tried = {}  # the kinds that were looked for at this position, in order


class ParseError(Exception):
    pass


def at(*kinds):
    """Is the lookahead one of these?"""
    tried.update(dict.fromkeys(kinds))
    return tokens[position][0] in kinds


def expect(kind):
    """Take the lookahead, which must be of this kind."""
    global position
    if not at(kind):
        fail()
    position += 1
    tried.clear()


def fail():
    raise ParseError


def parse(text):
    """Return None if the text fits, and else (line, column, message)."""
    global tokens, position
    tokens, position = scan(text), 0
    tried.clear()
    try:
        @START@()
        expect(END)
    except ParseError:
        kind, found, offset = tokens[position]
        expected = ["end of input" if k == END else repr(k) for k in tried if k in KINDS or k == END]
        found = "end of input" if kind == END else repr(found[:40])
        line, column = text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
        return line, column, f"expected {' or '.join(expected) or 'nothing'}, found {found}"


# ---- The scanner: the longest match wins, and of two as long, the earlier rule.

SKIP = object()


def rule(kind, pattern, alphabet=None):
    """Return the kind, and a function that gives the end of the longest match at an offset."""
    regex = re.compile(pattern, re.MULTILINE | re.ASCII)

    def first_match(text, start):
        match = regex.match(text, start)
        return match.end() if match else start

    def longest_match(text, start):
        # `re` takes the first alternative that matches, which for this pattern may not be the longest.
        first = first_match(text, start)
        furthest = re.compile(alphabet + "*").match(text, start).end() if first > start else start
        return next((end for end in range(furthest, first, -1) if regex.fullmatch(text, start, end)), first)

    return kind, longest_match if alphabet else first_match


@RULES@

def scan_with(rules, text, stop_at_unknown=False):
    found, start = [], 0
    trimmed = text.rstrip()
    markers = {len(trimmed) - len(marker): marker for marker in END_MARKERS if trimmed.endswith(marker)}
    while start < len(text):
        kind, end = None, start
        for candidate, match in rules:
            if (reach := match(text, start)) > end:
                kind, end = candidate, reach
        if end == start:
            end = re.compile(r"\w+|.", re.DOTALL).match(text, start).end()
        if start in markers and (kind is None or markers[start].isalpha() and markers[start] not in KINDS):
            break
        if kind is None and stop_at_unknown:
            return None
        if kind is not SKIP:
            found.append((kind, text[start:end], start))
        start = end
    return found


def scan(text):
    # An input made only of terminal names, such as id+id*id, is read as names.
    has_names = any(name in text for name in CLASS_NAMES)
    found = has_names and scan_with(name_rules(), text, stop_at_unknown=True) or scan_with(text_rules(), text)
@LINE_BREAKS@    return found + [(END, "", len(text.rstrip()))]


def main():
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
    error = parse(@TEXT@)
    if error:
        print("{}:{}:{}: {}".format(sys.argv[1], *error), file=sys.stderr)
        return 1
    print("accepted")
    return 0

@CLASSES@
if __name__ == "__main__":
    sys.exit(main())
