def expect(kind: str, followers: set[str]) -> None:
    """Take the lookahead if it is of this kind. If not, skip to a follower and do without it."""
    if at(kind):
        advance()
    else:
        report()
        skip_to(followers)


def check(name: str, followers: set[str]) -> bool:
    """Can this nonterminal go on? If not, skip to where it can begin, or to a follower, and ask again."""
    if not can_go_on(name):
        report(FIRST[name] | FOLLOW.get(name, set()))
        skip_to(FIRST[name] | followers)
    return can_go_on(name)


def can_go_on(name: str) -> bool:
    return lookahead() in FIRST[name] or lookahead() in FOLLOW.get(name, ())


def finish() -> None:
    expect(END, {END})
