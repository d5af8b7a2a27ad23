# ---- Output, and the program.


def is_class(kind: str | None) -> bool:
    """A terminal with many texts, such as `number`, is described by its name."""
    return kind is None or DESCRIPTIONS[kind] == escape(kind)


def escape(text: str) -> str:
    def escaped(match: re.Match[str]) -> str:
        code = ord(match[0])
        return {9: r"\t", 10: r"\n", 13: r"\r"}.get(code, rf"\x{code:02x}" if code < 0x80 else rf"\u{{{code:x}}}")

    return re.sub("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2060-\u2069]", escaped, text)


def show(token: Token) -> str:
    """A token's text as messages show it: short, and with escapes for invisible characters."""
    text = "\u2423" if token.text == " " else token.text or token.kind or "unknown text"
    return escape(text if len(text) <= 24 else text[:23] + "\u2026")


def main() -> int:
    files = [argument for argument in sys.argv[1:] if argument not in ("--tree", "--trace")]
    tree, trace = "--tree" in sys.argv, "--trace" in sys.argv
    if not files:
        print(f"usage: python3 {sys.argv[0]} [--tree] [--trace] FILE...", file=sys.stderr)
        return 2
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    status = 0
    for path in files:
        try:
            with open(0 if path == "-" else path, "rb") as file:
                data = file.read()
            text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        except (OSError, UnicodeError) as problem:
            print(f"cannot read {path}: {problem}", file=sys.stderr)
            status = 2
            continue
        roots: list[Node] = []
        found = run(text, roots if tree or trace else None)
        if trace:
            sys.stdout.writelines(line + "\n" for line in tree_lines(roots, as_trace=True))
        if tree:
            sys.stdout.writelines(line + "\n" for line in tree_lines(roots))
        if len(files) > 1:
            print(f"{path}: {'rejected' if found else 'accepted'}")
        elif not found:
            print("accepted")
        sys.stdout.flush()
        for line, column, message in found:
            print(f"{path}:{line}:{column}: {message}", file=sys.stderr)
            status = max(status, 1)
    return status


# ---- The scanner: one DFA for all tokens. The longest match wins.

# What a state of the DFA has matched, if that is not an index into KINDS.
NO_MATCH, SKIP, MORE, STOP, CHARACTER = -1, -2, -3, -4, -5
# The DFA has a start state for each mode. Text that no token matches is read in UNKNOWN_MODE.
@each mode_list
@name@ = @number@
@end
@if boundaries


def neighbour(character: str) -> int:
    """What `^`, `$` and `\\b` see: a line break, a part of a word, something else, or the end."""
    if character in ("\n", ""):
        return 0 if character else 3
    return 1 if character.isalnum() or character == "_" or not character.isascii() else 2
@end


def longest_match(text: str, start: int, mode: int, visited: set[tuple[int, int]]) -> tuple[int, int]:
    """Return its end, and its entry in MATCHES or 0.

    A long attempt stops where an earlier one has failed, so that many unclosed comments take linear time.
    """
@if boundaries
    state, best = START_STATES[3 * mode + (neighbour(text[start - 1]) if start else 0)], (start, 0)
@else
    state, best = START_STATES[mode], (start, 0)
@end
    for end in range(start, len(text) + 1):
@if boundaries
        entry = 4 * state + neighbour(text[end : end + 1])
@else
        entry = state
@end
        if MATCHES[entry] != NO_MATCH:
            best = (end, entry)
        elif end - start > 32 and end % 32 == 0:
            if (state, end) in visited:
                break
            visited.add((state, end))
        if end == len(text):
            break
        code = ord(text[end])
        column = ASCII_CLASSES[code] if code < 0x80 else RANGE_CLASSES[bisect.bisect(RANGE_STARTS, code) - 1]
        state = NEXT_STATES[state * @class_count@ + column]
        if state == 0:
            break
    return best


def scan_in(mode: int, text: str) -> Iterator[Token]:
    start, offset, trimmed_length = 0, 0, len(text.rstrip())
    visited: set[tuple[int, int]] = set()
@if changes
    saved_modes: list[int] = []
    empty_matches = 0
@end
    while offset < len(text):
        end, entry = longest_match(text, offset, mode, visited)
