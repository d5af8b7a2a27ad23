def expect(kind: str) -> None:
    """Take the lookahead if it is of this kind. If not, do without it."""
    if at(kind):
        advance()
    else:
        report()


def check(name: str) -> bool:
    """Can this nonterminal go on? If not, do without it."""
    if lookahead() in FIRST[name] or lookahead() in FOLLOW.get(name, ()):
        return True
    report(FIRST[name] | FOLLOW.get(name, set()))
    return False


def safe_point(name: str, followers: set[str]) -> bool:
    """Only here are tokens skipped: up to one that can come at this very place."""
    can_come = FIRST[name] | followers if name in FOLLOW else FIRST[name]
    if lookahead() not in can_come:
        report(can_come)
        skip_to(can_come)
    return lookahead() in can_come


def finish() -> None:
    expect(END)
