def expect(kind: str) -> None:
    """Take the lookahead, which must be of this kind."""
    if not at(kind):
        fail()
    advance()


def fail() -> None:
    report()
    raise ParseError


def finish() -> None:
    expect(END)