@if changes
        change = FIRST_CHANGES[entry]
        while CHANGES[change] != 0:
            if CHANGES[change] == 2:
                saved_modes.append(mode)
            mode = saved_modes.pop() if CHANGES[change] == 3 and saved_modes else CHANGES[change + 1]
            change += 2
        empty_matches = empty_matches + 1 if end == offset else 0
        if end == offset and (change == 0 or empty_matches > 50):
@else
        if end == offset:
@end
            end, entry = longest_match(text, offset, UNKNOWN_MODE, visited)
        match, offset = MATCHES[entry], end
        if match == STOP:
            return
        if match not in (SKIP, MORE):
            kind = KINDS[match] if 0 <= match < len(KINDS) else None
@if returns_characters
            if match == CHARACTER:
                kind = CHARACTER_KINDS.get(ord(text[start]))
@end
            # An input may end with a marker such as $, if no token matches that.
            if kind is None and trimmed_length - start < 100 and text[start:trimmed_length] in END_MARKERS:
                return
@if end_word
            if end == trimmed_length and text[start:end] == @end_word@:
                return
@end
            yield Token(kind, text[start:end], start)
        if match != MORE:
            start = offset
@if user_scanner
    if AT_END[mode] + (start < offset) >= 2:
        yield Token(None, text[start:], start)
@end


def scan(text: str) -> list[Token]:
@if names
    # An input that has only names of terminals, such as id+id, is read as those terminals.
    head = text[:16384]
    has_names = any(name in head for name in CLASS_NAMES) and all(token.kind for token in scan_in(NAMES_MODE, text))
    mode = NAMES_MODE if has_names else INITIAL_MODE
@else
    mode = INITIAL_MODE
@end
    found = list(scan_in(mode, text))
@if line_breaks
    # Editors add and drop line breaks at the ends of a file, so those are made to fit the grammar.
@if user_scanner
    if "\n" not in text:
@else
    if mode == INITIAL_MODE:
@end
@end
@if drops_first_breaks drops_last_breaks
        others = [index for index, token in enumerate(found) if token.kind != @line_break@ or token.text.strip()]
@end
@if drops_last_breaks
        del found[others[-1] + 1 if others else 0 :]
@end
@if drops_first_breaks
        del found[: others[0] if others else len(found)]
@end
@if adds_last_break
        if found and found[-1].kind != @line_break@:
            found.append(Token(@line_break@, "", found[-1].offset + len(found[-1].text)))
@end
    # An error at the end belongs just after the last token.
    _, last, offset = found[-1] if found else (None, "", 0)
    return [*found, Token(END, "", max(offset, min(offset + len(last), len(text.rstrip()))))]


# ---- The tables.

KINDS: list[str] = [@input_kinds@]
DESCRIPTIONS: dict[str | None, str] = {@described_kinds@}
@if sets

@each sets
@name@: set[str] = @members@
@end
@end
@if checks

@each places
@if anchor
@name@ = Followers(@next@, @may_end@, @anchors@)
@else
@name@ = Followers(@next@, @may_end@)
@end
@end

FIRST: dict[str, set[str]] = {
@each nonterminals
    @rule@: @first@,
@end
}
# Only of the nullable nonterminals.
FOLLOW: dict[str, set[str]] = {
@each nullable_nonterminals
    @rule@: @follow@,
@end
}
BRACKETS: list[str] = [@brackets@]
@end

END_MARKERS: list[str] = [@end_markers@]
CLASS_NAMES: list[str] = [@class_names@]
@if returns_characters
CHARACTER_KINDS: dict[int, str] = {
@each characters
    @code@: @kind@,
@end
}
@end
@if changes
# A change is 1 (begin), 2 (push) or 3 (pop), and a mode. A list of changes ends with 0.
CHANGES = [@change_lists@]
FIRST_CHANGES = [@first_changes@]
@end
@if user_scanner
# By mode, the end of the input is an error: 0 never, 1 inside a token, 2 always.
AT_END = [@at_end@]
@end
START_STATES = [@start_states@]
MATCHES = [@matches@]
# A row for each state, and a column for each class of characters. State 0 is the dead state.
NEXT_STATES = [@next_states@]
ASCII_CLASSES = [@ascii_classes@]
# The other characters are in ranges of one class each.
RANGE_STARTS = [@range_starts@]
RANGE_CLASSES = [@range_classes@]

if __name__ == "__main__":
    sys.exit(main())
